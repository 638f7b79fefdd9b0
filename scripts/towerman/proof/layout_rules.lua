-- The layout's safety rules as gates on a model; safety/monitor.lua checks the same rules in a running plant.
-- Each function gives a literal that is true in a settled state that breaks its rule.
local Aig = require "towerman.proof.aig"
local circuit = require "towerman.circuit"
local list = require "towerman.list"

---@class RuleGates
---@field model Model
---@field aig Aig
---@field facts Facts
---@field order Port[] those that routes enter, each after the ones before it as far as loops allow
---@field passes integer enough to carry a value round every loop
local Gates = {}
Gates.__index = Gates

local rules = {}

--- Every circuit that the rules may look at.
---@param facts Facts
---@return Circuit[]
function rules.read(facts)
  local plant, trees = facts.plant, list.names(facts.plan.circuits)
  for _, post in ipairs(facts.posts) do
    trees[#trees + 1] = post.proceed
  end
  for _, piece in ipairs(facts.plan.pieces) do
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
  local gates = setmetatable({ model = model, aig = model.aig, facts = facts, order = {}, passes = 1 }, Gates)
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
---@return table<Port, integer>
function Gates:spread(at_port, takes)
  local aig, on_way, entering = self.aig, {}, {}
  for _ = 1, self.passes do
    for _, port in ipairs(self.order) do
      local arriving = Aig.FALSE
      for _, back in ipairs(port.facing and not self.facts.post_at[port] and port.facing.ways or {}) do
        arriving = aig:either(arriving, on_way[back.back] or Aig.FALSE)
      end
      entering[port] = at_port(port, arriving)
      for _, way in ipairs(port.ways) do
        on_way[way] = aig:both(entering[port], takes(way))
      end
    end
  end
  return on_way, entering
end

--- The ways that signals lead over. Open facing points count as normal, and a trailing switch is run through.
---@param shows fun(post: Post): CircuitNode
---@param passes? fun(port: Port): boolean
---@return table<Way, integer>
function Gates:signalled(shows, passes)
  return (self:spread(function(port, arriving)
    local post = self.facts.post_at[port]
    return post and self.model:literal(shows(post)) or (not passes or passes(port)) and arriving or Aig.FALSE
  end, function(way)
    local second = way.from.ways[2]
    return second and self.model:literal(self.facts:lies(second)) ~ (way == second and 0 or 1) or Aig.TRUE
  end))
end

---@param rule string
---@param field? "promises_track"
---@return table<Way, integer>
function Gates:cleared(rule, field)
  return self:signalled(function(post)
    return post[field or "proceed"] * ~self.facts:post_excused(rule, post)
  end)
end

--- The ways ahead of or under a train that has entered a clear route. A circuit lets go once it is vacant and the one
--- before it has let go. A switch thrown by hand ends the route.
---@return table<Way, integer> ways
---@return table<Port, integer> ports
function Gates:entered()
  if not self.entered_ways then
    local aig, model, facts, kept, keep = self.aig, self.model, self.facts, {}, {}
    local function starts_circuit(port)
      return facts.post_at[port] or port.facing.piece.circuit ~= port.piece.circuit
    end
    for _, port in ipairs(self.order) do
      if starts_circuit(port) then
        kept[port], keep[port] = model:memory()
      end
    end
    self.entered_ways, self.entered_ports = self:spread(function(port, arriving)
      local post, occupied = facts.post_at[port], self:occupied(port.piece.circuit)
      if post then
        return aig:both(occupied, aig:either(kept[port], model:literal(post.proceed)))
      end
      return kept[port] and aig:either(arriving, aig:both(kept[port], occupied)) or arriving
    end, function(way)
      return facts:trails_spring(way) and Aig.TRUE or model:literal(facts:lies(way))
    end)
    for _, port in ipairs(self.order) do
      local post = facts.post_at[port]
      if keep[port] then
        keep[port](aig:either(self.entered_ports[port], post and model:literal(post.proceed) or Aig.FALSE))
      end
    end
  end
  return self.entered_ways, self.entered_ports
end

---@param on_way table<Way, integer>
---@param wrong fun(way: Way): integer
---@return integer literal
function Gates:any_way(on_way, wrong)
  local found = {}
  for _, port in ipairs(self.order) do
    for _, way in ipairs(port.ways) do
      found[#found + 1] = self.aig:both(on_way[way], wrong(way))
    end
  end
  return self.aig:any(found)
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
  return aig:either(gates:any_way(cleared, others(cleared)), gates:any_way(promised, others(entered)))
end

---@param gates RuleGates
function checks.switches(gates)
  return gates:any_way(gates:cleared "switches", function(way)
    return gates.model:literal(gates.facts:secured(way)) ~ 1
  end)
end

---@param gates RuleGates
checks["route-locking"] = function(gates)
  local aig, model, facts, found = gates.aig, gates.model, gates.facts, {}
  local _, entered = gates:entered()
  for _, piece in ipairs(facts.plan.pieces) do
    local movable = facts.movables[piece]
    if movable and movable.switch.power then
      local starts = Aig.FALSE
      for _, side in ipairs { movable.points.normal, movable.points.reverse } do
        local lay, remember = model:memory(facts.plant:get(side))
        remember(model:literal(side))
        starts = aig:either(starts, aig:both(lay, model:literal(side) ~ 1))
      end
      local ahead = aig:any(list.map(piece.ports, function(port)
        return entered[port]
      end))
      local excused = model:literal(facts:excused("route-locking", { piece.name, piece.lever }))
      found[#found + 1] = aig:all { starts, aig:either(gates:occupied(piece.circuit), ahead), excused ~ 1 }
    end
  end
  return aig:any(found)
end

---@param gates RuleGates
checks["track-clear"] = function(gates)
  local function check(beyond_first, passes)
    return gates:any_way(gates:signalled(function(post)
      return post.promises_track * ~gates.facts:post_excused("track-clear", post, beyond_first)
    end, passes), function(way)
      return gates:occupied(way.from.piece.circuit)
    end)
  end
  return gates.aig:either(check(true), check(false, function(port)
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
  local aig, model, turned = gates.aig, gates.model, Aig.FALSE
  local forward, backward = traffic.forward * ~traffic.backward, traffic.backward * ~traffic.forward
  for _, pair in ipairs { { forward, backward }, { backward, forward } } do
    local last, remember = model:memory(gates.facts.plant:get(pair[1]))
    remember(aig:either(model:literal(pair[1]), aig:both(last, model:literal(pair[2]) ~ 1)))
    turned = aig:either(turned, aig:both(last, model:literal(pair[2])))
  end
  return aig:all { turned, model:literal(~circuit.all(traffic.tracks) * ~gates.facts:excused("traffic", { traffic.name })) }
end

---@param gates RuleGates
function checks.traffic(gates)
  local cleared = gates:cleared "traffic"
  local found = {
    gates:any_way(cleared, opposed_beyond(gates, cleared)),
    gates:any_way(gates:cleared("traffic", "promises_track"), opposed_beyond(gates, (gates:entered()))),
    gates:any_way(cleared, function(way)
      return gates.aig:any(list.map(gates.facts.traffic_at[way.from] or {}, function(set)
        return gates.model:literal(set.against)
      end))
    end),
  }
  for _, traffic in ipairs(gates.facts.plant:list "guarded traffic") do
    found[#found + 1] = turned_under_train(gates, traffic)
  end
  return gates.aig:any(found)
end

---@param gates RuleGates
function checks.bridge(gates)
  return gates:any_way(gates:cleared "bridge", function(way)
    return gates.aig:any(list.map(gates.facts.bridge_of[way.from.piece.circuit] or {}, function(bridge)
      return gates.model:literal(~bridge.safe)
    end))
  end)
end

---@param name string
---@return integer literal
function Gates:broken(name)
  return self.aig:both(self.model.settled, checks[name](self))
end

return rules
