-- Seeded random layouts. Joining loose ends at random makes ovals, wyes and reversing loops; joining them only from
-- left to right makes a layout without loops.
local generator = {}

-- The same numbers from every Lua.
function generator.dice(seed)
  local state = seed * 7919 + 17
  return function(sides)
    state = state * 6364136223846793005 + 1442695040888963407
    return (state >> 33) % sides + 1
  end
end

local function add_piece(layout, kind, circuit)
  local piece = { kind = kind, name = kind:sub(1, 2):upper() .. #layout.pieces + 1 .. "P", joints = {} }
  piece.circuit = circuit or "C" .. #layout.pieces + 1 .. "T"
  piece.lever = kind ~= "track" and kind ~= "crossing" and piece.name or nil
  layout.pieces[#layout.pieces + 1] = piece
  return piece
end

local function join(layout, ...)
  layout.joints[#layout.joints + 1] = { ... }
  for _, stub in ipairs { ... } do
    stub[1].joints[stub[2]] = "j" .. #layout.joints
  end
end

local function add_signal(layout, stub)
  table.insert(layout.signals, { name = "S" .. #layout.signals + 1 .. "G", at = stub[1].joints[stub[2]], into = stub[1].name })
end

-- Gives the loose ends on its two sides.
local function add_junction(layout, roll)
  local kind = ({ "switch", "switch", "switch", "crossover", "crossover", "slip", "crossing", "derail" })[roll(8)]
  local one = add_piece(layout, kind == "crossover" and "switch" or kind)
  if kind == "crossover" then
    local other = add_piece(layout, "switch", roll(3) == 1 and one.circuit or nil)
    other.lever = one.lever
    join(layout, { one, 3 }, { other, 3 })
    return { { one, 1 }, { other, 2 } }, { { one, 2 }, { other, 1 } }
  elseif kind == "switch" then
    return { { one, 1 } }, { { one, 2 }, { one, 3 } }
  elseif kind == "derail" then
    return { { one, 1 } }, { { one, 2 } }
  end
  return { { one, 1 }, { one, 3 } }, { { one, 2 }, { one, 4 } }
end

-- Joins two loose ends, by up to two tracks, which may share a neighbour's circuit.
local function connect(layout, roll, from, to)
  local function signalled(a, b)
    join(layout, a, b)
    for _, stub in ipairs { a, b } do
      if roll(a[1].circuit == b[1].circuit and 8 or 3) == 1 then
        add_signal(layout, stub)
      end
    end
  end
  for _ = 1, roll(3) - (from[1] == to[1] and 0 or 1) do
    local track = add_piece(layout, "track", roll(5) == 1 and from[1].circuit or nil)
    signalled(from, { track, 1 })
    from = { track, 2 }
  end
  signalled(from, to)
end

-- Every way in has a signal, so that trains are always under the plant's control.
local function add_end(layout, stub)
  local track = add_piece(layout, "track")
  join(layout, stub, { track, 1 })
  join(layout, { track, 2 })
  add_signal(layout, stub)
  layout.ends[#layout.ends + 1] = track.joints[2]
end

-- Gives { pieces, signals, ends, loops }, as plain data.
function generator.layout(seed)
  local roll, loose = generator.dice(seed), {}
  local layout = { pieces = {}, signals = {}, ends = {}, joints = {}, loops = seed % 3 ~= 0 }
  local function take()
    return table.remove(loose, roll(#loose))
  end
  for _ = 1, 1 + roll(5) do
    local left, right = add_junction(layout, roll)
    if roll(2) == 1 then
      left, right = right, left
    end
    for _, stub in ipairs(left) do
      if layout.loops then
        loose[#loose + 1] = stub
      elseif loose[1] and roll(6) > 1 then
        connect(layout, roll, take(), stub)
      else
        add_end(layout, stub)
      end
    end
    table.move(right, 1, #right, #loose + 1, loose)
  end
  local ends = roll(4)
  while layout.loops and #loose > ends + 1 do
    connect(layout, roll, take(), take())
  end
  while loose[1] do
    add_end(layout, take())
  end
  layout.joints = nil
  return layout
end

-- The same layout, with lengths from 50 ft to 2 mi, speeds, overlaps and flank protection.
function generator.measured(seed)
  local layout, roll = generator.layout(seed), generator.dice(-seed)
  local function speed()
    return ({ 15, 25, 40, 60, 79 })[roll(5)]
  end
  layout.speed = speed()
  for _, piece in ipairs(layout.pieces) do
    piece.feet = piece.kind == "track" and math.floor(50 * (10560 / 50) ^ ((roll(101) - 1) / 100)) or 25 + 25 * roll(10)
    piece.words = ("%dft speed=%dmph"):format(piece.feet, roll(4) == 1 and speed() or layout.speed)
      .. (piece.kind == "switch" and roll(2) == 1 and " turnout=15mph" or "")
  end
  for _, signal in ipairs(layout.signals) do
    signal.words = ({ "", "", " overlap", (" overlap=%dft"):format(100 * roll(12)) })[roll(4)]
      .. (roll(3) == 1 and " flank" or "")
  end
  return layout
end

local FORMS = { track = "%s - %s", derail = "%s - %s", switch = "%s - %s / %s", crossing = "%s - %s, %s - %s" }
FORMS.slip = FORMS.crossing

function generator.text(layout)
  local lines = {}
  for _, piece in ipairs(layout.pieces) do
    lines[#lines + 1] = ("%s %s %s in %s%s %s"):format(piece.kind, piece.name,
      FORMS[piece.kind]:format(table.unpack(piece.joints)), piece.circuit, piece.lever and " lever " .. piece.lever or "",
      piece.words or piece.kind == "track" and "300ft" or "")
  end
  for _, signal in ipairs(layout.signals) do
    lines[#lines + 1] = ("signal %s at %s into %s%s"):format(signal.name, signal.at, signal.into, signal.words or "")
  end
  return table.concat(lines, "\n")
end

return generator
