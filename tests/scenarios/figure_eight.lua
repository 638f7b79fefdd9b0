-- A loop that crosses itself without leaving its track circuit, and a way round it.
local plant = require("towerman").plant "Figure eight"

plant:layout [[
  track    AT west - a
  switch   1  a - b / c in 1T
  track    BT b - bypass
  crossing X  c - d, e - f in XT
  track    loop d - e 300ft in XT
  track    CT f - east
  signal   2 at a into 1T
]]
plant:use "nx"

return plant
