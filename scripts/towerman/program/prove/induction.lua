-- Drives a proof by induction: the plant's side writes the next questions while ABC answers the last.
local abc = require "towerman.program.prove.abc"
local session = require "towerman.program.session"

local IN_FLIGHT = 2 -- not --jobs, so that the questions are the same on every machine
local MANY_OBLIGATIONS = 5000

---@param arguments table
---@param sandbox Sandbox in which an induction has begun
---@param obligations integer
---@param seconds integer
---@return table<string, boolean> proved by the rule's name; empty if the time ran out
return function(arguments, sandbox, obligations, seconds)
  local function ask(name, ...)
    return session.must(sandbox:call("ask", "verify.proof", name, ...))
  end
  local deadline, shown = os.time() + seconds, 0
  local running <close> = setmetatable({}, {
    __close = function(left)
      for _, one in ipairs(left) do
        one.job:close()
      end
    end,
  })
  while true do
    local aiger = #running < IN_FLIGHT and ask "next_questions"
    if aiger then
      local one = { job = abc.start_satisfying(arguments.abc, aiger, math.max(0, deadline - os.time())) }
      one.never, running[#running + 1] = arguments.jobs == 1 and abc.false_outputs(one.job), one
    elseif not running[1] then
      return ask "inductive"
    else
      local oldest = table.remove(running, 1)
      local never = oldest.never == false and abc.false_outputs(oldest.job) or oldest.never
      if not never or os.time() > deadline then
        return {}
      end
      local tenths = math.floor(ask("take_answers", never) * 10)
      if obligations >= MANY_OBLIGATIONS and tenths > shown and not arguments.quiet then
        shown = tenths
        io.stderr:write(("%3d%%  of %d obligations\n"):format(tenths * 10, obligations))
      end
    end
  end
end
