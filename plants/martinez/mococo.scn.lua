-- The checks that each signal at Mococo must make.
local suite = require("towerman").scenarios("plant.lua", { rules = "all" })

-- The circuit that a train approaches on, and then those that must be vacant.
local SIGNALS = {
  { "D352", approach = "ETT", checks = { "352T" } },
  { "356", approach = "ETT", checks = { "7T", "365T", "MST" } },
  { "358", approach = "358T", checks = { "7T", "365T", "MST" } },
  { "359", approach = "MST", checks = { "7T", "358T", "WTT" } },
  { "D365", approach = "MST", checks = { "365T", "7T" } },
}

for _, signal in ipairs(SIGNALS) do
  suite:scenario(signal[1] .. " checks each of its circuits, and rides out a loss of shunt", function(run)
    run("occupy %s", signal.approach)
    for _, track in ipairs(signal.checks) do
      run("expect signal %s proceed within 20s", signal[1])
      run("occupy %s", track)
      run("expect signal %s stop", signal[1])
      run("vacate %s", track)
      run("expect signal %s stop for 5s", signal[1])
    end
  end)
end

for _, case in ipairs { { "356", "ETT" }, { "356", "352T" }, { "358", "358T" } } do
  local signal, approach = case[1], case[2]
  suite:scenario(("%s holds its route for a minute against a train in %s"):format(signal, approach), function(run)
    run("occupy %s", approach)
    run "wait 2min"
    run "occupy MST"
    run("expect %s.red * 359.red * D365.red for 60s", signal)
    run "expect signal D365 proceed within 1s"
    run("expect %sAS * ~%sTE for 2min", signal, signal)
  end)

  suite:scenario(("%s gives up its route once %s is empty"):format(signal, approach), function(run)
    run("occupy %s", approach)
    run "wait 20s"
    run("vacate %s", approach)
    run "occupy MST"
    run "expect signal D365 stop for 6s"
    run "expect signal 359 proceed within 1s"
  end)
end

for _, case in ipairs { { "356", "ETT" }, { "358", "358T" } } do
  local signal, approach = case[1], case[2]
  suite:scenario(signal .. " does not clear if its approach stick will not drop", function(run)
    run("fail relay %sAS stuck", signal)
    run("occupy %s", approach)
    run("expect signal %s stop for 1min", signal)
  end)

  suite:scenario(signal .. "'s dead approach stick holds 359 at stop", function(run)
    run("fail relay %sAS dead", signal)
    run "occupy MST"
    run "expect signal 359 stop"
  end)
end

return suite
