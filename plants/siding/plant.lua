-- A passing siding on a single line: the smallest plant at which two trains can meet.
local plant = require("towerman").plant "Passing siding"

plant:layout [[
  track  WT west - a 4000ft
  switch 1  a - b / c in 1T turnout=20mph
  track  MT b - d 2000ft                    # the main track
  track  ST c - e 2000ft                    # the siding
  switch 3  f - d / e in 3T turnout=20mph
  track  ET f - east 4000ft

  signal 2R at a into 1T                    # home signals
  signal 8L at f into 3T
  signal 4L at b into 1T                    # leaving signals, westward
  signal 6L at c into 1T
  signal 4R at d into 3T                    # ... and eastward
  signal 6R at e into 3T
]]

plant:use "nx"

return plant
