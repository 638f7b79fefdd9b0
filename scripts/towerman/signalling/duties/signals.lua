-- The duties of the relays that accept a request, check the route, and choose the aspect.
local Routing = require "towerman.track.routing"
local aspects = require "towerman.signalling.vital.aspects"
local circuit = require "towerman.plant.circuit"
local devices = require "towerman.plant.devices"
local list = require "towerman.support.list"
local protection = require "towerman.signalling.vital.protection"
local track = require "towerman.signalling.duties.track"

local all, any, R = circuit.all, circuit.any, circuit.contact

--- A route is lined and in conflict with none; with `locks` it is locked, and with `tracks` vacant.
---@param vital Vital
---@param route PlannedRoute
---@param locks? boolean
---@param tracks? boolean
---@return CircuitNode
local function route_right(vital, route, locks, tracks)
  local function section(port)
    return all(vital.routing:label(port) .. ".CP", not tracks or vital:vacant(port.piece.circuit))
  end
  local function switches(demands)
    return all(list.map(demands, function(demand)
      local is_powered = Routing.is_powered(vital.layout:get("lever", demand.lever).pieces[1])
      return all(vital:corresponds(demand.lever, demand.position), not (locks and is_powered) or ~R(demand.lever .. "LR"))
    end))
  end
  local needs = list.map(route.ways, function(way)
    return all(not vital.routing.is_entry[way.from] or all(section(way.from), not locks or ~vital:stick(way.from)),
      switches(protection.demands(vital, way)))
  end)
  local exit = vital.routing.exit_at[route.ways[#route.ways].to]
  local overlap, limit = vital.overlaps[exit], tracks and vital.control_limits[exit]
  local function vacant(port)
    return vital:vacant(port.piece.circuit)
  end
  return all(needs, not (exit.signal and vital.given.traffic) or track.unopposed(vital, exit.signal),
    not overlap or all(list.map(overlap.entries, section), switches(overlap.demands), not locks or ~R(exit.name .. "OS"),
      track.overlap_from(vital, overlap, overlap.fork, section, switches)),
    not limit or all(list.map(limit.entries, vacant), track.overlap_from(vital, limit, limit.fork, vacant, function()
      return true
    end)))
end

--- The signal at a route's end shows what an aspect promises of it.
---@param vital Vital
---@param route PlannedRoute
---@param rule AspectRule
---@return Circuit
local function next_shows(vital, route, rule)
  local exit = vital.routing.exit_at[route.ways[#route.ways].to]
  if not exit.signal then
    return exit.port.piece.attributes.open ~= nil
  end
  local names = rule.next ~= "proceed" and list.set(list.map(rule.next, string.lower))
  local shown = list.map(vital.settings[exit.signal].aspects, function(next_rule)
    return (names and names[next_rule[1]] or not names and not next_rule.restricting)
      and all(aspects.control_name(exit.signal, next_rule),
        not devices.is_go_ahead(rule[1], rule) or vital.braking_rooms[exit.signal][next_rule] or true) or nil
  end)
  return shown[1] ~= nil and any(shown) * (exit.signal.name .. ".lamps")
end

--- A train that passes a signal under one of its aspects meets no stop before it can brake.
---@param book Book
---@param vital Vital
---@param signal LayoutSignal
---@param rule AspectRule
local function try_braking_room(book, vital, signal, rule)
  local room = vital.braking_rooms[signal][rule]
  local near = type(room) == "table" and book:too_near_to_stop(signal, rule.speed, rule.restricting)
  for _, ways in ipairs(near and track.paths(signal.port, function(so_far)
    return near[so_far[#so_far].to.facing]
  end) or {}) do
    book:relay { room[1], all(track.lined(vital, ways), list.map(ways, function(way)
      local stop = near[way.to.facing or false] and way.to.facing.signal
      return stop and aspects.shows_proceed(vital, stop) or not way.to.facing and near[way.to] and book.NEVER or nil
    end)), given = track.only_path(vital, ways), case = "towards " .. ways[#ways].to.joint.name }
  end
end

---@param vital Vital
---@param route PlannedRoute
---@param wanted "through"|"diverging"
---@return Circuit
local function route_is(vital, route, wanted)
  for index, way in ipairs(route.ways) do
    if way.position == "reverse" and way.from.piece.kind ~= "derail" then
      return wanted == "diverging" and track.lined(vital, table.move(route.ways, 1, index, 1, {}))
    end
  end
  return wanted == "through" and track.lined(vital, route.ways)
end

---@param book Book
---@param vital Vital
---@param signal LayoutSignal
---@param routes PlannedRoute[]
return function(book, vital, signal, routes)
  local name, settings = signal.name, vital.settings[signal]
  local function optional(suffix)
    return R(vital.asked[name .. suffix] and name .. suffix or false)
  end
  local GR, RS, SS, GZ, HR = R(name .. "GR"), R(name .. "RS"), R(name .. "SS"), R(name .. "GZ"), R(name .. "HR")
  local FL, CO = settings.automatic and R(true) or optional "FL", optional "CO"
  book:relay { SS[1], ~GR + SS * ~HR }
  -- With a train stop, VH has the signal's controls.
  book:relay { book.plant:has(name .. "VH") and name .. "VH" or HR[1], GZ * ~R(name .. "AS"), amended_as = HR[1] }
  for _, rule in ipairs(settings.aspects) do
    try_braking_room(book, vital, signal, rule)
  end
  for _, route in ipairs(routes) do
    local given, case = track.only_path(vital, route.ways), "for " .. route.name
    local clear = route_right(vital, route, true, true)
    book:relay { RS[1], GR * (vital:vacant(route.circuits[1]) + FL + CO) * (RS + (SS + FL) * route_right(vital, route)),
      given = given, case = case }
    local locked = route_right(vital, route, true)
    book:relay { GZ[1], RS * (settings.track_check == "first" and locked or clear + CO * locked), given = given, case = case }
    for _, rule in ipairs(settings.aspects) do
      book:relay { aspects.control_name(signal, rule), all(HR, rule.call_on and CO or ~CO, not rule.clear or clear,
        not rule.route or route_is(vital, route, rule.route) or all(book.NEVER, track.lined(vital, route.ways)),
        not rule.next or all(track.lined(vital, route.ways), next_shows(vital, route, rule) or book.NEVER),
        settings.conditions[rule] or true), given = given, case = case }
    end
  end
end
