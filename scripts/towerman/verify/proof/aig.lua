-- And-inverter graphs, and the binary AIGER format that model checkers read.
-- A literal is twice a node's number, plus one if inverted. Node 0 is false.

---@class Aig
---@field count integer of nodes
---@field left table<integer, integer> by node, for gates
---@field right table<integer, integer>
---@field latches table<integer, {next: integer, name: string?}> by node; each starts false
---@field inputs table<integer, string> by node
---@field asking? integer
---@field known table<integer, integer> gates by their operands
local Aig = { FALSE = 0, TRUE = 1 }
Aig.__index = Aig

---@return Aig
function Aig.new()
  return setmetatable({ count = 0, left = {}, right = {}, latches = {}, inputs = {}, known = {} }, Aig)
end

---@param name string
---@return integer literal
function Aig:input(name)
  self.count = self.count + 1
  self.inputs[self.count] = name
  return self.count * 2
end

--- A latch that starts true is stored inverted. Give it its next state with `drive`.
---@param name string?
---@param initially? boolean
---@return integer literal
function Aig:latch(name, initially)
  self.count = self.count + 1
  self.latches[self.count] = { next = self.count * 2, name = name and (initially and "~" or "") .. name }
  return self.count * 2 + (initially and 1 or 0)
end

---@param latch integer
---@param next_state integer
function Aig:drive(latch, next_state)
  self.latches[latch >> 1].next = next_state ~ latch & 1
end

---@param a integer
---@param b integer
---@return integer
function Aig:both(a, b)
  if a < b then
    a, b = b, a
  end
  if b == 0 or a == b ~ 1 then
    return 0
  elseif b == 1 or a == b then
    return a
  end
  local key = a * 0x9E3779B1 + b
  local node = self.known[key]
  if not node or self.left[node] ~= a then
    node = self.count + 1
    self.count, self.known[key], self.left[node], self.right[node] = node, node, a, b
  end
  return node * 2
end

---@param a integer
---@param b integer
---@return integer
function Aig:either(a, b)
  return self:both(a ~ 1, b ~ 1) ~ 1
end

---@param literals integer[]
---@param first? integer
---@param last? integer
---@return integer
function Aig:all(literals, first, last)
  first, last = first or 1, last or #literals
  if first >= last then
    return literals[last] or 1
  end
  local middle = (first + last) // 2
  return self:both(self:all(literals, first, middle), self:all(literals, middle + 1, last))
end

---@param literals integer[]
---@return integer
function Aig:any(literals)
  local result = 0
  for _, literal in ipairs(literals) do
    result = self:either(result, literal)
  end
  return result
end

--- `any`, as a balanced tree.
---@param literals integer[]
---@return integer
function Aig:any_of_many(literals)
  local inverted = {}
  for index, literal in ipairs(literals) do
    inverted[index] = literal ~ 1
  end
  return self:all(inverted) ~ 1
end

--- Choices of which at most one is made, each known by a binary number.
---@param count integer the most that will be asked for
---@param new_bit fun(name: string): integer
---@param enabled integer
---@return fun(): integer gives the next choice
function Aig:one_of(count, new_bit, enabled)
  local bits, number = {}, -1
  while count >> #bits > 0 do
    bits[#bits + 1] = new_bit(tostring(#bits))
  end
  return function()
    local chosen = enabled
    number = number + 1
    for index = #bits, 1, -1 do
      chosen = self:both(chosen, bits[index] ~ (number >> index - 1 & 1))
    end
    return chosen
  end
end

---@param condition integer
---@param if_true integer
---@param if_false integer
---@return integer
function Aig:choose(condition, if_true, if_false)
  return self:either(self:both(condition, if_true), self:both(condition ~ 1, if_false))
end

---@param a integer
---@param b integer
---@return integer
function Aig:differ(a, b)
  return self:choose(a, b ~ 1, b)
end

--- The nodes that some literals depend on, in the order made: inputs, latches and gates.
---@param roots integer[]
---@return integer[], integer[], integer[]
function Aig:cone(roots)
  local stack, needed, left, right = table.move(roots, 1, #roots, 1, {}), { [0] = true }, self.left, self.right
  local inputs, latches, gates, top = {}, {}, {}, #roots
  while top > 0 do
    local node = stack[top] >> 1
    top = top - 1
    if not needed[node] then
      needed[node] = true
      if left[node] then
        gates[#gates + 1], stack[top + 1], stack[top + 2], top = node, left[node], right[node], top + 2
      elseif self.latches[node] then
        latches[#latches + 1], stack[top + 1], top = node, self.latches[node].next, top + 1
      else
        inputs[#inputs + 1] = node
      end
    end
  end
  table.sort(inputs)
  table.sort(latches)
  table.sort(gates)
  return inputs, latches, gates
end

---@param number integer
---@return string seven bits a byte, lowest first
local function varint(number)
  return number < 128 and string.char(number) or string.char(number & 127 | 128) .. varint(number >> 7)
end

--- The part of the graph that the outputs depend on.
---@param outputs {name: string, literal: integer}[]
---@param is_nameless? boolean
---@return string aiger
---@return integer[] inputs the node of each input in the file
function Aig:write(outputs, is_nameless)
  local roots = {}
  for index, output in ipairs(outputs) do
    roots[index] = output.literal
  end
  local inputs, latches, gates = self:cone(roots)
  local numbers, total = { [0] = 0 }, 0
  for _, group in ipairs { inputs, latches, gates } do
    for _, node in ipairs(group) do
      total = total + 1
      numbers[node] = total
    end
  end
  local function renumbered(literal)
    return numbers[literal >> 1] * 2 + (literal & 1)
  end
  local parts = { ("aig %d %d %d %d %d\n"):format(total, #inputs, #latches, #outputs, #gates) }
  for _, node in ipairs(latches) do
    parts[#parts + 1] = renumbered(self.latches[node].next) .. "\n"
  end
  for _, literal in ipairs(roots) do
    parts[#parts + 1] = renumbered(literal) .. "\n"
  end
  for _, node in ipairs(gates) do
    local a, b = renumbered(self.left[node]), renumbered(self.right[node])
    parts[#parts + 1] = varint(numbers[node] * 2 - math.max(a, b)) .. varint(math.abs(a - b))
  end
  if is_nameless then
    return table.concat(parts), inputs
  end
  for index, node in ipairs(inputs) do
    parts[#parts + 1] = ("i%d %s\n"):format(index - 1, self.inputs[node])
  end
  for index, node in ipairs(latches) do
    parts[#parts + 1] = ("l%d %s\n"):format(index - 1, self.latches[node].name or "memory:" .. index)
  end
  for index, output in ipairs(outputs) do
    parts[#parts + 1] = ("o%d %s\n"):format(index - 1, output.name)
  end
  return table.concat(parts), inputs
end

--- `write`, for a model checker, which wants an input and a latch even in a question about one state.
---@param outputs {name: string, literal: integer}[]
---@return string aiger
---@return integer[] inputs
function Aig:write_question(outputs)
  if not self.asking then
    local started = self:latch "question:started"
    self:drive(started, self:either(started, self:input "question:start"))
    self.asking = self:either(started, self:input "question:now")
  end
  local asked = {}
  for index, output in ipairs(outputs) do
    asked[index] = { name = output.name, literal = self:both(output.literal, self.asking) }
  end
  return self:write(asked, true)
end

--- Runs the graph from its start, and shows `visit` each step.
---@param frames table<integer, boolean>[] the inputs that are true in each step, by node
---@param visit fun(value: fun(literal: integer): boolean)
function Aig:simulate(frames, visit)
  local bits, left, right = { [0] = 0 }, self.left, self.right
  local function value(literal)
    return bits[literal >> 1] ~ literal & 1 == 1
  end
  local state = {}
  for _, frame in ipairs(frames) do
    for node = 1, self.count do
      local a, b = left[node], right[node]
      bits[node] = a and (bits[a >> 1] ~ a) & (bits[b >> 1] ~ b) & 1 or (frame[node] or state[node]) and 1 or 0
    end
    visit(value)
    for node, latch in pairs(self.latches) do
      state[node] = value(latch.next)
    end
  end
end

return Aig
