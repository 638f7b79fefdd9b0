-- Automatic interlockings and approach lighting on other layouts, and what they say to bad options.
local support = require "support"

local DIAMOND = [=[
plant:layout [[
  track    AT west - a 3000ft
  track    AS a - b 100ft
  crossing b - c, d - e in XT
  track    BT c - east
  track    CT south - f 3000ft
  track    CS f - d 100ft
  track    DT e - north
  signal   2 at b into XT
  signal   4 at d into XT
]]
]=]
local EQUALS = DIAMOND .. [[plant:use("automatic", { signals = {
  { "2", clearing = { "AT" }, spotting = "AS" }, { "4", clearing = { "CT" }, spotting = "CS" } } })]]

local ORDERS = { "--order together", "--order queued" }
for seed = 1, 20 do
  ORDERS[#ORDERS + 1] = "--order shuffled --seed " .. seed
end

local tests = {}

function tests.test_of_two_requests_in_one_instant_exactly_one_wins_in_any_order()
  for _, order in ipairs(ORDERS) do
    support.expect(support.scenario(EQUALS, [[
      together occupy AT, occupy CT
      wait 100ms
      expect 2HR * ~4HR * 4AS + 4HR * ~2HR * 2AS for 1h
      together vacate AT, vacate CT
      wait 6s
      together occupy CS, occupy AS
      wait 100ms
      expect 2HR * ~4HR * 4AS + 4HR * ~2HR * 2AS for 1h
    ]], order), 0)
  end
end

function tests.test_the_higher_class_wins_a_tie_in_any_order()
  local plant = DIAMOND .. 'plant:use("automatic", { classes = { "a", "b" }, signals = { "2", { "4", class = "a" } } })'
  for _, order in ipairs(ORDERS) do
    support.expect(support.scenario(plant, "together occupy AS, occupy CS\nexpect 4HR * 2AS within 100ms", order), 0)
  end
end

function tests.test_the_first_of_one_class_keeps_its_route_until_it_times_out()
  for first, second in pairs { C = "A", A = "C" } do
    local names = { first = first, second = second, own = first == "A" and 2 or 4, other = first == "A" and 4 or 2 }
    support.expect(support.scenario(EQUALS, (([[
      occupy <first>T
      wait 100ms
      occupy <second>T
      occupy <second>S
      wait 900ms
      expect signal <own> yellow for 178s
      expect signal <own> red within 1s
      expect signal <other> yellow within 60s
      occupy <first>S
      expect signal <other> yellow for 1h
    ]]):gsub("<(%a+)>", names))), 0)
  end
end

function tests.test_a_spotted_train_goes_before_one_of_its_class_that_is_further_off()
  support.expect(support.scenario(EQUALS, "together occupy AT, occupy CS\nexpect signal 4 yellow within 1s"), 0)
end

function tests.test_trains_cross_all_day_with_no_options()
  support.expect(support.scenario(DIAMOND .. 'plant:use "automatic"', [[
    timetable E at west every 5min count 288
    timetable N at south every 4min count 360
    expect trains gone within 25h
    expect trains tripped 0
  ]]), 0)
end

function tests.test_bad_options_are_explained()
  for _, case in ipairs {
    { 'signals = "2"', "signals must be a list" },
    { 'signals = { "3" }', "the layout has no signal 3" },
    { 'signals = { "2", "2" }', "signal 2 is listed twice" },
    { "signals = { {} }", "start each signal with its name" },
    { 'signals = { { "2", class = "fast" } }', "fast is not in classes" },
    { 'yields_to = { "fast" }', "fast is not in classes" },
    { 'signals = { { "2", clearing = { "AT" } } }', "AT does not lead to signal 2" },
    { 'signals = { { "2", spotting = "AT" } }', "must be the circuit just behind it" },
    { 'signals = { { "2", spotting = "AS" } }', "needs a clearing circuit" },
    { 'signals = { { "2", timing = { "AT" } } }', "only a signal with a spotting section times out" },
    { 'signals = { { "2", exits = { north = "train" } } }', "has no route to north, only to east" },
    { 'signals = { { "2", spoting = "AS" } }', "did you mean spotting" },
  } do
    local plant = DIAMOND .. ('plant:use("automatic", { %s })'):format(case[1])
    support.expect(support.scenario(plant, "wait 1s"), 2, case[2], "plant.lua:13")
  end
end

function tests.test_approach_lighting_follows_the_clearing_circuits_and_changes_no_aspect()
  support.expect(support.scenario(EQUALS .. 'plant:use "approach_lighting"', [[
    expect signal 2 unlit
    expect signal 2 red
    occupy AT
    expect signal 2 lit
    expect signal 4 unlit
    expect signal 2 yellow within 1s
    vacate AT
    expect signal 2 unlit
    expect signal 2 yellow
    fail rail CS
    expect signal 4 lit
  ]]), 0)
end

function tests.test_approach_lighting_needs_no_vital_layer_and_spares_a_dwarf_out_of_dark_track()
  support.expect(support.scenario([=[
    plant:layout [[
      track YARD yard - a dark
      track AT a - b
      track BT b - east
      signal 2 at a into AT
      signal 4 at b into BT
    ]]
    plant:use "approach_lighting"
    plant:signal("2", { { "yellow", "AT" } })
    plant:signal("4", { { "green", "BT" } })
  ]=], [[
    expect signal 2 lit
    expect signal 4 unlit
    expect signal 4 green
    occupy AT
    expect signal 4 lit
  ]]), 0)
end

function tests.test_approach_lighting_explains_bad_circuits()
  local plant = EQUALS .. 'plant:use("approach_lighting", { circuits = { ["2"] = %s } })'
  support.expect(support.scenario(plant:format '"AT"', "wait 1s"), 2, "write circuits =")
  support.expect(support.scenario(plant:format '{ "ZT" }', "wait 1s"), 2, "the layout has no circuit ZT")
end

support.run(tests)
