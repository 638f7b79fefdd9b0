-- Guesses at why a plant is safe, which a proof by induction needs. Each is checked before it is used, and a wrong one
-- is dropped, so they can make a proof quick but never make it unsound.
--
-- Nearly all say: while the rules remember something, a certain relay stays as it is. Where the module that wired a
-- place has said which relay that is, it is the only guess. Elsewhere every stick relay nearby is tried.
local Aig = require "towerman.verify.proof.aig"
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"

---@class Plant
---@field approach_locks? table<string, {held: string, entered: string, through: string}> by signal, the relays that are
--- down while it holds its route: throughout; until a train is in the first circuit; and until it is in a second

---@class Guess
---@field old integer true in a state before that belies it
---@field new integer the same, after the step
---@field place? Piece
---@field dropped? boolean

--- What the rules remember, with the literal that makes a guess about it matter.
---@class Context: RememberedBit
---@field trigger? integer `old` by default

---@class Guesser
---@field step Step
---@field guesses Guess[]
---@field place? Piece that the next guesses are about
local Guesser = {}
Guesser.__index = Guesser

local MOST_NEAR, NEAR = 24, 3

---@param guess Guess
---@param trigger integer the literal that makes it matter
---@param holds integer
---@param reads integer
function Guesser:add(guess, trigger, holds, reads)
  list.add(self, "guesses", guess)
  list.add(self.step.premises, trigger, { holds = holds, reads = reads, leads = "chain", guess = guess })
end

---@param context Context
---@param tree Circuit that is never closed in that context
function Guesser:never(context, tree)
  local step = self.step
  local guess = { old = step.aig:both(context.old, step:before(tree)), new = step.aig:both(context.new, step:now(tree)) }
  guess.place = self.place
  if guess.new ~= Aig.FALSE then
    self:add(guess, context.trigger or context.old, guess.old ~ 1, guess.old ~ 1)
  end
end

---@param first RememberedBit
---@param second RememberedBit
---@return RememberedBit
function Guesser:but_not(first, second)
  local aig = self.step.aig
  local trigger = first.trigger or first.old
  return { old = aig:both(first.old, second.old ~ 1), new = aig:both(first.new, second.new ~ 1), trigger = trigger }
end

---@param context RememberedBit
---@param witnesses Witness[] that have yet to run out in that context
---@param only_resting? boolean
function Guesser:still_to_run(context, witnesses, only_resting)
  for _, witness in ipairs(witnesses) do
    local relay = circuit.contact(kernel.name(witness.id))
    self:never((witness.rests or not only_resting) and context or { old = Aig.FALSE, new = Aig.FALSE },
      witness.picks and relay or ~relay)
  end
end

--- The nearest relays that hold themselves, among those that some circuits read or are read by.
---@param claims Claims
---@param seeds Circuit
---@return CircuitNode[]
local function sticks_near(claims, seeds)
  local ids, depth, sticks = {}, {}, {}
  local function reach(id, distance)
    if not depth[id] and not claims.view.is_free(id) then
      ids[#ids + 1], depth[id] = id, distance
    end
  end
  circuit.each_contact(seeds, function(name)
    reach(kernel.find(name), 0)
  end)
  for _, id in ipairs(ids) do
    local contacts, layer = kernel.contacts(id), claims.view.plant.layers[id]
    if layer ~= "field" and list.set(contacts)[id] and #sticks < MOST_NEAR then
      sticks[#sticks + 1] = circuit.contact(kernel.name(id))
    end
    -- Lamps and points are only the way to the relays that work them.
    local further = depth[id] + (layer == "field" and 0 or 1)
    for _, other in ipairs(further <= NEAR and list.extend(contacts, claims.clocks.readers[id] or {}) or {}) do
      reach(math.abs(other), further)
    end
  end
  return sticks
end

---@param context RememberedBit
---@param facts Facts
---@param piece Piece
---@param position Position in which the switch stays
function Guesser:switch_stays(context, facts, piece, position)
  local movable = facts.movables[piece]
  self:never(context, ~movable.points[position])
  if movable.switch.calls then
    self:never(context, movable.switch.calls[position == "normal" and "reverse" or "normal"])
  end
end

---@param claims Claims
---@param bits table<Way, RememberedBit>
function Guesser:guess_routes(claims, bits)
  local facts, standards, locks = claims.facts, claims.standards, self.step.plant.route_locks
  local old, new = {}, {}
  for _, way in ipairs(claims.routes.ways) do
    old[way], new[way] = bits[way].old, bits[way].new
  end
  for _, way in ipairs(claims.routes.ways) do
    local bit, port, piece = bits[way], way.from, way.from.piece
    self.place = piece
    -- A train lets go of its route from behind, section by section, but a signal holds all of it.
    local hindmost = self:but_not(bit, { old = claims.routes:arriving(old, port), new = claims.routes:arriving(new, port) })
    if claims:is_inside(port) or bits == claims.signalled and not facts.post_at[port] then
      self:never(hindmost, true)
    elseif bits == claims.entered and not locks and piece.circuit then
      self:never(self:but_not(hindmost, claims.recent[piece.circuit]), true)
    end
    if locks and locks[port] then
      self:never(bit, locks[port])
    end
    local movable = facts.movables[piece]
    local seeds = not locks and circuit.any(piece.circuit or false, movable and movable.switch.lock or false,
      facts.post_at[port] and facts.post_at[port].proceed or false)
    for _, stick in ipairs(seeds and sticks_near(claims, seeds) or {}) do
      self:never(bit, stick)
      self:never(bit, ~stick)
    end
    if movable and not facts:trails_spring(way) then
      self:switch_stays(bit, facts, piece, way.position)
    end
    for _, set in ipairs(facts.traffic_at[port] or {}) do
      self:never(bit, set.against)
    end
    for _, guard in ipairs(standards.always_flanked[way] and standards.flank[way] or {}) do
      self:switch_stays(bit, facts, guard.piece, guard.position)
    end
  end
end

--- That a relay is not up for even a moment while a signal holds its route. Questions about the route may then take that
--- for granted in the same step, and need not look at the approach. This guess never leans on itself, since its own
--- question has no use for the abbreviation.
---@param hold HoldGates
---@param relay string
function Guesser:stays_down(hold, relay)
  local step, aig = self.step, self.step.aig
  local ever_up = step:sometime(relay)
  local guess = { old = Aig.FALSE, new = aig:both(hold.held.new, ever_up), place = self.place }
  self:add(guess, hold.in_force, aig:both(hold.in_force, ever_up) ~ 1, Aig.TRUE)
end

---@param claims Claims
---@param post Post
function Guesser:guess_hold(claims, post)
  local hold, hint = claims.holds[post], (self.step.plant.approach_locks or {})[post.port.signal.name]
  local contexts =
    { held = hold.held, entered = self:but_not(hold.held, hold.entered), through = self:but_not(hold.held, hold.through) }
  local first = post.port.piece.circuit or false
  local sticks = not hint and sticks_near(claims, post.proceed + first)
  self.place = post.port.piece
  self:still_to_run(hold.held, hold.witnesses, true)
  self:never(self:but_not(hold.through, hold.entered), true)
  if hint then
    self:stays_down(hold, hint.held)
  end
  for _, key in ipairs { "held", "entered", "through" } do
    for _, stick in ipairs(sticks or { hint[key] }) do
      self:never(contexts[key], stick)
    end
  end
  for _, stick in ipairs(sticks or {}) do
    local id = kernel.find(stick[1])
    self:never(hold.held, ~stick)
    self:never(hold.held, select(2, kernel.definition(id)) > 0 and definitions.circuit_of(id))
  end
  local aig, leads_on = self.step.aig, { old = Aig.FALSE, new = Aig.FALSE }
  for _, way in ipairs(sticks and post.port.ways or {}) do
    local bit = claims.signalled[way]
    leads_on = { old = aig:either(leads_on.old, bit.old), new = aig:either(leads_on.new, bit.new) }
  end
  self:never(self:but_not(hold.held, leads_on), not hint)
end

---@param claims Claims
function Guesser:guess_overlaps(claims)
  for _, entry in ipairs(claims.overlaps) do
    local overlap = claims.standards.overlap[entry.post]
    self.place = entry.post.port.piece
    self:still_to_run(entry.pending, entry.witnesses)
    for _, taint in ipairs(entry.taints) do
      self:never(taint, true)
    end
    for _, piece in ipairs(claims.facts.layout.pieces) do
      local movable = claims.facts.movables[piece]
      for _, port in ipairs(movable and movable.switch.power and piece.kind ~= "derail" and piece.ports or {}) do
        if overlap.fixed[port] then
          self:switch_stays(entry.pending, claims.facts, piece, port.ways[1].position)
        end
      end
    end
  end
end

--- A miswiring can leave a relay that never moves, or a route that is never signalled.
---@param claims Claims
function Guesser:guess_idleness(claims)
  local plant, always = self.step.plant, { old = Aig.TRUE, new = Aig.TRUE }
  for _, way in ipairs(claims.routes.ways) do
    self.place = way.from.piece
    self:never(claims.signalled[way], true)
    self:never(claims.entered[way], true)
  end
  self.place = nil
  for id in definitions.each_id() do
    if plant.layers[id] == "vital" and list.set(kernel.contacts(id))[id] then
      local relay = circuit.contact(kernel.name(id))
      local moved = kernel.get(id) and ~relay or relay
      always.trigger = self.step:before(moved)
      self:never(always, moved)
    end
  end
end

--- Must follow the rules' gates, which decide what is remembered.
---@param step Step
---@param claims? Claims
---@return Guess[]
return function(step, claims)
  local guesser = setmetatable({ step = step, guesses = {} }, Guesser)
  for _, points in ipairs(step.plant:list "points") do
    guesser.place = step.plant.track_layout:find("piece", points.name)
    local switch = step.plant:find("switch", points.name)
    local calls = not switch.needs_supply and switch.calls
    for _, sides in ipairs { { "normal", "reverse" }, { "reverse", "normal" } } do
      local lies = { old = step:before(points[sides[1]]), new = step:now(points[sides[1]]) }
      guesser:never(lies, points[sides[2]])
      guesser:never(lies, calls and calls[sides[2]] or false)
    end
  end
  if claims then
    guesser:guess_routes(claims, claims.signalled)
    guesser:guess_routes(claims, claims.entered)
    for _, post in ipairs(claims.facts.posts) do
      guesser:guess_hold(claims, post)
    end
    guesser:guess_overlaps(claims)
    if step.turns then
      guesser:guess_idleness(claims)
    end
    for _, clock in ipairs(claims.timed) do
      guesser.place = claims.facts.layout:find("circuit", clock.track).pieces[1]
      local flip = clock.inverted and 1 or 0
      guesser:still_to_run({ old = clock.running.old ~ flip, new = clock.running.new ~ flip }, clock.witnesses, true)
    end
  end
  return guesser.guesses
end
