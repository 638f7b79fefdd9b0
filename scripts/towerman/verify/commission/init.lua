-- Writes the tests that come before a plant is opened; see docs/guides/commissioning.md. Nothing here runs the plant.
local Book = require "towerman.verify.commission.book"
local aspects = require "towerman.verify.commission.aspects"
local conflicts = require "towerman.verify.commission.conflicts"
local list = require "towerman.support.list"
local locking = require "towerman.verify.commission.locking"
local safety = require "towerman.verify.safety"
local switches = require "towerman.verify.commission.switches"

---@class Plant
---@field trials? fun(book: Book)[] with which the modules add the tests of their own relays

local commission = {}

---@param book Book
---@param post Post
local function try_signal(book, post)
  local name = post.port.signal.name
  book:begin("signal-" .. name, { ("# The routes from signal %s, worked from the controls."):format(post.name), "rules all" })
  for _, route in ipairs(book.routes_from[post]) do
    if route.steps then
      aspects.try(book, route)
      conflicts.try(book, route)
      locking.try(book, route)
    else
      book:leave_out("route %s: %s", route.name,
        post.signals[1] and "nothing says how it is asked for (see plant:instructions)" or "nothing works its signal")
    end
  end
end

---@param plant Plant
---@param panel_only boolean
---@return {chapters: Chapter[], left_out: string[], routes: integer, worked: integer, title: string}
function commission.write(plant, panel_only)
  local book = Book.new(safety.facts_of(plant))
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
