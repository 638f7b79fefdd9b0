-- Seeded random numbers. The library makes generators of its own, which no script can disturb.

---@class Random
---@field state integer
---@field found any[] room for `pick_where` to work in
local Random = {}
Random.__index = Random

---@param seed integer
---@return Random
function Random.new(seed)
  return setmetatable({ state = seed, found = {} }, Random)
end

--- SplitMix64.
---@param count integer
---@return integer from 1 to count
function Random:roll(count)
  self.state = self.state + 0x9E3779B97F4A7C15
  local mixed = (self.state ~ self.state >> 30) * 0xBF58476D1CE4E5B9
  mixed = (mixed ~ mixed >> 27) * 0x94D049BB133111EB
  return ((mixed ~ mixed >> 31) >> 1) % count + 1
end

---@generic T
---@param items T[]
---@return T?
function Random:pick(items)
  return items[1] and items[self:roll(#items)]
end

--- One of the items that are wanted, each as likely as another, found without making a list.
---@generic T
---@param items T[]
---@param wanted fun(item: T): any
---@return T?
function Random:pick_where(items, wanted)
  local found, count = self.found, 0
  for index = 1, #items do
    if wanted(items[index]) then
      count = count + 1
      found[count] = items[index]
    end
  end
  return count > 0 and found[self:roll(count)] or nil
end

--- The one behind the scripts' math.random. Its whole state is one integer, so that a snapshot can hold it.
Random.scripts = Random.new(0)

return Random
