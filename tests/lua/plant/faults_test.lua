-- Every fault and its repair, on the passing siding.
local support = require "support"

local tests = {}

local function run(lines, status, ...)
  support.expect(support.towerman(support.root, "run siding", lines), status or 0, ...)
end

local MAIN = "push 2R\nexit 4R\nexpect signal 2R yellow\n"

function tests.test_a_dead_relay()
  run(MAIN .. "fail relay 2rhr dead\nexpect signal 2R red for 1min\nshow\nrepair relay 2RHR\nexpect signal 2R yellow", 0,
    "relay 2RHR dead")
end

function tests.test_a_stuck_relay()
  run(MAIN .. "fail relay 2RHR stuck\noccupy MT\nexpect signal 2R yellow for 1min\nrepair all\nexpect signal 2R red")
end

function tests.test_a_slow_relay_fails_at_once_and_recovers_in_its_own_time()
  run "fail relay MTP dead\nexpect ~MTP\nrepair relay MTP\nexpect ~MTP for 5999ms\nexpect MTP within 1ms"
  run "occupy MT\nfail relay MTP stuck\nexpect MTP\nrepair relay MTP\nexpect ~MTP"
end

function tests.test_a_failed_input()
  run "fail relay 1RKB stuck\nexpect switch 1 reverse within 4s\nrepair relay 1RKB\nexpect ~1RKB"
end

function tests.test_the_latest_fault_counts()
  run "fail relay 2RHR dead\nfail relay 2RHR stuck\nexpect 2RHR\nrepair relay 2RHR\nexpect ~2RHR"
end

function tests.test_a_broken_rail()
  run(MAIN .. "fail rail MT\nexpect signal 2R red for 1min\nrepair rail MT\nexpect MT\nexpect signal 2R yellow within 6s")
end

function tests.test_a_short_loss_of_shunt_releases_nothing()
  run "occupy 1T\nfail shunt 1T for 5s\nexpect 1T for 4999ms\nexpect switch 1 locked for 1min\nexpect ~1T"
end

function tests.test_a_timed_loss_of_shunt_mends_only_itself()
  run "occupy 1T\nfail shunt 1T for 5s\nrepair shunt 1T\nexpect ~1T\nfail shunt 1T\nexpect 1T for 1min"
  run "occupy 1T\nfail shunt 1T for 5s\nfail shunt 1T for 10s\nexpect 1T for 9999ms\nexpect ~1T within 1ms"
end

function tests.test_a_long_loss_of_shunt_ends_in_a_collision()
  run("train P stands at signal 4R\nfail shunt MT\nwait 6s\n" .. MAIN .. "train Q enters at west\nwait 5min", 1,
    "train Q collides with train P in MT")
end

function tests.test_an_obstructed_switch()
  run [[
    fail switch 1 obstructed
    key 1 reverse
    expect switch 1 moving for 1min
    key 1 normal
    expect switch 1 normal within 4s
    repair switch 1
    key 1 reverse
    expect switch 1 reverse within 4s]]
end

function tests.test_an_obstruction_in_mid_stroke_lets_the_points_go_back()
  run [[
    key 1 reverse
    wait 1s
    fail switch 1 obstructed
    expect switch 1 moving for 1min
    key 1 normal
    expect switch 1 normal within 4s]]
end

function tests.test_lost_detection_leaves_the_points_where_they_are()
  run(MAIN .. [[
    fail switch 1 detection
    expect signal 2R red
    expect switch 1 moving
    train T enters at west overrun
    expect train T in MT within 2min
    repair switch 1
    expect switch 1 normal]])
end

function tests.test_a_burnt_out_lamp()
  run(MAIN .. [[
    fail lamp 2R
    expect signal 2R dark
    train T enters at west
    expect train T at signal 2R within 2min
    repair lamp 2R
    expect train T moving]])
  run "fail lamp 2R yellow\nexpect signal 2R red\npush 2R\nexit 4R\nexpect signal 2R dark"
end

function tests.test_the_signal_behind_a_dark_one_warns_of_it()
  run "push 2R\nexit east\nexpect signal 2R green\nfail lamp 4R\nexpect signal 2R yellow\nrepair all\nexpect signal 2R green"
end

function tests.test_bad_lines()
  run("repair rail MT", 2, "rail MT has not failed")
  run("fail lamp 2R flashing-red", 2, "signal 2R has no flashing-red lamp")
  run("fail rail 2RHR", 2, "not a track")
  run("fail switch 9 obstructed", 2, "no switch 9")
end

support.run(tests)
