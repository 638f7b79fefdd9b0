-- Two ways to show that a plant always settles.
local Aig = require "towerman.verify.proof.aig"
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"

local settling = {}

--- The quick way, which looks at no history and so covers every order of relays.
---
--- In a settling that never ends, each relay at last stays up, stays down, or moves for ever. Inputs and tracks stay,
--- and so does a relay with a delay, which can move only one way. One that moves for ever must be able to pick when
--- down and to drop when up; one that stays must be able to. If no such choice has a relay that moves, all is well.
---@param quiet table<string, true> relays that are known to come to rest
---@return Aig
---@return integer literal true for a choice that the circuits do not rule out
---@return table<integer, integer> moving literals by id
function settling.by_structure(quiet)
  local aig, may_be_up, may_be_down, moving = Aig.new(), {}, {}, {}
  for id in definitions.each_id() do
    local kind, pick, drop = kernel.definition(id)
    local up = aig:input("up:" .. kernel.name(id))
    local is_quick = kind == "relay" and pick + drop == 0 and not quiet[kernel.name(id)]
    moving[id] = is_quick and aig:input("moving:" .. kernel.name(id)) or Aig.FALSE
    may_be_up[id], may_be_down[id] = aig:either(up, moving[id]), aig:either(up ~ 1, moving[id])
  end

  --- Whether a circuit may be closed (or open), with the relay's own contacts as they are when it is `up`.
  local function may_be(closed, tree, own, up)
    local op, operand = circuit.parts(tree)
    if op == "front" or op == "back" then
      local id, needs_up = kernel.find(operand), closed == (op == "front")
      return id == own and (up == needs_up and Aig.TRUE or Aig.FALSE) or (needs_up and may_be_up or may_be_down)[id]
    end
    local members = {}
    for index = 1, #operand do
      members[index] = may_be(closed, operand[index], own, up)
    end
    return closed == (op == "series") and aig:all(members) or aig:any(members)
  end

  local consistent, some_moving = {}, {}
  for id in definitions.each_id() do
    local tree, _, pick, drop = definitions.circuit_of(id), kernel.definition(id)
    if tree ~= nil then
      local stays_up = drop > 0 and Aig.TRUE or may_be(true, tree, id, true)
      local stays_down = pick > 0 and Aig.TRUE or may_be(false, tree, id, false)
      local moves = aig:both(may_be(true, tree, id, false), may_be(false, tree, id, true))
      consistent[#consistent + 1] = aig:choose(moving[id], moves, aig:choose(may_be_up[id], stays_up, stays_down))
      some_moving[#some_moving + 1] = moving[id]
    end
  end
  return aig, aig:both(aig:all(consistent), aig:any(some_moving)), moving
end

--- The exact way: a settling never ends if and only if it comes back to a state that it has been in.
---@param model Model
---@return integer literal true on such a return
function settling.by_search(model)
  local aig = model.aig
  local noted = aig:latch "race:noted"
  local noting, same = aig:both(aig:input "race:note", noted ~ 1), {}
  aig:drive(noted, aig:both(aig:either(noted, noting), model.settled ~ 1))
  for index, relay in ipairs(model.relays) do
    local copy = aig:latch(nil)
    aig:drive(copy, aig:choose(noting, relay.value, copy))
    same[index] = aig:differ(copy, relay.value) ~ 1
  end
  return aig:all { noted, model.settled ~ 1, aig:all(same) }
end

return settling
