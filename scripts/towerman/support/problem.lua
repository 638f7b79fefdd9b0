-- Errors as values, and the one way that they are written: file:line:column: message, the line, a caret.
local source = require "towerman.support.source"

---@class Problem
---@field status integer a twr_status
---@field message string
---@field place? Place
---@field fallback_place? Place for when no line of the user's is running
---@field notes? string[] lines that follow the quoted source
local Problem = {}

local problem = { OK = 0, FAILED = 1, INVALID = 2, RACE = 3, SCRIPT = 4, MEMORY = 5, TIMEOUT = 6, HALTED = 7 }

local WIDEST_QUOTE, LONGEST_MESSAGE = 120, 2000

---@param status integer
---@param place Place? nil for the user's line that is running
---@param format string
---@return Problem
function problem.new(status, place, format, ...)
  local message = select("#", ...) > 0 and format:format(...) or format
  return setmetatable({ status = status, place = place, message = message }, Problem)
end

--- Stops with an error about the user's input.
---@param place Place?
---@param format string
function problem.raise(place, format, ...)
  error(problem.new(problem.INVALID, place, format, ...))
end

--- Stops unless `value` has this type.
---@param value any
---@param kind type
---@param usage string how the call is written
function problem.check_type(value, kind, usage)
  if type(value) ~= kind then
    problem.raise(nil, "%s needs a %s, not %s", usage, kind, value == nil and "nil" or "a " .. type(value))
  end
end

--- The text for a call that takes a string, or else a format and its values.
---@param usage string
---@param format any
---@return string
function problem.text(usage, format, ...)
  problem.check_type(format, "string", usage)
  if select("#", ...) == 0 then
    return format
  end
  local ok, text = pcall(string.format, format, ...)
  return ok and text or problem.raise(nil, "%s: the values do not fit the format: %s", usage, tostring(text))
end

--- The error that Lua's own function would raise, for those that the sandbox replaces.
---@param position integer
---@param name string
---@param value any
---@param kind type
function problem.check_argument(position, name, value, kind)
  if type(value) ~= kind then
    error(("bad argument #%d to '%s' (%s expected, got %s)"):format(position, name, kind, type(value)), 3)
  end
end

--- An expectation or a rule that did not hold.
---@param place Place?
---@param format string
---@return Problem
function problem.failure(place, format, ...)
  return problem.new(problem.FAILED, place, format, ...)
end

---@param value any
---@return boolean
function problem.is(value)
  return getmetatable(value) == Problem
end

--- Text from a file must not work the terminal, or be cut inside a character.
---@param text string
---@return string
local function printable(text)
  text = text:gsub("[%z\1-\8\11-\31\127]", "?")
  return utf8.len(text) and text or (text:gsub("[\128-\255]+", function(run)
    return utf8.len(run) and run or "?"
  end))
end

---@param text string
---@param column integer
---@return string line
---@return string caret
local function quote(text, column)
  if #text > WIDEST_QUOTE then
    local first = math.max(1, column - WIDEST_QUOTE // 2)
    local opening, closing = first > 1 and "..." or "", first + WIDEST_QUOTE <= #text and "..." or ""
    text, column = opening .. text:sub(first, first + WIDEST_QUOTE - 1) .. closing, column - first + 1 + #opening
  end
  local lead = printable(text:sub(1, column - 1)):gsub("[^\t][\128-\191]*", " ")
  return printable(text), lead .. "^"
end

---@param place Place
---@return string? text
---@return integer? byte column
---@return integer? column as an editor counts it
local function line_at(place)
  local own = source.line(place.file, place.line) or place.text
  local column = place.column or own and own:find "%S" or 1
  local shown = own and utf8.len(own:sub(1, column - 1))
  return place.text or own, place.caret or column, shown and shown + 1 or column
end

--- "plant.lua:12"
---@param place Place
---@return string
function problem.where(place)
  return place.line and ("%s:%d"):format(place.file, place.line) or place.file
end

---@param place Place?
---@param message string
---@param notes string[]?
---@return string text
---@return integer? column
function problem.format(place, message, notes)
  message = printable(#message > LONGEST_MESSAGE and message:sub(1, LONGEST_MESSAGE) .. "..." or message)
  local lines, column = { message }, nil
  if place and place.line then
    local text, caret
    text, caret, column = line_at(place)
    lines[1] = ("%s:%d:%d: %s"):format(place.file, place.line, column, message)
    if text then
      local quoted, pointer = quote(text, caret)
      lines[2], lines[3] = "  " .. quoted, "  " .. pointer
    end
  elseif place then
    lines[1] = place.file .. ": " .. message
  end
  for _, note in ipairs(notes or {}) do
    lines[#lines + 1] = "  " .. printable(note)
  end
  return table.concat(lines, "\n"), column
end

---@param self Problem
---@return string
function Problem:__tostring()
  return (problem.format(self.place, self.message, self.notes))
end

return problem
