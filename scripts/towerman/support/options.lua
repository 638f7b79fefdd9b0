-- Option tables, checked so that a mistyped key is an error and not a silent default.
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local suggest = require "towerman.support.suggest"

local options = {}

---@param given table
---@param defaults table<string, any>
---@param owner string
local function reject(given, defaults, owner)
  local unknown, known = {}, list.filter(list.keys(defaults, function(a, b)
    return tostring(a) < tostring(b)
  end), function(key)
    return type(key) == "string"
  end)
  for key in next, given do
    unknown[#unknown + 1] = defaults[key] == nil and (type(key) == "table" and "a table" or tostring(key)) or nil
  end
  local key = list.sort(unknown)[1]
  local hint = suggest(key, known)
  if hint == "" and known[1] then
    hint = "; it has " .. list.phrase(known, "and")
  end
  problem.raise(nil, "%s has no option %s%s", owner, key, hint)
end

--- Stops unless `given` is a table with none but the keys of `defaults`.
---@param given any
---@param defaults table<string, any>
---@param owner string what takes these options, for errors
function options.check(given, defaults, owner)
  if type(given) ~= "table" then
    problem.raise(nil, "%s takes its options in a table, not a %s", owner, type(given))
  end
  for key in next, given do
    if defaults[key] == nil then
      reject(given, defaults, owner)
    end
  end
end

--- `defaults` lists every key; false stands for "none".
---@param given table?
---@param defaults table<string, any>
---@param owner string what takes these options, for errors
---@return table
function options.merge(given, defaults, owner)
  given = given == nil and {} or given
  options.check(given, defaults, owner)
  local merged = {}
  for key, value in pairs(defaults) do
    merged[key] = value
  end
  for key, value in next, given do
    merged[key] = value
  end
  return merged
end

return options
