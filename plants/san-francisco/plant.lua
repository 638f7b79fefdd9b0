-- The San Francisco terminal of the Bay Bridge Railway: a loop through six platforms, worked by entrance and exit.
-- Plain track is written in the direction of traffic. Signals marked `backup` govern against it.
local plant = require("towerman").plant "San Francisco terminal"

-- From the bridge to the platforms.
plant:layout [[
  track  W1T from_bridge - w1 700ft
  track  W2T w1 - w2 400ft
  track  W3T w2 - w3 300ft
  switch 43A w3 - w4 / x43 in 43AT lever 43 turnout=15mph    # crossovers between the two bridge tracks
  track  X1  w4 - w8 200ft in 43AT
  switch 45A w5 - w8 / x45 in 43AT lever 45 turnout=15mph
  track  W4T w5 - w6 500ft
  track  W5T w6 - w7 300ft
  switch 1   w7 - n1 / s1 in 1T
  track  N1T n1 - n2 400ft
  track  S1T s1 - s2 400ft
  switch 3   n2 - a1 / n3 in 3T
  switch 5   n3 - a2 / a3 in 3T
  switch 7   s2 - a4 / s3 in 7T
  switch 9   s3 - a5 / a6 in 7T

  signal 80 at w3 into 43AT dwarf
  signal 2  at w7 into 1T dwarf
  signal 4  at n2 into 3T dwarf
  signal 6  at s2 into 7T dwarf

  signal 78 at w5 into 43AT dwarf backup
  signal 8  at n1 into 1T dwarf backup
  signal 10 at s1 into 1T dwarf backup
  signal 82 at a1 into 3T dwarf backup
  signal 84 at a2 into 3T dwarf backup
  signal 86 at a3 into 3T dwarf backup
  signal 88 at a4 into 7T dwarf backup
  signal 90 at a5 into 7T dwarf backup
  signal 92 at a6 into 7T dwarf backup
]]

-- The platforms.
plant:layout [[
  track P1AT a1 - m1 450ft
  track P1BT m1 - d1 350ft
  track P2AT a2 - m2 350ft
  track P2BT m2 - d2 350ft
  track P3AT a3 - m3 450ft
  track P3BT m3 - d3 350ft
  track P4AT a4 - m4 450ft
  track P4BT m4 - d4 350ft
  track P5AT a5 - m5 350ft
  track P5BT m5 - d5 350ft
  track P6AT a6 - m6 350ft
  track P6BT m6 - d6 350ft

  signal 20 at d1 into A1T dwarf
  signal 22 at d2 into 21AT dwarf
  signal 24 at d3 into 21BT dwarf
  signal 26 at d4 into C1T dwarf
  signal 28 at d5 into 25T dwarf
  signal 30 at d6 into 25T dwarf
]]

-- From the platforms to the bridge, over four leads, A to D, that close into one.
plant:layout [[
  track  A1T d1 - a7 400ft
  switch 21A d2 - t1 / x21 in 21AT lever 21
  track  T2T t1 - t2 300ft
  switch 27  a8 - a7 / t2 in 27T
  track  A2T a8 - a9 400ft
  switch 31  a10 - a9 / b4 in 31T
  track  A3T a10 - a11 900ft

  switch 21B b1 - d3 / x21 in 21BT lever 21
  track  B1T b1 - b2 200ft
  switch 29A b2 - b3 / x29 in 29AT lever 29
  track  B2T b3 - b4 400ft

  track  C1T d4 - c1 500ft
  switch 29B c2 - c1 / x29 in 29BT lever 29
  track  C2T c2 - c3 500ft
  switch 33A c3 - c4 / x33 in 33AT lever 33
  switch 35  c5 - c4 / k1 in 35T
  track  X2  c5 - c9 100ft in 35T
  switch 37B c6 - c9 / x37 in 37BT lever 37
  switch 39A c6 - c7 / x39 in 37BT lever 39
  track  C3T c7 - c8 300ft
  track  KT  pocket - k1 450ft buffer

  switch 25  e1 - d5 / d6 in 25T
  track  D1T e1 - e2 1100ft
  switch 33B e3 - e2 / x33 in 33BT lever 33
  switch 37A e3 - e4 / x37 in 33BT lever 37
  track  X3  e4 - e6 200ft in 39BT
  switch 39B e5 - e6 / x39 in 39BT lever 39
  track  D2T e5 - tail 500ft buffer

  switch 41  f1 - a11 / c8 in 41T
  switch 45B f2 - f1 / x45 in 45BT lever 45 turnout=15mph
  switch 43B f2 - f3 / x43 in 45BT lever 43 turnout=15mph
  track  E1T f3 - f4 300ft
  track  E2T f4 - f5 400ft
  track  E3T f5 - to_bridge 700ft

  signal 44 at a7  into 27T dwarf
  signal 46 at t2  into 27T dwarf
  signal 56 at a9  into 31T dwarf
  signal 66 at a11 into 41T dwarf
  signal 48 at b2  into 29AT dwarf
  signal 58 at b4  into 31T dwarf
  signal 50 at c1  into 29BT dwarf
  signal 60 at c3  into 33AT dwarf
  signal 64 at k1  into 35T dwarf
  signal 68 at c8  into 41T dwarf
  signal 62 at e2  into 33BT dwarf

  signal 32 at t1  into 21AT dwarf backup
  signal 34 at b1  into 21BT dwarf backup
  signal 36 at e1  into 25T dwarf backup
  signal 38 at a8  into 27T dwarf backup
  signal 40 at b3  into 29AT dwarf backup
  signal 42 at c2  into 29BT dwarf backup
  signal 52 at a10 into 31T dwarf backup
  signal 70 at c7  into 37BT dwarf backup
  signal 72 at e5  into 39BT dwarf backup
  signal 76 at f3  into 45BT dwarf backup
]]

plant:use "bay_bridge"

-- Each railway has its own platforms, and takes the first that is free.
local trains = plant:use("trains", { length = "330ft", speed = "35mph" })
local OUT = { "20", "22", "24", "26", "28", "30", "44", "46", "48", "50", "56", "58", "60", "62", "66", "68" }

---@param name string
---@param platforms string[]
---@param exits string[]
local function service(name, platforms, exits)
  local routes = { ["80"] = { exits = exits } }
  for _, signal in ipairs(OUT) do
    routes[signal] = "to_bridge"
  end
  trains:service(name, { at = "from_bridge", class = name, routes = routes, calls = { { track = platforms, dwell = "45s" } } })
end

service("Key", { "P1BT", "P2BT", "P3BT" }, { "20", "22", "24" })
service("IE", { "P4BT", "P5BT", "P6BT" }, { "26", "28", "30" })

return plant
