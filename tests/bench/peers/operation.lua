-- Works an NX plant at random, inside a scenario, and prints each thing done to an input, a track or the clock.
local WAITS = { 200, 1000, 2000, 4000, 5000, 7000, 10000, 20000, 61000 }

local function pick(items)
  return items[1] and items[math.random(#items)]
end

return function(run, plant, operations)
  local tracks, shunted, keyed = plant:plan().circuits, {}, {}

  local function step(format, ...)
    print("step " .. format:format(...))
    run(format, ...)
  end

  local function press(input)
    step("set %s up", input)
    step("set %s down", input)
  end

  -- The name of some object of a kind, whose relay with this suffix is up.
  local function pick_lit(kind, suffix)
    local names = {}
    for _, object in ipairs(plant:list(kind)) do
      names[#names + 1] = plant:get(object.name .. suffix) and object.name or nil
    end
    return pick(names)
  end

  local function set_route()
    local knob = pick(plant:list "knob").name
    press(knob .. "PB")
    local exit = pick_lit("exit", "XK")
    press(exit and exit .. "XB" or knob .. "CB")
  end

  local function cancel_route()
    press((pick_lit("knob", "NS") or pick(plant:list "knob").name) .. "CB")
  end

  local function shunt()
    if math.random(3 + #shunted) > 3 then
      step("vacate %s", table.remove(shunted, math.random(#shunted)))
    else
      shunted[#shunted + 1] = pick(tracks).name
      step("occupy %s", shunted[#shunted])
    end
  end

  local function work_key()
    if keyed[1] then
      step("set %s down", table.remove(keyed))
    else
      local key = pick(plant:list "key")
      keyed[1] = (key.lever or key.name) .. pick { "NKB", "RKB" }
      step("set %s up", keyed[1])
    end
  end

  local function wait()
    step("wait %dms", pick(WAITS))
  end

  local moves = { set_route, set_route, cancel_route, shunt, shunt, shunt, work_key, wait, wait, wait }
  for _ = 1, operations do
    pick(moves)()
  end
end
