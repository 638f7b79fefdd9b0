-- plant:use "movable_bridge": a lift span with its locks and smashboards. See docs/signalling/bridges.md.
local Vital = require "towerman.signalling.vital.layer"
local circuit = require "towerman.plant.circuit"
local controls = require "towerman.signalling.movable_bridge.controls"
local definitions = require "towerman.plant.definitions"
local devices = require "towerman.plant.devices"
local field = require "towerman.signalling.movable_bridge.field"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local locking = require "towerman.signalling.movable_bridge.locking"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"
local smashboards = require "towerman.signalling.movable_bridge.smashboards"
local units = require "towerman.support.units"

local R = circuit.contact

---@class BridgeLock
---@field prefix string
---@field count integer at each end
---@field withdraw CircuitNode
---@field after BridgeLock|false the kind that it secures
---@field closes_tracks boolean

---@class Bridge
---@field name string
---@field plant Plant
---@field vital Vital
---@field tracks string[] on the span
---@field between string[] between the home signals
---@field locks BridgeLock[]
---@field smashboards Smashboard[]
---@field seats integer
---@field rail_ends integer
---@field lock_time integer
---@field lift_time integer
---@field air CircuitNode
---@field gasoline CircuitNode
---@field cranked CircuitNode
---@field stowed CircuitNode the hand crank is out and locked
---@field clear CircuitNode
---@field may_unlock CircuitNode
---@field may_lock CircuitNode
---@field locked CircuitNode
---@field unlocked CircuitNode
local Bridge = {}
Bridge.__index = Bridge

local DEFAULTS = {
  name = "bridge", tracks = false, between = false, locks = false, smashboards = false, seats = 1, rail_ends = 0,
  lock_time = "3s", lift_time = "90s", air = true, gasoline = false, crank = false,
}
local LOCK = { false, count = 1, withdraw = false, after = false, closes_tracks = false }
local MOST_CONTROLLERS = 100

---@param suffix string
---@return CircuitNode
function Bridge:part(suffix)
  return R(self.name .. "." .. suffix)
end

---@param value any
---@param least integer
---@param what string
---@return integer
local function counted(value, least, what)
  return math.type(value) == "integer" and value >= least and value <= MOST_CONTROLLERS and value
    or problem.raise(nil, "movable_bridge: %s is a whole number from %d to %d", what, least, MOST_CONTROLLERS)
end

---@param value any
---@param what string
---@return any[]
local function listed(value, what)
  return type(value) == "table" and value[1] and value or problem.raise(nil, "movable_bridge needs a list of %s", what)
end

---@param layout Layout
---@param names any
---@return string[]
local function circuits_named(layout, names)
  return list.map(listed(names, "tracks"), function(name)
    return layout:get("circuit", name).name
  end)
end

--- The circuits from the span out to the first signal on every track.
---@param layout Layout
---@param tracks string[]
---@return string[]
local function out_to_signals(layout, tracks)
  local found, ports = {}, {}
  for _, track in ipairs(tracks) do
    for _, piece in ipairs(layout:get("circuit", track).pieces) do
      list.extend(ports, piece.ports)
    end
  end
  local seen = list.set(ports)
  for _, leaving in ipairs(ports) do
    local beyond = not leaving.signal and leaving.facing
    found[#found + 1] = leaving.piece.circuit
    for _, way in ipairs(beyond and not beyond.signal and beyond.ways or {}) do
      ports[#ports + 1], seen[way.to] = not seen[way.to] and way.to or nil, true
    end
  end
  return list.unique(found)
end

---@param given any
---@return BridgeLock[]
function Bridge:read_locks(given)
  local named = {}
  return list.map(listed(given, 'locks, such as { "rail", count = 4, withdraw = circuit }'), function(entry)
    local lock = options.merge(entry, LOCK, "a bridge lock")
    local name = devices.device_name(self.plant, lock[1], "a bridge lock")
    if not lock.withdraw or lock.after and not named[lock.after] then
      problem.raise(nil, "bridge lock %s needs a circuit to withdraw it, and can come only after a lock listed before it", name)
    end
    lock.prefix, lock.count, lock.after = self.name .. "." .. name, counted(lock.count, 1, "count"), named[lock.after] or false
    lock.withdraw, named[name] = self.plant:reads(lock.withdraw), lock
    return lock
  end)
end

--- With the rails parted, the span's track relays drop as they would for a train.
function Bridge:open_tracks_with_rails()
  local rails = self:part("rails")[1]
  local function follow(joined)
    self.plant:together(function()
      for _, track in ipairs(self.tracks) do
        running.settle(self.plant, kernel.shunt(definitions.id(self.plant, track), not joined))
      end
    end)
  end
  self.plant:on(rails, follow)
  -- Such a restore brings back only the trains' shunts, since the span's tracks may have changed.
  self.plant:on_restore(function(exact)
    if not exact and not self.plant:get(rails) then
      follow(false)
    end
  end)
end

---@param plant Plant
---@param given table
---@return Bridge
return function(plant, given)
  local chosen, vital = options.merge(given, DEFAULTS, "movable_bridge"), Vital.of(plant)
  local bridge = setmetatable({ plant = plant, vital = vital }, Bridge)
  bridge.name = devices.device_name(plant, chosen.name, "a bridge")
  plant:register("bridge", bridge)
  bridge.tracks = list.unique(circuits_named(vital.layout, chosen.tracks))
  bridge.between = chosen.between and list.unique(list.extend(circuits_named(vital.layout, chosen.between), bridge.tracks))
    or out_to_signals(vital.layout, bridge.tracks)
  bridge.locks = bridge:read_locks(chosen.locks)
  bridge.smashboards = list.map(chosen.smashboards and listed(chosen.smashboards, "smashboards") or {}, function(entry)
    return smashboards.add(plant, entry)
  end)
  bridge.seats, bridge.rail_ends = counted(chosen.seats, 1, "seats"), counted(chosen.rail_ends, 0, "rail_ends")
  bridge.lock_time, bridge.lift_time = units.duration(chosen.lock_time), units.duration(chosen.lift_time)
  bridge.air, bridge.gasoline = plant:reads(chosen.air), plant:reads(chosen.gasoline)
  bridge.cranked, bridge.stowed = R(false), R(true)
  bridge.clear, bridge.may_unlock, bridge.may_lock = bridge:part "TP", bridge:part "ULR", bridge:part "LLR"
  bridge.locked, bridge.unlocked = bridge:part "LP", bridge:part "PCR"
  controls.add(bridge, chosen)
  plant:layer("field", function()
    field.wire(bridge)
  end)
  plant:layer("vital", function()
    locking.wire(bridge)
  end)
  bridge:open_tracks_with_rails()
  local seated = bridge:part "down"
  plant:guard_bridge(bridge.name,
    { tracks = bridge.tracks, seated = seated, safe = seated * field.locks_lie(bridge.locks, "driven") })
  return bridge
end
