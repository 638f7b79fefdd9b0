-- Runs a scenario line that takes time a little at a time, so that it can be watched on the board.
local commands = require "towerman.plant.scenario.commands"
local grammar = require "towerman.plant.scenario.grammar"
local kernel = require "towerman.kernel"
local matching = require "towerman.plant.scenario.matching"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"
local source = require "towerman.support.source"
local units = require "towerman.support.units"

local pacing = {}

---@class PacedLine
---@field past integer the time at which it is over
---@field manner? "within"|"for" none for a `wait`
---@field test? Test
---@field wanted? string
---@field met? boolean
---@field rested_at? integer a time between two settled moments, at which it only paused

---@type PacedLine
local line

--- Any other line than a `wait`, or an `expect` with `within` or `for`, is left alone.
---@param plant Plant
---@param text string
---@return boolean takes_time
function pacing.begin(plant, text)
  local origin = source.origin(text, { file = "panel", line = 1, text = text }, true)
  local _, phrase = commands.compile(plant, origin)
  local words = grammar.words(origin)
  local verb, manner = words[2] and words[1].text:lower(), words[4] and words[#words - 1].text:lower()
  local timed = verb == "wait" and #words == 2 or verb == "expect" and (manner == "within" or manner == "for")
  -- A plant may have given the verb a meaning of its own.
  if not timed or phrase ~= plant.verbs[verb][1] then
    return false
  end
  local is_duration, duration = pcall(units.duration, words[#words].text)
  if not is_duration then
    return false
  end
  line = { past = kernel.now() + duration }
  if verb == "expect" then
    local _, condition = matching.slots.condition({ plant = plant, line = origin, words = words, last = #words }, 2)
    line.manner, line.test = manner, condition.test
    line.wanted = ("%s %s %s"):format(condition.text, manner, units.format_duration(duration))
  end
  return true
end

---@return Problem
local function unmet()
  local _, found, explain = line.test()
  local failure = problem.failure(nil, "at %s, expected %s, but %s", units.format_time(kernel.now()), line.wanted,
    found or "it does not hold")
  failure.notes = explain and explain()
  return failure
end

--- Moves time to `target`, and judges the condition at the moments at which an unbroken run would.
---@param plant Plant
---@param target integer
local function watch(plant, target)
  local function judge()
    if kernel.now() ~= line.rested_at then
      local holds = line.test()
      if line.manner == "for" and not holds then
        running.record_failure(plant, unmet())
      end
      line.met = line.manner == "within" and holds
    end
    return line.met or plant.failure ~= nil
  end
  local due = kernel.now()
  while due <= target do
    running.advance_to(plant, due, judge)
    if line.met or plant.failure or due >= line.past then
      return
    end
    due = math.min(running.next_due(plant) or line.past, line.past)
  end
  running.advance_to(plant, target)
  line.rested_at = target
end

--- Goes on with the line that was begun.
---@param plant Plant
---@param milliseconds? integer to its end by default
---@return boolean over
function pacing.go_on(plant, milliseconds)
  local now = kernel.now()
  local target = math.max(now, milliseconds and math.min(line.past, now + milliseconds) or line.past)
  if line.test then
    watch(plant, target)
  else
    running.advance_to(plant, target)
  end
  local over = line.met or kernel.now() >= line.past
  if over and line.manner == "within" and not line.met then
    running.record_failure(plant, unmet())
  end
  running.raise_failure(plant)
  return over
end

return pacing
