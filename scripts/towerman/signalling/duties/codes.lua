-- The duties of the relays that feed cab codes to the rails.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local track = require "towerman.signalling.duties.track"

local all, R = circuit.all, circuit.contact

--- A code that steps down by distance needs that much track lined, signalled and vacant beyond its section.
---@param cab CabSignals
---@param port Port
---@param aspect CabAspect
---@return {ways: Way[], needs: Circuit}[]
local function by_distance(cab, port, aspect)
  local function beyond_section(ways)
    local found = {}
    for index = 2, #ways do
      found[#found + 1] = (found[1] or cab:is_entry(ways[index].from)) and ways[index] or nil
    end
    return found
  end
  return list.map(track.paths(port, function(ways)
    local feet = 0
    for _, way in ipairs(beyond_section(ways)) do
      feet = feet + way.from.piece.length
    end
    return feet < aspect.distance
  end), function(ways)
    return { ways = ways, needs = all(cab:with_traffic(port), list.map(beyond_section(ways), function(way)
      local entered = way.from
      return all(not entered.signal or entered.signal.name .. "HR",
        not cab:is_entry(entered) or cab.vital:vacant(entered.piece.circuit))
    end)) }
  end)
end

--- A code that each circuit repeats needs its transmitter, and what lies just beyond its section.
---@param cab CabSignals
---@param port Port
---@param aspect CabAspect
---@return {ways: Way[], needs: Circuit}[]
local function repeated(cab, port, aspect)
  local coded = cab.coded_track
  local transmitter = coded.transmitter_of[port.piece.circuit]
  return list.map(track.paths(port, function(ways)
    return not cab:is_entry(ways[#ways].to.facing)
  end), function(ways)
    local beyond = Routing.beyond(ways[#ways])
    local ahead = not beyond or beyond.signal and coded:signal_gives(beyond.signal.name, aspect)
      or not cab.ids[beyond] or cab.vital:vacant(beyond.piece.circuit) * cab:code(beyond, aspect)
    return { ways = ways, needs = R(transmitter .. ".makes") * (transmitter .. ".breaks") * ahead }
  end)
end

---@param book Book
---@param cab CabSignals
return function(book, cab)
  book:begin_relays("codes", "the cab codes")
  for _, piece in ipairs(cab.vital.layout.pieces) do
    for _, port in ipairs(piece.ports) do
      for _, aspect in ipairs(cab.ids[port] and cab.codes or {}) do
        for _, path in ipairs((cab.coded_track and repeated or by_distance)(cab, port, aspect)) do
          book:relay { cab:code(port, aspect)[1], track.lined(cab.vital, path.ways) * path.needs,
            given = track.only_path(cab.vital, path.ways), case = "towards " .. path.ways[#path.ways].to.joint.name }
        end
      end
    end
  end
end
