-- towerman soak, and the rules that every scenario is held to.
local lu = require "luaunit"
local miswired = require "miswired"
local support = require "support"

local expect, junction, siding = support.expect, miswired.junction, miswired.siding

local tests = {}

local function soak(plant, flags)
  return miswired.run("soak", plant, flags or "--steps 8000")
end

local function finds(rule, plant, flags)
  local result = expect(soak(plant, flags), 1, "a rule is broken: " .. rule, "written to plant-soak.scn")
  local lines = miswired.replay(result.folder .. "/plant-soak.scn", rule)
  lu.assertTrue(#lines <= 12, table.concat(lines, "\n"))
  return lines, result
end

function tests.test_the_sound_junction_comes_through_with_progress_shown()
  local result = expect(soak(junction()), 0, "nothing found in 8000 steps", "2 of 2 signals cleared")
  lu.assertStrMatches(result.err, ".*\n 50%%  400%d steps\n.*")
  lu.assertEquals(expect(soak(junction(), "--single-faults --quiet"), 0, "18 vital relays killed in turn").err, "")
end

function tests.test_a_layout_with_no_way_in_gets_trains_too()
  local oval = support.plant [=[
    plant:layout [[
      track  AT a - b
      switch 1  b - c / d in 1T
      track  BT c - e
      track  CT d - f
      switch 3  g - e / f in 3T
      track  DT g - a
      signal 2 at b into 1T
      signal 4 at e into 3T
      signal 6 at f into 3T
      signal 8 at g into 3T
    ]]
    plant:use "nx"]=]
  local result = expect(support.towerman(support.folder { ["plant.lua"] = oval }, "soak plant.lua --steps 8000 -q"), 0)
  lu.assertTrue(tonumber(result.out:match "with (%d+) train") > 10, result.out)
end

for name, case in pairs {
  opposing_signals = { "conflict", "R * ~L * LAS", "R * (LAS + L)", "L * ~R * RAS", "L * (RAS + R)" },
  no_lock = { "switches", 'locked = "~LR"', 'locked = "~LR * ahead"' },
  short_release = { "time-locking", "~RHR * ~RAS pick 60s", "~RHR * ~RAS pick 30s" },
  quick_repeater = { "loss-of-shunt", "1T pick 6s", "1T pick 2s" },
  repeater_of_just_5s = { "loss-of-shunt", "1T pick 6s", "1T pick 5s" },
  traffic_turned_under_a_train = { "traffic", "TF = MTP * RAS", "TF = RAS" },
  unchecked_bridge = { "bridge", " * seated", "" },
} do
  tests["test_written_out_" .. name] = function()
    finds(case[1] .. ":", junction(table.unpack(case, 2)), "--steps 40000")
  end
end

function tests.test_nx_with_no_approach_locking()
  finds("time-locking:", siding("2RAS", "~2RGZ * ~2RHR"), "--steps 40000")
end

function tests.test_nx_released_by_a_loss_of_shunt()
  finds("loss-of-shunt:", siding("1LR", "1T * 1T.a.RS * 1T.b.RS * 1T.c.RS"), "--steps 40000")
end

function tests.test_the_release_time_is_the_signals_own()
  local plant = junction("~RHR * ~RAS pick 60s", "~RHR * ~RAS pick 30s", '"RHR" } }', '"RHR" } }, { release_time = "30s" }')
  expect(soak(plant), 0, "nothing found")
end

function tests.test_single_faults_find_a_back_contact_that_clears_a_signal()
  local lines = finds("fail-safe: with YR dead, signal 2R goes up to green",
    junction("DR = ahead", "YR = ~ahead\nDR = ~YR"), "--single-faults")
  lu.assertEquals(lines[#lines], "fail relay YR dead")
end

function tests.test_single_faults_find_a_back_contact_that_throws_a_switch()
  local plant = junction("LR = RAS * LAS * 1TP initially up", "held = ~RAS + ~LAS + ~1TP\nLR = ~held initially up")
  expect(soak(plant, "--single-faults"), 1, "fail relay held dead")
end

function tests.test_a_circuit_that_depends_on_who_wins_fails_in_shuffled_order()
  local _, result = finds('never "glitch"', support.plant [=[plant:circuits [[
    layer selection
    input a
    b = a
    c = a
    caught = b * ~c + caught
    never "glitch": caught ]]]=])
  lu.assertStrContains(result.out, "--order shuffled --seed")
end

-- A chain of eight relays must outrun a single one, which it does once in 256 tries.
function tests.test_a_failure_in_a_rare_order_shrinks()
  local lines = { "layer selection\ninput a\nslow = a\nr0 = a\ncaught = a * r6 * ~slow + caught", 'never "outrun": caught' }
  for index = 1, 6 do
    lines[#lines + 1] = ("r%d = r%d"):format(index, index - 1)
  end
  local found = finds('never "outrun"', support.plant("plant:circuits [[\n" .. table.concat(lines, "\n") .. "]]"))
  lu.assertTrue(#found <= 4, table.concat(found, "\n"))
end

function tests.test_no_order_of_relays_lets_go_of_a_route_that_a_train_has_entered()
  local passage = "push 2R\nexit 4R\noccupy 1T\nexpect ~MT.b.RS\nvacate 1T\nwait 70s\n"
  local folder = support.folder { ["a.scn"] = 'plant siding\nscenario "a"\n' .. passage:rep(1000) }
  expect(support.towerman(folder, "test a.scn --order shuffled"), 0)
  expect(support.towerman(folder, "run siding", "shuffle many"), 2, "a seed is a whole number")
end

function tests.test_jobs_do_not_change_what_is_found()
  for _, plant in ipairs { junction(), junction("1T pick 6s", "1T pick 2s") } do
    lu.assertEquals(soak(plant, "--steps 4000 --jobs 3").text, soak(plant, "--steps 4000").text)
  end
end

function tests.test_the_seed_chooses_the_run()
  lu.assertNotEquals(soak(junction(), "--steps 4000 --seed 1").out, soak(junction(), "--steps 4000 --seed 2").out)
end

function tests.test_shards_do_all_the_work_once()
  for _, flags in ipairs { "--steps 4001", "--single-faults" } do
    local function totals(shard)
      local steps, trains = expect(soak(junction(), flags .. shard), 0).out:match "in (%d+) steps.* with (%d+) train"
      return tonumber(steps), tonumber(trains)
    end
    local steps, trains = totals ""
    lu.assertTrue(trains > 0)
    for part = 1, 3 do
      local own_steps, own_trains = totals((" --shard %d/3"):format(part))
      lu.assertTrue(own_steps > 0)
      steps, trains = steps - own_steps, trains - own_trains
    end
    lu.assertEquals({ steps, trains }, { 0, 0 })
  end
  expect(soak(junction(), "--shard 4/3"), 2, "expected I/N")
end

local function scenario(plant, lines, flags)
  local folder = support.folder { ["plant.lua"] = plant, ["a.scn"] = 'plant plant.lua\nscenario "a"\n' .. lines }
  return support.towerman(folder, "test a.scn " .. (flags or ""))
end

function tests.test_rules_can_be_turned_off_and_lapse_after_tampering()
  local plant, lines = junction(" * seated", ""), "set R up\nset seated down\n"
  expect(scenario(plant, lines), 1, "bridge: signal 2R is clear over bridge span")
  expect(scenario(plant, "rules only bridge\n" .. lines), 1, "bridge:")
  expect(scenario(plant, "rules off\nrules on\n" .. lines), 1, "bridge:")
  expect(scenario(plant, "fail relay DR dead\n" .. lines), 1, "bridge:")
  expect(scenario(plant, lines, "--no-rules"), 0)
  for _, opening in ipairs { "rules off", "rules only conflict", "force DR up", "fail relay DR stuck" } do
    expect(scenario(plant, opening .. "\n" .. lines), 0)
  end
  expect(scenario(plant, "rules only bridg"), 2, "there is no rule bridg")
end

function tests.test_departures_from_the_timed_rules_hold_only_as_declared()
  local function departing(rule, given)
    return junction("DR = ahead", "YR = ~ahead\nDR = ~YR", "MT pick 6s", "MT pick 2s", "plant:guard_bridge",
      ('plant:depart("%s", { reason = "a test", %s })\nplant:guard_bridge'):format(rule, given))
  end
  local death, loss = "set R up\nfail relay YR dead", "set R up\noccupy MT\nvacate MT\nwait 2s"
  expect(scenario(departing("fail-safe", 'at = "2R"'), death), 0)
  expect(scenario(departing("fail-safe", 'at = "2L"'), death), 1, "fail-safe:")
  expect(scenario(departing("loss-of-shunt", ""), loss), 0)
  expect(scenario(departing("loss-of-shunt", 'when = "~ahead"'), loss), 0)
  expect(scenario(departing("loss-of-shunt", 'when = "~ahead"'), "set ahead up\n" .. loss), 1, "loss-of-shunt:")
end

function tests.test_an_aspect_that_improves_is_judged_against_a_train()
  local plant = junction('{ "yellow", "LHR" }', '{ "yellow", "L * ahead" }, { "lunar", "L", restricting = true }')
  local lines = "rules only conflict\nset R up\noccupy 1T\nset L up\n"
  expect(scenario(plant, lines), 0)
  expect(scenario(plant, lines .. "set ahead up"), 1, "signal 2L is clear against the train that has passed 2R")
end

function tests.test_signals_that_face_each_other_on_a_line_are_caught_whichever_clears_first()
  local plant = support.plant [=[
    plant:layout [[
      track WT west - a
      switch 1 a - b / c in 1T
      track ST c - spur
      track AT b - d
      track BT d - e
      track ET e - east
      signal 2 at a into 1T
      signal 4 at b into AT
      signal 5 at d into AT
      signal 7 at e into BT
    ]]
    plant:circuits "input E\ninput W"
    plant:signal("2", { { "green", "E" } })
    plant:signal("7", { { "green", "W" } })]=]
  expect(scenario(plant, "set E up\nset W up"), 1, "traffic: signals")
  expect(scenario(plant, "set W up\nset E up"), 1, "traffic: signals")
end

support.run(tests)
