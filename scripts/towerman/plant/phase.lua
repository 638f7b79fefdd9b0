-- A plant is loading until it starts, and then running. Most calls make sense in only one of the two.
local problem = require "towerman.support.problem"

local phase = {}

---@param plant Plant
---@param what string
function phase.check_loading(plant, what)
  if type(plant) ~= "table" or plant.started then
    problem.raise(nil, "%s is for load time: the plant is running now", what)
  end
end

---@param plant Plant
function phase.check_running(plant)
  if not plant.started then
    problem.raise(nil, "the plant is not running yet: do this in plant:on_start, a handler or a verb")
  end
end

return phase
