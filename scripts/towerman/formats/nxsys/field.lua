-- NXSYS's simulated field, as circuits. What reports to the plant is `late`: the field answers once the queue is empty.
local circuit = require "towerman.plant.circuit"
local devices = require "towerman.plant.devices"
local list = require "towerman.support.list"
local native = require "towerman.native"

local field = {}

local STROKE, STOP_TRAVEL = 1800, 720

--- Marks what is up before anything is evaluated.
---@param wiring TrkWiring
---@param layout Layout
function field.preset(wiring, layout)
  for _, lever in ipairs(layout.levers) do
    for _, suffix in ipairs { "NWP", "NWC", "NWZ" } do
      wiring.starts_up[lever.name .. suffix] = suffix == "NWZ" or not native.host_field
    end
  end
  for _, signal in ipairs(layout.signals) do
    if signal.has_stop then
      wiring.starts_up[signal.number .. "NVP"], wiring.starts_up[signal.number .. ".tripping"] = true, true
    end
  end
end

--- `heading` is the side that the points are bound for and `arrived` the side that they last reached, each up for
--- reverse. The heading changes only while the two agree, so a switch never turns round in mid-stroke.
---@param wiring TrkWiring
---@param lever LayoutLever
local function add_switch(wiring, lever)
  local name, place = lever.name, lever.pieces[1].place
  local NWZ, RWZ = wiring:watch(name .. "NWZ"), wiring:watch(name .. "RWZ")
  local heading, arrived = circuit.contact(name .. ".heading"), circuit.contact(name .. ".arrived")
  local normal, reverse = ~heading * ~arrived, heading * arrived
  local points = list.map(lever.pieces, function(piece)
    return native.host_field and devices.reported_points(wiring.plant, piece.name)
      or { name = piece.name, normal = normal, reverse = reverse }
  end)
  if native.host_field then
    wiring:drive("relay", heading[1], heading * ~NWZ + RWZ, { layer = "field" }, place)
    normal, reverse = devices.all_lie(points, "normal"), devices.all_lie(points, "reverse")
  else
    wiring:drive("relay", heading[1], heading * (~arrived + ~NWZ) + ~arrived * RWZ, { layer = "field" }, place)
    wiring:drive("relay", arrived[1], heading, { layer = "field", pick = STROKE, drop = STROKE }, place)
  end
  devices.add_switch(wiring.plant, {
    name = name,
    power = true,
    normal = wiring:drive("relay", name .. "NWP", normal, { layer = "field", late = true }, place),
    reverse = wiring:drive("relay", name .. "RWP", reverse, { layer = "field", late = true }, place),
    locked = ~wiring:watch(name .. "LS"),
    calls = { normal = ~heading, reverse = heading },
    reported = native.host_field,
    points = points,
  })
end

--- The arm follows V at once, so that even a flick of V within one settling starts its travel afresh.
---@param wiring TrkWiring
---@param signal TrkSignal
local function add_train_stop(wiring, signal)
  local name, place = signal.number, signal.place
  local V = wiring:watch(name .. "V")
  if not V[1] then
    -- Nothing works this stop, so it has no moving parts.
    wiring:drive("input", name .. "NVP", nil, { layer = "field" }, place)
    wiring:drive("input", name .. "RVP", nil, { layer = "field" }, place)
    return
  end
  local tripping = wiring:drive("relay", name .. ".tripping", ~V, { layer = "field", pick = STOP_TRAVEL }, place)
  local clear = wiring:drive("relay", name .. ".clear", V, { layer = "field", pick = STOP_TRAVEL }, place)
  wiring:drive("relay", name .. "NVP", tripping, { layer = "field", late = true }, place)
  wiring:drive("relay", name .. "RVP", clear, { layer = "field", late = true }, place)
end

---@class Signal
---@field diverging? CircuitNode

---@param wiring TrkWiring
---@param signal TrkSignal
local function add_signal(wiring, signal)
  local number = signal.number
  local clear = wiring:watch(number .. "HV", number .. "H")
  local aspects = {
    { "green", clear * wiring:watch(number .. "DV", number .. "D") },
    { "yellow", clear },
    { "call-on", wiring:watch(number .. "CO"), restricting = true },
  }
  wiring.plant:signal(signal.name, aspects, { lamps = false }).diverging = clear * wiring:watch(number .. "DR")
end

---@param wiring TrkWiring
---@param drawing TrkLayout
function field.add(wiring, drawing)
  local plant = wiring.plant
  for _, track in ipairs(drawing.tracks) do
    plant.outputs[wiring:define("track", track.name, nil, { layer = "field" }, track.place)] = true
    wiring:watch(track.name:sub(1, -2) .. "K")
  end
  for _, lever in ipairs(drawing.layout.levers) do
    add_switch(wiring, lever)
  end
  for _, signal in ipairs(drawing.layout.signals) do
    add_signal(wiring, signal)
    if signal.has_stop then
      add_train_stop(wiring, signal)
    end
  end
  plant:condition("signal <signal> diverging", function(signal)
    local holds = devices.proceed_aspect(plant, signal) ~= nil and plant:get(signal.diverging)
    return holds, ("signal %s shows %s, %s"):format(signal.name, plant:aspect(signal.name),
      holds and "diverging" or "not diverging")
  end, "clear for a diverging route")
end

return field
