-- Times of day, in milliseconds from midnight.
local lexical = require "towerman.support.lexical"
local lpeg = require "lpeg"
local problem = require "towerman.support.problem"

local C, Cc, P, R, S = lpeg.C, lpeg.Cc, lpeg.P, lpeg.R, lpeg.S

local clock = { DAY = 24 * 3600000 }

local sixtieths = C(R "05" * R "09") / tonumber
local half_day = lexical.space * C(S "aApP") * P "." ^ -1 * S "mM" * P "." ^ -1 / string.lower
local time = lexical.space * (C(R "09" * R "09" ^ -1) / tonumber) * ":" * sixtieths * (":" * sixtieths + Cc(0))
  * half_day ^ -1 * lexical.space * -1

--- Reads 06:00, 6:00:30 or 6:00 PM. Hours from 24 on are in the next day.
---@param text any
---@param place? Place
---@return integer
function clock.read(text, place)
  local hours, minutes, seconds, half = time:match(lexical.plain_spaces(tostring(text)))
  if not hours or hours > (half and 12 or 47) or half and hours == 0 then
    problem.raise(place, "expected a time of day such as 06:00 or 18:30:15, found '%s'", tostring(text))
  end
  hours = half and hours % 12 + (half == "p" and 12 or 0) or hours
  return ((hours * 60 + minutes) * 60 + seconds) * 1000
end

---@param milliseconds integer
---@return string
function clock.text(milliseconds)
  local seconds = milliseconds % clock.DAY // 1000
  return ("%02d:%02d%s"):format(seconds // 3600, seconds // 60 % 60, seconds % 60 > 0 and (":%02d"):format(seconds % 60) or "")
end

return clock
