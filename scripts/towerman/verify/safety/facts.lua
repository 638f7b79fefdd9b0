-- What the safety rules know of a plant: its track plan, and what can be seen in the field. Nothing under safety/ or
-- proof/ reads the locking or shares code with what generates it, or it would only be checked against itself.
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"

--- The signals that stand at one port, as one.
---@class Post
---@field name string
---@field port Port
---@field signals Signal[]
---@field proceed CircuitNode
---@field promises_track CircuitNode closed while it shows better than restricting
---@field promises_next CircuitNode closed while it shows that the next signal is not at stop
---@field promises_room CircuitNode closed while it shows that a train need not brake before the next
---@field release_time integer

---@class Movable
---@field points Points
---@field switch Switch

---@class Facts
---@field plant Plant
---@field layout Layout
---@field posts Post[]
---@field post_at table<Port, Post>
---@field movables table<Piece, Movable>
---@field bridge_of table<string, {name: string, safe: CircuitNode}[]> by circuit
---@field traffic_at table<Port, {traffic: table, against: CircuitNode}[]>
---@field settings table<string, CircuitNode> what `set` has made
---@field routed table<Way, true> those that some signal can lead over
---@field standards? Standards once they are needed
---@field plain table<Piece, true> track in a circuit that has nothing else
local Facts = {}
Facts.__index = Facts

local DEFAULT_RELEASE_MS = 60000

---@param signals Signal[]
---@param wanted fun(aspect: Aspect): boolean
---@return CircuitNode
local function showing(signals, wanted)
  return circuit.any(list.map(signals, function(signal)
    return circuit.any(list.map(signal.aspects, function(aspect)
      return wanted(aspect) and aspect.shown or nil
    end))
  end))
end

function Facts:find_posts()
  for _, placed in ipairs(self.layout.signals) do
    local signal, port = self.plant:find("signal", placed.name), placed.port
    if not self.post_at[port] then
      self.post_at[port] = { port = port, signals = {} }
      list.add(self, "posts", self.post_at[port])
    end
    list.extend(self.post_at[port].signals, { signal })
  end
  for _, post in ipairs(self.posts) do
    post.name = post.signals[1] and table.concat(list.names(post.signals), "/") or post.port.signal.name
    post.proceed = showing(post.signals, function()
      return true
    end)
    post.promises_track = showing(post.signals, function(aspect)
      return not aspect.restricting
    end)
    post.promises_next = showing(post.signals, function(aspect)
      return aspect.promises_next
    end)
    post.promises_room = showing(post.signals, function(aspect)
      return aspect.promises_room
    end)
    post.release_time = math.min(math.maxinteger, table.unpack(list.map(post.signals, function(signal)
      return signal.release_time or DEFAULT_RELEASE_MS
    end)))
  end
end

function Facts:find_routed_ways()
  local ports = list.map(self.posts, function(post)
    return post.port
  end)
  for _, port in ipairs(ports) do
    for _, way in ipairs(self.routed[port.ways[1]] and {} or port.ways) do
      self.routed[way], ports[#ports + 1] = true, self:route_after(way)
    end
  end
end

--- Forward is away from the joint `from`.
---@param traffic table
function Facts:orient(traffic)
  local tracks = list.set(traffic.tracks)
  local ports = list.filter(traffic.from.ports, function(port)
    return tracks[port.piece.circuit]
  end)
  local seen = list.set(ports)
  for _, port in ipairs(ports) do
    list.add(self.traffic_at, port, { traffic = traffic, against = traffic.backward })
    for _, way in ipairs(port.ways) do
      list.add(self.traffic_at, way.to, { traffic = traffic, against = traffic.forward })
      local following = way.to.facing
      if following and tracks[following.piece.circuit] and not seen[following] then
        seen[following], ports[#ports + 1] = true, following
      end
    end
  end
end

---@param plant Plant
---@return Facts
function Facts.of(plant)
  local layout = plant:plan()
  local facts = setmetatable({ plant = plant, layout = layout, posts = {}, post_at = {}, movables = {} }, Facts)
  facts.bridge_of, facts.traffic_at, facts.plain, facts.routed, facts.settings = {}, {}, {}, {}, {}
  facts:find_posts()
  facts:find_routed_ways()
  for _, piece in ipairs(layout.pieces) do
    local points = piece.lever and plant:find("points", piece.name)
    facts.movables[piece] = points and { points = points, switch = plant:find("switch", piece.name) }
  end
  for _, track in ipairs(layout.circuits) do
    local others = list.filter(track.pieces, function(piece)
      return piece.kind ~= "track"
    end)
    for _, piece in ipairs(others[1] and {} or track.pieces) do
      facts.plain[piece] = true
    end
  end
  for _, bridge in ipairs(plant:list "guarded bridge") do
    for _, track in ipairs(bridge.tracks) do
      list.add(facts.bridge_of, track, bridge)
    end
  end
  for _, traffic in ipairs(plant:list "guarded traffic") do
    facts:orient(traffic)
  end
  return facts
end

--- Closed while a way's points lie for it. Points with no machine lie normal.
---@param way Way
---@return CircuitNode
function Facts:lies(way)
  local movable = self.movables[way.from.piece]
  return movable and movable.points[way.position] or circuit.contact(way.position ~= "reverse")
end

--- Whether a train takes this way however the points lie.
---@param way Way
---@return boolean
function Facts:trails_spring(way)
  local movable = self.movables[way.from.piece]
  return movable ~= nil and movable.points.spring == true and not way.from.ways[2]
end

--- Closed while it is safe to signal a train over a way: it lies right, is detected, and if power worked is locked.
---@param way Way
---@return CircuitNode
function Facts:secured(way)
  local movable = self.movables[way.from.piece]
  if not movable or self:trails_spring(way) then
    return movable and circuit.contact(true) or self:lies(way)
  end
  return self:set(way.from.piece, way.position)
end

--- Closed while a switch lies one way, is detected so, and if power worked is locked.
---@param piece Piece
---@param position Position
---@return CircuitNode
function Facts:set(piece, position)
  local key, movable = piece.name .. " " .. position, self.movables[piece]
  local switch = movable.switch
  self.settings[key] = self.settings[key]
    or circuit.all(movable.points[position], switch[position], not switch.power or switch.lock)
  return self.settings[key]
end

--- Closed while a train would take a way, and its points are not being called away or released.
---@param way Way
---@return CircuitNode
function Facts:leads(way)
  local piece, movable = way.from.piece, self.movables[way.from.piece]
  local calls = movable and movable.switch.calls
  local called_away = calls and calls[way.position == "normal" and "reverse" or "normal"]
  return circuit.all(self:trails_spring(way) or self:lies(way), not called_away or ~called_away,
    not movable or ~self:excused("route-locking", { piece.name, piece.lever }))
end

--- The port that a signalled move goes on into after a way, short of the next signal or of dark track.
---@param way Way
---@return Port?
function Facts:route_after(way)
  local port = way.to.facing
  return port and port.piece.circuit and not self.post_at[port] and port or nil
end

--- Closed while the plant has declared that it departs from a rule here.
---@param rule string
---@param names string[] of the signal, switch or traffic section
---@param beyond_first? boolean the place in question is past the route's first circuit
---@return CircuitNode
function Facts:excused(rule, names, beyond_first)
  local places = list.set(list.map(names, string.lower))
  return circuit.any(list.map(self.plant.departures[rule] or {}, function(departure)
    local applies = (not departure.at or places[departure.at:lower()]) and (beyond_first or not departure.beyond_first)
    return applies and departure.when or nil
  end))
end

---@param rule string
---@param post Post
---@param beyond_first? boolean
---@return CircuitNode
function Facts:post_excused(rule, post, beyond_first)
  return self:excused(rule, list.names(post.signals), beyond_first)
end

return Facts
