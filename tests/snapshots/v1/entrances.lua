-- The ends of track at which trains could enter each bundled plant of release 0.1.0.
return {
  ["delaware-river"] = "broadway1 broadway2 north south",
  ["dock"] = "east1 east2 east3 east4 lead west1 west2 west3 west4",
  ["los-angeles"] = "coach_yard from_fullerton from_mission to_fullerton to_mission",
  ["martinez"] = "from_bridge from_oakland to_bridge to_oakland tracy",
  ["north-junction"] = "coach_yard from_mission north_freight_in north_freight_out north_passenger_in north_passenger_out "
    .. "to_mission",
  ["oakland"] = "east_store from_bridge from_ie from_key ie_store key_shops key_store to_bridge to_ie to_key "
    .. "west_store",
  ["san-francisco"] = "from_bridge to_bridge",
  ["siding"] = "east west",
  ["south-junction"] = "from_fullerton south_freight_in south_freight_out south_passenger_in south_passenger_out "
    .. "to_fullerton",
  ["suisun-bay"] = "from_benicia from_martinez to_benicia to_martinez",
}
