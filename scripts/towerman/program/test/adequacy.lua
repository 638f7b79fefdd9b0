-- How good a plant's scenarios are: `test --coverage` and `test --mutate`.
local Fresh = require "towerman.program.test.fresh"
local abc = require "towerman.program.prove.abc"
local find_unnoticed = require "towerman.program.test.bridging"
local list = require "towerman.support.list"
local session = require "towerman.program.session"
local system = require "towerman.system"
local workers = require "towerman.program.workers"

local adequacy = {}

local REDUNDANCY_SECONDS = 120

--- The results that passed, plant by plant.
---@param results Result[]
---@return Result[][]
local function by_plant(results)
  local groups, group_of = {}, {}
  for _, result in ipairs(results) do
    if not result.failure then
      local plant = session.locate(result.scenario.plant, result.scenario.file)
      plant = system.real_path(system.kind(plant) == "folder" and plant .. "/plant.lua" or plant) or plant
      list.add(group_of, plant, result)
      groups[#groups + 1] = not group_of[plant][2] and group_of[plant] or nil
    end
  end
  return groups
end

---@param arguments table
---@param scenario Scenario
---@param module string
---@param name string
---@return any ...
local function ask(arguments, scenario, module, name, ...)
  local fresh <close> = Fresh.new(arguments)
  local sandbox, failure = fresh:load(scenario)
  return session.must((sandbox or error(failure)):call("ask", "verify." .. module, name, ...))
end

---@param arguments table
---@param results Result[] with `moved`
---@param say fun(line: string)
function adequacy.coverage(arguments, results, say)
  for _, group in ipairs(by_plant(results)) do
    local moved = {}
    for _, result in ipairs(group) do
      for _, id in ipairs(result.moved) do
        moved[id] = true
      end
    end
    for _, line in ipairs(ask(arguments, group[1].scenario, "coverage", "report", moved)) do
      say(line)
    end
  end
end

--- Evenly spaced, so that a sample takes in every part of the plant.
---@param contacts Contact[]
---@param count integer
---@return Contact[]
local function sample(contacts, count)
  local chosen = {}
  for index = 1, math.min(count, #contacts) do
    chosen[index] = contacts[(index - 1) * #contacts // math.min(count, #contacts) + 1]
  end
  return chosen
end

---@param arguments table
---@param results Result[]
---@param say fun(line: string)
---@return number least the lowest share of bridges caught in any plant, in percent
function adequacy.mutate(arguments, results, say)
  local least, has_abc, program = 100, pcall(abc.find, arguments)
  for _, group in ipairs(by_plant(results)) do
    local scenario = group[1].scenario
    local every = ask(arguments, scenario, "mutation", "contacts", arguments.wired_in)
    if arguments.wired_in[1] and not every[1] then
      session.reject("%s has no vital circuit that is wired in %s", scenario.plant, list.phrase(arguments.wired_in, "or"))
    end
    local contacts = workers.shard(sample(every, arguments.sample or #every), arguments.shard)
    local unnoticed = find_unnoticed(arguments, group, contacts)
    local aiger = has_abc and unnoticed[1] and ask(arguments, scenario, "mutation", "ask_redundant", unnoticed)
    local redundant = aiger and abc.false_outputs(abc.start_inducting(program, aiger, REDUNDANCY_SECONDS)) or {}
    local missed = {}
    for index, contact in ipairs(unnoticed) do
      missed[#missed + 1] = not redundant[index] and contact or nil
    end
    local lines, title = ask(arguments, scenario, "mutation", "describe", missed)
    local caught = #contacts - #unnoticed
    local percent = caught + #missed == 0 and 100 or caught * 1000 // (caught + #missed) / 10
    lines[#lines + 1] = ("%s: %d of %d bridged contacts caught (%.1f%%), %s%s"):format(title, caught, caught + #missed, percent,
      has_abc and ("not counting %d shown to be redundant"):format(#unnoticed - #missed) or "with no ABC to find redundant ones",
      #contacts < #every and (", from a sample of the %d"):format(#every) or "")
    for _, line in ipairs(lines) do
      say(line)
    end
    least = math.min(least, percent)
  end
  return least
end

return adequacy
