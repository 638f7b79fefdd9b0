-- Direction sticks. A track circuit cannot tell which way a train is going, so a stick is set ahead of each train
-- that has passed a clear signal, and is held while the train is there. Any other shunt counts as coming.
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local paths = require "towerman.signalling.automatic.paths"
local protection = require "towerman.signalling.vital.protection"

local all, any, R = circuit.all, circuit.any, circuit.contact

---@class Direction
---@field vital Vital
---@field homes table<Port, Home>
---@field passages table<Section, Passage[]> those that a train from one of the signals can take
---@field into table<Port, Passage[]> the same, by the port that they lead to
---@field sticks table<Port, CircuitNode>
local Direction = {}
Direction.__index = Direction

---@param vital Vital
---@param homes Home[]
---@return Direction
function Direction.new(vital, homes)
  local direction = setmetatable({ vital = vital, homes = {}, passages = {}, into = {}, sticks = {} }, Direction)
  local ports = list.map(homes, function(home)
    direction.homes[home.signal.port] = home
    return home.signal.port
  end)
  local seen = list.set(ports)
  for _, port in ipairs(ports) do
    for _, passage in ipairs(paths.across(vital.routing, port)) do
      local onward = passage.to.facing
      list.add(direction.passages, passage.section, passage)
      if onward and onward.piece.circuit then
        list.add(direction.into, onward, passage)
        ports[#ports + 1], seen[onward] = not seen[onward] and onward or nil, true
      end
    end
  end
  return direction
end

--- Closed while the switches are proved to lie for a run of passages.
---@param passages Passage[]
---@return CircuitNode
function Direction:lined(passages)
  return all(list.map(paths.demands(passages), function(demand)
    return self.vital:corresponds(demand.lever, demand.position)
  end))
end

--- Closed while some switch is proved to lie against it. One that is not detected may lead anywhere.
---@param passages Passage[]
---@return CircuitNode
function Direction:diverted(passages)
  return any(list.map(paths.demands(passages), function(demand)
    return self.vital:corresponds(demand.lever, protection.OTHER[demand.position])
  end))
end

--- The stick for trains that enter at a port. It can change only while the circuit is vacant, so that a shunt which
--- was there first is never taken for the train that comes after it.
---@param port Port
---@return CircuitNode
function Direction:stick(port)
  if not self.sticks[port] then
    local vital, home = self.vital, self.homes[port]
    local DS, TP = R(vital.routing:label(port) .. ".DS"), vital:vacant(port.piece.circuit)
    self.sticks[port] = DS
    local expected = home and R(home.name .. "HR") or any(list.map(self.into[port], function(passage)
      return self:stick(passage.from) * ~vital:vacant(passage.section.circuit) * self:lined { passage }
    end))
    vital.plant:relay(DS[1], TP * expected + ~TP * DS, { layer = "vital" })
    vital.plant:gloss(DS[1], { down = ("no train is known to enter %s from %s"):format(port.piece.circuit, port.joint.name) })
  end
  return self.sticks[port]
end

--- Closed while what is in a passage's circuit is known to be going the other way.
---@param passage Passage
---@return CircuitNode
function Direction:receding(passage)
  local entries = list.map(self.passages[passage.section] or {}, function(other)
    return (other.from == passage.to or other.to == passage.from) and other.from or nil
  end)
  return any(list.map(list.unique(entries), function(port)
    return self:stick(port)
  end))
end

--- Closed while no train in the first of a run of passages can be on its way along the rest.
---@param passages Passage[]
---@return CircuitNode
function Direction:nothing_coming(passages)
  return self.vital:vacant(passages[1].section.circuit) + self:receding(passages[1]) + self:diverted(passages)
end

return Direction
