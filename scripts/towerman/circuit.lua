-- Circuits as Lua values: `*` is series, `+` parallel and `~` a back contact, as in the circuit language.
local kernel = require "towerman.kernel"
local problem = require "towerman.problem"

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

-- These take checked names and finished members. A group of one is that one.
circuit.front, circuit.back = kernel.maker(Front), kernel.maker(Back)
circuit.series, circuit.parallel = kernel.maker(Series, true), kernel.maker(Parallel, true)

local is_name = kernel.is_name
local CLOSED, OPEN = setmetatable({}, Series), setmetatable({}, Parallel)
local IS_NODE = { [Front] = true, [Back] = true, [Series] = true, [Parallel] = true }

--- Accepts a circuit value, a boolean, a name, or text in the circuit language.
---@param value any
---@return Circuit
function circuit.of(value)
  local kind = type(value)
  if kind == "string" then
    return is_name(value) and value or require("towerman.grammar.circuits").expression_in_lua(value)
  elseif kind == "boolean" or IS_NODE[getmetatable(value)] then
    return value
  end
  return problem.raise(nil, "expected a circuit or a relay's name, found %s", kind == "nil" and kind or "a " .. kind)
end

--- Gives a tree the operators.
---@param tree Circuit
---@return CircuitNode
local function node(tree)
  if type(tree) == "table" then
    return tree
  end
  return tree == true and CLOSED or tree == false and OPEN or circuit.front(tree)
end

---@param value Circuit
---@return CircuitNode
function circuit.contact(value)
  return node(circuit.of(value))
end

--- Adds a circuit, or a plain list of them, to a group.
---@param group CircuitNode
---@param class table
---@param value any
---@return boolean decided whether a constant has settled the whole group
local function gather(group, class, value)
  local own = getmetatable(value)
  if own == nil and type(value) == "table" or own == class then
    for index = 1, #value do
      local member = value[index]
      if own and type(member) == "string" then
        group[#group + 1] = member
      elseif gather(group, class, member) then
        return true
      end
    end
  elseif own == Front then
    group[#group + 1] = value[1]
  elseif IS_NODE[own] then
    group[#group + 1] = value
    return value[1] == nil
  elseif type(value) == "boolean" then
    return value == (class == Parallel)
  else
    return gather(group, class, circuit.contact(value))
  end
  return false
end

---@param class table
---@param decided CircuitNode what the group is once a constant settles it
---@return fun(...: Circuit|Circuit[]): CircuitNode
local function joiner(class, decided)
  return function(...)
    local group, values = setmetatable({}, class), { ... }
    for index = 1, select("#", ...) do
      if gather(group, class, values[index]) then
        return decided
      end
    end
    return #group == 1 and node(group[1]) or group
  end
end

--- Series and parallel of any number of circuits, or lists of them.
circuit.all, circuit.any = joiner(Series, OPEN), joiner(Parallel, CLOSED)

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

--- What `value` is as one member of a group, if it needs no more thought than that.
---@param value any
---@param other table the class that the group is not
---@return Circuit|false
local function one_member(value, other)
  local class = getmetatable(value)
  if class == Front then
    return value[1]
  end
  return (class == Back or class == other and value[1] or is_name(value)) and value
end

--- An operator: a joiner, with a short way for the common case, since a large plant has millions of them.
---@param make fun(...: Circuit): CircuitNode
---@param other table
---@param join fun(...: Circuit): CircuitNode
---@return fun(a: Circuit, b: Circuit): CircuitNode
local function operator(make, other, join)
  return function(a, b)
    local first, second = one_member(a, other), one_member(b, other)
    return first and second and make(first, second) or join(a, b)
  end
end

local times, plus = operator(circuit.series, Parallel, circuit.all), operator(circuit.parallel, Series, circuit.any)
for _, class in ipairs { Front, Back, Series, Parallel } do
  class.__index, class.__mul, class.__add, class.__tostring = class, times, plus, circuit.text
  class.__bnot = function(tree)
    return class == Front and circuit.back(tree[1]) or node(circuit.negate(tree))
  end
end

return circuit
