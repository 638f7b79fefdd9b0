-- Everything that a host can ask of a sandbox. Arguments and results are plain data.
local commands = require "towerman.plant.scenario.commands"
local environment = require "towerman.host.environment"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local loading = require "towerman.host.loading"
local native = require "towerman.native"
local path = require "towerman.support.path"
local plants = require "towerman.plant"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"
local safety = require "towerman.verify.safety"
local snapshots = require "towerman.plant.snapshot.verbs"
local source = require "towerman.support.source"
local units = require "towerman.support.units"

local requests = {}

local commands_run = 0

---@class LoadOptions
---@field named_at? Place
---@field rules? "on"|"off"|"own" the layout's; "own" is on unless the plant is imported
---@field all_rules? boolean as after `rules all`
---@field tolerant? boolean leaves a broken rule pending
---@field mutation? table a function of towerman.verify.mutation to call before the start, and its argument

---@param name string
---@param how? LoadOptions
function requests.load(name, how)
  how = how or {}
  local plant = loading.wire(name, how.named_at)
  if how.mutation then
    require("towerman.verify.mutation")[how.mutation[1]](plant, how.mutation[2])
  end
  plants.start(plant)
  safety.check_rules(plant, how.rules == "on" or how.rules == "own" and not plant.imported, how.all_rules or nil)
  if not how.tolerant then
    running.raise_failure(plant)
  end
end

---@param name string
---@param text string
function requests.load_text(name, text)
  source.provide(name, text)
  requests.load(name)
end

--- Calls a function of by_name.lua or changes.lua, on the plant.
---@param name string
---@return any ...
function requests.host(name, ...)
  return (require("towerman.host.by_name")[name] or require("towerman.host.changes")[name])(plants.current, ...)
end

function requests.raise_failure()
  running.raise_failure(plants.current)
end

---@param text string
---@param file? string what to call the place that the line came from
---@param line? integer
function requests.command(text, file, line)
  commands_run = commands_run + 1
  text = require("towerman.support.encoding").decode(text):gsub("\n$", "")
  snapshots.host_line = file ~= "panel" and { text = text } or nil
  local place = { file = file or "command", line = line or commands_run, text = text }
  commands.compile(plants.current, source.origin(text, place, true))()
  snapshots.host_line = nil
end

--- Follows a call that the host made straight to the kernel.
---@param status integer
function requests.follow_up(status)
  running.check_status(plants.current, status)
  running.follow_changes(plants.current)
  running.raise_failure(plants.current)
end

---@param time integer
function requests.advance_to(time)
  running.advance_to(plants.current, time)
  running.raise_failure(plants.current)
end

---@param milliseconds integer
function requests.advance_by(milliseconds)
  requests.advance_to(kernel.now() + milliseconds)
end

---@return integer now
---@return integer? due when something next happens by itself
function requests.clock()
  return kernel.now(), running.next_due(plants.current)
end

--- The files that have been read, or looked for, so far.
---@return string[]
function requests.sources()
  return source.files()
end

--- Reads a .scn file that the host has in hand.
---@param name string
---@param text string
---@return Scenario[]
function requests.read_scenario_text(name, text)
  name = name .. (path.ends_with(name, ".scn") and "" or ".scn")
  source.provide(name, text)
  return requests.read_scenarios(name)
end

---@return string time
function requests.time()
  return units.format_time(kernel.now())
end

---@param file string
---@return Suite
local function run_suite(file)
  local suite = source.read(file) and environment.run(file)
  if getmetatable(suite) ~= require("towerman.plant.scenario.suite").Suite then
    problem.raise({ file = file }, 'this file must return the suite that require("towerman").scenarios gave it')
  end
  return suite
end

---@param file string
---@return Scenario[]
function requests.read_scenarios(file)
  loading.file = file
  local text, reason = source.read(file)
  local scenarios = {}
  if not text then
    problem.raise({ file = file }, "cannot be read: %s", reason)
  elseif path.ends_with(file, ".scn.lua") then
    local suite = run_suite(file)
    for index, entry in ipairs(suite.scenarios) do
      suite.place.text = source.line(suite.place.file, suite.place.line)
      scenarios[index] = { title = entry.title, file = file, line = entry.place.line, index = index }
      scenarios[index].plant, scenarios[index].plant_place = suite.plant, suite.place
    end
  elseif path.ends_with(file, ".lua") or path.ends_with(file, ".trk") then
    problem.raise({ file = file }, "this is not a scenario file (*.scn or *.scn.lua); for a plant, try 'towerman check'")
  else
    scenarios = require("towerman.plant.scenario.grammar").scenarios(file, text)
  end
  if not scenarios[1] then
    problem.raise({ file = file, line = 1 }, "this file has no scenario")
  end
  return scenarios
end

--- Every line is checked before the first one runs. Each line has the whole time limit; a Lua scenario, which
--- could loop, has it once.
---@param scenario Scenario
function requests.run_scenario(scenario)
  local plant = plants.current
  local function announce(text)
    if plant.tracing then
      native.emit("trace", ("> %s\n"):format(text:match "%S.*" or ""))
    end
  end
  if scenario.index then
    local suite = run_suite(scenario.file)
    if suite.rules then
      plant:command("rules " .. suite.rules)
    end
    suite.scenarios[scenario.index].body(function(format, ...)
      local text = problem.text("run", format, ...)
      announce(text)
      plant:command(text)
    end, plant)
    running.raise_failure(plant)
    return
  end
  local compiled = list.map(scenario.steps, function(step)
    native.renew_time()
    return commands.compile(plant, source.origin(step.text, { file = step.file, line = step.line, text = step.text }, true))
  end)
  for index, command in ipairs(compiled) do
    native.renew_time()
    announce(scenario.steps[index].text)
    snapshots.host_line = scenario.steps[index]
    command()
  end
end

--- Calls a function of one of the library's modules on the plant.
---@param module string such as "verify.check"
---@param name string
---@return any ...
function requests.ask(module, name, ...)
  return require("towerman." .. module)[name](plants.current, ...)
end

---@param value any what was raised
---@param status integer how C saw it
---@param place Place? the user's line that was running
---@return Problem
local function as_problem(value, status, place)
  if status == problem.TIMEOUT then
    return problem.new(status, nil, "stopped after %s: an endless loop? (see --time-limit)",
      units.format_duration(native.time_limit_ms))
  elseif status == problem.MEMORY then
    return problem.new(status, nil, "out of memory: the limit is %d MB (see --memory-limit)", native.memory_limit >> 20)
  elseif problem.is(value) then
    return value
  end
  return require("towerman.host.script_error").describe(value, place)
end

--- Called after any error, to halt the plant if it must and to write the message.
---@param value any
---@param status integer
---@param file string of the user's line that was running, or ""
---@param line integer
---@return integer status, string message, string? file, integer? line, integer? column
function requests.recover(value, status, file, line)
  local plant = plants.current or {}
  local own_line = file ~= "" and { file = file, line = line > 0 and line or nil } or nil
  local found, step = as_problem(value, status, own_line), plant.step
  plant.step, snapshots.host_line = nil, nil
  local cut_short = plants.current and running.recover(plant)
  if cut_short and found.status == problem.INVALID then
    found.status = problem.SCRIPT
  end
  if found.status > problem.INVALID then
    kernel.halt()
  end
  local place = found.place or (found.status == problem.FAILED and step) or own_line or step or found.fallback_place
    or plant.deferred_place
  place = place or (found.status > problem.INVALID and found.status ~= problem.HALTED and { file = loading.file }) or nil
  local notes = found.notes or {}
  if (found.status == problem.INVALID or found.status == problem.SCRIPT) and not found.message:find "with a colon" then
    notes[#notes + 1] = require("towerman.host.script_error").missing_colon(own_line)
  end
  if step and (place.file ~= step.file or place.line ~= step.line) then
    notes[#notes + 1] = "while running " .. problem.where(step)
  end
  local message, column = problem.format(place, found.message, notes)
  return found.status, message, place and place.file, place and place.line, column
end

return requests
