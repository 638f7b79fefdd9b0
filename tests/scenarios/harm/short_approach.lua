-- The plant of short_approach.scn.
local plant = require("towerman").plant "Short approach"

plant:layout [[
  track  AT west - a 4000ft speed=40mph
  track  BT a - b 150ft speed=40mph
  switch 1  b - c / d in 1T
  track  MT c - east 2000ft open
  track  ST d - branch 2000ft open
  signal 2 at b into 1T
]]
plant:use "nx"

return plant
