-- One step from any settled state to the next, for a proof by induction.
--
-- It does not follow the rounds. It says only that a relay which moves needs a reason: with each contact taken as it
-- stands at any moment, its circuit must be able to move it. And the plant ends settled. Every real settling is such a
-- step, in any order of relays, so what holds of all steps holds of the plant.
local Aig = require "towerman.verify.proof.aig"
local Model = require "towerman.verify.proof.model"
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"

--- One input, track or relay, as literals.
---@class Member
---@field id integer
---@field before integer
---@field now integer
---@field acted integer how it stands once the world has acted
---@field ever_up integer at some moment of the settling
---@field ever_down integer
---@field coil_before? integer of an input or a track
---@field coil_now? integer
---@field runs_out? integer the world's choice
---@field expires? integer
---@field dead_before? integer
---@field dead_now? integer

--- Where a premise leads. Reasons run along a "chain" of relays that are up for any distance. An "aspect" leads into a
--- signal's own chain, but not on into the next signal's. What lies "aside" is needed only close by.
---@alias Lead "chain"|"aspect"|"aside"

--- Something that is true of every step. A question takes in only those that are near it.
---@class Premise
---@field holds integer
---@field reads integer what it requires, and so makes further premises matter
---@field leads Lead
---@field needs? integer it is of no use unless a guess, or the question itself, speaks of this literal
---@field guess? Guess if it is one

---@class Step: View
---@field members table<integer, Member>
---@field order Member[]
---@field at_start table<integer, boolean> by node: the inputs that are true in the plant as loaded
---@field premises table<integer, Premise[]> by the literal that makes them matter
---@field settled integer[] those that speak only of the state before
---@field calls_aspect table<integer, true> by id
---@field is_lamp table<integer, true>
---@field single_faults boolean
---@field turns? table<integer, integer[]> for a closer look: when each relay first picks (by id) or drops (by -id), in bits
---@field acts fun(): integer gives a new act that the world may choose, one at most
---@field no_act integer
---@field victims fun(): integer
---@field had_fault integer
---@field has_fault integer
local Step = { LAST_RESORT = -1 } -- which no question needs until it takes in everything
Step.__index = Step

---@param name string
---@param at_start? boolean
---@return integer literal
function Step:variable(name, at_start)
  local literal = self.aig:input(name)
  self.at_start[literal >> 1] = at_start or nil
  return literal
end

---@param id integer
---@param member Member
function Step:add_toggle(id, member)
  local aig, name, _, pick, drop = self.aig, kernel.name(id), kernel.definition(id)
  member.coil_before = pick + drop > 0 and self:variable("coil:" .. name, kernel.coil(id)) or member.before
  member.coil_now = aig:differ(member.coil_before, self.acts())
  local differs = aig:differ(member.coil_now, member.before)
  member.expires = pick + drop > 0 and aig:all { differs, self.no_act, aig:input("expire:" .. name) } or Aig.FALSE
  local is_quick = aig:choose(member.coil_now, pick == 0 and Aig.TRUE or Aig.FALSE, drop == 0 and Aig.TRUE or Aig.FALSE)
  member.now = aig:choose(aig:either(is_quick, member.expires), member.coil_now, member.before)
  member.acted, member.ever_up, member.ever_down = member.now, member.now, member.now ~ 1
end

---@param id integer
---@return Member
function Step:member(id)
  local member = self.members[id]
  if member then
    return member
  end
  local aig, name, kind, pick, drop = self.aig, kernel.name(id), kernel.definition(id)
  member = { id = id, before = self:variable("before:" .. name, kernel.get(id)) }
  self.members[id] = member
  if kind ~= "relay" then
    self:add_toggle(id, member)
  elseif self.is_free(id) then
    member.now, member.ever_up, member.ever_down = aig:input("now:" .. name), Aig.TRUE, Aig.TRUE
    return member
  else
    local victim = Model.mortality(self.plant, self.single_faults)(id) and self.victims() or Aig.FALSE
    member.dead_before, member.dead_now = aig:both(victim, self.had_fault), aig:both(victim, self.has_fault)
    member.runs_out = pick + drop > 0 and aig:input("expire:" .. name) or nil
    member.expires = aig:both(self.no_act, member.runs_out or Aig.FALSE)
    member.acted = aig:both(aig:differ(member.before, member.expires), member.dead_now ~ 1)
    member.now = aig:input("now:" .. name)
    -- A slow relay can move only its quick way.
    member.ever_up = pick > 0 and member.acted or drop > 0 and member.now or aig:input("ever up:" .. name)
    member.ever_down = drop > 0 and member.acted ~ 1 or pick > 0 and member.now ~ 1 or aig:input("ever down:" .. name)
  end
  self.order[#self.order + 1] = member
  return member
end

---@param tree Circuit
---@param contact fun(member: Member, front: boolean): integer
---@param closed? boolean false asks whether it is open, and swaps series with parallel
---@return integer
function Step:evaluate(tree, contact, closed)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    return contact(self:member(kernel.find(operand)), (op == "front") == (closed ~= false))
  end
  local parts = {}
  for index = 1, #operand do
    parts[index] = self:evaluate(operand[index], contact, closed)
  end
  return (op == "series") == (closed ~= false) and self.aig:all(parts) or self.aig:any(parts)
end

---@param member Member
---@param up boolean
---@return integer
local function is_now(member, up)
  return member.now ~ (up and 0 or 1)
end

---@param member Member
---@param up boolean
---@return integer
local function was_before(member, up)
  return member.before ~ (up and 0 or 1)
end

function Step:now(tree)
  return self:evaluate(tree, is_now)
end

function Step:before(tree)
  return self:evaluate(tree, was_before)
end

--- Whether a circuit can be closed, or open, at some moment of the settling.
---@param tree Circuit
---@param closed boolean
---@return integer
function Step:may_be(tree, closed)
  return self:evaluate(tree, function(member, up)
    return up and member.ever_up or member.ever_down
  end, closed)
end

--- Whether one relay first gets to a state before another does.
---@param first Member
---@param first_up boolean
---@param second Member
---@param second_up boolean
---@return integer
function Step:comes_before(first, first_up, second, second_up)
  local aig, earlier = self.aig, Aig.FALSE
  local a, b = self.turns[first.id * (first_up and 1 or -1)], self.turns[second.id * (second_up and 1 or -1)]
  for bit = 1, #a do
    earlier = aig:choose(aig:differ(a[bit], b[bit]), b[bit], earlier)
  end
  return earlier
end

--- Whether a relay's circuit can move it: it is down until that closes, and up until it opens.
--- If moves take turns, two cannot each be the other's reason.
---@param own Member
---@param tree Circuit
---@param up boolean
---@return integer
function Step:can_move(own, tree, up)
  return self:evaluate(tree, function(member, wanted)
    if member == own then
      return wanted == up and Aig.FALSE or Aig.TRUE
    end
    local ever = wanted and member.ever_up or member.ever_down
    if not (self.turns and member.acted) then
      return ever
    end
    local aig, _, pick, drop = self.aig, kernel.definition(member.id)
    -- A relay that is slow to come back to a state is in it only until it first moves.
    local in_time = member.runs_out and (wanted and pick or drop) > 0
      and aig:either(is_now(member, wanted), self:comes_before(member, not wanted, own, up) ~ 1)
      or aig:either(member.acted ~ (wanted and 0 or 1), self:comes_before(member, wanted, own, up))
    return aig:both(ever, in_time)
  end, up)
end

function Step:sometime(tree)
  return self.aig:either(self:before(tree), self:may_be(tree, true))
end

function Step:occupied(track)
  local member = self:member(kernel.find(track))
  return self.aig:both(member.now, member.coil_now) ~ 1, self.aig:both(member.before, member.coil_before) ~ 1
end

function Step:expired(witness)
  local member = self:member(witness.id)
  return self.aig:both(member.expires, was_before(member, not witness.picks))
end

function Step:timing(witness)
  local member = self:member(witness.id)
  local coil = member.coil_now or self.aig:both(self:now(definitions.circuit_of(witness.id)), member.dead_now ~ 1)
  return self.aig:both(self.aig:differ(coil, member.now), is_now(member, not witness.picks))
end

function Step:memory(initially)
  return { old = self:variable("memory", initially) }
end

---@param condition integer the literal of a variable
---@param consequence integer
---@param leads Lead
---@param needs? integer
---@return integer holds
function Step:implies(condition, consequence, leads, needs)
  local holds = self.aig:either(condition ~ 1, consequence)
  if holds ~= Aig.TRUE then
    list.add(self.premises, condition, { holds = holds, reads = consequence, leads = leads, needs = needs })
  end
  return holds
end

function Step:abbreviate(literal)
  local short = self.aig:input "abbreviation"
  self:implies(short, literal, "chain", Step.LAST_RESORT)
  self:implies(short ~ 1, literal ~ 1, "chain", Step.LAST_RESORT)
  return short
end

--- A settled relay agrees with its coil, unless it is timing.
---@param id integer
---@param value integer
---@param coil integer
---@param leads Lead[] if it is up, and if it is down
---@return integer holds
function Step:at_rest(id, value, coil, leads)
  local _, pick, drop = kernel.definition(id)
  return self.aig:both(drop == 0 and self:implies(value, coil, leads[1]) or Aig.TRUE,
    pick == 0 and self:implies(value ~ 1, coil ~ 1, leads[2]) or Aig.TRUE)
end

---@param member Member
function Step:constrain(member)
  local aig, id, tree, _, pick, drop = self.aig, member.id, definitions.circuit_of(member.id), kernel.definition(member.id)
  if tree == nil then
    list.add(self, "settled", self:at_rest(id, member.before, member.coil_before, { "chain", "chain" }))
    return
  end
  local coil_before, is_stick = aig:both(self:before(tree), member.dead_before ~ 1), list.set(kernel.contacts(id))[id]
  local aside = self.plant.layers[id] == "field" and not self.is_lamp[id] and "chain" or "aside"
  local leads = { is_stick and aside or self.calls_aspect[id] and "aspect" or "chain", aside }
  list.add(self, "settled", self:at_rest(id, member.before, coil_before, leads))
  self:at_rest(id, member.now, aig:both(self:now(tree), member.dead_now ~ 1), leads)
  if drop > 0 then
    self:implies(member.before, member.dead_before ~ 1, "chain")
  end
  if member.runs_out then
    self:implies(member.runs_out, aig:differ(coil_before, member.before), aside)
  end
  local rises = pick == 0 and aig:both(member.dead_now ~ 1, self:can_move(member, tree, true)) or Aig.FALSE
  local falls = drop == 0 and self:can_move(member, tree, false) or Aig.FALSE
  local is_quick = pick + drop == 0
  local is_motor = is_quick and self.plant.layers[id] == "field"
  for side, up in ipairs { true, false } do
    local now, ever = is_now(member, up), up and member.ever_up or member.ever_down
    local reason = aig:either(member.acted ~ (up and 0 or 1), up and rises or falls)
    if is_quick then
      -- Where a relay is not a stick, its being settled already says all that this could.
      self:implies(now, ever, "chain", was_before(member, not up))
    end
    -- That a stick cannot move says nothing, unless it is known how it stood.
    local needs = is_stick and not is_motor and was_before(member, not up) or nil
    self:implies(is_quick and ever or now, reason, is_stick and "chain" or leads[side], needs)
  end
end

--- Takes in every relay that has been read so far, and all that those depend on.
---@return integer settled true if the state before is a settled one
function Step:finish()
  for index, member in ipairs(self.order) do
    self:constrain(member)
    if index % 1000 == 0 then
      native.renew_time()
    end
  end
  return self.aig:all(self.settled)
end

---@param plant Plant
---@param how {cut: boolean?, single_faults: boolean?, closely: boolean?}
---@return Step
function Step.new(plant, how)
  local aig = Aig.new()
  local step = setmetatable({ plant = plant, aig = aig, members = {}, order = {}, at_start = {} }, Step)
  step.premises, step.settled, step.single_faults = {}, {}, how.single_faults
  step.calls_aspect, step.is_lamp = {}, {}
  step.turns = how.closely and list.on_demand(function()
    local bits = {}
    while 1 << #bits <= kernel.count() do
      bits[#bits + 1] = aig:input "turn"
    end
    return bits
  end) or nil
  for _, signal in ipairs(plant:list "signal") do
    circuit.each_contact(signal.proceed, function(name)
      step.is_lamp[kernel.find(name)] = true
    end)
    for _, aspect in ipairs(signal.aspects) do
      step.is_lamp[aspect.lamp and kernel.find(aspect.lamp) or false] = true
      circuit.each_contact(aspect.when, function(name)
        step.calls_aspect[kernel.find(name)] = true
      end)
    end
  end
  step.is_free, step.no_act = Model.freedom(plant, how.cut), aig:input "no act"
  step.acts = aig:one_of(kernel.count() + 1, function(name)
    return aig:input("act:" .. name)
  end, step.no_act ~ 1)
  step.victims = aig:one_of(kernel.count(), function(name)
    return aig:input("victim:" .. name)
  end, Aig.TRUE)
  step.had_fault = how.single_faults and step:variable "fault" or Aig.FALSE
  step.has_fault = how.single_faults and aig:either(step.had_fault, step.acts()) or Aig.FALSE
  return step
end

return Step
