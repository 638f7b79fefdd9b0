-- The track plan as a picture for a page: dark lines on white.
local draw = require "towerman.track.diagram"
local escaped = require("towerman.support.xml").escaped
local list = require "towerman.support.list"
local native = require "towerman.native"
local problem = require "towerman.support.problem"
local sizes = require "towerman.track.diagram.sizes"

local export = {}

local TITLE_HEIGHT, TITLE_SCALE = 26, 1.4
local STYLE = [[<style>
text { font: 11px sans-serif; text-anchor: middle; fill: #111 }
.title { font-size: 15px; text-anchor: start }
.track, .end, .note { fill: #666 }
.signal { fill: #a11 }
polyline { fill: none; stroke: #111; stroke-width: 2.5; stroke-linejoin: round }
.reverse { stroke-width: 1.5 }
.dark { stroke-dasharray: 7 4 }
path { fill: none; stroke: #111; stroke-width: 1.25 }
.buffer { stroke-width: 3 }
.girders { stroke: #666; stroke-width: 17 }
.deck { stroke: #fff; stroke-width: 13 }
.mast { stroke: #a11 }
</style>]]

---@param format string
local function emit(format, ...)
  native.emit("export", format:format(...) .. "\n")
end

--- A shape that is drawn pointing right, put at a spot and turned to a direction.
---@param class string
---@param shape string
---@param spot Spot
---@param direction {dx: number, dy: number}
local function stamp(class, shape, spot, direction)
  local angle = math.floor(math.deg(math.atan(direction.dy, direction.dx)) + 0.5) % 360
  emit('<path class="%s" d="%s" transform="translate(%g %g) rotate(%d)"/>', class, shape, spot.x, spot.y, angle)
end

---@param piece DrawnPiece
local function draw_piece(piece)
  for _, way in ipairs(piece.ways) do
    local points = table.concat(list.map(way.points, function(point)
      return ("%g,%g"):format(point.x, point.y)
    end), " ")
    if piece.bridge then
      emit('<path class="girders" d="M%s"/><path class="deck" d="M%s"/>', points, points)
    end
    emit('<polyline class="%s%s" points="%s"/>', way.position or "plain", piece.circuit and "" or " dark", points)
  end
  if piece.kind == "derail" then
    stamp("derail", "M0 0H14", piece.centre, { dx = math.cos(math.rad(piece.normal)), dy = math.sin(math.rad(piece.normal)) })
  end
end

---@param plant Plant
function export.write(plant)
  local diagram = draw(plant, { track_only = true })
  if not diagram.pieces[1] then
    problem.raise(plant.place, "this plant has no layout to draw: give it one with plant:layout")
  end
  local width = math.max(diagram.width, math.ceil(sizes.text_width(plant.title) * TITLE_SCALE) + 2 * sizes.MARGIN)
  local height = diagram.height + TITLE_HEIGHT
  emit('<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 %d %d %d">', width, height, -TITLE_HEIGHT,
    width, height)
  emit("<title>%s</title>\n%s", escaped(plant.title), STYLE)
  emit('<rect y="%d" width="%d" height="%d" fill="#fff"/>', -TITLE_HEIGHT, width, height)
  emit('<text class="title" x="%d" y="0">%s</text>', sizes.MARGIN, escaped(plant.title))
  list.map(diagram.pieces, draw_piece)
  for _, joint in ipairs(diagram.joints) do
    if joint.buffer or joint.insulated then
      stamp(joint.buffer and "buffer" or "joint", joint.buffer and "M0 -7V7" or "M0 -5V5", joint, joint)
    end
  end
  for _, signal in ipairs(diagram.signals) do
    stamp("mast", "M-15 -5V5M-15 0H-5a4.5 4.5 0 1 1 9 0a4.5 4.5 0 1 1 -9 0", signal.head, signal)
  end
  for _, label in ipairs(diagram.labels) do
    emit('<text class="%s" x="%g" y="%g">%s</text>', label.kind, label.x, label.y, escaped(label.text))
  end
  emit "</svg>"
end

return export
