-- Restoring at any step gives the trace of an unbroken run. The argument is the settling order.
local lu = require "luaunit"
local runs = dofile "tests/snapshots/runs.lua"
local support = require "support"

local order = table.remove(arg, 1) or "together"
local SEED = tonumber(os.getenv "SEED") or #order
local STEPS, SCENARIOS, HOPS = runs.QUICK and 60 or 400, runs.QUICK and 1 or 6, runs.QUICK and 4 or 25
local EVERY_STEP = os.getenv "EVERY_STEP"

local printed = {}

-- The choice of rules is not in a snapshot, so each plant makes it for itself.
local function open(name, rules)
  local plant = runs.open(name, { order = order, seed = SEED, print = function(text)
    printed[#printed + 1] = text
  end })
  assert(plant:command(rules))
  runs.request(plant, "host", "watch_relays", true)
  return plant
end

local function trace_of(plant, line, number)
  printed = {}
  local ok, failure = plant.sandbox:call("command", line, "test", number)
  local trace = { line, ok and "" or failure.message, table.concat(printed), plant:now(), plant:next_due() or "never" }
  for _, change in ipairs(plant:changes()) do
    trace[#trace + 1] = ("%d %s %s"):format(change.time, change.name, change.state)
  end
  return table.concat(trace, "\n")
end

-- The broken run hops between two plants, so each restore lands on a stale state, or now and then on a fresh one.
-- Then the unbroken plant goes back to one of those snapshots, and runs the rest again.
local function compare(name, lines, hops)
  local rules = lines[1]:match "rules all" or "rules on"
  local unbroken <close>, here, there = open(name, rules), open(name, rules), nil
  local traces, back_to, kept = {}, math.random(#lines), nil
  for number, line in ipairs(lines) do
    if EVERY_STEP or number == back_to or math.random(#lines) <= hops then
      if not there or math.random(10) == 1 then
        there = there and there:close() or open(name, rules)
      end
      local bytes = assert(here:save())
      lu.assertEquals({ there:restore(bytes) }, { true, true })
      there:changes()
      here, there, kept = there, here, number == back_to and bytes or kept
    end
    traces[number] = trace_of(unbroken, line, number)
    lu.assertEquals(trace_of(here, line, number), traces[number], ("%s, line %d"):format(name, number))
  end
  lu.assertEquals(runs.decode(assert(here:save())), runs.decode(unbroken:save()), name .. " ends in another state")
  here:close()
  there:close()
  assert(unbroken:restore(kept))
  unbroken:changes()
  for number = back_to, #lines do
    lu.assertEquals(trace_of(unbroken, lines[number], number), traces[number], ("%s, line %d again"):format(name, number))
  end
end

local function scenarios_in(folder)
  local reader <close>, found = runs.open "siding", {}
  for file in support.shell(support.root, ("ls %s/*.scn"):format(folder)).out:gmatch "%S+" do
    for _, scenario in ipairs(runs.request(reader, "read_scenarios", file)) do
      local lines = {}
      for _, step in ipairs(scenario.steps) do
        lines[#lines + 1] = step.text
      end
      -- Those that run for hours add time, and nothing else.
      found[#found + 1] = not table.concat(lines, "\n"):find "%dh%f[%A]"
        and { plant = folder .. "/" .. scenario.plant, lines = lines } or nil
    end
  end
  return found
end

local function compare_scenarios(folder)
  local scenarios = scenarios_in(folder)
  for _ = 1, EVERY_STEP and #scenarios or math.min(#scenarios, SCENARIOS) do
    local scenario = table.remove(scenarios, math.random(#scenarios))
    compare(scenario.plant, scenario.lines, HOPS // 4)
  end
end

local tests = {}

for _, name in ipairs(runs.BUNDLED) do
  tests["test_random_work_at_" .. name] = function()
    math.randomseed(SEED)
    compare(name, runs.random_lines(name, SEED, STEPS, order), HOPS)
  end
  tests["test_the_scenarios_of_" .. name] = function()
    math.randomseed(SEED)
    compare_scenarios("plants/" .. name)
  end
end

function tests.test_the_scenarios_of_the_modules()
  math.randomseed(SEED)
  compare_scenarios "tests/scenarios"
end

function tests.test_timetables_over_code_lines()
  local lines = { "timetable bridge every 3min count 4", "timetable ridge first 1min every 3min count 4" }
  math.randomseed(SEED)
  for index = 3, runs.QUICK and 20 or 100 do
    lines[index] = ("wait %dms"):format(math.random(20000))
  end
  compare("delaware-river", lines, HOPS * 2)
end

function tests.test_an_nxsys_plant()
  math.randomseed(SEED)
  compare("tests/snapshots/v1/nxsys.trk", {
    "occupy 1T", "wait 2s", "set 3RL up", "wait 1s", "set 3RL down", "wait 1s", "pulse 4PB", "wait 300ms", "force 4H down",
    "wait 1s", "occupy 2T", "vacate 2T", "wait 5s",
  }, 13)
end

-- The program's own trace also has the moves that are undone within a settling.
function tests.test_in_a_fresh_process()
  math.randomseed(SEED)
  for _, name in ipairs(runs.QUICK and { "siding" } or runs.BUNDLED) do
    local lines, folder = runs.random_lines(name, SEED + 1, STEPS, order), support.folder()
    local cut, mark = math.random(#lines // 4, #lines * 3 // 4), "# from here"
    local rest = mark .. "\n" .. table.concat(lines, "\n", cut + 1)
    local function trace(input)
      local flags = ("run %s --echo --trace --order %s --seed %d"):format(name, order, SEED)
      return support.towerman(folder, flags, input).out:match(mark .. ".*")
    end
    local unbroken = trace(table.concat(lines, "\n", 1, cut) .. "\nsnapshot save cut.snapshot\n" .. rest)
    lu.assertStrContains(unbroken, " down\n")
    lu.assertTrue(trace("snapshot restore cut.snapshot\n" .. rest) == unbroken, name .. " runs differently after a restore")
  end
end

support.run(tests)
