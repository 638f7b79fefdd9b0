-- The plant's side of `towerman soak`: random operation, made of scenario lines so that any failure can be replayed.
local Ambush = require "towerman.verify.soak.ambush"
local Random = require "towerman.support.random"
local Script = require "towerman.verify.operating.script"
local actions = require "towerman.verify.soak.actions"
local circuit = require "towerman.plant.circuit"
local commands = require "towerman.plant.scenario.commands"
local definitions = require "towerman.plant.definitions"
local devices = require "towerman.plant.devices"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local problem = require "towerman.support.problem"
local routes = require "towerman.verify.operating.routes"
local running = require "towerman.plant.running"
local safety = require "towerman.verify.safety"
local source = require "towerman.support.source"
local suspects = require "towerman.verify.soak.suspects"

local soak = {}

local STEPS_A_FAULT, STEPS_TO_LOOK, STEPS_WITH_SUSPECTS = 100, 6000, 2000
local STEPS_A_SHUFFLE = 2

--- Every line run so far, for the host to ask for after a failure.
local history = {}
local steps_run = 0

---@type table<string, fun()> by line
local compiled = {}

--- Runs one line, with no one watching.
---@param plant Plant
---@param line string
function soak.replay(plant, line)
  plant.hushed, plant.unattended = true, true
  -- These are all different, and compiling them would be most of a replay.
  local seed = plant.order == "shuffled" and line:match "^shuffle (%d+)$"
  if seed then
    kernel.reseed(tonumber(seed))
    return
  end
  compiled[line] = compiled[line] or commands.compile(plant, source.origin(line, { file = "soak", line = 1, text = line }, true))
  compiled[line]()
end

--- Runs the world's next lines until `count` more have run.
---@param plant Plant
---@param seed integer
---@return fun(count: integer, next_lines: fun(): string[])
local function stepper(plant, seed)
  local shuffles = plant.order == "shuffled" and Random.new(~seed)
  return function(count, next_lines)
    local last = steps_run + count
    native.renew_time()
    while steps_run < last do
      for _, line in ipairs(next_lines()) do
        history[#history + 1] = line
        steps_run = steps_run + 1
        soak.replay(plant, line)
        -- Otherwise taking out any line would change every later shuffle, and a rare order could never be shrunk.
        if shuffles and steps_run % STEPS_A_SHUFFLE == 0 then
          history[#history + 1] = "shuffle " .. shuffles:roll(1 << 30)
          soak.replay(plant, history[#history])
        end
      end
    end
  end
end

---@param plant Plant
---@return string[] the relays whose failure must do no harm
local function vital_relays(plant)
  local names = {}
  for id in definitions.each_id() do
    names[#names + 1] = plant.layers[id] == "vital" and kernel.definition(id) == "relay" and kernel.name(id) or nil
  end
  return names
end

---@param plant Plant
---@return string[] vital relays
---@return integer signals
function soak.stock(plant)
  return vital_relays(plant), #plant:list "signal"
end

--- One run from a fresh plant.
---@param plant Plant
---@param run {seed: integer, steps: integer, trains: boolean, ambushes: boolean?, kill: string[]?}
---@return {steps: integer, cleared: string[], trains: integer}
function soak.run(plant, run)
  local world = actions.new(plant, Random.new(run.seed), run.trains, not run.kill and vital_relays(plant))
  local step = stepper(plant, run.seed)
  local cleared = {}
  for _, signal in ipairs(plant:list "signal") do
    circuit.each_contact(signal.proceed, function(name)
      running.watch(plant, kernel.find(name), function()
        cleared[signal.name] = cleared[signal.name] or devices.proceed_aspect(plant, signal) ~= nil or nil
      end)
    end)
    cleared[signal.name] = devices.proceed_aspect(plant, signal) ~= nil or nil
  end
  local function next_lines()
    return world:next_lines()
  end
  local ambush = run.ambushes and plant.trains and plant.monitor and Ambush.new(safety.facts_of(plant), world.random,
    function(format, ...)
      local line = format:format(...)
      step(math.min(1, run.steps - steps_run), function()
        return { line }
      end)
    end)
  while ambush and steps_run < run.steps do
    ambush:spring()
  end
  while steps_run < run.steps do
    step(math.min(100, run.steps - steps_run), next_lines)
  end
  local suspect = run.kill and suspects(plant, run.kill)
  for _ = 1, suspect and STEPS_WITH_SUSPECTS // 2 or 0 do
    step(2, next_lines)
    local name = suspect()
    step(name and 1 or 0, function()
      return { ("fail relay %s dead"):format(name), "repair relay " .. name }
    end)
  end
  for _, name in ipairs(run.kill or {}) do
    -- A relay that is down already loses nothing by dying, so give it a while to pick.
    for _ = 1, 10 do
      step(plant:get(name) and 0 or STEPS_A_FAULT // 10, next_lines)
    end
    step(1, function()
      return { ("fail relay %s dead"):format(name) }
    end)
    step(STEPS_A_FAULT, next_lines)
    step(1, function()
      return { "repair relay " .. name }
    end)
  end
  return { steps = steps_run, cleared = list.keys(cleared), trains = plant.state.trains and plant.state.trains.passed or 0 }
end

--- Looks for a way to break one rule, with no trains: only what a proof allows the world to do.
---@param plant Plant
---@param rule string
---@param seed integer
---@param steps integer
---@param single_faults? boolean
function soak.hunt(plant, rule, seed, steps, single_faults)
  plant.only_rule, plant.failure = rule, nil
  local world, step = actions.new(plant, Random.new(seed), false), stepper(plant, seed)
  local relays = single_faults and vital_relays(plant) or {}
  while steps_run < steps do
    local victim = world.random:pick(relays)
    for _, line in ipairs { victim and ("fail relay %s dead"):format(victim) or false, victim and "repair all" or false } do
      step(line and 1 or 0, function()
        return { line }
      end)
      step(50, function()
        return world:next_lines()
      end)
    end
  end
end

---@return string[]
function soak.history()
  return history
end

--- Sets a signal's routes in turn until `is_enough`, and puts each back.
---@param facts Facts
---@param own PlannedRoute[]
---@param is_enough fun(): boolean
local function try_routes(facts, own, is_enough)
  local function run(script)
    for _, line in ipairs(script.lines) do
      local ok, failure = pcall(soak.replay, facts.plant, line)
      if not ok and not (line:find "^expect " and problem.is(failure) and failure.status == problem.FAILED) then
        error(failure, 0)
      end
    end
  end
  for _, route in ipairs(own) do
    if route.steps and not is_enough() then
      local setting, cancelling = Script.new(facts, false), Script.new(facts, false)
      setting:set(route)
      cancelling:add_all(list.map(list.keys(setting.occupied), function(track)
        return "vacate " .. track
      end))
      -- A lever in a frame goes all the way back only once its time has run.
      for _ = 1, 2 do
        cancelling:cancel(route)
        cancelling:add "wait 15min"
      end
      native.renew_time()
      run(setting)
      is_enough()
      run(cancelling)
    end
  end
end

--- Those of some circuits that neither the plant's instructions nor a spell of random operation ever closes.
---@param plant Plant
---@param subjects Subject[]
---@return Subject[]
function soak.never_closed(plant, subjects)
  plant.only_rule, plant.failure = "settles", nil
  local is_closed, seen, facts = {}, {}, safety.facts_of(plant)
  local function is_unseen(subject)
    is_closed[subject] = is_closed[subject] or running.probe(plant, circuit.of(subject.tree))
    seen[subject] = seen[subject] or is_closed[subject]()
    return not seen[subject]
  end
  for _, subject in ipairs(list.filter(subjects, is_unseen)) do
    local post = subject.signal and is_unseen(subject) and facts.post_at[facts.layout:get("signal", subject.signal).port]
    try_routes(facts, post and routes.from(facts, post) or {}, function()
      return not is_unseen(subject)
    end)
  end
  local world, step = actions.new(plant, Random.new(1), false), stepper(plant, 1)
  local function look()
    subjects = list.filter(subjects, is_unseen)
    return subjects[1] and world:next_lines() or { "wait 1s" }
  end
  while subjects[1] and steps_run < STEPS_TO_LOOK do
    step(100, look)
  end
  return subjects
end

return soak
