-- An oval with a way in, and a reversing loop, with flank protection searched round both.
local plant = require("towerman").plant "Loops"

plant:layout [[
  track  IT gate - a
  switch 1  b - g / a in 1T
  track  NT b - c
  switch 3  c - d / h in 3T
  track  ST d - e
  track  UT e - g
  track  OT h - i
  switch 5  i - j / k in 5T
  track  JT j - m
  track  KT m - k

  signal 2 at a into 1T
  signal 4 at c into 3T
  signal 6 at e into UT
  signal 8 at m into KT
  signal 10 at i into OT
  signal 12 at h into 3T
]]
plant:use("nx", { flank = true })

return plant
