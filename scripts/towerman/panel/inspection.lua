-- What the panel shows of the thing that an author has picked: why it is as it is, and its circuit, live.
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local places = require "towerman.plant.places"
local problem = require "towerman.support.problem"
local suggest = require "towerman.support.suggest"
local units = require "towerman.support.units"
local why = require "towerman.plant.why"

local inspection = {}

local MOST_CONTACTS, MOST_READERS = 300, 40
local KIND_WORDS = { signal = "signal", switch = "switch", relay = "relay", track = "relay", input = "relay" }

---@param tree Circuit
---@param budget {left: integer}
---@return table
local function drawn(tree, budget)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    budget.left = budget.left - 1
    return { op = op, name = operand, closed = kernel.get(kernel.find(operand)) == (op == "front") }
  end
  local node = { op = op, members = {}, closed = op == "series" }
  for index = 1, #operand do
    local member = drawn(operand[index], budget)
    node.members[#node.members + 1] = budget.left >= 0 and member or nil
    node.closed = op == "series" and node.closed and member.closed or op == "parallel" and (node.closed or member.closed)
  end
  return node
end

---@param plant Plant
---@param id integer
---@return table
local function coil_of(plant, id)
  local kind, pick, drop = kernel.definition(id)
  local tree, due, budget = definitions.circuit_of(id), kernel.due(id), { left = MOST_CONTACTS }
  local notes = {}
  notes[#notes + 1] = pick > 0 and "pick " .. units.format_duration(pick) or nil
  notes[#notes + 1] = drop > 0 and "drop " .. units.format_duration(drop) or nil
  notes[#notes + 1] = due and units.format_duration(due - kernel.now()) .. " left" or nil
  local coil = { name = kernel.name(id), kind = kind, up = kernel.get(id), place = problem.where(places.place_of(plant, id)) }
  coil.circuit = tree ~= nil and drawn(tree, budget) or nil
  notes[#notes + 1] = budget.left < 0 and ("%d contacts not drawn"):format(-budget.left) or nil
  coil.note = table.concat(notes, ", ")
  return coil
end

--- The relays in some circuits, passing over those that only repeat one other.
---@param plant Plant
---@param trees Circuit[]
---@return table[]
local function coils_in(plant, trees)
  local ids = {}
  for _, tree in ipairs(trees) do
    circuit.each_contact(tree, function(name)
      local id = kernel.find(name)
      local own = definitions.circuit_of(id)
      ids[#ids + 1] = type(own) == "string" and kernel.find(own) or id
    end)
  end
  return list.map(list.unique(ids), function(id)
    return coil_of(plant, id)
  end)
end

local kinds = {}

---@param plant Plant
---@param name string
function kinds.signal(plant, name)
  local signal, whens = plant:object("signal", name), {}
  for _, aspect in ipairs(signal.aspects) do
    table.insert(whens, 1, aspect.when)
  end
  return ("Signal %s shows %s"):format(signal.name, plant:aspect(name)), why.signal(plant, signal), coils_in(plant, whens)
end

---@param plant Plant
---@param name string
function kinds.switch(plant, name)
  local switch = plant:object("switch", name)
  local calls = switch.calls or switch
  return ("Switch %s is %s and %s"):format(switch.name, plant:position(name), plant:get(switch.locked) and "locked" or "free"),
    why.switch(plant, switch), coils_in(plant, { switch.lock, calls.normal, calls.reverse })
end

---@type table<integer, string[]>
local readers_of = {}

---@param id integer
---@return string[]
local function readers(id)
  if not readers_of[id] then
    readers_of[id] = {}
    for reader in definitions.each_id() do
      local reads = reader ~= id and list.set(kernel.contacts(reader))
      if reads and (reads[id] or reads[-id]) and #readers_of[id] < MOST_READERS then
        list.add(readers_of, id, kernel.name(reader))
      end
    end
  end
  return readers_of[id]
end

---@param plant Plant
---@param name string
function kinds.relay(plant, name)
  local id = definitions.id(plant, name)
  local kind, up = kernel.definition(id), kernel.get(id)
  local state = kind == "track" and (up and "vacant" or "occupied") or up and "up" or "down"
  return ("%s %s is %s"):format(kind:gsub("^.", string.upper), kernel.name(id), state), why.circuit(plant, kernel.name(id)),
    { coil_of(plant, id) }, readers(id)
end

--- With the kind "any", a name that is typed in: a relay first, then a signal, then a switch, unless it
--- follows the word for its kind.
---@param plant Plant
---@param kind string
---@param name string
---@return table
function inspection.read(plant, kind, name)
  local word, rest = name:match "^(%a+)%s+(%S+)$"
  if not kinds[kind] and word and KIND_WORDS[word:lower()] then
    kind, name = KIND_WORDS[word:lower()], rest
  elseif not kinds[kind] then
    kind = kernel.find(name) and "relay" or plant:find("signal", name) and "signal" or plant:find("switch", name) and "switch"
  end
  if kind == "relay" and not kernel.find(name) or kind ~= "relay" and not (kind and plant:find(kind, name)) then
    local heading = kind and ("There is no %s %s%s"):format(kind, name, suggest(name, list.names(plant:list(kind))))
    return { kind = "none", name = name, heading = heading or definitions.unknown_name(plant, name), why = {}, coils = {} }
  end
  local placed = kind == "switch" and plant.track_layout:find("piece", name)
  name = kind == "relay" and kernel.name(kernel.find(name)) or (placed or plant:object(kind, name)).name
  local heading, lines, coils, read_by = kinds[kind](plant, name)
  local shown_as = kind == "relay" and kernel.definition(kernel.find(name)) == "track" and "track" or kind
  return { kind = shown_as, name = name, heading = heading, why = lines, coils = coils, readers = read_by }
end

return inspection
