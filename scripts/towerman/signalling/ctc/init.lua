-- plant:use "ctc": a machine that works switches and signals far away, over code lines. See docs/signalling/ctc.md.
local Line = require "towerman.signalling.ctc.line"
local Station = require "towerman.signalling.ctc.station"
local Vital = require "towerman.signalling.vital.layer"
local circuit = require "towerman.plant.circuit"
local devices = require "towerman.plant.devices"
local list = require "towerman.support.list"
local meter = require "towerman.signalling.ctc.meter"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"
local units = require "towerman.support.units"

---@class CtcMachine
---@field name string
---@field plant Plant
---@field vital Vital
---@field code_time integer
---@field lines CodeLine[]
---@field coded table<string, table<Position, CircuitNode>> by switch lever: what the field last heard
---@field released table<string, CircuitNode> by switch lever: its emergency release is coded
---@field requests table<LayoutSignal, CircuitNode>
local Machine = {}
Machine.__index = Machine

local SHORTEST_CODE_MS = 2 * Line.DELIVERY_MS

--- Adds a field station to a code line, which is made when it is first named.
---@param name string
---@param line_name string
---@return Station
function Machine:station(name, line_name)
  local plant = self.plant
  name = devices.device_name(plant, name, "ctc:station")
  line_name = devices.device_name(plant, line_name, "a station's code line")
  local line = plant:find("codeline", line_name)
  if not line then
    line = plant:register("codeline", Line.new(plant, line_name, self.code_time))
    list.add(self, "lines", line)
  elseif not list.set(self.lines)[line] then
    problem.raise(nil, "code line %s belongs to another CTC machine", line.name)
  end
  return plant:register("field station", Station.new(self, name, line))
end

--- A signal waits until its switches lie as they were coded, so that it never clears over the wrong route, and until
--- their emergency releases are restored.
function Machine:wire_route_checks()
  local vital = self.vital
  local as_coded = vital:ahead(self.name .. ".ZC", function(way, rest)
    local lever = way.from.piece.lever
    local coded, released = self.coded[lever], self.released[lever]
    return circuit.all(vital:lined(way), not coded or coded[way.position], not released or ~released, rest())
  end, function()
    return true
  end)
  for _, signal in ipairs(vital.layout.signals) do
    if self.requests[signal] then
      if vital.settings[signal].automatic then
        problem.raise(signal.place, "signal %s is automatic, so it cannot be on a lever of the CTC machine", signal.name)
      end
      -- Slow to pick, so that a request and the switches that it locks cannot chase each other.
      self.plant:relay(signal.name .. "HZP", as_coded(signal.port) + (signal.name .. "RS"), { pick = 1 })
    end
  end
end

---@param plant Plant
---@param given table
---@return CtcMachine
return function(plant, given)
  local chosen = options.merge(given, { name = "CTC", code_time = "1.5s" }, "ctc")
  local machine = setmetatable({ plant = plant, vital = Vital.of(plant), lines = {}, coded = {}, released = {} }, Machine)
  machine.name = devices.device_name(plant, chosen.name, "ctc")
  machine.code_time, machine.requests = units.duration(chosen.code_time), {}
  if machine.code_time < SHORTEST_CODE_MS then
    problem.raise(nil, "ctc: a code takes at least %s", units.format_duration(SHORTEST_CODE_MS))
  elseif not plant:list("CTC machine")[1] then
    meter.add_conditions(plant)
    plant:verb("code <start>", function(start)
      start.act "push"
    end, "push a station's code-start button")
  end
  plant:finally(function()
    plant:layer("selection", function()
      machine:wire_route_checks()
      for _, line in ipairs(machine.lines) do
        line:wire()
        meter.watch(plant, line)
      end
    end)
  end)
  return plant:register("CTC machine", machine)
end
