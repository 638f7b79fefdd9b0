-- Services, the timetables that run them, and the towerman who sets their routes.
local commands = require "towerman.plant.scenario.commands"
local devices = require "towerman.plant.devices"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local phase = require "towerman.plant.phase"
local problem = require "towerman.support.problem"
local registry = require "towerman.plant.registry"
local running = require "towerman.plant.running"
local source = require "towerman.support.source"
local units = require "towerman.support.units"

local timetable = {}

local ASK_AGAIN_MS = 5000

local SERVICE = {
  at = false, length = false, speed = false, accel = false, brake = false, class = false, calls = false, routes = false,
}
local CALL = { track = false, dwell = false, depart = false, reverse = false, ends = false }

--- Circuits, or pieces of dark track.
---@param trains Trains
---@param names string|string[]
---@return table<string, true>
function timetable.tracks(trains, names)
  return list.set(list.map(type(names) == "table" and names or { names }, function(name)
    local piece = not trains.layout:find("circuit", tostring(name)) and trains.layout:find("piece", tostring(name))
    return piece and (piece.circuit or piece.name) or trains.layout:get("circuit", name).name
  end))
end

---@param trains Trains
---@param given table
---@return Call with `depart` counted from the train's start
local function read_call(trains, given)
  local call = options.merge(given, CALL, "a call")
  return {
    tracks = timetable.tracks(trains, call.track or problem.raise(nil, "a call needs its track")),
    dwell = units.duration(call.dwell or 0),
    depart = call.depart and units.duration(call.depart) or nil,
    reverse = call.reverse or nil,
    ends = call.ends or nil,
  }
end

--- Asks an NX machine for a route to the first of some exits that a finger reaches, and leaves no knob flashing.
---@param trains Trains
---@param train Train
---@param signal string
---@param exits string[]
local function ask_nx(trains, train, signal, exits)
  local plant = trains.plant
  local knob, shown = plant:find("knob", signal), plant:object("signal", signal)
  if not knob or knob.position() == "turned" then
    return
  elseif plant:get(knob.name .. "NS") then
    -- A route that the driver will not take was set for another train, which cannot get by.
    if devices.proceed_aspect(plant, shown) and trains:is_held(train, shown) then
      knob.act "pull"
    end
    return
  end
  knob.act "push"
  for _, name in ipairs(exits) do
    local exit = plant:object("exit", name)
    if plant:get(knob.name .. "PBS") and plant:get(exit.name .. "XK") then
      exit.act "push"
      train.bound_for = plant:get(knob.name .. "NS") and exit.name or train.bound_for
    end
  end
  if plant:get(knob.name .. "PBS") then
    knob.act "pull"
  end
end

--- How the towerman answers a train at one signal.
---@param trains Trains
---@param signal string
---@param how any
---@return fun(train: Train)
local function read_route(trains, signal, how)
  if type(how) == "function" then
    return how
  end
  local plant, exits = trains.plant, type(how) == "string" and { how } or type(how) == "table" and how.exits
  local words, place = exits or how, source.user_place() or plant.place
  if type(words) ~= "table" or not words[1] or list.filter(words, function(word)
    return type(word) ~= "string"
  end)[1] then
    problem.raise(nil, "the route at %s is an exit's name, { exits = { ... } }, a list of scenario lines, or a function", signal)
  end
  local compiled
  -- The knobs and verbs are known only once the script has ended.
  plant:on_start(function()
    compiled = not exits and list.map(how, function(line)
      return commands.compile(plant, source.origin(line, place, false))
    end)
    for index = 0, exits and #exits or -1 do
      local kind, name = index == 0 and "knob" or "exit", exits[index] or signal
      if not plant:find(kind, name) then
        problem.raise(place, "the route at %s: %s", signal, registry.not_found(plant, kind, name))
      end
    end
  end)
  return function(train)
    if exits then
      return ask_nx(trains, train, signal, exits)
    end
    for _, command in ipairs(compiled) do
      command()
    end
  end
end

--- Starts a train of a service.
---@param trains Trains
---@param name string
---@param service table
---@param build table overrides the service's own
function timetable.start(trains, name, service, build)
  local train = trains:create(name, setmetatable({}, {
    __index = function(_, field)
      return build[field] or service.build[field]
    end,
  }))
  train.waiting, train.service = service.at, service.name
  for index, call in ipairs(service.calls) do
    train.calls[index] = { tracks = call.tracks, dwell = call.dwell, reverse = call.reverse, ends = call.ends }
    train.calls[index].depart = call.depart and kernel.now() + call.depart
  end
  trains:add(train)
end

--- Starts `count` trains, named NAME.1, NAME.2 and so on.
---@param trains Trains
---@param entry {name: string, at: string?, build: table, first: integer, every: integer, count: integer}
function timetable.add(trains, entry)
  trains:state().expected = trains:state().expected + entry.count
  running.schedule(trains.plant, kernel.now() + entry.first, "trains.timetable", entry)
end

---@param trains Trains
---@param entry table
local function run_entry(trains, entry)
  local state, key = trains:state(), entry.name:lower()
  local service = entry.at and { at = entry.at, calls = {}, build = {} } or trains.plant:find("service", entry.name)
  state.expected, entry.count = state.expected - 1, entry.count - 1
  local name
  repeat
    state.timetabled[key] = (state.timetabled[key] or 0) + 1
    name = ("%s.%d"):format(entry.name, state.timetabled[key])
  until not trains:find(name)
  timetable.start(trains, name, service, entry.build)
  if entry.count > 0 then
    running.schedule(trains.plant, kernel.now() + entry.every, "trains.timetable", entry)
  end
end

---@param trains Trains
function timetable.install(trains)
  local plant = trains.plant
  plant:handler("trains.timetable", function(entry)
    run_entry(trains, entry)
  end)

  --- Declares a kind of train: where it enters, where it calls, and what it is given at each signal.
  ---@param name string
  ---@param given table
  function trains.service(_, name, given)
    phase.check_loading(plant, "trains:service")
    if type(name) ~= "string" then
      problem.raise(nil, 'write trains:service("name", { at = ... })')
    end
    local chosen = options.merge(given, SERVICE, "service " .. name)
    if type(chosen.calls or {}) ~= "table" or type(chosen.routes or {}) ~= "table" or chosen.calls and chosen.calls.track then
      problem.raise(nil, "service %s: calls is a list of tables, and routes a table by signal", name)
    end
    local service = { name = name, build = trains.read_build(chosen), routes = {} }
    service.at = trains:end_of_track(chosen.at or problem.raise(nil, "service %s needs `at`, an end of track", name)).name
    service.calls = list.map(chosen.calls or {}, function(call)
      return read_call(trains, call)
    end)
    for _, key in ipairs(list.keys(chosen.routes or {}, function(a, b)
      return tostring(a) < tostring(b)
    end)) do
      local signal = trains.layout:get("signal", key)
      service.routes[signal.port.signal.name] = read_route(trains, signal.name, chosen.routes[key])
    end
    plant:register("service", service)
  end

  --- Has the towerman work for a train that sees a signal at stop, unless another train is first.
  ---@param train Train
  ---@param signal Signal
  ---@param behind_another? boolean
  ---@return integer? due when he will try again
  function trains.ask_for(train, signal, behind_another)
    local service, now = train.service and plant:find("service", train.service), kernel.now()
    local route = service and service.routes[signal.name]
    if not route and train.bound_for and train.bound_for ~= signal.name then
      -- NX may have sent it by an optional route, past signals that its service does not list.
      function route()
        ask_nx(trains, train, signal.name, { train.bound_for })
      end
    end
    if not route then
      return nil
    elseif not (train.asked and train.asked.signal == signal.name and now < train.asked.at + ASK_AGAIN_MS) then
      train.asked = { signal = signal.name, at = now }
      if not behind_another then
        running.defer(plant, function()
          plant.hushed = true
          route(train)
          plant.hushed = false
        end)
      end
    end
    return train.asked.at + ASK_AGAIN_MS
  end
end

return timetable
