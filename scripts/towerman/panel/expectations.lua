-- The expectations that a recording makes: whatever an operator could see has changed since the last ones.
local definitions = require "towerman.plant.definitions"
local inventory = require "towerman.plant.inventory"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"

local expectations = {}

---@type table<string, true>?, {signals: string[], switches: string[]}, integer[]
local last, names, shown

--- The tracks, and the relays too if the plant has no signals to show.
---@param plant Plant
---@return integer[]
local function shown_ids(plant)
  local ids = {}
  for id in definitions.each_id() do
    local kind = kernel.definition(id)
    ids[#ids + 1] = (kind == "track" or kind == "relay" and not names.signals[1] and plant.layers[id] ~= "rule") and id or nil
  end
  return ids
end

--- Every expectation that holds now, in a fixed order.
---@param plant Plant
---@return string[]
local function holding(plant)
  local lines = {}
  for _, name in ipairs(names.signals) do
    lines[#lines + 1] = ("expect signal %s %s"):format(name, plant:aspect(name))
  end
  for _, name in ipairs(names.switches) do
    local locked = plant:get(plant:object("switch", name).locked)
    lines[#lines + 1] = ("expect switch %s %s %s"):format(name, plant:position(name), locked and "locked" or "free")
  end
  for _, lamp in ipairs(plant:list "lamp") do
    lines[#lines + 1] = ("expect lamp %s %s"):format(lamp.name, plant:get(lamp.lit) and "lit" or "dark")
  end
  for _, id in ipairs(shown) do
    lines[#lines + 1] = ("expect %s%s"):format(kernel.get(id) and "" or "~", kernel.name(id))
  end
  return lines
end

---@param plant Plant
---@return string[]
function expectations.changed(plant)
  names = names or inventory(plant)
  shown = shown or shown_ids(plant)
  local lines = holding(plant)
  local before = last or list.set(lines)
  last = list.set(lines)
  return list.filter(lines, function(line)
    return not before[line]
  end)
end

return expectations
