-- Text that stays text in XML and SVG.
local encoding = require "towerman.support.encoding"

local xml = {}

local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;" }

--- XML 1.0 cannot carry most control characters, even escaped.
---@param text string
---@return string
function xml.escaped(text)
  -- The spaces keep a text's first bytes from being taken for the mark of an encoding.
  text = encoding.decode("  " .. text):sub(3)
  return (text:gsub("[%z\1-\8\11-\31]", "?"):gsub("\xEF\xBF[\xBE\xBF]", "?"):gsub('[&<>"]', ENTITIES))
end

return xml
