-- A stretch of plain track that has a direction of traffic.
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"

---@alias Direction "forward"|"backward"

---@class Stretch
---@field tracks string[] its circuits, in forward order
---@field forward Port[] where a forward move enters each piece, in order
---@field backward Port[]

local stretch = {}

---@param layout Layout
---@param owner string
---@param tracks string[]
---@param from string
---@return Stretch
function stretch.find(layout, owner, tracks, from)
  local pieces, joint = {}, layout:get("joint", from)
  for _, track in ipairs(tracks) do
    list.extend(pieces, layout:get("circuit", track).pieces)
  end
  local left, found = list.set(pieces), { forward = {}, backward = {} }
  local starts = list.filter(joint.ports, function(port)
    return left[port.piece]
  end)
  if #starts ~= 1 then
    problem.raise(nil, "%s: joint %s is not at one end of its tracks", owner, joint.name)
  end
  local port = starts[1]
  while port and left[port.piece] do
    if port.piece.kind ~= "track" then
      problem.raise(nil, "%s takes plain track only, and %s is a %s", owner, port.piece.name, port.piece.kind)
    end
    list.add(found, "forward", port)
    table.insert(found.backward, 1, port.ways[1].to)
    left[port.piece], port = nil, port.ways[1].to.facing
  end
  for _, piece in ipairs(pieces) do
    if left[piece] then
      problem.raise(nil, "%s: %s is not in one line with the rest, from joint %s", owner, piece.circuit, joint.name)
    end
  end
  found.tracks = list.unique(list.map(found.forward, function(entered)
    return entered.piece.circuit
  end))
  return found
end

return stretch
