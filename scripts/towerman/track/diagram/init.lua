-- The track diagram, as plain data for the panel and for export. It is private, and may change.
local fit = require "towerman.track.diagram.fittings"
local from_connections = require "towerman.track.diagram.without_coordinates"
local from_coordinates = require "towerman.track.diagram.with_coordinates"
local list = require "towerman.support.list"
local looks = require "towerman.track.diagram.looks"
local polyline = require "towerman.track.diagram.polyline"
local sizes = require "towerman.track.diagram.sizes"

---@class DrawnPiece
---@field name string
---@field kind string
---@field circuit? string
---@field lever? string
---@field bridge? boolean it is on a movable bridge
---@field centre Spot
---@field leans? 1|-1 whether its reverse leg goes down or up
---@field normal? number the angle of its route indicator, in degrees
---@field reverse? number
---@field ways {position: string?, points: Spot[]}[] one for each pair of the piece's

--- It points out of the track at an end.
---@class DrawnJoint: Spot
---@field name string
---@field dx number
---@field dy number
---@field insulated boolean
---@field is_end boolean
---@field buffer boolean

--- It points the way that it governs.
---@class DrawnSignal: Spot
---@field name string
---@field dx number
---@field dy number
---@field head Spot
---@field knob Spot
---@field exit Spot
---@field box? {x: number, y: number, width: number, height: number}

--- In pixels, with y downwards.
---@class Diagram
---@field width number
---@field height number
---@field pieces DrawnPiece[] in the plan's order
---@field joints DrawnJoint[]
---@field signals DrawnSignal[]
---@field circuits {name: string, x: number, y: number}[] where their lamps are
---@field lamps {name: string, x: number, y: number}[]
---@field labels Label[]

local USUAL_PIECE, MOST_SPAN, DERAIL_ANGLE, PLAIN_REACH = 110, 1e5, -55, 6

--- Coordinates may be in any unit: cramped ones are enlarged, and vast ones reduced.
---@param layout Layout
---@param sketch Sketch
---@return number
local function scale_for(layout, sketch)
  local lengths, span = {}, 1
  for _, piece in ipairs(layout.pieces) do
    local length = polyline.length(sketch.lines[piece.ways[1]] or sketch.lines[piece.ways[2]])
    lengths[#lengths + 1] = length > 0 and length or nil
  end
  for _, joint in ipairs(layout.joints) do
    span = math.max(span, polyline.distance(sketch.joints[joint], sketch.joints[layout.joints[1]]))
  end
  return math.min(math.max(1, USUAL_PIECE / (list.sort(lengths)[#lengths // 2 + 1] or USUAL_PIECE)), MOST_SPAN / span)
end

--- The rails from a port onwards, by its first way, far enough to show their direction.
---@param line_of fun(way: Way): Spot[]
---@param port Port?
---@return Spot[]
local function rails_from(line_of, port)
  local points, seen = {}, {}
  while port and not seen[port] and polyline.length(points) <= sizes.KNOB_ROOM do
    list.extend(points, line_of(port.ways[1]))
    seen[port], port = true, port.ways[1].to.facing
  end
  return points
end

---@param line_of fun(way: Way): Spot[]
---@param port Port
---@return Spot
local function heading_into(line_of, port)
  local ahead, behind = polyline.heading(rails_from(line_of, port)), polyline.heading(rails_from(line_of, port.facing))
  return ahead or behind and { x = -behind.x, y = -behind.y } or { x = 1, y = 0 }
end

---@param piece Piece
---@param line_of fun(way: Way): Spot[]
---@param centre Spot?
---@return DrawnPiece
local function draw_piece(piece, line_of, centre)
  local drawn = { name = piece.name, kind = piece.kind, circuit = piece.circuit, lever = piece.lever, ways = {} }
  local first = line_of(piece.ways[1])
  drawn.centre = centre or polyline.beyond(first, polyline.length(first) / 2)[1]
  for index = 1, #piece.ways, 2 do
    local way = piece.ways[index]
    list.add(drawn, "ways", { position = way.position, points = line_of(way) })
    if way.position and not drawn[way.position] then
      -- The point an indicator's length on from the centre, which may lie in the next piece.
      local back = list.extend(list.reversed(rails_from(line_of, way.to.facing)), line_of(way.back))
      local tip = back[1]
      for step = 0, polyline.length(back), 2 do
        local spot = polyline.beyond(back, step)[1]
        if polyline.distance(spot, drawn.centre) < sizes.INDICATOR then
          break
        end
        tip = spot
      end
      drawn[way.position] = math.floor(math.deg(math.atan(tip.y - drawn.centre.y, tip.x - drawn.centre.x)) + 0.5)
      drawn.leans = way.position == "reverse" and (tip.y > drawn.centre.y and 1 or -1) or nil
    end
  end
  drawn.normal = drawn.normal or drawn.reverse and drawn.reverse + DERAIL_ANGLE
  return drawn
end

---@param joint Joint
---@param line_of fun(way: Way): Spot[]
---@return DrawnJoint
local function draw_joint(joint, line_of)
  local first, second = joint.ports[1], joint.ports[2]
  local spot, heading = line_of(first.ways[1])[1], heading_into(line_of, first)
  return {
    name = joint.name, x = spot.x, y = spot.y, dx = -heading.x, dy = -heading.y, is_end = not second,
    insulated = second ~= nil and (joint.insulated or first.piece.circuit ~= second.piece.circuit),
    buffer = not second and first.piece.attributes.buffer ~= nil,
  }
end

--- Its knob and exit button are set in the track before it.
---@param signal LayoutSignal
---@param line_of fun(way: Way): Spot[]
---@return DrawnSignal
local function draw_signal(signal, line_of)
  local spot, heading = line_of(signal.port.ways[1])[1], heading_into(line_of, signal.port)
  local behind = rails_from(line_of, signal.port.facing)
  local function before(distance)
    return polyline.length(behind) > distance and polyline.beyond(behind, distance)[1]
      or { x = spot.x - heading.x * distance, y = spot.y - heading.y * distance }
  end
  return {
    name = signal.name, x = spot.x, y = spot.y, dx = heading.x, dy = heading.y,
    knob = before(sizes.KNOB_BEHIND), exit = before(sizes.EXIT_BEHIND),
  }
end

--- A copy with every spot moved, and rounded so that the last bits of a float do not reach the output.
---@param value any
---@param shift Spot
---@return any
local function moved(value, shift)
  if type(value) ~= "table" then
    return value
  end
  local copy = {}
  for key, item in pairs(value) do
    copy[key] = shift[key] and math.floor((item + shift[key]) * 10 + 0.5) / 10 or moved(item, shift)
  end
  return copy
end

---@param plant Plant
---@param options? {track_only: boolean} to leave no room for a panel's knobs, lamps and aspects
---@return Diagram
return function(plant, options)
  local layout, for_panel = plant.track_layout, not (options and options.track_only)
  local diagram = { width = 0, height = 0, pieces = {}, joints = {}, signals = {}, circuits = {}, lamps = {}, labels = {} }
  if not layout.pieces[1] then
    return diagram
  end
  local knobs, placed = for_panel and plant:list("knob")[1] ~= nil, list.filter(layout.joints, function(joint)
    return joint.x
  end)
  local sketch = (placed[1] and from_coordinates or from_connections)(layout, knobs)
  local scale = placed[1] and scale_for(layout, sketch) or 1
  local function scaled(spot)
    return { x = spot.x * scale, y = spot.y * scale }
  end
  local function line_of(way)
    return list.map(sketch.lines[way] or list.reversed(sketch.lines[way.back]), scaled)
  end
  local spans = {}
  for _, bridge in ipairs(plant:list "guarded bridge") do
    list.extend(spans, bridge.tracks)
  end
  spans = list.set(spans)
  for index, piece in ipairs(layout.pieces) do
    diagram.pieces[index] = draw_piece(piece, line_of, sketch.centres[piece] and scaled(sketch.centres[piece]))
    diagram.pieces[index].bridge = spans[piece.circuit]
  end
  for index, joint in ipairs(layout.joints) do
    diagram.joints[index] = draw_joint(joint, line_of)
  end
  for index, signal in ipairs(layout.signals) do
    diagram.signals[index] = draw_signal(signal, line_of)
  end
  local room = fit(diagram, {
    knobs = knobs,
    quiet_ends = layout.panel ~= nil,
    reach = function(name)
      local signal = for_panel and plant:find("signal", name)
      return signal and looks.of_signal(plant, signal).reach or PLAIN_REACH
    end,
    lamps = list.filter(looks.of_lamps(plant), function(lamp)
      return for_panel and lamp.at and not lamp.control
    end),
    notes = list.map(layout.panel and layout.panel.texts or {}, function(note)
      return { text = note.text, x = note.x * scale, y = note.y * scale }
    end),
  })
  diagram.width = math.ceil(room.right - room.left) + 2 * sizes.MARGIN
  diagram.height = math.ceil(room.bottom - room.top) + 2 * sizes.MARGIN
  return moved(diagram, { x = sizes.MARGIN - room.left // 1, y = sizes.MARGIN - room.top // 1 })
end
