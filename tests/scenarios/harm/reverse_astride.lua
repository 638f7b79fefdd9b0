-- The plant of reverse_astride.scn.
local plant = require("towerman").plant "Short platforms"

plant:layout [[
  track  AT  west - a 3000ft
  switch 1   a - b / c in 1T 200ft turnout=15mph
  track  P1T b - end1 500ft buffer
  track  P2T c - end2 500ft buffer
  signal 2 at a into 1T
  signal 4 at b into 1T
  signal 6 at c into 1T
]]
plant:use "nx"

local trains = plant:use "trains"
trains:service("local", { at = "west", calls = { { track = "P1T", dwell = "1min", reverse = true } } })

return plant
