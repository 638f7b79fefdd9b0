-- How far back a signal's locking must look, and how long it must hold: worked out from the layout and its trains.
local aspects = require "towerman.signalling.vital.aspects"
local list = require "towerman.support.list"
local units = require "towerman.support.units"

---@class Reach
---@field ways table<Way, true> from which a train at line speed could not stop, and those on from there to the signal
---@field tracks string[] the circuits of those, nearest first
---@field stop_time integer for such a train
---@field distants LayoutSignal[] the signals just before, whose aspects depend on this one
---@field blocks integer how many routes back an aspect changes when this signal goes to stop
---@field run_time integer for a train that has passed the furthest of those signals, to come up and stop

local reach = {}

local LEAST_RELEASE_MS, LONGEST_MS = 60000, 1000 * 3600000

--- A time as a timer is set to it: in whole seconds, and within what a relay can count.
---@param milliseconds number
---@return integer
function reach.timer(milliseconds)
  return math.ceil(math.min(milliseconds, LONGEST_MS) / 1000 - 1e-9) * 1000
end

--- The shortest distance to a signal from each port by which a train leaves a piece for it. A train comes off dark
--- track at restricted speed, whatever it did before.
---@param line Line
---@param signal LayoutSignal
---@return Port[] ports
---@return table<Port, number> distances
local function ports_behind(line, signal)
  local ports, distance = { signal.port.facing }, { [signal.port.facing or false] = 0 }
  for _, port in ipairs(ports) do
    local further = distance[port] + port.piece.length
    for _, back in ipairs(port.piece.circuit and further < line.longest_braking and port.ways or {}) do
      local before = back.to ~= signal.port and back.to.facing
      if before and further < (distance[before] or math.huge) then
        distance[before], ports[#ports + 1] = further, before
      end
    end
  end
  return list.unique(ports), distance
end

---@param line Line
---@param signal LayoutSignal
---@return Reach
local function braking_reach(line, signal)
  local ports, distance = ports_behind(line, signal)
  local found, wanted = { ways = {}, stop_time = 0 }, {}
  for _, port in ipairs(ports) do
    for _, back in ipairs(port.ways) do
      local feet, time = line:stopping(back.back)
      if distance[port] < feet then
        wanted[#wanted + 1], found.stop_time = back.back, math.max(found.stop_time, time)
      end
    end
  end
  for _, way in ipairs(wanted) do
    local after = not found.ways[way] and way.to.facing ~= signal.port and way.to.facing
    found.ways[way] = true
    for _, onward in ipairs(after and after.ways or {}) do
      wanted[#wanted + 1] = distance[onward.to] and onward or nil
    end
  end
  found.tracks = list.unique(list.map(ports, function(port)
    return list.filter(port.ways, function(back)
      return found.ways[back.back]
    end)[1] and port.piece.circuit or nil
  end))
  return found
end

--- The greatest sum of `cost` over the ways of any route that leaves a piece by a port.
---@param routing Routing
---@param cost fun(way: Way): number
---@param counts? fun(way: Way): boolean false ends a route short, before that way
---@return fun(port: Port): number
function reach.costliest(routing, cost, counts)
  local known = {}
  local function at(port)
    if not known[port] then
      local most = 0
      known[port] = 0 -- no route goes twice round a loop
      for _, way in ipairs(counts and list.filter(routing:ways_out(port), counts) or routing:ways_out(port)) do
        most = math.max(most, cost(way) + (way.from.signal and 0 or at(way.from.facing)))
      end
      known[port] = most
    end
    return known[port]
  end
  return at
end

--- Follows a signal's going to stop back through the aspects of those before it.
---@param vital Vital
---@param signal LayoutSignal
---@param found Reach
---@param route_time fun(port: Port): number
local function follow_aspects(vital, signal, found, route_time)
  local steps, seen = { { signal = signal, blocks = 0, time = found.stop_time / 2 } }, { [signal] = true }
  found.distants, found.blocks, found.run_time = {}, 0, 0
  for _, step in ipairs(steps) do
    local port, rules = step.signal.port, vital.settings[step.signal].aspects
    for _, before in ipairs(port.facing and vital.routing:signals_behind(port) or {}) do
      local lost = not seen[before] and aspects.lost_behind(vital.settings[before].aspects, rules, step.lost)
      if lost then
        local time = step.time + route_time(port.facing)
        steps[#steps + 1], seen[before] = { signal = before, lost = lost, blocks = step.blocks + 1, time = time }, true
        found.blocks, found.run_time = step.blocks + 1, math.max(found.run_time, time)
        found.distants[#found.distants + 1] = step.blocks == 0 and before or nil
      end
    end
  end
end

--- The circuits between a signal and the ones before it.
---@param routing Routing
---@param signal LayoutSignal
---@return string[]
local function block_behind(routing, signal)
  local ports, tracks, seen = { signal.port.facing }, {}, {}
  for _, port in ipairs(ports) do
    for _, way in ipairs(seen[port] and {} or routing:ways_out(port)) do
      tracks[#tracks + 1], ports[#ports + 1] = port.piece.circuit, not way.from.signal and way.from.facing or nil
    end
    seen[port] = true
  end
  return tracks
end

--- What an author has chosen is kept, even if it is too little.
---@param vital Vital
---@param signal LayoutSignal
---@param found Reach
local function warn_if_short(vital, signal, found)
  local settings = vital.settings[signal]
  if type(settings.approach) == "table" and settings.approach[1] then
    local given = list.set(list.map(settings.approach, string.lower))
    local function left_out(tracks)
      return list.phrase(list.filter(list.unique(tracks), function(track)
        return not given[track:lower()]
      end), "and")
    end
    local braking, accepted = left_out(found.tracks), left_out(found.distants[1] and block_behind(vital.routing, signal) or {})
    if braking ~= "" then
      vital:warn(signal.place, "signal %s's approach is too short: a train in %s may be unable to stop", signal.name, braking)
    elseif accepted ~= "" then
      vital:warn(signal.place, "signal %s's approach is too short: a train in %s may have passed %s with no warning to stop",
        signal.name, accepted, found.distants[1].name)
    end
  end
  if settings.release_time and settings.release_time < found.stop_time then
    vital:warn(signal.place, "signal %s's release time of %s is too short: a train at line speed needs %s to stop",
      signal.name, units.format_duration(settings.release_time), units.format_duration(reach.timer(found.stop_time)))
  end
end

--- Gives each signal its reach, and its release times unless its author has.
---@param vital Vital
function reach.find(vital)
  local line = vital.line
  local slowest = line:extreme "speed"
  local route_time = reach.costliest(vital.routing, function(way)
    return 1000 * way.from.piece.length / math.min(line:speed(way), slowest)
  end)
  for _, signal in ipairs(vital.layout.signals) do
    local settings, found = vital.settings[signal], braking_reach(line, signal)
    if not signal.port.facing then
      found.stop_time = select(2, line:stopping(signal.port.ways[1]))
    end
    follow_aspects(vital, signal, found, route_time)
    warn_if_short(vital, signal, found)
    local stated = settings.release_time
    settings.reach, settings.release_time = found, stated or math.max(LEAST_RELEASE_MS, reach.timer(found.stop_time))
    settings.longest_release = stated or math.max(settings.release_time, reach.timer(found.run_time))
  end
end

return reach
