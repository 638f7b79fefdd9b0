-- Two lines join. Each track circuit covers the edges of edges.xml that start with its name.
local plant = require("towerman").plant "Junction"

plant:layout [[
  track  AT west - a 1000m
  track  BT south - b 1000m
  switch 1  c - a / b in 1T 100m
  track  ET c - east 1000m

  signal 2R at a into 1T
  signal 4R at b into 1T
]]
plant:use "nx"

return plant
