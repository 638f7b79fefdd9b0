-- Trains. They act on the plant only as real ones do, by shunting circuits and springing points, and accidents are
-- found from where they are, never from the relays. See docs/trains.md.
local circuit = require "towerman.circuit"
local driver = require "towerman.trains.driver"
local kernel = require "towerman.kernel"
local list = require "towerman.list"
local motion = require "towerman.trains.motion"
local options = require "towerman.options"
local problem = require "towerman.problem"
local units = require "towerman.units"

--- Plain data, kept in plant.state. Distances are feet along the train's own path, and speeds feet a second.
---@class Train
---@field name string
---@field class? string
---@field service? string
---@field length number
---@field top number its highest speed
---@field accel number
---@field brake number
---@field path {way: integer|false, start: number}[] from tail to head; false is beyond the end of track
---@field head number where its head was at `since`
---@field speed number
---@field rate number
---@field since integer
---@field due? integer when it is next looked at
---@field waiting? string the joint where it waits to enter
---@field held? boolean told to stop
---@field turns integer how often it has reversed
---@field at_signal? string
---@field reversing? boolean
---@field overrun? boolean heeds no signal and no train
---@field tripped? string what stopped it
---@field wrecked? boolean
---@field watchful boolean runs on sight
---@field limit? number from the last aspect
---@field stopped_at? string the signal that it has made its stop at
---@field calls Call[] the stops that it has yet to make
---@field resumes? integer when it leaves the stop that it is making
---@field sees table<string, true> what its plan depends on
---@field cab? string
---@field asked? {signal: string, at: integer}
---@field marks table<string, any> for modules

---@class Call
---@field tracks table<string, true> any one of these circuits
---@field dwell? integer none means until told to go
---@field depart? integer not before this time
---@field reverse? boolean
---@field ends? boolean the train is taken away here

---@class Trains
---@field plant Plant
---@field plan Plan
---@field defaults table
---@field ways Way[] by number
---@field numbers table<Way, integer>
---@field on table<Piece, Train[]>
---@field devices table<Port, fun(train: Train)[]>
---@field holds table<string, (fun(train: Train): boolean)[]> by signal
---@field services table<string, table>
---@field cab? fun(train: Train): {name: string, speed: number?, on_sight: boolean?}
---@field awake boolean
local Trains = {}
Trains.__index = Trains

local DEFAULTS = {
  length = "500ft",
  speed = "40mph",
  accel = "1.5mph/s",
  brake = "2mph/s",
  restricted_speed = "15mph",
  spring_speed = "20mph",
}

--- The plant's trains, with these defaults added.
---@param plant Plant
---@param given? table
---@return Trains
function Trains.of(plant, given)
  local trains = plant.trains
  if not trains then
    trains = { plant = plant, plan = plant:plan(), given = DEFAULTS, devices = {}, holds = {}, services = {}, notices = {} }
    plant.trains = setmetatable(trains, Trains)
    for _, kind in ipairs { "track", "switch", "slip", "crossing", "derail" } do
      trains.plan:accept(kind, "speed")
    end
    trains.plan:accept("track", "buffer")
    trains.plan:accept("switch", "turnout")
    trains.plan:accept("slip", "turnout")
    plant:handler("trains.move", function(name)
      local train = trains:find(name)
      if train and train.due == kernel.now() then
        trains:update(train)
      end
    end)
    require("towerman.trains.timetable").install(trains)
    require("towerman.trains.verbs").install(trains)
    trains:read_limits()
  end
  trains.given = options.merge(given, trains.given, "trains")
  trains.defaults = Trains.read_build(trains.given)
  trains.restricted_speed = units.speed(trains.given.restricted_speed)
  trains.spring_speed = units.speed(trains.given.spring_speed)
  return trains
end

--- Converts what is given of a train's build.
---@param given table
---@return table
function Trains.read_build(given)
  local build = { class = given.class or nil }
  for _, field in ipairs { { "length", "length" }, { "speed", "speed" }, { "accel", "rate" }, { "brake", "rate" } } do
    local value = given[field[1]] and units[field[2]](given[field[1]]) or nil
    if value and not (value >= 0.01 and value <= 1e6) then
      problem.raise(nil, "a train's %s must be above zero, and within reason", field[1])
    end
    build[field[1]] = value
  end
  return build
end

function Trains:read_limits()
  self.limits = {}
  for _, piece in ipairs(self.plan.pieces) do
    local words = piece.attributes
    for _, way in ipairs((words.speed or words.turnout) and piece.ways or {}) do
      local written = way.position == "reverse" and words.turnout or words.speed
      self.limits[way] = written and units.speed(written, piece.place)
      if self.limits[way] == 0 then
        problem.raise(piece.place, "a speed limit must be above zero")
      end
    end
  end
end

---@return {running: Train[], gone: table<string, true>, passed: integer, tripped: integer, expected: integer}
function Trains:state()
  local state = self.plant.state
  state.trains = state.trains or { running = {}, gone = {}, passed = 0, tripped = 0, expected = 0, timetabled = {} }
  return state.trains
end

---@param name string
---@return Train?
function Trains:find(name)
  return self.named and self.named[name:lower()]
end

--- Has the trains whose plans depend on `tag` think again whenever a contact of the circuit moves.
---@param tag string
---@param tree Circuit
function Trains:notice(tag, tree)
  list.add(self, "notices", { tag = tag, tree = tree })
end

---@param tag string
---@param tree Circuit
---@param first? fun()
function Trains:watch(tag, tree, first)
  local function changed()
    if first then
      first()
    end
    local running = self:state().running
    for index = #running, 1, -1 do
      if running[index] and running[index].sees[tag] then
        self:update(running[index])
      end
    end
  end
  circuit.each_contact(tree, function(name)
    self.plant:watch(kernel.find(name), changed)
  end)
end

--- Builds the tables that running needs, and starts to watch the plant. Until the first train, that costs nothing.
function Trains:wake()
  if self.awake then
    return
  end
  local plant = self.plant
  self.awake, self.ways, self.numbers, self.on, self.named, self.signals_at, self.points = true, {}, {}, {}, {}, {}, {}
  self.tracks = {}
  for _, piece in ipairs(self.plan.pieces) do
    for _, way in ipairs(piece.ways) do
      self.ways[#self.ways + 1], self.numbers[way] = way, #self.ways + 1
    end
    self.on[piece], self.tracks[piece] = {}, piece.circuit and kernel.find(piece.circuit)
    local points = piece.lever and plant:find("points", piece.name)
    if points then
      self.points[piece] = points
      self:watch("switch " .. piece.name, points.normal + points.reverse, function()
        motion.check_points(self, piece)
      end)
    end
  end
  for _, placed in ipairs(self.plan.signals) do
    local signal = plant:find("signal", placed.name)
    if signal then
      list.add(self.signals_at, placed.port, signal)
      self:watch(signal.name, circuit.any(list.map(signal.aspects, function(aspect)
        return aspect.shown
      end)))
    end
  end
  for _, notice in ipairs(self.notices) do
    self:watch(notice.tag, notice.tree)
  end
  for _, train in ipairs(self:state().running) do
    self.named[train.name:lower()] = train
    for _, step in ipairs(train.path) do
      if step.way then
        list.add(self.on, self.ways[step.way].from.piece, train)
      end
    end
  end
end

--- Calls `device` as the head of a train passes a joint into a piece or circuit, before it shunts anything there.
---@param joint string
---@param into string
---@param device fun(train: Train)
function Trains:trackside(joint, into, device)
  list.add(self.devices, self.plan.port_into(self.plan:get("joint", joint), into), device)
end

--- A driver for whom `refuses` is true stops at this signal, whatever it shows.
---@param signal string
---@param refuses fun(train: Train): boolean
function Trains:hold_at(signal, refuses)
  list.add(self.holds, self.plan:get("signal", signal).name, refuses)
end

--- Applies the emergency brake. The train stays until it is told to go.
---@param train Train
---@param cause string
function Trains:trip(train, cause)
  if not train.tripped then
    train.tripped, self:state().tripped = cause, self:state().tripped + 1
    self:look_again(train, kernel.now())
  end
end

---@param train Train
---@param due integer
function Trains:look_again(train, due)
  if train.due ~= due then
    train.due = due
    self.plant:schedule(due, "trains.move", train.name)
  end
end

--- Fails the scenario, and leaves the trains where they are.
---@param involved Train[]
---@param format string
function Trains:accident(involved, format, ...)
  for _, train in ipairs(involved) do
    motion.catch_up(train)
    train.wrecked, train.speed, train.rate = true, 0, 0
  end
  self.plant:record_failure(problem.failure(nil, "at %s, %s", units.format_time(kernel.now()), format:format(...)))
end

--- Brings a train up to now, and plans its next move.
---@param train Train
function Trains:update(train)
  local plant = self.plant
  if self.updating or not plant.in_handler or plant.afterwards then
    -- As a handler, so that what the train causes waits until it has moved.
    plant:defer(function()
      self:update(train)
    end)
  elseif self.named[train.name:lower()] == train and not train.wrecked then
    self.updating, train.due = true, nil
    local due = driver.drive(self, train)
    self.updating = false
    if due and not train.wrecked then
      self:look_again(train, math.min(due, train.due or due))
    end
  end
end

--- Makes a train that is not yet on the track.
---@param name string
---@param build table from `read_build`
---@return Train
function Trains:create(name, build)
  self:wake()
  if self:find(name) then
    problem.raise(nil, "train %s is already running", name)
  end
  local defaults = self.defaults
  return {
    name = name,
    class = build.class,
    length = build.length or defaults.length,
    top = build.speed or defaults.speed,
    accel = build.accel or defaults.accel,
    brake = build.brake or defaults.brake,
    path = {},
    head = 0.0,
    speed = 0.0,
    rate = 0.0,
    since = kernel.now(),
    watchful = true,
    turns = 0,
    calls = {},
    sees = {},
    marks = {},
  }
end

---@param train Train
function Trains:add(train)
  local state = self:state()
  self.named[train.name:lower()], state.gone[train.name:lower()] = train, nil
  list.add(state, "running", train)
  self:update(train)
end

--- The joint must be an end of track.
---@param name string
---@return Joint
function Trains:end_of_track(name)
  local joint = self.plan:get("joint", name)
  if joint.ports[2] then
    problem.raise(nil, "trains enter at an end of track, and %s is not one", joint.name)
  end
  return joint
end

--- Takes a train off the track.
---@param train Train
function Trains:remove(train)
  local state = self:state()
  self.named[train.name:lower()], state.gone[train.name:lower()], state.passed = nil, true, state.passed + 1
  state.running = list.filter(state.running, function(other)
    return other ~= train
  end)
  motion.lift(self, train)
  if train.waiting then
    driver.call_next(self, train.waiting)
  end
end

return Trains
