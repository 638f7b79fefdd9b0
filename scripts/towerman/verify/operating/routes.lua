-- The routes of a track plan, each with what the layout and the rules say that it needs.
local Standards = require "towerman.verify.safety.standards"
local circuit = require "towerman.plant.circuit"
local instructions = require "towerman.plant.instructions"
local list = require "towerman.support.list"

---@class Need
---@field name string a switch's lever
---@field position Position
---@field role "route"|"flank"|"overlap"|"free" a free one is lined, but need not be locked: facing points in the overlap,
--- or a flank that only another signal asks for
---@field may_swing? boolean it is in the overlap, beyond facing points
---@field way Way that needs it

--- A control style's instructions may read `signal`, `exit`, `switches` and `circuits`.
---@class PlannedRoute
---@field signal string
---@field exit string
---@field switches {name: string, position: Position}[] its own
---@field circuits string[]
---@field name string
---@field post Post
---@field exit_post? Post
---@field ways Way[]
---@field overlap Way[] beyond its exit
---@field holds_overlap boolean
---@field needs Need[] every switch, once
---@field need_of table<string, Need> by lever
---@field steps? Steps none if nothing says how it is asked for

local routes = {}

local MOST_OF_A_SIGNAL, MOST_STEPS = 24, 20000

---@param facts Facts
---@param way Way
---@return string? lever that must lie for the way
local function lever_for(facts, way)
  return way.position and not facts:trails_spring(way) and way.from.piece.lever or nil
end

--- Depth first, normal legs first. With `sparingly` a path is kept only if it takes some way that no earlier one has.
---@param facts Facts
---@param post Post
---@param sparingly boolean
---@return Way[][]? nil if there are too many
local function find_paths(facts, post, sparingly)
  local paths, ways, set, used, taken, explored, steps = {}, {}, {}, {}, {}, {}, MOST_STEPS
  local function has_news()
    return not sparingly or list.filter(ways, function(way)
      return not taken[way]
    end)[1]
  end
  local function enter(port)
    local last, track = ways[#ways], port.piece.circuit
    local entered = track and (not last or last.from.piece.circuit ~= track) and track or port.piece
    steps = steps - 1
    if steps < 0 or used[port.piece] or used[entered] then
      return
    end
    used[port.piece], used[entered] = true, true
    for _, way in ipairs(port.ways) do
      local lever = lever_for(facts, way)
      local before, onward = lever and set[lever], facts:route_after(way)
      ways[#ways + 1], set[lever or false] = way, way.position
      if (before or way.position) == way.position and (has_news() or onward and not explored[onward]) then
        if onward then
          enter(onward)
        else
          paths[#paths + 1] = list.extend({}, ways)
          for _, one in ipairs(ways) do
            taken[one] = true
          end
        end
      end
      ways[#ways], set[lever or false] = nil, before
    end
    used[port.piece], used[entered], explored[port] = nil, nil, true
  end
  enter(post.port)
  return (sparingly or steps >= 0 and #paths <= MOST_OF_A_SIGNAL) and paths or nil
end

---@param route PlannedRoute
---@param need Need
---@return boolean fits false if the route needs the switch the other way
local function add_need(route, need)
  local known = route.need_of[need.name]
  if not known then
    route.need_of[need.name], route.needs[#route.needs + 1] = need, need
  end
  return (known or need).position == need.position
end

--- Follows an overlap from a port, by the normal legs where it can.
---@param facts Facts
---@param standard OverlapStandard
---@param port Port?
---@param wanted table<string, Position> by lever
---@param seen table<Piece|string, true> pieces and circuits
---@return Way[]? nil if every way needs a switch wrong, or comes back to a circuit
local function follow_overlap(facts, standard, port, wanted, seen)
  if not standard.ports[port or false] or seen[port.piece] then
    return {}
  elseif seen[port.piece.circuit] and port.piece.circuit ~= port.facing.piece.circuit then
    return nil
  elseif port.piece.kind == "derail" then
    return { port.ways[1] }
  end
  for _, way in ipairs(port.ways) do
    local lever = (standard.held or port.ways[2]) and lever_for(facts, way)
    if not lever or (wanted[lever] or way.position) == way.position then
      local rest = follow_overlap(facts, standard, way.to.facing,
        setmetatable({ [lever or false] = way.position }, { __index = wanted }),
        setmetatable({ [port.piece] = true, [port.piece.circuit] = true }, { __index = seen }))
      if rest then
        return list.extend({ way }, rest)
      end
    end
  end
end

---@param facts Facts
---@param route PlannedRoute
---@return boolean fits
local function add_overlap(facts, route)
  local standard, wanted = route.exit_post and Standards.of(facts).overlap[route.exit_post] or false, {}
  for _, need in ipairs(route.needs) do
    wanted[need.name] = need.position
  end
  local ways = standard and follow_overlap(facts, standard, route.exit_post.port, wanted, {})
  route.overlap, route.holds_overlap = ways or {}, standard and standard.held or false
  local own, forked, has_left = list.set(route.circuits), false, false
  for _, way in ipairs(route.overlap) do
    local lever, track = way.from.piece.kind ~= "derail" and lever_for(facts, way), way.from.piece.circuit
    has_left = has_left or track ~= route.circuits[#route.circuits]
    if standard.held and has_left and own[track] then
      return false
    elseif lever and (standard.held or way.from.ways[2]) then
      local role = standard.free[way.from] and "free" or "overlap"
      add_need(route, { name = lever, position = way.position, role = role, way = way, may_swing = forked })
    end
    forked = forked or way.from.ways[2] ~= nil
  end
  return ways ~= nil
end

---@param facts Facts
---@param route PlannedRoute
---@param excused boolean those that a departure excuses, which are lined where they can be
local function add_flanks(facts, route, excused)
  local standards = Standards.of(facts)
  for _, way in ipairs(route.ways) do
    for _, guard in ipairs(standards.ever_flanked[way] and standards.flank[way] or {}) do
      local piece = guard.piece
      local excuse = facts:excused("flank", { piece.name, piece.lever }) + facts:post_excused("flank", route.post)
      if excused == (excuse ~= circuit.contact(false)) then
        add_need(route, { name = piece.lever, position = guard.position, way = way,
          role = standards.wants_flank[route.post] and not excused and "flank" or "free" })
      end
    end
  end
end

---@param ways Way[]
---@return string[] their circuits, in order
function routes.circuits(ways)
  return list.unique(list.map(ways, function(way)
    return way.from.piece.circuit
  end))
end

---@param facts Facts
---@param post Post
---@param ways Way[]
---@return PlannedRoute? nil if its overlap comes back over its own track, or needs one of its switches the other way
local function plan(facts, post, ways)
  local last = ways[#ways].to
  local route = { post = post, ways = ways, signal = post.port.signal.name, needs = {}, need_of = {} }
  route.exit_post = last.facing and facts.post_at[last.facing]
  route.exit, route.circuits = (route.exit_post and route.exit_post.port.signal or last.joint).name, routes.circuits(ways)
  for _, way in ipairs(ways) do
    if lever_for(facts, way) then
      add_need(route, { name = way.from.piece.lever, position = way.position, role = "route", way = way })
    end
  end
  route.switches = list.map(route.needs, function(need)
    return { name = need.name, position = need.position }
  end)
  add_flanks(facts, route, false)
  local fits = add_overlap(facts, route)
  add_flanks(facts, route, true)
  return fits and route or nil
end

--- A signal's routes. If it has very many, these are enough to take every way and reach every exit.
---@param facts Facts
---@param post Post
---@return PlannedRoute[]
---@return boolean complete
function routes.from(facts, post)
  local every, count = find_paths(facts, post, false), {}
  local found = list.map(every or find_paths(facts, post, true), function(ways)
    return plan(facts, post, ways)
  end)
  for _, route in ipairs(found) do
    count[route.exit] = (count[route.exit] or 0) + 1
    route.name = ("%s to %s"):format(post.name, route.exit)
      .. (count[route.exit] > 1 and (" (way %d)"):format(count[route.exit]) or "")
    route.steps = post.signals[1] and instructions.of(facts.plant, "route", route) or nil
  end
  return found, every ~= nil
end

return routes
