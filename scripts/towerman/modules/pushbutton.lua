-- plant:use "pushbutton": a button that stays down while it is held. See docs/traffic.md.
local buttons = require "towerman.buttons"
local options = require "towerman.options"

---@param plant Plant
---@param given table
---@return CircuitNode contact
return function(plant, given)
  local chosen = options.merge(given, { name = false, label = false, sealed = false }, "pushbutton")
  local name = plant:device_name(chosen.name, "pushbutton")
  return buttons.add(plant, name, { label = tostring(chosen.label or name), sealed = chosen.sealed })
end
