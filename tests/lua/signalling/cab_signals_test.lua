-- The Bay Bridge's modules on other layouts, and what they say to bad options.
local support = require "support"

local JUNCTION = [=[
plant:layout [[
  track  AT west - a
  switch 1 a - b / y in 1T
  switch 3 b - c / d in 3T
  track  YT y - yard
  track  CT c - main
  track  DT branch - d both_ways
  signal 2 at a into 1T
]]
plant:use "nx"
]=]
local CAB = JUNCTION .. 'plant:use "cab_signals"\n'

local tests = {}

function tests.test_a_route_that_turns_off_before_the_junction_lights_no_marker()
  support.expect(support.scenario(CAB .. 'plant:use("route_markers", { signal = "2", switch = "3" })', [[
    push 2
    exit yard
    expect signal 2 proceed within 4s
    expect marker 2 dark
    pull 2
    push 2
    exit branch
    expect marker 2 left within 4s
  ]]), 0)
end

function tests.test_only_track_marked_both_ways_is_coded_against_its_writing()
  support.expect(support.scenario(CAB, [[
    push 2
    exit branch
    train A enters at west
    expect train A in DT within 2min
    expect train A cab green-35
    train B enters at main
    expect train B cab red-11
  ]]), 0)
end

function tests.test_a_given_distance_is_kept_to_the_foot()
  for distance, aspect in pairs { ["300ft"] = "fast", ["301ft"] = "slow" } do
    support.expect(support.scenario(([=[
      plant:layout [[
        track AT west - a
        track BT a - b 300ft
        track CT b - east
        signal 2 at b into CT
      ]]
      plant:use "nx"
      plant:use("cab_signals", { aspects = { { "fast", "20mph", "%s" }, { "slow", "10mph" } } })
    ]=]):format(distance), "train A enters at west\nexpect train A cab " .. aspect), 0)
  end
end

function tests.test_bad_options_are_explained()
  local cab, markers = JUNCTION .. 'plant:use("cab_signals", %s)', CAB .. 'plant:use("route_markers", %s)'
  local faults = {
    { cab, '{ aspects = { { "only", "9mph" } } }', "two or more aspects" },
    { cab, '{ aspects = { "fast", "slow" } }', "write each cab aspect as" },
    { cab, '{ aspects = { { "slow", "9mph" }, { "fast", "30mph" } } }', "cab aspect fast needs" },
    { cab, '{ aspects = { { "same", "30mph" }, { "same", "9mph" } } }', "cab aspect same needs" },
    { markers, '{ switch = "3" }', "needs the junction" },
    { markers, '{ signal = "2", switch = "3", repeaters = "4" }', "write repeaters" },
    { markers, '{ signal = "2", switch = "3", normal = "left" }', 'one is "left"' },
    { markers, '{ signal = "2", switch = "3", classes = { tram = "left" } }', "class tram wants" },
  }
  for _, fault in ipairs(faults) do
    support.expect(support.scenario(fault[1]:format(fault[2]), "expect signal 2 stop"), 2, "plant.lua:", fault[3])
  end
end

support.run(tests)
