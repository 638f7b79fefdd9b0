-- Guesses at why a plant is safe, for the model checker to try by induction. A wrong guess is simply dropped, so
-- these can make a proof quick but never make it unsound.
--
-- The guesses: while a train holds a way, certain relays near it stay as they are; and certain neighbouring relays
-- in the field are never up together.
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"

local lemmas = {}

local MOST_NEAR = 48

--- The first few ids reached from some seeds.
---@param seeds integer[]
---@param depth integer
---@param neighbours fun(id: integer): integer[]
---@return integer[]
local function near(seeds, depth, neighbours)
  local found, distance = table.move(seeds, 1, #seeds, 1, {}), {}
  for _, id in ipairs(seeds) do
    distance[id] = 0
  end
  for _, id in ipairs(found) do
    for _, other in ipairs(distance[id] < depth and neighbours(id) or {}) do
      if not distance[other] and #found < MOST_NEAR then
        distance[other], found[#found + 1] = distance[id] + 1, other
      end
    end
  end
  return found
end

--- As locking relays are, though an automatic signal may hold one down from the start.
---@param id integer
---@return boolean
local function is_normally_up(id)
  return kernel.get(id) or select(4, kernel.definition(id))
end

---@param model Model
---@return fun(id: integer): integer[] feeders the modelled ids in its circuit
---@return fun(id: integer): integer[] locks its readers that are normally up
local function neighbourhoods(model)
  local is_member, feeders, locks = list.set(model.members), {}, {}
  for _, id in ipairs(model.members) do
    feeders[id] = list.filter(list.unique(list.map(kernel.contacts(id), math.abs)), function(other)
      return is_member[other]
    end)
    for _, other in ipairs(is_normally_up(id) and feeders[id] or {}) do
      list.add(locks, other, id)
    end
  end
  return function(id)
    return feeders[id] or {}
  end, function(id)
    return locks[id] or {}
  end
end

---@param id integer
---@return boolean
local function is_slow(id)
  return select(2, kernel.definition(id)) > 0
end

---@param id integer
---@return boolean
local function is_stick(id)
  return list.set(kernel.contacts(id))[id] == true
end

--- The relays that may lock for a track: those that read it or its repeaters, and the repeaters of those.
---@param track integer
---@param locks fun(id: integer): integer[]
---@return integer[]
local function locking_of(track, locks)
  local direct = near({ track }, 2, locks)
  return near(direct, 4, function(id)
    return list.filter(locks(id), function(reader)
      return not is_stick(reader) and locks(reader)[1]
    end)
  end)
end

--- The relays that move a hold's points or turn its traffic, leaving out the tracks and timers that those read.
---@param hold Hold
---@param feeders fun(id: integer): integer[]
---@return integer[]
local function working_of(hold, feeders)
  return near(list.map(hold.points, kernel.find), 2, function(id)
    return list.filter(feeders(id), function(other)
      return kernel.definition(other) == "relay" and not (is_slow(other) and is_normally_up(other) and not is_stick(other))
    end)
  end)
end

--- Literals that are false in every state, if the guesses are right. Each wrong one costs time, so they are few.
---@param model Model
---@param holds Hold[]
---@return integer[]
function lemmas.guess(model, holds)
  local aig, guesses = model.aig, {}
  local feeders, locks = neighbourhoods(model)
  local function never(literal, ids, inverted)
    for _, id in ipairs(ids) do
      guesses[#guesses + 1] = aig:both(literal, model:value(id) ~ (inverted and 1 or 0))
    end
  end
  for _, hold in ipairs(holds) do
    local track, working = hold.track and kernel.find(hold.track), working_of(hold, feeders)
    never(hold.literal, working)
    never(hold.literal, list.filter(working, is_stick), true)
    never(hold.literal, track and (hold.arriving and locking_of(track, locks) or { track }) or {})
    guesses[#guesses + 1] = hold.arriving and aig:both(hold.literal, hold.arriving ~ 1)
    -- For a moment after a train arrives, its track repeater is still up, and something else must hold.
    -- The vital layer's sticks read the track itself, so they need no such guess.
    for _, repeater in ipairs(track and hold.arriving and not model.plant.vital and list.filter(locks(track), is_slow) or {}) do
      local early = aig:both(hold.literal, model:value(repeater))
      guesses[#guesses + 1] = aig:both(early, hold.arriving ~ 1)
      never(early, hold.at_signal and list.filter(near(list.filter(locks(repeater), is_stick), 1, function(id)
        return list.filter(feeders(id), is_normally_up)
      end), is_stick) or {})
    end
  end
  for _, id in ipairs(model.members) do
    if model.is_moving_part(model.plant, id) then
      never(model:value(id), table.move(near({ id }, 2, feeders), 2, MOST_NEAR, 1, {}))
    end
  end
  return list.filter(list.unique(guesses), function(literal)
    return literal > aig.TRUE
  end)
end

return lemmas
