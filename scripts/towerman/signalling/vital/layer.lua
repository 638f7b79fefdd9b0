-- The vital layer: the locking and signal control that every control style shares; see docs/signalling/vital.md.
-- It is safe whatever is asked of it. Modules ask, and configure it, until the script ends; then it is wired.
local Line = require "towerman.trains.line"
local Routing = require "towerman.track.routing"
local aspects = require "towerman.signalling.vital.aspects"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local network = require "towerman.signalling.vital.network"
local options = require "towerman.support.options"
local places = require "towerman.plant.places"
local problem = require "towerman.support.problem"
local source = require "towerman.support.source"
local units = require "towerman.support.units"

local all, R = circuit.all, circuit.contact

---@class SignalSettings
---@field release_time integer
---@field longest_release integer for a train that has had a clear run from the signal before
---@field reach Reach
---@field clearing? string[] circuits that a control style adds to the approach
---@field approach string[]|boolean circuits; true for all from which a train may not stop; false for time locking
---@field aspects AspectRules
---@field conditions table<AspectRule, CircuitNode|false> what each rule's `when` gave, once wired
---@field track_check "route"|"first"
---@field overlap number|false the least length, beyond this signal, of routes that end here
---@field overlap_held boolean false if the overlap need only be vacant
---@field flank boolean
---@field automatic boolean

---@class Vital
---@field plant Plant
---@field layout Layout
---@field routing Routing
---@field line Line once wired
---@field given table the plant-wide options
---@field configured table<LayoutSignal, table>
---@field settings table<LayoutSignal, SignalSettings> once wired
---@field asked table<string, Circuit[]> what selection feeds into each of its relays
---@field conditions table<string, Circuit[]> what routes over each circuit need besides
---@field releases table<string, Circuit[]> by lever: what works its emergency release
---@field rings table<Port, true> loops with no signal on them
---@field networks table<string, fun(port: Port): CircuitNode>
---@field braking_rooms table<LayoutSignal, table<AspectRule|string, Circuit>> by rule and by speed, as they are asked for
---@field repeaters table<string, CircuitNode> by circuit, as they are asked for
---@field switch_supply? CircuitNode
---@field wired boolean
local Vital = {}
Vital.__index = Vital

local DEFAULTS = {
  release_time = false,
  loss_of_shunt = "6s",
  throw_time = "4s",
  aspects = false,
  track_check = "route",
  overlap = false,
  overlap_held = true,
  flank = false,
  traffic = true,
}
Vital.DEFAULTS = DEFAULTS

local SIGNAL_KEYS = {
  release_time = false, approach = false, aspects = false, track_check = false, overlap = false, overlap_held = false,
  flank = false,
}

--- The plant's one vital layer, with these options added.
---@param plant Plant
---@param given? table
---@return Vital
function Vital.of(plant, given)
  local vital = plant.vital
  if not vital then
    local layout = plant:plan()
    if not layout.pieces[1] then
      problem.raise(nil, "this module needs a track plan: put plant:layout before it")
    end
    vital = setmetatable({ plant = plant, layout = layout, routing = Routing.new(layout), given = DEFAULTS }, Vital)
    vital.configured, vital.asked, vital.conditions, vital.networks, vital.wired = {}, {}, {}, {}, false
    plant.vital, vital.releases, vital.repeaters, vital.braking_rooms = vital, {}, {}, {}
    layout:accept("signal", "automatic", "release", "approach")
    layout:accept_stands()
    layout:accept("track", "open")
    plant:instructions { route = function(route)
      local is_unworked = not vital.asked[route.signal .. "GR"] or vital.asked[route.signal .. "GR"][1] == true
      return vital.settings[layout:get("signal", route.signal)].automatic and is_unworked and { ask = {} }
    end }
    plant:finally(function()
      vital:wire()
    end)
    list.add(plant, "trials", function(book)
      require "towerman.signalling.duties"(book, vital)
    end)
  end
  vital:check_open()
  vital.given = options.merge(given, vital.given, "the vital layer")
  vital.loss_of_shunt, vital.throw_time = units.duration(vital.given.loss_of_shunt), units.duration(vital.given.throw_time)
  vital.rule_sets = aspects.read_sets(vital.given.aspects, vital.layout)
  Vital.read_settings(vital.given)
  return vital
end

function Vital:check_open()
  if self.wired then
    problem.raise(nil, "the vital layer is wired already: ask it before the script ends, not in plant:finally")
  end
end

--- Checks the settings that are there, and converts their units.
---@param given table
---@return table
function Vital.read_settings(given)
  local read = { approach = given.approach, flank = given.flank, overlap = given.overlap, overlap_held = given.overlap_held }
  read.release_time = given.release_time and units.duration(given.release_time) or nil
  read.track_check = given.track_check
  if given.overlap then
    read.overlap = given.overlap == true and 0 or units.length(given.overlap)
  end
  if read.track_check and read.track_check ~= "route" and read.track_check ~= "first" then
    problem.raise(nil, 'track_check is "route" or "first", not %s', tostring(read.track_check))
  end
  return read
end

--- Changes one signal's settings.
---@param name string
---@param given table
function Vital:configure(name, given)
  self:check_open()
  options.merge(given, SIGNAL_KEYS, "signal " .. tostring(name))
  local signal, read = self.layout:get("signal", name), Vital.read_settings(given)
  read.aspects = given.aspects and aspects.read_rules(given.aspects)
  for _, track in ipairs(type(read.approach) == "table" and read.approach or {}) do
    self.layout:get("circuit", track)
  end
  self.configured[signal] = self.configured[signal] or {}
  for key, value in pairs(read) do
    self.configured[signal][key] = value
  end
end

--- Adds a control style's own circuits to those that a signal's approach has by default.
---@param signal LayoutSignal
---@param tracks string[]
function Vital:widen_approach(signal, tracks)
  self:configure(signal.name, {})
  self.configured[signal].clearing = tracks
end

--- The settings written after a signal in the layout.
---@param signal LayoutSignal
---@return table
function Vital:written_settings(signal)
  local words, written = signal.attributes, {}
  written.flank, written.automatic = words.flank and true, words.automatic and true
  written.release_time = words.release and units.duration(words.release, signal.place)
  if words.overlap then
    written.overlap = words.overlap == true and 0 or units.length(words.overlap, signal.place)
  end
  if words.approach == "none" then
    written.approach = false
  elseif words.approach then
    written.approach = {}
    for name in tostring(words.approach):gmatch "[^,]+" do
      list.add(written, "approach", self.layout:get("circuit", name, signal.place).name)
    end
  end
  return written
end

---@param signal LayoutSignal
---@return SignalSettings
function Vital:settings_of(signal)
  local settings = Vital.read_settings(self.given)
  settings.approach, settings.aspects = true, aspects.rules_for(self.rule_sets, signal)
  for _, more in ipairs { self:written_settings(signal), self.configured[signal] or {} } do
    for key, value in pairs(more) do
      settings[key] = value
    end
  end
  return settings
end

---@param relay string
---@param branch Circuit
function Vital:ask(relay, branch)
  self:check_open()
  list.add(self.asked, relay, self.plant:reads(branch))
end

--- Asks for a signal over the route that the switches make, while `when` is closed.
---@param signal string
---@param when Circuit
function Vital:request(signal, when)
  self:ask(self.layout:get("signal", signal).name .. "GR", when)
end

--- While `when` is closed, a train does not use the request up.
---@param signal string
---@param when Circuit
function Vital:fleet(signal, when)
  self:ask(self.layout:get("signal", signal).name .. "FL", when)
end

--- While `when` is closed, a requested signal shows its call-on aspect, and the track need not be clear.
---@param signal string
---@param when Circuit
function Vital:call_on(signal, when)
  self:ask(self.layout:get("signal", signal).name .. "CO", when)
end

--- Calls a power switch to a position while `when` is closed.
---@param lever string
---@param position Position
---@param when Circuit
function Vital:call(lever, position, when)
  local suffix = ({ normal = "NLP", reverse = "RLP" })[position]
    or problem.raise(nil, "a switch is called normal or reverse, not %s", tostring(position))
  self:ask(self.layout:get("lever", lever).name .. suffix, when)
end

--- An emergency release: while `when` is closed, and every signal over the switch is at stop and has run out its
--- approach locking, its detector and route locking are bypassed.
---@param lever string
---@param when Circuit
function Vital:release(lever, when)
  self:check_open()
  list.add(self.releases, self.layout:get("lever", lever).name, self.plant:reads(when))
end

--- Every route over this track circuit needs `condition`, to be accepted and to stay clear.
---@param track string
---@param condition Circuit
function Vital:protect(track, condition)
  self:check_open()
  list.add(self.conditions, self.layout:get("circuit", track).name, self.plant:reads(condition))
end

--- The switch machines work only while `supply` is closed, as when there is air for them.
---@param supply Circuit
function Vital:power_switches(supply)
  self:check_open()
  self.switch_supply = self.plant:reads(supply)
end

--- The track repeater: up once the circuit has been vacant for longer than a loss of shunt lasts.
---@param track string
---@return CircuitNode
function Vital:vacant(track)
  local repeater = self.repeaters[track]
  if not repeater then
    local name = self.layout:get("circuit", track).name
    repeater = R(name .. (name:find "[Tt]$" and "P" or ".TP"))
    self.repeaters[track] = repeater
  end
  return repeater
end

--- The route stick at an entry: down while a route that comes in there holds the section.
---@param port Port
---@return CircuitNode
function Vital:stick(port)
  return R(self.routing:label(port) .. ".RS")
end

--- Closed while a track circuit is vacant and no route holds it.
---@param track string
---@return CircuitNode
function Vital:free(track)
  local sticks = {}
  for _, piece in ipairs(self.layout:get("circuit", track).pieces) do
    for _, port in ipairs(piece.ports) do
      sticks[#sticks + 1] = self.routing.is_entry[port] and self:stick(port) or nil
    end
  end
  return all(self:vacant(track), sticks)
end

--- Closed while a lever's switches are called to a position and detected there.
---@param lever string
---@param position Position
---@return CircuitNode
function Vital.corresponds(_, lever, position)
  return R(lever .. (position == "normal" and "NWC" or "RWC"))
end

--- Closed while a train could take this way.
---@param way Way
---@return CircuitNode
function Vital:lined(way)
  return way.position and not Routing.springs(way) and self:corresponds(way.from.piece.lever, way.position) or R(true)
end

--- Closed while no train can take this way. Only a front contact may say so.
---@param way Way
---@return CircuitNode
function Vital:elsewhere(way)
  local piece, normal = way.from.piece, way.position == "normal"
  if not way.position or Routing.springs(way) then
    return R(false)
  elseif Routing.is_powered(piece) then
    return R(piece.lever .. (normal and "RWZ" or "NWZ"))
  end
  return self:corresponds(piece.lever, normal and "reverse" or "normal")
end

--- Tells `check` of something that the author should know.
---@param place Place
---@param format string
function Vital:warn(place, format, ...)
  local message = format:format(...)
  if not self.plant:find("warning", message) then
    self.plant:register("warning", { name = message, message = message, place = place })
  end
end

--- Defines a relay of a network. Round a loop with no signal, a break could chase itself for ever; a slow pick
--- lets it die out.
---@param name string
---@param coil Circuit
---@param port Port
---@param settings? table
---@return CircuitNode
function Vital:relay_at(name, coil, port, settings)
  if self.rings[port] then
    settings = { pick = 1, initially = settings and settings.initially or false }
  end
  local contact = self.plant:relay(name, coil, settings)
  places.credit(self.plant, name, source.caller(1))
  return contact
end

--- A network that looks ahead from a port to the end of the route. It is made once for each suffix.
---@param suffix string
---@param through fun(way: Way, rest: fun(): CircuitNode): Circuit the circuit over one way; `rest` is what follows
---@param at_exit fun(exit: Exit): Circuit
---@param at_entry? fun(port: Port): Circuit
---@return fun(port: Port): CircuitNode
function Vital:ahead(suffix, through, at_exit, at_entry)
  local routing, layer, maker = self.routing, self.plant.current_layer, source.caller(1)
  self.networks[suffix] = self.networks[suffix] or network.new {
    name = function(port)
      return routing:label(port) .. "." .. suffix
    end,
    shared = function(port)
      return not port.signal and #routing:ways_out(port.facing) > 1
    end,
    define = function(name, coil, port)
      self.plant:layer(layer, function()
        self:relay_at(name, coil, port)
        places.credit(self.plant, name, maker)
      end)
    end,
    step = function(port, at)
      local ways = list.map(port.ways, function(way)
        return through(way, function()
          local onward = Routing.onward(way)
          return onward and at(onward) or R(at_exit(routing.exit_at[way.to]))
        end)
      end)
      return all(not (at_entry and routing.is_entry[port]) or at_entry(port), circuit.any(ways))
    end,
  }
  return self.networks[suffix]
end

--- A network that looks back from a port to the start of any route that the switches lead out through it. It is made
--- once for each suffix, and is closed where they lead none.
---@param suffix string
---@param through fun(way: Way, rest: fun(): CircuitNode): Circuit the circuit over one way; `rest` is what lies behind
---@param at_signal fun(signal: LayoutSignal): Circuit
---@return fun(port: Port): CircuitNode
function Vital:behind(suffix, through, at_signal)
  local routing = self.routing
  self.networks[suffix] = self.networks[suffix] or network.new {
    name = function(port)
      return routing:label(port) .. "." .. suffix
    end,
    shared = function(port)
      return not routing.exit_at[port] and #port.facing.ways > 1
    end,
    define = function(name, coil, port)
      self:relay_at(name, coil, port.facing, { initially = "up" })
    end,
    step = function(port, at)
      return all(list.map(routing:ways_out(port), function(way)
        return self:elsewhere(way) + through(way, function()
          return way.from.signal and R(at_signal(way.from.signal)) or at(way.from.facing)
        end)
      end))
    end,
  }
  return self.networks[suffix]
end

function Vital:wire()
  self.wired, self.settings, self.rings = true, {}, self.routing:loops(Routing.onward)
  for _, signal in ipairs(self.layout.signals) do
    if signal.port.signal ~= signal then
      problem.raise(signal.place, "signals %s and %s govern the same move: make them one signal with more aspects",
        signal.port.signal.name, signal.name)
    end
    local settings = self:settings_of(signal)
    self.settings[signal], self.braking_rooms[signal] = settings, {}
    self.plant.protections[signal.name] =
      { overlap = settings.overlap, overlap_held = settings.overlap_held, flank = settings.flank and true }
  end
  if not self.given.traffic then
    self.plant:depart("traffic", { reason = "traffic locking is turned off" })
  end
  if self.loss_of_shunt <= 5000 then
    self.plant:depart("loss-of-shunt", { reason = "loss_of_shunt is set to 5s or less" })
  end
  self.plant:layer("vital", function()
    self.line = Line.of(self.plant)
    require("towerman.signalling.vital.reach").find(self)
    require("towerman.signalling.vital.overlaps").find(self)
    require("towerman.signalling.vital.protection").find(self)
    require("towerman.signalling.vital.locking").wire(self)
    require("towerman.signalling.vital.switches").wire(self)
    require("towerman.signalling.vital.signals").wire(self)
  end)
end

--- Defines the relay through which selection asks for something, if anything does.
---@param name string
---@param always? boolean even if nothing does, so that a plant can feed it
---@return CircuitNode
function Vital:selection(name, always)
  if not self.asked[name] and not always then
    return R(false)
  end
  return self.plant:relay(name, circuit.any(self.asked[name] or {}), { layer = "selection" })
end

return Vital
