-- plant:use "pushbutton": a button that stays down while it is held. See docs/signalling/traffic.md.
local buttons = require "towerman.signalling.pushbutton.buttons"
local devices = require "towerman.plant.devices"
local options = require "towerman.support.options"

---@param plant Plant
---@param given table
---@return CircuitNode contact
return function(plant, given)
  local chosen = options.merge(given, { name = false, label = false, sealed = false }, "pushbutton")
  local name = devices.device_name(plant, chosen.name, "pushbutton")
  return buttons.add(plant, name, { label = tostring(chosen.label or name), sealed = chosen.sealed })
end
