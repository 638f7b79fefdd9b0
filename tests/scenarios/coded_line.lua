-- Coded track over a switch, up to a signal on each leg.
local plant = require("towerman").plant "Coded line"

plant:layout [[
  track  AT west - a
  switch 1  a - b / c in 1T
  track  BT b - d
  track  CT c - e
  track  DT d - east open
  track  ET e - f
  track  FT f - north
  signal 2 at a into 1T
  signal 4 at d into DT
  signal 6 at e into ET
  signal 8 at f into FT
]]
plant:use "nx"
plant:use("coded_track", { transmitters = { P = { "AT", "BT", "CT", "DT", "ET", "FT" }, Q = { "1T" } } })

return plant
