-- towerman prove, and the AIGER that it shares with `export`.
local lu = require "luaunit"
local miswired = require "miswired"
local support = require "support"

local expect, junction, siding = support.expect, miswired.junction, miswired.siding

local tests = {}

local function prove(plant, flags)
  return miswired.run("prove", plant, "--timeout 500 " .. (flags or ""))
end

local function circuits(text)
  return support.plant("plant:circuits [[\n" .. text .. "\n]]")
end

local function refutes(rule, plant)
  local result = expect(prove(plant), 1, "refuted    " .. rule, "written to plant-" .. rule .. ".scn", " 0 undecided")
  return miswired.replay(("%s/plant-%s.scn"):format(result.folder, rule), rule .. ":"), result
end

function tests.test_the_sound_junction_proves()
  local result = expect(prove(junction()), 0, "11 proved, 0 refuted, 0 undecided", "You may rely on this", "Left out")
  lu.assertNotStrContains(result.out, "Warnings")
end

for name, case in pairs {
  opposing_signals = { "conflict", "R * ~L * LAS", "R", "L * ~R * RAS", "L" },
  no_detection = { "switches", "1NWP * NWZ * 1TP", "NWZ * 1TP" },
  no_detector_locking = { "route-locking", "RAS * LAS * 1TP", "RAS * LAS" },
  unchecked_track = { "track-clear", "1TP * MTP * EF", "1TP * EF" },
  traffic_turned_under_a_train = { "traffic", "TF = MTP * RAS", "TF = RAS" },
  signal_against_traffic = { "traffic", " * EF * seated", " * seated" },
  unchecked_bridge = { "bridge", " * seated", "" },
} do
  tests["test_written_out_" .. name] = function()
    local lines, result = refutes(case[1], junction(table.unpack(case, 2)))
    lu.assertStrContains(result.out, "Do not rely on this plant")
    lu.assertTrue(#lines <= 15, table.concat(lines, "\n"))
  end
end

local UNROUTED = "1T.a.RS * 1T.b.RS * 1T.c.RS"

for rule, changes in pairs {
  conflict = { "MT.b.CP", "true", "MT.d.CP", "true" },
  switches = { "1RWC", "1RWZ" },
  ["route-locking"] = { "1NWZ", "~1RLP * 1LR + 1NWZ * (~1RLP + ~(" .. UNROUTED .. "))",
    "1RWZ", "~1NWZ * (1RLP * " .. UNROUTED .. " + 1RWZ)" },
  ["track-clear"] = { "MTP", "true" },
} do
  tests["test_nx_" .. rule] = function()
    local lines = refutes(rule, siding(table.unpack(changes)))
    lu.assertTrue(#lines <= 12, table.concat(lines, "\n"))
  end
end

-- The switch is locked by its own circuit and by the signal, but by nothing while a train is between them.
for name, delay in pairs { quick = "", slow = "pick 6s" } do
  tests["test_route_locking_is_missed_behind_a_" .. name .. "_track_relay"] = function()
    local lines = refutes("route-locking", support.plant([=[
      plant:circuits [[
        track AT ]=] .. delay .. [=[

        input R
        input W
        HR = R * AT * 1T * BT * 1NWP * ~RWZ
        LR = ~HR * 1T initially up
        RWZ = W * LR + RWZ * ~LR
      ]]
      plant:layout [[
        track WT west - a
        track AT a - b
        switch 1 b - c / d in 1T
        track BT c - east
        track CT d - spur
        signal 2 at a into AT
      ]]
      plant:switch_machine("1", { normal = "~RWZ", reverse = "RWZ", locked = "~LR" })
      plant:signal("2", { { "green", "HR" } })]=]))
    lu.assertItemsEquals({ table.unpack(lines, #lines - 2) }, { "set R up", "occupy AT", "set W up" })
  end
end

function tests.test_a_refutation_runs_wherever_it_is_written()
  local folder = support.folder { ["my plants/bad/plant.lua"] = junction(" * seated", ""), ["work/keep"] = "" }
  for _, case in ipairs {
    { "", "'my plants/bad'", "bad-bridge.scn" },
    { "", "'my plants/bad/plant.lua' -o out/deep/", "out/deep/bad-bridge.scn" },
    { "work/", "'../my plants/bad'", "bad-bridge.scn" },
    { "my plants/bad/", ".", "plant-bridge.scn" },
  } do
    expect(support.towerman(folder .. "/" .. case[1], "prove " .. case[2]), 1, "written to " .. case[3])
    expect(support.towerman("/", "test " .. support.quote(folder .. "/" .. case[1] .. case[3])), 1, "broken: bridge")
  end
end

function tests.test_a_users_file_is_not_overwritten()
  local folder = support.folder { ["plant.lua"] = junction(" * seated", ""), ["plant-bridge.scn"] = "mine" }
  expect(support.towerman(folder, "prove plant.lua"), 1, "written to plant-bridge-2.scn")
  lu.assertEquals(support.read(folder .. "/plant-bridge.scn"), "mine")
end

local TWO_TIMERS = 'input go\nfirst = go pick %s\nsecond = go pick %s\nnever "second alone": second * ~first'

function tests.test_a_proof_lists_the_order_of_timers_that_it_rests_on()
  expect(prove(circuits(TWO_TIMERS:format("2s", "5s"))), 0, "first pick 2s, once timing, runs out no later than second pick 5s")
  expect(prove(circuits(TWO_TIMERS:format("5s", "5s"))), 0, "first pick 5s, once timing, runs out no later than second pick 5s")
end

function tests.test_timers_in_the_wrong_order_are_refuted_with_the_right_wait()
  local result = expect(prove(circuits(TWO_TIMERS:format("5s", "2s"))), 1)
  lu.assertEquals(miswired.replay(result.folder .. "/plant-never-1.scn", 'never "second alone"'), { "set go up", "wait 2s" })
end

function tests.test_a_shorter_timer_that_starts_later_may_lose()
  local result = expect(prove(circuits [[
    input a
    input b
    first = a * b pick 2s
    second = a pick 5s
    early = b * ~second + early * b
    never "second alone": second * early * ~first]]), 1)
  miswired.replay(result.folder .. "/plant-never-1.scn", 'never "second alone"')
end

function tests.test_a_counterexample_that_cannot_replay_is_undecided()
  local result = expect(prove(circuits [[
    input go
    half = go pick 2s
    whole = half pick 2s
    late = go pick 5s
    never "late first": late * ~whole]]), 3, "undecided  never.1", "does not replay")
  lu.assertEquals(support.shell(result.folder, "ls").out, "plant.lua\n")
end

function tests.test_a_race_is_refuted()
  local result = expect(prove(circuits "input a\ninput b\nbuzzer = a * b * ~buzzer"), 1, "refuted    settles", "buzzer")
  expect(support.towerman(result.folder, "test plant-settles.scn"), 2, "race", "buzzer")
end

function tests.test_a_race_that_needs_a_dead_relay_is_refuted_with_single_faults()
  local plant = circuits "input a\nheld = a + ~a initially up\nbuzzer = ~held * ~buzzer"
  expect(prove(plant), 0, "proved     settles")
  local result = expect(prove(plant, "--single-faults"), 1, "refuted    settles", "buzzer")
  lu.assertStrContains(support.read(result.folder .. "/plant-settles.scn"), "fail relay held dead")
end

function tests.test_a_race_that_cannot_be_reached_is_no_race()
  expect(prove(circuits "input a\nstuck = a * stuck\nbuzzer = stuck * ~buzzer"), 0, "proved     settles")
end

function tests.test_a_rule_broken_from_the_start_is_refuted()
  local result = expect(prove(circuits 'input a\nnever "idle": ~a'), 1, "refuted    never.1")
  miswired.replay(result.folder .. "/plant-never-1.scn", 'never "idle"')
end

function tests.test_a_rule_hidden_behind_another_is_refuted_by_itself()
  local result = expect(prove(circuits 'input a\nlate = a pick 1s\nnever "soon": a\nnever "late": late'), 1, "2 refuted")
  lu.assertEquals(miswired.replay(result.folder .. "/plant-never-2.scn", 'never "late"')[1], "rules only never.2")
end

function tests.test_a_deep_failure_is_not_called_proved()
  local lines = { "input a", "s0 = true" }
  for step = 1, 30 do
    lines[#lines + 1] = ("s%d = s%d + s%d * %sa pick 1ms"):format(step, step, step - 1, step % 2 == 0 and "~" or "")
  end
  expect(prove(circuits(table.concat(lines, "\n") .. '\nnever "the end": s30')), 1, "refuted    never.1")
end

function tests.test_vacuous_rules_are_flagged()
  expect(prove(junction("LZ = L", "LZ = LZ * L")), 1, "hollow     signals-clear", "signal 2L can never clear")
  expect(prove(circuits 'input a\nHR = a * HR\nnever "clear": HR * a'), 0, 'relay HR can never pick, so for it never "clear"')
end

function tests.test_a_signal_that_the_rules_cannot_see_is_flagged()
  expect(prove(junction('plant:signal("2L"', 'plant:signal("2La"')), 1, "rules say nothing: 2La",
    "signal 2L is in the layout, but nothing works it")
end

function tests.test_a_departure_is_listed_and_goes_no_further_than_declared()
  local function departing(given)
    return junction("1TP * MTP * EF", "1TP * EF", "plant:guard_bridge",
      ('plant:depart("track-clear", { reason = "permissive", %s })\nplant:guard_bridge'):format(given))
  end
  expect(prove(departing 'at = "2R", beyond_first = true'), 0, "track-clear, at 2R: permissive")
  refutes("track-clear", departing 'at = "2L"')
  refutes("track-clear", departing 'at = "2R", when = "ahead"')
  expect(prove(departing 'at = "2X"'), 2, "2X, which is no signal")
end

function tests.test_missing_abc_says_how_to_get_it()
  local command = ("PATH=/nowhere %s prove siding"):format(support.quote(support.program))
  expect(support.shell(support.folder(), command), 2, "apt-get install berkeley-abc")
end

function tests.test_a_model_checker_that_says_nothing_proves_nothing()
  local result = expect(prove(junction(), "--abc true"), 3, "10 undecided", "ABC failed (it ended without an answer)")
  lu.assertStrContains(result.out, "\n1 proved")
  lu.assertStrContains(result.out, "proved     signals-clear")
end

function tests.test_nxsys_plants_have_the_layout_rules_only_when_asked()
  local folder = support.folder { ["siding.trk"] = support.read "tests/bench/siding.trk":gsub("4H 4PBS 2T", "4H 4PBS") }
  local result = expect(support.towerman(folder, "prove siding.trk"), 0, "1 proved")
  lu.assertNotStrContains(result.out, "track-clear")
  expect(support.towerman(folder, "prove --rules siding.trk"), 1, "refuted    track-clear", "queued order")
  miswired.replay(folder .. "/siding-track-clear.scn", "track-clear:")
end

function tests.test_jobs_do_not_change_the_report()
  local plant = junction(" * EF * seated", "")
  lu.assertEquals(expect(prove(plant, "--jobs 3"), 1, "2 refuted").out, prove(plant, "--jobs 1").out)
end

function tests.test_abc_reads_the_export_and_agrees()
  local folder = support.folder { ["plant.lua"] = junction(" * seated", "") }
  expect(support.towerman(folder, "export plant.lua --format aiger -o plant.aig"), 0)
  local abc = '"$(command -v berkeley-abc || command -v yosys-abc || command -v abc)"'
  expect(support.shell(folder, abc .. ' -c "read_aiger plant.aig; pdr -a"'), 0, "All = 10", "Proved = 9", "Disproved = 1")
end

function tests.test_swtbahn_lite_proves()
  local plant = support.root .. "/../shared/cases/swtbahn/lite.lua"
  local handle <close> = io.open(plant)
  if handle then
    expect(support.towerman(support.folder(), "prove --timeout 500 " .. support.quote(plant)), 0, "10 proved")
  else
    print "Skipped: there is no ../shared/cases/swtbahn"
  end
end

support.run(tests)
