-- What `require "towerman"` gives a stock Lua: towerman.h, with names for ids. See docs/guides/embedding.md.
-- This runs in the host's own state, where no other module of the library can be required.

local STATUSES = { "failed", "invalid", "race", "script", "memory", "timeout", "halted" }
local OPTIONS = {
  order = "string", seed = "number", memory_limit = "number", time_limit_ms = "number", depth_limit = "number",
  move_limit = "number", trusted = "boolean", host_field = "boolean", print = "function",
}

--- Each is a function of towerman.host.by_name, with the types of its arguments. An action gives true if it has no result.
local ACTIONS = {
  set = { "string", "boolean" }, occupy = { "string", "boolean" }, force = { "string", "boolean" }, advance = { "integer" },
  operate = { "string", "string" }, report = { "string", "string" }, watch = { "string" }, watch_field = {},
  restore = { "string" }, save_file = { "string" }, restore_file = { "string" },
}
local QUESTIONS = {
  get = { "string" }, aspect = { "string" }, proceed = { "string" }, switch = { "string" }, survey = {}, now = {},
  next_due = {}, changes = {},
}

---@param name string
---@param types string[]
local function check_arguments(name, types, ...)
  for index, wanted in ipairs(types) do
    local value = select(index, ...)
    if type(value) ~= wanted and not (wanted == "integer" and math.type(value) and math.tointeger(value)) then
      error(("bad argument #%d to '%s' (%s expected, got %s)"):format(index, name, wanted, math.type(value) or type(value)), 3)
    end
  end
end

---@param ok any
---@return true? ok, any ... the results, or else a message and a status
local function outcome(ok, ...)
  if ok then
    return true, ...
  end
  local failure = ...
  return nil, failure.message, STATUSES[failure.status]
end

---@class HostedPlant
---@field package sandbox Sandbox?
local Plant = { __name = "towerman plant" }
Plant.__index = Plant

---@param plant HostedPlant
---@return Sandbox
local function sandbox_of(plant)
  if getmetatable(plant) ~= Plant then
    error("call a plant's methods with a colon", 3)
  end
  return plant.sandbox or error("the plant is closed", 3)
end

for name, types in pairs(ACTIONS) do
  Plant[name] = function(self, ...)
    local sandbox = sandbox_of(self)
    check_arguments(name, types, ...)
    return outcome(sandbox:call("host", name, ...))
  end
end

for name, types in pairs(QUESTIONS) do
  Plant[name] = function(self, ...)
    local sandbox = sandbox_of(self)
    check_arguments(name, types, ...)
    local ok, answer = sandbox:call("host", name, ...)
    if not ok then
      error(answer.message, 2)
    end
    return answer
  end
end

---@return string? bytes, string? message, string? status
function Plant:save()
  local ok, bytes, status = outcome(sandbox_of(self):call("host", "save"))
  if ok then
    return bytes
  end
  return nil, bytes, status
end

---@param line string
---@return true? ok, string? message, string? status
function Plant:command(line)
  local sandbox = sandbox_of(self)
  check_arguments("command", { "string" }, line)
  return outcome(sandbox:call("command", line))
end

function Plant:close()
  if self.sandbox then
    self.sandbox:close()
    self.sandbox = nil
  end
end
Plant.__close = Plant.close

---@param options table
local function check_options(options)
  for key, value in pairs(options) do
    if type(value) ~= OPTIONS[key] then
      error((OPTIONS[key] and "the option %s must be a %s" or "there is no option %s"):format(key, OPTIONS[key]), 3)
    end
  end
end

---@param sandboxes table the module towerman.sandboxes
---@return table
return function(sandboxes)
  ---@param options table
  ---@param request string
  ---@return HostedPlant?, string? message, string? status
  local function open(options, request, ...)
    local print = options.print
    local sandbox, failure = sandboxes.sandbox(options, print and function(channel, text)
      return channel == "print" and print(text)
    end)
    if sandbox then
      local loaded
      loaded, failure = sandbox:call(request, ...)
      if loaded then
        return setmetatable({ sandbox = sandbox }, Plant)
      end
      sandbox:close()
    end
    return outcome(false, failure)
  end

  local towerman = { version = sandboxes.version }

  function towerman.open(name, options)
    check_arguments("open", { "string", "table" }, name, options or {})
    check_options(options or {})
    return open(options or {}, "load", name)
  end

  function towerman.open_text(text, name, options)
    check_arguments("open_text", { "string", "string", "table" }, text, name or "plant.lua", options or {})
    check_options(options or {})
    return open(options or {}, "load_text", name or "plant.lua", text)
  end

  function towerman.plant()
    error('a plant\'s script runs in its own sandbox: load it with require("towerman").open "FILE"', 2)
  end

  return towerman
end
