-- The fingers: energy from each pushed entrance knob, out along every way that is available, with a conditioning
-- relay at each trailing switch to remember the leg that it came by.
--
-- There are two sets. One stops at occupied track and is preferred. The other does not, so that where there is no
-- other way a train ahead does not by itself refuse a route.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local holders = require "towerman.signalling.nx.holders"
local list = require "towerman.support.list"
local locking = require "towerman.signalling.vital.locking"
local network = require "towerman.signalling.vital.network"
local overlaps = require "towerman.signalling.vital.overlaps"
local problem = require "towerman.support.problem"
local protection = require "towerman.signalling.vital.protection"

local all, any, R = circuit.all, circuit.any, circuit.contact

--- Something that can stop a finger. `refusal` reads these too, so its reasons are the circuits' own.
---@class Gate
---@field open CircuitNode
---@field reason string
---@field holders? fun(): string[] whose routes shut it
---@field held? string the reason if there are any, with a place for them

---@class NX
---@field offered fun(exit: Exit): CircuitNode closed while a finger reaches the exit
---@field came_by fun(way: Way): CircuitNode closed while the finger leaving a piece came by this way
---@field unopposed fun(exit: Exit): CircuitNode

local fingers = {}

local RESET = R "nx.FRS"

---@param nx NX
---@param demands Demand[]
---@param gates Gate[]
local function add_switch_gates(nx, demands, gates)
  for _, demand in ipairs(demands) do
    local lever, other = demand.lever, protection.OTHER[demand.position]
    local own, against = demand.position == "normal" and "N" or "R", other == "normal" and "N" or "R"
    local function add(open, reason, by_route)
      local gate = { open = open, reason = ("switch %s is %s"):format(lever, reason) }
      gates[#gates + 1], gate.held = gate, ("switch %s is held %s by %%s"):format(lever, other)
      gate.holders = by_route and function()
        return holders.of_lever(nx, lever)
      end
    end
    if Routing.is_powered(nx.vital.layout:find("lever", lever).pieces[1]) then
      add(~R(lever .. against .. "KB"), ("held %s by its test key"):format(other))
      add(~R(lever .. against .. "SR"), ("%s for another route"):format(other), true)
      add(R(lever .. own .. "WZ") + R(lever .. "LR"), ("locked %s"):format(other), true)
    else
      add(R(lever .. own .. "WP"), ("worked by hand, and does not lie %s"):format(demand.position))
    end
  end
end

---@param nx NX
---@param port Port
---@param gates Gate[]
local function add_section_gates(nx, port, gates)
  local open = R(nx.routing:label(port) .. ".CP") * nx.unclaimed(port)
  gates[#gates + 1] = {
    open = open,
    reason = port.piece.circuit .. " is out of use",
    held = port.piece.circuit .. " is held by %s",
    holders = function()
      return holders.of_section(nx, port)
    end,
  }
end

--- What must be open to take a way.
---@param nx NX
---@param way Way
---@return Gate[]
function fingers.way_gates(nx, way)
  local gates = {}
  add_switch_gates(nx, protection.demands(nx.vital, way), gates)
  return gates
end

---@param nx NX
---@param port Port
---@return Gate[]
function fingers.entry_gates(nx, port)
  local gates = {}
  if nx.routing.is_entry[port] then
    add_section_gates(nx, port, gates)
  end
  return gates
end

---@param gates Gate[]
---@return CircuitNode
local function open(gates)
  return all(list.map(gates, function(gate)
    return gate.open
  end))
end

--- A network that is closed while an overlap can be had from a port on, with its facing points one way or the other.
---@param nx NX
---@param overlap Overlap
---@return fun(port: Port?): CircuitNode
function fingers.overlap_open(nx, overlap)
  return overlaps.ahead(nx.vital, overlap, "K", function(port)
    return open(fingers.entry_gates(nx, port))
  end, function(legs, rest)
    return any(list.map(legs, function(leg)
      local gates = {}
      add_switch_gates(nx, leg.way.from.ways[2] and { leg.choice } or leg.demands, gates)
      return open(gates) * rest(leg)
    end))
  end)
end

--- What must be open for a route to end at an exit, or to run on past its signal.
---@param nx NX
---@param exit Exit
---@return Gate[]
function fingers.exit_gates(nx, exit)
  local overlap = nx.vital.overlaps[exit]
  local gates = { {
    open = nx.vital.unopposed(exit) * nx.unopposed(exit),
    reason = ("traffic beyond %s is set the other way"):format(exit.name),
    held = ("traffic beyond %s is set the other way by %%s"):format(exit.name),
    holders = function()
      return holders.of_line(nx, exit)
    end,
  } }
  for _, port in ipairs(overlap and overlap.entries or {}) do
    add_section_gates(nx, port, gates)
  end
  add_switch_gates(nx, overlap and overlap.demands or {}, gates)
  gates[#gates + 1] = overlap and overlap.fork and {
    open = fingers.overlap_open(nx, overlap)(overlap.fork),
    reason = ("there is no room for its overlap beyond switch %s"):format(overlap.fork.piece.name),
  } or nil
  return gates
end

--- What must be open for a finger to leave a signal: from its own knob, or from behind, end to end.
---@param nx NX
---@param signal LayoutSignal
---@param own boolean
---@return Gate[]
function fingers.signal_gates(nx, signal, own)
  local track, name = signal.port.piece.circuit, signal.name
  local gates = { { open = R(track) + (own and name .. "TB"), reason = ("%s is occupied"):format(track) } }
  if not own then
    gates[2] = { open = R(nx.has_knob[signal] or false), reason = ("signal %s is automatic, so routes end there"):format(name) }
    gates[3] = { open = ~R "nx.TBP", reason = ("a turned knob reaches only as far as signal %s"):format(name) }
  end
  return gates
end

--- Both sets of fingers pass the same gates, so each place's are worked out once.
---@param nx NX
---@param gates_at fun(nx: NX, place: table): Gate[]
---@return fun(place: table): CircuitNode
local function open_at(nx, gates_at)
  local known = {}
  return function(place)
    known[place] = known[place] or open(gates_at(nx, place))
    return known[place]
  end
end

--- The ways out through a port, the preferred one first.
---@param nx NX
---@param port Port
---@return Way[]
local function by_preference(nx, port)
  local ways, prefer = nx.routing:ways_out(port), port.piece.attributes.prefer or "normal"
  if not protection.OTHER[prefer] then
    problem.raise(port.piece.place, "write prefer=normal or prefer=reverse")
  end
  return ways[2] and ways[2].position == prefer and { ways[2], ways[1] } or ways
end

--- Where two fingers can meet, one conditioning relay picks for each, and only one at a time.
---
--- On a loop, the preferred finger could be the other one come round again, and a finger could feed itself for ever.
--- There the first to arrive sticks, which leaves a tree, and when any of them loses its feed all drop,
--- to start afresh at the next push of a button.
---@param state {plant: Plant, lost: Circuit[]}
---@param names string[] preferred first
---@param feeds CircuitNode[]
---@param on_loop boolean
local function conditioning_relays(state, names, feeds, on_loop)
  local first, second = R(names[1]), R(names[2])
  if not on_loop then
    state.plant:relay(names[1], feeds[1])
    state.plant:relay(names[2], feeds[2] * ~first)
    return
  end
  state.plant:relay(names[1], ~RESET * (first + feeds[1] * ~second))
  state.plant:relay(names[2], ~RESET * (second + feeds[2] * ~first * ~feeds[1]))
  list.extend(state.lost, { first * ~feeds[1], second * ~feeds[2] })
end

---@param nx NX
---@param state table
---@param mark string ends the names of this set's relays
---@param over_trains boolean
---@return table set gives the circuits `leaving` a port, and the conditioning relays of a `way` or a `knob`
local function wire_set(nx, state, mark, over_trains)
  local routing, loops, meetings = nx.routing, state.loops, {}
  local set = {}
  function set.way(way)
    return R(routing:label(way) .. ".C" .. mark)
  end
  function set.knob(signal)
    return R(signal.name .. "NC" .. mark)
  end
  local function along(way, at)
    return at(way.from) * state.way_is_open(way)
  end
  local function leaving(port, at)
    local ways = routing:ways_out(port)
    return ways[2] and set.way(ways[1]) + set.way(ways[2]) or ways[1] and along(ways[1], at) or R(false)
  end
  local function feeds_at(signal, at)
    local exit = signal.port.facing and routing.exit_at[signal.port.facing]
    local own = nx.has_knob[signal] and R(signal.name .. "PBS") * open(fingers.signal_gates(nx, signal, true)) or R(false)
    local passing = exit and nx.has_knob[signal] and open(fingers.signal_gates(nx, signal, false)) * ~R(signal.name .. "PBS")
    return own, passing and leaving(exit.port, at) * state.exit_is_open(exit) * passing or R(false)
  end

  local entering = network.new {
    name = function(port)
      return routing:label(port) .. ".F" .. mark
    end,
    shared = function(port)
      return #port.ways > 1 or port.signal ~= nil and nx.has_knob[port.signal] ~= nil
    end,
    define = function(name, coil, port)
      nx.plant:relay(name, loops[port] and ~RESET * coil or coil)
    end,
    step = function(port, at)
      local signal = port.signal
      local feed
      if signal and nx.has_knob[signal] and loops[port] then
        meetings[#meetings + 1], feed = signal, set.knob(signal) + R(signal.name .. "EC" .. mark)
      else
        feed = signal and any(feeds_at(signal, at)) or leaving(port.facing, at)
      end
      local vacant = over_trains or not routing.is_entry[port] or nx.vital:vacant(port.piece.circuit)
      return all(feed, state.entry_is_open(port), vacant)
    end,
  }

  for _, piece in ipairs(nx.vital.layout.pieces) do
    for _, port in ipairs(piece.ports) do
      local ways = by_preference(nx, port)
      if ways[2] then
        local feeds = { along(ways[1], entering), along(ways[2], entering) }
        conditioning_relays(state, { set.way(ways[1])[1], set.way(ways[2])[1] }, feeds, loops[port.facing or false])
      end
    end
  end
  function set.leaving(port)
    return leaving(port, entering)
  end
  for _, signal in ipairs(nx.knobs) do
    entering(signal.port)
  end
  for _, signal in ipairs(meetings) do
    conditioning_relays(state, { set.knob(signal)[1], signal.name .. "EC" .. mark }, { feeds_at(signal, entering) }, true)
  end
  return set
end

---@param nx NX
function fingers.wire(nx)
  local routing = nx.routing
  local state = { plant = nx.plant, lost = {} }
  state.way_is_open, state.entry_is_open = open_at(nx, fingers.way_gates), open_at(nx, fingers.entry_gates)
  state.exit_is_open = open_at(nx, fingers.exit_gates)
  state.loops = routing:loops(function(way)
    local port = Routing.beyond(way)
    return port and (not port.signal or nx.has_knob[port.signal]) and port or nil
  end)
  nx.unopposed = locking.single_line(nx.vital, "FK", function(port)
    return ~nx.selected_at(port)
  end)
  local vacant, anyhow = wire_set(nx, state, "", false), wire_set(nx, state, "O", true)

  local offered = {}
  for _, exit in ipairs(routing.exits) do
    local reached = anyhow.leaving(exit.port) * state.exit_is_open(exit)
    offered[exit] = nx.plant:relay(exit.name .. "XK", reached)
  end
  function nx.offered(exit)
    return offered[exit]
  end
  function nx.came_by(way)
    local ways = routing:ways_out(way.to)
    local other = ways[1] == way and ways[2] or ways[1]
    return other == way and R(true) or vacant.way(way) + ~vacant.way(other) * anyhow.way(way)
  end
  if next(state.loops) then
    nx.plant:relay(RESET[1], (any(state.lost) + RESET) * ~R "nx.PBP" * ~R "nx.XBP")
  end
end

return fingers
