-- Berkeley ABC, the model checker, run as a program.
local session = require "towerman.cli.session"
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

-- Only `pdr` can prove. The others are bounded, and are used to find a counterexample sooner.
local ENGINES = {
  prove = "pdr -T %d",
  hunt = "sim3 -F 400 -W 16 -R 200 -T %d",
}

---@param file string
---@return string[]? steps
local function read_steps(file)
  local handle <close> = io.open(file)
  local lines = {}
  for line in handle and handle:lines() or function() end do
    lines[#lines + 1] = line:match "^[01]*"
  end
  -- The first line has the latches.
  return lines[2] and table.move(lines, 2, #lines, 1, {}) or nil
end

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
  local folder = system.temporary_folder() or session.reject "cannot make a temporary folder"
  local write, close = session.create(folder .. "/model.aig")
  write(aiger)
  close()
  local script = ("read_aiger model.aig; %s; write_cex -a trace"):format(ENGINES[engine or "prove"]:format(math.ceil(seconds)))
  local resolved = program:find "/" and system.real_path(program) or program
  local pipe = assert(io.popen(("cd %s && %s -s -c %s 2>&1 </dev/null"):format(quoted(folder), quoted(resolved), quoted(script))))
  local output = pipe:read "a"
  pipe:close()
  local steps = output:find "was asserted in frame" and read_steps(folder .. "/trace")
  for _, name in ipairs { "/model.aig", "/trace", "/abc.history", "" } do
    os.remove(folder .. name)
  end
  if steps then
    return "refuted", steps
  end
  return engine ~= "hunt" and output:find "Property proved" and "proved" or "undecided"
end

return abc
