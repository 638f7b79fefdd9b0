-- plant:use "cab_signals": speed codes in the rails, which step down behind a train or a red signal.
-- See docs/signalling/cab-signals.md.
local Routing = require "towerman.track.routing"
local Trains = require "towerman.trains"
local Vital = require "towerman.signalling.vital.layer"
local circuit = require "towerman.plant.circuit"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local motion = require "towerman.trains.motion"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"
local units = require "towerman.support.units"

local all, any, R = circuit.all, circuit.any, circuit.contact

---@class CabAspect
---@field name string
---@field speed? number
---@field distance? number that must be clear beyond the section
---@field on_sight? boolean

---@class CabSignals
---@field vital Vital
---@field codes CabAspect[] best first
---@field no_code CabAspect
---@field unsignalled CabAspect
---@field trains Trains
---@field named table<string, CabAspect>
---@field loops table<Port, CircuitNode> reset loops, by the end that is at the signal
---@field ids table<Port, integer[]> each entry's code relays, best first
---@field tags table<Port, string>
---@field coded_track? CodedTrack if that chooses the codes
local Cab = {}
Cab.__index = Cab

local DEFAULTS = {
  aspects = { { "green-35", "35mph" }, { "yellow-green-25", "25mph" }, { "yellow-17", "17mph" }, { "red-11", "11mph" } },
  brake = "2mph/s",
  reaction = "3s",
}

--- Plain track is written in the direction of its current of traffic.
---@param port Port
---@return boolean
local function against_traffic(port)
  return port.piece.kind == "track" and port.index == 2 and not port.piece.attributes.both_ways
end
Cab.against_traffic = against_traffic

--- Codes are fed wherever a train can come into a section, also on the approaches, which no route covers.
---@param port Port
---@return boolean
function Cab:is_entry(port)
  local section_of = self.vital.routing.section_of
  return port.signal ~= nil or not port.facing or section_of[port.facing.piece] ~= section_of[port.piece]
end

--- Closed while the track is lined and clear for some feet from a port. A signal at stop counts as a train just
--- beyond it.
---@param port Port
---@param feet number
---@return CircuitNode
function Cab:clear_from(port, feet)
  local vital = self.vital
  if against_traffic(port) then
    return R(false)
  end
  local entering = not self:is_entry(port) or vital:vacant(port.piece.circuit)
  return all(not port.signal or port.signal.name .. "HR", entering, any(list.map(port.ways, function(way)
    return vital:lined(way) * self:clear_beyond(way, feet - port.piece.length)
  end)))
end

---@param way Way
---@param feet number
---@return CircuitNode
function Cab:clear_beyond(way, feet)
  local beyond = Routing.beyond(way)
  if feet <= 0 or not beyond then
    -- The line goes on past an open end of track, but nothing proves dark track clear.
    return R(feet <= 0 or not (way.to.facing or way.from.piece.attributes.buffer))
  end
  return self:clear_from(beyond, feet)
end

--- The same, counted from the far end of the section that the port is in.
---@param port Port
---@param feet number
---@return CircuitNode
function Cab:clear_past_section(port, feet)
  return all(not against_traffic(port), any(list.map(port.ways, function(way)
    local beyond = Routing.beyond(way)
    local inside = beyond and not self:is_entry(beyond)
    return self.vital:lined(way) * (inside and self:clear_past_section(beyond, feet) or self:clear_beyond(way, feet))
  end)))
end

--- Switches have no current of traffic, so a move over them has that of the plain track that it is lined to.
---@param port Port
---@return CircuitNode
function Cab:with_traffic(port)
  local vital = self.vital
  if port.piece.kind == "track" or not vital.routing.routed[port] then
    return R(true)
  end
  return vital:ahead("WT", function(way, rest)
    if way.from.piece.kind == "track" then
      return not against_traffic(way.from)
    end
    return vital:lined(way) * rest()
  end, function(exit)
    return not (exit.signal and against_traffic(exit.signal.port))
  end)(port)
end

--- The relay that feeds a code to trains that enter a section at this port.
---@param port Port
---@param aspect CabAspect
---@return CircuitNode
function Cab:code(port, aspect)
  return R(("%s.%s"):format(self.vital.routing:label(port), (aspect.name:gsub("[^%w]", "_"))))
end

--- Closed while a train passing this signal would get some code. For aspect rules.
---@param signal LayoutSignal
---@return CircuitNode
function Cab:coded(signal)
  return self.vital:vacant(signal.port.piece.circuit) * self:code(signal.port, self.codes[#self.codes])
end

--- Makes the piece behind a signal a reset loop, which gives a train from dark track its first cab aspect.
---@param signal string
function Cab:reset_loop(signal)
  local placed = self.vital.layout:get("signal", signal)
  local behind = placed.port.facing
  if behind then
    self.loops[behind] = R(placed.name .. "HR")
    self.trains:notice("reset " .. behind.joint.name, self.loops[behind])
  end
end

--- The nearest entry behind a train's head, if it came in by one.
---@param train Train
---@return Port?
function Cab:entry_of(train)
  local routing, ways = self.vital.routing, self.trains.ways
  local section = routing.section_of[ways[train.path[#train.path].way].from.piece]
  local kept = train.marks.cab_entry and ways[train.marks.cab_entry].from
  for index = #train.path, 1, -1 do
    local way = ways[train.path[index].way]
    if not way or routing.section_of[way.from.piece] ~= section then
      return nil
    elseif self:is_entry(way.from) then
      train.marks.cab_entry = train.path[index].way
      return way.from
    end
  end
  -- The tail has left the piece where the train came in. It must still be running the same way.
  return kept and routing.section_of[kept.piece] == section and train.marks.cab_turns == train.turns and kept or nil
end

--- A train ahead in the same section shunts the code away.
---@param train Train
---@param section Section
---@return boolean
function Cab:is_shunted(train, section)
  local trains = self.trains
  local step = train.path[#train.path]
  local way, head = trains.ways[step.way], train.head - step.start
  while way and self.vital.routing.section_of[way.from.piece] == section do
    for _, other in ipairs(trains.on[way.from.piece]) do
      if other ~= train and (select(2, motion.span(trains, other, way)) or math.huge) > head then
        return true
      end
    end
    way, head = way.to.facing and not self:is_entry(way.to.facing) and motion.way_from(trains, way.to.facing), 0
  end
  return false
end

---@param train Train
---@return CabAspect
function Cab:aspect(train)
  local way = self.trains.ways[train.path[#train.path].way]
  if not way then
    return self.named[train.cab] or self.no_code
  elseif not way.from.piece.circuit then
    local loop = self.loops[way.to]
    train.sees["reset " .. way.to.joint.name] = loop and true
    return loop and self.vital.plant:get(loop) and self.codes[#self.codes] or self.unsignalled
  end
  local entry = self:entry_of(train)
  train.marks.cab_turns = entry and train.turns
  if self.ids[entry] and not self:is_shunted(train, self.vital.routing.section_of[entry.piece]) then
    train.sees[self.tags[entry]] = true
    for index, id in ipairs(self.ids[entry]) do
      if kernel.get(id) then
        return self.codes[index]
      end
    end
  end
  return self.no_code
end

--- When a code is fed. Another module may choose codes in its own way, by replacing this.
---@param port Port
---@param aspect CabAspect
---@return CircuitNode
function Cab:selects(port, aspect)
  return self:with_traffic(port) * self:clear_past_section(port, aspect.distance)
end

function Cab:wire()
  local plant, routing = self.vital.plant, self.vital.routing
  for _, piece in ipairs(self.vital.layout.pieces) do
    for _, port in ipairs(piece.circuit and piece.ports or {}) do
      if self:is_entry(port) and (port.signal or not against_traffic(port)) then
        local relays = list.map(self.codes, function(aspect)
          return plant:relay(self:code(port, aspect)[1], self:selects(port, aspect), { layer = "vital" })[1]
        end)
        self.ids[port], self.tags[port] = list.map(relays, kernel.find), "cab " .. routing:label(port)
        self.trains:notice(self.tags[port], any(relays))
      end
    end
  end
end

---@param plant Plant
---@param given table
---@return CabSignals
return function(plant, given)
  local chosen = options.merge(given, DEFAULTS, "cab_signals")
  local cab = { vital = Vital.of(plant), trains = Trains.of(plant), loops = {}, ids = {}, tags = {}, named = {} }
  local brake, reaction = units.rate(chosen.brake), units.duration(chosen.reaction) / 1000
  if type(chosen.aspects) ~= "table" or not chosen.aspects[2] or brake == 0 or plant.cab_signals then
    problem.raise(nil, "cab_signals is used once, with two or more aspects and a brake above zero")
  end
  local above = math.huge
  cab.codes = list.map(chosen.aspects, function(entry)
    if type(entry) ~= "table" or type(entry[1]) ~= "string" then
      problem.raise(nil, 'write each cab aspect as { "green-35", "35mph" }, best first')
    end
    local speed = units.speed(entry[2])
    if speed == 0 or speed >= above or cab.named[entry[1]] or entry[1] == "NS" then
      problem.raise(nil, "cab aspect %s needs a name of its own, and a speed above zero but below the one before", entry[1])
    end
    above = speed
    cab.named[entry[1]] = { name = entry[1], speed = speed }
    cab.named[entry[1]].distance = entry[3] and units.length(entry[3]) or speed * (speed / (2 * brake) + reaction)
    return cab.named[entry[1]]
  end)
  cab.no_code, cab.unsignalled = table.remove(cab.codes), { name = "NS", on_sight = true }
  cab.no_code.on_sight, cab.named.NS = true, cab.unsignalled
  plant.cab_signals = setmetatable(cab, Cab)
  cab.vital.layout:accept("track", "both_ways")
  function cab.trains.cab(train)
    return cab:aspect(train)
  end
  plant:finally(function()
    cab:wire()
  end)
  list.add(plant, "trials", function(book)
    require "towerman.signalling.duties.codes"(book, cab)
  end)
  return cab
end
