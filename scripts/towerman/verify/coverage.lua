-- Which relays a scenario moves.
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local places = require "towerman.plant.places"
local problem = require "towerman.support.problem"

local coverage = {}

local moved = {}

---@param plant Plant
function coverage.begin(plant)
  for id in definitions.each_id() do
    kernel.watch(id)
  end
  list.add(plant, "observers", function(id)
    moved[id] = true
  end)
end

---@return integer[] ids
function coverage.moved()
  return list.keys(moved)
end

---@param plant Plant
---@param seen table<integer, true> ids that some scenario moved
---@return string[] lines
function coverage.report(plant, seen)
  local lines, count = {}, 0
  for id in definitions.each_id() do
    if kernel.definition(id) == "relay" and plant.layers[id] ~= "rule" then
      count = count + 1
      local where = not seen[id] and problem.where(places.place_of(plant, id))
      lines[#lines + 1] = where and ("%s: %s never moved"):format(where, kernel.name(id)) or nil
    end
  end
  lines[#lines + 1] = ("%s: %d of %s moved"):format(plant.title, count - #lines, list.count(count, "relay"))
  return lines
end

return coverage
