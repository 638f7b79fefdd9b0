-- How a snapshot knows its plant. These texts are part of the format: a change here orphans every saved file.
local kernel = require "towerman.kernel"
local list = require "towerman.list"

local identity = {}

---@param way Way
---@return string
function identity.way(way)
  return ("%s %s %s"):format(way.from.piece.name, way.from.joint.name, way.to.joint.name):lower()
end

---@param plant Plant
---@return string[]
local function inputs_and_tracks(plant)
  local lines = { "title " .. plant.title }
  for id in plant:each_id() do
    local kind = kernel.definition(id)
    lines[#lines + 1] = kind ~= "relay" and plant:is_users(id) and kind .. " " .. kernel.name(id):lower() or nil
  end
  return lines
end

---@param plan Plan
---@return string[]
local function layout(plan)
  local lines = list.map(plan.pieces, function(piece)
    local joints = list.map(piece.ports, function(port)
      return port.joint.name
    end)
    return ("%s %s %s %s %s %.1f"):format(piece.kind, piece.name, table.concat(joints, " "), piece.circuit or "-",
      piece.lever or "-", piece.length):lower()
  end)
  return list.extend(lines, list.map(plan.signals, function(signal)
    return ("signal %s %s %s"):format(signal.name, signal.port.joint.name, signal.port.piece.name):lower()
  end))
end

--- A plant is its layout, in any order of lines. One with no layout is its title, and the inputs and tracks that its
--- author wrote.
---@param plant Plant
---@return integer
function identity.plant(plant)
  local lines = plant.track_plan.pieces[1] and layout(plant.track_plan) or inputs_and_tracks(plant)
  return kernel.checksum(table.concat(list.sort(lines), "\n"))
end

--- Changes with any relay, delay or contact, and with their order, which decides races.
---@param plant Plant
---@return integer
function identity.wiring(plant)
  local ids = {}
  for id in plant:each_id() do
    ids[#ids + 1] = plant.layers[id] ~= "rule" and id or nil
  end
  return kernel.fingerprint(ids)
end

return identity
