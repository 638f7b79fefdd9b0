-- The layout's safety rules as gates; safety/judge.lua checks the same rules in a running plant. Each check gives a
-- literal for every place, which is true in a settled state that breaks the rule there.
local Aig = require "towerman.verify.proof.aig"
local Spread = require "towerman.verify.proof.spread"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local native = require "towerman.native"

local checks = {}

--- Notes the place of a breach.
---@param claims Claims
---@param piece Piece
---@param literal integer
---@return integer literal
local function at(claims, piece, literal)
  claims.place_of[literal] = piece
  return literal
end

--- The ways that signals lead over, apart from those that depart from a rule.
---@param claims Claims
---@param rules string[]
---@param field? string which of a post's circuits; `proceed` by default
---@return table<Way, integer>
local function cleared(claims, rules, field)
  return claims:led_by(function(post)
    return claims.view:now(post[field or "proceed"] * ~circuit.any(list.map(rules, function(rule)
      return claims.facts:post_excused(rule, post)
    end)))
  end)
end

---@param claims Claims
---@param on_way table<Way, integer>
---@param wrong fun(way: Way): integer
---@param ways? Way[] those of routes by default
---@return integer[] literals
local function each_way(claims, on_way, wrong, ways)
  return list.map(ways or claims.routes.ways, function(way)
    return on_way[way] ~= Aig.FALSE and at(claims, way.from.piece, claims.aig:both(on_way[way], wrong(way))) or nil
  end)
end

--- Whether another way over the same piece has a value.
---@param claims Claims
---@param on_way table<Way, integer>
---@return fun(way: Way): integer
local function crossed(claims, on_way)
  return function(way)
    return claims.aig:any(list.map(way.from.piece.ways, function(other)
      return other ~= way and on_way[other] or nil
    end))
  end
end

---@param claims Claims
---@param piece Piece
---@param position Position
---@return integer
local function leaves(claims, piece, position)
  local side = claims.facts.movables[piece].points[position]
  return claims.aig:both(claims.view:before(side), claims.view:now(side) ~ 1)
end

--- A power switch starts to move while something holds it.
---@param claims Claims
---@param rules string[] whose departures free it
---@param occupied fun(claims: Claims, track: string?): integer
---@param on_way table<Way, integer>
---@return integer[]
local function starts_under(claims, rules, occupied, on_way)
  local aig, facts = claims.aig, claims.facts
  return list.map(facts.layout.pieces, function(piece)
    local movable = facts.movables[piece]
    if movable and movable.switch.power then
      local freed = circuit.any(list.map(rules, function(rule)
        return facts:excused(rule, { piece.name, piece.lever })
      end))
      local held = aig:either(occupied(claims, piece.circuit), aig:any(list.map(piece.ways, function(way)
        return on_way[way]
      end)))
      local starts = aig:either(leaves(claims, piece, "normal"), leaves(claims, piece, "reverse"))
      return at(claims, piece, aig:all { starts, held, claims.view:sometime(freed) ~ 1 })
    end
  end)
end

---@param claims Claims
---@param also string|false a rule whose departures count besides
---@param occupied fun(claims: Claims, track: string?): integer
---@return integer[]
local function clear_into(claims, also, occupied)
  local facts = claims.facts
  local function check(beyond_first, passes)
    return each_way(claims, claims:led_by(function(post)
      local excused = facts:post_excused("track-clear", post, beyond_first) + (also and facts:post_excused(also, post) or false)
      return claims.view:now(post.promises_track * ~excused)
    end, passes), function(way)
      return occupied(claims, way.from.piece.circuit)
    end)
  end
  return list.extend(check(true), check(false, function(port)
    return port.facing.piece.circuit == port.piece.circuit
  end))
end

--- True for a way if anything in `on_way` comes the other way on the plain track beyond it.
---@param claims Claims
---@param on_way table<Way, integer>
---@return fun(way: Way): integer
local function opposed_beyond(claims, on_way)
  local known, facts = {}, claims.facts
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
      result = seen[port] and Aig.FALSE or claims.aig:either(result, on_way[line[index].ways[1].back] or Aig.FALSE)
      known[line[index]] = result
    end
    return result
  end
end

---@param claims Claims
---@param traffic table
---@return integer literal
local function turned_under_train(claims, traffic)
  local aig, view, found = claims.aig, claims.view, {}
  local bound = view:sometime(claims.facts:excused("traffic", { traffic.name })) ~ 1
  local occupied = aig:any(list.map(traffic.tracks, function(track)
    return claims:occupied(track)
  end))
  for _, pair in ipairs { { traffic.forward, traffic.backward }, { traffic.backward, traffic.forward } } do
    local own, other, last = pair[1] * ~pair[2], pair[2] * ~pair[1], view:memory()
    last.new = aig:either(view:before(own), aig:both(last.old, view:before(other) ~ 1))
    found[#found + 1] = aig:all { last.new, view:now(other), occupied, bound }
  end
  return aig:any(found)
end

--- Follows the points from a signal, within some ports.
---@param claims Claims
---@param post Post
---@param within table<Port, true>
---@return Spread spread
---@return fun(source: integer, stops_at_hand: boolean?): table<Way, integer> follow
local function beyond(claims, post, within)
  local spread = Spread.new(claims.aig, { post.port }, function(way)
    return within[way.to.facing or false] and way.to.facing ~= post.port and way.to.facing or nil
  end)
  return spread, function(source, stops_at_hand)
    return spread:carry(function(port, arriving)
      local movable = claims.facts.movables[port.piece]
      return stops_at_hand and port.ways[2] and movable and not movable.switch.power and Aig.FALSE
        or port == post.port and source or arriving
    end, function(way)
      return claims:takes(way)
    end)
  end
end

---@param claims Claims
function checks.conflict(claims)
  local clear = cleared(claims, { "conflict" })
  return list.extend(each_way(claims, clear, crossed(claims, clear)),
    each_way(claims, cleared(claims, { "conflict" }, "promises_track"), crossed(claims, claims.firmly)))
end

---@param claims Claims
function checks.switches(claims)
  return each_way(claims, cleared(claims, { "switches" }), function(way)
    return claims.view:now(claims.facts:secured(way)) ~ 1
  end)
end

---@param claims Claims
checks["route-locking"] = function(claims)
  return starts_under(claims, { "route-locking" }, claims.occupied, claims.firmly)
end

---@param claims Claims
checks["time-locking"] = function(claims)
  return list.extend(each_way(claims, cleared(claims, { "time-locking" }), crossed(claims, claims.holding)),
    starts_under(claims, { "time-locking" }, function()
      return Aig.FALSE
    end, claims.holding))
end

--- The other rules again, where nothing but the allowance for a loss of shunt has a train there.
---@param claims Claims
checks["loss-of-shunt"] = function(claims)
  local aig, faintly = claims.aig, {}
  local function lately(_, track)
    return aig:both(claims:may_be_occupied(track), claims:occupied(track) ~ 1)
  end
  for _, way in ipairs(claims.routes.ways) do
    faintly[way] = aig:both(claims.moving[way], claims.firmly[way] ~ 1)
  end
  local found = list.extend(clear_into(claims, "loss-of-shunt", lately),
    starts_under(claims, { "loss-of-shunt", "route-locking" }, lately, faintly))
  for _, check in ipairs { { "conflict", crossed }, { "traffic", opposed_beyond } } do
    local promised = cleared(claims, { "loss-of-shunt", check[1] }, "promises_track")
    list.extend(found, each_way(claims, promised, check[2](claims, faintly)))
  end
  return found
end

---@param claims Claims
checks["track-clear"] = function(claims)
  return clear_into(claims, false, claims.occupied)
end

---@param claims Claims
function checks.traffic(claims)
  local clear = cleared(claims, { "traffic" })
  local found = list.extend(each_way(claims, clear, opposed_beyond(claims, clear)), each_way(claims, clear, function(way)
    return claims.aig:any(list.map(claims.facts.traffic_at[way.from] or {}, function(set)
      return claims.view:now(set.against)
    end))
  end))
  list.extend(found, each_way(claims, cleared(claims, { "traffic" }, "promises_track"), opposed_beyond(claims, claims.firmly)))
  for _, traffic in ipairs(claims.facts.plant:list "guarded traffic") do
    found[#found + 1] = turned_under_train(claims, traffic)
  end
  return found
end

---@param claims Claims
function checks.bridge(claims)
  return each_way(claims, cleared(claims, { "bridge" }), function(way)
    return claims.aig:any(list.map(claims.facts.bridge_of[way.from.piece.circuit] or {}, function(bridge)
      return claims.view:now(~bridge.safe)
    end))
  end)
end

---@param claims Claims
checks["aspect-sequence"] = function(claims)
  local view, facts = claims.view, claims.facts
  local function meets_stop(way, within)
    local port = way.to.facing
    local post = facts.post_at[port] and (not within or within[port]) and facts.post_at[port]
    local is_buffer = not port and way.from.piece.attributes.buffer and (not within or within[way.to])
    return post and view:now(post.proceed) ~ 1 or is_buffer and Aig.TRUE or Aig.FALSE
  end
  local found = each_way(claims, cleared(claims, { "aspect-sequence" }, "promises_next"), meets_stop)
  local unwarned = cleared(claims, { "aspect-sequence" }, "promises_room")
  for _, post in ipairs(facts.posts) do
    local source = claims:reaching(unwarned, post)
    for _, room in ipairs(source ~= Aig.FALSE and claims.standards.braking_room[post] or {}) do
      local spread, follow = beyond(claims, post, room.ports)
      list.extend(found, each_way(claims, follow(claims.aig:both(source, view:now(room.shown))), function(way)
        return meets_stop(way, room.ports)
      end, spread.ways))
    end
  end
  return found
end

--- What a held overlap asks besides vacant track.
---@param claims Claims
---@param post Post
---@param overlap OverlapStandard
---@param clear integer a route to it is clear
---@param bound integer no departure applies
---@return integer[]
local function check_held_overlap(claims, post, overlap, clear, bound)
  local aig, facts, spread, follow = claims.aig, claims.facts, beyond(claims, post, overlap.ports)
  local pending = aig:both(bound, claims:hold_overlap(post, overlap).new)
  local found = each_way(claims, follow(aig:both(bound, clear)), function(way)
    local piece = way.from.piece
    return way.position and piece.kind ~= "derail" and not overlap.free[way.from]
      and claims.view:now(facts:secured(way)) ~ 1 or Aig.FALSE
  end, spread.ways)
  list.extend(found, each_way(claims, follow(pending, true), crossed(claims, claims.cleared), spread.ways))
  for _, way in ipairs(spread.ways) do
    local piece, movable = way.from.piece, facts.movables[way.from.piece]
    if overlap.fixed[way.from] and movable and movable.switch.power and piece.kind ~= "derail" then
      local was_pending = claims.overlaps[#claims.overlaps].pending.old
      local freed = claims.view:sometime(facts:excused("overlap", { piece.name, piece.lever }))
      found[#found + 1] = aig:all { was_pending, pending, leaves(claims, piece, way.position), freed ~ 1 }
    end
  end
  return found
end

---@param claims Claims
function checks.overlap(claims)
  local aig, view, facts, found = claims.aig, claims.view, claims.facts, {}
  local clear, promised = cleared(claims, { "overlap" }), claims:led_by(function(post)
    return view:now(post.promises_track * ~facts:post_excused("overlap", post) * ~facts:post_excused("track-clear", post, true))
  end)
  for _, post in ipairs(facts.posts) do
    local overlap = claims.standards.overlap[post]
    if overlap then
      local bound, spread, follow = view:now(facts:post_excused("overlap", post)) ~ 1, beyond(claims, post, overlap.ports)
      list.extend(found, each_way(claims, follow(aig:both(bound, claims:reaching(promised, post))), function(way)
        return claims:occupied(way.from.piece.circuit)
      end, spread.ways))
      list.extend(found, overlap.held and check_held_overlap(claims, post, overlap, claims:reaching(clear, post), bound) or {})
    end
  end
  return found
end

---@param claims Claims
function checks.flank(claims)
  local aig, view, facts, standards, found = claims.aig, claims.view, claims.facts, claims.standards, {}
  local clear = claims:led_by(function(post)
    return standards.wants_flank[post] and view:now(post.proceed * ~facts:post_excused("flank", post)) or Aig.FALSE
  end)
  for _, way in ipairs(claims.routes.ways) do
    for _, guard in ipairs(clear[way] ~= Aig.FALSE and standards.flank[way] or {}) do
      local claimed = standards.always_flanked[way] and aig:either(claims.moving[way], claims.holding[way]) or Aig.FALSE
      found[#found + 1] = aig:both(view:sometime(facts:excused("flank", { guard.piece.name, guard.piece.lever })) ~ 1,
        aig:either(aig:both(clear[way], view:now(facts:set(guard.piece, guard.position)) ~ 1),
          aig:both(claimed, leaves(claims, guard.piece, guard.position))))
    end
  end
  return found
end

---@param claims Claims
---@param rule string
---@return integer[] breaches
return function(claims, rule)
  native.renew_time()
  return list.filter(list.unique(checks[rule](claims)), function(literal)
    return literal ~= Aig.FALSE
  end)
end
