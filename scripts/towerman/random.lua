-- The math.random that scripts get. Its whole state is one integer, so that a snapshot can hold it.
local Chance = require "towerman.chance"

local random = Chance.new(0)

--- As Lua's own.
---@param low? integer
---@param high? integer
---@return number
function random.random(low, high)
  if low == nil then
    return (random:roll(1 << 53) - 1) / (1 << 53)
  elseif low == 0 and high == nil then
    return random:roll(1 << 32) << 32 | random:roll(1 << 32) - 1
  end
  local first, last = high and math.tointeger(tonumber(low) or "") or not high and 1, math.tointeger(tonumber(high or low) or "")
  if not first or not last or first > last then
    error("bad argument to 'random' (" .. (first and last and "interval is empty" or "whole number expected") .. ")", 2)
  end
  local count = last - first + 1
  return count > 0 and first + random:roll(count) - 1 or math.max(first, math.min(last, random.random(0)))
end

---@param seed? number
function random.randomseed(seed)
  if type(seed or 0) ~= "number" then
    error(("bad argument #1 to 'randomseed' (number expected, got %s)"):format(type(seed)), 2)
  end
  random.state = math.tointeger(seed or 0) or ("i8"):unpack(("d"):pack(seed))
end

return random
