-- The circuit language, circuits from Lua values, and the timing of expectations and rules.
local exactly = require "exactly"
local lu = require "luaunit"
local support = require "support"

local tests = {}

local EXAMPLE = [=[
plant:circuits [[
  input 2RL                      # a lever or button contact
  input 1NWP initially up
  track 1T
  track AT pick 6s
  2HR = 2RL * 1T * 1NWP * ~2TE
  2AS = ~2HR * (2AS + AT + 2TE) initially up
  2TE = ~2HR * ~2AS pick 20s
  2HP = 2HR pick 50ms drop 1.5s
  never "clear while the release runs": 2HR * 2TE
]]]=]

local function exported(body)
  return support.expect(exactly.on_plant(body, "export"), 0).out:match "\n(.*)"
end

function tests.test_approach_locking_and_delays()
  exactly.session(EXAMPLE, [[
    expect 1T * at * 2as * 1NWP * ~2HR
    set 2RL up
    expect 2HR * ~2AS * ~2HP for 49ms
    expect 2HP within 1ms
    occupy AT
    set 2RL down
    expect 2HP for 1499ms
    expect ~2HP within 1ms
    expect ~2AS for 18499ms
    expect 2AS * ~2TE within 1ms
    vacate AT
    expect ~AT for 5999ms
    expect AT within 1ms
    show
  ]], "Test at 26.05s\n")
end

function tests.test_operators_and_settings()
  lu.assertEquals(exported [=[plant:circuits [[
    INPUT a, B.1, pick
    X = a + b.1 * ~(a + ~PICK) PICK 1min30s Drop 2 h
    late = ~~a * (b.1
      + true) # a comment
      * ~~~x initially up
    track = FALSE
  ]]]=], [[
input a
input B.1
input pick
X = a + B.1 * ~a * pick pick 90s drop 2h
late = a * (B.1 + true) * ~X initially up
track = false
]])
end

function tests.test_circuits_from_lua_values()
  lu.assertEquals(exported [[
    local A, T = plant:input("A", { initially = "up" }), plant:track("T", { pick = 6000 })
    plant:relay("P", A * ~T + "P" * T * A, { drop = "1.5s" })
    plant:relay("Q", ~(A * (T + "P")))
    plant:relay("R", towerman.all { A, { T, "P + Q" }, true })
    plant:relay("S", towerman.any {} + A * false)
    plant:relay("U", "TRUE")
    plant:never("both", A * "S")
  ]], [[
input A initially up
track T pick 6s
P = A * ~T + P * T * A drop 1.5s
Q = ~A + ~T * ~P
R = A * T * (P + Q)
S = false
U = true
never "both": A * S
]])
end

function tests.test_long_and_nested_lists_keep_their_order()
  local names = {}
  for index = 1, 1300 do
    names[index] = "I" .. index
  end
  lu.assertStrContains(exported [[
    local count = 0
    local function inputs(many)
      local made = {}
      for index = 1, many do
        count = count + 1
        made[index] = plant:input("I" .. count)
      end
      return made
    end
    plant:relay("R", towerman.any(inputs(255), { inputs(1), false, { inputs(600) }, towerman.any(inputs(300)) }, inputs(144)))
  ]], ("\nR = %s\n"):format(table.concat(names, " + ")))
end

function tests.test_amendments_apply_last_and_in_order()
  lu.assertEquals(exported [[
    plant:restrict("x", "~B")
    plant:feed("X", "C")
    plant:rewire("X", function(coil) return coil * "A" end)
    plant:circuits "input A, B, C\nX = A + X"
  ]], "input A\ninput B\ninput C\nX = ((A + X) * ~B + C) * A\n")
end

function tests.test_within_and_for_include_their_ends()
  local body = 'plant:circuits "input A\\nB = A pick 5s"'
  local function first_line(line)
    local result = exactly.on_plant(body, "run", "set A up\n" .. line .. "\nshow")
    return { result.status, result.err:match "^[^\n]*", result.out:match "^Test at (%S+)" }
  end
  lu.assertEquals(first_line "expect B within 5s", { 0, "", "5s" })
  lu.assertEquals(first_line "expect B within 1h", { 0, "", "5s" })
  lu.assertEquals(first_line "expect A within 1h", { 0, "", "0s" })
  lu.assertEquals(first_line "expect not B for 4999ms", { 0, "", "4.999s" })
  lu.assertEquals(first_line "expect B within 4999ms",
    { 1, "stdin:2:1: at 4.999s, expected B within 4.999s, but the circuit is open", "4.999s" })
  lu.assertEquals(first_line "expect ~B for 5s", { 1, "stdin:2:1: at 5s, expected ~B for 5s, but the circuit is open", "5s" })
  lu.assertEquals(first_line "expect B for 0s", { 1, "stdin:2:1: at 0s, expected B for 0s, but the circuit is open", "0s" })
end

function tests.test_for_sees_a_lapse_of_one_millisecond()
  local result = exactly.on_plant('plant:circuits "input A\\nB = A pick 1s\\nC = B pick 1ms"', "run",
    "set A up\nexpect ~B + C for 1min")
  support.expect(result, 1, "at 1s, expected ~B + C for 60s")
end

function tests.test_a_rule_stops_time_and_explains_itself()
  exactly.output(exactly.on_plant('plant:circuits [[\ninput A\nB = A pick 3s\nnever "late": B\n]]', "run",
    "set A up\nwait 10s\nshow"), 1, [[
Test at 3s
stdin:2:1: at 3s, a rule is broken: never "late"
  wait 10s
  ^
  the rule is at plant.lua:5
  B is up: A  (plant.lua:4)
    input A is up
]])
end

function tests.test_rules_hold_at_load_and_within_a_pulse_but_not_while_settling()
  support.expect(exactly.on_plant('plant:track "T"\nplant:never("vacant", "T")', "check"), 1,
    'plant.lua:3:1: at 0s, a rule is broken: never "vacant"')
  support.expect(exactly.on_plant('plant:never("pushed", plant:input "A")', "run", "pulse A"), 1, 'never "pushed"')
  exactly.session([[plant:circuits 'input A\nB = A\nnever "lagging": A * ~B']], "set A up\nexpect B")
end

function tests.test_together_has_one_settling()
  exactly.session([[plant:circuits 'input A, B\nnever "apart": A * ~B + B * ~A']], "together set A up, set B up\nexpect A * B")
end

function tests.test_a_race_halts_the_plant_with_signals_at_stop()
  local result = exactly.on_plant('plant:circuits [[\ninput A\nB = A * ~B\n]]\nplant:signal("2", { { "green", true } })', "run",
    "expect signal 2 green\nset A up\nexpect signal 2 stop\nwhy signal 2\nset A down")
  exactly.output(result, 2, [[
signal 2 shows red
  the plant is halted by an error
stdin:2:1: race: B will not settle
  set A up
  ^
  B = A * ~B  (plant.lua:4)
stdin:5:1: the plant is halted by an earlier error, and every signal reads stop
  set A down
  ^
]])
end

function tests.test_why_reaches_inputs_tracks_and_timers()
  exactly.session(EXAMPLE, "set 2RL up\noccupy AT\nset 2RL down\noccupy 1T\nwait 5s\nwhy 2HR\nwhy 2as", [[
2HR is down: 2RL * 1T * 1NWP * ~2TE  (plant.lua:7)
  input 2RL is down
  track 1T is occupied
2AS is down: ~2HR * (2AS + AT + 2TE)  (plant.lua:8)
  track AT is occupied
  2TE is down and is timing: it picks in 15s: ~2HR * ~2AS  (plant.lua:9)
]])
end

function tests.test_why_tells_of_stuck_and_forced_relays()
  exactly.session('plant:circuits "input A\\nS = A + S\\nF = A"', "pulse A\nforce F up\nwhy S\nwhy F", [[
S is up, held by its own contact: A + S  (plant.lua:2)
F is up and was forced there: A  (plant.lua:2)
]])
end

function tests.test_why_keeps_both_ends_of_a_long_chain()
  local result = exactly.on_plant('plant:track "R0" for i = 1, 5000 do plant:relay("R" .. i, "R" .. i - 1) end', "run",
    "occupy R0\nwhy R5000")
  local text = result.text:gsub("\n +", "\n")
  lu.assertStrMatches(text, "R5000 is down: R4999 .*")
  lu.assertEquals(text:match "R4989 is.*", [[
R4989 is down: R4988  (plant.lua:2)
... through 4987 more ...
R1 is down: R0  (plant.lua:2)
track R0 is occupied
in short: track R0 is occupied
]])
end

support.run(tests)
