-- The control of signal 1404F, which is on record circuit by circuit.
local suite = require("towerman").scenarios("plant.lua", { rules = "all" })

local STOPS = {
  { "with 3 reversed", { "3" }, "2T1 2T2 5BAT" },
  { "with 3 and 14 reversed", { "3", "14" }, "2T1 2T2 5BAT" },
  { "with 3 normal and 14 reversed", { "14" }, "2T1 2T2 5BAT 3T1 4T2A 4T2B 4T1 6PAT1" },
  { "with 3 and 14 normal", {}, "2T1 2T2 5BAT 3T1 4T2A 4T2B 4T1 6PAT1 6PAT2 8AT1" },
}
local CIRCUITS = "2T1 2T2 5BAT 3T1 4T2A 4T2B 4T1 6PAT1 6PAT2 8AT1 8AT2 1T 3PAT1 3PAT2 7BAT 9BAT"

for _, case in ipairs(STOPS) do
  suite:scenario(("%s, 1404F is put to stop by %s and by nothing else"):format(case[1], case[3]), function(run)
    for _, switch in ipairs(case[2]) do
      run("throw %s reverse", switch)
    end
    run "expect signal 1404F red for 1min"
    run "occupy 4FAT"
    for track in CIRCUITS:gmatch "%S+" do
      run "expect signal 1404F yellow within 7s"
      run("occupy %s", track)
      run("expect signal 1404F %s for 2min", (" " .. case[3] .. " "):find(" " .. track .. " ") and "red" or "yellow")
      run("vacate %s", track)
      run "wait 7s"
    end
  end)
end

--- Moves a short westward train in from Mission Tower over the crossover, and on through these circuits.
local function come_in(run, tracks, at_each)
  run "throw 1 reverse"
  run "occupy 3PAT1"
  run "expect signal 1403 yellow within 1s"
  run "occupy 1T"
  run "vacate 3PAT1"
  local last = "1T"
  for track in tracks:gmatch "%S+" do
    run("occupy %s", track)
    run("vacate %s", last)
    at_each(track)
    last = track
  end
end

suite:scenario("a westward train in 3T1, 4T2A, 4T2B or 4T1 leaves 1404F clear", function(run)
  run "occupy 4FAT"
  come_in(run, "3T1 4T2A 4T2B 4T1 9BAT", function()
    run "expect signal 1404F yellow for 5min"
  end)
end)

suite:scenario("a westward train puts 1404F to stop in 6PAT1, but not in 6PAT2 or 8AT1", function(run)
  run "occupy 4FAT"
  run "throw 4 reverse"
  come_in(run, "3T1 4T2A 4T2B 4T1 6PAT1 6PAT2 8AT1", function(track)
    run "wait 7s"
    run("expect signal 1404F %s for 30s", track == "6PAT1" and "red" or "yellow")
  end)
end)

for _, case in ipairs { { "3T1 4T2A", "3T1" }, { "3T1 4T2A 4T2B", "4T2A" }, { "3T1 4T2A 4T2B 4T1", "4T2B" } } do
  suite:scenario("a westward train that backs into " .. case[2] .. " is eastward", function(run)
    run "occupy 4FAT"
    come_in(run, case[1], function()
      run "expect signal 1404F yellow for 10s"
    end)
    run("occupy %s", case[2])
    run "expect signal 1404F red for 5min"
  end)
end

suite:scenario("a shunt is not westward for lying in a westward route, or before a westward train", function(run)
  run "occupy 4FAT"
  run "throw 1 reverse"
  run "occupy 3PAT1"
  run "expect signal 1403 yellow within 1s"
  for _, track in ipairs { "3T1", "4T2A", "4T2B", "4T1" } do
    run("occupy %s", track)
    run "expect signal 1404F red for 10s"
    run("vacate %s", track)
    run "expect signal 1404F yellow within 7s"
  end
  run "expect signal 1403 yellow within 1s"
  run "occupy 1T"
  run "occupy 4T2A"
  run "occupy 3T1"
  run "expect signal 1404F red for 1min"
end)

suite:scenario("a westward train for the station gives no history to the crossover", function(run)
  run "occupy 4FAT"
  run "occupy 3PAT1"
  run "expect signal 1403 yellow within 1s"
  run "occupy 1T"
  run "occupy 3T1"
  run "expect signal 1404F red for 1min"
end)

suite:scenario("a westward train is still westward after a loss of shunt", function(run)
  run "occupy 4FAT"
  come_in(run, "3T1 4T2A 4T2B 4T1", function(track)
    run "wait 10s"
    run("fail shunt %s for 5s", track)
    run "expect signal 1404F yellow for 20s"
  end)
end)

for _, case in ipairs { { "3", "4T1" }, { "3", "6PAT1" }, { "14", "8AT1" } } do
  suite:scenario(("unless %s is detected reversed, %s holds 1404F"):format(case[1], case[2]), function(run)
    run("throw %s reverse", case[1])
    run("occupy %s", case[2])
    run "occupy 4FAT"
    run "expect signal 1404F yellow within 1s"
    run("fail switch %s detection", case[1])
    run "expect signal 1404F red for 1min"
  end)
end

for _, track in ipairs { "8AT1", "6PAT2" } do
  suite:scenario(track .. " holds 1404F for three minutes and no longer", function(run)
    run "throw 14 reverse"
    run("occupy %s", track)
    run "occupy 4FAT"
    run "throw 14 normal"
    run "expect ~1404FGR for 179999ms"
    run "expect 1404FGR within 1s"
    run "expect signal 1404F yellow within 45s"
  end)
  suite:scenario("three minutes in 8AT2 count for a train that moves on to " .. track, function(run)
    run "occupy 4FAT"
    run "occupy 8AT2"
    run "expect signal 1404F yellow within 1s"
    run "wait 179s"
    run("occupy %s", track)
    run "vacate 8AT2"
    run "expect signal 1404F red"
    run "expect signal 1404F yellow within 2s"
    run "expect signal 1404F yellow for 10min"
    run "occupy 6PAT1"
    run "expect signal 1404F red for 10min"
  end)
end

return suite
