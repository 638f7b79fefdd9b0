-- How everything on a panel stands now. Each list is in the order of board.describe's.
local alarms = require "towerman.trains.alarms"
local board = require "towerman.panel.board"
local devices = require "towerman.plant.devices"
local inventory = require "towerman.plant.inventory"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local motion = require "towerman.trains.motion"
local units = require "towerman.support.units"

local state = {}

local HELD_DOWN = 2 -- in the flags of kernel.save

---@type Control[], table<Piece, integer>
local controls, piece_numbers

--- The numbers of a way's piece and path in the diagram, from 0, and whether the way runs against the path.
---@param way Way
---@return integer, integer, boolean
local function in_diagram(way)
  for index, other in ipairs(way.from.piece.ways) do
    if other == way then
      return piece_numbers[way.from.piece] - 1, (index - 1) // 2, index % 2 == 0
    end
  end
end

---@param plant Plant
---@param piece Piece
---@return string
local function lie_of(plant, piece)
  local points = piece.lever and plant:find("points", piece.name)
  return (not points or plant:get(points.normal)) and "normal" or plant:get(points.reverse) and "reverse" or "moving"
end

--- The paths that clear signals lead over, and those that an NX machine has selected or still holds.
---@param plant Plant
---@param pieces table[]
local function mark_routes(plant, pieces)
  local function mark(way)
    local piece, path = in_diagram(way)
    pieces[piece + 1].routed = pieces[piece + 1].routed | 1 << path
  end
  local vital = plant.vital
  for _, port in ipairs(vital and vital.routing.ports or {}) do
    for _, way in ipairs(port.ways) do
      if not plant:get(vital.way_free(way)) then
        mark(way)
      end
    end
  end
  for _, placed in ipairs(vital and {} or plant.track_layout.signals) do
    local signal, seen = plant:find("signal", placed.name), {}
    local port = signal and devices.proceed_aspect(plant, signal) and placed.port
    while port and not seen[port] do
      local way = port.ways[2] and lie_of(plant, port.piece) == "reverse" and port.ways[2] or port.ways[1]
      mark(way)
      seen[port], port = true, way.to.facing and not way.to.facing.signal and way.to.facing
    end
  end
end

---@param plant Plant
---@return table[]
local function piece_states(plant)
  local pieces = list.map(plant.track_layout.pieces, function(piece)
    local switch, own = piece.lever and plant:find("switch", piece.name), { routed = 0 }
    if switch then
      local calls = switch.calls
      own.lie, own.locked, own.detected = lie_of(plant, piece), plant:get(switch.locked), plant:position(switch.name)
      own.called = calls and (plant:get(calls.reverse) and "reverse" or plant:get(calls.normal) and "normal") or own.lie
    end
    return own
  end)
  mark_routes(plant, pieces)
  return pieces
end

---@param trains Trains
---@param train Train
---@return table
local function train_state(trains, train)
  local head, speed = motion.position(train)
  local spans = list.map(train.path, function(step)
    local way = step.way and trains.ways[step.way]
    if way then
      local length, piece, path, against = way.from.piece.length, in_diagram(way)
      local tail_at = math.max(0, (head - train.length - step.start) / length)
      local head_at = math.min(1, (head - step.start) / length)
      return { piece = piece, path = path, from = against and 1 - tail_at or tail_at, to = against and 1 - head_at or head_at }
    end
  end)
  return {
    name = train.name,
    mph = math.floor(speed / units.MPH + 0.5),
    cab = train.cab,
    spans = spans,
    note = train.wrecked and "wrecked" or train.waiting and "waiting at " .. train.waiting or train.tripped and "tripped"
      or train.held and "held" or train.at_signal and "at signal " .. train.at_signal or nil,
  }
end

---@param plant Plant
---@param signal Signal
---@return table
local function signal_state(plant, signal)
  local marker = plant:find("marker", signal.name)
  return {
    aspect = plant:aspect(signal.name),
    dim = signal.dim and plant:get(signal.dim) or nil,
    unlit = signal.lit and not plant:get(signal.lit) or nil,
    marker = marker and (plant:get(marker.left) and "left" or plant:get(marker.right) and "right" or "dark"),
  }
end

---@param plant Plant
---@param control Control
---@return table
local function control_state(plant, control)
  local light = not kernel.halted() and control.light
  local burns = light and (plant:get(light.steady) and "steady" or plant:get(light.flashing or false) and "flashing")
  return { position = control.position and control.position(), light = burns or "dark" }
end

---@param plant Plant
---@return table
function state.read(plant)
  if not controls then
    controls, piece_numbers = board.controls(plant), {}
    for number, piece in ipairs(plant.track_layout.pieces) do
      piece_numbers[piece] = number
    end
  end
  local function each(things, read)
    return list.map(things, function(thing)
      return read(plant, thing)
    end)
  end
  return {
    time = kernel.now(),
    halted = kernel.halted(),
    signals = each(plant:list "signal", signal_state),
    pieces = piece_states(plant),
    controls = each(controls, control_state),
    lamps = list.map(plant:list "lamp", function(lamp)
      return plant:get(lamp.lit)
    end),
    tracks = list.map(inventory(plant).tracks, function(name)
      local by_hand = kernel.save(kernel.find(name)) & HELD_DOWN ~= 0
      return plant:get(name) and "vacant" or by_hand and "shunted" or "occupied"
    end),
    trains = list.map(plant.state.trains and plant.state.trains.running or {}, function(train)
      return train_state(plant.trains, train)
    end),
    alarms = alarms.texts(plant),
    faults = list.map(plant.state.faults or {}, function(fault)
      return fault.what .. " " .. fault.how
    end),
  }
end

return state
