-- The layout language; see docs/reference/layouts.md.
local lexical = require "towerman.support.lexical"
local lpeg = require "lpeg"
local units = require "towerman.support.units"

local C, Cc, Cg, Cp, Ct, P, R, S = lpeg.C, lpeg.Cc, lpeg.Cg, lpeg.Cp, lpeg.Ct, lpeg.P, lpeg.R, lpeg.S
local keyword, need, space = lexical.keyword, lexical.need, lexical.space

local grammar = {}

---@class LayoutWord
---@field offset integer
---@field name string
---@field value? any

--- The array part holds the joints, as LayoutWords.
---@class LayoutStatement
---@field kind string
---@field offset integer
---@field name? LayoutWord
---@field into? LayoutWord
---@field x? number
---@field y? number
---@field attributes LayoutWord[]

---@param what string
---@return userdata
local function word(what)
  return need(Ct(Cg(Cp(), "offset") * Cg(lexical.name, "name")), what)
end

local joint = word "a joint's name"
local dash = need(P "-" + "\u{2013}" + "\u{2014}" + "\u{2212}", "'-'")
local two_ways = joint * dash * joint * need(",", "','") * joint * dash * joint
local number = need(C(P "-" ^ -1 * R "09" ^ 1 * ("." * R "09" ^ 1) ^ -1) / tonumber, "a number")

---@param key userdata captures the attribute's name
---@param value userdata
---@return userdata
local function attribute(key, value)
  return space * Ct(Cg(Cp(), "offset") * Cg(key, "name") * Cg(value, "value"))
end

local free_value = lexical.quoted + C((1 - lexical.blank - S "#\n") ^ 1)
local attributes = Cg(Ct((
  attribute(keyword "in" * Cc "in", need(C(lexical.name), "a track circuit's name"))
  + attribute(keyword "lever" * Cc "lever", need(C(lexical.name), "a lever's name"))
  + attribute(#R "09" * Cc "length", need(units.patterns.length, units.descriptions.length))
  + attribute(lexical.name / string.lower, "=" * need(free_value, "a value") + Cc(true))
) ^ 0), "attributes")

---@param kind string
---@return userdata
local function opening(kind)
  return Cg(Cp(), "offset") * keyword(kind) * Cg(Cc(kind), "kind")
end

---@param kind string
---@return userdata
local function named(kind)
  return opening(kind) * Cg(word(("the %s's name"):format(kind)), "name")
end

local statement = lexical.gap * (Ct((
  (named "track" + named "derail") * joint * dash * joint
  + named "switch" * joint * dash * joint * need("/", "'/' and the reverse leg's joint") * joint
  + named "slip" * two_ways
  + opening "crossing" * (#(space * lexical.name * space * lexical.name) * Cg(word "a name", "name")) ^ -1 * two_ways
  + named "signal" * need(keyword "at", "'at'") * joint
    * need(keyword "into", "'into'") * Cg(word "the track that the signal leads into", "into")
  + named "joint" * need(keyword "at", "'at'") * Cg(number, "x") * need(",", "','") * Cg(number, "y")
) * attributes) * need(lexical.line_end, "the end of the line") * Cp()
  + -P(1) * Cc(false)
  + lexical.expected "track, switch, crossing, slip, derail, signal or joint")

---@param origin Origin
---@param visit fun(statement: LayoutStatement)
function grammar.statements(origin, visit)
  local found, offset = lexical.match(statement, origin)
  while found do
    visit(found)
    found, offset = lexical.match(statement, origin, offset)
  end
end

return grammar
