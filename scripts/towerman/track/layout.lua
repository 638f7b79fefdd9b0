-- The track plan: pieces of track that meet at joints, and the signals that stand at them.
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local suggest = require "towerman.support.suggest"

---@alias Position "normal"|"reverse"

---@class Joint
---@field name string
---@field ports Port[] one at an end of track, otherwise two
---@field x? number
---@field y? number

--- Where a piece meets a joint. A movement that enters the piece there takes one of its ways.
---@class Port
---@field piece Piece
---@field joint Joint
---@field index integer
---@field ways Way[]
---@field facing? Port the other piece's port at the same joint
---@field signal? LayoutSignal governs movements that enter here

--- A path through a piece, in one direction.
---@class Way
---@field from Port
---@field to Port
---@field position? Position how the piece must lie
---@field back Way the same path in the other direction

---@class Piece
---@field kind "track"|"switch"|"crossing"|"slip"|"derail"
---@field name string
---@field circuit? string none on dark track
---@field length number in feet
---@field lever? string for a piece that moves
---@field ports Port[]
---@field ways Way[]
---@field attributes table<string, string|true>
---@field place Place

---@class LayoutSignal
---@field name string
---@field port Port
---@field attributes table<string, string|true>
---@field place Place

---@class LayoutCircuit
---@field name string
---@field pieces Piece[]

--- Pieces that move together.
---@class LayoutLever
---@field name string
---@field pieces Piece[]

---@class Layout
---@field pieces Piece[]
---@field joints Joint[]
---@field signals LayoutSignal[]
---@field circuits LayoutCircuit[]
---@field levers LayoutLever[]
---@field private named table<string, table<string, any>>
---@field private unread {owner: table, key: string, place: Place}[]
---@field private known table<string, true>
---@field private waiting fun()[] statements that may name pieces further on
---@field private sealed_at? Place
local Layout = {}
Layout.__index = Layout

-- Each path is two ports, numbered as the joints are written, and the position that it needs.
local SHAPES = {
  track = { length = 1000, { 1, 2 } },
  switch = { length = 100, { 1, 2, "normal" }, { 1, 3, "reverse" } },
  derail = { length = 20, { 1, 2, "reverse" } },
  crossing = { length = 100, { 1, 2 }, { 3, 4 } },
  slip = { length = 100, { 1, 2, "normal" }, { 3, 4, "normal" }, { 1, 4, "reverse" }, { 3, 2, "reverse" } },
}

local LISTS = { joint = "joints", signal = "signals", circuit = "circuits", lever = "levers", piece = "pieces" }

---@return Layout
function Layout.new()
  local layout = { named = { movable = {} }, unread = {}, known = {}, waiting = {} }
  for kind, field in pairs(LISTS) do
    layout.named[kind], layout[field] = {}, {}
  end
  return setmetatable(layout, Layout)
end

---@param kind "joint"|"signal"|"circuit"|"lever"|"piece"
---@param name string
---@return any
function Layout:find(kind, name)
  return self.named[kind][name:lower()]
end

--- Like `find`, but an unknown name is an error.
---@param kind "joint"|"signal"|"circuit"|"lever"|"piece"
---@param name string|integer
---@param place? Place
---@return any
function Layout:get(kind, name, place)
  name = tostring(name)
  return self:find(kind, name)
    or problem.raise(place, "the layout has no %s %s%s", kind, name, suggest(name, list.names(self[LISTS[kind]])))
end

---@param kind string
---@param name string
---@param members string the field that starts as an empty list
---@return any
function Layout:ensure(kind, name, members)
  local found = self:find(kind, name)
  if not found then
    found = { name = name, [members] = {} }
    self.named[kind][name:lower()] = found
    list.add(self, LISTS[kind], found)
  end
  return found
end

---@param piece Piece
---@param name string
---@param place Place
function Layout:connect(piece, name, place)
  local joint = self:ensure("joint", name, "ports")
  local first, second = joint.ports[1], joint.ports[2]
  if second then
    problem.raise(place, "joint %s is named three times: it already joins %s (%s) and %s (%s)", joint.name,
      first.piece.name, problem.where(first.piece.place), second.piece.name, problem.where(second.piece.place))
  end
  local port = { piece = piece, joint = joint, index = #piece.ports + 1, ways = {}, facing = first }
  piece.ports[port.index], joint.ports[#joint.ports + 1] = port, port
  if first then
    first.facing = port
  end
end

---@param piece Piece
local function lay_ways(piece)
  for _, path in ipairs(SHAPES[piece.kind]) do
    local there = { from = piece.ports[path[1]], to = piece.ports[path[2]], position = path[3] }
    there.back = { from = there.to, to = there.from, position = there.position, back = there }
    for _, way in ipairs { there, there.back } do
      list.add(piece, "ways", way)
      list.add(way.from, "ways", way)
    end
  end
end

---@param piece {kind: string, name: string, circuit: string?, length: number?, lever: string?, place: Place}
---@param joints string[]
---@param places? Place[] of the joints' names
---@return Piece
function Layout:add_piece(piece, joints, places)
  local key, moves = piece.name:lower(), SHAPES[piece.kind][1][3] ~= nil
  local earlier = moves and self.named.movable[key]
  if earlier then
    problem.raise(piece.place, "switch %s is defined twice: first at %s", piece.name, problem.where(earlier.place))
  end
  piece.length, piece.attributes = piece.length or SHAPES[piece.kind].length, piece.attributes or {}
  piece.ports, piece.ways = {}, {}
  for index, name in ipairs(joints) do
    self:connect(piece, name, places and places[index] or piece.place)
  end
  lay_ways(piece)
  if piece.circuit then
    local circuit = self:ensure("circuit", piece.circuit, "pieces")
    piece.circuit = circuit.name
    list.add(circuit, "pieces", piece)
  end
  if moves then
    local lever = self:ensure("lever", piece.lever or piece.name, "pieces")
    piece.lever, self.named.movable[key] = lever.name, piece
    list.add(lever, "pieces", piece)
  end
  self.named.piece[key] = self.named.piece[key] or piece
  list.add(self, "pieces", piece)
  return piece
end

---@param signal LayoutSignal
function Layout:add_signal(signal)
  local earlier, other = self:find("signal", signal.name), signal.port.signal
  if earlier then
    problem.raise(signal.place, "signal %s is defined twice: first at %s", signal.name, problem.where(earlier.place))
  end
  signal.attributes = signal.attributes or {}
  signal.port.signal = other or signal
  self.named.signal[signal.name:lower()] = signal
  list.add(self, "signals", signal)
end

--- The port at `joint` of the piece that has this name, or else that is in this circuit.
---@param joint Joint
---@param into string
---@param place? Place
---@return Port
function Layout.port_into(joint, into, place)
  local names = {}
  for _, field in ipairs { "circuit", "name" } do
    local ports = list.filter(joint.ports, function(port)
      names[#names + 1] = port.piece[field]
      return (port.piece[field] or ""):lower() == into:lower()
    end)
    if #ports == 1 then
      return ports[1]
    elseif #ports == 2 and field == "name" then
      break
    end
  end
  if #names > 2 and names[1] == names[2] and names[1]:lower() == into:lower() then
    problem.raise(place, "both sides of joint %s are in %s: name the piece instead, or divide the circuit",
      joint.name, names[1])
  end
  return problem.raise(place, "%s does not touch joint %s, which leads into %s", into, joint.name,
    list.phrase(list.unique(names), "and"))
end

--- The track behind a signal, nearest first, as far as the signal before it or a place where tracks join.
---@param signal LayoutSignal
---@return Way[] ways in the direction of the signal
function Layout.ways_behind(signal)
  local ways, port, seen = {}, signal.port.facing, {}
  while port and not seen[port] do
    local way = port.ways[1].back
    ways[#ways + 1], seen[port] = way, true
    port = not port.ways[2] and not way.from.signal and way.from.facing
  end
  return ways
end

---@param statement LayoutStatement
---@param origin Origin
---@param own table<string, true> the attributes that the language itself knows for this statement
---@return table
function Layout:read_attributes(statement, origin, own)
  local attributes = {}
  for _, word in ipairs(statement.attributes) do
    if attributes[word.name] then
      problem.raise(origin:place(word.offset), "%s is given twice", word.name)
    elseif not own[word.name] then
      list.add(self, "unread", { key = word.name, kind = statement.kind, place = origin:place(word.offset) })
    end
    attributes[word.name] = word.value
  end
  return attributes
end

local FIXED = list.set { "in", "length", "dark" }
local MOVABLE = list.set { "in", "length", "dark", "lever" }

---@param statement LayoutStatement
---@param origin Origin
function Layout:read_piece(statement, origin)
  local kind, place = statement.kind, origin:place(statement.offset)
  local joints = list.names(statement)
  local places = list.map(statement, function(word)
    return origin:place(word.offset)
  end)
  local given = self:read_attributes(statement, origin, SHAPES[kind][1][3] and MOVABLE or FIXED)
  local name = statement.name and statement.name.name or table.concat(joints, "_")
  local circuit = given["in"] or kind == "track" and not given.dark and name or nil
  if (circuit == nil) ~= (given.dark == true) then
    problem.raise(place, "%s %s needs either 'in CIRCUIT' or 'dark'", kind, name)
  elseif given.length and (type(given.length) ~= "number" or given.length <= 0 or given.length > 1e9) then
    problem.raise(place, "%s %s needs a length above zero and within reason, such as 500ft", kind, name)
  end
  local piece = { kind = kind, name = name, circuit = circuit, length = given.length, lever = given.lever }
  piece.attributes, piece.place = given, place
  self:add_piece(piece, joints, places)
end

---@param statement LayoutStatement
---@param origin Origin
function Layout:read_signal(statement, origin)
  local signal = { name = statement.name.name, place = origin:place(statement.name.offset) }
  local at, into = origin:place(statement[1].offset), origin:place(statement.into.offset)
  signal.attributes = self:read_attributes(statement, origin, { lever = true })
  list.add(self, "waiting", function()
    signal.port = Layout.port_into(self:get("joint", statement[1].name, at), statement.into.name, into)
    self:add_signal(signal)
  end)
end

---@param statement LayoutStatement
---@param origin Origin
function Layout:read_joint(statement, origin)
  local place = origin:place(statement.name.offset)
  self:read_attributes(statement, origin, {})
  list.add(self, "waiting", function()
    local joint = self:get("joint", statement.name.name, place)
    joint.x, joint.y = statement.x, statement.y
  end)
end

---@param origin Origin
function Layout:read(origin)
  if self.sealed_at then
    problem.raise(nil, "the layout is already in use (at %s): give all of it first", problem.where(self.sealed_at))
  end
  local readers = { signal = Layout.read_signal, joint = Layout.read_joint }
  require("towerman.track.grammar").statements(origin, function(statement)
    (readers[statement.kind] or Layout.read_piece)(self, statement, origin)
  end)
end

--- Ends the layout, since circuits made from part of one would be unsafe.
---@param place Place
function Layout:seal(place)
  self.sealed_at = self.sealed_at or place
  local waiting = self.waiting
  self.waiting = {}
  for _, finish in ipairs(waiting) do
    finish()
  end
end

--- Declares attribute words that a module reads, on signals or on any kind of piece.
---@param kind "signal"|"track"|"switch"|"crossing"|"slip"|"derail"
---@param ... string
function Layout:accept(kind, ...)
  for _, key in ipairs { ... } do
    self.known[kind .. " " .. key] = true
  end
end

--- The words for switches that are thrown by hand.
function Layout:accept_stands()
  for _, kind in ipairs { "switch", "slip", "derail" } do
    self:accept(kind, "hand")
  end
  self:accept("switch", "spring")
end

--- A word that no module reads is most likely mistyped.
function Layout:check_attributes()
  for _, word in ipairs(self.unread) do
    if not self.known[word.kind .. " " .. word.key] then
      local known = list.map(list.keys(self.known), function(entry)
        return entry:match("^" .. word.kind .. " (.*)")
      end)
      local hint = MOVABLE[word.key] and "" or suggest(word.key, list.extend(known, list.keys(MOVABLE)))
      if hint == "" and not MOVABLE[word.key] then
        hint = "; leave it out, or add the plant:use that reads it"
      end
      problem.raise(word.place, "no module in use knows '%s' on a %s%s", word.key, word.kind, hint)
    end
  end
end

return Layout
