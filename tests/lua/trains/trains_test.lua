-- Trains, against times worked out by hand. Most run at 40 ft/s, gain 2 ft/s2 and brake at 4 ft/s2: so they start in
-- 20 s and 400 ft, and stop in 10 s and 200 ft.
local support = require "support"

local tests = {}

local function layout(text, more)
  return ('plant:layout [[\n%s\n]]\nlocal trains = plant:use("trains", %s)\n%s'):format(text,
    '{ length = 200, speed = 40, accel = 2, brake = 4, restricted_speed = 20, spring_speed = 20 }', more or "")
end

local function passes(body, lines)
  support.expect(support.scenario(body, lines), 0, "1 passed")
end

local function fails(body, lines, ...)
  support.expect(support.scenario(body, lines), 1, ...)
end

local function run(plant, lines, ...)
  return support.expect(support.towerman(support.root, "run " .. plant, lines), ...)
end

-- Lines that say that a condition comes true so many seconds from now, to within 20 ms.
local function after(seconds, condition)
  return ("expect not %s for %dms\nexpect %s within 40ms\n"):format(condition, math.floor(seconds * 1000) - 20, condition)
end

local TRACK = "track A west - a\ntrack B a - b\ntrack C b - east\n"
local LINE = layout(TRACK)
local function signalled(aspect, more)
  return layout(TRACK .. "signal S at a into B", ('plant:signal("S", { { "green", plant:input "go", %s } })\n%s\n%s'):format(
    aspect or "", 'plant:depart("track-clear", { reason = "the test alone works the signal" })', more or ""))
end
local function junction(words, spring)
  return layout("track A west - a\nswitch 1 a - b / c in 1T " .. (words or "") .. "\ntrack B b - east\ntrack C c - north",
    ('plant:hand_switch("1", { spring = %s })'):format(spring or false))
end

function tests.test_shunts_from_head_to_tail()
  passes(LINE, "train T enters at west\nexpect ~A\n" .. after(25, "~B") .. after(5, "A") .. after(20, "~C") .. after(5, "B")
    .. after(25, "train T gone") .. "expect A * B * C\nexpect trains passed 1")
end

function tests.test_starts_and_stops_at_its_rates()
  passes(LINE, "train T stands in A toward a\n" .. after(math.sqrt(10), "~B") .. after(math.sqrt(210) - math.sqrt(10), "A")
    .. after(19.5 - math.sqrt(210), "train T above 38.95ft/s") .. "wait 1s\ntrain T stop\n" .. after(10, "train T stopped")
    .. "expect train T stopped for 1h\ntrain T go\n" .. after(math.sqrt(390), "~C"))
end

function tests.test_stops_ten_feet_short_of_a_signal()
  passes(signalled(), "train T enters at west\n" .. after(790 / 40 + 10, "train T at signal S")
    .. "expect B for 1h\nset go up\n" .. after(math.sqrt(10), "~B"))
end

function tests.test_overruns_when_told()
  passes(signalled(), "train T enters at west overrun\n" .. after(25, "~B") .. "expect trains tripped 0")
  passes(junction "speed=10ft/s", "train T enters at west overrun\n" .. after(27.5, "~B"))
end

function tests.test_a_signal_thrown_in_its_face_stops_it_beyond()
  passes(signalled(), "set go up\ntrain T enters at west\nwait 24s\nset go down\n" .. after(40 / 6, "train T stopped")
    .. "expect train T tripped for 1min\nexpect train T in B\ntrain T go\nexpect train T gone within 2min")
end

function tests.test_aspects_limit_speed()
  passes(signalled "speed = 20", "set go up\ntrain T enters at west\n" .. after(850 / 40 + 5, "~B") .. after(50, "~C"))
  passes(signalled "stop_first = true", "set go up\ntrain T enters at west\n" .. after(29.75 + math.sqrt(10), "~B")
    .. "expect not train T above 20ft/s for 1min")
end

function tests.test_a_limit_holds_until_the_tail_is_clear()
  passes(junction "turnout=20ft/s", "throw 1 reverse\ntrain T enters at west\n" .. after(26.25, "~1T")
    .. after(15.1, "train T above 20.15ft/s") .. "expect train T in C\nexpect B")
  passes(junction "turnout=20ft/s", "train T enters at west\n" .. after(27.5, "~B"))
end

function tests.test_dark_track_is_run_at_restricted_speed()
  passes(layout "track A west - a\ntrack D a - b dark\ntrack C b - east", "train T enters at west\n" .. after(76.25, "~C")
    .. "expect train T in D")
end

function tests.test_two_trains_share_a_circuit()
  passes(LINE, [[
    train P stands in B toward b held
    train Q enters at west
    wait 5min
    expect train Q stopped
    expect train Q in B
    train P leaves
    expect ~B for 3s
    expect train Q gone within 2min
    expect A * B * C]])
  passes(LINE, "train P stands in B toward b held\ntrain Q stands in B toward a held\ntrain P leaves\nexpect ~B")
end

function tests.test_a_driver_on_sight_sees_a_train_that_appears()
  passes(LINE, "train P enters at west\nwait 5s\ntrain Q stands in B toward a held\n" .. after(770 / 40 + 5, "train P stopped"))
end

function tests.test_trains_wait_their_turn_to_enter()
  passes(LINE, "train P enters at west\ntrain Q enters at west\ntrain R enters at east\nexpect train Q waiting for 29s\n"
    .. "expect train Q in A within 4s\nexpect train R waiting for 1min\nexpect trains gone within 5min")
end

function tests.test_collisions()
  fails(LINE, "train P stands in B toward b held\ntrain Q enters at west overrun\nwait 1h", "at 44.7", "collides", "in B")
  fails(LINE, "train P enters at west overrun\ntrain Q enters at east overrun\nwait 1h", "at 37.5", "collides")
  fails(layout "track A west - a\ncrossing a - b, c - d in X\ntrack B b - east\ntrack C north - c\ntrack D d - south",
    "train P enters at west\nwait 2s\ntrain Q enters at north overrun\nwait 1h", "at 27", "train Q collides with train P in X")
  fails(junction("", true), "train P stands in 1T toward a held length 50ft\ntrain Q enters at north overrun\nwait 1h", "at 25")
end

function tests.test_switch_accidents()
  fails(junction(), "train T enters at west\nwait 26s\nthrow 1 reverse", "at 26s, switch 1 moves under train T")
  fails(junction(), "train T enters at north\nwait 1h", "at 25", "train T runs through switch 1, which lies normal")
  local derail = layout("track A west - a\nderail 1 a - b in 1T\ntrack B b - east", 'plant:hand_switch "1"')
  fails(derail, "train T enters at west\nwait 1h", "train T is derailed at 1")
  passes(derail, "throw 1 reverse\ntrain T enters at west\n" .. after(2220 / 40, "train T gone"))
end

function tests.test_a_spring_switch_is_trailed()
  passes(junction("", true), "train T enters at north\n" .. after(26.25, "switch 1 moving") .. after(15, "switch 1 normal"))
  passes(junction("", true), "train T enters at north\nwait 27s\ntrain T reverse\nexpect B for 3min\nexpect trains gone")
end

function tests.test_buffer_stops()
  local stub = layout "track A west - a\ntrack B a - stop buffer"
  passes(stub, "train T enters at west\n" .. after(1790 / 40 + 10, "train T stopped")
    .. "train T reverse\nexpect train T moving\n" .. after(20 + 390 / 40, "~A"))
  fails(stub, "train T enters at west overrun\nwait 1h", "at 50", "hits the buffer stop at stop")
end

function tests.test_reverses_part_way_in_or_out()
  passes(LINE, "train T enters at west length 500ft\ntrain T reverse\n" .. after(10 + math.sqrt(200), "train T gone"))
  passes(LINE, "train T enters at west length 500ft\nwait 75s\ntrain T reverse\n" .. after(10 + 20 + 300 / 40, "~B"))
end

function tests.test_reverses_with_its_tail_exactly_at_a_joint()
  passes(junction(), "train T stands in C toward north held length 990ft\ntrain T reverse\ntrain T stop\nexpect 1T for 1min")
  passes(LINE, "train T stands in B toward b held length 990ft\ntrain T reverse\nexpect ~A within 5ms")
end

function tests.test_ovals_and_reversing_loops()
  local oval = layout "track A a - b\ntrack B b - a"
  passes(oval, "train T stands in A toward b\nwait 1min\nexpect A within 1min\nexpect ~A within 1min\n" .. after(30, "A")
    .. after(20, "~A"))
  local loop = layout("track A west - a\nswitch 1 a - b / c in 1T\ntrack L b - c", 'plant:hand_switch("1", { spring = true })')
  passes(loop, "train T enters at west\nexpect train T gone within 2min\nexpect switch 1 normal")
  fails(loop, "train T enters at west length 1200ft\nwait 1h", "train T runs into itself in 1T")
  support.expect(support.scenario(oval, "train T stands in A toward b length 2001ft"), 2, "longer than the loop")
end

function tests.test_calls()
  local calling = "train T enters at west\ntrain T stops in A %s\n"
  passes(LINE, calling:format "for 30s" .. after(29.75, "train T stopped") .. after(30, "train T moving"))
  passes(LINE, calling:format "until 2min" .. after(120 + math.sqrt(10), "~B"))
  passes(LINE, calling:format "" .. "expect B for 1h\ntrain T go\nexpect train T moving")
  passes(LINE, calling:format "for 1h" .. "wait 1min\ntrain T reverse\nexpect train T gone within 1min")
  passes(LINE, calling:format "for 1s" .. "wait 25s\ntrain T stop\nexpect B for 1h")
end

function tests.test_a_switch_wired_by_hand_takes_its_spring_from_the_layout()
  local plant = layout("track A west - a\nswitch 1 a - b / c in 1T %s\ntrack B b - east\ntrack C c - north",
    'plant:hand_switch "1"')
  local trails = "train T enters at north\nexpect train T gone within 5min"
  passes(plant:format "spring", trails)
  fails(plant:format "hand", trails, "through")
end

function tests.test_a_missed_call_does_not_block_the_next()
  passes(LINE, "train T enters at west\nwait 24s\ntrain T stops in A\ntrain T stops in C\nwait 1h\nexpect train T in C")
end

function tests.test_odd_builds_neither_stick_nor_spin()
  for _, build in ipairs { "accel 100mph/s brake 100mph/s", "speed 500mph brake 0.01mph/s", "length 1ft", "speed 0.1mph" } do
    passes(junction "speed=0.5mph", ("train T enters at west %s\nexpect train T gone within 6h"):format(build))
  end
end

function tests.test_a_service_calls_reverses_and_ends()
  passes(signalled("", [[trains:service("shuttle", { at = "west", routes = { S = { "set go up" } }, calls = {
    { track = "B", dwell = "30s", reverse = true }, { track = "A", depart = "5min", ends = true } } })]]),
    "timetable shuttle first 1min every 10min count 3\n" .. after(60, "train shuttle.1 moving")
    .. after(54.75, "train shuttle.1 stopped") .. after(300 - 54.75, "train shuttle.1 gone")
    .. after(1200, "trains gone") .. "expect trains passed 3")
end

function tests.test_a_timetable_skips_a_name_in_use()
  passes(LINE, "train x.1 stands in C toward east held\ntimetable x at west\nexpect train x.2 in A")
end

function tests.test_trackside_devices_trips_and_holds()
  local body = signalled("", [[
    for joint, into in pairs { west = "A", b = "C" } do
      trains:trackside(joint, into, function(train)
        if train.speed > 30 then trains:trip(train, "the speed check") end
      end)
    end
    trains:hold_at("S", function(train) return train.class == "freight" end)]])
  passes(body, "train T enters at west\n" .. after(40 / 6, "train T stopped") .. "expect trains tripped 1")
  passes(body, "set go up\ntrain T enters at west speed 30ft/s\nexpect train T gone within 2min")
  passes(body, "set go up\ntrain T enters at west speed 30ft/s class freight\nwait 1h\nexpect train T at signal S")
end

function tests.test_state_is_plain_data()
  passes(signalled("", [[
    trains:service("s", { at = "west", calls = { { track = "B" } }, routes = { S = function() end } })
    local function check(value, depth)
      assert(depth < 9 and type(value) ~= "function" and type(value) ~= "userdata" and value == value and value ~= math.huge)
      for key, inner in pairs(type(value) == "table" and value or {}) do
        assert(not getmetatable(value) and type(key) ~= "table")
        check(inner, depth + 1)
      end
    end
    plant:verb("audit", function() check(assert(plant.state.trains), 0) end)]]),
    "timetable s every 10s count 5\nwait 15s\naudit\nwait 1min\naudit")
end

function tests.test_martinez_has_two_arms_at_one_joint()
  run("martinez", [[
    train T enters at from_oakland
    expect train T at signal 2Rb within 2min
    lever 1 reverse
    lever 2 right
    expect train T in ETT within 1min
    train W enters at tracy
    lever 3 left
    expect trains gone within 10min]], 0)
end

function tests.test_oakland_runs_a_close_timetable()
  run("oakland", [[
    timetable IE_east every 70s count 20
    timetable Key_east first 20s every 70s count 20
    timetable IE_west every 70s count 20
    timetable Key_west every 70s count 20
    expect trains gone within 3h
    expect trains tripped 0]], 0)
end

function tests.test_the_towerman_serves_signals_that_a_service_does_not_list()
  run("oakland", [[
    timetable IE_east first 7s every 200s count 12 length 200ft speed 35mph
    timetable Key_east first 38s every 192s count 12 length 200ft speed 12mph
    timetable IE_west first 8s every 173s count 12 length 440ft speed 25mph
    timetable Key_west first 13s every 64s count 12 length 200ft speed 25mph
    expect trains gone within 10h]], 0)
  run("san-francisco", [[
    timetable Key first 54s every 108s count 12 length 440ft speed 12mph
    timetable IE first 16s every 140s count 12 length 440ft speed 25mph
    expect trains gone within 10h]], 0)
end

function tests.test_an_nxsys_plant()
  run("tests/bench/siding.trk", [[
    pulse 3RL
    train T enters at 1 length 50ft
    expect train T at signal 4 within 1min
    pulse 4PB
    expect ~2T within 5s
    expect train T gone within 1min]], 0)
end

function tests.test_bad_lines()
  for line, complaint in pairs {
    ["train T enters at a"] = "a is not one",
    ["train T enters at wets"] = "no joint wets",
    ["train T enters at west length 0ft"] = "length must be from 1ft",
    ["train T enters at west brake 0mph/s"] = "brake must be from",
    ["train T stop"] = "there is no train T",
    ["train T enters at west\ntrain t enters at east"] = "already running",
    ["train T enters at west\ntrain T stops in XT"] = "no circuit XT",
    ["train T stands at signal 4R\ntrain U stands at signal 4R"] = "train T is in MT",
    ["train T stands at signal 6R length 2500ft"] = "switch 1 lies against it",
    ["timetable x at west count 2"] = "'every'",
  } do
    run("siding", line, 2, complaint)
  end
end

function tests.test_bad_scripts()
  for script, complaint in pairs {
    ['trains:service("s", {})'] = "needs `at`",
    ['trains:service("s", { at = "west", calls = { track = "A" } })'] = "calls is a list",
    ['trains:service("s", { at = "west", routes = { S = "east" } })'] = "there is no knob S",
    ['trains:service("s", { at = "west", routes = { S = { "sett go up" } } })'] = "sett",
    ['trains:service("s", { at = "west", routes = { S = { 1 } } })'] = "the route at S is",
    ['trains:trackside("a", "B")'] = "and a function",
    ['trains:hold_at("S")'] = "and a function",
    ['trains:trip("T", "x")'] = "takes a train",
    ['plant:use("trains", { restricted_speed = 0 })'] = "restricted_speed must be from",
  } do
    support.expect(support.scenario(signalled("", script), "wait 1s"), 2, complaint, "plant.lua:")
  end
  support.expect(support.scenario(layout "track A a - b\ntrack B b - a buffer", "wait 1s"), 2, "no end of track")
  support.expect(support.scenario(layout "track A a - b speed=fast", "wait 1s"), 2, "plant.lua:3", "expected a speed")
  support.expect(support.scenario(layout "track A a - b buffer", "train T enters at a"), 2, "buffer stop")
end

support.run(tests)
