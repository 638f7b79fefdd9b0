-- The rules of overlaps, flanks and aspect sequence, as checks on a running plant.
local Memory = require "towerman.verify.safety.memory"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"

local protection = {}

local NONE = {}

--- The ways that the points make from a port, for as long as they stay within some ports.
---@param judge Judge
---@param port Port
---@param within table<Port, true>
---@param stops_at_hand? boolean ends at facing points that are worked by hand
---@return Way[]
local function follow(judge, port, within, stops_at_hand)
  local ways, seen = {}, {}
  repeat
    local movable = judge.facts.movables[port.piece]
    if stops_at_hand and port.ways[2] and movable and not movable.switch.power then
      break
    end
    local way = port.ways[2] and judge.lies[port.ways[2]]() and port.ways[2] or port.ways[1]
    ways[#ways + 1], seen[port], port = way, true, way.to.facing
  until not within[port or false] or seen[port]
  return ways
end

---@param judge Judge
---@param claim Claim
---@return Post? the signal at its end
local function exit_of(judge, claim)
  local last = claim.ways[#claim.ways]
  return last and judge.facts.post_at[last.to.facing]
end

---@param judge Judge
---@param route ClearRoute
local function check_sequence(judge, route)
  local post, facts, last = route.post, judge.facts, route.ways[#route.ways]
  local exit = exit_of(judge, route)
  local function report(format, ...)
    judge:report("aspect-sequence", facts:post_excused("aspect-sequence", post), post.promises_next, "signal %s shows %s, %s",
      post.name, judge.plant:aspect(post.signals[1].name), format:format(...))
  end
  if not last.to.facing and last.from.piece.attributes.buffer then
    report("into the buffer stop at %s", last.to.joint.name)
  elseif exit and not judge.closed[exit.proceed]() then
    report("with no warning that %s is at stop", exit.name)
  end
  for _, room in ipairs(exit and judge.closed[post.promises_room]() and judge.standards.braking_room[exit] or NONE) do
    for _, way in ipairs(judge.closed[room.shown]() and follow(judge, exit.port, room.ports) or NONE) do
      local stop = room.ports[way.to.facing or false] and facts.post_at[way.to.facing]
      if stop and not judge.closed[stop.proceed]() or not way.to.facing and room.ports[way.to] then
        report("and there is no room to brake between %s and %s", exit.name,
          stop and stop.name .. ", which is at stop" or "the buffer stop at " .. way.to.joint.name)
      end
    end
  end
end

---@param judge Judge
---@param route ClearRoute
---@param exit Post
---@param overlap OverlapStandard
local function check_overlap(judge, route, exit, overlap)
  local post, facts = route.post, judge.facts
  local function report(format, ...)
    judge:report("overlap", facts:post_excused("overlap", post) + facts:post_excused("overlap", exit), post.proceed,
      "signal %s is clear %s, in the overlap beyond %s", post.name, format:format(...), exit.name)
  end
  local needs_vacant = route.promises and not judge.need_not_check[post][true]()
  for _, way in ipairs(follow(judge, exit.port, overlap.ports)) do
    local piece = way.from.piece
    if needs_vacant and not judge.memory.vacated[piece.circuit] then
      report("with %s occupied", piece.circuit)
    elseif overlap.held and way.position and piece.kind ~= "derail" and not overlap.free[way.from]
      and not judge.secured[way]() then
      report("without switch %s %s, detected and locked", piece.name, way.position)
    end
  end
end

--- Whether the train of a claim must have come to a stand at its exit. A broken rail can make the berth look occupied
--- early, so the berth's own time counts only while the rest of the route is vacant, or has been released.
---@param judge Judge
---@param claim Claim
---@param overlap OverlapStandard
---@return boolean
local function has_stood(judge, claim, overlap)
  local memory, now = judge.memory, kernel.now()
  local since = not memory.vacated[overlap.berth] and memory.shunted[overlap.berth]
  local wholly_in = since and math.max(since, claim.left or since)
  for index = claim.first, since and #claim.ways or 0 do
    local track = claim.ways[index].from.piece.circuit
    wholly_in = track == overlap.berth and wholly_in or math.max(wholly_in, memory.vacated[track] or math.maxinteger)
  end
  return since and (now - since >= overlap.route_time or now - wholly_in >= overlap.berth_time)
end

--- Calls `visit` for each overlap that a clear signal, or a train that has yet to stop, is holding.
---@param judge Judge
---@param visit fun(exit: Post, overlap: OverlapStandard, claim: Claim)
local function each_held_overlap(judge, visit)
  for _, claims in ipairs { judge.clear, judge.memory.moves, judge.memory.holds } do
    for _, claim in ipairs(claims) do
      local exit = exit_of(judge, claim)
      local overlap = exit and judge.standards.overlap[exit]
      if overlap and overlap.held and (claims == judge.clear or not judge.memory.stood[exit]) then
        visit(exit, overlap, claim)
      end
    end
  end
end

--- Notes which trains must have stopped by now. To be called before the memory learns of a change of track.
---@param judge Judge
function protection.note_stands(judge)
  local stood = {}
  for _, claims in ipairs { judge.memory.moves, judge.memory.holds } do
    for _, claim in ipairs(claims) do
      local exit = exit_of(judge, claim)
      local overlap = exit and judge.standards.overlap[exit]
      if overlap and (judge.memory.stood[exit] or has_stood(judge, claim, overlap)) then
        stood[exit] = true
      end
    end
  end
  for _, route in ipairs(judge.clear) do
    stood[exit_of(judge, route) or false] = nil
  end
  judge.memory.stood = stood
end

---@param claimed Way
---@param way Way
---@return boolean
local function crosses(claimed, way)
  return claimed ~= way
end

---@param judge Judge
---@param route ClearRoute
local function check_flank(judge, route)
  local post, facts = route.post, judge.facts
  for _, way in ipairs(route.ways) do
    for _, guard in ipairs(judge.standards.flank[way]) do
      local secured = facts:set(guard.piece, guard.position)
      if not judge.closed[secured]() then
        judge:report("flank", facts:post_excused("flank", post) + facts:excused("flank", { guard.piece.name, guard.piece.lever }),
          secured * post.proceed, "signal %s is clear without switch %s %s, detected and locked, on the flank of %s", post.name,
          guard.piece.name, guard.position, way.from.piece.name)
      end
    end
  end
end

--- What is judged in every settled state.
---@param judge Judge
function protection.check_routes(judge)
  local standards = judge.standards
  for _, route in ipairs(judge.clear) do
    local exit = exit_of(judge, route)
    if judge.closed[route.post.promises_next]() then
      check_sequence(judge, route)
    end
    if exit and standards.overlap[exit] then
      check_overlap(judge, route, exit, standards.overlap[exit])
    end
    if standards.wants_flank[route.post] then
      check_flank(judge, route)
    end
  end
  each_held_overlap(judge, function(exit, overlap, claim)
    for _, way in ipairs(follow(judge, exit.port, overlap.ports, true)) do
      local other = Memory.claim_on(judge.clear, way.from.piece, crosses, way)
      if other then
        judge:report("overlap", judge.facts:post_excused("overlap", exit), other.post.proceed,
          "signal %s is clear across the overlap beyond %s, which the route from %s still needs", other.post.name, exit.name,
          claim.post.name)
      end
    end
  end)
end

--- A power switch has left the side where it lay.
---@param judge Judge
---@param piece Piece
---@param lay Position
function protection.check_start(judge, piece, lay)
  local facts, standards = judge.facts, judge.standards
  each_held_overlap(judge, function(exit, overlap, claim)
    for _, port in ipairs(piece.kind ~= "derail" and piece.ports or NONE) do
      if overlap.fixed[port] and port.ways[1].position == lay then
        judge:report_start(piece, "overlap", facts:post_excused("overlap", exit),
          "in the overlap beyond %s, before the train from %s must have stopped", exit.name, claim.post.name)
      end
    end
  end)
  for _, claim in ipairs(list.extend(list.extend({}, judge.memory.moves), judge.memory.holds)) do
    for index = claim.first, #claim.ways do
      local way = claim.ways[index]
      for _, guard in ipairs(standards.always_flanked[way] and standards.flank[way] or NONE) do
        if guard.piece == piece and guard.position == lay then
          judge:report_start(piece, "flank", facts:post_excused("flank", claim.post),
            "on the flank of %s, which the route from %s holds", way.from.piece.name, claim.post.name)
        end
      end
    end
  end
end

return protection
