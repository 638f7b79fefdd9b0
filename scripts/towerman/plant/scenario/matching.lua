-- Matches the words of a line against the patterns of verbs or conditions.
local definitions = require "towerman.plant.definitions"
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local registry = require "towerman.plant.registry"
local suggest = require "towerman.support.suggest"
local units = require "towerman.support.units"

--- A verb or a condition.
---@class Phrase
---@field text string the pattern as declared
---@field items PatternItem[]
---@field action function
---@field help? string
---@field users boolean declared in a file of the user's

--- Some words of a line.
---@class Words
---@field plant Plant
---@field line Origin
---@field words Word[]
---@field last integer

---@class Attempt: Words
---@field furthest integer the word that no pattern got past
---@field wanted string[] what would have done there
---@field complaint? fun(): string a better account, made only if it is needed

local matching = {}

--- Reads a value from the words at `at`, and returns the index after it, then the value.
---@type table<string, fun(attempt: Attempt, at: integer): integer?, any>
matching.slots = {}

local SPELLINGS = { centre = "center" }

---@param attempt Attempt
---@param at integer
---@param wanted string[]
---@param complaint? fun(): string
local function miss(attempt, at, wanted, complaint)
  if at > attempt.furthest then
    attempt.furthest, attempt.wanted, attempt.complaint = at, {}, nil
  end
  if at == attempt.furthest then
    list.extend(attempt.wanted, wanted)
    attempt.complaint = attempt.complaint or complaint
  end
end

---@param words Words
---@param at integer
---@return string?
local function text_at(words, at)
  return at <= words.last and words.words[at].text or nil
end

---@param words Words
---@param at integer
---@return Place
function matching.place(words, at)
  local word = words.words[math.min(at, words.last)]
  return words.line:place(at <= words.last and word.first or word.past)
end

for kind, pattern in pairs(units.patterns) do
  local whole = pattern * -1
  -- A number and its unit may be two words.
  matching.slots[kind] = function(attempt, at)
    for count = 1, math.min(2, attempt.last - at + 1) do
      local value = whole:match(text_at(attempt, at) .. (count == 2 and " " .. text_at(attempt, at + 1) or ""))
      if value then
        return at + count, value
      end
    end
    miss(attempt, at, { units.descriptions[kind] })
  end
end

for slot, kind in pairs { name = false, input = "input", track = "track", relay = "relay" } do
  matching.slots[slot] = function(attempt, at)
    local name, kernel = text_at(attempt, at), require "towerman.kernel"
    local id = name and kernel.find(name)
    if id and (not kind or kernel.definition(id) == kind) then
      return at + 1, kernel.name(id)
    end
    miss(attempt, at, { kind and ("the %s's name"):format(kind) or "a name" }, name and function()
      return (select(2, definitions.look_up(attempt.plant, name, kind or nil)))
    end)
  end
end

function matching.slots.word(attempt, at)
  if text_at(attempt, at) then
    return at + 1, text_at(attempt, at)
  end
  miss(attempt, at, { "a name" })
end

function matching.slots.number(attempt, at)
  local text = text_at(attempt, at) or ""
  if text:find "^%-?%d+%.?%d*$" then
    return at + 1, tonumber(text)
  end
  miss(attempt, at, { "a number" })
end

--- Any other slot takes a registered object of that kind.
---@param attempt Attempt
---@param at integer
---@param kind string
---@return integer?, any
local function object_slot(attempt, at, kind)
  local name = text_at(attempt, at)
  local object = name and attempt.plant:find(kind, name)
  if object then
    return at + 1, object
  end
  miss(attempt, at, { ("the %s's name"):format(kind) }, name and function()
    return registry.not_found(attempt.plant, kind, name)
  end)
end

--- How many values a run of items gives.
---@param items PatternItem[]
---@return integer
local function value_count(items)
  local count = 0
  for _, item in ipairs(items) do
    count = count + (item.optional and math.max(1, value_count(item.optional)) or (item.words and #item.words == 1) and 0 or 1)
  end
  return count
end

local match_items

---@param attempt Attempt
---@param at integer
---@param runs PatternItem[][]
---@return integer, table values by each run's first word
local function match_any_order(attempt, at, runs)
  local found, progress = {}, true
  while progress do
    progress = false
    for _, run in ipairs(runs) do
      local key, values = run[1].words and run[1].words[1] or run[1].slot, { n = 0 }
      local after = found[key] == nil and match_items(attempt, at, run, values)
      if after then
        found[key], at, progress = values.n == 0 or values.n == 1 and values[1] or values, after, true
      end
    end
  end
  return at, found
end

---@param attempt Attempt
---@param at integer
---@param item PatternItem
---@return integer?, any
local function match_value(attempt, at, item)
  if item.slot then
    return (matching.slots[item.slot] or object_slot)(attempt, at, item.slot)
  elseif item.any_order then
    return match_any_order(attempt, at, item.any_order)
  end
  local typed = (text_at(attempt, at) or ""):lower()
  for _, word in ipairs(item.words) do
    if word == typed or word == SPELLINGS[typed] then
      return at + 1, word
    end
  end
  miss(attempt, at, item.words)
end

---@param attempt Attempt
---@param at integer
---@param items PatternItem[]
---@param values {n: integer}
---@return integer?
function match_items(attempt, at, items, values)
  for _, item in ipairs(items) do
    if item.optional then
      local inner, count = { n = 0 }, value_count(item.optional)
      local after = match_items(attempt, at, item.optional, inner)
      if after then
        table.move(count == 0 and { true } or inner, 1, math.max(1, count), values.n + 1, values)
      end
      at, values.n = after or at, values.n + math.max(1, count)
    else
      local value
      at, value = match_value(attempt, at, item)
      if not at then
        return nil
      elseif not item.words or #item.words > 1 then
        values.n = values.n + 1
        values[values.n] = value
      end
    end
  end
  return at
end

--- Binds words `first` to `words.last` to the latest phrase that fits them, or raises an error.
---@param words Words
---@param first integer
---@param phrases Phrase[] all with the same first word
---@return fun(): any ...
---@return Phrase
function matching.bind(words, first, phrases)
  local attempt = { plant = words.plant, line = words.line, words = words.words, last = words.last, furthest = 0 }
  for index = #phrases, 1, -1 do
    local values, action = { n = 0 }, phrases[index].action
    local after = match_items(attempt, first, phrases[index].items, values)
    if after == words.last + 1 then
      return function()
        return action(table.unpack(values, 1, values.n))
      end, phrases[index]
    elseif after then
      miss(attempt, after, { "the end of the line" })
    end
  end
  local place, found = matching.place(words, attempt.furthest), text_at(words, attempt.furthest)
  local wanted = list.unique(attempt.wanted)
  local hint = found and suggest(found, list.filter(wanted, function(word)
    return not word:find " "
  end)) or ""
  if attempt.complaint and hint == "" then
    problem.raise(place, "%s", attempt.complaint())
  end
  return problem.raise(place, "expected %s, found %s%s", list.phrase(wanted, "or"),
    found and ("'%s'"):format(found) or "the end of the line", hint)
end

return matching
