-- The Oakland mole of the Bay Bridge Railway: two miles of yards, and the junction where the Interurban Electric
-- and the Key System part. Plain track is written in the direction of traffic. Signals marked `backup` govern
-- against it, and those marked `tc` lead out of storage tracks that have no circuits.
local plant = require("towerman").plant "Oakland mole"

-- The eastward main track, as far as the junction.
plant:layout [[
  track  E1T from_bridge - e1 900ft
  track  E2T e1 - e2 500ft
  track  E3T e2 - e3 300ft
  switch 123A e3 - e4 / x123 in 123AT lever 123 turnout=15mph
  track  X1  e4 - e15 200ft in 123AT
  switch 125A e5 - e15 / x125 in 123AT lever 125 turnout=15mph
  switch 97  e5 - e6 / y1 in 97T turnout=15mph
  track  E4T e6 - e7 900ft
  track  E5T e7 - e8 600ft
  track  E6T e8 - e9 300ft
  switch 75  e10 - e9 / y12 in 75T turnout=15mph
  track  E7T e10 - e11 900ft
  track  E8T e11 - e12 600ft
  track  E9T e12 - e13 300ft
  switch 71A e14 - e13 / x71 in 71AT lever 71 turnout=15mph
  switch 29  e14 - i1 / k1 in 29T 200ft turnout=35mph      # the No. 20 turnout: normal for the I.E., reverse for the Key

  signal 98 at e3  into 123AT two_arm
  signal 76 at e9  into 75T
  signal 72 at e13 into 71AT
  signal 96 at e6  into 97T dwarf backup
  signal 74 at e10 into 75T dwarf backup
  signal 34 at i1  into 29T dwarf backup
  signal 36 at k1  into 29T dwarf backup
]]

-- The east yard: three set-out tracks beside the eastward main, fed from storage.
plant:layout [[
  track  Y1T y1 - y2 200ft
  track  east_storage east_store - g1 900ft dark
  derail 89  g1 - g2 in 91T
  switch 91  y3 - y2 / g2 in 91T
  switch 95  y3 - y4 / y5 in 95T
  switch 93  y5 - y6 / y7 in 95T
  track  S1T y4 - y8 1280ft speed=15mph
  track  S2T y6 - y9 1080ft speed=15mph
  track  S3T y7 - y10 1080ft speed=15mph
  switch 79  y11 - y9 / y10 in 77T
  switch 77  y13 - y8 / y11 in 77T
  derail 73  y13 - y12 in 77T

  signal 94 at y2  into 91T dwarf
  signal 92 at g1  into 91T dwarf tc
  signal 78 at y8  into 77T dwarf
  signal 80 at y9  into 77T dwarf
  signal 82 at y10 into 77T dwarf
  signal 84 at y4  into 95T dwarf backup
  signal 86 at y6  into 95T dwarf backup
  signal 88 at y7  into 95T dwarf backup
]]

-- The Interurban Electric, both ways, with a set-out track beside each main.
plant:layout [[
  track  I1T i1 - i2 800ft
  track  I2T i2 - i3 300ft
  switch 31  i3 - i4 / u1 in 31T turnout=15mph
  track  I3T i4 - i5 800ft
  track  I4T i5 - i6 300ft
  switch 3   i7 - i6 / u6 in 3T turnout=15mph
  track  I5T i7 - i8 500ft
  track  I6T i8 - to_ie 900ft

  track  U1T u1 - u2 200ft
  track  ie_storage ie_store - g3 900ft dark
  derail 25  g3 - g4 in 27T
  switch 27  u3 - u2 / g4 in 27T
  track  S7T u3 - u4 780ft speed=15mph
  derail 5   u4 - u6 in 5T

  track  J1T from_ie - j1 900ft
  track  J2T j1 - j2 300ft
  switch 41  j2 - j3 / v1 in 41T turnout=15mph
  track  J3T j3 - j4 900ft
  switch 43  j5 - j4 / v3 in 43T turnout=15mph
  track  J4T j5 - j6 800ft
  track  J5T j6 - j7 300ft
  track  S8T v1 - v2 880ft speed=15mph
  derail 45  v2 - v3 in 45T

  signal 30 at i3 into 31T two_arm
  signal 4  at i6 into 3T
  signal 42 at j2 into 41T two_arm
  signal 46 at j7 into 67T
  signal 26 at u2 into 27T dwarf
  signal 24 at g3 into 27T dwarf tc
  signal 6  at u4 into 5T dwarf
  signal 44 at v2 into 45T dwarf
  signal 28 at i4 into 31T dwarf backup
  signal 2  at i7 into 3T dwarf backup
  signal 22 at u3 into 27T dwarf backup
  signal 38 at j3 into 41T dwarf backup
  signal 40 at v1 into 41T dwarf backup
  signal 48 at j5 into 43T dwarf backup
]]

-- The Key System, both ways. Its eastward track passes over the I.E. westward track.
plant:layout [[
  track  K1T k1 - k2 1000ft
  track  K2T k2 - k3 300ft
  switch 17  k3 - k4 / g5 in 17T turnout=15mph
  track  K3T k4 - k5 500ft
  track  K4T k5 - to_key 900ft
  derail 15  g5 - g6 in 17T
  track  key_yard g6 - key_store 900ft dark

  track  L1T from_key - l1 900ft
  track  L2T l1 - l2 500ft
  track  L3T l2 - l3 300ft
  switch 65  l4 - l3 / g8 in 65T turnout=15mph
  track  key_storage key_shops - g7 900ft dark
  derail 63  g7 - g8 in 65T

  signal 19 at k3 into 17T two_arm
  signal 68 at l3 into 65T
  signal 64 at g7 into 65T dwarf tc
  signal 16 at g6 into 17T dwarf tc
  signal 18 at k4 into 17T dwarf backup
]]

-- The westward main track, from the junction to the bridge.
plant:layout [[
  switch 67  w1 - j7 / l4 in 67T 200ft
  switch 71B w2 - w1 / x71 in 71BT lever 71 turnout=15mph
  track  W1T w2 - w3 900ft
  track  W2T w3 - w4 600ft
  track  W3T w4 - w5 300ft
  switch 101 w5 - w6 / z1 in 101T turnout=15mph
  track  W4T w6 - w7 900ft
  track  W5T w7 - w8 600ft
  track  W6T w8 - w9 300ft
  switch 121 w10 - w9 / z12 in 121T turnout=15mph
  switch 125B w11 - w10 / x125 in 123BT lever 125 turnout=15mph
  switch 123B w11 - w12 / x123 in 123BT lever 123 turnout=15mph
  track  W7T w12 - w13 300ft
  track  W8T w13 - w14 500ft
  track  W9T w14 - to_bridge 900ft

  signal 100 at w5  into 101T two_arm
  signal 122 at w9  into 121T
  signal 70  at w2  into 71BT dwarf backup
  signal 102 at w6  into 101T dwarf backup
  signal 124 at w12 into 123BT dwarf backup
]]

-- The west yard, where trains are set out for San Francisco.
plant:layout [[
  track  Z1T z1 - z2 200ft
  track  west_storage west_store - g9 900ft dark
  derail 103 g9 - g10 in 105T
  switch 105 z3 - z2 / g10 in 105T
  switch 107 z3 - z4 / z5 in 107T
  switch 109 z5 - z6 / z7 in 107T
  track  S4T z4 - z8 1280ft speed=15mph
  track  S5T z6 - z9 1080ft speed=15mph
  track  S6T z7 - z10 1080ft speed=15mph
  switch 115 z11 - z9 / z10 in 117T
  switch 117 z13 - z8 / z11 in 117T
  derail 119 z13 - z12 in 117T

  signal 104 at z2  into 105T dwarf
  signal 106 at g9  into 105T dwarf tc
  signal 116 at z8  into 117T dwarf
  signal 118 at z9  into 117T dwarf
  signal 120 at z10 into 117T dwarf
  signal 108 at z4  into 107T dwarf backup
  signal 110 at z6  into 107T dwarf backup
  signal 112 at z7  into 107T dwarf backup
]]

plant:use "bay_bridge"

-- The two railways take different current, so a train must not be sent down the other's line.
plant:use("route_markers", {
  signal = "72",
  switch = "29",
  normal = "right",
  reverse = "left",
  repeaters = { "76", "98" },
  classes = { IE = "normal", Key = "reverse" },
})

local trains = plant:use("trains", { length = "330ft", speed = "35mph" })

--- At each signal the towerman clears as far ahead as he can, so a train follows the one before it closely.
---@param name string
---@param class string
---@param entrance string
---@param exit string
---@param signals string[]
local function service(name, class, entrance, exit, signals)
  local routes = {}
  for index, signal in ipairs(signals) do
    local exits = { exit }
    for nearer = #signals, index + 1, -1 do
      exits[#exits + 1] = signals[nearer]
    end
    routes[signal] = { exits = exits }
  end
  trains:service(name, { at = entrance, class = class, routes = routes })
end

service("IE_east", "IE", "from_bridge", "to_ie", { "98", "76", "72", "30", "4" })
service("Key_east", "Key", "from_bridge", "to_key", { "98", "76", "72", "19" })
service("IE_west", "IE", "from_ie", "to_bridge", { "42", "46", "100", "122" })
service("Key_west", "Key", "from_key", "to_bridge", { "68", "100", "122" })

return plant
