-- The plant of overlap_behind.scn.
local plant = require("towerman").plant "Track released behind a train"

plant:layout [[
  track  AT west - a 3000ft
  track  PT a - p 500ft
  switch 1  b - p / y in 1T
  track  YT yard - y 2000ft
  track  LT b - c 2mi
  track  BT c - d 600ft
  switch 3  e - d / f in 3T
  track  FT branch - f 2000ft
  track  ET e - east 2000ft
  signal 2 at a into PT
  signal 6 at y into 1T
  signal 4 at d into 3T overlap
]]
plant:use "nx"

return plant
