-- A proof by induction over settled states, as a series of questions for a SAT solver. It finds the guesses that keep
-- one another true in every step, and the rules that follow from them.
--
-- Locking is local, so each question is about one place. It leaves distant relays free, and takes in more of them only
-- when the answer is that something can go wrong.
local Step = require "towerman.verify.proof.step"
local guess = require "towerman.verify.proof.lemmas"
local list = require "towerman.support.list"
local native = require "towerman.native"

--- A guess, or a rule at one place.
---@alias Obligation Guess|{new: integer, rule: string}

--- Some obligations that are asked about together.
---@class Question
---@field obligations Obligation[]
---@field reach integer an index of REACHES
---@field leans_on? Guess[]

---@class Induction
---@field aig Aig
---@field premises table<integer, Premise[]>
---@field open Question[] to be asked
---@field asked Question[][] the batches that await an answer
---@field any_dropped? boolean since the settled questions were last looked over
---@field settled Question[] answered well, so long as the guesses that they lean on stand
---@field holds table<string, boolean> by rule, so far
---@field total integer obligations
local Induction = {}
Induction.__index = Induction

local REACHES = { 2, 8, math.maxinteger }
local PAST_ASPECT = 1
local PARTS = 8 -- into which a question with a bad answer is split
local BATCH = 40000 -- premises in one file
local NONE = {}
local TOGETHER, PATCH = 64, 12 -- obligations in a question, and pieces in a neighbourhood

---@param obligations Obligation[]
---@param size integer
---@param reach integer
function Induction:add(obligations, size, reach)
  for first = 1, #obligations, size do
    local part = table.move(obligations, first, math.min(#obligations, first + size - 1), 1, {})
    list.add(self, "open", { obligations = part, reach = reach })
  end
end

--- Puts neighbours next to each other, since they need the same premises.
---@param layout Layout
---@param obligations Obligation[]
---@return Obligation[]
local function by_place(layout, obligations)
  local at, sorted, seen = {}, {}, {}
  for _, obligation in ipairs(obligations) do
    list.add(at, obligation.place or layout, obligation)
  end
  local starts = list.extend({}, layout.pieces)
  while starts[1] do
    local patch, index = { table.remove(starts, 1) }, 1
    while patch[index] and index <= PATCH do
      local piece = patch[index]
      for _, port in ipairs(seen[piece] and NONE or piece.ports) do
        patch[#patch + 1] = port.facing and not seen[port.facing.piece] and port.facing.piece or nil
      end
      list.extend(sorted, not seen[piece] and at[piece] or NONE)
      seen[piece], index = true, index + 1
    end
    -- The next patch begins at the edge of this one.
    table.move(starts, 1, #starts, #patch - index + 2)
    table.move(patch, index, #patch, 1, starts)
  end
  return list.extend(sorted, at[layout] or NONE)
end

---@param plant Plant
---@param how {cut: boolean?, single_faults: boolean?, closely: boolean?}
---@param build fun(view: View): {name: string, breaches: integer[]}[], Claims?
---@return Induction
function Induction.new(plant, how, build)
  local step = Step.new(plant, how)
  local rules, claims = build(step)
  local guesses = guess(step, claims)
  local settled = step:finish()
  local self = setmetatable({ aig = step.aig, premises = step.premises, open = {}, settled = {}, holds = {} }, Induction)
  self.asked = {}
  self.aig:simulate({ step.at_start }, function(value)
    for _, one in ipairs(guesses) do
      one.dropped = value(one.old)
    end
    -- A relay that was put by hand at the start may disagree with its coil, and no step begins there.
    rules = value(settled) and rules or {}
  end)
  local obligations = rules[1] and guesses or {}
  for _, rule in ipairs(rules) do
    self.holds[rule.name] = true
    list.extend(obligations, list.map(rule.breaches, function(literal)
      return { new = literal, rule = rule.name, place = claims and claims.place_of[literal] }
    end))
  end
  self.total = #obligations
  self:add(by_place(plant.track_layout, obligations), TOGETHER, 1)
  return self
end

--- The premises that bear on a literal's being true, out to a distance. A guess counts as near wherever it is met.
---@param literal integer
---@param reach integer
---@return integer[] premises
---@return Guess[] guesses among them
function Induction:premises_for(literal, reach)
  local left, right, premises = self.aig.left, self.aig.right, self.premises
  local found, guesses, seen, spoken_of, waiting, tiers, distance, last = {}, {}, {}, {}, {}, { [0] = { literal } }, 0, 0
  local take
  local function speak_of(wanted)
    if not spoken_of[wanted] then
      spoken_of[wanted] = true
      local node, flip = wanted >> 1, wanted & 1
      if left[node] then
        speak_of(left[node] ~ flip)
        return speak_of(right[node] ~ flip)
      end
      for _, premise in ipairs(waiting[wanted] or NONE) do
        take(premise)
      end
    end
  end
  function take(premise)
    local further = premise.leads == "chain" and distance <= PAST_ASPECT and distance
      or premise.leads == "aside" and math.max(distance, PAST_ASPECT) + 1 or distance + 1
    found[#found + 1] = premise.holds
    if further <= reach then
      list.add(tiers, further, premise.reads)
      last = math.max(last, further)
    end
    if premise.guess then
      guesses[#guesses + 1] = premise.guess
      speak_of(premise.reads)
    end
  end
  speak_of(literal)
  while distance <= last do
    local stack = tiers[distance] or NONE
    while stack[1] do
      local wanted = stack[#stack]
      stack[#stack] = nil
      if not seen[wanted] then
        seen[wanted] = true
        local node, flip = wanted >> 1, wanted & 1
        if left[node] then
          stack[#stack + 1], stack[#stack + 2] = left[node] ~ flip, right[node] ~ flip
        end
        for _, premise in ipairs(premises[wanted] or NONE) do
          if premise.needs and not spoken_of[premise.needs] and reach < math.maxinteger then
            list.add(waiting, premise.needs, premise)
          elseif not (premise.guess and premise.guess.dropped) then
            take(premise)
          end
        end
      end
    end
    distance = distance + 1
  end
  return found, guesses
end

---@param obligation Obligation
---@return boolean
function Induction:is_wanted(obligation)
  return not obligation.dropped and self.holds[obligation.rule] ~= false
end

--- Takes some open questions, as AIGER. An output that can be true is a bad answer.
---@return string? aiger none while no question is open
function Induction:ask()
  local aig, outputs, batch, size = self.aig, {}, {}, 0
  while self.open[1] and size < BATCH do
    local question = table.remove(self.open, 1)
    question.obligations = list.filter(question.obligations, function(obligation)
      return self:is_wanted(obligation)
    end)
    if question.obligations[1] then
      native.renew_time()
      local wrong = aig:any_of_many(list.map(question.obligations, function(obligation)
        return obligation.new
      end))
      local premises, guesses = self:premises_for(wrong, REACHES[question.reach])
      question.leans_on, size = guesses, size + #premises
      batch[#batch + 1], outputs[#outputs + 1] = question, { literal = aig:both(wrong, aig:all(premises)) }
    end
  end
  self.asked[#self.asked + 1] = batch[1] and batch or nil
  if self.any_dropped and not self.asked[1] then
    self:reopen()
    return self:ask()
  end
  return batch[1] and (aig:write(outputs, true)) or nil
end

--- Takes the answer to the oldest batch.
---@param never boolean[] whether each output is false in every case
---@return number share of the obligations that are met so far
function Induction:answer(never)
  for index, question in ipairs(table.remove(self.asked, 1)) do
    local first = question.obligations[1]
    if never[index] then
      list.add(self, "settled", question)
    elseif question.obligations[2] then
      self:add(question.obligations, (#question.obligations + PARTS - 1) // PARTS, question.reach)
    elseif question.reach < #REACHES then
      self:add(question.obligations, 1, question.reach + 1)
    elseif first.rule then
      self.holds[first.rule] = false
    else
      first.dropped, self.any_dropped = true, true
    end
  end
  local met = 0
  for _, question in ipairs(self.settled) do
    met = met + #question.obligations
  end
  return met / self.total
end

--- Asks again whatever leaned on a guess that has since been dropped.
function Induction:reopen()
  self.any_dropped, self.settled = false, list.filter(self.settled, function(question)
    local stands = not list.filter(question.leans_on, function(one)
      return one.dropped
    end)[1]
    self.open[#self.open + 1] = not stands and question or nil
    return stands
  end)
end

return Induction
