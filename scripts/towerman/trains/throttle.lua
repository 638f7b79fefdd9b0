-- Power and brake: the steady rate that keeps a train within its limit and short of what is ahead.
local lookout = require "towerman.trains.lookout"

local throttle = { NEAR_ENOUGH = 1 } -- feet

local ON_CURVE = throttle.NEAR_ENOUGH / 2
local SAME_SPEED = lookout.STANDING
local EMERGENCY = 1.5 -- times the service brake
local NEVER = math.huge

---@param train Train
---@param distance number
---@return number seconds
function throttle.time_to(train, distance)
  local speed, rate = train.speed, train.rate
  if rate == 0 then
    return speed > 0 and distance / speed or NEVER
  elseif distance <= 0 then
    return 0
  end
  local square = speed * speed + 2 * rate * distance
  return square >= 0 and square < NEVER and 2 * distance / (speed + math.sqrt(square)) or NEVER
end

--- Eases the rate so that the change ends on a whole millisecond, and so never overshoots.
---@param train Train
---@param speed number
---@param rate number above zero
---@return number seconds
local function change_to(train, speed, rate)
  local seconds = math.max(1, math.ceil(math.abs(speed - train.speed) / rate * 1000 - 1e-6)) / 1000
  train.rate = (speed - train.speed) / seconds
  return seconds
end

--- Sets the rate.
---@param train Train
---@param limit number
---@param outlook Outlook
---@return number seconds until it must change
function throttle.set(train, limit, outlook)
  local speed, brake = train.speed, train.brake
  local slack = (outlook.energy - speed * speed) / (2 * brake)
  if speed < SAME_SPEED and (limit == 0 or outlook.speed == 0 and outlook.distance <= throttle.NEAR_ENOUGH) then
    train.speed, train.rate = 0.0, 0.0
    return NEVER
  elseif train.tripped then
    return change_to(train, 0, brake * EMERGENCY)
  end
  local too_fast = speed > limit + SAME_SPEED or limit == 0
  if slack <= ON_CURVE and speed > outlook.speed + SAME_SPEED / 2 then
    local needed = outlook.distance > 0 and (speed * speed - outlook.speed ^ 2) / (2 * outlook.distance) or NEVER
    return change_to(train, outlook.speed, math.min(too_fast and math.max(needed, brake) or needed, brake * EMERGENCY))
  elseif too_fast then
    return change_to(train, limit, brake)
  elseif speed < limit - SAME_SPEED and slack > ON_CURVE then
    return math.min(change_to(train, limit, train.accel), throttle.time_to(train, slack * brake / (train.accel + brake)))
  elseif speed < limit - SAME_SPEED and speed < outlook.speed - SAME_SPEED then
    return change_to(train, math.min(limit, outlook.speed), train.accel)
  end
  train.speed, train.rate = speed >= limit - SAME_SPEED and limit or speed, 0.0
  return slack > ON_CURVE and throttle.time_to(train, slack) or NEVER
end

return throttle
