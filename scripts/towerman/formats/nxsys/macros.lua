-- DEFRMACRO: templates, and their expansion.
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local syntax = require "towerman.formats.nxsys.syntax"

---@class Expansion
---@field name string
---@field call Form

---@class Macros
---@field budget Budget
---@field named table<string, {count: integer, template: Form, form: Form}>
local Macros = {}
Macros.__index = Macros

---@param budget Budget
---@return Macros
function Macros.new(budget)
  return setmetatable({ budget = budget, named = {} }, Macros)
end

--- The first definition of a name wins.
---@param form Form
function Macros:define(form)
  local items = syntax.items(form)
  local name = items:take("symbol", "the macro's name")
  local macro = { count = items:take("whole", "the number of arguments"), template = items:take("form", "a template") }
  items:finish()
  macro.form = form
  self.named[name] = self.named[name] or macro
end

---@param made Form what asks for the argument
---@param index integer|number
---@return Form
local function argument(made, index)
  local call = made.expansion.call
  return index >= 1 and call[index + 1]
    or syntax.raise(made, "%s needs argument %s, but macro %s takes %d", syntax.describe(made), index, call[1].value, #call - 1)
end

--- The number that a relay name in a template takes.
---@param made Form
---@param index integer|number
---@return string|integer
local function number_for(made, index)
  local given = argument(made, index)
  if given.kind == "relay" then
    return given.value:match "^%d+"
  elseif math.type(given.value) ~= "integer" or given.value < 0 then
    syntax.raise(given, "argument %d of macro %s gives %s its number, so it must be a number or a relay's name, not %s",
      index, made.expansion.name, made.value, syntax.describe(given))
  end
  return given.value
end

---@param template Form
---@param expansion Expansion
---@param depth integer
---@return Form
function Macros:fill(template, expansion, depth)
  local made = { kind = template.kind, origin = template.origin, offset = template.offset, expansion = expansion }
  made.value = template.value
  if template.kind == "relay" then
    local index, suffix = template.value:match "^(%d+)(.*)"
    made.value = index == "0" and template.value or number_for(made, tonumber(index)) .. suffix
  elseif syntax.head(template) == "ARG" then
    local items = syntax.items(table.move(template, 1, #template, 1, made))
    local index = items:take("whole", "an argument's number")
    items:finish()
    return argument(made, index)
  elseif template.kind == "list" then
    self.budget:spend(#template, expansion.call)
    self.budget.check_depth(depth, made)
    for index, item in ipairs(template) do
      made[index] = self:fill(item, expansion, depth + 1)
    end
  end
  return made
end

--- Expands a call by one step.
---@param call Form
---@return Form? result nil if there is no such macro
function Macros:expand(call)
  local name = syntax.head(call)
  local macro = self.named[name]
  if macro and macro.count ~= #call - 1 then
    syntax.raise(call, "macro %s takes %s, not %d (it is defined at %s)", name, list.count(macro.count, "argument"), #call - 1,
      problem.where(syntax.place(macro.form)))
  end
  return macro and self:fill(macro.template, { name = name, call = call }, 1)
end

---@return string[]
function Macros:names()
  return list.keys(self.named)
end

return Macros
