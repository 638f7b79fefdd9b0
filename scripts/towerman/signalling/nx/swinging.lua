-- Works the switches in an overlap beyond facing points, for a route that is selected. These calls give way to any
-- route's and to any test key.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local fingers = require "towerman.signalling.nx.fingers"
local overlaps = require "towerman.signalling.vital.overlaps"

local R = circuit.contact

local swinging = {}

local LETTERS = { normal = { "N", "R" }, reverse = { "R", "N" } }

---@param nx NX
---@param demand Demand
---@param when CircuitNode
local function call(nx, demand, when)
  local own, other = table.unpack(LETTERS[demand.position])
  if Routing.is_powered(nx.vital.layout:find("lever", demand.lever).pieces[1]) then
    nx.plant:feed(demand.lever .. own .. "LP", when * ~R(demand.lever .. other .. "SR") * ~R(demand.lever .. other .. "KB"))
  end
end

--- Trailing switches are lined on the leg that the points lie for or are wanted for. The points go over by themselves
--- only when the overlap cannot be had where they lie.
---@param nx NX
---@param overlap Overlap
local function wire(nx, overlap)
  local vital, selected, is_open = nx.vital, nx.selected_leaving(overlap.exit.port), fingers.overlap_open(nx, overlap)
  local leads = overlaps.leading(vital, overlap, "OL", function(choice)
    local own, lies = choice.lever .. LETTERS[choice.position][1], vital:corresponds(choice.lever, choice.position)
    return Routing.is_powered(vital.layout:find("lever", choice.lever).pieces[1]) and lies + (own .. "SR") + (own .. "KB") or lies
  end)
  for _, port in ipairs(overlap.ports) do
    for index, leg in ipairs(overlap.legs[port]) do
      local other = overlap.legs[port][3 - index]
      if leg.demands[1] then
        call(nx, leg.demands[1], selected * leads(port))
      elseif other and other.next then
        -- The detection, since the call itself ends the correspondence.
        local lies_other = other.choice.lever .. LETTERS[other.choice.position][1] .. "WP"
        call(nx, leg.choice, selected * leads(port) * lies_other * ~is_open(other.next) * is_open(leg.next))
      end
    end
  end
end

---@param nx NX
function swinging.wire(nx)
  for _, exit in ipairs(nx.routing.exits) do
    if nx.vital.overlaps[exit] and nx.vital.overlaps[exit].fork then
      wire(nx, nx.vital.overlaps[exit])
    end
  end
end

return swinging
