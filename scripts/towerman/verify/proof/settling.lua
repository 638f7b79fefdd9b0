-- Ways to show that a plant always settles.
local Aig = require "towerman.verify.proof.aig"
local Model = require "towerman.verify.proof.model"
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local loops = require "towerman.verify.proof.loops"
local native = require "towerman.native"

local settling = {}

--- What each relay does at last, in a settling that never ends: it stays up, stays down, or moves for ever. Inputs and
--- tracks stay, and so does a relay with a delay, which can move only one way.
---@class Fates
---@field aig Aig
---@field up table<integer, integer> literals by id
---@field moving table<integer, integer>
---@field dead table<integer, integer> one at most
local Fates = {}
Fates.__index = Fates

---@param aig Aig
---@param may_move fun(id: integer): boolean
---@param may_die fun(id: integer): boolean
---@return Fates
function Fates.new(aig, may_move, may_die)
  local victims
  return setmetatable({
    aig = aig,
    up = list.on_demand(function(id)
      return aig:input("up:" .. kernel.name(id))
    end),
    moving = list.on_demand(function(id)
      return loops.is_quick(id) and may_move(id) and aig:input("moving:" .. kernel.name(id)) or Aig.FALSE
    end),
    dead = list.on_demand(function(id)
      victims = victims or may_die(id) and aig:one_of(kernel.count(), function(bit)
        return aig:input("victim:" .. bit)
      end, Aig.TRUE)
      return may_die(id) and victims() or Aig.FALSE
    end),
  }, Fates)
end

--- Whether a circuit may be closed (or open), with a relay's own contacts as they are when it is `up`.
---@param closed boolean
---@param tree Circuit
---@param own integer
---@param up boolean
---@return integer literal
function Fates:may_be(closed, tree, own, up)
  local aig, op, operand = self.aig, circuit.parts(tree)
  if op == "front" or op == "back" then
    local id, needs_up = kernel.find(operand), closed == (op == "front")
    return id == own and (up == needs_up and Aig.TRUE or Aig.FALSE)
      or aig:either(self.up[id] ~ (needs_up and 0 or 1), self.moving[id])
  end
  local members = {}
  for index = 1, #operand do
    members[index] = self:may_be(closed, operand[index], own, up)
  end
  return closed == (op == "series") and aig:all(members) or aig:any(members)
end

--- A relay that moves for ever must be able to pick when down and to drop when up. One that stays must be able to.
---@param id integer
---@return integer literal
function Fates:is_possible(id)
  local aig, tree, _, pick, drop = self.aig, definitions.circuit_of(id), kernel.definition(id)
  if tree == nil then
    return Aig.TRUE
  end
  local stays_up = drop > 0 and Aig.TRUE or self:may_be(true, tree, id, true)
  local stays_down = pick > 0 and Aig.TRUE or aig:either(self.dead[id], self:may_be(false, tree, id, false))
  local moves = self.moving[id] ~= Aig.FALSE and aig:both(self:may_be(true, tree, id, false), self:may_be(false, tree, id, true))
  return aig:choose(self.moving[id], moves or Aig.FALSE, aig:choose(self.up[id], stays_up, stays_down))
end

--- The quickest way takes each loop of relays by itself. Of the loops that move for ever one comes first, and all that is
--- before that one stays.
---@param may_die fun(id: integer): boolean
---@return Aig
---@return {literal: integer}[] outputs one for each loop, true for fates that its circuits do not rule out
function settling.by_loops(may_die)
  local aig, found, rank = Aig.new(), loops.find()
  return aig, list.map(found, function(loop)
    native.renew_time()
    local fates = Fates.new(aig, function(id)
      return rank[id] >= rank[loop[1]]
    end, may_die)
    local near = list.extend({}, loop)
    for _, id in ipairs(loop) do
      list.extend(near, list.map(kernel.contacts(id), math.abs))
    end
    return { literal = aig:both(aig:all(list.map(list.unique(near), function(id)
      return fates:is_possible(id)
    end)), aig:any(list.map(loop, function(id)
      return fates.moving[id]
    end))) }
  end)
end

--- Some relays that come to rest if those at their edge do.
---@class Quiet
---@field relays string[]
---@field edge string[]

--- Some relays with those that they read, out to a distance. Selection is not taken in.
---@param plant Plant
---@param names string[]
---@param distance integer
---@return Quiet group yet to be proved
function settling.around(plant, names, distance)
  local ids, depth, edge, is_selection = list.map(names, kernel.find), {}, {}, Model.freedom(plant, true)
  for _, id in ipairs(ids) do
    depth[id] = 0
  end
  for _, id in ipairs(ids) do
    for _, read in ipairs(list.map(kernel.contacts(id), math.abs)) do
      if not depth[read] then
        depth[read] = depth[id] + 1
        table.insert((depth[read] > distance or is_selection(read)) and edge or ids, read)
      end
    end
  end
  return { relays = list.map(ids, kernel.name), edge = list.map(edge, kernel.name) }
end

--- The same for the whole plant at once. Neither way looks at history, so both cover every order of relays.
---@param quiet Quiet[]
---@param may_die fun(id: integer): boolean
---@return Aig
---@return integer literal true for fates that the circuits do not rule out
---@return table<integer, integer> moving literals by id
function settling.by_structure(quiet, may_die)
  local aig, possible, moving = Aig.new(), {}, {}
  local fates = Fates.new(aig, function()
    return true
  end, may_die)
  local function any_moving(names)
    return aig:any(list.map(names, function(name)
      return fates.moving[kernel.find(name)]
    end))
  end
  for _, group in ipairs(quiet) do
    possible[#possible + 1] = aig:either(any_moving(group.edge), any_moving(group.relays) ~ 1)
  end
  for id in definitions.each_id() do
    possible[#possible + 1], moving[#moving + 1] = fates:is_possible(id), fates.moving[id]
  end
  return aig, aig:both(aig:all(possible), aig:any(moving)), fates.moving
end

--- True in a round when a relay that is cut loose has just changed.
---@param model Model
---@return integer literal
local function disturbance(model)
  local aig, changes = model.aig, {}
  for id in definitions.each_id() do
    if model.values[id] and model.is_free(id) then
      local last = aig:latch(nil)
      aig:drive(last, model.values[id])
      changes[#changes + 1] = aig:differ(last, model.values[id])
    end
  end
  return aig:any(changes)
end

--- A limit on a settling's length is far easier to prove than that it never repeats itself, but a long one is no race.
---@param model Model
---@param rounds integer
---@return integer literal true when a settling has gone on for so many rounds, undisturbed
function settling.by_counting(model, rounds)
  local aig = model.aig
  local goes_on = aig:both(model.stable ~ 1, disturbance(model) ~ 1)
  local so_long = goes_on
  for _ = 2, rounds do
    local before = aig:latch(nil)
    aig:drive(before, so_long)
    so_long = aig:both(before, goes_on)
  end
  return so_long
end

--- The exact way: a settling never ends if and only if it comes back to a state that it has been in.
---@param model Model
---@return integer literal true on such a return
function settling.by_search(model)
  local aig = model.aig
  local noted = aig:latch "race:noted"
  local noting, same = aig:both(aig:input "race:note", noted ~ 1), {}
  aig:drive(noted, aig:both(aig:either(noted, noting), model.stable ~ 1))
  for index, relay in ipairs(model.relays) do
    local copy = aig:latch(nil)
    aig:drive(copy, aig:choose(noting, relay.value, copy))
    same[index] = aig:differ(copy, relay.value) ~ 1
  end
  -- Relays that are cut loose must stand still meanwhile, and the rest must not.
  local disturbed = aig:latch(nil)
  local is_disturbed = aig:both(noted, aig:either(disturbed, disturbance(model)))
  aig:drive(disturbed, is_disturbed)
  return aig:all { noted, model.stable ~ 1, aig:all(same), is_disturbed ~ 1 }
end

return settling
