-- The layout that a snapshot was saved on.
local Layout = require "towerman.track.layout"
local identity = require "towerman.plant.snapshot.identity"

local saved_layout = {}

---@param text string
---@return string[]
local function words_of(text)
  local words = {}
  for word in text:gmatch "%S+" do
    words[#words + 1] = word
  end
  return words
end

---@param text string as `identity.layout` writes it
---@return Layout
local function parse(text)
  local layout, signals = Layout.new(), {}
  for line in text:gmatch "[^\n]+" do
    local words = words_of(line)
    if words[1] == "signal" then
      signals[#signals + 1] = words
    else
      local length, lever, circuit = tonumber((table.remove(words))), table.remove(words), table.remove(words)
      local piece = { kind = words[1], name = words[2], circuit = circuit ~= "-" and circuit or nil }
      piece.length, piece.lever = assert(length), lever ~= "-" and lever or nil
      layout:add_piece(piece, { table.unpack(words, 3) })
    end
  end
  for _, words in ipairs(signals) do
    local ports = layout:find("joint", words[3]).ports
    layout:add_signal { name = words[2], port = ports[1].piece.name == words[4] and ports[1] or ports[2] }
  end
  return layout
end

--- The names of the ways give the pieces and joints, but no signals or lengths. Circuits are guessed.
---@param ways string[] piece by piece, each followed by its opposite
---@param circuit_of fun(piece: string): string?
---@return Layout
local function infer(ways, circuit_of)
  local layout, index = Layout.new(), 1
  while ways[index] do
    local name, first, second = table.unpack(words_of(ways[index]))
    local following = words_of(ways[index + 2] or "")
    local kind, joints, count = "track", { first, second }, 2
    if following[1] == name and following[2] == first then
      kind, joints[3], count = "switch", following[3], 4
    elseif following[1] == name and ways[index + 4] == ("%s %s %s"):format(name, first, following[3]) then
      kind, joints[3], joints[4], count = "slip", following[2], following[3], 8
    end
    local circuit = circuit_of(name)
    layout:add_piece({ kind = kind, name = circuit and circuit:lower() == name and circuit or name, circuit = circuit,
      lever = kind ~= "track" and name or nil }, joints)
    index = index + count
  end
  return layout
end

--- The first release saved only a digest of the layout, so its bundled plants' layouts are kept in the library.
---@param digest integer
---@return string?
local function released(digest)
  for _, text in next, (require "towerman.plant.snapshot.released") do
    if identity.digest(text) == digest then
      return text
    end
  end
end

---@param contents table
---@param present Layout
---@param tracks table<string, string> the saved track circuits, by lower-case name
---@return Layout
---@return boolean complete false if its lengths and signals are unknown
function saved_layout.read(contents, present, tracks)
  local text = contents.layout or released(contents.plant)
  if text then
    assert(identity.digest(text) == contents.plant)
    return parse(text), true
  end
  return infer(contents.ways, function(name)
    local piece = present:find("piece", name)
    return tracks[name] or piece and piece.circuit and tracks[piece.circuit:lower()]
  end), false
end

return saved_layout
