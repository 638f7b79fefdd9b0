-- What a host asks of a plant by name: its signals, switches, tracks and controls, and snapshots.
-- The numbers here are those of towerman.h. Every function takes the plant first.
local devices = require "towerman.plant.devices"
local inventory = require "towerman.plant.inventory"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"

local by_name = {}

local THINGS = { [0] = "signals", "switches", "tracks", "controls" }
local POSITIONS = { [0] = "none", "normal", "reverse", none = 0, moving = 0, normal = 1, reverse = 2 }
local LAST_TIME = math.maxinteger // 2

--- C hands these strings out, so they must never be collected.
local kept = {}

---@param text string?
---@return string?
local function lasting(text)
  if text and not kept[text] then
    kept[text] = text
  end
  return kept[text]
end

by_name.lasting, by_name.POSITIONS = lasting, POSITIONS

---@param plant Plant
---@param kind integer
---@return string[]
local function things(plant, kind)
  return inventory(plant)[THINGS[kind]] or problem.raise(nil, "%d is not a kind of thing", kind)
end

---@param plant Plant
---@param kind integer
---@return integer
function by_name.count(plant, kind)
  return #things(plant, kind)
end

---@param plant Plant
---@param kind integer
---@param index integer from 0
---@return string?
function by_name.name(plant, kind, index)
  return lasting(things(plant, kind)[index + 1])
end

---@param plant Plant
---@param name string
---@return string
function by_name.aspect(plant, name)
  return lasting(plant:aspect(name))
end

---@param plant Plant
---@param name string
---@return boolean
function by_name.proceed(plant, name)
  return devices.proceed_aspect(plant, plant:object("signal", name)) ~= nil
end

---@param plant Plant
---@param name string
---@return integer
function by_name.position(plant, name)
  local position = plant:position(name)
  return kernel.halted() and 0 or POSITIONS[position]
end

--- A halted plant calls nothing.
---@param plant Plant
---@param name string
---@return integer
function by_name.call(plant, name)
  local calls = plant:object("switch", name).calls
  local normal, reverse = calls and plant:get(calls.normal), calls and plant:get(calls.reverse)
  return (normal == reverse or kernel.halted()) and 0 or normal and 1 or 2
end

---@param plant Plant
---@param name string
---@return boolean
function by_name.free(plant, name)
  return not (plant:get(plant:object("switch", name).locked) or kernel.halted())
end

---@param plant Plant
---@param name string
---@return {name: string, position: string, call: string, locked: boolean}
function by_name.switch(plant, name)
  local position, call = POSITIONS[by_name.position(plant, name)], POSITIONS[by_name.call(plant, name)]
  return { name = plant:object("switch", name).name, position = position, call = call, locked = not by_name.free(plant, name) }
end

for _, action in ipairs { "set", "occupy", "force" } do
  by_name[action] = function(plant, name, state)
    plant[action](plant, name, state)
    running.raise_failure(plant)
  end
end

---@param plant Plant
---@param milliseconds number
function by_name.advance(plant, milliseconds)
  local whole = math.tointeger(milliseconds)
  if not whole or whole < 0 or whole > LAST_TIME - kernel.now() then
    problem.raise(nil, "time advances by whole milliseconds, not below zero and not too far")
  end
  running.advance_to(plant, kernel.now() + whole)
  running.raise_failure(plant)
end

by_name.now = kernel.now

---@param plant Plant
---@return integer?
function by_name.next_due(plant)
  return not kernel.halted() and running.next_due(plant) or nil
end

--- A lever's name reports all its ends, and an end's name that one.
---@param plant Plant
---@param name string
---@param position integer|string
function by_name.report(plant, name, position)
  local switch, side = plant:object("switch", name), POSITIONS[type(position) == "string" and POSITIONS[position] or position]
  if not switch.reported then
    problem.raise(nil, "switch %s is worked by the plant: only a host that owns the field reports it", switch.name)
  elseif type(side) ~= "string" then
    problem.raise(nil, "a switch is reported normal, reverse or none")
  end
  running.check_status(plant, kernel.halted() and problem.HALTED or problem.OK)
  plant:together(function()
    for _, points in ipairs(switch.alias and { plant:object("points", name) } or switch.points) do
      plant:set(points.normal[1], side == "normal")
      plant:set(points.reverse[1], side == "reverse")
    end
  end)
  running.raise_failure(plant)
end

---@param plant Plant
---@param name string such as "knob 2R"
---@return Control
local function control_named(plant, name)
  local kind, own = tostring(name):match "^%s*(.-)%s+(%S+)%s*$"
  local control = kind and plant:object(kind:lower(), own)
  return control and control.act and control or problem.raise(nil, "'%s' is not a control's kind and name", tostring(name))
end

---@param plant Plant
---@param name string
---@param index integer from 0
---@return string?
function by_name.action(plant, name, index)
  return lasting(control_named(plant, name).actions[index + 1])
end

---@param plant Plant
---@param name string
---@return string?
function by_name.control_position(plant, name)
  local control = control_named(plant, name)
  return lasting(control.position and control.position())
end

---@param plant Plant
---@param name string
---@param action string
function by_name.operate(plant, name, action)
  local control = control_named(plant, name)
  running.check_status(plant, kernel.halted() and problem.HALTED or problem.OK)
  local refusal = plant:operate(control.kind, control.name, action:lower())
  running.raise_failure(plant)
  if refusal then
    error(problem.failure(nil, "%s %s does not move: %s", control.kind, control.name, refusal))
  end
end

--- The state of every signal, switch, track and control.
---@param plant Plant
---@return table<string, table[]>
function by_name.survey(plant)
  local names = inventory(plant)
  return {
    signals = list.map(names.signals, function(name)
      return { name = name, aspect = plant:aspect(name), proceed = by_name.proceed(plant, name) }
    end),
    switches = list.map(names.switches, function(name)
      return by_name.switch(plant, name)
    end),
    tracks = list.map(names.tracks, function(name)
      return { name = name, occupied = not by_name.get(plant, name) }
    end),
    controls = list.map(names.controls, function(name)
      return { name = name, actions = control_named(plant, name).actions, position = by_name.control_position(plant, name) }
    end),
  }
end

---@param plant Plant
---@param name string a name, or any circuit
---@return boolean
function by_name.get(plant, name)
  return plant:get(name) and not kernel.halted()
end

local saved

---@param plant Plant
---@return string bytes that last until the next save
function by_name.save(plant)
  saved = require("towerman.plant.snapshot").save(plant)
  return saved
end

---@param plant Plant
---@param bytes string
---@return boolean exact
function by_name.restore(plant, bytes)
  return require("towerman.plant.snapshot").restore(plant, bytes, "the snapshot")
end

---@param plant Plant
---@param file string
function by_name.save_file(plant, file)
  require("towerman.plant.snapshot").save_file(plant, file)
end

---@param plant Plant
---@param file string
---@return boolean exact
function by_name.restore_file(plant, file)
  return require("towerman.plant.snapshot").restore_file(plant, file)
end

return by_name
