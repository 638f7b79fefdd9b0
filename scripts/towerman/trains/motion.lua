-- Where trains are: moving them along the switches as they lie, shunting circuits, and finding accidents.
local kernel = require "towerman.kernel"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"

local motion = {}

local SHORTEST_CHECK_MS = 20

---@param train Train
---@param now? integer
---@return number head where its head is now
---@return number speed
function motion.position(train, now)
  local seconds, speed, rate = ((now or kernel.now()) - train.since) / 1000, train.speed, train.rate
  if rate < 0 and speed + rate * seconds <= 1e-6 then
    return train.head + speed * speed / (-2 * rate), 0.0
  end
  return train.head + (speed + rate * seconds / 2) * seconds, speed + rate * seconds
end

---@param train Train
---@param now integer
function motion.catch_up(train, now)
  train.since, train.head, train.speed = now, motion.position(train, now)
end

--- How a piece's points lie. Those with no machine in the plant lie normal.
---@param trains Trains
---@param piece Piece
---@return Position?
function motion.lie(trains, piece)
  local probes = trains.lies[piece]
  return (not probes or probes.normal()) and "normal" or probes.reverse() and "reverse" or nil
end

--- The way that a movement would take from a port.
---@param trains Trains
---@param port Port
---@return Way way the only one or the one that is set; failing that, the first
---@return boolean lined
function motion.way_from(trains, port)
  local first, second = port.ways[1], port.ways[2]
  if not first.position then
    return first, true
  end
  local lie = motion.lie(trains, port.piece)
  if second and second.position == lie then
    return second, true
  end
  return first, first.position == lie
end

---@param trains Trains
---@param way Way
---@return boolean
function motion.can_spring(trains, way)
  return trains.sprung[way.from.piece] ~= nil and not way.from.ways[2]
end

--- The stretch of a way that a train covers, in feet from the way's start.
---@param trains Trains
---@param train Train
---@param way Way
---@param from? number on a ring a train can cover two stretches; this picks the first that reaches past here
---@return number? near nil if the train is on another path through the piece
---@return number? far
---@return boolean? opposing
function motion.span(trains, train, way, from)
  local head, length = motion.position(train), way.from.piece.length
  local near, far, opposing
  from = from or 0
  for _, step in ipairs(train.path) do
    local own = trains.ways[step.way]
    if own == way or own == way.back then
      local low, high = math.max(0, head - train.length - step.start), math.min(length, head - step.start)
      if own ~= way then
        low, high = length - high, length - low
      end
      if not near or high >= from and (far < from or low < near) then
        near, far, opposing = low, high, own ~= way
      end
    end
  end
  return near, far, opposing
end

--- Looks for a collision in the piece that the head is in.
---@param trains Trains
---@param train Train
---@return integer? due the soonest that there could be one
function motion.check_ahead(trains, train)
  local step = train.path[#train.path]
  local way, due = trains.ways[step.way], nil
  local others = way and trains.on[way.from.piece]
  if not others or not others[2] then
    return nil
  end
  local head = train.head - step.start
  for _, other in ipairs(others) do
    if other ~= train then
      local near, far, opposing = motion.span(trains, other, way, head - train.length)
      if not near or near <= head and far >= head - train.length then
        trains:accident("collision", { train, other }, "train %s collides with train %s in %s", train.name, other.name,
          way.from.piece.circuit or way.from.piece.name)
        return nil
      elseif near > head and (train.speed > 0 or train.rate > 0) then
        local closing = math.max(train.top, train.speed) + (opposing and math.max(other.top, other.speed) or 0)
        local soonest = kernel.now() + math.max(SHORTEST_CHECK_MS, math.floor((near - head) / closing * 1000))
        due = math.min(due or soonest, soonest)
      end
    end
  end
  return due
end

--- Called when a switch's points have changed.
---@param trains Trains
---@param piece Piece
function motion.check_points(trains, piece)
  local lie = motion.lie(trains, piece)
  for _, train in ipairs(trains.on[piece]) do
    for _, step in ipairs(train.path) do
      local way = trains.ways[step.way]
      if way and way.from.piece == piece and way.position ~= lie and not train.wrecked then
        trains:accident("derailment", { train }, "switch %s moves under train %s", piece.name, train.name)
      end
    end
  end
end

--- Called when a bridge may have left its seat.
---@param trains Trains
---@param bridge {name: string, is_seated: fun(): boolean}
---@param pieces Piece[]
function motion.check_bridge(trains, bridge, pieces)
  for _, piece in ipairs(bridge.is_seated() and {} or pieces) do
    for _, train in ipairs(trains.on[piece]) do
      if not train.wrecked then
        trains:accident("bridge", { train }, "bridge %s opens under train %s", bridge.name, train.name)
      end
    end
  end
end

---@param trains Trains
---@param train Train
---@param way Way
---@param start number
local function occupy(trains, train, way, start)
  local piece = way.from.piece
  train.path[#train.path + 1] = { way = trains.numbers[way], start = start }
  local on = trains.on[piece]
  on[#on + 1] = train
  if trains.tracks[piece] then
    running.settle(trains.plant, kernel.shunt(trains.tracks[piece], true))
  end
  for index = 1, #on - 1 do
    trains:update(on[index])
  end
  trains:alert(trains.piece_tags[piece], train)
end

---@param trains Trains
---@param train Train
---@param number integer|false
local function vacate(trains, train, number)
  local piece = number and trains.ways[number].from.piece
  if not piece then
    return
  end
  local on = trains.on[piece]
  for index = #on, 1, -1 do
    if on[index] == train then
      table.remove(on, index)
      break
    end
  end
  if not on[1] and trains.sprung[piece] then
    trains.plant:set(piece.name .. ".sprung", false)
  end
  if trains.tracks[piece] then
    running.settle(trains.plant, kernel.shunt(trains.tracks[piece], false))
  end
end

---@param way Way
---@param lie Position?
---@return string
local function mishap(way, lie)
  local piece = way.from.piece
  if not lie then
    return "train %s runs onto the open points of switch %s"
  end
  return piece.kind == "derail" and "train %s is derailed at %s" or "train %s runs through switch %s, which lies " .. lie
end

--- Whether a head that takes a way at `start` meets its own train, round a loop that is too short for it.
---@param trains Trains
---@param train Train
---@param way Way
---@param start number
---@return boolean
local function meets_itself(trains, train, way, start)
  local piece, tail = way.from.piece, start - train.length
  for _, step in ipairs(train.path) do
    local own = trains.ways[step.way]
    if own and own.from.piece == piece and tail < step.start + (own == way and 0 or piece.length) then
      return true
    end
  end
  return false
end

--- Moves the head into a port.
---@param trains Trains
---@param train Train
---@param port Port
---@param start number
function motion.enter(trains, train, port, start)
  local devices = trains.devices[port]
  for index = 1, devices and #devices or 0 do
    devices[index](train)
  end
  local way, lined = motion.way_from(trains, port)
  local piece = port.piece
  if trains.on[piece][1] and meets_itself(trains, train, way, start) then
    trains:accident("collision", { train }, "train %s runs into itself in %s", train.name, piece.circuit or piece.name)
  elseif trains.bridges[piece] and not trains.bridges[piece].is_seated() then
    trains:accident("bridge", { train }, "train %s runs into bridge %s, which is open", train.name, trains.bridges[piece].name)
  elseif not lined and motion.can_spring(trains, way) then
    trains.plant:set(piece.name .. ".sprung", true)
  elseif not lined then
    trains:accident("derailment", { train }, mishap(way, motion.lie(trains, piece)), train.name, piece.name)
  end
  occupy(trains, train, way, start)
end

--- Takes the head over every joint that it has reached, then the tail.
---@param trains Trains
---@param train Train
---@param passing fun(trains: Trains, train: Train, port: Port) called first at each joint
---@return boolean gone
function motion.cross_joints(trains, train, passing)
  local path = train.path
  while not train.wrecked do
    local step = path[#path]
    local way = trains.ways[step.way]
    local finish = way and step.start + way.from.piece.length
    if not way or train.head <= finish then
      break
    elseif way.to.facing then
      passing(trains, train, way.to.facing)
      if train.vanishing then
        return true
      end
      motion.enter(trains, train, way.to.facing, finish)
      motion.check_ahead(trains, train)
    elseif way.from.piece.attributes.buffer then
      trains:accident("buffer", { train }, "train %s hits the buffer stop at %s", train.name, way.to.joint.name)
    else
      path[#path + 1] = { way = false, start = finish }
    end
  end
  while path[2] and train.head - train.length >= path[2].start do
    vacate(trains, train, table.remove(path, 1).way)
  end
  return not path[1].way and not path[2]
end

--- Swaps a standing train's head and tail.
---@param trains Trains
---@param train Train
function motion.turn_round(trains, train)
  local path, reversed = train.path, {}
  for index = #path, 1, -1 do
    local way = trains.ways[path[index].way]
    local finish = way and path[index].start + way.from.piece.length or path[index + 1] and path[index + 1].start or train.head
    reversed[#reversed + 1] = { way = way and trains.numbers[way.back] or false, start = -finish }
  end
  train.path, train.head, train.turns = reversed, train.length - train.head, train.turns + 1
end

--- Stands a train with its head `short` feet before the end of a way, and the rest behind as the switches lie,
--- and starts it.
---@param trains Trains
---@param train Train
---@param last Way
---@param short number
function motion.stand(trains, train, last, short)
  local ways, covered = { last }, last.from.piece.length
  -- More ways than the layout has mean a loop, which is refused below.
  while covered < train.length + short and ways[#ways].from.facing and #ways <= #trains.ways do
    local behind, lined = motion.way_from(trains, ways[#ways].from.facing)
    if not lined then
      problem.raise(nil, "train %s does not fit: switch %s lies against it", train.name, behind.from.piece.name)
    end
    ways[#ways + 1], covered = behind.back, covered + behind.from.piece.length
  end
  local rear, seen = ways[#ways].from, {}
  if covered < train.length + short and rear.piece.attributes.buffer then
    problem.raise(nil, "train %s does not fit: the buffer stop at %s is in the way", train.name, rear.joint.name)
  end
  local head = -short
  for _, way in ipairs(ways) do
    local piece = way.from.piece
    head = head + piece.length
    if seen[piece] and (seen[piece].way ~= way or head - seen[piece].head < train.length) then
      problem.raise(nil, "train %s does not fit: it is longer than the loop", train.name)
    end
    if trains.bridges[piece] and not trains.bridges[piece].is_seated() then
      problem.raise(nil, "train %s does not fit: bridge %s is open", train.name, trains.bridges[piece].name)
    end
    seen[piece] = { way = way, head = head }
    for _, other in ipairs(trains.on[piece]) do
      local near, far = motion.span(trains, other, way, head - train.length)
      if not near or near <= head and far >= head - train.length then
        problem.raise(nil, "train %s does not fit: train %s is in %s", train.name, other.name, piece.circuit or piece.name)
      end
    end
  end
  train.head, train.path[1] = covered - short, { way = false, start = -train.length }
  local start = 0.0
  trains.plant:together(function()
    for index = #ways, 1, -1 do
      occupy(trains, train, ways[index], start)
      start = start + ways[index].from.piece.length
    end
    trains:add(train)
  end)
end

---@param trains Trains
---@param train Train
function motion.lift(trains, train)
  local path = train.path
  train.path = {}
  for _, step in ipairs(path) do
    vacate(trains, train, step.way)
  end
end

return motion
