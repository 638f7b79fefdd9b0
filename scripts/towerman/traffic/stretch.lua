-- A stretch of plain track that has a direction of traffic, and the signals that lead into it and along it.
local list = require "towerman.list"
local problem = require "towerman.problem"

---@alias Direction "forward"|"backward"

---@class Stretch
---@field tracks string[] its circuits, in forward order
---@field forward Port[] where a forward move enters each piece, in order
---@field backward Port[]

local stretch = {}

---@param plan Plan
---@param owner string
---@param tracks string[]
---@param from string
---@return Stretch
function stretch.find(plan, owner, tracks, from)
  local pieces, joint = {}, plan:get("joint", from)
  for _, track in ipairs(tracks) do
    list.extend(pieces, plan:get("circuit", track).pieces)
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

--- The signals whose routes come up to a port from behind.
---@param routing Routing
---@param port Port
---@return PlanSignal[]
function stretch.signals_behind(routing, port)
  local signals, exits, seen = {}, { port.facing }, {}
  for _, exit in ipairs(exits) do
    for _, way in ipairs(routing:ways_out(exit)) do
      if not seen[way.from] then
        seen[way.from], signals[#signals + 1] = true, way.from.signal
        exits[#exits + 1] = not way.from.signal and way.from.facing or nil
      end
    end
  end
  return signals
end

return stretch
