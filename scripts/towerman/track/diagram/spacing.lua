-- Spaces points along a line: each gap at least its least, and the weighted sum of the gaps as small as it can be.
-- This is the network simplex method, from a tree of longest paths.
local list = require "towerman.support.list"

---@class Gap
---@field from integer
---@field to integer
---@field least integer
---@field weight integer

local ROOT = 0
-- Every step leaves a valid spacing, so a huge layout may stop short of the best one.
local MOST_WORK = 3e6

---@param count integer
---@param gaps Gap[] with no cycle
---@return integer[] at
---@return table<Gap, true> tree
local function longest_paths(count, gaps)
  local at, waiting, leaving, holder, ready = { [ROOT] = 0 }, {}, {}, {}, { ROOT }
  for _, gap in ipairs(gaps) do
    waiting[gap.to] = (waiting[gap.to] or 0) + 1
    list.add(leaving, gap.from, gap)
  end
  for _, point in ipairs(ready) do
    for _, gap in ipairs(leaving[point] or {}) do
      if at[point] + gap.least > (at[gap.to] or -1) then
        at[gap.to], holder[gap.to] = at[point] + gap.least, gap
      end
      waiting[gap.to] = waiting[gap.to] - 1
      ready[#ready + 1] = waiting[gap.to] == 0 and gap.to or nil
    end
  end
  assert(#ready == count + 1, "the gaps form a cycle")
  return at, list.set(holder)
end

--- The branch of the tree that gains most by moving away from its parent.
---@param touching table<integer, Gap[]>
---@param tree table<Gap, true>
---@param pull integer[] the cost of moving each point one unit on
---@return table<integer, true>? members
---@return Gap? stem
---@return integer? direction
local function best_branch(touching, tree, pull)
  local order, stem, parent, sum = { ROOT }, {}, {}, {}
  for _, point in ipairs(order) do
    sum[point] = pull[point]
    for _, gap in ipairs(touching[point]) do
      if tree[gap] and gap ~= stem[point] then
        local child = gap.from + gap.to - point
        order[#order + 1], stem[child], parent[child] = child, gap, point
      end
    end
  end
  local best, gain = nil, 0
  for index = #order, 2, -1 do
    local point = order[index]
    local cost = stem[point].to == point and sum[point] or -sum[point]
    if cost < gain then
      best, gain = point, cost
    end
    sum[parent[point]] = sum[parent[point]] + sum[point]
  end
  if best then
    local members = { [best] = true }
    for index = 2, #order do
      members[order[index]] = members[order[index]] or members[parent[order[index]]]
    end
    return members, stem[best], stem[best].to == best and 1 or -1
  end
end

--- What nothing else holds lies towards 0.
---@param count integer of points, numbered from 1
---@param given Gap[]
---@return integer[] at
return function(count, given)
  local gaps, touching, pull = {}, { [ROOT] = {} }, { [ROOT] = 0 }
  for point = 1, count do
    gaps[point], touching[point], pull[point] = { from = ROOT, to = point, least = 0, weight = 1 }, {}, 0
  end
  for index, gap in ipairs(list.extend(gaps, given)) do
    local weight = index <= count and 1 or gap.weight * (count + 1)
    pull[gap.to], pull[gap.from] = pull[gap.to] + weight, pull[gap.from] - weight
    list.add(touching, gap.from, gap)
    list.add(touching, gap.to, gap)
  end
  local at, tree = longest_paths(count, gaps)
  for _ = 1, math.min(10 * count, MOST_WORK // #gaps) do
    local members, stem, direction = best_branch(touching, tree, pull)
    if not members then
      break
    end
    local stop, room = nil, math.maxinteger
    for _, gap in ipairs(gaps) do
      local closes = members[gap.from] ~= members[gap.to] and (members[gap.from] and 1 or -1) == direction
      if closes and at[gap.to] - at[gap.from] - gap.least < room then
        stop, room = gap, at[gap.to] - at[gap.from] - gap.least
      end
    end
    for point = 1, count do
      at[point] = members[point] and at[point] + direction * room or at[point]
    end
    tree[stem], tree[stop] = nil, true
  end
  return at
end
