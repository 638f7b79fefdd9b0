-- Takes forms apart, with an error at the right place when one is not what it should be.
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"

local syntax = {}

---@param form {origin: Origin, offset: integer}
---@return Place
function syntax.place(form)
  return form.origin:place(form.offset)
end

--- Where the author asked for it: for what a macro made, the outermost call.
---@param form Form
---@return Form
function syntax.outermost(form)
  while form.expansion do
    form = form.expansion.call
  end
  return form
end

---@param form Form
---@return Place
function syntax.site(form)
  return syntax.place(syntax.outermost(form))
end

---@param form Form
---@param format string
function syntax.raise(form, format, ...)
  local found = problem.new(problem.INVALID, syntax.place(form), format, ...)
  found.notes = form.expansion and { "in the macro call at " .. problem.where(syntax.site(form)) }
  error(found)
end

--- The symbol that a list starts with.
---@param form Form
---@return string?
function syntax.head(form)
  return form[1] and form[1].kind == "symbol" and form[1].value or nil
end

---@param form Form
---@return string
function syntax.describe(form)
  if form.kind == "list" then
    return syntax.head(form) and ("(%s ...)"):format(syntax.head(form):sub(1, 40)) or form[1] and "a list" or "()"
  end
  return form.kind == "string" and "a string" or ("'%s'"):format(tostring(form.value):sub(1, 40))
end

--- The circuit language has fewer characters for names, so the others are spelled by their codes.
---@param name string
---@return string
function syntax.relay_name(name)
  return name:find "[^%w_]" and name:gsub("[^%w_]", function(character)
    return (".%02X"):format(character:byte())
  end) or name
end

--- For each thing that a form can be asked to be, its value if it is one.
---@type table<string, fun(form: Form): any>
local READERS = {
  form = function(form)
    return form
  end,
  list = function(form)
    return (form.kind == "list" or form.kind == "symbol" and form.value == "NIL") and form
  end,
  symbol = function(form)
    return form.kind == "symbol" and form.value
  end,
  relay = function(form)
    return form.kind == "relay" and syntax.relay_name(form.value)
  end,
  number = function(form)
    return form.kind == "number" and math.abs(form.value) < math.huge and form.value
  end,
  whole = function(form)
    return math.type(form.value) == "integer" and form.value >= 0 and form.value
  end,
  string = function(form)
    return form.kind == "string" and form.value:gsub("\\(.)", "%1")
  end,
}

--- Goes through the items of a list.
---@class Items
---@field form Form
---@field at integer
local Items = {}
Items.__index = Items

---@param form Form
---@param first? integer 2 by default, which passes the list's head
---@return Items
function syntax.items(form, first)
  return setmetatable({ form = form, at = first or 2 }, Items)
end

---@return Form?
function Items:peek()
  return self.form[self.at]
end

--- Takes the next item if it is of this kind, or is one of these symbols.
---@param wanted "form"|"list"|"symbol"|"relay"|"number"|"whole"|"string"|string[]
---@return any
function Items:maybe(wanted)
  local item, value = self:peek(), nil
  if item and READERS[wanted] then
    value = READERS[wanted](item)
  elseif item then
    value = item.kind == "symbol" and list.set(wanted)[item.value] and item.value
  end
  self.at = self.at + (value and 1 or 0)
  return value or nil
end

---@param what string
function Items:expected(what)
  local item = self:peek()
  syntax.raise(item or self.form, "expected %s in %s, found %s", what, syntax.describe(self.form),
    item and syntax.describe(item) or "its end")
end

---@param wanted string|string[] as for `maybe`
---@param what? string not needed for symbols
---@return any
function Items:take(wanted, what)
  return self:maybe(wanted) or self:expected(what or list.phrase(wanted, "or"))
end

function Items:finish()
  if self:peek() then
    self:expected "')'"
  end
end

return syntax
