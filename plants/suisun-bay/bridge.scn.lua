-- The frame and the span: the order of a lift, and what the signals need of the bridge.
local suite = require("towerman").scenarios("plant.lua", { rules = "all" })

local function each(run, lines)
  for line in lines:gmatch "[^;\n]+" do
    run(line)
  end
end

-- A lift, step by step.
local STEPS = {
  { "withdrawing the rail wedges", "lever 3 reverse; wait 3s" },
  { "withdrawing the bridge locks", "lever 4 reverse; expect bridge bridge unlocked within 6s" },
  { "raising the span", "work brakes bridge off; work controller bridge raise; expect bridge bridge raised within 90s" },
  { "lowering the span", "work controller bridge lower; expect bridge bridge seated within 90s" },
  { "setting the brakes", "work controller bridge off; work brakes bridge on" },
  { "driving the bridge locks", "lever 4 normal; wait 6s" },
  { "driving the rail wedges", "lever 3 normal; expect bridge bridge locked within 4s" },
}

local function steps(run, first, last)
  for index = first, last do
    each(run, STEPS[index][2])
  end
end

local OVER_THE_SPAN = { { "2 right", "2R" }, { "2 left", "2L" }, { "7 left", "7L" }, { "7 right", "7R" } }

suite:scenario("seven levers in eight spaces work eight signals, and there are eight magnets", function(run, plant)
  local function names(kind)
    local found = {}
    for _, thing in ipairs(plant:list(kind)) do
      found[#found + 1] = thing.name
    end
    table.sort(found)
    return table.concat(found, " ")
  end
  assert(names "lever" == "1 2 3 4 5 7 8", names "lever")
  assert(names "magnet" == "1DT 1Ra 1Rb 2R 7L 8DT 8La 8Lb", names "magnet")
  each(run, [[
    expect 1Ra.red * 1Rb.red * 2R.red * 2L.red * 7R.red * 7L.red * 8La.red * 8Lb.red
    lever 2 left; lever 7 right; expect 2L.yellow * 7R.yellow * 2R.red * 7L.red
    lever 1 right; expect lever 1 center
    lever 2 right; lever 7 left; lever 1 right; lever 8 left
    expect 1Ra.green * 1Rb.green * 2R.green * 2L.red * 7R.red * 7L.green * 8La.green * 8Lb.green]])
end)

-- By the number of steps done: the levers that must not move then.
local OUT_OF_TURN = {
  [0] = { "4 reverse", "5 reverse" },
  { "5 reverse" },
  { "3 normal" },
  { "3 normal", "4 normal" },
  { "3 normal", "4 normal" },
  { "3 normal" },
  { "5 reverse" },
}

for done = 0, #OUT_OF_TURN do
  suite:scenario("nothing can be done out of turn before " .. STEPS[done + 1][1], function(run)
    steps(run, 1, done)
    for _, move in ipairs(OUT_OF_TURN[done]) do
      each(run, ("lever %s; expect not lever %s"):format(move, move))
    end
    for _, signal in ipairs(done > 0 and OVER_THE_SPAN or {}) do
      each(run, ("lever %s; expect not lever %s; expect signal %s red"):format(signal[1], signal[1], signal[2]))
    end
    if done < 2 or done > 5 then
      each(run, [[
        work brakes bridge off; work controller bridge raise; work clutch bridge in
        expect bridge bridge seated for 2min; work controller bridge off; work brakes bridge on]])
    end
    steps(run, done + 1, #STEPS)
    each(run, "lever 2 right; expect signal 2R green within 6s")
  end)
end

suite:scenario("each lock lever waits for the other's indication", function(run)
  each(run, [[
    lever 3 reverse; wait 2999ms; lever 4 reverse; expect lever 4 normal
    wait 1ms; lever 4 reverse; wait 6s
    lever 4 normal; wait 5999ms; lever 3 normal; expect lever 3 reverse
    wait 1ms; lever 3 normal; expect lever 3 normal]])
end)

suite:scenario("any signal over the span, or a train on it, locks the rail wedges", function(run)
  for _, signal in ipairs(OVER_THE_SPAN) do
    each(run, ("lever %s; lever 3 reverse; expect lever 3 normal; lever %s center"):format(signal[1], signal[1]:sub(1, 1)))
  end
  for _, track in ipairs { "2BT", "2T", "2CT", "7BT", "7T", "7CT" } do
    each(run, ("occupy %s; vacate %s; wait 5s; lever 3 reverse; expect lever 3 normal; wait 1s"):format(track, track))
  end
  each(run, "lever 3 reverse; expect lever 3 reverse")
end)

suite:scenario("a home signal taken from an approaching train holds the bridge for two minutes", function(run)
  each(run, [[
    lever 2 right; occupy 1BT; lever 2 center; expect signal 2R red
    wait 119s; lever 2 center; lever 3 reverse; expect lever 3 normal
    wait 1s; lever 2 center; lever 3 reverse; expect lever 3 reverse]])
end)

suite:scenario("the selector chooses between the motors and the gasoline engine", function(run)
  steps(run, 1, 2)
  each(run, [[
    work clutch bridge in; expect ~bridge.clutch
    lever 5 reverse; lever 4 normal; expect lever 4 reverse
    work brakes bridge off; work controller bridge raise; expect bridge bridge seated for 2min
    work clutch bridge in; expect bridge bridge raised within 90s]])
end)

suite:scenario("raising the span opens its track circuits", function(run)
  steps(run, 1, 2)
  run "expect 2T * 7T"
  steps(run, 3, 3)
  run "expect ~2T * ~7T"
  steps(run, 4, 4)
  run "expect 2T * 7T"
end)

for _, part in ipairs { { "seat", 2 }, { "plunger", 4 }, { "bar", 1 }, { "rail_end", 4 }, { "rail", 4 } } do
  suite:scenario(("every signal over the span needs each %s controller"):format(part[1]), function(run)
    for _, side in ipairs { "west", "east" } do
      for index = 1, part[2] do
        for _, signal in ipairs(OVER_THE_SPAN) do
          run("lever %s", signal[1])
          run("expect signal %s proceed within 1s", signal[2])
          run("fail relay bridge.%s.%s.%d dead", part[1], side, index)
          run("expect signal %s red", signal[2])
          each(run, ("lever %s center; repair all"):format(signal[1]:sub(1, 1)))
        end
      end
    end
  end)
end

for _, side in ipairs { "west", "east" } do
  for index = 1, 4 do
    local wedge = ("bridge.rail.%s.%d"):format(side, index)
    suite:scenario(("rail lock %d at the %s end must indicate, both ways"):format(index, side), function(run)
      run("fail relay %s.clear dead", wedge)
      each(run, "lever 3 reverse; wait 1min; lever 4 reverse; expect lever 4 normal; repair all")
      steps(run, 2, 6)
      run("fail relay %s dead", wedge)
      each(run, [[
        lever 3 normal; lever 2 right; lever 7 left; expect 2R.red * 7L.red for 1min
        repair all; expect 2R.green * 7L.green within 1s]])
    end)
  end
end

suite:scenario("without air the plungers are cranked, once the crank has its release", function(run)
  steps(run, 1, 1)
  each(run, [[
    set AIR down; lever 4 reverse
    work crank bridge in; expect bridge.plunger.west.1 * ~bridge.crank for 1min
    work crank_release bridge on; work crank bridge in; expect bridge bridge unlocked within 6s]])
end)

suite:scenario("the crank is not released under a clear signal, and its release holds the signals", function(run)
  each(run, [[
    lever 2 right; work crank_release bridge on; expect 2R.green * ~bridge.crank_release
    lever 2 center; work crank_release bridge on; lever 2 right; expect signal 2R red for 1min
    work crank_release bridge off; expect signal 2R green within 1s]])
end)

suite:scenario("a lever contact that is falsely closed clears nothing over the open bridge", function(run)
  steps(run, 1, 2)
  each(run, "set 2.lever.right up; set 7.lever.right up; expect 2R.red * 7R.red for 1min")
end)

suite:scenario("a day of 24 passenger trains, 12 freights and three lifts", function(run, plant)
  each(run, [[
    timetable passenger_east first 10min every 2h count 12
    timetable passenger_west first 12min every 2h count 12
    timetable freight_east first 13min every 4h count 6
    timetable freight_west first 70min every 4h count 6]])
  -- Each boat comes just before a train, which must wait for it.
  local lifts = { { 129, "passenger_east.2", "2R" }, { 549, "freight_west.3", "7L" }, { 969, "passenger_west.9", "7L" } }
  for _, lift in ipairs(lifts) do
    plant:wait(lift[1] * 60000 - plant:now())
    each(run, "lever 2 center; lever 7 center")
    steps(run, 1, 3)
    run("expect train %s at signal %s within 10min", lift[2], lift[3])
    steps(run, 4, #STEPS)
  end
  each(run, "expect trains gone within 8h; expect trains passed 36; expect trains tripped 0")
end)

return suite
