-- towerman check
local session = require "towerman.program.session"

---@type Command
return {
  summary = "Load a plant, warn of likely mistakes, and print its counts.",
  declare = function(command)
    command:description "Load a plant, warn of unused relays and of circuits that can never close, and print its counts."
    command:argument("plant", "A plant's file, folder or name."):argname "PLANT"
    command:flag("--strict", "Exit with 1 if there are warnings.")
  end,
  run = function(arguments)
    local sandbox <close> = session.open(arguments)
    local warnings = session.must(sandbox:call("ask", "verify.check", "warnings"))
    for _, warning in ipairs(warnings) do
      io.stderr:write(warning, "\n")
    end
    print(session.must(sandbox:call("ask", "verify.check", "counts")))
    return arguments.strict and warnings[1] and session.FAILED or session.GOOD
  end,
}
