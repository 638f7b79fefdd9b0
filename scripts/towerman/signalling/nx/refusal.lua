-- Says what stands in a route's way. It only explains: the fingers alone decide.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local fingers = require "towerman.signalling.nx.fingers"
local list = require "towerman.support.list"
local why = require "towerman.plant.why"

local refusal = {}

---@class Step
---@field port? Port entered next; none at the exit
---@field shut Gate[] met since the step before
---@field before? Step

--- The path from a signal to an exit that meets the fewest shut gates.
---@param nx NX
---@param signal LayoutSignal
---@param goal Exit
---@return Step? last
local function least_blocked(nx, signal, goal)
  local by_cost, highest, seen = {}, 0, {}
  local function offer(before, cost, port, ...)
    local shut = {}
    for _, gates in ipairs { ... } do
      list.extend(shut, list.filter(gates, function(gate)
        return not nx.plant:get(gate.open)
      end))
    end
    highest = math.max(highest, cost + #shut)
    list.add(by_cost, cost + #shut, { port = port, shut = shut, before = before })
  end
  local function expand(step, cost)
    for _, way in ipairs(step.port.ways) do
      local gates, exit = fingers.way_gates(nx, way), nx.routing.exit_at[way.to]
      local beyond = exit ~= goal and Routing.beyond(way) or nil
      if exit then
        list.extend(gates, fingers.exit_gates(nx, exit))
        list.extend(gates, beyond and fingers.signal_gates(nx, exit.signal, false) or {})
      end
      if beyond or exit == goal then
        offer(step, cost, beyond, gates, beyond and fingers.entry_gates(nx, beyond) or {})
      end
    end
  end
  offer(nil, 0, signal.port, fingers.signal_gates(nx, signal, true), fingers.entry_gates(nx, signal.port))
  local cost = 0
  while cost <= highest do
    for _, step in ipairs(by_cost[cost] or {}) do
      if not step.port then
        return step
      elseif not seen[step.port] then
        seen[step.port] = true
        expand(step, cost)
      end
    end
    cost = cost + 1
  end
end

---@param nx NX
---@param signal LayoutSignal
---@param exit Exit
---@return Gate[]? shut nil if no track leads there
function refusal.obstacles(nx, signal, exit)
  local step, shut = least_blocked(nx, signal, exit), {}
  if not step then
    return nil
  end
  while step do
    shut, step = list.extend(step.shut, shut), step.before
  end
  return shut
end

--- One line on a route from `signal` to `exit`, and, if it was only asked about, the relays behind it.
---@param nx NX
---@param signal LayoutSignal
---@param exit Exit
---@param was_refused boolean
---@return string summary
---@return string[] details
function refusal.explain(nx, signal, exit, was_refused)
  local shut, route = refusal.obstacles(nx, signal, exit), ("route %s to %s"):format(signal.name, exit.name)
  if not shut then
    return ("%s is not possible: no track leads there from %s"):format(route, signal.name), {}
  elseif not shut[1] then
    local counted = (next(nx.vital.flanks) or next(nx.vital.overlaps)) and ", counting flanks and overlaps" or ""
    return route .. (was_refused and (" was refused: the path that the fingers took uses a track circuit twice, or a"
      .. " switch both ways%s (the test keys can choose another)"):format(counted)
      or ": nothing stands in its way now"), {}
  end
  local reasons, open = {}, {}
  for index, gate in ipairs(shut) do
    local holders = gate.holders and gate.holders() or {}
    reasons[index], open[index] = holders[1] and gate.held:format(list.phrase(holders, "and")) or gate.reason, gate.open
  end
  local details = was_refused and {} or why.circuit(nx.plant, circuit.all(open))
  return ("%s is not available: %s"):format(route, table.concat(list.unique(reasons), "; ")), details
end

return refusal
