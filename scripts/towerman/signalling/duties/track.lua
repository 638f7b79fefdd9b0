-- The conditions that several relays' duties share: how switches lie, and whether a route or an overlap holds some track.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local protection = require "towerman.signalling.vital.protection"

local all, R = circuit.all, circuit.contact

local track = {}

local MOST_PATHS = 64

--- The paths from a port, each as far as `goes_on` allows.
---@param first Port
---@param goes_on fun(ways: Way[]): boolean
---@return Way[][]
function track.paths(first, goes_on)
  local paths, used = {}, {}
  local function follow(port, before)
    used[port] = true
    for _, way in ipairs(#paths < MOST_PATHS and port.ways or {}) do
      local ways, beyond = list.extend(list.extend({}, before), { way }), Routing.beyond(way)
      if beyond and not used[beyond] and goes_on(ways) then
        follow(beyond, ways)
      else
        paths[#paths + 1] = ways
      end
    end
    used[port] = nil
  end
  follow(first, {})
  return paths
end

--- No facing switch on a path corresponds the other way, so no other path can feed a relay.
---@param vital Vital
---@param ways Way[]
---@return CircuitNode
function track.only_path(vital, ways)
  return all(list.map(ways, function(way)
    return way.from.ways[2] and way.position and ~vital:corresponds(way.from.piece.lever, protection.OTHER[way.position]) or nil
  end))
end

--- Each switch of a path corresponds.
---@param vital Vital
---@param ways Way[]
---@return CircuitNode
function track.lined(vital, ways)
  return all(list.map(ways, function(way)
    return vital:lined(way)
  end))
end

--- No route holds a way. Track that has been looked at already is left out, which only asks for less.
---@param vital Vital
---@param way Way
---@param seen table<Way, true>
---@return CircuitNode
function track.way_free(vital, way, seen)
  local is_new = not seen[way]
  seen[way] = true
  return vital:elsewhere(way) + (vital.routing.is_entry[way.from] and vital:stick(way.from)
    or not is_new or track.leaving_free(vital, way.from.facing, seen))
end

--- No route is locked out through a port.
---@param vital Vital
---@param port Port
---@param seen? table<Way, true>
---@return CircuitNode
function track.leaving_free(vital, port, seen)
  seen = seen or {}
  return all(list.map(vital.routing:ways_out(port), function(way)
    return track.way_free(vital, way, seen)
  end))
end

---@param vital Vital
---@param leg Leg
---@return CircuitNode
function track.turned_away(vital, leg)
  return leg.choice and vital:corresponds(leg.choice.lever, protection.OTHER[leg.choice.position]) or R(false)
end

--- An overlap is not held at a port beyond its facing points.
---@param vital Vital
---@param overlap Overlap
---@param port Port
---@return CircuitNode
function track.overlap_free(vital, overlap, port)
  local function avoids(at)
    return at ~= overlap.fork and all(list.map(overlap.into[at], function(leg)
      return track.turned_away(vital, leg) + avoids(leg.way.from)
    end))
  end
  return R(overlap.exit.name .. "OS") + avoids(port)
end

--- What an overlap needs from a port on, wherever its facing points lead.
---@param vital Vital
---@param overlap Overlap
---@param port Port?
---@param at_entry fun(port: Port): Circuit
---@param switches fun(demands: Demand[]): Circuit
---@return Circuit
function track.overlap_from(vital, overlap, port, at_entry, switches)
  return not port or all(port == overlap.fork or not vital.routing.is_entry[port] or at_entry(port),
    list.map(overlap.legs[port], function(leg)
      return track.turned_away(vital, leg)
        + all(switches(leg.demands), track.overlap_from(vital, overlap, leg.next, at_entry, switches))
    end))
end

--- The route sticks that face a train on the plain track beyond a signal.
---@param vital Vital
---@param signal LayoutSignal
---@return CircuitNode
function track.unopposed(vital, signal)
  local sticks, seen, port = {}, {}, signal.port
  while port and vital.routing.section_of[port.piece].plain do
    if seen[port] then
      return R(true)
    end
    local way = port.ways[1]
    sticks[#sticks + 1] = vital.routing.is_entry[way.to] and vital:stick(way.to) or nil
    seen[port], port = true, Routing.beyond(way)
  end
  return all(sticks)
end

return track
