-- Who goes next. This is selection: it only chooses among the trains, and the vital layer checks what it chooses.
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"

local all, any, R = circuit.all, circuit.any, circuit.contact

local priority = {}

-- Long enough for every train that arrived in one instant to be counted before any route is given.
local DECIDING_MS = 100

--- Closed while a train is approaching the signal.
---@param home Home
---@return CircuitNode
function priority.approached(home)
  return R(home.name .. "AP")
end

--- Closed while the train has run out of time, and is not on the spotting section.
---@param vital Vital
---@param home Home
---@return CircuitNode
local function delayed(vital, home)
  return home.spotting and R(home.name .. "TO") * vital:vacant(home.spotting) or R(false)
end

---@param route AutomaticRoute
---@return CircuitNode
local function given(route)
  return R(route.name .. ".Z")
end

--- The approach relay, and the timers. A train that has left but stays just outside may be wanting to come back.
---@param direction Direction
---@param home Home
---@param timeout integer
local function wire_approach(direction, home, timeout)
  local vital, plant, port = direction.vital, direction.vital.plant, home.signal.port
  local coming = any(list.map(home.approaches, function(run)
    return ~direction:nothing_coming(run)
  end))
  local staying = ~vital:vacant(port.facing.piece.circuit) * vital:vacant(port.piece.circuit)
    * any(list.map(home.approaches, function(run)
      return not run[2] and direction:lined(run) or nil
    end))
  local AP = plant:relay(home.name .. "AP", coming + plant:relay(home.name .. "RT", staying, { pick = timeout }))
  plant:gloss(AP[1], { down = "no train is approaching " .. home.name, up = "a train is approaching " .. home.name })
  if home.spotting then
    plant:relay(home.name .. "TO", any(list.map(home.timing, function(track)
      return ~vital:vacant(track)
    end)), { pick = timeout })
  end
end

--- Closed while a rival route's train has the better claim, even to a signal that is already clear.
---@param direction Direction
---@param settings AutomaticSettings
---@param route AutomaticRoute
---@param rival AutomaticRoute
---@return CircuitNode
local function displaced(direction, settings, route, rival)
  local vital, other, claims = direction.vital, rival.home, {}
  local outranks, possible = rival.rank < route.rank, ~direction:diverted(rival.passages)
  if outranks and other.spotting then
    claims[1] = possible * ~vital:vacant(other.spotting)
  end
  -- A train that stands in the rival's way must go first, or neither ever would.
  if not rival.sections[vital.routing.section_of[route.home.signal.port.facing.piece]] then
    local coming = priority.approached(other)
    if outranks then
      claims[#claims + 1] = possible * coming * ~all(settings.takes_over[route.rank] or false, delayed(vital, other))
    end
    if settings.takes_over[rival.rank] then
      claims[#claims + 1] = delayed(vital, route.home) * coming * direction:lined(rival.passages) * ~delayed(vital, other)
    end
  end
  return any(claims)
end

--- Closed while a rival of the same class is on its spotting section, and this train is not on its own.
---@param direction Direction
---@param route AutomaticRoute
---@param rival AutomaticRoute
---@return CircuitNode
local function outspotted(direction, route, rival)
  local vital, own, other = direction.vital, route.home.spotting, rival.home.spotting
  return all(rival.rank == route.rank, other and ~vital:vacant(other) or false, ~direction:diverted(rival.passages),
    not own or vital:vacant(own))
end

--- Gives a route to its train, once no rival has it. Of two that pick together, the one listed later lets go.
---@param direction Direction
---@param settings AutomaticSettings
---@param route AutomaticRoute
local function wire_route(direction, settings, route)
  local vital, Z = direction.vital, given(route)
  local wins_ties, to_pick, to_hold = {}, {}, {}
  for _, rival in ipairs(route.rivals) do
    list.extend(rival.turn < route.turn and wins_ties or to_pick, { ~given(rival) })
    to_pick[#to_pick + 1] = ~outspotted(direction, route, rival)
    to_hold[#to_hold + 1] = ~displaced(direction, settings, route, rival)
  end
  local vacant = list.map(route.passages, function(passage)
    return vital:vacant(passage.section.circuit)
  end)
  local wanted = all(priority.approached(route.home), direction:lined(route.passages), vacant)
  vital.plant:relay(Z[1], all(wanted, to_hold, wins_ties, Z + all(to_pick)), { pick = DECIDING_MS })
  vital.plant:gloss(Z[1], { needs = wanted, up = ("signal %s has been given its route"):format(route.home.name) })
  vital:request(route.home.name, all(Z, wins_ties))
end

---@param direction Direction
---@param settings AutomaticSettings
function priority.wire(direction, settings)
  direction.vital.plant:layer("selection", function()
    for _, home in ipairs(settings.homes) do
      wire_approach(direction, home, settings.timeout)
    end
    for _, route in ipairs(settings.routes) do
      wire_route(direction, settings, route)
    end
  end)
end

return priority
