-- Trials of what a route holds: with its signal clear, for a train that approaches, and ahead of one that has entered.
local Script = require "towerman.verify.operating.script"
local Standards = require "towerman.verify.safety.standards"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local routes = require "towerman.verify.operating.routes"
local units = require "towerman.support.units"

local locking = {}

local LONGEST_RELEASE = "2h"

--- A time that a lock must outlast, in whole seconds, after some have gone by.
---@param milliseconds integer
---@param gone? integer seconds
---@return string
local function just_under(milliseconds, gone)
  return units.format_duration(math.max(0, (milliseconds - 1) // 1000 - (gone or 0)) * 1000)
end

--- Waits for a route's switches to be freed, but for those that an automatic signal may take at once.
---@param book Book
---@param script Script
---@param held Held[]
local function expect_release(book, script, held)
  for _, one in ipairs(held) do
    local switch = book.plant:find("switch", one.need.name)
    local is_under_train = list.filter(book.facts.layout:get("lever", one.need.name).pieces, function(piece)
      return script.occupied[piece.circuit]
    end)[1]
    if not is_under_train and not list.filter(book.routes, function(route)
      return route.need_of[one.need.name] and not (route.steps and route.steps.cancel[1] and not Script.is_by_train(route))
    end)[1] then
      script:add("expect %s within %s", switch.lock == switch.locked and ("switch %s free"):format(switch.name)
        or circuit.text(~switch.lock), LONGEST_RELEASE)
    end
  end
end

--- The runs of circuits by which a train comes within braking distance of a signal. Each ends where the train then is.
---@param book Book
---@param route PlannedRoute
---@return {track: string, before: PlannedRoute?}[]
local function approaches(book, route)
  local facts, approach = book.facts, Standards.of(book.facts).approach[route.post]
  local seen, found = list.set(list.extend(routes.circuits(route.overlap), route.circuits)), {}
  local function add(way, before)
    local track = way.from.piece.circuit
    if track and not seen[track] and (approach.too_near[way] or way.to == route.post.port.facing and not before) then
      seen[track], found[#found + 1] = true, { track = track, before = before }
    end
  end
  local port, passed = route.post.port.facing, {}
  while port and not passed[port] do
    local way = port.ways[1].back
    if port == route.post.port.facing or not way.position then
      add(way)
    end
    passed[port], port = true, not way.position and not port.ways[2] and not facts.post_at[way.from] and way.from.facing or nil
  end
  for _, before in ipairs(book.routes_to[route.post] or {}) do
    -- Where a guard is excused, the plant may use another further off, which the route beyond could be holding.
    local has_unknown_flank = book.plant.departures.flank and Standards.of(facts).ever_flanked[before.ways[#before.ways]]
    for _, way in ipairs(not has_unknown_flank and Script.can_precede(before, route) and before.ways or {}) do
      add(way, before)
    end
  end
  return found
end

---@param script Script
---@param route PlannedRoute
---@param approach {track: string, before: PlannedRoute?}
local function cancel_before_train(script, route, approach)
  script:set(route)
  if approach.before then
    script:set(approach.before)
    script:run(approach.before, approach.track)
  else
    script:add("occupy %s", approach.track)
  end
  script:add "wait 10s"
  script:withdraw(route)
end

---@param book Book
---@param route PlannedRoute
---@param held Held[]
local function try_approach(book, route, held)
  local time, excuse = Standards.of(book.facts).approach[route.post].time, book.facts:post_excused("time-locking", route.post)
  local found = excuse == circuit.contact(false) and approaches(book, route) or {}
  for _, approach in ipairs(found) do
    book:trial(("%s is held for a train in %s when it is cancelled"):format(route.name, approach.track), function(script)
      cancel_before_train(script, route, approach)
      script:call_away(held)
      script:expect_held(held, just_under(time))
    end)
  end
  if not found[1] or found[1].before then
    return
  end
  book:trial(route.name .. " is held through a loss of shunt, and released in time", function(script)
    cancel_before_train(script, route, found[1])
    if book.facts:excused("loss-of-shunt", {}) == circuit.contact(false) then
      script:add("fail shunt %s for 5s", found[1].track)
    end
    script:expect_held(held, just_under(time))
    expect_release(book, script, held)
  end)
  if time > 20000 then
    book:trial(route.name .. " is held through a dip in the track feed", function(script)
      cancel_before_train(script, route, found[1])
      for _, verb in ipairs { "occupy", "vacate" } do
        for _, track in ipairs(route.circuits) do
          script:add("%s %s", verb, track)
        end
        script:add "wait 5s"
      end
      script:call_away(held)
      script:expect_held(held, just_under(time, 10))
    end)
  end
end

--- What a train still needs once it has left some of its route's circuits.
---@param facts Facts
---@param route PlannedRoute
---@param held Held[]
---@param left integer
---@return Held[]
local function ahead_of(facts, route, held, left)
  local ahead = list.set(table.move(route.circuits, left + 1, #route.circuits, 1, {}))
  return list.filter(held, function(one)
    local need = one.need
    return ahead[need.way.from.piece.circuit]
      and (need.role == "route" or need.role == "flank" and Standards.of(facts).always_flanked[need.way])
  end)
end

---@param book Book
---@param route PlannedRoute
---@param held Held[]
local function try_passage(book, route, held)
  local loses_shunt = book.facts:excused("loss-of-shunt", {}) == circuit.contact(false)
  book:trial(route.name .. " is held ahead of its train, and released behind it", function(script)
    script:set(route)
    for index, track in ipairs(route.circuits) do
      script:enter(route, index)
      local ahead = ahead_of(book.facts, route, held, index - 1)
      script:expect_held(ahead, ahead[1] and "10s")
      if ahead[1] and loses_shunt then
        script:add("fail shunt %s for 5s", track)
        script:expect_held(ahead, "10s")
      end
    end
    script:enter(route, #route.circuits + 1)
    script:add "wait 10s"
    script:vacate_all()
    script:cancel(route)
    expect_release(book, script, held)
  end)
  book:trial(route.name .. " refuses to move its switches under and ahead of its train", function(script)
    local ahead = ahead_of(book.facts, route, held, 0)
    script:set(route)
    script:enter(route, 1)
    script:add "wait 10s"
    script:call_away(ahead)
    script:expect_held(ahead, "5min")
    return ahead[1] ~= nil
  end)
end

---@param book Book
---@param route PlannedRoute
---@param held Held[]
local function try_overlap(book, route, held)
  local standard = route.holds_overlap and Standards.of(book.facts).overlap[route.exit_post]
  local fixed = standard and list.filter(held, function(one)
    return one.need.role == "overlap" and standard.fixed[one.need.way.from]
  end)
  if fixed and fixed[1] then
    book:trial(route.name .. " holds its overlap until its train must have stopped", function(script)
      script:set(route)
      for index = 1, #route.circuits do
        script:enter(route, index, index == #route.circuits)
      end
      script:call_away(fixed)
      script:expect_held(fixed, just_under(math.min(standard.berth_time, standard.route_time)))
    end)
  end
end

---@param book Book
---@param route PlannedRoute
function locking.try(book, route)
  local held = Script.held(route, book.plant)
  if not held[1] then
    return
  end
  book:trial(route.name .. " holds its switches", function(script)
    script:set(route)
    script:call_away(held)
    script:expect_held(held, Script.WATCH)
  end)
  if route.steps.cancel[1] and not Script.is_by_train(route) then
    try_approach(book, route, list.filter(held, function(one)
      return one.need.role == "route"
    end))
  end
  try_passage(book, route, held)
  try_overlap(book, route, held)
end

return locking
