-- The scenario language: files, the words of a line, and the patterns that verbs are declared with.
local lexical = require "towerman.support.lexical"
local lpeg = require "lpeg"
local problem = require "towerman.support.problem"
local source = require "towerman.support.source"

local C, Cc, Cg, Cp, Ct, P, S, V = lpeg.C, lpeg.Cc, lpeg.Cg, lpeg.Cp, lpeg.Ct, lpeg.P, lpeg.S, lpeg.V
local keyword, need, space = lexical.keyword, lexical.need, lexical.space

local grammar = {}

---@class Word
---@field text string
---@field first integer offset in the line
---@field past integer

local bare = C("," + (1 - lexical.blank - S "#,\n") ^ 1)
local words = Ct((space * Ct(Cg(Cp(), "first") * Cg(lexical.quoted + bare, "text") * Cg(Cp(), "past"))) ^ 0)
  * need(lexical.line_end * lexical.gap * -1, "one line only")

---@param line Origin
---@return Word[]
function grammar.words(line)
  return lexical.match(words, line)
end

local to_line_end = (1 - lexical.line_end) ^ 1
local end_of_line = need(lexical.line_end, "the end of the line")
local file_line = lexical.gap * Cp() * (
  keyword "plant" * Cc "plant" * need(lexical.quoted + lexical.verbatim(to_line_end), "a plant's file or name") * end_of_line
  + keyword "scenario" * Cc "scenario" * need(lexical.quoted, "the scenario's title in quotes") * end_of_line
  + Cc "step" * C((1 - P "\n") ^ 1)
) * Cp()

---@class Scenario
---@field title string
---@field file string
---@field line integer
---@field plant string as written
---@field plant_place Place
---@field steps? Place[] each with its `text`
---@field index? integer its turn in a Lua file

---@param file string
---@param text string
---@return Scenario[]
function grammar.scenarios(file, text)
  local origin = source.origin(text, { file = file }, true)
  local scenarios, plant, plant_place, opening = {}, nil, nil, {}
  local offset, kind, value, next_offset = lexical.match(file_line, origin)
  while offset do
    local place = origin:place(offset)
    place.text = source.line(file, place.line)
    if kind == "plant" then
      plant, plant_place = value, place
    elseif kind == "scenario" then
      if not plant then
        problem.raise(place, "no plant is named yet: start the file with a line such as 'plant plant.lua'")
      end
      scenarios[#scenarios + 1] =
        { title = value, file = file, line = place.line, plant = plant, plant_place = plant_place }
      scenarios[#scenarios].steps = table.move(opening, 1, #opening, 1, {})
    elseif not scenarios[1] and place.text:lower():find "^%s*rules%s" then
      opening[#opening + 1] = place
    elseif not scenarios[1] then
      problem.raise(place, "expected 'plant FILE' or 'scenario \"title\"' before any step")
    else
      local steps = scenarios[#scenarios].steps
      steps[#steps + 1] = place
    end
    offset, kind, value, next_offset = lexical.match(file_line, origin, next_offset)
  end
  return scenarios
end

--- One of: a slot; one of some words; an optional run; runs that may come in any order.
---@class PatternItem
---@field slot? string
---@field words? string[]
---@field optional? PatternItem[]
---@field any_order? PatternItem[][]

local literal = (lexical.name_character + "-") ^ 1 / string.lower
local pattern = P {
  Ct(V "item" ^ 1) * space * -1,
  item = space * Ct(
    "<" * Cg(literal, "slot") * ">"
    + Cg(Ct(literal * ("|" * literal) ^ 0), "words")
    + "[" * Cg(Ct(V "item" ^ 1), "optional") * space * "]"
    + "{" * Cg(Ct(Ct(V "item" ^ 1) * (space * "," * Ct(V "item" ^ 1)) ^ 0), "any_order") * space * "}"
  ),
}

---@param text string such as "key <key> normal|reverse|center"
---@return PatternItem[]?
function grammar.pattern(text)
  return pattern:match(text)
end

return grammar
