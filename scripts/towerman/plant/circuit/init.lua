-- Circuits as Lua values: `*` is series, `+` parallel and `~` a back contact, as in the circuit language.
local kernel = require "towerman.kernel"
local problem = require "towerman.support.problem"

--- A tree of contacts. Inside one, a front contact is just its name. Only contacts are ever negated.
---@alias Circuit string|boolean|CircuitNode
---@class CircuitNode
---@field op "front"|"back"|"series"|"parallel"
---@field [integer] Circuit
---@operator mul(Circuit): CircuitNode
---@operator add(Circuit): CircuitNode
---@operator bnot: CircuitNode

local circuit = {}

local Front, Back, Series, Parallel = { op = "front" }, { op = "back" }, { op = "series" }, { op = "parallel" }
circuit.Back, circuit.Series, circuit.Parallel = Back, Series, Parallel

local is_name = kernel.is_name
local CLOSED, OPEN = setmetatable({}, Series), setmetatable({}, Parallel)
local IS_NODE = { [Front] = true, [Back] = true, [Series] = true, [Parallel] = true }

--- Accepts a circuit value, a boolean, a name, or text in the circuit language.
---@param value any
---@return Circuit
function circuit.of(value)
  local kind = type(value)
  if kind == "string" then
    return is_name(value) and value or require("towerman.plant.circuit.grammar").expression_in_lua(value)
  elseif kind == "boolean" or IS_NODE[getmetatable(value)] then
    return value
  end
  return problem.raise(nil, "expected a circuit or a relay's name, found %s", kind == "nil" and kind or "a " .. kind)
end

local makers = kernel.circuit_makers(Front, Back, Series, Parallel, CLOSED, OPEN, circuit.of)

-- These take checked names and finished members. A group of one is that one.
circuit.front, circuit.back, circuit.series, circuit.parallel = makers.front, makers.back, makers.series, makers.parallel

--- Gives a circuit the operators.
---@type fun(value: Circuit): CircuitNode
circuit.contact = makers.contact

--- Series and parallel of any number of circuits, or lists of them.
---@type fun(...: Circuit|Circuit[]): CircuitNode, fun(...: Circuit|Circuit[]): CircuitNode
circuit.all, circuit.any = makers.all, makers.any

--- Like `contact`, for a tree whose names have been checked.
---@param tree Circuit
---@return CircuitNode
local function node(tree)
  return type(tree) == "string" and circuit.front(tree) or circuit.contact(tree)
end

--- The circuit that is closed when this one is open, by De Morgan's laws.
---@param tree Circuit
---@return Circuit
function circuit.negate(tree)
  if type(tree) == "boolean" then
    return not tree
  end
  local op = type(tree) == "table" and tree.op
  if not op or op == "front" then
    return circuit.back(op and tree[1] or tree)
  elseif op == "back" then
    return tree[1]
  end
  local negated = setmetatable({}, op == "series" and Parallel or Series)
  for index, member in ipairs(tree) do
    negated[index] = circuit.negate(member)
  end
  return negated
end

--- Takes a tree apart without regard to how it was made.
---@param tree Circuit
---@return "front"|"back"|"series"|"parallel" op
---@return string|Circuit[] operand a contact's name, or a group's members
function circuit.parts(tree)
  if type(tree) == "string" then
    return "front", tree
  elseif type(tree) == "boolean" then
    return tree and "series" or "parallel", CLOSED
  end
  local op = tree.op
  return op, (op == "front" or op == "back") and tree[1] or tree
end

---@param tree Circuit
---@param is_up fun(name: string): boolean
---@return boolean
function circuit.is_closed(tree, is_up)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    return is_up(operand) == (op == "front")
  end
  local series = op == "series"
  for index = 1, #operand do
    if circuit.is_closed(operand[index], is_up) ~= series then
      return not series
    end
  end
  return series
end

--- Visits the contacts from left to right.
---@param tree Circuit
---@param visit fun(name: string, front: boolean)
function circuit.each_contact(tree, visit)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    visit(operand, op == "front")
    return
  end
  for index = 1, #operand do
    circuit.each_contact(operand[index], visit)
  end
end

--- Rebuilds a circuit with each contact, from left to right, replaced by what `replace` returns for it.
---@param tree Circuit
---@param replace fun(name: string, front: boolean): Circuit? nil keeps the contact
---@return CircuitNode
function circuit.substitute(tree, replace)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    local replacement = replace(operand, op == "front")
    return node(replacement == nil and tree or replacement)
  end
  local members = {}
  for index = 1, #operand do
    members[index] = circuit.substitute(operand[index], replace)
  end
  return (op == "series" and circuit.all or circuit.any)(members)
end

--- In the circuit language.
---@param tree Circuit
---@param in_series? boolean
---@return string
function circuit.text(tree, in_series)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    return op == "back" and "~" .. operand or operand
  elseif #operand < 2 then
    return #operand == 0 and tostring(op == "series") or circuit.text(operand[1], in_series)
  end
  local texts = {}
  for index = 1, #operand do
    texts[index] = circuit.text(operand[index], op == "series")
  end
  local text = table.concat(texts, op == "series" and " * " or " + ")
  return in_series and op == "parallel" and "(" .. text .. ")" or text
end

for _, class in ipairs { Front, Back, Series, Parallel } do
  class.__index, class.__mul, class.__add, class.__tostring = class, circuit.all, circuit.any, circuit.text
  class.__bnot = function(tree)
    return class == Front and circuit.back(tree[1]) or node(circuit.negate(tree))
  end
end

return circuit
