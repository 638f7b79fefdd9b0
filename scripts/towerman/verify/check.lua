-- What `towerman check` reports: counts, unused relays, circuits that can never close, and gaps in the layout.
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local devices = require "towerman.plant.devices"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local places = require "towerman.plant.places"
local problem = require "towerman.support.problem"

local check = {}

local MOST_TRIED = 10 -- names with both kinds of contact in one circuit; each doubles the work
local MOST_WARNINGS = 200
local NONE = {}

--- Whether some states close the circuit, given the relays that can never be up.
---@param tree Circuit
---@param can_be_up fun(name: string): boolean
---@return boolean
local function can_close(tree, can_be_up)
  local fronts, backs, both = {}, {}, {}
  circuit.each_contact(tree, function(name, front)
    local own, other = front and fronts or backs, front and backs or fronts
    if can_be_up(name) and not own[name] then
      own[name] = true
      both[#both + 1] = other[name] and name or nil
    end
  end)
  if #both > MOST_TRIED then
    return true
  end
  for states = 0, (1 << #both) - 1 do
    for index, name in ipairs(both) do
      fronts[name] = states >> index - 1 & 1 == 1
    end
    if circuit.is_closed(tree, function(name)
      return fronts[name] or false
    end) then
      return true
    end
  end
  return false
end

--- Spreads "can be up" from the inputs and tracks until nothing more can pick. Only the user's relays are asked
--- about, so the library's are tried only when one of those waits for them.
---@param plant Plant
---@return table<integer, true> closable
local function find_closable(plant)
  local closable, live, waiting, work, tried = {}, {}, {}, {}, {}
  local queued = {} -- so that a relay is in the work only once at a time
  local function add_work(id)
    work[#work + 1], queued[id] = not queued[id] and id or nil, true
  end
  for id in definitions.each_id() do
    local kind, _, _, up = kernel.definition(id)
    live[id] = kind ~= "relay" or up or kernel.get(id)
    if kind == "relay" and places.is_users(plant, id) then
      add_work(id)
    end
  end
  local function can_be_up(name)
    return live[kernel.find(name)]
  end
  for _, id in ipairs(work) do
    native.renew_time()
    queued[id] = nil
    if not closable[id] and (kernel.coil(id) or can_close(definitions.circuit_of(id), can_be_up)) then
      closable[id], live[id] = true, true
      for _, reader in ipairs(waiting[id] or NONE) do
        add_work(reader)
      end
      waiting[id] = nil
    elseif not closable[id] and not tried[id] then
      tried[id] = true
      for _, contact in ipairs(kernel.contacts(id)) do
        if contact > 0 and not live[contact] then
          list.add(waiting, contact, id)
          if not tried[contact] then
            add_work(contact)
          end
        end
      end
    end
  end
  return closable
end

---@return table<integer, true> used
local function find_used()
  local used = {}
  for id in definitions.each_id() do
    native.renew_time()
    for _, contact in ipairs(kernel.contacts(id)) do
      used[math.abs(contact)] = used[math.abs(contact)] or math.abs(contact) ~= id
    end
  end
  return used
end

--- A forgotten module leaves the layout dead, and a mistyped joint leaves a switch leading nowhere.
---@param plant Plant
---@param warn fun(place: Place, message: string)
local function check_layout(plant, warn)
  local function warn_dead(things, kind, lacks)
    if things[1] then
      local others = things[2] and (", like %d more"):format(#things - 1) or ""
      warn(things[1].place, ('%s %s has no %s%s: wire it, or add a module such as plant:use "nx"'):format(
        kind, things[1].name, lacks, others))
    end
  end
  local signals, switches = devices.unworked(plant)
  warn_dead(signals, "signal", "aspects")
  warn_dead(switches, "switch", "machine or stand")
  for _, joint in ipairs(plant.track_layout.joints) do
    local piece = joint.ports[1].piece
    if piece.ports[3] and not joint.ports[2] and not piece.attributes.buffer then
      warn(piece.place, ("%s %s leads to nothing at joint %s, which is named only once"):format(
        piece.kind, piece.name, joint.name))
    end
  end
end

---@param plant Plant
---@return string[]
function check.warnings(plant)
  local warnings, count = {}, 0
  local function warn(place, message)
    count = count + 1
    warnings[#warnings + 1] = count <= MOST_WARNINGS and problem.format(place, "warning: " .. message) or nil
  end
  for _, warning in ipairs(plant:list "warning") do
    warn(warning.place, warning.message)
  end
  if not plant.imported then
    check_layout(plant, warn)
  end
  local used, closable = find_used(), find_closable(plant)
  for id in definitions.each_id() do
    native.renew_time()
    local kind = kernel.definition(id)
    if plant.layers[id] ~= "rule" and places.is_users(plant, id) then
      if not used[id] and not plant.outputs[id] then
        warn(places.place_of(plant, id), ("%s %s is unused: no circuit has a contact of it"):format(kind, kernel.name(id)))
      end
      if kind == "relay" and not closable[id] then
        warn(places.place_of(plant, id), ("the circuit of %s can never close"):format(kernel.name(id)))
      end
    end
  end
  warnings[#warnings + 1] = count > MOST_WARNINGS and ("... and %d more warnings"):format(count - MOST_WARNINGS) or nil
  return warnings
end

---@param plant Plant
---@return string
function check.counts(plant)
  local kinds, contacts = { relay = 0, input = 0, track = 0 }, 0
  for id in definitions.each_id() do
    if plant.layers[id] ~= "rule" then
      local kind = kernel.definition(id)
      kinds[kind], contacts = kinds[kind] + 1, contacts + #kernel.contacts(id)
    end
  end
  local switches = list.filter(plant:list "switch", function(switch)
    return not switch.alias
  end)
  return ("%s: %s"):format(plant.title, table.concat({
    list.count(kinds.relay, "relay"), list.count(contacts, "contact"), list.count(kinds.input, "input"),
    list.count(kinds.track, "track"), list.count(#plant:list "signal", "signal"), list.count(#switches, "switch"),
    list.count(#plant.rules, "rule"),
  }, ", "))
end

return check
