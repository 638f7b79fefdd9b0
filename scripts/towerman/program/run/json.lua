-- `towerman run --json`: one request a line, and one reply a line; see docs/guides/embedding.md.
local encoding = require "towerman.support.encoding"
local json = require "dkjson"
local list = require "towerman.support.list"
local session = require "towerman.program.session"

local STATUSES = { "failed", "invalid", "race", "script", "memory", "timeout", "halted" }
local KEY_ORDER = {
  "id", "ok", "time", "next_due", "kind", "name", "state", "aspect", "proceed", "position", "call", "locked", "occupied",
  "actions", "value", "signals", "switches", "tracks", "controls", "changes", "output", "error", "status", "message",
}
local MOST_BRACKETS = 1000

---@param format string
local function refuse(format, ...)
  error { status = session.BAD_INPUT, message = format:format(...) }
end

---@param request table
---@param key string
---@param kind string
---@return any
local function field(request, key, kind)
  return type(request[key]) == kind and request[key] or refuse('"%s" must be a %s', key, kind)
end

--- Each does what a request with its key asks, and may return a value.
---@type table<string, fun(call: (fun(request: string, ...): any), request: table, number: integer): any>
local requests = {}

function requests.command(call, request, number)
  call("command", field(request, "command", "string"), "stdin", number)
end

function requests.advance(call, request)
  call("host", "advance", field(request, "advance", "number"))
end

function requests.get(call, request)
  return call("host", "get", field(request, "get", "string"))
end

function requests.list(call)
  return call("host", "survey")
end

function requests.operate(call, request)
  call("host", "operate", field(request, "operate", "string"), field(request, "action", "string"))
end

function requests.report(call, request)
  call("host", "report", field(request, "report", "string"), field(request, "position", "string"))
end

function requests.watch(call, request)
  local name = field(request, "watch", "string")
  call("host", name == "*" and "watch_relays" or "watch", name == "*" or name)
end

--- A line that is not JSON is taken as a scenario line.
---@param line string
---@return table
local function read_request(line)
  if not line:find '^%s*[{["]' then
    return { command = line }
  elseif select(2, line:gsub("[{[]", "")) > MOST_BRACKETS then
    refuse "this is not a request: it has too many brackets"
  end
  local ok, request, position, complaint = pcall(json.decode, line)
  if not ok then
    refuse "this is not JSON: a key must be a string"
  elseif complaint or line:find("%S", position) then
    refuse("this is not JSON: %s", complaint or ("there is more after the value, at column %d"):format(position))
  end
  return type(request) == "string" and { command = request } or request
end

---@param sandbox Sandbox
---@param line string
---@param number integer
---@param reply table
local function serve(sandbox, line, number, reply)
  local request = read_request(line)
  reply.id = type(request.id) ~= "table" and request.id or nil
  local known = list.keys(requests)
  local asked = list.filter(known, function(key)
    return request[key] ~= nil
  end)
  if #asked ~= 1 then
    refuse("a request has exactly one of %s", list.phrase(known, "and"))
  end
  reply.value = requests[asked[1]](function(...)
    return session.must(sandbox:call(...))
  end, request, number)
end

--- A reply can quote bad input, and must still be UTF-8.
---@param text string
---@return string
local function well_formed(text)
  return utf8.len(text) and text or text:gsub("[\128-\255][\128-\191]*", function(character)
    return not utf8.len(character) and "\u{FFFD}"
  end)
end

---@param arguments table
---@return integer status
return function(arguments)
  if arguments.trace or arguments.echo or arguments.graph then
    session.reject "--json cannot go with --trace, --echo or --graph"
  end
  local output = {}
  local sandbox <close> = session.open(arguments, function(_, text)
    output[#output + 1] = text
  end)
  session.must(sandbox:call("host", "watch_field"))
  session.must(sandbox:call("host", "watch_relays"))
  local number = 0
  for line in io.stdin:lines() do
    number = number + 1
    local reply = {}
    local ok, failure = pcall(serve, sandbox, encoding.decode(line):gsub("\n$", ""), number, reply)
    if not ok and type(failure) ~= "table" then
      error(failure, 0)
    end
    reply.ok, reply.changes = ok, session.must(sandbox:call("host", "changes"))
    reply.time, reply.next_due = session.must(sandbox:call("host", "now")), session.must(sandbox:call("host", "next_due"))
    reply.output, output = output[1] and table.concat(output), {}
    reply.error = not ok and { status = STATUSES[failure.status], message = failure.message } or nil
    print(well_formed(json.encode(reply, { keyorder = KEY_ORDER })))
    io.stdout:flush()
  end
  return session.GOOD
end
