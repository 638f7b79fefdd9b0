-- The control table, from the track plan alone: every route, with its switches, its circuits and its conflicts.
local Routing = require "towerman.track.routing"
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local suggest = require "towerman.support.suggest"

local routes = {}

local STEPS_PER_ROUTE, LEAST_STEPS = 200, 2000000

---@class Route
---@field number integer
---@field from string
---@field to string
---@field via string[] signals passed on the way
---@field switches {name: string, position: Position}[]
---@field circuits string[]
---@field conflicts integer[]

--- The ports from which some track leads to the exit named.
---@param routing Routing
---@param name string
---@return table<Port, true>
local function leading_to(routing, name)
  local leaving = list.map(routing.exits, function(exit)
    return exit.name:lower() == name:lower() and exit.port or nil
  end)
  if not leaving[1] and not routing.layout:find("signal", name) and not routing.layout:find("joint", name) then
    problem.raise(nil, "there is no signal or end of track %s%s", name, suggest(name, list.names(routing.exits)))
  end
  local useful = {}
  for _, port in ipairs(leaving) do
    for _, way in ipairs(routing:ways_out(port)) do
      leaving[#leaving + 1], useful[way.from] = not useful[way.from] and way.from.facing or nil, true
    end
  end
  return useful
end

---@param signal LayoutSignal
---@param exit Exit
---@param ways Way[]
---@return Route
local function describe(signal, exit, ways)
  local route, levers = { from = signal.name, to = exit.name, via = {}, switches = {}, circuits = {} }, {}
  for index, way in ipairs(ways) do
    local piece = way.from.piece
    route.via[#route.via + 1] = index > 1 and way.from.signal and way.from.signal.name or nil
    if way.position and not levers[piece.lever] and not Routing.springs(way) then
      levers[piece.lever] = true
      list.add(route, "switches", { name = piece.lever, position = way.position })
    end
    if piece.circuit ~= route.circuits[#route.circuits] then
      list.add(route, "circuits", piece.circuit)
    end
  end
  return route
end

--- Depth first, normal legs first.
---@param search table
---@param signal LayoutSignal
local function search_from(search, signal)
  local routing, ways, used, set = search.routing, {}, {}, {}
  local function take(way)
    local lever = way.position and not Routing.springs(way) and way.from.piece.lever
    local before = lever and set[lever]
    if before and before ~= way.position then
      return
    end
    ways[#ways + 1], set[lever or false] = way, way.position
    local exit, beyond = routing.exit_at[way.to], Routing.beyond(way)
    if exit and (not search.to or exit.name:lower() == search.to:lower()) then
      search.found(describe(signal, exit, ways), ways)
    end
    if beyond and not (exit and search.direct) then
      search.enter(beyond)
    end
    ways[#ways], set[lever or false] = nil, before
  end
  function search.enter(port)
    local track, last = port.piece.circuit, ways[#ways]
    -- A route may enter each piece, each section and each circuit once.
    local claims = { port.piece, routing.is_entry[port] and routing.section_of[port.piece] or nil }
    claims[#claims + 1] = (not last or last.from.piece.circuit ~= track) and track or nil
    search.steps = search.steps - 1
    if search.steps < 0 or search.useful and not search.useful[port] or used[claims[1]] or used[claims[2]] or used[claims[3]] then
      return
    end
    for _, claim in ipairs(claims) do
      used[claim] = true
    end
    for _, way in ipairs(port.ways) do
      take(way)
    end
    for _, claim in ipairs(claims) do
      used[claim] = nil
    end
  end
  search.enter(signal.port)
end

--- Two routes conflict if they enter a section at different places, or want a lever different ways. One that is
--- part of the other, or carries on from it, does not.
---@param found Route[]
---@param claims table<Route, table<any, any>>
local function find_conflicts(found, claims)
  local holders = {}
  for _, route in ipairs(found) do
    for thing, how in pairs(claims[route]) do
      holders[thing] = holders[thing] or {}
      list.add(holders[thing], how, route.number)
    end
  end
  for _, route in ipairs(found) do
    local against = {}
    for thing, own in pairs(claims[route]) do
      for how, numbers in pairs(holders[thing]) do
        for _, number in ipairs(how ~= own and numbers or {}) do
          against[number] = true
        end
      end
    end
    route.conflicts = {}
    for number = 1, #found do
      route.conflicts[#route.conflicts + 1] = against[number] and number or nil
    end
    require("towerman.native").renew_time()
  end
end

--- Lists up to `limit` routes. Conflicts are between the routes listed.
---@param plant Plant
---@param wanted {from: string?, to: string?, direct: boolean?, limit: integer}
---@return {plant: string, routes: Route[], complete: boolean}
function routes.table(plant, wanted)
  local layout = plant:plan()
  if not layout.pieces[1] then
    problem.raise({ file = plant.place.file }, "this plant has no layout, so it has no routes")
  end
  local routing, found, claims = Routing.new(layout), {}, {}
  local search = { routing = routing, to = wanted.to, direct = wanted.direct }
  search.steps, search.useful = LEAST_STEPS + STEPS_PER_ROUTE * wanted.limit, wanted.to and leading_to(routing, wanted.to)
  function search.found(route, ways)
    if #found == wanted.limit then
      search.steps = -1
      return
    end
    found[#found + 1], route.number, claims[route] = route, #found + 1, {}
    for _, way in ipairs(ways) do
      claims[route][routing.section_of[way.from.piece]] = routing.is_entry[way.from] and way.from
        or claims[route][routing.section_of[way.from.piece]]
    end
    for _, switch in ipairs(route.switches) do
      claims[route][switch.name] = switch.position
    end
  end
  for _, signal in ipairs(wanted.from and { layout:get("signal", wanted.from) } or layout.signals) do
    -- Two arms at one place share their routes, which go by the first arm's name.
    if wanted.from or signal.port.signal == signal then
      search_from(search, signal)
    end
  end
  find_conflicts(found, claims)
  return { plant = plant.title, routes = found, complete = search.steps >= 0 }
end

return routes
