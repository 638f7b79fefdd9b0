-- The air line and its two compressors. The pressure is a ladder of relays, 5 lb apart: AIR.70 is up above 70 lb.
local towerman = require "towerman"

local R = towerman.contact
local STEP, FULL, WORKING = 5, 85, 40

---@param pounds integer
---@return CircuitNode
local function above(pounds)
  return R(pounds < 0 or pounds < FULL and "AIR." .. pounds)
end

---@param plant Plant
---@return CircuitNode enough closed while there is air to work switches, locks and smashboards
return function(plant)
  plant:layer("field", function()
    plant:circuits [[
      input AIR.small_leak, AIR.large_leak, AIR.burst

      # Each compressor runs from its own setting until the line is full.
      COMPRESSOR1 = ~AIR.70 + COMPRESSOR1 * ~AIR.80
      COMPRESSOR2 = ~AIR.65 + COMPRESSOR2 * ~AIR.80
      AIR.bell    = ~AIR.65

      # One gains on a small leak, both on a large one, and nothing on a burst pipe.
      AIR.rising  = ~AIR.burst * (COMPRESSOR1 * COMPRESSOR2 + ~AIR.large_leak * (COMPRESSOR1 + COMPRESSOR2))
      AIR.falling = ~AIR.rising * (AIR.small_leak + AIR.large_leak + AIR.burst)
    ]]
    for pounds = 0, FULL - STEP, STEP do
      local rises, falls = R "AIR.rising" * above(pounds - STEP), R "AIR.falling" * ~above(pounds + STEP)
      plant:relay("AIR." .. pounds, rises + above(pounds) * ~falls, { pick = "10s", drop = "20s", initially = "up" })
    end
  end)
  plant:control("leak", "air", { none = {}, small = { "AIR.small_leak" }, large = { "AIR.large_leak" }, burst = { "AIR.burst" } },
    { order = { "none", "small", "large", "burst" } }).label = "leak in the air line"
  plant:register("lamp", { name = "air_bell", lit = plant:reads "AIR.bell", colour = "red", label = "low air bell" })
  for _, name in ipairs { "COMPRESSOR1", "COMPRESSOR2" } do
    plant:register("lamp", { name = name:lower(), lit = R(name), colour = "white" })
  end
  plant:condition("air <number>", function(wanted)
    local pounds = 0
    while plant:get(above(pounds)) do
      pounds = pounds + STEP
    end
    return pounds == wanted, ("the gauge reads %d lb"):format(pounds)
  end, "the air gauge, in pounds")
  return above(WORKING)
end
