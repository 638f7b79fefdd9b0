-- The CTC machine in Fairmount tower, which works Market Street.
local towerman = require "towerman"

local RELEASE_TIME = "2min"

-- The first three blocks beyond the junction on the bridge, and the three before its approach signal.
local BLOCKS = {
  { "R50a", "E2T", "E3T" }, { "PA3", "E4T", "E5T" }, { "PA5", "E6T", "E7T", "E8T" },
  { "NJ10", "W9T", "W8T" }, { "PA6", "W7T", "W6T" }, { "PA4", "W5T" },
}

---@param plant Plant
---@return {traffic: function}
return function(plant)
  local ctc = plant:use("ctc", { name = "Fairmount", code_time = "1.5s" })

  local platforms = ctc:station("platforms", "A")
  platforms:switch "41"
  platforms:switch "43"
  platforms:signals("42", { right = { "R42" }, left = { "L42" }, permissive = { "R42" } })
  platforms:signals("44", { right = { "R44" }, left = { "L44" }, permissive = { "R44", "L44" } })
  platforms:tracks { "P1T", "P2T", "41T", "43T", "K1T", "K2T" }

  local junction = ctc:station("junction", "B")
  junction:switch "45"
  junction:switch "47"
  junction:signals("46", { right = { "R46" }, left = { "L46a", "L46b" }, permissive = { "R46" } })
  junction:signals("48", { right = { "R48" }, left = { "L48a", "L48b" }, permissive = { "L48a", "L48b" } })
  junction:tracks { "45T", "47T", "XT", "E1T", "W1T", "N1T", "S1T" }
  junction:indicate("low_air", "~air")
  junction:indicate("third_rail_dead", "~third_rail")

  local approaches = ctc:station("approaches", "C")
  approaches:signals("50", { right = { "R50a", "R50b" }, left = { "L50a", "L50b" } })
  approaches:signals("52", { right = { "R52a", "R52b" }, left = { "L52a", "L52b", "L52c" } })
  approaches:tracks { "W2T", "W3T", "W4T", "N2T", "N3T", "N4T", "S2T", "S3T", "S4T" }
  for _, block in ipairs(BLOCKS) do
    approaches:indicate(block[1] .. ".block", ~towerman.all(table.unpack(block, 2)), { at = { signal = block[1] } })
  end

  for _, switch in ipairs { { "41", "A" }, { "43", "A" }, { "45", "B" }, { "47", "B" } } do
    ctc:station("X" .. switch[1], switch[2]):release(switch[1])
  end

  ---@param station Station
  ---@param lever string
  ---@param stretch table options for the traffic module
  ---@return Traffic
  local function lay_traffic(station, lever, stretch)
    stretch.release, stretch.release_time = station:emergency("X" .. lever), RELEASE_TIME
    local traffic = plant:use("traffic", stretch)
    station:indicate(lever .. ".normal", traffic.forward, { colour = "white", control = lever })
    station:indicate(lever .. ".reverse", traffic.backward, { colour = "white", control = lever })
    station:indicate(lever .. ".occupied", ~traffic.vacant, { control = lever })
    return traffic
  end

  ---@param lever string
  ---@param stretch table
  ---@param far_lever? CircuitNode closed while the other tower's lever is reversed
  ---@return Traffic
  local function traffic(lever, stretch, far_lever)
    local station = ctc:station(lever, far_lever and "B" or "A")
    local coded = station:traffic(lever)
    stretch.forward, stretch.backward = coded.normal * (not far_lever or ~far_lever), coded.reverse * (far_lever or true)
    plant:instructions { traffic = function(name, direction)
      return name == stretch.name and { ask = station:coding(lever, direction == "forward" and "normal" or "reverse") }
    end }
    return lay_traffic(station, lever, stretch)
  end
  traffic("59", { name = "NORTH", tracks = { "N1T", "N2T", "N3T", "N4T" }, from = "n0" })
  traffic("61", { name = "SOUTH", tracks = { "S1T", "S2T", "S3T", "S4T" }, from = "south" })

  -- One lever turns the tail track's traffic and clears its signal.
  local tail = ctc:station("tail", "A")
  local coded = tail:signals("54", { left = { "L54" }, right = { "R54" } })
  lay_traffic(tail, "54", { name = "TAIL", tracks = { "LT1" }, from = "m10", forward = coded.left, backward = coded.right })
  plant:instructions { traffic = function(name, direction)
    return name == "TAIL" and { ask = tail:coding("54", direction == "forward" and "left" or "right") }
  end }
  -- No train stop guards R54, so its code is not kept waiting for the platform, to clear with nobody watching.
  plant:restrict("R54HZ", plant:use("vital"):free "P1T" + "R54RS")
  tail:tracks { "LT1", "LT2" }

  plant:use("train_graph", {
    name = "Fairmount",
    pens = {
      { "S1T", label = "Ridge Avenue, southward" }, { "W1T", label = "Bridge, westward" },
      { "P1T", label = "Eighth & Market, track 1" }, { "P2T", label = "Eighth & Market, track 2" },
      { "N1T", label = "Ridge Avenue, northward" }, { "E1T", label = "Bridge, eastward" },
    },
  })
  return { traffic = traffic }
end
