-- Plain line with automatic signals, which runs on beyond the plan.
local plant = require("towerman").plant "Automatic blocks"

plant:layout [[
  track AT west - a 3000ft
  track BT a - b 3000ft
  track CT b - c 3000ft
  track DT c - east 3000ft open

  signal 1 at a into BT automatic
  signal 3 at b into CT automatic
  signal 5 at c into DT automatic
]]
plant:use "vital"

return plant
