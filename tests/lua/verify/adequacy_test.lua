-- towerman test with --coverage, --mutate, --jobs and --shard.
local lu = require "luaunit"
local support = require "support"

local expect = support.expect

local tests = {}

-- The second contact of SR can never matter, and nothing tries B or moves spare.
local PLANT = support.plant [=[
plant:circuits [[
  input go
  track A
  track B
  HR = go * A * B
  SR = A + A * go
  spare = ~B
]]]=]

local SCENARIOS = [[
plant plant.lua
scenario "at stop until asked"
  expect ~HR
scenario "clears"
  set go up
  expect HR
scenario "a train puts it back"
  set go up
  occupy A
  expect ~HR * ~SR
]]

local MORE = 'scenario "B is checked"\n  expect ~spare\n  set go up\n  occupy B\n  expect ~HR\n'

local function test(flags, more)
  return support.towerman(support.folder { ["plant.lua"] = PLANT, ["a.scn"] = SCENARIOS .. (more or "") }, "test a.scn " .. flags)
end

local function lines_with(pattern, text, lines)
  lines = lines or {}
  for line in text:gmatch "[^\n]+" do
    lines[#lines + 1] = line:find(pattern) and line or nil
  end
  return lines
end

function tests.test_coverage_lists_relays_that_never_moved()
  local result = expect(test "--coverage", 0, "2 of 3 relays moved")
  lu.assertEquals(lines_with("never moved", result.out), { "plant.lua:8: spare never moved" })
  expect(test("--coverage", MORE), 0, "3 of 3 relays moved")
end

function tests.test_mutation_lists_unnoticed_contacts_and_sets_redundant_ones_aside()
  local result = expect(test "--mutate", 0, "4 of 6 bridged contacts caught (66.6%), not counting 1 shown to be redundant")
  lu.assertEquals(lines_with("notices", result.out), {
    "plant.lua:6: no scenario notices B bridged in HR = go * A * [B]",
    "plant.lua:8: no scenario notices ~B bridged in spare = [~B]",
  })
end

function tests.test_without_abc_no_contact_is_called_redundant()
  expect(test "--mutate --abc no-such-abc", 0, "4 of 7", "with no ABC", "SR = A + A * [go]")
end

function tests.test_at_least_sets_the_exit_status()
  expect(test "--mutate --at-least 66", 0)
  expect(test "--mutate --at-least 67", 1, "66.6%")
  expect(test("--mutate --at-least 100", MORE), 0, "6 of 6")
  expect(test "--at-least 90", 2, "go with --mutate")
end

function tests.test_failing_scenarios_are_not_taken_for_catches()
  expect(test("--mutate", 'scenario "wrong"\n  expect HR\n'), 1, "the scenarios must pass first")
end

function tests.test_a_sample_says_that_it_is_one()
  expect(test "--mutate --sample 2", 0, "2 of 2", "from a sample of the 7")
end

function tests.test_mutation_can_keep_to_one_file()
  local folder = support.folder {
    ["plant.lua"] = support.plant 'plant:circuits "input go\\nHR = go * CHECK"\nrequire "mine"(plant)',
    ["mine.lua"] = 'return function(plant)\nplant:circuits "track A\\ntrack B\\nCHECK = A * B"\nend',
    ["a.scn"] = 'plant plant.lua\nscenario "a"\nset go up\noccupy A\nexpect ~HR',
  }
  expect(support.towerman(folder, "test a.scn --mutate"), 0, "2 of 4 bridged")
  expect(support.towerman(folder, "test a.scn --mutate --wired-in mine.lua"), 0, "CHECK = A * [B]", "1 of 2 bridged")
  expect(support.towerman(folder, "test a.scn --mutate --wired-in yours.lua"), 2, "no vital circuit that is wired in yours.lua")
end

function tests.test_jobs_do_not_change_the_output()
  lu.assertEquals(test "--coverage --mutate --jobs 3".text, test "--coverage --mutate".text)
  local failing = 'scenario "wrong"\n  why HR\n  expect HR\n'
  lu.assertEquals(expect(test("--jobs 2", failing), 1, "3 passed, 1 failed").text, test("", failing).text)
end

function tests.test_shards_run_each_scenario_once()
  local ran = {}
  for part = 1, 5 do
    lines_with("^  ok", expect(test(("--shard %d/5"):format(part), MORE), 0).out, ran)
  end
  lu.assertEquals(#ran, 4)
  lu.assertItemsEquals(ran, lines_with("^  ok", test("", MORE).out))
end

function tests.test_shards_bridge_each_contact_once()
  local missed, caught = {}, 0
  for part = 1, 3 do
    local out = expect(test(("--mutate --shard %d/3"):format(part)), 0).out
    caught = caught + out:match "(%d+) of %d+ bridged"
    lines_with("notices", out, missed)
  end
  lu.assertEquals(caught, 4)
  lu.assertItemsEquals(missed, lines_with("notices", test "--mutate".out))
end

support.run(tests)
