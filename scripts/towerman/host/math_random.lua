-- The math.random that scripts get.
local generator = require("towerman.support.random").scripts

local math_random = {}

--- As Lua's own.
---@param low? integer
---@param high? integer
---@return number
function math_random.random(low, high)
  if low == nil then
    return (generator:roll(1 << 53) - 1) / (1 << 53)
  elseif low == 0 and high == nil then
    return generator:roll(1 << 32) << 32 | generator:roll(1 << 32) - 1
  end
  local first, last = high and math.tointeger(tonumber(low) or "") or not high and 1, math.tointeger(tonumber(high or low) or "")
  if not first or not last or first > last then
    error("bad argument to 'random' (" .. (first and last and "interval is empty" or "whole number expected") .. ")", 2)
  end
  local count = last - first + 1
  return count > 0 and first + generator:roll(count) - 1 or math.max(first, math.min(last, math_random.random(0)))
end

---@param seed? number
function math_random.randomseed(seed)
  if type(seed or 0) ~= "number" then
    error(("bad argument #1 to 'randomseed' (number expected, got %s)"):format(type(seed)), 2)
  end
  generator.state = math.tointeger(seed or 0) or ("i8"):unpack(("d"):pack(seed))
end

return math_random
