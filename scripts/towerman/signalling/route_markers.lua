-- plant:use "route_markers": lights on a junction signal, and on those before it, that tell a driver which way the
-- junction is set. A driver who is offered the wrong route stops short. See docs/signalling/cab-signals.md.
local Trains = require "towerman.trains"
local Vital = require "towerman.signalling.vital.layer"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"

local R = circuit.contact

local DEFAULTS = { signal = false, switch = false, normal = "right", reverse = "left", repeaters = false, classes = false }

---@param plant Plant
local function add_condition(plant)
  plant:condition("marker <marker> dark|left|right", function(marker, wanted)
    local lit = list.filter({ "left", "right" }, function(side)
      return plant:get(marker[side])
    end)[1] or "dark"
    return lit == wanted, ("the marker of %s is %s"):format(marker.name, lit)
  end, "which of a signal's route markers is lit")
end

---@param plant Plant
---@param given table
return function(plant, given)
  local chosen, vital = options.merge(given, DEFAULTS, "route_markers"), Vital.of(plant)
  if not (chosen.signal and chosen.switch) then
    problem.raise(nil, 'route_markers needs the junction: { signal = "72", switch = "29" }')
  elseif type(chosen.repeaters or {}) ~= "table" or type(chosen.classes or {}) ~= "table" or (chosen.classes or {})[1] then
    problem.raise(nil, 'route_markers: write repeaters = { "76", "98" } and classes = { Key = "reverse" }')
  end
  local junction, lever = vital.layout:get("signal", chosen.signal), vital.layout:get("lever", chosen.switch)
  local sides = list.set { chosen.normal, chosen.reverse }
  if not (sides.left and sides.right) then
    problem.raise(nil, 'route_markers: of normal and reverse, one is "left" and the other "right"')
  elseif not plant:list("marker")[1] then
    add_condition(plant)
  end
  local signals = list.extend({ junction }, list.map(chosen.repeaters or {}, function(name)
    return vital.layout:get("signal", name)
  end))
  for _, signal in ipairs(signals) do
    plant:register("marker", { name = signal.name, left = R(signal.name .. ".left"), right = R(signal.name .. ".right") })
  end

  -- A repeater shows what the marker at the end of its own route does.
  plant:finally(function()
    for _, position in ipairs { "normal", "reverse" } do
      local side = chosen[position]
      local ahead = vital:ahead(junction.name .. "." .. side, function(way, rest)
        return vital:lined(way) * rest()
      end, function(exit)
        return exit.signal and list.set(signals)[exit.signal] and exit.name .. "." .. side or false
      end)
      -- A route that turns off before the switch lights neither marker.
      local over_switch = vital:ahead(("%s.%s.over"):format(junction.name, side), function(way, rest)
        if way.from.piece.lever == lever.name then
          return way.position == position and vital:corresponds(lever.name, position)
        end
        return vital:lined(way) * rest()
      end, function()
        return false
      end)
      for _, signal in ipairs(signals) do
        local set = (signal == junction and over_switch or ahead)(signal.port)
        plant:relay(signal.name .. "." .. side, R(signal.name .. "HR") * set, { layer = "field", output = true })
      end
    end
  end)

  local classes, trains = chosen.classes or {}, Trains.of(plant)
  for _, class in ipairs(list.keys(classes)) do
    local side = chosen[classes[class]]
    if not sides[side] then
      problem.raise(nil, 'route_markers: class %s wants the switch "normal" or "reverse"', class)
    end
    trains:hold_at(junction.name, function(train)
      return (train.class or ""):lower() == class:lower() and not plant:get(junction.name .. "." .. side)
    end)
  end
end
