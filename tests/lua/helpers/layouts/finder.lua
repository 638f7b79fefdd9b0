-- A brute-force route finder that shares nothing with the library: it lists every walk, and then judges each.
local finder = {}

local PATHS = {
  track = { { 1, 2 } },
  derail = { { 1, 2, "reverse" } },
  switch = { { 1, 2, "normal" }, { 1, 3, "reverse" } },
  crossing = { { 1, 2 }, { 3, 4 } },
  slip = { { 1, 2, "normal" }, { 3, 4, "normal" }, { 1, 4, "reverse" }, { 3, 2, "reverse" } },
}

-- The moves through a piece from one of its joints: { piece, from, to, position, onto, signal }, where `onto` is the
-- piece beyond and `signal` the one that leads into that.
function finder.moves(layout, piece, from)
  piece.moves = piece.moves or {}
  if piece.moves[from] then
    return piece.moves[from]
  end
  local moves = {}
  piece.moves[from] = moves
  for _, path in ipairs(PATHS[piece.kind]) do
    for side = 1, 2 do
      if piece.joints[path[side]] == from then
        moves[#moves + 1] = { piece = piece, from = from, to = piece.joints[path[3 - side]], position = path[3] }
      end
    end
  end
  for _, move in ipairs(moves) do
    for _, other in ipairs(layout.pieces) do
      for _, joint in ipairs(other.joints) do
        move.onto = joint == move.to and other ~= piece and other or move.onto
      end
    end
    for _, signal in ipairs(layout.signals) do
      move.signal = move.onto and signal.at == move.to and signal.into == move.onto.name and signal.name or move.signal
    end
  end
  return moves
end

function finder.piece(layout, name)
  for _, piece in ipairs(layout.pieces) do
    if piece.name == name then
      return piece
    end
  end
end

local function judge(signal, moves)
  local last = moves[#moves]
  local walk = { from = signal.name, to = last.signal or last.to, via = {}, switches = {}, circuits = {}, is_route = true }
  local used, met = {}, {}
  walk.moves, walk.set = table.move(moves, 1, #moves, 1, {}), {}
  for _, move in ipairs(moves) do
    local circuit, lever = move.piece.circuit, move.piece.lever
    if circuit ~= walk.circuits[#walk.circuits] then
      walk.is_route = walk.is_route and not used[circuit]
      used[circuit], walk.circuits[#walk.circuits + 1] = true, circuit
    end
    -- Coming back to a piece is a second use of its circuit, even without having left that.
    walk.is_route = walk.is_route and not met[move.piece]
    met[move.piece] = true
    walk.via[#walk.via + 1] = move ~= last and move.signal or nil
    if lever and not walk.set[lever] then
      walk.set[lever], walk.switches[#walk.switches + 1] = move.position, lever .. (move.position == "normal" and ":N" or ":R")
    end
    walk.is_route = walk.is_route and (not lever or walk.set[lever] == move.position)
  end
  return walk
end

-- Every walk from a signal to an exit that enters no piece twice by one joint. Those with `is_route` are the routes.
function finder.walks(layout)
  local walks, moves, entered = {}, {}, {}
  local function go(signal, piece, from)
    local key = piece.name .. " " .. from
    if entered[key] then
      return
    end
    entered[key] = true
    for _, move in ipairs(finder.moves(layout, piece, from)) do
      moves[#moves + 1] = move
      walks[#walks + 1] = (move.signal or not move.onto) and judge(signal, moves) or nil
      if move.onto then
        go(signal, move.onto, move.to)
      end
      moves[#moves] = nil
    end
    entered[key] = nil
  end
  for _, signal in ipairs(layout.signals) do
    go(signal, finder.piece(layout, signal.into), signal.at)
  end
  return walks
end

-- Of two walks to one exit, the preferred one comes by the normal leg where they last join.
function finder.prefers(one, other)
  for back = 0, math.min(#one.moves, #other.moves) - 1 do
    local own, rival = one.moves[#one.moves - back], other.moves[#other.moves - back]
    if own.from ~= rival.from then
      return own.position == "normal"
    end
  end
  return false
end

return finder
