-- Writes the scenario lines that work a plant, from its instructions, and keeps track of what they have done.
local circuit = require "towerman.plant.circuit"
local instructions = require "towerman.plant.instructions"
local list = require "towerman.support.list"

---@class Script
---@field facts Facts
---@field plant Plant
---@field lines string[]
---@field occupied table<string, true> by circuit
---@field moved table<string, true> the switches and stretches that may no longer be as they started
---@field is_fresh boolean it starts on a plant that nothing has touched
local Script = {}
Script.__index = Script

--- Long enough for any code line, switch machine or time element to answer.
Script.PATIENCE = "3min"
--- For how long something that must not happen is watched for.
Script.WATCH = "20s"

local OTHER = { normal = "reverse", reverse = "normal" }

---@param facts Facts
---@param is_fresh boolean
---@return Script
function Script.new(facts, is_fresh)
  return setmetatable({ facts = facts, plant = facts.plant, lines = {}, occupied = {}, moved = {}, is_fresh = is_fresh }, Script)
end

---@param format string
function Script:add(format, ...)
  local line = format:format(...)
  for verb, name in (" " .. line):gmatch " (%a+) ([%w_.]+)" do
    local track = (verb == "occupy" or verb == "vacate") and self.facts.layout:find("circuit", name)
    if track then
      self.occupied[track.name] = verb == "occupy" or nil
    end
  end
  list.add(self, "lines", line)
end

---@param lines string[]
function Script:add_all(lines)
  for _, line in ipairs(lines) do
    self:add("%s", line)
  end
end

--- The condition that a signal, or one of several at one place, shows proceed or stop.
---@param post Post
---@param state "proceed"|"stop"
---@return string
function Script.shows(post, state)
  if not post.signals[2] then
    return ("signal %s %s"):format(post.name, state)
  end
  local any = circuit.any(list.map(post.signals, function(signal)
    return signal.proceed
  end))
  return (state == "stop" and "not " or "") .. circuit.text(any)
end

---@param name string
---@param position Position
---@return Steps?
function Script:switch_steps(name, position)
  return instructions.of(self.plant, "switch", name, position)
end

--- Calls a switch, whether or not it is free to go.
---@param name string
---@param position Position
---@return string[] cancel what takes the call away
function Script:call(name, position)
  local steps = self:switch_steps(name, position) or { before = {}, ask = {}, cancel = {} }
  self.moved[name] = true
  self:add_all(steps.before)
  self:add_all(steps.ask)
  return steps.cancel
end

--- Puts switches where they are needed, and waits for them.
---@param needs {name: string, position: Position}[]
---@return string[] cancel
function Script:line(needs)
  local cancel = {}
  needs = list.filter(needs, function(need)
    local steps = self:switch_steps(need.name, need.position)
    return steps and (steps.cancel[1] or need.position == "reverse" or self.moved[need.name] or not self.is_fresh)
  end)
  for _, need in ipairs(needs) do
    list.extend(cancel, self:call(need.name, need.position))
  end
  for _, need in ipairs(needs) do
    self:add("expect switch %s %s within %s", need.name, need.position, Script.PATIENCE)
  end
  return cancel
end

--- The directions of traffic that a route needs: on itself, on its overlap, and on the plain track beyond.
---@param facts Facts
---@param route PlannedRoute
---@return {traffic: table, direction: "forward"|"backward"}[]
function Script.traffic_for(facts, route)
  local ways, seen, needed = list.extend(list.extend({}, route.ways), route.overlap), {}, {}
  local port = route.ways[#route.ways].to.facing
  while port and facts.plain[port.piece] and not seen[port] do
    ways[#ways + 1], seen[port], port = port.ways[1], true, port.ways[1].to.facing
  end
  for _, way in ipairs(ways) do
    for _, set in ipairs(facts.traffic_at[way.from] or {}) do
      local direction = set.against == set.traffic.backward and "forward" or "backward"
      needed[#needed + 1] = not seen[set.traffic] and { traffic = set.traffic, direction = direction } or nil
      seen[set.traffic] = true
    end
  end
  return needed
end

--- Asks for a direction of traffic, whether or not it is free to turn.
---@param traffic table
---@param direction "forward"|"backward"
---@return boolean asked
function Script:turn(traffic, direction)
  local steps = instructions.of(self.plant, "traffic", traffic.name, direction)
  self.moved[traffic] = true
  self:add_all(steps and list.extend(steps.before, steps.ask) or {})
  return steps ~= nil
end

--- A stretch whose traffic a route needs turned, if nothing says how.
---@param route PlannedRoute
---@return table?
function Script:unturnable(route)
  for _, need in ipairs(Script.traffic_for(self.facts, route)) do
    if need.direction == "backward" and not instructions.of(self.plant, "traffic", need.traffic.name, need.direction)
      and not self.plant:get(need.traffic.backward) then
      return need.traffic
    end
  end
end

---@param route PlannedRoute
function Script:set_traffic(route)
  for _, need in ipairs(Script.traffic_for(self.facts, route)) do
    local traffic = need.traffic
    if (need.direction == "backward" or self.moved[traffic] or not self.is_fresh) and self:turn(traffic, need.direction) then
      self:add("expect %s within %s", circuit.text(traffic[need.direction]), Script.PATIENCE)
    end
  end
end

--- The switches that asking for a route does not call by itself.
---@param route PlannedRoute
---@return Need[]
function Script:left_to_line(route)
  return list.filter(route.needs, function(need)
    local switch = self.plant:find("switch", need.name)
    local is_called = route.steps.sets_switches and switch and switch.power
      and (need.role ~= "free" or need.position == "normal" and self.is_fresh and not self.moved[need.name])
    self.moved[need.name] = self.moved[need.name] or is_called and need.position == "reverse" or nil
    return not is_called
  end)
end

--- All that comes before asking for a route.
---@param route PlannedRoute
---@return string[] afterwards what takes the calls on its switches away
function Script:prepare(route)
  self:set_traffic(route)
  local afterwards = self:line(self:left_to_line(route))
  self:add_all(route.steps.before)
  return afterwards
end

--- Sets a route, and waits for its signal.
---@param route PlannedRoute
function Script:set(route)
  local afterwards = self:prepare(route)
  self:add_all(route.steps.ask)
  self:add("expect %s within %s", Script.shows(route.post, "proceed"), Script.PATIENCE)
  self:add_all(afterwards)
end

---@param route PlannedRoute
function Script:cancel(route)
  self:add_all(route.steps.cancel)
end

--- Cancels a route, and waits for its signal to go to stop.
---@param route PlannedRoute
function Script:withdraw(route)
  self:cancel(route)
  self:add("expect %s within %s", Script.shows(route.post, "stop"), Script.PATIENCE)
end

--- The lever that a line moves, if it moves one.
---@param line string
---@return string?
function Script.lever_in(line)
  return line:lower():match "^%s*lever%s+(%S+)"
end

--- Whether it is a train that asks for a route, by approaching.
---@param route PlannedRoute
---@return boolean
function Script.is_by_train(route)
  return (route.steps.ask[1] or ""):find "^occupy " ~= nil
end

--- Whether a route can be set up to the signal of another that is set.
---@param before PlannedRoute
---@param route PlannedRoute
---@return boolean
function Script.can_precede(before, route)
  local taken = list.set(list.extend(list.map(route.overlap, function(way)
    return way.from.piece.circuit
  end), route.circuits))
  local levers = list.set(list.map(route.steps.ask, Script.lever_in))
  return before.steps ~= nil and not list.filter(before.needs, function(need)
    return (route.need_of[need.name] or need).position ~= need.position
  end)[1] and not list.filter(before.circuits, function(track)
    return taken[track]
  end)[1] and not list.filter(before.steps.ask, function(line)
    return levers[Script.lever_in(line) or false]
  end)[1]
end

--- Expects something, unless a declared departure excuses it. One that applies only at times goes into the line.
---@param words? string the condition, if there are plainer words for it than its circuit
---@param tree CircuitNode
---@param excuse CircuitNode
---@param duration? string for which it must hold
function Script:expect(words, tree, excuse, duration)
  if excuse ~= circuit.contact(true) then
    self:add("expect %s%s", excuse == circuit.contact(false) and words or circuit.text(tree + excuse),
      duration and " for " .. duration or "")
  elseif duration then
    self:add("wait %s", duration)
  end
end

--- What excuses a route from a rule, at one of its switches.
---@param route PlannedRoute
---@param need Need
---@param rule string that covers the route's own switches
---@return CircuitNode
function Script:excuse_for(route, need, rule)
  local facts, names = self.facts, { need.name, need.way.from.piece.name }
  local excuse = facts:excused(rule, names) + facts:post_excused(rule, route.post)
  return need.role == "overlap"
    and excuse + facts:post_excused("overlap", route.post) + facts:post_excused("overlap", route.exit_post) or excuse
end

---@alias Held {route: PlannedRoute, need: Need}

--- The power switches that a route must lock.
---@param route PlannedRoute
---@param plant Plant
---@return Held[]
function Script.held(route, plant)
  return list.map(route.needs, function(need)
    local switch = plant:find("switch", need.name)
    return switch and switch.power and need.role ~= "free" and { route = route, need = need } or nil
  end)
end

---@param held Held[]
---@param duration? string for which the first is watched; the rules watch the rest
function Script:expect_held(held, duration)
  for index, one in ipairs(held) do
    local need, switch = one.need, self.plant:find("switch", one.need.name)
    self:expect(("switch %s %s locked"):format(need.name, need.position), switch[need.position] * switch.lock,
      self:excuse_for(one.route, need, "route-locking"), index == 1 and duration or nil)
  end
end

--- Calls switches the other way. An overlap may rightly swing away from one, so its facing points are called as they lie.
---@param held Held[]
function Script:call_away(held)
  for _, one in ipairs(held) do
    for _, need in ipairs(one.need.may_swing and one.route.needs or {}) do
      local switch = need.role == "free" and need.way.from.ways[2] and self.plant:find("switch", need.name)
      if switch and switch.power then
        self:call(need.name, need.position)
      end
    end
    self:call(one.need.name, OTHER[one.need.position])
  end
end

---@param kept? string a circuit that stays occupied
function Script:vacate_all(kept)
  for _, track in ipairs(list.keys(self.occupied)) do
    if track ~= kept then
      self:add("vacate %s", track)
    end
  end
end

--- Moves a short train into one of a route's circuits, or with one more into the circuit beyond.
---@param route PlannedRoute
---@param index integer
---@param at_once? boolean no time passes
function Script:enter(route, index, at_once)
  local beyond = route.ways[#route.ways].to.facing
  local track = route.circuits[index] or beyond and not route.exit_post and beyond.piece.circuit
  if track then
    self:add("occupy %s", track)
    if not at_once then
      self:add "wait 6s"
    end
    self:vacate_all(track)
  end
  if index == 1 and not Script.is_by_train(route) then
    self:cancel(route)
  end
end

--- Runs a train along a route, as far as one of its circuits.
---@param route PlannedRoute
---@param track string
function Script:run(route, track)
  for index, each in ipairs(route.circuits) do
    self:enter(route, index)
    if each == track then
      return
    end
  end
end

return Script
