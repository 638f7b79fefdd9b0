local suite = require("towerman").scenarios("plant.lua", { rules = "all" })

local function count(plant, kind, wanted)
  local found = 0
  for _, object in ipairs(plant:list(kind)) do
    found = found + (wanted(object) and 1 or 0)
  end
  return found
end

local function expect(what, found, wanted)
  if found ~= wanted then
    require("towerman").fail("expected %d %s, found %d", wanted, what, found)
  end
end

local function signals_on(plant, first, last)
  return count(plant, "signal", function(signal)
    local lever = tonumber(signal.name:match "^[LR](%d+)" or 0)
    return lever >= first and lever <= last
  end)
end

local function switch_levers(plant, first, last, ends)
  return count(plant, "switch", function(switch)
    return not switch.alias and #switch.points == ends and tonumber(switch.name) >= first and tonumber(switch.name) <= last
  end)
end

suite:scenario("Fairmount's machine has the levers and buttons of the record", function(_, plant)
  for _, levers in ipairs { { "switch", 4 }, { "signal", 6 + 1 }, { "traffic", 4 } } do
    expect(levers[1] .. " levers", count(plant, "lever", function(lever)
      return lever.machine == "Fairmount" and lever.works == levers[1]
    end), levers[2])
  end
  expect("single switches", switch_levers(plant, 41, 47, 1), 2)
  expect("crossovers", switch_levers(plant, 41, 47, 2), 2)
  expect("signals on six levers", signals_on(plant, 42, 52), 19)
  expect("signals on the seventh", signals_on(plant, 54, 54), 2)
  expect("emergency buttons", count(plant, "pushbutton", function(button)
    return button.machine == "Fairmount"
  end), 9)
  expect("code lines", #plant:list "codeline", 3)
end)

suite:scenario("City Hall's machine has 27 working levers, for 40 signals", function(_, plant)
  for _, levers in ipairs { { "switch", 7 }, { "signal", 14 }, { "traffic", 6 } } do
    expect(levers[1] .. " levers", count(plant, "lever", function(lever)
      return lever.role == levers[1]
    end), levers[2])
  end
  expect("levers", count(plant, "lever", function(lever)
    return lever.frame
  end), 27)
  expect("single switches", switch_levers(plant, 1, 39, 1), 3)
  expect("crossovers", switch_levers(plant, 1, 39, 2), 4)
  expect("signals", signals_on(plant, 1, 39), 40)
  expect("train stops", #plant:list "stop", #plant:list "signal" - 1)
end)

-- The traffic levers that are reversed to set every track one way, at City Hall and at Fairmount.
for _, way in ipairs {
  { "left", "L", city_hall = { 1, 5, 37 }, fairmount = { 55, 59 } },
  { "right", "R", city_hall = { 3, 7, 39 }, fairmount = { 57, 61 } },
} do
  suite:scenario(("every signal of a lever's %s side can be cleared"):format(way[1]), function(run, plant)
    local cleared = {}
    local function each_signal_lever(position)
      for lever = 2, 54, 2 do
        if plant:find("lever", tostring(lever)) then
          run("lever %d %s", lever, position)
        end
      end
      run "together code platforms, code junction, code approaches, code tail"
      run "wait 30s"
    end
    for index, lever in ipairs(way.fairmount) do
      run("lever %d reverse", lever)
      run("code %d", lever)
      run("lever %d reverse", way.city_hall[index])
    end
    run("lever %d reverse", way.city_hall[3])
    for _, reversed in ipairs { {}, { 9, 11, 13, 45, 47 } } do
      for _, lever in ipairs(reversed) do
        run("lever %d reverse", lever)
      end
      each_signal_lever "center"
      each_signal_lever(way[1])
      for _, signal in ipairs(plant:list "signal") do
        cleared[signal] = cleared[signal] or plant:get(signal.proceed)
      end
      -- A signal with speed control waits for a train to take its time.
      for signal, track in pairs { R2b = "E15T", L52a = "W5T" } do
        run("occupy %s", track)
        run "wait 22s"
        local timed = plant:object("signal", signal)
        cleared[timed] = cleared[timed] or plant:get(timed.proceed)
        run("vacate %s", track)
      end
      each_signal_lever "center"
    end
    for _, signal in ipairs(plant:list "signal") do
      if signal.name:find("^" .. way[2] .. "%d") and not cleared[signal] then
        require("towerman").fail("signal %s never cleared", signal.name)
      end
    end
  end)
end

return suite
