-- The whole wiring in the circuit language, in the order of definition, so that it loads again as it is.
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local native = require "towerman.native"
local units = require "towerman.support.units"

local export = {}

---@param id integer
---@return string
local function settings_of(id)
  local kind, pick, drop, up, late = kernel.definition(id)
  return (pick > 0 and " pick " .. units.format_duration(pick) or "")
    .. (drop > 0 and " drop " .. units.format_duration(drop) or "")
    .. (up == (kind == "track") and "" or up and " initially up" or " initially down")
    .. (late and " late" or "")
end

---@param plant Plant
---@param id integer
---@return string
local function statement(plant, id)
  local kind, name, rule = kernel.definition(id), kernel.name(id), plant.rule_of[id]
  if rule then
    return ('never "%s": %s'):format(rule.title:gsub('"', "'"):gsub("%c", " "), circuit.text(definitions.circuit_of(id)))
  elseif kind == "relay" then
    return ("%s = %s%s"):format(name, circuit.text(definitions.circuit_of(id)), settings_of(id))
  end
  return ("%s %s%s"):format(kind, name, settings_of(id))
end

---@param plant Plant
function export.write(plant)
  native.emit("export", ("# %s\n"):format((plant.title:gsub("%c", " "))))
  local layer = "vital"
  for id in definitions.each_id() do
    if kernel.definition(id) == "relay" and plant.layers[id] ~= layer and plant.layers[id] ~= "rule" then
      layer = plant.layers[id]
      native.emit("export", ("layer %s\n"):format(layer))
    end
    native.emit("export", statement(plant, id) .. "\n")
    native.renew_time()
  end
end

return export
