-- Berkeley ABC, the model checker, run as a program.
local session = require "towerman.program.session"
local system = require "towerman.system"

local abc = {}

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

--- Runs commands on a model, in a folder of their own.
---@param program string
---@param aiger string
---@param commands string may write the file "answer"
---@param seconds number
---@return string output
---@return string? answer
local function run(program, aiger, commands, seconds)
  local folder = system.temporary_folder() or session.reject "cannot make a temporary folder"
  local write, close = session.create(folder .. "/model.aig")
  write(aiger)
  close()
  -- Not every engine keeps to a time limit of its own.
  local pipe = assert(io.popen(("cd %s && ulimit -c 0 && ulimit -t %d && exec %s -s -c %s 2>&1 </dev/null"):format(
    quoted(folder), math.ceil(seconds) + 1, quoted(program:find "/" and system.real_path(program) or program),
    quoted("read_aiger model.aig; " .. commands))))
  local output = pipe:read "a"
  pipe:close()
  local handle <close> = io.open(folder .. "/answer", "rb")
  local answer = handle and handle:read "a"
  for _, name in ipairs { "/model.aig", "/answer", "/abc.history", "" } do
    os.remove(folder .. name)
  end
  return output, answer
end

-- Only `pdr` can prove. Random simulation is bounded, and is used to find a counterexample sooner.
local ENGINES = { prove = "pdr -T %d", hunt = "sim3 -F 400 -W 16 -R 200 -T %d" }

--- Asks whether the one output of an AIGER model can ever be true.
---@param program string
---@param aiger string? nil if it plainly cannot
---@param seconds number
---@param engine? "prove"|"hunt"
---@return "proved"|"refuted"|"undecided"
---@return string[]? steps of a counterexample: the inputs of each, as 0s and 1s
function abc.check(program, aiger, seconds, engine)
  if not aiger then
    return "proved"
  end
  local commands = ENGINES[engine or "prove"]:format(math.ceil(seconds)) .. "; write_cex -a answer"
  local output, trace = run(program, aiger, commands, seconds)
  if trace and output:find "was asserted in frame" then
    local steps = {}
    -- The first line has the latches.
    for step in trace:gmatch "\n([01]+)" do
      steps[#steps + 1] = step
    end
    return "refuted", steps
  end
  return engine ~= "hunt" and output:find "Property proved" and "proved" or "undecided"
end

--- Finds the largest set of outputs whose being false in one step keeps them all false in the next. As they are false
--- at the start too, they are false for ever, and ABC hands back the model with those outputs made constant.
---@param program string
---@param aiger string
---@param count integer how many of the first outputs are of interest
---@param seconds number
---@return boolean[] proved
function abc.induct(program, aiger, count, seconds)
  local _, reduced = run(program, aiger, "scorr -o -d -C 1000000; write_aiger answer", seconds)
  local lines, proved = (reduced or ""):gmatch "([^\n]*)\n", {}
  local latches = (lines() or ""):match "^aig %d+ %d+ (%d+) %d+ %d+$"
  for index = 1, latches and tonumber(latches) + count or 0 do
    proved[index - tonumber(latches)] = lines() == "0"
  end
  return table.move(proved, 1, count, 1, {})
end

return abc
