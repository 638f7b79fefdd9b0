-- The safety rules by name, and turning them on and off for a running plant.
local incidents = require "towerman.plant.scenario.incidents"
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local suggest = require "towerman.support.suggest"

---@class Plant
---@field rules_on? boolean
---@field all_rules? boolean the rules that need the line's standards are judged too
---@field only_rule? string the one rule that is checked, of the layout's and the plant's own
---@field monitor? fun() looks at each settled state
---@field judging? {facts: Facts, names: Names?, monitor: Monitor?} made when first needed

---@class Restore
---@field remembered? Remembered

local safety = {}

local RULES = {
  { name = "conflict", says = "no two signals permit conflicting or opposing moves" },
  { name = "switches", says = "a signal clears only with its switches detected in position and locked" },
  { name = "route-locking", says = "no power switch starts to move under a train, or ahead of one in its route" },
  { name = "time-locking", says = "a signal put to stop holds its route for a train that cannot stop" },
  { name = "loss-of-shunt", says = "a loss of shunt of up to 5 s releases nothing" },
  { name = "track-clear", says = "an aspect above restricting checks every circuit of its route" },
  { name = "traffic", says = "traffic cannot be turned against a train or a cleared signal" },
  { name = "bridge", says = "no signal clears over a bridge that is not seated and locked" },
  { name = "aspect-sequence", says = "no driver meets a stop without a warning and room to brake", thorough = true },
  { name = "overlap", says = "an overlap is vacant, and held until its train must have stopped", thorough = true },
  { name = "flank", says = "a route holds the switches that guard its flanks", thorough = true },
  { name = "fail-safe", says = "a dead relay breaks no rule, and makes no signal less restrictive", by_soak = true },
  { name = "signals-clear", says = "every signal is worked, and can show better than restricting", of_verdict = true },
  { name = "selection", says = "no rule rests on the non-vital circuits", of_verdict = true },
}

safety.RULES = RULES

--- The rules say what sound apparatus guarantees, so they lapse once a scenario has forced a relay or stuck one up.
---@param plant Plant
---@param rule string
---@return boolean
function safety.is_judging(plant, rule)
  return plant.rules_on and (plant.only_rule or rule) == rule and not plant.state.tampered
end

---@param plant Plant
---@return Facts
local function facts_of(plant)
  plant.judging = plant.judging or { facts = require("towerman.verify.safety.facts").of(plant) }
  return plant.judging.facts
end

safety.facts_of = facts_of

---@param plant Plant
---@return Monitor
local function start_monitor(plant)
  local monitor = require("towerman.verify.safety.monitor").start(facts_of(plant))
  list.add(plant, "observers", monitor.observer)
  plant.judging.monitor = monitor
  function plant.monitor()
    if monitor.slow_tracks[1] then
      monitor:poll_slow_tracks()
    end
    if monitor.stirred then
      monitor:look()
    end
  end
  return monitor
end

--- Turns the layout's rules on or off.
---@param plant Plant
---@param on boolean
---@param all? true from now on, with those that `prove` and `soak` judge
function safety.check_rules(plant, on, all)
  plant.rules_on, plant.all_rules = on, all or plant.all_rules
  if on and not plant.monitor and plant.track_layout.signals[1] then
    start_monitor(plant)
  elseif all and plant.monitor then
    plant.judging.monitor:look()
  end
end

---@param plant Plant
---@param how "encode"|"decode"
---@param value table
---@return table
local function convert(plant, how, value)
  local saving, facts = require "towerman.verify.safety.saving", facts_of(plant)
  plant.judging.names = plant.judging.names or saving.names(facts)
  return saving[how](plant.judging.names, value)
end

--- After a change of wiring, only the routes that trains have entered still mean the same. On a revised layout nothing does.
---@param restore Restore
local function fit_memory(restore)
  local saved = not restore.revision.changed and restore.contents.rules
  local remembered = saved and convert(restore.plant, "decode", saved)
  if remembered then
    local memory = remembered.memory
    assert(memory.vacated and memory.moves and memory.holds and remembered.clear)
    restore.remembered = restore.exact and remembered or { memory = { moves = memory.moves }, clear = {} }
  end
end

--- The monitor follows the plant even with the rules off, so that `rules on` finds the memory up to date.
---@param plant Plant
---@param remembered Remembered
local function recall(plant, remembered)
  -- This state was judged before it was saved.
  local was_on <const> = plant.rules_on
  local _ <close> = setmetatable({}, {
    __close = function()
      plant.rules_on = was_on
    end,
  })
  plant.rules_on = false
  start_monitor(plant):recall(remembered)
end

---@param plant Plant
---@return SnapshotPart
local function snapshot_part(plant)
  return {
    save = function(contents)
      contents.rules = plant.monitor and convert(plant, "encode", plant.judging.monitor:remembered())
    end,
    fit = fit_memory,
    resume = function(restore)
      local stale = plant.monitor and plant.judging.monitor.observer
      plant.monitor, plant.observers = nil, list.filter(plant.observers, function(observer)
        return observer ~= stale
      end)
      if restore.remembered and restore.exact then
        recall(plant, restore.remembered)
      end
    end,
    finish = function(restore)
      if restore.remembered and not restore.exact then
        start_monitor(plant):recall(restore.remembered)
      end
      safety.check_rules(plant, plant.rules_on)
    end,
  }
end

--- Gives a new plant the rules, and the words for them.
---@param plant Plant
function safety.attach(plant)
  for _, rule in ipairs(RULES) do
    plant:register("safety rule", { name = rule.name })
  end
  plant.judge_death = require "towerman.verify.safety.fail_safe"
  list.add(plant, "snapshot_parts", snapshot_part(plant))
  plant:verb("rules on|off|all", function(state)
    plant.only_rule = nil
    safety.check_rules(plant, state ~= "off", state == "all" or nil)
  end, "check the safety rules that come from the layout; stop; or check those of overlaps, flanks and braking too")
  plant:verb("rules only <word>", function(name)
    local names = incidents.rule_names(plant)
    if not list.set(names)[name:lower()] and name:lower() ~= "settles" then
      problem.raise(nil, "there is no rule %s%s", name, suggest(name, names))
    end
    plant.only_rule = name:lower()
    safety.check_rules(plant, true, list.filter(RULES, function(rule)
      return rule.thorough and rule.name == plant.only_rule
    end)[1] and true)
  end, "check this rule and no other; the plant's own are never.1, never.2, ...")
end

return safety
