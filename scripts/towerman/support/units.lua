-- Durations in whole milliseconds, lengths in feet, speeds in feet a second.
local lexical = require "towerman.support.lexical"
local lpeg = require "lpeg"
local problem = require "towerman.support.problem"
local time_text = require "towerman.support.time_text"

local C, Cc, Cf, Cmt, P, R = lpeg.C, lpeg.Cc, lpeg.Cf, lpeg.Cmt, lpeg.P, lpeg.R

local units = { MPH = 5280 / 3600 }

local METRE = 1 / 0.3048
local LONGEST_MS = 1e15
local MOST_REMEMBERED = 64

local digits = R "09" ^ 1
local number = C(digits * ("." * digits) ^ -1 + "." * digits) / tonumber

--- A number times one of the units, which are tried in order.
---@param scales {[1]: string, [2]: number}[]
---@return userdata
local function quantity(scales)
  local unit = P(false)
  for _, scale in ipairs(scales) do
    unit = unit + lexical.any_case(scale[1]) * Cc(scale[2])
  end
  return number * lexical.space * unit / function(amount, size)
    return amount * (size + 0.0)
  end
end

local word_end = -(lexical.name_character + "/")
local time_part = quantity { { "ms", 1 }, { "min", 60000 }, { "s", 1000 }, { "h", 3600000 } }

--- Patterns that capture one number each.
units.patterns = {
  duration = Cmt(Cf(time_part ^ 1, function(a, b)
    return a + b
  end) * word_end, function(_, _, ms)
    local whole = ms < LONGEST_MS and math.floor(ms + 0.5)
    return whole and math.abs(ms - whole) < 1e-4, whole
  end),
  length = quantity { { "ft", 1 }, { "mi", 5280 }, { "km", 1000 * METRE }, { "m", METRE } } * word_end,
  speed = quantity { { "mph", units.MPH }, { "km/h", METRE / 3.6 }, { "m/s", METRE }, { "ft/s", 1 } } * word_end,
  rate = quantity { { "mph/s", units.MPH }, { "km/h/s", METRE / 3.6 }, { "m/s2", METRE }, { "ft/s2", 1 } } * word_end,
}

units.descriptions = {
  duration = "a duration in whole milliseconds, such as 500ms, 20s, 3min or 1h",
  length = "a length such as 500ft or 150m",
  speed = "a speed such as 20mph or 30km/h",
  rate = "a rate such as 1.5mph/s or 0.7m/s2",
}

--- Makes the reader for a Lua argument: text with a unit, or a number in the base unit.
---@param kind string
---@return fun(value: string|number, place: Place?): number
local function reader(kind)
  local whole = lexical.space * units.patterns[kind] * lexical.space * -1
  local known, count = {}, 0 -- a plant gives the same few texts again and again
  return function(value, place)
    local amount = known[value]
    if type(value) == "string" and not amount then
      amount = whole:match(lexical.plain_spaces(value))
      if count == MOST_REMEMBERED then
        known, count = {}, 0
      end
      known[value], count = amount, count + 1
    elseif type(value) == "number" and value >= 0 and value < LONGEST_MS then
      amount = kind == "duration" and math.tointeger(value) or kind ~= "duration" and value
    end
    return amount or problem.raise(place, "expected %s, found '%s'", units.descriptions[kind], tostring(value))
  end
end

units.duration, units.length, units.speed, units.rate = reader "duration", reader "length", reader "speed", reader "rate"

local BOUNDS = { speed = { "0.1mph", "500mph" }, rate = { "0.01mph/s", "100mph/s" }, length = { "1ft", "100mi" } }

--- Reads a figure that a train could have.
---@param kind "speed"|"rate"|"length"
---@param what string
---@param value string|number
---@param place? Place
---@return number
function units.bounded(kind, what, value, place)
  local read, least, most = units[kind], table.unpack(BOUNDS[kind])
  local amount = read(value, place)
  if amount < read(least) or amount > read(most) then
    problem.raise(place, "%s must be from %s to %s", what, least, most)
  end
  return amount
end

units.format_duration, units.format_time = time_text.duration, time_text.time

return units
