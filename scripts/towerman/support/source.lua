-- The text of the user's files, read once, and places in it.
local encoding = require "towerman.support.encoding"
local list = require "towerman.support.list"
local native = require "towerman.native"

---@class Place
---@field file string
---@field line? integer
---@field column? integer in bytes, from 1
---@field text? string the line itself, where the file does not have it
---@field caret? integer the column in `text`, where that differs

local source = { BUNDLED = "bundled:" }

---@type table<string, string>
local texts = {}
---@type table<string, integer[]>
local line_starts = {}

---@type string[]
local looked_for = {}

--- Every file that has been read, or looked for in vain.
---@return string[]
function source.files()
  return looked_for
end

--- Stands `bytes` in for a file.
---@param file string
---@param bytes string
---@return string text
function source.provide(file, bytes)
  texts[file], line_starts[file] = encoding.decode(bytes), nil
  return texts[file]
end

---@param file string
---@return string? text
---@return string? reason
function source.read(file)
  if texts[file] then
    return texts[file]
  end
  local bytes, reason
  looked_for[#looked_for + 1] = file
  if file:sub(1, #source.BUNDLED) == source.BUNDLED then
    bytes, reason = native.embedded(file:sub(#source.BUNDLED + 1)), "no such file"
  else
    bytes, reason = native.read(file)
  end
  if not bytes then
    return nil, (reason:gsub("^%u", string.lower))
  end
  return source.provide(file, bytes)
end

--- Only a file that has been read has lines: an error never opens a file to quote it.
---@param file string
---@param line integer
---@return integer? offset
function source.line_start(file, line)
  local text = texts[file]
  if not text then
    return nil
  end
  local starts = line_starts[file] or { 1 }
  line_starts[file] = starts
  while #starts < line do
    local newline = text:find("\n", starts[#starts], true)
    if not newline then
      return nil
    end
    starts[#starts + 1] = newline + 1
  end
  return starts[line]
end

---@param text string
---@param start integer
---@return string
local function line_from(text, start)
  return text:sub(start, (text:find("\n", start, true) or #text + 1) - 1)
end

---@param file string
---@param line integer
---@return string?
function source.line(file, line)
  local start = source.line_start(file, line)
  return start and line_from(texts[file], start)
end

---@param file string?
---@param line integer?
---@return Place?
local function frame_place(file, line)
  return file and { file = file, line = line }
end

--- Where the running function was called from, `level` calls up.
---@param level integer 1 is the caller of the function that asks
---@return Place
function source.caller(level)
  return frame_place(native.caller(level + 2)) or { file = "?" }
end

--- The innermost line of the user's own Lua that is running.
---@return Place?
function source.user_place()
  return frame_place(native.caller())
end

--- A text being parsed, and where it came from.
---@class Origin
---@field text string
---@field file string
---@field line integer
---@field column integer
---@field exact boolean whether the text stands in the file at that line and column
---@field whole_line? string the line that the text is part of, where the file does not have it
---@field plain? string the text as the grammars see it
---@field lines_passed integer
---@field line_begins integer
---@field line_ends integer
local Origin = {}
Origin.__index = Origin

---@param text string
---@param place Place of the text's first character
---@param exact boolean
---@return Origin
function source.origin(text, place, exact)
  return setmetatable({
    text = text, file = place.file, line = place.line or 1, column = place.column or 1, exact = exact,
    whole_line = place.text, lines_passed = 0, line_begins = math.maxinteger, line_ends = 0,
  }, Origin)
end

--- Finds a Lua string in the file that passed it, so that errors inside [[ ]] have true lines.
---@param text string
---@param call Place
---@return Origin
function source.origin_in_lua(text, call)
  -- After `return plant:circuits ...` in a module, Lua has forgotten the caller.
  for _, file in ipairs(not texts[call.file] and text:find "\n" and list.keys(texts) or {}) do
    call = texts[file]:find(text, 1, true) and { file = file, line = 1 } or call
  end
  local whole, from = texts[call.file], source.line_start(call.file, call.line or 0)
  local found = from and text ~= "" and #text <= #whole and (whole:find(text, from, true) or whole:find(text, 1, true))
  if not found then
    return source.origin(text, call, false)
  end
  local line = found >= from and call.line or 1
  while (source.line_start(call.file, line + 1) or math.huge) <= found do
    line = line + 1
  end
  local column = found - source.line_start(call.file, line) + 1
  return source.origin(text, { file = call.file, line = line, column = column }, true)
end

--- Quick when offsets come in rising order.
---@param offset integer
---@return integer line
---@return integer? column
function Origin:locate(offset)
  if offset < self.line_begins then
    self.lines_passed, self.line_ends = -1, 0
  end
  while offset > self.line_ends do
    self.lines_passed, self.line_begins = self.lines_passed + 1, self.line_ends + 1
    self.line_ends = self.text:find("\n", self.line_begins, true) or math.maxinteger
  end
  if not self.exact then
    return self.line
  end
  return self.line + self.lines_passed, offset - self.line_begins + (self.lines_passed == 0 and self.column or 1)
end

---@param offset integer
---@return Place
function Origin:place(offset)
  local line, column = self:locate(offset)
  local place = { file = self.file, line = line, column = column, text = self.whole_line }
  if not self.exact then
    place.text, place.caret = line_from(self.text, self.line_begins), offset - self.line_begins + 1
  end
  return place
end

return source
