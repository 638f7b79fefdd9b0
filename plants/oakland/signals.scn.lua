-- What each kind of signal at Oakland shows, and how long it holds its route.
local suite = require("towerman").scenarios("plant.lua", { rules = "all" })

local THROUGH = {
  { "98", "76", "72", "30", "4", exit = "to_ie" },
  { "98", "76", "72", "19", exit = "to_key" },
  { "42", "46", "100", "122", exit = "to_bridge" },
  { "68", "100", "122", exit = "to_bridge" },
}
for _, route in ipairs(THROUGH) do
  suite:scenario(("the high signals from %s to %s show green"):format(route[1], route.exit), function(run, plant)
    run("push %s", route[1])
    run("exit %s", route.exit)
    run "wait 4s"
    for _, signal in ipairs(route) do
      run("expect signal %s green", signal)
      assert(not plant:plan():get("signal", signal).attributes.dwarf, signal .. " should be a high signal")
    end
  end)
end

local TWO_ARMS = {
  { signal = "98", main = "76", yard = "78", fouled = "97T", aspect = "red-over-green" },
  { signal = "30", main = "4", yard = "6", fouled = "I3T", aspect = "red-over-green" },
  { signal = "42", main = "46", yard = "44", fouled = "J3T", aspect = "red-over-green" },
  { signal = "100", main = "122", yard = "116", fouled = "W4T", aspect = "red-over-green" },
  { signal = "19", main = "to_key", yard = "g6", fouled = "K3T", aspect = "red-over-yellow" },
}
for _, arms in ipairs(TWO_ARMS) do
  suite:scenario(("signal %s has a top arm for the main and a lower arm for the yard"):format(arms.signal), function(run)
    run("push %s", arms.signal)
    run("exit %s", arms.main)
    run("expect signal %s green", arms.signal)
    run("occupy %s", arms.fouled)
    run("expect signal %s yellow", arms.signal)
    run("vacate %s", arms.fouled)
    run "wait 6s"
    run("pull %s", arms.signal)
    run("push %s", arms.signal)
    run("exit %s", arms.yard)
    run("expect signal %s %s within 4s", arms.signal, arms.aspect)
  end)
end

-- Each is a signal, an exit, and a switch between them.
local TIME_LOCKED = {
  { "92", "78", "91" }, { "24", "6", "27" }, { "64", "100", "65" }, { "16", "36", "17" }, { "106", "116", "105" },
  { "96", "from_bridge", "97" }, { "74", "96", "75" }, { "34", "74", "29" }, { "36", "74", "29" },
  { "84", "g1", "95" }, { "86", "g1", "93" }, { "88", "g1", "93" }, { "28", "34", "31" }, { "2", "28", "3" },
  { "22", "g3", "27" }, { "38", "from_ie", "41" }, { "40", "from_ie", "41" }, { "48", "38", "43" }, { "18", "36", "17" },
  { "70", "48", "67" }, { "102", "70", "101" }, { "124", "102", "121" },
  { "108", "g9", "107" }, { "110", "g9", "109" }, { "112", "g9", "109" },
}
for _, route in ipairs(TIME_LOCKED) do
  local signal, exit, switch = table.unpack(route)
  suite:scenario(("dwarf %s holds switch %s for 20 seconds, with no train near"):format(signal, switch), function(run)
    run("push %s", signal)
    run("exit %s", exit)
    run "wait 30s"
    run("expect signal %s yellow", signal)
    run("pull %s", signal)
    run("expect switch %s locked for 19999ms", switch)
    run("expect switch %s free within 1ms", switch)
  end)
end

return suite
