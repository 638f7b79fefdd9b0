-- The rule that a dead relay makes no signal less restrictive.
local Facts = require "towerman.verify.safety.facts"
local definitions = require "towerman.plant.definitions"
local devices = require "towerman.plant.devices"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"
local safety = require "towerman.verify.safety"
local units = require "towerman.support.units"
local why = require "towerman.plant.why"

---@param plant Plant
---@param signal Signal
---@return integer rank 0 at stop, and higher for better aspects
local function rank_of(plant, signal)
  local shown = devices.proceed_aspect(plant, signal)
  for index, aspect in ipairs(signal.aspects) do
    if aspect == shown then
      return #signal.aspects - index + 1
    end
  end
  return 0
end

--- Calls `kill`, and compares the signals before and after. One may clear because another has lost its route.
---@param plant Plant
---@param name string
---@param kill fun()
return function(plant, name, kill)
  local signals = plant:list "signal"
  local function ranks()
    return list.map(signals, function(signal)
      return rank_of(plant, signal)
    end)
  end
  local judged = safety.is_judging(plant, "fail-safe") and plant.layers[definitions.id(plant, name)] == "vital"
  local before = judged and not (plant.state.faults or {})[1] and ranks()
  kill()
  local after, one_dropped = before and ranks() or {}, false
  for index, rank in ipairs(after) do
    one_dropped = one_dropped or rank == 0 and before[index] > 0
  end
  for index, rank in ipairs(after) do
    local is_raised = rank > before[index] and (before[index] > 0 or not one_dropped)
    if is_raised and not plant:get(Facts.of(plant):excused("fail-safe", { signals[index].name })) then
      local failure = problem.failure(nil, "at %s, a rule is broken: fail-safe: with %s dead, signal %s goes up to %s",
        units.format_time(kernel.now()), name, signals[index].name, plant:aspect(signals[index].name))
      failure.notes = why.circuit(plant, devices.proceed_aspect(plant, signals[index]).when)
      running.record_failure(plant, failure, "rule", "fail-safe")
    end
  end
end
