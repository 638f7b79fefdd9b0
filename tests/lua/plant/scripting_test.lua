-- What a script adds from Lua: layouts, field devices, handlers, verbs, modules and suites.
local exactly = require "exactly"
local lu = require "luaunit"
local support = require "support"

local tests = {}

local MACHINE = [[
  plant:circuits "input N, R, L"
  plant:switch_machine(1, { normal = "N", reverse = "R", locked = "L" })
]]

function tests.test_a_layout_defines_its_tracks_and_crossovers_move_together()
  exactly.session([=[
    plant:layout [[
      track    AT west - a 3000ft
      switch   1  a - b / c in 1T
      switch   21A b - d / x in 21T lever 21
      SWITCH   21B e - f / x IN 22T LEVER 21 30 m
      crossing p - q, r - s in XT
      slip     5  p2 - q2, r2 - s2 in 5T
      signal   2R at a into 1T
    ]]
    plant:switch_machine("21", { normal = "~R", reverse = plant:input "R" })
  ]=], [[
    expect AT * 1T * 21T * 22T * XT * 5T
    set R up
    expect switch 21B moving for 3999ms
    expect switch 21A reverse within 1ms
    expect 21A.reverse * 21B.reverse * 21RWP
  ]])
end

function tests.test_a_switch_machine_throws_and_turns_back()
  exactly.session(MACHINE, [[
    expect switch 1 normal free
    set R up
    expect ~1NWP * ~1RWP for 3s
    together set R down, set N up
    expect switch 1 moving for 3999ms
    expect switch 1 normal within 1ms
    set L up
    expect switch 1 normal locked
  ]])
end

function tests.test_a_switch_called_both_ways_stays_and_then_obeys()
  exactly.session(MACHINE, [[
    together set N up, set R up
    expect switch 1 normal for 1min
    set N down
    expect switch 1 reverse within 4s
  ]])
end

function tests.test_an_overload_cuts_the_motor_until_the_call_is_removed()
  exactly.session(MACHINE .. 'plant:restrict("1.reverse", "~L")', [[
    set L up
    set R up
    expect 1.RW for 11999ms
    expect ~1.RW within 1ms
    set L down
    expect switch 1 moving for 1min
    set R down
    set R up
    expect switch 1 reverse within 4s
  ]])
end

function tests.test_a_switch_may_take_no_time()
  exactly.session('plant:switch_machine("1", { normal = "~R", reverse = plant:input "R", throw_time = "0s" })',
    "set R up\nexpect switch 1 reverse\nset R down\nexpect switch 1 normal")
end

function tests.test_hand_and_spring_switches()
  exactly.session('plant:hand_switch("3", { locked = plant:input "L" }) plant:hand_switch("5", { spring = true })', [[
    throw 3 reverse
    expect switch 3 reverse free
    set L up
    throw 3 normal
    expect switch 3 reverse locked
    set 5.sprung up
    expect 5.reverse * ~5NWP * ~5RWP
    set 5.sprung down
    expect switch 5 normal
  ]], "stand 3 does not move: it is locked\n")
end

function tests.test_a_lever_passes_through_center()
  exactly.session([[
    plant:lever(2, { left = "2L", center = "2C", right = plant:input "2R" })
    plant:on("2C", function(up) print("center", up) end)
  ]], "lever 2 left\nlever 2 right\nexpect 2R * ~2L\nexpect lever 2 right", "center\tfalse\ncenter\ttrue\ncenter\tfalse\n")
end

function tests.test_signals_show_their_best_aspect()
  exactly.session([[
    plant:circuits "input H, D"
    plant:signal("2R", { { "green", "H * D" }, { "flashing-yellow", "H" } })
    plant:signal("4", { { "proceed", "H" } }, { stop = "stop" })
  ]], [[
    expect signal 2r red
    expect signal 4 stop
    why signal 2R
    set H up
    expect signal 2R flashing-yellow
    expect signal 4 proceed
    why 2R
    set D up
    expect 2R.green * ~2R.flashing_yellow * ~2R.red
  ]], [[
signal 2R shows red
  input H is down
signal 2R shows flashing-yellow
  it shows no better because
  input D is down
]])
end

function tests.test_handlers_run_in_order_of_time_then_of_asking()
  exactly.session([[
    plant:circuits "input A, B"
    plant:handler("note", function(data) print(plant:now(), data.word) end)
    plant:on("A", function(up)
      plant:set("B", up)
      print("A", up)
      plant:after("2s", "note", { word = "last" })
      plant:after(1000, "note", { word = "second" })
    end)
    plant:on("B", function() print "B waited" end)
    plant:after("1s", function() print(plant:now(), "first") end)
    plant:on_start(function() print "start" end)
  ]], "set A up\nwait 2s", "start\nA\ttrue\nB waited\n1000\tfirst\n1000\tsecond\n2000\tlast\n")
end

function tests.test_an_error_in_a_handler_halts_the_plant()
  exactly.output(exactly.on_plant('plant:signal("2", { { "green", true } })\nplant:after("1s", function() error "oh" end)',
    "run", "wait 5s\nshow"), 2, [[
Test at 1s, halted
  signals   2 red
plant.lua:3:1: oh
  plant:after("1s", function() error "oh" end)
  ^
  while running stdin:1
]])
end

function tests.test_verbs_and_conditions_get_their_values()
  exactly.session([[
    plant:input "Ab"
    plant:register("bell", { name = "Big" })
    plant:verb("ring <bell> loud|soft [for <duration>] [twice] {at <speed>, by <input>}", function(bell, how, time, twice, more)
      print(bell.name, how, time, twice, more.at, more.by)
    end)
    plant:condition("clock <number>", function(seconds) return plant:now() == seconds * 1000 end)
  ]], "ring big soft\nRING BIG LOUD for 2 s twice by ab at 15ft/s\nexpect clock 0\nexpect not clock 1",
    "Big\tsoft\tnil\tnil\tnil\tnil\nBig\tloud\t2000\ttrue\t15.0\tAb\n")
end

function tests.test_own_modules_get_options_and_keep_their_lines()
  local module = [[
    local towerman = require "towerman"
    return function(plant, given)
      local P = plant:relay("P", require("lib.names").input, towerman.options(given, { pick = "1s" }, "repeater"))
      return P
    end
  ]]
  local files = { ["repeater.lua"] = module, ["lib/names.lua"] = 'return { input = "A" }' }
  exactly.output(exactly.on_plant('plant:input "A" print(~plant:use("repeater", { pick = "3s" }))', "run", "set A up\nwhy P",
    files), 0, "~P\nP is down and is timing: it picks in 3s: A  (repeater.lua:3)\n")
  support.expect(exactly.on_plant('plant:use("repeater", { pik = 1 })', "check", nil, files), 2,
    "repeater has no option pik; did you mean pick?")
end

function tests.test_a_tail_call_in_a_module_keeps_its_lines()
  local files = { ["m.lua"] = "return function(plant)\n  return plant:circuits [[\n    A = *\n  ]]\nend" }
  exactly.error(exactly.on_plant('plant:use "m"', "check", nil, files), "m.lua:3:9: expected a circuit, found '*'")
end

function tests.test_a_lua_suite_has_a_fresh_plant_for_each_scenario()
  local folder = support.folder { ["plant.lua"] = support.plant 'plant:input "A"', ["a.scn.lua"] = [[
local suite = require("towerman").scenarios "plant.lua"
for turn = 1, 2 do
  suite:scenario("turn " .. turn, function(run, plant)
    run "expect ~A"
    plant:set("A", true)
    run("expect %sA", turn == 2 and "~" or "")
  end)
end
return suite
]] }
  local result = support.towerman(folder, "test .")
  support.expect(result, 1, "  ok    turn 1\n  FAIL  turn 2\n./a.scn.lua:6:5: at 0s, expected ~A, but the circuit is open\n")
  lu.assertEquals(result.out:match "[^\n]*\n$", "1 passed, 1 failed\n")
end

support.run(tests)
