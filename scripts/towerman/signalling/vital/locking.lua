-- Route locking. Each entry to a section has a route stick, which is up while no route holds it, so that a dead
-- relay only ever locks more. The sticks drop one after another from the signal, along the switches as they lie.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local network = require "towerman.signalling.vital.network"
local overlaps = require "towerman.signalling.vital.overlaps"

local all, R = circuit.all, circuit.contact

---@class Vital
---@field way_free fun(way: Way): CircuitNode closed while no route holds the way
---@field leaving_free fun(port: Port): CircuitNode closed while no route is locked out through a port
---@field holds table<string, Circuit[]> by lever: what must be closed for it to move, besides its own sections
---@field unopposed fun(exit: Exit): CircuitNode closed while nothing comes the other way on the line beyond

local locking = {}

local UP = { initially = "up" }
local MOST_IN_ONE_CIRCUIT = 12

--- Closed while no route is locked into a port.
---@param vital Vital
local function wire_cascade(vital)
  local routing = vital.routing
  local function way_free(way, at)
    return (routing.is_entry[way.from] and vital:stick(way.from) or at(way.from)) + vital:elsewhere(way)
  end
  local function leaving_free(port, at)
    return all(list.map(routing:ways_out(port), function(way)
      return way_free(way, at)
    end))
  end
  local inside = network.new {
    name = function(port)
      return routing:label(port) .. ".RSP"
    end,
    shared = function(port)
      return #port.ways > 1
    end,
    define = function(name, coil, port)
      vital:relay_at(name, coil, port, UP)
    end,
    step = function(port, at)
      return leaving_free(port.facing, at)
    end,
  }
  function vital.way_free(way)
    return way_free(way, inside)
  end
  function vital.leaving_free(port)
    return leaving_free(port, inside)
  end
end

--- Holds the section from the moment a route is accepted until its train has left, and so releases in sections.
---@param vital Vital
---@param port Port
local function route_stick(vital, port)
  local RS, TP, signal = vital:stick(port), vital:vacant(port.piece.circuit), port.signal
  local behind = signal and ~R(signal.name .. "RS") * R(signal.name .. "AS") or vital.leaving_free(port.facing)
  -- What a train's shunt causes behind it, such as cancelling its signal, may get here before the repeater has dropped.
  vital:relay_at(RS[1], behind * (TP * port.piece.circuit + RS), port, UP)
  vital.plant.route_locks[port] = RS[1]
  vital.plant:gloss(RS[1], { needs = behind, up = ("no route holds %s from %s"):format(port.piece.circuit, port.joint.name) })
end

--- For each circuit in a list, a circuit closed while all the others are. Long lists are chained from both ends.
---@param plant Plant
---@param name string
---@param members Circuit[]
---@return CircuitNode[]
local function all_others(plant, name, members)
  local before, after, others = { R(true) }, { [#members] = R(true) }, {}
  for index = 2, #members do
    local mirror = #members - index + 1
    before[index], after[mirror] = before[index - 1] * members[index - 1], after[mirror + 1] * members[mirror + 1]
    if index % MOST_IN_ONE_CIRCUIT == 0 then
      before[index] = plant:relay(("%s.%d.RSB"):format(name, index), before[index], UP)
      after[mirror] = plant:relay(("%s.%d.RSA"):format(name, mirror), after[mirror], UP)
    end
  end
  for index = 1, #members do
    others[index] = before[index] * after[index]
  end
  return others
end

--- The conflict check at each entry: no route or overlap holds the section from any other.
---@param vital Vital
---@param section Section
---@param overlap_sticks table<Port, Circuit[]>
local function conflict_checks(vital, section, overlap_sticks)
  local others = all_others(vital.plant, section.name, list.map(section.entries, function(port)
    return all(vital:stick(port), overlap_sticks[port] or {})
  end))
  for index, port in ipairs(section.entries) do
    vital.plant:relay(vital.routing:label(port) .. ".CP", all(others[index], vital.conditions[section.circuit] or {}), UP)
  end
end

--- A network that runs from a signal along plain track to the next switch, and is closed while `free` is for
--- every entry that faces it. This is traffic locking: two trains are never sent towards each other on one line.
---@param vital Vital
---@param suffix string
---@param free fun(port: Port): Circuit
---@return fun(exit: Exit): CircuitNode
function locking.single_line(vital, suffix, free)
  local routing, layer = vital.routing, vital.plant.current_layer
  -- A ring of plain track has no far end to face.
  local rings = routing:loops(function(way)
    return way.from.piece.kind == "track" and Routing.beyond(way) or nil
  end)
  local function on_line(port)
    return port and routing.section_of[port.piece].plain and not rings[port]
  end
  local line = network.new {
    name = function(port)
      return routing:label(port) .. "." .. suffix
    end,
    shared = function(port)
      return port.signal ~= nil
    end,
    define = function(name, coil)
      vital.plant:relay(name, coil, { layer = layer, initially = "up" })
    end,
    step = function(port, at)
      local way = port.ways[1]
      return all(not routing.is_entry[way.to] or free(way.to), not on_line(Routing.beyond(way)) or at(Routing.beyond(way)))
    end,
  }
  return function(exit)
    return vital.given.traffic and exit.signal and on_line(exit.signal.port) and line(exit.signal.port) or R(true)
  end
end

---@param vital Vital
function locking.wire(vital)
  local plant, routing = vital.plant, vital.routing
  vital.holds, plant.route_locks = {}, {}
  for _, track in ipairs(vital.layout.circuits) do
    -- Slow to pick, so that a loss of shunt releases nothing.
    plant:relay(vital:vacant(track.name)[1], track.name, { pick = vital.loss_of_shunt, initially = "up" })
  end
  wire_cascade(vital)
  local overlap_sticks = overlaps.wire(vital)
  for _, port in ipairs(routing.ports) do
    if routing.is_entry[port] then
      route_stick(vital, port)
    end
    for _, way in ipairs(port.ways) do
      for _, demand in ipairs(vital.flanks[way] or {}) do
        list.add(vital.holds, demand.lever, vital.way_free(way))
      end
    end
  end
  for _, section in ipairs(routing.sections) do
    conflict_checks(vital, section, overlap_sticks)
  end
  vital.unopposed = locking.single_line(vital, "FP", function(port)
    return vital:stick(port)
  end)
end

return locking
