-- A frame's mechanical locking. It has no memory: it is read off the layout and the way the levers stand.
local Routing = require "towerman.track.routing"
local list = require "towerman.support.list"
local protection = require "towerman.signalling.vital.protection"

--- Where a lever stands, or would after a move. One held short of center still counts as thrown.
---@alias Standing fun(lever: FrameLever): string

---@class LeverRoute
---@field signal LayoutSignal
---@field ways Way[]
---@field demands Demand[] on the frame's own switch levers
---@field claims table<Section, Way>

local tappets = {}

--- The switches that a route needs for one of its ways, with those of the overlap after its last.
---@param vital Vital
---@param way Way
---@return Demand[]
function tappets.demands(vital, way)
  local overlap = not Routing.onward(way) and vital.overlaps[vital.routing.exit_at[way.to]]
  return list.extend(protection.demands(vital, way), overlap and overlap.demands or {})
end

--- A switch that the frame does not work is taken as it is detected.
---@param frame Frame
---@param port Port
---@param at Standing
---@return Way
local function way_from(frame, port, at)
  local name = port.ways[2] and port.piece.lever
  local lever = name and frame.switch_levers[name]
  local position = lever and at(lever) or name and frame.plant:position(name)
  return name and port.ways[2].position == position and port.ways[2] or port.ways[1]
end

--- The route that the switch levers make from a signal, or else the first lever that is against it.
---@param frame Frame
---@param signal LayoutSignal
---@param at Standing
---@return LeverRoute?
---@return Demand?
local function trace(frame, signal, at)
  local route, port, seen = { signal = signal, ways = {}, demands = {}, claims = {} }, signal.port, {}
  while port and not seen[port] do
    local way = way_from(frame, port, at)
    for _, demand in ipairs(tappets.demands(frame.vital, way)) do
      local lever = frame.switch_levers[demand.lever]
      if lever and at(lever) ~= demand.position then
        return nil, demand
      end
      route.demands[#route.demands + 1] = lever and demand or nil
    end
    route.ways[#route.ways + 1], route.claims[frame.vital.routing.section_of[port.piece]] = way, way
    seen[port], port = true, Routing.onward(way)
  end
  return route
end

--- The routes that a lever selects, or why one of its signals has none.
---@param frame Frame
---@param lever FrameLever
---@param at Standing
---@return LeverRoute[]
---@return Demand?
function tappets.routes(frame, lever, at)
  local against
  return list.map(lever.signals and lever.signals[at(lever)] or {}, function(signal)
    local route, demand = trace(frame, signal, at)
    against = against or demand
    return route
  end), against
end

---@param routes LeverRoute[]
---@return Way[]
local function ways_of(routes)
  local ways = {}
  for _, route in ipairs(routes) do
    list.extend(ways, route.ways)
  end
  return ways
end

--- What a lever needs of others where it stands: by the frame's own table, and for the track that it signals.
---@param frame Frame
---@param lever FrameLever
---@param position string
---@param ways Way[]
---@return LeverAt[]
function tappets.needs(frame, lever, position, ways)
  local needs = list.extend({}, lever.needs[position] or {})
  for _, way in ipairs(ways) do
    list.extend(needs, frame.needs_at[way.from] or {})
  end
  return needs
end

---@param one Way[]
---@param other Way[]
---@return boolean
local function same(one, other)
  for index = 1, math.max(#one, #other) do
    if one[index] ~= other[index] then
      return false
    end
  end
  return true
end

---@param routes LeverRoute[]
---@param ways Way[]
---@param routing Routing
---@return boolean
local function conflicts(routes, ways, routing)
  for _, route in ipairs(routes) do
    for _, way in ipairs(ways) do
      if route.claims[routing.section_of[way.from.piece]] then
        return true
      end
    end
  end
  return false
end

--- Why the locking forbids moving a lever to the next position, if it does.
---@param frame Frame
---@param lever FrameLever
---@param position string
---@return string? reason
---@return LeverRoute[]? routes what the lever would select
function tappets.refusal(frame, lever, position)
  local function now(one)
    return one.standing()
  end
  local function after(one)
    return one == lever and position or one.standing()
  end
  local routes, against = tappets.routes(frame, lever, after)
  if against and not routes[1] then
    return ("it needs lever %s %s"):format(against.lever, against.position)
  end
  for _, need in ipairs(tappets.needs(frame, lever, position, ways_of(routes))) do
    if now(need.lever) ~= need.position then
      return ("it needs lever %s %s"):format(need.lever.name, need.position)
    end
  end
  for _, other in ipairs(frame.levers) do
    local stands = other ~= lever and now(other)
    if stands and (other.needs[stands] or other.signals and other.signals[stands]) then
      local ways = ways_of((tappets.routes(frame, other, now)))
      local locks = conflicts(routes, ways, frame.vital.routing)
        or lever.role == "switch" and not same(ways, ways_of((tappets.routes(frame, other, after))))
      for _, need in ipairs(tappets.needs(frame, other, stands, ways)) do
        locks = locks or need.lever == lever and need.position ~= position
      end
      if locks then
        return ("it is locked by lever %s %s"):format(other.name, stands)
      end
    end
  end
  return nil, routes
end

return tappets
