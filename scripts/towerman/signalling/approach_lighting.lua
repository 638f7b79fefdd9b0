-- plant:use "approach_lighting": signals are lit only while a train is there to see them. It changes no aspect.
-- See docs/signalling/approach-lighting.md.
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"

---@class Signal
---@field lit? CircuitNode closed while its lamps have current; none if they always do

--- The circuits that are named as a signal's approach, or else the one behind it.
---@param plant Plant
---@param signal LayoutSignal
---@return string[]
local function approach_of(plant, signal)
  local settings, behind = plant.vital and plant.vital:settings_of(signal) or {}, signal.port.facing
  return type(settings.approach) == "table" and settings.approach or settings.approach and settings.clearing
    or { behind and behind.piece.circuit }
end

---@param layout Layout
---@param given any
---@return table<LayoutSignal, string[]>
local function read_circuits(layout, given)
  local usage, tracks_of = 'approach_lighting: write circuits = { ["2R"] = { "AT", "BT" } }', {}
  if type(given) ~= "table" then
    problem.raise(nil, usage)
  end
  for _, name in ipairs(list.keys(given, function(a, b)
    return tostring(a) < tostring(b)
  end)) do
    local tracks = type(given[name]) == "table" and given[name] or problem.raise(nil, usage)
    tracks_of[layout:get("signal", name)] = list.map(tracks, function(track)
      return layout:get("circuit", track).name
    end)
  end
  return tracks_of
end

---@param plant Plant
---@param given? table
return function(plant, given)
  local chosen, layout = options.merge(given, { circuits = {} }, "approach_lighting"), plant:plan()
  if not layout.signals[1] then
    problem.raise(nil, "approach_lighting needs a layout with signals: put plant:layout before it")
  end
  local tracks_of = read_circuits(layout, chosen.circuits)

  -- Back contacts, so that a failed track circuit lights the signal.
  plant:finally(function()
    for _, signal in ipairs(layout.signals) do
      local tracks = tracks_of[signal] or approach_of(plant, signal)
      plant:relay(signal.name .. ".lit", not tracks[1] or ~circuit.all(tracks), { layer = "field", output = true })
    end
  end)
  plant:on_start(function()
    for _, signal in ipairs(plant:list "signal") do
      signal.lit = layout:find("signal", signal.name) and circuit.contact(signal.name .. ".lit") or nil
    end
  end)
  plant:condition("signal <signal> lit|unlit", function(signal, wanted)
    local state = plant:get(signal.lit or true) and "lit" or "unlit"
    return state == wanted, ("signal %s is %s"):format(signal.name, state)
  end, "whether an approach-lit signal has current")
end
