-- What a plant's panel has on it, as plain data for the page: the diagram, the controls and the lamps.
local list = require "towerman.list"

local board = {}

local COLOURS = list.set { "red", "yellow", "green", "lunar", "white", "purple", "blue" }
local ROWS = list.set { "|", "/", "-", "\\" }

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

---@param plant Plant
---@param signal Signal
---@return table
local function describe_signal(plant, signal)
  local placed, looks = plant.track_plan:find("signal", signal.name), {}
  for _, aspect in ipairs(signal.aspects) do
    looks[#looks + 1] = { aspect = aspect.name, arms = arms_of(plant, aspect, aspect.restricting and "lunar" or "green") }
  end
  looks[#looks + 1] = { aspect = signal.stop.name, arms = arms_of(plant, signal.stop, "red") }
  local words = placed and placed.attributes or {}
  return { name = signal.name, looks = looks, dwarf = words.dwarf ~= nil, plate = words.tc and "TC" or nil }
end

---@param at any
---@return {kind: string, name: string}?
local function place_of(at)
  for _, kind in ipairs(type(at) == "table" and { "signal", "switch", "track", "joint" } or {}) do
    if at[kind] then
      return { kind = kind, name = tostring(at[kind]) }
    end
  end
end

--- A plant with no controls for its inputs still gets a switch for each.
---@param plant Plant
---@return Control[]
function board.controls(plant)
  local controls = plant:controls()
  for _, name in ipairs(plant.imported and {} or plant:loose_inputs()) do
    controls[#controls + 1] = {
      kind = "input",
      name = name,
      actions = { "down", "up", "pulse" },
      position = function()
        return plant:get(name) and "up" or "down"
      end,
    }
  end
  return controls
end

---@param plant Plant
---@param control Control
---@return table
local function describe_control(plant, control)
  local actions = list.map(control.actions, function(action)
    local input_line = action == "pulse" and "pulse " .. control.name or ("set %s %s"):format(control.name, action)
    return { name = action, line = control.kind == "input" and input_line or plant:line_for(control, action) }
  end)
  return {
    kind = control.kind,
    name = control.name,
    label = control.label,
    at = place_of(control.at),
    actions = actions,
    stays = control.position ~= nil,
    has_light = control.light ~= nil,
  }
end

--- The ends of track where a train can come in.
---@param plan Plan
---@return string[]
local function entrances(plan)
  return list.map(plan.joints, function(joint)
    return not joint.ports[2] and not joint.ports[1].piece.attributes.buffer and joint.name or nil
  end)
end

---@param plant Plant
---@return table
function board.describe(plant)
  return {
    title = plant.title,
    diagram = require "towerman.diagram"(plant),
    signals = list.map(plant:list "signal", function(signal)
      return describe_signal(plant, signal)
    end),
    controls = list.map(board.controls(plant), function(control)
      return describe_control(plant, control)
    end),
    lamps = list.map(plant:list "lamp", function(lamp)
      local colour = COLOURS[lamp.colour] and lamp.colour or "white"
      return { name = lamp.name, label = lamp.label, colour = colour, flashing = lamp.flashing and true, at = place_of(lamp.at),
        control = lamp.control and tostring(lamp.control) }
    end),
    tracks = require("towerman.hosting").list(plant).tracks,
    entrances = entrances(plant.track_plan),
    services = list.names(plant:list "service"),
  }
end

return board
