-- Scenarios that expect an accident, a broken rule or a refusal; and alarms.
local support = require "support"

local JUNCTION = [=[
plant:layout [[
  track  AT west - a 3000ft
  switch 1  a - b / c in 1T
  track  MT b - east 2000ft
  track  ST c - spur 500ft buffer
  signal 2 at a into 1T
  signal 4 at b into 1T
]]
plant:use "nx"
]=]

local UNLOCKED = JUNCTION .. [[
plant:rewire("1LR", function() return "true" end)
plant:circuits "input A, B"
plant:never("A with B", "A * B")
]]

local function passes(body, lines, ...)
  support.expect(support.scenario(body, (lines:gsub(";", "\n"))), 0, ...)
end

local function fails(body, lines, status, ...)
  support.expect(support.scenario(body, (lines:gsub(";", "\n"))), status, ...)
end

local tests = {}

function tests.test_an_accident_is_expected_by_its_kind_and_time_stops_there()
  local runaway = "key 1 reverse; wait 5s; train A enters at west overrun;"
  passes(JUNCTION, runaway .. "expect accident buffer within 1h; expect train A in ST; train A leaves; expect ST")
  passes(JUNCTION, runaway .. "expect accident from wait 1h; expect 1T * ~ST")
  fails(JUNCTION, runaway .. "expect accident collision within 1h", 1, "train A hits the buffer stop")
  fails(JUNCTION, runaway .. "expect accident within 10s", 1, "at 15s, expected an accident, but there was none")
  passes(JUNCTION, "key 1 reverse; wait 5s; train A enters at east overrun; expect accident derailment within 1h")
  passes(JUNCTION, "train A stands at signal 2; train B enters at west overrun; expect accident collision within 1h")
end

function tests.test_only_the_line_that_expects_it_is_excused()
  fails(JUNCTION, "key 1 reverse; wait 5s; train A enters at west overrun; expect accident within 1h;"
    .. "train B enters at east overrun; wait 1h", 1, "train B runs through switch 1")
end

function tests.test_a_bridge_that_is_wired_by_hand_wrecks_trains_too()
  local draw = JUNCTION .. 'plant:circuits "input OPEN" plant:guard_bridge("draw", { tracks = { "MT" }, safe = "~OPEN" })'
  passes(draw, "train A stands at signal 4; expect accident bridge from set OPEN up")
  passes(draw, "set OPEN up; train A enters at west overrun; expect accident bridge within 5min")
  fails(draw, "set OPEN up; train A stands at signal 4", 2, "bridge draw is open")
end

function tests.test_a_broken_rule_is_expected_by_name()
  passes(UNLOCKED, "set A up; expect rule never.1 broken from set B up; set B down")
  passes(UNLOCKED, "expect rule any broken from set A up, set B up")
  fails(UNLOCKED, "expect rule conflict broken from set A up, set B up", 1, 'never "A with B"')
  fails(UNLOCKED, "expect rule conflict broken from set A up", 1, "expected a breach of the rule conflict")
  fails(UNLOCKED, "expect rule conflic broken from set A up", 2, "did you mean conflict")
  local unchecked = JUNCTION .. 'plant:rewire("2GZ", function() return "2RS" end)'
  passes(unchecked, "push 2; exit east; expect rule track-clear broken from occupy MT")
end

function tests.test_a_refusal_is_expected_by_its_kind()
  passes(JUNCTION, "push 2; exit east; push 4; expect refusal of route from exit west")
  passes(JUNCTION, "turn 2; expect refusal of knob from push 2; expect refusal from push 2")
  fails(JUNCTION, "push 4; expect refusal from exit west", 1, "expected a refusal, but there was none")
  fails(JUNCTION, "turn 2; expect refusal of route from push 2", 1, "expected the refusal of a route")
  fails(JUNCTION, "expect refusal of nob from push 2", 2, "did you mean knob")
end

function tests.test_a_plants_own_names_keep_their_meaning()
  passes(JUNCTION .. 'plant:circuits "input accident, alarm"', "set accident up; expect accident within 1s; expect not alarm")
  passes(JUNCTION .. 'plant:condition("refusal", function() return true end)', "expect refusal within 1s")
end

function tests.test_passing_a_signal_at_stop_raises_an_alarm_until_it_is_acknowledged()
  passes(JUNCTION, "expect not alarm; train A enters at west overrun; expect alarm at 2 within 2min; expect not alarm at 4;"
    .. "wait 1h; snapshot save s; acknowledge alarms; expect not alarm; snapshot restore s; expect alarm; show",
    "alarms    train A has passed signal 2 at stop")
  passes(JUNCTION, "push 2; exit east; train A enters at west; wait 49s; pull 2; expect alarm at 2 within 10s")
  passes(JUNCTION, "train A stands at signal 2; train A passes; expect not alarm for 5min; expect train A gone")
end

support.run(tests)
