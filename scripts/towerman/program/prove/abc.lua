-- Berkeley ABC, the model checker, run as a program.
local processes = require "towerman.processes"
local session = require "towerman.program.session"
local system = require "towerman.system"

local abc = {}

local QUESTION, ANSWER, FINISHED = "/dev/fd/3", "/dev/fd/4", "towerman_finished"
local GRACE_SECONDS, MOST_SHOWN = 1, 1500 -- not every engine keeps to a time limit of its own; bytes of output
local KILLED, SIGKILL, SIGXCPU = 128, 9, 24

--- What is raised when ABC itself goes wrong.
---@class AbcFailure: Failure
---@field of_abc true

---@param text string
---@return string
local function quoted(text)
  return "'" .. text:gsub("'", [['\'']]) .. "'"
end

---@param arguments table with `abc`, if the user named the program
---@return string
function abc.find(arguments)
  for _, name in ipairs(arguments.abc and { arguments.abc } or { "berkeley-abc", "yosys-abc", "abc" }) do
    if os.execute(("command -v %s >/dev/null"):format(quoted(name))) then
      return name
    end
  end
  return session.reject("this needs Berkeley ABC, and %s was not found. On Debian or Ubuntu: sudo apt-get install berkeley-abc."
    .. " Elsewhere, build it and name it with --abc.", arguments.abc or "berkeley-abc")
end

---@param command table
function abc.declare_option(command)
  command:option("--abc", "The ABC program. Default: berkeley-abc, yosys-abc or abc, on the PATH."):argname "PROGRAM"
end

---@param program string
---@param aiger string
---@param engine string commands
---@param writer string the command that writes the answer
---@param seconds number
---@return table job
local function start(program, aiger, engine, writer, seconds)
  local commands = ("read_aiger %s; %s; echo %s; %s %s"):format(QUESTION, engine, FINISHED, writer, ANSWER)
  local job, reason = processes.start(aiger, math.ceil(seconds) + GRACE_SECONDS,
    program:find "/" and system.real_path(program) or program, "-s", "-c", commands)
  return job or session.reject("cannot start ABC: %s", reason)
end

---@param status integer
---@param output string
local function fail(status, output)
  local how = status == 0 and "it ended without an answer" or status <= KILLED and "exit status " .. status
    or ("killed by signal %d%s"):format(status - KILLED,
      (status == KILLED + SIGKILL or status == KILLED + SIGXCPU) and ", perhaps at a limit on processor time or memory" or "")
  local shown = output:sub(-MOST_SHOWN):gsub("[%z\1-\9\11-\31\127]", " "):match "^%s*(.-)%s*$"
  error { status = session.BAD_INPUT, of_abc = true,
    message = ("ABC failed (%s), and printed%s"):format(how, shown == "" and " nothing" or ":\n" .. shown) }
end

---@param job table
---@return string? output none if the time ran out
---@return string answer
local function finish(job)
  local status, output, answer = job:wait()
  if status and (status ~= 0 or not output:find("\n" .. FINISHED, 1, true)) then
    fail(status, output)
  end
  return status and output or nil, answer
end

-- Only `pdr` can prove; with -t it leaves latches free until it needs them. A bounded search finds a counterexample sooner.
local ENGINES = { prove = "pdr -T %d", prove_locally = "pdr -t -T %d", hunt = "bmc3 -T %d" }

--- Asks whether the one output of an AIGER model can ever be true.
---@param program string
---@param aiger string? nil if it plainly cannot
---@param seconds number
---@param engine? "prove"|"prove_locally"|"hunt"
---@return "proved"|"refuted"|"undecided"
---@return string[]? steps of a counterexample: the inputs of each, as 0s and 1s
function abc.check(program, aiger, seconds, engine)
  if not aiger then
    return "proved"
  end
  local commands = ENGINES[engine or "prove"]:format(math.ceil(seconds))
  local output, trace = finish(start(program, aiger, commands, "write_cex -a", seconds))
  if not output then
    return "undecided"
  elseif output:find "was asserted in frame" then
    local steps = {}
    -- The first line has the latches.
    for step in trace:gmatch "\n([01]+)" do
      steps[#steps + 1] = step
    end
    return "refuted", steps
  end
  return engine ~= "hunt" and output:find "Property proved" and "proved" or "undecided"
end

--- Waits for an engine that hands back the model, with each output that it has shown to be false made constant.
---@param job table
---@return boolean[]? never for each output; none if the time ran out
function abc.false_outputs(job)
  local output, reduced = finish(job)
  local lines, never = reduced:gmatch "([^\n]*)\n", {}
  local latches, outputs = (lines() or ""):match "^aig %d+ %d+ (%d+) (%d+) %d+"
  if not (output and latches) then
    return output and fail(0, output)
  end
  for index = 1 - tonumber(latches), tonumber(outputs) do
    never[index] = lines() == "0"
  end
  return table.move(never, 1, tonumber(outputs), 1, {})
end

--- Starts to find the largest set of outputs whose being false in one step keeps them all false in the next. As they are
--- false at the start too, they are false for ever.
---@param program string
---@param aiger string
---@param seconds number
---@return table job
function abc.start_inducting(program, aiger, seconds)
  return start(program, aiger, "scorr -o -d -C 1000000", "write_aiger", seconds)
end

--- Starts to ask of each output of a model with no latches whether it can be true.
---@param program string
---@param aiger string
---@param seconds number
---@return table job
function abc.start_satisfying(program, aiger, seconds)
  return start(program, aiger, "&get; &sat -a -z -C 1000000 -S 0 -N 0", "&w", seconds)
end

return abc
