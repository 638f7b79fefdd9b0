-- The loops of relays that could keep each other moving.
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"

local loops = {}

---@param id integer
---@return boolean
function loops.is_quick(id)
  local kind, pick, drop = kernel.definition(id)
  return kind == "relay" and pick + drop == 0
end

--- Some relays without whose moving this one comes to rest. For a stick they are those that can drop it: while they stay, it
--- either never drops or never picks.
---@param id integer
---@return integer[]
local function movers_of(id)
  local contacts, movers = list.set(kernel.contacts(id)), {}
  local tree = definitions.circuit_of(id)
  if contacts[id] and not contacts[-id] then
    tree = circuit.substitute(tree, function(name)
      return kernel.find(name) == id or nil
    end)
  end
  circuit.each_contact(tree, function(name)
    movers[#movers + 1] = loops.is_quick(kernel.find(name)) and kernel.find(name) or nil
  end)
  return movers
end

--- Tarjan's strongly connected components, without recursion, since a chain of relays can be very long.
---@return integer[][] found the loops, as ids
---@return table<integer, integer> rank of each quick relay: none is moved by one of a higher rank
function loops.find()
  local movers, found, rank, low, waiting, count = list.on_demand(movers_of), {}, {}, {}, {}, 0
  local function enter(path, id)
    waiting[#waiting + 1] = id
    low[id], path[#path + 1] = #waiting, { id = id, place = #waiting, next = 1 }
  end
  for first in definitions.each_id() do
    local path = {}
    if loops.is_quick(first) and not low[first] then
      enter(path, first)
    end
    while path[1] do
      local step = path[#path]
      local id, mover = step.id, movers[step.id][step.next]
      if mover and not low[mover] then
        enter(path, mover)
      elseif mover then
        low[id], step.next = not rank[mover] and math.min(low[id], low[mover]) or low[id], step.next + 1
      elseif low[table.remove(path).id] == step.place then
        local members = {}
        count = count + 1
        for place = step.place, #waiting do
          members[#members + 1], rank[waiting[place]], waiting[place] = waiting[place], count, nil
        end
        found[#found + 1] = (members[2] or list.set(movers[id])[id]) and members or nil
      end
    end
  end
  return found, rank
end

return loops
