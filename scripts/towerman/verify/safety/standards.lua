-- What the line asks of the locking: how far back a train may be unable to stop, for how long, and which track and
-- switches lie in an overlap or on a flank. All of it comes from the layout, the trains and what the author declares.
local Line = require "towerman.trains.line"
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local units = require "towerman.support.units"

--- The track on which a train may be unable to stop at a signal.
---@class Approach
---@field time integer for how long the route must be held
---@field too_near table<Way, true> from which a train at line speed could not stop
---@field distance table<Port, number> to the signal, from each port by which a train leaves a piece for it
---@field second string[] the circuits that can follow the route's first
---@field beyond string[] every circuit that a route from the signal can take, and those

---@class OverlapStandard
---@field ports table<Port, true> that an overrunning train may enter
---@field fixed table<Port, true> those before any facing points
---@field free table<Port, true> its facing points, and those that go over with them
---@field held boolean false if it need only be vacant
---@field berth string? the circuit behind the signal
---@field berth_time integer for a train at line speed to stop, from entering the berth
---@field route_time integer the same, from the start of its route

---@class Standards
---@field facts Facts
---@field line Line
---@field approach table<Post, Approach>
---@field overlap table<Post, OverlapStandard|false>
---@field flank table<Way, {piece: Piece, position: Position}[]> the switches that guard it, and how each must lie
---@field wants_flank table<Post, boolean>
---@field always_flanked table<Way, boolean> every signal that leads over it asks for flank protection
---@field ever_flanked table<Way, boolean> some signal does
---@field braking_room table<Post, {shown: CircuitNode, ports: table<Port, true>}[]> by the aspect that it shows
local Standards = {}
Standards.__index = Standards

--- The ports that a train enters before it has used up a distance. Where paths meet, the one with most left counts.
---@param first Port
---@param distance number
---@param left_after fun(way: Way, left: number): number|false what is left at the way's far end; false ends the path
---@return table<Port, number> left at each port
local function ports_within(first, distance, left_after)
  local ports, left = { first }, { [first] = distance }
  for _, port in ipairs(ports) do
    for _, way in ipairs(port.ways) do
      local beyond, rest = way.to.facing, left_after(way, left[port])
      if beyond and rest and rest > (left[beyond] or -math.huge) then
        left[beyond], ports[#ports + 1] = rest, beyond
      end
    end
  end
  return left
end

---@param post Post
---@return string[] second
---@return string[] beyond
function Standards:circuits_beyond(post)
  local first, ports, seen, second, beyond = post.port.piece.circuit, { post.port }, { [post.port] = true }, {}, {}
  for _, port in ipairs(ports) do
    beyond[#beyond + 1] = port.piece.circuit
    for _, way in ipairs(port.ways) do
      local following = way.to.facing
      local in_first = following and first and port.piece.circuit == first
      second[#second + 1] = in_first and following.piece.circuit ~= first and following.piece.circuit or nil
      if following and not seen[following] and (self.facts:route_after(way) or in_first and following.piece.circuit == first) then
        seen[following], ports[#ports + 1] = true, following
      end
    end
  end
  return list.unique(second), list.unique(list.extend(beyond, second))
end

---@param post Post
---@return Approach
function Standards:find_approach(post)
  local line, behind = self.line, post.port.facing
  local approach = { too_near = {}, distance = {}, time = behind and 0 or select(2, line:stopping(post.port.ways[1])) }
  -- Seen from the signal, the approach is a path that leads away.
  local left = behind and ports_within(behind, line.longest_braking, function(back, room)
    return back.from.piece.circuit and back.to ~= post.port and room > back.from.piece.length and room - back.from.piece.length
  end) or {}
  for port, room in next, left do
    approach.distance[port] = line.longest_braking - room
    for _, back in ipairs(port.ways) do
      local feet, time = line:stopping(back.back)
      if approach.distance[port] < feet - 1e-6 then
        approach.too_near[back.back], approach.time = true, math.max(approach.time, time)
      end
    end
  end
  approach.time = math.max(approach.time, post.release_time)
  approach.second, approach.beyond = self:circuits_beyond(post)
  return approach
end

--- The port from which a train comes on to a way of an approach, if that is further from the signal.
---@param approach Approach
---@param way Way
---@return Port?
function Standards.further_back(approach, way)
  local port = way.from.facing
  return (approach.distance[port or false] or -1) > approach.distance[way.to] and port or nil
end

--- The longest that a train at line speed takes from a port back to the signal before, or to where `counts` ends.
---@param port Port by which it leaves a piece
---@param counts fun(way: Way): boolean
---@param known table<Port, number>
---@return number seconds
function Standards:running_time(port, counts, known)
  if not known[port] then
    known[port] = 0
    local most = 0
    for _, back in ipairs(port.piece.circuit and port.ways or {}) do
      local way, before = back.back, not self.facts.post_at[back.to] and back.to.facing
      if counts(way) and self.facts.routed[way] then
        local earlier = before and self:running_time(before, counts, known) or 0
        most = math.max(most, earlier + port.piece.length / self.line:speed(way))
      end
    end
    known[port] = most
  end
  return known[port]
end

--- What the layout's words, or the options of the module that works a signal, ask for.
---@param post Post
---@return Protection
function Standards:asked(post)
  local signal = post.port.signal
  local words = signal.attributes
  return self.facts.plant.protections[signal.name] or {
    overlap = words.overlap == true and 0 or words.overlap and units.length(words.overlap, signal.place),
    overlap_held = true,
    flank = words.flank ~= nil,
  }
end

---@param post Post
---@return OverlapStandard|false
function Standards:find_overlap(post)
  local asked, first, behind = self:asked(post), post.port, post.port.facing
  if not (asked.overlap and behind and first.piece.circuit) then
    return false
  end
  local overlap = { ports = {}, fixed = {}, held = asked.overlap_held, berth = behind.piece.circuit }
  for port in next, ports_within(first, asked.overlap, function(way, left)
    local piece, beyond = way.from.piece, way.to.facing
    local is_first_section = beyond and beyond.piece.circuit == first.piece.circuit and piece.circuit == first.piece.circuit
      and not beyond.signal and not way.to.signal
    return beyond and beyond.piece.circuit and piece.kind ~= "derail" and (left > piece.length + 1e-6 or is_first_section)
      and left - piece.length
  end) do
    overlap.ports[port] = true
  end
  overlap.free = {}
  for port in next, overlap.ports do
    overlap.free[port] = port.piece.lever and Routing.follows_facing(port, first, overlap.ports) or nil
  end
  local port = first
  while overlap.ports[port or false] and not overlap.fixed[port] and not port.ways[2] do
    overlap.fixed[port], port = true, port.ways[1].to.facing
  end
  local braking = select(2, self.line:stopping(behind.ways[1].back))
  for _, back in ipairs(behind.ways) do
    braking = math.min(braking, (select(2, self.line:stopping(back.back))))
  end
  -- A train that brakes takes half its braking time longer than one that runs on.
  overlap.berth_time = math.floor(braking / 2 + 1000 * self:running_time(behind, function(way)
    return way.from.piece.circuit == overlap.berth
  end, {}))
  overlap.route_time = math.floor(braking / 2 + 1000 * self:running_time(behind, function()
    return true
  end, {}))
  return overlap
end

--- Follows a way's unused legs outwards, to a signal that faces the route or a power switch that can lead aside.
---@param way Way
---@return {piece: Piece, position: Position}[]
function Standards:find_flank(way)
  local facts, piece = self.facts, way.from.piece
  local leaving = list.filter(piece.ports, function(port)
    return port ~= way.from and port ~= way.to
  end)
  local seen, aside, sides = list.set(piece.ports), {}, {}
  for _, out in ipairs(leaving) do
    local port = not out.signal and out.facing
    if port and not seen[port] then
      seen[port] = true
      local movable, only = facts.movables[port.piece], not port.ways[2] and port.ways[1]
      if only and movable and movable.switch.power then
        local position = only.position == "normal" and "reverse" or "normal"
        sides[port.piece.lever] = (sides[port.piece.lever] or position) == position and position or "both"
        aside[#aside + 1] = port.piece.lever ~= piece.lever and { piece = port.piece, position = position } or nil
      else
        list.extend(leaving, list.map(port.ways, function(further)
          return further.to
        end))
      end
    end
  end
  return list.filter(aside, function(guard)
    return sides[guard.piece.lever] ~= "both"
  end)
end

--- The ports beyond a signal at which a stop would be too near for a train that first learns of it there.
---@param post Post
---@param speed? number the most that its aspect allows
---@return table<Port, true>
function Standards:too_near_to_stop(post, speed)
  local line, distance = self.line, 0
  for _, back in ipairs(post.port.facing and post.port.facing.ways or {}) do
    distance = math.max(distance, (line:stopping(back.back, speed)))
  end
  local ports = {}
  for port, left in next, ports_within(post.port, distance, function(way, room)
    local rest = math.min(room, (line:stopping(way, speed))) - way.from.piece.length
    return way.from.piece.circuit and rest > 1e-6 and rest
  end) do
    ports[port] = ports[port] or port ~= post.port or nil
    for _, way in ipairs(port.piece.attributes.buffer and port.piece.circuit and port.ways or {}) do
      -- A buffer stop is known by the port at which the track ends.
      if not way.to.facing and math.min(left, (line:stopping(way, speed))) > port.piece.length + 1e-6 then
        ports[way.to] = true
      end
    end
  end
  return ports
end

---@param post Post
---@return {shown: CircuitNode, ports: table<Port, true>}[]
function Standards:find_braking_room(post)
  local rooms = {}
  for _, signal in ipairs(post.signals) do
    for _, aspect in ipairs(signal.aspects) do
      local ports = self:too_near_to_stop(post, aspect.speed or aspect.restricting and self.line.trains.restricted_speed or nil)
      rooms[#rooms + 1] = next(ports) and { shown = circuit.contact(aspect.shown), ports = ports } or nil
    end
  end
  return rooms
end

---@return table<Way, boolean> always
---@return table<Way, boolean> ever
function Standards:find_flanked()
  local flanked, ever = {}, {}
  for _, wanted in ipairs { true, false } do
    local ports = list.map(self.facts.posts, function(post)
      local asks = self.wants_flank[post] and self.facts:post_excused("flank", post) == circuit.contact(false)
      return asks == wanted and post.port or nil
    end)
    local seen = list.set(ports)
    for _, port in ipairs(ports) do
      for _, way in ipairs(port.ways) do
        local following = self.facts:route_after(way)
        flanked[way], ever[way] = wanted, ever[way] or wanted
        if following and not seen[following] then
          seen[following], ports[#ports + 1] = true, following
        end
      end
    end
  end
  return flanked, ever
end

---@param facts Facts
---@return Standards
function Standards.of(facts)
  if not facts.standards then
    local standards = setmetatable({ facts = facts, line = Line.of(facts.plant) }, Standards)
    for field, find in pairs {
      approach = Standards.find_approach, overlap = Standards.find_overlap, flank = Standards.find_flank,
      braking_room = Standards.find_braking_room,
    } do
      standards[field] = list.on_demand(function(key)
        return find(standards, key)
      end)
    end
    standards.wants_flank = list.on_demand(function(post)
      return standards:asked(post).flank == true
    end)
    facts.standards, standards.always_flanked, standards.ever_flanked = standards, standards:find_flanked()
  end
  return facts.standards
end

return Standards
