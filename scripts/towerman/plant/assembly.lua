-- Putting a plant together: its layout, its modules, and the work that they leave for later.
local list = require "towerman.support.list"
local phase = require "towerman.plant.phase"
local problem = require "towerman.support.problem"
local source = require "towerman.support.source"

local assembly = {}

---@param plant Plant
---@param text string
function assembly.layout(plant, text)
  if type(plant) ~= "table" or type(text) ~= "string" then
    problem.raise(nil, "write plant:layout [[ ... ]], with a colon and a string")
  end
  phase.check_loading(plant, "plant:layout")
  plant.track_layout:read(source.origin_in_lua(text, source.caller(1)))
end

--- The finished track plan. No layout can be added after this.
---@param plant Plant
---@return Layout
function assembly.plan(plant)
  plant.track_layout:seal(source.user_place() or plant.place)
  return plant.track_layout
end

--- Runs a module: the user's own from beside the plant, or the library's.
---@param plant Plant
---@param name string
---@param given? table
---@return any
function assembly.use(plant, name, given)
  if type(plant) ~= "table" or type(name) ~= "string" then
    problem.raise(nil, 'write plant:use "name", with a colon and a string')
  end
  phase.check_loading(plant, "plant:use")
  if given ~= nil and type(given) ~= "table" then
    problem.raise(nil, "%s takes its options in a table, not a %s", name, type(given))
  end
  local install = plant.find_module(name)
  if type(install) ~= "function" then
    problem.raise(nil, "module %s must return a function(plant, options)", name)
  end
  return (install(plant, given or {}))
end

--- Runs `finish` once the script has returned, while circuits can still be added.
---@param plant Plant
---@param finish fun()
function assembly.finally(plant, finish)
  phase.check_loading(plant, "plant:finally")
  problem.check_type(finish, "function", "plant:finally")
  list.add(plant, "finishers", { run = finish, place = source.user_place() or plant.deferred_place or plant.place })
end

--- Runs `begin` at time 0, once the plant has settled.
---@param plant Plant
---@param begin fun()
function assembly.on_start(plant, begin)
  phase.check_loading(plant, "plant:on_start")
  problem.check_type(begin, "function", "plant:on_start")
  list.add(plant, "starters", begin)
end

return assembly
