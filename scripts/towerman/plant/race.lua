-- The error for a plant that will not settle.
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local places = require "towerman.plant.places"
local problem = require "towerman.support.problem"

local MOST_NAMED = 12

--- Relays that only follow the loop move too. Peels them off, from the far end.
---@param moving integer[]
---@return integer[] ids
local function in_loop(moving)
  local readers, followers = {}, {}
  for _, id in ipairs(moving) do
    readers[id] = 0
  end
  local function count_contacts(id, step)
    for _, contact in ipairs(kernel.contacts(id)) do
      local read = math.abs(contact)
      if readers[read] then
        readers[read] = readers[read] + step
        followers[#followers + 1] = readers[read] == 0 and read or nil
      end
    end
  end
  for _, id in ipairs(moving) do
    count_contacts(id, 1)
  end
  followers = list.filter(moving, function(id)
    return readers[id] == 0
  end)
  for _, id in ipairs(followers) do
    count_contacts(id, -1)
  end
  return list.filter(moving, function(id)
    return readers[id] > 0
  end)
end

---@param plant Plant
---@return Problem
return function(plant)
  local moving = {}
  for id in definitions.each_id() do
    moving[#moving + 1] = kernel.racing(id) and id or nil
  end
  local loop = in_loop(moving)
  if not loop[1] then
    return problem.new(problem.RACE, nil, "race: the plant has not settled after %d moves (see --move-limit)",
      native.move_limit)
  end
  local named = table.move(loop, 1, MOST_NAMED, 1, {})
  local names = list.map(named, kernel.name)
  names[#names + 1] = #loop > #named and #loop - #named .. " more" or nil
  local race = problem.new(problem.RACE, nil, "race: %s will not settle", list.phrase(names, "and"))
  race.notes = list.map(named, function(id)
    return ("%s = %s  (%s)"):format(kernel.name(id), circuit.text(definitions.circuit_of(id)):sub(1, 200),
      problem.where(places.place_of(plant, id)))
  end)
  race.fallback_place = places.place_of(plant, list.filter(loop, function(id)
    return places.is_users(plant, id)
  end)[1] or loop[1])
  return race
end
