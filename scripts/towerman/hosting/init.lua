-- What a host asks of a plant by name: its signals, switches, tracks and controls, and snapshots.
-- The numbers here are those of towerman.h. Every function takes the plant first.
local kernel = require "towerman.kernel"
local list = require "towerman.list"
local problem = require "towerman.problem"

local hosting = {}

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

hosting.lasting, hosting.POSITIONS = lasting, POSITIONS

local listed

--- The names of each kind of thing. A control's name has its kind first: "knob 2R".
---@param plant Plant
---@return table<string, string[]>
function hosting.list(plant)
  if not listed then
    listed = { signals = list.names(plant:list "signal"), tracks = {} }
    listed.switches = list.map(plant:list "switch", function(switch)
      return not switch.alias and switch.name or nil
    end)
    listed.controls = list.map(plant:controls(), function(control)
      return control.kind .. " " .. control.name
    end)
    for id in plant:each_id() do
      listed.tracks[#listed.tracks + 1] = kernel.definition(id) == "track" and kernel.name(id) or nil
    end
  end
  return listed
end

---@param plant Plant
---@param kind integer
---@return string[]
local function things(plant, kind)
  return hosting.list(plant)[THINGS[kind]] or problem.raise(nil, "%d is not a kind of thing", kind)
end

---@param plant Plant
---@param kind integer
---@return integer
function hosting.count(plant, kind)
  return #things(plant, kind)
end

---@param plant Plant
---@param kind integer
---@param index integer from 0
---@return string?
function hosting.name(plant, kind, index)
  return lasting(things(plant, kind)[index + 1])
end

---@param plant Plant
---@param name string
---@return string
function hosting.aspect(plant, name)
  return lasting(plant:aspect(name))
end

---@param plant Plant
---@param name string
---@return boolean
function hosting.proceed(plant, name)
  return plant:proceed_aspect(plant:object("signal", name)) ~= nil
end

---@param plant Plant
---@param name string
---@return integer
function hosting.position(plant, name)
  local position = plant:position(name)
  return kernel.halted() and 0 or POSITIONS[position]
end

--- A halted plant calls nothing.
---@param plant Plant
---@param name string
---@return integer
function hosting.call(plant, name)
  local calls = plant:object("switch", name).calls
  local normal, reverse = calls and plant:get(calls.normal), calls and plant:get(calls.reverse)
  return (normal == reverse or kernel.halted()) and 0 or normal and 1 or 2
end

---@param plant Plant
---@param name string
---@return boolean
function hosting.free(plant, name)
  return not (plant:get(plant:object("switch", name).locked) or kernel.halted())
end

---@param plant Plant
---@param name string
---@return {name: string, position: string, call: string, locked: boolean}
function hosting.switch(plant, name)
  local position, call = POSITIONS[hosting.position(plant, name)], POSITIONS[hosting.call(plant, name)]
  return { name = plant:object("switch", name).name, position = position, call = call, locked = not hosting.free(plant, name) }
end

for _, action in ipairs { "set", "occupy", "force" } do
  hosting[action] = function(plant, name, state)
    plant[action](plant, name, state)
    plant:raise_failure()
  end
end

---@param plant Plant
---@param milliseconds number
function hosting.advance(plant, milliseconds)
  local whole = math.tointeger(milliseconds)
  if not whole or whole < 0 or whole > LAST_TIME - kernel.now() then
    problem.raise(nil, "time advances by whole milliseconds, not below zero and not too far")
  end
  plant:advance_to(kernel.now() + whole)
  plant:raise_failure()
end

hosting.now = kernel.now

---@param plant Plant
---@return integer?
function hosting.next_due(plant)
  return not kernel.halted() and plant:next_due() or nil
end

--- A lever's name reports all its ends, and an end's name that one.
---@param plant Plant
---@param name string
---@param position integer|string
function hosting.report(plant, name, position)
  local switch, side = plant:object("switch", name), POSITIONS[type(position) == "string" and POSITIONS[position] or position]
  if not switch.reported then
    problem.raise(nil, "switch %s is worked by the plant: only a host that owns the field reports it", switch.name)
  elseif type(side) ~= "string" then
    problem.raise(nil, "a switch is reported normal, reverse or none")
  end
  plant:check_status(kernel.halted() and problem.HALTED or problem.OK)
  plant:together(function()
    for _, points in ipairs(switch.alias and { plant:object("points", name) } or switch.points) do
      plant:set(points.normal[1], side == "normal")
      plant:set(points.reverse[1], side == "reverse")
    end
  end)
  plant:raise_failure()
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
function hosting.action(plant, name, index)
  return lasting(control_named(plant, name).actions[index + 1])
end

---@param plant Plant
---@param name string
---@return string?
function hosting.control_position(plant, name)
  local control = control_named(plant, name)
  return lasting(control.position and control.position())
end

---@param plant Plant
---@param name string
---@param action string
function hosting.operate(plant, name, action)
  local control = control_named(plant, name)
  plant:check_status(kernel.halted() and problem.HALTED or problem.OK)
  local refusal = plant:operate(control.kind, control.name, action:lower())
  plant:raise_failure()
  if refusal then
    error(problem.failure(nil, "%s %s does not move: %s", control.kind, control.name, refusal))
  end
end

--- The state of every signal, switch, track and control.
---@param plant Plant
---@return table<string, table[]>
function hosting.survey(plant)
  local names = hosting.list(plant)
  return {
    signals = list.map(names.signals, function(name)
      return { name = name, aspect = plant:aspect(name), proceed = hosting.proceed(plant, name) }
    end),
    switches = list.map(names.switches, function(name)
      return hosting.switch(plant, name)
    end),
    tracks = list.map(names.tracks, function(name)
      return { name = name, occupied = not hosting.get(plant, name) }
    end),
    controls = list.map(names.controls, function(name)
      return { name = name, actions = control_named(plant, name).actions, position = hosting.control_position(plant, name) }
    end),
  }
end

---@param plant Plant
---@param name string a name, or any circuit
---@return boolean
function hosting.get(plant, name)
  return plant:get(name) and not kernel.halted()
end

local saved

---@param plant Plant
---@return string bytes that last until the next save
function hosting.save(plant)
  saved = require("towerman.snapshot").save(plant)
  return saved
end

---@param plant Plant
---@param bytes string
---@return boolean exact
function hosting.restore(plant, bytes)
  return require("towerman.snapshot").restore(plant, bytes, "the snapshot")
end

---@param plant Plant
---@param file string
function hosting.save_file(plant, file)
  require("towerman.snapshot").save_file(plant, file)
end

---@param plant Plant
---@param file string
---@return boolean exact
function hosting.restore_file(plant, file)
  return require("towerman.snapshot").restore_file(plant, file)
end

return hosting
