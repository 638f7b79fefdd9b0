-- Trials of what a route must refuse: the routes that conflict with it, and traffic turned against it.
local Script = require "towerman.verify.operating.script"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"

local conflicts = {}

local MOST_RIVALS = 40

--- The ways that a route holds, by piece. An overlap counts as far as its first facing points.
---@type table<PlannedRoute, table<Piece, Way>>
local held_by = list.on_demand(function(route)
  local held = {}
  for _, way in ipairs(route.holds_overlap and route.overlap or {}) do
    if way.from.ways[2] then
      break
    end
    held[way.from.piece] = way
  end
  for _, way in ipairs(route.ways) do
    held[way.from.piece] = way
  end
  return held
end)

--- The first switch that two routes need in different positions.
---@param route PlannedRoute
---@param rival PlannedRoute
---@return Need? as `route` needs it
local function contested(route, rival)
  for _, wanted in ipairs(rival.needs) do
    local need = route.need_of[wanted.name]
    if need and need.position ~= wanted.position then
      return need
    end
  end
end

---@param need Need
---@return boolean
local function is_firm(need)
  return need.role ~= "free" and not need.may_swing
end

--- What keeps two routes from being set together.
---@param route PlannedRoute
---@param rival PlannedRoute
---@return Piece?
local function clash(route, rival)
  local own = list.set(route.ways)
  for _, way in ipairs(rival.post ~= route.post and rival.ways or {}) do
    local held = held_by[route][way.from.piece]
    if held and (held ~= way or own[way]) then
      return way.from.piece
    end
  end
  local need = rival.post ~= route.post and contested(route, rival)
  return need and is_firm(need) and is_firm(rival.need_of[need.name]) and need.way.from.piece or nil
end

--- Whether the controls could be made to ask for both. A switch that is thrown by hand cannot refuse.
---@param script Script
---@param route PlannedRoute
---@param rival PlannedRoute
---@return boolean
local function can_ask(script, route, rival)
  for _, wanted in ipairs(rival.needs) do
    local need, switch = route.need_of[wanted.name], script.plant:find("switch", wanted.name)
    if need and need.position ~= wanted.position and not (is_firm(need) and is_firm(wanted) and switch and switch.power) then
      return false
    end
  end
  local own = list.set(list.map(route.steps.ask, Script.lever_in))
  return rival.steps ~= nil and not list.filter(rival.steps.ask, function(line)
    return own[Script.lever_in(line) or false]
  end)[1]
end

---@param facts Facts
---@param route PlannedRoute
---@param rival PlannedRoute
---@return boolean
local function is_excused(facts, route, rival)
  local excuse = circuit.contact(false)
  for _, post in ipairs { route.post, rival.post, route.exit_post } do
    excuse = excuse + facts:post_excused("conflict", post) + facts:post_excused("overlap", post)
  end
  return excuse ~= circuit.contact(false)
end

--- Asks for a rival, with every switch that is free put in its place.
---@param script Script
---@param route PlannedRoute
---@param rival PlannedRoute
local function refuse(script, route, rival)
  local need, own = contested(route, rival), list.set(list.map(route.steps.ask, Script.lever_in))
  local left = list.filter(script:left_to_line(rival), function(wanted)
    local held = route.need_of[wanted.name]
    return not held or held.position ~= wanted.position
  end)
  script:add("# %s", rival.name)
  for _, wanted in ipairs(left) do
    script:call(wanted.name, wanted.position)
  end
  if left[1] then
    script:add("wait %s", Script.WATCH)
  end
  script:add_all(list.filter(rival.steps.before, function(line)
    return not own[Script.lever_in(line) or false]
  end))
  script:add_all(rival.steps.ask)
  if need and not rival.steps.sets_switches then
    -- Its signal may well clear, for the route that the switches make.
    return script:expect_held({ { route = route, need = need } }, Script.WATCH)
  end
  local lined = circuit.all(list.map(left, function(wanted)
    local switch = script.plant:find("switch", wanted.name)
    return switch and switch[wanted.position]
  end))
  script:expect(Script.shows(rival.post, "stop"), ~rival.post.proceed, ~lined, Script.WATCH)
end

---@param book Book
---@param route PlannedRoute
---@return PlannedRoute[]
local function rivals_of(book, route)
  local script, seen = Script.new(book.facts, true), {}
  local rivals = list.filter(book.routes, function(rival)
    return clash(route, rival) and can_ask(script, route, rival) and not is_excused(book.facts, route, rival)
  end)
  if #rivals <= MOST_RIVALS then
    return rivals
  end
  book:leave_out("where a route has over %d rivals, one is tried for each signal and each place where they meet", MOST_RIVALS)
  return list.filter(rivals, function(rival)
    local key = rival.post.name .. " " .. clash(route, rival).name
    local is_new = not seen[key]
    seen[key] = true
    return is_new
  end)
end

---@param book Book
---@param route PlannedRoute
local function try_rivals(book, route)
  local together = {}
  for _, rival in ipairs(rivals_of(book, route)) do
    local steps = rival.steps
    if steps.sets_switches and not steps.before[1] and not Script.new(book.facts, true):left_to_line(rival)[1] then
      together[#together + 1] = rival
    else
      book:trial(("%s refuses %s"):format(route.name, rival.name), function(script)
        script:set(route)
        refuse(script, route, rival)
      end)
    end
  end
  if together[1] then
    book:trial(("%s refuses %s"):format(route.name, list.count(#together, "conflicting route")), function(script)
      script:set(route)
      for _, rival in ipairs(together) do
        script:add("# %s", rival.name)
        script:add_all(rival.steps.ask)
        script:add("expect %s for %s", Script.shows(rival.post, "stop"), Script.WATCH)
        script:cancel(rival)
      end
      script:add("expect %s", Script.shows(route.post, "proceed"))
    end)
  end
end

---@param book Book
---@param route PlannedRoute
local function try_traffic(book, route)
  for _, way in ipairs(route.ways) do
    for _, set in ipairs(way == route.ways[1] and book.facts.traffic_at[way.from] or {}) do
      local against = set.against == set.traffic.backward and "backward" or "forward"
      book:trial(("%s holds traffic %s"):format(route.name, set.traffic.name), function(script)
        script:set(route)
        if not script:turn(set.traffic, against) then
          book:leave_out("traffic %s: nothing says how it is turned (see plant:instructions)", set.traffic.name)
          return false
        end
        script:expect(nil, ~set.against + ~route.post.proceed, book.facts:excused("traffic", { set.traffic.name }), Script.WATCH)
      end)
    end
  end
end

--- A signal that nobody asks for gives way to those that are asked for, so it has no rivals to refuse.
---@param book Book
---@param route PlannedRoute
function conflicts.try(book, route)
  if route.steps.ask[1] then
    try_rivals(book, route)
    try_traffic(book, route)
  end
end

return conflicts
