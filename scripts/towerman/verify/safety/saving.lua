-- The rules' memory as plain data for a snapshot, and back. Every field of Memory is saved. It may hold plain data, and
-- the layout's ways, ports, pieces and posts, as keys or values; those go by name.
local identity = require "towerman.plant.snapshot.identity"

local saving = {}

local THING, TEXT = "@", "'"

--- The same tables serve every save and restore of a plant.
---@class Names
---@field of table<table, string>
---@field things table<string, table>

---@param facts Facts
---@return Names
function saving.names(facts)
  local names = { of = {}, things = {} }
  local function add(kind, thing, way)
    local name = ("%s%s %s"):format(THING, kind, identity.way(way))
    names.of[thing], names.things[name] = name, thing
  end
  for _, piece in ipairs(facts.layout.pieces) do
    add("piece", piece, piece.ways[1])
    for _, way in ipairs(piece.ways) do
      add("way", way, way)
      add("port", way.from, way.from.ways[1])
    end
  end
  for _, post in ipairs(facts.posts) do
    add("post", post, post.port.ways[1])
  end
  return names
end

--- A deep copy, in which what was shared is still shared.
---@param value any
---@param convert fun(value: any): any gives nil for a table that is to be copied
---@param copies table<table, table>
---@return any
local function translate(value, convert, copies)
  local converted = convert(value)
  if converted ~= nil or copies[value] then
    return copies[value] or converted
  end
  local copy = {}
  copies[value] = copy
  for key, item in next, value do
    copy[translate(key, convert, copies)] = translate(item, convert, copies)
  end
  return copy
end

---@param names Names
---@param remembered table
---@return table
function saving.encode(names, remembered)
  return translate(remembered, function(value)
    if type(value) == "table" then
      return names.of[value]
    end
    return type(value) == "string" and TEXT .. value or value
  end, {})
end

---@param names Names
---@param saved table
---@return table
function saving.decode(names, saved)
  return translate(saved, function(value)
    if type(value) == "string" then
      return value:sub(1, 1) == TEXT and value:sub(2) or assert(names.things[value])
    elseif type(value) ~= "table" then
      return value
    end
  end, {})
end

return saving
