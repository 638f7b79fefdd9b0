-- Decides which track lies above which. It sweeps from left to right, keeping the best few orders of the legs that
-- are open, so that the fewest tracks cross.
local list = require "towerman.support.list"

--- Track that is drawn on one level.
---@class Line
---@field legs Leg[]
---@field rank integer from the top

---@class Leg
---@field line Line

---@class Node
---@field line? Line a turn has none
---@field time number its place in the sweep

---@class Stack
---@field open Leg[] from the top
---@field cost number
---@field before? Stack
---@field rose? Leg a leg that has just left its line upwards

local CROSSING, HUMP, HEMMED_IN, OUT_OF_ORDER = 1e9, 100, 30, 1
-- How many orders are weighed: in the whole sweep, and at least at each node.
local WORK, LEAST_WORK = 30000, 100

---@param open Leg[]
---@param leg Leg
---@return integer
local function index_of(open, leg)
  for index = 1, #open do
    if open[index] == leg then
      return index
    end
  end
end

---@param terminals Terminal[]
---@return Leg? straight
---@return Leg? slanting
local function legs_of(terminals)
  local first, second = terminals[1], terminals[2]
  if second and not first.straight then
    first, second = second, first
  end
  return first and first.leg, second and second.leg
end

--- Opens a leg above the one at `index`. Other things being equal, track that was written first goes on top.
---@param open Leg[]
---@param index integer
---@param leg Leg
---@return Leg[]
---@return number cost
local function with(open, index, leg)
  local result, cost = table.move(open, 1, #open, 1, {}), 0
  for other = 1, #open do
    local run = open[other].run
    cost = cost + (not (run.bare or leg.run.bare) and (other < index) == (run.written > leg.run.written) and OUT_OF_ORDER or 0)
  end
  table.insert(result, index, leg)
  return result, cost
end

--- How many tracks a turn on the left cuts, if it has these two legs. It may wrap round a whole turn.
---@param open Leg[]
---@param top integer
---@param bottom integer
---@return integer
local function cut_by_turn(open, top, bottom)
  local inside, count = {}, 0
  for index = top + 1, bottom - 1 do
    local node = open[index].west.node
    count, inside[node] = count + (inside[node] and node.kind == "turn" and -1 or 1), true
  end
  return count
end

---@param node Node
---@param before Stack
---@param offer fun(open: Leg[], cost: number)
local function start(node, before, offer)
  local open, first, second = before.open, legs_of(node.outs)
  for index = 1, #open + 1 do
    local once, cost = with(open, index, first)
    for other = 1, second and #once + 1 or 0 do
      local twice, more = with(once, other, second)
      offer(twice, cost + more + CROSSING * cut_by_turn(twice, math.min(index, other), math.max(index + 1, other)))
    end
    if not second then
      offer(once, cost + (index > 1 and index <= #open and HEMMED_IN or 0))
    end
  end
end

--- Whether a crossover would have to come back the way that it set out.
---@param stack Stack
---@param leg Leg
---@param from_above boolean
---@return boolean
local function is_hump(stack, leg, from_above)
  if not leg.run.bare or leg.west.straight or leg.east.straight then
    return false
  end
  while index_of(stack.before.open, leg) do
    stack = stack.before
  end
  return (stack.rose == leg) == from_above
end

--- Offers each order that the open legs can have once the sweep has passed a node.
---@param node Node
---@param before Stack
---@param offer fun(open: Leg[], cost: number, rose: Leg?)
local function pass(node, before, offer)
  local through, joining = legs_of(node.ins)
  local onward, leaving = legs_of(node.outs)
  local open, cost, came_from = table.move(before.open, 1, #before.open, 1, {}), 0, nil
  if joining then
    local index = index_of(open, joining)
    came_from = index - index_of(open, through)
    cost = CROSSING * (math.abs(came_from) - 1) + (is_hump(before, joining, came_from < 0) and HUMP or 0)
    table.remove(open, index)
  end
  local own = index_of(open, through)
  if not onward then
    cost = cost + (own > 1 and own < #open and HEMMED_IN or 0)
    table.remove(open, own)
    return offer(open, cost)
  end
  open[own] = onward
  if not leaving then
    return offer(open, cost)
  end
  for index = 1, #open + 1 do
    local above = index <= own
    if not came_from or above == (came_from > 0) then
      local result, more = with(open, index, leaving)
      more = more + (index > 1 and index <= #open and not leaving.run.bare and HEMMED_IN or 0)
      offer(result, cost + more + CROSSING * (above and own - index or index - own - 1), above and leaving or nil)
    end
  end
end

---@param sweep Node[]
---@param legs Leg[]
---@return Stack best the last of its chain
---@return integer work
local function search(sweep, legs)
  local mark = {}
  for index, leg in ipairs(legs) do
    mark[leg] = index
  end
  local beam, work = { { open = {}, cost = 0 } }, 0
  for _, node in ipairs(sweep) do
    local found, by_key, least = {}, {}, math.huge
    local allowed = work + math.max(LEAST_WORK, WORK // #sweep)
    for _, before in ipairs(beam) do
      if work > allowed then
        break
      end
      (node.ins[1] and pass or start)(node, before, function(open, cost, rose)
        cost, work = cost + before.cost, work + 1
        if cost < least + 2.5 * CROSSING then
          local key = 0
          for index = 1, #open do
            key = key * 1000003 + mark[open[index]]
          end
          local stack = by_key[key] or { cost = math.huge }
          found[#found + 1], by_key[key], least = not by_key[key] and stack or nil, stack, math.min(least, cost)
          if cost < stack.cost then
            stack.open, stack.cost, stack.before, stack.rose = open, cost, before, rose
          end
        end
      end)
    end
    beam = list.sort(found, function(a, b)
      return a.cost < b.cost
    end)
  end
  return beam[1], work
end

--- Where among lines that have ended a new one goes, between the open lines `above` and `below`.
---@param lines Line[]
---@param line Line
---@param above Line?
---@param below Line?
---@param links Line[][] the pairs of lines that meet so far
---@return integer rank
local function free_rank(lines, line, above, below, links)
  local best, least = nil, math.huge
  for rank = above and above.rank + 1 or 1, below and below.rank or #lines + 1 do
    local cost = lines[rank] and lines[rank].legs[1].run.written < line.legs[1].run.written and 0.5 or 0
    for _, link in ipairs(links) do
      cost = cost + ((link[1].rank < rank) ~= (link[2].rank < rank) and 1 or 0)
    end
    if cost < least then
      best, least = rank, cost
    end
  end
  return best
end

--- Gathers the legs into lines, and ranks them all, those that are never open together too.
---@param sweep Node[]
---@param stack Stack
---@return Line[]
local function rank_lines(sweep, stack)
  local opens, lines, links = {}, {}, {}
  for time = #sweep, 1, -1 do
    opens[time], stack = stack.open, stack.before
  end
  for time, node in ipairs(sweep) do
    local open, through, joining = opens[time], legs_of(node.ins)
    local onward, leaving = legs_of(node.outs)
    if through and onward then
      onward.line = through.line
      list.add(onward.line, "legs", onward)
    end
    for index, leg in ipairs(open) do
      if not leg.line then
        local above, below = open[index - 1], open[index + 1] and (open[index + 1].line and open[index + 1] or open[index + 2])
        local line = { legs = { leg } }
        above, below = above and above.line, below and below.line
        local rank = through and (above == through.line and above.rank + 1 or below == through.line and below.rank)
        table.insert(lines, rank or free_rank(lines, line, above, below, links), line)
        for number, other in ipairs(lines) do
          other.rank = number
        end
        leg.line = line
      end
    end
    local own = (through or onward).line
    links[#links + 1] = joining and { own, joining.line }
    links[#links + 1] = leaving and { own, leaving.line }
    node.time, node.line = time, node.kind ~= "turn" and own or nil
  end
  return lines
end

--- A turn on the left counts as earlier than any that it wraps round, so that it is drawn further out.
---@param sweep Node[]
local function nest_turns(sweep)
  local turns = list.map(sweep, function(node)
    local ranks = node.kind == "turn" and node.outs[1] and { node.outs[1].leg.line.rank, node.outs[2].leg.line.rank }
    return ranks and { node = node, top = math.min(ranks[1], ranks[2]), bottom = math.max(ranks[1], ranks[2]) } or nil
  end)
  for index, outer in ipairs(list.sort(turns, function(a, b)
    return a.bottom - a.top < b.bottom - b.top
  end)) do
    for _, inner in ipairs(table.move(turns, 1, index - 1, 1, {})) do
      if inner.top > outer.top and inner.bottom < outer.bottom then
        outer.node.time = math.min(outer.node.time, inner.node.time - 1 / #sweep)
      end
    end
  end
end

--- Which nodes the sweep passes before or after all others. Any other end of track is open for as short a time as it
--- can be, so that nothing need cross it.
---@alias Outermost {left_turns: boolean?, left_ends: boolean?, right_ends: boolean?, dark: boolean?}

---@param node Node
---@param outermost Outermost
---@return boolean?
local function is_outermost(node, outermost)
  if node.kind == "end" then
    local piece = node.joint.ports[1].piece
    local is_open = (piece.circuit or outermost.dark) and not piece.attributes.buffer
    return is_open and outermost[node.ins[1] and "right_ends" or "left_ends"]
  end
  return node.kind == "turn" and not node.ins[1] and outermost.left_turns
end

---@param nodes Node[] from left to right
---@param outermost Outermost
---@return Node[]
local function sweep_order(nodes, outermost)
  local sweep, done = {}, {}
  local function visit(node, wanted)
    if wanted and not done[node] then
      sweep[#sweep + 1], done[node] = node, true
    end
  end
  for _, kind in ipairs { "turn", "end" } do
    for _, node in ipairs(nodes) do
      visit(node, node.kind == kind and not node.ins[1] and is_outermost(node, outermost))
    end
  end
  for _, last in ipairs { false, true } do
    for _, node in ipairs(nodes) do
      if node.ins[1] and (last or not is_outermost(node, outermost)) then
        for _, leg in ipairs { legs_of(node.ins) } do
          visit(leg.west.node, true)
        end
        visit(node, true)
        local onward, leaving = legs_of(node.outs)
        for _, leg in ipairs { leaving or onward, onward } do
          visit(leg.east.node, leg.east.node.kind == "end" and not is_outermost(leg.east.node, outermost))
        end
      end
    end
  end
  return sweep
end

---@param nodes Node[] from left to right
---@param legs Leg[]
---@param outermost Outermost
---@return Line[] lines from the top
---@return integer crossings
---@return integer work
return function(nodes, legs, outermost)
  local sweep = sweep_order(nodes, outermost)
  local best, work = search(sweep, legs)
  local lines = rank_lines(sweep, best)
  nest_turns(sweep)
  return lines, math.floor(best.cost / CROSSING), work
end
