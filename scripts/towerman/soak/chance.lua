-- Seeded random numbers of soak's own, which nothing in a plant's script can disturb.

---@class Chance
---@field state integer
local Chance = {}
Chance.__index = Chance

---@param seed integer
---@return Chance
function Chance.new(seed)
  return setmetatable({ state = seed }, Chance)
end

--- SplitMix64.
---@param count integer
---@return integer from 1 to count
function Chance:roll(count)
  self.state = self.state + 0x9E3779B97F4A7C15
  local mixed = (self.state ~ self.state >> 30) * 0xBF58476D1CE4E5B9
  mixed = (mixed ~ mixed >> 27) * 0x94D049BB133111EB
  return ((mixed ~ mixed >> 31) >> 1) % count + 1
end

---@generic T
---@param items T[]
---@return T?
function Chance:pick(items)
  return items[1] and items[self:roll(#items)]
end

return Chance
