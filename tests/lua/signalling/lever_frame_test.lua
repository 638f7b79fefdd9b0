-- Lever frames, movable bridges and coded track on other layouts, and what they say to bad options.
local support = require "support"

local LINE = [=[
plant:layout [[
  track  AT west - a
  switch 1  a - b / y in 1T
  track  YT y - yard
  track  BT b - c
  track  ST c - d 300ft
  switch 3  d - e / z in 3T
  track  ET e - east open
  track  ZT z - branch
  signal 2R at a into 1T
  signal 4R at c into ST
  signal 4L at e into 3T
]]
]=]
local FRAME = LINE .. 'local frame = plant:use "lever_frame"\n'
local BRIDGE = FRAME .. [[
plant:circuits "input AIR initially up"
plant:use("movable_bridge", {
  name = "B", tracks = { "ST" }, air = "AIR", crank = true, seats = 2, rail_ends = 2, gasoline = frame:lever "7",
  locks = { { "plunger", withdraw = frame:lever "5" }, { "bar", after = "plunger", withdraw = frame:lever "6" } },
})
]]

local tests = {}

function tests.test_a_frame_may_govern_part_of_a_layout()
  support.expect(support.scenario(LINE .. [[
    plant:use("lever_frame", { switches = { "1" }, signals = { [8] = { left = "2R" } } })
    plant:use("vital"):request("4R", plant:input "FAR")
  ]], [[
    set FAR up
    lever 8 left
    expect signal 2R green
    lever 1 reverse
    expect lever 1 normal
  ]]), 0)
end

function tests.test_a_signal_lever_needs_the_switches_of_its_overlap()
  support.expect(support.scenario([=[
    plant:layout [[
      track  AT west - a
      track  BT a - b
      switch 1  c - b / y in 1T
      track  YT yard - y
      track  CT c - east
      signal 2R at a into BT
      signal 4R at b into 1T overlap
    ]]
    plant:use "lever_frame"
  ]=], [[
    lever 1 reverse
    wait 4s
    lever 2 right
    expect lever 2 center
    lever 1 normal
    wait 4s
    lever 2 right
    expect signal 2R proceed
  ]]), 0)
end

function tests.test_another_modules_lever_can_be_taken_in()
  support.expect(support.scenario(FRAME .. [[
    plant:lever("9", { reverse = "9R" })
    frame:lever "9"
    frame:lock("2 right", "9 reverse")
  ]], [[
    lever 2 right
    expect lever 2 center
    lever 9 reverse
    lever 2 right
    lever 9 normal
    expect 9R * 2RHR
  ]]), 0)
end

function tests.test_two_trains_do_not_fight_over_a_switch()
  support.expect(support.scenario([=[
    plant:layout [[
      track  AT one - a
      track  BT two - b
      switch 1  c - a / b in 1T
      track  CT c - east
      signal 2Ra at a into 1T
      signal 2Rb at b into 1T
    ]]
    local frame, trains = plant:use "lever_frame", plant:use "trains"
    trains:service("one", { at = "one", routes = { ["2Ra"] = frame:route("2Ra", "east") } })
    trains:service("two", { at = "two", routes = { ["2Rb"] = frame:route("2Rb", "east") } })
  ]=], [[
    train B runs as two
    wait 1s
    train A runs as one
    expect trains gone within 5min
  ]]), 0)
end

function tests.test_a_bar_is_withdrawn_before_its_plungers_and_driven_after()
  support.expect(support.scenario(BRIDGE, [[
    lever 5 reverse
    expect B.plunger.west.1 for 1min
    lever 6 reverse
    expect bridge B unlocked within 6s
    lever 6 normal
    expect B.bar.east.1.clear for 1min
    lever 5 normal
    expect bridge B locked within 7s
  ]]), 0)
end

function tests.test_a_switch_between_the_home_signals_holds_the_locks()
  support.expect(support.scenario(BRIDGE, [[
    occupy BT
    occupy ET
    expect B.ULR
    occupy 3T
    lever 6 reverse
    expect bridge B locked for 1min
  ]]), 0)
end

function tests.test_the_crank_needs_its_release_and_the_selector_chooses_the_drive()
  support.expect(support.scenario(BRIDGE, [[
    set AIR down
    lever 4 right
    work crank_release B on
    expect signal 4R proceed
    lever 4 center
    lever 5 reverse
    lever 6 reverse
    work crank B in
    expect B.bar.west.1 for 1min
    work crank_release B on
    work crank B in
    expect bridge B unlocked within 6s
    work clutch B in
    lever 7 reverse
    work brakes B off
    work controller B raise
    expect bridge B seated for 1min
    expect ST
    work clutch B in
    expect bridge B raised within 90s
    expect ~ST
  ]]), 0)
end

function tests.test_an_oval_with_no_signal_on_it_can_be_coded()
  support.expect(support.scenario([=[
    plant:layout [[
      track  AT west - a
      switch 1  b - c / a in OT
      track  O  b - c in OT
      signal 2R at a into OT
    ]]
    plant:use "coded_track"
  ]=], "expect code AT from west 80\nexpect code OT from a none"), 0)
end

function tests.test_bad_options_are_explained()
  local frame, coded = LINE .. 'plant:use("lever_frame", %s)', FRAME .. 'plant:use("coded_track", %s)'
  local bridge, call = FRAME .. 'plant:use("movable_bridge", { tracks = { "ST" }, %s })', FRAME .. "%s"
  for _, fault in ipairs {
    { frame, '{ signals = "2R" }', "signals is a table" },
    { frame, "{ signals = { [2] = {} } }", "works no signal" },
    { frame, '{ signals = { [2] = { left = "2R", right = "2R" } } }', "on lever 2 already" },
    { frame, "{ spaces = 3 }", "lever 4 has no place" },
    { frame, '{ releases = { A = { "1" } } }', "not a signal lever" },
    { call, 'frame:lock("2 left", "1 normal")', "one of its positions" },
    { call, 'frame:lock("1 normal", "3 reverse")', "lever 1 starts normal" },
    { call, 'frame:lock_routes("ST", "1 normal", "a")', "no move enters" },
    { call, 'frame:route("2R", "east")', "no route from 2R to east" },
    { bridge, "", "a list of locks" },
    { bridge, 'locks = { { "rail" } }', "a circuit to withdraw it" },
    { bridge, 'locks = { { "rail", withdraw = "AT", count = 0 } }', "count is a whole number" },
    { bridge, 'locks = { { "rail", withdraw = "AT" } }, smashboards = { { "S" } }', "the track that it guards" },
    { coded, '{ code_180 = { "blue" } }', "blue" },
    { coded, '{ speeds = { "9mph" } }', "a list of four" },
    { coded, '{ transmitters = { A = { "AT" } } }', "no transmitter feeds" },
  } do
    support.expect(support.scenario(fault[1]:format(fault[2]), "expect signal 2R stop"), 2, "plant.lua:", fault[3])
  end
end

support.run(tests)
