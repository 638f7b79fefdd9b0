-- The scenario words for trains.
local driver = require "towerman.trains.driver"
local entry = require "towerman.trains.entry"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local lookout = require "towerman.trains.lookout"
local motion = require "towerman.trains.motion"
local problem = require "towerman.support.problem"
local suggest = require "towerman.support.suggest"
local timetable = require "towerman.trains.timetable"
local towerman = require "towerman.trains.towerman"
local units = require "towerman.support.units"
local why = require "towerman.plant.why"

local verbs = {}

local BUILD = "length <length>, speed <speed>, accel <rate>, brake <rate>, class <word>"
local TIMES = "first <duration>, every <duration>, count <number>"
local SPEED_MARGIN = 0.05 -- feet a second: a train at its limit is neither above nor below it

---@param trains Trains
---@param name string
---@return Train
local function running(trains, name)
  if trains:state().gone[name:lower()] then
    problem.raise(nil, "train %s has gone", name)
  end
  return trains:find(name)
    or problem.raise(nil, "there is no train %s%s", name, suggest(name, list.names(trains:state().running)))
end

---@param trains Trains
---@param train Train
---@return string[] the circuits and dark pieces that it is on, tail first
local function tracks_of(trains, train)
  return list.unique(list.map(train.path, function(step)
    local piece = step.way and trains.ways[step.way].from.piece
    return piece and (piece.circuit or piece.name) or nil
  end))
end

---@param trains Trains
---@param train Train
---@return string
local function describe(trains, train)
  if train.waiting then
    return ("%s is waiting to enter at %s"):format(train.name, train.waiting)
  end
  local speed = select(2, motion.position(train))
  local doing = train.wrecked and "wrecked" or speed > 0 and ("doing %.1f mph"):format(speed / units.MPH)
    or train.at_signal and "stopped at signal " .. train.at_signal or train.rate > 0 and "starting" or "stopped"
  return ("%s is %s in %s%s%s"):format(train.name, doing, list.phrase(tracks_of(trains, train), "and"),
    train.tripped and " (tripped by " .. train.tripped .. ")" or "", train.cab and " (cab " .. train.cab .. ")" or "")
end

---@param trains Trains
local function add_starts(trains)
  local plant, layout = trains.plant, trains.layout
  plant:verb(("train <word> enters at <word> {%s, overrun}"):format(BUILD), function(name, joint, given)
    local train = trains:create(name, trains.read_build(given))
    train.waiting, train.overrun = trains:end_of_track(joint).name, given.overrun
    trains:add(train)
  end, "a train comes in at an end of track, as soon as the line is clear")
  local function stand(name, port, given)
    local train = trains:create(name, trains.read_build(given))
    local way, lined = motion.way_from(trains, port)
    if not lined then
      problem.raise(nil, "train %s does not fit: switch %s lies against it", name, port.piece.name)
    end
    train.held = given.held
    motion.stand(trains, train, way.back, math.min(lookout.SHORT_OF_SIGNAL, port.piece.length / 2))
  end
  plant:verb(("train <word> stands at signal <signal> {%s, held}"):format(BUILD), function(name, signal, given)
    local behind = layout:get("signal", signal.name).port.facing
    stand(name, behind or problem.raise(nil, "there is no track behind signal %s", signal.name), given)
  end, "put a train at a signal; it leaves when that clears, unless held")
  plant:verb(("train <word> stands in <word> toward <word> {%s, held}"):format(BUILD), function(name, track, joint, given)
    stand(name, layout.port_into(layout:get("joint", joint), track), given)
  end, "put a train with its head at a joint")
  plant:verb(("train <word> runs as <service> {%s}"):format(BUILD), function(name, service, given)
    timetable.start(trains, name, service, trains.read_build(given))
  end, "start one train of a service")
  local function add_entry(name, joint, given)
    local count = math.tointeger(given.count or 1)
    if not count or count < 1 or count > 1 and (given.every or 0) == 0 then
      problem.raise(nil, "a timetable needs a whole count above zero, and 'every' if that is more than one")
    end
    timetable.add(trains, {
      name = name, at = joint, build = trains.read_build(given), count = count,
      first = given.first or 0, every = given.every or 0,
    })
    plant:wait(0)
  end
  plant:verb(("timetable <service> {%s, %s}"):format(TIMES, BUILD), function(service, given)
    add_entry(service.name, nil, given)
  end, "run trains of a service, named SERVICE.1, SERVICE.2, ...")
  plant:verb(("timetable <word> at <word> {%s, %s}"):format(TIMES, BUILD), function(name, joint, given)
    add_entry(name, trains:end_of_track(joint).name, given)
  end, "run trains from an end of track")
end

---@param trains Trains
local function add_orders(trains)
  local function order(pattern, give, help)
    trains.plant:verb("train <word> " .. pattern, function(name, ...)
      local train = running(trains, name)
      if train.wrecked and pattern ~= "leaves" then
        problem.raise(nil, "train %s is wrecked: take it away with 'train %s leaves'", name, name)
      end
      give(train, ...)
      trains:update(train)
    end, help)
  end
  order("stop", function(train)
    train.held = true
  end, "brake to a stand, and stay")
  order("go", function(train)
    train.held, train.tripped, train.overrun = nil, nil, nil
    driver.end_call(trains, train)
  end, "go on, obeying signals; ends a call, and resets a tripped brake")
  order("overrun", function(train)
    train.held, train.overrun = nil, true
    driver.end_call(trains, train)
  end, "go on, heeding no signal, limit or train")
  order("passes", function(train)
    train.may_pass = train.at_signal or problem.raise(nil, "train %s is not standing at a signal at stop", train.name)
    train.held = nil
  end, "pass the signal that it stands at, and run on sight at restricted speed")
  order("reverse", function(train)
    if train.waiting then
      problem.raise(nil, "train %s has not entered yet", train.name)
    end
    train.held, train.reversing = nil, true
    driver.end_call(trains, train)
  end, "stop, then run the other way")
  order("speed <speed>", function(train, speed)
    train.top = trains.read_build({ speed = speed }).speed
  end, "change its highest speed")
  order("stops in <word> [for|until <duration>]", function(train, track, manner, duration)
    local call = { tracks = timetable.tracks(trains, track) }
    call[manner == "until" and "depart" or "dwell"] = duration
    list.add(train, "calls", call)
  end, "call at the far end of a track: for a time, until a time, or until told to go")
  order("leaves", function(train)
    trains:remove(train)
  end, "take it off the track")
end

---@param trains Trains
local function add_conditions(trains)
  local plant = trains.plant
  --- A train that has gone, or has yet to start, is in no state but that.
  local function condition(pattern, test, help)
    plant:condition("train <word> " .. pattern, function(name, ...)
      local train, state = trains:find(name), trains:state()
      if train then
        return test(train, ...) or false, "train " .. describe(trains, train), train.at_signal and function()
          return why.signal(plant, plant:object("signal", train.at_signal))
        end
      elseif state.gone[name:lower()] then
        return ... == "gone", ("train %s has gone"):format(name)
      end
      local may_start = state.expected > 0 or state.is_day_running
      return not may_start and running(trains, name) or false, ("train %s has not started"):format(name)
    end, help)
  end
  condition("stopped|moving|waiting|tripped|gone", function(train, wanted)
    local moving = select(2, motion.position(train)) > 0 or train.rate > 0
    return wanted == (train.waiting and "waiting" or moving and "moving" or "stopped")
      or wanted == "tripped" and train.tripped ~= nil
  end, "waiting is outside, at an end of track")
  condition("in <word>", function(train, track)
    return list.set(tracks_of(trains, train))[next(timetable.tracks(trains, track))]
  end, "some of it is on a track")
  condition("at signal <signal>", function(train, signal)
    return train.at_signal == trains.layout:get("signal", signal.name).port.signal.name
  end, "standing at a signal that it may not pass")
  condition("above|below <speed>", function(train, side, speed)
    local excess = select(2, motion.position(train)) - speed
    return side == "above" and excess > SPEED_MARGIN or side == "below" and excess < -SPEED_MARGIN
  end, "its speed")
  condition("cab <word>", function(train, aspect)
    return (train.cab or ""):lower() == aspect:lower()
  end, "its cab signal")
  local function report()
    return list.map(table.move(trains:state().running, 1, 20, 1, {}), function(train)
      return describe(trains, train)
    end)
  end
  plant:verb("trains vanish at stop signals", function()
    trains:state().vanish = true
  end, "from now on, take away a train that cannot stop for a signal put back in its face")
  plant:condition("trains gone", function()
    local state = trains:state()
    local found = ("%d are running and %d have yet to start"):format(#state.running, state.expected)
    return #state.running + state.expected == 0, found, report
  end, "none is running, waiting or still in a timetable")
  plant:condition("trains passed|tripped <number>", function(tally, count)
    return trains:state()[tally] == count, ("%d have %s"):format(trains:state()[tally], tally), report
  end, "how many have gone, or been tripped")
  plant:register("overview", { name = "trains", entries = report })
end

--- What keeps a train where it is.
---@param trains Trains
---@param train Train
---@return string?
local function waiting_for(trains, train)
  local first = train.waiting and entry.first_in_line(trains, train.waiting)
  local port = first and trains.layout:get("joint", train.waiting).ports[1]
  local signal = train.at_signal or port and port.signal and port.signal.name
  if train.wrecked or train.tripped or train.held then
    return ("it stays until you say 'train %s %s'"):format(train.name, train.wrecked and "leaves" or "go")
  elseif train.resumes then
    return ("it is making a call, for %s more"):format(units.format_time(train.resumes - kernel.now()))
  elseif first and first ~= train then
    return ("train %s is before it"):format(first.name)
  elseif signal then
    return towerman.explain(trains, train, signal) or ("see 'why signal %s'"):format(signal)
  elseif first then
    return towerman.explain(trains, train) or "the line is occupied, or is signalled towards it"
  elseif train.speed == 0 and train.rate == 0 then
    return lookout.ahead(trains, train, true).train_ahead and "there is a train ahead of it" or "it is at the end of the track"
  end
end

---@param trains Trains
function verbs.install(trains)
  trains.plant:verb("why train <word>", function(name)
    local train = running(trains, name)
    trains.plant:say(table.concat({ "train " .. describe(trains, train), waiting_for(trains, train) }, "\n  "))
  end, "say what a train is waiting for")
  add_starts(trains)
  add_orders(trains)
  add_conditions(trains)
end

return verbs
