-- towerman panel
local list = require "towerman.support.list"
local session = require "towerman.program.session"

local DEFAULT_PORT, TICK_MS = 8024, 40

---@param arguments table
---@return table server
---@return string port
local function listen(arguments)
  local port = arguments.port or DEFAULT_PORT
  local server, result, in_use = require("towerman.http").listen(arguments.listen, port)
  if in_use then
    session.reject("port %d is in use, perhaps by another panel; choose another with --port N, or --port 0 for any", port)
  elseif not server then
    session.reject("cannot listen on %s port %d: %s", arguments.listen, port, result)
  end
  return server, result
end

---@param arguments table
---@return integer status
local function run(arguments)
  local tower = require("towerman.program.panel.tower").new(arguments)
  if arguments.scenario then
    if require("towerman.system").kind(arguments.scenario) == "folder" then
      session.reject("%s: --scenario takes one .scn file, not a folder", arguments.scenario)
    end
    session.must(tower:open_scenarios(arguments.scenario))
  end
  local server <close>, port = listen(arguments)
  local own = arguments.listen:find ":" and "[" .. arguments.listen .. "]" or arguments.listen
  local hosts = list.set(list.map(list.extend({ "localhost", "127.0.0.1", "[::1]", own }, arguments.allow_host), string.lower))
  local handler = require("towerman.program.panel.requests").handler(tower, hosts)
  if not own:find "^127%." and own ~= "[::1]" then
    io.stderr:write "towerman: anyone who can reach this address can work the plant\n"
  end
  local shown = (own == "0.0.0.0" or own == "[::]") and "localhost" or own
  print(("%s: http://%s:%s/  (Ctrl-C stops it)"):format(tower.board.title:gsub("%c", " "), shown, port))
  io.stdout:flush()
  while true do
    server:serve(handler, TICK_MS)
    tower:tick()
  end
end

---@type Command
return {
  summary = "Serve a control panel for the browser.",
  declare = function(command)
    command:description "Serve a plant's control panel, to open in a browser. Saving the plant's file reloads it."
    command:argument("plant", "A plant's file, folder or name."):argname "PLANT"
    command:option("-p --port", ("The port; 0 takes any that is free. Default: %d."):format(DEFAULT_PORT)):argname "N"
      :convert(session.number(0, 65535, true))
    command:option("--listen", "The IP address to listen on.", "127.0.0.1"):argname "ADDRESS"
    command:option("--allow-host", "Another name or address by which browsers reach it. May be repeated."):argname "NAME"
      :count "*"
    command:option("--scenario", "Open a .scn or .scn.lua file, to step through it."):argname "FILE"
    command:flag("--paused", "Start with the clock stopped.")
  end,
  run = run,
}
