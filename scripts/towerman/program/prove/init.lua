-- towerman prove
local Attempt = require "towerman.program.prove.attempt"
local Report = require "towerman.program.prove.report"
local abc = require "towerman.program.prove.abc"
local find_hollow = require "towerman.program.prove.hollow"
local findings = require "towerman.program.findings"
local list = require "towerman.support.list"
local session = require "towerman.program.session"
local workers = require "towerman.program.workers"

local SECONDS, SECONDS_ONCE_REFUTED = 60, 10
local MANY_RELAYS = 2000

--- Turns a failure of ABC into a verdict.
---@param decide fun(...): table
---@return Verdict|table
local function guarded(decide, ...)
  local ok, result = pcall(decide, ...)
  if not ok and type(result) == "table" and result.of_abc then
    return { result = "undecided", notes = { result.message:match "^(.-), and printed" }, abc_failure = result.message }
  end
  return session.must(ok, result)
end

---@param arguments table
---@param summary Summary
---@param goal Goal
---@param method string of an Attempt
---@return any
local function attempt(arguments, summary, goal, method, ...)
  local begun <close> = Attempt.begin(arguments, summary, goal)
  return guarded(begun[method], begun, ...)
end

--- Whether a dead relay can start a race may hang on the timing of the whole panel. Where that cannot be decided, the
--- rules about trains still hold in every settled state, so the report says what is left out.
---@param arguments table
---@param summary Summary
---@return Verdict
local function decide_settling(arguments, summary)
  local verdict = attempt(arguments, summary, summary.goals[1], "decide_settling")
  if verdict.result ~= "undecided" or not (arguments.single_faults and summary.line) then
    return verdict
  end
  local sound = attempt(setmetatable({ single_faults = false }, { __index = arguments }), summary, summary.goals[1],
    "decide_settling")
  sound.notes, sound.without_faults = list.extend({ "only while no relay is dead; with one dead:" }, verdict.notes), true
  return sound.result == "proved" and sound or verdict
end

--- Induction is enough for most rules. Beside it go the two questions that it does not answer.
---@param arguments table
---@param summary Summary
---@return table<string, Verdict> by goal
local function decide_quickly(arguments, summary)
  local known, names = {}, list.map(summary.goals, function(goal)
    return goal.name ~= "settles" and not goal.of_verdict and goal.name or nil
  end)
  workers.each({
    function()
      local proved, verdicts = names[1] and attempt(arguments, summary, {}, "induct", names), {}
      for _, name in ipairs(names) do
        verdicts[name] = proved.abc_failure and proved or proved[name] and { result = "proved", cut = true } or nil
      end
      return verdicts
    end,
    function()
      return { settles = decide_settling(arguments, summary), ["signals-clear"] = guarded(find_hollow, arguments, summary) }
    end,
  }, arguments.jobs, function(task)
    return task()
  end, function(verdicts)
    for name, verdict in pairs(verdicts) do
      known[name] = verdict
    end
  end)
  return known
end

--- A small plant can afford a closer induction of the rules that are left.
---@param arguments table
---@param summary Summary
---@param known table<string, Verdict> by goal; gains the proofs
local function induct_closely(arguments, summary, known)
  local names = list.map(summary.relays < MANY_RELAYS and summary.goals or {}, function(goal)
    return not known[goal.name] and goal.name or nil
  end)
  local proved = names[1] and attempt(arguments, summary, {}, "induct", names, true)
  for _, name in ipairs(names) do
    known[name] = proved[name] and { result = "proved", cut = true } or nil
  end
end

--- Tries a short hunt for each goal that has no verdict yet.
---@param arguments table
---@param summary Summary
---@param known table<string, Verdict> by goal; gains the refutations
---@return boolean found
local function hunt_all(arguments, summary, known)
  local found = false
  workers.each(list.filter(summary.goals, function(goal)
    return not known[goal.name]
  end), arguments.jobs, function(goal)
    return attempt(arguments, summary, goal, "hunt")
  end, function(verdict, goal)
    known[goal.name], found = verdict, found or verdict ~= nil
  end)
  return found
end

---@param arguments table
---@return integer status
local function run(arguments)
  local has_timeout = arguments.timeout ~= nil
  arguments.abc, arguments.timeout = abc.find(arguments), arguments.timeout or SECONDS
  local summary
  do
    local sandbox <close> = findings.open(arguments)
    summary = session.must(sandbox:call("ask", "verify.proof", "goals"))
  end
  local report = Report.begin(arguments, summary)
  local known = decide_quickly(arguments, summary)
  -- One miswiring can spoil the induction for every rule, and the user should not wait for the rest to hear of it.
  if hunt_all(arguments, summary, known) and not has_timeout then
    arguments.timeout = SECONDS_ONCE_REFUTED
  end
  induct_closely(arguments, summary, known)
  workers.each(summary.goals, arguments.jobs, function(goal)
    if not known[goal.name] and summary.relays >= MANY_RELAYS and not arguments.quiet then
      io.stderr:write(("searching the whole plant for a breach of %s, for up to %d s\n"):format(goal.name, arguments.timeout))
    end
    return known[goal.name] or attempt(arguments, summary, goal, "decide")
  end, function(verdict, goal)
    report:add(goal, verdict)
  end)
  return report:finish(known["signals-clear"].warnings or {})
end

---@type Command
return {
  summary = "Prove a plant's safety rules, or find a scenario that breaks one.",
  declare = function(command)
    command:description [[
Prove that a plant always settles, and keeps its own rules and those that come
from its layout. A rule that fails is handed back as a scenario. The exit
status is 0 if all are proved, 1 if one is refuted or its proof is hollow, and
otherwise 3.]]
    command:argument("plant", "A plant's file, folder or name."):argname "PLANT"
    command:flag("--single-faults", "Prove the rules with any one vital relay dead or track failed.")
    command:option("-o --output", "Where to write refutations. Default: the current folder."):argname "FOLDER"
    command:option("--timeout", "Time for each rule. Default: 60, or 10 once random operation has broken one."):argname "SECONDS"
      :convert(session.number(1, 1000000, true))
    command:flag("-q --quiet", "Show no progress.")
    workers.declare_jobs(command, 2)
    abc.declare_option(command)
  end,
  run = run,
}
