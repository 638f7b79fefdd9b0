-- What the Lua tests share. They drive the program that TOWERMAN names, as a user would, from the project's root.
local lu = require "luaunit"

local support = {}

function support.quote(text)
  return "'" .. tostring(text):gsub("'", [['\'']]) .. "'"
end

function support.read(file)
  local handle <close> = assert(io.open(file, "rb"))
  return handle:read "a"
end

function support.write(file, text)
  local handle <close> = assert(io.open(file, "wb"))
  assert(handle:write(text))
end

local function output_of(command)
  local pipe <close> = assert(io.popen(command))
  return (pipe:read "a":gsub("\n$", ""))
end

support.root = output_of "pwd"
support.program = output_of("realpath " .. support.quote(os.getenv "TOWERMAN" or "build/towerman"))
support.build = output_of("realpath " .. support.quote(os.getenv "TOWERMAN_BUILD_DIR" or "build"))

local scratch, folders = output_of "mktemp -d", 0

-- Makes a new folder that holds `files`, a table of names to contents.
function support.folder(files)
  folders = folders + 1
  local folder = scratch .. "/" .. folders
  assert(os.execute("mkdir " .. folder))
  for name, text in pairs(files or {}) do
    if name:find "/" then
      assert(os.execute("mkdir -p " .. support.quote(folder .. "/" .. name:match "^(.*)/")))
    end
    support.write(folder .. "/" .. name, text)
  end
  return folder
end

-- Runs a shell command in `folder`. Gives { status, out, err, text }, where text is both streams.
function support.shell(folder, command, input)
  support.write(scratch .. "/in", input or "")
  local _, how, status = os.execute(("cd %s && { %s\n} <%s/in >%s/out 2>%s/err"):format(
    support.quote(folder), command, scratch, scratch, scratch))
  local result = { status = how == "exit" and status or 128 + status }
  result.out, result.err = support.read(scratch .. "/out"), support.read(scratch .. "/err")
  result.text = result.out .. result.err
  return result
end

-- Runs the program, with shell words as its arguments. The timeout only turns a hang into a failure.
function support.towerman(folder, arguments, input)
  return support.shell(folder, ("timeout 600 %s %s"):format(support.quote(support.program), arguments), input)
end

-- A whole plant script round `body`, which starts on line 2.
function support.plant(body)
  return 'local towerman = require "towerman"; local plant = towerman.plant "Test"\n' .. body .. "\nreturn plant\n"
end

-- Asserts the exit status, and that each text appears in the output.
function support.expect(result, status, ...)
  lu.assertEquals(result.status, status, result.text)
  for _, text in ipairs { ... } do
    lu.assertStrContains(result.text, text)
  end
  return result
end

-- Runs scenario lines on a plant made of `body`.
function support.scenario(body, lines, flags)
  local scenario = 'plant plant.lua\nscenario "test"\n' .. lines
  local folder = support.folder { ["plant.lua"] = support.plant(body), ["test.scn"] = scenario }
  return support.towerman(folder, "test test.scn " .. (flags or ""))
end

-- Ends a test file: runs the functions of `tests`, whose names must start with "test".
function support.run(tests)
  local failures = lu.LuaUnit.new():runSuiteByInstances { { "tests", tests } }
  os.execute("rm -rf " .. support.quote(scratch))
  os.exit(failures == 0)
end

return support
