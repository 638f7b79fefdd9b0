-- What the monitor remembers between settled states: when each circuit was vacated, the routes that trains have
-- entered, and the routes that must stay as they are because a signal went to stop before a train.
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"

--- A route that must be left alone, from `first` on.
---@class Claim
---@field post Post
---@field ways Way[]
---@field index_of table<Piece, integer>
---@field first integer
---@field left? integer when its train left the last of the track before `first`
---@field ends? integer for a signal put to stop: when its time is up
---@field second? string ... the circuit that shows passage
---@field entered? boolean ... whether its first circuit has been occupied
---@field through? boolean ... under `rules all`, whether a second has been too
---@field began? integer ... under `rules all`, when it went to stop

--- Snapshots save every field. One that an old snapshot lacks keeps the value that `Memory.new` gives it.
---@class Memory
---@field grace integer how long a vacated circuit still counts as occupied
---@field vacated table<string, integer> by circuit; none while occupied
---@field shunted table<string, integer> by circuit: when it was last occupied
---@field stood table<Post, true> the signals at which a train must have come to a stand
---@field moves Claim[] entered by a train
---@field holds Claim[]
---@field directions table<string, "forward"|"backward"> by traffic section: how it was last set
local Memory = {}
Memory.__index = Memory

---@param layout Layout
---@param grace integer
---@return Memory
function Memory.new(layout, grace)
  local memory = setmetatable({ grace = grace, vacated = {}, shunted = {}, stood = {}, moves = {}, holds = {} }, Memory)
  memory.directions = {}
  for _, track in ipairs(layout.circuits) do
    memory.vacated[track.name] = kernel.get(kernel.find(track.name)) and math.mininteger // 2 or nil
    memory.shunted[track.name] = math.mininteger // 2
  end
  return memory
end

--- Whether a train may be there, counting a loss of shunt.
---@param track string?
---@return boolean
function Memory:may_be_occupied(track)
  local vacated = self.vacated[track]
  return not vacated or kernel.now() - vacated <= self.grace
end

---@param hold Claim
---@return boolean
function Memory:still_holds(hold)
  local behind = hold.post.port.facing
  return kernel.now() < hold.ends and self:may_be_occupied(behind and behind.piece.circuit)
end

--- Lets go of what trains have left, and of holds that have run out.
---@param still_holds fun(hold: Claim): boolean
function Memory:release(still_holds)
  local moves, holds = self.moves, self.holds
  for index = #moves, 1, -1 do
    local move = moves[index]
    local way = move.ways[move.first]
    while way and not self:may_be_occupied(way.from.piece.circuit) do
      move.first, move.left = move.first + 1, math.max(move.left or math.mininteger, self.vacated[way.from.piece.circuit])
      way = move.ways[move.first]
    end
    if not way then
      table.remove(moves, index)
    end
  end
  for index = #holds, 1, -1 do
    if not still_holds(holds[index]) then
      table.remove(holds, index)
    end
  end
end

---@param track string
---@param delay integer how long its relay takes to pick
function Memory:vacate(track, delay)
  self.vacated[track] = kernel.now() - delay
end

---@param track string
function Memory:occupy(track)
  self.vacated[track], self.shunted[track] = nil, kernel.now()
  for index = #self.holds, 1, -1 do
    local hold = self.holds[index]
    if hold.entered and hold.second == track and not hold.began then
      table.remove(self.holds, index)
    end
    hold.entered = hold.entered or hold.post.port.piece.circuit == track
  end
end

--- A train is in the first circuit of a clear route.
---@param route Claim
function Memory:enter(route)
  for _, move in ipairs(self.moves) do
    if move.ways == route.ways and move.first == 1 then
      return
    end
  end
  list.add(self, "moves", { post = route.post, ways = route.ways, index_of = route.index_of, first = 1 })
end

--- A clear signal has gone to stop.
---@param route Claim
---@return Claim hold which is not yet among the holds
function Memory:new_hold(route)
  local post, first = route.post, route.post.port.piece.circuit
  local hold = { post = post, ways = route.ways, index_of = route.index_of, first = 1, ends = kernel.now() + post.release_time }
  hold.entered = self:may_be_occupied(first)
  for _, way in ipairs(route.ways) do
    local following = way.to.facing and way.to.facing.piece.circuit
    hold.second = hold.second or following ~= first and following or nil
  end
  return hold
end

--- Someone has thrown a switch by hand, so routes over it end there.
---@param piece Piece
---@param passes fun(way: Way): boolean whether a train takes the way all the same
function Memory:cut_at(piece, passes)
  for _, claims in ipairs { self.moves, self.holds } do
    for _, claim in ipairs(claims) do
      local index = claim.index_of[piece]
      if index and claim.ways[index] and not passes(claim.ways[index]) then
        claim.ways = table.move(claim.ways, 1, index - 1, 1, {})
      end
    end
  end
end

--- The first of some claims that still takes in a piece, by a way that `clashes` with the one wanted.
---@param claims Claim[]
---@param piece Piece
---@param clashes? fun(claimed: Way, wanted: Way): boolean
---@param wanted? Way
---@return Claim?
function Memory.claim_on(claims, piece, clashes, wanted)
  for number = 1, #claims do
    local claim = claims[number]
    local index = claim.index_of[piece]
    local way = index and index >= claim.first and claim.ways[index]
    if way and (not clashes or clashes(way, wanted)) then
      return claim
    end
  end
end

--- Whether only the allowance for a loss of shunt keeps a claim on this piece.
---@param claim Claim
---@param piece Piece
---@return boolean
function Memory:rests_on_grace(claim, piece)
  if claim.began then
    return false
  elseif claim.ends then
    local behind = claim.post.port.facing
    return behind ~= nil and self.vacated[behind.piece.circuit] ~= nil
  end
  for index = claim.first, claim.index_of[piece] do
    if not self.vacated[claim.ways[index].from.piece.circuit] then
      return false
    end
  end
  return true
end

return Memory
