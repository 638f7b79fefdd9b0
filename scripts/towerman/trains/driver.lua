-- The driver: carries out orders and calls, and says when to look ahead again.
-- A train moves at a steady rate between such looks, so it costs nothing in between.
local entry = require "towerman.trains.entry"
local kernel = require "towerman.kernel"
local lookout = require "towerman.trains.lookout"
local motion = require "towerman.trains.motion"
local throttle = require "towerman.trains.throttle"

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
---@param port Port
local function passing(trains, train, port)
  local left = train.calls[1] and trains.ways[train.path[#train.path].way]
  if left and lookout.ends_call(train, left) then
    -- It was told too late to stop there, and its later calls must not wait behind this one.
    table.remove(train.calls, 1)
  end
  if trains.signals_at[port] then
    local aspect = lookout.aspect_at(trains, train, port)
    train.watchful, train.stopped_at, train.asked = not aspect or aspect.restricting == true, nil, nil
    train.bound_for = train.bound_for ~= trains.signals_at[port][1].name and train.bound_for or nil
    train.passed_by_order, train.may_pass = train.may_pass == trains.signals_at[port][1].name or nil, nil
    train.limit = aspect and lookout.speed_of(trains, aspect)
    if not aspect and not train.overrun and trains:state().vanish then
      train.vanishing = true
    elseif not aspect and not train.overrun then
      trains:trip(train, ("passing signal %s at stop"):format(trains.signals_at[port][1].name))
    end
  elseif port.facing and not port.facing.piece.circuit then
    train.watchful = true
  end
end

--- Ends the call that a train is making, if it is making one.
---@param trains Trains
---@param train Train
function driver.end_call(trains, train)
  local call = train.resumes and table.remove(train.calls, 1)
  if call then
    train.resumes, train.reversing = nil, train.reversing or call.reverse
    if call.ends then
      trains:remove(train)
    end
  end
end

---@param train Train
---@param now integer
local function begin_call(train, now)
  local call = train.calls[1]
  train.resumes = math.max(now + (call.dwell or 0), call.depart or 0)
  train.held = train.held or not (call.dwell or call.depart) or nil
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
  local limit, watchful = lookout.present_limit(trains, train)
  local outlook = lookout.ahead(trains, train, watchful)
  local stopping = train.held or train.tripped or train.reversing or train.resumes
  local seconds, to_joint = throttle.set(train, stopping and 0 or limit, outlook), time_to_joint(trains, train)
  seconds = to_joint < seconds and to_joint or seconds
  local due = seconds < 1e12 and now + (seconds > 0.001 and math.ceil(seconds * 1000 - 1e-6) or 1) or NEVER
  local standing, signal = train.speed == 0 and train.rate == 0, outlook.signal
  train.at_signal = standing and signal and outlook.signal_distance < lookout.AT_SIGNAL and signal.name or nil
  if standing and outlook.is_call and outlook.distance <= throttle.NEAR_ENOUGH and not train.resumes then
    begin_call(train, now)
  elseif outlook.glance and not stopping then
    due = math.min(due, now + GLANCE_MS)
  end
  if signal and not stopping then
    due = math.min(due, trains.ask_for(train, signal, outlook.train_ahead) or due)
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
      train.bound_for = nil
      train.speed, train.rate, train.reversing, train.watchful, train.asked, train.stopped_at = 0.0, 0.0, nil, true, nil, nil
    end
    local due = plan_move(trains, train, now)
    if due > now then
      return due < NEVER and due or nil
    end
  end
end

return driver
