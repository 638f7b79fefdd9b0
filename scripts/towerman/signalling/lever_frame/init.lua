-- plant:use "lever_frame": a machine whose levers lock one another, over the vital layer. See docs/signalling/lever-frames.md.
local Routing = require "towerman.track.routing"
local Vital = require "towerman.signalling.vital.layer"
local circuit = require "towerman.plant.circuit"
local devices = require "towerman.plant.devices"
local leverman = require "towerman.signalling.lever_frame.leverman"
local levers = require "towerman.signalling.lever_frame.levers"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"
local releases = require "towerman.signalling.lever_frame.releases"
local source = require "towerman.support.source"

local R = circuit.contact

---@class Frame
---@field plant Plant
---@field vital Vital
---@field levers FrameLever[]
---@field switch_levers table<string, FrameLever>
---@field lever_of table<LayoutSignal, LeverAt>
---@field needs_at table<Port, LeverAt[]> what a route that enters a piece there needs
---@field spaces integer|false
local Frame = {}
Frame.__index = Frame

local DEFAULTS = {
  signals = false, switches = false, releases = false, short = false, long = false, spaces = false, colours = {},
}
local COLOURS = { "black", "blue", "green", "purple", "red", "white", "yellow" }
local SIDES = { l = "left", r = "right" }

---@param given any
---@return any[]
local function listed(given)
  return type(given) == "table" and given or { given }
end

--- The keys of a table of levers, in the order of their numbers.
---@param given any
---@param what string
---@return (string|integer)[]
local function in_order(given, what)
  if type(given) ~= "table" then
    problem.raise(nil, "lever_frame: %s is a table by name", what)
  end
  return list.keys(given, function(a, b)
    a, b = tostring(a), tostring(b)
    return #a < #b or #a == #b and a < b
  end)
end

--- Signals named as 2R, 2La and 2Lb belong to lever 2.
---@param layout Layout
---@return table
local function signals_by_name(layout)
  local found = {}
  for _, signal in ipairs(layout.signals) do
    local number, side = signal.name:lower():match "^(%d+)([lr])%a?$"
    if number and not signal.attributes.automatic then
      found[number] = found[number] or {}
      list.add(found[number], SIDES[side], signal.name)
    elseif not signal.attributes.automatic then
      problem.raise(signal.place, "signal %s is not named for a lever, as 2La is: give lever_frame its signals", signal.name)
    end
  end
  return found
end

---@param lever FrameLever
---@param role string
---@return FrameLever
function Frame:add(lever, role)
  local number = tonumber(lever.name)
  if lever.needs then
    problem.raise(nil, "lever %s is in a frame already", lever.name)
  elseif self.spaces and not (number and number >= 1 and number <= self.spaces) then
    problem.raise(nil, "lever %s has no place in a frame of %d spaces", lever.name, self.spaces)
  end
  lever.role, lever.needs, lever.electric, lever.frame = role, {}, {}, self
  lever.colour = self.colours[role]
  list.add(self, "levers", lever)
  return lever
end

--- Its electric lock is the switch's own lock relay, so the lever never moves without its switch being free to.
---@param name string
function Frame:add_switch(name)
  local placed = self.vital.layout:get("lever", name)
  if not Routing.is_powered(placed.pieces[1]) then
    problem.raise(nil, "switch %s is worked by hand, not from a frame", placed.name)
  end
  local lever = self:add(levers.two_position(self, placed.name, "normal"), "switch")
  lever.at, self.switch_levers[placed.name] = { switch = placed.pieces[1].name }, lever
  self.vital:call(placed.name, "normal", ~R(lever.inputs[1]))
  self.vital:call(placed.name, "reverse", lever.inputs[1])
  for _, position in ipairs(lever.actions) do
    self:electric_lock(placed.name .. " " .. position, placed.name .. "LR", "a train or a route holds its switch")
  end
end

---@param name string
---@param given table
---@param chosen table the frame's options
function Frame:add_signals(name, given, chosen)
  local sides, signals = options.merge(given, { left = false, right = false }, "signal lever " .. name), {}
  for _, side in ipairs { "left", "right" } do
    signals[side] = sides[side] and list.map(listed(sides[side]), function(signal)
      return self.vital.layout:get("signal", signal)
    end) or nil
  end
  local first = (signals.right or signals.left or {})[1] or problem.raise(nil, "signal lever %s works no signal", name)
  local lever = self:add(levers.signal(self, name, signals), "signal")
  lever.at = { signal = first.name }
  for _, side in ipairs(lever.actions) do
    for _, signal in ipairs(signals[side] or {}) do
      if self.lever_of[signal] then
        problem.raise(nil, "signal %s is on lever %s already", signal.name, self.lever_of[signal].lever.name)
      end
      self.lever_of[signal] = { lever = lever, position = side }
      self.vital:request(signal.name, ("%s.lever.%s"):format(name, side))
      local time = not signal.attributes.release and chosen[signal.attributes.dwarf and "short" or "long"]
      self.vital:configure(signal.name, { release_time = time or nil })
    end
  end
end

---@param given table by release, its signal levers
function Frame:add_releases(given)
  for _, key in ipairs(in_order(given, "releases")) do
    releases.add(self, devices.device_name(self.plant, key, "a release"), list.map(listed(given[key]), function(name)
      local lever = self.plant:object("lever", tostring(name))
      if lever.frame ~= self or not lever.signals or lever.release then
        problem.raise(nil, "release %s: %s is not a signal lever of this frame, or has a release already", key, lever.name)
      end
      return lever
    end))
  end
end

--- Reads "5 reverse".
---@param text any
---@return LeverAt
function Frame:lever_at(text)
  local name, position = tostring(text):match "^(%S+) +(%a+)$"
  local lever = name and self.plant:object("lever", name)
  if not lever or lever.frame ~= self or not list.set(lever.actions)[position] then
    problem.raise(nil, "'%s' is not a lever of this frame and one of its positions, as \"5 reverse\" might be", tostring(text))
  end
  return { lever = lever, position = position }
end

--- Adds a lever for something other than a switch or a signal, or takes in one that another module has made.
---@param name string
---@param given? {role: string?, starts: Position?, label: string?}
---@return CircuitNode? reversed for a new lever
function Frame:lever(name, given)
  name = devices.device_name(self.plant, name, "frame:lever")
  local chosen = options.merge(given, { role = "other", starts = "normal", label = false }, "lever " .. name)
  if chosen.starts ~= "normal" and chosen.starts ~= "reverse" then
    problem.raise(nil, "lever %s starts normal or reverse, not %s", name, tostring(chosen.starts))
  end
  local made = self.plant:find("lever", name)
  local lever = self:add(made or levers.two_position(self, name, chosen.starts), chosen.role)
  lever.label = chosen.label or lever.label
  if made then
    return levers.enclose(self, lever)
  end
  return R(lever.inputs[1])
end

--- One lever can be put in a position only with others in theirs, and then holds them there.
---@param holder string
---@param held string|string[]
function Frame:lock(holder, held)
  local own = self:lever_at(holder)
  for _, text in ipairs(listed(held)) do
    local need = self:lever_at(text)
    if need.lever == own.lever then
      problem.raise(nil, "lever %s cannot lock itself", own.lever.name)
    end
    list.add(own.lever.needs, own.position, need)
  end
end

--- A signal lever whose route takes in these circuits needs another lever in a position, and holds it there.
---@param tracks string|string[]
---@param held string
---@param from? string only for moves that come in at this joint
function Frame:lock_routes(tracks, held, from)
  local need, joint, found = self:lever_at(held), from and self.vital.layout:get("joint", from), false
  for _, track in ipairs(listed(tracks)) do
    for _, piece in ipairs(self.vital.layout:get("circuit", track).pieces) do
      for _, port in ipairs(piece.ports) do
        if port.joint == (joint or port.joint) then
          found = true
          list.add(self.needs_at, port, need)
        end
      end
    end
  end
  if not found then
    problem.raise(nil, "no move enters those tracks%s", joint and " at joint " .. joint.name or "")
  end
end

--- A lever can be put in a position only while a circuit is closed.
---@param move string
---@param free Circuit
---@param reason? string
function Frame:electric_lock(move, free, reason)
  local own = self:lever_at(move)
  list.add(own.lever.electric, own.position, { free = self.plant:reads(free), reason = reason or "its electric lock holds it" })
end

--- The leverman's work for one route, as a service's `routes` want it.
---@param signal string
---@param exit string
---@return fun(): string?
function Frame:route(signal, exit)
  local placed = self.vital.layout:get("signal", signal)
  local ways = self.lever_of[placed] and leverman.find(self, placed, tostring(exit))
  if not ways then
    problem.raise(nil, "the frame has no route from %s to %s", placed.name, tostring(exit))
  end
  return function()
    return leverman.line(self, placed, ways)
  end
end

--- Puts back every signal lever whose train has gone by.
function Frame:tidy()
  leverman.tidy(self)
end

--- A table that the levers break where they start would jam the frame.
---@param place Place?
function Frame:check_start(place)
  for _, lever in ipairs(self.levers) do
    for _, need in ipairs(lever.needs[lever.standing()] or {}) do
      if need.lever.standing() ~= need.position then
        problem.raise(place, "lever %s starts %s, which needs lever %s %s", lever.name, lever.standing(), need.lever.name,
          need.position)
      end
    end
  end
end

---@param given any
---@return table<string, string> by role
local function read_colours(given)
  for _, role in ipairs(in_order(given, "colours")) do
    if not list.set(COLOURS)[given[role]] then
      problem.raise(nil, "lever_frame: a lever's colour is %s, not %s", list.phrase(COLOURS, "or"), tostring(given[role]))
    end
  end
  return given
end

---@param plant Plant
---@param given table
---@return Frame
return function(plant, given)
  local chosen, vital = options.merge(given, DEFAULTS, "lever_frame"), Vital.of(plant)
  if chosen.spaces and math.type(chosen.spaces) ~= "integer" then
    problem.raise(nil, "lever_frame: spaces is a whole number")
  end
  local frame = { plant = plant, vital = vital, spaces = chosen.spaces, colours = read_colours(chosen.colours) }
  frame.levers, frame.switch_levers, frame.lever_of, frame.needs_at = {}, {}, {}, {}
  setmetatable(frame, Frame)
  for _, name in ipairs(chosen.switches and listed(chosen.switches) or list.map(vital.layout.levers, function(lever)
    return Routing.is_powered(lever.pieces[1]) and lever.name or nil
  end)) do
    frame:add_switch(name)
  end
  local signals = chosen.signals or signals_by_name(vital.layout)
  for _, key in ipairs(in_order(signals, "signals")) do
    frame:add_signals(devices.device_name(plant, key, "a signal lever"), signals[key], chosen)
  end
  frame:add_releases(chosen.releases or {})
  leverman.add_instructions(frame)
  local place = source.user_place()
  plant:on_start(function()
    frame:check_start(place)
  end)
  if chosen.releases then
    plant:verb("wind <release>", function(release)
      release.act "wind"
    end, "wind a clockwork time release, and let it run down")
  end
  return frame
end
