-- Trains. They act on the plant only as real ones do, by shunting circuits and springing points, and accidents are
-- found from where they are, never from the relays. See docs/reference/trains.md.
local circuit = require "towerman.plant.circuit"
local day = require "towerman.trains.day"
local driver = require "towerman.trains.driver"
local entry = require "towerman.trains.entry"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local lookout = require "towerman.trains.lookout"
local motion = require "towerman.trains.motion"
local options = require "towerman.support.options"
local phase = require "towerman.plant.phase"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"
local units = require "towerman.support.units"

--- Plain data, kept in plant.state. Distances are feet along the train's own path, and speeds feet a second.
---@class Train
---@field name string public, as are class and speed; the rest is private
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
---@field astride? string the signal that it has reversed across, and that it has yet to be given
---@field overrun? boolean heeds no signal and no train
---@field tripped? string what stopped it
---@field wrecked? boolean
---@field watchful boolean runs on sight
---@field limit? number from the last aspect
---@field stopped_at? string the signal that it has made its stop at
---@field may_pass? string the signal that it is told to pass at stop
---@field passed_by_order? boolean it was told to pass the last signal
---@field calls Call[] the stops that it has yet to make
---@field resumes? integer when it leaves the stop that it is making
---@field sees table<string, true> what its plan depends on
---@field cab? string
---@field bound_for? string the NX exit that it was last given a route to
---@field due_out? {place: string, time: integer} when it should have left the plant
---@field asked? {signal: string, at: integer}
---@field marks table<string, any> for modules

---@class Call
---@field tracks table<string, true> any one of these circuits
---@field dwell? integer none means until told to go
---@field depart? integer not before this time
---@field arrive? integer when it is due
---@field place? string
---@field preferred? string the track of its booked platform
---@field reverse? boolean
---@field may_reverse? boolean if the towerman finds that the better way
---@field forms? string its name from here on
---@field ends? boolean the train is taken away here

---@class Trains
---@field plant Plant
---@field layout Layout
---@field defaults table
---@field ways Way[] by number
---@field numbers table<Way, integer>
---@field on table<Piece, Train[]>
---@field devices table<Port, fun(train: Train)[]>
---@field holds table<string, (fun(train: Train): boolean)[]> by signal
---@field named table<string, Train> by name, as given and in lower case
---@field signals_at table<Port, Signal[]>
---@field limits table<Way, number>
---@field speed_rules {ways: Way[], class: string|false, speed: number}[]
---@field class_limits table<string|false, table<Way, number>>
---@field unguarded table<Way, true> where every driver runs on sight
---@field tracks table<Piece, integer> each piece's circuit
---@field lies table<Piece, table<Position, fun(): boolean>>
---@field sprung table<Piece, fun(): boolean> for spring switches
---@field bridges table<Piece, {name: string, is_seated: fun(): boolean}>
---@field piece_tags table<Piece, string> seen by trains that run on sight
---@field points_tags table<Piece, string>
---@field cab? fun(train: Train): {name: string, speed: number?, on_sight: boolean?}
---@field outlook Outlook
---@field alerted table<Train, boolean> about to think again
---@field rethink fun(train: Train)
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
    trains = { plant = plant, layout = plant:plan(), given = {}, devices = {}, holds = {}, notices = {} }
    trains.speed_rules, trains.class_limits = {}, {}
    plant.trains = setmetatable(trains, Trains)
    for _, kind in ipairs { "track", "switch", "slip", "crossing", "derail" } do
      trains.layout:accept(kind, "speed")
    end
    trains.layout:accept("track", "buffer")
    trains.layout:accept("switch", "turnout")
    trains.layout:accept("slip", "turnout")
    plant:handler("trains.move", function(name)
      local train = trains.named[name]
      if train and train.due == kernel.now() then
        trains:update(train)
      end
    end)
    require("towerman.trains.alarms").install(trains)
    require("towerman.trains.restoring").install(trains)
    require("towerman.trains.timetable").install(trains)
    require("towerman.trains.towerman").install(trains)
    require("towerman.trains.lateness").install(trains)
    day.install(trains)
    require("towerman.trains.verbs").install(trains)
  end
  options.check(given or {}, DEFAULTS, "trains")
  for key, value in next, given or {} do
    trains.given[key] = value
  end
  local chosen = options.merge(trains.given, options.merge(plant.standards, DEFAULTS, "trains"), "trains")
  trains.defaults = Trains.read_build(chosen)
  trains.restricted_speed = units.bounded("speed", "restricted_speed", chosen.restricted_speed)
  trains.spring_speed = units.bounded("speed", "spring_speed", chosen.spring_speed)
  trains:read_limits()
  return trains
end

--- Converts what is given of a train's build.
---@param given table
---@return table
function Trains.read_build(given)
  if given.class and type(given.class) ~= "string" then
    problem.raise(nil, "a train's class is a word, not a %s", type(given.class))
  end
  local build = { class = given.class or nil }
  for _, field in ipairs { { "length", "length" }, { "speed", "speed" }, { "accel", "rate" }, { "brake", "rate" } } do
    build[field[1]] = given[field[1]] and units.bounded(field[2], "a train's " .. field[1], given[field[1]]) or nil
  end
  return build
end

function Trains:read_limits()
  self.limits = {}
  for _, piece in ipairs(self.layout.pieces) do
    local words = piece.attributes
    if words.buffer and piece.ports[1].facing and piece.ports[2].facing then
      problem.raise(piece.place, "%s has no end of track for its buffer stop", piece.name)
    end
    for _, way in ipairs(piece.ways) do
      local written = way.position == "reverse" and words.turnout or words.speed
      local limit = written and units.bounded("speed", "a speed limit", written, piece.place)
      self.limits[way] = not piece.circuit and math.min(limit or math.huge, self.restricted_speed) or limit
    end
  end
end

---@class TrainsState
---@field running Train[] with those that wait to enter, in the order that they came
---@field gone table<string, true>
---@field alarms Alarm[]
---@field passed integer
---@field tripped integer
---@field expected integer still in timetables
---@field taken_over? table<string, boolean> by signal, or * for the rest
---@field lateness? Lateness[]
---@field clock_offset? integer the time of day at loading
---@field is_day_running? boolean
---@field timetabled table<string, integer> the last number given to each timetable's trains

--- A field added here is also given to the state in an old snapshot.
---@return TrainsState
function Trains.new_state()
  return { running = {}, gone = {}, passed = 0, tripped = 0, expected = 0, timetabled = {}, alarms = {} }
end

---@return TrainsState
function Trains:state()
  local state = self.plant.state
  state.trains = state.trains or Trains.new_state()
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

--- Has the trains whose plans depend on `tag` think again.
---@param tag string
---@param except? Train
function Trains:alert(tag, except)
  local trains = self.plant.state.trains.running
  for index = #trains, 1, -1 do
    local train = trains[index]
    if train and train.sees[tag] and train ~= except and not self.alerted[train] then
      -- One settling often moves several of the contacts that a train watches.
      self.alerted[train] = true
      running.defer(self.plant, self.rethink, train)
    end
  end
end

---@param tag string
---@param tree Circuit
---@param first? fun()
function Trains:watch(tag, tree, first)
  local function changed()
    if first then
      first()
    end
    self:alert(tag)
  end
  circuit.each_contact(tree, function(name)
    running.watch(self.plant, kernel.find(name), changed)
  end)
end

function Trains:watch_bridges()
  self.bridges = {}
  for _, guarded in ipairs(self.plant:list "guarded bridge") do
    local bridge, pieces = { name = guarded.name, is_seated = running.probe(self.plant, guarded.seated) }, {}
    for _, track in ipairs(guarded.tracks) do
      list.extend(pieces, self.layout:get("circuit", track).pieces)
    end
    for _, piece in ipairs(pieces) do
      self.bridges[piece] = bridge
    end
    self:watch("bridge " .. bridge.name, guarded.seated, function()
      motion.check_bridge(self, bridge, pieces)
    end)
  end
end

--- Builds the tables that running needs, and starts to watch the plant. Until the first train, that costs nothing.
function Trains:wake()
  if self.awake then
    return
  end
  local plant = self.plant
  self:state()
  self.awake, self.ways, self.numbers, self.on, self.named, self.signals_at = true, {}, {}, {}, {}, {}
  self.tracks, self.lies, self.sprung, self.piece_tags, self.points_tags = {}, {}, {}, {}, {}
  self.outlook, self.alerted, self.unguarded = {}, {}, lookout.unguarded(self.layout)
  function self.rethink(train)
    self.alerted[train] = nil
    self:update(train)
  end
  for index, piece in ipairs(self.layout.pieces) do
    for _, way in ipairs(piece.ways) do
      self.ways[#self.ways + 1], self.numbers[way] = way, #self.ways + 1
    end
    self.tracks[piece] = piece.circuit and kernel.find(piece.circuit)
    self.piece_tags[piece], self.points_tags[piece] = "piece " .. index, piece.lever and "switch " .. piece.name
    local points = piece.lever and plant:find("points", piece.name)
    if points then
      self.lies[piece] = { normal = running.probe(plant, points.normal), reverse = running.probe(plant, points.reverse) }
      self.sprung[piece] = points.spring and running.probe(plant, piece.name .. ".sprung") or nil
      self:watch(self.points_tags[piece], points.normal + points.reverse, function()
        motion.check_points(self, piece)
      end)
    end
  end
  for _, placed in ipairs(self.layout.signals) do
    local signal = plant:find("signal", placed.name)
    if signal then
      list.add(self.signals_at, placed.port, signal)
      self:watch(signal.name, circuit.any(list.map(signal.aspects, function(aspect)
        return aspect.shown
      end)))
    end
  end
  self:watch_bridges()
  for _, notice in ipairs(self.notices) do
    self:watch(notice.tag, notice.tree)
  end
  self:index_trains()
end

--- Works out from plant.state which train is where.
function Trains:index_trains()
  self.named, self.alerted = {}, {}
  for _, piece in ipairs(self.layout.pieces) do
    self.on[piece] = {}
  end
  for _, train in ipairs(self:state().running) do
    self.named[train.name], self.named[train.name:lower()] = train, train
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
  phase.check_loading(self.plant, "trains:trackside")
  if type(into) ~= "string" or type(device) ~= "function" then
    problem.raise(nil, "trains:trackside takes a joint, the track that it leads into, and a function")
  end
  self:trackside_at(self.layout.port_into(self.layout:get("joint", joint), into), device)
end

---@param port Port
---@param device fun(train: Train)
function Trains:trackside_at(port, device)
  list.add(self.devices, port, device)
end

--- A speed limit that drivers keep by rule, over some tracks: all of them, or those of one class.
---@param given {tracks: string[], speed: string, class: string?}
function Trains:limit(given)
  phase.check_loading(self.plant, "trains:limit")
  local rule = options.merge(given, { tracks = false, speed = false, class = false }, "trains:limit")
  if type(rule.tracks) ~= "table" or not rule.tracks[1] or not rule.speed then
    problem.raise(nil, 'write trains:limit { tracks = { "AT" }, speed = "30mph" }')
  end
  local ways = {}
  for _, track in ipairs(rule.tracks) do
    for _, piece in ipairs(self.layout:get("circuit", track).pieces) do
      list.extend(ways, piece.ways)
    end
  end
  list.add(self, "speed_rules", { ways = ways, class = rule.class, speed = units.bounded("speed", "a speed limit", rule.speed) })
end

--- The layout's limits, with those that the rules add for a train's class.
---@param train Train
---@return table<Way, number>
function Trains:limits_for(train)
  local class = train.class or false
  if self.speed_rules[1] and not self.class_limits[class] then
    local limits = setmetatable({}, { __index = self.limits })
    for _, rule in ipairs(self.speed_rules) do
      for _, way in ipairs((rule.class or class) == class and rule.ways or {}) do
        limits[way] = math.min(limits[way] or math.huge, rule.speed)
      end
    end
    self.class_limits[class] = limits
  end
  return self.class_limits[class] or self.limits
end

--- A driver for whom `refuses` is true stops at this signal, whatever it shows.
---@param signal string
---@param refuses fun(train: Train): boolean
function Trains:hold_at(signal, refuses)
  phase.check_loading(self.plant, "trains:hold_at")
  if type(refuses) ~= "function" then
    problem.raise(nil, "trains:hold_at takes a signal and a function")
  end
  list.add(self.holds, self.layout:get("signal", signal).name, refuses)
end

---@param train Train
---@param signal Signal
---@return boolean
function Trains:is_held(train, signal)
  for _, refuses in ipairs(self.holds[signal.name] or {}) do
    if refuses(train) then
      return true
    end
  end
  return false
end

--- Applies the emergency brake. The train stays until it is told to go.
---@param train Train
---@param cause string
function Trains:trip(train, cause)
  if type(train) ~= "table" or not train.path or type(cause) ~= "string" then
    problem.raise(nil, "trains:trip takes a train, and what tripped it as a string")
  elseif not train.tripped then
    train.tripped, self:state().tripped = cause, self:state().tripped + 1
    self:update(train)
  end
end

--- Fails the scenario, and leaves the trains where they are.
---@param kind "collision"|"derailment"|"buffer"|"bridge"
---@param involved Train[]
---@param format string
function Trains:accident(kind, involved, format, ...)
  for _, train in ipairs(involved) do
    motion.catch_up(train, kernel.now())
    train.wrecked, train.speed, train.rate = true, 0, 0
  end
  local failure = problem.failure(nil, "at %s, %s", units.format_time(kernel.now()), format:format(...))
  running.record_failure(self.plant, failure, "accident", kind)
end

--- Brings a train up to now, and plans its next move.
---@param train Train
function Trains:update(train)
  local plant = self.plant
  if self.updating or not plant.in_handler or plant.afterwards then
    -- As a handler, so that what the train causes waits until it has moved.
    running.defer(plant, self.rethink, train)
  elseif self.named[train.name] == train and not train.wrecked then
    self.updating = true
    local due = driver.drive(self, train)
    self.updating = false
    if due and due ~= train.due then
      running.schedule(plant, due, "trains.move", train.name)
    end
    train.due = due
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
  return self:new_train(name, build)
end

--- A field added here is also given to the trains of an old snapshot.
---@param name string
---@param build table
---@return Train
function Trains:new_train(name, build)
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
  self.named[train.name], self.named[train.name:lower()], state.gone[train.name:lower()] = train, train, nil
  list.add(state, "running", train)
  self:update(train)
end

--- The joint must be an end of track.
---@param name string
---@return Joint
function Trains:end_of_track(name)
  local joint = self.layout:get("joint", name)
  if joint.ports[2] then
    problem.raise(nil, "trains enter at an end of track, and %s is not one", joint.name)
  elseif joint.ports[1].piece.attributes.buffer then
    problem.raise(nil, "no train can enter at %s, which is a buffer stop", joint.name)
  end
  return joint
end

--- Takes a train off the track.
---@param train Train
function Trains:remove(train)
  local state = self:state()
  self.named[train.name:lower()], state.gone[train.name:lower()], state.passed = nil, true, state.passed + 1
  self.named[train.name] = nil
  state.running = list.filter(state.running, function(other)
    return other ~= train
  end)
  motion.lift(self, train)
  if train.waiting then
    entry.call_next(self, train.waiting)
  end
  day.check_end(self)
end

--- A train ends one service and forms another. It keeps its name if some other train has the new one.
---@param train Train
---@param name string
function Trains:rename(train, name)
  if not self:find(name) then
    local gone = self:state().gone
    self.named[train.name], self.named[train.name:lower()], gone[train.name:lower()] = nil, nil, true
    self.named[name], self.named[name:lower()], gone[name:lower()] = train, train, nil
    train.name, train.due, train.marks.lateness = name, nil, nil
  end
end

return Trains
