-- Finds room for saved trains on a revised layout, as near as can be to where they stood, and in the same order.
local Revision = require "towerman.plant.snapshot.revision"
local list = require "towerman.support.list"
local lookout = require "towerman.trains.lookout"

local placing = {}

local SHORT_OF_JOINT = lookout.SHORT_OF_SIGNAL
local BETWEEN_TRAINS = 1 -- feet
local JUST = 0.01

---@alias Step {way: Way|false, start: number}

--- A point on a way, in feet from its start.
---@alias Spot {way: Way, offset: number}

--- A train to be placed.
---@class Placement
---@field train Train
---@field own table<Way, true> what has become of the track that it stood on
---@field wanted Spot for its head
---@field mark Spot where its head would be if the track had been stretched evenly, which keeps trains in order
---@field outside boolean its tail was beyond an end of track
---@field steps? Step[] where it has been put, from tail to head
---@field head? number

--- What the trains placed so far have taken.
---@class Taken
---@field points RestoredPoints
---@field along table<Way, true>
---@field levers table<string, Position>
---@field track table<Piece, {by: Placement, way: Way, low: number, high: number}[]>

---@param ways Way[]
---@return number
local function length_of(ways)
  local length = 0.0
  for _, way in ipairs(ways) do
    length = length + way.from.piece.length
  end
  return length
end

---@param ways Way[]
---@param distance number from the start of the first; it may lie past the last
---@return Spot
local function spot_at(ways, distance)
  local index = 1
  while ways[index + 1] and distance > ways[index].from.piece.length do
    index, distance = index + 1, distance - ways[index].from.piece.length
  end
  return { way = ways[index], offset = distance }
end

--- How far a head was into an old stretch, and how long that was. A snapshot from the first release may not say.
---@param revision Revision
---@param trace Trace
---@param train Train
---@param last Step the foremost that is on the track
---@return number distance, number length
local function old_position(revision, trace, train, last)
  local distance, new_length = train.head - last.start, length_of(trace.new)
  for _, way in ipairs(trace.old) do
    if way == last.way then
      break
    end
    distance = distance + (revision.complete and way.from.piece.length or new_length / #trace.old)
  end
  local beyond = train.path[#train.path]
  if revision.complete then
    return distance, length_of(trace.old)
  elseif not beyond.way then
    return distance, distance - (train.head - beyond.start)
  end
  local was_at_end = (train.at_signal or train.resumes) and new_length - distance > lookout.AT_SIGNAL
  return distance, (was_at_end or distance > new_length) and distance + SHORT_OF_JOINT or new_length
end

--- A head keeps its distance from the nearer end of its track.
---@param restore Restore
---@param train Train
---@param steps Step[] its old path
---@return Placement
local function locate(restore, train, steps)
  local revision, own = restore.revision, {}
  local last = steps[#steps].way and steps[#steps] or steps[#steps - 1]
  local trace = revision:trace(last.way)
    or restore:refuse("train %s is on %s, which the layout no longer has", train.name, last.way.from.piece.name)
  for _, step in ipairs(steps) do
    list.extend(own, step.way and (revision:trace(step.way) or {}).new or {})
  end
  local distance, old_length = old_position(revision, trace, train, last)
  local length, wanted = length_of(trace.new), distance
  if math.abs(length - old_length) > Revision.SAME_LENGTH * #trace.old then
    local to_go = old_length - distance
    wanted = to_go < distance and length - to_go or math.min(distance, length - math.min(SHORT_OF_JOINT, length / 2))
  end
  return {
    train = train,
    own = list.set(own),
    wanted = spot_at(trace.new, math.max(JUST, wanted)),
    mark = spot_at(trace.new, distance / math.max(JUST, old_length) * length),
    outside = not steps[1].way,
  }
end

--- The track through a train's place that it could stand on: back to whatever lies against it, and on to the next
--- signal. Distances are from the start of the way that its head is wanted on.
---@param taken Taken
---@param placement Placement
---@param may_throw boolean switches with no train on them
---@return Step[] line empty if there is none
---@return number rear, number front
---@return string? obstacle what ends it at the rear
local function line_through(taken, placement, may_throw)
  local points, levers, own = taken.points, setmetatable({}, { __index = taken.levers }), placement.own
  local function usable(way)
    local piece = way.from.piece
    if points:is_always_open(way) or levers[piece.lever] then
      return points:is_always_open(way) or levers[piece.lever] == way.position
    end
    return points:is_open(way) or (may_throw or points:is_new(piece)) and points:can_lay(piece)
  end
  local function choose(ways)
    local kept = list.filter(ways, function(way)
      return own[way]
    end)
    local open = list.filter(kept[1] and kept or ways, function(way)
      return usable(way) or own[way] and placement.train.wrecked
    end)
    local second, piece = open[2], ways[1].from.piece
    local way = second and (points:is_new(piece) and taken.along[second] and not taken.along[open[1]]
      or points:lie(piece) == second.position) and second or open[1]
    if way and not points:is_always_open(way) then
      levers[piece.lever] = way.position
    end
    return way, ("%s %s lies against it"):format(piece.kind, piece.name)
  end
  local first, obstacle = choose { placement.wanted.way }
  if not first then
    return {}, 0, 0, obstacle
  end
  local line, seen, way, rear = {}, {}, first, 0.0
  while way and not seen[way] do
    line[#line + 1], seen[way] = { way = way, start = rear }, true
    way, obstacle = nil, "the loop is too short"
    local port = line[#line].way.from.facing
    if port then
      way, obstacle = choose(list.map(port.ways, function(out)
        return out.back
      end))
      rear = rear - (way and way.from.piece.length or 0)
    elseif line[#line].way.from.piece.attributes.buffer then
      obstacle = ("the buffer stop at %s is in the way"):format(line[#line].way.from.joint.name)
    else
      rear = -math.huge
    end
  end
  -- Round a ring, the tail may be in the same piece as the head.
  line[#line + 1] = way and { way = way, start = rear } or nil
  line, seen, way = list.reversed(line), {}, first
  local front = 0.0
  while way do
    local port = way.to.facing
    front, seen[way] = front + way.from.piece.length, true
    if not port and not way.from.piece.attributes.buffer then
      return line, rear, front + placement.train.length, obstacle
    end
    way = port and not port.signal and not seen[port.ways[1]] and choose(port.ways)
    line[#line + 1] = way and { way = way, start = front } or nil
  end
  return line, rear, front, obstacle
end

--- Where a spot is on a line; round a ring, the place nearest to `near`.
---@param line Step[]
---@param spot Spot
---@param near number
---@return number?
local function distance_to(line, spot, near)
  local nearest
  for _, step in ipairs(line) do
    local distance = step.way == spot.way and step.start + spot.offset
      or step.way == spot.way.back and step.start + step.way.from.piece.length - spot.offset
    nearest = distance and (not nearest or math.abs(distance - near) < math.abs(nearest - near)) and distance or nearest
  end
  return nearest
end

--- Narrows the places for a head to those between the trains behind and ahead.
---@param taken Taken
---@param placement Placement
---@param line Step[]
---@param least number
---@param most number
---@return number least, number most
---@return Train? other the last that narrowed them
local function between_trains(taken, placement, line, least, most)
  local train, other = placement.train, nil
  local mark = distance_to(line, placement.mark, 0) or placement.wanted.offset
  for _, step in ipairs(line) do
    local length = step.way.from.piece.length
    for _, span in ipairs(taken.track[step.way.from.piece] or {}) do
      local low = step.start + (span.way == step.way and span.low or span.way == step.way.back and length - span.high or 0)
      local high = (span.way == step.way or span.way == step.way.back) and low + span.high - span.low or low + length
      local is_ahead = (distance_to(line, span.by.mark, low) or (low + high) / 2) > mark
      -- Two wrecks may have run into each other.
      local counts = not (train.wrecked and span.by.train.wrecked)
      if counts and is_ahead and low - BETWEEN_TRAINS < most then
        most, other = low - BETWEEN_TRAINS, span.by.train
      elseif counts and not is_ahead and high + BETWEEN_TRAINS + train.length > least then
        least, other = high + BETWEEN_TRAINS + train.length, span.by.train
      end
    end
  end
  return least, most, other
end

--- Moves a head on, if that keeps the tail off track that it was clear of.
---@param placement Placement
---@param line Step[]
---@return number
local function wanted_head(placement, line)
  local head, rear, front = placement.wanted.offset, nil, nil
  for _, step in ipairs(line) do
    if placement.own[step.way] then
      rear, front = rear or step.start, step.start + step.way.from.piece.length
    end
  end
  return placement.outside and head or math.max(head, math.min(rear + placement.train.length, front - SHORT_OF_JOINT))
end

--- The part of a line that a train covers.
---@param line Step[]
---@param head number
---@param length number
---@return Step[]? steps none if it would run into itself
local function covered(line, head, length)
  local steps, starts = { head - length < line[1].start and { way = false, start = head - length } or nil }, {}
  for _, step in ipairs(line) do
    local piece = step.way.from.piece
    if step.start < head and step.start + piece.length > head - length then
      local before = starts[piece]
      if before and (before.way ~= step.way or step.start - before.start < length) then
        return nil
      end
      steps[#steps + 1], starts[piece] = step, step
    end
  end
  local finish = line[#line].start + line[#line].way.from.piece.length
  steps[#steps + 1] = head > finish and { way = false, start = finish } or nil
  return steps
end

---@param taken Taken
---@param placement Placement
local function take(taken, placement)
  for _, step in ipairs(placement.steps) do
    local way, head = step.way, placement.head - step.start
    if way then
      local low, high = math.max(0, head - placement.train.length), math.min(way.from.piece.length, head)
      list.add(taken.track, way.from.piece, { by = placement, way = way, low = low, high = high })
      if not taken.points:is_always_open(way) then
        local lever = way.from.piece.lever
        taken.levers[lever] = placement.train.wrecked and taken.points:lie(way.from.piece) or way.position
      end
    end
  end
end

---@param taken Taken
---@param placement Placement
---@param may_throw boolean
---@return string? obstacle
local function try_to_place(taken, placement, may_throw)
  local line, rear, front, obstacle = line_through(taken, placement, may_throw)
  if not line[1] then
    return obstacle
  end
  local length = placement.train.length
  local least = math.max(rear + length, line[1].start + JUST)
  local most = math.min(front - JUST, math.max(front - SHORT_OF_JOINT, placement.wanted.offset, least))
  local low, high, other = between_trains(taken, placement, line, least, most)
  if low > high then
    return least <= most and ("train %s is in the way"):format(other.name) or obstacle
  end
  placement.head = math.max(low, math.min(high, wanted_head(placement, line)))
  placement.steps = covered(line, placement.head, length)
  if not placement.steps then
    return "the loop is too short"
  end
  take(taken, placement)
end

--- A train that finds no room is given first choice, and all are placed again.
---@param restore Restore
---@param placements Placement[]
---@param may_throw boolean
---@return Taken? taken
---@return string? complaint
local function place_all(restore, placements, may_throw)
  local order, complaint = list.extend({}, placements), nil
  for _ = 0, 2 * #placements do
    local taken, failed = { points = restore.points, along = restore.revision.along, levers = {}, track = {} }, nil
    for index, placement in ipairs(order) do
      local obstacle = try_to_place(taken, placement, false)
      obstacle = obstacle and may_throw and try_to_place(taken, placement, true) or not may_throw and obstacle
      if obstacle then
        local name = placement.wanted.way.from.piece.name
        failed, complaint = index, complaint or ("train %s no longer fits in %s: %s"):format(placement.train.name, name, obstacle)
        break
      end
    end
    if not failed or failed == 1 then
      return not failed and taken or nil, complaint
    end
    table.insert(order, 1, table.remove(order, failed))
  end
  return nil, complaint
end

--- Places the trains and lays the switches under them, or refuses the snapshot.
---@param restore Restore
---@param trains Train[]
---@param paths table<Train, Step[]> on the old layout
---@return Placement[] placements in the same order
function placing.place(restore, trains, paths)
  local placements = list.map(trains, function(train)
    return locate(restore, train, paths[train])
  end)
  local taken, complaint = place_all(restore, placements, false)
  if not taken then
    taken, complaint = place_all(restore, placements, true)
  end
  if not taken then
    restore:refuse("%s", complaint)
  end
  for _, lever in ipairs(restore.revision.new.levers) do
    local piece, position = lever.pieces[1], taken.levers[lever.name]
    if position and (restore.points:is_new(piece) or restore.points:lie(piece) ~= position) and restore.points:can_lay(piece) then
      restore.points:lay(piece, position)
    end
  end
  return placements
end

return placing
