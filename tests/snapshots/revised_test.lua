-- Restoring into a plant whose layout has been revised.
local lu = require "luaunit"
local runs = dofile "tests/snapshots/runs.lua"
local support = require "support"

local run = runs.run

local SIDING = [[
  track WT west - a 4000ft
  switch 1 a - b / c in 1T
  track MT b - d 2000ft
  track ST c - e 2000ft
  switch 3 f - d / e in 3T
  track ET f - east 4000ft
  signal 2R at a into 1T
  signal 8L at f into 3T
  signal 4L at b into 1T
  signal 6L at c into 1T
  signal 4R at d into 3T
  signal 6R at e into 3T
]]

local AT_4R = "train A stands at signal 4R"
local NO_SIDING = { "switch 1 a - b / c in 1T", "track 1T a - b 100ft", "switch 3 f - d / e in 3T", "track 3T f - d 100ft",
  "track ST c - e 2000ft", "", "signal 6L at c into 1T", "", "signal 6R at e into 3T", "" }

local said

-- `edits` lists each old text and its replacement.
local function open(edits, more, title)
  local layout = SIDING
  for index = 1, #edits, 2 do
    local count
    layout, count = layout:gsub(edits[index]:gsub("%p", "%%%0"), edits[index + 1])
    assert(count > 0, edits[index])
  end
  local script = support.plant(("plant:layout [[\n%s]] plant:use 'nx' %s"):format(layout, more or ""))
  local plant = runs.open_text(script:gsub('"Test"', ("%q"):format(title or "Test")), "plant.lua", { print = function(text)
    said = said .. text
  end })
  said = ""
  run(plant, "rules on")
  return plant
end

local function saved_after(lines, edits, more)
  local plant <close> = open(edits or {}, more)
  run(plant, lines)
  return assert(plant:save())
end

local function restored(bytes, edits, more)
  local plant = open(edits, more)
  lu.assertEquals({ plant:restore(bytes) }, { true, false })
  lu.assertEquals(runs.trains_in(plant:save()), runs.trains_in(bytes))
  return plant
end

-- With a snapshot as it is written now, and as the first release wrote it.
local function each_format(lines, edits, expected, more)
  local bytes = saved_after(lines)
  run(restored(runs.as_first_release(bytes), edits, more), expected)
  run(restored(bytes, edits, more), expected)
end

local function assert_said(...)
  for _, text in ipairs { ... } do
    lu.assertStrContains(said, text)
  end
end

local function assert_refused(bytes, plant, complaint)
  run(plant, "push 2R; wait 1s")
  local before = plant:save()
  local ok, message, status = plant:restore(bytes)
  lu.assertEquals({ ok, status }, { nil, "invalid" })
  lu.assertStrContains(message, complaint)
  lu.assertTrue(plant:save() == before)
end

local LEAVES = "; wait 1min; push 4R; exit east; expect train A gone within 5min; expect WT * 1T * 3T * ET"

local tests = {}

function tests.test_a_train_stays_at_its_signal_whatever_the_length()
  for _, feet in ipairs { 2001, 9000, 600 } do
    each_format(AT_4R, { "b - d 2000ft", ("b - d %dft"):format(feet) }, "expect train A at signal 4R; expect 1T * ~MT" .. LEAVES)
    assert_said("the layout has changed", ("track MT is %dft long, and was 2000ft"):format(feet), "train A stands in MT")
  end
end

function tests.test_either_half_of_a_split_may_keep_the_name_or_neither()
  for _, names in ipairs { { "MT", "XT" }, { "XT", "MT" }, { "XT", "YT" } } do
    local edits = { "track MT b - d 2000ft", ("track %s b - m 1000ft\ntrack %s m - d 1000ft"):format(table.unpack(names)) }
    local expected = ("expect %s * ~%s; expect train A at signal 4R"):format(table.unpack(names))
    each_format(AT_4R, edits, expected .. LEAVES)
    assert_said(("track MT has become track %s and track %s"):format(table.unpack(names)))
  end
end

function tests.test_a_split_may_take_the_joints_name_with_it()
  local edits = { "b - d 2000ft", "b - d 1000ft\ntrack XT d - x 1000ft", "f - d /", "f - x /", "4R at d", "4R at x" }
  each_format(AT_4R, edits, "expect MT * ~XT; expect train A at signal 4R" .. LEAVES)
end

function tests.test_a_piece_may_be_written_the_other_way_or_renamed()
  each_format(AT_4R, { "MT b - d", "MT d - b" }, "expect train A at signal 4R" .. LEAVES)
  each_format(AT_4R, { "MT b - d", "XT b - d" }, "expect ~XT; expect train A at signal 4R" .. LEAVES)
end

function tests.test_two_pieces_may_be_joined()
  local halves = { "track MT b - d 2000ft", "track MT b - m 1000ft\ntrack XT m - d 1000ft" }
  run(restored(saved_after(AT_4R, halves), {}), "expect train A at signal 4R" .. LEAVES)
end

function tests.test_a_train_on_track_that_has_gone_is_refused()
  assert_refused(saved_after "train A stands at signal 6R", open(NO_SIDING), "train A is on ST, which the layout no longer has")
  assert_refused(saved_after "occupy ST", open(NO_SIDING), "ST is occupied")
  each_format(AT_4R, NO_SIDING, "expect train A at signal 4R" .. LEAVES)
  assert_said("track ST has been taken up", "signal 6R has been taken away")
end

function tests.test_formerly_says_what_became_of_track()
  local plant = restored(saved_after "train A stands at signal 6R", NO_SIDING, "plant:formerly { pieces = { ST = 'MT' } }")
  run(plant, "expect train A at signal 4R" .. LEAVES)
  local bytes, edits = saved_after "train A enters at west; train B enters at west", { "WT west", "XT yard" }
  assert_refused(bytes, open(edits), "train A is on WT")
  run(restored(bytes, edits, "plant:formerly { joints = { west = 'yard' } }"), "expect train A at signal 2R within 5min")
  assert_said "train B will enter at yard, in place of west"
end

function tests.test_formerly_checks_its_names()
  lu.assertErrorMsgContains("the layout has no piece XT", open, {}, "plant:formerly { pieces = { A = 'XT' } }")
  lu.assertErrorMsgContains("each old name with its new one", open, {}, "plant:formerly { joints = { 'a' } }")
end

function tests.test_trains_close_up_in_their_order()
  local lines = "train A stands at signal 2R; train B stands in MT toward b held; train B leaves;"
    .. "train A leaves; push 2R; exit 4R; train A enters at west; expect train A at signal 4R within 9min;"
    .. "train B enters at west; expect train B at signal 2R within 9min; train B passes; wait 5min; expect train B in MT"
  each_format(lines, { "b - d 2000ft", "b - d 1020ft" }, "expect 1T" .. LEAVES:gsub("; expect WT.*", "; expect train B in MT"))
  each_format(lines, { "b - d 2000ft", "b - d 700ft" }, "expect ~1T; expect train B in WT; wait 5min")
  assert_said "train B stands in WT, 1T and MT; it was in MT"
end

function tests.test_a_switch_is_laid_under_a_train_that_no_longer_clears_it()
  each_format("train A stands at signal 6R", { "c - e 2000ft", "c - e 450ft" },
    "expect switch 1 reverse; key 1 normal; expect switch 1 reverse for 5min; expect train A at signal 6R")
  assert_said "switch 1 is laid reverse"
end

function tests.test_trains_that_cannot_both_fit_are_refused()
  local bytes = saved_after(AT_4R .. "; train B stands at signal 6R")
  assert_refused(bytes, open { "2000ft", "450ft" }, "no longer fits in ST: switch 1 lies against it")
  bytes = saved_after("train A stands at signal 2R length 3000ft", { "a 4000ft", "a 4000ft buffer" })
  assert_refused(bytes, open { "a 4000ft", "a 2000ft buffer" }, "train A no longer fits in WT: the buffer stop at west")
end

function tests.test_a_moving_train_stops_for_a_new_signal_just_ahead()
  each_format("push 2R; exit 4R; train A enters at west; wait 30s; expect train A above 30mph",
    { "track WT west - a 4000ft", "track WT west - w 1800ft\ntrack XT w - a 2200ft\nsignal 0R at w into XT" },
    "expect train A at signal 0R within 1min; expect trains tripped 0")
end

function tests.test_a_new_switch_or_derail_is_laid_for_the_train_that_is_coming()
  local edits = { "track MT b - d 2000ft", "track MT b - m 1000ft\nswitch 5 n - spur / m in 5T\nderail 7 n - o in 5T\n"
    .. "track XT o - d 880ft" }
  each_format("push 2R; exit 4R; train A enters at west; expect ~MT within 5min", edits,
    "key 5 normal; expect train A at signal 4R within 5min")
  assert_said("switch 5 is laid reverse", "derail 7 is laid reverse")
end

function tests.test_a_train_that_has_lost_its_signal_waits_for_a_switch_set_against_it()
  each_format("push 2R; exit 6R; train A enters at west; expect train A at signal 6R within 9min",
    { "signal 6R at e into 3T", "" },
    "expect train A stopped for 2min; key 3 reverse; wait 5s; train A go; expect train A gone within 5min")
  assert_said "train A waits for 'train A go', since switch 3 lies against it"
end

function tests.test_trains_that_have_lost_their_signals_do_not_meet()
  each_format(AT_4R .. "; train B stands at signal 8L", { "signal 4R at d into 3T", "", "signal 8L at f into 3T", "" },
    "wait 10min; expect train B in ET")
  assert_said "train B waits for 'train B go', since it would meet train A"
end

-- Route sticks are named after joints and circuits.
function tests.test_a_route_stays_locked_when_its_relays_are_renamed()
  local long = { "switch 1 a -", "track AT a - x 1000ft\nswitch 1 x -", "2R at a into 1T", "2R at a into AT" }
  local renamed = { "switch 1 a -", "track ZT a - y 1000ft\nswitch 1 y -", "2R at a into 1T", "2R at a into ZT", "1T", "9T" }
  local still_locked = "key 1 reverse; expect switch 1 normal locked for 5min;"
  local bytes = saved_after("push 2R; exit 4R; train A stands at signal 2R; expect WT within 2min; train A stop; wait 1min;"
    .. "expect ~AT * 1T", { long[1], long[2]:gsub("1000", "1500"), long[3], long[4] })
  for _, one in ipairs { bytes, runs.as_first_release(bytes) } do
    run(restored(one, renamed), still_locked .. "train A go; expect switch 1 reverse within 5min")
  end
  bytes = saved_after("push 2R; exit 4R; wait 1s; occupy AT", long)
  run(restored(bytes, renamed), still_locked .. "vacate ZT; expect switch 1 reverse within 20s")
end

function tests.test_faults_and_shunts_follow_their_track_or_are_named()
  local edits = { "track MT b - d 2000ft", "track XT b - m 1000ft\ntrack YT m - d 1000ft" }
  each_format("occupy MT", edits, "expect ~XT * ~YT; vacate XT; vacate YT; expect XT * YT")
  assert_said "MT was occupied, so XT and YT are occupied now"
  each_format("fail rail MT", edits, "expect ~XT; repair rail XT; expect XT")
  each_format("fail rail ST; fail lamp 6R; key 1 reverse", NO_SIDING, "wait 2min; repair all")
  assert_said("'rail ST broken' is dropped", "'lamp 6R red burnt out' is dropped", "key 1 was reverse")
end

function tests.test_calls_and_timetables_follow_their_track_or_are_named()
  local lines = "train A enters at west; train A stops in ST; train A stops in MT; timetable T at west first 1h"
  local edits = { "track MT", "track XT", "track WT", "track VT far - west\ntrack WT", table.unpack(NO_SIDING) }
  local plant = restored(saved_after(lines), edits, "plant:formerly { title = 'Test' }")
  assert_said("will not call at ST", "will call at XT, in place of MT", "timetable T will enter at far, in place of west")
  run(plant, "wait 1min; push 2R; exit 4R; push 4R; exit east; wait 59min; wait 1s; expect train A in XT; expect train T.1 in VT")
  assert_refused(saved_after "timetable T at west first 1h", open { "a 4000ft", "a 4000ft buffer", "b - d 2000", "b - d 2001" },
    "timetable T is to enter at west")
end

function tests.test_a_service_or_a_handler_that_has_gone_is_named()
  local more = "plant:use('trains'):service('local', { at = 'west' }) plant:handler('bell', print) plant:after('1h', 'bell')"
  local plant = restored(saved_after("timetable local every 1h count 3", {}, more), {})
  assert_said("timetable local is dropped, with 2 trains to come", "nobody will set routes for train local.1",
    "1 event dropped: the plant no longer has the handler bell")
  run(plant, "train local.1 leaves; expect trains gone")
end

function tests.test_a_scripts_data_is_kept_and_stale_names_in_it_are_listed()
  local more = "plant.state.cars = {} plant:verb('spot', function() plant.state.cars.ST = 3 end)"
  local plant = restored(saved_after("spot", {}, more), NO_SIDING, more)
  lu.assertEquals(runs.decode(plant:save()).state.cars, { ST = 3 })
  assert_said "plant.state.cars still names ST"
end

function tests.test_another_plant_is_refused_however_alike()
  local bytes, longer = saved_after(AT_4R), { "4000ft", "4001ft" }
  assert_refused(bytes, open(longer, "", "Other"), "another plant, Test")
  assert(open(longer, "plant:formerly { title = 'Test' }", "Other"):restore(bytes))
  local unrelated = runs.open_body "plant:layout [[ track AT west - a\n track 1T a - b\n track BT b - east ]]"
  lu.assertStrContains(select(2, unrelated:restore(bytes)), "another plant")
  assert_refused(unrelated:save(), open {}, "another plant")
  for _, pair in ipairs { { "north-junction", "los-angeles" }, { "los-angeles", "north-junction" } } do
    local fixture = "tests/snapshots/v1/" .. pair[1] .. ".snapshot"
    lu.assertStrContains(select(2, runs.open(pair[2]):restore_file(fixture)), "another plant")
  end
end

function tests.test_a_copy_of_a_bundled_plant_may_be_moved_and_revised()
  local script = support.read "plants/siding/plant.lua":gsub("(%d)000ft", "%1100ft")
  local snapshot = support.read "tests/snapshots/v1/siding.snapshot"
  local folder = support.folder { ["mine/plant.lua"] = script, ["a.snapshot"] = snapshot }
  support.expect(support.towerman(folder, "run mine", "snapshot restore a.snapshot\nwait 10min"), 0, "long, and was 4000ft")
end

function tests.test_a_bridge_that_was_open_can_be_closed()
  local old, new = runs.open "suisun-bay", runs.open_revised("suisun-bay", "split")
  run(old, "lever 3 reverse; wait 3s; lever 4 reverse; wait 6s; work brakes bridge off; work controller bridge raise; wait 90s")
  assert(new:restore(old:save()))
  run(new, "expect bridge bridge raised; wait 10min; work controller bridge lower; expect bridge bridge seated within 90s;"
    .. "work controller bridge off; work brakes bridge on; lever 4 normal; wait 6s; lever 3 normal;"
    .. "expect bridge bridge locked within 4s")
end

support.run(tests)
