-- The names of a plant's signals, switches, tracks and controls, for hosts and the panel.
local controls = require "towerman.plant.controls"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"

local listed

--- The names of each kind of thing. A control's name has its kind first: "knob 2R".
---@param plant Plant
---@return table<string, string[]>
return function(plant)
  if not listed then
    listed = { signals = list.names(plant:list "signal"), tracks = {} }
    listed.switches = list.map(plant:list "switch", function(switch)
      return not switch.alias and switch.name or nil
    end)
    listed.controls = list.map(controls.all(plant), function(control)
      return control.kind .. " " .. control.name
    end)
    for id in definitions.each_id() do
      listed.tracks[#listed.tracks + 1] = kernel.definition(id) == "track" and kernel.name(id) or nil
    end
  end
  return listed
end
