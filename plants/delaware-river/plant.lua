-- The Delaware River Bridge Line in 1936, from Eighth and Market to Camden. Track 1 is the south one, and is eastward.
local plant = require("towerman").plant "Delaware River Bridge Line"

plant:layout [[
  # Market Street: a tail track, two platforms, two crossovers, and the junction with the Ridge Avenue subway
  track    LT2 locust - m8 600ft buffer
  track    LT1 m8 - m10 400ft
  track    P1T m10 - m11 500ft speed=25mph
  switch   41W m11 - m12 / x41 in 41T lever 41 turnout=20mph
  switch   43E m13 - m12 / x43 in 41T lever 43 turnout=20mph
  track    K1T m13 - m14 400ft
  switch   45  m14 - e0 / j1 in 45T turnout=25mph
  track    P2T market - m21 500ft buffer speed=25mph
  switch   41E m22 - m21 / x41 in 43T lever 41 turnout=20mph
  switch   43W m22 - m23 / x43 in 43T lever 43 turnout=20mph
  track    K2T m23 - m24 400ft
  switch   47  m24 - j2 / s0 in 47T turnout=25mph
  crossing j1 - n0, j2 - w0 in XT

  signal R54  at m8  into LT1 dwarf no_stop
  signal L54  at m10 into LT1 dwarf
  signal R42  at m11 into 41T diverges_left
  signal L42  at m13 into 41T dwarf
  signal R44  at m21 into 43T diverges_right
  signal L44  at m23 into 43T diverges_left
  signal R46  at m14 into 45T diverges_left
  signal L46a at e0  into 45T dwarf
  signal L46b at n0  into XT  dwarf
  signal R48  at m24 into 47T dwarf
  signal L48a at w0  into XT  home
  signal L48b at s0  into 47T home

  # The Ridge Avenue subway, northward and southward, as far as Fairmount's own interlocking
  track N1T n0 - n1 500ft
  track N2T n1 - n2 1200ft
  track N3T n2 - n3 1200ft
  track N4T n3 - north 1200ft open
  track S4T south - s3 1200ft
  track S3T s3 - s2 1200ft
  track S2T s2 - s1 1200ft
  track S1T s1 - s0 500ft

  signal R50b at n1 into N2T
  signal L50b at n2 into N2T
  signal RA1  at n3 into N4T automatic
  signal RA2  at s3 into S3T automatic
  signal L52c at s2 into S2T
  signal R52b at s1 into S2T
]]

-- Sixteen circuits on each track, numbered from Philadelphia. Franklin Square is the third, and the span's crown the ninth.
for number = 1, 16 do
  plant:layout(("track E%dT e%d - e%d 600ft"):format(number, number - 1, number))
  plant:layout(("track W%dT w%d - w%d 600ft"):format(number, number, number - 1))
end

plant:layout [[
  # The bridge. The timed signals are on the five per cent down grades.
  signal R50a at e1  into E2T
  signal L50a at e2  into E2T
  signal PA3  at e3  into E4T automatic
  signal PA5  at e5  into E6T automatic
  signal NJ9  at e8  into E9T automatic
  signal NJ21 at e10 into E11T automatic timed=20s
  signal NJ33 at e12 into E13T automatic timed=20s
  signal R2a  at e14 into E15T
  signal R2b  at e15 into E16T timed=20s
  signal L2   at e15 into E15T

  signal L4   at w15 into W15T
  signal R4   at w14 into W15T
  signal NJ34 at w13 into W13T automatic
  signal NJ22 at w11 into W11T automatic
  signal NJ10 at w9  into W9T automatic
  signal PA6  at w7  into W7T automatic timed=20s
  signal PA4  at w5  into W5T automatic timed=20s
  signal L52a at w4  into W4T timed=20s
  signal L52b at w2  into W2T
  signal R52a at w1  into W2T

  # The yard, and its two leads
  track  ST1 yard1 - y5 600ft buffer speed=15mph
  track  ST2 yard2 - y6 600ft buffer speed=15mph
  switch 9   y4 - y5 / y6 in 9T turnout=15mph
  track  Y2T y4 - y2 500ft speed=15mph
  track  Y1T y2 - y1 500ft speed=15mph
  track  Z1T z1 - z2 500ft speed=15mph
  track  Z2T z2 - z3 500ft speed=15mph
  track  ST3 z3 - yard3 600ft buffer speed=15mph

  signal R6a at y5 into 9T  dwarf
  signal R6b at y6 into 9T  dwarf
  signal R6c at y2 into Y1T dwarf
  signal L6a at y2 into Y2T dwarf
  signal L6b at y4 into 9T  dwarf
  signal R8a at z3 into Z2T dwarf
  signal R8b at z2 into Z1T dwarf
  signal L8a at z2 into Z2T dwarf
  signal L8b at z3 into ST3 dwarf

  # City Hall, with two crossovers on each side of the platforms, and Broadway
  switch 11  a2 - e16 / y1 in 11T turnout=15mph
  track  G1T a2 - a3 350ft
  switch 15W a3 - a4 / x15 in 15AT lever 15 turnout=20mph
  track  H1T a4 - a5 350ft
  switch 17E a6 - a5 / x17 in 17AT lever 17 turnout=20mph
  track  C1T a6 - a7 500ft
  switch 27W a7 - a8 / x27 in 27AT lever 27 turnout=20mph
  track  J1T a8 - a9 350ft
  switch 29E a10 - a9 / x29 in 29AT lever 29 turnout=20mph
  track  A1T a10 - a11 400ft
  track  A2T a11 - a12 600ft
  track  A3T a12 - a13 600ft
  track  A4T a13 - broadway1 500ft open

  switch 13  b2 - w16 / z1 in 13T turnout=15mph
  track  G2T b3 - b2 350ft
  switch 15E b4 - b3 / x15 in 15BT lever 15 turnout=20mph
  track  H2T b5 - b4 350ft
  switch 17W b5 - b6 / x17 in 17BT lever 17 turnout=20mph
  track  C2T b7 - b6 500ft
  switch 27E b8 - b7 / x27 in 27BT lever 27 turnout=20mph
  track  J2T b9 - b8 350ft
  switch 29W b9 - b10 / x29 in 29BT lever 29 turnout=20mph
  track  B1T b11 - b10 400ft
  track  B2T b12 - b11 600ft
  track  B3T b13 - b12 600ft
  track  B4T broadway2 - b13 500ft

  signal R10a at e16 into 11T  home
  signal R10b at y1  into 11T  dwarf
  signal L10  at a2  into 11T  dwarf
  signal R14  at a3  into 15AT diverges_left
  signal L14  at a4  into 15AT dwarf
  signal R18  at a5  into 17AT home
  signal L18  at a6  into 17AT dwarf
  signal R26  at a7  into 27AT diverges_left
  signal L26  at a8  into 27AT dwarf
  signal R30a at a9  into 29AT home
  signal R30b at a11 into A2T
  signal L30a at a10 into 29AT dwarf
  signal L30b at a12 into A2T

  signal NJ54 at b13 into B3T  automatic
  signal L32b at b12 into B2T
  signal L32a at b10 into 29BT home
  signal R32a at b9  into 29BT dwarf
  signal R32b at b11 into B2T
  signal L28  at b8  into 27BT diverges_left
  signal R28  at b7  into 27BT dwarf
  signal L20  at b6  into 17BT home
  signal R20  at b5  into 17BT dwarf
  signal L16  at b4  into 15BT diverges_left
  signal R16  at b3  into 15BT dwarf
  signal L12  at b2  into 13T  diverges_right
  signal R12a at w16 into 13T  dwarf
  signal R12b at z1  into 13T  dwarf
]]

--- A home signal's top unit is for the right-hand route, and its bottom unit for the left.
---@param right? "through"|"diverging" none where there is no choice
---@param left? "through"|"diverging"
---@return table
local function home(right, left)
  local rules = {
    { left and "red-over-red-over-yellow" or "red-over-yellow-call-on", call_on = true },
    { "green-over-red", route = right, next = "proceed" },
    { "yellow-over-red", route = right },
    stop = "red-over-red",
  }
  if left then
    rules[4], rules[5] = { "red-over-green", route = left, next = "proceed" }, { "red-over-yellow", route = left }
  end
  return rules
end

local vital = plant:use("vital", {
  aspects = {
    home = home(),
    diverges_left = home("through", "diverging"),
    diverges_right = home("diverging", "through"),
    dwarf = { { "yellow" } },
  },
})
plant:use("block", { speed = "40mph" })
-- Beyond an interlocked signal the overlap is a control limit: it must be vacant, but it sets and holds no switch.
for _, signal in ipairs(plant:plan().signals) do
  vital:configure(signal.name, { overlap_held = signal.attributes.automatic ~= nil })
end

for _, supply in ipairs { "air", "third_rail" } do
  plant:input(supply, { layer = "field", initially = "up" })
  plant:control("supply", supply, { on = { supply }, off = {} }, { order = { "on", "off" } })
end
-- The reservoirs outlast the compressors for a while.
local pressure = plant:relay("air.pressure", "air", { layer = "field", pick = "2min", drop = "15min", initially = "up" })
vital:power_switches(pressure)
plant:use("train_stops", { air = pressure })

local fairmount = plant:use "fairmount"
local city_hall = plant:use("city_hall", { vital = vital })

-- Each track of the bridge is turned by Fairmount and City Hall together.
for _, track in ipairs {
  { name = "EAST", letter = "E", from = "e0", coded = "55", lever = "1", into = { "E16T", "1 reverse", "e16" } },
  { name = "WEST", letter = "W", from = "w16", coded = "57", lever = "3", into = { "W16T", "3 normal", "w16" } },
} do
  local tracks = {}
  for number = 1, 16 do
    tracks[number] = track.letter .. number .. "T"
  end
  city_hall.traffic(track.lever, track.into, function(reversed)
    return fairmount.traffic(track.coded, { name = track.name, tracks = tracks, from = track.from }, reversed)
  end)
end

plant:use("services", { frame = city_hall.frame })

-- Random levers would seldom get through these.
plant:register("drill", {
  name = "emergency switch release",
  lines = {
    "lever 46 center", "code junction", "break seal X45", "hold down X45", "code X45", "let go X45", "wait 70s",
    "hold down R46.release", "lever 45 reverse", "code junction", "wait 15s", "let go R46.release", "code X45",
  },
})
plant:register("drill", {
  name = "emergency reversal of the eastward track",
  lines = {
    "lever 46 center", "code junction", "lever 50 center", "code approaches", "lever 2 center", "lever 55 reverse",
    "break seal X55", "hold down X55", "code 55", "let go X55", "wait 130s", "lever 1 reverse", "wait 2s", "code 55",
  },
})

return plant
