-- A junction with an overlap, a flank to guard, a derail, and a signal with time locking.
local plant = require("towerman").plant "Protection"

plant:layout [[
  track  AT west - a
  track  BT a - b
  switch 1  c - b / x in 1T
  track  CT c - east
  switch 3  y - z / x in 3T
  track  YT yard - y
  track  ZT z - stub
  track  PT pier - p
  derail 5  p - q in 5T
  track  QT q - quay

  signal 2R at a into BT
  signal 4R at b into 1T overlap flank
  signal 6R at y into 3T
  signal 8R at p into 5T approach=none release=20s
]]
plant:use "nx"

return plant
