-- What the line and its trains can do: how fast a train may be going on each way, and how far and long it needs to
-- stop. Locking is designed to these figures and the safety rules judge by them, so nothing here reads either.
local Trains = require "towerman.trains"
local list = require "towerman.support.list"
local units = require "towerman.support.units"

---@class Build
---@field speed number
---@field accel number
---@field brake number
---@field length number

---@class Line
---@field trains Trains
---@field builds Build[] the plant's default train, then one for each service
---@field unposted number the line speed where the layout gives none
---@field longest_braking number anywhere
local Line = {}
Line.__index = Line

--- To be called once the script has declared all its trains.
---@param plant Plant
---@return Line
function Line.of(plant)
  local trains = Trains.of(plant)
  local line = setmetatable({ trains = trains, builds = { trains.defaults }, unposted = trains.defaults.speed }, Line)
  for _, service in ipairs(plant:list "service") do
    list.add(line, "builds", setmetatable({}, { __index = function(_, field)
      return service.build[field] or trains.defaults[field]
    end }))
  end
  -- Nothing slows a train that runs from fast track onto track with no limit.
  for _, piece in ipairs(plant.standards.speed and {} or trains.layout.pieces) do
    line.unposted = math.max(line.unposted, piece.circuit and piece.attributes.speed and units.speed(piece.attributes.speed) or 0)
  end
  line.unposted, line.longest_braking = math.max(line.unposted, plant.standards.speed or 0), 0
  for _, piece in ipairs(trains.layout.pieces) do
    for _, way in ipairs(piece.ways) do
      line.longest_braking = math.max(line.longest_braking, (line:stopping(way)))
    end
  end
  return line
end

--- The default train is taken to reach line speed, since a scenario may run a faster one; a service keeps to its own.
---@param way Way
---@param build? Build
---@return number
function Line:speed(way, build)
  local limit = self.trains.limits[way]
  if build and build ~= self.builds[1] then
    return math.min(limit or build.speed, build.speed)
  end
  return limit or self.unposted
end

--- The worst that any train on a way needs, with its service brake.
---@param way Way
---@param most? number a speed that it is known to keep to
---@return number feet
---@return integer milliseconds
function Line:stopping(way, most)
  local feet, seconds = 0, 0
  for _, build in ipairs(self.builds) do
    local speed = math.min(self:speed(way, build), most or math.huge)
    local brake = math.min(build.brake, self.trains.plant.standards.brake or build.brake)
    feet, seconds = math.max(feet, speed * speed / (2 * brake)), math.max(seconds, speed / brake)
  end
  return feet, math.ceil(seconds * 1000 - 1e-6)
end

--- The standard, in words.
---@return string
function Line:describe()
  local mph, brake = units.speed "1mph", math.min(self:extreme "brake", self.trains.plant.standards.brake or math.huge)
  return ("at line speed (%.4g mph unless posted) with brakes of %.3g mph/s"):format(self.unposted / mph, brake / mph)
end

--- The least of one figure over all the plant's trains, or with `math.max` the greatest.
---@param field "speed"|"accel"|"brake"|"length"
---@param choose? fun(a: number, b: number): number
---@return number
function Line:extreme(field, choose)
  local found = self.builds[1][field]
  for _, build in ipairs(self.builds) do
    found = (choose or math.min)(found, build[field])
  end
  return found
end

return Line
