-- With each old locking fault wired back in, `soak` finds it.
local lu = require "luaunit"
local miswired = require "miswired"
local support = require "support"

local tests = {}

local FLAGS = "--quiet --steps 30000"

local FAULTS = {
  approach_of_one_short_circuit = { "short_approach", "time-locking",
    'plant:rewire("2AS", function() return "~2GZ * ~2HR * (2AS + BTP + 2TE + 2QS * 1T.TO)" end)' },
  dip_taken_for_a_passage = { "power_dip", "time-locking",
    'plant:rewire("2AS", function() return "~2GZ * ~2HR * (2AS + ATP + 2TE + 2QS)" end)' },
  overlap_timed_from_entering_the_berth = { "overlap_long_berth", "overlap", [[
    plant:relay("entered", "~CT.b.RS * ~CTP", { pick = "60s" })
    plant:rewire("4OS", function() return "CT.b.RS + entered" end)]] },
  overlap_freed_by_a_broken_rail = { "overlap_broken_rail", "overlap",
    'plant:rewire("4ROBE", function() return "~BT.m.RS * ~BTP" end)' },
  overlap_cut_short_at_facing_points = { "overlap_facing", "overlap",
    'plant:rewire("2GZ", function() return "2RS * BT.a.CP * BTP * ~BT.a.RS * 1T.b.CP * 1TP * ~4OS" end)' },
}

local function soak(name, change)
  local plant = support.read(("tests/scenarios/harm/%s.lua"):format(name)):gsub("return plant%s*$", change .. "\n%0")
  return miswired.run("soak", plant, FLAGS)
end

for name, fault in pairs(FAULTS) do
  tests["test_" .. name] = function()
    support.expect(soak(fault[1], ""), 0, "nothing found")
    local result = support.expect(soak(fault[1], fault[3]), 1, "a rule is broken: " .. fault[2])
    lu.assertTrue(#miswired.replay(result.folder .. "/plant-soak.scn", fault[2]) <= 20)
  end
end

local TWO_SWITCHES = [=[
plant:layout [[
  track  AT  west - a 3000ft
  switch 3   b - a / x in 3T 200ft
  track  XT  x - spur 500ft buffer
  track  BT  b - c 300ft
  track  PT  c - stop 1500ft buffer
  signal 2 at a into 3T
  signal 4 at c into BT
]]
plant:use "nx"
]=]

-- This fault was the driver's, so the plant hides from him the signal that he stands across.
local FORGETFUL = [[
local trains = plant:use "trains"
plant:on_start(function()
  local layout = trains.layout
  trains.layout = setmetatable({ find = function(_, kind, name)
    return kind ~= "signal" and layout:find(kind, name) or nil
  end }, { __index = layout })
end)]]

function tests.test_train_that_leaves_from_astride_a_signal()
  support.expect(miswired.run("soak", support.plant(TWO_SWITCHES), FLAGS), 0, "nothing found")
  support.expect(miswired.run("soak", support.plant(TWO_SWITCHES .. FORGETFUL), FLAGS), 1, "reverse", "switch 3")
end

support.run(tests)
