-- Signal control. A request is accepted (RS), which locks the route; the locked route is checked (GZ), which drops
-- the approach stick (AS); only then does the signal clear (HR).
local Routing = require "towerman.track.routing"
local approach = require "towerman.signalling.vital.approach"
local aspects = require "towerman.signalling.vital.aspects"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local overlaps = require "towerman.signalling.vital.overlaps"
local protection = require "towerman.signalling.vital.protection"

local all, R = circuit.all, circuit.contact

local signals = {}

local UP = { initially = "up" }

--- How much of a route a network proves.
---@alias Proof {suffix: string, locks: boolean?, tracks: boolean?}

local POSSIBLE = { suffix = "RC" }
local LOCKED = { suffix = "LC", locks = true }
local CLEAR = { suffix = "HC", locks = true, tracks = true }

---@param vital Vital
---@param demands Demand[]
---@param proof Proof
---@return CircuitNode
local function switches_right(vital, demands, proof)
  return all(list.map(demands, function(demand)
    local locks = proof.locks and Routing.is_powered(vital.layout:find("lever", demand.lever).pieces[1])
    return all(vital:corresponds(demand.lever, demand.position), not locks or ~R(demand.lever .. "LR"))
  end))
end

--- Closed unless the switches lead from a way back over its own piece, where a long train would meet itself.
---@param vital Vital
---@param way Way
---@return CircuitNode
local function no_return(vital, way)
  local piece, seen = way.from.piece, {}
  local leads = vital.routing:loop_over(piece) or {}
  local function escapes(port)
    if not leads[port] or seen[port] or port.piece == piece then
      return R(not leads[port])
    end
    seen[port] = true
    local ways = list.map(port.ways, function(onward)
      return vital:lined(onward) * escapes(onward.to.facing)
    end)
    seen[port] = nil
    return circuit.any(ways)
  end
  return escapes(way.to.facing)
end

--- The route check: every switch in correspondence and no conflicting route, and then what `proof` adds.
---@param vital Vital
---@param proof Proof
---@return fun(port: Port): CircuitNode
local function route_check(vital, proof)
  local function section_right(port)
    return all(vital.routing:label(port) .. ".CP", not proof.tracks or vital:vacant(port.piece.circuit))
  end
  return (vital:ahead(proof.suffix, function(way, rest)
    return switches_right(vital, protection.demands(vital, way), proof) * no_return(vital, way) * rest()
  end, function(exit)
    local overlap, limit = vital.overlaps[exit], proof.tracks and vital.control_limits[exit]
    return all(vital.unopposed(exit), not limit or overlaps.vacant(vital, limit), not overlap or all(
      list.map(overlap.entries, section_right), switches_right(vital, overlap.demands, proof),
      overlaps.as_it_lies(vital, overlap, proof.suffix, section_right, function(demands)
        return switches_right(vital, demands, proof)
      end),
      not proof.locks or ~R(exit.name .. "OS")))
  end, function(port)
    return all(section_right(port), not proof.locks or ~vital:stick(port))
  end))
end

--- Accepts a request whose route is lined and conflicts with none, and then sticks, so that no later request can
--- displace it. A train uses it up, until it is taken away and made again.
---@param vital Vital
---@param signal LayoutSignal
---@param FL CircuitNode
---@param CO CircuitNode
---@return CircuitNode
local function acceptance(vital, signal, FL, CO)
  local plant, name, automatic = vital.plant, signal.name, vital.settings[signal].automatic
  if automatic and not vital.asked[name .. "GR"] then
    vital.asked[name .. "GR"] = { true }
  end
  local GR, RS, SS = vital:selection(name .. "GR", true), R(name .. "RS"), R(name .. "SS")
  if not automatic then
    plant:relay(SS[1], ~GR + SS * ~R(name .. "HR"), UP)
  end
  local TP = vital:vacant(signal.port.piece.circuit)
  return plant:relay(RS[1], GR * (TP + FL + CO) * (RS + (SS + FL) * route_check(vital, POSSIBLE)(signal.port)))
end

--- Each step towards clearing waits for the one before, so `why` follows only the first that is missing.
---@param plant Plant
---@param name string
---@param automatic boolean
local function add_glosses(plant, name, automatic)
  local signal = "signal " .. name
  plant:gloss(name .. "RS", { needs = name .. "GR", up = signal .. " is requested, and has its route" })
  plant:gloss(name .. "GZ", { needs = name .. "RS", up = signal .. "'s route is locked and checked" })
  plant:gloss(name .. "HR", { needs = name .. "GZ" })
  if not automatic then
    plant:gloss(name .. "SS", { down = signal .. " has cleared once for this request: take it away and make it again" })
  end
end

--- A signal that checks less than its whole route says so, unless none of its aspects promises more than it checks.
---@param vital Vital
---@param signal LayoutSignal
---@param FL CircuitNode
local function declare_permissive(vital, signal, FL)
  if list.filter(vital.settings[signal].aspects, function(rule)
    return not rule.restricting and not rule.clear
  end)[1] then
    local at = signal.name
    vital.plant:depart("track-clear", { at = at, beyond_first = true, reason = "it checks only its first circuit" })
    vital.plant:depart("track-clear", { at = at, when = FL, reason = "while non-stick, it checks no circuit" })
  end
end

---@param vital Vital
---@param signal LayoutSignal
local function wire_signal(vital, signal)
  local plant, name, settings = vital.plant, signal.name, vital.settings[signal]
  local FL, CO = settings.automatic and R(true) or vital:selection(name .. "FL"), vital:selection(name .. "CO")
  local RS, permissive = acceptance(vital, signal, FL, CO), settings.track_check == "first"
  local proof = route_check(vital, (permissive or CO[1]) and LOCKED or CLEAR)(signal.port)
  if CO[1] and not permissive then
    proof = proof * (CO + route_check(vital, CLEAR)(signal.port))
  end
  local GZ = plant:relay(name .. "GZ", RS * proof)
  approach.wire(vital, signal, permissive and (settings.automatic and GZ or FL + CO) or CO)
  plant:relay(name .. "HR", GZ * ~R(name .. "AS"))
  add_glosses(plant, name, settings.automatic)
  if permissive then
    declare_permissive(vital, signal, FL)
  end
  aspects.wire(vital, signal, CO, function()
    return route_check(vital, CLEAR)(signal.port)
  end)
end

---@param vital Vital
function signals.wire(vital)
  vital.plant.approach_locks = {}
  for _, signal in ipairs(vital.layout.signals) do
    wire_signal(vital, signal)
  end
end

return signals
