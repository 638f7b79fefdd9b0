-- Where blocks are short, one warning is not enough: a driver who first sees it at a signal could not stop at the next.
-- So the signal before shows its best aspect only while there is no stop within braking distance beyond that one.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local network = require "towerman.signalling.vital.network"

local MOST_LAPS = 4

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

--- A network cannot run round a loop, so it goes on in a copy of itself each time that it comes round.
---@param vital Vital
---@param signal LayoutSignal
---@param speed number?
---@param label string
---@param shows_proceed fun(vital: Vital, signal: LayoutSignal): CircuitNode
---@return Circuit
local function lay_network(vital, signal, speed, label, shows_proceed)
  local needed, meets_stop = braking_path(vital.line, signal, speed)
  local laps
  local function onward(port, beyond, lap, at)
    if needed[beyond] < needed[port] or not Routing.reached(beyond, needed)[port] then
      return at(beyond)
    end
    return lap == MOST_LAPS or laps[lap + 1](beyond)
  end
  laps = list.on_demand(function(lap)
    return network.new {
      name = function(port)
        return ("%s.%s.BR%s"):format(label, vital.routing:label(port), lap > 1 and lap or "")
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
            not (is_near and Routing.beyond(way)) or onward(port, beyond, lap, at))
        end))
      end,
    }
  end)
  return not meets_stop or laps[1](signal.port)
end

--- Closed while a train that passes a signal under one of its aspects has room to brake.
---@param vital Vital
---@param signal LayoutSignal
---@param rule AspectRule
---@param shows_proceed fun(vital: Vital, signal: LayoutSignal): CircuitNode
---@return Circuit
return function(vital, signal, rule, shows_proceed)
  local speed = rule.speed or rule.restricting and vital.line.trains.restricted_speed or nil
  local label = speed and ("%s.%d"):format(signal.name, math.floor(speed * 100)) or signal.name
  local rooms = vital.braking_rooms[signal]
  rooms[label] = rooms[label] or lay_network(vital, signal, speed, label, shows_proceed)
  rooms[rule] = rooms[label]
  return rooms[rule]
end
