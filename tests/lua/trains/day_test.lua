-- A day's timetable, and the automatic towerman who works it.
local lu = require "luaunit"
local support = require "support"

local tests = {}

local BRANCH = [=[
plant:layout [[
  track  AT west - a 4000ft
  switch 1  a - b / c in 1T turnout=20mph
  track  M1 b - d 1000ft place=Mill platform=1
  track  M2 c - e 400ft place=Mill platform=2
  switch 3  f - d / e in 3T turnout=20mph
  track  LT f - g 2mi
  track  B1 g - stop 1000ft place=Bay buffer
  signal 2R at a into 1T
  signal 4R at d into 3T
  signal 6R at e into 3T
  signal 8L at f into 3T
  signal 4L at b into 1T
  signal 6L at c into 1T
  signal 10L at g into LT
]]
plant:use "nx"
local trains = plant:use("trains", { length = "300ft" })
]=]

local DAY = [[
train,place,platform,arrive,depart,forms
1A01,west,,,06:00,1A02
,Mill,1,06:02,06:03,
,Bay,,06:08,,
1A02,Bay,,,06:15,
,Mill,2,06:20,06:21,
,west,,06:23,,
2B01,west,,,06:05,
,Mill,1,06:07,06:08,
,Bay,,06:13,,
]]
local WHOLE_DAY = "run timetable\nexpect trains gone within 1h\n"
local REPORT = "the timetable ends at 06:23\n2B01: 9 min late at Bay, where it was due at 06:13\n2 of 3 trains on time\n"

local function folder_with(csv)
  return support.folder { ["plant.lua"] = support.plant(BRANCH .. 'trains:timetable "day.csv"'), ["day.csv"] = csv }
end

local function run(csv, lines)
  return support.towerman(folder_with(csv), "run plant.lua --rules", lines)
end

local function run_with(more, lines)
  return support.towerman(support.folder { ["plant.lua"] = support.plant(BRANCH .. more) }, "run plant.lua --rules", lines)
end

function tests.test_a_train_forms_another_and_leaves_on_time()
  support.expect(run(DAY, [[
    run timetable
    wait until 06:14:59
    expect train 1A01 in B1
    expect train 1A01 stopped
    expect train 2B01 at signal 4R
    expect trains late by at most 59s
    expect train 1A02 moving within 10s
    expect train 1A01 gone
    expect train 1A02 in M2 within 6min
    expect trains gone within 1h
    expect not trains late by at most 9min
    expect trains late by at most 10min
    expect not alarm]]), 0, REPORT)
end

function tests.test_a_spreadsheet_saves_it_in_many_ways()
  local utf16 = "\255\254" .. DAY:gsub(",", "\t"):gsub("\n", "\r\n"):gsub(".", "%0\0")
  for _, csv in ipairs {
    "\239\187\191" .. DAY:gsub("\n", "\r\n"), utf16, "sep=;\n" .. DAY:gsub(",", ";"), (DAY:gsub("[^,\n]+", '"%0"')),
    "Winter timetable,,,,,\n,,,,,\n" .. DAY:gsub("train,place", "Train , Place") .. ",,,,,\n\n", DAY:sub(1, -2),
    (DAY:gsub("0(6:%d%d)", "%1:00 AM")), (DAY:gsub("forms\n(.-)\n", 'forms,Notes,notes 2\n%1,"wet, ""slow""\nrail",x\n', 1)),
  } do
    lu.assertEquals(support.expect(run(csv, WHOLE_DAY), 0).out, REPORT, csv)
  end
end

function tests.test_a_mistake_is_shown_at_its_cell()
  for _, case in ipairs {
    { "arrive", "arive", "1:22: a timetable has no column 'arive'" },
    { "06:02", "6.02", "3:9: expected a time of day such as 06:00" },
    { "06:03", "06:01", "3:15: 06:01 comes before 06:02" },
    { "Mill", "Mil", "3:2: no track in the layout has place=Mil" },
    { "Mill,1", "Mill,3", "3:7: Mill has no platform 3; it has 1 and 2" },
    { ",1A02", ",1A03", "2:19: there is no train 1A03" },
    { "1A02,Bay", "1A02,Mill", "5:6: train 1A02 is formed by 1A01, so it must start at Bay" },
    { "06:15,", "06:15,1A01", "is formed by trains that it forms itself" },
    { "2B01", "1A01", "8:1: train 1A01 is in the timetable twice" },
    { "2B01,west", "2B01,Mill", "8:6: train 2B01 must start at an end of track" },
    { "06:13", '"06:13', "expected a closing quote" },
  } do
    support.expect(run(DAY:gsub(case[1], case[2], 1), ""), 2, "day.csv:", case[3])
  end
  support.expect(run_with('trains:timetable "../day.csv"', ""), 2, "in or under the script's folder")
end

function tests.test_a_day_can_be_joined_late()
  support.expect(run(DAY, "run timetable from 06:04\nexpect trains gone within 1h\nexpect trains passed 1"), 0,
    "left out: 1 train that would have entered before 06:04", "1 of 1 train on time")
end

function tests.test_a_long_train_is_kept_out_of_a_short_platform()
  local day = 'trains:timetable { { "A", length = "%s", { "west", depart = "6:00" }, { "Mill", platform = "2" }, { "Bay" } } }'
  for length, track in pairs { ["300ft"] = "M2", ["800ft"] = "M1" } do
    support.expect(run_with(day:format(length), ("run timetable\nexpect train A in %s within 3min"):format(track)), 0)
  end
end

function tests.test_a_person_takes_over_and_hands_back()
  support.expect(run(DAY, [[
    take over all
    hand back signal 4R
    run timetable
    expect signal 2R stop for 3min
    why train 1A01
    push 2R
    exit 4R
    expect train 1A01 in LT within 3min
    hand back all
    expect trains gone within 1h]]), 0, "you have taken over signal 2R")
end

function tests.test_a_deadlock_that_a_person_makes_is_reported()
  support.expect(run(DAY, [[
    run timetable
    wait until 06:10
    take over signal 4R
    push 4R
    exit stop
    train 2B01 passes
    expect train 2B01 in LT within 2min
    expect alarm at LT within 20min]]), 0, "2B01 cannot go on from LT: it is deadlocked with train 1A02, which faces it")
  support.expect(run(DAY .. "3C01,west,,,06:09\n,Bay", [[
    run timetable
    wait until 06:12
    expect not train 3C01 in M2
    push 2R
    exit 6R
    expect alarm at 6R within 3min]]), 0, "train 3C01 cannot go on from 6R: it is deadlocked with trains 1A01 and 2B01")
end

function tests.test_a_train_with_no_way_through_is_reported()
  support.expect(run_with('trains:service("s", { at = "west", to = "west" })', [[
    train A runs as s
    expect alarm at west within 1min
    expect train A waiting]]), 0, "train A cannot go on from west: no routes lead from there")
  support.expect(run_with('trains:service("s", { at = "west", routes = { ["2R"] = "west" } })', [[
    train A runs as s
    expect alarm at 2R within 3min]]), 0, "train A cannot go on from 2R: no route leads from there to west")
end

function tests.test_a_snapshot_keeps_the_day()
  for _, time in ipairs { "06:01", "06:10", "06:17" } do
    local folder = folder_with(DAY)
    support.expect(support.towerman(folder, "run plant.lua", ("run timetable\nwait until %s\nsnapshot save day.snapshot")
      :format(time)), 0)
    support.expect(support.towerman(folder, "run plant.lua", "snapshot restore day.snapshot\nexpect trains gone within 1h"), 0,
      REPORT)
  end
end

support.run(tests)
