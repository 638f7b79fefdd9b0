-- What an operator can work: levers, keys, stands, knobs and buttons. Each does nothing but work inputs.
local definitions = require "towerman.plant.definitions"
local devices = require "towerman.plant.devices"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local places = require "towerman.plant.places"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"
local wiring = require "towerman.plant.wiring"

---@class Control
---@field kind string
---@field name string
---@field actions string[] what can be done to it, in order
---@field label? string
---@field labels? table<string, string> of its actions
---@field at? table<string, string> its place on the diagram: a signal, switch, track or joint
---@field light? {steady: Circuit, flashing: Circuit?} a lamp in its face
---@field inputs? string[] those that it works
---@field act fun(action: string): string? does one of them, or says why it cannot be done
---@field position? fun(): string where it stands, for a control that stays put

local controls = {}

local LINES = { knob = "%2 %1", exit = "exit %1", key = "key %1 %2", stand = "throw %1 %2", lever = "lever %1 %2" }

-- As they lie on a machine, from left to right.
local POSITIONS = { "left", "normal", "center", "reverse", "right" }

--- A control with positions, each of which closes some of its inputs and opens the rest. It passes through the
--- positions between, as a real lever does.
---@param plant Plant
---@param kind string
---@param name string
---@param positions table<string, string[]> the inputs that each position closes
---@param given {order: string[], locked: Circuit?}
---@return Control
function controls.control(plant, kind, name, positions, given)
  local order, inputs, index_of, closes = given.order, {}, {}, {}
  for index, position in ipairs(order) do
    list.extend(inputs, positions[position])
    index_of[position], closes[position] = index, list.set(positions[position])
  end
  inputs = list.unique(inputs)

  local control = { kind = kind, name = name, actions = order, inputs = inputs }
  function control.position()
    for _, position in ipairs(order) do
      local closed, agrees = closes[position], true
      for _, input in ipairs(inputs) do
        agrees = agrees and plant:get(input) == (closed[input] or false)
      end
      if agrees then
        return position
      end
    end
  end

  function control.act(wanted)
    local to = index_of[wanted]
    local from = index_of[control.position() or wanted]
    if from ~= to and given.locked and plant:get(given.locked) then
      return "it is locked"
    end
    local step = to < from and -1 or 1
    for index = from == to and to or from + step, to, step do
      local closed = closes[order[index]]
      plant:together(function()
        for _, input in ipairs(inputs) do
          plant:set(input, closed[input] or false)
        end
      end)
    end
  end
  return plant:register(kind, control)
end

---@param input any a name, or the contact that plant:input returned
---@return any
local function input_name(input)
  return type(input) == "table" and input.op == "front" and input[1] or input
end

--- A lever, whose positions close inputs: { reverse = "1R" } or { left = "2L", right = "2R" }. It starts normal
--- or on center. Inputs that the script does not define are defined here.
---@param plant Plant
---@param name string
---@param contacts table<string, string>
---@return Control
function controls.lever(plant, name, contacts)
  name = devices.device_name(plant, name, "plant:lever")
  local owner = "lever " .. name
  local chosen = options.merge(contacts, { left = false, normal = false, center = false, reverse = false, right = false }, owner)
  local swings, throws = chosen.left or chosen.right or chosen.center, chosen.normal or chosen.reverse
  if swings and throws or not (swings or throws) then
    problem.raise(nil, "%s needs inputs for normal and reverse, or else for left, center and right", owner)
  end
  local rest, positions, place = swings and "center" or "normal", {}, require("towerman.support.source").caller(1)
  local order = list.filter(POSITIONS, function(position)
    chosen[position] = chosen[position] and devices.device_name(plant, input_name(chosen[position]), owner)
    positions[position] = { chosen[position] or nil }
    return chosen[position] or position == rest or position == "reverse" and throws
  end)
  plant:finally(function()
    for _, position in ipairs(order) do
      local input = chosen[position]
      if input and not plant:has(input) then
        local settings = { layer = "selection", initially = position == rest and "up" }
        wiring.define(plant, "input", input, nil, settings, places.pack(plant, place))
      end
    end
  end)
  return plant:control("lever", name, positions, { order = order })
end

--- Every control, kind by kind.
---@param plant Plant
---@return Control[]
function controls.all(plant)
  local found = {}
  for _, kind in ipairs(list.keys(plant.objects)) do
    list.extend(found, list.filter(plant:list(kind), function(object)
      return object.act and object.actions and object.kind and not rawget(object, "alias")
    end))
  end
  return found
end

--- The scenario line that works a control.
---@param control Control
---@param action string
---@return string
function controls.line_for(control, action)
  local form = LINES[control.kind] or "work " .. control.kind .. " %1 %2"
  return (form:gsub("%%(%d)", { ["1"] = control.name, ["2"] = action:find "%s" and '"' .. action .. '"' or action }))
end

--- The inputs that the plant's author has declared, and that no control works.
---@param plant Plant
---@return string[]
function controls.loose_inputs(plant)
  local worked, names = {}, {}
  for _, control in ipairs(controls.all(plant)) do
    for _, input in ipairs(control.inputs or {}) do
      worked[kernel.find(input)] = true
    end
  end
  for id in definitions.each_id() do
    local is_loose = kernel.definition(id) == "input" and not worked[id] and plant.layers[id] ~= "field"
    names[#names + 1] = is_loose and places.is_users(plant, id) and kernel.name(id) or nil
  end
  return names
end

--- Works a control. A refusal, as by a locked lever, is no error: its reason comes back.
---@param plant Plant
---@param kind string
---@param name string
---@param action string
---@return string? refusal
function controls.operate(plant, kind, name, action)
  local control = plant:object(kind, name)
  if not list.set(control.actions)[action] then
    problem.raise(nil, "%s %s has no '%s'; it has %s", kind, control.name, action, list.phrase(control.actions, "and"))
  end
  local refusal = control.act(action)
  -- What a timetable's towerman is refused is no answer to the user's line.
  if refusal and not plant.hushed then
    running.note_incident(plant, "refusal", control.kind)
  end
  return refusal
end

---@param plant Plant
function controls.prepare(plant)
  ---@param control Control
  ---@param action string
  local function work(control, action)
    local refusal = plant:operate(control.kind, control.name, action)
    if refusal then
      plant:say(("%s %s does not move: %s"):format(control.kind, control.name, refusal))
    end
  end
  ---@param action string
  ---@return fun(control: Control)
  local function does(action)
    return function(control)
      work(control, action)
    end
  end
  plant:verb("push <knob>", does "push", "push an entrance knob")
  plant:verb("turn <knob>", does "turn", "turn an entrance knob, for a signal that stays clear")
  plant:verb("restore <knob>", does "restore", "turn an entrance knob back")
  plant:verb("pull <knob>", does "pull", "pull an entrance knob, to cancel")
  plant:verb("exit <exit>", does "push", "push an exit button")
  plant:verb("key <key> normal|reverse|center", work, "move a switch's test key")
  plant:verb("throw <stand> normal|reverse", work, "throw a hand or spring switch")
  plant:verb("lever <lever> normal|reverse|left|center|right", work, "move a lever")
  plant:verb("work <word> <word> <word>", function(kind, name, action)
    local control = plant:object(kind:lower(), name)
    work(control.act and control or problem.raise(nil, "%s %s is not a control", kind, name), action:lower())
  end, "work any control: its kind, its name and the action")
  plant:condition("lever <lever> normal|reverse|left|center|right", function(lever, wanted)
    local position = lever.position and lever.position() or "between positions"
    return position == wanted, ("lever %s is %s"):format(lever.name, position)
  end, "where a lever stands")
  plant:condition("lamp <lamp> lit|dark", function(lamp, wanted)
    local state = plant:get(lamp.lit) and "lit" or "dark"
    return state == wanted, ("lamp %s is %s"):format(lamp.name, state)
  end, "whether an indication lamp is lit")
end

return controls
