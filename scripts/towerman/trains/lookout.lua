-- What a driver can see: the limit where the train is, and the signals, limits, calls and trains ahead.
local devices = require "towerman.plant.devices"
local list = require "towerman.support.list"
local motion = require "towerman.trains.motion"

local lookout = { SHORT_OF_SIGNAL = 10, AT_SIGNAL = 100, STANDING = 0.02 }

local SHORT_OF_SIGNAL = lookout.SHORT_OF_SIGNAL
local SHORT_OF_TRAIN = 40
local SIGHTING_SECONDS = 15 -- beyond braking distance
local NONE = math.huge
local BY_ORDER = { restricting = true } -- how a driver takes a signal that he is told to pass

--- The tightest thing ahead, as the square of the speed from which service braking would just meet it.
---@class Outlook
---@field energy number
---@field distance number
---@field speed number to be down to there
---@field brake number
---@field is_call boolean
---@field signal Signal|false the first one that it must stop at
---@field signal_distance number
---@field train_ahead boolean before that signal
---@field glance boolean it is slowing for another train, which may move
---@field facing Train|false one that has come up to it, nose to nose

---@param outlook Outlook
---@param distance number
---@param speed number
---@param is_call? boolean
local function slow_for(outlook, distance, speed, is_call)
  local energy = speed * speed + 2 * outlook.brake * distance
  if energy < outlook.energy then
    outlook.energy, outlook.distance, outlook.speed, outlook.is_call = energy, distance, speed, is_call or false
  end
end

--- What the signals at a port show this train: any arm that is clear will do.
---@param trains Trains
---@param train Train
---@param port Port
---@return Aspect?
function lookout.aspect_at(trains, train, port)
  local signals = trains.signals_at[port]
  for index = 1, #signals do
    local signal = signals[index]
    local aspect = devices.proceed_aspect(trains.plant, signal)
    train.sees[signal.name] = true
    if aspect and not (trains.holds[signal.name] and trains:is_held(train, signal)) then
      return aspect
    end
  end
  return train.may_pass == signals[1].name and BY_ORDER or nil
end

---@param trains Trains
---@param aspect Aspect
---@return number?
function lookout.speed_of(trains, aspect)
  return aspect.speed or aspect.restricting and trains.restricted_speed or nil
end

--- Whether a way leads to the far end of the track where the train next calls.
---@param train Train
---@param way Way
---@return boolean
function lookout.ends_call(train, way)
  local call, piece, port = train.calls[1], way.from.piece, way.to.facing
  return call ~= nil and call.tracks[piece.circuit or piece.name] ~= nil
    and not (port and piece.circuit and port.piece.circuit == piece.circuit and port.piece ~= piece)
end

--- The ways on which no signal keeps other trains off: dark track, and what a train can reach from it unsignalled.
---@param layout Layout
---@return table<Way, true>
function lookout.unguarded(layout)
  local ways = {}
  for _, piece in ipairs(layout.pieces) do
    list.extend(ways, piece.circuit and {} or piece.ways)
  end
  local seen, unguarded = list.set(ways), {}
  for _, way in ipairs(ways) do
    local port = way.to.facing
    unguarded[way.back] = true
    for _, onward in ipairs(port and not port.signal and port.ways or {}) do
      ways[#ways + 1], seen[onward] = not seen[onward] and onward or nil, true
    end
  end
  return unguarded
end

--- The room before the nearest other train on a way that begins `distance` ahead of the head.
---@param trains Trains
---@param train Train
---@param way Way
---@param distance number
---@return number? gap
---@return Train? facing that train, if it heads this way
local function room_on(trains, train, way, distance)
  local gap, facing
  for _, other in ipairs(trains.on[way.from.piece]) do
    if other ~= train then
      local near, far, opposing = motion.span(trains, other, way, -distance)
      if not near or distance + far > 0 then
        -- Each of two trains that are closing has half the room.
        local room = (distance + (near or 0)) / (opposing and (other.speed > 0 or other.rate > 0) and 2 or 1)
        if not gap or room < gap then
          gap, facing = room, opposing and other or nil
        end
      end
    end
  end
  return gap, facing
end

---@param trains Trains
---@param train Train
---@param outlook Outlook
---@param port Port
---@param distance number
---@return Aspect? aspect nil if the train may not pass
local function heed_signal(trains, train, outlook, port, distance)
  local aspect, signal = lookout.aspect_at(trains, train, port), trains.signals_at[port][1]
  if aspect and aspect.stop_first and train.speed < lookout.STANDING and distance < lookout.AT_SIGNAL then
    train.stopped_at = train.stopped_at or signal.name
  end
  if not aspect or aspect.stop_first and train.stopped_at ~= signal.name then
    slow_for(outlook, distance - SHORT_OF_SIGNAL, 0)
    outlook.signal, outlook.signal_distance = not aspect and signal, distance
    return nil
  elseif aspect.speed or aspect.restricting then
    slow_for(outlook, distance, lookout.speed_of(trains, aspect))
  end
  return aspect
end

---@param trains Trains
---@param train Train
---@param watchful boolean
---@return Outlook outlook good until the next call
function lookout.ahead(trains, train, watchful)
  local outlook = trains.outlook
  outlook.energy, outlook.distance, outlook.speed, outlook.brake = NONE, NONE, 0, train.brake
  outlook.is_call, outlook.signal, outlook.train_ahead, outlook.glance, outlook.facing = false, false, false, false, false
  local step, heeds, sees, calls = train.path[#train.path], not train.overrun, train.sees, train.calls[1]
  local way, distance = trains.ways[step.way], step.start - train.head
  local fastest = train.speed > train.top and train.speed or train.top
  local horizon = way and distance + way.from.piece.length + fastest * (fastest / (2 * train.brake) + SIGHTING_SECONDS)
  local on, signals_at, limits = trains.on, trains.signals_at, trains:limits_for(train)
  while way and distance <= horizon do
    local piece, port = way.from.piece, way.to.facing
    local on_sight, there = heeds and (watchful or trains.unguarded[way]), on[piece]
    if on_sight then
      sees[trains.piece_tags[piece]] = true
    end
    local gap, facing
    if there[1] and (there[2] or there[1] ~= train) then
      gap, facing = room_on(trains, train, way, distance)
    end
    if gap then
      outlook.train_ahead, outlook.facing = true, outlook.facing or gap < 2 * SHORT_OF_TRAIN and facing or false
      if on_sight then
        slow_for(outlook, gap - SHORT_OF_TRAIN, 0)
        outlook.glance = true
      end
    end
    distance = distance + piece.length
    if calls and lookout.ends_call(train, way) then
      slow_for(outlook, distance - SHORT_OF_SIGNAL, 0, true)
      break
    elseif not port then
      if piece.attributes.buffer and heeds then
        slow_for(outlook, distance - SHORT_OF_SIGNAL, 0)
      end
      break
    elseif signals_at[port] and heeds then
      local aspect = heed_signal(trains, train, outlook, port, distance)
      if not aspect then
        break
      end
      watchful = watchful or aspect.restricting
    end
    way = port.ways[1]
    if way.position then
      local lined
      way, lined = motion.way_from(trains, port)
      sees[trains.points_tags[port.piece]] = true
      if not lined and heeds and motion.can_spring(trains, way) then
        slow_for(outlook, distance, trains.spring_speed)
      end
    end
    if limits[way] and heeds then
      slow_for(outlook, distance, limits[way])
    end
  end
  return outlook
end

--- The limit where the train is, over its whole length.
---@param trains Trains
---@param train Train
---@return number limit
---@return boolean watchful
function lookout.present_limit(trains, train)
  local limit, path, cab = train.limit or NONE, train.path, trains.cab and trains.cab(train)
  local limits = trains:limits_for(train)
  for index = 1, #path do
    local way = trains.ways[path[index].way]
    local own, sprung = limits[way], way and trains.sprung[way.from.piece]
    if own and own < limit then
      limit = own
    end
    if sprung and trains.spring_speed < limit and sprung() then
      limit = trains.spring_speed
    end
  end
  if cab then
    train.cab = cab.name
    limit = cab.speed and cab.speed < limit and cab.speed or limit
  end
  return (train.overrun or limit > train.top) and train.top or limit, train.watchful or cab and cab.on_sight or false
end

return lookout
