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
---@field delay integer
---@field timing integer literal
---@field expires integer literal

---@class Toggle
---@field id integer
---@field state integer literal: whether it is up, or vacant
---@field happens integer literal

---@class Model
---@field plant Plant
---@field aig Aig
---@field cut boolean selection is free in every round
---@field values table<integer, integer> literals by id
---@field members integer[] the ids that have latches
---@field relays {id: integer, value: integer, moves: integer}[] those that can move within a settling
---@field timers Timer[]
---@field toggles Toggle[]
---@field settled integer literal: the rules are judged now, and the world may act
local Model = {}
Model.__index = Model

---@param id integer
---@return integer literal
function Model:value(id)
  if not self.values[id] then
    local name = kernel.name(id)
    -- A latch made now would never be driven, and a rule could be proved of a relay that stands still.
    assert(not self.settled, name .. " is not in the model")
    if self.cut and self.plant.layers[id] == "selection" and kernel.definition(id) == "relay" then
      self.values[id] = self.aig:input("free:" .. name)
    else
      self.values[id], self.members[#self.members + 1] = self.aig:latch(name, kernel.get(id)), id
    end
  end
  return self.values[id]
end

---@param tree Circuit
---@return integer literal
function Model:literal(tree)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    return self:value(kernel.find(operand)) ~ (op == "back" and 1 or 0)
  end
  local members = {}
  for index = 1, #operand do
    members[index] = self:literal(operand[index])
  end
  return op == "series" and self.aig:all(members) or self.aig:any(members)
end

--- The coil of an input or a track is whatever the world has last done to it.
---@param id integer
---@param timed boolean
---@return integer literal
function Model:coil(id, timed)
  local tree = definitions.circuit_of(id)
  if tree ~= nil then
    return self:literal(tree)
  end
  local state = timed and self.aig:latch("coil:" .. kernel.name(id), kernel.coil(id)) or self.values[id]
  list.add(self, "toggles", { id = id, state = state })
  return state
end

---@param id integer
function Model:add_member(id)
  local aig, value = self.aig, self.values[id]
  local _, pick, drop = kernel.definition(id)
  local coil = self:coil(id, pick + drop > 0)
  local member = { id = id, value = value, coil = coil, moves = Aig.FALSE, timers = {} }
  for _, way in ipairs { { "pick", pick, aig:both(coil, value ~ 1) }, { "drop", drop, aig:both(coil ~ 1, value) } } do
    if way[2] == 0 then
      member.moves = aig:either(member.moves, way[3])
    else
      local timer = { name = kernel.name(id) .. " " .. way[1], delay = way[2], timing = way[3] }
      list.add(member, "timers", timer)
      list.add(self, "timers", timer)
    end
  end
  if coil ~= value then
    list.add(self, "relays", member)
  end
end

--- What a relay or track will be after this step.
---@param name string
---@return integer literal
function Model:next_value(name)
  local value = self:value(kernel.find(name))
  return self.aig.latches[value >> 1].next ~ value & 1
end

--- A field relay that is slow and holds itself stands for something like a pair of points.
---@param plant Plant
---@param id integer
---@return boolean
function Model.is_moving_part(plant, id)
  local _, pick, drop = kernel.definition(id)
  return plant.layers[id] == "field" and pick + drop > 0 and list.set(kernel.contacts(id))[id] == true
end

--- A latch that takes a value in settled states only.
---@param initially? boolean
---@return integer literal
---@return fun(next_state: integer)
function Model:memory(initially)
  local latch = self.aig:latch(nil, initially)
  return latch, function(next_state)
    self.aig:drive(latch, self.aig:choose(self.settled, next_state, latch))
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
  local was_ahead, remember = self:memory()
  local kept = aig:either(self:fresh(longer), aig:both(was_ahead, self:fresh(shorter) ~ 1))
  local ahead = aig:all { shorter.timing, longer.timing, kept }
  remember(ahead)
  local with_it = shorter.delay == longer.delay and shorter.chosen or Aig.FALSE
  longer.expires = aig:both(longer.expires, aig:either(ahead ~ 1, with_it))
end

---@param orders string[][] pairs of timers' names, the shorter first
function Model:let_world_act(orders)
  local aig, none_yet, named, changes = self.aig, self.settled, {}, {}
  for _, toggle in ipairs(self.toggles) do
    local chosen = aig:input("change:" .. kernel.name(toggle.id))
    toggle.happens, none_yet = aig:both(none_yet, chosen), aig:both(none_yet, chosen ~ 1)
    aig:drive(toggle.state, aig:differ(toggle.state, toggle.happens))
    changes[toggle.id] = toggle.happens
  end
  for _, timer in ipairs(self.timers) do
    timer.chosen, named[timer.name] = aig:input("expire:" .. timer.name:gsub(" ", ":")), timer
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
    aig:drive(relay.value, value)
  end
end

--- Starts from the state that the plant is in.
---@param plant Plant
---@param how {cut: boolean?, orders: string[][]?}
---@param read Circuit[] all that the rules will look at
---@return Model
function Model.new(plant, how, read)
  local model = setmetatable({ plant = plant, aig = Aig.new(), cut = how.cut, values = {}, members = {} }, Model)
  model.relays, model.timers, model.toggles = {}, {}, {}
  -- Only what the rules depend on is modelled. The rest cannot affect them, except by never settling.
  for _, tree in ipairs(read) do
    model:literal(tree)
  end
  for _, id in ipairs(model.members) do
    model:add_member(id)
  end
  local stable = model.aig:all(list.map(model.relays, function(relay)
    return relay.moves ~ 1
  end))
  -- Selection may still be at work when the rest is stable, so then the model chooses when to count as settled.
  model.settled = how.cut and model.aig:both(stable, model.aig:input "free:settled") or stable
  model:let_world_act(how.orders or {})
  return model
end

return Model
