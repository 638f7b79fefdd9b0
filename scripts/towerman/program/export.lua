-- towerman export
local session = require "towerman.program.session"

---@type Command
return {
  summary = "Write out a plant's wiring or its track plan.",
  declare = function(command)
    command:description "Write out a plant's whole wiring, the generated circuits included, or draw its track plan."
    command:argument("plant", "A plant's file, folder or name."):argname "PLANT"
    command:option("-f --format", "circuits: the circuit language. verilog: a module. aiger: the model that prove checks. "
      .. "svg: the track plan."):default "circuits":choices { "circuits", "verilog", "aiger", "svg" }
    command:option("-o --output", "Write to this file, not to standard output."):argname "FILE"
  end,
  run = function(arguments)
    local parts = {}
    local sandbox <close> = session.open(arguments, function(channel, text)
      if channel == "export" then
        parts[#parts + 1] = text
      else
        io.stderr:write(text)
      end
    end)
    session.must(sandbox:call("ask", "formats." .. arguments.format, "write"))
    if arguments.output then
      local write, close = session.create(arguments.output)
      write(table.concat(parts))
      close()
    else
      io.stdout:write(table.concat(parts))
    end
    return session.GOOD
  end,
}
