-- plant:use "block": overlaps from braking distance, and speed-control signals; see docs/signalling/block.md.
local Vital = require "towerman.signalling.vital.layer"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"
local units = require "towerman.support.units"

local DEFAULTS = { speed = false, emergency_brake = "3mph/s", margin = 1.5 }

---@param plant Plant
---@param given? table
---@return {speed: number, brake: number, margin: number}
local function read_braking(plant, given)
  local chosen = options.merge(given, DEFAULTS, "block")
  local speed = units.speed(chosen.speed or plant.standards.speed or "40mph")
  local braking = { speed = speed, brake = units.rate(chosen.emergency_brake), margin = chosen.margin }
  if braking.speed == 0 or braking.brake == 0 then
    problem.raise(nil, "block: speed and emergency_brake must be above zero")
  elseif type(braking.margin) ~= "number" or not (braking.margin >= 1 and braking.margin <= 100) then
    problem.raise(nil, "block: margin is a number from 1 to 100, such as 1.5 for 150%% of the braking distance")
  end
  return braking
end

--- The highest speed allowed on the track behind a signal.
---@param layout Layout
---@param signal LayoutSignal
---@param line_speed number
---@return number
local function approach_speed(layout, signal, line_speed)
  local speeds = list.map(layout.ways_behind(signal), function(way)
    local piece = way.from.piece
    return piece.attributes.speed and units.speed(piece.attributes.speed, piece.place) or line_speed
  end)
  return list.sort(speeds)[#speeds] or line_speed
end

--- The approach of a speed-control signal: its circuits, and the least time that a train must spend in them.
---@param layout Layout
---@param signal LayoutSignal
---@return string[] tracks
---@return integer time
local function timed_approach(layout, signal)
  local words, behind = signal.attributes, layout.ways_behind(signal)
  local first = words.timed_from and layout:get("circuit", words.timed_from, signal.place).name
    or behind[1] and behind[1].from.piece.circuit
  local tracks, length, reached = {}, 0, false
  for _, way in ipairs(behind) do
    local piece = way.from.piece
    if not piece.circuit or reached and piece.circuit ~= first then
      break
    end
    tracks[#tracks + 1], length, reached = piece.circuit, length + piece.length, piece.circuit == first
  end
  if not reached then
    problem.raise(signal.place, "signal %s is timed, but %s in the block behind it", signal.name,
      words.timed_from and first .. " is not" or "there is no track circuit")
  end
  local written = tostring(words.timed)
  local speed = (units.patterns.speed * -1):match(written)
  local time = speed and speed > 0 and math.floor(length / speed * 1000) or (units.patterns.duration * -1):match(written)
  if not time or time == 0 then
    problem.raise(signal.place, "signal %s: timed takes a time or a speed above zero, such as 20s or 25mph", signal.name)
  end
  return list.unique(tracks), time
end

--- Holds a signal at stop against a train that comes too fast. The track relays themselves feed the time element,
--- so that a dead repeater cannot start it early.
---@param plant Plant
---@param signal LayoutSignal
local function speed_control(plant, signal)
  local tracks, time = timed_approach(plant:plan(), signal)
  local STE = plant:relay(signal.name .. "STE", ~circuit.all(tracks), { pick = time, layer = "vital" })
  plant:restrict(signal.name .. "HR", STE)
  plant:instructions { route = function(route)
    return route.signal == signal.name and { before = { "occupy " .. tracks[1], "wait " .. units.format_duration(time) } }
  end }
end

---@param plant Plant
---@param given? table
return function(plant, given)
  local braking, vital = read_braking(plant, given), Vital.of(plant)
  local layout = vital.layout
  layout:accept("signal", "timed", "timed_from", "no_overlap")
  for _, signal in ipairs(layout.signals) do
    local words = signal.attributes
    if not (words.overlap or words.no_overlap) then
      local speed = approach_speed(layout, signal, braking.speed)
      vital:configure(signal.name, { overlap = braking.margin * speed * speed / (2 * braking.brake) })
    end
    if words.timed or words.timed_from then
      speed_control(plant, signal)
    end
  end
end
