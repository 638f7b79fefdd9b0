-- From an exit button to a selected route, in steps that no order of relays can upset.
--
-- While a button is held, the fingers and the exit stick settle. When it is let go, energy runs back from the exit
-- through the conditioning relays to a knob (the trace relays, .X). If that path is sound, its route-selecting
-- relays (.S) pick, and hang from the entrance stick from then on. They cut off other fingers and call the switches.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local network = require "towerman.signalling.vital.network"
local protection = require "towerman.signalling.vital.protection"

local all, any, R = circuit.all, circuit.any, circuit.contact

---@class NX
---@field selected_at fun(port: Port): CircuitNode closed while a selected route enters the port
---@field unclaimed fun(port: Port): CircuitNode closed unless a selected route has the section from another entry

local selecting = {}

local SELECTED = { up = "a selected route goes this way", down = "no selected route goes this way" }
local TRACED = { down = "no exit is being traced back through here" }

local TRACING, REACHED, SOUND, SPENT = R "nx.XR", R "nx.XNP", R "nx.XOK", R "nx.XC"

--- Closed while two or more of some circuits are.
---@param members Circuit[]
---@return CircuitNode
local function two_of(members)
  if #members < 2 then
    return R(false)
  end
  local half = #members // 2
  local left, right = table.move(members, 1, half, 1, {}), table.move(members, half + 1, #members, 1, {})
  return two_of(left) + two_of(right) + any(left) * any(right)
end

--- Only a way that is a choice, or needs a switch, has relays of its own.
---@param nx NX
---@param way Way
---@return boolean
local function has_relays(nx, way)
  return way.position ~= nil or nx.vital.flanks[way] ~= nil
end

--- Visits each switch that routes can need, with the way or the exit that needs it.
---@param nx NX
---@param visit fun(demand: Demand, way: Way?, exit: Exit?)
local function each_demand(nx, visit)
  for _, port in ipairs(nx.routing.ports) do
    for _, way in ipairs(port.ways) do
      for _, demand in ipairs(protection.demands(nx.vital, way)) do
        visit(demand, way)
      end
    end
  end
  for _, exit in ipairs(nx.routing.exits) do
    for _, demand in ipairs(nx.vital.overlaps[exit] and nx.vital.overlaps[exit].demands or {}) do
      visit(demand, nil, exit)
    end
  end
end

--- The route-selecting relays. Each holds through the one before it, back to the entrance stick, which the train or a
--- pull on the knob drops. The vital layer has the route by then.
---@param nx NX
local function wire_selected(nx)
  local plant, routing = nx.plant, nx.routing
  local function on_way(way, at)
    return has_relays(nx, way) and R(routing:label(way) .. ".S") or at(way.from)
  end
  local function leaving(port, at)
    return any(list.map(routing:ways_out(port), function(way)
      return on_way(way, at)
    end))
  end
  nx.selected_at = network.new {
    name = function(port)
      return routing:label(port) .. ".SP"
    end,
    shared = function()
      return false
    end,
    define = function(name, coil)
      plant:relay(name, coil)
    end,
    step = function(port, at)
      return port.signal and (nx.has_knob[port.signal] and port.signal.name .. "NS" or false) or leaving(port.facing, at)
    end,
  }
  function nx.selected_leaving(port)
    return leaving(port, nx.selected_at)
  end
  for _, port in ipairs(routing.ports) do
    for _, way in ipairs(port.ways) do
      if has_relays(nx, way) then
        local S, chosen = on_way(way), R(routing:label(way) .. ".X") * SOUND
        -- Round a loop with no signal, relays that wait for each other could pass a break round for ever.
        plant:relay(S[1], nx.vital.rings[port] and chosen + S * nx.selected_at(port) or nx.selected_at(port) * (S + chosen))
        plant:gloss(S[1], SELECTED)
      end
    end
  end
end

--- Keeps other fingers out of a selected route's sections while its switches are still moving.
---@param nx NX
local function wire_claims(nx)
  local routing, claims, taken = nx.routing, {}, {}
  for _, port in ipairs(routing.ports) do
    claims[port] = routing.is_entry[port] and nx.selected_at(port) or nil
  end
  for _, exit in ipairs(routing.exits) do
    for _, port in ipairs(nx.vital.overlaps[exit] and nx.vital.overlaps[exit].entries or {}) do
      claims[port] = claims[port] + nx.selected_leaving(exit.port)
    end
  end
  for _, section in ipairs(routing.sections) do
    taken[section] = section.entries[2] and nx.plant:relay(section.name .. ".SK", any(list.map(section.entries, function(port)
      return claims[port]
    end)))
    if taken[section] then
      nx.plant:gloss(section.name .. ".SK", { up = "a selected route has " .. section.circuit })
    end
  end
  function nx.unclaimed(port)
    local SK = taken[routing.section_of[port.piece]]
    return SK and ~SK + claims[port] or R(true)
  end
end

--- Routes call their switches. A test key calls only a switch that no route has, and a derail goes back by itself.
---@param nx NX
local function wire_calls(nx)
  local plant, wanted = nx.plant, { normal = {}, reverse = {} }
  each_demand(nx, function(demand, way, exit)
    list.add(wanted[demand.position], demand.lever, way and nx.routing:label(way) .. ".S" or nx.selected_leaving(exit.port))
  end)
  for _, lever in ipairs(nx.vital.layout.levers) do
    if Routing.is_powered(lever.pieces[1]) then
      local name = lever.name
      local NSR = plant:relay(name .. "NSR", any(wanted.normal[name] or {}))
      local RSR = plant:relay(name .. "RSR", any(wanted.reverse[name] or {}))
      plant:gloss(NSR[1], { up = "a route wants the switch normal", down = "no route wants the switch normal" })
      plant:gloss(RSR[1], { up = "a route wants the switch reverse", down = "no route wants the switch reverse" })
      local derails = list.filter(lever.pieces, function(piece)
        return piece.kind == "derail"
      end)[1] ~= nil
      plant:feed(name .. "NLP", NSR + (R(name .. "NKB") + all(derails, ~R(name .. "RKB"))) * ~RSR)
      plant:feed(name .. "RLP", RSR + R(name .. "RKB") * ~NSR)
    end
  end
end

--- The vital layer locks whatever route the switches make, so it is asked only once they have obeyed.
---@param nx NX
local function wire_requests(nx)
  local plant, vital = nx.plant, nx.vital
  local obeyed = vital:ahead("WC", function(way, rest)
    return all(not has_relays(nx, way) or nx.routing:label(way) .. ".S", vital:lined(way), rest())
  end, function()
    return true
  end)
  -- Nothing locks a hand switch, so a request lasts only while those of its route lie as they were selected.
  local by_hand = list.filter(vital.layout.levers, function(lever)
    return not Routing.is_powered(lever.pieces[1])
  end)[1]
  local undisturbed = by_hand and vital:ahead("WH", function(way, rest)
    local S = not has_relays(nx, way) or nx.routing:label(way) .. ".S"
    return all(S, Routing.is_powered(way.from.piece) or vital:lined(way), rest())
  end, function()
    return true
  end)
  for _, signal in ipairs(nx.knobs) do
    local name, port = signal.name, signal.port
    local NS, traced = R(name .. "NS"), R(nx.routing:label(port) .. ".X")
    plant:relay(NS[1], ~R(name .. "CB") * (R(port.piece.circuit) + R(name .. "TB")) * (NS + traced * SOUND))
    plant:feed(name .. "GR", NS * (all(name .. "GR", not by_hand or undisturbed(port)) + obeyed(port)))
    plant:gloss(NS[1], { up = "a route is selected from knob " .. name, down = "no route is selected from knob " .. name })
    plant:gloss(name .. "GR", { needs = NS })
  end
end

---@param nx NX
function selecting.wire_routes(nx)
  wire_selected(nx)
  wire_claims(nx)
  wire_calls(nx)
  wire_requests(nx)
end

--- The trace relays, which stick until the exit stick drops, and stop picking once a knob is reached.
---@param nx NX
---@return fun(port: Port): CircuitNode leaving closed once the trace has come back to this port
---@return Circuit[] copied for each trace relay: closed unless its route-selecting relay has yet to pick
local function wire_trace(nx)
  local plant, routing, copied = nx.plant, nx.routing, {}
  local function trace_relay(name, feed)
    plant:gloss(name, TRACED)
    return plant:relay(name, TRACING * (R(name) + feed * ~REACHED))
  end
  local function leaving(port, at)
    local exit, beyond = routing.exit_at[port], port.facing
    if exit then
      return R(exit.name .. "XS") * TRACING + (exit.signal and nx.has_knob[exit.signal] and exit.name .. "EX" or false)
    end
    return routing.is_entry[beyond] and R(routing:label(beyond) .. ".X") or at(beyond)
  end
  local function entering(port, at)
    return any(list.map(port.ways, function(way)
      return has_relays(nx, way) and routing:label(way) .. ".X" or leaving(way.to, at)
    end))
  end
  local inside = network.new {
    name = function(port)
      return routing:label(port) .. ".X"
    end,
    shared = function()
      return false
    end,
    define = trace_relay,
    step = entering,
  }
  for _, port in ipairs(routing.ports) do
    if routing.is_entry[port] then
      local X = trace_relay(routing:label(port) .. ".X", entering(port, inside))
      copied[#copied + 1] = ~X + nx.selected_at(port)
    end
    for _, way in ipairs(port.ways) do
      if has_relays(nx, way) then
        local X = trace_relay(routing:label(way) .. ".X", leaving(way.to, inside) * nx.came_by(way))
        copied[#copied + 1] = ~X + R(routing:label(way) .. ".S")
      end
    end
  end
  for _, signal in ipairs(nx.knobs) do
    trace_relay(signal.name .. "EX", R(routing:label(signal.port) .. ".X") * ~R(signal.name .. "PBS"))
  end
  return function(port)
    return leaving(port, inside)
  end, copied
end

--- Closed if the traced path leaves a circuit that signals divide into sections, and comes back to another of them.
---@param nx NX
---@param track LayoutCircuit
---@return CircuitNode?
local function entered_twice(nx, track)
  local routing, entries = nx.routing, {}
  local sections = list.unique(list.map(track.pieces, function(piece)
    return routing.section_of[piece]
  end))
  for _, section in ipairs(sections) do
    for _, port in ipairs(section.entries) do
      local from_outside = not port.facing or port.facing.piece.circuit ~= track.name
      local begins = from_outside or port.signal and nx.has_knob[port.signal] and port.signal.name .. "PBS"
      entries[#entries + 1] = begins and R(routing:label(port) .. ".X") * begins or nil
    end
  end
  return sections[2] and two_of(entries)
end

--- Closed if the traced path wants a lever both ways, or comes back over its own track.
---@param nx NX
---@param traced_leaving fun(port: Port): CircuitNode
---@return CircuitNode
local function self_conflict(nx, traced_leaving)
  local wanted, conflicts, claims = { normal = {}, reverse = {} }, {}, {}
  each_demand(nx, function(demand, way, exit)
    list.add(wanted[demand.position], demand.lever, way and nx.routing:label(way) .. ".X" or traced_leaving(exit.port))
  end)
  for _, lever in ipairs(nx.vital.layout.levers) do
    conflicts[#conflicts + 1] = any(wanted.normal[lever.name] or {}) * any(wanted.reverse[lever.name] or {})
  end
  for _, exit in ipairs(nx.routing.exits) do
    for _, port in ipairs(nx.vital.overlaps[exit] and nx.vital.overlaps[exit].entries or {}) do
      list.add(claims, port, traced_leaving(exit.port))
    end
  end
  for _, section in ipairs(nx.routing.sections) do
    conflicts[#conflicts + 1] = two_of(list.map(section.entries, function(port)
      return any(nx.routing:label(port) .. ".X", claims[port] or {})
    end))
  end
  for _, piece in ipairs(nx.vital.layout.pieces) do
    conflicts[#conflicts + 1] = nx.routing:loop_over(piece) and two_of(list.map(piece.ports, function(port)
      return any(list.map(nx.routing.routed[port] and port.ways or {}, function(way)
        return has_relays(nx, way) and nx.routing:label(way) .. ".X" or traced_leaving(way.to)
      end))
    end))
  end
  return any(conflicts, list.map(nx.vital.layout.circuits, function(track)
    return entered_twice(nx, track)
  end))
end

---@param things {name: string}[]
---@param suffix string
---@return string[]
local function named(things, suffix)
  return list.map(things, function(thing)
    return thing.name .. suffix
  end)
end

--- The knobs' and exit buttons' stick relays. Each picks only once the plant-wide repeater of its button is up, so the
--- trace cannot start before the button is let go.
---@param nx NX
---@return CircuitNode idle closed while no button is held
---@return CircuitNode fresh_press closed as an exit button goes in, until the last exit stick has dropped
local function wire_buttons(nx)
  local plant, exits = nx.plant, nx.routing.exits
  local PBP, XBP, pressed = plant:relay("nx.PBP", any(named(nx.knobs, "PB"))), R "nx.XBP", any(named(exits, "XB"))
  for _, signal in ipairs(nx.knobs) do
    local name = signal.name
    plant:relay(name .. "PBS", ~R(name .. "CB") * ~R(name .. "NS") * (R(name .. "PBS") + R(name .. "PB") * PBP))
    plant:gloss(name .. "PBS", { up = "the knob is waiting for an exit", down = "the knob is not waiting for an exit" })
  end
  plant:relay("nx.TBP", any(list.map(nx.knobs, function(signal)
    return R(signal.name .. "PBS") * R(signal.name .. "TB")
  end)))
  plant:relay(XBP[1], pressed * (XBP + ~R "nx.XSP" * ~SPENT))
  for _, exit in ipairs(exits) do
    plant:relay(exit.name .. "XS", R(exit.name .. "XB") * XBP + R(exit.name .. "XS") * ~SPENT)
  end
  return ~PBP * ~XBP, pressed * ~XBP
end

---@param nx NX
function selecting.wire_choice(nx)
  local plant, routing = nx.plant, nx.routing
  local idle, fresh_press = wire_buttons(nx)
  local traced_leaving, copied = wire_trace(nx)
  local XSP, waiting = plant:relay("nx.XSP", any(named(routing.exits, "XS"))), plant:relay("nx.PBSP", any(named(nx.knobs, "PBS")))
  -- Two exits pushed in one instant get neither.
  local offered = plant:relay("nx.XKP", ~two_of(named(routing.exits, "XS")) * any(list.map(routing.exits, function(exit)
    return R(exit.name .. "XS") * nx.offered(exit)
  end)))
  plant:relay(TRACING[1], XSP * ~SPENT * (TRACING + idle * offered))
  plant:relay(REACHED[1], TRACING * (REACHED + any(list.map(nx.knobs, function(signal)
    return R(routing:label(signal.port) .. ".X") * R(signal.name .. "PBS")
  end))))
  local conflict = self_conflict(nx, traced_leaving)
  plant:relay(SOUND[1], TRACING * REACHED * ~conflict)
  plant:gloss(TRACING[1], { down = "no request is being traced" })
  plant:gloss(SOUND[1], { needs = TRACING })
  local done = plant:relay("nx.XD", REACHED * conflict + SOUND * all(copied))
  -- An exit is forgotten once it has been tried, at any other push or pull, and in time.
  local expired = plant:relay("nx.XTE", XSP * ~R "nx.XBP", { pick = nx.exit_memory })
  local refused, interrupted = idle * waiting * ~offered * ~TRACING, TRACING * R "nx.PBP" + any(named(nx.knobs, "CB"))
  plant:relay(SPENT[1], XSP * (SPENT + done + refused + fresh_press + interrupted + expired))
end

return selecting
