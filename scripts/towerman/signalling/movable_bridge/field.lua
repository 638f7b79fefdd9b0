-- A lift bridge's machinery, as circuits: the span, its locks and its smashboards, and the controllers that watch them.
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"

local all, R = circuit.all, circuit.contact

local field = {}

local ENDS = { "west", "east" }
field.ENDS = ENDS

--- A part that leaves one side as soon as it is driven to the other, and gets there after its stroke.
---@param plant Plant
---@param home CircuitNode where it starts
---@param away CircuitNode
---@param to_home CircuitNode
---@param to_away CircuitNode
---@param stroke integer
local function moving_part(plant, home, away, to_home, to_away, stroke)
  plant:relay(home[1], (home + to_home * ~away) * ~to_away, { pick = stroke, initially = "up" })
  plant:relay(away[1], (away + to_away * ~home) * ~to_home, { pick = stroke })
end

--- The circuit controllers of one kind at one end of the span.
---@param prefix string
---@param side string
---@param count integer
---@param suffix string
---@return CircuitNode[]
function field.controllers(prefix, side, count, suffix)
  local contacts = {}
  for index = 1, count do
    contacts[index] = R(("%s.%s.%d%s"):format(prefix, side, index, suffix))
  end
  return contacts
end

---@param plant Plant
---@param contacts CircuitNode[]
---@param part CircuitNode
---@param initially? "up"
local function watch(plant, contacts, part, initially)
  for _, contact in ipairs(contacts) do
    plant:relay(contact[1], part, { initially = initially })
  end
end

--- Closed while some locks really lie one way, whatever is indicated.
---@param locks BridgeLock[]
---@param how "driven"|"withdrawn"
---@return CircuitNode
function field.locks_lie(locks, how)
  return all(list.map(locks, function(lock)
    return R(("%s.west.%s"):format(lock.prefix, how)) * R(("%s.east.%s"):format(lock.prefix, how))
  end))
end

--- One movement at each end works all the locks of a kind there. They can enter only a seated span.
---@param bridge Bridge
---@param lock BridgeLock
local function wire_lock(bridge, lock)
  local plant, power = bridge.plant, bridge.air + bridge.cranked
  for _, side in ipairs(ENDS) do
    local driven, withdrawn = R(("%s.%s.driven"):format(lock.prefix, side)), R(("%s.%s.withdrawn"):format(lock.prefix, side))
    moving_part(plant, driven, withdrawn, R(lock.prefix .. ".LZ") * power * bridge:part "down", R(lock.prefix .. ".UZ") * power,
      bridge.lock_time)
    watch(plant, field.controllers(lock.prefix, side, lock.count, ""), driven, "up")
    watch(plant, field.controllers(lock.prefix, side, lock.count, ".clear"), withdrawn)
  end
end

---@param bridge Bridge
local function wire_span(bridge)
  local plant, down = bridge.plant, bridge:part "down"
  local drive = bridge:part "PCR" * ~bridge.gasoline + bridge:part "clutch"
  local turning = drive * bridge:part "brakes_off" * field.locks_lie(bridge.locks, "withdrawn")
  local raise, lower = bridge:part "raise", bridge:part "lower"
  moving_part(plant, down, bridge:part "up", turning * lower * ~raise, turning * raise * ~lower, bridge.lift_time)
  for _, side in ipairs(ENDS) do
    watch(plant, field.controllers(bridge.name .. ".seat", side, bridge.seats, ""), down, "up")
    watch(plant, field.controllers(bridge.name .. ".rail_end", side, bridge.rail_ends, ""), down, "up")
  end
  local closers = list.filter(bridge.locks, function(lock)
    return lock.closes_tracks
  end)
  plant:relay(bridge:part("rails")[1], down * field.locks_lie(closers, "driven"), { initially = "up" })
end

---@param bridge Bridge
function field.wire(bridge)
  local plant = bridge.plant
  for _, lock in ipairs(bridge.locks) do
    wire_lock(bridge, lock)
  end
  wire_span(bridge)
  -- Air holds a smashboard clear, and its own weight brings it down.
  for _, board in ipairs(bridge.smashboards) do
    local held = R(board.name .. ".HZ") * bridge.air
    moving_part(plant, R(board.name .. ".up"), R(board.name .. ".down"), held, ~held, bridge.lock_time)
  end
end

return field
