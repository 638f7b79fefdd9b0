-- The four routes from platform 2 to the bridge, and runs of signals cleared end to end.
local suite = require("towerman").scenarios("plant.lua", { rules = "all" })

local FROM_TRACK_2 = {
  { signals = { "22", "46", "56", "66" }, normal = { "21", "31", "41" }, reverse = { "27" }, alone_on = "A2T" },
  { signals = { "22", "48", "58", "66" }, normal = { "29", "41" }, reverse = { "21", "31" }, alone_on = "B2T" },
  {
    signals = { "22", "48", "60", "68" },
    normal = { "33", "35", "37", "39" },
    reverse = { "21", "29", "41" },
    alone_on = "35T",
  },
  { signals = { "22", "48", "60", "68" }, normal = { "39" }, reverse = { "21", "29", "33", "37", "41" }, alone_on = "33BT" },
}

---@param run fun(format: string, ...: any)
---@param route {signals: string[], normal: string[], reverse: string[]}
local function expect_chosen(run, route)
  run "push 22"
  run "exit to_bridge"
  run "wait 4s"
  for _, position in ipairs { "normal", "reverse" } do
    for _, switch in ipairs(route[position]) do
      run("expect switch %s %s locked", switch, position)
    end
  end
  for _, signal in ipairs(route.signals) do
    run("expect signal %s proceed", signal)
  end
end

for choice, route in ipairs(FROM_TRACK_2) do
  suite:scenario(("a train from track 2 takes route %d when those before it are occupied"):format(choice), function(run)
    for better = 1, choice - 1 do
      run("occupy %s", FROM_TRACK_2[better].alone_on)
    end
    run "train A stands at signal 22 held"
    expect_chosen(run, route)
    run "train A go"
    run("expect train A in %s within 2min", route.alone_on)
    run "expect train A gone within 3min"
  end)
end

suite:scenario("a route gives way to one that is set already", function(run)
  run "push 20"
  run "exit 56"
  expect_chosen(run, FROM_TRACK_2[2])
  run "expect signal 44 proceed"
end)

suite:scenario("with no other way, a train beyond the first circuit does not refuse a route", function(run)
  run "train A stands at signal 56 length 200ft"
  run "push 46"
  run "exit 56"
  run "expect signal 46 yellow within 4s"
end)

local RUN = { "22", "46", "56", "66", "to_bridge" }
for first = 1, #RUN - 1 do
  for exit = first + 1, #RUN do
    suite:scenario(("from %s to %s clears those signals and no others"):format(RUN[first], RUN[exit]), function(run)
      run("push %s", RUN[first])
      run("exit %s", RUN[exit])
      run "wait 4s"
      for index = 1, #RUN - 1 do
        run("expect signal %s %s", RUN[index], index >= first and index < exit and "proceed" or "stop")
      end
    end)
  end
end

return suite
