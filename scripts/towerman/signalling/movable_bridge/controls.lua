-- What a bridge's operator works and watches, besides the levers.
local list = require "towerman.support.list"

local controls = {}

--- Adds a control of the bridge's name, which starts in the position that has no input.
---@param bridge Bridge
---@param kind string
---@param order string[]
---@param inputs table<string, string> by position
---@param locked? Circuit
local function add(bridge, kind, order, inputs, locked)
  local plant, positions = bridge.plant, {}
  for _, position in ipairs(order) do
    local input = inputs[position] and plant:input(bridge:part(inputs[position])[1], { layer = "selection" })
    positions[position] = { input and input[1] }
  end
  local control = plant:control(kind, bridge.name, positions, { order = order, locked = locked })
  control.at, control.label = { track = bridge.tracks[1] }, ("%s %s"):format(bridge.name, kind)
end

---@param bridge Bridge
local function add_lamps(bridge)
  for _, lamp in ipairs {
    { "locked", bridge.locked, "green" },
    { "unlocked", bridge.unlocked, "red" },
    { "seated", bridge:part "down", "white" },
    { "raised", bridge:part "up", "yellow" },
  } do
    bridge.plant:register("lamp", { name = bridge.name .. "." .. lamp[1], lit = lamp[2], colour = lamp[3] })
  end
end

---@param plant Plant
local function add_conditions(plant)
  plant:condition("bridge <bridge> seated|raised|locked|unlocked", function(bridge, wanted)
    local states = { seated = bridge:part "down", raised = bridge:part "up", locked = bridge.locked, unlocked = bridge.unlocked }
    local found = list.filter(list.keys(states), function(state)
      return plant:get(states[state])
    end)
    return plant:get(states[wanted]), ("%s is %s"):format(bridge.name, found[1] and list.phrase(found, "and") or "moving")
  end, "where a lift span is, or what its locks indicate")
end

---@param bridge Bridge
---@param chosen table the bridge's options
function controls.add(bridge, chosen)
  add(bridge, "controller", { "lower", "off", "raise" }, { lower = "lower", raise = "raise" })
  add(bridge, "brakes", { "on", "off" }, { off = "brakes_off" })
  local engine = bridge.unlocked * (chosen.gasoline or true)
  add(bridge, "clutch", { "out", "in" }, { ["in"] = "clutch" }, ~engine * ~bridge:part "clutch")
  if chosen.crank then
    local release, crank = bridge:part "crank_release", bridge:part "crank"
    add(bridge, "crank_release", { "off", "on" }, { on = "crank_release" }, crank + ~release * ~bridge.clear * bridge.locked)
    add(bridge, "crank", { "out", "in" }, { ["in"] = "crank" }, ~release)
    bridge.cranked, bridge.stowed = crank * release, ~crank * ~release
  end
  add_lamps(bridge)
  if #bridge.plant:list "bridge" == 1 then
    add_conditions(bridge.plant)
  end
end

return controls
