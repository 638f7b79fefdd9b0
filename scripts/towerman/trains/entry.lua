-- The line beyond an end of track, where trains wait their turn to come in.
local devices = require "towerman.plant.devices"
local kernel = require "towerman.kernel"
local lookout = require "towerman.trains.lookout"
local motion = require "towerman.trains.motion"
local towerman = require "towerman.trains.towerman"

local entry = {}

--- Whether a train is coming, or is signalled to come, from beyond a port. At a spring switch it can come by either leg.
---@param trains Trains
---@param port Port?
---@param seen table<Port, true>
---@return boolean
local function is_opposed(trains, port, seen)
  while port and not seen[port] do
    seen[port] = true
    local set, lined = motion.way_from(trains, port)
    local open, onward = lined or motion.can_spring(trains, set), nil
    for _, way in ipairs(trains.sprung[port.piece] and port.ways or { set }) do
      for _, other in ipairs(trains.on[port.piece]) do
        if select(3, motion.span(trains, other, way)) then
          return true
        end
      end
      local signals = open and trains.signals_at[way.to]
      for _, opposing in ipairs(signals or {}) do
        if devices.proceed_aspect(trains.plant, opposing) then
          return true
        end
      end
      if open and not signals then
        if way == set then
          onward = way.to.facing
        elseif is_opposed(trains, way.to.facing, seen) then
          return true
        end
      end
    end
    port = onward
  end
  return false
end

---@param trains Trains
---@param joint string
---@return Train?
function entry.first_in_line(trains, joint)
  for _, train in ipairs(trains:state().running) do
    if train.waiting == joint then
      return train
    end
  end
end

--- Wakes the train that is first in line.
---@param trains Trains
---@param joint string
function entry.call_next(trains, joint)
  local train = entry.first_in_line(trains, joint)
  if train then
    trains:update(train)
  end
end

---@param trains Trains
---@param train Train
local function take_up_speed(trains, train)
  local limit, watchful = lookout.present_limit(trains, train)
  train.speed = math.min(limit, math.sqrt(math.max(0, lookout.ahead(trains, train, watchful).energy)))
end

--- Brings in the train that is first in line, as fast as it safely can be.
---@param trains Trains
---@param train Train
---@param passing fun(trains: Trains, train: Train, port: Port)
---@return boolean entered
function entry.admit(trains, train, passing)
  local joint = train.waiting
  local port, path = trains.layout:find("joint", joint).ports[1], train.path
  if not train.overrun then
    if trains.signals_at[port] and not lookout.aspect_at(trains, train, port) then
      towerman.ask_for(trains, train, trains.signals_at[port][1])
      return false
    elseif trains.on[port.piece][1] or is_opposed(trains, port, {}) then
      return false
    elseif not trains.signals_at[port] and not towerman.accepts(trains, train) then
      return false
    end
  end
  train.waiting, train.since, path[1] = nil, kernel.now(), { way = false, start = -train.length }
  passing(trains, train, port)
  if trains.devices[port] then
    -- A trackside device here reads the speed before the train is on the track.
    path[2] = { way = trains.numbers[motion.way_from(trains, port)], start = 0.0 }
    take_up_speed(trains, train)
    path[2] = nil
  end
  motion.enter(trains, train, port, 0.0)
  if not train.wrecked then
    take_up_speed(trains, train)
  end
  entry.call_next(trains, joint)
  return true
end

return entry
