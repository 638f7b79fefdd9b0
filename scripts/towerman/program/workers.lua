-- Spreads work over processes, and over machines. Results come back in order, so output never depends on --jobs.
local list = require "towerman.support.list"
local processes = require "towerman.processes"
local session = require "towerman.program.session"

local workers = {}

---@param command table
---@param default_jobs integer|string
function workers.declare_jobs(command, default_jobs)
  command:option("-j --jobs", "How many processes to use.", tostring(default_jobs)):argname "N"
    :convert(session.number(1, 256, true))
end

---@param command table
function workers.declare_shard(command)
  command:option("--shard", "Do only part I of N, counted from 1, so that N machines do it all."):argname "I/N"
    :convert(function(text)
      local part, parts = text:match "^(%d%d?%d?%d?%d?%d?)/(%d%d?%d?%d?%d?%d?)$"
      part, parts = tonumber(part), tonumber(parts)
      if part and part >= 1 and part <= parts then
        return { part = part, parts = parts }
      end
      return nil, ("expected I/N with I from 1 to N, such as 2/4, found '%s'"):format(text)
    end)
end

---@generic T
---@param items T[]
---@param shard? {part: integer, parts: integer}
---@return T[]
function workers.shard(items, shard)
  local index = 0
  return list.filter(items, function()
    index = index + 1
    return not shard or (index - 1) % shard.parts + 1 == shard.part
  end)
end

---@param value any plain data
---@return string
local function as_lua(value)
  if type(value) ~= "table" then
    return ("%q"):format(value)
  end
  local fields = {}
  for key, field in pairs(value) do
    fields[#fields + 1] = ("[%s]=%s"):format(as_lua(key), as_lua(field))
  end
  return "{" .. table.concat(fields, ",") .. "}"
end

---@param pipe file*
---@return any
local function receive(pipe)
  local size = pipe:read(8) or session.reject "a worker died"
  return session.must(table.unpack(load("return " .. pipe:read((("<I8"):unpack(size))), "=result", "t", {})(), 1, 2))
end

---@param items any[]
---@param first integer
---@param jobs integer
---@param work fun(item: any, index: integer): any
---@return file* results
local function start(items, first, jobs, work)
  io.stdout:flush()
  local pipe, is_child = processes.fork()
  if not pipe then
    session.reject("cannot start a worker: %s", is_child)
  elseif is_child then
    for index = first, #items, jobs do
      local message = as_lua { pcall(work, items[index], index) }
      pipe:write(("<s8"):pack(message))
      pipe:flush()
    end
    processes.leave()
  end
  return pipe
end

--- Does some work in a copy of this process, so that its sandboxes are left as they were.
---@generic R
---@param work fun(): R returns plain data
---@return R
function workers.apart(work)
  local pipe <close> = start({ true }, 1, 1, function()
    -- A collection would touch, and so copy, every page.
    collectgarbage "stop"
    return work()
  end)
  return receive(pipe)
end

--- Calls `take` with the result of `work` for each item in turn, until it returns true.
---@generic T, R
---@param items T[]
---@param jobs integer
---@param work fun(item: T, index: integer): R returns plain data
---@param take fun(result: R, item: T, index: integer): boolean?
function workers.each(items, jobs, work, take)
  jobs = math.min(jobs, #items)
  local pipes <close> = setmetatable({}, {
    __close = function(open)
      for _, pipe in ipairs(open) do
        pipe:close()
      end
    end,
  })
  for first = 1, jobs > 1 and jobs or 0 do
    pipes[first] = start(items, first, jobs, work)
  end
  for index, item in ipairs(items) do
    local pipe = pipes[(index - 1) % jobs + 1]
    local result
    if pipe then
      result = receive(pipe)
    else
      result = work(item, index)
    end
    if take(result, item, index) then
      return
    end
  end
end

return workers
