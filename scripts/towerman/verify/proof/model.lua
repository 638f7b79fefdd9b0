-- The plant's own circuits as a machine that takes one round a step, in `together` order.
--
-- In a settled state the world may act: it changes one input or track, or lets any timing relays expire. How long
-- a timer runs is left out, except for pairs whose order is asked for.
local Aig = require "towerman.verify.proof.aig"
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"

--- One direction of one relay's timing.
---@class Timer
---@field name string such as "2TE pick"
---@field id integer
---@field delay integer
---@field timing integer literal
---@field expires integer literal

---@class Toggle
---@field id integer
---@field state integer literal: whether it is up, or vacant
---@field happens integer literal

---@class Model: View
---@field single_faults boolean
---@field remembered RememberedBit[]
---@field pending fun()[] what is left to drive once `settled` is known
---@field latched table<integer|string, integer> what `before` and `expired` have made
---@field coils table<integer, integer> of inputs and tracks
---@field deaths {id: integer, dead: integer, happens: integer}[]
---@field values table<integer, integer> literals by id
---@field members integer[] the ids that have latches
---@field relays {id: integer, value: integer, moves: integer}[] those that can move within a settling
---@field timers Timer[]
---@field timer_named table<string, Timer>
---@field toggles Toggle[]
---@field stable integer literal: no relay of the model is about to move
---@field settled integer literal: the rules are judged now, and the world may act
local Model = {}
Model.__index = Model

--- Which relays a proof leaves free: those of selection, if it is cut loose.
---@param plant Plant
---@param cut? boolean
---@return fun(id: integer): boolean
function Model.freedom(plant, cut)
  return function(id)
    return cut == true and plant.layers[id] == "selection" and kernel.definition(id) == "relay"
  end
end

--- Which relays a proof lets die, one at a time.
---@param plant Plant
---@param single_faults? boolean
---@return fun(id: integer): boolean
function Model.mortality(plant, single_faults)
  return function(id)
    return single_faults == true and plant.layers[id] == "vital"
  end
end

---@param id integer
---@return integer literal
function Model:value(id)
  if not self.values[id] then
    local name = kernel.name(id)
    -- A latch made now would never be driven, and a rule could be proved of a relay that stands still.
    assert(not self.settled, name .. " is not in the model")
    if self.is_free(id) then
      self.values[id] = self.aig:input("free:" .. name)
    else
      self.values[id], self.members[#self.members + 1] = self.aig:latch(name, kernel.get(id)), id
    end
  end
  return self.values[id]
end

function Model:now(tree)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    return self:value(kernel.find(operand)) ~ (op == "back" and 1 or 0)
  end
  local members = {}
  for index = 1, #operand do
    members[index] = self:now(operand[index])
  end
  return op == "series" and self.aig:all(members) or self.aig:any(members)
end

function Model:before(tree)
  return self:previous(self:now(tree), self.plant:get(tree))
end

--- What a literal was in the settled state before.
---@param literal integer
---@param initially boolean
---@return integer
function Model:previous(literal, initially)
  if literal > Aig.TRUE and not self.latched[literal] then
    local bit = self:memory(initially)
    self.latched[literal], bit.new = bit.old, literal
  end
  return self.latched[literal] or literal
end

function Model:sometime(tree)
  local aig, literal = self.aig, self:now(tree)
  if literal <= Aig.TRUE then
    return literal
  end
  local key = "sometime " .. literal
  if not self.latched[key] then
    local seen = aig:latch(nil)
    self.latched[key] = aig:either(seen, literal)
    list.add(self, "pending", function()
      aig:drive(seen, aig:either(literal, aig:both(seen, self.settled ~ 1)))
    end)
  end
  return self.latched[key]
end

function Model:occupied(track)
  local id = kernel.find(track)
  local vacant = self.aig:both(self:value(id), self:coil(id))
  return vacant ~ 1, self:previous(vacant, kernel.get(id) and kernel.coil(id)) ~ 1
end

---@param witness Witness
---@return string
local function timer_name(witness)
  return kernel.name(witness.id) .. (witness.picks and " pick" or " drop")
end

function Model:expired(witness)
  local name = timer_name(witness)
  if not self.latched[name] then
    local bit = self:memory()
    self:value(witness.id)
    self.latched[name] = bit.old
    list.add(self, "pending", function()
      bit.new = self.timer_named[name].expires
    end)
  end
  return self.latched[name]
end

function Model:timing(witness)
  local picked = self:value(witness.id) ~ (witness.picks and 0 or 1)
  return self.aig:both(picked ~ 1, self.aig:differ(self:coil(witness.id), self:value(witness.id)))
end

function Model.abbreviate(_, literal)
  return literal
end

function Model:memory(initially)
  local bit = { old = self.aig:latch(nil, initially) }
  list.add(self, "remembered", bit)
  return bit
end

--- The coil of an input or a track is whatever the world has last done to it. That of a dead relay has no current.
---@param id integer
---@return integer literal
function Model:coil(id)
  if not self.coils[id] then
    local aig, tree, _, pick, drop = self.aig, definitions.circuit_of(id), kernel.definition(id)
    if tree == nil then
      self.coils[id] = pick + drop > 0 and aig:latch("coil:" .. kernel.name(id), kernel.coil(id)) or self:value(id)
      list.add(self, "toggles", { id = id, state = self.coils[id] })
    elseif Model.mortality(self.plant, self.single_faults)(id) then
      local dead = aig:latch("dead:" .. kernel.name(id))
      self.coils[id] = aig:both(self:now(tree), dead ~ 1)
      list.add(self, "deaths", { id = id, dead = dead })
    else
      self.coils[id] = self:now(tree)
    end
  end
  return self.coils[id]
end

---@param id integer
function Model:add_member(id)
  local aig, value = self.aig, self.values[id]
  local _, pick, drop = kernel.definition(id)
  local coil = self:coil(id)
  local member = { id = id, value = value, coil = coil, moves = Aig.FALSE, timers = {} }
  for _, way in ipairs { { "pick", pick, aig:both(coil, value ~ 1) }, { "drop", drop, aig:both(coil ~ 1, value) } } do
    if way[2] == 0 then
      member.moves = aig:either(member.moves, way[3])
    else
      local timer = { name = kernel.name(id) .. " " .. way[1], delay = way[2], timing = way[3], id = id }
      self.timer_named[timer.name] = timer
      list.add(member, "timers", timer)
      list.add(self, "timers", timer)
    end
  end
  if coil ~= value then
    list.add(self, "relays", member)
  end
end

--- True in a settled state if the timer has begun since the settled state before.
---@param timer Timer
---@return integer literal
function Model:fresh(timer)
  if not timer.fresh then
    local aig = self.aig
    timer.fresh = aig:latch(nil, true)
    timer.drive_fresh = function()
      aig:drive(timer.fresh, aig:any { timer.timing ~ 1, timer.expires, aig:both(timer.fresh, self.settled ~ 1) })
    end
  end
  return timer.fresh
end

--- A timer cannot run out before a shorter one that began no later.
---@param shorter Timer
---@param longer Timer
function Model:keep_order(shorter, longer)
  local aig = self.aig
  local was_ahead = self:memory()
  local kept = aig:either(self:fresh(longer), aig:both(was_ahead.old, self:fresh(shorter) ~ 1))
  local ahead = aig:all { shorter.timing, longer.timing, kept }
  was_ahead.new = ahead
  local with_it = shorter.delay == longer.delay and shorter.chosen or Aig.FALSE
  longer.expires = aig:both(longer.expires, aig:either(ahead ~ 1, with_it))
end

---@param orders string[][] pairs of timers' names, the shorter first
function Model:let_world_act(orders)
  local aig, none_yet, named, changes, killed = self.aig, self.settled, self.timer_named, {}, {}
  local sound = aig:all(list.map(self.deaths, function(death)
    return death.dead ~ 1
  end))
  for _, death in ipairs(self.deaths) do
    death.happens = aig:all { none_yet, sound, aig:input("kill:" .. kernel.name(death.id)) }
    none_yet, killed[death.id] = aig:both(none_yet, death.happens ~ 1), death.happens
    aig:drive(death.dead, aig:either(death.dead, death.happens))
  end
  for _, toggle in ipairs(self.toggles) do
    local chosen = aig:input("change:" .. kernel.name(toggle.id))
    toggle.happens, none_yet = aig:both(none_yet, chosen), aig:both(none_yet, chosen ~ 1)
    aig:drive(toggle.state, aig:differ(toggle.state, toggle.happens))
    changes[toggle.id] = toggle.happens
  end
  for _, timer in ipairs(self.timers) do
    timer.chosen = aig:input("expire:" .. timer.name:gsub(" ", ":"))
    timer.expires = aig:all { none_yet, timer.timing, timer.chosen }
  end
  for _, pair in ipairs(orders) do
    if named[pair[1]] and named[pair[2]] then
      self:keep_order(named[pair[1]], named[pair[2]])
    end
  end
  for _, timer in ipairs(self.timers) do
    if timer.drive_fresh then
      timer.drive_fresh()
    end
  end
  for _, relay in ipairs(self.relays) do
    local moves = relay.moves
    for _, timer in ipairs(relay.timers) do
      moves = aig:either(moves, timer.expires)
    end
    local value = relay.timers[1] and aig:choose(moves, relay.coil, relay.value) or relay.coil
    -- A slow input or track moves its quick way in the step that changes it, so that the rules see it coming.
    local _, pick, drop = kernel.definition(relay.id)
    local changed = changes[relay.id] or Aig.FALSE
    value = pick == 0 and aig:either(value, aig:both(changed, relay.coil ~ 1)) or value
    value = drop == 0 and aig:both(value, aig:both(changed, relay.coil) ~ 1) or value
    aig:drive(relay.value, aig:both(value, (killed[relay.id] or Aig.FALSE) ~ 1))
  end
end

--- Takes in every relay that has been read so far, and all that those depend on. The rest cannot affect the rules, except
--- by never settling.
---@param orders? string[][]
function Model:finish(orders)
  local aig = self.aig
  for _, id in ipairs(self.members) do
    self:add_member(id)
  end
  local stable = aig:all(list.map(self.relays, function(relay)
    return relay.moves ~ 1
  end))
  -- Selection may still be at work when the rest is stable, so then the model chooses when to count as settled.
  self.stable, self.settled = stable, self.cut and aig:both(stable, aig:input "free:settled") or stable
  self:let_world_act(orders or {})
  for _, drive in ipairs(self.pending) do
    drive()
  end
  for _, bit in ipairs(self.remembered) do
    aig:drive(bit.old, aig:choose(self.settled, bit.new, bit.old))
  end
end

--- Starts from the state that the plant is in.
---@param plant Plant
---@param how {cut: boolean?, edge: string[]?, single_faults: boolean?} an edge is what to cut loose, in place of selection
---@return Model
function Model.new(plant, how)
  local model = setmetatable({ plant = plant, aig = Aig.new(), cut = how.cut, single_faults = how.single_faults }, Model)
  local edge = how.edge and list.set(how.edge)
  model.is_free = edge and function(id)
    return edge[kernel.name(id)] == true
  end or Model.freedom(plant, how.cut)
  model.values, model.members, model.coils = {}, {}, {}
  model.relays, model.timers, model.timer_named, model.toggles, model.deaths = {}, {}, {}, {}, {}
  model.remembered, model.pending, model.latched = {}, {}, {}
  return model
end

return Model
