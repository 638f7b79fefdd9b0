-- Draws a layout from the coordinates that it gives. Joints that have none follow their neighbours.
local from_connections = require "towerman.track.diagram.without_coordinates"
local list = require "towerman.support.list"
local polyline = require "towerman.track.diagram.polyline"

local EASING = 200

---@param spot Spot
---@param shift Spot
---@return Spot
local function shifted(spot, shift)
  return { x = spot.x + shift.x, y = spot.y + shift.y }
end

--- How far each joint moves from where it would have been drawn: one with no coordinates, by the mean of its neighbours.
---@param layout Layout
---@param sketch Sketch
---@return table<Joint, Spot>
local function shifts_of(layout, sketch)
  local shifts, queue = {}, list.filter(layout.joints, function(joint)
    return joint.x
  end)
  local given = #queue
  for _, joint in ipairs(queue) do
    shifts[joint] = { x = joint.x - sketch.joints[joint].x, y = joint.y - sketch.joints[joint].y }
  end
  local function each_neighbour(joint, visit)
    for _, port in ipairs(joint.ports) do
      for _, way in ipairs(port.ways) do
        visit(way.to.joint)
      end
    end
  end
  for _, joint in ipairs(queue) do
    each_neighbour(joint, function(other)
      if not shifts[other] then
        shifts[other], queue[#queue + 1] = shifts[joint], other
      end
    end)
  end
  for _ = 1, EASING do
    for index = given + 1, #queue do
      local sum, count = { x = 0, y = 0 }, 0
      each_neighbour(queue[index], function(other)
        sum, count = shifted(sum, shifts[other]), count + 1
      end)
      shifts[queue[index]] = { x = sum.x / count, y = sum.y / count }
    end
  end
  return setmetatable(shifts, { __index = function()
    return shifts[queue[1]]
  end })
end

--- Where a junction's tracks meet. A switch's reverse leg leaves as near to half a right angle as it can.
---@param piece Piece
---@return Spot
local function centre_of(piece)
  local a, b, c, d = table.unpack(list.map(piece.ports, function(port)
    return port.joint
  end))
  local length, along = polyline.distance(a, b), polyline.heading { a, b }
  if not along then
    return a
  end
  local function aside(spot)
    return (spot.y - a.y) * along.x - (spot.x - a.x) * along.y
  end
  if d then
    c = aside(c) ~= aside(d) and polyline.between(c, d, aside(c) / (aside(c) - aside(d))) or polyline.between(a, b, 0.5)
  end
  local share = ((c.x - a.x) * along.x + (c.y - a.y) * along.y - math.abs(aside(c))) / length
  return polyline.between(a, b, math.max(0.15, math.min(0.85, share)))
end

---@param sketch Sketch
---@param piece Piece
local function draw_as_given(sketch, piece)
  sketch.centres[piece] = piece.ports[3] and centre_of(piece)
  for index = 1, #piece.ways, 2 do
    local way = piece.ways[index]
    local points = list.extend({ way.from.joint }, piece.bends or { sketch.centres[piece] })
    sketch.lines[way], sketch.lines[way.back] = polyline.simplified(list.extend(points, { way.to.joint })), nil
  end
end

---@param sketch Sketch
---@param piece Piece
---@param shifts table<Joint, Spot>
local function carry_along(sketch, piece, shifts)
  local function moved(spot)
    local sum, total = { x = 0, y = 0 }, 0
    for _, port in ipairs(piece.ports) do
      local weight, shift = 1 / (polyline.distance(spot, sketch.joints[port.joint]) + 1e-9), shifts[port.joint]
      sum, total = shifted(sum, { x = shift.x * weight, y = shift.y * weight }), total + weight
    end
    return shifted(spot, { x = sum.x / total, y = sum.y / total })
  end
  sketch.centres[piece] = sketch.centres[piece] and moved(sketch.centres[piece])
  for _, way in ipairs(piece.ways) do
    sketch.lines[way] = sketch.lines[way] and list.map(sketch.lines[way], moved)
  end
end

---@param ports {joint: Joint}[]
---@return boolean
local function all_given(ports)
  return #list.filter(ports, function(port)
    return port.joint.x
  end) == #ports
end

---@param layout Layout
---@param knobs boolean
---@return Sketch
return function(layout, knobs)
  local loose = list.set(list.filter(layout.pieces, function(piece)
    return not all_given(piece.ports)
  end))
  local sketch = next(loose) and from_connections(layout, knobs) or { joints = {}, lines = {}, centres = {} }
  local shifts = next(loose) and shifts_of(layout, sketch)
  for _, piece in ipairs(layout.pieces) do
    (loose[piece] and carry_along or draw_as_given)(sketch, piece, shifts)
  end
  for _, joint in ipairs(layout.joints) do
    sketch.joints[joint] = joint.x and joint or shifted(sketch.joints[joint], shifts[joint])
  end
  return sketch
end
