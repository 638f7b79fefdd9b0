-- The plant of overlap_shared_lever.scn. Lever 3 works facing points on one leg of switch 1, and trailing points on the other.
local plant = require("towerman").plant "One lever on both legs of an overlap"

plant:layout [[
  track  AT  west - a 3000ft
  track  BT  a - b 2000ft
  switch 1   b - c / d in 1T
  switch 3A  c - e / x in 3AT lever 3
  switch 3B  f - d / x in 3BT lever 3
  track  MT  e - east 2000ft open
  track  ST  f - branch 2000ft open
  signal 2 at a into BT
  signal 4 at b into 1T overlap=600ft
]]
plant:use "nx"

return plant
