-- Version 1 files, which every later release must open. If this fails, mend the library and leave the files alone.
-- They hold the bundled plants to their layouts, and the library to the data that it keeps in plant.state.
local lu = require "luaunit"
local runs = dofile "tests/snapshots/runs.lua"
local support = require "support"

local FOLDER = "tests/snapshots/v1/"

-- What must come back whether or not the wiring is still the same.
local function check_restore(plant, name)
  local bytes = support.read(FOLDER .. name .. ".snapshot")
  local saved = runs.decode(bytes)
  assert(plant:restore(bytes))
  local found = runs.decode(assert(plant:save()))
  lu.assertEquals(plant:now(), saved.now)
  for points, switch in pairs(saved.switches) do
    lu.assertEquals(found.switches[points].lies, switch.lies, points)
  end
  for control, position in pairs(saved.controls) do
    lu.assertEquals(found.controls[control], position, control)
  end
  lu.assertEquals(found.shunts, saved.shunts)
  for _, train in ipairs(saved.state.trains and saved.state.trains.running or {}) do
    lu.assertEquals(select(3, plant:command(("expect train %s gone"):format(train.name))), "failed")
  end
  runs.run(plant, "rules on; wait 10min")
  return saved
end

local tests = {}

for _, name in ipairs(runs.BUNDLED) do
  tests["test_" .. name] = function()
    local plant <close> = runs.open(name)
    local rewired <close> = runs.open_rewired(name)
    lu.assertNotNil(check_restore(plant, name).state.trains.running[1])
    check_restore(rewired, name)
  end
end

function tests.test_an_nxsys_plant()
  local plant = runs.open(FOLDER .. "nxsys.trk")
  check_restore(plant, "nxsys")
  runs.run(plant, "expect switch 3 reverse; expect ~1T")
end

function tests.test_a_plants_own_wiring_comes_back_exactly()
  local plant = runs.open(FOLDER .. "release.lua")
  lu.assertEquals({ plant:restore_file(FOLDER .. "release.snapshot") }, { true, true })
  runs.run(plant, "expect ~2AS * ~1T for 14999ms; expect 2AS within 1ms; wait 10s; expect BELL; repair rail 1T; expect 1T")
end

support.run(tests)
