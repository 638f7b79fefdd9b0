-- The panel of an NXSYS plant: its buttons, keys, levers and menus, and the verbs that work them.
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"

local controls = {}

local PLANT_WIDE = { "0CPB", "0RAS", "0BRGP", "0AZ" }
local LAMP_COLOURS = { R = "red", Y = "yellow", G = "green", W = "white" }
local SIGNAL_BUTTONS = { "PB", "COPB", "VPB", "FL" }

--- Works an input, or forces the relay that the plant has defined in its place.
---@param wiring TrkWiring
---@param name string
---@param up boolean
local function put(wiring, name, up)
  if wiring.trk.defined[name] then
    wiring.plant:force(name, up)
  else
    wiring.plant:set(name, up)
  end
end

---@param wiring TrkWiring
---@param name string
local function press(wiring, name)
  if wiring.trk.defined[name] then
    put(wiring, name, true)
    put(wiring, name, false)
  else
    wiring.plant:pulse(name)
  end
end

--- Registers a control that springs back, once however often the layout shows it.
---@param wiring TrkWiring
---@param kind string
---@param name string
---@param actions string[]
---@param act fun(action: string): string?
local function add_control(wiring, kind, name, actions, act)
  if not wiring.plant:find(kind, name) then
    wiring.plant:register(kind, { kind = kind, name = name, actions = actions, act = act })
  end
end

---@param wiring TrkWiring
---@param kind string
---@param name string
---@param button string
local function add_push_button(wiring, kind, name, button)
  add_control(wiring, kind, name, { "push" }, function()
    press(wiring, button)
  end)
end

---@param wiring TrkWiring
---@param number string
local function add_knob(wiring, number)
  local PB, FL, stick = number .. "PB", number .. "FL", wiring:watch(number .. "PBS", number .. "BPBS")[1]
  add_control(wiring, "knob", number, { "push", "turn", "restore", "pull" }, function(action)
    if action == "pull" then
      put(wiring, PB, false)
    end
    if action ~= "push" then
      put(wiring, FL, action == "turn")
    end
    if action == "push" or action == "turn" then
      press(wiring, PB)
    elseif action == "pull" and stick then
      wiring.plant:force(stick, false)
    end
  end)
  wiring.plant:object("knob", number).light = { steady = stick or false }
end

---@param wiring TrkWiring
---@param signal TrkSignal
local function add_signal_buttons(wiring, signal)
  local number = signal.number
  for _, suffix in ipairs(SIGNAL_BUTTONS) do
    wiring:button(number .. suffix, signal.place)
  end
  add_push_button(wiring, "stop", number, number .. "VPB")
  if signal.lever or wiring.trk.expressions.first_mention[number .. "PB"] then
    add_knob(wiring, number)
    add_push_button(wiring, "callon", number, number .. "COPB")
  end
end

---@param wiring TrkWiring
---@param number string
---@param place Place
local function add_key(wiring, number, place)
  local NL, RL = number .. "NL", number .. "RL"
  if not wiring.plant:find("key", number) then
    wiring:button(NL, place)
    wiring:button(RL, place)
    local positions = { normal = { NL }, center = {}, reverse = { RL } }
    wiring.plant:control("key", number, positions, { order = { "normal", "center", "reverse" } })
  end
end

---@param wiring TrkWiring
---@param lever Fitting
local function add_traffic_lever(wiring, lever)
  local plant, number = wiring.plant, lever.number
  local contacts = { normal = number .. "NL", reverse = number .. "RL" }
  wiring:button(contacts.normal, lever.place)
  wiring:button(contacts.reverse, lever.place)
  wiring:watch(number .. "NFK")
  wiring:watch(number .. "RFK")
  local sides = lever.normal_is_right and { left = "reverse", right = "normal" } or { left = "normal", right = "reverse" }
  add_control(wiring, "lever", number, { "normal", "reverse", "left", "right" }, function(action)
    local position = sides[action] or action
    if wiring.trk.tristate then
      press(wiring, contacts[position])
    else
      put(wiring, contacts[position == "normal" and "reverse" or "normal"], false)
      put(wiring, contacts[position], true)
    end
  end)
  plant:find("lever", number).position = function()
    return plant:get(contacts.normal) and "normal" or plant:get(contacts.reverse) and "reverse" or "center"
  end
end

---@param wiring TrkWiring
---@param menu TrkMenu
local function add_menu(wiring, menu)
  local buttons, labels = {}, {}
  wiring:watch(menu.name)
  for index, choice in ipairs(menu.choices) do
    -- Real plants give a menu's button a circuit too, so that a train can cancel the choice.
    if not wiring.trk.defined[choice.button] then
      wiring:button(choice.button, menu.place)
    end
    wiring:watch(choice.lamp)
    buttons[index], labels[choice.button] = choice.button, choice.label
  end
  add_control(wiring, "menu", menu.name, buttons, function(button)
    if not wiring.plant:get(menu.name) then
      return "it is not on offer"
    end
    press(wiring, button)
  end)
  local control = wiring.plant:find("menu", menu.name)
  control.choices, control.labels = menu.choices, labels
end

--- A choice goes by its number, its button or its label.
---@param menu {name: string, choices: table[]}
---@param word string
---@return string button
local function button_for(menu, word)
  local offered = {}
  for index, choice in ipairs(menu.choices) do
    if word == tostring(index) or word:upper() == choice.button or word:upper() == choice.label:upper() then
      return choice.button
    end
    offered[index] = ("%d (%s)"):format(index, choice.label)
  end
  return problem.raise(nil, "menu %s has no choice %s; it has %s", menu.name, word, list.phrase(offered, "and"))
end

---@param plant Plant
local function add_verbs(plant)
  plant:verb("call-on <callon>", function(button)
    button.act "push"
  end, "push a signal's call-on button")
  plant:verb("key-by <stop>", function(button)
    button.act "push"
  end, "push the button that clears a signal's train stop")
  plant:verb("toggle <toggle> on|off", function(toggle, position)
    toggle.act(position)
  end, "move a panel switch, named by its relay")
  plant:verb("choose <menu> <word>", function(menu, word)
    local refusal = menu.act(button_for(menu, word))
    if refusal then
      plant:say(("menu %s takes no choice: %s"):format(menu.name, refusal))
    end
  end, "choose from a menu, by number or by button")
end

---@param wiring TrkWiring
---@param panel TrkPanel
local function add_fittings(wiring, panel)
  for _, exit in ipairs(panel.exits) do
    wiring:button(exit.number .. "XPB", exit.place)
    add_push_button(wiring, "exit", exit.number, exit.number .. "XPB")
    local button = wiring.plant:object("exit", exit.number)
    button.light, button.at = { steady = wiring:watch(exit.number .. "K") }, exit.port and { joint = exit.port.joint.name }
  end
  for _, key in ipairs(panel.keys) do
    add_key(wiring, key.number, key.place)
  end
  for _, lever in ipairs(panel.traffic_levers) do
    add_traffic_lever(wiring, lever)
  end
  for _, toggle in ipairs(panel.toggles) do
    wiring:button(toggle.relay, toggle.place)
    if not wiring.plant:find("toggle", toggle.relay) then
      wiring.plant:control("toggle", toggle.relay, { off = {}, on = { toggle.relay } }, { order = { "off", "on" } })
    end
  end
  for _, light in ipairs(panel.lights) do
    for _, lamp in ipairs(light.lamps) do
      local lit, colour = wiring:watch(lamp.relay), LAMP_COLOURS[tostring(lamp.colour):upper():sub(1, 1)]
      if not wiring.plant:find("lamp", lamp.relay) then
        wiring.plant:register("lamp", { name = lamp.relay, lit = lit, colour = colour })
      end
    end
  end
end

---@param wiring TrkWiring
---@param drawing TrkLayout
function controls.add(wiring, drawing)
  for _, name in ipairs(PLANT_WIDE) do
    wiring:button(name, wiring.plant.place)
  end
  for _, signal in ipairs(drawing.layout.signals) do
    add_signal_buttons(wiring, signal)
  end
  for _, lever in ipairs(drawing.layout.levers) do
    add_key(wiring, lever.name, lever.pieces[1].place)
  end
  add_fittings(wiring, drawing.panel)
  for _, menu in ipairs(wiring.trk.menus) do
    add_menu(wiring, menu)
  end
  add_verbs(wiring.plant)
end

return controls
