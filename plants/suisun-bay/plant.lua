-- The Southern Pacific's lift bridge over Suisun Bay, with magnets where another bridge would have derails.
--
--            361        7R                 7L                    8Lb       8La
--   west <-361T-|-7DT----|-7CT-[ 7T ]-7BT---|-7AT-*-8DT-8CT-------|-8BT-----|-8AT--< east
--   west >--1AT-|-1BT-|-1CT-1DT-*-2AT-|-2BT-[ 2T ]-2CT-|-2DT------|-380T-----------> east
--              1Ra   1Rb             2R               2L         380                * intermediate magnet
local towerman = require "towerman"
local plant = towerman.plant "Suisun Bay bridge"

plant:layout [[
  # Eastward, from Martinez.
  track  1AT  from_martinez - e1 4000ft
  track  1BT  e1 - e2 3000ft
  track  1CT  e2 - e3 1500ft
  track  1DT  e3 - e4 500ft
  track  2AT  e4 - e5 1200ft
  track  2BT  e5 - e6 600ft
  track  2T   e6 - e7 336ft
  track  2CT  e7 - e8 600ft
  track  2DT  e8 - e9 6200ft
  track  380T e9 - to_benicia 4000ft open
  signal 1Ra at e1 into 1BT magnet
  signal 1Rb at e2 into 1CT magnet distant
  signal 2R  at e5 into 2BT magnet approach=1BT,1CT,1DT,2AT
  signal 2L  at e8 into 2CT dwarf
  signal 380 at e9 into 380T automatic

  # Westward, from Benicia.
  track  8AT  from_benicia - w1 4000ft
  track  8BT  w1 - w2 3000ft
  track  8CT  w2 - w3 1500ft
  track  8DT  w3 - w4 500ft
  track  7AT  w4 - w5 1200ft
  track  7BT  w5 - w6 600ft
  track  7T   w6 - w7 336ft
  track  7CT  w7 - w8 600ft
  track  7DT  w8 - w9 6200ft
  track  361T w9 - to_martinez 4000ft open
  signal 8La at w1 into 8BT magnet
  signal 8Lb at w2 into 8CT magnet distant
  signal 7L  at w5 into 7BT magnet approach=8BT,8CT,8DT,7AT
  signal 7R  at w8 into 7CT dwarf
  signal 361 at w9 into 361T automatic

  # The two tracks cross the span side by side.
  joint w7 at 0, 0
  joint e6 at 0, 64
]]

local GREEN = { "green", next = "proceed", relay = "DR" }
plant:use("vital", {
  aspects = {
    default = { GREEN, { "yellow" } },
    distant = { GREEN, { "yellow", speed = "17mph" } }, -- just under what the timing section allows
    dwarf = { { "yellow", speed = "15mph" } },
  },
})

plant:circuits [[
  layer field
  input AIR, AC, BATTERY initially up
  POR = AC initially up                          # the power-off relay
  LAMPS = POR * AC + ~POR * BATTERY initially up
]]

local frame = plant:use("lever_frame", { spaces = 8, long = "2min", short = "30s" })
for _, dwarf in ipairs { "2L", "7R" } do
  plant:depart("time-locking", { at = dwarf, reason = "the short release is for back-up moves, which are made slowly" })
end
local rail_locks = frame:lever("3", { label = "rail wedges" })
local bridge_locks = frame:lever("4", { label = "bridge locks" })
local gasoline = frame:lever("5", { label = "gasoline drive" })

local bridge = plant:use("movable_bridge", {
  tracks = { "2T", "7T" },
  locks = {
    { "plunger", count = 4, withdraw = bridge_locks },
    { "bar", after = "plunger", withdraw = bridge_locks },
    { "rail", count = 4, after = "bar", withdraw = rail_locks },
  },
  seats = 2,
  rail_ends = 4,
  air = "AIR",
  gasoline = gasoline,
  crank = true,
})

--- Closed while every lock of a kind indicates, at both ends.
local function indicated(kind, count, suffix)
  local contacts = {}
  for index = 1, count do
    contacts[index] = ("bridge.%s.west.%d%s * bridge.%s.east.%d%s"):format(kind, index, suffix, kind, index, suffix)
  end
  return towerman.all(contacts)
end

frame:lock_routes({ "2T", "7T" }, "3 normal")
frame:lock("4 reverse", "3 reverse")
frame:lock("5 reverse", "4 reverse")
frame:electric_lock("3 reverse", bridge.may_unlock, "the bridge is in use")
frame:electric_lock("4 reverse", indicated("rail", 4, ".clear"), "the rail wedges have not all withdrawn")
frame:electric_lock("4 normal", bridge.may_lock, "the span is not seated and at rest")
frame:electric_lock("3 normal", indicated("bar", 1, ""), "the plungers are not driven and barred")

plant:use("magnets", {
  timing = { { track = "1DT", signal = "2R", speed = "18mph" }, { track = "8DT", signal = "7L", speed = "18mph" } },
})

for _, signal in ipairs { "1Ra", "1Rb", "2R", "2L", "7R", "7L", "8La", "8Lb" } do
  local is_dwarf = signal == "2L" or signal == "7R"
  for _, colour in ipairs { "red", "yellow", not is_dwarf and "green" or nil } do
    plant:restrict(signal .. "." .. colour, "LAMPS")
  end
end
plant:register("lamp", { name = "power_off", lit = "~POR", colour = "white", label = "lamps on battery" })

plant:register("drill", {
  name = "lift",
  lines = {
    "lever 2 center", "lever 7 center", "wait 2min", "lever 2 center", "lever 7 center",
    "lever 3 reverse", "wait 3s", "lever 4 reverse", "wait 6s",
    "work brakes bridge off", "work controller bridge raise", "wait 90s", "work controller bridge lower", "wait 90s",
    "work controller bridge off", "work brakes bridge on", "lever 4 normal", "wait 6s", "lever 3 normal", "wait 4s",
  },
})

--- The operator clears the home signal first, so that the distants can show green.
local function towards(outer, inner, home, beyond)
  local clear_home, clear_distants = frame:route(home, beyond), frame:route(outer, inner)
  local function clear_all()
    clear_home()
    clear_distants()
  end
  return { [outer] = clear_all, [inner] = clear_all, [home] = clear_home }
end

-- The rule holds from the inner distant signals to the far end of the span.
local trains = plant:use "trains"
local BY_RULE = { "1CT", "1DT", "2AT", "2BT", "2T", "2CT", "8CT", "8DT", "7AT", "7BT", "7T", "7CT" }
trains:limit { tracks = BY_RULE, speed = "55mph" }
trains:limit { tracks = BY_RULE, speed = "45mph", class = "passenger" }
for _, way in ipairs {
  { "east", at = "from_martinez", routes = towards("1Ra", "1Rb", "2R", "380") },
  { "west", at = "from_benicia", routes = towards("8La", "8Lb", "7L", "361") },
} do
  trains:service("passenger_" .. way[1],
    { at = way.at, routes = way.routes, class = "passenger", speed = "45mph", length = "1000ft" })
  trains:service("freight_" .. way[1],
    { at = way.at, routes = way.routes, class = "freight", speed = "55mph", length = "3500ft", accel = "0.4mph/s",
      brake = "1mph/s" })
end

return plant
