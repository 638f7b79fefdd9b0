-- The paths that trains can take through an automatic interlocking: its routes, and the ways up to its signals.
local Routing = require "towerman.track.routing"
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"

--- One way across one section.
---@class Passage
---@field section Section
---@field from Port
---@field to Port
---@field ways Way[]

---@class AutomaticRoute
---@field home Home
---@field exit string
---@field passages Passage[]
---@field sections table<Section, true>

local paths = {}

-- Each pair of routes gets contacts of its own, which suits a junction but not a terminal.
local MOST_PATHS = 64

---@param found any[]
---@param place Place
local function check_count(found, place)
  if #found > MOST_PATHS then
    problem.raise(place, "there are over %d ways through the switches here: too many for an automatic interlocking", MOST_PATHS)
  end
end

--- Every passage that starts at a port.
---@param routing Routing
---@param from Port
---@return Passage[]
function paths.across(routing, from)
  local section, found, used = routing.section_of[from.piece], {}, {}
  local function follow(port, before)
    used[port.piece] = true
    for _, way in ipairs(port.ways) do
      local ways, onward = list.extend(list.extend({}, before), { way }), Routing.onward(way)
      if not onward or routing.section_of[onward.piece] ~= section then
        found[#found + 1] = { section = section, from = from, to = way.to, ways = ways }
        check_count(found, from.piece.place)
      elseif not used[onward.piece] then
        follow(onward, ways)
      end
    end
    used[port.piece] = nil
  end
  follow(from, {})
  return found
end

--- Calls `visit` with every run of passages from a port that uses no section twice, and goes on while it says so.
---@param routing Routing
---@param first Port
---@param visit fun(passages: Passage[]): Port?
local function explore(routing, first, visit)
  local used = {}
  local function follow(port, before)
    local section = port and routing.section_of[port.piece]
    if section and not used[section] then
      used[section] = true
      for _, passage in ipairs(paths.across(routing, port)) do
        local passages = list.extend(list.extend({}, before), { passage })
        follow(visit(passages), passages)
      end
      used[section] = nil
    end
  end
  follow(first, {})
end

---@param routing Routing
---@param home Home
---@return AutomaticRoute[]
function paths.routes(routing, home)
  local routes = {}
  explore(routing, home.signal.port, function(passages)
    local last = passages[#passages]
    local exit = routing.exit_at[last.to]
    if not exit then
      return last.to.facing
    end
    local sections = list.set(list.map(passages, function(passage)
      return passage.section
    end))
    routes[#routes + 1] = { home = home, exit = exit.name, passages = passages, sections = sections }
    check_count(routes, home.signal.place)
  end)
  return routes
end

---@param passage Passage
---@return Passage
local function reversed(passage)
  local ways = {}
  for index, way in ipairs(passage.ways) do
    ways[#passage.ways + 1 - index] = way.back
  end
  return { section = passage.section, from = passage.to, to = passage.from, ways = ways }
end

--- The runs of passages that lead up to a signal, over none but these circuits. Each starts at its far end.
---@param routing Routing
---@param signal LayoutSignal
---@param tracks table<string, true>
---@return Passage[][]
function paths.approaches(routing, signal, tracks)
  local found = {}
  explore(routing, signal.port.facing, function(passages)
    local last, run = passages[#passages], {}
    if tracks[last.section.circuit] then
      for index, passage in ipairs(passages) do
        run[#passages + 1 - index] = reversed(passage)
      end
      found[#found + 1] = run
      check_count(found, signal.place)
      return last.to.facing
    end
  end)
  return found
end

--- The switch positions that a run of passages needs. A trailing spring switch needs none.
---@param passages Passage[]
---@return Demand[]
function paths.demands(passages)
  local demands = {}
  for _, passage in ipairs(passages) do
    for _, way in ipairs(passage.ways) do
      if way.position and not Routing.springs(way) then
        demands[#demands + 1] = { lever = way.from.piece.lever, position = way.position }
      end
    end
  end
  return demands
end

return paths
