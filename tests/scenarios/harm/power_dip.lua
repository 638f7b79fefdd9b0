-- The plant of power_dip.scn.
local plant = require("towerman").plant "Junction"

plant:layout [[
  track  AT west - a 4000ft
  switch 1  a - b / c in 1T
  track  MT b - east 2000ft open
  track  ST c - branch 2000ft open
  signal 2 at a into 1T
]]
plant:use "nx"

return plant
