-- The signals and their magnets, tried in both directions.
local suite = require("towerman").scenarios("plant.lua", { rules = "all" })

local DIRECTIONS = {
  { way = "eastward", from = "from_martinez", outer = "1Ra", inner = "1Rb", home = "2R", dwarf = "2L",
    distants = "lever 1 right", clear = "lever 2 right", cancel = "lever 2 center", back = "lever 2 left",
    first = "1CT", timing = "1DT", last = "2AT", short = "2BT", span = "2T", block = "2DT", beyond = "380T" },
  { way = "westward", from = "from_benicia", outer = "8La", inner = "8Lb", home = "7L", dwarf = "7R",
    distants = "lever 8 left", clear = "lever 7 left", cancel = "lever 7 center", back = "lever 7 right",
    first = "8CT", timing = "8DT", last = "7AT", short = "7BT", span = "7T", block = "7DT", beyond = "361T" },
}

--- Adds a scenario for each direction. Its lines may name $home, $timing and so on.
local function both_ways(title, lines)
  for _, words in ipairs(DIRECTIONS) do
    suite:scenario(words.way .. ", " .. title, function(run)
      for line in lines:gmatch "[^\n]+" do
        run((line:gsub("%$(%a+)", words)))
      end
    end)
  end
end

both_ways("the high signals have three aspects, and the home reads into the block beyond", [[
  $distants
  expect $outer.green * $inner.yellow * $home.red
  $clear
  expect $inner.green * $home.green
  occupy $beyond
  expect $inner.green * $home.yellow
  occupy $block
  expect $inner.yellow * $home.red
  occupy $first
  expect $outer.yellow * $inner.red
]])

both_ways("there is no call-on", [[
  occupy $block
  train T stands at signal $home
  $clear
  expect train T at signal $home for 10min
]])

both_ways("the dwarf backs a train over the span", [[
  train T stands at signal $dwarf
  $back
  expect train T in $span within 1min
  expect train T gone within 15min
  expect trains tripped 0
]])

both_ways("the outer distant's magnet brakes a train at stop", [[
  train T enters at $from overrun
  expect train T tripped within 2min
  expect $first for 5min
]])

both_ways("the inner distant's magnet brakes a train that ignores caution", [[
  $distants
  train T enters at $from overrun
  expect train T in $first within 3min
  expect train T tripped
]])

both_ways("the home's magnet stops a train at full speed short of the span", [[
  $clear
  $distants
  train T enters at $from speed 45mph overrun
  expect train T in $last within 3min
  $cancel
  expect trains tripped 0
  expect train T tripped within 1min
  expect train T in $short
  expect $span for 5min
]])

both_ways("no magnet touches a train under green signals", [[
  $clear
  $distants
  train T enters at $from overrun
  expect train T gone within 10min
  expect trains tripped 0
]])

both_ways("an engineman who obeys caution reaches the home signal unbraked", [[
  $distants
  train T enters at $from
  expect train T at signal $home within 10min
  expect trains tripped 0
]])

for _, trial in ipairs { { "17mph", 0 }, { "18mph", 0 }, { "18.1mph", 1 }, { "19mph", 1 } } do
  both_ways(("the intermediate magnet %s a train at %s"):format(trial[2] == 1 and "stops" or "passes", trial[1]), ([[
    $distants
    train T stands at signal $inner speed %s
    expect train T in $first within 10s
    train T overrun
    expect train T in $last within 2min
    expect trains tripped %d
  ]]):format(trial[1], trial[2]))
end

both_ways("clearing the home signal meanwhile spares a fast train", [[
  $distants
  train T stands at signal $inner speed 30mph
  expect train T in $first within 10s
  train T overrun
  expect train T in $timing within 2min
  wait 10s
  expect magnet $timing armed
  $clear
  expect train T gone within 10min
  expect trains tripped 0
]])

both_ways("the time element runs only while the home signal is at stop", [[
  $clear
  occupy $timing
  wait 1min
  $cancel
  expect magnet $timing armed for 18s
  expect magnet $timing clear within 1s
]])

for _, signal in ipairs { "outer", "inner", "home" } do
  both_ways(("a burnt-out lamp arms the %s signal's magnet"):format(signal), (([[
    $clear
    $distants
    expect magnet $it clear
    fail lamp $it
    expect magnet $it armed
    train T stands at signal $it
    train T overrun
    expect train T tripped within 10s
  ]]):gsub("%$it", "$" .. signal)))
end

both_ways("the lamps go to battery when the a.c. fails", [[
  $clear
  expect lamp power_off dark
  set AC down
  expect $home.green * $dwarf.red * $outer.red for 1h
  expect lamp power_off lit
  set BATTERY down
  expect signal $home dark
  expect signal $dwarf dark
  expect magnet $home armed
  set AC up
  expect signal $home green
]])

return suite
