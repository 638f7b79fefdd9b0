-- plant:use "traffic": the direction of a stretch of track, set by one lever or by several that must agree.
-- See docs/signalling/traffic.md.
local Vital = require "towerman.signalling.vital.layer"
local buttons = require "towerman.signalling.pushbutton.buttons"
local circuit = require "towerman.plant.circuit"
local devices = require "towerman.plant.devices"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"
local stretch = require "towerman.signalling.traffic.stretch"

local all, R = circuit.all, circuit.contact

---@class Traffic
---@field name string
---@field forward CircuitNode
---@field backward CircuitNode
---@field vacant CircuitNode
---@field free CircuitNode

local DEFAULTS = {
  name = false, tracks = false, from = false, levers = false, forward = false, backward = false, release_time = false,
  release = false,
}
local DIRECTIONS = { "forward", "backward" }
local OTHER = { forward = "backward", backward = "forward" }
local UP = { initially = "up" }

-- Neither direction holds for this long, so that a route accepted in the same instant is seen before the other does.
local CHANGEOVER = "1s"

---@param plant Plant
---@param given table
---@return table
local function read_options(plant, given)
  local chosen = options.merge(given, DEFAULTS, "traffic")
  if not (chosen.name and chosen.from and type(chosen.tracks) == "table" and chosen.tracks[1]) then
    problem.raise(nil, 'traffic needs its stretch: { name = "MAIN", tracks = { "AT", "BT" }, from = "a" }')
  end
  chosen.name = devices.device_name(plant, chosen.name, "traffic")
  if type(chosen.levers or {}) ~= "table" or not ((chosen.levers or {})[1] or chosen.forward and chosen.backward) then
    problem.raise(nil, 'traffic %s needs levers = { "5" }, or the circuits forward and backward', chosen.name)
  elseif chosen.release and not chosen.release_time then
    problem.raise(nil, "traffic %s: an emergency release needs its release_time", chosen.name)
  end
  return chosen
end

--- What the towers ask for: every lever and circuit must agree.
---@param plant Plant
---@param chosen table
---@return table<Direction, CircuitNode>
local function requests(plant, chosen)
  local asked = { forward = plant:reads(chosen.forward or true), backward = plant:reads(chosen.backward or true) }
  for _, given in ipairs(chosen.levers or {}) do
    local name = devices.device_name(plant, given, "a traffic lever")
    plant:lever(name, { normal = name .. "NL", reverse = name .. "RL" }).label = "traffic " .. chosen.name
    plant:instructions { traffic = function(traffic, direction)
      return traffic == chosen.name and { ask = ("lever %s %s"):format(name, direction == "forward" and "normal" or "reverse") }
    end }
    asked.forward, asked.backward = asked.forward * (name .. "NL"), asked.backward * (name .. "RL")
  end
  return {
    forward = plant:relay(chosen.name .. ".FZ", asked.forward, { layer = "selection", initially = "up" }),
    backward = plant:relay(chosen.name .. ".BZ", asked.backward, { layer = "selection" }),
  }
end

--- The time element of the emergency release.
---@param plant Plant
---@param chosen table
---@return CircuitNode XN up while the release is not worked, so that a dead one holds the signals at stop
---@return CircuitNode XTE up once it has run its time
local function emergency_release(plant, chosen)
  if not chosen.release_time then
    return R(true), R(false)
  end
  local name = chosen.name
  local button = chosen.release and plant:reads(chosen.release)
    or buttons.add(plant, name, { sealed = true, label = "emergency release of traffic " .. name })
  local XN = plant:relay(name .. ".XN", ~button, UP)
  return XN, plant:relay(name .. ".XTE", button * ~XN, { pick = chosen.release_time })
end

--- Closed while no signal is cleared into the stretch in one direction, or still holds its route.
---@param vital Vital
---@param name string
---@param ports Port[]
---@return CircuitNode
local function unsignalled(vital, name, ports)
  local first = ports[1]
  local terms = list.map(ports, function(port)
    local signal = port.signal
    return signal and not vital.settings[signal].automatic and ~R(signal.name .. "RS") * R(signal.name .. "AS") or nil
  end)
  if first.facing and first.facing.piece.circuit and (not first.signal or vital.settings[first.signal].automatic) then
    for _, signal in ipairs(vital.routing:signals_behind(first)) do
      if vital.settings[signal].automatic then
        problem.raise(signal.place, "automatic signal %s would lock traffic %s for good: begin the stretch at it",
          signal.name, name)
      end
    end
    -- Nothing else keeps an automatic signal from going to stop in the face of a train.
    terms[#terms + 1] = all(vital.leaving_free(first.facing), not first.signal or vital:vacant(first.facing.piece.circuit))
  end
  return all(terms)
end

--- Routes in one direction need it. Once traffic has been turned, the other direction's hold nothing.
---@param vital Vital
---@param ports Port[]
---@param allowed CircuitNode
---@param turned CircuitNode
local function gate(vital, ports, allowed, turned)
  for _, port in ipairs(ports) do
    if vital.routing.is_entry[port] then
      vital.plant:restrict(vital.routing:label(port) .. ".CP", allowed)
      vital.plant:feed(vital:stick(port)[1], turned)
    end
    if port.signal and vital.settings[port.signal].automatic then
      vital.plant:restrict(port.signal.name .. "RS", allowed)
    end
  end
end

--- The rules cannot tell a failed circuit from a train, so they are told of a release until the stretch is clear.
---@param vital Vital
---@param traffic Traffic
---@param found Stretch
---@param XTE CircuitNode
local function declare_release(vital, traffic, found, XTE)
  local plant, name = vital.plant, traffic.name
  local reason = ("the emergency release of traffic %s bypasses its track circuits"):format(name)
  local XS = plant:relay(name .. ".XS", XTE + R(name .. ".XS") * ~traffic.vacant)
  plant:depart("traffic", { at = name, when = XTE, reason = reason })
  for _, direction in ipairs(DIRECTIONS) do
    local signals = vital.routing:signals_behind(found[direction][1])
    for _, port in ipairs(found[direction]) do
      signals[#signals + 1] = port.signal
    end
    for _, signal in ipairs(signals) do
      plant:depart("traffic", { at = signal.name, when = XS, reason = reason })
    end
  end
end

--- Two sticks, so that a dead relay leaves no direction and never the other one.
---@param vital Vital
---@param traffic Traffic
---@param found Stretch
---@param chosen table
local function wire(vital, traffic, found, chosen)
  local plant, name, asked, XN, XTE = vital.plant, traffic.name, chosen.asked, chosen.XN, chosen.XTE
  plant:relay(traffic.vacant[1], all(list.map(found.tracks, function(track)
    return vital:vacant(track)
  end)), UP)
  local idle, turn = {}, {}
  for _, direction in ipairs(DIRECTIONS) do
    idle[direction] = plant:relay(("%s.%s.idle"):format(name, direction), unsignalled(vital, name, found[direction]), UP)
  end
  -- The track relays are in the call itself, so that a train that arrives in the same instant wins.
  local empty = traffic.vacant * all(found.tracks) + XTE
  for _, direction in ipairs(DIRECTIONS) do
    turn[direction] = asked[direction] * ~asked[OTHER[direction]] * idle[OTHER[direction]] * empty
  end
  plant:relay(traffic.free[1], (traffic.vacant + XTE) * idle.forward * idle.backward, { initially = "up", output = true })
  for _, direction in ipairs(DIRECTIONS) do
    local own, other = traffic[direction], traffic[OTHER[direction]]
    plant:relay(own[1], ~other * (turn[direction] + own * ~turn[OTHER[direction]]),
      { pick = CHANGEOVER, initially = direction == "forward" and "up" })
    plant:gloss(own[1], { up = ("traffic %s is %s"):format(name, direction) })
    gate(vital, found[direction], own * ~other * XN, other * ~own)
  end
  if chosen.release_time then
    declare_release(vital, traffic, found, XTE)
  end
end

---@param plant Plant
local function add_condition(plant)
  plant:condition("traffic <traffic> forward|backward|locked|free", function(traffic, wanted)
    local direction = plant:get(traffic.forward) and "forward" or plant:get(traffic.backward) and "backward" or "unset"
    local lock = plant:get(traffic.free) and "free" or "locked"
    return wanted == direction or wanted == lock, ("traffic %s is %s and %s"):format(traffic.name, direction, lock)
  end, "the direction of a stretch of track, or whether it can be turned")
end

---@param plant Plant
---@param given table
---@return Traffic
return function(plant, given)
  local vital, chosen = Vital.of(plant), read_options(plant, given)
  local name = chosen.name
  local found = stretch.find(vital.layout, "traffic " .. name, chosen.tracks, chosen.from)
  for _, other in ipairs(plant:list "guarded traffic") do
    for _, track in ipairs(found.tracks) do
      if list.set(other.tracks)[track] then
        problem.raise(nil, "traffic %s: %s is in traffic %s already", name, track, other.name)
      end
    end
  end
  if not plant:list("traffic")[1] then
    add_condition(plant)
  end
  local traffic = plant:register("traffic", {
    name = name, forward = R(name .. ".forward"), backward = R(name .. ".backward"), vacant = R(name .. ".vacant"),
    free = R(name .. ".free"),
  })
  chosen.asked = requests(plant, chosen)
  chosen.XN, chosen.XTE = emergency_release(plant, chosen)
  plant:guard_traffic(name, { tracks = found.tracks, from = chosen.from, forward = traffic.forward, backward = traffic.backward })
  plant:finally(function()
    wire(vital, traffic, found, chosen)
  end)
  list.add(plant, "trials", function(book)
    require "towerman.signalling.duties.traffic"(book, vital, traffic, found, chosen)
  end)
  return traffic
end
