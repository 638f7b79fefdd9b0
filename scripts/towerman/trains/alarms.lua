-- Alarms: what a train has done that is no accident, but that the towerman must know of. Each stays until acknowledged.
local list = require "towerman.support.list"

local alarms = {}

---@alias Alarm {at: string, text: string}

--- A later alarm at one place replaces the earlier.
---@param trains Trains
---@param at string a signal, or some other named thing by the track
---@param text string
function alarms.raise(trains, at, text)
  local state = trains:state()
  state.alarms = list.filter(state.alarms, function(alarm)
    return alarm.at ~= at
  end)
  list.add(state, "alarms", { at = at, text = text })
  trains.plant:say("alarm: " .. text)
end

---@param plant Plant
---@return string[]
function alarms.texts(plant)
  return list.map(plant.state.trains and plant.state.trains.alarms or {}, function(alarm)
    return alarm.text
  end)
end

---@param trains Trains
function alarms.install(trains)
  local plant = trains.plant
  plant:verb("acknowledge alarms", function()
    trains:state().alarms = {}
  end, "put out every alarm")
  plant:condition("alarm [at <word>]", function(at)
    local layout = trains.layout
    if at and not (plant:find("smashboard", at) or layout:find("joint", at) or layout:find("circuit", at)
      or layout:find("piece", at)) then
      plant:object("signal", at)
    end
    local found, texts = list.filter(trains:state().alarms, function(alarm)
      return not at or alarm.at:lower() == at:lower()
    end), alarms.texts(plant)
    return found[1] ~= nil, texts[1] and table.concat(texts, "; ") or "there is no alarm"
  end, "a train has passed a signal at stop, struck a smashboard, or has no way on")
  plant:register("overview", { name = "alarms", entries = function()
    return alarms.texts(plant)
  end })
end

return alarms
