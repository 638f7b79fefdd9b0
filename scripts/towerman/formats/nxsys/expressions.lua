-- From expressions to circuits. Nothing is simplified away: in queued order a relay wakes whenever any contact
-- that its circuit mentions moves, even one that cannot matter.
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local suggest = require "towerman.support.suggest"
local syntax = require "towerman.formats.nxsys.syntax"

---@class Expressions
---@field macros Macros
---@field budget Budget
---@field labels table<string, {tree: Circuit, size: integer, height: integer}>
---@field mentioned string[] relays that were named before any definition, in order
---@field first_mention table<string, Form> kept only while the relay is undefined, for a warning
---@field defined table<string, TrkRelay>
---@field size integer of all circuits so far
---@field deepest integer
local Expressions = {}
Expressions.__index = Expressions

local CONSTANTS = { T = true, NIL = false, [1] = true, [0] = false }

---@param macros Macros
---@param budget Budget
---@param defined table<string, TrkRelay>
---@return Expressions
function Expressions.new(macros, budget, defined)
  local new = { macros = macros, budget = budget, defined = defined, labels = {}, mentioned = {}, first_mention = {} }
  new.size, new.deepest = 0, 0
  return setmetatable(new, Expressions)
end

---@param size integer
---@param depth integer
---@param form Form
function Expressions:grow(size, depth, form)
  self.size = self.size + size
  self.budget:spend(size, form)
  if depth > self.deepest then
    self.deepest = depth
    self.budget.check_depth(depth, form)
  end
end

--- The items from `first` on, in series or in parallel.
---@param form Form
---@param first integer
---@param series boolean
---@param negated boolean
---@param depth integer
---@return Circuit
function Expressions:group(form, first, series, negated, depth)
  local members = {}
  for index = first, #form do
    members[#members + 1] = self:circuit(form[index], negated, depth + 1)
  end
  if #members == 1 then
    return members[1]
  end
  return setmetatable(members, series ~= negated and circuit.Series or circuit.Parallel)
end

--- A label stands for a copy of its circuit, so each use counts in full.
---@param name string
---@param form Form
---@param negated boolean
---@param depth integer
---@return Circuit
function Expressions:use_label(name, form, negated, depth)
  local label = self.labels[name]
  if not label then
    syntax.raise(form, "%s is not a relay's name, and no LABEL before this defines it%s", name,
      suggest(name, list.keys(self.labels)))
  end
  self:grow(label.size, depth + label.height, form)
  if negated then
    return circuit.negate(label.tree)
  end
  return label.tree
end

---@param form Form
---@param depth integer
---@return string name
function Expressions:define_label(form, depth)
  local name, size, deepest = syntax.items(form):take("symbol", "the label's name"), self.size, self.deepest
  self.deepest = depth
  local tree = self:group(form, 3, true, false, depth)
  self.labels[name] = { tree = tree, size = self.size - size, height = self.deepest - depth }
  self.size, self.deepest = size, deepest
  return name
end

---@param form Form a list
---@param negated boolean
---@param depth integer
---@return Circuit
function Expressions:call(form, negated, depth)
  local head = syntax.head(form)
  if head == "AND" or head == "OR" then
    return self:group(form, 2, head == "AND", negated, depth)
  elseif head == "NOT" then
    if #form ~= 2 then
      syntax.raise(form, "NOT takes one expression, not %d", #form - 1)
    end
    return self:circuit(form[2], not negated, depth + 1)
  elseif head == "LABEL" then
    return self:use_label(self:define_label(form, depth), form, negated, depth)
  end
  local expanded = self.macros:expand(form)
  if not expanded then
    syntax.raise(form, "expected AND, OR, NOT, LABEL or a macro that is already defined, found %s%s", syntax.describe(form),
      head and suggest(head, list.extend(self.macros:names(), { "AND", "OR", "NOT", "LABEL" })) or "")
  end
  return self:circuit(expanded, negated, depth + 1)
end

---@param form Form
---@param negated boolean
---@param depth integer
---@return Circuit
function Expressions:circuit(form, negated, depth)
  local kind, value = form.kind, form.value
  self:grow(1, depth, form)
  if kind == "relay" then
    local name = syntax.relay_name(value)
    if not (self.defined[name] or self.first_mention[name]) then
      self.first_mention[name], self.mentioned[#self.mentioned + 1] = form, name
    end
    return negated and circuit.negate(name) or name
  elseif kind == "list" then
    if not form[1] then
      return negated -- () is NIL
    end
    return self:call(form, negated, depth)
  elseif (kind == "symbol" or kind == "number") and CONSTANTS[value] ~= nil then
    return CONSTANTS[value] ~= negated
  elseif kind == "symbol" then
    return self:use_label(value, form, negated, depth)
  end
  return syntax.raise(form, "expected a relay's name or an expression, found %s", syntax.describe(form))
end

--- The AND of a form's items from `first` on.
---@param form Form
---@param first integer
---@return Circuit
function Expressions:coil(form, first)
  return self:group(form, first, true, false, 0)
end

return Expressions
