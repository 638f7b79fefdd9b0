-- The model board, which is normally dark, and the train-order signals.
local R = require("towerman").contact

-- How the panel draws each aspect: its rows of lights, the top one first.
local POSITION_LIGHTS = {
  { name = "clear", arms = { "|" } },
  { name = "approach-restricting", arms = { "/", "|" } },
  { name = "clear-restricting", arms = { "-", "|" } },
  { name = "approach", arms = { "/" } },
  { name = "caution-slow-speed", arms = { "/" } },
  { name = "horizontal", arms = { "-" } },
}
local TROLLEY = { west = "A2T", station = "P3WT", bridge = "S3T", east = "L3T" }
local TRAIN_ORDER = { "94R", "96R", "96L", "98L" }

---@param plant Plant
---@param given {traffic: table<string, Traffic>} by a track of each stretch
return function(plant, given)
  local function lamp(name, colour, lit, at)
    plant:register("lamp", { name = "board." .. name, lit = plant:reads(lit), colour = colour, at = at })
  end
  for _, track in ipairs(plant:plan().circuits) do
    lamp(track.name, "yellow", ~R(track.name), { track = track.name })
  end
  for _, signal in ipairs(plant:plan().signals) do
    lamp(signal.name, "green", R(signal.name .. ".proceed"), { signal = signal.name })
  end
  for _, track in ipairs { "P3WT", "E3T" } do
    lamp(given.traffic[track].name, "purple", ~given.traffic[track].free, { track = track })
  end
  for _, section in ipairs { "west", "station", "bridge", "east" } do
    local dead, at = plant:input("trolley." .. section, { layer = "selection" }), { track = TROLLEY[section] }
    plant:control("trolley", section, { on = {}, off = { dead[1] } }, { order = { "on", "off" } }).at = at
    lamp("trolley." .. section, "red", dead, at)
  end
  for _, look in ipairs(POSITION_LIGHTS) do
    plant:register("look", look)
  end
  -- The lamp is fed through its flasher relay, so it is dark, and never steady, when that fails.
  for _, signal in ipairs(TRAIN_ORDER) do
    local button, at = plant:input(signal .. ".order", { layer = "selection" }), { signal = signal }
    plant:control("train_order", signal, { off = {}, on = { button[1] } }, { order = { "off", "on" } }).at = at
    local flasher = plant:relay(signal .. ".flasher", button, { layer = "field", output = true })
    plant:register("lamp", { name = "order." .. signal, lit = flasher, colour = "yellow", flashing = true, at = at })
  end
end
