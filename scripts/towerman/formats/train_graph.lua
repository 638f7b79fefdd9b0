-- Draws a plant's train graphs as one SVG chart: time runs to the right, and each pen has a row.
local escaped = require("towerman.support.xml").escaped
local native = require "towerman.native"
local problem = require "towerman.support.problem"

local train_graph = {}

local LEFT, RIGHT, TOP, ROW = 240, 30, 50, 18
local MINUTE, LEAST_WIDTH, MOST_WIDTH, PIXELS_A_MINUTE, PIXELS_A_RULING = 60000, 600, 18000, 12, 60

---@param format string
local function emit(format, ...)
  native.emit("graph", format:format(...) .. "\n")
end

---@param minutes integer
---@param width number
---@param height integer
local function draw_rulings(minutes, width, height)
  for minute = 0, minutes, math.ceil(PIXELS_A_RULING * minutes / width) do
    local x = LEFT + width * minute / minutes
    emit('<path d="M%.1f %dV%d" stroke="#ccc"/>', x, TOP, height)
    emit('<text x="%.1f" y="%d" text-anchor="middle">%d:%02d</text>', x, TOP - 6, minute // 60, minute % 60)
  end
end

---@param pen Pen
---@param marks integer[]
---@param y integer
---@param scale number pixels a millisecond
---@param now integer
local function draw_pen(pen, marks, y, scale, now)
  emit('<text x="%d" y="%d" text-anchor="end">%s</text>', LEFT - 8, y, escaped(pen.label))
  for index = 1, #marks, 2 do
    emit('<rect class="passage" x="%.1f" y="%d" width="%.1f" height="10" fill="#b22"/>',
      LEFT + marks[index] * scale, y - 9, math.max(1, ((marks[index + 1] or now) - marks[index]) * scale))
  end
end

---@param plant Plant
function train_graph.check(plant)
  if not plant:list("graph")[1] then
    problem.raise(plant.place, 'this plant has no train graph: add plant:use("train_graph", { pens = { ... } })')
  end
end

--- Sends the chart to the "graph" channel.
---@param plant Plant
function train_graph.draw(plant)
  local now, rows = plant:now(), 0
  for _, graph in ipairs(plant:list "graph") do
    rows = rows + 1 + #graph.pens
  end
  local minutes, height = now // MINUTE + 1, TOP + ROW * (rows + 1)
  local width, y = math.min(MOST_WIDTH, math.max(LEAST_WIDTH, minutes * PIXELS_A_MINUTE)), TOP
  emit('<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="12">',
    LEFT + width + RIGHT, height)
  emit '<rect width="100%%" height="100%%" fill="#fff"/>'
  emit('<text x="8" y="20" font-size="16">%s</text>', escaped(plant.title))
  draw_rulings(minutes, width, height)
  for _, graph in ipairs(plant:list "graph") do
    y = y + ROW
    emit('<text x="8" y="%d" font-weight="bold">%s</text>', y, escaped(graph.name))
    for _, pen in ipairs(graph.pens) do
      y = y + ROW
      draw_pen(pen, graph.marks(pen), y, width / (minutes * MINUTE), now)
    end
  end
  emit "</svg>"
end

return train_graph
