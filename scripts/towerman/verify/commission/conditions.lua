-- From a statement of what a relay needs, to the states in which just one of those needs is not met.
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"

---@alias States table<string, boolean> by name

---@class Goal
---@field tree Circuit
---@field closed boolean
---@field rest? Goal

local conditions = {}

local MOST_STEPS = 5000

--- Finds states that open or close each circuit as its goal says, trying earlier members first.
---@param first Goal
---@return {name: string, up: boolean}[]?
local function solve(first)
  local states, order, steps = {}, {}, MOST_STEPS
  local function meet(goal)
    steps = steps - 1
    if not goal or steps < 0 then
      return not goal
    end
    local op, operand = circuit.parts(goal.tree)
    if op == "front" or op == "back" then
      local up = goal.closed == (op == "front")
      if states[operand] ~= nil then
        return states[operand] == up and meet(goal.rest)
      end
      states[operand], order[#order + 1] = up, { name = operand, up = up }
      if meet(goal.rest) then
        return true
      end
      states[operand], order[#order] = nil, nil
      return false
    elseif goal.closed == (op == "series") then
      local rest = goal.rest
      for index = #operand, 1, -1 do
        rest = { tree = operand[index], closed = goal.closed, rest = rest }
      end
      return meet(rest)
    end
    for index = 1, #operand do
      if meet { tree = operand[index], closed = goal.closed, rest = goal.rest } then
        return true
      end
    end
    return false
  end
  return meet(first) and order or nil
end

--- For each contact of a circuit, states in which it alone keeps the circuit open. The first of them is its own.
---@param tree Circuit
---@param given Circuit closed in all of them
---@return {name: string, up: boolean}[][]
function conditions.one_missing(tree, given)
  local found = {}
  local function visit(node, around)
    local op, operand = circuit.parts(node)
    if op == "front" or op == "back" then
      found[#found + 1] = solve { tree = node, closed = false, rest = { tree = given, closed = true, rest = around } }
      return
    end
    local seen = {}
    local members = list.filter(operand, function(member)
      local text = circuit.text(member)
      local is_new = not seen[text]
      seen[text] = true
      return is_new
    end)
    for index, member in ipairs(members) do
      local rest = around
      for other = #members, 1, -1 do
        rest = other ~= index and { tree = members[other], closed = op == "series", rest = rest } or rest
      end
      visit(member, rest)
    end
  end
  visit(tree)
  return found
end

return conditions
