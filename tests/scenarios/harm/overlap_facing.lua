-- The plant of overlap_facing.scn.
local plant = require("towerman").plant "Facing points in an overlap"

plant:layout [[
  track  AT  west - a 3000ft
  track  BT  a - b 2000ft
  switch 1   b - c / d in 1T
  track  M1T c - e 600ft
  track  M2T e - east 2000ft open
  track  S1T d - f 600ft
  track  S2T f - branch 2000ft open
  signal 2 at a into BT
  signal 4 at b into 1T overlap=600ft
]]
plant:use "nx"
plant:use "train_stops"

return plant
