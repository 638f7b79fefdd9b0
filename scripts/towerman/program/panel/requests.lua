-- What the panel's server answers, and to whom. No request can make it read or write a file.
local json = require "dkjson"
local list = require "towerman.support.list"
local sandboxes = require "towerman.sandboxes"

local requests = {}

local TYPES = { html = "text/html", css = "text/css", js = "text/javascript", svg = "image/svg+xml" }
local HEADERS = {
  "Cache-Control", "no-store",
  "X-Content-Type-Options", "nosniff",
  "Cross-Origin-Resource-Policy", "same-origin",
  "Referrer-Policy", "same-origin",
  "Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
}
local LONGEST_LINE, MOST_BRACKETS, FASTEST = 2000, 20, 1000

---@class Request
---@field method string
---@field path string
---@field body string
---@field host? string
---@field origin? string
---@field site? string Sec-Fetch-Site
---@field mode? string Sec-Fetch-Mode
---@field type? string

---@param status integer
---@param body string
---@param content_type? string
---@return integer, string[], string
local function answer(status, body, content_type)
  return status, list.extend({ "Content-Type", (content_type or "text/plain") .. "; charset=utf-8" }, HEADERS), body
end

---@param value any
---@param most? integer
---@return string
local function text(value, most)
  return type(value) == "string" and #value <= (most or LONGEST_LINE) and value or error { refusal = "expected a short string" }
end

--- Each takes the tower and the request's JSON, and may return a reply.
---@type table<string, fun(tower: Tower, given: table): table?>
local actions = {}

function actions.board(tower)
  return { generation = tower.generation, board = tower.board }
end

function actions.state(tower, given)
  local reply = { generation = tower.generation, version = tower.version }
  if given.generation == tower.generation and given.version == tower.version then
    return reply
  end
  reply.state, reply.speed, reply.error = tower:ask "state", tower.speed, tower.load_error
  reply.stopped_by, reply.playback = tower.stopped_by, tower.playback and tower.playback:describe()
  reply.has_earlier = tower.earlier_recording ~= nil
  reply.log = list.filter(tower.log, function(entry)
    return entry.id > (tonumber(given.logged) or 0)
  end)
  if type(given.inspect) == "table" then
    reply.inspection = tower:ask("inspect", text(given.inspect.kind), text(given.inspect.name, 200))
  end
  return reply
end

function actions.command(tower, given)
  local line = text(given.line)
  return { ok = not line:find "[\r\n]" and tower:command(line) }
end

function actions.speed(tower, given)
  local speed = type(given.speed) == "number" and given.speed >= 0 and given.speed <= FASTEST and given.speed
  tower.speed = speed or error { refusal = "the speed is from 0 to " .. FASTEST }
  if tower.playback then
    tower.playback:set_playing(speed > 0)
  end
end

function actions.step(tower)
  if tower.playback then
    tower.playback.playing, tower.speed = false, 0
    tower.playback:step()
  else
    tower:step_time()
  end
end

function actions.restart(tower)
  if tower:load() then
    tower:note("output", "The plant has been restarted.")
  end
end

function actions.recording(tower, given)
  local earlier = given.earlier and tower.earlier_recording
  return { text = earlier or tower.recording:text(text(given.title or "recorded on the panel")) }
end

function actions.scenario(tower, given)
  if given.text then
    tower:open_scenarios(text(given.name, 200):match "[^/]*$", text(given.text, math.maxinteger))
  elseif given.index and tower.playback then
    tower:choose_scenario(tower.playback.scenarios, (math.tointeger(given.index) or -1) + 1)
  else
    tower.playback, tower.speed = nil, 0
  end
end

--- A page elsewhere can make a browser send requests here, even under a name of its own that leads to this machine.
---@param request Request
---@param hosts table<string, true> the names that this server goes by
---@return string? refusal
local function check_sender(request, hosts)
  local name = request.host and request.host:lower():gsub(":%d+$", "")
  if not hosts[name] then
    return "this panel does not go by that name (see --allow-host)"
  elseif request.origin and request.origin:lower() ~= "http://" .. request.host:lower() then
    return "requests from other origins are refused"
  end
  local follows_link = request.method == "GET" and request.path == "/" and request.mode == "navigate"
  if request.site and request.site ~= "same-origin" and request.site ~= "none" and not follows_link then
    return "requests from other sites are refused"
  end
end

---@param tower Tower
---@param request Request
---@return integer, string[], string
local function act(tower, request)
  local action = actions[request.path:match "^/api/(%a+)$"]
  if not action then
    return answer(404, "there is no such action\n")
  elseif not (request.type or ""):lower():find "^application/json" then
    return answer(415, "send application/json\n")
  end
  local outside_strings = request.body:gsub("\\.", ""):gsub('"[^"]*"', "")
  local given = select(2, outside_strings:gsub("[{[]", "")) <= MOST_BRACKETS and json.decode(request.body)
  if type(given) ~= "table" then
    return answer(400, "send one small JSON object\n")
  end
  tower.version = tower.version + (action == actions.state and 0 or 1)
  local ok, reply = pcall(action, tower, given)
  if not ok then
    return answer(type(reply) == "table" and reply.refusal and 400 or 500,
      (type(reply) == "table" and (reply.refusal or reply.message) or reply) .. "\n")
  end
  return answer(200, json.encode(reply or { ok = true }), "application/json")
end

---@param tower Tower
---@param hosts table<string, true>
---@return fun(request: Request): integer, string[], string
function requests.handler(tower, hosts)
  return function(request)
    local refusal = check_sender(request, hosts)
    if refusal then
      return answer(403, refusal .. "\n")
    elseif request.method == "POST" then
      return act(tower, request)
    elseif request.method ~= "GET" and request.method ~= "HEAD" then
      return answer(405, "use GET or POST\n")
    end
    local name, ending = (request.path == "/" and "/index.html" or request.path):match "^/([%w-]+%.(%a+))$"
    local bytes = name and TYPES[ending] and sandboxes.embedded("panel/" .. name)
    return answer(bytes and 200 or 404, bytes or "there is no such file\n", bytes and TYPES[ending] or nil)
  end
end

return requests
