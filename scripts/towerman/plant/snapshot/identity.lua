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
---@return string[]
local function layout_lines(layout)
  local lines = list.map(layout.pieces, function(piece)
    local joints = list.map(piece.ports, function(port)
      return port.joint.name
    end)
    return ("%s %s %s %s %s %.1f"):format(piece.kind, piece.name, table.concat(joints, " "), piece.circuit or "-",
      piece.lever or "-", piece.length):lower()
  end)
  return list.extend(lines, list.map(layout.signals, function(signal)
    return ("signal %s %s %s"):format(signal.name, signal.port.joint.name, signal.port.piece.name):lower()
  end))
end

--- A plant is its layout, in any order of lines. One with no layout is its title, and the inputs and tracks that its
--- author wrote.
---@param plant Plant
---@return integer
function identity.plant(plant)
  local lines = plant.track_layout.pieces[1] and layout_lines(plant.track_layout) or inputs_and_tracks(plant)
  return kernel.checksum(table.concat(list.sort(lines), "\n"))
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
