-- towerman run
local encoding = require "towerman.support.encoding"
local session = require "towerman.program.session"
local system = require "towerman.system"

local STDIN, STDOUT = 0, 1

---@param line string
---@return boolean
local function is_quit(line)
  return line:lower():match "^%s*(%a+)%s*$" == "quit"
end

--- Mistakes at the prompt are reported, and do not count against the exit status.
---@param sandbox Sandbox
---@return integer status
local function converse(sandbox)
  local history = os.getenv "HOME" and os.getenv "HOME" .. "/.towerman_history"
  if history then
    system.load_history(history)
  end
  print(session.must(sandbox:call("ask", "verify.check", "counts")))
  print "Type 'show' to see the plant, 'help' for the verbs, and 'quit' to leave."
  while true do
    local line = system.edit_line(session.must(sandbox:call "time") .. "> ")
    if not line or is_quit(line) or line:lower():find "^%s*exit%s*$" then
      io.stdout:write(line and "" or "\n")
      return session.GOOD
    end
    if history then
      system.save_history(history)
    end
    local ok, failure = sandbox:call("command", line, "prompt")
    if not ok then
      session.report(failure)
    end
  end
end

--- Lines come as they are written, so that another program can converse. UTF-16 has to be read whole.
---@return fun(): string?
local function piped_lines()
  local first = io.stdin:read "L"
  if first and (first:find "^\xFF\xFE" or first:find "^\xFE\xFF" or first:find "%z") then
    first = first .. io.stdin:read "a"
  end
  return coroutine.wrap(function()
    local bytes = first
    while bytes do
      for line in encoding.decode(bytes):gsub("\n$", ""):gmatch "[^\n]*" do
        coroutine.yield(line)
      end
      bytes = io.stdin:read "L"
    end
  end)
end

--- A bad line is reported and the rest still run. The worst outcome is the exit status.
---@param sandbox Sandbox
---@param echo boolean
---@return integer status
local function follow_pipe(sandbox, echo)
  local status, number = session.GOOD, 0
  for line in piped_lines() do
    number = number + 1
    if is_quit(line) then
      break
    elseif echo then
      local text = line:gsub("%s+$", "")
      print((text == "" or text:find "^%s*#") and text or "> " .. text)
    end
    local ok, failure = sandbox:call("command", line, "stdin", number)
    status = math.max(status, ok and session.GOOD or session.report(failure))
    io.stdout:flush()
  end
  return status
end

---@type Command
return {
  summary = "Operate a plant, from a prompt or a pipe.",
  declare = function(command)
    command:description "Operate a plant with scenario lines, typed at a prompt or piped in. The line 'help' lists the verbs."
    command:argument("plant", "A plant's file, folder or name."):argname "PLANT"
    command:flag("--trace", "Print every change of an input, track or relay.")
    command:flag("--echo", "Print each piped line before running it.")
    command:flag("--json", "For other programs: read a request a line, and write a JSON reply a line, with the changes.")
    command:flag("--host-field", "Leave switches and tracks to the other program, which must report them.")
    command:option("--graph", "At the end, write the plant's train graph as SVG."):argname "FILE"
  end,
  run = function(arguments)
    if arguments.json then
      return require "towerman.program.run.json"(arguments)
    end
    local write_graph, close_graph
    local sandbox <close> = session.open(arguments, function(channel, text)
      (channel == "graph" and write_graph or io.write)(text)
    end)
    if arguments.graph then
      session.must(sandbox:call("ask", "formats.train_graph", "check"))
      write_graph, close_graph = session.create(arguments.graph)
    end
    if arguments.trace then
      session.must(sandbox:call("ask", "formats.trace", "trace"))
    end
    local at_prompt = system.is_terminal(STDIN) and system.is_terminal(STDOUT)
    local status = at_prompt and converse(sandbox) or follow_pipe(sandbox, arguments.echo)
    if close_graph then
      local drawn, failure = sandbox:call("ask", "formats.train_graph", "draw")
      close_graph(drawn)
      session.must(drawn, failure)
    end
    return status
  end,
}
