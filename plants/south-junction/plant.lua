-- South Junction, Los Angeles: the Santa Fe's automatic interlocking at the Fullerton end of its terminal.
local south = require "south"
local plant = require("towerman").plant "South Junction"

south.lay(plant)
local railway = plant:use "santa_fe"
local inbound = { ["1411"] = south.wire(plant, railway) }

railway:service("passenger_in", "passenger", "from_fullerton", inbound)
railway:service("freight_in", "freight", "from_fullerton", inbound)
railway:service("passenger_out", "passenger", "south_passenger_out")
railway:service("freight_out", "freight", "south_freight_out")

return plant
