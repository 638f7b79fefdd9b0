-- The safety rules by name, and what a plant tells them: its bridges, its traffic sections, and its departures.
local list = require "towerman.list"
local options = require "towerman.options"
local problem = require "towerman.problem"
local source = require "towerman.source"
local suggest = require "towerman.suggest"

---@class Departure
---@field rule string
---@field at? string a signal, switch or traffic section; none for the whole plant
---@field when CircuitNode
---@field beyond_first boolean
---@field reason string

---@class Plant
---@field departures table<string, Departure[]> by rule
---@field only_rule? string the one rule that is checked, of the layout's and the plant's own
---@field monitor? fun() looks at each settled state
local Plant = {}

local RULES = {
  { name = "conflict", says = "no two signals permit conflicting or opposing moves" },
  { name = "switches", says = "a signal clears only with its switches detected in position and locked" },
  { name = "route-locking", says = "no power switch starts to move under a train, or ahead of one in its route" },
  { name = "time-locking", says = "a signal put to stop before a train holds its route for the release time", timed = true },
  { name = "loss-of-shunt", says = "a loss of shunt of up to 5 s releases nothing", timed = true },
  { name = "track-clear", says = "an aspect above restricting checks every circuit of its route" },
  { name = "traffic", says = "traffic cannot be turned against a train or a cleared signal" },
  { name = "bridge", says = "no signal clears over a bridge that is not seated and locked" },
  { name = "fail-safe", says = "a dead relay breaks no rule, and makes no signal less restrictive", timed = true },
}

--- Declares an exception to a rule, which every report lists.
---@param rule string
---@param given {reason: string, at: string?, when: Circuit?, beyond_first: boolean?}
function Plant:depart(rule, given)
  self:check_loading "plant:depart"
  local chosen = options.merge(given, { reason = false, at = false, when = true, beyond_first = false }, "a departure")
  local names = list.names(RULES)
  if not list.set(names)[rule] then
    problem.raise(nil, "there is no rule %s%s", tostring(rule), suggest(tostring(rule), names))
  elseif type(chosen.reason) ~= "string" then
    problem.raise(nil, "a departure needs its reason")
  end
  local at, place = chosen.at and tostring(chosen.at) or nil, source.user_place()
  list.add(self.departures, rule,
    { rule = rule, at = at, when = self:reads(chosen.when), beyond_first = chosen.beyond_first, reason = chosen.reason })
  self:on_start(function()
    if at and not (self:find("signal", at) or self:find("switch", at) or self:find("guarded traffic", at)) then
      problem.raise(place, "this departure is at %s, which is no signal, switch or traffic section", at)
    end
  end)
end

---@param plant Plant
---@param tracks any
---@return string[]
local function circuits_named(plant, tracks)
  if type(tracks) ~= "table" or not tracks[1] then
    problem.raise(nil, "tracks is a list of track circuits")
  end
  return list.map(tracks, function(track)
    return plant:plan():get("circuit", track).name
  end)
end

--- Tells the rules of a movable bridge. `safe` should read the span and its locks, not the circuits that check them.
---@param name string
---@param given {tracks: string[], safe: Circuit}
function Plant:guard_bridge(name, given)
  local chosen = options.merge(given, { tracks = false, safe = false }, "a guarded bridge")
  self:register("guarded bridge", { name = name, tracks = circuits_named(self, chosen.tracks), safe = self:reads(chosen.safe) })
end

--- Tells the rules of track whose direction is set. Forward is away from the joint `from`.
---@param name string
---@param given {tracks: string[], from: string, forward: Circuit, backward: Circuit}
function Plant:guard_traffic(name, given)
  local chosen = options.merge(given, { tracks = false, from = false, forward = false, backward = false }, "guarded traffic")
  local traffic = { name = name, tracks = circuits_named(self, chosen.tracks), from = self:plan():get("joint", chosen.from) }
  traffic.forward, traffic.backward = self:reads(chosen.forward), self:reads(chosen.backward)
  local inside = list.filter(traffic.from.ports, function(port)
    return list.set(traffic.tracks)[port.piece.circuit]
  end)
  if #inside ~= 1 then
    problem.raise(nil, "traffic %s: joint %s is not at one end of its tracks", name, traffic.from.name)
  end
  self:register("guarded traffic", traffic)
end

--- The rules say what sound apparatus guarantees, so they lapse once a scenario has forced a relay or stuck one up.
---@param rule string
---@return boolean
function Plant:is_judging(rule)
  return self.rules_on and (self.only_rule or rule) == rule and not self.state.tampered
end

--- Turns the layout's rules on or off.
---@param on boolean
function Plant:check_rules(on)
  self.rules_on = on
  if on and not self.monitor and self.track_plan.signals[1] then
    self.monitor = require("towerman.safety.monitor").start(self)
    self.monitor_observer = self.observers[#self.observers]
  end
end

--- Drops what the rules remember, which a restore has made untrue.
function Plant:forget_rules()
  self.monitor, self.observers = nil, list.filter(self.observers, function(observer)
    return observer ~= self.monitor_observer
  end)
end

---@param plant Plant
local function prepare(plant)
  plant.departures = {}
  plant:verb("rules on|off", function(state)
    plant.only_rule = nil
    plant:check_rules(state == "on")
  end, "check the safety rules that come from the layout, or stop")
  plant:verb("rules only <word>", function(name)
    local names = list.extend(list.names(RULES), list.map(plant.rules, function(rule)
      return require("towerman.kernel").name(rule.id)
    end))
    if not list.set(names)[name:lower()] and name:lower() ~= "settles" then
      problem.raise(nil, "there is no rule %s%s", name, suggest(name, names))
    end
    plant.only_rule = name:lower()
    plant:check_rules(true)
  end, "check this rule and no other; the plant's own are never.1, never.2, ...")
end

return { methods = Plant, prepare = prepare, RULES = RULES }
