-- Switch locking and control.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local native = require "towerman.native"
local problem = require "towerman.support.problem"

local all, R = circuit.all, circuit.contact

local switches = {}

local UP = { initially = "up" }
local MOST_STICKS_REPEATED = 8

--- Closed while no route holds a section. A big one gets a relay, for its many switches to share.
---@param vital Vital
---@param section Section
---@return CircuitNode
local function unrouted(vital, section)
  local sticks = all(list.map(section.entries, function(port)
    return vital:stick(port)
  end))
  return #section.entries > MOST_STICKS_REPEATED and vital.plant:relay(section.name .. ".RSP", sticks, UP) or sticks
end

--- Stands in for the track circuits when one has failed. The people who work it answer for the track being clear.
---@param vital Vital
---@param lever LayoutLever
---@return CircuitNode
local function emergency_release(vital, lever)
  if not vital.releases[lever.name] then
    return R(false)
  end
  local at_stop = list.map(vital.routing:signals_over(lever), function(signal)
    return ~R(signal.name .. "RS") * R(signal.name .. "AS")
  end)
  local XR = vital.plant:relay(lever.name .. "XR", circuit.any(vital.releases[lever.name]) * all(at_stop))
  vital.plant:depart("route-locking", { at = lever.name, when = XR, reason = "its emergency release is worked" })
  return XR
end

--- The lock relay: detector locking through the track repeaters, route locking through the sticks.
---@param vital Vital
---@param lever LayoutLever
---@param free table<Section, CircuitNode>
---@return CircuitNode LR
---@return CircuitNode tracks
local function lock_relay(vital, lever, free)
  local terms, tracks = {}, {}
  for _, section in ipairs(list.unique(list.map(lever.pieces, function(piece)
    return vital.routing.section_of[piece]
  end))) do
    free[section] = free[section] or unrouted(vital, section)
    terms[#terms + 1], tracks[#tracks + 1] = vital:vacant(section.circuit) * free[section], section.circuit
  end
  local XR = emergency_release(vital, lever)
  return vital.plant:relay(lever.name .. "LR", all(all(terms) + XR, vital.holds[lever.name] or {}), UP), all(tracks) + XR
end

--- A position that nothing asks for needs no explaining.
---@param plant Plant
---@param name string
---@param letter "N"|"R"
---@param position Position
local function add_glosses(plant, name, letter, position)
  local WZ, LP, switch = R(name .. letter .. "WZ"), R(name .. letter .. "LP"), "switch " .. name
  local uncalled = ("nothing calls %s %s"):format(switch, position)
  plant:gloss(WZ[1], { up = ("%s is set to go %s"):format(switch, position), down = uncalled, unless = ~WZ * LP })
  plant:gloss(name .. letter .. "WC", { up = ("%s lies %s"):format(switch, position), down = uncalled, needs = WZ,
    unless = ~R(name .. letter .. "WC") * (WZ + LP) })
end

--- A call can wait for the supply, and a train can come meanwhile. So the motor also checks the track before it starts.
---@param vital Vital
---@param lever LayoutLever
local function supply_motor(vital, lever)
  local vacant = all(list.map(lever.pieces, function(piece)
    return vital:vacant(piece.circuit) * piece.circuit
  end))
  local released = vital.releases[lever.name] and R(lever.name .. "XR") or false
  vital.plant:object("switch", lever.name).needs_supply = true
  for _, motor in ipairs { lever.name .. ".NW", lever.name .. ".RW" } do
    vital.plant:restrict(motor, vital.switch_supply * (vacant + motor + released))
  end
end

--- Two sticks, so that one dead relay can never throw the switch. The track relays are in the call itself: a train
--- that arrives in the same instant wins, whichever relay is quicker.
---@param vital Vital
---@param lever LayoutLever
---@param free table<Section, CircuitNode>
local function power_switch(vital, lever, free)
  local plant, name = vital.plant, lever.name
  local NLP, RLP = vital:selection(name .. "NLP", true), vital:selection(name .. "RLP", true)
  local NWZ, RWZ, NWP, RWP = R(name .. "NWZ"), R(name .. "RWZ"), R(name .. "NWP"), R(name .. "RWP")
  local LR, tracks = lock_relay(vital, lever, free)
  local to_normal = all(NLP, ~RLP, LR, tracks, vital.swings[name .. " normal"] or {})
  local to_reverse = all(RLP, ~NLP, LR, tracks, vital.swings[name .. " reverse"] or {})
  -- A host's switch may lie either way at the start, and must not be called until that is known.
  plant:relay(NWZ[1], ~RWZ * (to_normal + (NWZ + NWP) * ~to_reverse), not native.host_field and UP or nil)
  plant:relay(RWZ[1], ~NWZ * (to_reverse + (RWZ + RWP * ~NWP) * ~to_normal))
  plant:switch_machine(name, { normal = NWZ, reverse = RWZ, locked = ~LR, throw_time = vital.throw_time })
  if vital.switch_supply then
    supply_motor(vital, lever)
  end
  -- Indication locking: a position counts only while the call and the detection agree.
  plant:relay(name .. "NWC", NWZ * NWP, UP)
  plant:relay(name .. "RWC", RWZ * RWP)
  plant:gloss(LR[1], { up = ("switch %s is free"):format(name) })
  add_glosses(plant, name, "N", "normal")
  add_glosses(plant, name, "R", "reverse")
end

---@param vital Vital
---@param lever LayoutLever
local function hand_switch(vital, lever)
  local plant, name = vital.plant, lever.name
  if not plant:find("switch", name) then
    plant:hand_switch(name, { spring = lever.pieces[1].attributes.spring ~= nil })
  end
  plant:relay(name .. "NWC", name .. "NWP", UP)
  plant:relay(name .. "RWC", name .. "RWP")
end

---@param lever LayoutLever
local function check_ends(lever)
  local first = lever.pieces[1]
  for _, piece in ipairs(lever.pieces) do
    if Routing.is_powered(piece) and not piece.circuit then
      problem.raise(piece.place, "%s is on dark track, where nothing could lock it: mark it 'hand'", piece.name)
    elseif piece.attributes.hand ~= first.attributes.hand or piece.attributes.spring ~= first.attributes.spring then
      problem.raise(piece.place, "%s and %s share lever %s, so they must be worked alike", first.name, piece.name, lever.name)
    end
  end
end

---@param vital Vital
function switches.wire(vital)
  local free = {}
  for _, lever in ipairs(vital.layout.levers) do
    check_ends(lever)
    if Routing.is_powered(lever.pieces[1]) then
      power_switch(vital, lever, free)
    else
      hand_switch(vital, lever)
    end
  end
end

return switches
