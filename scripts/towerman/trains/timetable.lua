-- Services, and the timetables that run them.
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local phase = require "towerman.plant.phase"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"
local suggest = require "towerman.support.suggest"
local towerman = require "towerman.trains.towerman"
local units = require "towerman.support.units"

local timetable = {}

local SERVICE = {
  at = false, length = false, speed = false, accel = false, brake = false, class = false, calls = false, routes = false,
  to = false, arrive = false,
}
local CALL = {
  track = false, place = false, platform = false, dwell = false, arrive = false, depart = false, reverse = false, ends = false,
}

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

--- The tracks of a place, and that of one of its platforms.
---@param trains Trains
---@param place string
---@param platform? string
---@return table<string, true> tracks
---@return string? preferred
---@return string name as the layout spells it
function timetable.platforms(trains, place, platform)
  local tracks, preferred, name, places, platforms = {}, nil, nil, {}, {}
  for _, piece in ipairs(trains.layout.pieces) do
    local own, number = piece.attributes.place, piece.attributes.platform
    places[#places + 1] = type(own) == "string" and own or nil
    if type(own) == "string" and own:lower() == tostring(place):lower() then
      local track = piece.circuit or piece.name
      tracks[track], name, platforms[#platforms + 1] = true, own, type(number) == "string" and number or nil
      preferred = platform and tostring(number):lower() == tostring(platform):lower() and track or preferred
    end
  end
  if not name then
    problem.raise(nil, "no track in the layout has place=%s%s", tostring(place), suggest(tostring(place), list.unique(places)))
  elseif platform and not preferred then
    problem.raise(nil, "%s has no platform %s%s", name, tostring(platform),
      platforms[1] and "; it has " .. list.phrase(list.unique(platforms), "and") or "")
  end
  return tracks, preferred, name
end

---@param trains Trains
---@param given table
---@param automatic boolean the towerman decides which way it leaves, unless it says
---@return Call with its times counted from the train's start
local function read_call(trains, given, automatic)
  local call = options.merge(given, CALL, "a call")
  local read = {
    dwell = units.duration(call.dwell or 0),
    arrive = call.arrive and units.duration(call.arrive) or nil,
    depart = call.depart and units.duration(call.depart) or nil,
    reverse = call.reverse or nil,
    may_reverse = automatic and given.reverse == nil or nil,
    ends = call.ends or nil,
  }
  if call.place then
    read.tracks, read.preferred, read.place = timetable.platforms(trains, call.place, call.platform)
  else
    read.tracks = timetable.tracks(trains, call.track or problem.raise(nil, "a call needs its track, or its place"))
  end
  return read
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
    local own = {}
    for field, value in next, call do
      own[field] = (field == "arrive" or field == "depart") and kernel.now() + value or value
    end
    train.calls[index] = own
  end
  train.due_out = service.arrive and { place = service.to, time = kernel.now() + service.arrive }
  trains:add(train)
end

--- Starts `count` trains, named NAME.1, NAME.2 and so on.
---@param trains Trains
---@param entry {name: string, at: string?, build: table, first: integer, every: integer, count: integer,
--- is_single: boolean?} with `is_single` its one train has the service's own name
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
  local name = entry.is_single and entry.name
  while not name or trains:find(name) do
    state.timetabled[key] = (state.timetabled[key] or 0) + 1
    name = ("%s.%d"):format(entry.name, state.timetabled[key])
  end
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
    local automatic = chosen.routes == "automatic" or chosen.to and true
    chosen.routes = chosen.routes ~= "automatic" and chosen.routes
    if type(chosen.calls or {}) ~= "table" or type(chosen.routes or {}) ~= "table" or chosen.calls and chosen.calls.track then
      problem.raise(nil, "service %s: calls is a list of tables, and routes a table by signal", name)
    end
    local service = { name = name, build = trains.read_build(chosen), routes = {}, exits = {}, automatic = automatic }
    service.to = chosen.to and trains:end_of_track(chosen.to).name or nil
    service.arrive = chosen.arrive and units.duration(chosen.arrive) or nil
    if automatic then
      towerman.check_automatic(trains, name)
    end
    service.at = trains:end_of_track(chosen.at or problem.raise(nil, "service %s needs `at`, an end of track", name)).name
    service.calls = list.map(chosen.calls or {}, function(call)
      return read_call(trains, call, automatic)
    end)
    for _, key in ipairs(list.keys(chosen.routes or {}, function(a, b)
      return tostring(a) < tostring(b)
    end)) do
      local signal = trains.layout:get("signal", key)
      service.routes[signal.port.signal.name], service.exits[signal.port.signal.name] =
        towerman.read_route(trains, signal.name, chosen.routes[key])
    end
    plant:register("service", service)
  end
end

return timetable
