-- The command line. This and its commands run in the program's trusted state, apart from every plant.
local argparse = require "argparse"
local sandboxes = require "towerman.sandboxes"
local session = require "towerman.program.session"

---@class Command
---@field name string
---@field summary string
---@field declare fun(command: table) adds its arguments to an argparse command
---@field run fun(arguments: table): integer returns the exit status

local COMMANDS = { "test", "check", "run", "routes", "prove", "soak", "commission", "export", "panel" }

---@param argv string[] with the program at 0
---@return integer status
return function(argv)
  session.program = argv[0]
  local parser = argparse("towerman", "A railway interlocking engine, for simulation only.", [[
A PLANT is a .lua or NXSYS .trk file, a folder with a plant.lua, or a bundled
plant's name, such as martinez. 'towerman COMMAND --help' says more.

Exit status: 0 good, 1 an expectation or a rule failed, 2 bad input or usage,
3 undecided.]])
  parser:command_target "command":help_max_width(80):usage_max_width(80)
  parser:flag("--version", "Show the version and exit."):action(function()
    print("towerman " .. sandboxes.version)
    os.exit(0)
  end)
  local commands = {}
  for _, name in ipairs(COMMANDS) do
    commands[name] = require("towerman.program." .. name)
    local command = parser:command(name):summary(commands[name].summary)
    commands[name].declare(command)
    session.declare_options(command)
  end
  -- argparse would exit with 1, which here means a failed expectation.
  function parser.error(failed, message)
    io.stderr:write(failed:get_usage(), "\n\ntowerman: ", message, "\n")
    os.exit(session.BAD_INPUT)
  end
  local arguments = parser:parse(table.move(argv, 1, #argv, 1, {}))
  local ok, result = xpcall(commands[arguments.command].run, function(raised)
    return type(raised) == "table" and raised or debug.traceback(raised, 2)
  end, arguments)
  if ok then
    return result
  end
  return type(result) == "table" and session.report(result) or error(result, 0)
end
