-- Two crossovers that face each other, with flank protection.
local plant = require("towerman").plant "Crossovers"

plant:layout [[
  track  AT west1 - a
  switch 1A b - a / x in 1AT lever 1
  switch 3A b - c / y in 3AT lever 3
  track  CT c - east1
  track  PT west2 - p
  switch 1B p - q / x in 1BT lever 1
  switch 3B r - q / y in 3BT lever 3
  track  RT r - east2

  signal 2R at a into 1AT
  signal 4R at p into 1BT
]]
plant:use("nx", { flank = true })

return plant
