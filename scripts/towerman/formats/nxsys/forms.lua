-- The top-level forms. They are gathered before anything is wired, since the layout, which may come last, decides
-- which relays start up.
local Budget = require "towerman.formats.nxsys.budget"
local Expressions = require "towerman.formats.nxsys.expressions"
local Macros = require "towerman.formats.nxsys.macros"
local includes = require "towerman.formats.nxsys.includes"
local list = require "towerman.support.list"
local native = require "towerman.native"
local problem = require "towerman.support.problem"
local reader = require "towerman.formats.nxsys.reader"
local source = require "towerman.support.source"
local suggest = require "towerman.support.suggest"
local syntax = require "towerman.formats.nxsys.syntax"

---@class TrkRelay
---@field name string
---@field coil? Circuit until it is wired
---@field pick? integer
---@field origin Origin
---@field offset integer

---@class TrkMenu
---@field name string its relay
---@field title string
---@field choices {label: string, button: string, lamp: string?}[]
---@field place Place

--- What a plant's files say.
---@class Trk
---@field title? string
---@field tristate? boolean traffic levers spring back
---@field relays TrkRelay[] in the order of definition
---@field defined table<string, TrkRelay>
---@field menus TrkMenu[]
---@field layout Form[] the items of every LAYOUT
---@field expressions Expressions
---@field private macros Macros
---@field private budget Budget
---@field private open string[] the files being read, outermost first
---@field private seen table<string, true>
local Trk = {}
Trk.__index = Trk

local LONGEST_TIMER = 1000000 -- seconds
-- Reading a file costs about as much as making this many items, besides its text.
local INCLUDE_COST = 32

---@param name string
---@param coil Circuit
---@param form Form
---@param pick? integer
function Trk:add_relay(name, coil, form, pick)
  local site, earlier = syntax.outermost(form), self.defined[name]
  if earlier then
    syntax.raise(site, "%s is defined twice: first at %s", name, problem.where(syntax.place(earlier)))
  end
  self.defined[name] = { name = name, coil = coil, origin = site.origin, offset = site.offset }
  self.defined[name].pick = pick
  self.expressions.first_mention[name] = nil
  list.add(self, "relays", self.defined[name])
end

---@type table<string, fun(trk: Trk, form: Form, depth: integer)>
local FORMS = {}

function FORMS.COMMENT() end
FORMS.QUIT = FORMS.COMMENT

function FORMS.ROUTE(trk, form)
  local title = syntax.items(form):take("string", "the title in quotes")
  trk.title = trk.title or title:gsub("%c+", " ")
  for _, item in ipairs(form) do
    trk.tristate = trk.tristate or item.kind == "symbol" and item.value == ":TRAFFIC-LEVERS-TRISTATE"
  end
end

function FORMS.INCLUDE(trk, form, depth)
  trk:read_file(includes.find(form), depth + 1, form)
end

function FORMS.RELAY(trk, form)
  local name = syntax.items(form):take("relay", "a relay's name, such as 2H,")
  trk:add_relay(name, trk.expressions:coil(form, 3), form)
end

function FORMS.TIMER(trk, form)
  local items = syntax.items(form)
  local name, seconds = items:take("relay", "a relay's name, such as 2U,"), items:take("number", "a number of seconds")
  if seconds < 0 or seconds > LONGEST_TIMER then
    syntax.raise(form[3], "a timer runs for 0 to %d seconds", LONGEST_TIMER)
  end
  trk:add_relay(name, name .. "Z", form, math.floor(seconds * 1000 + 0.5))
  trk:add_relay(name .. "Z", trk.expressions:coil(form, 4), form)
end

function FORMS.DEFRMACRO(trk, form)
  trk.macros:define(form)
end

function FORMS.FORMS(trk, form, depth)
  trk:read_forms(form, 2, depth)
end

FORMS["EVAL-WHEN"] = function(trk, form, depth)
  for _, tag in ipairs(syntax.items(form):take("list", "a list of tags")) do
    if tag.kind == "symbol" and tag.value == "EVAL" then
      trk:read_forms(form, 3, depth)
      break
    end
  end
end

function FORMS.MENU(trk, form)
  local items = syntax.items(form)
  local menu = { name = items:take("relay", "a relay's name"), choices = {}, place = syntax.site(form) }
  trk:add_relay(menu.name, trk.expressions:circuit(items:take("form", "an expression"), false, 1), form)
  menu.title = items:take("string", "the title in quotes")
  items:take("form", "a list of options")
  local choices = syntax.items(items:take("list", "a list of choices"), 1)
  while choices:peek() do
    local choice = syntax.items(choices:take("list", 'a choice, ("label" button),'), 1)
    local label, button = choice:take("string", "a label in quotes"), choice:take("relay", "the button's relay")
    list.add(menu, "choices", { label = label, button = button, lamp = choice:maybe "relay" })
    choice:finish()
  end
  items:finish()
  list.add(trk, "menus", menu)
end

function FORMS.LAYOUT(trk, form)
  trk.budget:spend(#form, form)
  table.move(form, 2, #form, #trk.layout + 1, trk.layout)
end

---@param form Form
---@param depth integer
function Trk:read_form(form, depth)
  local head = syntax.head(form)
  self.budget:spend(1, form)
  self.budget.check_depth(depth, form)
  if FORMS[head] then
    FORMS[head](self, form, depth)
    return
  end
  local expanded = self.macros:expand(form)
  if not expanded then
    syntax.raise(form, "expected a form such as (RELAY ...), or a macro that is already defined, found %s%s",
      syntax.describe(form), head and suggest(head, list.extend(self.macros:names(), list.keys(FORMS))) or "")
  end
  self:read_form(expanded, depth + 1)
end

---@param form Form
---@param first integer
---@param depth integer
function Trk:read_forms(form, first, depth)
  for index = first, #form do
    self:read_form(form[index], depth + 1)
  end
end

---@param file string
---@param depth integer
---@param include? Form
function Trk:read_file(file, depth, include)
  local identity, text = includes.identity(file), source.read(file)
  for index, outer in ipairs(self.open) do
    if outer == identity then
      syntax.raise(include, "include cycle: %s -> %s", table.concat(self.open, " -> ", index), identity)
    end
  end
  -- A link can give one file endless names, so a repeat is known by its text.
  local fresh = not self.seen[text]
  if fresh then
    self.budget:earn(text)
  else
    self.budget:spend(#text + INCLUDE_COST, include)
  end
  self.seen[text], self.open[#self.open + 1] = true, identity
  for form in reader.forms(source.origin(text, { file = file }, true)) do
    if fresh then
      native.renew_time()
    end
    self:read_form(form, depth)
  end
  self.open[#self.open] = nil
end

---@param file string
---@return Trk
return function(file)
  local trk = setmetatable({ relays = {}, defined = {}, menus = {}, layout = {}, open = {}, seen = {} }, Trk)
  trk.budget = Budget.new()
  trk.macros = Macros.new(trk.budget)
  trk.expressions = Expressions.new(trk.macros, trk.budget, trk.defined)
  trk:read_file(file, 1)
  return trk
end
