-- LAYOUT: the track goes into the track plan, with its signals, and the rest of the panel beside it.
local Paths = require "towerman.formats.nxsys.paths"
local list = require "towerman.support.list"
local native = require "towerman.native"
local suggest = require "towerman.support.suggest"
local syntax = require "towerman.formats.nxsys.syntax"

--- Something on the panel. Each kind has the fields that its form gives.
---@class Fitting
---@field number? string that its relays carry
---@field place Place
---@field x? number
---@field y? number
---@field port? Port of an exit light
---@field text? string
---@field style? table<string, any> of a text, by key in lower case
---@field normal_is_right? boolean
---@field radius? number
---@field lamps? {colour: string, relay: string}[]
---@field relay? string of a panel switch

--- In panel pixels, with y downwards.
---@class TrkPanel
---@field origin? Spot
---@field exits Fitting[]
---@field keys Fitting[]
---@field traffic_levers Fitting[]
---@field lights Fitting[]
---@field toggles Fitting[]
---@field texts Fitting[]

---@class Layout
---@field panel? TrkPanel

---@class TrkSignal: LayoutSignal
---@field number string that its relays carry
---@field lever? string
---@field plate? integer
---@field heads string[]
---@field has_stop boolean

---@class TrkLayout
---@field layout Layout
---@field panel TrkPanel
---@field tracks {name: string, place: Place}[]
---@field warn fun(place: Place, message: string)

local DIRECTIONS = { "L", "R", "T", "B" }
local HEADINGS = { L = { x = -1, y = 0 }, R = { x = 1, y = 0 }, T = { x = 0, y = -1 }, B = { x = 0, y = 1 } }

--- The cosine of the angle between a heading and the track that leaves a joint by this port.
---@param port Port
---@param heading Spot
---@return number
local function alignment(port, heading)
  local bends = port.piece.bends
  local toward = bends[port.index == 1 and 1 or #bends] or port.ways[1].to.joint
  local across, down = toward.x - port.joint.x + 0.0, toward.y - port.joint.y + 0.0
  return (across * heading.x + down * heading.y) / math.max(math.sqrt(across * across + down * down), 1e-9)
end

--- The track that leaves a joint most nearly in a direction.
---@param joint Joint
---@param direction string?
---@return Port
local function port_towards(joint, direction)
  local first, second, heading = joint.ports[1], joint.ports[2], HEADINGS[direction]
  return second and heading and alignment(second, heading) > alignment(first, heading) and second or first
end

---@param drawing TrkLayout
---@param items Items
---@return Joint
local function take_joint(drawing, items)
  local form, name = items:peek(), tostring(items:take("whole", "a joint's number"))
  return drawing.layout:find("joint", name) or drawing.layout:get("joint", name, syntax.place(form))
end

---@param items Items
---@param fitting table
---@return Fitting
local function take_spot(items, fitting)
  fitting.x, fitting.y = items:take("number", "an x coordinate"), items:take("number", "a y coordinate")
  return fitting
end

---@param items Items
---@return Fitting
local function take_number(items)
  return { number = tostring(items:take("whole", "a lever's number")), place = syntax.site(items.form) }
end

--- For the forms that start with the version of their own format.
---@param items Items
---@return Fitting
local function take_version_and_number(items)
  items:take("whole", "the version, 1,")
  return take_number(items)
end

---@param items Items
---@param fitting Fitting
---@return string
local function take_suffix(items, fitting)
  return syntax.relay_name(fitting.number .. items:take("symbol", "a relay's suffix"))
end

---@param form Form
---@return any
local function plain_value(form)
  return form.kind == "list" and list.map(form, plain_value) or form.value
end

---@type table<string, fun(layout: TrkLayout, items: Items)>
local ITEMS = {}

function ITEMS.SIGNAL(drawing, items)
  local joint, lever, direction = take_joint(drawing, items), items:maybe "whole", items:maybe(DIRECTIONS)
  local signal = { port = port_towards(joint, direction), has_stop = true, place = syntax.site(items.form) }
  signal.heads = list.map(items:take("list", "L, R, T or B, and a list of heads,"), plain_value)
  while items:peek() do
    if items:take { "ID", "PLATENO", "NOSTOP" } == "NOSTOP" then
      signal.has_stop = false
    else
      signal.plate = items:take("whole", "the signal's number")
    end
  end
  signal.lever = lever and lever > 0 and tostring(lever) or nil
  signal.number = signal.lever or tostring(signal.plate or joint.name)
  signal.name, signal.attributes = signal.number, { lever = signal.lever }
  if drawing.layout:find("signal", signal.name) then
    signal.name = signal.number .. "." .. #drawing.layout.signals + 1
    drawing.warn(signal.place, ("an earlier signal has the number %s, and the two share their relays"):format(signal.number))
  end
  drawing.layout:add_signal(signal)
end

function ITEMS.EXITLIGHT(drawing, items)
  local exit, direction = take_number(items), items:maybe(DIRECTIONS)
  exit.port = direction and port_towards(take_joint(drawing, items), direction)
  list.add(drawing.panel, "exits", exit)
end

function ITEMS.SWITCHKEY(drawing, items)
  list.add(drawing.panel, "keys", take_spot(items, take_number(items)))
end

function ITEMS.TRAFFICLEVER(drawing, items)
  local lever = take_spot(items, take_version_and_number(items))
  local side = items:maybe "whole" or items:take({ "T", "NIL" }, "1 if normal is to the right, or 0,")
  lever.normal_is_right = side ~= 0 and side ~= "NIL"
  list.add(drawing.panel, "traffic_levers", lever)
end

function ITEMS.PANELLIGHT(drawing, items)
  local light = take_version_and_number(items)
  light.radius, light.text, light.lamps = items:take("number", "a radius"), items:take("string", "a text in quotes"), {}
  take_spot(items, light)
  while items:peek() do
    local lamp = syntax.items(items:take("list", "(colour SUFFIX)"), 1)
    list.add(light, "lamps", { colour = plain_value(lamp:take("form", "a colour")), relay = take_suffix(lamp, light) })
    lamp:finish()
  end
  list.add(drawing.panel, "lights", light)
end

function ITEMS.PANELSWITCH(drawing, items)
  local toggle = take_version_and_number(items)
  items:take("whole", "the number of positions")
  toggle.text = items:take("string", "a text in quotes")
  toggle.relay = take_suffix(items, take_spot(items, toggle))
  list.add(drawing.panel, "toggles", toggle)
end

function ITEMS.TEXT(drawing, items)
  local text = { text = items:take("string", "a text in quotes"), style = {}, place = syntax.site(items.form) }
  take_spot(items, text)
  while items:peek() do
    local key = items:take("symbol", "a key, such as COLOR,")
    text.style[key:lower()] = plain_value(items:take("form", "a value for " .. key))
  end
  list.add(drawing.panel, "texts", text)
end

ITEMS["VIEW-ORIGIN"] = function(drawing, items)
  drawing.panel.origin = take_spot(items, {})
end

---@param layout Layout
---@param forms Form[]
---@param warn fun(place: Place, message: string)
---@return TrkLayout
return function(layout, forms, warn)
  layout.panel = { exits = {}, keys = {}, traffic_levers = {}, lights = {}, toggles = {}, texts = {} }
  local paths = Paths.new(layout, warn)
  local drawing = { layout = layout, panel = layout.panel, tracks = paths.tracks, warn = warn }
  native.renew_time()
  for _, form in ipairs(forms) do
    local head = syntax.head(form)
    if head == "PATH" then
      paths:read(form)
    elseif not ITEMS[head] then
      syntax.raise(form, "expected a part of a LAYOUT, such as (PATH ...) or (SIGNAL ...), found %s%s", syntax.describe(form),
        head and suggest(head, list.extend(list.keys(ITEMS), { "PATH" })) or "")
    end
  end
  paths:finish()
  for _, form in ipairs(forms) do
    local read, items = ITEMS[syntax.head(form)], syntax.items(form)
    if read then
      read(drawing, items)
      items:finish()
    end
  end
  return drawing
end
