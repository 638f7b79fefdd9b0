-- towerman prove
local abc = require "towerman.program.prove.abc"
local findings = require "towerman.program.findings"
local list = require "towerman.support.list"
local session = require "towerman.program.session"
local shrink = require "towerman.program.shrinking"
local workers = require "towerman.program.workers"

local MOST_ROUNDS = 25 -- of adding the order of timers
local SECONDS, SECONDS_ONCE_REFUTED, VACUITY_SECONDS = 60, 10, 3
local HUNT_STEPS, SHORT_HUNT, LONG_HUNT = 5000, { 1, 2 }, { 3, 20 } -- and the seeds, from and to

---@class Verdict
---@field result "proved"|"refuted"|"undecided"
---@field note? string
---@field orders? string[][] the orders of timers that a proof rests on
---@field cut? boolean it holds whatever selection does
---@field lines? string[] a refutation

--- One goal's plant and model checker, with the time that is left.
---@class Attempt
---@field arguments table
---@field sandbox Sandbox
---@field goal Goal
---@field imported boolean
---@field deadline integer
local Attempt = {}
Attempt.__index = Attempt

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
  local aiger = session.must(self.sandbox:call("ask", "verify.proof", "ask", self.goal.name, how))
  local result, steps = abc.check(self.arguments.abc, aiger, seconds, engine)
  return result, steps and session.must(self.sandbox:call("ask", "verify.proof", "read_answer", steps))
end

--- Replays a counterexample on the kernel. If another rule breaks first, tries again with that one out of the way.
---@param lines string[]
---@return Verdict?
function Attempt:confirm(lines)
  local function is_same(failure)
    return findings.headline(failure):find(self.goal.heading, 1, true) ~= nil
  end
  local as_it_is = findings.opening(self.arguments, self.imported)
  for _, opening in ipairs { as_it_is, { "rules only " .. self.goal.name } } do
    local kept = #opening
    local failure, ran = findings.replay(self.arguments, list.extend(opening, lines))
    if failure and is_same(failure) then
      ran = shrink(self.arguments, ran, is_same, kept)
      return { result = "refuted", lines = ran, note = findings.headline((findings.replay(self.arguments, ran))) }
    end
  end
end

--- Random operation breaks a big plant long before the model checker can, but can show nothing to hold.
---@param seeds integer[] the first and the last
---@return Verdict?
function Attempt:hunt(seeds)
  for seed = seeds[1], seeds[2] do
    if os.time() >= self.deadline then
      return nil
    end
    local sandbox <close> = session.open(self.arguments, function() end, { tolerant = true })
    local ended_well = sandbox:call("ask", "verify.soak", "hunt", self.goal.name, seed, HUNT_STEPS)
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
---@return Verdict
function Attempt:pursue(cut)
  local how, known = { cut = cut, orders = {} }, {}
  for round = 1, MOST_ROUNDS do
    local result, answer = "undecided", nil
    if round == 1 and self.suspect then
      result, answer = self:ask(how, "hunt", 5)
    end
    if result ~= "refuted" then
      result, answer = self:ask(how)
    end
    if result == "proved" then
      self:prune_orders(how)
      return { result = result, orders = how.orders, cut = cut }
    elseif result == "undecided" then
      return { result = result, note = "the time ran out (see --timeout)" }
    end
    local confirmed = not cut and self:confirm(answer.lines)
    local orders = list.filter(answer.orders, function(pair)
      local key = table.concat(pair, " ")
      local is_new = not known[key]
      known[key] = true
      return is_new
    end)
    if confirmed or not orders[1] then
      return confirmed or { result = "undecided", note = "the model's counterexample does not replay on the kernel" }
    end
    list.extend(how.orders, orders)
  end
  return { result = "undecided", note = "it depends on more than the order of its timers" }
end

---@param arguments table
---@param summary table
---@param goal Goal
---@return Attempt
local function begin(arguments, summary, goal)
  local deadline = os.time() + arguments.timeout
  return setmetatable({ arguments = arguments, goal = goal, deadline = deadline, imported = summary.imported }, Attempt)
end

---@param arguments table
---@param summary table
---@param goal Goal
---@return Verdict
local function decide(arguments, summary, goal)
  local sandbox <close> = session.open(arguments, function() end, { tolerant = true })
  local attempt = begin(arguments, summary, goal)
  attempt.sandbox = sandbox
  local suspects
  if goal.name == "settles" then
    local result, answer = attempt:ask { structure = true }
    if result == "proved" then
      return { result = result }
    end
    suspects = answer and table.concat(answer.moving, ", ", 1, math.min(20, #answer.moving))
  elseif summary.has_selection then
    local verdict = attempt:pursue(true)
    verdict = verdict.result == "undecided" and attempt:hunt(LONG_HUNT) or verdict
    if verdict.result ~= "undecided" then
      return verdict
    end
    attempt.suspect = true
  end
  local verdict = suspects and summary.has_selection and attempt:hunt(SHORT_HUNT) or attempt:pursue(false)
  if verdict.result == "undecided" and suspects then
    verdict.note = ("%s; the circuits alone do not rule out a race among %s"):format(verdict.note, suspects)
  end
  return verdict
end

--- The quick way, which is enough for most rules: induction, with lemmas that the plant's side has guessed.
---@param arguments table
---@return table<string, boolean> proved by the rule's name
local function prove_by_induction(arguments)
  local sandbox <close> = session.open(arguments, function() end, { tolerant = true })
  local aiger, names = session.must(sandbox:call("ask", "verify.proof", "ask_by_induction"))
  local proved = {}
  for index, holds in ipairs(names[1] and abc.induct(arguments.abc, aiger, #names, arguments.timeout) or {}) do
    proved[names[index]] = holds
  end
  return proved
end

--- Tries a short hunt for each goal that has no verdict yet.
---@param arguments table
---@param summary table
---@param known table<string, Verdict> by goal; gains the refutations
---@return boolean found
local function hunt_all(arguments, summary, known)
  local found = false
  workers.each(list.filter(summary.goals, function(goal)
    return not known[goal.name]
  end), arguments.jobs, function(goal)
    return begin(arguments, summary, goal):hunt(SHORT_HUNT)
  end, function(verdict, goal)
    known[goal.name], found = verdict, found or verdict ~= nil
  end)
  return found
end

--- Finds signals that never clear: random operation clears most, and the rest are put to the model checker.
---@param arguments table
---@param summary table
---@return string[] warnings
local function find_vacuous(arguments, summary)
  local unseen
  do
    local sandbox <close> = session.open(arguments, function() end, { tolerant = true })
    local subjects = session.must(sandbox:call("ask", "verify.proof", "subjects"))
    local ok, result = sandbox:call("ask", "verify.soak", "never_closed", subjects)
    unseen = ok and result or subjects
  end
  local sandbox <close> = session.open(arguments, function() end, { tolerant = true })
  local attempt = setmetatable({ arguments = arguments, sandbox = sandbox, goal = { name = "vacuity" } }, Attempt)
  attempt.deadline = os.time() + math.min(arguments.timeout, 5 * VACUITY_SECONDS)
  local warnings, unknown = {}, {}
  for _, subject in ipairs(unseen) do
    local result = summary.has_selection and attempt:ask({ never = subject.tree, cut = true }, nil, VACUITY_SECONDS)
    result = result == "proved" and result or attempt:ask({ never = subject.tree }, nil, VACUITY_SECONDS)
    local verb = subject.name:find "^signal" and "clear" or "pick"
    if result == "proved" then
      warnings[#warnings + 1] = ("%s can never %s, so for it %s hold%s vacuously"):format(subject.name, verb, subject.rules,
        verb == "pick" and "s" or "")
    end
    unknown[#unknown + 1] = result == "undecided" and subject.name or nil
  end
  warnings[#warnings + 1] = unknown[1] and "not seen to clear or pick, so a rule may hold vacuously: "
    .. table.concat(list.unique(unknown), ", ") or nil
  return warnings
end

---@param heading string
---@param lines string[]
local function section(heading, lines)
  if lines[1] then
    print(("\n%s\n  %s"):format(heading, table.concat(lines, "\n  ")))
  end
end

---@param summary table
---@param orders string[]
---@param all_cut boolean
local function print_terms(summary, orders, all_cut)
  section("Declared departures from the rules:", summary.departures)
  section("Assumed:", list.extend({
    "Between settlings, one input or track changes, or timing relays expire, alone or together.",
    "Rules are judged in settled states, in together order.",
    summary.has_selection and (all_cut and "Nothing about selection: the rules hold whatever it asks."
      or "Selection works as wired, for some rules.") or nil,
  }, orders))
  section("Left out, for 'towerman soak' to try:", {
    "Timer lengths, other orders of relays, and failed relays.",
    summary.order ~= "together" and ("This plant runs in %s order, which the proof does not cover."):format(summary.order) or nil,
  })
end

---@param arguments table
---@return integer status
local function run(arguments)
  local has_timeout = arguments.timeout ~= nil
  arguments.abc, arguments.timeout = abc.find(arguments), arguments.timeout or SECONDS
  local summary
  do
    local sandbox <close> = session.open(arguments, function() end, { tolerant = true })
    summary = session.must(sandbox:call("ask", "verify.proof", "goals"))
  end
  local counts, orders, all_cut = { proved = 0, refuted = 0, undecided = 0 }, {}, true
  print((summary.title:gsub("%c", " ")))
  io.stdout:flush()
  local first = {}
  workers.each({
    prove_by_induction,
    function()
      return { settles = decide(arguments, summary, summary.goals[1]), warnings = find_vacuous(arguments, summary) }
    end,
  }, arguments.jobs, function(task)
    return task(arguments)
  end, function(result)
    first[#first + 1] = result
  end)
  local by_induction, warnings, known = first[1], first[2].warnings, { settles = first[2].settles }
  for _, goal in ipairs(summary.goals) do
    known[goal.name] = known[goal.name] or goal.timed and { result = "to soak" }
      or by_induction[goal.name] and { result = "proved", cut = true } or nil
  end
  -- One miswiring can spoil the induction for every rule, and the user should not wait for the rest to hear of it.
  if summary.has_selection and hunt_all(arguments, summary, known) and not has_timeout then
    arguments.timeout = SECONDS_ONCE_REFUTED
  end
  workers.each(summary.goals, arguments.jobs, function(goal)
    return known[goal.name] or decide(arguments, summary, goal)
  end, function(verdict, goal)
    counts[verdict.result] = (counts[verdict.result] or 0) + 1
    all_cut = all_cut and (verdict.cut or verdict.result ~= "proved" or goal.name == "settles")
    print(("  %-9s  %-13s  %s"):format(verdict.result, goal.name, goal.says:gsub("%c", " ")))
    io.stdout:write(verdict.note and ("%13s%s\n"):format("", verdict.note) or "")
    if verdict.lines then
      local file = findings.save(arguments, goal.name:gsub("%.", "-"), "breaks the rule: " .. goal.says, verdict.lines,
        arguments.order and ("--order %s --seed %d"):format(arguments.order, arguments.seed or 0))
      print(("%13sreplayed on the kernel, and written to %s"):format("", file))
    end
    for _, pair in ipairs(verdict.orders or {}) do
      orders[#orders + 1] = ("For %s: %s %s, once timing, runs out no later than %s %s."):format(
        goal.name, pair[1], pair[3], pair[2], pair[4])
    end
    io.stdout:flush()
  end)
  section("Warnings:", list.extend(summary.unseen, warnings))
  print_terms(summary, orders, all_cut)
  print(("\n%d proved, %d refuted, %d undecided"):format(counts.proved, counts.refuted, counts.undecided))
  return counts.refuted > 0 and session.FAILED or counts.undecided > 0 and session.UNDECIDED or session.GOOD
end

---@type Command
return {
  summary = "Prove a plant's safety rules, or find a scenario that breaks one.",
  declare = function(command)
    command:description [[
Prove that a plant always settles, and keeps its own rules and those that come
from its layout. A rule that fails is handed back as a scenario. The exit
status is 0 if all are proved, 1 if one is refuted, and otherwise 3.]]
    command:argument("plant", "A plant's file, folder or name."):argname "PLANT"
    command:option("-o --output", "Where to write refutations. Default: the current folder."):argname "FOLDER"
    command:option("--timeout", "Time for each rule. Default: 60, or 10 once random operation has broken one."):argname "SECONDS"
      :convert(session.number(1, 1000000, true))
    workers.declare_jobs(command, 2)
    abc.declare_option(command)
  end,
  run = run,
}
