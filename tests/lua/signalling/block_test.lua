-- Automatic block, train stops and magnets on small layouts, and what they say to bad options.
local support = require "support"

local function line(words, uses)
  return ([=[
plant:layout [[
  track  AT west - a 2000ft
  track  BT a - b 1100ft %s
  track  CT b - c 586ft
  track  DT c - d 514ft
  track  ET d - e 1100ft
  track  FT e - east open
  signal 1 at a into BT automatic
  signal 3 at b into CT automatic %s
  signal 5 at e into FT %s
]]
%s]=]):format(words.BT or "", words[3] or "", words[5] or "automatic", uses)
end

local BLOCK, STOPS, MAGNETS = 'plant:use "block"\n', 'plant:use "train_stops"\n', 'plant:use "magnets"\nplant:use "vital"\n'

local function passes(body, lines)
  support.expect(support.scenario(body, lines), 0)
  support.expect(support.scenario(body, lines, "--order shuffled"), 0)
end

local tests = {}

function tests.test_the_overlap_is_half_as_long_again_as_the_braking_distance()
  local reaches = "occupy DT\nexpect signal 1 red"
  local ends_short = "occupy DT\nexpect signal 1 yellow\noccupy CT\nexpect signal 1 red"
  passes(line({}, BLOCK), reaches)
  passes(line({ BT = "speed=39.9mph" }, BLOCK), ends_short)
  passes(line({}, 'plant:use("block", { margin = 1.49 })'), ends_short)
  passes(line({}, 'plant:use("block", { emergency_brake = "3.1mph/s" })'), ends_short)
  passes(line({ [3] = "overlap=100ft" }, BLOCK), ends_short)
  passes(line({ [3] = "no_overlap" }, BLOCK), "occupy CT\nexpect signal 1 yellow")
end

function tests.test_a_tripped_train_stops_in_the_overlap()
  passes(line({}, BLOCK .. STOPS), [[
    train A stands in ET toward e held length 1090ft
    train B enters at west overrun
    expect train B tripped within 2min
    expect train B stopped within 1min
    expect train B in CT
    expect DT
  ]])
end

function tests.test_a_timed_signal_and_its_stop_wait_for_the_time()
  for words, time in pairs { ["timed=20s"] = 20, ["timed=25mph"] = 30 } do
    passes(line({ [5] = "automatic " .. words }, STOPS .. BLOCK), ([[
      expect signal 5 red for 1min
      occupy ET
      wait 10s
      vacate ET
      occupy ET
      expect stop 5 tripping for %ds
      expect signal 5 green within 1s
    ]]):format(time))
  end
  passes(line({ [5] = "automatic timed=25mph timed_from=CT" }, BLOCK), [[
    occupy CT
    expect signal 5 red for 59s
    expect signal 5 green within 1s
  ]])
end

function tests.test_a_signal_needs_its_stop_clear()
  passes(line({}, STOPS), "expect signal 1 green\nfail relay 3.stop_down dead\nexpect 3.red * 1.yellow")
  passes(line({ [3] = "no_stop" }, STOPS), "occupy DT\ntrain A enters at west overrun\nexpect train A in DT within 2min")
end

function tests.test_a_stop_stays_down_until_the_whole_train_is_over()
  passes(line({}, STOPS), [[
    train A enters at west speed 10mph length 440ft
    expect signal 1 red within 5min
    expect stop 1 clear for 30s
    expect stop 1 tripping within 2s
  ]])
end

function tests.test_a_train_that_follows_closely_does_not_hold_the_stop_down()
  passes(line({}, STOPS), "occupy BT\noccupy AT\nexpect stop 1 tripping within 1s")
end

function tests.test_only_an_automatic_stop_is_keyed_by_and_only_for_one_train()
  passes(line({ [5] = "" }, STOPS), [[
    fail rail DT
    key by 3
    wait 1s
    train A stands at signal 3
    expect stop 3 tripping for 10s
    key by 3
    train A passes
    expect train A at signal 5 within 5min
    expect trains tripped 0
    expect stop 3 tripping
    key by 5
    expect stop 5 tripping for 10s
    train A passes
    expect train A tripped within 10s
  ]])
end

function tests.test_stops_go_down_against_the_traffic_but_not_at_the_way_in()
  for from, sides in pairs { a = { "~WEST", "WEST" }, e = { "WEST", "~WEST" } } do
    passes(line({}, STOPS .. ([[
      plant:input "WEST"
      for _, signal in ipairs { "1", "3", "5" } do plant:restrict(signal .. "HR", "~WEST") end
      plant:guard_traffic("T", { tracks = { "BT", "CT", "DT", "ET" }, from = %q, forward = %q, backward = %q })
    ]]):format(from, sides[1], sides[2])), [[
      set WEST up
      expect 3.red * 3.stop_down * 5.red * 5.stop_down for 1min
      expect stop 1 tripping
    ]])
  end
end

function tests.test_a_magnet_at_caution_brakes_only_a_driver_who_ignores_it()
  local run = "occupy FT\ntrain A enters at west %s\nexpect train A in CT within 2min\nexpect trains tripped %d"
  passes(line({ [3] = "magnet" }, MAGNETS), run:format("overrun", 1))
  passes(line({ [3] = "magnet" }, MAGNETS), run:format("", 0))
  passes(line({ [3] = "magnet=stop" }, MAGNETS), run:format("overrun", 0))
end

function tests.test_a_driver_told_to_pass_forestalls_the_magnet()
  passes(line({ [3] = "magnet" }, MAGNETS), [[
    fail rail DT
    train A stands at signal 3
    train A passes
    expect train A gone within 5min
  ]])
end

function tests.test_bad_options_are_explained()
  local timing = 'plant:use("magnets", { timing = %s })'
  for _, case in ipairs {
    { {}, 'plant:use("block", { margin = 0.5 })', "margin is a number from 1" },
    { {}, 'plant:use("block", { speed = "0mph" })', "must be above zero" },
    { { [3] = "timed" }, BLOCK, "timed takes a time or a speed" },
    { { [3] = "timed=0mph" }, BLOCK, "timed takes a time or a speed" },
    { { [3] = "timed=9s timed_from=AT" }, BLOCK, "AT is not in the block behind it" },
    { {}, 'plant:use("train_stops", { stroke = 0 })', "must take some time" },
    { {}, MAGNETS, "there are no magnets" },
    { { [3] = "magnet=red" }, MAGNETS, "write magnet, or magnet=stop" },
    { {}, timing:format '{ track = "DT" }', "timing is a list" },
    { {}, timing:format '{ { track = "DT" } }', "needs its track, its signal" },
    { {}, timing:format '{ { track = "DT", signal = "3", speed = "9mph" } }', "not in the block behind signal 3" },
    { { [3] = "magnet" }, 'plant:use "magnets"', "nothing gives it aspects" },
  } do
    support.expect(support.scenario(line(case[1], case[2]), "wait 1s"), 2, "plant.lua:", case[3])
  end
  support.expect(support.scenario(line({}, STOPS), "train A enters at west\ntrain A passes"), 2, "is not standing at a signal")
end

support.run(tests)
