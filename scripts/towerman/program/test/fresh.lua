-- A fresh plant for each scenario. Loading is most of a short scenario's time, so a plant is loaded once, and each
-- scenario runs in a forked copy.
local scenarios = require "towerman.program.test.scenarios"
local session = require "towerman.program.session"
local workers = require "towerman.program.workers"

---@class Fresh
---@field arguments table
---@field how? table for requests.load
---@field plant? string the one that is loaded
---@field sandbox? Sandbox
---@field listener? fun(channel: string, text: string) takes what is not printed
---@field output string[] what the plant has printed
---@field room integer for more of that
---@field unloadable table<string, Failure> by plant, so that one with an endless loop is waited for only once
local Fresh = {}
Fresh.__index = Fresh

-- A scenario's output waits for its result, outside the plant's memory limit.
local MOST_OUTPUT, OUTPUT_OVERHEAD = 128 << 20, 48

---@param arguments table
---@param how? table
---@return Fresh
function Fresh.new(arguments, how)
  return setmetatable({ arguments = arguments, how = how, unloadable = {}, output = {} }, Fresh)
end

function Fresh:__close()
  if self.sandbox then
    self.sandbox:close()
  end
  self.sandbox, self.plant, self.output, self.room = nil, nil, {}, MOST_OUTPUT
end

--- Loads a scenario's plant, unless it is the one that is loaded.
---@param scenario Scenario
---@return Sandbox?
---@return Failure?
function Fresh:load(scenario)
  local plant = session.locate(scenario.plant, scenario.file)
  if plant == self.plant then
    return self.sandbox
  end
  self:__close()
  if self.unloadable[plant] then
    return nil, self.unloadable[plant]
  end
  self.sandbox = session.sandbox(self.arguments, function(channel, text)
    if channel == "vcd" or channel == "graph" then
      self.listener(channel, text)
    elseif self.room >= 0 then
      self.room = self.room - #text - OUTPUT_OVERHEAD
      self.output[#self.output + 1] = self.room >= 0 and text or "(too much output: the rest is left out)\n"
    end
  end)
  local ok, failure = scenarios.load_plant(self.sandbox, scenario, session.loading(self.arguments, self.how))
  if not ok then
    self.unloadable[plant] = failure.file ~= scenario.file and failure or nil
    return nil, failure
  end
  self.plant = plant
  return self.sandbox
end

--- Works a fresh plant.
---@generic R
---@param scenario Scenario
---@param work fun(sandbox: Sandbox): R returns plain data
---@return R? nil if the plant cannot be loaded
---@return Failure?
function Fresh:run(scenario, work)
  local sandbox, failure = self:load(scenario)
  if not sandbox then
    return nil, failure
  elseif self.arguments.trust then
    -- A trusted script may have opened files or programs, which a copy would share.
    local _ <close> = self
    return work(sandbox)
  end
  return workers.apart(function()
    return work(sandbox)
  end)
end

return Fresh
