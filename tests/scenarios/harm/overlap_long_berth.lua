-- The plant of overlap_long_berth.scn.
local plant = require("towerman").plant "Long berth"

plant:layout [[
  track  AT west - a 2000ft speed=40mph
  track  BT a - b 500ft speed=40mph
  track  CT b - c 8000ft speed=40mph
  track  NT branch - d 2000ft
  switch 1  e - c / d in 1T 400ft
  track  ET e - east 3000ft open
  signal 2 at a into BT
  signal 4 at c into 1T overlap
  signal 6 at d into 1T
]]
plant:use "nx"

return plant
