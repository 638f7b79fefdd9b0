-- Writes the tests that come before a plant is opened; see docs/guides/commissioning.md. Nothing here runs the plant.
local Book = require "towerman.verify.commission.book"
local Script = require "towerman.verify.operating.script"
local aspects = require "towerman.verify.commission.aspects"
local conflicts = require "towerman.verify.commission.conflicts"
local list = require "towerman.support.list"
local locking = require "towerman.verify.commission.locking"
local problem = require "towerman.support.problem"
local safety = require "towerman.verify.safety"
local switches = require "towerman.verify.commission.switches"

---@class Plant
---@field trials? fun(book: Book)[] with which the modules add the tests of their own relays

local commission = {}

---@param book Book
local function set_aside_unworkable(book)
  for _, route in ipairs(book.routes) do
    local stuck = route.steps and Script.new(book.facts, true):unturnable(route)
    if stuck then
      route.steps = nil
      book:leave_out("route %s: nothing says how traffic %s is turned (see plant:instructions)", route.name, stuck.name)
    elseif not route.steps then
      book:leave_out("route %s: %s", route.name,
        route.post.signals[1] and "nothing says how it is asked for (see plant:instructions)" or "nothing works its signal")
    end
  end
end

---@param book Book
---@param post Post
local function try_signal(book, post)
  local name = post.port.signal.name
  book:begin("signal-" .. name, { ("# The routes from signal %s, worked from the controls."):format(post.name), "rules all" })
  aspects.try_unasked(book, post)
  for _, route in ipairs(book.routes_from[post]) do
    if route.steps then
      aspects.try(book, route)
      conflicts.try(book, route)
      locking.try(book, route)
    end
  end
end

---@param plant Plant
---@param panel_only boolean
---@return {chapters: Chapter[], left_out: string[], routes: integer, worked: integer, title: string}
function commission.write(plant, panel_only)
  local book = Book.new(safety.facts_of(plant))
  if not book.facts.posts[1] then
    problem.raise(plant.place, "there is nothing to commission: the tests come from a layout with signals (see plant:layout)")
  end
  set_aside_unworkable(book)
  for _, post in ipairs(book.facts.posts) do
    try_signal(book, post)
  end
  switches.try(book)
  for _, add_trials in ipairs(not panel_only and plant.trials or {}) do
    add_trials(book)
  end
  return {
    title = plant.title, left_out = list.unique(book.left_out), routes = #book.routes,
    worked = #list.filter(book.routes, function(route)
      return route.steps
    end),
    chapters = list.filter(book.chapters, function(chapter)
      return chapter.scenarios[1]
    end),
  }
end

return commission
