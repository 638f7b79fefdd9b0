-- Turns an error that Lua raised into a message about the user's own line, with a hint for the common slips.
local Plant = require("towerman.plant").Plant
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local source = require "towerman.support.source"
local suggest = require "towerman.support.suggest"

local script_error = {}

local WITHHELD = list.set {
  "collectgarbage", "coroutine", "debug", "dofile", "io", "loadfile", "os", "package",
}

-- What Lua or LPeg says, and what it means here. The first that fits is taken.
local MEANINGS = {
  { "too many results in match%-time capture$", "a statement here has too many bracketed parts: divide it" },
  { "too many captures%)?$", "a statement here has too many parts: divide it" },
  { "stack overflow", "stack overflow: an endless recursion, or something nested too deeply?" },
  { "^attempt to %a+ a 'string' with a 'string'$", "%s (to join names, write them in one string, or use towerman.contact)" },
}

---@param message string
---@return string
local function reworded(message)
  local global, method = message:match "nil value %(global '([%w_]+)'%)$", message:match "nil value %(method '([%w_]+)'%)$"
  if WITHHELD[global] then
    return global .. " is not available in the sandbox (see --trust)"
  elseif method then
    return message .. suggest(method, list.keys(Plant))
  end
  for _, meaning in ipairs(MEANINGS) do
    if message:find(meaning[1]) then
      return meaning[2]:format(message)
    end
  end
  return message
end

---@param value any what was raised
---@param place Place? the user's line that was running, which this corrects if Lua names another
---@return Problem
function script_error.describe(value, place)
  local message = type(value) == "string" and value or "the script raised " .. tostring(value)
  local file, line, cause = message:match "^([^\n]-):(%d+): (.*)"
  -- Lua shortens a long path from the left.
  local tail = file and file:gsub("^%.%.%.", "")
  local found = problem.new(problem.SCRIPT, nil, "")
  if place and tail and place.file:sub(-#tail) == tail then
    place.line, message = math.tointeger(tonumber(line)) or place.line, cause
  elseif file and source.line_start(file, 1) and math.tointeger(tonumber(line)) then
    found.place, message = { file = file, line = math.tointeger(tonumber(line)) }, cause
  elseif file == "towerman/support/list.lua" and cause:find "^attempt to compare" then -- in the sandbox's table.sort
    message = cause
  end
  found.message = reworded(message)
  return found
end

--- A method called with a dot fails in many ways, none of which says so.
---@param place Place? the user's line that was running
---@return string? note
function script_error.missing_colon(place)
  local text = place and place.line and source.line(place.file, place.line) or ""
  local method = text:sub(1, 1000):match "%f[%w_]plant%.([%w_]+)%s*[(\"'{[]"
  return type(Plant[method]) == "function" and ("write plant:%s, with a colon"):format(method) or nil
end

return script_error
