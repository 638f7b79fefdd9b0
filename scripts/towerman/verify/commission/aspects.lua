-- Trials of a route's signal: it clears, shows the right aspect, and goes to stop for each thing that it must check.
local Script = require "towerman.verify.operating.script"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local routes = require "towerman.verify.operating.routes"

local aspects = {}

--- With a stop ahead, a signal may show only those aspects that promise nothing of the next.
---@param script Script
---@param route PlannedRoute
local function expect_warning(script, route)
  local post, warnings = route.post, {}
  local excuse = script.facts:post_excused("aspect-sequence", post)
  for _, signal in ipairs(post.signals) do
    for _, aspect in ipairs(signal.aspects) do
      warnings[#warnings + 1] = not aspect.promises_next and ("signal %s %s"):format(signal.name, aspect.name) or nil
    end
  end
  if #warnings == 1 then
    return script:expect(warnings[1], ~post.promises_next, excuse)
  end
  for _, signal in ipairs(post.signals) do
    for _, aspect in ipairs(signal.aspects) do
      if aspect.promises_next then
        script:expect(("not signal %s %s"):format(signal.name, aspect.name), ~circuit.contact(aspect.shown), excuse)
      end
    end
  end
end

--- Whether a signal stays at stop until someone asks for it.
---@param book Book
---@param post Post
---@return boolean
local function waits_to_be_asked(book, post)
  return not list.filter(book.routes_from[post], function(route)
    return not (route.steps and route.steps.ask[1])
  end)[1]
end

--- Whether asking for a route leaves the signal at its end at stop. One lever may clear both.
---@param book Book
---@param route PlannedRoute
---@return boolean
local function ends_at_stop(book, route)
  local exit = route.exit_post
  return exit ~= route.post and waits_to_be_asked(book, exit) and not list.filter(book.routes_from[exit], function(onward)
    return onward.steps.ask[1] == route.steps.ask[1]
  end)[1]
end

---@param book Book
---@param route PlannedRoute
local function try_clearing(book, route)
  local exit, last = route.exit_post, route.ways[#route.ways]
  book:trial(route.name .. " sets, and shows the right aspect", function(script)
    if waits_to_be_asked(book, route.post) then
      script:add("expect %s", Script.shows(route.post, "stop"))
    end
    script:set(route)
    script:expect_held(Script.held(route, book.plant))
    if exit and ends_at_stop(book, route) and not next(script.occupied)
      or not last.to.facing and last.from.piece.attributes.buffer then
      expect_warning(script, route)
    end
    if route.steps.cancel[1] then
      script:withdraw(route)
    end
  end)
  local beyond = exit and exit.port.piece.circuit
  if beyond and route.post.promises_next ~= circuit.contact(false) and not route.overlap[1] then
    book:trial(("%s warns of a train beyond %s"):format(route.name, exit.name), function(script)
      if ends_at_stop(book, route) or list.set(route.circuits)[beyond] then
        return false
      end
      script:set(route)
      script:add("occupy %s", beyond)
      script:expect(nil, ~route.post.promises_next + exit.proceed, script.facts:post_excused("aspect-sequence", route.post))
    end)
  end
end

--- Plain words for a signal's not promising a clear track, if it has no restricting aspect.
---@param post Post
---@return string?
local function unclear(post)
  return circuit.text(post.promises_track) == circuit.text(post.proceed) and Script.shows(post, "stop") or nil
end

---@param book Book
---@param route PlannedRoute
local function try_circuits(book, route)
  local facts, post, own = book.facts, route.post, list.set(route.circuits)
  for index, track in ipairs(list.unique(list.extend(list.extend({}, route.circuits), routes.circuits(route.overlap)))) do
    local excuse = facts:post_excused("track-clear", post, index > 1)
    if not own[track] then
      excuse = excuse + facts:post_excused("overlap", post) + facts:post_excused("overlap", route.exit_post)
    end
    if excuse ~= circuit.contact(true) and post.promises_track ~= circuit.contact(false) then
      book:trial(("%s checks %s%s"):format(route.name, track, own[track] and "" or ", in its overlap"), function(script)
        script:set(route)
        script:add("occupy %s", track)
        script:expect(unclear(post), ~post.promises_track, excuse)
      end)
    end
  end
end

---@param book Book
---@param route PlannedRoute
local function try_detection(book, route)
  local post = route.post
  for _, need in ipairs(route.needs) do
    local switch = book.plant:find("switch", need.name)
    local can_fail = switch and circuit.parts(switch.normal) == "front" and circuit.parts(switch.reverse) == "front"
    if switch and not can_fail then
      book:leave_out("the detection of switch %s: it has no relays of its own to fail", need.name)
    elseif switch and need.role ~= "free" then
      book:trial(("%s checks the detection of switch %s"):format(route.name, need.name), function(script)
        script:set(route)
        script:add("fail switch %s detection", need.name)
        script:expect(Script.shows(post, "stop"), ~post.proceed, script:excuse_for(route, need, "switches"))
      end)
    end
  end
end

--- What holds of a signal however it is worked, and so needs no instructions.
---@param book Book
---@param post Post
function aspects.try_unasked(book, post)
  local first = post.port.piece.circuit
  book:trial(("%s does not show the line clear with %s occupied"):format(post.name, first), function(script)
    if first then
      script:add("occupy %s", first)
      script:expect(unclear(post), ~post.promises_track, book.facts:post_excused("track-clear", post), Script.WATCH)
    end
  end)
end

---@param book Book
---@param route PlannedRoute
function aspects.try(book, route)
  try_clearing(book, route)
  try_circuits(book, route)
  try_detection(book, route)
end

return aspects
