-- Compares every speed code in a Bay Bridge plant with a walk along its track, as the switches lie. With all else
-- clear, each circuit is shunted, each signal put to stop and each switch left undetected, in turn.
local SEEDS = 12
local MPH = 5280 / 3600
local SPEEDS = { green_35 = 35 * MPH, yellow_green_25 = 25 * MPH, yellow_17 = 17 * MPH }
local BRAKE, REACTION = 2 * MPH, 3

---@param port Port
---@return boolean
local function against_traffic(port)
  return port.piece.kind == "track" and port.index == 2 and not port.piece.attributes.both_ways
end

--- Passes one piece, noting what that rests on.
---@param plant Plant
---@param port Port
---@param needs table<string, true>
---@return Way?
local function pass(plant, port, needs)
  local lever = port.piece.lever
  for _, way in ipairs(port.ways) do
    if not against_traffic(port) and (not lever or plant:position(lever) == way.position) then
      needs["switch " .. (lever or "")] = true
      return way
    end
  end
end

--- A move over switches must lead to plain track in its own direction.
---@param plant Plant
---@param port Port
---@param needs table<string, true>
---@return boolean
local function with_traffic(plant, port, needs)
  while port.piece.kind ~= "track" do
    local way = pass(plant, port, needs)
    port = way and way.to.facing
    if not port or port.signal or not port.piece.circuit then
      return way ~= nil and not (port and port.signal and against_traffic(port))
    end
  end
  return not against_traffic(port)
end

--- What a code at a circuit's entry rests on, or nothing if the switches as they lie allow none.
---@param plant Plant
---@param port Port
---@param feet number that must be clear beyond the circuit
---@return table<string, true>?
local function needs_of(plant, port, feet)
  local needs, counting = {}, false
  local way = with_traffic(plant, port, needs) and pass(plant, port, needs)
  while way and feet > 0 do
    port = way.to.facing
    if not port or not port.piece.circuit then
      return not port and not way.from.piece.attributes.buffer and needs or nil
    elseif port.signal or port.piece.circuit ~= way.from.piece.circuit then
      counting, needs["track " .. port.piece.circuit] = true, true
      needs["signal " .. (port.signal and port.signal.name or "")] = true
    end
    way, feet = pass(plant, port, needs), feet - (counting and port.piece.length or 0)
  end
  return way and needs or nil
end

---@param plant Plant
---@return {relay: string, needs: table<string, true>?}[]
local function codes_of(plant)
  local codes = {}
  for _, piece in ipairs(plant:plan().pieces) do
    for _, port in ipairs(piece.circuit and piece.ports or {}) do
      for name, speed in pairs(SPEEDS) do
        local relay = ("%s.%s.%s"):format(piece.circuit, port.joint.name, name)
        if plant:has(relay) and not (port.facing and port.facing.piece.circuit == piece.circuit) then
          codes[#codes + 1] = { relay = relay, needs = needs_of(plant, port, speed * (speed / (2 * BRAKE) + REACTION)) }
        end
      end
    end
  end
  return codes
end

---@param run function
---@param plant Plant
---@param seed integer
local function try(run, plant, seed)
  local plan = plant:plan()
  math.randomseed(seed)
  for _, lever in ipairs(plan.levers) do
    local is_derail = lever.pieces[1].kind == "derail"
    run("key %s %s", lever.name, math.random(is_derail and 6 or 2) > 1 and "reverse" or "normal")
  end
  run "wait 5s"
  for _, signal in ipairs(plan.signals) do
    run("fail relay %sHR stuck", signal.name)
  end
  local codes = codes_of(plant)
  local function expect_without(lost)
    for _, code in ipairs(codes) do
      local wanted = code.needs ~= nil and not code.needs[lost]
      if plant:get(code.relay) ~= wanted then
        require("towerman").fail("without %s, %s should be %s", lost, code.relay, wanted and "up" or "down")
      end
    end
  end
  local function try_losing(lost, how, ...)
    run(how)
    expect_without(lost)
    for _, line in ipairs { ... } do
      run(line)
    end
  end
  expect_without "anything wrong"
  for _, track in ipairs(plan.circuits) do
    try_losing("track " .. track.name, "occupy " .. track.name, "vacate " .. track.name, "wait 6s")
  end
  for _, signal in ipairs(plan.signals) do
    local HR = "fail relay " .. signal.name .. "HR"
    try_losing("signal " .. signal.name, HR .. " dead", HR .. " stuck")
  end
  for _, lever in ipairs(plan.levers) do
    try_losing("switch " .. lever.name, ("fail switch %s detection"):format(lever.name), "repair switch " .. lever.name)
  end
end

---@param suite table
---@return table suite
return function(suite)
  for seed = 1, SEEDS do
    suite:scenario(("each code needs its braking distance clear, with the switches set at random (%d)"):format(seed),
      function(run, plant)
        try(run, plant, seed)
      end)
  end
  return suite
end
