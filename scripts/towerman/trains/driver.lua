-- The driver: looks ahead for what to slow or stop for, sets power or brake, and says when to look again.
-- A train moves at a steady rate between such looks, so it costs nothing in between.
local kernel = require "towerman.kernel"
local motion = require "towerman.trains.motion"

local driver = { SHORT_OF_SIGNAL = 10 }

local SHORT_OF_TRAIN = 40
local AT_SIGNAL = 100 -- feet
local NEAR_ENOUGH = 0.5 -- feet
local SAME_SPEED = 0.02 -- feet a second; more than a millisecond of braking
local EMERGENCY = 1.5 -- times the service brake
local SIGHTING_SECONDS = 15 -- beyond braking distance
local GLANCE_MS = 3000

--- The tightest thing ahead, as the square of the speed from which service braking would just meet it.
---@class Outlook
---@field energy number
---@field distance number
---@field speed number to be down to there
---@field brake number
---@field reason? "signal"|"call"|"train"
---@field signal? Signal the first one that it must stop at
---@field signal_distance? number
---@field glance? boolean another train is in sight, and may move

---@param outlook Outlook
---@param distance number
---@param speed number
---@param reason? string
local function slow_for(outlook, distance, speed, reason)
  local energy = speed * speed + 2 * outlook.brake * distance
  if energy < outlook.energy then
    outlook.energy, outlook.distance, outlook.speed, outlook.reason = energy, distance, speed, reason
  end
end

--- What the signals at a port show this train: any arm that is clear will do.
---@param trains Trains
---@param train Train
---@param port Port
---@return Aspect?
local function aspect_at(trains, train, port)
  for _, signal in ipairs(trains.signals_at[port]) do
    local aspect, holds = trains.plant:proceed_aspect(signal), trains.holds[signal.name]
    train.sees[signal.name] = true
    for index = 1, aspect and holds and #holds or 0 do
      aspect = not holds[index](train) and aspect or nil
    end
    if aspect then
      return aspect
    end
  end
end

---@param trains Trains
---@param aspect Aspect
---@return number?
local function speed_of(trains, aspect)
  return aspect.speed or aspect.restricting and trains.restricted_speed or nil
end

---@param trains Trains
---@param way Way
---@param springs boolean
---@return number
local function limit_on(trains, way, springs)
  local limit = trains.limits[way] or math.huge
  if not way.from.piece.circuit then
    limit = math.min(limit, trains.restricted_speed)
  end
  return springs and math.min(limit, trains.spring_speed) or limit
end

--- The nearest other train on a way that begins `distance` ahead of the head.
---@param trains Trains
---@param train Train
---@param way Way
---@param distance number
---@return number? gap
local function train_on(trains, train, way, distance)
  local gap
  for _, other in ipairs(trains.on[way.from.piece]) do
    if other ~= train then
      local near, far, opposing = motion.span(trains, other, way)
      if not near or distance + far > 0 then
        -- Each of two trains that are closing has half the room.
        local room = (distance + (near or 0)) / (opposing and other.speed + other.rate > 0 and 2 or 1)
        gap = math.min(gap or room, room)
      end
    end
  end
  return gap
end

--- Heeds the signal at a port.
---@param trains Trains
---@param train Train
---@param outlook Outlook
---@param port Port
---@param distance number
---@return Aspect? aspect nil if the train may not pass
local function heed_signal(trains, train, outlook, port, distance)
  local aspect, signal = aspect_at(trains, train, port), trains.signals_at[port][1]
  if aspect and aspect.stop_first and train.speed == 0 and distance < AT_SIGNAL then
    train.stopped_at = signal.name
  end
  if not aspect or aspect.stop_first and train.stopped_at ~= signal.name then
    slow_for(outlook, distance - driver.SHORT_OF_SIGNAL, 0, "signal")
    outlook.signal, outlook.signal_distance = not aspect and signal or nil, distance
    return nil
  elseif speed_of(trains, aspect) then
    slow_for(outlook, distance, speed_of(trains, aspect))
  end
  return aspect
end

---@param trains Trains
---@param train Train
---@param watchful boolean
---@return Outlook
local function look_ahead(trains, train, watchful)
  local outlook = { energy = math.huge, distance = math.huge, speed = 0, brake = train.brake }
  local step, call = train.path[#train.path], train.calls[1]
  local way, distance = trains.ways[step.way], step.start - train.head
  local fastest = math.max(train.top, train.speed)
  local horizon = way and distance + way.from.piece.length + fastest * (fastest / (2 * train.brake) + SIGHTING_SECONDS)
  while way and distance <= horizon do
    local piece, port = way.from.piece, way.to.facing
    local gap = trains.on[piece][1] and train_on(trains, train, way, distance)
    outlook.train_ahead = outlook.train_ahead or gap ~= nil
    if gap and (watchful or not piece.circuit) and not train.overrun then
      slow_for(outlook, gap - SHORT_OF_TRAIN, 0, "train")
      outlook.glance = true
    end
    distance = distance + piece.length
    local goes_on = port and piece.circuit and port.piece.circuit == piece.circuit
    if call and call.tracks[piece.circuit or piece.name] and not goes_on then
      slow_for(outlook, distance - driver.SHORT_OF_SIGNAL, 0, "call")
      break
    elseif not port then
      if piece.attributes.buffer and not train.overrun then
        slow_for(outlook, distance - driver.SHORT_OF_SIGNAL, 0)
      end
      break
    elseif trains.signals_at[port] and not train.overrun then
      local aspect = heed_signal(trains, train, outlook, port, distance)
      if not aspect then
        break
      end
      watchful = watchful or aspect.restricting
    end
    local lined
    way, lined = motion.way_from(trains, port)
    if way.position then
      train.sees["switch " .. port.piece.name] = true
    end
    slow_for(outlook, distance, limit_on(trains, way, not lined and motion.can_spring(trains, way)))
  end
  return outlook
end

--- The limit where the train is, over its whole length.
---@param trains Trains
---@param train Train
---@return number limit
---@return boolean watchful
local function present_limit(trains, train)
  local limit, watchful = math.min(train.top, train.limit or math.huge), train.watchful
  for _, step in ipairs(train.path) do
    local way = trains.ways[step.way]
    if way and not train.overrun then
      local springs = way.position and motion.can_spring(trains, way) and trains.plant:get(way.from.piece.name .. ".sprung")
      limit = math.min(limit, limit_on(trains, way, springs))
    end
  end
  local cab = trains.cab and trains.cab(train)
  if cab then
    train.cab = cab.name
    limit, watchful = math.min(limit, not train.overrun and cab.speed or limit), watchful or cab.on_sight == true
  end
  return limit, watchful
end

---@param train Train
---@param distance number
---@return number seconds
local function time_to(train, distance)
  local square = train.speed * train.speed + 2 * train.rate * distance
  local mean = square >= 0 and (train.speed + math.sqrt(square)) / 2 or 0
  return mean > 0 and distance / mean or math.huge
end

--- Sets the rate.
---@param train Train
---@param limit number
---@param outlook Outlook
---@return number seconds until it must change
local function set_rate(train, limit, outlook)
  local speed, brake = train.speed, train.brake
  local slack = (outlook.energy - speed * speed) / (2 * brake)
  if speed < SAME_SPEED and (limit == 0 or outlook.speed == 0 and outlook.distance <= 2 * NEAR_ENOUGH) then
    train.speed, train.rate = 0.0, 0.0
    return math.huge
  elseif train.tripped then
    train.rate = -brake * EMERGENCY
    return speed / -train.rate
  elseif slack <= NEAR_ENOUGH and speed > outlook.speed + SAME_SPEED / 2 then
    local needed = outlook.distance > 0 and (speed * speed - outlook.speed ^ 2) / (2 * outlook.distance) or math.huge
    train.rate = -math.min(speed > limit + SAME_SPEED and math.max(needed, brake) or needed, brake * EMERGENCY)
    return (speed - outlook.speed) / -train.rate
  elseif speed > limit + SAME_SPEED or limit == 0 then
    train.rate = -brake
    return (speed - limit) / brake
  elseif speed < limit - SAME_SPEED and slack > NEAR_ENOUGH then
    train.rate = train.accel
    return math.min((limit - speed) / train.accel, time_to(train, slack * brake / (train.accel + brake)))
  end
  train.speed, train.rate = math.min(math.abs(speed - limit) <= SAME_SPEED and limit or speed, limit), 0.0
  return slack > NEAR_ENOUGH and time_to(train, slack) or math.huge
end

---@param trains Trains
---@param train Train
---@return number seconds until the head or the tail reaches a joint
local function time_to_joint(trains, train)
  local path = train.path
  local way = trains.ways[path[#path].way]
  local ahead = way and path[#path].start + way.from.piece.length - train.head or math.huge
  local behind = path[2] and path[2].start - (train.head - train.length) or math.huge
  return time_to(train, math.min(ahead, behind))
end

--- A signal sets the terms on which the train runs as far as the next.
---@param trains Trains
---@param train Train
---@param port Port
local function passing(trains, train, port)
  if trains.signals_at[port] then
    local aspect = aspect_at(trains, train, port)
    train.watchful, train.stopped_at, train.asked = not aspect or aspect.restricting == true, nil, nil
    train.limit = aspect and not train.overrun and speed_of(trains, aspect) or nil
  elseif port.facing and not port.facing.piece.circuit then
    train.watchful = true
  end
end

--- Whether the line behind the end of track would let a train go: nothing in the first piece, and nothing coming.
---@param trains Trains
---@param port Port
---@return boolean
local function is_line_clear(trains, port)
  local first, seen = port, {}
  while port and not seen[port] do
    local way, lined = motion.way_from(trains, port)
    for _, other in ipairs(trains.on[port.piece]) do
      if port == first or select(3, motion.span(trains, other, way)) then
        return false
      end
    end
    if not lined and not motion.can_spring(trains, way) then
      return true
    elseif trains.signals_at[way.to] then
      return not aspect_at(trains, { sees = {}, marks = {} }, way.to)
    end
    seen[port], port = true, way.to.facing
  end
  return true
end

--- Wakes the train that is first in line at an end of track.
---@param trains Trains
---@param joint string
---@param asker? Train is not woken, but told
---@return boolean is_first
function driver.call_next(trains, joint, asker)
  for _, train in ipairs(trains:state().running) do
    if train.waiting == joint then
      if not asker then
        trains:update(train)
      end
      return train == asker
    end
  end
  return false
end

--- Brings a waiting train in, as fast as it safely can be.
---@param trains Trains
---@param train Train
---@return boolean entered
---@return integer? due
local function try_to_enter(trains, train)
  local joint = train.waiting
  local port, now = trains.plan:find("joint", joint).ports[1], kernel.now()
  if train.held or not driver.call_next(trains, joint, train) then
    return false
  elseif not train.overrun then
    local aspect = not trains.signals_at[port] or aspect_at(trains, train, port)
    if not aspect then
      trains.ask_for(train, trains.signals_at[port][1])
    end
    if not aspect or not is_line_clear(trains, port) then
      return false, now + GLANCE_MS
    end
  end
  train.waiting, train.since, train.path[1] = nil, now, { way = false, start = -train.length }
  passing(trains, train, port)
  motion.enter(trains, train, port, 0.0)
  local limit, watchful = present_limit(trains, train)
  train.speed = math.min(limit, math.sqrt(math.max(0, look_ahead(trains, train, watchful).energy)))
  driver.call_next(trains, joint)
  return true
end

--- Begins or ends the stop that a standing train has come to.
---@param trains Trains
---@param train Train
---@return boolean changed
local function make_call(trains, train)
  local call, now = train.calls[1], kernel.now()
  if not train.resumes then
    train.resumes, train.held = math.max(now + (call.dwell or 0), call.depart or 0), not (call.dwell or call.depart) or nil
  end
  if train.resumes > now then
    return false
  end
  table.remove(train.calls, 1)
  train.resumes, train.reversing = nil, call.reverse
  if call.ends then
    trains:remove(train)
  end
  return true
end

---@param trains Trains
---@param train Train
---@return integer? due when to look again, if nothing that it sees changes before
function driver.drive(trains, train)
  local now = kernel.now()
  if train.waiting then
    local entered, due = try_to_enter(trains, train)
    if not entered then
      return due
    end
  end
  motion.catch_up(train)
  if motion.cross_joints(trains, train, passing) then
    return trains:remove(train)
  elseif train.wrecked then
    return nil
  elseif train.reversing and train.speed < SAME_SPEED then
    motion.turn_round(trains, train)
    train.speed, train.rate, train.reversing, train.watchful, train.asked = 0.0, 0.0, nil, true, nil
    return now
  end
  train.sees = {}
  local limit, watchful = present_limit(trains, train)
  local outlook = look_ahead(trains, train, watchful)
  local stopping = train.held or train.tripped or train.reversing or train.resumes
  local seconds = math.min(set_rate(train, stopping and 0 or limit, outlook), time_to_joint(trains, train))
  local due = seconds < 1e12 and now + math.max(1, math.ceil(seconds * 1000)) or math.maxinteger
  local standing = train.speed == 0 and train.rate == 0
  train.at_signal = standing and outlook.signal and outlook.signal_distance < AT_SIGNAL and outlook.signal.name or nil
  if standing and outlook.reason == "call" and outlook.distance <= 2 * NEAR_ENOUGH then
    due = make_call(trains, train) and now or train.resumes
  elseif outlook.glance and not stopping then
    due = math.min(due, now + GLANCE_MS)
  end
  if outlook.signal and not stopping then
    due = math.min(due, trains.ask_for(train, outlook.signal, outlook.train_ahead) or due)
  end
  due = math.min(due, train.path[1] and motion.check_ahead(trains, train) or due)
  return due < math.maxinteger and due or nil
end

return driver
