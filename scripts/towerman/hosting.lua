-- What a host asks of a plant by name: its signals, switches, tracks and controls, their changes, and snapshots.
-- The numbers here are those of towerman.h. Every function takes the plant first.
local circuit = require "towerman.circuit"
local kernel = require "towerman.kernel"
local list = require "towerman.list"
local native = require "towerman.native"
local problem = require "towerman.problem"

local hosting = {}

local THINGS = { [0] = "signals", "switches", "tracks", "controls" }
local POSITIONS = { [0] = "none", "normal", "reverse", none = 0, moving = 0, normal = 1, reverse = 2 }
local EVENTS = { [0] = "relay", "track", "signal", "switch", "call", relay = 0, track = 1, signal = 2, switch = 3, call = 4 }

--- C hands these strings out, so they must never be collected.
local kept = {}

---@param text string?
---@return string?
local function lasting(text)
  if text and not kept[text] then
    kept[text] = text
  end
  return kept[text]
end

local listed

--- The names of each kind of thing. A control's name has its kind first: "knob 2R".
---@param plant Plant
---@return table<string, string[]>
function hosting.list(plant)
  if not listed then
    listed = { signals = list.names(plant:list "signal"), tracks = {} }
    listed.switches = list.map(plant:list "switch", function(switch)
      return not switch.alias and switch.name or nil
    end)
    listed.controls = list.map(plant:controls(), function(control)
      return control.kind .. " " .. control.name
    end)
    for id in plant:each_id() do
      listed.tracks[#listed.tracks + 1] = kernel.definition(id) == "track" and kernel.name(id) or nil
    end
  end
  return listed
end

---@param plant Plant
---@param kind integer
---@return integer
function hosting.count(plant, kind)
  return #(hosting.list(plant)[THINGS[kind]] or {})
end

---@param plant Plant
---@param kind integer
---@param index integer from 0
---@return string?
function hosting.name(plant, kind, index)
  return lasting((hosting.list(plant)[THINGS[kind]] or {})[index + 1])
end

---@param plant Plant
---@param name string
---@return string
function hosting.aspect(plant, name)
  return lasting(plant:aspect(name))
end

---@param plant Plant
---@param name string
---@return integer
function hosting.proceed(plant, name)
  return plant:proceed_aspect(plant:object("signal", name)) and 1 or 0
end

---@param plant Plant
---@param name string
---@return integer
function hosting.position(plant, name)
  return POSITIONS[plant:position(name)]
end

--- A halted plant calls nothing.
---@param plant Plant
---@param name string
---@return integer
function hosting.call(plant, name)
  local calls = plant:object("switch", name).calls
  local normal, reverse = calls and plant:get(calls.normal), calls and plant:get(calls.reverse)
  return (normal == reverse or kernel.halted()) and 0 or normal and 1 or 2
end

---@param plant Plant
---@param name string
---@return integer
function hosting.free(plant, name)
  return (plant:get(plant:object("switch", name).locked) or kernel.halted()) and 0 or 1
end

--- A lever's name reports all its ends, and an end's name that one.
---@param plant Plant
---@param name string
---@param position integer|string
function hosting.report(plant, name, position)
  local switch, side = plant:object("switch", name), POSITIONS[type(position) == "string" and POSITIONS[position] or position]
  if not switch.reported then
    problem.raise(nil, "switch %s is worked by the plant: only a host that owns the field reports it", switch.name)
  elseif type(side) ~= "string" then
    problem.raise(nil, "a switch is reported normal, reverse or none")
  end
  plant:together(function()
    for _, points in ipairs(switch.alias and { plant:object("points", name) } or switch.points) do
      plant:set(points.normal[1], side == "normal")
      plant:set(points.reverse[1], side == "reverse")
    end
  end)
  plant:raise_failure()
end

---@param plant Plant
---@param name string such as "knob 2R"
---@return Control
local function control_named(plant, name)
  local kind, own = tostring(name):match "^%s*(.-)%s+(%S+)%s*$"
  local control = kind and plant:object(kind:lower(), own)
  return control and control.act and control or problem.raise(nil, "'%s' is not a control's kind and name", tostring(name))
end

---@param plant Plant
---@param name string
---@param index integer from 0
---@return string?
function hosting.action(plant, name, index)
  return lasting(control_named(plant, name).actions[index + 1])
end

---@param plant Plant
---@param name string
---@return string?
function hosting.control_position(plant, name)
  local control = control_named(plant, name)
  return lasting(control.position and control.position())
end

---@param plant Plant
---@param name string
---@param action string
function hosting.operate(plant, name, action)
  local control = control_named(plant, name)
  local refusal = plant:operate(control.kind, control.name, action)
  plant:raise_failure()
  if refusal then
    error(problem.failure(nil, "%s %s does not move: %s", control.kind, control.name, refusal))
  end
end

--- Something that a host watches. It waits in the queue once, however often it changes between polls.
---@class Watched
---@field kind string
---@field name string
---@field read fun(): string, integer its state, in words and as a number
---@field told string the state that the host last heard
---@field time? integer of its last change, while it is in the queue

---@type table<integer, Watched[]>, table<string, Watched>, Watched[], integer
local watched_by_id, watched_by_name, queue, polled = {}, {}, {}, 0
local told_of_halt = false

---@param watched Watched
local function enqueue(watched)
  queue[#queue + 1] = not watched.time and watched or nil
  watched.time = kernel.now()
end

---@param plant Plant
---@param kind string
---@param name string
---@param tree Circuit its state depends on nothing else
---@param read fun(): string, integer
local function watch(plant, kind, name, tree, read)
  if not next(watched_by_name) then
    list.add(plant, "observers", function(id)
      for _, watched in ipairs(watched_by_id[id] or {}) do
        enqueue(watched)
      end
    end)
  end
  if not watched_by_name[kind .. " " .. name] then
    local watched = { kind = kind, name = lasting(name), read = read, told = read() }
    watched_by_name[kind .. " " .. name] = watched
    circuit.each_contact(tree, function(contact)
      kernel.watch(kernel.find(contact))
      list.add(watched_by_id, kernel.find(contact), watched)
    end)
  end
end

---@param plant Plant
---@param id integer|string an id or a name
function hosting.watch(plant, id)
  id = type(id) == "string" and plant:id(id) or id
  if id < 1 or id > kernel.count() then
    problem.raise(nil, "there is no id %d", id)
  end
  local is_track = kernel.definition(id) == "track"
  watch(plant, is_track and "track" or "relay", kernel.name(id), kernel.name(id), function()
    local up = kernel.get(id) and not kernel.halted()
    return is_track and (up and "vacant" or "occupied") or up and "up" or "down", up and 1 or 0
  end)
end

---@param plant Plant
function hosting.watch_field(plant)
  for _, signal in ipairs(plant:list "signal") do
    local lamps = list.map(list.extend({ signal.stop }, signal.aspects), function(aspect)
      return aspect.shown
    end)
    watch(plant, "signal", signal.name, setmetatable(lamps, circuit.Parallel), function()
      return plant:aspect(signal.name), hosting.proceed(plant, signal.name)
    end)
  end
  for _, name in ipairs(hosting.list(plant).switches) do
    local switch = plant:object("switch", name)
    for kind, sides in ipairs { switch, switch.calls } do
      local read = kind == 1 and hosting.position or hosting.call
      watch(plant, kind == 1 and "switch" or "call", name, sides.normal + sides.reverse, function()
        return POSITIONS[read(plant, name)], read(plant, name)
      end)
    end
  end
  for _, name in ipairs(hosting.list(plant).tracks) do
    hosting.watch(plant, name)
  end
end

--- Watches the inputs and relays that the plant's author wrote, or every one.
---@param plant Plant
---@param all? boolean
function hosting.watch_relays(plant, all)
  for id in plant:each_id() do
    if plant.layers[id] ~= "rule" and (all or plant:is_users(id)) then
      hosting.watch(plant, id)
      native.renew_time()
    end
  end
end

--- A halt moves no relay, but the host must hear that every signal now reads stop.
local function notice_halt()
  if told_of_halt ~= kernel.halted() then
    told_of_halt = kernel.halted()
    for _, key in ipairs(list.keys(watched_by_name)) do
      enqueue(watched_by_name[key])
    end
  end
end

---@return integer? kind, string? name, string? state, integer? value, integer? time
function hosting.poll()
  notice_halt()
  while queue[polled + 1] do
    polled = polled + 1
    local watched = queue[polled]
    local time, state, value = watched.time, watched.read()
    watched.time = nil
    if state ~= watched.told then
      watched.told = state
      return EVENTS[watched.kind], watched.name, lasting(state), value, time
    end
  end
  queue, polled = {}, 0
end

--- Everything that `poll` would give, and the time.
---@return {time: integer, next_due: integer?, changes: table[]}
function hosting.news(plant)
  local changes = {}
  for kind, name, state, _, time in hosting.poll do
    changes[#changes + 1] = { time = time, kind = EVENTS[kind], name = name, state = state }
  end
  return { time = kernel.now(), next_due = plant:next_due(), changes = changes }
end

--- The state of every signal, switch, track and control.
---@param plant Plant
---@return table<string, table[]>
function hosting.survey(plant)
  local names = hosting.list(plant)
  return {
    signals = list.map(names.signals, function(name)
      return { name = name, aspect = plant:aspect(name), proceed = hosting.proceed(plant, name) == 1 }
    end),
    switches = list.map(names.switches, function(name)
      local position, call = POSITIONS[hosting.position(plant, name)], POSITIONS[hosting.call(plant, name)]
      return { name = name, position = position, call = call, locked = hosting.free(plant, name) == 0 }
    end),
    tracks = list.map(names.tracks, function(name)
      return { name = name, occupied = not hosting.get(plant, name) }
    end),
    controls = list.map(names.controls, function(name)
      return { name = name, actions = control_named(plant, name).actions, position = hosting.control_position(plant, name) }
    end),
  }
end

---@param plant Plant
---@param name string a name, or any circuit
---@return boolean
function hosting.get(plant, name)
  return plant:get(name) and not kernel.halted()
end

local saved

---@param plant Plant
---@return string bytes that last until the next save
function hosting.save(plant)
  saved = require("towerman.snapshot").save(plant)
  return saved
end

---@param plant Plant
---@param bytes string
function hosting.restore(plant, bytes)
  require("towerman.snapshot").restore(plant, bytes, "the snapshot")
end

---@param plant Plant
---@param file string
function hosting.save_file(plant, file)
  require("towerman.snapshot").save_file(plant, file)
end

---@param plant Plant
---@param file string
function hosting.restore_file(plant, file)
  require("towerman.snapshot").restore_file(plant, file)
end

return hosting
