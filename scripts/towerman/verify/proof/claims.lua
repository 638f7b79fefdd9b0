-- What the rules remember from one settled state to the next, as gates: the twin of safety/memory.lua. Where they cannot
-- know that a time is up, they take it to be still running, which only asks more of the plant.
local Aig = require "towerman.verify.proof.aig"
local Clocks = require "towerman.verify.proof.clocks"
local Spread = require "towerman.verify.proof.spread"
local Standards = require "towerman.verify.safety.standards"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local native = require "towerman.native"

--- Two settled states of a plant, one act apart. Model and Step are both views.
---@class View
---@field plant Plant
---@field aig Aig
---@field is_free fun(id: integer): boolean
---@field now fun(self: View, tree: Circuit): integer
---@field before fun(self: View, tree: Circuit): integer
---@field sometime fun(self: View, tree: Circuit): integer closed at any moment between the two
---@field occupied fun(self: View, track: string): integer, integer now, and before
---@field expired fun(self: View, witness: Witness): integer
---@field timing fun(self: View, witness: Witness): integer
---@field abbreviate fun(self: View, literal: integer): integer the same, for a question that need not look inside it
---@field memory fun(self: View, initially: boolean?): RememberedBit

--- One bit of memory. Whoever makes it sets `new`.
---@class RememberedBit
---@field old integer
---@field new integer

--- A signal's hold on its route, for a train that may be unable to stop.
---@class HoldGates
---@field held RememberedBit
---@field entered RememberedBit a train may have been in the route's first circuit
---@field through RememberedBit and in a second
---@field in_force integer `held.new`, as the route beyond sees it
---@field armed integer it holds, if a train is near
---@field witnesses Witness[]

---@class Claims
---@field view View
---@field aig Aig
---@field facts Facts
---@field standards Standards
---@field clocks Clocks
---@field routes Spread
---@field timed {track: string, running: RememberedBit, inverted: boolean?, witnesses: Witness[]}[] every clock, for the lemmas
---@field recent table<string, RememberedBit> by circuit: it may be occupied, counting a loss of shunt
---@field lasting table<string, RememberedBit> by circuit: it has been occupied for longer than a dip
---@field cleared table<Way, integer>
---@field signalled table<Way, RememberedBit> cleared, or held for a train
---@field entered table<Way, RememberedBit> under or ahead of a train
---@field moving table<Way, integer> the same, now
---@field kept table<Way, integer> those of them that were so before
---@field firmly table<Way, integer> the same, with no allowance for a loss of shunt
---@field holding table<Way, integer>
---@field place_of table<integer, Piece> where the rules' breaches are, by literal
---@field holds table<Post, HoldGates>
---@field overlaps {post: Post, pending: RememberedBit, witnesses: Witness[], taints: RememberedBit[]}[]
local Claims = {}
Claims.__index = Claims

local LONGEST_LAPSE_MS = 5000 -- of a loss of shunt, and of a dip in the feed

---@param witnesses Witness[]
---@param least integer
---@return Witness[]
local function lasting_at_least(witnesses, least)
  return list.filter(witnesses, function(witness)
    return witness.earliest >= least
  end)
end

---@param witnesses Witness[]
---@return integer
function Claims:any_expired(witnesses)
  return self.aig:any(list.map(witnesses, function(witness)
    return self.view:expired(witness)
  end))
end

---@param track string
---@return RememberedBit
function Claims:remember_recent(track)
  local aig, now, before = self.aig, self.view:occupied(track)
  if self.facts:excused("loss-of-shunt", {}) == circuit.contact(true) then
    return { old = before, new = now }
  end
  local bit = self.view:memory()
  local witnesses = lasting_at_least(self.clocks:stopped_by_track(track, true), LONGEST_LAPSE_MS + 1)
  local lately = aig:either(bit.old, before)
  bit.new = aig:either(now, aig:both(lately, self:any_expired(witnesses) ~ 1))
  list.add(self, "timed", { track = track, running = bit, witnesses = witnesses })
  return { old = lately, new = bit.new }
end

---@param track string
---@return RememberedBit
function Claims:remember_lasting(track)
  local witnesses = lasting_at_least(self.clocks:stopped_by_track(track, false), LONGEST_LAPSE_MS + 1)
  if not witnesses[1] then
    return { old = Aig.FALSE, new = Aig.FALSE }
  end
  local bit = self.view:memory()
  bit.new = self.aig:both((self.view:occupied(track)), self.aig:either(bit.old, self:any_expired(witnesses)))
  list.add(self, "timed", { track = track, running = bit, inverted = true, witnesses = witnesses })
  return bit
end

---@param track string?
---@return integer
function Claims:occupied(track)
  return track and (self.view:occupied(track)) or Aig.FALSE
end

---@param track string?
---@return integer
function Claims:may_be_occupied(track)
  return track and self.recent[track].new or Aig.FALSE
end

--- Whether a train that is led into a port takes a way. Open facing points count as normal.
---@param way Way
---@return integer
function Claims:takes(way)
  local second = way.from.ways[2]
  return second and self.view:now(self.facts:lies(second)) ~ (way == second and 0 or 1) or Aig.TRUE
end

--- The ways that signals lead over.
---@param shows fun(post: Post): integer
---@param passes? fun(port: Port): boolean
---@return table<Way, integer>
function Claims:led_by(shows, passes)
  native.renew_time()
  return self.routes:carry(function(port, arriving)
    local post = self.facts.post_at[port]
    return post and shows(post) or (not passes or passes(port)) and arriving or Aig.FALSE
  end, function(way)
    return self:takes(way)
  end)
end

--- Whether any of the ways that end at a signal has a value.
---@param on_way table<Way, integer>
---@param post Post
---@return integer
function Claims:reaching(on_way, post)
  return self.aig:any(list.map(post.port.facing and post.port.facing.ways or {}, function(back)
    return on_way[back.back]
  end))
end

--- A route ends at a switch that has been thrown by hand, and where a declared emergency release is worked.
---@param way Way
---@return integer
function Claims:goes_on(way)
  local facts, port = self.facts, way.from
  local movable, piece = facts.movables[port.piece], port.piece
  local releases = list.map(facts.traffic_at[port] or {}, function(set)
    return facts:excused("traffic", { set.traffic.name })
  end)
  releases[#releases + 1] = piece.lever and facts:excused("route-locking", { piece.name, piece.lever })
  local by_hand = movable and not movable.switch.power and not facts:trails_spring(way)
  return self.aig:both(by_hand and self.view:now(facts:lies(way)) or Aig.TRUE, self.view:sometime(circuit.any(releases)) ~ 1)
end

--- Each of some ways lets go once its circuit is vacant and the way before it has let go.
---@param on_way fun(way: Way): integer
---@param occupied fun(self: Claims, track: string?): integer
---@return table<Way, integer>
function Claims:not_yet_left(on_way, occupied)
  return self.routes:carry(function(port, arriving)
    return self:is_inside(port) and arriving or self.aig:either(arriving, occupied(self, port.piece.circuit))
  end, on_way)
end

--- Whether routes come to a port only from the same circuit.
---@param port Port
---@return boolean
function Claims:is_inside(port)
  return not self.facts.post_at[port] and port.facing.piece.circuit == port.piece.circuit
end

--- The ways that were signalled in the state before, from the signals at which `source` is true.
---@param source fun(post: Post): integer
---@return table<Way, integer>
function Claims:still_signalled(source)
  return self.routes:carry(function(port, arriving)
    return self.facts.post_at[port] and source(self.facts.post_at[port]) or arriving
  end, function(way)
    return self.aig:both(self.signalled[way].old, self:goes_on(way))
  end)
end

function Claims:follow_trains()
  local aig, view = self.aig, self.view
  local function first_occupied(post)
    return self:occupied(post.port.piece.circuit)
  end
  local entering, under_signal = self:still_signalled(first_occupied), self:led_by(function(post)
    return aig:both(view:now(post.proceed), first_occupied(post))
  end)
  self.kept = self:not_yet_left(function(way)
    return aig:both(self.entered[way].old, self:goes_on(way))
  end, Claims.may_be_occupied)
  for _, way in ipairs(self.routes.ways) do
    self.moving[way] = aig:any { self.kept[way], entering[way], under_signal[way] }
    self.entered[way].new = self.moving[way]
  end
  self.firmly = self:not_yet_left(function(way)
    return self.moving[way]
  end, Claims.occupied)
end

---@param post Post
---@return HoldGates
function Claims:arm(post)
  local aig, view, approach = self.aig, self.view, self.standards.approach[post]
  local function seen(track)
    return track and aig:either(view:occupied(track)) or Aig.FALSE
  end
  local hold = { held = view:memory(), entered = view:memory(), through = view:memory() }
  hold.witnesses = lasting_at_least(self.clocks:stopped_while(post.proceed), approach.time)
  local was_clear = view:before(post.proceed)
  local continues = aig:both(hold.held.old, was_clear ~ 1)
  hold.entered.new = aig:either(seen(post.port.piece.circuit), aig:both(continues, hold.entered.old))
  hold.through.new =
    aig:either(aig:both(hold.entered.new, aig:any(list.map(approach.second, seen))), aig:both(continues, hold.through.old))
  local passed = aig:both(hold.through.new, aig:any(list.map(approach.beyond, function(track)
    return aig:either(self.lasting[track].old, self.lasting[track].new)
  end)))
  hold.armed = aig:all {
    aig:either(was_clear, aig:both(hold.held.old, self:any_expired(hold.witnesses) ~ 1)), passed ~ 1,
    view:sometime(self.facts:post_excused("time-locking", post)) ~ 1,
  }
  return hold
end

--- Whether a train may be too near a signal to stop, and was so in the state before.
---@param post Post
---@return integer
function Claims:threat(post)
  local aig, view, facts, approach = self.aig, self.view, self.facts, self.standards.approach[post]
  local function occupied(track)
    return track and aig:both(self.recent[track].old, self.recent[track].new) or Aig.TRUE
  end
  local comes_from
  comes_from = list.on_demand(function(port)
    return aig:any(list.map(port.ways, function(back)
      local way, here, movable = back.back, occupied(port.piece.circuit), facts.movables[port.piece]
      local guard, further = facts.post_at[way.from], Standards.further_back(approach, way)
      local behind = further and aig:both(guard and self.holds[guard].armed or Aig.TRUE, comes_from[further]) or Aig.FALSE
      local routed = self.kept[way] and aig:either(self.kept[way], self.signalled[way].old) or Aig.FALSE
      local coming = aig:either(approach.too_near[way] and here or Aig.FALSE, behind)
      return coming == Aig.FALSE and coming or aig:all {
        coming, view:now(facts:leads(way)), view:before(facts:leads(way)),
        movable and movable.switch.power and aig:either(here, routed) or Aig.TRUE,
        movable and view:sometime(facts:excused("route-locking", { port.piece.name, port.piece.lever })) ~ 1 or Aig.TRUE,
      }
    end))
  end)
  local behind = post.port.facing
  return behind and aig:either(occupied(behind.piece.circuit), comes_from[behind]) or Aig.TRUE
end

function Claims:hold_routes()
  for _, post in ipairs(self.facts.posts) do
    native.renew_time()
    self.holds[post] = self:arm(post)
  end
  for _, post in ipairs(self.facts.posts) do
    local hold = self.holds[post]
    hold.held.new = self.aig:both(hold.armed, self:threat(post))
    hold.in_force = (self.view.plant.approach_locks or {})[post.port.signal.name] and self.view:abbreviate(hold.held.new)
      or hold.held.new
  end
  self.holding = self:still_signalled(function(post)
    return self.holds[post].in_force
  end)
  for _, way in ipairs(self.routes.ways) do
    self.signalled[way].new = self.aig:either(self.cleared[way], self.holding[way])
  end
end

--- Whether a train is in the route to a signal, short of its last circuit.
---@param post Post
---@param berth string
---@return integer
function Claims:short_of_berth(post, berth)
  local aig, behind = self.aig, {}
  local function on(way)
    if not behind[way] then
      behind[way] = Aig.FALSE
      local track = way.from.piece.circuit
      behind[way] = self.moving[way] and aig:both(aig:either(self.moving[way], self.holding[way]), aig:either(
        track ~= berth and self:occupied(track) or Aig.FALSE, aig:any(list.map(self.routes.feeders[way.from] or {}, on))))
        or Aig.FALSE
    end
    return behind[way]
  end
  return aig:any(list.map(post.port.facing.ways, function(back)
    return on(back.back)
  end))
end

--- Whether the overlap beyond a signal is needed: a route to it is clear, or has a train that may yet be moving.
---@param post Post
---@param overlap OverlapStandard
---@return RememberedBit
function Claims:hold_overlap(post, overlap)
  local aig, view = self.aig, self.view
  local entry = { post = post, pending = view:memory(), taints = {} }
  entry.witnesses = list.filter(overlap.berth and self.clocks:stopped_by_track(overlap.berth, false) or {}, function(witness)
    return witness.earliest >= overlap.route_time or witness.delay >= overlap.berth_time
  end)
  local stopped = aig:any(list.map(entry.witnesses, function(witness)
    if witness.earliest >= overlap.route_time then
      return view:expired(witness)
    end
    -- The berth's own time counts only if the rest of the route has been vacant throughout.
    local taint = view:memory()
    taint.new = aig:both(view:timing(witness), aig:either(taint.old, self:short_of_berth(post, overlap.berth)))
    list.add(entry, "taints", taint)
    return aig:both(view:expired(witness), taint.old ~ 1)
  end))
  local claimed = aig:either(self:reaching(self.moving, post), self:reaching(self.holding, post))
  entry.pending.new = aig:either(self:reaching(self.cleared, post), aig:all { entry.pending.old, claimed, stopped ~ 1 })
  list.add(self, "overlaps", entry)
  return entry.pending
end

---@param view View
---@param facts Facts
---@return Claims
function Claims.new(view, facts)
  local self = setmetatable({ view = view, aig = view.aig, facts = facts, standards = Standards.of(facts) }, Claims)
  self.clocks, self.timed, self.holds, self.overlaps = Clocks.new(view.is_free), {}, {}, {}
  self.signalled, self.entered, self.moving, self.place_of = {}, {}, {}, {}
  self.recent = list.on_demand(function(track)
    return self:remember_recent(track)
  end)
  self.lasting = list.on_demand(function(track)
    return self:remember_lasting(track)
  end)
  self.routes = Spread.new(view.aig, list.map(facts.posts, function(post)
    return post.port
  end), function(way)
    return facts:route_after(way)
  end)
  for _, way in ipairs(self.routes.ways) do
    self.signalled[way], self.entered[way] = view:memory(), view:memory()
  end
  self.cleared = self:led_by(function(post)
    return view:now(post.proceed)
  end)
  self:follow_trains()
  self:hold_routes()
  return self
end

return Claims
