-- North Junction's track and wiring, apart from plant.lua so that the whole terminal can use them too.
local north = {}

--- West is the terminal, and east is Mission Tower. A grade crossing holds everything between the signals to 8 mph.
---@param plant Plant
function north.lay(plant)
  plant:layout [[
    # The westward main, which leads straight on to the passenger station.
    track  3PAT2 a - from_mission 2500ft
    track  3PAT1 b - a 100ft                                   # spotting section
    switch 1     b - c / x in 1T 150ft hand speed=8mph
    track  7BAT  c - d 1000ft
    track  NPI   d - north_passenger_in 1000ft dark
    signal 1403  at b into 1T
    signal 7B    at c into 1T dwarf

    # The westward freight main, reached over the crossover and switch 4.
    track  9BAT  e - f 1000ft
    track  NFI   f - north_freight_in 1000ft dark
    signal 9B    at e into 4T1 dwarf

    # The eastward passenger main, with a lead to the coach yard.
    track  NPO   north_passenger_out - g 1000ft dark
    track  8AT2  g - h 700ft
    track  8AT1  h - i 700ft
    switch 14    i - j / k in 6PAT2 100ft hand turnout=10mph
    track  coach k - coach_yard 500ft dark
    track  6P    j - l 900ft in 6PAT2
    track  6PAT1 l - m 100ft                                   # spotting section
    signal 1406P at m into 4T1

    # The track that outbound passenger trains and inbound freights share.
    switch 4     n - e / m in 4T1 150ft spring speed=8mph
    track  4T2B  n - o 100ft speed=8mph
    track  4T2A  o - p 100ft speed=8mph
    switch 3     p - q / x in 3T1 150ft spring speed=8mph

    # The eastward freight main, and the eastward main that it joins.
    track  NFO   north_freight_out - r 1000ft dark
    track  4FAT  r - s 1500ft
    track  2T1   s - t 200ft speed=8mph
    switch 2     u - q / t in 2T2 150ft spring speed=8mph
    track  5BAT  u - to_mission 1000ft
    signal 1404F at s into 2T1
    signal 5B    at u into 2T2 dwarf
  ]]
end

---@param plant Plant
---@param railway SantaFe
---@return fun(train: Train) what an inbound train's crew does at signal 1403
function north.wire(plant, railway)
  -- A route is against the current of traffic unless it is given a class. Each is known by the joint where it ends.
  local junction = railway:interlock("north", {
    { "1403", clearing = { "3PAT2" }, spotting = "3PAT1", exits = { d = "passenger", f = "freight" } },
    { "1406P", clearing = { "8AT1", "6PAT2" }, timing = { "8AT2" }, spotting = "6PAT1", exits = { to_mission = "passenger" } },
    { "1404F", class = "freight" },
    "5B",
    "7B",
    "9B",
  })
  local inbound = junction:coming("1403", "1T") + junction:coming("5B", "2T2")
  plant:register("lamp", { name = "train", lit = inbound, colour = "red", label = "Train indicator", at = { switch = "4" } })
  return railway:crew("1403", "1", { "3T1", "4T2A", "4T2B", "4T1" })
end

return north
