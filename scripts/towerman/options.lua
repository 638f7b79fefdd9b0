-- Option tables, checked so that a mistyped key is an error and not a silent default.
local list = require "towerman.list"
local problem = require "towerman.problem"
local suggest = require "towerman.suggest"

local options = {}

--- `defaults` lists every key; false stands for "none".
---@param given table?
---@param defaults table<string, any>
---@param owner string what takes these options, for errors
---@return table
function options.merge(given, defaults, owner)
  if given ~= nil and type(given) ~= "table" then
    problem.raise(nil, "%s takes its options in a table, not a %s", owner, type(given))
  end
  local merged, unknown = {}, {}
  for key, value in pairs(defaults) do
    merged[key] = value
  end
  for key, value in next, given or {} do
    if defaults[key] == nil then
      unknown[#unknown + 1] = tostring(key)
    end
    merged[key] = value
  end
  if unknown[1] then
    local key, known = list.sort(unknown)[1], list.keys(defaults)
    local hint = suggest(key, known)
    if hint == "" and known[1] then
      hint = "; it has " .. list.phrase(known, "and")
    end
    problem.raise(nil, "%s has no option %s%s", owner, key, hint)
  end
  return merged
end

return options
