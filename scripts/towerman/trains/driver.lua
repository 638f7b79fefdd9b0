-- The driver: carries out orders and calls, and says when to look ahead again.
-- A train moves at a steady rate between such looks, so it costs nothing in between.
local alarms = require "towerman.trains.alarms"
local devices = require "towerman.plant.devices"
local entry = require "towerman.trains.entry"
local kernel = require "towerman.kernel"
local lateness = require "towerman.trains.lateness"
local list = require "towerman.support.list"
local lookout = require "towerman.trains.lookout"
local motion = require "towerman.trains.motion"
local throttle = require "towerman.trains.throttle"
local towerman = require "towerman.trains.towerman"

local driver = {}

local GLANCE_MS = 3000
local NEVER = math.maxinteger

---@param trains Trains
---@param train Train
---@return number seconds until the head or the tail reaches a joint
local function time_to_joint(trains, train)
  local path = train.path
  local way = trains.ways[path[#path].way]
  local ahead = way and path[#path].start + way.from.piece.length - train.head or math.huge
  local behind = path[2] and path[2].start - (train.head - train.length) or math.huge
  return throttle.time_to(train, ahead < behind and ahead or behind)
end

--- A signal sets the terms on which the train runs as far as the next.
---@param trains Trains
---@param train Train
---@param signal Signal
---@param aspect Aspect?
local function take_aspect(trains, train, signal, aspect)
  train.watchful, train.stopped_at, train.asked = not aspect or aspect.restricting == true, nil, nil
  train.bound_for = train.bound_for ~= signal.name and train.bound_for or nil
  train.passed_by_order, train.may_pass = train.may_pass == signal.name or nil, nil
  train.limit = aspect and lookout.speed_of(trains, aspect)
end

---@param trains Trains
---@param train Train
---@param signals Signal[] at one place, none of which this train may pass
local function pass_at_stop(trains, train, signals)
  local name = signals[1].name
  if not train.overrun and trains:state().vanish then
    train.vanishing = true
    return
  elseif not train.overrun then
    trains:trip(train, ("passing signal %s at stop"):format(name))
  end
  if not list.filter(signals, function(signal)
    return devices.proceed_aspect(trains.plant, signal)
  end)[1] then
    alarms.raise(trains, name, ("train %s has passed signal %s at stop"):format(train.name, name))
  end
end

---@param trains Trains
---@param train Train
---@param port Port
local function passing(trains, train, port)
  local left = train.calls[1] and trains.ways[train.path[#train.path].way]
  if left and lookout.ends_call(train, left) then
    -- It was told too late to stop there, and its later calls must not wait behind this one.
    table.remove(train.calls, 1)
  end
  if trains.signals_at[port] then
    local aspect = lookout.aspect_at(trains, train, port)
    take_aspect(trains, train, trains.signals_at[port][1], aspect)
    if not aspect then
      pass_at_stop(trains, train, trains.signals_at[port])
    end
  elseif port.facing and not port.facing.piece.circuit then
    train.watchful = true
  end
end

--- Ends the call that a train is making, if it is making one.
---@param trains Trains
---@param train Train
function driver.end_call(trains, train)
  local call = train.resumes and train.calls[1]
  if call then
    train.resumes, train.reversing = nil, train.reversing or towerman.turns_back(trains, train)
    table.remove(train.calls, 1)
    if call.forms then
      trains:rename(train, call.forms)
    elseif call.ends then
      trains:remove(train)
    end
  end
end

---@param trains Trains
---@param train Train
---@param now integer
local function begin_call(trains, train, now)
  local call = train.calls[1]
  if call.arrive then
    lateness.note(trains, train, call.place or list.keys(call.tracks)[1], call.arrive)
  end
  train.resumes = math.max(now + (call.dwell or 0), call.depart or 0)
  train.held = train.held or not (call.dwell or call.depart) or nil
end

--- The foremost signal that stands beside a train and faces its way.
---@param trains Trains
---@param train Train
---@return string?
local function signal_beside(trains, train)
  for index = #train.path, 2, -1 do
    local way = trains.ways[train.path[index].way]
    if way and trains.signals_at[way.from] then
      return trains.signals_at[way.from][1].name
    end
  end
end

--- A train that has reversed across a signal has no authority until that clears, or it is told to pass.
---@param trains Trains
---@param train Train
---@return Signal? signal that it still waits for
local function await_authority(trains, train)
  local placed = not train.overrun and trains.layout:find("signal", train.astride)
  local signals = placed and trains.signals_at[placed.port]
  local aspect = signals and lookout.aspect_at(trains, train, placed.port)
  if signals and not aspect then
    return signals[1]
  elseif aspect then
    take_aspect(trains, train, signals[1], aspect)
  end
  train.astride, train.watchful = nil, true
end

--- Sets the rate for what is ahead.
---@param trains Trains
---@param train Train
---@param now integer
---@return integer due
local function plan_move(trains, train, now)
  local sees = train.sees
  for tag in next, sees do
    sees[tag] = nil
  end
  local awaited = train.astride and await_authority(trains, train)
  local limit, watchful = lookout.present_limit(trains, train)
  local outlook = lookout.ahead(trains, train, watchful)
  local stopping = train.held or train.tripped or train.reversing or train.resumes
  if awaited then
    limit, outlook.signal, outlook.signal_distance, outlook.train_ahead = 0, awaited, 0, false
  end
  local seconds, to_joint = throttle.set(train, stopping and 0 or limit, outlook), time_to_joint(trains, train)
  seconds = to_joint < seconds and to_joint or seconds
  local due = seconds < 1e12 and now + (seconds > 0.001 and math.ceil(seconds * 1000 - 1e-6) or 1) or NEVER
  local standing, signal = train.speed == 0 and train.rate == 0, outlook.signal
  train.at_signal = standing and signal and outlook.signal_distance < lookout.AT_SIGNAL and signal.name or nil
  if standing and outlook.is_call and outlook.distance <= throttle.NEAR_ENOUGH and not train.resumes then
    begin_call(trains, train, now)
  elseif outlook.glance and not stopping then
    due = math.min(due, now + GLANCE_MS)
    if standing and outlook.facing then
      towerman.notice_facing(trains, train, outlook.facing)
    end
  end
  if signal and not stopping then
    due = math.min(due, towerman.ask_for(trains, train, signal, outlook.train_ahead) or due)
  end
  local collision = motion.check_ahead(trains, train)
  return train.resumes or collision and collision < due and collision or due
end

---@param trains Trains
---@param train Train
---@return integer? due when to look again, if nothing that it sees changes before
function driver.drive(trains, train)
  local now = kernel.now()
  if train.waiting then
    if train.held or entry.first_in_line(trains, train.waiting) ~= train then
      return nil
    elseif not entry.admit(trains, train, passing) then
      return now + GLANCE_MS
    end
  end
  motion.catch_up(train, now)
  if motion.cross_joints(trains, train, passing) then
    if train.due_out then
      lateness.note(trains, train, train.due_out.place, train.due_out.time)
    end
    return trains:remove(train)
  end
  -- Each turn after the first uses up a call.
  while not train.wrecked do
    if train.resumes and train.resumes <= now then
      driver.end_call(trains, train)
      if not train.path[1] then
        return nil
      end
    end
    if train.reversing and train.speed < lookout.STANDING then
      motion.turn_round(trains, train)
      train.bound_for, train.astride, train.may_pass = nil, signal_beside(trains, train), nil
      train.speed, train.rate, train.reversing, train.watchful, train.asked, train.stopped_at = 0.0, 0.0, nil, true, nil, nil
    end
    local due = plan_move(trains, train, now)
    if due > now then
      return due < NEVER and due or nil
    end
  end
end

return driver
