-- towerman soak
local findings = require "towerman.program.findings"
local list = require "towerman.support.list"
local session = require "towerman.program.session"
local shrink = require "towerman.program.shrinking"
local system = require "towerman.system"
local workers = require "towerman.program.workers"

local STEPS_A_RUN, RELAYS_A_RUN, STEPS_BEFORE_FAULTS = 20000, 40, 200
local MOST_SHOWN = 60 -- lines of a failure

--- One stretch of random operation on a fresh plant.
---@class SoakRun
---@field seed integer
---@field order string
---@field trains boolean
---@field ambushes boolean
---@field steps integer
---@field kill? string[] relays to kill in turn

--- Runs take turns in each order, with trains, with shunts by hand and with ambushes. Each has a seed of its own, so
--- the work is the same however it is shared out.
---@param arguments table
---@param own_order string the plant's
---@param relays string[]
---@return SoakRun[]
local function plan_runs(arguments, own_order, relays)
  local runs, kinds = {}, arguments.single_faults and 4 or 6
  local function add(run)
    local number = #runs
    run.seed, run.trains = (arguments.seed or 0) % 1000003 * 1000003 + number, number % kinds ~= 2 and number % kinds ~= 3
    run.ambushes = number % kinds >= 4
    run.order = arguments.order or number % 2 == 1 and own_order == "together" and "shuffled" or own_order
    runs[number + 1] = run
  end
  if arguments.single_faults then
    for first = 1, #relays, RELAYS_A_RUN do
      for _ = 1, 4 do
        add { steps = STEPS_BEFORE_FAULTS, kill = table.move(relays, first, first + RELAYS_A_RUN - 1, 1, {}) }
      end
    end
    return runs
  end
  local size = math.min(STEPS_A_RUN, (arguments.steps + kinds - 1) // kinds)
  for done = 0, arguments.steps - 1, size do
    add { steps = math.min(size, arguments.steps - done) }
  end
  return runs
end

---@param arguments table
---@param run SoakRun
---@return table arguments for that run's plant
local function settings_for(arguments, run)
  return setmetatable({ order = run.order, seed = run.seed }, { __index = arguments })
end

---@param arguments table
---@param run SoakRun
---@return table outcome
local function perform(arguments, run)
  local sandbox <close> = session.open(settings_for(arguments, run), function() end, { all_rules = true })
  local ok, result = sandbox:call("ask", "verify.soak", "run", run)
  return ok and result or { failure = result, lines = session.must(sandbox:call("ask", "verify.soak", "history")) }
end

--- Names, times and places change as a scenario shrinks; the kind of failure must not.
---@param failure Failure
---@return string
local function kind_of(failure)
  local headline = findings.headline(failure)
  return headline:match 'a rule is broken: (never ".*")' or headline:match "a rule is broken: ([%w-]+)"
    or headline:match "^race" or failure.status == session.FAILED and "accident" or "error"
end

---@param arguments table
---@param run SoakRun
---@param outcome table
---@param summary Summary
---@return integer status
local function report(arguments, run, outcome, summary)
  local kind, settings = kind_of(outcome.failure), settings_for(arguments, run)
  if kind == "error" then
    return session.report(outcome.failure)
  end
  local function is_same(failure)
    return kind_of(failure) == kind
  end
  io.stderr:write(("%s\nshrinking %s ...\n"):format(findings.headline(outcome.failure), list.count(#outcome.lines, "line")))
  -- A failure that does not need the shuffle is easier to shrink, and to run again.
  local flags = run.order == "shuffled" and ("--order shuffled --seed %d"):format(run.seed)
    or arguments.order and "--order " .. run.order
  local unshuffled = flags and not arguments.order and findings.replay(arguments, outcome.lines)
  if unshuffled and is_same(unshuffled) then
    settings, flags = arguments, nil
  end
  local kept = (outcome.lines[1] or ""):find "^trains " and 1 or 0
  local lines = shrink(settings, outcome.lines, is_same, kept)
  local failure = findings.replay(settings, lines) or outcome.failure
  lines = list.extend(findings.opening(arguments, summary), lines)
  print(("%s\n  %s"):format(findings.headline(failure),
    #lines <= MOST_SHOWN and table.concat(lines, "\n  ") or ("(%d lines)"):format(#lines)))
  local file = findings.save(arguments, "soak", "found by random operation: " .. kind, lines, flags)
  print(("written to %s; run it with: towerman test %s%s"):format(file, file, flags and " " .. flags or ""))
  return session.FAILED
end

---@param arguments table
---@return integer status
local function run(arguments)
  local summary, relays, signals
  do
    local sandbox <close> = session.open(arguments, function() end)
    summary = session.must(sandbox:call("ask", "verify.proof", "goals"))
    relays, signals = session.must(sandbox:call("ask", "verify.soak", "stock"))
  end
  local runs = workers.shard(plan_runs(arguments, summary.order, relays), arguments.shard)
  local steps, trains, cleared, failed, shown = 0, 0, {}, nil, 0
  local overwrites = system.is_terminal(2)
  workers.each(runs, arguments.jobs, function(one)
    return perform(arguments, one)
  end, function(outcome, one, index)
    if outcome.failure then
      failed = { one, outcome }
      return true
    end
    steps, trains = steps + outcome.steps, trains + outcome.trains
    list.extend(cleared, outcome.cleared)
    cleared = list.unique(cleared)
    if not arguments.quiet and (overwrites or index * 10 // #runs > shown) then
      shown = index * 10 // #runs
      io.stderr:write(("%3d%%  %d steps%s"):format(index * 100 // #runs, steps, overwrites and index < #runs and "\r" or "\n"))
    end
  end)
  if failed then
    return report(arguments, failed[1], failed[2], summary)
  end
  for _, departure in ipairs(summary.departures) do
    print("declared departure: " .. departure)
  end
  local killed = arguments.single_faults and not arguments.shard and list.count(#relays, "vital relay")
  print(("%s: nothing found in %s%s, with %s and %d of %s cleared"):format(summary.title:gsub("%c", " "),
    list.count(steps, "step"), killed and (" and %s killed in turn"):format(killed) or "",
    list.count(trains, "train"), #cleared, list.count(signals, "signal")))
  return session.GOOD
end

---@type Command
return {
  summary = "Try a plant with random trains, actions and faults.",
  declare = function(command)
    command:description [[
Work a plant at random, with trains, false shunts and right-side faults, in
together and shuffled order, and check every rule, the timed ones too. A
failure is shrunk to a short scenario. The same seed gives the same run.]]
    command:argument("plant", "A plant's file, folder or name."):argname "PLANT"
    command:option("--steps", "How many scenario lines to run.", "100000"):argname "N":convert(session.number(1, 1 << 34, true))
    command:flag("--single-faults", "Kill each vital relay in turn, in place of --steps.")
    command:option("-o --output", "Where to write a failing scenario. Default: the current folder."):argname "FOLDER"
    command:flag("-q --quiet", "Show no progress.")
    workers.declare_jobs(command, 1)
    workers.declare_shard(command)
  end,
  run = run,
}
