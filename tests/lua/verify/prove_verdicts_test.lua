-- What "proved" rules out: each kind of wiring mistake gets exit status 1 and its cause. And how a proof that fails ends.
local lu = require "luaunit"
local miswired = require "miswired"
local support = require "support"

local expect, junction = support.expect, miswired.junction

local tests = {}

local function prove(plant, flags)
  return miswired.run("prove", plant, "--timeout 500 " .. (flags or ""))
end

local LAYOUTS = {
  fork = [[
    track  AT west - a 3000ft
    switch 1  a - b / c in 1T
    track  BT b - east 2000ft open
    track  CT c - spur 2000ft open
    signal 2 at a into 1T
    signal 4 at b into 1T]],
  line = [[
    track  AT west - a 3000ft
    track  BT a - b 3000ft
    track  CT b - east 3000ft open
    signal 2 at a into BT
    signal 4 at b into CT overlap]],
  two_paths_within_braking = [[
    track  AT west - a 9000ft speed=70mph
    track  BT a - b 9000ft speed=70mph
    switch 1  b - c / d in 1T speed=70mph
    track  CT c - e 100ft speed=70mph
    track  DT d - f 600ft speed=70mph
    switch 3  g - e / f in 3T speed=70mph
    track  ET g - h 100ft speed=70mph
    track  FT h - i 100ft speed=70mph
    track  GT i - east 9000ft open speed=70mph
    signal 2 at a into BT
    signal 4 at b into 1T
    signal 6 at i into GT]],
  crossover = [[
    track  AT west - a 3000ft
    switch 1  a - b / x in 1T
    track  BT b - east 2000ft open
    track  CT yard - c 2000ft
    switch 3  d - c / x in 3T
    track  DT d - spur 2000ft open
    signal 2 at a into 1T flank]],
}

-- An NX plant, with each relay given the circuit after it.
local function nx(layout, options, ...)
  local lines, changes = { ("plant:layout [[\n%s\n]]\nplant:use('nx', { %s })"):format(LAYOUTS[layout], options) }, { ... }
  for index = 1, #changes, 2 do
    lines[#lines + 1] = ("plant:rewire(%q, function() return %q end)"):format(changes[index], changes[index + 1])
  end
  return support.plant(table.concat(lines, "\n"))
end

for name, case in pairs {
  no_approach_stick = { "time-locking", nx("fork", "", "2AS", "~2GZ * ~2HR") },
  approach_stick_reads_the_wrong_track = { "time-locking", junction("RAS + WTP", "RAS + MTP") },
  no_release_time = { "time-locking", nx("fork", 'release_time = "0s"') },
  short_timer = { "time-locking", junction("~RHR * ~RAS pick 60s", "~RHR * ~RAS pick 30s") },
  quick_repeater = { "loss-of-shunt", junction("1T pick 6s", "1T pick 2s") },
  slow_track_relay = { "track-clear", junction("  input R\n", "  input R\n  track MT drop 30s\n") },
  lock_left_out_of_the_motor_circuit = { "route-locking", junction("(W * LR + RWZ * ~LR)", "W", "NWZ * ~LR", "NWZ * ~W") },
  timer_for_detection = { "switches", junction("1NWP * NWZ * 1TP", "thrown * NWZ * 1TP", "DR = ahead",
    "DR = ahead\nthrown = NWZ pick 5s initially up") },
  green_into_red = { "aspect-sequence", nx("line", "", "2DR", "2HR") },
  no_overlap = { "overlap", nx("line", "", "2GZ", "2RS * BT.a.CP * BTP * ~BT.a.RS") },
  flank_freed_beside_its_train = { "flank", nx("crossover", "", "3LR", "3TP * 3T.x.RS * ~2RS * 2AS") },
  flank_not_held = { "flank", nx("crossover", "", "3LR", "3TP * 3T.x.RS", "2GZ",
    "2RS * 1T.a.CP * 1TP * ~1T.a.RS * ~1LR * (1NWC * BTP + 1RWC * 3TP * ~3T.x.RS * 3RWC * ~3LR * DTP * ~DT.d.RS)") },
} do
  tests["test_" .. name] = function()
    local result = expect(prove(case[2]), 1, "refuted    " .. case[1], " 0 undecided", "Do not rely on this plant")
    miswired.replay(("%s/plant-%s.scn"):format(result.folder, case[1]), case[1] .. ":")
  end
end

-- The usual induction lets two relays each be the other's reason for moving.
function tests.test_a_harmless_mistake_is_proved_harmless()
  local coil = "~1NWZ * (1RLP * ~1NLP * 1LR * 1T + (1RWZ + ~1NWP) * (~1NLP + 1RLP + ~1LR + ~1T))"
  expect(prove(nx("fork", "", "1RWZ", coil)), 0, "0 refuted, 0 undecided")
end

-- The locks of its two levers read each other, so the circuits alone allow a race.
function tests.test_levers_that_depend_on_each_other_settle()
  expect(prove(support.read "tests/scenarios/harm/overlap_shared_lever.lua"), 0, "proved     settles", " 0 undecided")
end

function tests.test_the_same_plants_prove_when_sound()
  for layout in pairs(LAYOUTS) do
    expect(prove(nx(layout, "")), 0, "You may rely on this: a train that obeys its signals")
  end
end

function tests.test_a_rule_that_only_the_panel_keeps_is_hollow()
  local plant = nx("fork", "", "1T.a.CP", "true", "1T.b.CP", "true")
  expect(prove(plant), 1, "hollow     conflict", "only thanks to non-vital selection")
  expect(prove((plant:gsub("return plant", 'plant:depart("selection", { reason = "a toy" })\n%0'))), 0,
    "Selection works as wired, for conflict")
end

function tests.test_a_signal_with_only_restricting_aspects_must_be_declared()
  local plant = junction('{ "yellow", "LHR" }', '{ "yellow", "LHR", restricting = true }')
  expect(prove(plant), 1, "hollow     signals-clear", "signal 2L has only restricting aspects")
  expect(prove((plant:gsub("2L at b into 1T", "%0 dwarf"))), 0)
  expect(prove((plant:gsub("return plant", 'plant:depart("signals-clear", { at = "2L", reason = "a yard" })\n%0'))), 0)
end

function tests.test_single_faults()
  expect(prove(nx("fork", ""), "--single-faults"), 0, "even with any one vital relay dead or track failed")
  local plant = junction("LR = RAS * LAS * 1TP initially up", "held = ~RAS + ~LAS + ~1TP\nLR = ~held initially up")
  expect(prove(plant), 0)
  local result = expect(prove(plant, "--single-faults"), 1, "refuted    route-locking")
  lu.assertStrContains(support.read(result.folder .. "/plant-route-locking.scn"), "fail relay held dead")
end

-- No search can count as high as this race needs, so it is neither found nor ruled out, however quick the machine is.
function tests.test_a_race_with_a_dead_relay_that_cannot_be_decided_is_said_to_be_left_out()
  local lines = { "input c0", "alive = c0 + ~c0 initially up" }
  for bit = 1, 24 do
    local counter_stage = "m# = c@ * ~c# + m# * (~c@ + ~c#)\nc# = ~c@ * m# + c# * (c@ + m#)"
    lines[#lines + 1] = counter_stage:gsub("[#@]", { ["#"] = bit, ["@"] = bit - 1 })
  end
  local plant = junction("DR = ahead", ("DR = ahead\nlayer field\n%s\nlayer vital\n%s\nbuzzer = c24 * ~alive * ~buzzer"):format(
    table.concat(lines, "\n", 3), table.concat(lines, "\n", 1, 2)))
  expect(prove(plant, "--single-faults --timeout 10"), 0, "only while no relay is dead", "a race that needs a dead relay")
end

function tests.test_the_new_rules_are_judged_in_a_scenario_only_when_asked_for()
  local function run(opening)
    return support.towerman(support.folder { ["plant.lua"] = nx("line", "", "2DR", "2HR"),
      ["a.scn"] = ('plant plant.lua\nscenario "a"\n%s\npush 2\nexit 4\nwait 1s'):format(opening) }, "test a.scn")
  end
  expect(run "", 0)
  expect(run "rules all", 1, "aspect-sequence")
end

-- Proves the junction with a shell script in place of ABC. `command` has %s where the proof goes.
local function with_abc(script, command)
  local folder = support.folder { ["plant.lua"] = junction(), ["abc"] = "#!/bin/sh\n" .. script, ["tmp/.keep"] = "" }
  local proof = ("env TMPDIR=tmp %s prove plant.lua --abc ./abc"):format(support.quote(support.program))
  return support.shell(folder, "chmod +x abc; " .. (command or "%s"):format(proof)), folder
end

function tests.test_a_failure_of_abc_is_not_called_a_timeout()
  for script, says in pairs {
    ['echo "a library is missing" >&2; exit 127'] = "ABC failed (exit status 127), and printed:\n  a library is missing",
    ["kill -SEGV $$"] = "ABC failed (killed by signal 11)",
    ["kill -XCPU $$"] = "at a limit on processor time",
  } do
    lu.assertNotStrContains(expect(with_abc(script), 3, says).text, "time ran out")
  end
end

function tests.test_an_interrupted_proof_leaves_nothing_behind()
  for _, signal in ipairs { "TERM", "KILL" } do
    local result, folder = with_abc('echo $$ >>"${0%/*}/pids"; exec sleep 500', [[
      %s >/dev/null & while [ ! -s pids ]; do sleep 0.1; done; kill -]] .. signal .. [[ $!; wait
      for try in $(seq 300); do
        left=$(for pid in $(cat pids); do grep -s '^State:.[^Z]' /proc/$pid/status; done); [ "$left" ] && sleep 0.1
        [ "$left" ] || break
      done; printf %%s "$left"]])
    lu.assertEquals(result.out, "")
    lu.assertEquals(support.shell(folder, "ls . tmp").out, ".:\nabc\npids\nplant.lua\ntmp\n\ntmp:\n")
  end
end

support.run(tests)
