-- Lines made of straight stretches.
local polyline = {}

local TINY = 1e-6

---@param a Spot
---@param b Spot
---@return number
function polyline.distance(a, b)
  return math.sqrt((b.x - a.x) ^ 2 + (b.y - a.y) ^ 2)
end

---@param a Spot
---@param b Spot
---@param share number
---@return Spot
function polyline.between(a, b, share)
  return { x = a.x + (b.x - a.x) * share, y = a.y + (b.y - a.y) * share }
end

---@param points Spot[]
---@return number
function polyline.length(points)
  local total = 0
  for index = 2, #points do
    total = total + polyline.distance(points[index - 1], points[index])
  end
  return total
end

--- What is left after the first `distance`; at least the last point.
---@param points Spot[]
---@param distance number
---@return Spot[]
function polyline.beyond(points, distance)
  for index = 2, #points do
    local step = polyline.distance(points[index - 1], points[index])
    if step > distance then
      return table.move(points, index, #points, 2, { polyline.between(points[index - 1], points[index], distance / step) })
    end
    distance = distance - step
  end
  return { points[#points] }
end

--- The direction in which a line sets out, if it goes anywhere.
---@param points Spot[]
---@return Spot?
function polyline.heading(points)
  for _, point in ipairs(points) do
    local step = polyline.distance(points[1], point)
    if step > TINY then
      return { x = (point.x - points[1].x) / step, y = (point.y - points[1].y) / step }
    end
  end
end

--- Cuts a line that never goes left at each of these x, which rise.
---@param points Spot[]
---@param xs number[]
---@return Spot[][] parts one more than the cuts
function polyline.cut_across(points, xs)
  local parts, ahead = { { points[1] } }, 2
  for _, x in ipairs(xs) do
    local part = parts[#parts]
    while ahead < #points and points[ahead].x <= x do
      part[#part + 1], ahead = points[ahead], ahead + 1
    end
    local a, b = points[ahead - 1], points[ahead]
    part[#part + 1] = polyline.between(a, b, b.x > a.x and (x - a.x) / (b.x - a.x) or 0)
    parts[#parts + 1] = { part[#part] }
  end
  table.move(points, ahead, #points, 2, parts[#parts])
  return parts
end

--- Leaves out points that add nothing, but keeps both ends.
---@param points Spot[]
---@return Spot[]
function polyline.simplified(points)
  local kept = { points[1] }
  for index = 2, #points - 1 do
    local a, b, c = kept[#kept], points[index], points[index + 1]
    if polyline.distance(a, b) + polyline.distance(b, c) > polyline.distance(a, c) + TINY then
      kept[#kept + 1] = b
    end
  end
  kept[#kept + 1] = points[#points]
  return kept
end

return polyline
