-- What each of the library's vital relays needs, for `commission` to test. These files go by the layout, one route at a
-- time, and never read a relay's circuit. A contact that is missing from the circuit so fails its test.
local approach = require "towerman.signalling.duties.approach"
local list = require "towerman.support.list"
local locking = require "towerman.signalling.duties.locking"
local signals = require "towerman.signalling.duties.signals"

--- Enough of a signal's routes to take every way.
---@param routes PlannedRoute[]
---@return PlannedRoute[]
local function covering(routes)
  local taken = {}
  return list.filter(routes, function(route)
    local has_news = false
    for _, way in ipairs(route.ways) do
      has_news, taken[way] = has_news or not taken[way], true
    end
    return has_news
  end)
end

---@param book Book
---@param vital Vital
return function(book, vital)
  for _, signal in ipairs(vital.layout.signals) do
    local routes = covering(book.routes_from[book.facts.post_at[signal.port]])
    book:begin_relays("signal-" .. signal.name, "signal " .. signal.name)
    signals(book, vital, signal, routes)
    approach(book, vital, signal, routes)
  end
  locking(book, vital)
end
