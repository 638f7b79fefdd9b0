-- Field devices, as circuits: signals, power switch machines, and hand and spring switches.
local circuit = require "towerman.plant.circuit"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local options = require "towerman.support.options"
local phase = require "towerman.plant.phase"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"
local units = require "towerman.support.units"

local all, any, R = circuit.all, circuit.any, circuit.contact

---@class Aspect
---@field name string
---@field when CircuitNode what calls for it
---@field shown CircuitNode closed while it is displayed
---@field is_shown? fun(): boolean made when first needed
---@field lamp? string the relay that stands for its lamp
---@field speed? number the most that it allows, in feet a second
---@field restricting? boolean promises a route, but not that the track is clear
---@field stop_first? boolean a train stops before passing it
---@field promises_next boolean it says that the next signal is not at stop
---@field promises_room boolean and that a train need not brake before that one

---@class Signal
---@field name string
---@field aspects Aspect[] the proceed aspects, best first
---@field stop Aspect
---@field proceed CircuitNode
---@field release_time? integer how long it is meant to hold its route, for the safety rules
---@field notes (fun(): string[])[] add to `why`

--- How one switch's points really lie, whatever is detected.
---@class Points
---@field name string
---@field normal CircuitNode
---@field reverse CircuitNode
---@field spring? boolean

---@class Switch
---@field name string
---@field normal CircuitNode detected normal
---@field reverse CircuitNode
---@field locked CircuitNode as the operator is shown it
---@field lock CircuitNode the lock itself
---@field points Points[] the ends that move together
---@field power boolean
---@field calls? {normal: CircuitNode, reverse: CircuitNode} what drives a power switch
---@field motor? {normal: CircuitNode, reverse: CircuitNode} closed while it is driven
---@field needs_supply? boolean a call may have to wait, as for air
---@field reported? boolean a host says how it lies
---@field alias? boolean this is one end's name for its lever's switch

local devices = {}

local FIELD = { layer = "field" }
local FIELD_OUTPUT = { layer = "field", output = true }
local FIELD_OUTPUT_UP = { layer = "field", output = true, initially = "up" }
local OVERLOAD_STROKES = 3
local ASPECT = { false, false, speed = false, restricting = false, stop_first = false, next = false, warning = false }

---@param plant Plant
function devices.prepare(plant)
  for _, name in ipairs { "stop", "proceed", "dark", "red", "yellow", "green", "flashing-yellow", "flashing-red" } do
    plant:register("aspect", { name = name })
  end
end

--- Whether an aspect's name tells a driver that the next signal is clear too.
---@param name string
---@param given table
---@return boolean
local function is_green(name, given)
  return not given.warning and (name:find "%f[%a]green%f[%A]" or name:find "%f[%a]clear%f[%A]") ~= nil
end

--- Whether an aspect lets a train run on at line speed, as far as the next signal.
---@param name string
---@param given table what else is said of it
---@return boolean
function devices.is_go_ahead(name, given)
  return is_green(name, given) and not (given.speed or given.restricting or given.stop_first)
end

---@param plant Plant
---@param signal string
---@param entry table { name, circuit, ... }
---@param better Circuit[] what calls for the better aspects
---@param lamps boolean
---@return Aspect
local function add_aspect(plant, signal, entry, better, lamps)
  if type(entry) ~= "table" or type(entry[1]) ~= "string" or not entry[1]:find "^[%w-]+$" then
    problem.raise(nil, 'signal %s: write each aspect as { "green", circuit }, best first', signal)
  end
  local given = options.merge(entry, ASPECT, signal)
  local aspect = { name = entry[1]:lower(), when = plant:reads(entry[2]), speed = given.speed and units.speed(given.speed) }
  aspect.restricting, aspect.stop_first = given.restricting or given.stop_first, given.stop_first
  aspect.promises_room = devices.is_go_ahead(aspect.name, given)
  aspect.promises_next = not aspect.restricting and (given.next or is_green(aspect.name, given))
  aspect.shown = aspect.when * ~any(better)
  if lamps then
    -- NAME.proceed is taken: it is up for any proceed aspect.
    aspect.lamp = signal .. "." .. (aspect.name == "proceed" and "proceed_lamp" or aspect.name:gsub("-", "_"))
    aspect.shown = plant:relay(aspect.lamp, aspect.shown, FIELD_OUTPUT)
  end
  if not plant:find("aspect", aspect.name) then
    plant:register("aspect", { name = aspect.name })
  end
  better[#better + 1] = aspect.when
  return aspect
end

--- Checks a device's name, which may be given as a number.
---@param plant Plant
---@param name any
---@param call string
---@return string
function devices.device_name(plant, name, call)
  phase.check_loading(plant, call)
  name = math.type(name) == "integer" and tostring(name) or name
  return kernel.is_name(name) and name
    or problem.raise(nil, "%s needs a name of letters, digits, '_' and '.', not '%s'", call, tostring(name))
end

--- A signal shows the first aspect whose circuit is closed, and otherwise its stop aspect.
---@param plant Plant
---@param name string
---@param aspects table[] each { name, circuit }, best first
---@param given? {stop: string?, lamps: boolean?, release_time: string?}
---@return Signal
function devices.signal(plant, name, aspects, given)
  name = devices.device_name(plant, name, "plant:signal")
  if type(aspects) ~= "table" or (next(aspects) and not aspects[1]) then
    problem.raise(nil, 'write plant:signal("2R", { { "green", circuit }, { "yellow", circuit } }), best aspect first')
  end
  local chosen = options.merge(given, { stop = "red", lamps = true, release_time = false }, "signal " .. name)
  local signal, better = plant:register("signal", { name = name, notes = {} }), {}
  signal.release_time = chosen.release_time and units.duration(chosen.release_time) or nil
  signal.aspects = list.map(aspects, function(entry)
    return add_aspect(plant, name, entry, better, chosen.lamps)
  end)
  signal.stop = add_aspect(plant, name, { chosen.stop, true }, better, chosen.lamps)
  signal.proceed = any(list.map(signal.aspects, function(aspect)
    return aspect.shown
  end))
  if chosen.lamps then
    signal.proceed = plant:relay(name .. ".proceed", signal.proceed, FIELD_OUTPUT)
  end
  return signal
end

--- What a signal shows: one of its proceed aspects, or nil for stop.
---@param plant Plant
---@param signal Signal
---@return Aspect?
function devices.proceed_aspect(plant, signal)
  if kernel.halted() then
    return nil
  end
  -- With a lamp falsely lit beside another, the more restrictive one counts.
  for index = #signal.aspects, 1, -1 do
    local aspect = signal.aspects[index]
    aspect.is_shown = aspect.is_shown or running.probe(plant, aspect.shown)
    if aspect.is_shown() then
      return aspect
    end
  end
end

--- The name of the aspect that a signal shows; "dark" if its lamp is out.
---@param plant Plant
---@param name string
---@return string
function devices.aspect(plant, name)
  local signal = plant:object("signal", name)
  local aspect = devices.proceed_aspect(plant, signal)
  return aspect and aspect.name or (kernel.halted() or plant:get(signal.stop.shown)) and signal.stop.name or "dark"
end

--- Makes a switch known under its lever's name, and under each end's.
---@param plant Plant
---@param switch Switch
---@return Switch
function devices.add_switch(plant, switch)
  switch.lock = switch.locked
  plant:register("switch", switch)
  for _, points in ipairs(switch.points) do
    plant:register("points", points)
    if points.name:lower() ~= switch.name:lower() then
      plant:register("switch", setmetatable({ name = points.name, alias = true }, { __index = switch }))
    end
  end
  return switch
end

---@param plant Plant
---@param name string
---@return "normal"|"reverse"|"moving" position as detected
function devices.position(plant, name)
  local switch = plant:object("switch", name)
  return plant:get(switch.normal) and "normal" or plant:get(switch.reverse) and "reverse" or "moving"
end

--- Points that a host moves, and reports through two inputs.
---@param plant Plant
---@param name string
---@return Points
function devices.reported_points(plant, name)
  return { name = name, normal = plant:input(name .. ".normal", FIELD), reverse = plant:input(name .. ".reverse", FIELD) }
end

--- The points leave one side as soon as they are driven to the other, and get there after the stroke.
---@param plant Plant
---@param name string
---@param to_normal CircuitNode
---@param to_reverse CircuitNode
---@param stroke integer
---@return Points
local function add_points(plant, name, to_normal, to_reverse, stroke)
  if native.host_field then
    return devices.reported_points(plant, name)
  end
  local normal, reverse = R(name .. ".normal"), R(name .. ".reverse")
  plant:relay(normal[1], (normal + to_normal * ~reverse) * ~to_reverse, { layer = "field", pick = stroke, initially = "up" })
  plant:relay(reverse[1], (reverse + to_reverse * ~normal) * ~to_normal, { layer = "field", pick = stroke })
  return { name = name, normal = normal, reverse = reverse }
end

---@param plant Plant
---@param name string
---@return string[] the pieces that this lever works
local function ends_of(plant, name)
  local lever = plant.track_layout:find("lever", name)
  return lever and list.names(lever.pieces) or { name }
end

---@param points Points[]
---@param position Position
---@return CircuitNode
local function all_lie(points, position)
  return all(list.map(points, function(one)
    return one[position]
  end))
end

devices.all_lie = all_lie

--- A power switch machine, for every end on the lever. It gives NAME.."NWP" and NAME.."RWP", the detection.
---@param plant Plant
---@param name string
---@param given {normal: Circuit, reverse: Circuit, locked: Circuit?, throw_time: string?}
---@return Switch
function devices.switch_machine(plant, name, given)
  name = devices.device_name(plant, name, "plant:switch_machine")
  local owner = "switch machine " .. name
  local chosen = options.merge(given, { normal = false, reverse = false, locked = false, throw_time = "4s" }, owner)
  if not chosen.normal or not chosen.reverse then
    problem.raise(nil, "%s needs the circuits that call it: { normal = ..., reverse = ... }", owner)
  end
  local NWZ, RWZ, stroke = plant:reads(chosen.normal), plant:reads(chosen.reverse), units.duration(chosen.throw_time)
  local NW, RW = R(name .. ".NW"), R(name .. ".RW")
  local points = list.map(ends_of(plant, name), function(end_name)
    return add_points(plant, end_name, NW, RW, stroke)
  end)
  local normal, reverse = all_lie(points, "normal"), all_lie(points, "reverse")
  -- An overload relay cuts off a motor that cannot finish its stroke, until the call is taken away.
  local overload = { layer = "field", pick = math.max(1, stroke * OVERLOAD_STROKES) }
  plant:relay(NW[1], NWZ * ~RWZ * ~normal * ~plant:relay(name .. ".NOR", NWZ * ~RWZ * ~normal, overload), FIELD)
  plant:relay(RW[1], RWZ * ~NWZ * ~reverse * ~plant:relay(name .. ".ROR", RWZ * ~NWZ * ~reverse, overload), FIELD)
  return devices.add_switch(plant, {
    name = name,
    power = true,
    calls = { normal = NWZ, reverse = RWZ },
    motor = { normal = NW, reverse = RW },
    reported = native.host_field,
    points = points,
    normal = plant:relay(name .. "NWP", normal, native.host_field and FIELD_OUTPUT or FIELD_OUTPUT_UP),
    reverse = plant:relay(name .. "RWP", reverse, FIELD_OUTPUT),
    locked = plant:reads(chosen.locked),
  })
end

--- With the field in a host's hands, so is the stand.
---@param plant Plant
---@param name string
---@param chosen table
---@return Switch
local function add_reported_hand_switch(plant, name, chosen)
  local points = list.map(ends_of(plant, name), function(end_name)
    local one = devices.reported_points(plant, end_name)
    one.spring = chosen.spring
    if chosen.spring then
      plant:input(end_name .. ".sprung", FIELD)
    end
    return one
  end)
  plant:input(name .. ".stand", FIELD)
  return devices.add_switch(plant, {
    name = name,
    power = false,
    reported = true,
    points = points,
    normal = plant:relay(name .. "NWP", all_lie(points, "normal"), FIELD_OUTPUT),
    reverse = plant:relay(name .. "RWP", all_lie(points, "reverse"), FIELD_OUTPUT),
    locked = plant:reads(chosen.locked),
  })
end

--- A switch worked from its stand. Trains may trail through a spring switch, which pushes the points over until
--- they have passed. It is detected only while its points and its stand agree.
---@param plant Plant
---@param name string
---@param given? {spring: boolean?, locked: Circuit?}
---@return Switch
function devices.hand_switch(plant, name, given)
  name = devices.device_name(plant, name, "plant:hand_switch")
  local lever = plant.track_layout:find("lever", name)
  local marked = lever and lever.pieces[1].attributes.spring ~= nil
  local chosen = options.merge(given, { spring = marked or false, locked = false }, "hand switch " .. name)
  plant.track_layout:accept_stands()
  if native.host_field then
    return add_reported_hand_switch(plant, name, chosen)
  end
  local stand = plant:input(name .. ".stand", FIELD)
  local points = list.map(ends_of(plant, name), function(end_name)
    local sprung = chosen.spring and plant:input(end_name .. ".sprung", FIELD) or R(false)
    local normal, reverse = R(end_name .. ".normal"), R(end_name .. ".reverse")
    plant:relay(normal[1], (~stand * ~sprung + stand * sprung) * ~reverse, { layer = "field", initially = "up" })
    plant:relay(reverse[1], (stand * ~sprung + ~stand * sprung) * ~normal, FIELD)
    return { name = end_name, normal = normal, reverse = reverse, spring = chosen.spring }
  end)
  -- Only a spring lets the points and the stand disagree.
  local locked, rigid = plant:reads(chosen.locked), R(not chosen.spring)
  plant:control("stand", name, { normal = {}, reverse = { stand[1] } }, { order = { "normal", "reverse" }, locked = locked })
  return devices.add_switch(plant, {
    name = name,
    power = false,
    points = points,
    normal = plant:relay(name .. "NWP", all_lie(points, "normal") * (rigid + ~stand), FIELD_OUTPUT_UP),
    reverse = plant:relay(name .. "RWP", all_lie(points, "reverse") * (rigid + stand), FIELD_OUTPUT),
    locked = locked,
  })
end

--- What the layout has and the field lacks.
---@param plant Plant
---@return LayoutSignal[] signals with no aspects
---@return Piece[] switches with no machine or stand
function devices.unworked(plant)
  local signals = list.filter(plant.track_layout.signals, function(signal)
    return not plant:find("signal", signal.name)
  end)
  return signals, list.filter(plant.track_layout.pieces, function(piece)
    return piece.lever and not plant:find("points", piece.name)
  end)
end

return devices
