-- The locking that every route at the siding must have, tried on each of the eight.
local suite = require("towerman").scenarios("plant.lua", { rules = "all" })

-- A route enters its first circuit at joint `at` and its second at `joint`. Its rival comes the other way over the
-- same switch. A home signal's route also has a signal that opposes it from the far end of the siding.
local COLUMNS = { "signal", "exit", "switch", "lie", "approach", "first", "at", "second", "joint", "rival", "opposer", "far" }
local ROUTES = {
  "2R 4R   1 normal  WT 1T a MT b 4L 8L d",
  "2R 6R   1 reverse WT 1T a ST c 6L 8L e",
  "8L 4L   3 normal  ET 3T f MT d 4R 2R b",
  "8L 6L   3 reverse ET 3T f ST e 6R 2R c",
  "4L west 1 normal  MT 1T b WT a 2R",
  "6L west 1 reverse ST 1T c WT a 2R",
  "4R east 3 normal  MT 3T d ET f 8L",
  "6R east 3 reverse ST 3T e ET f 8L",
}

---@param row string
---@return table<string, string>
local function words_of(row)
  local words, column = {}, 0
  for word in row:gmatch "%S+" do
    column = column + 1
    words[COLUMNS[column]] = word
  end
  local normal = words.lie == "normal"
  words.other = normal and "reverse" or "normal"
  words.own, words.against = words.switch .. (normal and "N" or "R"), words.switch .. (normal and "R" or "N")
  words.stick1, words.stick2 = ("%s.%s.RS"):format(words.first, words.at), ("%s.%s.RS"):format(words.second, words.joint)
  words.far_switch = words.switch == "1" and "3" or "1"
  words.line = "key $switch $lie; wait 4s; key $switch center"
  words.clear = "push $signal; exit $exit; expect signal $signal yellow within 4s"
  words.held = "expect ~${switch}LR * ~$stick1 * ~$stick2"
  words.released = "expect ${switch}LR * $stick1 * $stick2"
  return words
end

--- Adds a scenario for each route that has all the words used. Semicolons also end lines.
---@param title string
---@param lines string
local function for_each_route(title, lines)
  for _, row in ipairs(ROUTES) do
    local words = words_of(row)
    local function fill(text)
      return (text:gsub("%${?([%w_]+)}?", words))
    end
    local text = fill(fill(lines))
    if not text:find "%$" then
      suite:scenario(fill("$signal to $exit " .. title), function(run)
        for line in text:gmatch "[^\n;]*%w[^\n;]*" do
          run(line)
        end
      end)
    end
  end
end

for_each_route("clears only once its switch has finished its stroke and is locked", [[
  key $switch $other; wait 4s; key $switch center
  push $signal; exit $exit
  expect signal $signal stop for 3999ms
  expect signal $signal yellow within 1ms
  expect switch $switch $lie locked; $held
  expect ~${signal}TE * ~${signal}PS for 2min
]])

for_each_route("goes to stop when its switch loses detection, and keeps its locks", [[
  $clear; fail switch $switch detection
  expect signal $signal stop; $held for 2min
]])

for_each_route("goes to stop with its first circuit occupied, and stays there", [[
  $clear; occupy $first; expect signal $signal stop
  vacate $first; expect signal $signal stop for 2min; $released
]])

for_each_route("is at stop while its second circuit is occupied", [[
  $clear; occupy $second; expect signal $signal stop; $held for 2min
  vacate $second; expect signal $signal stop for 5999ms; expect signal $signal yellow within 1ms
]])

for_each_route("is released at once by a cancel with nothing approaching", [[
  $clear; pull $signal; expect signal $signal stop; $released
  expect ~${signal}TE for 2min
]])

for_each_route("is held for the release time from a cancel with a train approaching", [[
  $clear; occupy $approach; wait 100s; pull $signal; expect signal $signal stop
  key $switch $other
  expect switch $switch $lie locked for 59999ms; $held
  $released within 1ms; expect switch $switch $other within 4s
]])

for_each_route("starts the release time afresh after clearing again", [[
  $clear; occupy $approach; pull $signal; wait 50s
  $clear; pull $signal; $held for 59999ms; $released within 1ms
]])

for_each_route("is not released by a loss of shunt in the approach", [[
  $clear; occupy $approach; pull $signal
  fail shunt $approach for 5s; $held for 59s
]])

for_each_route("takes a shunt of its first circuit alone as false", [[
  $clear; occupy $approach; occupy $first; wait 1s; vacate $first
  $held for 58999ms; $released within 1ms
]])

for_each_route("takes no passage from its circuits shunted in the wrong order", [[
  $clear; occupy $approach; occupy $second; occupy $first; vacate $first; vacate $second
  $held for 59999ms; $released within 1ms
]])

for_each_route("takes no passage from two shunts with a gap between", [[
  $clear; occupy $approach; occupy $first; vacate $first; wait 7s; occupy $second
  $held for 52999ms
]])

for_each_route("takes no passage from a dip in the track feed, however it is staggered", [[
  $clear; occupy $approach; occupy $first; wait 4s; occupy $second; wait 1s; vacate $first; wait 4s; vacate $second
  $held for 50999ms; $released within 1ms
]])

for_each_route("forgets a dip once its circuits are vacant again", [[
  $clear; occupy $approach; occupy $first; occupy $second; vacate $first; vacate $second; wait 6s
  occupy $second; expect ~${signal}AS for 50s
]])

for_each_route("takes a train that stands across its first two circuits as past", [[
  $clear; occupy $approach; occupy $first; wait 10s; expect ~${signal}AS; occupy $second; expect ${signal}AS
]])

for_each_route("releases behind a light engine as soon as it could behind any train", [[
  $clear; occupy $approach; occupy $first; wait 1s; occupy $second; vacate $first
  $held for 5999ms; expect switch $switch free within 1ms
]])

for_each_route("takes no passage over a switch that is not detected", [[
  $clear; occupy $approach; occupy $first; fail switch $switch detection; occupy $second
  expect ~${signal}AS for 59s
]])

for_each_route("starts no passage over a switch that is not detected", [[
  $clear; occupy $approach; fail switch $switch detection; occupy $first; occupy $second; repair all
  expect ~${signal}AS for 59s
]])

for_each_route("takes no dead track repeater for the start of a passage", [[
  $clear; occupy $approach; fail relay ${first}P dead; occupy $second; expect ~${signal}AS for 59s
]])

for_each_route("takes no dead track repeater for the end of a passage", [[
  $clear; occupy $approach; occupy $first; fail relay ${second}P dead; expect ~${signal}AS for 59s
]])

for_each_route("takes no passage into a circuit whose repeater has stuck up, and so locks nothing", [[
  $clear; occupy $approach; occupy $first; fail relay ${second}P stuck; occupy $second; expect ~${signal}AS for 59s
]])

for_each_route("releases in sections behind a train, with another train approaching", [[
  $clear; occupy $approach; occupy $first; occupy $second
  expect ~${signal}AS for 5s; expect ${signal}AS * ~${signal}PS * ~${signal}QS within 1ms; $held for 2min
  fail shunt $first for 5s; $held for 10s
  vacate $first; $held for 5999ms
  expect switch $switch $lie free within 1ms
  expect $stick1 * ~$stick2 for 2min
  vacate $second; expect ~$stick2 for 5999ms; $released within 1ms
]])

for_each_route("is locked ahead of a train that has entered it", [[
  $clear; occupy $first; pull $signal; key $switch $other
  expect switch $switch $lie locked for 3min; $held
]])

for_each_route("is locked ahead of a train before its track repeater has dropped", [[
  $clear; fail relay ${first}P stuck; occupy $first; expect signal $signal stop; $held
]])

for_each_route("is not locked by a shunt that came with no route", [[
  $line; occupy $first; expect $stick1 * $stick2 * ~${signal}PS; expect switch $switch locked
  occupy $second; expect $stick1 * $stick2
]])

for_each_route("keeps its switch still under a train, whatever is called", [[
  $line; occupy $first; key $switch $other
  expect switch $switch $lie locked for 1min
  vacate $first; expect switch $switch $lie for 5999ms; expect switch $switch $other within 4001ms
]])

for_each_route("loses its switch to no call that comes in the instant of a shunt", [[
  $line; together occupy $first, key $switch $other
  expect switch $switch $lie for 10s
]])

for_each_route("stays clear for following trains from a turned knob", [[
  turn $signal; exit $exit; expect signal $signal yellow within 4s
  occupy $first; expect signal $signal stop; expect ${signal}RS
  occupy $second; vacate $first; vacate $second; expect signal $signal yellow within 6s
  restore $signal; expect signal $signal stop; $released
]])

-- The rest stand in for selection gone wrong, by sticking its relays up.

for_each_route("is not displaced when selection calls its switch away", [[
  $clear; fail relay ${own}LP dead; fail relay ${against}LP stuck
  expect signal $signal yellow for 10s; expect switch $switch $lie locked
]])

for_each_route("finds its switch unmoved by calls both ways at once", [[
  $line; together fail relay ${own}LP stuck, fail relay ${against}LP stuck
  expect switch $switch $lie for 10s
]])

for_each_route("is not displaced when selection asks for the opposing signal", [[
  $clear; fail relay ${rival}GR stuck
  expect ~${rival}RS for 10s; expect signal $signal yellow
]])

for_each_route("is not displaced when selection asks for the far home signal", [[
  key $far_switch $lie; wait 4s; $clear; fail relay ${opposer}GR stuck
  expect ~${opposer}RS for 10s; expect signal $signal yellow
]])

for_each_route("goes to stop if its track is taken from the far end", [[
  $clear; fail relay $second.$far.RS dead; expect signal $signal stop
]])

for_each_route("is not accepted until its switch is detected", [[
  $line; fail switch $switch detection; fail relay ${signal}GR stuck
  expect ~${signal}RS; repair switch $switch; expect signal $signal yellow
]])

for_each_route("clears once for one request", [[
  $line; fail relay ${signal}GR stuck; expect signal $signal yellow
  occupy $first; vacate $first; expect signal $signal stop for 2min; $released
  repair all; fail relay ${signal}GR stuck; expect signal $signal yellow
]])

for_each_route("keeps a request that came while its first circuit was occupied", [[
  $line; occupy $first; fail relay ${signal}GR stuck; expect ~${signal}RS
  vacate $first; expect signal $signal yellow within 6s
]])

for_each_route("goes to stop when any relay that proves it dies", [[
  $clear
  fail relay ${signal}RS dead; expect signal $signal stop; repair all; pull $signal; $clear
  fail relay ${signal}GZ dead; expect signal $signal stop; repair all; expect signal $signal yellow
  fail relay ${signal}HR dead; expect signal $signal stop; expect ~${signal}AS for 61s; repair all
  fail relay $first.$at.CP dead; expect signal $signal stop; repair all; expect signal $signal yellow
  fail relay $second.$joint.CP dead; expect signal $signal stop; repair all; expect signal $signal yellow
  fail relay ${own}WZ dead; expect signal $signal stop; expect switch $switch $lie for 10s; repair all
  expect signal $signal yellow
]])

for_each_route("goes to stop when any of its locks sticks free", [[
  $clear
  fail relay ${switch}LR stuck; expect signal $signal stop; repair all; expect signal $signal yellow
  fail relay $stick2 stuck; expect signal $signal stop; repair all; expect signal $signal yellow
  fail relay ${signal}AS stuck; expect signal $signal stop; expect ~$stick1; repair all; expect signal $signal yellow
  together fail relay $stick1 stuck, fail relay $stick2 dead, fail relay ${switch}LR dead; expect signal $signal stop
]])

for_each_route("is not accepted while a conflict check is dead", [[
  $line; fail relay $first.$at.CP dead; fail relay ${signal}GR stuck; expect ~${signal}RS
  fail relay $second.$joint.CP dead; repair relay $first.$at.CP; expect ~${signal}RS
]])

for_each_route("goes to stop with a dead track repeater, even from a turned knob", [[
  turn $signal; exit $exit; expect signal $signal yellow within 4s
  fail relay ${first}P dead; expect signal $signal stop
]])

for_each_route("stays locked while its signal control sticks up", [[
  $clear; fail relay ${signal}HR stuck; pull $signal; $held for 2min
  occupy $first; expect ~${signal}PS
]])

for_each_route("never has its switch set both ways", [[
  $line; fail relay ${own}WZ stuck; key $switch $other; expect ~${against}WZ for 10s
]])

for_each_route("has a switch that finishes its stroke when the call is taken away", [[
  key $switch $other; wait 4s; key $switch $lie; key $switch center
  expect switch $switch $lie within 4s
]])

for_each_route("has a switch that no dead lock relay can move", [[
  $line; fail relay ${switch}LR dead; key $switch $other; expect switch $switch $lie for 10s
  repair all; fail relay ${switch}LR stuck; expect switch $switch $other within 4s
  occupy $first; key $switch $lie; expect switch $switch $other for 10s
]])

for_each_route("has a switch that a dead control relay lets go only to a sound call", [[
  $line; fail relay ${own}WZ dead; expect ~${against}WZ
  fail relay ${own}LP stuck; fail relay ${against}LP stuck; expect ~${against}WZ
  fail relay ${switch}LR dead; repair relay ${own}LP; expect ~${against}WZ
  occupy $first; fail relay ${switch}LR stuck; expect ~${against}WZ
  vacate $first; expect ${against}WZ
]])

for_each_route("has a switch that takes up its position again after its control relay is mended", [[
  $line; fail relay ${own}WZ dead; expect ~${own}WC
  fail switch $switch detection; repair relay ${own}WZ; expect ~${own}WZ * ~${against}WZ
  repair all; expect ${own}WC
]])

-- Each entry to a switch's circuit is barred by a route from each of the other two.
for track, joints in pairs { ["1T"] = { "a", "b", "c" }, ["3T"] = { "f", "d", "e" } } do
  for _, held in ipairs(joints) do
    suite:scenario(("a route into %s from %s bars the other entries"):format(track, held), function(run)
      run("fail relay %s.%s.RS dead", track, held)
      for _, joint in ipairs(joints) do
        run("expect %s%s.%s.CP", joint == held and "" or "~", track, joint)
      end
    end)
  end
end

for _, pair in ipairs { "2R 4R east 6R", "2R 6R east 4R", "8L 4L west 6L", "8L 6L west 4L" } do
  local home, leaving, beyond, other = pair:match "(%S+) (%S+) (%S+) (%S+)"
  suite:scenario(("%s is green only while %s, the next signal on its route, is clear"):format(home, leaving), function(run)
    local function clear(from, to)
      run("push %s", from)
      run("exit %s", to)
      run("expect signal %s proceed within 4s", from)
    end
    clear(other, beyond)
    run("expect signal %s stop", home)
    clear(home, leaving)
    run("expect signal %s yellow", home)
    run("pull %s", other)
    clear(leaving, beyond)
    run("expect signal %s green", home)
    run("fail lamp %s", leaving)
    run("expect signal %s yellow", home)
    run "repair all"
    run("pull %s", home)
    run("expect signal %s stop", home)
  end)
end

return suite
