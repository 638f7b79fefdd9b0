-- A field station and its panel on the CTC machine: levers, a code-start button and lamps. It only asks the vital
-- layer, so all the locking is in the field.
local Line = require "towerman.signalling.ctc.line"
local Routing = require "towerman.track.routing"
local buttons = require "towerman.signalling.pushbutton.buttons"
local circuit = require "towerman.plant.circuit"
local devices = require "towerman.plant.devices"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"

local any, R = circuit.any, circuit.contact

---@class Station
---@field name string
---@field machine CtcMachine
---@field plant Plant
---@field vital Vital
---@field line CodeLine
---@field controls? Sender
---@field indications? Sender
local Station = {}
Station.__index = Station

local COLOURS = list.set { "red", "yellow", "green", "white", "purple" }

---@param machine CtcMachine
---@param name string
---@param line CodeLine
---@return Station
function Station.new(machine, name, line)
  return setmetatable({ name = name, machine = machine, plant = machine.plant, vital = machine.vital, line = line }, Station)
end

--- Sends a contact on the machine to the field, when the code-start button is pushed.
---@param name string of the relay in the field
---@param source Circuit
---@return CircuitNode
function Station:control(name, source)
  local plant = self.plant
  self.vital:check_open()
  if not self.controls then
    local start = plant:input(self.name .. ".start", { layer = "selection" })
    self.controls = self.line:sender(self.name .. ".control", start)
    plant:register("start", {
      kind = "start", name = self.name, label = "code start " .. self.name, actions = { "push" }, inputs = { start[1] },
      act = function()
        plant:pulse(start[1])
      end,
    })
  end
  return self.line:carry(self.controls, devices.device_name(plant, name, "station:control"), plant:reads(source))
end

--- Lights a lamp on the machine from a circuit in the field.
---@param name string
---@param source Circuit
---@param given? {colour: string?, label: string?, at: table?, control: string?}
---@return CircuitNode
function Station:indicate(name, source, given)
  local plant = self.plant
  self.vital:check_open()
  name = devices.device_name(plant, name, "station:indicate")
  local lamp = options.merge(given, { colour = "red", label = false, at = false, control = false }, "lamp " .. name)
  if not COLOURS[lamp.colour] then
    problem.raise(nil, "lamp %s: the colours are %s", name, list.phrase(list.keys(COLOURS), "and"))
  end
  self.indications = self.indications or self.line:sender(self.name .. ".indication")
  local K = self.line:carry(self.indications, name .. ".K", plant:reads(source))
  plant:register("lamp", {
    name = name, lit = plant:reads(K), colour = lamp.colour, label = lamp.label or nil, at = lamp.at or nil,
    control = lamp.control or nil,
  })
  return K
end

--- An occupancy lamp for each circuit.
---@param tracks string[]
function Station:tracks(tracks)
  problem.check_type(tracks, "table", "station:tracks")
  for _, track in ipairs(tracks) do
    local name = self.vital.layout:get("circuit", track).name
    self:indicate(name, ~self.vital:vacant(name), { at = { track = name } })
  end
end

---@param name string
---@param works "switch"|"signal"|"traffic"
---@param contacts table<string, string>
---@param at? table
function Station:lever(name, works, contacts, at)
  local lever = self.plant:lever(name, contacts)
  lever.label, lever.at, lever.machine, lever.works = ("%s %s"):format(works, name), at, self.machine.name, works
end

---@param vital Vital
---@param name string
---@return LayoutLever
local function power_lever(vital, name)
  local lever = vital.layout:get("lever", name)
  return Routing.is_powered(lever.pieces[1]) and lever
    or problem.raise(nil, "switch %s is worked by hand, so a CTC machine cannot work it", lever.name)
end

--- The scenario lines that move one of this station's levers, and send its position to the field.
---@param lever string
---@param position string
---@return string[]
function Station:coding(lever, position)
  return { ("lever %s %s"):format(lever, position), "code " .. self.name }
end

--- A switch lever. A code that finds the switch locked is not kept, to throw it behind a train.
---@param given string
function Station:switch(given)
  local vital, name = self.vital, power_lever(self.vital, given).name
  self:lever(name, "switch", { reverse = name .. "RL" }, { switch = name })
  local RZ = self:control(name .. "RZ", name .. "RL")
  local carried, delivering = R(name .. "RZ.code"), self.controls.delivering
  vital:call(name, "normal", delivering * ~carried)
  vital:call(name, "reverse", delivering * carried)
  self.machine.coded[name] = { normal = ~RZ, reverse = RZ }
  self.plant:instructions { switch = function(switch, position)
    return switch == name and { ask = self:coding(name, position) }
  end }
  self:indicate(name .. ".normal", vital:corresponds(name, "normal"), { colour = "yellow", control = name })
  self:indicate(name .. ".reverse", vital:corresponds(name, "reverse"), { colour = "yellow", control = name })
  self:indicate(name .. ".free", name .. "LR", { colour = "green", control = name })
end

--- The request for one signal. A train uses it up, and only another code makes it again.
---@param signal LayoutSignal
---@param carried CircuitNode
function Station:request(signal, carried)
  local name, D = signal.name, self.controls.delivering
  if self.machine.requests[signal] then
    problem.raise(nil, "signal %s is on two levers of the CTC machine", name)
  end
  -- Slow to pick, so that a switch in the same code is called first.
  local HZ = self.plant:relay(name .. "HZ", D * carried + R(name .. "HZ") * ~D * (R(name .. "SS") + R(name .. "RS")),
    { layer = "selection", pick = Line.DELIVERY_MS // 2 })
  self.machine.requests[signal] = HZ
  self.vital:request(name, HZ * R(name .. "HZP"))
end

--- A signal lever. Each side lists its signals; the switches decide which of them clear.
---@param given_name string
---@param given {left: string[]?, right: string[]?, permissive: string[]?}
---@return {left: CircuitNode?, right: CircuitNode?} coded the lever's position, as the field last heard it
function Station:signals(given_name, given)
  local plant, layout, name = self.plant, self.vital.layout, devices.device_name(self.plant, given_name, "station:signals")
  local chosen = options.merge(given, { left = false, right = false, permissive = false }, "signal lever " .. name)
  for _, key in ipairs { "left", "right", "permissive" } do
    if type(chosen[key] or {}) ~= "table" or not ((chosen.left or {})[1] or (chosen.right or {})[1]) then
      problem.raise(nil, 'signal lever %s lists its signals: { left = { "2L" }, right = { "2Ra", "2Rb" } }', name)
    end
  end
  local coded, at_stop = {}, {}
  self:lever(name, "signal", { left = chosen.left and name .. ".LL", right = chosen.right and name .. ".RL" })
  for _, side in ipairs { chosen.left and "left" or "right", chosen.left and chosen.right and "right" or nil } do
    local stem = name .. "." .. side:sub(1, 1):upper()
    coded[side] = self:control(stem .. "Z", stem .. "L")
    local clear = any(list.map(chosen[side], function(signal)
      self:request(layout:get("signal", signal), R(stem .. "Z.code"))
      return layout:get("signal", signal).name .. "HR"
    end))
    plant:instructions { route = function(route)
      return list.filter(chosen[side], function(signal)
        return layout:get("signal", signal).name == route.signal
      end)[1] and { ask = self:coding(name, side), cancel = self:coding(name, "center") }
    end }
    self:indicate(name .. "." .. side, clear, { colour = "yellow", control = name })
    at_stop[#at_stop + 1] = ~clear
  end
  self:indicate(name .. ".stop", circuit.all(at_stop), { control = name })
  if chosen.permissive then
    local COZ = self:control(name .. ".COZ", buttons.add(plant, name, { label = "permissive " .. name }))
    for _, signal in ipairs(chosen.permissive) do
      self.vital:call_on(signal, COZ)
    end
  end
  return coded
end

--- A traffic lever.
---@param given string
---@return {normal: CircuitNode, reverse: CircuitNode} coded its position, as the field last heard it
function Station:traffic(given)
  local name = devices.device_name(self.plant, given, "station:traffic")
  self:lever(name, "traffic", { reverse = name .. "RL" })
  local RZ = self:control(name .. "RZ", name .. "RL")
  return { normal = ~RZ, reverse = RZ }
end

--- A sealed button.
---@param given string
---@return CircuitNode coded whether it was down when the last code was started
function Station:emergency(given)
  local name = devices.device_name(self.plant, given, "station:emergency")
  local XZ = self:control(name .. ".XZ", buttons.add(self.plant, name, { sealed = true, label = "emergency release " .. name }))
  self.plant:object("pushbutton", name).machine = self.machine.name
  self:indicate(name, ~XZ, { colour = "green", label = name .. " is not in use" })
  return XZ
end

--- The emergency release of a switch: the operator's sealed button, and a trainman's at a signal over the switch.
---@param given string
function Station:release(given)
  local plant, lever = self.plant, power_lever(self.vital, given)
  local XZ = self:emergency("X" .. lever.name)
  local trainmen = list.map(self.vital.routing:signals_over(lever), function(signal)
    local name = signal.name .. ".release"
    return plant:find("pushbutton", name) and name .. ".PB"
      or buttons.add(plant, name, { label = "trainman's release at " .. signal.name, at = { signal = signal.name } })
  end)
  self.vital:release(lever.name, XZ * any(trainmen))
  self.machine.released[lever.name] = XZ
end

return Station
