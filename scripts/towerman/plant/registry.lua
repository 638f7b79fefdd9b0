-- A plant's named things: signals, switches, controls, and whatever kinds modules add.
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local suggest = require "towerman.support.suggest"

local registry = {}

--- Makes something known by name, as a `kind` that verbs can have slots for.
---@generic T: {name: string}
---@param plant Plant
---@param kind string
---@param object T
---@return T
function registry.register(plant, kind, object)
  problem.check_type(kind, "string", "plant:register's kind")
  local objects = plant.objects[kind] or { list = {}, named = {} }
  plant.objects[kind] = objects
  if type(object) ~= "table" or type(object.name) ~= "string" then
    problem.raise(nil, "a %s needs a name", kind)
  elseif objects.named[object.name:lower()] then
    problem.raise(nil, "%s %s is defined twice", kind, object.name)
  end
  objects.named[object.name:lower()] = object
  list.add(objects, "list", object)
  return object
end

---@param plant Plant
---@param kind string
---@param name string
---@return any
function registry.find(plant, kind, name)
  return plant.objects[kind] and plant.objects[kind].named[tostring(name):lower()]
end

---@param plant Plant
---@param kind string
---@return any[] objects in the order registered
function registry.list(plant, kind)
  return plant.objects[kind] and plant.objects[kind].list or {}
end

---@param plant Plant
---@param kind string
---@param name string
---@return string
function registry.not_found(plant, kind, name)
  local names = list.names(plant:list(kind))
  return ("there is no %s %s%s"):format(kind, name, names[1] and suggest(name, names) or ": this plant has none")
end

--- Like `find`, but an unknown name is an error.
---@param plant Plant
---@param kind string
---@param name string|integer
---@return any
function registry.object(plant, kind, name)
  return plant:find(kind, tostring(name)) or problem.raise(nil, "%s", registry.not_found(plant, kind, tostring(name)))
end

return registry
