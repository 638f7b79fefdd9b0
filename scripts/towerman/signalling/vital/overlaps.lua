-- Overlaps: the track that a route also holds beyond its exit signal, for a train that fails to stop there.
--
-- As far as the first facing points an overlap is fixed. From there it follows the points as they lie. They stay free,
-- so as not to stand in the next route's way, but move only to a leg where the overlap can be had.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local network = require "towerman.signalling.vital.network"
local protection = require "towerman.signalling.vital.protection"
local reach = require "towerman.signalling.vital.reach"

local all, any, R = circuit.all, circuit.any, circuit.contact

---@class Overlap
---@field exit Exit
---@field entries Port[] of the sections that it always holds
---@field demands Demand[] its trailing switches there
---@field fork? Port its first facing points
---@field legs table<Port, Leg[]> from the fork on
---@field into table<Port, Leg[]>
---@field ports Port[] from the fork on

--- A way that an overlap may take.
---@class Leg
---@field way Way
---@field choice? Demand it takes the way if these points lie so
---@field demands Demand[] a trailing switch that it then needs
---@field next? Port

---@class Vital
---@field overlaps table<Exit, Overlap>
---@field control_limits table<Exit, Overlap> those that are only checked to be vacant
---@field swings table<string, Circuit[]> by lever and position, "1 reverse": what must be closed for it to go there

local overlaps = {}

local UP = { initially = "up" }

---@param way Way
---@return Demand?
local function demand_of(way)
  return way.position and not Routing.springs(way) and { lever = way.from.piece.lever, position = way.position } or nil
end

--- The ports that an overlap enters, with the least distance to each. It takes whole sections, and ends at a derail,
--- which is there to catch an overrun.
---@param vital Vital
---@param signal LayoutSignal
---@param least number
---@return table<Port, number>
local function measure(vital, signal, least)
  local ports, distance, shortest = { signal.port }, { [signal.port] = 0 }, nil
  for _, port in ipairs(ports) do
    local further = distance[port] + port.piece.length
    for _, way in ipairs(port.ways) do
      local beyond = port.piece.kind ~= "derail" and Routing.beyond(way)
      if not beyond and further < (shortest and shortest.length or least) then
        shortest = { length = further, way = way }
      elseif beyond and further < (distance[beyond] or math.huge) and (further < least or not vital.routing.is_entry[beyond]) then
        distance[beyond], ports[#ports + 1] = further, beyond
      end
    end
  end
  if shortest then
    local last = shortest.way.to
    local cause = last.piece.kind == "derail" and "derail " .. last.piece.name
      or (last.facing and "dark track at " or "the end of track at ") .. last.joint.name
    vital:warn(signal.place, "the overlap beyond signal %s is %.0f ft, not %.0f ft: it stops at %s", signal.name,
      shortest.length, least, cause)
  end
  return distance
end

--- Lays out the legs from the first facing points on, leaving out any turn that comes back round a loop.
---@param overlap Overlap
---@param within table<Port, any>
local function find_legs(overlap, within)
  local open = {}
  local function visit(port)
    open[port], overlap.legs[port], overlap.ports[#overlap.ports + 1] = true, {}, port
    for _, way in ipairs(port.piece.kind ~= "derail" and port.ways or {}) do
      local beyond, demand = Routing.beyond(way), demand_of(way)
      local leg = { way = way, next = within[beyond or false] and not open[beyond] and beyond or nil }
      leg.choice = port.ways[2] and demand or nil
      leg.demands = { demand and not Routing.follows_facing(port, overlap.fork, within) and demand or nil }
      list.add(overlap.legs, port, leg)
      if leg.next then
        list.add(overlap.into, leg.next, leg)
        if not overlap.legs[leg.next] then
          visit(leg.next)
        end
      end
    end
    open[port] = nil
  end
  visit(overlap.fork)
end

---@param vital Vital
function overlaps.find(vital)
  vital.overlaps, vital.control_limits = {}, {}
  for _, exit in ipairs(vital.routing.exits) do
    local least = exit.signal and vital.settings[exit.signal].overlap
    if least then
      local within, port = measure(vital, exit.signal, least), exit.signal.port
      local overlap = { exit = exit, entries = {}, demands = {}, legs = {}, into = {}, ports = {} }
      while within[port or false] and not overlap.fork do
        within[port], overlap.fork = nil, port.ways[2] and port
        overlap.entries[#overlap.entries + 1] = vital.routing.is_entry[port] and port or nil
        local trails = not overlap.fork and port.piece.kind ~= "derail"
        overlap.demands[#overlap.demands + 1] = trails and demand_of(port.ways[1]) or nil
        port = Routing.beyond(port.ways[1])
      end
      if overlap.fork then
        find_legs(overlap, within)
      end
      local kept = vital.settings[exit.signal].overlap_held and vital.overlaps or vital.control_limits
      kept[exit] = overlap
    end
  end
end

--- A network over an overlap's legs, with a relay where two circuits read one port.
---@param vital Vital
---@param overlap Overlap
---@param suffix string
---@param readers table<Port, Leg[]>
---@param step fun(port: Port, at: fun(port: Port): CircuitNode): Circuit
---@return fun(port: Port): CircuitNode
local function over_legs(vital, overlap, suffix, readers, step)
  local key, layer = overlap.exit.name .. " " .. suffix, vital.plant.current_layer
  vital.networks[key] = vital.networks[key] or network.new {
    name = function(port)
      return ("%s.%s.%s"):format(overlap.exit.name, vital.routing:label(port), suffix)
    end,
    shared = function(port)
      return port ~= overlap.fork and #readers[port] > 1
    end,
    define = function(name, coil)
      vital.plant:relay(name, coil, { layer = layer })
    end,
    step = step,
  }
  return vital.networks[key]
end

--- A network that looks from a port to the far ends of an overlap. It leaves out the fork's own section, which is fixed.
---@param vital Vital
---@param overlap Overlap
---@param suffix string
---@param at_entry fun(port: Port): Circuit
---@param join fun(legs: Leg[], rest: fun(leg: Leg): CircuitNode): Circuit
---@return fun(port: Port?): CircuitNode
function overlaps.ahead(vital, overlap, suffix, at_entry, join)
  local onward = over_legs(vital, overlap, "O" .. suffix, overlap.into, function(port, at)
    local legs = overlap.legs[port]
    return all(port == overlap.fork or not vital.routing.is_entry[port] or at_entry(port), not legs[1] or join(legs, function(leg)
      return leg.next and at(leg.next) or R(true)
    end))
  end)
  return function(port)
    return port and onward(port) or R(true)
  end
end

--- A network that is closed at a port while an overlap can come to it by legs that all pass a test.
---@param vital Vital
---@param overlap Overlap
---@param suffix string
---@param takes fun(choice: Demand): Circuit
---@return fun(port: Port): CircuitNode
function overlaps.leading(vital, overlap, suffix, takes)
  return over_legs(vital, overlap, suffix, overlap.legs, function(port, at)
    return port == overlap.fork or any(list.map(overlap.into[port], function(leg)
      return all(at(leg.way.from), not leg.choice or takes(leg.choice))
    end))
  end)
end

--- Closed while points are proved to lead away from a leg. In mid-stroke an overlap has both.
---@param vital Vital
---@param leg Leg
---@return CircuitNode
local function turned_away(vital, leg)
  return leg.choice and vital:corresponds(leg.choice.lever, protection.OTHER[leg.choice.position]) or R(false)
end

---@param vital Vital
---@param overlap Overlap
---@param suffix string
---@param at_entry fun(port: Port): Circuit
---@param switches fun(demands: Demand[]): Circuit
---@return fun(port: Port?): CircuitNode
local function check_legs(vital, overlap, suffix, at_entry, switches)
  return overlaps.ahead(vital, overlap, suffix, at_entry, function(legs, rest)
    return all(list.map(legs, function(leg)
      return turned_away(vital, leg) + switches(leg.demands) * rest(leg)
    end))
  end)
end

--- Closed while the sections and trailing switches beyond the facing points, as those lie, pass their tests.
---@param vital Vital
---@param overlap Overlap
---@param suffix string
---@param at_entry fun(port: Port): Circuit
---@param switches fun(demands: Demand[]): Circuit
---@return CircuitNode
function overlaps.as_it_lies(vital, overlap, suffix, at_entry, switches)
  return check_legs(vital, overlap, suffix, at_entry, switches)(overlap.fork)
end

--- Closed while an overlap that is not held is vacant, as the points lie.
---@param vital Vital
---@param overlap Overlap
---@return CircuitNode
function overlaps.vacant(vital, overlap)
  local function vacant(port)
    return vital:vacant(port.piece.circuit)
  end
  return all(list.map(overlap.entries, vacant), overlaps.as_it_lies(vital, overlap, "V", vacant, function()
    return R(true)
  end))
end

--- How long a slow train may take to come to a stand at an exit, from a stand at the start of its berth or its route.
--- Slow is half the line speed, though not below restricted speed, unless the plant has a train that is slower still.
---@param vital Vital
---@param exit Exit
---@return integer berth
---@return integer route
local function stopping_times(vital, exit)
  local line, routing = vital.line, vital.routing
  local restricted, top, fastest, tightest = line.trains.restricted_speed, line:extreme "speed", 0, math.huge
  for _, signal in ipairs(routing:signals_behind(exit.signal.port)) do
    for _, rule in ipairs(vital.settings[signal].aspects) do
      top = math.min(top, rule.speed or rule.restricting and restricted or top)
    end
    for _, back in ipairs(signal.port.facing and signal.port.facing.ways or {}) do
      tightest = math.min(tightest, line:speed(back.back))
    end
  end
  local function running(way)
    local limit = line:speed(way)
    local speed = math.min(top, limit, math.max(limit / 2, restricted))
    fastest, tightest = math.max(fastest, speed), math.min(tightest, limit)
    return way.from.piece.length / speed
  end
  local route = reach.costliest(routing, running)(exit.port)
  local berth = reach.costliest(routing, running, function(way)
    return way.from.piece.circuit == exit.port.piece.circuit
  end)(exit.port)
  -- A train keeps to a low limit until its tail is clear.
  local extra = fastest / (2 * line:extreme "accel") + fastest / (2 * line:extreme "brake")
    + line:extreme("length", math.max) * math.max(0, 1 / tightest - 1 / fastest)
  local least = vital.settings[exit.signal].release_time
  return math.max(least, reach.timer(1000 * (berth + extra))), math.max(least, reach.timer(1000 * (route + extra)))
end

--- Closed unless a signal that may be clear with the berth occupied is letting another train up to an exit.
---@param vital Vital
---@param exit Exit
---@return CircuitNode
local function none_following(vital, exit)
  local function admitting(signal)
    local permissive = vital.settings[signal].track_check == "first"
    return R(signal.name .. "RS") * (permissive or vital.asked[signal.name .. "CO"] and signal.name .. "CO" or false)
  end
  if not list.filter(vital.routing:signals_behind(exit.signal.port), function(signal)
    return admitting(signal)[1]
  end)[1] then
    return R(true)
  end
  return vital:behind("OF", function(_, rest)
    return rest()
  end, function(signal)
    return ~admitting(signal)
  end)(exit.port)
end

--- Closed while the route to an exit is vacant, apart from its last circuit.
---@param vital Vital
---@param exit Exit
---@return CircuitNode
local function vacant_before_berth(vital, exit)
  local function yes()
    return true
  end
  local vacant = vital:behind("OV", function(way, rest)
    return all(not vital.routing.is_entry[way.from] or way.from.piece.circuit, rest())
  end, yes)
  return vital:behind("OB", function(way, rest)
    local before = not way.from.signal and way.from.facing
    return before and before.piece.circuit ~= way.from.piece.circuit and vacant(before) or rest()
  end, yes)(exit.port)
end

--- Holds an overlap until its train must have stopped. A broken rail makes the berth look occupied while the train is
--- still far back, so the berth's own time (OBE) runs only once the rest of the route is vacant. Otherwise, as for a
--- train that is longer than its berth, the time is the whole route's (OTE).
---@param vital Vital
---@param exit Exit
---@return CircuitNode
local function overlap_stick(vital, exit)
  local plant, name, released, berth = vital.plant, exit.name, vital.leaving_free(exit.port), exit.port.piece.circuit
  local arrived = ~released * ~vital:vacant(berth) * none_following(vital, exit)
  local berth_time, route_time = stopping_times(vital, exit)
  local stood = plant:relay(name .. "OTE", arrived * (R(name .. "OTE") + ~R(berth)), { pick = route_time })
  if berth_time < route_time then
    local wholly_in = ~R(berth) * vacant_before_berth(vital, exit)
    stood = stood + plant:relay(name .. "OBE", arrived * (R(name .. "OBE") + wholly_in), { pick = berth_time })
  end
  return plant:relay(name .. "OS", released + stood, UP)
end

--- Holds what lies beyond facing points, and lets them move only to a leg that is vacant, unclaimed and lined.
---@param vital Vital
---@param overlap Overlap
---@param OS CircuitNode
---@param claims table<Port, Circuit[]>
local function hold_legs(vital, overlap, OS, claims)
  local avoids = over_legs(vital, overlap, "OA", overlap.legs, function(port, at)
    return port ~= overlap.fork and all(list.map(overlap.into[port], function(leg)
      return at(leg.way.from) + turned_away(vital, leg)
    end))
  end)
  local function lined(demands)
    return not demands[1] or vital:corresponds(demands[1].lever, demands[1].position)
  end
  local available = check_legs(vital, overlap, "W", function(port)
    return R(vital.routing:label(port) .. ".CP") * vital:vacant(port.piece.circuit)
  end, lined)
  for _, port in ipairs(overlap.ports) do
    local free = OS + avoids(port)
    if port ~= overlap.fork and vital.routing.is_entry[port] then
      list.add(claims, port, free)
    end
    for _, leg in ipairs(overlap.legs[port]) do
      if leg.demands[1] then
        list.add(vital.holds, leg.demands[1].lever, free)
      elseif port.ways[2] and leg.next and Routing.is_powered(port.piece) then
        list.add(vital.swings, leg.choice.lever .. " " .. leg.choice.position, free + available(leg.next))
      end
    end
  end
end

--- Wires each overlap's stick, and has it hold its switches.
---@param vital Vital
---@return table<Port, Circuit[]> claims for each entry, circuits that are closed while no overlap comes in there
function overlaps.wire(vital)
  local claims = {}
  vital.swings = {}
  for _, exit in ipairs(vital.routing.exits) do
    local overlap = vital.overlaps[exit]
    if overlap then
      local OS = overlap_stick(vital, exit)
      for _, port in ipairs(overlap.entries) do
        list.add(claims, port, OS)
      end
      for _, demand in ipairs(overlap.demands) do
        list.add(vital.holds, demand.lever, OS)
      end
      if overlap.fork then
        hold_legs(vital, overlap, OS, claims)
      end
    end
  end
  return claims
end

return overlaps
