-- Whether some trains can all get out, if they are moved one at a time in the right order.
local list = require "towerman.support.list"

local lookahead = {}

local MOST_POSITIONS, MOST_ANSWERS = 4000, 500

---@param stand Stand
---@param move Move
---@return boolean
local function is_in_the_way(stand, move)
  for _, track in ipairs(move.tracks) do
    if stand.tracks[track] then
      return true
    end
  end
  for _, demand in ipairs(move.demands) do
    if (stand.levers[demand.lever] or demand.position) ~= demand.position then
      return true
    end
  end
  for _, way in ipairs(move.line) do
    if stand.ways[way.back] then
      return true
    end
  end
  return false
end

--- The first train that stands in the way of another's move.
---@param stands Stand[]
---@param mover integer
---@param move Move
---@return integer?
function lookahead.blocker(stands, mover, move)
  for index, stand in ipairs(stands) do
    if index ~= mover and is_in_the_way(stand, move) then
      return index
    end
  end
end

--- Whether one train can finish while the others stand still.
---@param stands Stand[]
---@param mover integer
---@return Stand? end_of_it
function lookahead.way_out(stands, mover)
  local open, seen = { stands[mover] }, {}
  for _, stand in ipairs(open) do
    if stand.distance == 0 then
      return stand
    end
    for _, move in ipairs(stand.moves) do
      if not seen[move.to] and not lookahead.blocker(stands, mover, move) then
        seen[move.to], open[#open + 1] = true, move.to
      end
    end
  end
end

--- Takes out every train that can finish, one after another.
---@param given Stand[]
---@return Stand[] stands
---@return boolean all_out but for those that never move
local function clear_away(given)
  local stands = list.extend({}, given)
  repeat
    local cleared, left = false, false
    for index, stand in ipairs(stands) do
      local out = stand.moves[1] and lookahead.way_out(stands, index)
      stands[index], cleared, left = out or stand, cleared or out and true, left or stand.moves[1] ~= nil and not out
    end
    if not left then
      return stands, true
    end
  until not cleared
  return stands, false
end

---@param first Stand[]
---@return boolean? can_finish
local function search(first)
  local seen, count, numbers = {}, 0, {}
  local function try(given)
    local stands, all_out = clear_away(given)
    local key = table.concat(list.map(stands, function(stand)
      numbers[stand] = numbers[stand] or #numbers + 1
      numbers[numbers[stand]] = stand
      return numbers[stand]
    end), " ")
    if all_out or seen[key] or count > MOST_POSITIONS then
      return all_out
    end
    seen[key], count = true, count + 1
    for index, stand in ipairs(stands) do
      for _, move in ipairs(stand.moves) do
        stands[index] = move.to
        if not lookahead.blocker(stands, index, move) and try(stands) then
          return true
        end
      end
      stands[index] = stand
    end
    return false
  end
  local can_finish = try(first)
  if can_finish or count <= MOST_POSITIONS then
    return can_finish
  end
end

--- Waiting trains ask the same thing every few seconds, so the latest answers are kept, in a tree with a level for each train.
local answers, answer_count = {}, 0

--- A train with no moves is only an obstacle.
---@param stands Stand[]
---@return boolean? can_finish nil if there are too many ways to try
function lookahead.can_all_finish(stands)
  if answer_count >= MOST_ANSWERS then
    answers, answer_count = {}, 0
  end
  local node = answers
  for _, stand in ipairs(stands) do
    node[stand] = node[stand] or {}
    node = node[stand]
  end
  if not node.is_known then
    node.is_known, node.can_finish, answer_count = true, search(stands), answer_count + 1
  end
  return node.can_finish
end

return lookahead
