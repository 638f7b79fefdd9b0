-- plant:use "santa_fe": what the Santa Fe's two Los Angeles junctions have in common. Private to the bundled plants.
local Trains = require "towerman.trains"
local Vital = require "towerman.signalling.vital.layer"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local options = require "towerman.support.options"

local all, R = circuit.all, circuit.contact

---@class Signal
---@field dim? CircuitNode closed while its lamps are on low voltage

---@class SantaFe
---@field plant Plant
---@field vital Vital
---@field trains Trains
local SantaFe = {}
SantaFe.__index = SantaFe

local STANDING_FEET_A_SECOND = 0.1

--- Passenger moves come first, then freight, then moves against the current of traffic.
---@param junction string
---@param signals table[] as for the automatic module
---@return Automatic
function SantaFe:interlock(junction, signals)
  self:sun_relay(junction, signals)
  return self.plant:use("automatic",
    { signals = signals, classes = { "passenger", "freight", "against" }, timeout = "3min", yields_to = { "freight" } })
end

--- Drops the lamp voltage at night, so that hand signals can be seen. It is slow, to ignore smoke and headlights.
---@param junction string
---@param signals table[] as given to `interlock`
function SantaFe:sun_relay(junction, signals)
  local sun = self.plant:relay(junction .. ".SUN", "~NIGHT", { layer = "field", pick = "30s", drop = "30s", initially = "up" })
  self.plant:register("lamp", { name = junction .. ".dimmed", lit = ~sun, colour = "white", label = "Signal lamps dimmed" })
  self.plant:on_start(function()
    for _, entry in ipairs(signals) do
      self.plant:object("signal", entry[1] or entry).dim = ~sun
    end
  end)
end

--- The signals cannot tell an inbound freight from a passenger train. So a train that is offered the wrong route stops,
--- and its crew throws the switch once nothing has the track beyond, and puts it back behind the train.
---@param signal string
---@param switch string normal for passenger trains
---@param beyond string[] the circuits that the crew looks over
---@return fun(train: Train) for a service's routes
function SantaFe:crew(signal, switch, beyond)
  local plant, vital = self.plant, self.vital
  local wants, thrown = { passenger = "normal", freight = "reverse" }, "crew has thrown " .. switch
  local TP = vital:vacant(vital.layout:get("lever", switch).pieces[1].circuit)
  local safe = plant:reads(all(TP, list.map(beyond, function(track)
    return vital:free(track)
  end)))
  local function is_wrong(train)
    return wants[train.class] ~= nil and plant:position(switch) ~= wants[train.class]
  end
  self.trains:hold_at(signal, is_wrong)
  plant:on(TP[1], function(vacant)
    if vacant and plant.state[thrown] then
      plant.state[thrown] = nil
      plant:operate("stand", switch, "normal")
    end
  end)
  return function(train)
    if train.speed < STANDING_FEET_A_SECOND and is_wrong(train) and plant:get(safe * R(signal .. "AP")) then
      plant.state[thrown] = true
      plant:operate("stand", switch, wants[train.class])
    end
  end
end

--- Declares a service of passenger or freight trains.
---@param name string
---@param class "passenger"|"freight"
---@param at string
---@param routes? table
function SantaFe:service(name, class, at, routes)
  local freight = class == "freight"
  self.trains:service(name, { at = at, class = class, routes = routes, speed = freight and "25mph" or "35mph",
    length = freight and "1800ft" or "800ft", accel = freight and "0.5mph/s" or "1mph/s" })
end

---@param plant Plant
---@param given? table
---@return SantaFe
return function(plant, given)
  options.merge(given, {}, "santa_fe")
  -- Every route ends at unsignalled track or the limit of the plan, so no signal shows better than yellow.
  local vital = Vital.of(plant, { release_time = "45s", aspects = { { "yellow" } } })
  plant:input("NIGHT", { layer = "field" })
  plant:control("time", "sky", { day = {}, night = { "NIGHT" } }, { order = { "day", "night" } })
  plant:verb("daybreak", function()
    plant:operate("time", "sky", "day")
  end, "light falls on the sun relays")
  plant:verb("nightfall", function()
    plant:operate("time", "sky", "night")
  end, "it grows dark")
  plant:condition("signal <signal> dim|bright", function(signal, wanted)
    local state = plant:get(signal.dim or false) and "dim" or "bright"
    return state == wanted, ("signal %s is %s"):format(signal.name, state)
  end, "whether a sun relay has lowered its lamps' voltage")
  return setmetatable({ plant = plant, vital = vital, trains = Trains.of(plant) }, SantaFe)
end
