-- How late each train has been, against the times that its service gives.
local clock = require "towerman.support.clock"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local units = require "towerman.support.units"

local lateness = {}

--- A train's worst time.
---@alias Lateness {train: string, place: string, due: integer, late: integer}

local ON_TIME_MS = 59999

--- Notes that a train has got somewhere.
---@param trains Trains
---@param train Train
---@param place string
---@param due integer
function lateness.note(trains, train, place, due)
  local state, record = trains:state(), { train = train.name, place = place, due = due, late = math.max(0, kernel.now() - due) }
  state.lateness = state.lateness or {}
  local index = train.marks.lateness or #state.lateness + 1
  train.marks.lateness = index
  state.lateness[index] = record.late >= (state.lateness[index] or record).late and record or state.lateness[index]
end

---@param trains Trains
---@return string[]
function lateness.report(trains)
  local state = trains:state()
  local records = state.lateness or {}
  local lines = list.map(records, function(record)
    return record.late > ON_TIME_MS and ("%s: %d min late at %s, where it was due at %s"):format(record.train,
      record.late // 60000, record.place, clock.text(record.due + (state.clock_offset or 0))) or nil
  end)
  lines[#lines + 1] = records[1] and ("%d of %s on time"):format(#records - #lines, list.count(#records, "train"))
    or "no train has reached a place where it has a time to arrive"
  return lines
end

---@param trains Trains
function lateness.install(trains)
  local plant = trains.plant
  plant:verb("lateness", function()
    plant:say(table.concat(lateness.report(trains), "\n"))
  end, "list the trains that have been a minute or more late")
  plant:condition("trains late by at most <duration>", function(most)
    local worst = 0
    for _, record in ipairs(trains:state().lateness or {}) do
      worst = math.max(worst, record.late)
    end
    return worst <= most, "one has been late by " .. units.format_time(worst), function()
      return lateness.report(trains)
    end
  end, "no train has reached a place later than that")
end

return lateness
