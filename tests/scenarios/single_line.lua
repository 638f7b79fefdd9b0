-- A single line in two blocks, with a signal each way at its middle.
local plant = require("towerman").plant "Single line"

plant:layout [[
  track  WT west - a
  switch 1  b - a / branch in 1T
  track  L1T b - c 3000ft
  track  L2T c - d 3000ft
  switch 3  d - e / spur in 3T
  track  ET e - east

  signal 2R at a into 1T
  signal 4R at c into L2T
  signal 4L at c into L1T
  signal 6L at e into 3T
]]
plant:use "nx"

return plant
