-- Aspect rules: data that says what a cleared signal shows. Another railroad's rules replace these whole.
local braking_room = require "towerman.signalling.vital.braking_room"
local circuit = require "towerman.plant.circuit"
local devices = require "towerman.plant.devices"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"
local units = require "towerman.support.units"

local all, any, R = circuit.all, circuit.any, circuit.contact

--- One aspect; see docs/signalling/vital.md. A signal shows the first of its rules whose conditions hold.
---@class AspectRule
---@field [1] string the aspect's name
---@field next "proceed"|string[]|false
---@field route "through"|"diverging"|false
---@field clear boolean
---@field when (fun(signal: LayoutSignal): Circuit)|false
---@field call_on boolean
---@field relay string|false
---@field speed string|false
---@field restricting boolean
---@field stop_first boolean
---@field warning boolean

---@class AspectRules: AspectRule[]
---@field stop string

local aspects = {}

local THREE_ASPECT = { { "green", next = "proceed", relay = "DR" }, { "yellow" } }

local RULE = {
  false, next = false, route = false, clear = false, when = false, call_on = false, relay = false, speed = false,
  restricting = false, stop_first = false, warning = false,
}

---@param given any
---@return AspectRule
local function read_rule(given)
  local rule = options.merge(given, RULE, "an aspect rule")
  if type(rule[1]) ~= "string" or not rule[1]:find "^[%w-]+$" then
    problem.raise(nil, 'an aspect rule starts with the aspect\'s name: { "green", next = "proceed" }')
  elseif rule.route and rule.route ~= "through" and rule.route ~= "diverging" then
    problem.raise(nil, 'aspect %s: route is "through" or "diverging"', rule[1])
  elseif rule.next and rule.next ~= "proceed" and type(rule.next) ~= "table" then
    problem.raise(nil, 'aspect %s: next is "proceed" or a list of aspects', rule[1])
  elseif rule.when and type(rule.when) ~= "function" then
    problem.raise(nil, "aspect %s: when is a function from the signal to a circuit", rule[1])
  end
  rule[1], rule.speed = rule[1]:lower(), rule.speed and units.speed(rule.speed)
  rule.restricting = rule.restricting or rule.call_on or rule.stop_first
  return rule
end

---@param given any
---@return AspectRules
function aspects.read_rules(given)
  if type(given) ~= "table" or not given[1] then
    problem.raise(nil, 'aspect rules are a list, best first: { { "green", next = "proceed" }, { "yellow" } }')
  end
  local rules = list.map(given, read_rule)
  rules.stop = given.stop or "red"
  return rules
end

--- One list of rules, or lists by name: `default`, and others for the signals that have that word in the layout.
---@param given table|false
---@param layout Layout
---@return table<string, AspectRules>
function aspects.read_sets(given, layout)
  local named = type(given) == "table" and not given[1] and given or { default = given or nil }
  local sets = { default = aspects.read_rules(THREE_ASPECT) }
  for _, word in ipairs(list.keys(named)) do
    sets[word:lower()] = aspects.read_rules(named[word])
    layout:accept("signal", word:lower())
  end
  return sets
end

---@param sets table<string, AspectRules>
---@param signal LayoutSignal
---@return AspectRules
function aspects.rules_for(sets, signal)
  local words = list.filter(list.keys(signal.attributes), function(word)
    return sets[word]
  end)
  if words[2] then
    problem.raise(signal.place, "signal %s cannot have the aspects of both %s and %s", signal.name, words[1], words[2])
  end
  return sets[words[1] or "default"]
end

--- The aspects that a signal can no longer show, once the next has lost some of its own.
---@param rules AspectRules
---@param next_rules AspectRules
---@param next_lost? table<string, true> none means all
---@return table<string, true>? lost nil if it loses none
function aspects.lost_behind(rules, next_rules, next_lost)
  local gone, had_proceed, keeps_proceed, lost = {}, false, false, nil
  for _, rule in ipairs(next_rules) do
    gone[rule[1]] = not next_lost or next_lost[rule[1]]
    had_proceed = had_proceed or not rule.restricting
    keeps_proceed = keeps_proceed or not rule.restricting and not gone[rule[1]]
  end
  for _, rule in ipairs(rules) do
    local named = type(rule.next) == "table" and list.filter(rule.next, function(name)
      return gone[name:lower()]
    end)[1]
    if named or rule.next == "proceed" and had_proceed and not keeps_proceed then
      lost = lost or {}
      lost[rule[1]] = true
    end
  end
  return lost
end

--- The relay that calls for an aspect.
---@param signal LayoutSignal
---@param rule AspectRule
---@return string
local function control_name(signal, rule)
  return signal.name .. (rule.relay or "." .. rule[1]:gsub("-", "_") .. ".control")
end
aspects.control_name = control_name

---@param vital Vital
---@param signal LayoutSignal
---@return CircuitNode
local function shows_proceed(vital, signal)
  return any(list.map(vital.settings[signal].aspects, function(rule)
    return control_name(signal, rule)
  end)) * R(signal.name .. ".lamps")
end
aspects.shows_proceed = shows_proceed

--- Reads the next signal's controls and not its lamps, so that signals round a loop cannot chase each other. A lamp
--- out there counts as stop.
---@param vital Vital
---@param wanted "proceed"|string[]
---@param needs_room boolean and a train must be able to stop for whatever that signal warns of
---@return fun(port: Port): CircuitNode
local function next_shows(vital, wanted, needs_room)
  local names = wanted ~= "proceed" and list.set(list.map(wanted, string.lower))
  local suffix = names and table.concat(list.keys(names), "_"):gsub("[^%w_]", "_") .. ".DC" or "DC"
  return (vital:ahead(needs_room and suffix or suffix .. "W", function(way, rest)
    return vital:lined(way) * rest()
  end, function(exit)
    local signal = exit.signal
    if not signal then
      return exit.port.piece.attributes.open ~= nil
    end
    local rules = vital.settings[signal].aspects
    local controls = list.map(rules, function(rule)
      return (names and names[rule[1]] or not names and not rule.restricting)
        and all(control_name(signal, rule), not needs_room or braking_room(vital, signal, rule, shows_proceed)) or nil
    end)
    return any(controls) * R(signal.name .. ".lamps")
  end))
end

--- Both are proved by front contacts, so a dead relay gives neither.
---@param vital Vital
---@param route "through"|"diverging"
---@return fun(port: Port): CircuitNode
local function route_is(vital, route)
  return (vital:ahead(route, function(way, rest)
    if way.position == "reverse" and way.from.piece.kind ~= "derail" then
      return route == "diverging" and vital:lined(way)
    end
    return vital:lined(way) * rest()
  end, function()
    return route == "through"
  end))
end

---@param vital Vital
---@param signal LayoutSignal
---@param CO CircuitNode
---@param clear fun(): CircuitNode closed while every circuit of the route is vacant
---@return Signal
function aspects.wire(vital, signal, CO, clear)
  local plant, rules, port = vital.plant, vital.settings[signal].aspects, signal.port
  local calls_on, conditions = false, {}
  vital.settings[signal].conditions = conditions
  local shown = list.map(rules, function(rule)
    calls_on, conditions[rule] = calls_on or rule.call_on, rule.when and plant:reads(rule.when(signal))
    local coil = all(signal.name .. "HR", rule.call_on and CO or ~CO, not rule.clear or clear(),
      not rule.route or route_is(vital, rule.route)(port),
      not rule.next or next_shows(vital, rule.next, devices.is_go_ahead(rule[1], rule))(port),
      conditions[rule] or true)
    local control = plant:relay(control_name(signal, rule), coil)
    plant:gloss(control[1], { needs = signal.name .. "HR" })
    return { rule[1], control, speed = rule.speed, restricting = rule.restricting, stop_first = rule.stop_first,
      next = rule.next and true, warning = rule.warning }
  end)
  if CO[1] and not calls_on then
    problem.raise(signal.place, "signal %s can be called on, but none of its aspect rules has call_on", signal.name)
  end
  plant:input(signal.name .. ".lamps", { layer = "field", initially = "up" })
  return plant:signal(signal.name, shown, { stop = rules.stop, release_time = vital.settings[signal].release_time })
end

return aspects
