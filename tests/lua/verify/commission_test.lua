-- towerman commission. TOWERMAN_SEEDS=1-200 tries more random layouts.
local generator = require "layouts.generator"
local lu = require "luaunit"
local miswired = require "miswired"
local support = require "support"

local expect = support.expect

local FIRST, LAST = (os.getenv "TOWERMAN_SEEDS" or "1-6"):match "^(%d+)-(%d+)$"

local tests = {}

-- Commissions a plant, and gives the result of running what was written.
local function commissioned(plant, flags, test_flags)
  local written = expect(miswired.run("commission", plant, "-o tests " .. (flags or "")), 0)
  return support.towerman(written.folder, "test tests " .. (test_flags or "--quiet")), written
end

local function with_layout(layout, rest)
  return support.plant(("plant:layout [[\n%s\n]]\n%s"):format(layout, rest))
end

local FORK = [[
  track  AT west - a 3000ft
  switch 1  a - b / c in 1T
  track  BT b - east 2000ft
  track  CT c - spur 2000ft
  signal 2R  at a into 1T
  signal 2La at b into 1T
  signal 2Lb at c into 1T]]

local GUARDED = [[
  track  AT west - a 3000ft
  switch 1  a - b / x in 1T
  track  BT b - e 2000ft
  switch 5  f - e / g in 5T
  track  ET f - east 2000ft
  track  GT branch - g 2000ft
  track  CT yard - c 2000ft
  switch 3  d - c / x in 3T
  track  DT d - spur 2000ft
  signal 2 at a into 1T flank
  signal 4 at e into 5T overlap]]

local function rewired(name, coil)
  return ("plant:rewire(%q, function() return %q end)"):format(name, coil)
end

-- Each mistake fails the panel test that is about it.
for name, case in pairs {
  never_clears = { "2R to 4R sets", miswired.siding("2RHR", "false") },
  green_into_red = { "2R to 4R sets, and shows the right aspect", miswired.siding("2RDR", "2RHR") },
  unchecked_circuit = { "2R to 4R checks MT", miswired.siding("MTP", "true") },
  unchecked_detection = { "2R to 4R checks the detection of switch 1", miswired.siding("1NWC", "1NWZ") },
  no_approach_stick = { "2R to 4R is held for a train in WT", miswired.siding("2RAS", "~2RGZ * ~2RHR") },
  dip_releases = { "2R to 4R is held through a dip", miswired.siding("1T.TO", "true") },
  never_released = { "2R to 4R is held through a loss of shunt, and released in time", miswired.siding("2RTE", "false") },
  no_detector_locking = { "switch 1 stays normal while 1T is occupied", miswired.siding("1LR", "1T.a.RS * 1T.b.RS * 1T.c.RS") },
  overlap_unchecked = { "2 to 4 checks 5T, in its overlap", with_layout(GUARDED, "plant:use 'nx'\n" .. rewired("5TP", "true")) },
  overlap_freed_early = { "2 to 4 holds its overlap", with_layout(GUARDED, "plant:use 'nx'\n" .. rewired("4OTE", "~BT")
    .. "\nplant:feed('4OS', '~BT')") },
  flank_freed_early = { "2 to 4 refuses to move its switches", with_layout(GUARDED, "plant:use 'nx'\n"
    .. rewired("1LR", "1TP * ~2RS * 2AS") .. "\n" .. rewired("3LR", "3TP * ~2RS * 2AS")) },
} do
  tests["test_" .. name] = function()
    expect(commissioned(case[2], "--panel-only"), 1, "FAIL  " .. case[1])
  end
end

function tests.test_an_overlap_may_swing_away_from_a_switch_that_is_called()
  expect(commissioned(with_layout([[
    track  AT west - a 3000ft
    track  BT a - b 2000ft
    switch 1  b - c / d in 1T
    switch 3  f - e / c in 3T
    track  MT f - east 2000ft
    track  NT e - north 2000ft
    track  ST d - south 2000ft
    signal 2 at a into BT
    signal 4 at b into 1T overlap=600ft]], "plant:use 'nx'"), "--panel-only"), 0, " passed, 0 failed")
end

-- Selection hides this one from the panel.
function tests.test_a_missing_conflict_check_fails_its_relay_test()
  local plant = miswired.siding("MT.b.CP", "true")
  expect(commissioned(plant), 1, "FAIL  MT.b.CP drops without each of its conditions")
end

function tests.test_the_panel_tests_are_the_same_however_the_plant_is_wired()
  local _, sound = commissioned(miswired.siding())
  local _, spoiled = commissioned(miswired.siding("2RAS", "true", "1LR", "true", "MTP", "true"))
  lu.assertEquals(support.shell("/", ("diff -r %s/tests %s/tests"):format(sound.folder, spoiled.folder)).out, "")
end

for name, wiring in pairs {
  nx = "plant:use 'nx'",
  lever_frame = "plant:use('lever_frame', { releases = { A = { '2' } } })",
  a_style_of_its_own = [[
    local vital = plant:use "vital"
    plant:circuits "layer selection\ninput R, go2R, go2La, go2Lb"
    vital:call("1", "normal", "~R")
    vital:call("1", "reverse", "R")
    for _, signal in ipairs { "2R", "2La", "2Lb" } do vital:request(signal, "go" .. signal) end
    plant:instructions {
      route = function(route)
        return { ask = "set go" .. route.signal .. " up", cancel = "set go" .. route.signal .. " down" }
      end,
      switch = function(_, position) return { ask = position == "normal" and "set R down" or "set R up" } end,
    }]],
} do
  tests["test_it_works_" .. name] = function()
    local result, written = commissioned(with_layout(FORK, wiring), "--panel-only", "")
    expect(result, 0, "2R to spur is held for a train in AT", "2R to east refuses", "2Lb to west checks AT")
    expect(written, 0, "for 4 of 4 routes")
    lu.assertNotStrContains(written.text, "not tried")
    expect(commissioned(with_layout(FORK, wiring .. "\n" .. rewired("2RAS", "~2RGZ * ~2RHR")), "--panel-only"), 1, "FAIL")
  end
end

function tests.test_it_lists_what_it_cannot_work()
  local result, written = commissioned(miswired.junction())
  expect(result, 0, "2 passed")
  expect(written, 0, "not tried: route 2R to spur: nothing says how it is asked for", "not tried: switch 1", "for 0 of 3 routes")
  lu.assertStrContains(support.read(written.folder .. "/tests/not-tried.txt"), "route 2L to west")
end

function tests.test_a_plant_with_no_layout_is_refused()
  expect(miswired.run("commission", support.plant 'plant:circuits "input A"', "-o tests"), 2, "nothing to commission")
end

function tests.test_it_replaces_its_own_files_and_no_others()
  local folder = support.folder { ["my plant.lua"] = with_layout(FORK, "plant:use 'nx'") }
  local function commission(flags)
    return support.towerman(folder, "commission 'my plant.lua' -o new/tests " .. (flags or ""))
  end
  expect(commission(), 0)
  support.shell(folder, "echo mine > new/tests/notes.txt")
  expect(commission "--panel-only", 0)
  lu.assertEquals(support.shell(folder, "LC_ALL=C ls new/tests").out,
    "notes.txt\nsignal-2La.scn\nsignal-2Lb.scn\nsignal-2R.scn\nswitches.scn\n")
  support.shell(folder, "sed -i 1d new/tests/switches.scn")
  local edited = support.read(folder .. "/new/tests/switches.scn")
  expect(commission(), 2, "switches.scn is not one that commission wrote")
  lu.assertEquals(support.read(folder .. "/new/tests/switches.scn"), edited)
  expect(support.towerman("/", ("test %s/new/tests --quiet"):format(folder)), 0, " 0 failed")
end

for seed = tonumber(FIRST), tonumber(LAST) do
  tests[("test_random_layout_%04d"):format(seed)] = function()
    local plant = with_layout(generator.text((seed % 2 == 0 and generator.measured or generator.layout)(seed)), "plant:use 'nx'")
    local result = commissioned(plant)
    lu.assertTrue(result.status == 0, plant .. result.text:sub(1, 3000))
  end
end

support.run(tests)
