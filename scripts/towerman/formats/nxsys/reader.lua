-- Reads the S-expressions of a .trk file; see docs/reference/nxsys.md.
local lexical = require "towerman.support.lexical"
local lpeg = require "lpeg"

local C, Cp, Ct, P, R, S, V = lpeg.C, lpeg.Cp, lpeg.Ct, lpeg.P, lpeg.R, lpeg.S, lpeg.V

--- A list holds its items at 1, 2, ...
---@class Form
---@field kind "list"|"relay"|"symbol"|"number"|"string"|"character"
---@field value? any a name in upper case, a number, or a string as it is written
---@field origin Origin
---@field offset integer
---@field expansion? Expansion the macro call that made it
---@field [integer] Form

local reader = {}

---@type Origin
local origin

---@param kind string
---@param value userdata captures one value
---@return userdata
local function atom(kind, value)
  return Cp() * value / function(offset, found)
    return { kind = kind, value = found, origin = origin, offset = offset }
  end
end

---@param opening userdata|string
---@param message string
---@return userdata
local function refused(opening, message)
  return #P(opening) * P(function(_, offset)
    lexical.raise(offset, message)
  end) * false
end

local blank = lexical.blank + "\n"
local block_comment = "#|" * (1 - P "|#") ^ 0 * "|#" + refused("#|", "this comment is never closed by |#")
local gap = (S " \t\n" ^ 1 + ";" * (1 - P "\n") ^ 0 + blank + block_comment) ^ 0

local curly = P "\u{201C}" + "\u{201D}" + "\u{201E}"
local letter, digits = R("az", "AZ"), R "09" ^ 1
local constituent = letter + R "09" + (1 - (blank + S '()";!' + curly + "#|"))

local relay = ("0" * #R "09") ^ 0 * (digits * letter * constituent ^ 0 / string.upper)
local ratio = C(S "+-" ^ -1 * digits) * "/" * C(digits) / function(above, below)
  return tonumber(above) / tonumber(below)
end
local number = (ratio + S "+-" ^ -1 * (digits * ("." * digits ^ -1) ^ -1 + "." * digits) / tonumber) * -constituent

---@param closing userdata
---@return userdata
local function text_until(closing)
  return C((P "\\" * 1 + (1 - closing)) ^ 0) * closing
end

local text = '"' * text_until(P '"')
  + curly * text_until(curly + '"')
  + refused(curly + '"', "this string is never closed")

---@param inside integer the offset after the opening bracket
---@param items Form
---@param closing string
---@return Form
local function finish_list(inside, items, closing)
  if closing == "" then
    lexical.raise(inside - 1, "this '(' is never closed")
  end
  items.kind, items.origin, items.offset = "list", origin, inside - 1
  return items
end

---@param inside integer
---@param operand Form?
---@return Form
local function negation(inside, operand)
  if not operand then
    lexical.raise(inside - 1, "expected a relay's name or an expression after '!'")
  end
  return finish_list(inside, { { kind = "symbol", value = "NOT", origin = origin, offset = inside - 1 }, operand }, ")")
end

local form = P {
  atom("relay", relay)
    + lexical.nested("(", Cp() * Ct((gap * V(1)) ^ 0) * gap * C(P ")" ^ -1) / finish_list)
    + lexical.nested("!", Cp() * gap * V(1) ^ -1 / negation)
    + atom("number", number)
    + atom("string", text)
    + atom("character", "#\\" * C(1 * constituent ^ 0))
    + atom("symbol", constituent ^ 1 / string.upper),
}

local top_level = gap * (form * Cp() + refused(")", "this ')' closes nothing"))

--- Iterates over a file's forms, reading each only when it is asked for.
---@param file Origin
---@return fun(): Form?
function reader.forms(file)
  local offset = 1
  return function()
    local found
    origin = file
    found, offset = lexical.match(top_level, file, offset)
    return found
  end
end

return reader
