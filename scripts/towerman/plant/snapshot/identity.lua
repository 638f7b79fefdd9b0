-- How a snapshot knows its plant. These texts are part of the format: a change here orphans every saved file.
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local places = require "towerman.plant.places"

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
  for id in definitions.each_id() do
    local kind = kernel.definition(id)
    lines[#lines + 1] = kind ~= "relay" and places.is_users(plant, id) and kind .. " " .. kernel.name(id):lower() or nil
  end
  return lines
end

---@param layout Layout
---@return string[] by the numbers that trains know them by
function identity.ways(layout)
  local names = {}
  for _, piece in ipairs(layout.pieces) do
    list.extend(names, list.map(piece.ways, identity.way))
  end
  return names
end

--- A line for each piece and signal, whatever the order that they were written in.
---@param layout Layout
---@return string
function identity.layout(layout)
  local lines = list.map(layout.pieces, function(piece)
    local joints = list.map(piece.ports, function(port)
      return port.joint.name
    end)
    return ("%s %s %s %s %s %.1f"):format(piece.kind, piece.name, table.concat(joints, " "), piece.circuit or "-",
      piece.lever or "-", piece.length)
  end)
  list.extend(lines, list.map(layout.signals, function(signal)
    return ("signal %s %s %s"):format(signal.name, signal.port.joint.name, signal.port.piece.name)
  end))
  return table.concat(list.sort(lines, function(a, b)
    return a:lower() < b:lower()
  end), "\n")
end

---@param lines string as `identity.layout` gives them
---@return integer
function identity.digest(lines)
  return kernel.checksum(lines:lower())
end

--- The digest of a plant's layout. With no layout, that of its title, and the inputs and tracks that its author wrote.
---@param plant Plant
---@return integer
function identity.plant(plant)
  return plant.track_layout.pieces[1] and identity.digest(identity.layout(plant.track_layout))
    or kernel.checksum(table.concat(list.sort(inputs_and_tracks(plant)), "\n"))
end

--- Changes with any relay, delay or contact, and with their order, which decides races.
---@param plant Plant
---@return integer
function identity.wiring(plant)
  local ids = {}
  for id in definitions.each_id() do
    ids[#ids + 1] = plant.layers[id] ~= "rule" and id or nil
  end
  return kernel.fingerprint(ids)
end

return identity
