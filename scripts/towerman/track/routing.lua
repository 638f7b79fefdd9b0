-- The track plan as routes see it: sections, the ports where routes enter them, and the exits where routes end.
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"

--- What a route claims as one: a track circuit, or the part of one between signals.
---@class Section
---@field name string
---@field circuit string
---@field pieces Piece[]
---@field entries Port[] where some route comes in
---@field plain boolean one track, with nothing that moves or crosses

---@class Exit
---@field name string
---@field port Port the port that a route leaves its last piece by
---@field signal? LayoutSignal

---@class Routing
---@field layout Layout
---@field sections Section[]
---@field section_of table<Piece, Section>
---@field ports Port[] those that some route enters
---@field routed table<Port, true> the same, as a set
---@field is_entry table<Port, true>
---@field exits Exit[]
---@field exit_at table<Port, Exit>
---@field private labels table<table, string>
---@field private taken table<string, true>
local Routing = {}
Routing.__index = Routing

--- The port that a movement enters next, unless it leaves the track circuits.
---@param way Way
---@return Port?
function Routing.beyond(way)
  local port = way.to.facing
  return port and port.piece.circuit and port or nil
end

--- The ports that track leads to from one, itself included.
---@param first Port
---@param within table<Port, any> the ports that it may go on to
---@param lever? string it goes no further than this lever's facing points
---@return table<Port, true>
function Routing.reached(first, within, lever)
  local ports, reached = { first }, { [first] = true }
  for _, port in ipairs(ports) do
    for _, way in ipairs(lever and port.ways[2] and port.piece.lever == lever and {} or port.ways) do
      local beyond = way.to.facing
      if within[beyond or false] and not reached[beyond] then
        ports[#ports + 1], reached[beyond] = beyond, true
      end
    end
  end
  return reached
end

--- Whether points are facing, or go over with facing points that every way to them passes, as a crossover's far end does.
---@param port Port
---@param first Port where the ways start
---@param within table<Port, any> the ports that they may go on to
---@return boolean
function Routing.follows_facing(port, first, within)
  return port.ways[2] ~= nil or not Routing.reached(first, within, port.piece.lever)[port]
end

--- The port that a route enters next, unless it ends here.
---@param way Way
---@return Port?
function Routing.onward(way)
  local port = Routing.beyond(way)
  return port and not port.signal and port or nil
end

--- The ways by which some route leaves a piece through `port`, the normal one first.
---@param port Port? none beyond an end of track
---@return Way[]
function Routing:ways_out(port)
  local ways = {}
  for _, way in ipairs(port and port.ways or {}) do
    ways[#ways + 1] = self.routed[way.to] and way.back or nil
  end
  return ways
end

--- The signals whose routes come up to a port from behind.
---@param port Port
---@return LayoutSignal[]
function Routing:signals_behind(port)
  local signals, exits, seen = {}, { port.facing }, {}
  for _, exit in ipairs(exits) do
    for _, way in ipairs(self:ways_out(exit)) do
      if not seen[way.from] then
        seen[way.from], signals[#signals + 1] = true, way.from.signal
        exits[#exits + 1] = not way.from.signal and way.from.facing or nil
      end
    end
  end
  return signals
end

--- The signals that govern moves over a lever's switches.
---@param lever LayoutLever
---@return LayoutSignal[]
function Routing:signals_over(lever)
  local signals = {}
  for _, piece in ipairs(lever.pieces) do
    for _, port in ipairs(piece.ports) do
      list.extend(signals, port.signal and { port.signal } or self.routed[port] and self:signals_behind(port) or {})
    end
  end
  return list.unique(signals)
end

---@param piece Piece
---@return boolean
function Routing.is_powered(piece)
  return piece.lever ~= nil and not (piece.attributes.hand or piece.attributes.spring)
end

--- Whether a way is open however its switch lies.
---@param way Way
---@return boolean
function Routing.springs(way)
  return way.from.piece.attributes.spring ~= nil and #way.from.ways == 1
end

--- A diamond, a slip or a spring switch can be passed twice with no lever wanted both ways. If track loops back
--- to it without leaving its section, these are the ports that lead to it.
---@param piece Piece
---@return table<Port, true>?
function Routing:loop_over(piece)
  local ports, leads, looped = list.extend({}, (piece.ports[4] or piece.attributes.spring) and piece.ports or {}), {}, false
  for _, port in ipairs(ports) do
    if self.routed[port] and not self.is_entry[port] and not leads[port] then
      leads[port], looped = true, looped or port.facing.piece == piece
      for _, way in ipairs(port.facing.piece ~= piece and self:ways_out(port.facing) or {}) do
        ports[#ports + 1] = way.from
      end
    end
  end
  return looped and leads or nil
end

---@param circuit LayoutCircuit
---@return Piece[][]
local function divide(circuit)
  local function inner(port)
    return port.facing and port.facing.piece.circuit == circuit.name
  end
  local divided = false
  for _, piece in ipairs(circuit.pieces) do
    for _, port in ipairs(piece.ports) do
      divided = divided or inner(port) and port.signal ~= nil
    end
  end
  if not divided then
    return { circuit.pieces }
  end
  local groups, seen = {}, {}
  for _, first in ipairs(circuit.pieces) do
    local group = not seen[first] and { first } or {}
    seen[first], groups[#groups + 1] = true, group[1] and group or nil
    for _, piece in ipairs(group) do
      for _, port in ipairs(piece.ports) do
        if inner(port) and not port.signal and not port.facing.signal and not seen[port.facing.piece] then
          seen[port.facing.piece], group[#group + 1] = true, port.facing.piece
        end
      end
    end
  end
  return groups
end

function Routing:find_sections()
  for _, circuit in ipairs(self.layout.circuits) do
    for index, pieces in ipairs(divide(circuit)) do
      local section = { name = circuit.name .. (index > 1 and "." .. index or ""), circuit = circuit.name }
      section.pieces, section.entries, section.plain = pieces, {}, true
      for _, piece in ipairs(pieces) do
        self.section_of[piece], section.plain = section, section.plain and piece.kind == "track"
      end
      list.add(self, "sections", section)
    end
  end
end

---@param way Way
function Routing:add_exit(way)
  local beyond = Routing.beyond(way)
  if not self.exit_at[way.to] then
    local signal = beyond and beyond.signal
    self.exit_at[way.to] = { name = (signal or way.to.joint).name, port = way.to, signal = signal }
    list.add(self, "exits", self.exit_at[way.to])
  end
end

function Routing:follow_routes()
  local function reach(port)
    if not self.routed[port] then
      self.routed[port], self.ports[#self.ports + 1] = true, port
    end
  end
  for _, signal in ipairs(self.layout.signals) do
    if not signal.port.piece.circuit then
      problem.raise(signal.place, "signal %s leads into dark track: a route needs a track circuit", signal.name)
    end
    reach(signal.port)
  end
  for _, port in ipairs(self.ports) do
    local section = self.section_of[port.piece]
    if port.signal or self.section_of[port.facing.piece] ~= section then
      self.is_entry[port] = true
      list.add(section, "entries", port)
    end
    for _, way in ipairs(port.ways) do
      if Routing.onward(way) then
        reach(Routing.onward(way))
      else
        self:add_exit(way)
      end
    end
  end
end

---@param layout Layout
---@return Routing
function Routing.new(layout)
  local routing = setmetatable({ layout = layout, sections = {}, section_of = {}, ports = {}, routed = {} }, Routing)
  routing.is_entry, routing.exits, routing.exit_at, routing.labels, routing.taken = {}, {}, {}, {}, {}
  routing:find_sections()
  routing:follow_routes()
  return routing
end

--- The start of the names of the relays at a port, "1T.a" for 1T from joint a, or on a way, "1.a.b".
---@param place Port|Way
---@return string
function Routing:label(place)
  local label = self.labels[place]
  if not label then
    if place.from then
      label = ("%s.%s.%s"):format(place.from.piece.name, place.from.joint.name, place.to.joint.name)
    else
      label = (self.is_entry[place] and self.section_of[place.piece] or place.piece).name .. "." .. place.joint.name
    end
    while self.taken[label:lower()] do
      label = label .. "_"
    end
    self.labels[place], self.taken[label:lower()] = label, true
  end
  return label
end

--- The ports on loops, or between them: what is left after peeling off all that has a beginning or an end.
---@param step fun(way: Way): Port?
---@return table<Port, true>
function Routing:loops(step)
  local after, before, left = {}, {}, list.set(self.ports)
  for _, port in ipairs(self.ports) do
    after[port], before[port] = list.map(port.ways, step), before[port] or {}
    for _, following in ipairs(after[port]) do
      list.add(before, following, port)
    end
  end
  for _, links in ipairs { { before, after }, { after, before } } do
    local count, peeled = {}, {}
    for _, port in ipairs(self.ports) do
      count[port] = 0
      for _, other in ipairs(links[1][port]) do
        count[port] = count[port] + (left[other] and 1 or 0)
      end
      peeled[#peeled + 1] = left[port] and count[port] == 0 and port or nil
    end
    for _, port in ipairs(peeled) do
      left[port] = nil
      for _, other in ipairs(links[2][port]) do
        count[other] = count[other] - 1
        peeled[#peeled + 1] = left[other] and count[other] == 0 and other or nil
      end
    end
  end
  return left
end

return Routing
