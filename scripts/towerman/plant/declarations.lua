-- What a plant declares to the safety rules: its design speed, its bridges, its traffic sections, and its departures.
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local phase = require "towerman.plant.phase"
local problem = require "towerman.support.problem"
local source = require "towerman.support.source"
local suggest = require "towerman.support.suggest"
local units = require "towerman.support.units"

---@class Departure
---@field rule string
---@field at? string a signal, switch or traffic section; none for the whole plant
---@field when CircuitNode
---@field beyond_first boolean
---@field reason string

--- What the options of the module that works a signal ask for. They replace the layout's words.
---@class Protection
---@field overlap number|false|nil its least length
---@field overlap_held boolean
---@field flank boolean?

---@class Plant
---@field protections table<string, Protection> by signal
---@field standards {speed: number?, brake: number?} what plant:design has stated
---@field departures table<string, Departure[]> by rule
---@field judge_death fun(plant: Plant, relay: string, kill: fun()) kills a relay under the rules' eyes

local declarations = {}

--- States the speed and the braking rate that the plant is built for.
---@param plant Plant
---@param given {speed: string?, brake: string?}
function declarations.design(plant, given)
  phase.check_loading(plant, "plant:design")
  local chosen = options.merge(given, { speed = false, brake = false }, "plant:design")
  if plant.deferred_place then
    problem.raise(nil, "plant:design comes too late in plant:finally: the locking may be wired already")
  end
  plant.standards.speed = chosen.speed and units.bounded("speed", "the design speed", chosen.speed) or plant.standards.speed
  plant.standards.brake = chosen.brake and units.bounded("rate", "the braking rate", chosen.brake) or plant.standards.brake
end

--- Declares an exception to a rule, which every report lists.
---@param plant Plant
---@param rule string
---@param given {reason: string, at: string?, when: Circuit?, beyond_first: boolean?}
function declarations.depart(plant, rule, given)
  phase.check_loading(plant, "plant:depart")
  local chosen = options.merge(given, { reason = false, at = false, when = true, beyond_first = false }, "a departure")
  local names = list.names(plant:list "safety rule")
  if not list.set(names)[rule] then
    problem.raise(nil, "there is no rule %s%s", tostring(rule), suggest(tostring(rule), names))
  elseif type(chosen.reason) ~= "string" then
    problem.raise(nil, "a departure needs its reason")
  end
  local at, place = chosen.at and tostring(chosen.at) or nil, source.user_place()
  list.add(plant.departures, rule,
    { rule = rule, at = at, when = plant:reads(chosen.when), beyond_first = chosen.beyond_first, reason = chosen.reason })
  plant:on_start(function()
    if at and not (plant:find("signal", at) or plant:find("switch", at) or plant:find("guarded traffic", at)
      or plant.track_layout:find("signal", at)) then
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
---@param plant Plant
---@param name string
---@param given {tracks: string[], safe: Circuit, seated: Circuit?}
function declarations.guard_bridge(plant, name, given)
  local chosen = options.merge(given, { tracks = false, safe = false, seated = false }, "a guarded bridge")
  local tracks = circuits_named(plant, chosen.tracks)
  local safe = plant:reads(chosen.safe)
  plant:register("guarded bridge", { name = name, tracks = tracks, safe = safe, seated = plant:reads(chosen.seated or safe) })
end

--- Tells the rules of track whose direction is set. Forward is away from the joint `from`.
---@param plant Plant
---@param name string
---@param given {tracks: string[], from: string, forward: Circuit, backward: Circuit}
function declarations.guard_traffic(plant, name, given)
  local chosen = options.merge(given, { tracks = false, from = false, forward = false, backward = false }, "guarded traffic")
  local traffic = { name = name, tracks = circuits_named(plant, chosen.tracks), from = plant:plan():get("joint", chosen.from) }
  traffic.forward, traffic.backward = plant:reads(chosen.forward), plant:reads(chosen.backward)
  local inside = list.filter(traffic.from.ports, function(port)
    return list.set(traffic.tracks)[port.piece.circuit]
  end)
  if #inside ~= 1 then
    problem.raise(nil, "traffic %s: joint %s is not at one end of its tracks", name, traffic.from.name)
  end
  plant:register("guarded traffic", traffic)
end

---@param plant Plant
function declarations.prepare(plant)
  plant.departures, plant.standards, plant.protections = {}, {}, {}
  plant.track_layout:accept("signal", "overlap", "flank", "dwarf")
end

return declarations
