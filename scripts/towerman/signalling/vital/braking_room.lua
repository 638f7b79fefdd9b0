-- Where blocks are short, one warning is not enough: a driver who first sees it at a signal could not stop at the next.
-- So the signal before shows its best aspect only while there is no stop within braking distance beyond that one.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local network = require "towerman.signalling.vital.network"

local braking_room = {}

--- How much further a train needs to stop, at each port that it enters before it can.
---@param line Line
---@param signal LayoutSignal
---@param speed number? the most that the signal's aspect allows
---@return table<Port, number> needed
---@return boolean meets_stop some signal or buffer stop is there
local function braking_path(line, signal, speed)
  local ports, needed, meets_stop = { signal.port }, { [signal.port] = 0 }, false
  for _, back in ipairs(signal.port.facing.ways) do
    needed[signal.port] = math.max(needed[signal.port], (line:stopping(back.back, speed)))
  end
  for _, port in ipairs(ports) do
    for _, way in ipairs(port.piece.circuit and port.ways or {}) do
      local rest, beyond = math.min(needed[port], (line:stopping(way, speed))) - port.piece.length, way.to.facing
      if rest > 0 and beyond ~= signal.port then
        meets_stop = meets_stop or (beyond and beyond.signal or not beyond and port.piece.attributes.buffer) and true or false
        if beyond and rest > (needed[beyond] or 0) then
          needed[beyond], ports[#ports + 1] = rest, beyond
        end
      end
    end
  end
  return needed, meets_stop
end

--- Whether track runs from one port to another without leaving some ports.
---@param within table<Port, any>
---@param from Port
---@param to Port
---@return boolean
function braking_room.leads_back(within, from, to)
  local ports, seen = { from }, { [from] = true }
  for _, port in ipairs(ports) do
    for _, way in ipairs(port.ways) do
      local beyond = way.to.facing
      if within[beyond or false] and not seen[beyond] then
        seen[beyond], ports[#ports + 1] = true, beyond
      end
    end
  end
  return seen[to] == true
end

--- Closed while a train that passes a signal under one of its aspects has room to brake.
---@param vital Vital
---@param signal LayoutSignal
---@param rule AspectRule
---@param shows_proceed fun(vital: Vital, signal: LayoutSignal): CircuitNode
---@return Circuit
function braking_room.of(vital, signal, rule, shows_proceed)
  local speed = rule.speed or rule.restricting and vital.line.trains.restricted_speed or nil
  local label = speed and ("%s.%d"):format(signal.name, math.floor(speed * 100)) or signal.name
  local key = label .. " BR"
  if vital.networks[key] == nil then
    local needed, meets_stop = braking_path(vital.line, signal, speed)
    -- Only round a loop must the network stop where the distance stops falling. Elsewhere two paths have joined.
    local function leads_on(port, beyond)
      return needed[beyond] < needed[port] or not braking_room.leads_back(needed, beyond, port)
    end
    vital.networks[key] = meets_stop and network.new {
      name = function(port)
        return ("%s.%s.BR"):format(label, vital.routing:label(port))
      end,
      shared = function(port)
        return port == signal.port or #port.facing.ways > 1
      end,
      define = function(name, coil)
        vital.plant:relay(name, coil)
      end,
      step = function(port, at)
        return circuit.any(list.map(port.ways, function(way)
          local beyond, piece = way.to.facing, port.piece
          local is_moving = math.min(needed[port], (vital.line:stopping(way, speed))) > piece.length
          local is_near = beyond and beyond ~= signal.port and needed[beyond]
          return circuit.all(vital:lined(way), beyond ~= nil or not (is_moving and piece.attributes.buffer),
            not (is_near and beyond.signal) or shows_proceed(vital, beyond.signal),
            not (is_near and Routing.beyond(way) and leads_on(port, beyond)) or at(beyond))
        end))
      end,
    }
  end
  vital.braking_rooms[signal][rule] = not vital.networks[key] or vital.networks[key](signal.port)
  return vital.braking_rooms[signal][rule]
end

return braking_room
