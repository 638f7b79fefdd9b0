-- The switches that routes need: their own, and those that guard their flanks.
local Routing = require "towerman.track.routing"
local list = require "towerman.support.list"

---@class Demand
---@field lever string
---@field position Position

---@class Vital
---@field flanks table<Way, Demand[]>

local protection = {}

local OTHER = { normal = "reverse", reverse = "normal" }
protection.OTHER = OTHER

--- The lever positions that routes over a way can need elsewhere between their signal and their exit.
---@param vital Vital
---@param way Way
---@return table<string, true> needed keys are "LEVER POSITION"
local function needed_with(vital, way)
  local routing, needed = vital.routing, {}
  local function note(demands)
    for _, demand in ipairs(demands) do
      needed[demand.lever .. " " .. demand.position] = true
    end
  end
  local function ahead(one)
    local overlap = vital.overlaps[routing.exit_at[one.to]]
    note(overlap and overlap.demands or {})
    return Routing.onward(one) and Routing.onward(one).ways or {}
  end
  local function behind(one)
    return one.from.signal and {} or routing:ways_out(one.from.facing)
  end
  for _, neighbours in ipairs { ahead, behind } do
    local ways, seen = { way }, { [way] = true }
    for _, one in ipairs(ways) do
      note(protection.demands(vital, one))
      for _, other in ipairs(neighbours(one)) do
        ways[#ways + 1], seen[other] = not seen[other] and other or nil, true
      end
    end
  end
  return needed
end

--- Searches out from a way's unused legs for switches that can turn a stray movement aside. A signal that faces
--- the route does as well. Each port is tried once, so loops end the search and do not cut it short.
--- A switch that a route over the way needs in the other position cannot serve, or that route could never be set.
---@param vital Vital
---@param way Way
---@return Demand[]
local function find_flank(vital, way)
  local piece, needed = way.from.piece, nil
  local function can_turn_aside(only)
    local other = only.from.piece
    if not only.position or not Routing.is_powered(other) then
      return false
    elseif other.lever == piece.lever then
      return true
    end
    needed = needed or needed_with(vital, way)
    local clashes = needed[other.lever .. " " .. only.position]
    if clashes then
      vital:warn(piece.place, "%s cannot guard the flank of %s: a route there needs it the other way", other.name, piece.name)
      vital.plant:depart("flank", { at = other.lever, reason = "a route needs it the other way" })
    end
    return not clashes
  end
  local leaving = list.filter(piece.ports, function(port)
    return port ~= way.from and port ~= way.to
  end)
  local seen, wanted, levers = list.set(piece.ports), {}, {}
  for _, out in ipairs(leaving) do
    local port = not out.signal and out.facing
    if port and not seen[port] then
      seen[port] = true
      local only = not port.ways[2] and port.ways[1]
      if only and can_turn_aside(only) then
        local lever, away = port.piece.lever, OTHER[only.position]
        levers[#levers + 1] = wanted[lever] == nil and lever or nil
        -- A switch reached by both legs protects neither.
        wanted[lever] = (wanted[lever] == nil or wanted[lever] == away) and away
      else
        list.extend(leaving, list.map(port.ways, function(further)
          return further.to
        end))
      end
    end
  end
  return list.map(levers, function(lever)
    if not wanted[lever] and needed then
      vital.plant:depart("flank", { at = lever, reason = "a route needs it the other way" })
    end
    return wanted[lever] and lever ~= piece.lever and { lever = lever, position = wanted[lever] } or nil
  end)
end

---@param vital Vital
function protection.find(vital)
  vital.flanks = {}
  local ports = list.map(vital.layout.signals, function(signal)
    return vital.settings[signal].flank and signal.port or nil
  end)
  local seen = list.set(ports)
  for _, port in ipairs(ports) do
    for _, way in ipairs(port.ways) do
      vital.flanks[way] = #port.piece.ports > 2 and find_flank(vital, way) or nil
      local onward = Routing.onward(way)
      if onward and not seen[onward] then
        seen[onward], ports[#ports + 1] = true, onward
      end
    end
  end
end

--- The switches that a route over this way needs in position: its own, and those on its flank.
---@param vital Vital
---@param way Way
---@return Demand[]
function protection.demands(vital, way)
  local own = way.position and not Routing.springs(way) and { lever = way.from.piece.lever, position = way.position }
  return list.extend({ own or nil }, vital.flanks[way] or {})
end

return protection
