-- Finds the contacts that can be bridged with no scenario noticing. A contact is caught only if a scenario fails with that
-- one alone bridged.
local Fresh = require "towerman.program.test.fresh"
local list = require "towerman.support.list"
local scenarios = require "towerman.program.test.scenarios"
local session = require "towerman.program.session"
local system = require "towerman.system"
local workers = require "towerman.program.workers"

--- A scenario, and the contacts that could matter in it, by their numbers.
---@class Trial
---@field scenario Scenario
---@field cost integer
---@field lasting string packed: those that come to matter in a settled state
---@field others string packed: those that matter only for a moment, or from the start
---@field tried? integer how many were last bridged together

local LIKELIEST, TRIALS_IN_A_ROUND = 4, 200

---@param packed string
---@return fun(): integer?
local function each_number(packed)
  local position = -3
  return function()
    position = position + 4
    return position < #packed and ("<I4"):unpack(packed, position) or nil
  end
end

---@param done integer
---@param all integer
---@param what string
local function show_progress(done, all, what)
  if system.is_terminal(2) then
    io.stderr:write(("%s: %d of %d%s"):format(what, done, all, done < all and "\r" or "\n"))
  end
end

---@param arguments table
---@param group Result[]
---@param contacts Contact[]
---@return Trial[] the cheapest first
local function survey(arguments, group, contacts)
  local fresh <close> = Fresh.new(arguments, { mutation = { "add_telltales", contacts } })
  local trials = {}
  workers.each(group, arguments.jobs, function(result)
    local trial, failure = fresh:run(result.scenario, function(sandbox)
      scenarios.run(sandbox, result.scenario)
      return session.must(sandbox:call("ask", "verify.mutation", "read_telltales"))
    end)
    return trial or error(failure)
  end, function(trial, result, number)
    trials[number], trial.scenario = trial, result.scenario
    show_progress(number, #group, "scenarios surveyed")
  end)
  return list.sort(trials, function(a, b)
    return a.cost < b.cost
  end)
end

---@param fresh Fresh
---@param scenario Scenario
---@param numbers integer[]
---@return boolean
local function fails_with(fresh, scenario, numbers)
  local fails, failure = fresh:run(scenario, function(sandbox)
    return not (sandbox:call("ask", "verify.mutation", "bridge", numbers) and scenarios.run(sandbox, scenario))
  end)
  return failure and error(failure) or fails
end

--- Most contacts are caught by one of the first few scenarios in which they come to matter.
---@param fresh Fresh
---@param trials Trial[]
---@param contacts Contact[]
---@return table<integer, true> caught
local function try_likeliest(fresh, trials, contacts)
  local likeliest, caught = {}, {}
  for _, trial in ipairs(trials) do
    for number in each_number(trial.lasting) do
      if #(likeliest[number] or "") < LIKELIEST then
        list.add(likeliest, number, trial.scenario)
      end
    end
  end
  workers.each(contacts, fresh.arguments.jobs, function(_, number)
    for _, scenario in ipairs(likeliest[number] or {}) do
      if fails_with(fresh, scenario, { number }) then
        return true
      end
    end
    return false
  end, function(is_caught, _, number)
    caught[number] = is_caught or nil
    show_progress(number, #contacts, "contacts bridged")
  end)
  return caught
end

--- Bridges many contacts at once, and halves them for as long as the scenario fails.
---@param fresh Fresh
---@param scenario Scenario
---@param numbers integer[]
---@return integer[] caught
local function sift(fresh, scenario, numbers)
  if not (numbers[1] and fails_with(fresh, scenario, numbers)) then
    return {}
  elseif not numbers[2] then
    return numbers
  end
  local half = #numbers // 2
  return list.extend(sift(fresh, scenario, table.move(numbers, 1, half, 1, {})),
    sift(fresh, scenario, table.move(numbers, half + 1, #numbers, 1, {})))
end

--- Tries each scenario on the contacts that are not caught yet, unless it has been tried on just those.
---@param fresh Fresh
---@param trials Trial[]
---@param caught table<integer, true> gains what is found
---@return boolean has_caught
local function try_the_rest(fresh, trials, caught)
  local has_caught = false
  -- What is caught counts only from the next round on, so that the result does not depend on the number of workers.
  for first = 1, #trials, TRIALS_IN_A_ROUND do
    local found = {}
    workers.each(table.move(trials, first, first + TRIALS_IN_A_ROUND - 1, 1, {}), fresh.arguments.jobs, function(trial)
      local numbers = {}
      for number in each_number(trial.lasting .. trial.others) do
        numbers[#numbers + 1] = not caught[number] and number or nil
      end
      return { tried = #numbers, caught = #numbers ~= trial.tried and sift(fresh, trial.scenario, numbers) or {} }
    end, function(result, trial, index)
      trial.tried = result.tried
      list.extend(found, result.caught)
      show_progress(first + index - 1, #trials, "scenarios tried on the rest")
    end)
    for _, number in ipairs(found) do
      caught[number], has_caught = true, true
    end
  end
  return has_caught
end

---@param arguments table
---@param group Result[] that passed, on one plant
---@param contacts Contact[]
---@return Contact[] unnoticed
return function(arguments, group, contacts)
  local trials = survey(arguments, group, contacts)
  local fresh <close> = Fresh.new(arguments, { mutation = { "add_jumpers", contacts } })
  -- Loaded here, it serves every worker of every round.
  fresh:load(group[1].scenario)
  local caught = try_likeliest(fresh, trials, contacts)
  -- One bridge can hide another, so the rest are tried again without those that have been caught.
  repeat
    local has_caught = try_the_rest(fresh, trials, caught)
  until not has_caught
  local number = 0
  return list.filter(contacts, function()
    number = number + 1
    return not caught[number]
  end)
end
