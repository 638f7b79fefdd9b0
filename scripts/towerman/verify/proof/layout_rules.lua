-- The layout's safety rules as gates on a model; safety/judge.lua checks the same rules in a running plant.
local Aig = require "towerman.verify.proof.aig"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"

--- A literal that is true while a train holds a piece; proof/lemmas.lua guesses what follows from it.
---@class Hold
---@field literal integer
---@field track? string
---@field points string[] the relays of its points, or of the direction of its traffic
---@field arriving? integer for a train in its route: true while it also holds the way before
---@field at_signal? boolean

---@class RuleGates
---@field holds Hold[]
---@field model Model
---@field aig Aig
---@field facts Facts
---@field order Port[] those that routes enter, each after the ones before it as far as loops allow
---@field passes integer enough to carry a value round every loop
local Gates = {}
Gates.__index = Gates

local rules = {}

---@param tree Circuit
---@return string[]
local function names_in(tree)
  local names = {}
  circuit.each_contact(tree, function(name)
    names[#names + 1] = name
  end)
  return names
end

--- Every circuit that the rules may look at.
---@param facts Facts
---@return Circuit[]
function rules.read(facts)
  local plant, trees = facts.plant, list.names(facts.layout.circuits)
  for _, post in ipairs(facts.posts) do
    list.extend(trees, { post.proceed, post.promises_track })
  end
  for _, piece in ipairs(facts.layout.pieces) do
    local movable = facts.movables[piece]
    list.extend(trees, movable and { movable.points.normal, movable.points.reverse } or {})
    list.extend(trees, movable and { movable.switch.normal, movable.switch.reverse, movable.switch.lock } or {})
  end
  for _, traffic in ipairs(plant:list "guarded traffic") do
    list.extend(trees, { traffic.forward, traffic.backward })
  end
  for _, bridge in ipairs(plant:list "guarded bridge") do
    trees[#trees + 1] = bridge.safe
  end
  for _, rule in ipairs(list.keys(plant.departures)) do
    for _, departure in ipairs(plant.departures[rule]) do
      trees[#trees + 1] = departure.when
    end
  end
  return trees
end

function Gates:order_ports()
  local finished, state = {}, {}
  local function visit(port)
    state[port] = "open"
    for _, way in ipairs(port.ways) do
      local following = self.facts:route_after(way)
      if state[following] == "open" then
        self.passes = self.passes + 1
      elseif following and not state[following] then
        visit(following)
      end
    end
    state[port], finished[#finished + 1] = "done", port
  end
  for _, post in ipairs(self.facts.posts) do
    visit(post.port)
  end
  for index = #finished, 1, -1 do
    list.add(self, "order", finished[index])
  end
end

---@param model Model
---@param facts Facts
---@return RuleGates
function rules.new(model, facts)
  local gates = setmetatable({ model = model, aig = model.aig, facts = facts, order = {}, passes = 1, holds = {} }, Gates)
  gates:order_ports()
  return gates
end

---@param track string?
---@return integer literal
function Gates:occupied(track)
  return track and self.model:literal(track) ~ 1 or Aig.FALSE
end

--- Carries something from the signals along the track as it lies.
---@param at_port fun(port: Port, arriving: integer): integer what enters a port
---@param takes fun(way: Way): integer whether it goes on over a way
---@return table<Way, integer>
function Gates:spread(at_port, takes)
  local aig, on_way = self.aig, {}
  for _ = 1, self.passes do
    for _, port in ipairs(self.order) do
      local arriving = Aig.FALSE
      for _, back in ipairs(port.facing and not self.facts.post_at[port] and port.facing.ways or {}) do
        arriving = aig:either(arriving, on_way[back.back] or Aig.FALSE)
      end
      local entering = at_port(port, arriving)
      for _, way in ipairs(port.ways) do
        on_way[way] = aig:both(entering, takes(way))
      end
    end
  end
  return on_way
end

--- The ways that signals lead over. Open facing points count as normal, and a trailing switch is run through.
---@param shows fun(post: Post): integer
---@param passes? fun(port: Port): boolean
---@return table<Way, integer>
function Gates:signalled(shows, passes)
  return self:spread(function(port, arriving)
    local post = self.facts.post_at[port]
    return post and shows(post) or (not passes or passes(port)) and arriving or Aig.FALSE
  end, function(way)
    local second = way.from.ways[2]
    return second and self.model:literal(self.facts:lies(second)) ~ (way == second and 0 or 1) or Aig.TRUE
  end)
end

---@param rule string
---@param field? "promises_track"
---@return table<Way, integer>
function Gates:cleared(rule, field)
  return self:signalled(function(post)
    return self.model:literal(post[field or "proceed"] * ~self.facts:post_excused(rule, post))
  end)
end

---@param literal integer
---@param piece Piece
---@param arriving? integer
---@param at_signal? boolean
function Gates:add_hold(literal, piece, arriving, at_signal)
  local movable, points = self.facts.movables[piece], {}
  for _, part in ipairs(movable and { movable.points, not arriving and movable.switch or nil } or {}) do
    list.extend(points, names_in(part.normal + part.reverse))
  end
  for _, set in ipairs(arriving and self.facts.traffic_at[piece.ports[1]] or {}) do
    list.extend(points, names_in(set.traffic.forward + set.traffic.backward))
  end
  list.add(self, "holds",
    { literal = literal, track = piece.circuit, points = points, arriving = arriving, at_signal = at_signal })
end

--- What was true as the world last acted, for as long as `bound` has held since.
---@param bound integer
---@param condition integer
---@return integer literal
function Gates:noted_while(bound, condition)
  local noted = self.aig:latch(nil)
  local still = self.aig:both(noted, bound)
  self.aig:drive(noted, self.aig:choose(self.model.settled, self.aig:both(condition, bound), still))
  return still
end

--- Whether a declared emergency release is being worked here, which gives up any route over the place.
---@param port Port
---@return integer literal
function Gates:released(port)
  local facts, piece = self.facts, port.piece
  local releases = list.map(facts.traffic_at[port] or {}, function(set)
    return facts:excused("traffic", { set.traffic.name })
  end)
  releases[#releases + 1] = piece.lever and facts:excused("route-locking", { piece.name, piece.lever })
  return self.model:literal(circuit.any(releases))
end

--- Whether a circuit is occupied once the world has acted.
---@param track string?
---@return integer literal
function Gates:about_to_be_occupied(track)
  return track and self.model:next_value(track) ~ 1 or Aig.FALSE
end

--- The ways ahead of or under a train that has entered a clear route. Each lets go once its circuit is vacant and the
--- way before it has let go, and a switch thrown by hand ends the route. They are noted as the world acts, and not
--- after the settling, which keeps the reasons why a plant is safe short enough for the model checker to find.
---@return table<Way, integer>
function Gates:entered()
  if self.entered_ways then
    return self.entered_ways
  end
  local aig, model, facts, noted, behind = self.aig, self.model, self.facts, {}, {}
  for _, port in ipairs(self.order) do
    for _, way in ipairs(port.ways) do
      noted[way] = aig:latch(("held:%d:%s:%s:%s"):format(aig.count, port.piece.name, port.joint.name, way.to.joint.name))
    end
  end
  local function still_held(held, occupied)
    return self:spread(function(port, arriving)
      behind[port] = held == noted and arriving or behind[port]
      local within = not facts.post_at[port] and port.facing.piece.circuit == port.piece.circuit
      return within and arriving or aig:either(arriving, occupied(self, port.piece.circuit))
    end, function(way)
      local movable = facts.movables[way.from.piece]
      local by_hand = movable and not movable.switch.power and not facts:trails_spring(way)
      return aig:all { held[way], by_hand and model:literal(facts:lies(way)) or Aig.TRUE, self:released(way.from) ~ 1 }
    end)
  end
  self.entered_ways = still_held(noted, Gates.occupied)
  local kept = still_held(self.entered_ways, Gates.about_to_be_occupied)
  local entering = self:signalled(function(post)
    return aig:both(model:literal(post.proceed), self:about_to_be_occupied(post.port.piece.circuit))
  end)
  for _, port in ipairs(self.order) do
    for _, way in ipairs(port.ways) do
      aig:drive(noted[way], aig:choose(model.settled, aig:either(kept[way], entering[way]), self.entered_ways[way]))
      self:add_hold(self.entered_ways[way], port.piece, behind[port], facts.post_at[port] ~= nil)
    end
  end
  return self.entered_ways
end

---@param on_way table<Way, integer>
---@param wrong fun(way: Way): integer
---@return integer[] literals
function Gates:each_way(on_way, wrong)
  local found = {}
  for _, port in ipairs(self.order) do
    for _, way in ipairs(port.ways) do
      found[#found + 1] = self.aig:both(on_way[way], wrong(way))
    end
  end
  return found
end

local checks = {}

---@param gates RuleGates
function checks.conflict(gates)
  local aig, cleared, entered = gates.aig, gates:cleared "conflict", gates:entered()
  local function others(on_way)
    return function(way)
      return aig:any(list.map(way.from.piece.ways, function(other)
        return other ~= way and on_way[other] or nil
      end))
    end
  end
  local promised = gates:cleared("conflict", "promises_track")
  return list.extend(gates:each_way(cleared, others(cleared)), gates:each_way(promised, others(entered)))
end

---@param gates RuleGates
function checks.switches(gates)
  return gates:each_way(gates:cleared "switches", function(way)
    return gates.model:literal(gates.facts:secured(way)) ~ 1
  end)
end

---@param gates RuleGates
checks["route-locking"] = function(gates)
  local aig, model, facts, found = gates.aig, gates.model, gates.facts, {}
  local entered = gates:entered()
  for _, piece in ipairs(facts.layout.pieces) do
    local movable = facts.movables[piece]
    if movable and movable.switch.power then
      local bound = model:literal(~facts:excused("route-locking", { piece.name, piece.lever }))
      local held = gates:about_to_be_occupied(piece.circuit)
      for _, side in ipairs { movable.points.normal, movable.points.reverse } do
        local lay_under_train = gates:noted_while(bound, aig:both(model:literal(side), held))
        gates:add_hold(lay_under_train, piece)
        found[#found + 1] = aig:both(lay_under_train, model:literal(~side))
      end
      for _, way in ipairs(piece.ways) do
        local lay, note = model:memory()
        note(model:literal(facts:lies(way)))
        found[#found + 1] = aig:all { bound, entered[way] or Aig.FALSE, lay, model:literal(~facts:lies(way)) }
      end
    end
  end
  return found
end

---@param gates RuleGates
checks["track-clear"] = function(gates)
  local function check(beyond_first, passes)
    return gates:each_way(gates:signalled(function(post)
      return gates.model:literal(post.promises_track * ~gates.facts:post_excused("track-clear", post, beyond_first))
    end, passes), function(way)
      return gates:occupied(way.from.piece.circuit)
    end)
  end
  return list.extend(check(true), check(false, function(port)
    return port.facing.piece.circuit == port.piece.circuit
  end))
end

--- True at a port if anything in `on_way` comes the other way on the plain track from there on.
---@param gates RuleGates
---@param on_way table<Way, integer>
---@return fun(way: Way): integer
local function opposed_beyond(gates, on_way)
  local known, facts = {}, gates.facts
  return function(way)
    local line, seen, port = {}, {}, way.to.facing
    if not facts.post_at[port] then
      return Aig.FALSE
    end
    while port and facts.plain[port.piece] and not known[port] and not seen[port] do
      line[#line + 1], seen[port], port = port, true, port.ways[1].to.facing
    end
    local result = known[port] or Aig.FALSE
    for index = #line, 1, -1 do
      result = seen[port] and Aig.FALSE or gates.aig:either(result, on_way[line[index].ways[1].back] or Aig.FALSE)
      known[line[index]] = result
    end
    return result
  end
end

---@param gates RuleGates
---@param traffic table
---@return integer literal
local function turned_under_train(gates, traffic)
  local aig, model, found = gates.aig, gates.model, {}
  local bound = model:literal(~gates.facts:excused("traffic", { traffic.name }))
  local relays = names_in(traffic.forward + traffic.backward)
  for _, pair in ipairs { { traffic.forward, traffic.backward }, { traffic.backward, traffic.forward } } do
    local own, other = model:literal(pair[1] * ~pair[2]), model:literal(pair[2] * ~pair[1])
    local was_last, remember = model:memory(gates.facts.plant:get(pair[1] * ~pair[2]))
    local is_last = aig:either(own, aig:both(was_last, other ~ 1))
    remember(is_last)
    for _, track in ipairs(traffic.tracks) do
      local under_train = gates:noted_while(bound, aig:both(is_last, gates:about_to_be_occupied(track)))
      list.add(gates, "holds", { literal = under_train, track = track, points = relays })
      found[#found + 1] = aig:both(under_train, other)
    end
  end
  return aig:any(found)
end

---@param gates RuleGates
function checks.traffic(gates)
  local cleared = gates:cleared "traffic"
  local found = list.extend(gates:each_way(cleared, opposed_beyond(gates, cleared)), gates:each_way(cleared, function(way)
    return gates.aig:any(list.map(gates.facts.traffic_at[way.from] or {}, function(set)
      return gates.model:literal(set.against)
    end))
  end))
  list.extend(found, gates:each_way(gates:cleared("traffic", "promises_track"), opposed_beyond(gates, gates:entered())))
  for _, traffic in ipairs(gates.facts.plant:list "guarded traffic") do
    found[#found + 1] = turned_under_train(gates, traffic)
  end
  return found
end

---@param gates RuleGates
function checks.bridge(gates)
  return gates:each_way(gates:cleared "bridge", function(way)
    return gates.aig:any(list.map(gates.facts.bridge_of[way.from.piece.circuit] or {}, function(bridge)
      return gates.model:literal(~bridge.safe)
    end))
  end)
end

--- True in a settled state that breaks the rule.
---@param name string
---@return integer literal
function Gates:broken(name)
  return self.aig:both(self.model.settled, self.aig:any(checks[name](self)))
end

return rules
