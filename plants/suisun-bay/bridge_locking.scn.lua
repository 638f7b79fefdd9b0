-- The bridge's own circuits keep its steps in order. The requests are wired straight in, so the frame is no help.
local suite = require("towerman").scenarios("plant.lua", { rules = "all" })

local LOCKS = { "rail", "bar", "plunger" } -- in the order of withdrawal
local BETWEEN = {
  ["2BT"] = "e5 e6", ["2T"] = "e6 e7", ["2CT"] = "e7 e8", ["7BT"] = "w5 w6", ["7T"] = "w6 w7", ["7CT"] = "w7 w8",
}
local ENDS = { "west", "east" }

local function ask(run, lock, to_withdraw)
  run("fail relay bridge.%s.UR %s", lock, to_withdraw and "stuck" or "dead")
end

local function withdraw(run, count)
  for index = 1, count do
    ask(run, LOCKS[index], true)
    run("expect bridge.%s.west.withdrawn within 3s", LOCKS[index])
  end
end

--- While a relay is dead, something must hold; and it must stop holding with the repair.
local function needs(run, relay, holds)
  run("fail relay %s dead", relay)
  run("expect %s for 10s", holds)
  run("repair relay %s", relay)
  run("expect not %s within 1s", holds)
end

for index, lock in ipairs(LOCKS) do
  local LZ, UZ = ("bridge.%s.LZ"):format(lock), ("bridge.%s.UZ"):format(lock)

  suite:scenario(("the %s locks are not drawn under a train, even with permission falsely given"):format(lock), function(run)
    withdraw(run, index - 1)
    run "fail relay bridge.ULR stuck"
    for track in pairs(BETWEEN) do
      run("occupy %s", track)
      ask(run, lock, true)
      run("expect %s * ~%s", LZ, UZ)
      run("fail relay %s dead", LZ)
      run("expect ~%s", UZ)
      ask(run, lock, false)
      run("repair relay %s", LZ)
      run("vacate %s", track)
    end
  end)

  suite:scenario(("the %s locks are drawn only with permission, and in their turn"):format(lock), function(run)
    withdraw(run, index - 1)
    local conditions = { "bridge.ULR" }
    for _, side in ipairs(index > 1 and ENDS or {}) do
      conditions[#conditions + 1] = ("bridge.%s.%s.1.clear"):format(LOCKS[index - 1], side)
    end
    for _, relay in ipairs(conditions) do
      run("fail relay %s dead", relay)
      ask(run, lock, true)
      run("expect %s for 10s", LZ)
      run("fail relay %s dead", LZ)
      run("expect ~%s for 10s", UZ)
      ask(run, lock, false)
      run("repair relay %s", LZ)
      run("repair relay %s", relay)
    end
  end)

  suite:scenario(("the %s locks are driven only with permission, and in their turn"):format(lock), function(run)
    withdraw(run, index)
    local conditions = { "bridge.LLR" }
    for _, side in ipairs(LOCKS[index + 1] and ENDS or {}) do
      conditions[#conditions + 1] = ("bridge.%s.%s.1"):format(LOCKS[index + 1], side)
    end
    for _, relay in ipairs(conditions) do
      run("fail relay %s dead", relay)
      ask(run, lock, false)
      run("expect %s for 10s", UZ)
      run("fail relay %s dead", UZ)
      run("expect ~%s for 10s", LZ)
      ask(run, lock, true)
      run("repair relay %s", UZ)
      run("repair relay %s", relay)
    end
  end)

  suite:scenario(("the %s locks are never called both ways"):format(lock), function(run)
    withdraw(run, index - 1)
    run("fail relay %s stuck", LZ)
    ask(run, lock, true)
    run("expect ~%s", UZ)
    run("repair relay %s", LZ)
    run("fail relay %s stuck", UZ)
    ask(run, lock, false)
    run("expect ~%s", LZ)
  end)
end

suite:scenario("a route into any circuit between the signals withholds permission to unlock", function(run)
  for track, joints in pairs(BETWEEN) do
    for joint in joints:gmatch "%S+" do
      -- The sticks beyond would drop too, and hide this one's contact.
      for other, others in pairs(BETWEEN) do
        for entry in others:gmatch "%S+" do
          run("fail relay %s.%s.RS stuck", other, entry)
        end
      end
      needs(run, ("%s.%s.RS"):format(track, joint), "~bridge.ULR")
    end
  end
end)

suite:scenario("permission to lock needs both ends seated, the brakes on and the machinery idle", function(run)
  withdraw(run, #LOCKS)
  for _, side in ipairs(ENDS) do
    needs(run, ("bridge.%s.SP"):format(side), "~bridge.LLR")
  end
  for _, moves in ipairs { "brakes off on", "controller raise off", "controller lower off" } do
    local control, away, back = moves:match "(%S+) (%S+) (%S+)"
    run("work %s bridge %s", control, away)
    run "expect ~bridge.LLR"
    run("work %s bridge %s", control, back)
    run "expect bridge.LLR"
  end
  run "set bridge.clutch up"
  run "expect ~bridge.LLR"
end)

suite:scenario("signals need every lock called home, and the crank stowed", function(run)
  for _, lock in ipairs(LOCKS) do
    needs(run, ("bridge.%s.LZ"):format(lock), "~bridge.LP")
  end
  run "set bridge.crank up"
  run "expect ~bridge.LP"
end)

suite:scenario("power for the span needs every lock called clear, and seen clear at both ends", function(run)
  withdraw(run, #LOCKS)
  for _, lock in ipairs(LOCKS) do
    needs(run, ("bridge.%s.UZ"):format(lock), "~bridge.PCR")
    for _, side in ipairs(ENDS) do
      needs(run, ("bridge.%s.%s.1.clear"):format(lock, side), "~bridge.PCR")
    end
  end
end)

return suite
