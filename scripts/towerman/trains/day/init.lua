-- A day's timetable, and the clock that it runs by. See docs/signalling/towerman.md.
local clock = require "towerman.support.clock"
local kernel = require "towerman.kernel"
local lateness = require "towerman.trains.lateness"
local list = require "towerman.support.list"
local phase = require "towerman.plant.phase"
local problem = require "towerman.support.problem"
local timetable = require "towerman.trains.timetable"

---@class Trains
---@field booked {name: string, start: integer}[] the day's trains, with the time of day at which each enters

local day = {}

---@param trains Trains
---@return integer
local function time_of_day(trains)
  return kernel.now() + (trains:state().clock_offset or 0)
end

---@param trains Trains
---@param from? string
local function run(trains, from)
  local state, start = trains:state(), from and clock.read(from) or math.maxinteger
  if not trains.booked[1] or state.is_day_running then
    problem.raise(nil,
      trains.booked[1] and "the timetable is running already" or "this plant has no timetable: see trains:timetable")
  end
  for _, train in ipairs(from and {} or trains.booked) do
    start = math.min(start, train.start)
  end
  local due = list.filter(trains.booked, function(train)
    return train.start >= start
  end)
  state.clock_offset, state.is_day_running, state.lateness = start - kernel.now(), due[1] ~= nil, {}
  for _, train in ipairs(due) do
    timetable.add(trains, { name = train.name, build = {}, first = train.start - start, every = 0, count = 1, is_single = true })
  end
  if #due < #trains.booked then
    trains.plant:say(("left out: %s that would have entered before %s"):format(list.count(#trains.booked - #due, "train"), from))
  end
  trains.plant:wait(0)
end

--- Called when a train has gone. After the day's last, it reports on them all.
---@param trains Trains
function day.check_end(trains)
  local state = trains:state()
  if state.is_day_running and state.expected == 0 and not list.filter(state.running, function(train)
    return train.service
  end)[1] then
    state.is_day_running = nil
    trains.plant:say(("the timetable ends at %s\n%s"):format(clock.text(time_of_day(trains) // 60000 * 60000),
      table.concat(lateness.report(trains), "\n")))
  end
end

---@param trains Trains
function day.install(trains)
  local plant = trains.plant
  trains.booked = {}
  trains.layout:accept("track", "place", "platform")

  --- Adds trains to the day's timetable, from a list or from a CSV file.
  ---@param given table[]|string
  function trains.timetable(_, given)
    phase.check_loading(plant, "trains:timetable")
    local places = {}
    if type(given) == "string" then
      given, places = require "towerman.trains.day.spreadsheet"(given)
    end
    problem.check_type(given, "table", "trains:timetable")
    list.extend(trains.booked, require "towerman.trains.day.reading"(trains, given, places))
  end

  plant:verb("run timetable [from <word>]", function(from)
    run(trains, from)
  end, "set the clock, and start the day's trains")
  plant:verb("wait until <word>", function(text)
    plant:wait((clock.read(text) - time_of_day(trains)) % clock.DAY)
  end, "move time on to a time of day, such as 06:30")
  plant:register("overview", { name = "clock", entries = function()
    return { plant.state.trains and plant.state.trains.clock_offset and clock.text(time_of_day(trains)) or nil }
  end })
end

return day
