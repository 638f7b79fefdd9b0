-- The safety rules judge a restored plant as one that never stopped.
local lu = require "luaunit"
local runs = dofile "tests/snapshots/runs.lua"
local support = require "support"

local FILE = "tests/snapshots/v1/unlocked.lua"

local function saved_after(lines)
  local plant <close> = runs.open(FILE)
  runs.run(plant, "rules on;" .. lines)
  return assert(plant:save())
end

local function verdict(plant, bytes)
  assert(plant:restore(bytes))
  runs.run(plant, "rules on")
  return select(2, plant:command "set 1R up") or "no rule is broken"
end

local ENTERED = "set 2R up; occupy AT; set 2R down"

local tests = {}

function tests.test_a_rule_is_broken_in_the_same_words()
  for lines, rule in pairs {
    [ENTERED] = "route-locking",
    ["set 2R up; occupy WT; set 2R down; wait 20s"] = "time-locking",
    ["occupy 1T; vacate 1T; wait 2s"] = "loss-of-shunt",
  } do
    local unbroken = runs.open(FILE)
    runs.run(unbroken, "rules on;" .. lines)
    local expected = select(2, unbroken:command "set 1R up"):match "a rule is broken.*"
    lu.assertStrContains(expected, rule)
    lu.assertStrContains(verdict(runs.open(FILE), saved_after(lines)), expected)
  end
end

function tests.test_what_happened_after_the_save_is_forgotten()
  local plant = runs.open(FILE)
  runs.run(plant, "rules on; snapshot save quiet;" .. ENTERED .. "; snapshot restore quiet; set 1R up")
  runs.run(plant, "expect switch 1 reverse within 5s")
end

function tests.test_a_breach_that_was_reported_is_not_reported_again()
  local plant = runs.open(FILE)
  runs.run(plant, "rules on; occupy MT; vacate MT")
  lu.assertStrContains(select(2, plant:command "set 2R up"), "loss-of-shunt")
  lu.assertEquals({ plant:restore(assert(plant:save())) }, { true, true })
end

function tests.test_an_entered_route_outlasts_a_change_of_wiring()
  local plant = runs.open_text(support.read(FILE):gsub("input 1R", "input 1R\n input SPARE"), FILE)
  lu.assertEquals({ plant:restore(saved_after(ENTERED)) }, { true, false })
  runs.run(plant, "rules on; wait 61s")
  lu.assertStrContains(select(2, plant:command "set 1R up"), "ahead of the train that has passed 2")
end

function tests.test_memory_that_a_file_lacks_starts_afresh()
  lu.assertEquals(verdict(runs.open(FILE), runs.as_first_release(saved_after(ENTERED))), "no rule is broken")
  local contents = runs.decode(saved_after(ENTERED))
  lu.assertNotNil(contents.rules["'memory"]["'directions"])
  contents.rules["'memory"]["'directions"] = nil
  local plant = runs.open(FILE)
  lu.assertStrContains(verdict(plant, runs.encode(contents)), "route-locking")
  lu.assertEquals(runs.decode(plant:save()).rules["'memory"]["'directions"], {})
end

function tests.test_saving_again_gives_the_same_bytes()
  local bytes, plant = saved_after(ENTERED), runs.open(FILE)
  assert(plant:restore(bytes))
  lu.assertTrue(plant:save() == bytes and saved_after(ENTERED) == bytes)
end

support.run(tests)
