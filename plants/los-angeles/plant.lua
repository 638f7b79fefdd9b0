-- The Santa Fe's Los Angeles terminal: North and South Junctions, and the unsignalled track between them.
local north = require "bundled:north-junction/north"
local south = require "bundled:south-junction/south"
local plant = require("towerman").plant "Los Angeles terminal"

south.lay(plant)
north.lay(plant)
plant:layout [[
  track STATION_S north_passenger_in - south_passenger_out 6000ft dark
  track STATION_N south_passenger_in - north_passenger_out 6000ft dark
  track RIVER_S   north_freight_in - south_freight_out 6000ft dark
  track RIVER_N   south_freight_in - north_freight_out 6000ft dark
]]

local railway = plant:use "santa_fe"
local inbound = { ["1403"] = north.wire(plant, railway), ["1411"] = south.wire(plant, railway) }

railway:service("passenger_south", "passenger", "from_mission", inbound)
railway:service("freight_south", "freight", "from_mission", inbound)
railway:service("passenger_north", "passenger", "from_fullerton", inbound)
railway:service("freight_north", "freight", "from_fullerton", inbound)

return plant
