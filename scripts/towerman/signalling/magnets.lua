-- plant:use "magnets": intermittent inductive train control; see docs/signalling/train-stops.md.
-- A magnet brakes a train unless current in its coil cancels it, so every failure arms it.
local Trains = require "towerman.trains"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"
local units = require "towerman.support.units"

local R = circuit.contact

---@class Magnet
---@field name string its signal's, or its timing section's
---@field port Port where a train meets it
---@field signal LayoutSignal
---@field caution? boolean it is armed at every aspect but the best
---@field time? integer the least that a train may take over its timing section

---@param signal LayoutSignal
---@return Magnet?
local function signal_magnet(signal)
  local word = signal.attributes.magnet
  if word and word ~= true and word ~= "stop" then
    problem.raise(signal.place, "signal %s: write magnet, or magnet=stop for one that is armed only at stop", signal.name)
  end
  return word and { name = signal.name, port = signal.port, signal = signal, caution = word == true } or nil
end

--- A timing section has its magnet at the end nearer the signal.
---@param layout Layout
---@param given table
---@return Magnet
local function timed_magnet(layout, given)
  local chosen = options.merge(given, { track = false, signal = false, speed = false }, "a timing section")
  if not (chosen.track and chosen.signal and chosen.speed) or units.speed(chosen.speed) == 0 then
    problem.raise(nil, "a timing section needs its track, its signal, and a speed above zero")
  end
  local track, signal, length = layout:get("circuit", chosen.track).name, layout:get("signal", chosen.signal), 0
  local ways = list.filter(layout.ways_behind(signal), function(way)
    return way.from.piece.circuit == track
  end)
  if not ways[1] then
    problem.raise(nil, "timing section %s is not in the block behind signal %s", track, signal.name)
  end
  for _, way in ipairs(ways) do
    length = length + way.from.piece.length
  end
  return { name = track, port = ways[1].to.facing, signal = signal, time = math.floor(length / units.speed(chosen.speed) * 1000) }
end

--- The magnet relay is fed through the signal's lamps, so that one which is burnt out counts as stop.
---@param plant Plant
---@param magnet Magnet
---@param signal Signal
---@return CircuitNode
local function magnet_relay(plant, magnet, signal)
  local coil = magnet.caution and signal.aspects[1] and signal.aspects[1].shown or signal.proceed
  if magnet.time then
    coil = coil + plant:relay(magnet.name .. ".MTE", ~R(magnet.name) * ~signal.proceed, { pick = magnet.time })
  end
  return plant:relay(magnet.name .. ".MR", coil)
end

---@param plant Plant
---@param magnet Magnet
local function install(plant, magnet)
  local trains, placed = Trains.of(plant), magnet.signal
  local signal = plant:find("signal", placed.name)
    or problem.raise(placed.place, "signal %s has a magnet, but nothing gives it aspects", placed.name)
  plant:layer("vital", function()
    plant:relay(magnet.name .. ".cancelled", magnet_relay(plant, magnet, signal), { layer = "field", output = true })
  end)
  trains:trackside_at(magnet.port, function(train)
    local forestalls = not magnet.time and not train.overrun and (plant:get(signal.proceed) or train.passed_by_order)
    if not (forestalls or plant:get(magnet.name .. ".cancelled")) then
      trains:trip(train, "the magnet at " .. magnet.name)
    end
  end)
end

---@param plant Plant
---@param given? {timing: table[]?}
return function(plant, given)
  local timing, layout = options.merge(given, { timing = {} }, "magnets").timing, plant:plan()
  if type(timing) ~= "table" or next(timing) and not timing[1] then
    problem.raise(nil, "magnets: timing is a list of { track = ..., signal = ..., speed = ... }")
  end
  layout:accept("signal", "magnet")
  local magnets = list.extend(list.map(layout.signals, signal_magnet), list.map(timing, function(section)
    return timed_magnet(layout, section)
  end))
  if not magnets[1] then
    problem.raise(nil, "there are no magnets: write 'magnet' after a signal in the layout")
  end
  plant:condition("magnet <magnet> armed|clear", function(magnet, wanted)
    local state = plant:get(magnet.name .. ".cancelled") and "clear" or "armed"
    return state == wanted, ("the magnet at %s is %s"):format(magnet.name, state)
  end, "whether a track magnet would brake a train")
  -- Twice deferred, since the vital layer makes its signals only once the script has ended.
  plant:finally(function()
    plant:finally(function()
      for _, magnet in ipairs(magnets) do
        install(plant, plant:register("magnet", magnet))
      end
    end)
  end)
end
