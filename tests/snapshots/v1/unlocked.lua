-- The plant of unlocked.snapshot. Its switch is locked only while the signal is asked for, which the rules must notice.
local plant = require("towerman").plant "No route locking"

plant:layout [[
  track  WT west - a
  track  AT a - b
  switch 1  b - c / d in 1T
  track  MT c - main
  track  BT d - branch
  signal 2 at a into AT
]]
plant:circuits [[
  input 1R
  input 2R
  2HR = 2R * 1NWP * AT * 1T * MT
]]
plant:switch_machine("1", { normal = "~1R", reverse = "1R * ~2R", locked = "2R" })
plant:signal("2", { { "green", "2HR" } })

return plant
