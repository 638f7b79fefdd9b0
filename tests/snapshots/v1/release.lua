-- The plant of release.snapshot. It takes no wiring from the library, so that snapshot must always restore exactly.
local plant = require("towerman").plant "Time release"

plant:circuits [[
  input 2RL
  input BELL
  track 1T
  track AT pick 6s
  2HR = 2RL * 1T * ~2TE
  2AS = ~2HR * (2AS + AT + 2TE) initially up
  2TE = ~2HR * ~2AS pick 20s
]]

plant.state.arrivals = 0
plant:on("AT", function(vacant)
  plant.state.arrivals = plant.state.arrivals + (vacant and 0 or 1)
end)
plant:after("30s", function()
  plant:set("BELL", plant.state.arrivals == 1)
end)

return plant
