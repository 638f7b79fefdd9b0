-- Chooses the moments at which a relay's death could raise an aspect. Chance alone would seldom kill the right relay
-- while the right signal shows the right aspect.
local circuit = require "towerman.plant.circuit"
local devices = require "towerman.plant.devices"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"

local DEPTH, TRIES_AN_ASPECT = 4, 3

--- The relays whose dropping tends to close one of a signal's aspect circuits, through a few others at most.
---@param signal Signal
---@return integer[] ids
local function raisers(signal)
  local contacts, depth_of, found = {}, {}, {}
  local function reach(contact, depth)
    if not depth_of[contact] then
      contacts[#contacts + 1], depth_of[contact] = contact, depth
      found[#found + 1] = contact < 0 and -contact or nil
    end
  end
  for _, aspect in ipairs(signal.aspects) do
    circuit.each_contact(aspect.when, function(name, front)
      reach(kernel.find(name) * (front and 1 or -1), 1)
    end)
  end
  for _, contact in ipairs(contacts) do
    for _, feeder in ipairs(depth_of[contact] < DEPTH and kernel.contacts(math.abs(contact)) or {}) do
      reach(contact < 0 and -feeder or feeder, depth_of[contact] + 1)
    end
  end
  return found
end

---@param plant Plant
---@param relays string[] that may be killed
---@return (fun(): string?)? suspect gives a relay that is worth killing now; none if no relay ever is
return function(plant, relays)
  local may_die, pairings = list.set(list.map(relays, kernel.find)), {}
  for _, signal in ipairs(plant:list "signal") do
    for _, id in ipairs(raisers(signal)) do
      pairings[#pairings + 1] = may_die[id] and { id = id, signal = signal, tries = {} } or nil
    end
  end
  return pairings[1] and function()
    for _, pairing in ipairs(pairings) do
      local aspect = kernel.get(pairing.id) and devices.proceed_aspect(plant, pairing.signal)
      local tries = aspect and pairing.tries[aspect] or 0
      if aspect and aspect ~= pairing.signal.aspects[1] and tries < TRIES_AN_ASPECT then
        pairing.tries[aspect] = tries + 1
        return kernel.name(pairing.id)
      end
    end
  end
end
