-- Running commands for the benchmarks, from the project's root.
local shell = {}

shell.build = os.getenv "TOWERMAN_BUILD_DIR" or "build"

function shell.quote(text)
  return "'" .. tostring(text):gsub("'", [['\'']]) .. "'"
end

function shell.read(file)
  local handle <close> = assert(io.open(file, "rb"))
  return handle:read "a"
end

function shell.write(file, text)
  local handle <close> = assert(io.open(file, "wb"))
  assert(handle:write(text))
end

local function fill(command, ...)
  local words = { ... }
  for index, word in ipairs(words) do
    words[index] = shell.quote(word)
  end
  return command:format(table.unpack(words))
end

-- Runs a command, with a quoted word for each %s, and gives its output. Failure is an error.
function shell.run(command, ...)
  command = fill(command, ...)
  local pipe = assert(io.popen(("{ %s\n} 2>&1"):format(command)))
  local output = pipe:read "a"
  if not pipe:close() then
    error(("this failed: %s\n%s"):format(command, output:sub(-4000)), 0)
  end
  return output
end

-- Runs a command that prints lines of a name and a number, and gives the numbers by name.
function shell.figures(command, ...)
  local figures = {}
  for name, value in shell.run(command, ...):gmatch "(%S+) ([%d.]+)\n" do
    figures[name] = tonumber(value)
  end
  return figures
end

-- The processor time of a whole command, user and system, in seconds.
function shell.seconds(command, ...)
  local timed = ("TIMEFORMAT='%%3U %%3S'; time { %s; }"):format(fill(command, ...))
  local user, system = shell.run("LC_ALL=C bash -c %s", timed):match "([%d.]+) ([%d.]+)\n$"
  return user + system
end

-- The time by the clock that a command takes, in seconds, and its output.
function shell.elapsed(command, ...)
  local output = shell.run("LC_ALL=C bash -c %s", ("TIMEFORMAT='%%3R'; time { %s; }"):format(fill(command, ...)))
  return tonumber(output:match "([%d.]+)\n$"), output
end

-- The least of some runs of each function. They take turns, so that all meet the same machine.
function shell.least(runs, ...)
  local least = {}
  for _ = 1, runs do
    for index, measure in ipairs { ... } do
      least[index] = math.min(least[index] or math.huge, measure())
    end
  end
  return table.unpack(least)
end

-- A program of the build: "towerman", or one of the benchmarks' own.
function shell.program(name)
  return shell.build .. (name == "towerman" and "/" or "/tests/bench/") .. name
end

-- An empty folder in the build, which is left there to be looked at.
function shell.folder(name)
  local folder = shell.build .. "/tests/bench/work/" .. name
  return (shell.run("rm -rf %s && mkdir -p %s && realpath %s", folder, folder, folder):gsub("\n$", ""))
end

return shell
