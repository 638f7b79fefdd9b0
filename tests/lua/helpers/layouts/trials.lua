-- What is tried on a random layout. This runs inside the program, as the body of a scenario suite.
local finder = require "finder"
local generator = require "generator"
local towerman = require "towerman"

local trials = {}

local function proceeds(plant, name)
  local aspect = plant:aspect(name)
  return aspect ~= "red" and aspect ~= "dark"
end

local function cleared(plant, layout)
  local names = {}
  for _, signal in ipairs(layout.signals) do
    names[#names + 1] = proceeds(plant, signal.name) and signal.name or nil
  end
  table.sort(names)
  return table.concat(names, " ")
end

-- Whether this route is set, and no other signal is clear.
local function is_set(plant, layout, route)
  local names = { route.from, table.unpack(route.via) }
  table.sort(names)
  for lever, position in pairs(route.set) do
    if plant:position(lever) ~= position then
      return false
    end
  end
  return cleared(plant, layout) == table.concat(names, " ")
end

local function ask(run, from, to)
  run("push %s", from)
  run("exit %s", to)
  run "wait 5s"
end

local function cancel(run, plant, layout, from)
  for name in (cleared(plant, layout) .. " " .. from):gmatch "%S+" do
    run("pull %s", name)
  end
  run "wait 61s"
end

function trials.with_keys(run, plant, layout, only_direct)
  for _, route in ipairs(finder.walks(layout)) do
    if route.is_route and not (only_direct and route.via[1]) then
      for lever, position in pairs(route.set) do
        run("key %s %s", lever, position)
      end
      run "wait 5s"
      ask(run, route.from, route.to)
      if not is_set(plant, layout, route) then
        towerman.fail("%s to %s by %s did not set", route.from, route.to, table.concat(route.switches, " "))
      end
      cancel(run, plant, layout, route.from)
      for lever in pairs(route.set) do
        run("key %s center", lever)
        run("expect switch %s free", lever)
      end
    end
  end
end

local function judge_request(plant, layout, from, to, walks)
  local taken, preferred, any_unsound
  for _, walk in ipairs(walks) do
    taken = walk.is_route and is_set(plant, layout, walk) and walk or taken
    preferred = (not preferred or finder.prefers(walk, preferred)) and walk or preferred
    any_unsound = any_unsound or not walk.is_route
  end
  local reason = plant.state.nx and plant.state.nx.refused[from]
  if not layout.loops and preferred and preferred.is_route and taken ~= preferred then
    towerman.fail("%s to %s did not go by %s", from, to, table.concat(preferred.switches, " "))
  elseif taken then
    return
  elseif cleared(plant, layout) ~= "" then
    towerman.fail("%s to %s cleared %s, which is no such route", from, to, cleared(plant, layout))
  elseif walks[1] and not any_unsound then
    towerman.fail("%s to %s was refused, though every way there is a route", from, to)
  elseif not (reason or ""):find(walks[1] and "uses a track circuit twice" or "no track leads there") then
    towerman.fail("%s to %s was refused with the reason: %s", from, to, tostring(reason))
  end
end

local function names_of(things)
  local names = {}
  for index, thing in ipairs(things) do
    names[index] = thing.name
  end
  return names
end

function trials.without_keys(run, plant, layout)
  local between = {}
  for _, walk in ipairs(finder.walks(layout)) do
    local key = walk.from .. " " .. walk.to
    between[key] = between[key] or {}
    table.insert(between[key], walk)
  end
  for _, from in ipairs(names_of(layout.signals)) do
    for _, to in ipairs(names_of(plant:list "exit")) do
      ask(run, from, to)
      judge_request(plant, layout, from, to, between[from .. " " .. to] or {})
      cancel(run, plant, layout, from)
    end
  end
end

-- The circuits with a signal inside them, which two routes may share.
local function divided_circuits(layout)
  local divided = {}
  for _, piece in ipairs(layout.pieces) do
    for _, joint in ipairs(piece.joints) do
      for _, move in ipairs(finder.moves(layout, piece, joint)) do
        divided[piece.circuit] = divided[piece.circuit] or move.signal and move.onto.circuit == piece.circuit
      end
    end
  end
  return divided
end

-- Follows the points, as they really lie, from each clear signal to the next.
local function check_safe(plant, layout, divided)
  local holders = {}
  for _, signal in ipairs(layout.signals) do
    local piece, from = proceeds(plant, signal.name) and finder.piece(layout, signal.into), signal.at
    while piece do
      local lined, claim = nil, divided[piece.circuit] and piece.name or piece.circuit
      for _, move in ipairs(finder.moves(layout, piece, from)) do
        lined = (not move.position or plant:get(piece.name .. "." .. move.position)) and move or lined
      end
      if not lined then
        towerman.fail("%s is clear with %s lying against it", signal.name, piece.name)
      elseif not plant:get(piece.circuit) then
        towerman.fail("%s is clear with %s occupied", signal.name, piece.circuit)
      elseif (holders[claim] or signal) ~= signal then
        towerman.fail("%s and %s are both clear into %s", signal.name, holders[claim].name, claim)
      end
      holders[claim], piece, from = signal, not lined.signal and lined.onto, lined.to
    end
  end
end

-- A careless operator, with trains slow enough to stop within the shortest approach circuit.
function trials.operate(run, plant, layout, seed, dead)
  local roll, routes, levers, divided = generator.dice(seed), {}, {}, divided_circuits(layout)
  local function one_of(things)
    return things[roll(#things)]
  end
  for _, walk in ipairs(finder.walks(layout)) do
    routes[#routes + 1] = (#walk.via < 2 and walk.is_route or roll(20) == 1) and walk or nil
  end
  for _, piece in ipairs(layout.pieces) do
    levers[#levers + 1] = piece.lever
  end
  local dies_at = dead and roll(60)
  for step = 1, routes[1] and 150 or 0 do
    local route, other, choice = one_of(routes), one_of(routes), roll(20)
    if step == dies_at then
      run("fail relay %s dead", dead)
    elseif choice <= 6 then
      run("%s %s", choice == 1 and "turn" or "push", route.from)
      run("exit %s", route.to)
    elseif choice == 7 then
      run("together push %s, exit %s, push %s, exit %s", route.from, route.to, other.from, other.to)
    elseif choice <= 11 then
      run("%s %s", plant:get(route.from .. "TB") and "restore" or "pull", route.from)
    elseif choice == 12 and levers[1] then
      run("key %s %s", one_of(levers), one_of { "normal", "reverse", "center", "center", "center" })
    elseif choice == 13 then
      local running = plant.state.trains and plant.state.trains.running or {}
      run(running[3] and ("train %s leaves"):format(running[1].name)
        or ("train t%d enters at %s speed 10mph length 150ft"):format(step, one_of(layout.ends)))
    else
      for _ = 1, roll(5) do
        run("wait %dms", roll(8000))
        check_safe(plant, layout, divided)
      end
    end
    check_safe(plant, layout, divided)
  end
end

return trials
