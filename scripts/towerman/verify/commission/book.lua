-- The test book: the trials of a plant, gathered into files, and a list of what could not be tried.
local Script = require "towerman.verify.operating.script"
local Standards = require "towerman.verify.safety.standards"
local list = require "towerman.support.list"
local native = require "towerman.native"
local relay_room = require "towerman.verify.commission.relay_room"
local routes = require "towerman.verify.operating.routes"

---@class Chapter
---@field name string its file's, without the ending
---@field opening string[] the lines above its first scenario
---@field scenarios string[]

---@class Book
---@field facts Facts
---@field plant Plant
---@field routes PlannedRoute[] every one, whether or not it can be asked for
---@field routes_from table<Post, PlannedRoute[]>
---@field routes_to table<Post, PlannedRoute[]>
---@field chapters Chapter[]
---@field chapter Chapter the one that is being written
---@field left_out string[]
---@field tried table<string, true> the states that relays have been tried in
local Book = {}
Book.__index = Book

---@param facts Facts
---@return Book
function Book.new(facts)
  local book = setmetatable({ facts = facts, plant = facts.plant, routes = {}, chapters = {}, left_out = {} }, Book)
  book.routes_from, book.routes_to, book.tried = {}, {}, {}
  for _, post in ipairs(facts.posts) do
    local found, complete = routes.from(facts, post)
    book.routes_from[post] = found
    for _, route in ipairs(found) do
      list.add(book, "routes", route)
      list.add(book.routes_to, route.exit_post or false, route)
    end
    if not complete then
      book:leave_out("signal %s has very many paths: %d are tried, which take in all of its track", post.name, #found)
    end
    native.renew_time()
  end
  return book
end

---@param name string
---@param opening string[]
function Book:begin(name, opening)
  self.chapter = { name = name, opening = opening, scenarios = {} }
  list.add(self, "chapters", self.chapter)
end

--- Adds a scenario, unless `write` returns false or expects nothing.
---@param title string
---@param write fun(script: Script): false?
function Book:trial(title, write)
  local script = Script.new(self.facts, true)
  local text = write(script) ~= false and table.concat(script.lines, "\n  ")
  if text and ("  " .. text):find "  expect " then
    list.add(self.chapter, "scenarios", ('scenario "%s"\n  %s\n'):format(title, text))
  end
  native.renew_time()
end

--- The ports beyond a signal at which a stop would be too near, by the rules' standard.
---@param signal LayoutSignal
---@param speed number|false the most that its aspect allows
---@param restricting boolean
---@return table<Port, true>
function Book:too_near_to_stop(signal, speed, restricting)
  local standards = Standards.of(self.facts)
  return standards:too_near_to_stop(self.facts.post_at[signal.port],
    speed or restricting and standards.line.trains.restricted_speed or nil)
end

--- Begins a file of relay tests.
---@param name string
---@param subject string
function Book:begin_relays(name, subject)
  self:begin("relays-" .. name, { ("# The relays of %s, one at a time."):format(subject), relay_room.OPENING })
end

--- Adds the test of one relay, if the plant has it.
---@type fun(book: Book, duty: Duty)
Book.relay = relay_room.try

Book.NEVER = relay_room.NEVER

---@param format string
function Book:leave_out(format, ...)
  list.add(self, "left_out", format:format(...))
end

return Book
