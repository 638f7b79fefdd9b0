-- The lift bridge: each step in its turn, and out of it.
local suite = require("towerman").scenarios("plant.lua", { rules = "all" })

local BOARD_LEVERS, BOARDS = { "93", "95", "97" }, { "SB2", "SB3W", "SB3E", "SB4" }

local function each(run, format, items, ...)
  for _, item in ipairs(items) do
    run(format, item, ...)
  end
end

-- The lever is tried, and must stay where it was.
local function refused(run, lever, position)
  run("lever %s %s", lever, position)
  run("expect not lever %s %s", lever, position)
end

local function drop_boards(run)
  each(run, "lever %s normal", BOARD_LEVERS)
  each(run, "expect smashboard %s down within 3s", BOARDS)
end

local function raise_boards(run)
  each(run, "lever %s reverse", BOARD_LEVERS)
  each(run, "expect smashboard %s up within 3s", BOARDS)
end

local function unlock(run)
  drop_boards(run)
  run "lever 99 normal"
  run "expect bridge draw unlocked within 3s"
end

local function move_span(run, way, where)
  run "work brakes draw off"
  run("work controller draw %s", way)
  run("expect bridge draw %s within 2min", where)
  run "work controller draw off"
  run "work brakes draw on"
end

suite:scenario("a whole lift, and a train over the bridge after it", function(run)
  unlock(run)
  run "expect ~S2T * ~S3T * ~S4T * H2T * J2T"
  move_span(run, "raise", "raised")
  run "train A runs as east2"
  run "expect train A at signal 94R within 10min"
  move_span(run, "lower", "seated")
  run "lever 99 reverse"
  run "expect bridge draw locked within 4s"
  run "expect train A at signal 94R for 1min"
  raise_boards(run)
  run "expect train A gone within 5min"
end)

suite:scenario("no smashboard comes down until every home signal's lever is normal", function(run)
  for _, lever in ipairs { "94", "96", "98" } do
    for _, side in ipairs { "left", "right" } do
      run("lever %s %s", lever, side)
      for _, board in ipairs(BOARD_LEVERS) do
        refused(run, board, "normal")
      end
      run("lever %s center", lever)
    end
  end
  -- A signal that its train has put to stop still has its lever over.
  run "lever 94 right"
  each(run, "%s", { "occupy H2T", "occupy S2T", "vacate H2T", "vacate S2T", "wait 6s", "expect draw.TP" })
  refused(run, "97", "normal")
  run "lever 94 center"
  drop_boards(run)
end)

suite:scenario("a signal taken from a train keeps the smashboards up for the long time", function(run)
  each(run, "%s", { "lever 98 left", "occupy K4T", "lever 98 center", "wind east", "wait 119s", "lever 98 center" })
  refused(run, "93", "normal")
  each(run, "%s", { "wait 1s", "lever 98 center" })
  drop_boards(run)
end)

suite:scenario("each circuit between the home signals holds the smashboards and the master lever", function(run)
  for _, lever in ipairs { "93", "99" } do
    for _, track in ipairs { "H2T", "S2T", "J2T", "H3T", "S3T", "J3T", "H4T", "S4T", "J4T" } do
      run("occupy %s", track)
      refused(run, lever, "normal")
      run("vacate %s", track)
      run "wait 5s"
      refused(run, lever, "normal")
      run "wait 1s"
    end
    each(run, "occupy %s", { "G2T", "K4T" })
    drop_boards(run)
  end
  unlock(run)
end)

suite:scenario("the master lever waits for every smashboard's lever, and for every board to be down", function(run)
  for _, lever in ipairs(BOARD_LEVERS) do
    drop_boards(run)
    run("lever %s reverse", lever)
    refused(run, "99", "normal")
    run "wait 3s"
  end
  run "lever 97 normal"
  run "wait 2999ms"
  refused(run, "99", "normal")
  run "wait 1ms"
  for _, board in ipairs(BOARDS) do
    run("fail relay %s.down dead", board)
    refused(run, "99", "normal")
    run "repair all"
    run "wait 3s"
  end
  unlock(run)
end)

suite:scenario("the tappets hold the master lever even if its electric lock has stuck", function(run)
  run "fail relay draw.ULR stuck"
  for _, lever in ipairs(BOARD_LEVERS) do
    refused(run, "99", "normal")
    run("lever %s normal", lever)
  end
  run "lever 99 normal"
  run "expect lever 99 normal"
end)

suite:scenario("the span has no power before its turn, and does not move against its brakes", function(run)
  run "work brakes draw off"
  run "work controller draw raise"
  run "expect bridge draw seated for 3min"
  drop_boards(run)
  run "expect bridge draw seated for 3min"
  run "lever 99 normal"
  run "expect bridge draw seated for 2999ms"
  run "work brakes draw on"
  run "expect bridge draw seated for 3min"
  run "work brakes draw off"
  run "expect not bridge draw seated"
end)

suite:scenario("the master lever goes back only with the span seated, brakes on and power off", function(run)
  unlock(run)
  move_span(run, "raise", "raised")
  refused(run, "99", "reverse")
  refused(run, "93", "reverse")
  refused(run, "94", "right")
  move_span(run, "lower", "seated")
  for _, case in ipairs {
    { "work brakes draw off", "work brakes draw on" },
    { "work controller draw lower", "work controller draw off" },
    { "work controller draw raise", "work controller draw off" },
    { "work clutch draw in", "work clutch draw out" },
    { "fail relay draw.seat.west.1 dead", "repair all" },
    { "fail relay draw.seat.east.1 dead", "repair all" },
  } do
    run(case[1])
    refused(run, "99", "reverse")
    run(case[2])
  end
  run "lever 99 reverse"
  run "wait 2999ms"
  refused(run, "93", "reverse")
  run "expect bridge draw locked within 2ms"
  refused(run, "94", "right")
  run "wait 6s"
  each(run, "lever %s reverse", BOARD_LEVERS)
  run "lever 94 right"
  run "expect signal 94R stop for 2999ms"
  run "expect signal 94R proceed within 1ms"
end)

for side, other in ("west east east west"):gmatch "(%a+) (%a+)" do
  local parts = { "closer." .. side .. ".1", "latch." .. side .. ".1" }
  for lock = 1, 6 do
    parts[#parts + 1] = ("rail.%s.%d"):format(side, lock)
  end

  suite:scenario(("each lock at the %s end that does not indicate withdrawn keeps the power off"):format(side), function(run)
    drop_boards(run)
    for _, part in ipairs(parts) do
      run("fail relay draw.%s.clear dead", part)
      each(run, "%s", { "lever 99 normal", "wait 3s", "work brakes draw off", "work controller draw raise" })
      run("expect ~draw.%s.UP * draw.%s.UP", side, other)
      run "expect bridge draw seated for 1min"
      each(run, "%s", { "work controller draw off", "work brakes draw on", "repair all", "expect bridge draw unlocked" })
      each(run, "%s", { "lever 99 reverse", "wait 10s" })
    end
  end)

  suite:scenario(("each lock at the %s end that does not indicate driven keeps trains off"):format(side), function(run)
    for _, part in ipairs(parts) do
      run "lever 98 left"
      run "expect signal 98L proceed within 10s"
      run("fail relay draw.%s dead", part)
      run "expect signal 98L stop"
      run "lever 98 center"
      unlock(run)
      run "lever 99 reverse"
      run "wait 1min"
      run("expect ~draw.%s.LP * draw.%s.LP", side, other)
      refused(run, "97", "reverse")
      run "repair all"
      run "expect bridge draw locked within 1ms"
      raise_boards(run)
    end
  end)
end

suite:scenario("the gasoline engine's clutch is locked unless the master lever is fully normal", function(run)
  local function clutch_stays_out()
    run "work clutch draw in"
    run "expect ~draw.clutch"
  end
  clutch_stays_out()
  drop_boards(run)
  clutch_stays_out()
  run "lever 99 normal"
  run "wait 2999ms"
  clutch_stays_out()
  run "wait 1ms"
  run "work clutch draw in"
  run "fail relay draw.PCR dead"
  move_span(run, "raise", "raised")
  run "work clutch draw out"
  run "work brakes draw off"
  run "work controller draw lower"
  run "expect bridge draw raised for 3min"
end)

suite:scenario("the relays keep the order even if the frame's contacts are crossed", function(run)
  run "lever 94 right"
  each(run, "set %s.lever.reverse down", { "93", "95", "97", "99" })
  run "expect signal 94R proceed for 1min"
  run "expect SB4.up * draw.LP"
  run "lever 94 center"
  run "expect bridge draw unlocked within 6s"
  move_span(run, "raise", "raised")
  each(run, "set %s.lever.reverse up", { "93", "95", "97", "99" })
  run "set 94.lever.right up"
  run "expect signal 94R stop for 1min"
  run "expect SB2.down * draw.PCR"
end)

suite:scenario("a day of 219 trains and four lifts, with track 3 turned at noon", function(run, plant)
  run "timetable east2 every 24min count 60"
  run "timetable east1 first 1min every 48min count 29"
  run "timetable west4 first 3min every 16min count 90"
  run "timetable east3 first 5h every 15min count 20"
  run "timetable west3 first 15h every 15min count 20"
  local frame = plant:object("lever", "99").frame
  local function throw(lever, position)
    for _ = 1, 120 do
      frame:tidy()
      if not plant:operate("lever", lever, position) then
        break
      end
      run "wait 5s"
    end
    run("expect lever %s %s", lever, position)
  end
  for _, hour in ipairs { 2, 8, 12, 17 } do
    run("wait %dms", hour * 3600000 - plant:now())
    for _, lever in ipairs(hour == 12 and { "115", "92", "next_tower" } or {}) do
      throw(lever, "reverse")
    end
    throw("93", "normal")
    unlock(run)
    move_span(run, "raise", "raised")
    run "wait 5min"
    move_span(run, "lower", "seated")
    run "lever 99 reverse"
    run "expect bridge draw locked within 4s"
    raise_boards(run)
  end
  run("expect trains gone within %dms", 24 * 3600000 - plant:now())
  run "expect trains passed 219"
  run "expect trains tripped 0"
end)

suite:scenario("no smashboard rises while the bridge is unlocked, whatever asks for it", function(run, plant)
  for _, board in ipairs(plant:list "smashboard") do
    run("fail relay %s.request dead", board.name)
    run("expect smashboard %s down within 10s", board.name)
    run "fail relay draw.LP dead"
    run("repair relay %s.request", board.name)
    run("expect smashboard %s down for 10s", board.name)
    run "repair relay draw.LP"
    run("expect smashboard %s up within 10s", board.name)
  end
end)

return suite
