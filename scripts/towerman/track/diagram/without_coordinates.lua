-- Draws a layout that gives no coordinates: straight tracks, with slanting crossovers.
local Random = require "towerman.support.random"
local head = require "towerman.track.diagram.heading"
local list = require "towerman.support.list"
local placing = require "towerman.track.diagram.placing"
local polyline = require "towerman.track.diagram.polyline"
local runs_of = require "towerman.track.diagram.runs"
local stack = require "towerman.track.diagram.stacking"

--- Where the track lies. Each line runs as its way does.
---@class Sketch
---@field joints table<Joint, Spot>
---@field lines table<Way, Spot[]> for one way of each pair
---@field centres table<Piece, Spot>

local CORNER, SLIP_REACH, SHORTEST_STEP = 16, 24, 60
local AT_JOINT = list.set { "end", "post" }
local CROSSING, TURN = 60, 20
local MOST_TRIES, MOST_WORK, WORK_OF_A_NODE = 24, 150000, 150

local OUTERMOST = {
  { left_turns = true },
  { left_turns = true, left_ends = true, right_ends = true },
  { left_turns = true, left_ends = true, right_ends = true, dark = true },
  { left_turns = true, right_ends = true, dark = true },
  { left_turns = true, left_ends = true, dark = true },
  {},
}

--- One way to draw the layout. Early tries differ in how ends of track are treated, and later ones in where it turns.
---@param layout Layout
---@param knobs boolean
---@param try integer
---@param to_beat number
---@return Graph graph
---@return number untidiness
---@return integer work
---@return integer turns
local function attempt(layout, knobs, try, to_beat)
  local graph, random, straightness = runs_of(layout), Random.new(try), {}
  for _, run in ipairs(graph.runs) do
    straightness[run] = (run.bare and 0 or 1 + #run.ways) * (try > #OUTERMOST and random:roll(8) or 1)
  end
  local legs = head(graph, list.sort(list.extend({}, graph.runs), function(a, b)
    return straightness[a] < straightness[b]
  end))
  placing.across(graph.nodes, legs, knobs, {})
  local lines, crossings, work = stack(list.sort(list.extend({}, graph.nodes), function(a, b)
    return a.x < b.x
  end), legs, OUTERMOST[try] or OUTERMOST[try % 2 == 0 and 1 or #OUTERMOST])
  local turns = #legs - #graph.runs
  local untidiness = CROSSING * crossings + TURN * turns
  if untidiness < to_beat then
    untidiness = untidiness + placing.settle(graph.nodes, legs, lines, knobs)
  end
  return graph, untidiness, work + WORK_OF_A_NODE * #graph.nodes, turns
end

--- The larger the layout, the fewer ways are tried.
---@param layout Layout
---@param knobs boolean
---@return Graph
local function arrange(layout, knobs)
  local best, least, work, turns = attempt(layout, knobs, 1, math.huge)
  for try = 2, math.min(turns > 1 and MOST_TRIES or #OUTERMOST, MOST_WORK // work) do
    local graph, untidiness = attempt(layout, knobs, try, least)
    if untidiness < least then
      best, least = graph, untidiness
    end
  end
  return best
end

--- From a node to where its leg is level. A turn's two legs meet half way between their lines.
---@param terminal Terminal
---@param inward 1|-1
---@return Spot[]
local function approach(terminal, inward)
  local node, y = terminal.node, terminal.leg.line.y
  if node.kind == "turn" then
    local middle = (node.terminals[1].leg.line.y + node.terminals[2].leg.line.y) / 2
    local corner = { x = node.x, y = y + (middle > y and CORNER or -CORNER) }
    return { { x = node.x, y = middle }, corner, { x = node.x + inward * CORNER, y = y } }
  end
  return { { x = node.x, y = node.line.y }, { x = node.x + inward * (terminal.slant or 0), y = y } }
end

--- The x of each of a leg's joints, from west to east. Longer track takes more of any spare room.
---@param leg Leg
---@param knobs boolean
---@return number[]
local function joints_across(leg, knobs)
  local west, east, count = leg.west.node.x, leg.east.node.x, leg.last - leg.first + 1
  local spare, ways, feet, xs = east - west - placing.least_length(leg, knobs), {}, 0, {}
  for index = 1, count - 1 do
    ways[index] = leg.run.ways[leg.forward and leg.first + index - 1 or leg.last - index]
    feet = feet + ways[index].from.piece.length
  end
  local alone = AT_JOINT[leg.east.node.kind] and 1 or AT_JOINT[leg.west.node.kind] and 0 or 0.5
  local x = west + placing.arm(leg.west, knobs) + (count == 1 and spare * alone or 0)
  for index = 1, count do
    xs[index] = leg.line.thin and west + (east - west) * index / (count + 1) or x
    x = ways[index] and x + placing.width(ways[index], knobs) + spare * ways[index].from.piece.length / feet
  end
  return xs
end

--- Cuts a run's line at its joints. The first and last parts belong to the pieces at its ends.
---@param run Run
---@param knobs boolean
---@return Spot[][] parts
local function trace(run, knobs)
  local parts = { {} }
  for _, leg in ipairs(run.legs) do
    local line = list.extend(approach(leg.west, 1), list.reversed(approach(leg.east, -1)))
    if leg.line.thin and polyline.distance(line[2], line[3]) < SHORTEST_STEP then
      line = { line[1], line[4] }
    end
    local cut = polyline.cut_across(line, joints_across(leg, knobs))
    for index, part in ipairs(leg.forward and cut or list.reversed(list.map(cut, list.reversed))) do
      if index == 1 then
        list.extend(parts[#parts], part)
      else
        parts[#parts + 1] = part
      end
    end
  end
  return parts
end

---@param layout Layout
---@param knobs boolean whether to leave room for a knob and an exit button before each signal
---@return Sketch
return function(layout, knobs)
  local sketch, arms = { joints = {}, lines = {}, centres = {} }, {}
  local graph = arrange(layout, knobs)
  for _, run in ipairs(graph.runs) do
    local parts = trace(run, knobs)
    for index, joint in ipairs(run.joints) do
      sketch.joints[joint] = parts[index + 1][1]
    end
    for index, way in ipairs(run.ways) do
      sketch.lines[way] = polyline.simplified(parts[index + 1])
    end
    arms[run.from], arms[run.to] = parts[1], list.reversed(parts[#parts])
  end
  for _, node in ipairs(graph.nodes) do
    local piece = node.piece
    for index = 1, piece and #piece.ways or 0, 2 do
      local way = piece.ways[index]
      local from, to = arms[node.terminals[way.from.index]], arms[node.terminals[way.to.index]]
      sketch.centres[piece] = from[1]
      if piece.kind == "slip" and way.position == "reverse" then
        from, to = polyline.beyond(from, SLIP_REACH), polyline.beyond(to, SLIP_REACH)
      end
      sketch.lines[way] = polyline.simplified(list.extend(list.reversed(from), to))
    end
  end
  return sketch
end
