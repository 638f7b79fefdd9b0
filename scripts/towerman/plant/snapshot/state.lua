-- Putting plant.state back. Scripts hold on to the tables that they made at load time, so those are refilled in place.
local list = require "towerman.support.list"

local state = {}

local DEEPEST = 20

--- A table that was in plant.state when the plant started.
---@class FirstTable
---@field own table
---@field keys table<string, FirstTable|true> the names that it had then

---@param value any
---@param seen? table<table, true>
---@param depth? integer
---@return FirstTable|true
function state.survey(value, seen, depth)
  seen, depth = seen or {}, depth or 0
  if type(value) ~= "table" or seen[value] or depth > DEEPEST then
    return true
  end
  local keys = {}
  seen[value] = true
  for key in next, value do
    keys[key] = type(key) == "string" or nil
  end
  for _, key in ipairs(list.keys(keys)) do
    keys[key] = state.survey(rawget(value, key), seen, depth + 1)
  end
  return { own = value, keys = keys }
end

--- The names alone, for a snapshot.
---@param first FirstTable|true
---@return table
function state.outline(first)
  local outline = {}
  for key, child in next, first ~= true and first.keys or {} do
    outline[key] = child == true or state.outline(child)
  end
  return outline
end

--- Pairs saved tables with the plant's own. A name that the saved plant did not start with belongs to a script that
--- has been added since, and keeps its present value.
---@param first FirstTable
---@param outline table|true
---@param saved table
---@param homes table<table, table>
local function find_homes(first, outline, saved, homes)
  homes[saved], outline = first.own, outline ~= true and outline or {}
  for _, key in ipairs(list.keys(first.keys)) do
    local child = first.keys[key]
    if saved[key] == nil and outline[key] == nil then
      saved[key] = rawget(first.own, key)
    elseif child ~= true and type(saved[key]) == "table" and not homes[saved[key]] then
      find_homes(child, outline[key] or true, saved[key], homes)
    end
  end
end

--- Afterwards `contents` refers to the plant's own tables, which hold what was saved.
---@param first FirstTable|true
---@param contents table
function state.put_back(first, contents)
  local homes, waiting, seen = {}, { contents }, {}
  if first ~= true then
    find_homes(first, contents.outline, contents.state, homes)
  end
  while waiting[1] do
    local saved = table.remove(waiting)
    for key, value in next, saved do
      if type(value) == "table" then
        waiting[#waiting + 1], seen[value] = not seen[value] and value or nil, true
        saved[key] = homes[value] or value
      end
    end
  end
  for saved, own in next, homes do
    for key in next, own do
      own[key] = nil
    end
    for key, value in next, saved do
      rawset(own, key, value)
    end
  end
end

return state
