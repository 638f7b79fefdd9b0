-- plant:use "automatic": an interlocking with no operator, whose signals stand at stop until a train approaches.
-- See docs/signalling/automatic.md.
local Direction = require "towerman.signalling.automatic.direction"
local Vital = require "towerman.signalling.vital.layer"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local priority = require "towerman.signalling.automatic.priority"
local problem = require "towerman.support.problem"
local read_settings = require "towerman.signalling.automatic.settings"

local all, any = circuit.all, circuit.any

---@class AutomaticRoute
---@field turn integer its place in the list
---@field rivals AutomaticRoute[] other signals' routes that share track with it

---@class Automatic
---@field private vital Vital
---@field private homes table<LayoutSignal, Home>
local Automatic = {}
Automatic.__index = Automatic

--- The passages of a rival route that come before it meets this one; nil if it never does.
---@param route AutomaticRoute
---@param rival AutomaticRoute
---@return Passage[]?
local function lead_in(route, rival)
  for index, passage in ipairs(rival.passages) do
    if route.sections[passage.section] then
      return table.move(rival.passages, 1, index - 1, 1, {})
    end
  end
end

--- Holds a signal at stop for a train that is inside another signal and heading for its route. Route locking knows
--- only of trains that were signalled in.
---@param direction Direction
---@param route AutomaticRoute
local function guard_converging(direction, route)
  local plant, checks, seen = direction.vital.plant, {}, {}
  for _, rival in ipairs(route.rivals) do
    local passages = lead_in(route, rival)
    for first = 1, #passages do
      local check = direction:nothing_coming(table.move(passages, first, #passages, 1, {}))
      local text = circuit.text(check)
      checks[#checks + 1], seen[text] = not seen[text] and check or nil, true
    end
  end
  if checks[1] then
    local CV = plant:relay(route.name .. ".CV", all(checks), { layer = "vital", initially = "up" })
    plant:restrict(route.home.name .. "HR", CV + (route.home.routes[2] and direction:diverted(route.passages) or false))
  end
end

--- Closed while a train approaches a signal; with `track`, also until a train that has passed it is clear of that circuit.
---@param signal string
---@param track? string
---@return CircuitNode
function Automatic:coming(signal, track)
  local vital, entries = self.vital, {}
  local home = self.homes[vital.layout:get("signal", signal)]
    or problem.raise(nil, "signal %s is not part of this automatic interlocking", signal)
  track = track and vital.layout:get("circuit", track).name
  for _, route in ipairs(home.routes) do
    for _, passage in ipairs(route.passages) do
      entries[#entries + 1] = passage.section.circuit == track and passage.from or nil
    end
  end
  if track and not entries[1] then
    problem.raise(nil, "no route from signal %s runs over %s", home.name, track)
  end
  return any(priority.approached(home), list.map(list.unique(entries), function(port)
    return ~vital:stick(port)
  end))
end

---@param plant Plant
---@param given? table
---@return Automatic
return function(plant, given)
  local vital = Vital.of(plant)
  local settings, homes = read_settings(vital, given), {}
  local direction = Direction.new(vital, settings.homes)
  for _, home in ipairs(settings.homes) do
    homes[home.signal] = home
    vital:widen_approach(home.signal, home.approach)
  end
  for turn, route in ipairs(settings.routes) do
    route.turn, route.rivals = turn, list.filter(settings.routes, function(rival)
      return rival.home ~= route.home and lead_in(route, rival) ~= nil
    end)
    guard_converging(direction, route)
  end
  priority.wire(direction, settings)
  list.add(plant, "trials", function(book)
    require "towerman.signalling.duties.automatic"(book, direction, settings.routes)
  end)
  plant:instructions { route = function(route)
    local home = homes[vital.layout:get("signal", route.signal)]
    return home and { ask = "occupy " .. home.approach[1], cancel = "vacate " .. home.approach[1] }
  end }
  return setmetatable({ vital = vital, homes = homes }, Automatic)
end
