-- The bytes of a snapshot; see docs/reference/snapshots.md. What a release has written must be read by every later one.
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"

local format = { MAGIC = "Towerman snapshot\n", VERSION = 1 }

format.MISFIT = "it is damaged: its contents do not fit the plant"

--- The kernel's flags.
format.UP, format.HELD_DOWN, format.OPEN, format.FED = 1, 2, 8, 16

--- Added to them.
format.KINDS = { relay = 0, input = 32, track = 64 }

local HEADER = "<I4I8" -- the version, and the length of the body
local DEEPEST = 200
local KEY_RANKS = { number = 1, string = 2, boolean = 3 }

---@param a any
---@param b any
---@return boolean
function format.key_before(a, b)
  if type(a) ~= type(b) then
    return KEY_RANKS[type(a)] < KEY_RANKS[type(b)]
  end
  return type(a) == "boolean" and b or type(a) ~= "boolean" and a < b
end

---@param value any
---@return string
local function encode(value)
  local parts, numbers, count, trail = {}, {}, 0, {}
  local function refuse(what)
    local where = table.concat(trail, ".", 1, math.min(#trail, 10))
    problem.raise(nil, "cannot save plant.%s: it is %s, and a snapshot holds only plain data", where, what)
  end
  local function add(item)
    local kind = math.type(item) or type(item)
    if kind == "boolean" then
      parts[#parts + 1] = item and "T" or "F"
    elseif kind == "integer" or kind == "float" or kind == "string" then
      parts[#parts + 1] = kind == "integer" and ("<c1i8"):pack("i", item) or kind == "float" and ("<c1d"):pack("d", item)
        or ("<c1s4"):pack("s", item)
    elseif numbers[item] then
      parts[#parts + 1] = ("<c1I4"):pack("r", numbers[item])
    elseif kind ~= "table" or getmetatable(item) ~= nil or #trail >= DEEPEST then
      refuse(kind ~= "table" and "a " .. kind or #trail >= DEEPEST and "nested too deeply" or "a table with a metatable")
    else
      for key in next, item do
        if not KEY_RANKS[type(key)] then
          refuse(("a table with a %s as a key"):format(type(key)))
        end
      end
      local keys = list.keys(item, format.key_before)
      count = count + 1
      numbers[item], parts[#parts + 1] = count, ("<c1I4"):pack("t", #keys)
      for _, key in ipairs(keys) do
        trail[#trail + 1] = tostring(key)
        add(key)
        add(item[key])
        trail[#trail] = nil
      end
    end
  end
  add(value)
  return table.concat(parts)
end

local SCALARS = { i = "<i8", d = "<d", s = "<s4" }

---@param bytes string
---@param position integer
---@return any
local function decode(bytes, position)
  local tables = {}
  local function take(how)
    local value
    value, position = how:unpack(bytes, position)
    return value
  end
  local function read(depth)
    local tag = take "c1"
    if SCALARS[tag] then
      return take(SCALARS[tag])
    elseif tag == "r" then
      return assert(tables[take "<I4"])
    elseif tag ~= "t" then
      return assert(tag == "T" or tag == "F") and tag == "T"
    end
    local item = assert(depth <= DEEPEST) and {}
    tables[#tables + 1] = item
    for _ = 1, take "<I4" do
      local key = read(depth + 1)
      item[key] = read(depth + 1)
    end
    return item
  end
  return read(0)
end

--- Like pcall, for work on contents that may be damaged. Lack of memory says nothing about them, and is passed on.
---@param work function
---@return boolean ok, any ...
function format.try(work, ...)
  local results = table.pack(pcall(work, ...))
  if not results[1] and results[2] == "not enough memory" then
    error(results[2], 0)
  end
  return table.unpack(results, 1, results.n)
end

---@param contents table
---@return string
function format.write(contents)
  local body = encode(contents)
  local whole = format.MAGIC .. HEADER:pack(format.VERSION, #body) .. body
  return whole .. ("<i8"):pack(kernel.checksum(whole))
end

---@param bytes string
---@return table? contents
---@return string? complaint
function format.read(bytes)
  local start = #format.MAGIC + HEADER:packsize() + 1
  if bytes:sub(1, #format.MAGIC) ~= format.MAGIC then
    return nil, "it is not a Towerman snapshot"
  elseif #bytes < start + 8 then
    return nil, "it is cut short"
  end
  local version, length = HEADER:unpack(bytes, #format.MAGIC + 1)
  if #bytes ~= start + length + 7 then
    return nil, "it is cut short, or damaged: its length is wrong"
  elseif kernel.checksum(bytes:sub(1, -9)) ~= ("<i8"):unpack(bytes, #bytes - 7) then
    return nil, "it is damaged: its checksum is wrong"
  elseif version ~= format.VERSION then
    return nil, ("it has format version %d, from a later release; this one reads up to %d"):format(version, format.VERSION)
  end
  local ok, contents = format.try(decode, bytes, start)
  if not ok or type(contents) ~= "table" then
    return nil, "it is damaged: its contents cannot be read"
  end
  return contents
end

return format
