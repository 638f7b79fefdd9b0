-- Takes a train across a random layout from each of its ends, while a careless operator gets in its way.
-- This runs inside the program, as the body of a scenario.
local finder = require "finder"
local generator = require "generator"

local TRAIN_FEET, STANDING_ROOM = 40, 200

local function keys(run, route, position)
  for _, move in ipairs(route.moves) do
    if move.piece.lever then
      run("key %s %s", move.piece.lever, position or move.position)
    end
  end
end

local function ask(run, route)
  keys(run, route)
  run "wait 5s"
  run("push %s", route.from)
  run("exit %s", route.to)
  run "wait 5s"
  keys(run, route, "center")
end

-- Shunts the circuits of a route in turn, and leaves occupied those in which a train may stand at its end.
local function shunt_through(run, route)
  local berth, feet = {}, 0
  for index = #route.moves, 1, -1 do
    local piece = route.moves[index].piece
    berth[piece.circuit], feet = berth[piece.circuit] or feet < STANDING_ROOM, feet + piece.feet
  end
  ask(run, route)
  for index, track in ipairs(route.circuits) do
    run("occupy %s", track)
    run "wait 10s"
    if index > 1 and not berth[route.circuits[index - 1]] then
      run("vacate %s", route.circuits[index - 1])
    end
  end
  run "wait 45min"
end

-- A route may need the very track on which its train waits, or a switch that guards that train's flank.
local function can_follow(run, plant, before, route)
  if before.from then
    shunt_through(run, before)
  else
    run("occupy %s", before.circuits[1])
  end
  ask(run, route)
  local clears = plant:aspect(route.from) ~= "red"
  for _, track in ipairs(before.circuits) do
    run("vacate %s", track)
  end
  run("pull %s", before.from or route.from)
  run("pull %s", route.from)
  run "wait 45min"
  return clears
end

-- The first chain of routes that leads from a signal off the layout.
local function find_chain(run, plant, layout, signal, before, seen)
  seen[signal] = true
  for _, route in ipairs(finder.walks(layout)) do
    if route.from == signal and route.is_route and not route.via[1] and not seen[route.to]
      and can_follow(run, plant, before, route) then
      local rest = route.moves[#route.moves].signal and find_chain(run, plant, layout, route.to, route, seen)
      if rest ~= false then
        return { route, table.unpack(rest or {}) }
      end
    end
  end
  return false
end

local function harass(run, layout, roll, route)
  run("wait %dms", roll(40000))
  run("pull %s", route.from)
  for _ = 1, 3 do
    local lever = layout.pieces[roll(#layout.pieces)].lever
    for _, position in ipairs(lever and { "reverse", "normal", "center" } or {}) do
      run("key %s %s", lever, position)
      run("wait %dms", roll(8000))
    end
  end
end

-- Gives each route only once the train is held at its signal, so that the one behind has let go.
local function see_through(run, plant, chain)
  for _ = 1, 2 * #chain do
    run "wait 45min"
    local train = plant.trains:find "T"
    for _, route in ipairs(chain) do
      run("pull %s", route.from)
    end
    run "wait 30min"
    if train and train.tripped then
      run "train T go"
    end
    for _, route in ipairs(train and chain or {}) do
      if train.at_signal == route.from then
        ask(run, route)
      end
    end
  end
  run "expect train T gone"
end

return function(run, plant, layout, seed)
  local roll, journeys = generator.dice(seed), 0
  run "rules all"
  for _, joint in ipairs(layout.ends) do
    local track, first
    for _, piece in ipairs(layout.pieces) do
      track = piece.joints[2] == joint and piece or track
    end
    first = finder.moves(layout, track, joint)[1].signal
    local chain = find_chain(run, plant, layout, first, { circuits = { track.circuit } }, {})
    if chain then
      for _, route in ipairs(chain) do
        ask(run, route)
      end
      run("train T enters at %s speed %dmph length %dft", joint, layout.speed, TRAIN_FEET)
      harass(run, layout, roll, chain[roll(#chain)])
      see_through(run, plant, chain)
      journeys = journeys + 1
    end
  end
  print(("%d of %d journeys"):format(journeys, #layout.ends))
end
