-- A running plant: acting on it, moving time, and the handlers and rules that follow each settling.
local circuit = require "towerman.circuit"
local kernel = require "towerman.kernel"
local list = require "towerman.list"
local native = require "towerman.native"
local problem = require "towerman.problem"
local units = require "towerman.units"

---@class Event
---@field due integer
---@field handler string
---@field data any plain data

---@class Plant
---@field handlers table<string, fun(data: any)>
---@field events Event[] the soonest last
---@field listeners {name: string, listener: fun(up: boolean)}[]
---@field watchers table<integer, fun(up: boolean)[]> by id
---@field rule_of table<integer, Rule>
---@field observers fun(id: integer, up: boolean, returned: boolean)[] see every change of a watched id
---@field calls function[] handlers waiting for their turn
---@field arguments any[] one for each call
---@field failure? Problem a broken rule, kept until the action that broke it is over
---@field in_handler boolean
---@field afterwards? fun()[] set while several actions share an instant
---@field moment? fun(): boolean looks at each settled moment; true stops time
---@field stopping boolean
local Plant = {}

---@param plant Plant
local function prepare(plant)
  plant.handlers, plant.events, plant.listeners, plant.watchers = {}, {}, {}, {}
  plant.rule_of, plant.observers, plant.calls, plant.in_handler, plant.stopping = {}, {}, {}, false, false
  plant.arguments = {}
end

--- Turns a kernel status into an error.
---@param status integer
function Plant:check_status(status)
  if status == problem.RACE then
    error(require("towerman.tools.race")(self))
  elseif status == problem.HALTED then
    error(problem.new(status, nil, "the plant is halted by an earlier error, and every signal reads stop"))
  elseif status ~= problem.OK then
    problem.raise(nil, "the kernel refused: a time too far off, or a shunt that is not there")
  end
end

local ARTICLES = { input = "an input", track = "a track", relay = "a relay" }
local HOW_TO_WORK = { input = "set or pulse", track = "occupy or vacate", relay = "force" }

---@param name string
---@param kind? "input"|"track"|"relay"
---@return integer? id
---@return string? complaint
function Plant:look_up(name, kind)
  local id = kernel.find(name)
  local own = id and kernel.definition(id)
  if not id then
    return nil, self:unknown_name(name, kind)
  elseif kind and own ~= kind then
    return nil, ("%s is %s, not %s: use %s"):format(kernel.name(id), ARTICLES[own], ARTICLES[kind], HOW_TO_WORK[own])
  end
  return id
end

function Plant:check_running()
  if not self.started then
    problem.raise(nil, "the plant is not running yet: do this in plant:on_start, a handler or a verb")
  end
end

---@param name any
---@param kind? "input"|"track"|"relay"
---@return integer
function Plant:id(name, kind)
  self:check_running()
  if getmetatable(name) and name.op == "front" then
    name = name[1]
  end
  if type(name) ~= "string" then
    problem.raise(nil, "expected a name, found %s", tostring(name))
  end
  local id, complaint = self:look_up(name, kind)
  return id or problem.raise(nil, "%s", complaint)
end

--- Whether a relay is up, or a circuit closed.
---@param value Circuit
---@return boolean
function Plant:get(value)
  local id = self.started and type(value) == "string" and kernel.find(value)
  if id then
    return kernel.get(id)
  end
  return circuit.is_closed(circuit.of(value), function(name)
    return kernel.get(self.started and kernel.find(name) or self:id(name))
  end)
end

--- `get` with the names looked up once, for the library's hot paths.
---@param value Circuit
---@return fun(): boolean
function Plant:probe(value)
  local op, operand = circuit.parts(value)
  if op == "front" or op == "back" then
    local id, get, wanted = self:id(operand), kernel.get, op == "front"
    return function()
      return get(id) == wanted
    end
  end
  local series, parts = op == "series", list.map(operand, function(part)
    return self:probe(part)
  end)
  return function()
    for index = 1, #parts do
      if parts[index]() ~= series then
        return not series
      end
    end
    return series
  end
end

---@return integer milliseconds
function Plant.now()
  return kernel.now()
end

--- When a timer or an event is next due.
---@return integer?
function Plant:next_due()
  local event, due = self.events[#self.events], kernel.next_due()
  return event and math.min(event.due, due or event.due) or due
end

--- Fails the scenario once the present action is over. Time goes no further.
---@param failure Problem
function Plant:record_failure(failure)
  self.failure = self.failure or failure
end

function Plant:raise_failure()
  local failure = self.failure
  self.failure = nil
  if failure then
    error(failure)
  end
end

---@param plant Plant
---@param rule Rule
local function report_rule(plant, rule)
  if plant.failure or plant.only_rule and plant.only_rule ~= kernel.name(rule.id) then
    return
  end
  local failure = problem.failure(nil, 'at %s, a rule is broken: never "%s"', units.format_time(kernel.now()), rule.title)
  failure.notes = require("towerman.tools.why").circuit(plant, plant:circuit_of(rule.id))
  table.insert(failure.notes, 1, "the rule is at " .. problem.where(rule.place))
  failure.fallback_place = rule.place
  plant:record_failure(failure)
end

---@param plant Plant
local function look_at_moment(plant)
  if plant.moment and not plant.stopping then
    plant.stopping = plant.moment()
  end
end

--- Runs what waits. What a handler causes in turn waits until that handler has returned.
---@param plant Plant
local function run_calls(plant)
  if plant.in_handler or not plant.calls[1] then
    return
  end
  plant.in_handler = true
  local calls, arguments, done = plant.calls, plant.arguments, 0
  while calls[done + 1] do
    done = done + 1
    calls[done](arguments[done])
  end
  for index = done, 1, -1 do
    calls[index], arguments[index] = nil, nil
  end
  plant.in_handler = false
end

--- Runs `call` as a handler: now, or after the handler that is running.
---@param call fun(argument: any)
---@param argument? any
function Plant:defer(call, argument)
  local turn = #self.calls + 1
  self.calls[turn], self.arguments[turn] = call, argument
  if not self.afterwards then
    run_calls(self)
  end
end

--- Follows a settling: observers, then rules, then handlers.
function Plant:follow_changes()
  local observers = self.observers
  for id, up, returned in kernel.poll do
    for index = 1, #observers do
      observers[index](id, up, returned)
    end
    local watchers = not returned and self.watchers[id]
    if watchers then
      for index = 1, #watchers do
        local turn = #self.calls + 1
        self.calls[turn], self.arguments[turn] = watchers[index], up
      end
    elseif up and not returned and self.rule_of[id] then
      report_rule(self, self.rule_of[id])
    end
  end
  if self.monitor then
    self.monitor()
  end
  look_at_moment(self)
  run_calls(self)
end

--- Settles after an action that returned `status`, unless more actions share the instant.
---@param status integer
function Plant:settle(status)
  if status == problem.OK and not self.afterwards then
    status = kernel.settle()
  end
  if status ~= problem.OK then
    self:check_status(status)
  elseif not self.afterwards then
    self:follow_changes()
  end
end

---@param name string
---@param up boolean
function Plant:set(name, up)
  if type(up) ~= "boolean" then
    problem.raise(nil, "plant:set takes true for up or false for down")
  end
  self:settle(kernel.set(self:id(name, "input"), up))
end

--- Up, settle, down, settle.
---@param name string
function Plant:pulse(name)
  self:set(name, true)
  if self.afterwards then
    list.add(self, "afterwards", function()
      self:set(name, false)
    end)
  else
    self:set(name, false)
  end
end

---@param name string
---@param occupied? boolean false vacates
function Plant:occupy(name, occupied)
  if occupied ~= nil and type(occupied) ~= "boolean" then
    problem.raise(nil, "plant:occupy takes true to occupy or false to vacate")
  end
  self:settle(kernel.occupy(self:id(name, "track"), occupied ~= false))
end

---@param name string
function Plant:vacate(name)
  self:occupy(name, false)
end

---@param name string
---@param up boolean
function Plant:force(name, up)
  if type(up) ~= "boolean" then
    problem.raise(nil, "plant:force takes true for up or false for down")
  end
  self:settle(kernel.force(self:id(name, "relay"), up))
end

--- Does all that `act` does in one instant, with one settling after it.
---@param act fun()
function Plant:together(act)
  self:check_running()
  problem.check_type(act, "function", "plant:together")
  if self.afterwards then
    act()
    return
  end
  local afterwards = {}
  self.afterwards = afterwards
  act()
  self.afterwards = nil
  self:settle(problem.OK)
  if afterwards[1] then
    self:together(function()
      for _, release in ipairs(afterwards) do
        release()
      end
    end)
  end
end

--- Calls `listener` whenever a settling leaves this input, track or relay changed.
---@param name string
---@param listener fun(up: boolean)
function Plant:on(name, listener)
  self:check_loading "plant:on"
  local tree = self:reads(name)
  if tree.op ~= "front" or type(listener) ~= "function" then
    problem.raise(nil, "plant:on takes the name of one input, track or relay, and a function")
  end
  list.add(self, "listeners", { name = tree[1], listener = listener })
end

--- Like `on`, for the library, which may start listening to an id while the plant runs.
---@param id integer
---@param watcher fun(up: boolean)
function Plant:watch(id, watcher)
  kernel.watch(id)
  list.add(self.watchers, id, watcher)
end

--- Names a function for `after`.
---@param name string
---@param handler fun(data: any)
function Plant:handler(name, handler)
  self:check_loading "plant:handler"
  if type(name) ~= "string" or type(handler) ~= "function" then
    problem.raise(nil, "plant:handler takes a name and a function")
  elseif self.handlers[name] then
    problem.raise(nil, "handler %s is defined twice", name)
  end
  self.handlers[name] = handler
end

---@param due integer
---@param handler string
---@param data any
function Plant:schedule(due, handler, data)
  local events = self.events
  local index = #events
  while index > 0 and events[index].due <= due do
    events[index + 1], index = events[index], index - 1
  end
  events[index + 1] = { due = due, handler = handler, data = data }
  if index + 1 == #events then
    native.wake_at(due)
  end
end

--- Calls a named handler later. At load time a function will do, since every load registers it again.
---@param delay string|integer
---@param handler string|fun(data: any)
---@param data? any plain data
function Plant:after(delay, handler, data)
  if type(handler) == "function" and not self.started then
    -- Snapshots hold this name, so it must not depend on what else the library has scheduled.
    self.unnamed_handlers = (self.unnamed_handlers or 0) + 1
    local name = "after." .. self.unnamed_handlers
    self:handler(name, handler)
    handler = name
  elseif type(handler) == "function" then
    problem.raise(nil, "a running plant cannot save a function: register it with plant:handler, and pass its name")
  elseif type(handler) ~= "string" then
    problem.raise(nil, "plant:after takes a delay and a handler's name")
  end
  local place = require("towerman.source").user_place()
  local function check()
    return self.handlers[handler] or problem.raise(place, "there is no handler %s: see plant:handler", handler)
  end
  if self.started then
    check()
  else
    self:on_start(check)
  end
  self:schedule(kernel.now() + units.duration(delay), handler, data)
end

---@param plant Plant
local function run_due_events(plant)
  local events, now = plant.events, kernel.now()
  local event = events[#events]
  while event and event.due <= now do
    events[#events] = nil
    plant.in_handler = true
    plant.handlers[event.handler](event.data)
    plant.in_handler = false
    run_calls(plant)
    look_at_moment(plant)
    event = events[#events]
  end
  native.wake_at(event and event.due)
end

--- Moves time to `time`, or until a rule is broken, or until `moment` returns true at a settled moment.
---@param time integer
---@param moment? fun(): boolean
function Plant:advance_to(time, moment)
  if self.in_handler or self.afterwards then
    problem.raise(nil, "time cannot move inside a handler or an instant: use plant:after")
  end
  self.moment, self.stopping = moment, false
  look_at_moment(self)
  while not self.stopping and not self.failure do
    local event = self.events[#self.events]
    local target = event and event.due < time and event.due or time
    local status = kernel.advance(moment and math.min(target, kernel.next_due() or target) or target)
    if status ~= problem.OK then
      self:check_status(status)
    end
    self:follow_changes()
    run_due_events(self)
    if kernel.now() == time then
      break
    end
  end
  self.moment = nil
end

---@param delay string|integer
function Plant:wait(delay)
  self:check_running()
  self:advance_to(kernel.now() + units.duration(delay))
end

function Plant:start_running()
  self:check_status(kernel.settle())
  for _, rule in ipairs(self.rules) do
    self.rule_of[rule.id] = rule
    kernel.watch(rule.id)
    if kernel.get(rule.id) then
      report_rule(self, rule)
    end
  end
  for _, entry in ipairs(self.listeners) do
    self:watch(self:id(entry.name), entry.listener)
  end
  for _, begin in ipairs(self.starters) do
    list.add(self, "calls", begin)
  end
  run_calls(self)
  run_due_events(self)
end

--- Puts the books straight after an error has cut an action short.
---@return boolean in_handler whether a handler was running, and so may have left its work half done
function Plant:recover()
  local in_handler, half_done = self.in_handler, self.afterwards
  self.in_handler, self.afterwards, self.moment, self.failure, self.calls = false, nil, nil, nil, {}
  self.hushed, self.arguments = false, {}
  return in_handler or half_done ~= nil
end

return { methods = Plant, prepare = prepare }
