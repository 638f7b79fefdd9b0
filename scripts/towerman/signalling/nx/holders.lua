-- Finds whose route holds something, by following held sections back to a signal. Only explanations use this.
local Routing = require "towerman.track.routing"
local list = require "towerman.support.list"
local protection = require "towerman.signalling.vital.protection"

local holders = {}

---@param nx NX
---@param way Way
---@return boolean
local function is_called(nx, way)
  if way.position and Routing.is_powered(way.from.piece) then
    return nx.plant:get(way.from.piece.lever .. (way.position == "normal" and "NWZ" or "RWZ"))
  end
  return nx.plant:get(nx.vital:lined(way))
end

--- The holders of the routes that enter these ports.
---@param nx NX
---@param ports Port[] is used up
---@return string[] each "the route from 2R", or "a train's route" once its signal has let go
local function behind(nx, ports)
  local plant, found, seen, held = nx.plant, {}, {}, false
  for _, port in ipairs(ports) do
    local is_entry = nx.routing.is_entry[port]
    if not seen[port] and (not is_entry or plant:get(~nx.vital:stick(port) + nx.selected_at(port))) then
      local name = port.signal and port.signal.name
      seen[port], held = true, held or is_entry
      if not name then
        for _, way in ipairs(nx.routing:ways_out(port.facing)) do
          ports[#ports + 1] = is_called(nx, way) and way.from or nil
        end
      elseif plant:get(nx.selected_at(port) + (name .. "RS")) then
        found[#found + 1] = "the route from " .. name
      elseif not plant:get(name .. "AS") and not plant:get(name .. "PS") then
        found[#found + 1] = ("the route from %s, until its release time has run"):format(name)
      end
    end
  end
  return not found[1] and held and { "a train's route" } or found
end

--- Adds the ports by which routes come to the exits whose overlaps hold what `wanted` picks out.
---@param nx NX
---@param ports Port[]
---@param wanted fun(overlap: Overlap): boolean
local function add_overlaps(nx, ports, wanted)
  for _, exit in ipairs(nx.routing.exits) do
    for _, way in ipairs(nx.vital.overlaps[exit] and wanted(nx.vital.overlaps[exit]) and nx.routing:ways_out(exit.port) or {}) do
      ports[#ports + 1] = is_called(nx, way) and way.from or nil
    end
  end
end

--- Who holds a section against a route that would enter it at `port`.
---@param nx NX
---@param port Port
---@return string[]
function holders.of_section(nx, port)
  local ports = list.filter(nx.routing.section_of[port.piece].entries, function(entry)
    return entry ~= port
  end)
  local rivals = list.set(ports)
  add_overlaps(nx, ports, function(overlap)
    return list.filter(list.extend(list.extend({}, overlap.entries), overlap.ports), function(entry)
      return rivals[entry]
    end)[1] ~= nil
  end)
  return behind(nx, ports)
end

---@param nx NX
---@param lever string
---@return string[]
function holders.of_lever(nx, lever)
  local ports = {}
  local function has_lever(demands)
    return list.filter(demands, function(demand)
      return demand.lever == lever
    end)[1] ~= nil
  end
  for _, port in ipairs(nx.routing.ports) do
    for _, way in ipairs(port.ways) do
      ports[#ports + 1] = has_lever(protection.demands(nx.vital, way)) and is_called(nx, way) and port or nil
    end
  end
  add_overlaps(nx, ports, function(overlap)
    return has_lever(overlap.demands) or list.filter(overlap.ports, function(port)
      return port.piece.lever == lever and not port.ways[2]
    end)[1] ~= nil
  end)
  return behind(nx, ports)
end

--- Who is coming the other way on the plain line beyond an exit.
---@param nx NX
---@param exit Exit
---@return string[]
function holders.of_line(nx, exit)
  local ports, seen, port = {}, {}, exit.signal.port
  while port and nx.routing.section_of[port.piece].plain and not seen[port] do
    local way = port.ways[1]
    seen[port], ports[#ports + 1], port = true, nx.routing.is_entry[way.to] and way.to or nil, Routing.beyond(way)
  end
  return behind(nx, ports)
end

return holders
