-- A running plant: acting on it, moving time, and the handlers and rules that follow each settling.
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local phase = require "towerman.plant.phase"
local problem = require "towerman.support.problem"
local units = require "towerman.support.units"

---@class Event
---@field due integer
---@field handler string
---@field data any plain data

--- Something that goes wrong, which a scenario may be expecting.
---@class Incident
---@field class "accident"|"rule"|"refusal"
---@field kind? string
---@field met? boolean

---@class Plant
---@field awaited? Incident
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

local running = {}

---@param plant Plant
function running.prepare(plant)
  plant.handlers, plant.events, plant.listeners, plant.watchers = {}, {}, {}, {}
  plant.rule_of, plant.observers, plant.calls, plant.in_handler, plant.stopping = {}, {}, {}, false, false
  plant.arguments = {}
end

--- Turns a kernel status into an error.
---@param plant Plant
---@param status integer
function running.check_status(plant, status)
  if status == problem.RACE then
    error(require("towerman.plant.race")(plant))
  elseif status == problem.HALTED then
    error(problem.new(status, nil, "the plant is halted by an earlier error, and every signal reads stop"))
  elseif status ~= problem.OK then
    problem.raise(nil, "the kernel refused: a time too far off, or a shunt that is not there")
  end
end

--- Whether a relay is up, or a circuit closed.
---@param plant Plant
---@param value Circuit
---@return boolean
function running.get(plant, value)
  local id = plant.started and type(value) == "string" and kernel.find(value)
  if id then
    return kernel.get(id)
  end
  return circuit.is_closed(circuit.of(value), function(name)
    return kernel.get(plant.started and kernel.find(name) or definitions.id(plant, name))
  end)
end

--- `get` with the names looked up once, for the library's hot paths.
---@param plant Plant
---@param value Circuit
---@return fun(): boolean
function running.probe(plant, value)
  local op, operand = circuit.parts(value)
  if op == "front" or op == "back" then
    local id, get, wanted = definitions.id(plant, operand), kernel.get, op == "front"
    return function()
      return get(id) == wanted
    end
  end
  local series, parts = op == "series", list.map(operand, function(part)
    return running.probe(plant, part)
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
function running.now()
  return kernel.now()
end

--- When a timer or an event is next due.
---@param plant Plant
---@return integer?
function running.next_due(plant)
  local event, due = plant.events[#plant.events], kernel.next_due()
  return event and math.min(event.due, due or event.due) or due
end

--- Tells of an incident. If the line that is running expects it, time goes no further.
---@param plant Plant
---@param class string
---@param kind string
---@return boolean expected
function running.note_incident(plant, class, kind)
  local awaited = plant.awaited
  local expected = awaited ~= nil and awaited.class == class and (awaited.kind or kind) == kind
  if expected then
    awaited.met, plant.stopping = true, true
  end
  return expected
end

--- Fails the scenario once the present action is over, unless it expects this. Time goes no further.
---@param plant Plant
---@param failure Problem
---@param class? "accident"|"rule"
---@param kind? string
function running.record_failure(plant, failure, class, kind)
  if not (class and running.note_incident(plant, class, kind)) then
    plant.failure = plant.failure or failure
  end
end

---@param plant Plant
function running.raise_failure(plant)
  local failure = plant.failure
  plant.failure = nil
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
  failure.notes = require("towerman.plant.why").circuit(plant, definitions.circuit_of(rule.id))
  table.insert(failure.notes, 1, "the rule is at " .. problem.where(rule.place))
  failure.fallback_place = rule.place
  running.record_failure(plant, failure, "rule", kernel.name(rule.id))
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
---@param plant Plant
---@param call fun(argument: any)
---@param argument? any
function running.defer(plant, call, argument)
  local turn = #plant.calls + 1
  plant.calls[turn], plant.arguments[turn] = call, argument
  if not plant.afterwards then
    run_calls(plant)
  end
end

--- Follows a settling: observers, then rules, then handlers.
---@param plant Plant
function running.follow_changes(plant)
  local observers = plant.observers
  for id, up, returned in kernel.poll do
    for index = 1, #observers do
      observers[index](id, up, returned)
    end
    local watchers = not returned and plant.watchers[id]
    if watchers then
      for index = 1, #watchers do
        local turn = #plant.calls + 1
        plant.calls[turn], plant.arguments[turn] = watchers[index], up
      end
    elseif up and not returned and plant.rule_of[id] then
      report_rule(plant, plant.rule_of[id])
    end
  end
  if plant.monitor then
    plant.monitor()
  end
  look_at_moment(plant)
  run_calls(plant)
end

--- Settles after an action that returned `status`, unless more actions share the instant.
---@param plant Plant
---@param status integer
function running.settle(plant, status)
  if status == problem.OK and not plant.afterwards then
    status = kernel.settle()
  end
  if status ~= problem.OK then
    running.check_status(plant, status)
  elseif not plant.afterwards then
    running.follow_changes(plant)
  end
end

---@param plant Plant
---@param name string
---@param up boolean
function running.set(plant, name, up)
  if type(up) ~= "boolean" then
    problem.raise(nil, "plant:set takes true for up or false for down")
  end
  running.settle(plant, kernel.set(definitions.id(plant, name, "input"), up))
end

--- Up, settle, down, settle.
---@param plant Plant
---@param name string
function running.pulse(plant, name)
  plant:set(name, true)
  if plant.afterwards then
    list.add(plant, "afterwards", function()
      plant:set(name, false)
    end)
  else
    plant:set(name, false)
  end
end

---@param plant Plant
---@param name string
---@param occupied? boolean false vacates
function running.occupy(plant, name, occupied)
  if occupied ~= nil and type(occupied) ~= "boolean" then
    problem.raise(nil, "plant:occupy takes true to occupy or false to vacate")
  end
  running.settle(plant, kernel.occupy(definitions.id(plant, name, "track"), occupied ~= false))
end

---@param plant Plant
---@param name string
function running.vacate(plant, name)
  plant:occupy(name, false)
end

---@param plant Plant
---@param name string
---@param up boolean
function running.force(plant, name, up)
  if type(up) ~= "boolean" then
    problem.raise(nil, "plant:force takes true for up or false for down")
  end
  running.settle(plant, kernel.force(definitions.id(plant, name, "relay"), up))
end

--- Does all that `act` does in one instant, with one settling after it.
---@param plant Plant
---@param act fun()
function running.together(plant, act)
  phase.check_running(plant)
  problem.check_type(act, "function", "plant:together")
  if plant.afterwards then
    act()
    return
  end
  local afterwards = {}
  plant.afterwards = afterwards
  act()
  plant.afterwards = nil
  running.settle(plant, problem.OK)
  if afterwards[1] then
    plant:together(function()
      for _, release in ipairs(afterwards) do
        release()
      end
    end)
  end
end

--- Calls `listener` whenever a settling leaves this input, track or relay changed.
---@param plant Plant
---@param name string
---@param listener fun(up: boolean)
function running.on(plant, name, listener)
  phase.check_loading(plant, "plant:on")
  local tree = plant:reads(name)
  if tree.op ~= "front" or type(listener) ~= "function" then
    problem.raise(nil, "plant:on takes the name of one input, track or relay, and a function")
  end
  list.add(plant, "listeners", { name = tree[1], listener = listener })
end

--- Like `on`, for the library, which may start listening to an id while the plant runs.
---@param plant Plant
---@param id integer
---@param watcher fun(up: boolean)
function running.watch(plant, id, watcher)
  kernel.watch(id)
  list.add(plant.watchers, id, watcher)
end

--- Names a function for `after`.
---@param plant Plant
---@param name string
---@param handler fun(data: any)
function running.handler(plant, name, handler)
  phase.check_loading(plant, "plant:handler")
  if type(name) ~= "string" or type(handler) ~= "function" then
    problem.raise(nil, "plant:handler takes a name and a function")
  elseif plant.handlers[name] then
    problem.raise(nil, "handler %s is defined twice", name)
  end
  plant.handlers[name] = handler
end

---@param plant Plant
---@param due integer
---@param handler string
---@param data any
function running.schedule(plant, due, handler, data)
  local events = plant.events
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
---@param plant Plant
---@param delay string|integer
---@param handler string|fun(data: any)
---@param data? any plain data
function running.after(plant, delay, handler, data)
  if type(handler) == "function" and not plant.started then
    -- Snapshots hold this name, so it must not depend on what else the library has scheduled.
    plant.unnamed_handlers = (plant.unnamed_handlers or 0) + 1
    local name = "after." .. plant.unnamed_handlers
    plant:handler(name, handler)
    handler = name
  elseif type(handler) == "function" then
    problem.raise(nil, "a running plant cannot save a function: register it with plant:handler, and pass its name")
  elseif type(handler) ~= "string" then
    problem.raise(nil, "plant:after takes a delay and a handler's name")
  end
  local place = require("towerman.support.source").user_place()
  local function check()
    return plant.handlers[handler] or problem.raise(place, "there is no handler %s: see plant:handler", handler)
  end
  if plant.started then
    check()
  else
    plant:on_start(check)
  end
  running.schedule(plant, kernel.now() + units.duration(delay), handler, data)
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
---@param plant Plant
---@param time integer
---@param moment? fun(): boolean
function running.advance_to(plant, time, moment)
  if plant.in_handler or plant.afterwards then
    problem.raise(nil, "time cannot move inside a handler or an instant: use plant:after")
  end
  plant.moment, plant.stopping = moment, false
  look_at_moment(plant)
  while not plant.stopping and not plant.failure do
    local event = plant.events[#plant.events]
    local target = event and event.due < time and event.due or time
    local status = kernel.advance(moment and math.min(target, kernel.next_due() or target) or target)
    if status ~= problem.OK then
      running.check_status(plant, status)
    end
    running.follow_changes(plant)
    run_due_events(plant)
    if kernel.now() == time then
      break
    end
  end
  plant.moment = nil
end

---@param plant Plant
---@param delay string|integer
function running.wait(plant, delay)
  phase.check_running(plant)
  running.advance_to(plant, kernel.now() + units.duration(delay))
end

---@param plant Plant
function running.start_running(plant)
  running.check_status(plant, kernel.settle())
  for _, rule in ipairs(plant.rules) do
    plant.rule_of[rule.id] = rule
    kernel.watch(rule.id)
    if kernel.get(rule.id) then
      report_rule(plant, rule)
    end
  end
  for _, entry in ipairs(plant.listeners) do
    running.watch(plant, definitions.id(plant, entry.name), entry.listener)
  end
  for _, begin in ipairs(plant.starters) do
    list.add(plant, "calls", begin)
  end
  run_calls(plant)
  run_due_events(plant)
end

--- Puts the books straight after an error has cut an action short.
---@param plant Plant
---@return boolean in_handler whether a handler was running, and so may have left its work half done
function running.recover(plant)
  local in_handler, half_done = plant.in_handler, plant.afterwards
  plant.in_handler, plant.afterwards, plant.moment, plant.failure, plant.calls = false, nil, nil, nil, {}
  plant.hushed, plant.arguments, plant.awaited = false, {}, nil
  return in_handler or half_done ~= nil
end

return running
