-- The plant's side of `towerman soak`: random operation, made of scenario lines so that any failure can be replayed.
local Random = require "towerman.support.random"
local actions = require "towerman.verify.soak.actions"
local circuit = require "towerman.plant.circuit"
local commands = require "towerman.plant.scenario.commands"
local definitions = require "towerman.plant.definitions"
local devices = require "towerman.plant.devices"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local running = require "towerman.plant.running"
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
---@param run {seed: integer, steps: integer?, trains: boolean, kill: string[]?}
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
  for done = 0, (run.steps or 0) - 1, 100 do
    step(math.min(done + 100, run.steps) - steps_run, next_lines)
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

--- Looks for a way to break one rule, with no trains and no faults: only what a proof allows the world to do.
---@param plant Plant
---@param rule string
---@param seed integer
---@param steps integer
function soak.hunt(plant, rule, seed, steps)
  plant.only_rule, plant.failure = rule, nil
  local world, step = actions.new(plant, Random.new(seed), false), stepper(plant, seed)
  while steps_run < steps do
    step(100, function()
      return world:next_lines()
    end)
  end
end

---@return string[]
function soak.history()
  return history
end

--- Those of some circuits that a spell of random operation never closes.
---@param plant Plant
---@param subjects {tree: string}[]
---@return {tree: string}[]
function soak.never_closed(plant, subjects)
  plant.only_rule, plant.failure = "settles", nil
  local world, step, is_closed = actions.new(plant, Random.new(1), false), stepper(plant, 1), {}
  for _, subject in ipairs(subjects) do
    is_closed[subject] = running.probe(plant, circuit.of(subject.tree))
  end
  local function look()
    subjects = list.filter(subjects, function(subject)
      return not is_closed[subject]()
    end)
    return subjects[1] and world:next_lines() or { "wait 1s" }
  end
  while subjects[1] and steps_run < STEPS_TO_LOOK do
    step(100, look)
  end
  return subjects
end

return soak
