-- Services, the timetables that run them, and the towerman who sets their routes.
local kernel = require "towerman.kernel"
local list = require "towerman.list"
local options = require "towerman.options"
local problem = require "towerman.problem"
local source = require "towerman.source"
local units = require "towerman.units"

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
    local piece = not trains.plan:find("circuit", tostring(name)) and trains.plan:find("piece", tostring(name))
    return piece and (piece.circuit or piece.name) or trains.plan:get("circuit", name).name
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
---@param plant Plant
---@param signal string
---@param exits string[]
local function ask_nx(plant, signal, exits)
  local knob = plant:object("knob", signal)
  if knob.position() == "turned" or plant:get(knob.name .. "NS") then
    return
  end
  knob.act "push"
  for _, name in ipairs(exits) do
    local exit = plant:object("exit", name)
    if plant:get(knob.name .. "PBS") and plant:get(exit.name .. "XK") then
      exit.act "push"
    end
  end
  if plant:get(knob.name .. "PBS") then
    knob.act "pull"
  end
end

--- How the towerman answers a train at one signal.
---@param plant Plant
---@param signal string
---@param how any
---@return fun(train: Train)
local function read_route(plant, signal, how)
  if type(how) == "function" then
    return how
  elseif type(how) == "string" or type(how) == "table" and how.exits then
    return function()
      ask_nx(plant, signal, type(how) == "string" and { how } or how.exits)
    end
  elseif type(how) ~= "table" then
    problem.raise(nil, "the route at %s is an exit's name, { exits = { ... } }, a list of scenario lines, or a function", signal)
  end
  local place, commands = source.user_place() or plant.place, nil
  return function()
    commands = commands or list.map(how, function(line)
      return plant:compile(source.origin(line, place, false))
    end)
    for _, command in ipairs(commands) do
      command()
    end
  end
end

--- Starts a train of a service.
---@param trains Trains
---@param name string
---@param service table
---@param build? table overrides the service's own
function timetable.start(trains, name, service, build)
  local train = trains:create(name, setmetatable(build or {}, { __index = service.build }))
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
  trains.plant:schedule(kernel.now() + entry.first, "trains.timetable", entry)
end

---@param trains Trains
---@param entry table
local function run_entry(trains, entry)
  local state, key = trains:state(), entry.name:lower()
  local service = entry.at and { at = entry.at, calls = {}, build = {} } or trains.plant:find("service", entry.name)
  state.timetabled[key], state.expected, entry.count = (state.timetabled[key] or 0) + 1, state.expected - 1, entry.count - 1
  local build = {}
  for field, value in pairs(entry.build) do
    build[field] = value
  end
  timetable.start(trains, ("%s.%d"):format(entry.name, state.timetabled[key]), service, build)
  if entry.count > 0 then
    trains.plant:schedule(kernel.now() + entry.every, "trains.timetable", entry)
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
    local chosen = options.merge(given, SERVICE, "service " .. tostring(name))
    local service = { name = name, build = trains.read_build(chosen), routes = {} }
    service.at = trains:end_of_track(chosen.at or problem.raise(nil, "service %s needs `at`, an end of track", name)).name
    service.calls = list.map(chosen.calls or {}, function(call)
      return read_call(trains, call)
    end)
    for _, key in ipairs(list.keys(chosen.routes or {}, function(a, b)
      return tostring(a) < tostring(b)
    end)) do
      local signal = trains.plan:get("signal", key)
      service.routes[signal.port.signal.name] = read_route(plant, signal.name, chosen.routes[key])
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
    if not route then
      return nil
    elseif not (train.asked and train.asked.signal == signal.name and now < train.asked.at + ASK_AGAIN_MS) then
      train.asked = { signal = signal.name, at = now }
      if not behind_another then
        plant:defer(function()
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
