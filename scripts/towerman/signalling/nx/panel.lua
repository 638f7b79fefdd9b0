-- The NX panel: knobs, exit buttons, test keys and lamps, and the words for them.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local devices = require "towerman.plant.devices"
local list = require "towerman.support.list"
local running = require "towerman.plant.running"
local problem = require "towerman.support.problem"
local why = require "towerman.plant.why"

local R = circuit.contact

local panel = {}

local LAMP = { output = true }

---@param nx NX
---@return table refusal
local function refusal(nx)
  nx.plant.state.nx = nx.plant.state.nx or { refused = {} }
  return require "towerman.signalling.nx.refusal"
end

--- Works a button, and then tells the operator if a request has come to nothing.
---@param nx NX
---@param input string
---@param pushed_exit? Exit
local function press(nx, input, pushed_exit)
  local plant = nx.plant
  if plant.unattended then
    plant:pulse(input)
    return
  end
  local function waiting()
    return list.filter(nx.knobs, function(signal)
      return plant:get(signal.name .. "PBS")
    end)
  end
  local exit = pushed_exit or plant:get "nx.XSP" and list.filter(nx.routing.exits, function(one)
    return plant:get(one.name .. "XS")
  end)[1]
  local before = exit and #waiting() + (pushed_exit and 0 or 1)
  plant:pulse(input)
  local still = exit and not plant.afterwards and waiting() or {}
  for _, signal in ipairs(#still == before and still or {}) do
    local summary = refusal(nx).explain(nx, signal, exit, true)
    plant.state.nx.refused[signal.name] = summary
    plant:say(summary)
    if not plant.hushed then
      running.note_incident(plant, "refusal", "route")
    end
  end
end

--- Turning wipes the push contact on the way, and turning back wipes the pull contact.
---@param nx NX
---@param signal LayoutSignal
local function add_knob(nx, signal)
  local plant, name = nx.plant, signal.name
  local PB, TB, CB = plant:input(name .. "PB")[1], plant:input(name .. "TB")[1], plant:input(name .. "CB")[1]
  local knob = { kind = "knob", name = name, actions = { "push", "turn", "restore", "pull" } }
  function knob.position()
    return plant:get(TB) and "turned" or "normal"
  end
  function knob.act(action)
    if plant:get(TB) ~= (action == "restore") then
      return action == "restore" and "it is not turned" or "it is turned: restore it first"
    elseif plant.state.nx then
      plant.state.nx.refused[name] = nil
    end
    if action == "turn" or action == "restore" then
      plant:together(function()
        plant:set(TB, action == "turn")
        if action == "restore" then
          plant:pulse(CB)
        end
      end)
    end
    if action == "pull" then
      plant:pulse(CB)
    elseif action ~= "restore" then
      if action == "push" and plant:get(name .. "NS") then
        plant:say(("knob %s has a route already: pull it first, or carry on from the knob where that route ends"):format(name))
      end
      press(nx, PB)
    end
  end
  plant:register("knob", knob)
  list.add(plant:object("signal", name), "notes", function()
    if not plant:get(name .. "PBS") then
      return {}
    end
    return { "its knob is waiting for an exit", plant.state.nx and plant.state.nx.refused[name] }
  end)
end

---@param nx NX
---@param exit Exit
local function add_exit(nx, exit)
  if nx.plant:find("exit", exit.name) then
    problem.raise(exit.port.piece.place, "%s names both a signal and an end of track, so two exits would share it", exit.name)
  end
  local XB = nx.plant:input(exit.name .. "XB")[1]
  nx.plant:register("exit", {
    kind = "exit",
    name = exit.name,
    actions = { "push" },
    exit = exit,
    act = function()
      press(nx, XB, exit)
    end,
  })
end

---@param nx NX
---@return LayoutLever[]
local function power_levers(nx)
  return list.filter(nx.vital.layout.levers, function(lever)
    return Routing.is_powered(lever.pieces[1])
  end)
end

---@param nx NX
function panel.add_controls(nx)
  local plant = nx.plant
  nx.knobs = list.filter(nx.vital.layout.signals, function(signal)
    return not nx.vital.settings[signal].automatic
  end)
  nx.has_knob = list.set(nx.knobs)
  for _, signal in ipairs(nx.knobs) do
    add_knob(nx, signal)
  end
  for _, exit in ipairs(nx.routing.exits) do
    add_exit(nx, exit)
  end
  for _, lever in ipairs(power_levers(nx)) do
    local contacts = { normal = { plant:input(lever.name .. "NKB")[1] }, reverse = { plant:input(lever.name .. "RKB")[1] } }
    contacts.center = {}
    local key = plant:control("key", lever.name, contacts, { order = { "normal", "center", "reverse" } })
    for _, piece in ipairs(lever.pieces) do
      if not plant:find("key", piece.name) and not nx.vital.layout:find("lever", piece.name) then
        plant:register("key", setmetatable({ name = piece.name, alias = true, lever = lever.name }, { __index = key }))
      end
    end
  end
end

---@param nx NX
function panel.add_lamps(nx)
  local plant = nx.plant
  for _, signal in ipairs(nx.knobs) do
    local name, proceed = signal.name, plant:object("signal", signal.name).proceed
    local FK = plant:relay(name .. "FK", (R(name .. "PBS") + R(name .. "NS")) * ~proceed, LAMP)
    plant:object("knob", name).light = { steady = proceed, flashing = FK }
  end
  for _, exit in ipairs(nx.routing.exits) do
    plant:object("exit", exit.name).light = { steady = exit.name .. "XK", flashing = exit.name .. "XS" }
  end
  for _, lever in ipairs(power_levers(nx)) do
    local name, switch = lever.name, plant:object("switch", lever.name)
    local NWC, RWC = R(name .. "NWC"), R(name .. "RWC")
    -- The route-selecting relays are the equivalent of mechanical locking, so they light the lock light too.
    local keyed = nx.keys_light_lock and R(name .. "NKB") + R(name .. "RKB") or false
    switch.locked = plant:relay(name .. "LK", switch.locked + R(name .. "NSR") + R(name .. "RSR") + keyed, LAMP)
    local WK = plant:relay(name .. "WK", ~NWC * (~RWC + R(name .. "NKB")) + ~RWC * R(name .. "RKB"), LAMP)
    plant:object("key", name).light = { steady = WK }
  end
end

---@param nx NX
function panel.add_vocabulary(nx)
  local plant = nx.plant
  local function lamp(what, relay, wanted)
    local state = plant:get(relay) and "lit" or "dark"
    return state == wanted, ("%s is %s"):format(what, state), function()
      return why.circuit(plant, relay)
    end
  end
  plant:condition("knob <knob> dark|flashing|steady", function(knob, wanted)
    local signal = plant:object("signal", knob.name)
    local state = devices.proceed_aspect(plant, signal) and "steady" or plant:get(knob.name .. "FK") and "flashing" or "dark"
    return state == wanted, ("knob %s is %s"):format(knob.name, state)
  end, "an entrance knob's lamp")
  plant:condition("exit <exit> lit|dark", function(exit, wanted)
    return lamp("exit " .. exit.name, exit.name .. "XK", wanted)
  end, "whether a finger reaches an exit")
  plant:condition("key <key> lit|dark", function(key, wanted)
    return lamp(("key %s's light"):format(key.name), (key.lever or key.name) .. "WK", wanted)
  end, "a test key's correspondence light")
  plant:condition("indicator <key> normal|reverse", function(key, wanted)
    local shown = plant:get((key.lever or key.name) .. "RWZ") and "reverse" or "normal"
    return shown == wanted, ("route indicator %s is %s"):format(key.name, shown)
  end, "a switch's route indicator")
  plant:verb("why route <knob> <exit>", function(knob, exit)
    local summary, details = refusal(nx).explain(nx, nx.vital.layout:get("signal", knob.name), exit.exit, false)
    plant:say(table.concat({ summary, table.unpack(details) }, "\n  "))
  end, "say what stands in a route's way")
end

return panel
