-- The layout's safety rules, as checks on a running plant; see docs/guides/safety.md. safety/monitor.lua says when to make them.
local Memory = require "towerman.verify.safety.memory"
local Standards = require "towerman.verify.safety.standards"
local approaching = require "towerman.verify.safety.approaching"
local circuit = require "towerman.plant.circuit"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"
local safety = require "towerman.verify.safety"
local units = require "towerman.support.units"
local why = require "towerman.plant.why"

local LOSS_OF_SHUNT_MS = 5000
local NONE = {}

--- The claim of a signal that shows proceed.
---@class ClearRoute: Claim
---@field tracks table<string, true>
---@field line Way[] the plain track beyond its end
---@field promises boolean its signal shows better than restricting

---@class Judge
---@field plant Plant
---@field facts Facts
---@field memory Memory
---@field clear ClearRoute[]
---@field closed table<CircuitNode, fun(): boolean>
---@field lies table<Way, fun(): boolean>
---@field secured table<Way, fun(): boolean>
---@field need_not_check table<Post, table<boolean, fun(): boolean>> by whether a circuit is past the route's first
---@field released table<Piece, fun(): boolean> from route locking, by a departure
---@field leads table<Way, fun(): boolean>
---@field standards Standards only under `rules all`
---@field newly_occupied table<string, true> in the settling that is being judged
---@field still_holds fun(hold: Claim): boolean
---@field line_beyond table<Way, Way[]>
local Judge = {}
Judge.__index = Judge

--- The plain track from the end of a way to the next switch. A ring of it has no direction to set.
---@param facts Facts
---@param last Way
---@return Way[]
local function line_beyond(facts, last)
  local ways, seen, port = {}, {}, last.to.facing
  while port and facts.plain[port.piece] and not seen[port] do
    ways[#ways + 1], seen[port], port = port.ways[1], true, port.ways[1].to.facing
  end
  return seen[port] and NONE or ways
end

---@param facts Facts
---@return Judge
function Judge.new(facts)
  local plant = facts.plant
  local grace = facts:excused("loss-of-shunt", {}) == circuit.contact(true) and -1 or LOSS_OF_SHUNT_MS
  local judge = setmetatable({
    plant = plant,
    facts = facts,
    memory = Memory.new(facts.layout, grace),
    clear = {},
    newly_occupied = {},
    leads = list.on_demand(function(way)
      return running.probe(plant, facts:leads(way))
    end),
    closed = list.on_demand(function(tree)
      return running.probe(plant, tree)
    end),
    lies = list.on_demand(function(way)
      return running.probe(plant, facts:lies(way))
    end),
    secured = list.on_demand(function(way)
      return running.probe(plant, facts:secured(way))
    end),
    need_not_check = list.on_demand(function(post)
      return list.on_demand(function(beyond_first)
        return running.probe(plant, facts:post_excused("track-clear", post, beyond_first))
      end)
    end),
    released = list.on_demand(function(piece)
      return running.probe(plant, facts:excused("route-locking", { piece.name, piece.lever }))
    end),
    line_beyond = list.on_demand(function(way)
      return line_beyond(facts, way)
    end),
  }, Judge)
  function judge.still_holds(hold)
    if hold.began then
      return judge:is_thorough() and approaching.still_holds(judge, hold)
    end
    return judge.memory:still_holds(hold)
  end
  return judge
end

--- Whether all the rules are asked for.
---@return boolean
function Judge:is_thorough()
  if self.plant.all_rules and not self.standards then
    self.standards = Standards.of(self.facts)
  end
  return self.plant.all_rules == true
end

function Judge:release()
  self.memory:release(self.still_holds)
end

--- A clear signal has gone to stop.
---@param route Claim
function Judge:hold(route)
  local hold = self.memory:new_hold(route)
  if self:is_thorough() then
    hold.began, hold.ends = kernel.now(), kernel.now() + self.standards.approach[route.post].time
    approaching.follow(self, hold)
  end
  if self.still_holds(hold) then
    list.add(self.memory, "holds", hold)
  end
end

---@param rule string
---@param excuse CircuitNode
---@param cause Circuit what to explain
---@param format string
function Judge:report(rule, excuse, cause, format, ...)
  local plant = self.plant
  if plant.failure or not safety.is_judging(plant, rule) or plant:get(excuse) then
    return
  end
  local failure = problem.failure(nil, "at %s, a rule is broken: %s: %s",
    units.format_time(kernel.now()), rule, format:format(...))
  failure.notes, failure.fallback_place = why.circuit(plant, cause), plant.place
  running.record_failure(plant, failure, "rule", rule)
end

---@param rule string
---@param post Post
---@param format string
function Judge:report_signal(rule, post, format, ...)
  self:report(rule, self.facts:post_excused(rule, post), post.proceed, "signal %s is clear %s", post.name, format:format(...))
end

---@param rule string
---@param first Post
---@param second Post
---@param piece Piece
function Judge:report_both(rule, first, second, piece)
  self:report(rule, self.facts:post_excused(rule, first) + self.facts:post_excused(rule, second), second.proceed * first.proceed,
    "signals %s and %s are both clear, against each other in %s", first.name, second.name, piece.circuit or piece.name)
end

--- Follows the points as they lie from a signal to the end of its route.
---@param post Post
---@return ClearRoute
function Judge:walk(post)
  local ways, index_of, tracks, port = {}, {}, {}, post.port
  while port and not index_of[port.piece] do
    local way = port.ways[2] and self.lies[port.ways[2]]() and port.ways[2] or port.ways[1]
    ways[#ways + 1], index_of[port.piece], tracks[port.piece.circuit or false] = way, #ways + 1, true
    port = self.facts:route_after(way)
  end
  if port then
    self:report_signal("conflict", post, "over a route that comes back to %s", port.piece.name)
  end
  local line, promises = self.line_beyond[ways[#ways]], self.closed[post.promises_track]()
  return { post = post, ways = ways, index_of = index_of, first = 1, tracks = tracks, line = line, promises = promises }
end

---@param claimed Way
---@param way Way
---@return boolean
local function crosses(claimed, way)
  return claimed ~= way
end

---@param claimed Way
---@param way Way
---@return boolean
local function opposes(claimed, way)
  return claimed == way.back
end

--- Reports a way that another signal or a train already has.
---@param rule string
---@param route ClearRoute
---@param way Way
---@param clashes fun(claimed: Way, way: Way): boolean
function Judge:check_unclaimed(rule, route, way, clashes)
  local memory, piece = self.memory, way.from.piece
  local other = Memory.claim_on(self.clear, piece, clashes, way)
  if other then
    self:report_both(rule, other.post, route.post, piece)
  end
  local move = route.promises and Memory.claim_on(memory.moves, piece, clashes, way)
  if move and not self.plant:get(self.facts:post_excused(rule, route.post)) then
    self:report_signal(memory:rests_on_grace(move, piece) and "loss-of-shunt" or rule, route.post,
      "against the train that has passed %s, in %s", move.post.name, piece.circuit or piece.name)
  end
end

--- Reports a way that a signal put to stop should still be holding.
---@param route ClearRoute
---@param way Way
function Judge:check_released(route, way)
  local memory, piece = self.memory, way.from.piece
  local hold = Memory.claim_on(memory.holds, piece, crosses, way)
  if hold and not self.plant:get(self.facts:post_excused("time-locking", hold.post)) then
    self:report_signal(memory:rests_on_grace(hold, piece) and "loss-of-shunt" or "time-locking", route.post,
      "into %s, %s before the release time of %s is up", piece.circuit or piece.name,
      units.format_duration(hold.ends - kernel.now()), hold.post.name)
  end
end

--- What is judged when a route is first signalled, or changes.
---@param route ClearRoute
function Judge:check_conflicts(route)
  self:release()
  for _, way in ipairs(route.ways) do
    self:check_unclaimed("conflict", route, way, crosses)
    self:check_released(route, way)
  end
  for _, way in ipairs(route.line) do
    self:check_unclaimed("traffic", route, way, opposes)
  end
  for _, other in ipairs(self.clear) do
    for _, way in ipairs(other.line) do
      if route.ways[route.index_of[way.from.piece]] == way.back then
        self:report_both("traffic", other.post, route.post, way.from.piece)
      end
    end
  end
end

---@param post Post
---@param track string
function Judge:check_vacant(post, track)
  if not self.memory:may_be_occupied(track) or self.need_not_check[post][track ~= post.port.piece.circuit]() then
    return
  elseif self.memory.vacated[track] then
    self:report_signal("loss-of-shunt", post, "within 5s of %s being vacated", track)
  else
    self:report_signal("track-clear", post, "into %s, which is occupied", track)
  end
end

--- What is judged for as long as a signal is clear.
---@param route ClearRoute
function Judge:check_route(route)
  local post, facts = route.post, self.facts
  for _, way in ipairs(route.ways) do
    local piece = way.from.piece
    if way.position and not self.secured[way]() then
      self:report("switches", facts:post_excused("switches", post), facts:secured(way) * post.proceed,
        "signal %s is clear without switch %s %s, detected and locked", post.name, piece.name, way.position)
    end
    if route.promises and piece.circuit then
      self:check_vacant(post, piece.circuit)
    end
    for _, bridge in ipairs(facts.bridge_of[piece.circuit] or NONE) do
      if not self.closed[bridge.safe]() then
        self:report_signal("bridge", post, "over bridge %s, which is not seated and locked", bridge.name)
      end
    end
    for _, set in ipairs(facts.traffic_at[way.from] or NONE) do
      if self.closed[set.against]() then
        self:report_signal("traffic", post, "against the direction of traffic %s", set.traffic.name)
      end
    end
  end
end

--- A departure from route or time locking also covers the allowance for a loss of shunt.
---@param piece Piece
---@param rule string
---@param excuse CircuitNode
---@param format string
function Judge:report_start(piece, rule, excuse, format, ...)
  local points = self.facts.movables[piece].points
  self:report(rule, excuse + self.facts:excused(rule, { piece.name, piece.lever }), points.normal + points.reverse,
    "switch %s starts to move %s", piece.name, format:format(...))
end

--- A power switch has left the side where it lay.
---@param piece Piece
function Judge:check_start(piece)
  local memory, facts, track = self.memory, self.facts, piece.circuit
  self:release()
  local move, hold = Memory.claim_on(memory.moves, piece), Memory.claim_on(memory.holds, piece)
  local under_train = track and memory:may_be_occupied(track)
  local unlocked = (under_train or move) and facts:excused("route-locking", { piece.name, piece.lever })
  if under_train and memory.vacated[track] then
    self:report_start(piece, "loss-of-shunt", unlocked, "within 5s of %s being vacated", track)
  elseif under_train then
    self:report_start(piece, "route-locking", unlocked, "while %s is occupied", track)
  end
  if move then
    self:report_start(piece, memory:rests_on_grace(move, piece) and "loss-of-shunt" or "route-locking", unlocked,
      "ahead of the train that has passed %s", move.post.name)
  end
  if hold then
    local post = hold.post
    local began = hold.began or hold.ends - post.release_time
    self:report_start(piece, memory:rests_on_grace(hold, piece) and "loss-of-shunt" or "time-locking",
      facts:post_excused("time-locking", post), "%s after signal %s went to stop, %s %s",
      units.format_duration(kernel.now() - began), post.name,
      hold.ends - began > post.release_time and "though a train at line speed needs" or "whose release time is",
      units.format_duration(hold.ends - began))
  end
end

--- Traffic has been turned.
---@param traffic table
---@param direction "forward"|"backward"
function Judge:check_turn(traffic, direction)
  local track = list.filter(traffic.tracks, function(name)
    return not self.memory.vacated[name]
  end)[1]
  if track then
    self:report("traffic", self.facts:excused("traffic", { traffic.name }), traffic[direction],
      "traffic %s is turned while %s is occupied", traffic.name, track)
  end
end

return Judge
