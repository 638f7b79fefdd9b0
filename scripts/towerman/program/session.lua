-- What the commands share: limits, finding bundled plants, opening sandboxes, and reporting their failures.
local path = require "towerman.support.path"
local sandboxes = require "towerman.sandboxes"
local system = require "towerman.system"

---@class Failure
---@field status integer a twr_status
---@field message string

---@class Sandbox
---@field call fun(self: Sandbox, request: string, ...: any): boolean, any ...
---@field close fun(self: Sandbox)

local session = { GOOD = 0, FAILED = 1, BAD_INPUT = 2, UNDECIDED = 3, program = "towerman" }

local TWR_FAILED, TWR_INVALID = 1, 2

--- An argparse converter for a number in a range.
---@param least number
---@param most number
---@param whole? boolean
---@return fun(text: string): number?, string?
function session.number(least, most, whole)
  return function(text)
    local value = tonumber(text)
    if value and value >= least and value <= most and (not whole or math.tointeger(value)) then
      return whole and math.tointeger(value) or value
    end
    return nil, ("expected a%s number from %s to %s, found '%s'"):format(whole and " whole" or "", least, most, text)
  end
end

---@param command table
function session.declare_options(command)
  command:group("Settling",
    command:option("--order", "The order in which relays move. The default is the plant's own.")
      :choices { "together", "queued", "shuffled" },
    command:option("--seed", "The seed for anything random. Default: 0."):argname "N"
      :convert(session.number(0, 1 << 50, true)))
  command:group("Safety rules from the layout",
    command:flag("--rules", "Check them even in an NXSYS plant."),
    command:flag("--no-rules", "Do not check them."))
  command:group("Limits",
    command:option("--time-limit", "Time for a script to load, and for each scenario line. Default: 12.")
      :argname "SECONDS":convert(session.number(0.1, 1000000)),
    command:option("--memory-limit", "Memory for a plant. Default: 1024."):argname "MB"
      :convert(session.number(1, 1 << 30, true)),
    command:option("--depth-limit", "Nested brackets, includes and macro calls. Default: 200."):argname "N"
      :convert(session.number(1, 2000, true)),
    command:option("--move-limit", "Relay moves in one settling. Default: 100000000."):argname "N"
      :convert(session.number(10000, 1 << 50, true)),
    command:flag("--trust", "Give scripts io, os, debug and C modules. Only for scripts that you have read."))
end

---@return string
function session.executable()
  return system.real_path "/proc/self/exe" or system.real_path(session.program) or session.program
end

--- A bundled plant's folder, in the build tree or the install that this program belongs to.
---@param name string
---@return string?
function session.bundled(name)
  for _, data in ipairs(path.is_bare(name) and { "share", system.data_from_bin } or {}) do
    local folder = system.real_path(path.beside(session.executable(), data .. "/plants/" .. name:lower()))
    if folder then
      return folder
    end
  end
end

--- What to load for a plant named on the command line, or in the file `beside`.
---@param name string
---@param beside? string
---@return string
function session.locate(name, beside)
  local own = beside and path.beside(beside, (name:gsub("\\", "/"))) or name
  local is_plant = system.kind(own) == "file" or system.kind(own .. "/plant.lua")
  return not is_plant and session.bundled(name) or own
end

--- Stops the command with a failure.
---@param format string
function session.reject(format, ...)
  error { status = TWR_INVALID, message = "towerman: " .. format:format(...) }
end

--- Passes on the results of a sandbox call, or stops the command with its failure.
---@param ok any
---@return any ...
function session.must(ok, ...)
  if not ok then
    error((...))
  end
  return ...
end

---@param arguments table
---@param listener? fun(channel: string, text: string) by default, all goes to standard output
---@return Sandbox
function session.sandbox(arguments, listener)
  local sandbox, failure = sandboxes.sandbox({
    order = arguments.order or nil,
    seed = arguments.seed,
    trusted = arguments.trust,
    host_field = arguments.host_field,
    time_limit_ms = arguments.time_limit and math.floor(arguments.time_limit * 1000),
    memory_limit = arguments.memory_limit and arguments.memory_limit << 20,
    depth_limit = arguments.depth_limit,
    move_limit = arguments.move_limit,
  }, listener or function(_, text)
    io.stdout:write(text)
  end)
  return sandbox or error(failure)
end

--- Adds the choice of rules to what requests.load is told.
---@param arguments table
---@param how? table
---@return table
function session.loading(arguments, how)
  how = how or {}
  how.rules = arguments.no_rules and "off" or arguments.rules and "on" or "own"
  return how
end

--- Loads `arguments.plant`.
---@param arguments table
---@param listener? fun(channel: string, text: string)
---@param how? table for requests.load
---@return Sandbox
function session.open(arguments, listener, how)
  local sandbox = session.sandbox(arguments, listener)
  session.must(sandbox:call("load", session.locate(arguments.plant), session.loading(arguments, how)))
  return sandbox
end

---@param failure Failure
---@return integer status for the program's exit
function session.exit_status(failure)
  return failure.status == TWR_FAILED and session.FAILED or session.BAD_INPUT
end

---@param failure Failure
---@return integer status
function session.report(failure)
  io.stdout:flush()
  io.stderr:write(failure.message, "\n")
  return session.exit_status(failure)
end

--- Makes a folder, and those above it, unless they are there.
---@param folder string
function session.make_folder(folder)
  for past in (folder .. "/"):gmatch "[^/]()/" do
    local part = folder:sub(1, past - 1)
    local made, reason = system.make_folder(part)
    if not made and system.kind(part) ~= "folder" then
      session.reject("cannot make the folder %s", reason)
    end
  end
end

--- A file that takes its name only once it is whole, so that a failure loses nothing that was there.
---@param file string
---@return fun(text: string) write
---@return fun(keep: boolean?) close false discards it
function session.create(file)
  local kind = system.kind(file)
  local target = kind == "file" and system.real_path(file) or file
  local draft = (kind == nil or kind == "file") and target .. ".part" or target
  local handle, reason = io.open(draft, "wb")
  if not handle then
    session.reject("cannot write %s: %s", file, reason:match "[^:]*$":sub(2))
  end
  local trouble
  return function(text)
    trouble = trouble or select(2, handle:write(text))
  end, function(keep)
    trouble = select(2, handle:close()) or trouble
    if draft ~= target and (keep == false or trouble) then
      os.remove(draft)
    elseif draft ~= target then
      trouble = select(2, os.rename(draft, target))
    end
    if trouble then
      session.reject("cannot write %s: %s", file, trouble)
    end
  end
end

return session
