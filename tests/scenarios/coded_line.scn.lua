-- Each rate of code needs its transmitter, its track and its signal.
local suite = require("towerman").scenarios "coded_line.lua"

local RELAYS = { ["180"] = "proceed", ["120"] = "approach_restricting", ["80"] = "approach" }

local function set(run, from, to)
  run("push %s", from)
  run("exit %s", to)
  run "wait 5s"
end

-- No rate at all is fed while the fault lasts, and the same one is afterwards.
local function needs(run, place, rate, fault, but)
  local track, joint = place:match "(%S+) (%S+)"
  run("expect code %s from %s %s", track, joint, rate)
  run(fault)
  for lost, relay in pairs(RELAYS) do
    run("expect %s%s.%s.%s", lost == but and "" or "~", track, joint, relay)
  end
  run "repair all"
  run "wait 6s"
end

-- The rate, the circuit beyond the switch and its entry, the signal there, and the routes that give that rate.
for _, case in ipairs {
  { "180", "BT b", "4", { "2", "east" } },
  { "80", "BT b", "4", { "2", "4" } },
  { "180", "CT c", "6", { "2", "north" } },
  { "120", "CT c", "6", { "2", "8" } },
  { "80", "CT c", "6", { "2", "6" } },
} do
  local rate, beyond, signal = table.unpack(case)
  suite:scenario(("code %s comes back from signal %s through the switch"):format(rate, signal), function(run)
    set(run, table.unpack(case[4]))
    for _, contact in ipairs { "makes", "breaks" } do
      needs(run, beyond, rate, ("fail relay P.%s dead"):format(contact))
      needs(run, "1T a", rate, ("fail relay P.%s dead"):format(contact))
      needs(run, "1T a", rate, ("fail relay Q.%s dead"):format(contact))
    end
    needs(run, "1T a", rate, "fail switch 1 detection")
    needs(run, beyond, rate, ("fail relay %s.lamps dead"):format(signal), "80")
    needs(run, "1T a", rate, "fail rail " .. beyond:match "%S+")
  end)
end

suite:scenario("the circuit behind each signal follows its aspect and its lamps", function(run)
  run "expect code AT from west 80"
  run "expect code ET from e 80"
  set(run, "2", "6")
  needs(run, "AT west", "120", "fail relay 2.lamps dead", "80")
  set(run, "6", "north")
  needs(run, "AT west", "180", "fail relay 2.lamps dead", "80")
  needs(run, "ET e", "120", "fail relay 8.lamps dead", "80")
end)

suite:scenario("the other leg's code does not cross the switch", function(run)
  set(run, "4", "east")
  set(run, "2", "6")
  run "expect code BT from b 180"
  run "expect code 1T from a 80"
  run "expect ~1T.a.approach_restricting"
end)

return suite
