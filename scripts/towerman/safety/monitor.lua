-- Checks the layout's safety rules in every settled state of a running plant; see docs/safety.md.
-- It looks only at what has changed, and at the signals that are clear.
local Facts = require "towerman.safety.facts"
local Memory = require "towerman.safety.memory"
local circuit = require "towerman.circuit"
local kernel = require "towerman.kernel"
local list = require "towerman.list"
local problem = require "towerman.problem"
local units = require "towerman.units"

local LOSS_OF_SHUNT_MS = 5000

---@class Monitor
---@field plant Plant
---@field facts Facts
---@field memory Memory
---@field roles table<integer, {kind: string, thing: any}[]> by id
---@field changed table<string, any[]> by kind of role
---@field clear Claim[] the routes of the signals that show proceed
---@field route_of table<Post, Claim>
---@field tests table<any, fun(): boolean> circuits, compiled
---@field direction table<table, string> by traffic section
local Monitor = {}
Monitor.__index = Monitor

--- Whether a circuit is closed. Most are one contact, or a constant.
---@param tree CircuitNode
---@return boolean
function Monitor:closed(tree)
  local test = self.tests[tree]
  if not test then
    local id = tree.op == "front" and kernel.find(tree[1])
    test = id and function()
      return kernel.get(id)
    end or function()
      return self.plant:get(tree)
    end
    self.tests[tree] = test
  end
  return test()
end

---@param rule string
---@param excuse CircuitNode
---@param cause Circuit? what to explain
---@param format string
function Monitor:report(rule, excuse, cause, format, ...)
  local plant = self.plant
  if plant.failure or not plant:is_judging(rule) or plant:get(excuse) then
    return
  end
  local failure = problem.failure(nil, "at %s, a rule is broken: %s: %s",
    units.format_time(kernel.now()), rule, format:format(...))
  failure.notes, failure.fallback_place = cause and require("towerman.tools.why").circuit(plant, cause), plant.place
  plant:record_failure(failure)
end

---@param rule string
---@param post Post
---@param format string
function Monitor:report_signal(rule, post, format, ...)
  self:report(rule, self.facts:post_excused(rule, post), post.proceed, "signal %s is clear %s", post.name, format:format(...))
end

--- Follows the points as they lie from a signal to the end of its route.
---@param post Post
---@return Claim
function Monitor:walk(post)
  local route, port = { post = post, ways = {}, index_of = {}, first = 1, tracks = {} }, post.port
  while port do
    local way = port.ways[2] and self:closed(self.lies[port.ways[2]]) and port.ways[2] or port.ways[1]
    if route.index_of[port.piece] then
      self:report_signal("conflict", post, "over a route that comes back to %s", port.piece.name)
      break
    end
    route.ways[#route.ways + 1], route.index_of[port.piece] = way, #route.ways + 1
    route.tracks[port.piece.circuit or false] = true
    port = self.facts:route_after(way)
  end
  return route
end

--- Reports a route that another signal, a train or a time release already has.
---@param rule string
---@param route Claim
---@param piece Piece
---@param counts fun(way: Way, claim: Claim): boolean
function Monitor:check_claims(rule, route, piece, counts)
  local memory, post, where = self.memory, route.post, piece.circuit or piece.name
  local other = Memory.claim_on(self.clear, piece, counts)
  if other then
    self:report(rule, self.facts:post_excused(rule, post) + self.facts:post_excused(rule, other.post),
      post.proceed * other.post.proceed, "signals %s and %s are both clear, against each other in %s",
      other.post.name, post.name, where)
  end
  local move = self:closed(post.promises_track) and Memory.claim_on(memory.moves, piece, counts)
  if move and not self.plant:get(self.facts:post_excused(rule, post)) then
    self:report_signal(memory:rests_on_grace(move, piece) and "loss-of-shunt" or rule, post,
      "against the train that has passed %s, in %s", move.post.name, where)
  end
  local hold = rule == "conflict" and Memory.claim_on(memory.holds, piece, counts)
  if hold and not self.plant:get(self.facts:post_excused("time-locking", hold.post)) then
    self:report_signal(memory:rests_on_grace(hold, piece) and "loss-of-shunt" or "time-locking", post,
      "into %s, %s before the release time of %s is up", where, units.format_duration(hold.ends - kernel.now()), hold.post.name)
  end
end

--- What is judged when a route is first signalled, or changes.
---@param route Claim
function Monitor:check_conflicts(route)
  local facts, current = self.facts, nil
  local function crosses(way, claim)
    return claim ~= route and way ~= current
  end
  local function opposes(way)
    return way == current.back
  end
  self.memory:release()
  for _, way in ipairs(route.ways) do
    current = way
    self:check_claims("conflict", route, way.from.piece, crosses)
  end
  local port, seen = current.to.facing, {}
  local first = port
  while port and facts.plain[port.piece] and not seen[port] do
    seen[port], port = true, port.ways[1].to.facing
  end
  -- A ring of plain track has no direction to set.
  local last = not (port and seen[port]) and port
  port = last ~= false and first or nil
  while port and port ~= last do
    current = port.ways[1]
    self:check_claims("traffic", route, port.piece, opposes)
    port = current.to.facing
  end
end

---@param route Claim
---@param piece Piece
function Monitor:check_track(route, piece)
  local post, track, facts = route.post, piece.circuit, self.facts
  if track and self.memory:may_be_occupied(track) and self:closed(post.promises_track) then
    local beyond_first, occupied = track ~= post.port.piece.circuit, not self.memory.vacated[track]
    local excuses = self.track_excuses[post] or { [true] = facts:post_excused("track-clear", post, true) }
    excuses[false], self.track_excuses[post] = excuses[false] or facts:post_excused("track-clear", post), excuses
    if not self:closed(excuses[beyond_first]) then
      local rule = occupied and "track-clear" or "loss-of-shunt"
      self:report_signal(rule, post, occupied and "into %s, which is occupied" or "within 5s of %s being vacated", track)
    end
  end
end

--- What is judged for as long as a signal is clear.
---@param route Claim
function Monitor:check_route(route)
  local post, facts = route.post, self.facts
  for _, way in ipairs(route.ways) do
    local piece = way.from.piece
    if way.position and not self:closed(self.secured[way]) then
      self:report("switches", facts:post_excused("switches", post), self.secured[way] * post.proceed,
        "signal %s is clear without switch %s %s, detected and locked", post.name, piece.name, way.position)
    end
    self:check_track(route, piece)
    for _, bridge in ipairs(facts.bridge_of[piece.circuit] or self.nothing) do
      if not self:closed(bridge.safe) then
        self:report_signal("bridge", post, "over bridge %s, which is not seated and locked", bridge.name)
      end
    end
    for _, set in ipairs(facts.traffic_at[way.from] or self.nothing) do
      if self:closed(set.against) then
        self:report_signal("traffic", post, "against the direction of traffic %s", set.traffic.name)
      end
    end
  end
  if not self.memory.vacated[post.port.piece.circuit] then
    self.memory:enter(route)
  end
end

--- A power switch has left the side where it lay.
---@param piece Piece
function Monitor:check_start(piece)
  local memory, facts, track = self.memory, self.facts, piece.circuit
  local function report(rule, on_grace, excuse, format, ...)
    rule = on_grace and "loss-of-shunt" or rule
    local points = facts.movables[piece].points
    self:report(rule, excuse + facts:excused(rule, { piece.name, piece.lever }), points.normal + points.reverse,
      "switch %s starts to move %s", piece.name, format:format(...))
  end
  memory:release()
  local locking = facts:excused("route-locking", { piece.name, piece.lever })
  if track and memory:may_be_occupied(track) then
    local on_grace = memory.vacated[track] ~= nil
    report("route-locking", on_grace, locking, on_grace and "within 5s of %s being vacated" or "while %s is occupied", track)
  end
  local move, hold = Memory.claim_on(memory.moves, piece), Memory.claim_on(memory.holds, piece)
  if move then
    report("route-locking", memory:rests_on_grace(move, piece), locking, "ahead of the train that has passed %s", move.post.name)
  end
  if hold then
    report("time-locking", memory:rests_on_grace(hold, piece), facts:post_excused("time-locking", hold.post),
      "%s after signal %s went to stop, whose release time is %s",
      units.format_duration(kernel.now() - hold.ends + hold.post.release_time), hold.post.name,
      units.format_duration(hold.post.release_time))
  end
end

---@param traffic table
function Monitor:check_direction(traffic)
  local forward, backward = self:closed(traffic.forward), self:closed(traffic.backward)
  local before, now = self.direction[traffic], forward ~= backward and (forward and "forward" or "backward")
  self.direction[traffic] = now or before
  for _, track in ipairs(before and now and now ~= before and traffic.tracks or {}) do
    if not self.memory.vacated[track] then
      self:report("traffic", self.facts:excused("traffic", { traffic.name }), traffic[now],
        "traffic %s is turned while %s is occupied", traffic.name, track)
    end
  end
end

---@param tracks PlanCircuit[]
---@param suspects table<Post, boolean>
function Monitor:follow_tracks(tracks, suspects)
  for _, track in ipairs(tracks) do
    local id = kernel.find(track.name)
    if kernel.get(id) then
      self.memory:vacate(track.name, (select(2, kernel.definition(id))))
    else
      self.memory:occupy(track.name)
      for _, route in ipairs(self.clear) do
        suspects[route.post] = suspects[route.post] or route.tracks[track.name] and false
        if route.post.port.piece.circuit == track.name then
          self.memory:enter(route)
        end
      end
    end
  end
end

---@param post Post
function Monitor:drop(post)
  local route = self.route_of[post]
  self.route_of[post] = nil
  for index, other in ipairs(self.clear) do
    if other == route then
      table.remove(self.clear, index)
      break
    end
  end
end

---@param pieces Piece[] whose points, detection or lock has changed
---@param suspects table<Post, boolean> true where the route must be walked again
function Monitor:follow_switches(pieces, suspects)
  for _, piece in ipairs(pieces) do
    local movable = self.facts.movables[piece]
    local lay = self.lay[piece]
    local lies = self:closed(movable.points.normal) and "normal" or self:closed(movable.points.reverse) and "reverse" or false
    self.lay[piece] = lies
    if lay and lies ~= lay and movable.switch.power then
      self:check_start(piece)
    end
    -- A route ends at a switch that has been moved by hand, or under a declared release.
    if lies ~= lay and (not movable.switch.power
      or lay and self.plant:get(self.facts:excused("route-locking", { piece.name, piece.lever }))) then
      self.memory:cut_at(piece, function(way)
        return self.facts:trails_spring(way)
      end)
    end
    for _, route in ipairs(self.clear) do
      suspects[route.post] = suspects[route.post] or route.index_of[piece] and lies ~= lay
    end
  end
end

function Monitor:look()
  local changed, suspects = self.changed, {}
  self.changed = nil
  self:follow_tracks(changed.track or self.nothing, suspects)
  for _, post in ipairs(changed.post or self.nothing) do
    if self.route_of[post] and not self:closed(post.proceed) then
      self.memory:hold(self.route_of[post])
      self:drop(post)
    end
  end
  self:follow_switches(changed.switch or self.nothing, suspects)
  for _, traffic in ipairs(changed.traffic or self.nothing) do
    self:check_direction(traffic)
  end
  local fresh = {}
  for _, post in ipairs(changed.post or self.nothing) do
    suspects[post] = suspects[post] or false
    fresh[#fresh + 1] = not self.route_of[post] and self:closed(post.proceed) and post or nil
  end
  for _, route in ipairs(self.clear) do
    fresh[#fresh + 1] = suspects[route.post] and route.post or nil
  end
  for _, post in ipairs(fresh) do
    self:drop(post)
    self.route_of[post] = self:walk(post)
    list.add(self, "clear", self.route_of[post])
    self:check_conflicts(self.route_of[post])
  end
  for _, route in ipairs(self.clear) do
    if suspects[route.post] ~= nil or changed.traffic or changed.anything then
      self:check_route(route)
    end
  end
end

---@param kind string
---@param thing any
---@param tree Circuit
function Monitor:listen(kind, thing, tree)
  circuit.each_contact(tree, function(name)
    local id = kernel.find(name)
    kernel.watch(id)
    list.add(self.roles, id, { kind = kind, thing = thing })
  end)
  list.add(self.changed, kind, thing)
end

function Monitor:listen_to_field()
  local facts = self.facts
  for _, track in ipairs(facts.plan.circuits) do
    self:listen("track", track, track.name)
  end
  self.changed.track = nil
  for _, post in ipairs(facts.posts) do
    self:listen("post", post, post.proceed)
  end
  for _, piece in ipairs(facts.plan.pieces) do
    for _, way in ipairs(piece.lever and piece.ways or {}) do
      self.lies[way], self.secured[way] = facts:lies(way), facts:secured(way)
    end
    local movable = facts.movables[piece]
    if movable then
      local points, switch = movable.points, movable.switch
      for _, tree in ipairs { points.normal, points.reverse, switch.normal, switch.reverse, switch.lock } do
        self:listen("switch", piece, tree)
      end
    end
  end
  for _, traffic in ipairs(self.plant:list "guarded traffic") do
    self:listen("traffic", traffic, traffic.forward + traffic.backward)
  end
  for _, bridge in ipairs(self.plant:list "guarded bridge") do
    self:listen("anything", bridge, bridge.safe)
  end
  for _, rule in ipairs(list.keys(self.plant.departures)) do
    for _, departure in ipairs(self.plant.departures[rule]) do
      self:listen("anything", departure, departure.when)
    end
  end
end

--- Starts checking, with the state that the plant is in now.
---@param plant Plant
---@return fun() look to be called after each settling
function Monitor.start(plant)
  local facts = Facts.of(plant)
  local grace = plant:get(facts:excused("loss-of-shunt", {})) and -1 or LOSS_OF_SHUNT_MS
  local monitor = { plant = plant, facts = facts, memory = Memory.new(facts.plan, grace), nothing = {} }
  for _, field in ipairs { "roles", "changed", "clear", "route_of", "tests", "direction", "lies", "secured", "lay" } do
    monitor[field] = {}
  end
  monitor.track_excuses = {}
  setmetatable(monitor, Monitor):listen_to_field()
  list.add(plant, "observers", function(id, _, returned)
    local roles = not returned and monitor.roles[id]
    if roles then
      monitor.changed = monitor.changed or {}
      for _, role in ipairs(roles) do
        list.add(monitor.changed, role.kind, role.thing)
      end
    end
  end)
  monitor:look()
  return function()
    if monitor.changed then
      monitor:look()
    end
  end
end

return Monitor
