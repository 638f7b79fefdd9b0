-- How signals and lamps look on a panel, as plain data.
local list = require "towerman.support.list"

local looks = {}

local COLOURS = list.set { "red", "yellow", "green", "lunar", "white", "purple", "blue" }
local ROWS = list.set { "|", "/", "-", "\\" }
local LENS, BEYOND_LENSES = 6, 13

--- One head of a signal: a colour, or the row of a position light.
---@class Arm
---@field colour? string
---@field row? string
---@field flashing? boolean

--- Reads "red-over-flashing-yellow", or what the plant has registered as the aspect's look.
---@param plant Plant
---@param aspect Aspect
---@param otherwise string the colour for a name that says nothing of its look
---@return Arm[]
local function arms_of(plant, aspect, otherwise)
  local look, words = plant:find("look", aspect.name), {}
  for word in (aspect.name .. "-over-"):gmatch "(.-)%-over%-" do
    words[#words + 1] = word
  end
  return list.map(look and look.arms or words, function(word)
    local steady = tostring(word):gsub("^flashing%-", "")
    local colour = not ROWS[steady] and (COLOURS[steady] and steady or otherwise) or nil
    return { colour = colour, row = ROWS[steady] and steady, flashing = steady ~= word or nil }
  end)
end

--- Along the track from the symbol's middle, `top` is where its top arm is, and `reach` where it ends.
---@param plant Plant
---@param signal Signal
---@return {name: string, looks: {aspect: string, arms: Arm[]}[], plate: string?, top: number, reach: number}
function looks.of_signal(plant, signal)
  local placed, aspects, arms = plant.track_layout:find("signal", signal.name), {}, 1
  for index, aspect in ipairs(list.extend({ signal.stop }, signal.aspects)) do
    local colour = index == 1 and "red" or aspect.restricting and "lunar" or "green"
    aspects[index] = { aspect = aspect.name, arms = arms_of(plant, aspect, colour) }
    arms = math.max(arms, #aspects[index].arms)
  end
  local words = placed and placed.attributes or {}
  local top = math.max(words.dwarf and -3 or 6, LENS * (2 * arms - 3))
  local reach = top + LENS + 1 + ((words.tc or plant:find("marker", signal.name)) and BEYOND_LENSES or 0)
  return { name = signal.name, looks = aspects, plate = words.tc and "TC" or nil, top = top, reach = reach }
end

---@param at any
---@return {kind: string, name: string}?
function looks.place_of(at)
  for _, kind in ipairs(type(at) == "table" and { "signal", "switch", "track", "joint" } or {}) do
    if at[kind] then
      return { kind = kind, name = tostring(at[kind]) }
    end
  end
end

---@param plant Plant
---@return table[]
function looks.of_lamps(plant)
  return list.map(plant:list "lamp", function(lamp)
    return {
      name = lamp.name,
      label = lamp.label,
      colour = COLOURS[lamp.colour] and lamp.colour or "white",
      flashing = lamp.flashing and true,
      at = looks.place_of(lamp.at),
      control = lamp.control and tostring(lamp.control),
    }
  end)
end

return looks
