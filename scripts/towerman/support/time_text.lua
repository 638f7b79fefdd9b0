-- Durations and moments as text, for the sandbox and the program alike.
local time_text = { MILLISECONDS = { ms = 1, s = 1000, min = 60000, h = 3600000 } }

--- As the languages write it.
---@param ms integer
---@return string
function time_text.duration(ms)
  if ms > 60000 and ms % 60000 == 0 then
    return ms % 3600000 == 0 and ms // 3600000 .. "h" or ms // 60000 .. "min"
  elseif ms < 1000 and ms > 0 then
    return ms .. "ms"
  end
  return ms // 1000 .. (".%03d"):format(ms % 1000):gsub("%.?0*$", "") .. "s"
end

--- A moment, counted from loading.
---@param ms integer
---@return string
function time_text.time(ms)
  if ms < 600000 then
    return time_text.duration(ms)
  end
  local hours = ms >= 3600000 and ms // 3600000 .. "h" or ""
  return ("%s%dmin%s"):format(hours, ms // 60000 % 60, ms % 60000 > 0 and time_text.duration(ms % 60000) or "")
end

return time_text
