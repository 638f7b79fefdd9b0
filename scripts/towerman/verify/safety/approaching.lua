-- Time locking as `rules all` judges it: a train within braking distance holds the route until it must have stopped.
local Memory = require "towerman.verify.safety.memory"
local Standards = require "towerman.verify.safety.standards"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"

local approaching = {}

local LONGEST_DIP_MS = 5000

---@param claimed Way
---@param way Way
---@return boolean
local function is_same(claimed, way)
  return claimed == way
end

---@param claims Claim[]
---@param post Post
---@return boolean
local function has_claim(claims, post)
  for _, claim in ipairs(claims) do
    if claim.post == post then
      return true
    end
  end
  return false
end

--- Whether a train could come over a way. One comes over a power switch only in a route, or by being on it.
---@param judge Judge
---@param way Way
---@param occupied boolean
---@return boolean
local function leads_on(judge, way, occupied)
  local piece, memory = way.from.piece, judge.memory
  local movable = judge.facts.movables[piece]
  if not judge.leads[way]() then
    return false
  end
  return not (movable and movable.switch.power) or occupied or Memory.claim_on(memory.moves, piece, is_same, way) ~= nil
    or Memory.claim_on(memory.holds, piece, is_same, way) ~= nil or Memory.claim_on(judge.clear, piece, is_same, way) ~= nil
end

--- Whether a train may be too near a signal to stop. One that has come in this very instant still can.
---@param judge Judge
---@param post Post
---@return boolean
local function is_threatened(judge, post)
  local memory, facts, approach, seen = judge.memory, judge.facts, judge.standards.approach[post], {}
  local function occupied(track)
    return not track or memory:may_be_occupied(track) and not judge.newly_occupied[track]
  end
  local function comes_from(port)
    for _, back in ipairs(seen[port] and {} or port.ways) do
      local way, here = back.back, occupied(port.piece.circuit)
      local guard, further = facts.post_at[way.from], Standards.further_back(approach, way)
      if leads_on(judge, way, here) and (here and approach.too_near[way] or further and (not guard
        or (has_claim(judge.clear, guard) or has_claim(memory.holds, guard))
          and not judge.plant:get(facts:post_excused("time-locking", guard))) and comes_from(further)) then
        return true
      end
    end
    seen[port] = true
    return false
  end
  local behind = post.port.facing
  return not behind or occupied(behind.piece.circuit) or comes_from(behind)
end

--- Notes how far a train seems to have come past a signal that holds its route.
---@param judge Judge
---@param hold Claim
function approaching.follow(judge, hold)
  local memory = judge.memory
  hold.entered = hold.entered or memory:may_be_occupied(hold.post.port.piece.circuit)
  for _, track in ipairs(hold.entered and judge.standards.approach[hold.post].second or {}) do
    hold.through = hold.through or memory:may_be_occupied(track)
  end
end

--- A train has passed once it has been in the first circuit and a second, and in some circuit for longer than a dip.
---@param judge Judge
---@param hold Claim
---@return boolean
function approaching.still_holds(judge, hold)
  local memory, now = judge.memory, kernel.now()
  return now < hold.ends and not list.filter(hold.through and judge.standards.approach[hold.post].beyond or {}, function(track)
    return not memory.vacated[track] and now - memory.shunted[track] > LONGEST_DIP_MS
  end)[1] and is_threatened(judge, hold.post)
end

return approaching
