-- After a restore that is not exact, every signal is at stop, but a train may be past one. So the track as far as its
-- next signal is locked for it. If a revised layout has made that track unsafe, the train waits to be told to go.
local list = require "towerman.support.list"

local authority = {}

--- A way that a train will run over, from `offset` feet in.
---@alias Stretch {train: Train, way: Way, offset: number}

--- A train that is about to reverse will leave by its tail.
---@param train Train
---@param steps Step[]
---@return Stretch? first none if it is on its way off the layout
local function leading_end(train, steps)
  local step = steps[train.reversing and 1 or #steps]
  local way, head = step.way, train.head - step.start
  if way and train.reversing then
    return { train = train, way = way.back, offset = way.from.piece.length - (head - train.length) }
  end
  return way and { train = train, way = way, offset = head } or nil
end

--- A switch that is new is laid for the first train that needs it, along the old track where there is a choice.
---@param restore Restore
---@param port Port
---@return Way?
local function way_from(restore, port)
  local points, along, first, second = restore.points, restore.revision.along, port.ways[1], port.ways[2]
  if first.position and restore.revision.changed and points:is_new(port.piece) and points:can_lay(port.piece) then
    points:lay(port.piece, (second and along[second] and not along[first] and second or first).position)
  end
  return points:is_open(first) and first or second and points:is_open(second) and second or nil
end

---@param restore Restore
---@param first Stretch
---@return Stretch[] ahead as far as the next signal
---@return string? doubt
local function track_ahead(restore, first)
  local ahead, seen, port = { first }, {}, first.way.to.facing
  while port and not seen[port] and not (port.signal and restore.plant:find("signal", port.signal.name)) do
    local way = way_from(restore, port)
    if not way then
      return ahead, ("%s %s lies against it"):format(port.piece.kind, port.piece.name)
    end
    ahead[#ahead + 1], seen[port], port = { train = first.train, way = way, offset = 0 }, true, way.to.facing
  end
  return ahead
end

--- Drivers run on sight at first, which is enough where the other train is standing or going the same way.
---@param claimed table<Piece, Stretch[]>
---@param ahead Stretch[]
---@return string? doubt
local function find_conflict(claimed, ahead)
  for _, own in ipairs(ahead) do
    local piece = own.way.from.piece
    for _, other in ipairs(claimed[piece] or {}) do
      local opposes = other.way == own.way.back
      if opposes and own.offset + other.offset < piece.length or not opposes and other.way ~= own.way then
        return ("it would meet train %s in %s"):format(other.train.name, piece.circuit or piece.name)
      end
    end
  end
end

---@param restore Restore
---@param train Train
---@param doubt string
function authority.withhold(restore, train, doubt)
  train.held = true
  restore:note("train %s waits for 'train %s go', since %s, with no signal between", train.name, train.name, doubt)
end

--- Says in `restore.locked` what routes are to hold.
---@param restore Restore
---@param trains Train[]
---@param paths table<Train, Step[]>
---@return Stretch[] granted
function authority.grant(restore, trains, paths)
  local claimed, granted = {}, {}
  for _, train in ipairs(trains) do
    local first = not train.wrecked and leading_end(train, paths[train])
    local ahead, doubt = {}, nil
    if first then
      ahead, doubt = track_ahead(restore, first)
      doubt = restore.revision.changed and (doubt or find_conflict(claimed, ahead))
    end
    if doubt then
      authority.withhold(restore, train, doubt)
      -- Its old route would run on over the very switch that has to be thrown for it.
      for _, step in ipairs(list.extend(ahead, paths[train])) do
        restore.locked[step.way or first.way] = false
      end
    end
    for _, stretch in ipairs(doubt and {} or ahead) do
      list.add(claimed, stretch.way.from.piece, stretch)
      granted[#granted + 1] = stretch
    end
  end
  for _, stretch in ipairs(granted) do
    restore.locked[stretch.way] = true
  end
  return granted
end

--- A bridge can be read only once the relays are back.
---@param restore Restore
---@param granted Stretch[]
function authority.check_bridges(restore, granted)
  for _, bridge in ipairs(restore.revision.changed and restore.plant:list "guarded bridge" or {}) do
    local tracks = not restore.plant:get(bridge.safe) and list.set(bridge.tracks) or {}
    for _, stretch in ipairs(granted) do
      if tracks[stretch.way.from.piece.circuit] and not stretch.train.held then
        authority.withhold(restore, stretch.train, ("bridge %s is not locked"):format(bridge.name))
      end
    end
  end
end

return authority
