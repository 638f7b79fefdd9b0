-- The duties of the relays that release a signal's approach locking.
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local track = require "towerman.signalling.duties.track"

local all, any, R = circuit.all, circuit.any, circuit.contact

--- The switches lead out of a route's first circuit, and a test holds of the next.
---@param vital Vital
---@param route PlannedRoute
---@param test fun(circuit: string): Circuit
---@return Circuit
local function second(vital, route, test)
  for index, way in ipairs(route.ways) do
    local following = way.to.facing and way.to.facing.piece.circuit
    if following and following ~= route.circuits[1] then
      return track.lined(vital, table.move(route.ways, 1, index, 1, {})) * test(following)
    end
  end
  return false
end

--- A test holds of one of a route's later circuits, and the switches lead there.
---@param vital Vital
---@param route PlannedRoute
---@param test fun(circuit: string): Circuit
---@return Circuit
local function later(vital, route, test)
  local rest = R(false)
  for index = #route.ways - 1, 1, -1 do
    local way, following = route.ways[index], route.ways[index + 1].from.piece.circuit
    rest = vital:lined(way) * any(following ~= way.from.piece.circuit and test(following), rest)
  end
  return rest
end

--- No train is within braking distance, on track that the switches lead to a port and that no signal at stop cuts off.
---@param vital Vital
---@param signal LayoutSignal
---@param port Port
---@param seen table<Port, true>
---@return Circuit
local function none_too_near(vital, signal, port, seen)
  local is_new = not seen[port]
  seen[port] = true
  return all(list.map(is_new and port.ways or {}, function(back)
    local way, own = back.back, port.piece.circuit
    local guard, before = way.from.signal, way.from.facing
    local further = guard == signal or not before or any(guard and guard.name .. "AS" or false,
      not vital.settings[signal].reach.ways[way] or none_too_near(vital, signal, before, seen))
    local is_checked = port ~= signal.port.facing and own ~= port.facing.piece.circuit
    return vital.settings[signal].reach.ways[way]
      and vital:elsewhere(way) + all(own ~= nil and (not is_checked or vital:vacant(own)), further) or nil
  end))
end

--- No train is in a route that ends at a port, or in those that lead into it.
---@param vital Vital
---@param port Port?
---@param blocks integer
---@return Circuit
local function none_signalled(vital, port, blocks)
  local seen = {}
  local function vacant(out)
    local is_new = not seen[out]
    seen[out] = true
    return all(list.map(is_new and vital.routing:ways_out(out) or {}, function(way)
      local before = way.from.signal
      return vital:elsewhere(way) + all(not vital.routing.is_entry[way.from] or vital:vacant(way.from.piece.circuit),
        not before and vacant(way.from.facing)
          or blocks == 1 or R(before.name .. "AS") + none_signalled(vital, way.from.facing, blocks - 1))
    end))
  end
  return blocks == 0 or not port or track.leaving_free(vital, port) + vacant(port)
end

--- Each of these is closed while no train approaches.
---@param vital Vital
---@param signal LayoutSignal
---@return CircuitNode nearest
---@return CircuitNode whole
local function none_approaching(vital, signal)
  local settings, behind = vital.settings[signal], signal.port.facing
  local function vacant(circuits)
    return all(list.map(circuits, function(name)
      return vital:vacant(name)
    end))
  end
  if settings.approach ~= true then
    local chosen = settings.approach and settings.approach[1] and vacant(settings.approach) or R(false)
    return chosen, chosen
  elseif not (behind and behind.piece.circuit) then
    return R(false), R(false)
  end
  local nearest = vital:vacant(behind.piece.circuit)
  return nearest, all(nearest, none_too_near(vital, signal, behind, {}), none_signalled(vital, behind, settings.reach.blocks),
    vacant(settings.clearing or {}))
end

---@param book Book
---@param vital Vital
---@param signal LayoutSignal
local function try_timing(book, vital, signal)
  local name = signal.name
  local HR, AS, WS, LE = R(name .. "HR"), R(name .. "AS"), R(name .. "WS"), R(name .. "LE")
  book:relay { WS[1], AS + WS * (~HR + all(list.map(vital.settings[signal].reach.distants, function(distant)
    return ~R(distant.name .. "HR")
  end))) }
  book:relay { LE[1], ~HR * ~AS }
  book:relay { name .. "TE", ~HR * ~AS * (not book.plant:has(WS[1]) or WS + LE) }
end

---@param book Book
---@param vital Vital
---@param signal LayoutSignal
---@param routes PlannedRoute[]
return function(book, vital, signal, routes)
  local name, settings, first = signal.name, vital.settings[signal], signal.port.piece.circuit
  local GZ, HR, AS, TE = R(name .. "GZ"), R(name .. "HR"), R(name .. "AS"), R(name .. "TE")
  local PR, PS, QS, TP = R(name .. "PR"), R(name .. "PS"), R(name .. "QS"), vital:vacant(first)
  local is_permissive, has_fresh = settings.track_check == "first", book.plant:has(PR[1])
  local nearest, whole = none_approaching(vital, signal)
  local function vacant(circuit_name)
    return vital:vacant(circuit_name)
  end
  local function was_occupied(circuit_name)
    return ~vital:vacant(circuit_name)
  end
  local function stayed(circuit_name)
    return R(circuit_name .. ".TO")
  end
  try_timing(book, vital, signal)
  local CO, FL = vital.asked[name .. "CO"] and name .. "CO" or false, vital.asked[name .. "FL"] and name .. "FL" or false
  book:relay { PR[1], TP + PR * ~(HR * (is_permissive and settings.automatic and GZ or any(CO, is_permissive and FL))) }
  book:relay { AS[1], ~GZ * ~HR * (AS + TE + QS + whole), case = "with a train approaching" }
  for _, route in ipairs(routes) do
    local given, case = track.only_path(vital, route.ways), "for " .. route.name
    local looks_further = not (is_permissive or has_fresh)
    book:relay { PS[1], ~HR * ~AS * ~TP * (PS + ~R(first) * (not has_fresh or PR) * second(vital, route, vacant)),
      given = given, case = case }
    book:relay { QS[1], PS * second(vital, route, function(following)
      return was_occupied(following) * ~R(following)
    end) + QS * (PS + ~HR * ~AS * (looks_further and later(vital, route, was_occupied))), given = given, case = case }
    local passed = stayed(first) + (looks_further and route.circuits[2] and later or second)(vital, route, stayed)
    book:relay { AS[1], ~GZ * ~HR * (AS + TE + nearest + QS * passed), given = given, case = case }
  end
end
