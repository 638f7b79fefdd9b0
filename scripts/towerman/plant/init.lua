-- A plant: its public methods, and its life from being made to being started.
local Layout = require "towerman.track.layout"
local assembly = require "towerman.plant.assembly"
local commands = require "towerman.plant.scenario.commands"
local controls = require "towerman.plant.controls"
local declarations = require "towerman.plant.declarations"
local definitions = require "towerman.plant.definitions"
local devices = require "towerman.plant.devices"
local faults = require "towerman.plant.scenario.faults"
local incidents = require "towerman.plant.scenario.incidents"
local instructions = require "towerman.plant.instructions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"
local registry = require "towerman.plant.registry"
local running = require "towerman.plant.running"
local snapshot_verbs = require "towerman.plant.snapshot.verbs"
local source = require "towerman.support.source"
local verbs = require "towerman.plant.scenario.verbs"
local wiring = require "towerman.plant.wiring"

--- Fields and methods that docs/reference/lua.md does not list are private.
---@class Plant
---@field title string
---@field state table plain data that handlers remember
---@field first_state FirstTable|true
---@field started boolean
---@field order string
---@field imported? boolean made by another simulator, to that one's rules
---@field place Place
---@field track_layout Layout
---@field objects table<string, {list: table[], named: table<string, table>}>
---@field finishers {run: fun(), place: Place}[]
---@field deferred_place? Place the line that asked for the work being done, once the script itself has returned
---@field starters fun()[]
---@field startup? fun() replaces the first settling; the relays start held
---@field find_module fun(name: string): any for plant:use

--- Every public method of a plant, as docs/reference/lua.md describes them. All else about a plant is private.
local Plant = {
  -- The layout, and modules
  layout = assembly.layout,
  plan = assembly.plan,
  formerly = snapshot_verbs.formerly,
  use = assembly.use,
  finally = assembly.finally,

  -- Wiring
  circuits = wiring.circuits,
  input = wiring.input,
  track = wiring.track,
  relay = wiring.relay,
  never = wiring.never,
  layer = wiring.layer,
  restrict = wiring.restrict,
  feed = wiring.feed,
  rewire = wiring.rewire,
  gloss = wiring.gloss,
  reads = wiring.reads,
  has = definitions.has,

  -- Field devices and controls
  signal = devices.signal,
  switch_machine = devices.switch_machine,
  hand_switch = devices.hand_switch,
  lever = controls.lever,
  control = controls.control,
  instructions = instructions.add,

  -- What the safety rules are told
  design = declarations.design,
  depart = declarations.depart,
  guard_bridge = declarations.guard_bridge,
  guard_traffic = declarations.guard_traffic,

  -- Acting and asking
  get = running.get,
  set = running.set,
  pulse = running.pulse,
  occupy = running.occupy,
  vacate = running.vacate,
  force = running.force,
  operate = controls.operate,
  together = running.together,
  wait = running.wait,
  now = running.now,
  aspect = devices.aspect,
  position = devices.position,
  command = commands.command,
  say = commands.say,

  -- Handlers
  on_start = assembly.on_start,
  on = running.on,
  handler = running.handler,
  after = running.after,
  on_restore = snapshot_verbs.on_restore,

  -- Verbs, conditions and named things
  verb = commands.verb,
  condition = commands.condition,
  register = registry.register,
  find = registry.find,
  object = registry.object,
  list = registry.list,
}
Plant.__index = Plant

local plants = { Plant = Plant }

local PARTS = {
  wiring, running, commands, devices, controls, instructions, verbs, incidents, faults, declarations, snapshot_verbs,
}

--- What the layers above give every new plant.
---@type fun(plant: Plant)[]
plants.attachments = {}

local ORDERS = list.set { "together", "queued", "shuffled" }

--- A sandbox has one kernel, and so one plant.
---@type Plant?
plants.current = nil

---@param title string
---@param given? {order: string}
---@return Plant
function plants.new(title, given)
  local chosen = options.merge(given, { order = "together" }, "a plant")
  if type(title) ~= "string" then
    problem.raise(nil, 'a plant needs a title: require("towerman").plant "Name"')
  elseif plants.current then
    problem.raise(nil, "a script makes one plant, and %s made it already", problem.where(plants.current.place))
  elseif not ORDERS[chosen.order] then
    problem.raise(nil, "the order is together, queued or shuffled, not %s", tostring(chosen.order))
  end
  local plant = { title = title, state = {}, order = chosen.order, started = false, place = source.caller(1) }
  plant.track_layout, plant.objects, plant.finishers, plant.starters = Layout.new(), {}, {}, {}
  plants.current = setmetatable(plant, Plant)
  for _, part in ipairs(PARTS) do
    part.prepare(plant)
  end
  for _, attach in ipairs(plants.attachments) do
    attach(plant)
  end
  return plant
end

--- Ends the wiring.
---@param plant Plant
---@param last fun() runs after the work that modules have left for the end
function plants.finish(plant, last)
  local layout = plant:plan()
  for _, finisher in ipairs(plant.finishers) do
    plant.deferred_place = finisher.place
    finisher.run()
  end
  last()
  layout:check_attributes()
  wiring.finish_wiring(plant)
  plant.deferred_place = nil
end

---@param plant Plant
function plants.start(plant)
  plant.order, plant.started = kernel.start(plant.order, plant.startup ~= nil), true
  if plant.startup then
    plant.startup()
  end
  running.start_running(plant)
  plant.first_state = require("towerman.plant.snapshot.state").survey(plant.state)
end

return plants
