-- The slow way to a verdict on one rule: a search of the plant's states, and a replay of what it finds.
local abc = require "towerman.program.prove.abc"
local findings = require "towerman.program.findings"
local induct = require "towerman.program.prove.induction"
local list = require "towerman.support.list"
local session = require "towerman.program.session"
local shrink = require "towerman.program.shrinking"

local MOST_ROUNDS = 25 -- of adding the order of timers
local HUNT_STEPS, SHORT_HUNT, LONG_HUNT = 5000, { 1, 2 }, { 3, 20 } -- and the seeds, from and to
local FIRST_TRY_SECONDS, MOST_HUNT_SECONDS, SECONDS_ONCE_HOLLOW = 2, 20, 10
local NEARBY, SOON = { 1, 2, 4, 8 }, 16 -- distances, in contacts; rounds
local OUT_OF_TIME = "the time ran out (see --timeout)"
local NOT_KEPT = "the vital circuits do not keep it: if it holds, that is only thanks to non-vital selection"

---@class Verdict
---@field result "proved"|"refuted"|"hollow"|"undecided"
---@field notes? string[]
---@field orders? string[][] the orders of timers that a proof rests on
---@field cut? boolean it holds whatever selection does
---@field without_faults? boolean it is proved only while no relay is dead
---@field lines? string[] a refutation
---@field is_possible? boolean there is a counterexample that the timers' lengths allow, though it was not replayed
---@field abc_failure? string

--- One goal's plant and model checker, with the time that is left.
---@class Attempt
---@field arguments table
---@field summary Summary
---@field sandbox? Sandbox
---@field goal Goal
---@field deadline integer
---@field has_hunted? boolean for a race
local Attempt = {}
Attempt.__index = Attempt

---@param arguments table
---@param summary Summary
---@param goal Goal
---@return Attempt
function Attempt.begin(arguments, summary, goal)
  local deadline = os.time() + arguments.timeout
  return setmetatable({ arguments = arguments, summary = summary, goal = goal, deadline = deadline }, Attempt)
end

function Attempt:__close()
  if self.sandbox then
    self.sandbox:close()
  end
end

---@param name string a function of verify.proof
---@return any ...
function Attempt:call(name, ...)
  self.sandbox = self.sandbox or findings.open(self.arguments)
  return session.must(self.sandbox:call("ask", "verify.proof", name, ...))
end

---@param how table
---@param engine? string
---@param most? integer seconds
---@return string result
---@return table? answer
function Attempt:ask(how, engine, most)
  local seconds = math.min(self.deadline - os.time(), most or math.huge)
  if seconds <= 0 then
    return "undecided"
  end
  how.single_faults = self.arguments.single_faults
  local result, steps = abc.check(self.arguments.abc, self:call("ask", self.goal.name, how), seconds, engine)
  return result, steps and self:call("read_answer", steps)
end

--- Tries each engine in turn, until one has an answer.
---@param how table
---@return string result
---@return table? answer
function Attempt:search(how)
  local result, answer = self:ask(how, "prove", FIRST_TRY_SECONDS)
  if result == "undecided" then
    result, answer = self:ask(how, "hunt", math.min(MOST_HUNT_SECONDS, (self.deadline - os.time()) // 2))
  end
  if result == "undecided" then
    return self:ask(how)
  end
  return result, answer
end

--- The quick way, which is enough for most rules.
---@param names string[]
---@param closely? boolean slower, and enough for more
---@return table<string, boolean> proved by name
function Attempt:induct(names, closely)
  local obligations =
    self:call("begin_induction", names, { cut = true, closely = closely, single_faults = self.arguments.single_faults })
  return induct(self.arguments, self.sandbox, obligations, self.arguments.timeout * #names)
end

--- Replays a counterexample on the kernel. If another rule breaks first, tries again with that one out of the way.
---@param lines string[]
---@return Verdict?
function Attempt:confirm(lines)
  local function is_same(failure)
    return findings.headline(failure):find(self.goal.heading, 1, true) ~= nil
  end
  local as_it_is = findings.opening(self.arguments, self.summary)
  for _, opening in ipairs { as_it_is, list.extend(list.extend({}, as_it_is), { "rules only " .. self.goal.name }) } do
    local kept = #opening
    local failure, ran = findings.replay(self.arguments, list.extend(opening, lines))
    if failure and is_same(failure) then
      ran = shrink(self.arguments, ran, is_same, kept)
      return { result = "refuted", lines = ran, notes = { findings.headline((findings.replay(self.arguments, ran))) } }
    end
  end
end

--- Random operation breaks a big plant long before the model checker can, but can show nothing to hold.
---@param seeds? integer[] the first and the last
---@return Verdict?
function Attempt:hunt(seeds)
  local deadline = os.time() + self.arguments.timeout
  seeds = seeds or SHORT_HUNT
  for seed = seeds[1], seeds[2] do
    if os.time() >= deadline then
      return nil
    end
    local sandbox <close> = findings.open(self.arguments)
    local ended_well = sandbox:call("ask", "verify.soak", "hunt", self.goal.name, seed, HUNT_STEPS, self.arguments.single_faults)
    local verdict = not ended_well and self:confirm(session.must(sandbox:call("ask", "verify.soak", "history")))
    if verdict then
      return verdict
    end
  end
end

--- Leaves out each order of timers that the proof can do without.
---@param how table
function Attempt:prune_orders(how)
  for index = #how.orders, 1, -1 do
    local pair = table.remove(how.orders, index)
    if self:ask(how) ~= "proved" then
      table.insert(how.orders, index, pair)
    end
  end
end

--- Asks until the goal is proved, or a counterexample replays, or no order of timers is left to add.
---@param cut boolean
---@param among? string[] the relays that may race
---@return Verdict
function Attempt:pursue(cut, among)
  local how, known = { cut = cut, orders = {}, among = among }, {}
  for _ = 1, MOST_ROUNDS do
    local result, answer = self:search(how)
    if result == "proved" then
      self:prune_orders(how)
      return { result = result, orders = how.orders, cut = cut }
    elseif result == "undecided" then
      return { result = result, notes = { OUT_OF_TIME } }
    end
    local confirmed = not cut and self:confirm(answer.lines)
    local orders = list.filter(answer.orders, function(pair)
      local key = table.concat(pair, " ")
      local is_new = not known[key]
      known[key] = true
      return is_new
    end)
    if confirmed or not orders[1] then
      return confirmed or { result = "undecided", is_possible = answer.is_exact,
        notes = { "the model's counterexample does not replay on the kernel" } }
    end
    list.extend(how.orders, orders)
  end
  return { result = "undecided", notes = { "it depends on more than the order of its timers" } }
end

--- Whether some vital relays can race while selection stands still, in whatever state.
---@param among string[]
---@return boolean
function Attempt:races_if_misled(among)
  local how = { cut = true, among = among }
  local result, answer = self:ask(how, "hunt", FIRST_TRY_SECONDS)
  return result == "refuted" and answer.is_exact
end

--- Tries to show that some relays soon come to rest, whatever the more distant ones have done before.
---@param among string[]
---@return Quiet?
function Attempt:settle_nearby(among)
  for _, distance in ipairs(NEARBY) do
    local group = self:call("around", among, distance)
    local how = { cut = true, among = group.relays, edge = group.edge, rounds = SOON }
    local result = self:ask(how, "prove_locally", self.arguments.timeout / 3)
    if result ~= "refuted" then
      return result == "proved" and group or nil
    end
  end
end

--- Searches the whole plant for a race among some relays.
---@param among string[]
---@return Verdict
function Attempt:settle_exactly(among)
  local has_selection = self.summary.has_selection
  local verdict = has_selection and not self.has_hunted and self:hunt()
  local is_hollow = not verdict and has_selection and not self.summary.may_rest_on_selection and self:races_if_misled(among)
  self.has_hunted = true
  self.deadline = math.min(self.deadline, is_hollow and os.time() + SECONDS_ONCE_HOLLOW or math.maxinteger)
  verdict = verdict or self:pursue(false, among)
  if verdict.result == "undecided" and is_hollow then
    return { result = "hollow", notes = { NOT_KEPT } }
  elseif verdict.result == "undecided" then
    list.add(verdict, "notes", "the circuits alone do not rule out a race among "
      .. table.concat(among, ", ", 1, math.min(20, #among)))
  end
  return verdict
end

--- The circuits alone rule out most races. Each group of relays that is left gets a search of its own.
---@return Verdict
function Attempt:decide_settling()
  local quiet, orders, aiger = {}, {}, self:call("ask_of_loops", self.arguments.single_faults)
  local never = aiger and abc.false_outputs(abc.start_satisfying(self.arguments.abc, aiger, self.arguments.timeout / 2))
  if not aiger or never and not list.set(never)[false] then
    return { result = "proved", orders = orders, cut = true }
  end
  while true do
    local result, answer = self:ask { quiet = quiet }
    if not answer then
      return { result = result, orders = orders, cut = true, notes = { result == "undecided" and OUT_OF_TIME or nil } }
    end
    local group = self:settle_nearby(answer.moving)
    if not group then
      local verdict = self:settle_exactly(answer.moving)
      if verdict.result ~= "proved" then
        return verdict
      end
      list.extend(orders, verdict.orders)
    end
    quiet[#quiet + 1] = group or { relays = answer.moving, edge = {} }
  end
end

--- A rule must hold whatever selection asks. Where it does not, either it can be broken, or selection alone keeps it.
---@return Verdict
function Attempt:decide()
  if not self.summary.has_selection then
    local verdict = self:pursue(false)
    return verdict.result == "undecided" and self:hunt(LONG_HUNT) or verdict
  end
  local vital = self:pursue(true)
  vital = vital.result == "undecided" and self:hunt(LONG_HUNT) or vital
  if vital.result ~= "undecided" then
    return vital
  end
  local is_hollow = vital.is_possible and not self.goal.may_rest_on_selection
  self.deadline = os.time() + math.min(self.arguments.timeout, is_hollow and SECONDS_ONCE_HOLLOW or math.maxinteger)
  local whole = self:pursue(false)
  if whole.result == "refuted" or self.goal.may_rest_on_selection then
    return whole
  elseif is_hollow then
    return { result = "hollow", notes = { whole.result == "proved" and "it holds only thanks to non-vital selection"
      or NOT_KEPT } }
  end
  vital.notes = { "it holds, but perhaps only thanks to non-vital selection", vital.notes[1] }
  return whole.result == "proved" and vital or whole
end

return Attempt
