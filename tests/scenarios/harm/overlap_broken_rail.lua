-- The plant of overlap_broken_rail.scn.
local plant = require("towerman").plant "Overlap and a broken rail"

plant:layout [[
  track  AT west - a 3000ft
  track  MT a - m 4000ft
  track  BT m - b 600ft
  switch 1  d - b / c in 1T
  track  CT spur - c 2000ft
  track  DT d - east 2000ft
  signal 2R at a into MT
  signal 4R at b into 1T overlap
  signal 6R at c into 1T
]]
plant:use "nx"

return plant
