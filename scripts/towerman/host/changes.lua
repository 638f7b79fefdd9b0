-- What has changed since a host last asked.
local by_name = require "towerman.host.by_name"
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local inventory = require "towerman.plant.inventory"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local places = require "towerman.plant.places"
local problem = require "towerman.support.problem"

local changes = {}

local EVENTS = { [0] = "relay", "track", "signal", "switch", "call", relay = 0, track = 1, signal = 2, switch = 3, call = 4 }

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
    local watched = { kind = kind, name = by_name.lasting(name), read = read, told = read() }
    watched_by_name[kind .. " " .. name] = watched
    circuit.each_contact(tree, function(contact)
      kernel.watch(kernel.find(contact))
      list.add(watched_by_id, kernel.find(contact), watched)
    end)
  end
end

---@param plant Plant
---@param id integer|string an id or a name
function changes.watch(plant, id)
  id = type(id) == "string" and definitions.id(plant, id) or id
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
function changes.watch_field(plant)
  for _, signal in ipairs(plant:list "signal") do
    local lamps = list.map(list.extend({ signal.stop }, signal.aspects), function(aspect)
      return aspect.shown
    end)
    watch(plant, "signal", signal.name, setmetatable(lamps, circuit.Parallel), function()
      return plant:aspect(signal.name), by_name.proceed(plant, signal.name) and 1 or 0
    end)
  end
  for _, name in ipairs(inventory(plant).switches) do
    local switch = plant:object("switch", name)
    for kind, sides in ipairs { switch, switch.calls } do
      local read = kind == 1 and by_name.position or by_name.call
      watch(plant, kind == 1 and "switch" or "call", name, sides.normal + sides.reverse, function()
        return by_name.POSITIONS[read(plant, name)], read(plant, name)
      end)
    end
  end
  for _, name in ipairs(inventory(plant).tracks) do
    changes.watch(plant, name)
  end
end

--- Watches the inputs and relays that the plant's author wrote, or every one.
---@param plant Plant
---@param all? boolean
function changes.watch_relays(plant, all)
  for id in definitions.each_id() do
    if plant.layers[id] ~= "rule" and (all or places.is_users(plant, id)) then
      changes.watch(plant, id)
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
function changes.poll()
  notice_halt()
  while queue[polled + 1] do
    polled = polled + 1
    local watched = queue[polled]
    local time, state, value = watched.time, watched.read()
    watched.time = nil
    if state ~= watched.told then
      watched.told = state
      return EVENTS[watched.kind], watched.name, by_name.lasting(state), value, time
    end
  end
  queue, polled = {}, 0
end

--- Everything that `poll` would give.
---@return {time: integer, kind: string, name: string, state: string, proceed: boolean?}[]
function changes.changes()
  local all = {}
  for kind, name, state, value, time in changes.poll do
    all[#all + 1] = { time = time, kind = EVENTS[kind], name = name, state = state }
    if kind == EVENTS.signal then
      all[#all].proceed = value == 1
    end
  end
  return all
end

return changes
