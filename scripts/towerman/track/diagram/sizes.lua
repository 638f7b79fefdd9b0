-- The board's measures, in pixels.
local sizes = {
  ROW = 64, -- between tracks
  RAIL = 7,
  BRIDGE = 17,
  LETTER = 7,
  TEXT_HEIGHT = 10,
  KNOB_BEHIND = 13, -- from a signal's joint
  EXIT_BEHIND = 30,
  INDICATOR = 18, -- a switch's route indicator
  KNOB_ROOM = 36,
  MARGIN = 24,
}

--- Wide enough for the page's 11-pixel type.
---@param text string
---@return integer
function sizes.text_width(text)
  local _, wide = text:gsub("[MWmw]", "")
  return sizes.LETTER * (utf8.len(text) or #text) + 3 * wide + 6
end

return sizes
