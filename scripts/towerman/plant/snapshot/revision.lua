-- What became of a saved layout in the present one. Pieces are matched by name, and failing that by their joints.
local identity = require "towerman.plant.snapshot.identity"
local list = require "towerman.support.list"

--- A stretch of the saved layout, and the track that has taken its place. Each is in the order of travel.
---@class Trace
---@field old Way[] more than one where pieces have been joined
---@field new Way[] more than one where a piece has been split
---@field certain boolean joints or neighbours bear it out, and not a name alone

---@class Revision
---@field old Layout
---@field new Layout
---@field changed boolean
---@field complete boolean the old lengths and signals are known
---@field ways table<string, Way> the old ones, by the names that snapshots give them
---@field along table<Way, true> the new ways that follow old track
---@field private formerly Formerly
---@field private pieces_named table<string, Piece[]> the new ones
---@field private inherited table<Piece, true> new pieces that have an old piece's name
---@field private joints table<Joint, Joint>
---@field private kept_joints table<Joint, true>
---@field private traces table<Way, Trace>
local Revision = {}
Revision.__index = Revision

--- Snapshots hold lengths to a tenth of a foot.
Revision.SAME_LENGTH = 0.06

--- The new pieces that have an old piece's name, or the one that the script says it has been given.
---@param piece Piece
---@return Piece[]
function Revision:namesakes(piece)
  return self.pieces_named[(self.formerly.pieces[piece.name:lower()] or piece.name):lower()] or {}
end

--- A switch's joints go with the switch, whichever piece beside it has kept their names.
---@param joint Joint
---@return Joint?
function Revision:match_joint(joint)
  local renamed = self.formerly.joints[joint.name:lower()]
  local same = self.new:find("joint", renamed or joint.name)
  for _, port in ipairs(renamed and {} or joint.ports) do
    for _, piece in ipairs(port.piece.lever and self:namesakes(port.piece) or {}) do
      if piece.kind == port.piece.kind then
        local touches = same and (same.ports[1].piece == piece or same.ports[2] and same.ports[2].piece == piece)
        return touches and same or piece.ports[port.index].joint
      end
    end
  end
  return same
end

--- Goes on from a way over joints that have gone, where a piece on either side has gone too.
---@param way Way
---@return Way[] beyond it
function Revision:joined_to(way)
  local ways, seen = {}, { [way.from.piece] = true }
  while way.to.facing and not self.joints[way.to.joint] do
    local onward = way.to.facing.ways[1]
    local piece = onward.from.piece
    if onward.position == "reverse" or seen[piece] or self:namesakes(piece)[1] and self:namesakes(way.from.piece)[1] then
      break
    end
    ways[#ways + 1], seen[piece], way = onward, true, onward
  end
  return ways
end

--- The straightest new track between the ends of an old stretch, over its namesakes and pieces with new names.
---@param old Way[]
---@param wanted table<Piece, true> it must take in one of these, if there are any
---@return Way[]?
function Revision:find_track(old, wanted)
  local from, to, own = self.joints[old[1].from.joint], self.joints[old[#old].to.joint], {}
  for _, way in ipairs(old) do
    list.extend(own, self:namesakes(way.from.piece))
  end
  own = list.set(own)
  local seen = { [true] = {}, [false] = {} }
  local tiers = { list.map(to and from and from.ports or {}, function(port)
    return { port = port, ways = {}, satisfied = not next(wanted) }
  end) }
  for cost, tier in ipairs(tiers) do
    for _, path in ipairs(tier) do
      local port, last = path.port, path.ways[#path.ways]
      if last and last.to.joint == to and path.satisfied then
        return path.ways
      elseif port and not (last and self.kept_joints[port.joint]) and not seen[path.satisfied][port]
        and (own[port.piece] or not self.inherited[port.piece]) then
        seen[path.satisfied][port] = true
        for _, way in ipairs(port.ways) do
          local longer = { port = way.to.facing, ways = list.extend(list.extend({}, path.ways), { way }) }
          longer.satisfied = path.satisfied or wanted[port.piece] or false
          list.add(tiers, way.position == "reverse" and cost + 1 or cost, longer)
        end
      end
    end
  end
end

--- How strongly a new port suggests an old one.
---@param old Port
---@param new Port
---@return integer
function Revision:likeness(old, new)
  local neighbour = old.facing and new.facing and list.set(self:namesakes(old.facing.piece))[new.facing.piece]
  return (self.joints[old.joint] == new.joint and 8 or 0) + (neighbour and 4 or 0) + (old.index == new.index and 1 or 0)
end

---@param way Way
---@return Trace?
function Revision:trace_by_name(way)
  local best, most = nil, -1
  for _, piece in ipairs(self:namesakes(way.from.piece)) do
    -- A switch that has become plain track has lost its reverse leg.
    for _, candidate in ipairs((way.position ~= "reverse" or piece.lever) and piece.ways or {}) do
      local likeness = self:likeness(way.from, candidate.from) + self:likeness(way.to, candidate.to)
      if likeness > most then
        best, most = candidate, likeness
      end
    end
  end
  return best and { old = { way }, new = { best }, certain = most >= 4 }
end

---@param ways Way[]
---@return Way[]
local function opposite(ways)
  return list.map(list.reversed(ways), function(way)
    return way.back
  end)
end

---@param way Way
---@return Trace?
function Revision:match_way(way)
  local piece, namesakes = way.from.piece, list.set(self:namesakes(way.from.piece))
  local old = list.extend(list.extend(opposite(self:joined_to(way.back)), { way }), self:joined_to(way))
  local new = (way.position ~= "reverse" or #old == 1) and self:find_track(old, namesakes)
  local trace = new and { old = old, new = new, certain = true } or self:trace_by_name(way)
  for _, one in ipairs(trace and trace.new or {}) do
    self.along[one], self.along[one.back] = true, true
    -- Nothing was taken from this piece, so the others were put in beside it.
    if #old == 1 and self.complete and namesakes[one.from.piece] and one.from.piece.length > piece.length - self.SAME_LENGTH then
      trace.new = { one }
    end
  end
  return trace
end

function Revision:match()
  self.pieces_named, self.inherited, self.joints, self.kept_joints = {}, {}, {}, {}
  for _, piece in ipairs(self.new.pieces) do
    list.add(self.pieces_named, piece.name:lower(), piece)
  end
  for _, joint in ipairs(self.old.joints) do
    self.joints[joint] = self:match_joint(joint)
    self.kept_joints[self.joints[joint] or joint] = true
  end
  for _, piece in ipairs(self.old.pieces) do
    for _, namesake in ipairs(self:namesakes(piece)) do
      self.inherited[namesake] = true
    end
  end
  for _, piece in ipairs(self.old.pieces) do
    for _, way in ipairs(piece.ways) do
      local back = self.traces[way.back]
      self.traces[way] = back and { old = opposite(back.old), new = opposite(back.new), certain = back.certain }
        or self:match_way(way)
    end
  end
end

---@param old Layout the same as `new` if the layout has not changed
---@param new Layout
---@param complete boolean
---@param formerly Formerly
---@return Revision
function Revision.between(old, new, complete, formerly)
  local revision = setmetatable({ old = old, new = new, changed = old ~= new, complete = complete }, Revision)
  revision.formerly, revision.ways, revision.along, revision.traces = formerly, {}, {}, {}
  for _, piece in ipairs(old.pieces) do
    for _, way in ipairs(piece.ways) do
      revision.ways[identity.way(way)] = way
    end
  end
  if revision.changed then
    revision:match()
  end
  return revision
end

---@param way Way an old one
---@return Trace? trace none if that track has been taken up
function Revision:trace(way)
  return self.traces[way] or not self.changed and { old = { way }, new = { way }, certain = true } or nil
end

--- The new pieces that stand where an old one did.
---@param piece Piece
---@return Piece[]
function Revision:successors(piece)
  local pieces = {}
  for _, way in ipairs(piece.ways) do
    for _, new in ipairs((self:trace(way) or { new = {} }).new) do
      pieces[#pieces + 1] = new.from.piece
    end
  end
  return list.unique(pieces)
end

--- What an old track circuit, or piece of dark track, is called now. Its own name comes first, if that is still in use.
---@param name string
---@return string[]
function Revision:tracks(name)
  local own = self.formerly.pieces[name:lower()] or name
  local same, dark = self.new:find("circuit", own), self.new:find("piece", own)
  local names = { same and same.name or dark and not dark.circuit and dark.name or nil }
  for _, piece in ipairs((self.old:find("circuit", name) or { pieces = { self.old:find("piece", name) } }).pieces) do
    for _, successor in ipairs(self:successors(piece)) do
      names[#names + 1] = successor.circuit or successor.name
    end
  end
  return list.unique(names)
end

--- Where the line that ended at an old joint ends now.
---@param name string
---@return Joint?
function Revision:end_of_track(name)
  local old = self.old:find("joint", name)
  local trace = old and self:trace(old.ports[1].ways[1].back)
  local port = trace and trace.new[#trace.new].to
  for _ = 1, port and #self.new.pieces or 0 do
    port = port.facing and port.facing.ways[1].to or port
  end
  local named = self.new:find("joint", self.formerly.joints[name:lower()] or name)
  local joint = named and not named.ports[2] and named or port and port.joint
  return joint and not joint.ports[2] and not joint.ports[1].piece.attributes.buffer and joint or nil
end

--- Whether most of the smaller layout is found in the other. Joints alone do not count: every plant has an `a` and a `b`.
---@return boolean
function Revision:is_recognisable()
  local kept = list.filter(self.old.pieces, function(piece)
    local trace = self:trace(piece.ways[1])
    return trace and trace.certain and (self:namesakes(piece)[1] or #trace.new > 1)
  end)
  return 2 * #kept > math.min(#self.old.pieces, #self.new.pieces)
end

return Revision
