-- The expectations that a recording makes: whatever an operator could see has changed since the last ones.
local hosting = require "towerman.hosting"
local kernel = require "towerman.kernel"
local list = require "towerman.list"

local expectations = {}

local last

--- Every expectation that holds now, in a fixed order. A plant with no signals has only its relays to show.
---@param plant Plant
---@return string[]
local function holding(plant)
  local names, lines = hosting.list(plant), {}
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
  for id in plant:each_id() do
    local kind = kernel.definition(id)
    if kind == "track" or kind == "relay" and not names.signals[1] and plant.layers[id] ~= "rule" then
      lines[#lines + 1] = ("expect %s%s"):format(kernel.get(id) and "" or "~", kernel.name(id))
    end
  end
  return lines
end

---@param plant Plant
---@param keep boolean whether the next call counts from now
---@return string[]
function expectations.changed(plant, keep)
  local lines = holding(plant)
  local before = last or list.set(lines)
  last = (keep or not last) and list.set(lines) or last
  return list.filter(lines, function(line)
    return not before[line]
  end)
end

return expectations
