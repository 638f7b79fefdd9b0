-- A lift bridge's vital circuits. They keep the order of its steps whatever the levers ask.
local circuit = require "towerman.plant.circuit"
local field = require "towerman.signalling.movable_bridge.field"
local list = require "towerman.support.list"

local all, R = circuit.all, circuit.contact

local locking = {}

local UP, SELECTION = { initially = "up" }, { layer = "selection" }

--- The indications of some locks at one end of the span.
---@param locks BridgeLock[]
---@param side string
---@param suffix ""|".clear"
---@return CircuitNode
local function indicate(locks, side, suffix)
  return all(list.map(locks, function(lock)
    return all(field.controllers(lock.prefix, side, lock.count, suffix))
  end))
end

---@param locks BridgeLock[]
---@param suffix string
---@return CircuitNode
local function commanded(locks, suffix)
  return all(list.map(locks, function(lock)
    return lock.prefix .. suffix
  end))
end

--- Two sticks, so that one dead relay can never draw the locks.
---@param bridge Bridge
---@param lock BridgeLock
local function lock_control(bridge, lock)
  local plant, LZ, UZ = bridge.plant, R(lock.prefix .. ".LZ"), R(lock.prefix .. ".UZ")
  local UR, inner = plant:relay(lock.prefix .. ".UR", lock.withdraw, SELECTION), { lock.after or nil }
  local outer = list.filter(bridge.locks, function(other)
    return other.after == lock
  end)
  local unsecured = indicate(outer, "west", ".clear") * indicate(outer, "east", ".clear")
  local unlock = UR * bridge.may_unlock * all(bridge.between) * unsecured
  local relock = ~UR * bridge.may_lock * indicate(inner, "west", "") * indicate(inner, "east", "")
  plant:relay(LZ[1], ~UZ * (relock + LZ * ~unlock), UP)
  plant:relay(UZ[1], ~LZ * (unlock + UZ * ~relock))
  plant.field_calls[LZ[1]:lower()], plant.field_calls[UZ[1]:lower()] = true, true
end

--- A board comes down only with nothing on or signalled over the bridge, and goes up only once that is locked.
---@param bridge Bridge
---@param board Smashboard
local function board_control(bridge, board)
  local plant, HZ = bridge.plant, R(board.name .. ".HZ")
  local HR = plant:relay(board.name .. ".request", board.raise, { layer = "selection", initially = "up" })
  plant:relay(HZ[1], HR * bridge.locked + HZ * (HR + ~bridge.clear), UP)
  bridge.vital:protect(board.track, board.name .. ".up")
end

--- Each end has its own check relays, so that a fault shows where it is.
---@param bridge Bridge
---@param side string
local function check_relays(bridge, side)
  local plant, name = bridge.plant, bridge.name
  local SP = plant:relay(("%s.%s.SP"):format(name, side), all(field.controllers(name .. ".seat", side, bridge.seats, "")), UP)
  local rail_ends = all(field.controllers(name .. ".rail_end", side, bridge.rail_ends, ""))
  plant:relay(("%s.%s.LP"):format(name, side), SP * rail_ends * indicate(bridge.locks, side, ""), UP)
  plant:relay(("%s.%s.UP"):format(name, side), indicate(bridge.locks, side, ".clear"))
end

---@param bridge Bridge
function locking.wire(bridge)
  local plant, vital = bridge.plant, bridge.vital
  local function both_ends(suffix)
    return bridge:part("west." .. suffix) * bridge:part("east." .. suffix)
  end
  for _, side in ipairs(field.ENDS) do
    check_relays(bridge, side)
  end
  plant:relay(bridge.clear[1], all(list.map(bridge.between, function(track)
    return vital:free(track)
  end)), UP)
  plant:relay(bridge.may_unlock[1], bridge.clear * all(list.map(bridge.smashboards, function(board)
    return R(board.name .. ".down") * ~R(board.name .. ".HZ")
  end)))
  local at_rest = ~(bridge:part "brakes_off" + bridge:part "raise" + bridge:part "lower" + bridge:part "clutch")
  plant:relay(bridge.may_lock[1], both_ends "SP" * at_rest, UP)
  -- Slow to pick, which keeps the bridge and the routes over it from chasing each other.
  plant:relay(bridge.locked[1], both_ends "LP" * commanded(bridge.locks, ".LZ") * bridge.stowed, { pick = 1, initially = "up" })
  plant:relay(bridge.unlocked[1], both_ends "UP" * commanded(bridge.locks, ".UZ"))
  for _, lock in ipairs(bridge.locks) do
    lock_control(bridge, lock)
  end
  for _, board in ipairs(bridge.smashboards) do
    board_control(bridge, board)
  end
  for _, track in ipairs(bridge.tracks) do
    vital:protect(track, bridge.locked)
  end
end

return locking
