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
---@param wanted fun(id: integer): boolean
---@return integer
local function fingerprint(plant, wanted)
  local ids = {}
  for id in plant:each_id() do
    ids[#ids + 1] = plant.layers[id] ~= "rule" and wanted(id) and id or nil
  end
  return kernel.fingerprint(ids)
end

--- A plant is its layout, in any order of lines. One with no layout is the circuits that its author wrote.
---@param plant Plant
---@return integer
function identity.plant(plant)
  local plan = plant.track_plan
  if not plan.pieces[1] then
    return fingerprint(plant, function(id)
      return plant:is_users(id)
    end)
  end
  local lines = list.map(plan.pieces, function(piece)
    local joints = list.map(piece.ports, function(port)
      return port.joint.name
    end)
    return ("%s %s %s %s %s %.1f"):format(piece.kind, piece.name, table.concat(joints, " "), piece.circuit or "-",
      piece.lever or "-", piece.length):lower()
  end)
  list.extend(lines, list.map(plan.signals, function(signal)
    return ("signal %s %s %s"):format(signal.name, signal.port.joint.name, signal.port.piece.name):lower()
  end))
  return kernel.checksum(table.concat(list.sort(lines), "\n"))
end

--- Changes with any relay, delay or contact.
---@param plant Plant
---@return integer
function identity.wiring(plant)
  return fingerprint(plant, function()
    return true
  end)
end

return identity
