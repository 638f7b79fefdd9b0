-- Traffic levers, CTC and the train graph on other layouts, and what they say to bad options.
local lu = require "luaunit"
local support = require "support"

local LINE = [=[
plant:layout [[
  track  AT west - a
  switch 1  b - a / spur in 1T
  track  L1T b - c
  track  L2T c - d
  track  L3T d - e
  switch 3  e - east / branch in 3T hand
  signal 2  at a into 1T
  signal 4  at c into L2T automatic
  signal 6  at east into 3T
]]
plant:use "vital"
]=]
local TRAFFIC = 'plant:use("traffic", { name = "L", tracks = { "L1T", "L2T", "L3T" }, from = "b", levers = { "5" }%s })\n'
local STATION = 'local station = plant:use("ctc"):station("S", "A")\n'

local tests = {}

function tests.test_a_route_and_a_reversal_in_one_instant_never_both_win()
  for _, order in ipairs { "", "--order shuffled --seed 1", "--order shuffled --seed 2", "--order shuffled --seed 3" } do
    support.expect(support.scenario(LINE .. TRAFFIC:format "" .. [[
      plant:lever("2", { right = "2RL" })
      plant:use("vital"):request("2", "2RL")
      plant:never("both", "2HR * L.backward")
    ]], [[
      together lever 2 right, lever 5 reverse
      wait 5s
      lever 2 center
      expect traffic L backward within 2s
    ]], order), 0)
  end
end

function tests.test_the_emergency_release_does_not_bypass_a_signal()
  support.expect(support.scenario(LINE .. 'plant:use "nx"\n' .. TRAFFIC:format ', release_time = "10s"', [[
    push 2
    exit 4
    lever 5 reverse
    break seal L
    hold down L
    expect signal 2 stop
    expect traffic L forward for 1min
    pull 2
    expect traffic L backward within 2s
  ]]), 0)
end

function tests.test_a_dead_release_relay_neither_clears_a_signal_nor_bypasses_the_track()
  support.expect(support.scenario(LINE .. TRAFFIC:format ', release_time = "10s"', [[
    expect signal 4 proceed
    fail relay L.XN dead
    expect signal 4 stop
    occupy L1T
    lever 5 reverse
    expect traffic L forward for 1min
  ]]), 0)
end

function tests.test_a_dead_code_line_is_not_a_quick_one()
  support.expect(support.scenario(LINE .. STATION .. 'station:switch "1"', [[
    fail relay S.control.D dead
    code S
    wait 30s
    expect not line A delay under 30s
  ]]), 0)
end

function tests.test_bad_options()
  for _, case in ipairs {
    { 'plant:use("traffic", { name = "L" })', "traffic needs its stretch" },
    { 'plant:use("traffic", { name = "L", tracks = { "L1T" }, from = "b" })', "needs levers" },
    { TRAFFIC:format ', release = "AT"', "needs its release_time" },
    { TRAFFIC:format ', from = "c"', "joint c is not at one end" },
    { TRAFFIC:format ', tracks = { "L1T", "L3T" }', "L3T is not in one line" },
    { TRAFFIC:format ', tracks = { "1T" }', "plain track only" },
    { TRAFFIC:format ', tracks = { "L3T" }, from = "d"', "automatic signal 4 would lock traffic L for good" },
    { TRAFFIC:format "" .. TRAFFIC:format ', name = "M"', "L1T is in traffic L already" },
    { 'plant:use("ctc", { code_time = "10ms" })', "a code takes at least" },
    { STATION .. 'station:switch "3"', "worked by hand" },
    { STATION .. 'station:signals("2", { right = "2" })', "lists its signals" },
    { STATION .. 'station:signals("2", { right = { "4" } })', "signal 4 is automatic" },
    { STATION .. 'station:signals("2", { right = { "2" }, left = { "2" } })', "on two levers" },
    { STATION .. 'station:indicate("K", "AT", { colour = "blue" })', "the colours are" },
    { 'plant:use "train_graph"', "needs its pens" },
    { 'plant:use("train_graph", { pens = { "AT", "at" } })', "two pens for AT" },
  } do
    local folder = support.folder { ["plant.lua"] = support.plant(LINE .. case[1]) }
    support.expect(support.towerman(folder, "check plant.lua"), 2, case[2], "plant.lua:")
  end
end

function tests.test_the_graph_escapes_its_names()
  local graph = [[plant:use("train_graph", { name = "<a>", pens = { { "AT", label = '"&\1\255%s' } } })]]
  local folder = support.folder { ["plant.lua"] = support.plant(LINE .. graph) }
  support.expect(support.towerman(folder, "run plant.lua --graph g.svg", "wait 10s\noccupy AT\nwait 20s\n"), 0)
  local svg = support.read(folder .. "/g.svg")
  lu.assertStrContains(svg, ">&lt;a&gt;<")
  lu.assertStrContains(svg, ">&quot;&amp;?\u{FF}%s<")
  lu.assertStrMatches(svg, '.*class="passage" x="340.0" y="%d+" width="200.0".*')
end

function tests.test_a_plant_with_no_graph_leaves_the_file_alone()
  local folder = support.folder { ["plant.lua"] = support.plant(LINE), ["g.svg"] = "kept" }
  support.expect(support.towerman(folder, "run plant.lua --graph g.svg"), 2, "no train graph")
  lu.assertEquals(support.read(folder .. "/g.svg"), "kept")
end

support.run(tests)
