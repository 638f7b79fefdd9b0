-- Where a train may be put on the track, so that whatever becomes of it is the plant's fault.
local list = require "towerman.support.list"

local entrances = {}

local SHORTEST_BERTH = 40

---@param plant Plant
---@return table<string, true> circuits
local function on_bridges(plant)
  local tracks = {}
  for _, bridge in ipairs(plant:list "guarded bridge") do
    list.extend(tracks, bridge.tracks)
  end
  return list.set(tracks)
end

--- The ends of track from which a train meets a signal before anything that moves or crosses. One that comes from
--- behind an automatic signal is running against the current of traffic, where no signal can protect it.
---@param plant Plant
---@return string[] joints
---@return table<Port, string> joint_before each signal that a train meets first
function entrances.guarded(plant)
  local spans, joint_before = on_bridges(plant), {}
  return list.map(plant.track_layout.joints, function(joint)
    local port = not joint.ports[2] and not joint.ports[1].piece.attributes.buffer and joint.ports[1]
    while port and not port.signal and port.piece.kind == "track" and not spans[port.piece.circuit or false] do
      local opposing = port.ways[1].to.signal
      port = port.ways[1].to.facing
      port = port and (port.signal or not (opposing and opposing.attributes.automatic)) and port
    end
    if port and port.signal then
      joint_before[port] = joint.name
      return joint.name
    end
  end), joint_before
end

--- The piece on which a train can be stood at a signal.
---@param plant Plant
---@param signal LayoutSignal
---@return Piece?
function entrances.berth(plant, signal)
  local piece = signal.port.facing and signal.port.facing.piece
  local is_plain = piece and piece.kind == "track" and piece.circuit and not on_bridges(plant)[piece.circuit]
  return is_plain and piece.length >= SHORTEST_BERTH and piece or nil
end

return entrances
