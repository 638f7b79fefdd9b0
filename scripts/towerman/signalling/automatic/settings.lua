-- The options of an automatic interlocking, checked against the layout.
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local paths = require "towerman.signalling.automatic.paths"
local problem = require "towerman.support.problem"
local suggest = require "towerman.support.suggest"
local units = require "towerman.support.units"

--- One of the interlocking's signals.
---@class Home
---@field name string
---@field signal LayoutSignal
---@field approach string[] its spotting section and clearing circuits
---@field approaches Passage[][] the ways from those circuits up to it
---@field timing string[] the circuits in which a train's time runs
---@field spotting? string
---@field routes AutomaticRoute[]

---@class AutomaticRoute
---@field name string
---@field rank integer 1 for the first class

---@class AutomaticSettings
---@field homes Home[]
---@field routes AutomaticRoute[] in the order that settles ties
---@field timeout integer
---@field takes_over table<integer, true> the ranks that a delayed train gives way to

local DEFAULTS = { signals = false, classes = { "train" }, timeout = "3min", yields_to = false }
local SIGNAL = { false, class = false, exits = false, clearing = false, timing = false, spotting = false }

---@param value any
---@param what string
---@return any[]
local function a_list(value, what)
  if type(value) ~= "table" or next(value) and not value[1] then
    problem.raise(nil, "automatic: %s must be a list", what)
  end
  return value
end

---@param classes string[]
---@param class any
---@return integer
local function rank_of(classes, class)
  for rank, name in ipairs(classes) do
    if name == class then
      return rank
    end
  end
  return problem.raise(nil, "automatic: %s is not in classes%s", tostring(class), suggest(tostring(class), classes))
end

---@param vital Vital
---@param home Home
---@param chosen table
local function read_circuits(vital, home, chosen)
  local function named(track)
    return vital.layout:get("circuit", track).name
  end
  local behind = home.signal.port.facing and home.signal.port.facing.piece.circuit
  local clearing = list.map(a_list(chosen.clearing or { not chosen.spotting and behind or nil }, "clearing"), named)
  home.spotting = chosen.spotting and named(chosen.spotting) or nil
  if home.spotting and home.spotting ~= behind then
    problem.raise(nil, "signal %s: its spotting section, %s, must be the circuit just behind it", home.name, home.spotting)
  elseif not clearing[1] then
    problem.raise(nil, "signal %s needs a clearing circuit behind it", home.name)
  elseif chosen.timing and not home.spotting then
    problem.raise(nil, "signal %s has timing circuits, but only a signal with a spotting section times out", home.name)
  end
  home.timing = list.unique(list.extend(list.map(a_list(chosen.timing or {}, "timing"), named), clearing))
  home.approach = list.unique(list.extend({ home.spotting }, clearing))
  home.approaches = paths.approaches(vital.routing, home.signal, list.set(home.approach))
  local reached = list.set(list.map(home.approaches, function(run)
    return run[1].section.circuit
  end))
  for _, track in ipairs(home.approach) do
    if not reached[track] then
      problem.raise(nil, "%s does not lead to signal %s: list every circuit between them in clearing", track, home.name)
    end
  end
end

---@param vital Vital
---@param home Home
---@param chosen table
---@param classes string[]
local function read_routes(vital, home, chosen, classes)
  local given, class_at, count = chosen.exits or {}, {}, {}
  if type(given) ~= "table" or given[1] then
    problem.raise(nil, 'signal %s: write exits = { EXIT = "class" }', home.name)
  end
  home.routes = paths.routes(vital.routing, home)
  local exits = list.unique(list.map(home.routes, function(route)
    return route.exit
  end))
  for _, exit in ipairs(list.keys(given, function(a, b)
    return tostring(a) < tostring(b)
  end)) do
    local found = list.filter(exits, function(name)
      return name:lower() == tostring(exit):lower()
    end)[1] or problem.raise(nil, "signal %s has no route to %s, only to %s", home.name, exit, list.phrase(exits, "and"))
    class_at[found] = given[exit]
  end
  for _, route in ipairs(home.routes) do
    count[route.exit] = (count[route.exit] or 0) + 1
    route.name = ("%s.%s%s"):format(home.name, route.exit, count[route.exit] > 1 and "." .. count[route.exit] or "")
    route.rank = rank_of(classes, class_at[route.exit] or chosen.class or classes[#classes])
  end
end

---@param vital Vital
---@param given? table
---@return AutomaticSettings
return function(vital, given)
  local chosen = options.merge(given, DEFAULTS, "automatic")
  local classes, seen = list.map(a_list(chosen.classes, "classes"), tostring), {}
  local settings = { routes = {}, timeout = units.duration(chosen.timeout) }
  settings.takes_over = list.set(list.map(a_list(chosen.yields_to or classes, "yields_to"), function(class)
    return rank_of(classes, class)
  end))
  settings.homes = list.map(a_list(chosen.signals or list.names(vital.layout.signals), "signals"), function(entry)
    local own = options.merge(type(entry) == "table" and entry or { entry }, SIGNAL, "an automatic signal")
    local signal = vital.layout:get("signal", own[1] or problem.raise(nil, "automatic: start each signal with its name"))
    if seen[signal] then
      problem.raise(nil, "automatic: signal %s is listed twice", signal.name)
    end
    local home = { name = signal.name, signal = signal }
    seen[signal] = true
    read_circuits(vital, home, own)
    read_routes(vital, home, own, classes)
    list.extend(settings.routes, home.routes)
    return home
  end)
  return settings
end
