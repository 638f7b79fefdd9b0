-- The circuit language; see docs/reference/circuits.md.
local circuit = require "towerman.plant.circuit"
local lexical = require "towerman.support.lexical"
local lpeg = require "lpeg"
local source = require "towerman.support.source"
local units = require "towerman.support.units"

local C, Cc, Cg, Cp, Ct, P, V = lpeg.C, lpeg.Cc, lpeg.Cg, lpeg.Cp, lpeg.Ct, lpeg.P, lpeg.V
local expected, gap, keyword, need, space = lexical.expected, lexical.gap, lexical.keyword, lexical.need, lexical.space

local grammar = {}

local constant = keyword "true" * Cc(true) + keyword "false" * Cc(false)
local name = -constant * C(lexical.name)
-- A name before "=" starts the next statement.
local not_defined_here = -(space * "=")

--- An operator may stand at the end of one line or the start of the next.
---@param operand userdata
---@param operator string
---@return userdata
local function joined(operand, operator)
  return operand * (gap * operator * (gap * operand + expected(("a contact after '%s'"):format(operator)))) ^ 0
end

local expression = P {
  "parallel",
  parallel = joined(V "series", "+") / circuit.parallel,
  series = joined(V "factor", "*") / circuit.series,
  factor = V "atom"
    + "~" * name * not_defined_here / circuit.back
    + "~" * space * ("~" * space * "~" * space) ^ 0
      * ("~" * need(V "atom", "a contact after '~'") + need(V "atom", "a contact after '~'") / circuit.negate),
  atom = constant + C(lexical.name) * not_defined_here
    + lexical.nested("(", (gap * V "parallel" + expected "a contact") * (gap * ")" + expected "'*', '+' or ')'")),
}

---@param word string
---@param value userdata
---@return userdata
local function setting(word, value)
  return Cp() * keyword(word) * not_defined_here * Cc(word) * value
end

local duration = need(units.patterns.duration, units.descriptions.duration)
local one_setting = setting("pick", duration) + setting("drop", duration) + setting("late", Cc(true))
  + setting("initially", need(keyword "up" * Cc "up" + keyword "down" * Cc "down", "up or down"))

local NO_SETTINGS = {}
local settings = Ct((gap * one_setting) ^ 1) / function(found)
  local given = {}
  for index = 1, #found, 3 do
    if given[found[index + 1]] then
      lexical.raise(found[index], "'%s' is given twice", found[index + 1])
    end
    given[found[index + 1]] = found[index + 2]
  end
  return given
end + Cc(NO_SETTINGS)

local defining = -constant * lexical.name * space * "="
local definition = Cp() * name * space * "=" * (gap * expression + expected "a circuit") * settings
  * need(lexical.line_end, "'*', '+', pick, drop, initially or the end of the line")
local names = Ct(need(Cg(Cp() * name), "a name") * (space * "," * (gap * Cp() * name + expected "a name")) ^ 0)

---@param word string
---@return userdata
local function opening(word)
  return keyword(word) * not_defined_here * Cc(word)
end

local statement = gap * (
  (#defining * Cc "relay" + opening "output") * need(definition, "a relay's name and '='")
  + (opening "input" + opening "track") * Cp() * names * Cc(false) * settings
    * need(lexical.line_end, "',', pick, drop, initially or the end of the line")
  + opening "never" * Cp() * need(lexical.quoted, "the rule's title in quotes") * need(":", "':'")
    * (gap * expression + expected "a circuit") * Cc(false) * need(lexical.line_end, "'*', '+' or the end of the line")
  + opening "layer" * space * Cp() * need(name, "selection, vital or field") * Cc(false, false)
    * need(lexical.line_end, "the end of the line")
  + -P(1) * Cc(false, false, false, false, false)
  + -constant * lexical.name * expected "'='"
  + expected "a relay's name, input, track, output, never or layer"
) * Cp()

--- Calls `handlers[kind](offset, subject, circuit, settings)` for each statement in turn. The subject is a name,
--- a title, or a list of offsets and names.
---@param origin Origin
---@param handlers table<string, fun(offset: integer, subject: any, tree: Circuit, settings: table)>
function grammar.statements(origin, handlers)
  local next_offset = 1
  while true do
    local kind, offset, subject, tree, given
    kind, offset, subject, tree, given, next_offset = lexical.match(statement, origin, next_offset)
    if not kind then
      return
    end
    handlers[kind](offset, subject, tree, given)
  end
end

local whole_expression = (gap * expression + expected "a circuit") * (gap * -1 + expected "'*' or '+'")

---@param origin Origin
---@return Circuit
function grammar.expression(origin)
  return lexical.match(whole_expression, origin)
end

--- Looks for the text in the script only once there is an error to report.
---@param origin {text: string}
---@param offset integer
---@return Place
local function place_in_lua(origin, offset)
  return source.origin_in_lua(origin.text, source.user_place() or { file = "?" }):place(offset)
end

--- For text that a script passes where a circuit is wanted.
---@param text string
---@return Circuit
function grammar.expression_in_lua(text)
  return grammar.expression { text = text, plain = lexical.plain_spaces(text), place = place_in_lua }
end

return grammar
