-- What the article counts.
local towerman = require "towerman"
local suite = towerman.scenarios("plant.lua", { rules = "all" })

local function count(what, wanted, items, counts)
  local found = 0
  for _, item in ipairs(items) do
    found = found + ((not counts or counts(item)) and 1 or 0)
  end
  if found ~= wanted then
    towerman.fail("there are %d %s, not %d", found, what, wanted)
  end
end

suite:scenario("39 working levers of 155, for 44 signals, 23 switches and 4 smashboards", function(_, plant)
  local frame = plant:object("lever", "99").frame
  count("levers within 155 spaces", 39, frame.levers, function()
    return frame.spaces == 155
  end)
  for _, group in ipairs {
    { "signal", 19 }, { "switch", 14 }, { "smashboard", 3 }, { "check", 1 }, { "traffic", 1 }, { "bridge", 1 },
  } do
    count(group[1] .. " levers", group[2], frame.levers, function(lever)
      return lever.role == group[1]
    end)
  end
  count("signals", 44, plant:list "signal")
  count("switches", 23, plant:list "points")
  count("smashboards", 4, plant:list "smashboard")
  count("time releases", 3, plant:list "release")
  count("signal levers with a release", 19, frame.levers, function(lever)
    return lever.release
  end)
end)

suite:scenario("the model board is normally dark, and has a colour for each purpose", function(run, plant)
  local function lit(lamp)
    return lamp.name:find "^board%." and plant:get(lamp.lit)
  end
  count("lamps lit", 0, plant:list "lamp", lit)
  for index, case in ipairs {
    { "occupy B2T", "B2T", "yellow" },
    { "lever 94 right", "94R", "green" },
    { "work trolley station off", "trolley.station", "red" },
    { "lever 88 right", "check", "purple", 1 },
  } do
    run(case[1])
    count("lamps lit", index + (case[4] or 0), plant:list "lamp", lit)
    count(case[3] .. " lamps lit for " .. case[2], 1, { plant:object("lamp", "board." .. case[2]) }, function(lamp)
      return lit(lamp) and lamp.colour == case[3]
    end)
  end
end)

suite:scenario("a train-order signal flashes at the home signal nearest the tower on each track", function(run, plant)
  for _, signal in ipairs { "94R", "96R", "96L", "98L" } do
    run("expect lamp order.%s dark", signal)
    run("work train_order %s on", signal)
    run("expect lamp order.%s lit", signal)
    run("fail relay %s.flasher dead", signal)
    run("expect lamp order.%s dark", signal)
  end
  count("flashing yellow lamps", 4, plant:list "lamp", function(lamp)
    return lamp.flashing and lamp.colour == "yellow"
  end)
end)

return suite
