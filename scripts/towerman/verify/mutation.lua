-- Bridging the contacts of the vital circuits, one at a time, as a careless maintainer's jumper would.
local Model = require "towerman.verify.proof.model"
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local places = require "towerman.plant.places"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"
local wiring = require "towerman.plant.wiring"

local mutation = {}

local RULE = { layer = "rule" }

---@class Contact
---@field id integer the relay whose circuit it is in
---@field index integer counted from the left

---@param contact Contact
---@return CircuitNode
local function bridged(contact)
  local index = 0
  return circuit.substitute(definitions.circuit_of(contact.id), function()
    index = index + 1
    return index == contact.index or nil
  end)
end

--- Closed just when the bridge feeds a coil that would otherwise be dead.
---@param contact Contact
---@return CircuitNode
local function difference(contact)
  return bridged(contact) * ~circuit.contact(definitions.circuit_of(contact.id))
end

---@param plant Plant
---@param files? string[] only for relays made in a file whose name has one of these texts
---@return Contact[]
function mutation.contacts(plant, files)
  local contacts = {}
  local function is_chosen(id)
    return not (files and files[1]) or list.filter(files, function(text)
      return problem.where(places.place_of(plant, id)):find(text, 1, true)
    end)[1]
  end
  for id in definitions.each_id() do
    for index = 1, plant.layers[id] == "vital" and is_chosen(id) and #kernel.contacts(id) or 0 do
      contacts[#contacts + 1] = { id = id, index = index }
    end
  end
  return contacts
end

--- Before the start: wires an open jumper across each contact.
---@param plant Plant
---@param contacts Contact[]
function mutation.add_jumpers(plant, contacts)
  local where, jumpers, ids = places.pack(plant, plant.place), {}, {}
  for number, contact in ipairs(contacts) do
    ids[#ids + 1] = not jumpers[contact.id] and contact.id or nil
    jumpers[contact.id] = jumpers[contact.id] or {}
    jumpers[contact.id][contact.index] = kernel.name(wiring.define(plant, "input", "jumper." .. number, nil, RULE, where))
  end
  for _, id in ipairs(ids) do
    local index = 0
    kernel.wire(id, circuit.substitute(definitions.circuit_of(id), function(name, front)
      index = index + 1
      return jumpers[id][index] and (front and circuit.front or circuit.back)(name) + jumpers[id][index]
    end))
  end
end

---@param plant Plant
---@param numbers integer[] of contacts that have jumpers
function mutation.bridge(plant, numbers)
  plant:together(function()
    for _, number in ipairs(numbers) do
      plant:set("jumper." .. number, true)
    end
  end)
  running.raise_failure(plant)
end

local telltales, lasted = {}, {}

--- Before the start: gives each contact a relay that is up while bridging it would change its coil. A scenario that leaves
--- that down runs the same with the bridge, and need not be tried.
---@param plant Plant
---@param contacts Contact[]
function mutation.add_telltales(plant, contacts)
  local where, number_of = places.pack(plant, plant.place), {}
  for number, contact in ipairs(contacts) do
    telltales[number] = wiring.define(plant, "relay", "telltale." .. number, difference(contact), RULE, where)
    number_of[telltales[number]] = number
    native.renew_time()
  end
  list.add(plant, "starters", function()
    for number, id in ipairs(telltales) do
      kernel.watch(id)
      if kernel.get(id) then
        lasted[number] = false
      end
    end
  end)
  list.add(plant, "observers", function(id, up, returned)
    local number = number_of[id]
    if number then
      lasted[number] = lasted[number] or up and not returned
    end
  end)
end

--- Only in rounds is a telltale sure to see every state that the coil sees.
---@param plant Plant
---@return Trial but for its scenario
function mutation.read_telltales(plant)
  local lasting, others = {}, {}
  for number = 1, #telltales do
    if lasted[number] ~= nil or plant.order ~= "together" then
      table.insert(lasted[number] and lasting or others, ("<I4"):pack(number))
    end
  end
  return { lasting = table.concat(lasting), others = table.concat(others), cost = kernel.moves() }
end

--- An output for each contact, which stays false if it is redundant.
---@param plant Plant
---@param contacts Contact[]
---@return string aiger
function mutation.ask_redundant(plant, contacts)
  local model = Model.new(plant, { cut = true })
  local outputs = list.map(contacts, function(contact)
    return { literal = model:now(difference(contact)) }
  end)
  model:finish()
  return (model.aig:write_question(outputs))
end

--- Each with its place, and its circuit with the contact in square brackets.
---@param plant Plant
---@param contacts Contact[]
---@return string[] lines
---@return string title
function mutation.describe(plant, contacts)
  return list.map(contacts, function(contact)
    local index, own = 0, nil
    local text = circuit.text(definitions.circuit_of(contact.id)):gsub("~?[%w_.]+", function(word)
      index = index + ((word == "true" or word == "false") and 0 or 1)
      if index == contact.index and not own then
        own = word
        return "[" .. word .. "]"
      end
    end)
    return ("%s: no scenario notices %s bridged in %s = %s"):format(problem.where(places.place_of(plant, contact.id)), own,
      kernel.name(contact.id), text)
  end), plant.title
end

return mutation
