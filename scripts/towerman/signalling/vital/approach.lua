-- Approach locking. Once a signal has cleared, its approach stick (AS) holds the route for a train that may not be able
-- to stop. With the signal at stop again, it picks when no train is approaching, the time has run, or the train has passed.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local network = require "towerman.signalling.vital.network"

local all, R = circuit.all, circuit.contact

local approach = {}

local UP = { initially = "up" }
local LONGEST_DIP_MS = 5000

--- Up once a circuit has been occupied for longer than a dip in the track feed lasts.
---@param vital Vital
---@param track string
---@return CircuitNode
local function truly_occupied(vital, track)
  local name = track .. ".TO"
  return vital.plant:has(name) and R(name) or vital.plant:relay(name, ~R(track), { pick = LONGEST_DIP_MS + 1 })
end

--- A network that tests the circuit after a route's first, as the switches lie.
---@param vital Vital
---@param suffix string
---@param test fun(vital: Vital, track: string): Circuit
---@return fun(port: Port): CircuitNode
local function second_circuit(vital, suffix, test)
  return (vital:ahead(suffix, function(way, rest)
    local beyond = Routing.beyond(way)
    local is_second = beyond and beyond.piece.circuit ~= way.from.piece.circuit
    return vital:lined(way) * (is_second and test(vital, beyond.piece.circuit) or rest())
  end, function()
    return false
  end))
end

--- Where the routes from a port lead once they leave its circuit.
---@param port Port
---@return boolean goes_on some route has another circuit
---@return boolean ends some route ends at a signal with a circuit beyond it
local function after_circuit(port)
  local ports, seen, goes_on, ends = { port }, { [port] = true }, false, false
  for _, inside in ipairs(ports) do
    for _, way in ipairs(inside.ways) do
      local beyond, onward = Routing.beyond(way), Routing.onward(way)
      if beyond and beyond.piece.circuit ~= port.piece.circuit then
        goes_on, ends = goes_on or onward ~= nil, ends or not onward
      elseif onward and not seen[onward] then
        seen[onward], ports[#ports + 1] = true, onward
      end
    end
  end
  return goes_on, ends
end

--- A network that is closed while a test holds of any of a route's circuits after the first.
---@param vital Vital
---@param suffix string
---@param test fun(vital: Vital, track: string): Circuit
---@return fun(port: Port): CircuitNode
local function later_circuit(vital, suffix, test)
  return (vital:ahead(suffix, function(way, rest)
    local onward = Routing.onward(way)
    local is_new = onward and onward.piece.circuit ~= way.from.piece.circuit
    return vital:lined(way) * circuit.any(onward and after_circuit(onward) and rest() or false,
      is_new and test(vital, onward.piece.circuit) or false)
  end, function()
    return false
  end))
end

---@param vital Vital
---@param track string
---@return CircuitNode
local function lately_occupied(vital, track)
  return ~vital:vacant(track)
end

--- The track relay is checked too, so that a dead repeater does not pass for a train.
---@param vital Vital
---@param track string
---@return CircuitNode
local function occupied(vital, track)
  return ~vital:vacant(track) * ~R(track)
end

--- A train has passed when it has occupied the first circuit (PS) and then the second (QS), and has stayed in some
--- circuit of the route for longer than a dip. One circuit could be a false shunt, and two in turn a dip in the feed.
---@param vital Vital
---@param signal LayoutSignal
---@param unchecked CircuitNode closed while the signal may be clear with its route occupied
---@return CircuitNode
local function passage(vital, signal, unchecked)
  local plant, name, port, first = vital.plant, signal.name, signal.port, signal.port.piece.circuit
  local TP, HR, AS = vital:vacant(first), R(name .. "HR"), R(name .. "AS")
  local fresh, PS, QS = R(true), R(name .. "PS"), R(name .. "QS")
  if unchecked[1] then
    -- A train that the signal stayed clear behind says nothing of the one that is approaching now.
    fresh = plant:relay(name .. "PR", TP + R(name .. "PR") * ~(HR * unchecked), UP)
  end
  plant:relay(PS[1], ~HR * ~AS * ~TP * (PS + ~R(first) * fresh * second_circuit(vital, "V2", vital.vacant)(port)))
  local in_turn = PS * second_circuit(vital, "O2", occupied)(port)
  -- A light engine is soon through short circuits. Further on, what an unchecked signal finds may be another train.
  local looks_further = not unchecked[1] and vital.settings[signal].track_check ~= "first"
  local stayed = truly_occupied(vital, first)
  if not looks_further or select(2, after_circuit(port)) then
    stayed = stayed + second_circuit(vital, "L2", truly_occupied)(port)
  end
  if not looks_further then
    return plant:relay(QS[1], in_turn + QS * PS) * stayed
  end
  plant:relay(QS[1], in_turn + QS * (PS + ~HR * ~AS * later_circuit(vital, "LP", lately_occupied)(port)))
  return QS * (stayed + later_circuit(vital, "LO", truly_occupied)(port))
end

--- Walks back from a port, and finds the ways by which the walk comes round a loop.
---@param first Port
---@param ways_to fun(port: Port): Way[]
---@param signal LayoutSignal at which it ends
---@return table<Way, true> closing
---@return Port[] all that it came to
local function find_loops(first, ways_to, signal)
  local closing, ports, open = {}, {}, {}
  local function visit(port)
    open[port], ports[#ports + 1] = true, port
    for _, way in ipairs(ways_to(port)) do
      local before = way.from.signal ~= signal and way.from.facing
      closing[way] = before and open[before] or nil
      if before and open[before] == nil and ways_to(before)[1] then
        visit(before)
      end
    end
    open[port] = false
  end
  visit(first)
  return closing, ports
end

--- Closed while no train is within braking distance, on any track that the switches lead here. A train behind another
--- signal is not coming once that signal's own approach locking has let go. Dark track can never be called clear.
---@param vital Vital
---@param signal LayoutSignal
---@return CircuitNode
local function none_within_braking(vital, signal)
  local within, nearest = vital.settings[signal].reach.ways, signal.port.facing
  local function ways_to(port)
    return list.map(port.ways, function(back)
      return within[back.back] and back.back or nil
    end)
  end
  -- Relays that fed each other round a loop could stay down, or chase each other for ever. So there all the track counts.
  local closing, ports = find_loops(nearest, ways_to, signal)
  local function all_vacant()
    return all(list.map(list.unique(list.map(ports, function(port)
      return port.piece.circuit or true
    end)), function(track)
      return R(track ~= true and vital:vacant(track))
    end))
  end
  local clear = network.new {
    name = function(port)
      return ("%s.%s.AC"):format(signal.name, vital.routing:label(port))
    end,
    shared = function(port)
      return port ~= nearest and #list.filter(port.facing.ways, function(way)
        return within[way]
      end) > 1
    end,
    define = function(name, coil)
      vital.plant:relay(name, coil, UP)
    end,
    step = function(port, at)
      local track = port.piece.circuit
      return all(list.map(ways_to(port), function(way)
        local before, guard = way.from.facing, way.from.signal
        local further = guard ~= signal and before and ways_to(before)[1]
          and (closing[way] and all_vacant() or at(before)) + (guard and guard.name .. "AS" or false)
        local own = track ~= nil and (port == nearest or track == port.facing.piece.circuit or vital:vacant(track))
        return vital:elsewhere(way) + all(own, further or true)
      end))
    end,
  }
  return vital:vacant(nearest.piece.circuit) * clear(nearest)
end

--- Closed while no train is in a route that ends at a port, or in one of the `blocks` that lead into that.
---@param vital Vital
---@param port Port
---@param blocks integer
---@return CircuitNode
local function none_signalled(vital, port, blocks)
  if blocks == 0 or not vital.routing:ways_out(port)[1] then
    return R(true)
  end
  return vital.leaving_free(port) + vital:behind("AB" .. blocks, function(way, rest)
    return all(not vital.routing.is_entry[way.from] or vital:vacant(way.from.piece.circuit), rest())
  end, function(before)
    return R(before.name .. "AS") * (blocks > 1) + none_signalled(vital, before.port.facing, blocks - 1)
  end)(port)
end

---@param vital Vital
---@param signal LayoutSignal
---@return CircuitNode closed while no train is approaching; always open under time locking
local function approach_clear(vital, signal)
  local settings, behind = vital.settings[signal], signal.port.facing
  local function vacant(tracks)
    return all(list.map(tracks, function(track)
      return vital:vacant(track)
    end))
  end
  if settings.approach ~= true then
    return settings.approach and settings.approach[1] and vacant(settings.approach) or R(false)
  elseif not (behind and behind.piece.circuit) then
    return R(false)
  end
  return all(none_within_braking(vital, signal), none_signalled(vital, behind, settings.reach.blocks),
    vacant(settings.clearing or {}))
end

--- The time element. A train that had a clear run from the signal before is given longer, to come up and stop: the
--- warning stick (WS) drops once the two signals are clear together, and the long element (LE) must then run first.
---@param vital Vital
---@param signal LayoutSignal
---@return CircuitNode
local function time_element(vital, signal)
  local plant, name, settings = vital.plant, signal.name, vital.settings[signal]
  local HR, AS, waited = R(name .. "HR"), R(name .. "AS"), R(true)
  if settings.longest_release > settings.release_time then
    local warned = ~HR + all(list.map(settings.reach.distants, function(distant)
      return ~R(distant.name .. "HR")
    end))
    waited = plant:relay(name .. "WS", AS + R(name .. "WS") * warned, UP)
      + plant:relay(name .. "LE", ~HR * ~AS, { pick = settings.longest_release - settings.release_time })
  end
  return plant:relay(name .. "TE", ~HR * ~AS * waited, { pick = settings.release_time })
end

---@param vital Vital
---@param signal LayoutSignal
---@param unchecked CircuitNode closed while the signal may be clear with its first circuit occupied
function approach.wire(vital, signal, unchecked)
  local name, TE = signal.name, time_element(vital, signal)
  local GZ, HR, AS = R(name .. "GZ"), R(name .. "HR"), R(name .. "AS")
  vital.plant:relay(AS[1], ~GZ * ~HR * (AS + approach_clear(vital, signal) + TE + passage(vital, signal, unchecked)), UP)
  vital.plant.approach_locks[name] = { held = AS[1], entered = name .. "PS", through = name .. "QS" }
  vital.plant:gloss(AS[1], { needs = ~GZ, up = ("signal %s has no approach locking in force"):format(name) })
  for _, stick in ipairs { "PS", "QS" } do
    vital.plant:gloss(name .. stick, { down = "no train has passed signal " .. name })
  end
end

return approach
