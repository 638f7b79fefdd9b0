-- plant:use "nx": entrance-exit control over the vital layer; see docs/signalling/nx.md.
local Vital = require "towerman.signalling.vital.layer"
local add_instructions = require "towerman.signalling.nx.instructions"
local fingers = require "towerman.signalling.nx.fingers"
local options = require "towerman.support.options"
local panel = require "towerman.signalling.nx.panel"
local problem = require "towerman.support.problem"
local selecting = require "towerman.signalling.nx.selecting"
local swinging = require "towerman.signalling.nx.swinging"
local units = require "towerman.support.units"

--- What the parts of the NX machine share.
---@class NX
---@field plant Plant
---@field vital Vital
---@field routing Routing
---@field exit_memory integer
---@field keys_light_lock? boolean a test key that holds a switch lights its lock light
---@field dispatcher? Dispatcher once a train needs it
---@field knobs LayoutSignal[]
---@field has_knob table<LayoutSignal, true>

---@param plant Plant
---@param given table
---@return Vital
return function(plant, given)
  local defaults, for_vital = options.merge(nil, Vital.DEFAULTS, "nx"), {}
  defaults.exit_memory = "60s"
  local exit_memory = units.duration(options.merge(given, defaults, "nx").exit_memory)
  for key, value in next, given do
    if key ~= "exit_memory" then
      for_vital[key] = value
    end
  end
  local vital = Vital.of(plant, for_vital)
  if plant.nx then
    problem.raise(nil, "nx is in use already")
  end
  local nx = { plant = plant, vital = vital, routing = vital.routing, exit_memory = exit_memory }
  plant.nx = nx
  vital.layout:accept("switch", "prefer")
  vital.layout:accept("slip", "prefer")
  panel.add_vocabulary(nx)
  add_instructions(nx)
  function plant.dispatcher(trains)
    nx.dispatcher = nx.dispatcher or require("towerman.signalling.nx.dispatcher").new(nx, trains)
    return nx.dispatcher
  end
  -- This runs after the vital layer's own, which has by then found the overlaps and flanks.
  plant:finally(function()
    plant:layer("selection", function()
      panel.add_controls(nx)
      selecting.wire_routes(nx)
      fingers.wire(nx)
      swinging.wire(nx)
      selecting.wire_choice(nx)
      panel.add_lamps(nx)
    end)
  end)
  for _, signal in ipairs(vital.layout.signals) do
    if not signal.attributes.automatic then
      vital:fleet(signal.name, signal.name .. "TB")
    end
  end
  return vital
end
