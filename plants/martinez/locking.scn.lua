-- The locking that every signal at Martinez must have, tried on each of the six.
local suite = require("towerman").scenarios("plant.lua", { rules = "all" })

---@class MartinezRoute
---@field signal string
---@field aspect string its best
---@field lever string
---@field side string where the lever goes to clear it
---@field group string what the names of its relays start with
---@field switch? string how switch 1 must lie
---@field approach string
---@field rival string the signal that the lever's other side clears
---@field [integer] string the circuits of the route, in order

---@type MartinezRoute[]
local ROUTES = {
  { signal = "2Ra", aspect = "green", lever = "2", side = "right", group = "2R", switch = "normal", rival = "2La",
    approach = "EAT", "2T", "1T", "EBT" },
  { signal = "2Rb", aspect = "yellow", lever = "2", side = "right", group = "2R", switch = "reverse", rival = "2Lb",
    approach = "EAT", "2T", "1T", "ETT" },
  { signal = "2La", aspect = "yellow", lever = "2", side = "left", group = "2L", switch = "normal", rival = "2Ra",
    approach = "EBT", "1T", "2T", "EAT" },
  { signal = "2Lb", aspect = "yellow", lever = "2", side = "left", group = "2L", switch = "reverse", rival = "2Rb",
    approach = "ETT", "1T", "2T", "EAT" },
  { signal = "351", aspect = "green", lever = "3", side = "right", group = "351", rival = "353", approach = "WBT", "5T", "WXT" },
  { signal = "353", aspect = "green", lever = "3", side = "left", group = "353", rival = "351", approach = "WTT", "5T", "WXT" },
}

local BY_SIGNAL = {}
for _, route in ipairs(ROUTES) do
  BY_SIGNAL[route.signal] = route
end

--- Adds a scenario for each signal. Its lines may name $signal, $first, $rival_group and so on.
---@param title string
---@param lines string
---@param only_with_switch? boolean leaves out the signals that do not lead over switch 1
local function for_each_signal(title, lines, only_with_switch)
  for _, route in ipairs(ROUTES) do
    local rival, normal = BY_SIGNAL[route.rival], route.switch == "normal"
    local words = setmetatable({
      first = route[1], second = route[2], last = route[#route],
      clear = ("lever %s %s"):format(route.lever, route.side),
      clear_rival = ("lever %s %s"):format(route.lever, rival.side),
      cancel = ("lever %s center"):format(route.lever),
      contact = route.lever .. route.side:sub(1, 1):upper(),
      rival_contact = route.lever .. rival.side:sub(1, 1):upper(),
      rival_group = rival.group, rival_first = rival[1],
      held = "~" .. route.group .. "AS" .. (route.switch and " * ~1LR" or ""),
      released = route.group .. "AS",
      detection = normal and "1NWP" or "1RWP",
      other_way = normal and "reverse" or "normal",
    }, { __index = route })
    if route.switch or not only_with_switch then
      suite:scenario(route.signal .. " " .. title, function(run)
        run("lever 1 %s", route.switch or "normal")
        run "wait 4s"
        for line in lines:gmatch "[^\n]+" do
          run((line:gsub("%${?([%a_]+)}?", words)))
        end
      end)
    end
  end
end

for _, route in ipairs(ROUTES) do
  suite:scenario(route.signal .. " is the only signal that its lever clears", function(run)
    run("lever 1 %s", route.switch or "normal")
    run "wait 4s"
    run("lever %s %s", route.lever, route.side)
    run("expect ~%s.red", route.signal)
    for _, other in ipairs(ROUTES) do
      run("expect signal %s %s for 2min", other.signal, other == route and route.aspect or "red")
    end
  end)

  suite:scenario(route.signal .. " checks every circuit of its route, and rides out a loss of shunt", function(run)
    run("lever 1 %s", route.switch or "normal")
    run "wait 4s"
    for _, track in ipairs(route) do
      run("lever %s %s", route.lever, route.side)
      run("expect signal %s proceed", route.signal)
      run("occupy %s", track)
      run("expect signal %s stop", route.signal)
      run("vacate %s", track)
      run("lever %s center", route.lever)
      run("lever %s %s", route.lever, route.side)
      run("expect signal %s stop for 5s", route.signal)
      run("lever %s center", route.lever)
      run "wait 1s"
    end
  end)
end

for_each_signal("releases its route at once when nothing is approaching", [[
  $clear
  expect $held
  $cancel
  expect signal $signal stop
  expect $released * 1LR
]])

for_each_signal("holds its route for a minute from going to stop, every time", [[
  occupy $approach
  $clear
  wait 2min
  $cancel
  expect $held for 59s
  expect $released * 1LR within 1s
  expect $released * ~${group}TE for 2min
  $clear
  $cancel
  wait 50s
  $clear
  $cancel
  expect $held for 59s
  expect $released within 1s
]])

for_each_signal("keeps its approach locking through a loss of shunt", [[
  occupy $approach
  $clear
  vacate $approach
  $cancel
  expect $held for 5s
  occupy $approach
  expect $held for 30s
  vacate $approach
  expect $released within 6s
]])

for_each_signal("holds its route while it waits for the track ahead", [[
  occupy $last
  $clear
  expect $held * ~${group}TE for 2min
  vacate $last
  expect signal $signal proceed within 6s
]])

for_each_signal("clears for one train only", [[
  $clear
  occupy $first
  vacate $first
  expect signal $signal stop for 2min
  $cancel
  $clear
  expect signal $signal proceed
]])

for_each_signal("gives up approach locking once a train has taken two circuits in turn", [[
  occupy $approach
  $clear
  occupy $first
  expect $held for 10s
  $cancel
  occupy $second
  expect $released
]])

for_each_signal("gives up approach locking behind a light engine, which is soon off the first circuit", [[
  occupy $approach
  $clear
  occupy $first
  occupy $second
  vacate $first
  expect $held for 5s
  expect $released within 1ms
]])

for_each_signal("does not take a dip in the track feed for a train", [[
  occupy $approach
  $clear
  occupy $first
  wait 4s
  occupy $second
  wait 1s
  vacate $first
  wait 4s
  vacate $second
  expect $held for 50s
]])

for_each_signal("does not take a dead track repeater for the start of a passage", [[
  occupy $approach
  $clear
  fail relay ${first}P dead
  occupy $second
  expect $held for 59s
]])

for_each_signal("does not take the second circuit alone for a train", [[
  occupy $approach
  $clear
  occupy $second
  $cancel
  expect $held for 59s
]])

for_each_signal("does not take two circuits in the wrong order for a train", [[
  occupy $approach
  $clear
  occupy $second
  occupy $first
  vacate $second
  wait 5s
  occupy $second
  expect $held for 50s
]])

for_each_signal("runs its time even if a train overruns it after a cancel", [[
  occupy $approach
  $clear
  $cancel
  occupy $first
  occupy $second
  expect $held for 59s
]])

for_each_signal("keeps its rival waiting until its time has run", [[
  occupy $approach
  $clear
  $clear_rival
  expect ~$rival.proceed * ${rival_group}AS for 59s
  wait 1s
  vacate $approach
  expect signal $rival proceed within 6s
]])

for_each_signal("is not displaced by a later request for its rival", [[
  set $contact up
  set $rival_contact up
  expect $signal.proceed * ~$rival.proceed for 2min
]])

for_each_signal("and its rival do not both clear when asked for in one instant", [[
  together set $contact up, set $rival_contact up
  expect not $signal.proceed * $rival.proceed for 2min
]])

for_each_signal("refuses a request while a crossed wire asks for its rival", [[
  occupy $rival_first
  set $rival_contact up
  vacate $rival_first
  wait 6s
  set $contact up
  expect signal $signal stop for 2min
]])

-- The rest break relays or move them by hand, to try the checks that matter only when something else has gone wrong.

for_each_signal("keeps its route for as long as its home relay is stuck up", [[
  occupy $approach
  $clear
  $cancel
  force ${signal}HR up
  expect $held * ~${group}TE for 2min
  vacate $approach
  expect $held for 2min
]])

for_each_signal("does not clear on a false request while its rival holds the route", [[
  fail relay ${rival_group}AS dead
  fail relay ${group}Z stuck
  expect signal $signal stop
]])

for_each_signal("does not clear if its approach stick will not drop", [[
  fail relay 1LR dead
  fail relay ${group}AS stuck
  $clear
  expect signal $signal stop
]])

for_each_signal("does not clear if the switch will not lock", [[
  fail relay 1LR stuck
  $clear
  expect signal $signal stop
]], true)

for_each_signal("does not take two circuits that fail together for a train, however slow the repeater", [[
  occupy $approach
  $clear
  occupy $second
  force ${second}P up
  occupy $first
  expect $held for 59s
]])

for_each_signal("does not clear on a false request with a train in its first circuit", [[
  occupy $approach
  $clear
  occupy $first
  force ${group}Z up
  expect signal $signal stop
]])

for_each_signal("goes to stop if the switch loses its detection", [[
  $clear
  force $detection down
  expect signal $signal stop
]], true)

for_each_signal("does not believe detection that disagrees with the call", [[
  lever 1 $other_way
  wait 4s
  force $detection up
  $clear
  expect signal $signal stop
]], true)

return suite
