-- NX at size, and what it says. Its behaviour is in plants/siding and tests/scenarios.
local ladder = require "layouts.ladder"
local lu = require "luaunit"
local support = require "support"

local tests = {}

local function run(plant, lines)
  return support.expect(support.towerman(support.root, "run " .. plant, lines:gsub("; ", "\n") .. "\n"), 0).out
end

local function count(text, pattern)
  return select(2, text:gsub(pattern, ""))
end

function tests.test_wiring_grows_in_step_with_a_ladder()
  for _, options in ipairs { "{}", "{ flank = true, overlap = true }" } do
    local function wiring(crossovers)
      local folder = support.folder { ["plant.lua"] = support.plant(ladder(crossovers) .. "plant:use('nx', " .. options .. ")") }
      return support.expect(support.towerman(folder, "export plant.lua --format circuits"), 0).out
    end
    local small, large = wiring(20), wiring(80)
    lu.assertAlmostEquals(count(large, " = ") / count(small, " = "), 4, 0.4, "relays")
    lu.assertAlmostEquals(count(large, "[*+]") / count(small, "[*+]"), 4, 0.6, "contacts")
  end
end

function tests.test_a_route_sets_through_eighty_crossovers()
  support.expect(support.scenario(ladder(80) .. 'plant:use "nx"', [[
    key 41 reverse
    push 2R
    exit ae
    expect signal 2R yellow within 4s
    expect switch 41 reverse locked
    expect switch 80 normal locked
  ]]), 0)
end

function tests.test_a_refusal_names_the_route_in_the_way()
  lu.assertEquals(run("siding", "push 2R; exit 4R; push 8L; exit 4L"),
    "route 8L to 4L is not available: MT is held by the route from 2R\n")
  lu.assertStrContains(run("siding", "push 2R; exit 4R; why route 6L west"), "switch 1 is held normal by the route from 2R")
  lu.assertStrContains(run("siding", "push 2R; exit 4R; occupy WT; pull 2R; why route 8L 4L"),
    "MT is held by the route from 2R, until its release time has run")
  lu.assertStrContains(run("siding", "push 2R; exit 4R; occupy 1T; occupy MT; vacate 1T; wait 6s; why route 8L 4L"),
    "MT is held by a train's route")
  lu.assertStrContains(run("tests/scenarios/single_line.lua", "push 2R; exit 4R; push 6L; exit 4L"),
    "traffic beyond 4L is set the other way by the route from 2R")
  lu.assertStrContains(run("tests/scenarios/protection.lua", "push 2R; exit 4R; push 6R; exit east"),
    "1T is held by the route from 2R")
end

function tests.test_other_refusals_give_their_reasons()
  lu.assertStrContains(run("siding", "key 1 reverse; push 2R; exit 4R"), "switch 1 is held reverse by its test key")
  lu.assertStrContains(run("siding", "occupy 1T; push 2R; exit 4R"), "1T is occupied")
  lu.assertStrContains(run("siding", "push 2R; exit west"), "no track leads there")
  lu.assertStrContains(run("siding", "push 2R; exit 4R; push 2R"), "knob 2R has a route already")
end

function tests.test_why_is_short_and_ends_at_the_cause()
  local text = run("siding", "push 2R; exit 4R; push 8L; exit 4L; why signal 8L")
  lu.assertStrContains(text, "8LNS is down: no route is selected from knob 8L")
  lu.assertNotStrContains(text, "nx.X")
  lu.assertTrue(count(text, "\n") <= 12, text)
  lu.assertStrContains(run("siding", "push 2R; exit 4R; occupy MT; why signal 2R"), "track MT is occupied")
end

function tests.test_a_gloss_hides_neither_the_relay_asked_about_nor_its_fault()
  lu.assertStrContains(run("siding", "why 8LNS"), "8LNS is down: ~8LCB")
  lu.assertStrContains(run("siding", "fail relay 8LNS dead; why signal 8L"), "8LNS is down and has failed dead")
end

function tests.test_a_gloss_is_checked()
  local function check(body)
    return support.towerman(support.folder { ["plant.lua"] = support.plant(body) }, "check plant.lua")
  end
  support.expect(check 'plant:gloss("2HR", { down = "at stop" })', 2, "plant.lua:2", "2HR is not defined")
  support.expect(check 'plant:gloss("2HR", { dwon = "at stop" })', 2, "plant.lua:2", "dwon")
  support.expect(check 'plant:gloss("2HR", { down = 3 })', 2, "plant.lua:2", "down takes words")
end

function tests.test_a_flank_switch_that_cannot_serve_is_warned_of()
  lu.assertStrContains(support.towerman(support.root, "check tests/scenarios/crossovers.lua").text,
    "1B cannot guard the flank of 3B")
  lu.assertNotStrContains(support.towerman(support.root, "check tests/scenarios/protection.lua").text, "cannot guard")
end

function tests.test_network_relays_carry_their_makers_line()
  lu.assertStrMatches(run("siding", "why MT.b.RS"), "[^\n]*%(locking%.lua:%d+%)\n.*")
end

support.run(tests)
