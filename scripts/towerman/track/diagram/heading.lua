-- Points every node left or right, and cuts the runs into legs that each go from left to right.
-- A reversing loop costs one turn, and an oval two.
local list = require "towerman.support.list"

---@class Leg
---@field run Run
---@field west Terminal
---@field east Terminal
---@field forward boolean whether the run goes from west to east here
---@field first integer the run's joints that lie on it
---@field last integer

---@class Terminal
---@field leg Leg

---@class Node
---@field ins Terminal[] on its left
---@field outs Terminal[]

---@class Run
---@field legs Leg[] from its first joint to its last

local SIDES = { west = -1, left = -1, east = 1, right = 1 }

---@param run Run
---@param sign integer[] by axis
---@return boolean
local function doubles_back(run, sign)
  return sign[run.from.axis] * run.from.side == sign[run.to.axis] * run.to.side
end

--- Joins the axes by the runs in order, and turns each smaller group to fit.
---@param graph Graph
---@param order Run[]
---@return integer[] sign
---@return integer[][] groups by axis
---@return table<integer, Run[]> tree the runs that joined each axis
local function join_axes(graph, order)
  local sign, group, tree = {}, {}, {}
  for axis = 1, graph.axes do
    sign[axis], group[axis], tree[axis] = 1, { axis }, {}
  end
  for _, run in ipairs(order) do
    local large, small = group[run.from.axis], group[run.to.axis]
    if large ~= small then
      if #large < #small then
        large, small = small, large
      end
      local factor = doubles_back(run, sign) and -1 or 1
      for _, axis in ipairs(small) do
        sign[axis], group[axis], large[#large + 1] = sign[axis] * factor, large, axis
      end
      list.add(tree, run.from.axis, run)
      list.add(tree, run.to.axis, run)
    end
  end
  return sign, group, tree
end

--- Turns round all that hangs from one run of the tree, wherever that leaves fewer turns.
---@param order Run[]
---@param sign integer[]
---@param tree table<integer, Run[]>
local function spare_turns(order, sign, tree)
  local function cost()
    local total = 0
    for _, run in ipairs(order) do
      total = total + (not doubles_back(run, sign) and 0 or run.bare and 3 or 2)
    end
    return total
  end
  local function flip(branch)
    local stack, seen = { branch.to.axis }, { [branch] = true }
    while stack[1] do
      local axis = table.remove(stack)
      sign[axis] = -sign[axis]
      for _, run in ipairs(tree[axis]) do
        if not seen[run] then
          seen[run], stack[#stack + 1] = true, run.from.axis + run.to.axis - axis
        end
      end
    end
  end
  local least = cost()
  for index = #order, 1, -1 do
    local branch = order[index]
    if least > 2 and list.set(tree[branch.to.axis])[branch] then
      flip(branch)
      local now = cost()
      if now < least then
        least = now
      else
        flip(branch)
      end
    end
  end
end

---@param joint Joint
---@return integer 1 if its name puts it on the right, -1 on the left
local function named_side(joint)
  local word = joint.name:lower():gsub("^from_", ""):gsub("^to_", ""):match "^(%a+)_?%d*$"
  return not joint.ports[2] and SIDES[word] or 0
end

---@param port Port?
---@return integer 1 if a signal named like 2R or R44 governs into this port, -1 for one like 2La
local function named_way(port)
  local name = port and port.signal and port.signal.name or ""
  local letter = name:match "^%d+([LR])%l?$" or name:match "^([LR])%d+%l?$"
  return letter == "R" and 1 or letter == "L" and -1 or 0
end

--- Ends called west go on the left, and signals called R lead to the right. Failing that, track reads from left
--- to right as it was written, the first piece counting most.
---@param graph Graph
---@param sign integer[]
---@param group integer[][]
local function face_as_written(graph, sign, group)
  local votes = {}
  for _, run in ipairs(graph.runs) do
    local vote = 1000 * (named_side(run.joints[#run.joints]) - named_side(run.joints[1]))
    local behind = run.from.port
    for index = 1, #run.joints do
      local way = run.ways[index]
      local ahead = way and way.from or run.to.port
      vote = vote + 100 * (named_way(ahead) - named_way(behind))
      vote = vote + (not way and 0 or ahead.index == 1 and 1 or -1) * (run.written == 1 and 4 or 1)
      behind = way and way.to
    end
    local members = group[run.from.axis]
    votes[members] = (votes[members] or 0) + vote * sign[run.from.axis] * run.from.side
  end
  for axis = 1, graph.axes do
    sign[axis] = votes[group[axis]] < 0 and -sign[axis] or sign[axis]
  end
end

---@param after table<Node, Node[]>
---@param from Node
---@param to Node
---@return boolean
local function reaches(after, from, to)
  local stack, seen = { from }, {}
  while stack[1] and not seen[to] and from ~= to do
    for _, node in ipairs(after[table.remove(stack)] or {}) do
      if not seen[node] then
        seen[node], stack[#stack + 1] = true, node
      end
    end
  end
  return from == to or seen[to] or false
end

---@param graph Graph
---@param run Run
---@param forward boolean the direction in which it sets out
---@param turns integer
---@return Leg[]
local function cut(graph, run, forward, turns)
  local count = #run.joints
  local lasts = ({ { count }, { (count + 1) // 2, count }, { 1, math.max(1, count - 1), count } })[turns + 1]
  local from, first = run.from, 1
  run.legs = {}
  for index, last in ipairs(lasts) do
    local to, onward = run.to, nil
    if index <= turns then
      local turn = { kind = "turn", ins = {}, outs = {} }
      to, onward = { node = turn, straight = true, run = run }, { node = turn, straight = true, run = run }
      turn.terminals = { to, onward }
      list.add(graph, "nodes", turn)
    end
    local leg = { run = run, forward = forward, first = first, last = last }
    leg.west, leg.east = forward and from or to, forward and to or from
    from.leg, to.leg, run.legs[index] = leg, leg, leg
    list.add(leg.west.node, "outs", leg.west)
    list.add(leg.east.node, "ins", leg.east)
    from, first, forward = onward, last + 1, not forward
  end
  return run.legs
end

--- Adds the turns to the graph's nodes.
---@param graph Graph
---@param order Run[] those most wanted straight come first
---@return Leg[]
return function(graph, order)
  local sign, group, tree = join_axes(graph, order)
  spare_turns(order, sign, tree)
  face_as_written(graph, sign, group)
  for _, node in ipairs(graph.nodes) do
    node.ins, node.outs = {}, {}
  end
  local legs, after = {}, {}
  for _, run in ipairs(order) do
    local forward, turns = sign[run.from.axis] * run.from.side == 1, 1
    if not doubles_back(run, sign) then
      local west, east = (forward and run.from or run.to).node, (forward and run.to or run.from).node
      turns = reaches(after, east, west) and 2 or 0
      if turns == 0 then
        list.add(after, west, east)
      end
    end
    list.extend(legs, cut(graph, run, forward, turns))
  end
  return legs
end
