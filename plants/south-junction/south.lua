-- South Junction's track and wiring, apart from plant.lua so that the whole terminal can use them too.
local south = {}

--- The Fullerton line is on the left of the plan, and the terminal on the right.
---@param plant Plant
function south.lay(plant)
  plant:layout [[
    # The outbound passenger main, and the outbound main that it joins.
    track  SPO    south_passenger_out - sa 1000ft dark
    track  14PAT2 sa - sb 2000ft
    track  14PAT1 sb - sc 100ft                                # spotting section
    track  22T1   sc - sd 200ft
    switch 22     se - sf / sd in 22T2 150ft spring
    track  15BAT  se - to_fullerton 1000ft
    signal 1414P  at sc into 22T1
    signal 15B    at se into 22T2 dwarf

    # The inbound passenger main, reached over the crossover and switch 24.
    track  16BAT  sg - sh 1000ft
    track  SPI    sh - south_passenger_in 1000ft dark
    signal 16B    at sg into 24T1 dwarf

    # The outbound freight main, and the track that it shares with inbound passenger trains.
    track  SFO    south_freight_out - si 1000ft dark
    track  12FAT  si - sj 1500ft
    switch 24     sk - sg / sj in 24T1 150ft spring
    track  24T2   sk - sl 200ft
    switch 23     sl - sf / sx in 23T 150ft spring
    signal 1412F  at sj into 24T1

    # The inbound main. Its switch lies normal for the crossover, and so for the station.
    track  11PAT2 from_fullerton - sm 2500ft
    track  11PAT1 sm - sn 100ft                                # spotting section
    switch 21     sn - sx / so in 21T 150ft hand
    track  18BAT  so - sp 1000ft
    track  SFI    sp - south_freight_in 1000ft dark
    signal 1411   at sn into 21T
    signal 18B    at so into 21T dwarf
  ]]
end

---@param plant Plant
---@param railway SantaFe
---@return fun(train: Train) what an inbound train's crew does at signal 1411
function south.wire(plant, railway)
  -- A route is against the current of traffic unless it is given a class. Each is known by the joint where it ends.
  local junction = railway:interlock("south", {
    { "1411", clearing = { "11PAT2" }, spotting = "11PAT1", exits = { sh = "passenger", sp = "freight" } },
    { "1414P", clearing = { "14PAT2" }, spotting = "14PAT1", class = "passenger" },
    { "1412F", exits = { to_fullerton = "freight" } },
    "15B",
    "16B",
    "18B",
  })
  -- No one sign could be seen from the whole of this end of the yard, so each switch has its own.
  local warnings = {
    { "21", junction:coming("1411", "21T") },
    { "22", junction:coming("15B", "22T2") },
    { "23", junction:coming("1411", "23T") + junction:coming("15B", "23T") },
    { "24", junction:coming("1411", "24T1") + junction:coming("15B", "24T1") },
  }
  for _, warning in ipairs(warnings) do
    local switch, lit = table.unpack(warning)
    plant:register("lamp",
      { name = switch .. "SI", lit = lit, colour = "red", label = "Indicator at switch " .. switch, at = { switch = switch } })
  end
  return railway:crew("1411", "21", { "18BAT" })
end

return south
