-- A line that is worked both ways, with train stops. Its direction is asked for by plain inputs, so no lever is a help.
local plant = require("towerman").plant "Two-way line"

plant:layout [[
  track  WT  west - a
  track  L1T a - b
  track  L2T b - c
  track  ET  c - east
  signal 2   at a into L1T
  signal 12  at b into L2T automatic
  signal 11  at b into L1T automatic
  signal 4   at c into L2T
]]
plant:circuits [[
  layer selection
  input F initially up
  input B, X
]]
plant:use "nx"
plant:use("traffic",
  { name = "LINE", tracks = { "L1T", "L2T" }, from = "a", forward = "F", backward = "B", release = "X", release_time = "2min" })
plant:use "train_stops"

return plant
