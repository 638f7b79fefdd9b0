-- Bounds what macros, labels and repeated includes make of a text: a few lines can stand for more than fits anywhere.
local native = require "towerman.native"
local syntax = require "towerman.formats.nxsys.syntax"

---@class Budget
---@field left integer items that may still be made
local Budget = {}
Budget.__index = Budget

local BYTES_AN_ITEM, ITEMS_A_SOURCE_BYTE = 512, 16

---@return Budget
function Budget.new()
  return setmetatable({ left = native.memory_limit // BYTES_AN_ITEM }, Budget)
end

--- A longer text may make more.
---@param text string
function Budget:earn(text)
  self.left = self.left + #text * ITEMS_A_SOURCE_BYTE
end

---@param items integer
---@param form Form
function Budget:spend(items, form)
  self.left = self.left - items
  if self.left < 0 then
    syntax.raise(form, "the plant grows too large here: macros, labels or includes multiply it (see --memory-limit)")
  end
end

--- A macro that calls itself always ends here, since a template has no way to stop.
---@param depth integer
---@param form Form
function Budget.check_depth(depth, form)
  if depth <= native.depth_limit then
    return
  end
  local names, seen, expansion = {}, {}, form.expansion
  while expansion do
    table.insert(names, 1, expansion.name)
    if seen[expansion.name] then
      local loop = table.concat(names, " -> ", 1, #names - seen[expansion.name] + 1)
      syntax.raise(expansion.call, "macro %s is recursive: %s", expansion.name, loop)
    end
    seen[expansion.name], expansion = #names, expansion.call.expansion
  end
  syntax.raise(form, "forms, macro calls, labels and includes are nested more than %d deep (see --depth-limit)",
    native.depth_limit)
end

return Budget
