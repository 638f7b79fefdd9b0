-- Gives the nodes their x and the lines their y. Each depends on the other, so the two take turns.
local list = require "towerman.support.list"
local sizes = require "towerman.track.diagram.sizes"
local spacing = require "towerman.track.diagram.spacing"

---@class Node
---@field number integer
---@field x number

---@class Line
---@field y number
---@field thin? boolean it is only part of a crossover, and needs no row of its own
---@field left number
---@field right number

---@class Terminal
---@field slant? integer how far along the board its leg goes in reaching its own line

local placing = {}

local SLOPE, THIN_ROW, CLEAR, NEAR_EDGE = 0.75, sizes.ROW // 4, 24, 640
local ROUNDS, FREE_ROUNDS = 10, 3
local ARMS = { junction = 24, ["end"] = 0, post = 0, turn = 24 }

---@param port Port?
---@param knobs boolean
---@return integer room for what stands before the signal that a train meets on leaving by this port
local function signal_room(port, knobs)
  return port and port.facing and port.facing.signal and (knobs and sizes.KNOB_ROOM or 16) or 0
end

---@param way Way
---@param knobs boolean
---@return integer
function placing.width(way, knobs)
  local piece = way.from.piece
  local own = math.max(40 + math.floor(12 * math.log(piece.length / 100, 2)), 32, sizes.text_width(piece.circuit or "") + 10)
  return own + signal_room(way.from, knobs) + signal_room(way.to, knobs)
end

--- From a node to the first joint of a leg.
---@param terminal Terminal
---@param knobs boolean
---@return integer
function placing.arm(terminal, knobs)
  local leg = terminal.leg
  local slant = not terminal.straight and (terminal.slant or sizes.ROW * SLOPE // 1)
  if leg.line and leg.line.thin and not (leg.west.straight and leg.east.straight) then
    return slant or 0
  end
  local beside_slant = terminal.port and #(terminal == leg.west and terminal.node.outs or terminal.node.ins) == 2
  local piece = terminal.node.piece
  local for_names = piece and (sizes.text_width(piece.lever and piece.name or "") + sizes.text_width(piece.circuit or "")) // 2
  local own = math.max(beside_slant and 44 or ARMS[terminal.node.kind], for_names or 0)
  return (slant and slant + 8 or own) + signal_room(terminal.port, knobs)
end

---@param leg Leg
---@param knobs boolean
---@return integer
function placing.least_length(leg, knobs)
  local total = placing.arm(leg.west, knobs) + placing.arm(leg.east, knobs)
  for index = leg.first, leg.line and leg.line.thin and 0 or leg.last - 1 do
    total = total + placing.width(leg.run.ways[index], knobs)
  end
  return math.floor(total)
end

---@param nodes Node[]
---@param legs Leg[]
---@param knobs boolean
---@param more Gap[]
function placing.across(nodes, legs, knobs, more)
  for number, node in ipairs(nodes) do
    node.number = number
  end
  local at = spacing(#nodes, list.extend(list.map(legs, function(leg)
    local weight = leg.run.bare and not (leg.west.straight and leg.east.straight) and 20 or 1
    return { from = leg.west.node.number, to = leg.east.node.number, least = placing.least_length(leg, knobs), weight = weight }
  end), more))
  for number, node in ipairs(nodes) do
    node.x = at[number]
  end
end

---@param line Line
---@return Terminal west
---@return Terminal east
local function ends_of(line)
  return line.legs[1].west, line.legs[#line.legs].east
end

---@param line Line
---@return boolean
local function is_thin(line)
  local west, east = ends_of(line)
  for index, leg in ipairs(line.legs) do
    if not leg.run.bare or index > 1 and not leg.west.node.terminals[4] then
      return false
    end
  end
  return not west.straight and not east.straight and (west.node.line.rank < line.rank) ~= (east.node.line.rank < line.rank)
end

--- Room for the name of an end of track.
---@param terminal Terminal
---@return integer
local function name_room(terminal)
  local joint = terminal.node.joint
  return joint and 14 + sizes.text_width(joint.name) or 0
end

---@param line Line
local function measure(line)
  local west, east = ends_of(line)
  local foot = line.thin and 0 or sizes.ROW // 2
  line.left = west.node.x + math.max(0, (west.slant or 0) - foot) - name_room(west)
  line.right = east.node.x - math.max(0, (east.slant or 0) - foot) + name_room(east)
end

--- Where track leaves one line for another.
---@class Link
---@field node Node
---@field terminal Terminal
---@field upper Line
---@field lower Line

---@param nodes Node[]
---@return Link[]
local function links_of(nodes)
  local links = {}
  for _, node in ipairs(nodes) do
    for index, terminal in ipairs(node.terminals) do
      if not terminal.straight or node.kind == "turn" and index == 2 then
        local upper, lower = terminal.leg.line, node.line or node.terminals[1].leg.line
        if upper.rank > lower.rank then
          upper, lower = lower, upper
        end
        links[#links + 1] = { node = node, terminal = terminal, upper = upper, lower = lower }
      end
    end
  end
  return links
end

---@param a Line
---@param b Line
---@param weight integer
---@return Gap
local function apart(a, b, weight)
  local least = (a.thin or b.thin) and THIN_ROW or sizes.ROW
  return { from = math.min(a.rank, b.rank), to = math.max(a.rank, b.rank), least = least, weight = weight }
end

--- Lines that share any stretch of the board keep their order, a row apart.
---@param lines Line[]
---@return Gap[]
local function separations(lines)
  local gaps = {}
  local from_left = list.sort(list.extend({}, lines), function(a, b)
    return a.left < b.left
  end)
  for index, line in ipairs(from_left) do
    for later = index + 1, #from_left do
      if from_left[later].left >= line.right + CLEAR / 2 then
        break
      elseif not (line.thin and from_left[later].thin) then
        gaps[#gaps + 1] = apart(line, from_left[later], 0)
      end
    end
  end
  return gaps
end

---@param link Link
---@return number left
---@return number right
local function span_of(link)
  local x, slant = link.node.x, link.terminal.slant or 0
  if link.terminal == link.terminal.leg.west then
    return x, x + slant
  end
  return x - slant, x
end

--- A link may pass through the row of a line that the sweep had ended or not begun: moves the two apart.
---@param link Link
---@param lines Line[]
---@param more Gap[]
local function make_way(link, lines, more)
  local node, left, right = link.node, span_of(link)
  local function keep_before(first, second, room)
    more[#more + 1] = { from = first.number, to = second.number, least = room + CLEAR, weight = 0 }
  end
  for rank = link.upper.rank + 1, link.lower.rank - 1 do
    local line = lines[rank]
    local west, east = ends_of(line)
    local overlaps = line.left < right + CLEAR and line.right > left - CLEAR
    if overlaps and not line.thin and line.y > link.upper.y and line.y < link.lower.y then
      if east.node.time < node.time then
        keep_before(east.node, node, name_room(east) + node.x - left)
      elseif west.node.time > node.time then
        keep_before(node, west.node, name_room(west) + right - node.x)
      end
    end
  end
end

--- The diamond of a scissors goes in its middle.
---@param node Node
local function centre_diamond(node)
  if #list.filter(node.terminals, function(terminal)
    return terminal.leg.line.thin
  end) == 4 then
    local left = math.max(node.ins[1].leg.west.node.x, node.ins[2].leg.west.node.x)
    node.x = (left + math.min(node.outs[1].leg.east.node.x, node.outs[2].leg.east.node.x)) / 2
  end
end

--- Whether an end of track could be carried on to the board's edge.
---@param node Node
---@param side 1|-1
---@param lines Line[]
---@param links Link[]
---@return boolean
local function sees_edge(node, side, lines, links)
  local y = node.line.y
  for _, line in ipairs(lines) do
    local beyond = side * ((side == 1 and line.right or line.left) - node.x) > 0
    if beyond and line ~= node.line and math.abs(line.y - y) < (line.thin and THIN_ROW or sizes.ROW) then
      return false
    end
  end
  for _, link in ipairs(links) do
    if side * (link.node.x - node.x) > 0 and link.upper.y <= y and link.lower.y >= y then
      return false
    end
  end
  return true
end

--- Carries open ends of track out to the board's edge, where that is near.
---@param nodes Node[]
---@param lines Line[]
---@param links Link[]
---@return integer hemmed_in how many could not get there, a long line counting as three
---@return number width
local function reach_edges(nodes, lines, links)
  local edges, hemmed_in = { [-1] = math.huge, [1] = -math.huge }, 0
  for _, node in ipairs(nodes) do
    edges[-1], edges[1] = math.min(edges[-1], node.x), math.max(edges[1], node.x)
  end
  for _, node in ipairs(nodes) do
    local side, run = node.ins[1] and 1 or -1, node.terminals[1].run
    if node.joint and not node.joint.ports[1].piece.attributes.buffer then
      if not sees_edge(node, side, lines, links) then
        hemmed_in = hemmed_in + (run.ways[2] and 3 or 1)
      elseif math.abs(edges[side] - node.x) < NEAR_EDGE or not run.from.port and not run.to.port then
        node.x = edges[side]
      end
    end
  end
  return hemmed_in, edges[1] - edges[-1]
end

---@param nodes Node[]
---@param legs Leg[]
---@param lines Line[] from the top
---@param knobs boolean
---@return number untidiness the links' heights in rows, and more for width and for ends that are hemmed in
function placing.settle(nodes, legs, lines, knobs)
  local links, more, ties, parted = links_of(nodes), {}, {}, {}
  for _, line in ipairs(lines) do
    line.thin = is_thin(line)
  end
  for _, link in ipairs(links) do
    ties[#ties + 1] = apart(link.upper, link.lower, 1)
    link.terminal.slant = link.node.line and ((link.upper.thin or link.lower.thin) and 2 * THIN_ROW or sizes.ROW) * SLOPE // 1
  end
  for round = 1, ROUNDS do
    placing.across(nodes, legs, knobs, more)
    list.map(lines, measure)
    -- Later rounds keep what earlier ones parted, or the two could see-saw for ever.
    parted = list.extend(round > FREE_ROUNDS and parted or {}, separations(lines))
    local at, changed, gaps = spacing(#lines, list.extend(list.extend({}, ties), parted)), false, #more
    for rank, line in ipairs(lines) do
      line.y = at[rank]
    end
    for _, link in ipairs(round < ROUNDS and links or {}) do
      local slant = link.terminal.slant and (link.lower.y - link.upper.y) * SLOPE // 1
      changed, link.terminal.slant = changed or slant ~= link.terminal.slant, slant
      make_way(link, lines, more)
    end
    if not changed and #more == gaps then
      break
    end
  end
  list.map(nodes, centre_diamond)
  local hemmed_in, width = reach_edges(nodes, lines, links)
  local untidiness = 3 * hemmed_in + width / sizes.ROW / 3
  for _, link in ipairs(links) do
    untidiness = untidiness + (link.lower.y - link.upper.y) / sizes.ROW
  end
  return untidiness
end

return placing
