-- A plant: its registry of named things, its modules, and its start. The other files here add its methods.
local Plan = require "towerman.plan"
local kernel = require "towerman.kernel"
local list = require "towerman.list"
local options = require "towerman.options"
local problem = require "towerman.problem"
local source = require "towerman.source"
local suggest = require "towerman.suggest"

--- Fields and methods that docs/lua.md does not list are private.
---@class Plant
---@field title string
---@field state table plain data that handlers remember
---@field first_state FirstTable|true
---@field started boolean
---@field order string
---@field imported? boolean made by another simulator, to that one's rules
---@field place Place
---@field track_plan Plan
---@field objects table<string, {list: table[], named: table<string, table>}>
---@field finishers {run: fun(), place: Place}[]
---@field deferred_place? Place the line that asked for the work being done, once the script itself has returned
---@field starters fun()[]
---@field startup? fun() replaces the first settling; the relays start held
local Plant = {}
Plant.__index = Plant

local module = { Plant = Plant }

local PARTS = {
  require "towerman.plant.wiring",
  require "towerman.plant.running",
  require "towerman.scenario.commands",
  require "towerman.plant.field",
  require "towerman.plant.controls",
  require "towerman.scenario.verbs",
  require "towerman.scenario.faults",
  require "towerman.safety.declaring",
  require "towerman.snapshot.verbs",
}
for _, part in ipairs(PARTS) do
  for name, method in pairs(part.methods or {}) do
    Plant[name] = method
  end
end

local ORDERS = list.set { "together", "queued", "shuffled" }

--- A sandbox has one kernel, and so one plant.
---@type Plant?
module.current = nil

---@param title string
---@param given? {order: string}
---@return Plant
function module.new(title, given)
  local chosen = options.merge(given, { order = "together" }, "a plant")
  if type(title) ~= "string" then
    problem.raise(nil, 'a plant needs a title: require("towerman").plant "Name"')
  elseif module.current then
    problem.raise(nil, "a script makes one plant, and %s made it already", problem.where(module.current.place))
  elseif not ORDERS[chosen.order] then
    problem.raise(nil, "the order is together, queued or shuffled, not %s", tostring(chosen.order))
  end
  local plant = { title = title, state = {}, order = chosen.order, started = false, place = source.caller(1) }
  plant.track_plan, plant.objects, plant.finishers, plant.starters = Plan.new(), {}, {}, {}
  module.current = setmetatable(plant, Plant)
  for _, part in ipairs(PARTS) do
    part.prepare(plant)
  end
  return plant
end

---@param what string
function Plant:check_loading(what)
  if type(self) ~= "table" or self.started then
    problem.raise(nil, "%s is for load time: the plant is running now", what)
  end
end

---@param text string
function Plant:layout(text)
  if getmetatable(self) ~= Plant or type(text) ~= "string" then
    problem.raise(nil, "write plant:layout [[ ... ]], with a colon and a string")
  end
  self:check_loading "plant:layout"
  self.track_plan:read(source.origin_in_lua(text, source.caller(1)))
end

--- The finished track plan. No layout can be added after this.
---@return Plan
function Plant:plan()
  self.track_plan:seal(source.user_place() or self.place)
  return self.track_plan
end

--- Runs a module: the user's own from beside the plant, or the library's.
---@param name string
---@param given? table
---@return any
function Plant:use(name, given)
  if getmetatable(self) ~= Plant or type(name) ~= "string" then
    problem.raise(nil, 'write plant:use "name", with a colon and a string')
  end
  self:check_loading "plant:use"
  if given ~= nil and type(given) ~= "table" then
    problem.raise(nil, "%s takes its options in a table, not a %s", name, type(given))
  end
  local install = require("towerman.environment").module(name)
  if type(install) ~= "function" then
    problem.raise(nil, "module %s must return a function(plant, options)", name)
  end
  return (install(self, given or {}))
end

--- Makes something known by name, as a `kind` that verbs can have slots for.
---@generic T: {name: string}
---@param kind string
---@param object T
---@return T
function Plant:register(kind, object)
  problem.check_type(kind, "string", "plant:register's kind")
  local objects = self.objects[kind] or { list = {}, named = {} }
  self.objects[kind] = objects
  if type(object) ~= "table" or type(object.name) ~= "string" then
    problem.raise(nil, "a %s needs a name", kind)
  elseif objects.named[object.name:lower()] then
    problem.raise(nil, "%s %s is defined twice", kind, object.name)
  end
  objects.named[object.name:lower()] = object
  list.add(objects, "list", object)
  return object
end

---@param kind string
---@param name string
---@return any
function Plant:find(kind, name)
  return self.objects[kind] and self.objects[kind].named[tostring(name):lower()]
end

---@param kind string
---@return any[] objects in the order registered
function Plant:list(kind)
  return self.objects[kind] and self.objects[kind].list or {}
end

---@param kind string
---@param name string
---@return string
function Plant:not_found(kind, name)
  local names = list.names(self:list(kind))
  return ("there is no %s %s%s"):format(kind, name, names[1] and suggest(name, names) or ": this plant has none")
end

--- Like `find`, but an unknown name is an error.
---@param kind string
---@param name string|integer
---@return any
function Plant:object(kind, name)
  return self:find(kind, tostring(name)) or problem.raise(nil, "%s", self:not_found(kind, tostring(name)))
end

--- Runs `finish` once the script has returned, while circuits can still be added.
---@param finish fun()
function Plant:finally(finish)
  self:check_loading "plant:finally"
  problem.check_type(finish, "function", "plant:finally")
  list.add(self, "finishers", { run = finish, place = source.user_place() or self.deferred_place or self.place })
end

--- Runs `begin` at time 0, once the plant has settled.
---@param begin fun()
function Plant:on_start(begin)
  self:check_loading "plant:on_start"
  problem.check_type(begin, "function", "plant:on_start")
  list.add(self, "starters", begin)
end

--- Ends the wiring.
function Plant:finish()
  local plan = self:plan()
  for _, finisher in ipairs(self.finishers) do
    self.deferred_place = finisher.place
    finisher.run()
  end
  if plan.pieces[1] then
    require("towerman.trains").of(self)
  end
  plan:check_attributes()
  self:finish_wiring()
  self.deferred_place = nil
end

function Plant:start()
  self.order, self.started = kernel.start(self.order, self.startup ~= nil), true
  if self.startup then
    self.startup()
  end
  self:start_running()
  self.first_state = require("towerman.snapshot.state").survey(self.state)
end

return module
