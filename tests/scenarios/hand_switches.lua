-- A hand switch and a spring switch within signalled routes.
local plant = require("towerman").plant "Hand and spring switches"

plant:layout [[
  track  AT west - a
  switch 1  a - b / c in 1T hand
  track  BT b - d
  track  CT c - e
  switch 3  f - d / e in 3T spring
  track  ET f - east

  signal 2R at a into 1T
  signal 4L at f into 3T
]]
plant:use "nx"

return plant
