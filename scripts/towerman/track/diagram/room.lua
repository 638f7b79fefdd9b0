-- Which parts of the board are taken, so that signals and names can be put where nothing else is.
local polyline = require "towerman.track.diagram.polyline"

---@class Room
---@field taken table<integer, true>
---@field left number the bounds of all that is taken
---@field top number
---@field right number
---@field bottom number
local Room = {}
Room.__index = Room

local CELL, STRIDE = 2, 1 << 32

---@return Room
function Room.new()
  return setmetatable({ taken = {}, left = math.huge, top = math.huge, right = -math.huge, bottom = -math.huge }, Room)
end

---@param middle number
---@param size number
---@return integer first
---@return integer last
local function cells(middle, size)
  return math.floor((middle - size / 2) / CELL), math.ceil((middle + size / 2) / CELL) - 1
end

---@param spot Spot the box's middle
---@param width number
---@param height number
---@return boolean
function Room:is_free(spot, width, height)
  local top, bottom = cells(spot.y, height)
  local left, right = cells(spot.x, width)
  for row = top, bottom do
    for column = left, right do
      if self.taken[row * STRIDE + column] then
        return false
      end
    end
  end
  return true
end

---@param spot Spot the box's middle
---@param width number
---@param height number
function Room:take(spot, width, height)
  local top, bottom = cells(spot.y, height)
  local left, right = cells(spot.x, width)
  for row = top, bottom do
    for column = left, right do
      self.taken[row * STRIDE + column] = true
    end
  end
  self.left, self.right = math.min(self.left, spot.x - width / 2), math.max(self.right, spot.x + width / 2)
  self.top, self.bottom = math.min(self.top, spot.y - height / 2), math.max(self.bottom, spot.y + height / 2)
end

---@param points Spot[]
---@param width number
function Room:take_rail(points, width)
  for index = 2, #points do
    local a, b = points[index - 1], points[index]
    local steps = a.y == b.y and 1 or math.ceil(polyline.distance(a, b) / 4)
    for step = 1, steps do
      self:take(polyline.between(a, b, (step - 0.5) / steps), a.y == b.y and math.abs(b.x - a.x) + CELL or width, width)
    end
  end
end

--- Takes the first of these places that is free, or else the nearest free place to the first.
---@param choices Spot[]
---@param width number
---@param height number
---@return Spot
function Room:claim(choices, width, height)
  local function try(spot)
    if self:is_free(spot, width, height) then
      self:take(spot, width, height)
      return spot
    end
  end
  for _, spot in ipairs(choices) do
    if try(spot) then
      return spot
    end
  end
  for reach = 4, math.maxinteger, 4 do
    local count = math.min(reach, 24)
    for step = 0, count - 1 do
      local angle = 2 * math.pi * step / count
      local spot = try { x = (choices[1].x + reach * math.sin(angle)) // 1, y = (choices[1].y + reach * math.cos(angle)) // 1 }
      if spot then
        return spot
      end
    end
  end
end

return Room
