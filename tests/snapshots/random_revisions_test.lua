-- Random lines of sidings are saved with trains running, revised at random, and restored. Then a towerman asks for
-- everything. No train may be lost or harmed, and no rule broken. SEED and ROUNDS choose other runs.
local lu = require "luaunit"
local runs = dofile "tests/snapshots/runs.lua"
local support = require "support"

local SEED, ROUNDS = tonumber(os.getenv "SEED") or 1, tonumber(os.getenv "ROUNDS") or runs.QUICK and 5 or 80

local function pick(items)
  return items[math.random(#items)]
end

-- A piece is { kind, name, joints, feet }, and is its own circuit. A signal is { name, joint, piece }.
local function new_layout()
  local layout, joint = { pieces = {}, signals = {}, count = 0 }, "west"
  function layout.fresh(prefix)
    layout.count = layout.count + 1
    return prefix .. layout.count
  end
  function layout.add(kind, feet, ...)
    local piece = { kind = kind, name = layout.fresh(kind == "track" and "T" or "W"), joints = { ... }, feet = feet }
    table.insert(layout.pieces, piece)
    return piece
  end
  function layout.signal(at, piece, guards_entrance)
    table.insert(layout.signals, { name = layout.fresh "S", joint = at, piece = piece, needed = guards_entrance })
  end
  local sidings = math.random(2)
  for index = 1, sidings do
    local a, b, c, d, e, f = layout.fresh "j", layout.fresh "j", layout.fresh "j", layout.fresh "j", layout.fresh "j",
      layout.fresh "j"
    layout.add("track", math.random(1500, 4000), joint, a)
    local west, east = layout.add("switch", 100, a, b, c), layout.add("switch", 100, f, d, e)
    layout.add("track", math.random(700, 2500), b, d)
    layout.add("track", math.random(700, 2500), c, e)
    layout.signal(a, west, index == 1)
    layout.signal(f, east, index == sidings)
    for _, at in ipairs { { b, west }, { c, west }, { d, east }, { e, east } } do
      layout.signal(at[1], at[2])
    end
    joint = f
  end
  layout.add("track", math.random(1500, 4000), joint, "east")
  return layout
end

local function script_of(layout)
  local lines = {}
  for _, piece in ipairs(layout.pieces) do
    local form = piece.kind == "track" and "%s - %s" or "%s - %s / %s"
    lines[#lines + 1] = ("%s %s %s in %sT %dft"):format(piece.kind, piece.name, form:format(table.unpack(piece.joints)),
      piece.name, piece.feet)
  end
  for _, signal in ipairs(layout.signals) do
    lines[#lines + 1] = ("signal %s at %s into %sT"):format(signal.name, signal.joint, signal.piece.name)
  end
  return support.plant(("plant:layout [[\n%s\n]]\nplant:use 'nx'"):format(table.concat(lines, "\n")))
end

local function any_track(layout)
  local piece = pick(layout.pieces)
  return piece.kind == "track" and piece or any_track(layout)
end

local function is_inner(piece)
  return not table.concat(piece.joints, " "):find "[ea]st"
end

-- Gives the second half of a track to a new piece.
local function split(layout, first, gap)
  local cut, far = layout.fresh "j", first.joints[2]
  local feet = math.random(first.feet // 4, first.feet * 3 // 4)
  local second = layout.add("track", math.max(1, feet), gap or cut, far)
  first.joints[2], first.feet = cut, math.max(1, first.feet - feet)
  for _, signal in ipairs(layout.signals) do
    signal.piece = signal.piece == first and signal.joint == far and second or signal.piece
  end
  return second, cut
end

local REVISIONS = {
  function(layout)
    local piece = any_track(layout)
    piece.feet = math.max(50, piece.feet * pick { 15, 40, 70, 101, 150, 300 } // 100)
  end,
  function(layout)
    local joints = any_track(layout).joints
    joints[1], joints[2] = joints[2], joints[1]
  end,
  function(layout)
    local first = any_track(layout)
    local second, cut = split(layout, first)
    second.name, first.name = table.unpack(pick { { second.name, first.name }, { first.name, second.name },
      { second.name, layout.fresh "T" } })
    if math.random(2) == 1 then
      layout.signal(cut, pick { first, second })
    end
  end,
  function(layout)
    pick(layout.pieces).name = layout.fresh "N"
  end,
  function(layout)
    local index = math.random(#layout.signals)
    return layout.signals[index].needed or table.remove(layout.signals, index)
  end,
  function(layout)
    local joints = pick(layout.pieces).joints
    joints[#joints], joints[2] = joints[2], joints[#joints]
  end,
  function(layout)
    local first, gap, spur = any_track(layout), layout.fresh "j", layout.fresh "spur"
    local cut = is_inner(first) and select(2, split(layout, first, gap))
    return cut and layout.add("switch", 100, table.unpack(pick { { cut, gap, spur }, { cut, spur, gap }, { gap, spur, cut } }))
  end,
}

-- He never takes a signal back, so any accident is the restore's.
local function work(plant, steps, with_trains)
  local controls = { knob = {}, exit = {}, key = {} }
  for _, control in ipairs(plant:survey().controls) do
    local kind, name = control.name:match "(%S+) (.*)"
    table.insert(controls[kind] or {}, name)
  end
  for step = 1, steps do
    local key, knob = pick(controls.key), pick(controls.knob)
    runs.run(plant, ("key %s %s; wait 100ms; key %s center"):format(key, pick { "normal", "reverse" }, key))
    if not plant:get(knob .. "NS") then
      runs.run(plant, "push " .. knob)
      local lit = {}
      for _, exit in ipairs(controls.exit) do
        lit[#lit + 1] = plant:get(exit .. "XK") and exit or nil
      end
      runs.run(plant, lit[1] and "exit " .. pick(lit) or "")
      runs.run(plant, plant:get(knob .. "PBS") and "pull " .. knob or "")
    end
    if with_trains and step % 8 == 1 then
      runs.run(plant, ("train A%d enters at %s length %dft speed %dmph"):format(step, pick { "west", "east" },
        math.random(100, 900), pick { 3, 20, 40, 60 }))
    end
    runs.run(plant, ("wait %dms"):format(math.random(15000)))
  end
end

-- Gives whether the snapshot was accepted.
local function round(seed, log)
  math.randomseed(seed)
  local layout = new_layout()
  log[1] = script_of(layout)
  local old <close> = runs.open_text(log[1], "plant.lua")
  runs.run(old, "rules on")
  work(old, math.random(10, 60), true)
  for _ = 1, math.random(4) do
    pick(REVISIONS)(layout)
  end
  log[2] = script_of(layout)
  local new <close> = runs.open_text(log[2], "plant.lua", { print = function(text)
    log[#log + 1] = text
  end })
  runs.run(new, "rules on")
  local bytes, before = assert(old:save()), new:save()
  local ok, exact = new:restore(seed % 2 == 0 and bytes or runs.as_first_release(bytes))
  if not ok then
    lu.assertStrMatches(exact, ".*: t[%a]+ A%d+ .*")
    lu.assertTrue(new:save() == before)
    return false
  end
  lu.assertEquals(runs.trains_in(new:save()), runs.trains_in(bytes))
  for _, signal in ipairs(new:survey().signals) do
    lu.assertTrue(exact or not signal.proceed, signal.name)
  end
  work(new, 60, false)
  runs.run(new, "expect trains tripped 0")
  for _, name in ipairs(runs.trains_in(new:save())) do
    runs.run(new, ("train %s leaves"):format(name))
  end
  for _, track in ipairs(new:survey().tracks) do
    lu.assertFalse(track.occupied, track.name)
  end
  return true
end

local tests = {}

function tests.test_no_train_is_lost_or_harmed()
  local accepted = 0
  for seed = SEED, SEED + ROUNDS - 1 do
    local log = {}
    local ok, result = pcall(round, seed, log)
    lu.assertTrue(ok, ("SEED=%d ROUNDS=1: %s\n%s"):format(seed, result, table.concat(log)))
    accepted = accepted + (result and 1 or 0)
  end
  print(("%d of %d were restored, and the rest refused"):format(accepted, ROUNDS))
  lu.assertTrue(accepted >= ROUNDS * 9 // 10)
end

support.run(tests)
