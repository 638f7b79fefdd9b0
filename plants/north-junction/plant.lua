-- North Junction, Los Angeles: the Santa Fe's automatic interlocking at the Pasadena end of its terminal.
local north = require "north"
local plant = require("towerman").plant "North Junction"

north.lay(plant)
local railway = plant:use "santa_fe"
local inbound = { ["1403"] = north.wire(plant, railway) }

railway:service("passenger_in", "passenger", "from_mission", inbound)
railway:service("freight_in", "freight", "from_mission", inbound)
railway:service("passenger_out", "passenger", "north_passenger_out")
railway:service("freight_out", "freight", "north_freight_out")

return plant
