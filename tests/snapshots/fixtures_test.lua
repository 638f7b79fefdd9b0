-- Version 1 files, which every later release must open. If this fails, mend the library and leave the files alone.
-- Nothing here depends on a bundled plant keeping its wiring or its layout.
local lu = require "luaunit"
local runs = dofile "tests/snapshots/runs.lua"
local support = require "support"

local FOLDER = "tests/snapshots/v1/"

local RELEASED = dofile "scripts/towerman/plant/snapshot/released.lua"
local ENTRANCES = dofile(FOLDER .. "entrances.lua")

-- What must come back whatever has changed. Anything else that differs must have been mentioned.
local function check_restore(open, name)
  local bytes, said = support.read(FOLDER .. name .. ".snapshot"), ""
  local plant = open { print = function(text)
    said = said .. text:lower()
  end }
  local saved = runs.decode(bytes)
  local _, exact = assert(plant:restore(bytes))
  local found = runs.decode(assert(plant:save()))
  lu.assertEquals(plant:now(), saved.now)
  lu.assertEquals(runs.trains_in(plant:save()), runs.trains_in(bytes))
  for points, switch in pairs(saved.switches) do
    local now = found.switches[points]
    lu.assertTrue(now and now.lies == switch.lies or said:find(" " .. points .. " ", 1, true) ~= nil, points)
  end
  for control, position in pairs(saved.controls) do
    local now = found.controls[control]
    lu.assertTrue(not now or now == position or said:find(control:match " .*" .. " ", 1, true) ~= nil, control)
  end
  for track in pairs(found.plant == saved.plant and saved.shunts or {}) do
    lu.assertEquals(found.shunts[track], saved.shunts[track], track)
  end
  lu.assertEquals(said:find "has changed" == nil, exact)
  runs.run(plant, "rules on; wait 10min")
  return plant, said
end

local tests = {}

for name in pairs(RELEASED) do
  tests["test_" .. name] = function()
    lu.assertNotNil(runs.trains_in(support.read(FOLDER .. name .. ".snapshot"))[1])
    check_restore(function(options)
      return runs.open(name, options)
    end, name):close()
    check_restore(function(options)
      return runs.open_rewired(name, options)
    end, name):close()
  end

  tests["test_" .. name .. "_revised"] = function()
    for _, how in ipairs(runs.REVISIONS) do
      local plant, said = check_restore(function(options)
        return runs.open_revised(name, how, options)
      end, name)
      lu.assertStrContains(said, how == "split" and " has become " or " long, and was ")
      plant:close()
    end
  end

  -- Users' snapshots may have a train anywhere. If this fails, say what became of the track with plant:formerly.
  tests["test_all_the_released_track_of_" .. name .. "_is_still_there"] = function()
    local said = ""
    local plant <close> = runs.open(name, { print = function(text)
      said = said .. text
    end })
    local contents = runs.decode(support.read(FOLDER .. name .. ".snapshot"))
    local waiting = {}
    for joint in ENTRANCES[name]:gmatch "%S+" do
      waiting[#waiting + 1] = { name = joint, waiting = joint, held = true, path = {} }
    end
    contents.state.trains, contents.events = { running = waiting }, {}
    assert(plant:restore(runs.encode(contents)))
    lu.assertNotStrContains(said, "has been taken up")
  end
end

function tests.test_an_nxsys_plant()
  local plant = check_restore(function(options)
    return runs.open(FOLDER .. "nxsys.trk", options)
  end, "nxsys")
  runs.run(plant, "expect switch 3 reverse; expect ~1T")
end

function tests.test_a_plants_own_wiring_comes_back_exactly()
  local plant = runs.open(FOLDER .. "release.lua")
  lu.assertEquals({ plant:restore_file(FOLDER .. "release.snapshot") }, { true, true })
  runs.run(plant, "expect ~2AS * ~1T for 14999ms; expect 2AS within 1ms; wait 10s; expect BELL; repair rail 1T; expect 1T")
end

-- This one also holds its layout and the rules' memory.
function tests.test_the_rules_memory_comes_back_from_a_file()
  local plant = runs.open(FOLDER .. "unlocked.lua")
  lu.assertEquals({ plant:restore_file(FOLDER .. "unlocked.snapshot") }, { true, true })
  runs.run(plant, "rules on")
  lu.assertStrContains(select(2, plant:command "set 1R up"), "ahead of the train that has passed 2")
end

support.run(tests)
