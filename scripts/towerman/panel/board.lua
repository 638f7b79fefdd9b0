-- What a plant's panel has on it, as plain data for the page: the diagram, the controls and the lamps.
local circuit = require "towerman.circuit"
local list = require "towerman.list"
local looks = require "towerman.panel.looks"

local board = {}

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

--- A CTC lever does nothing until its station's code is started, so it belongs beside that button.
---@param plant Plant
---@return table<string, string> headings by the inputs that each station's code carries
local function stations_of_inputs(plant)
  local headings = {}
  for _, station in ipairs(plant:list "field station") do
    for _, step in ipairs(station.controls and station.controls.steps or {}) do
      circuit.each_contact(plant:circuit_of(plant:id(step.source[1])), function(name)
        headings[name] = headings[name] or "Station " .. station.name
      end)
    end
  end
  return headings
end

---@param plant Plant
---@param control Control
---@param stations table<string, string>
---@return table
local function describe_control(plant, control, stations)
  local actions = list.map(control.actions, function(action)
    local input_line = action == "pulse" and "pulse " .. control.name or ("set %s %s"):format(control.name, action)
    local line = control.kind == "input" and input_line or plant:line_for(control, action)
    return { name = action, label = control.labels and control.labels[action], line = line }
  end)
  return {
    kind = control.kind,
    name = control.name,
    label = control.label,
    group = control.inputs and stations[control.inputs[1]],
    at = looks.place_of(control.at),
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
  local stations = stations_of_inputs(plant)
  return {
    title = plant.title,
    diagram = require "towerman.diagram"(plant),
    signals = list.map(plant:list "signal", function(signal)
      return looks.of_signal(plant, signal)
    end),
    controls = list.map(board.controls(plant), function(control)
      return describe_control(plant, control, stations)
    end),
    lamps = looks.of_lamps(plant),
    tracks = require("towerman.hosting").list(plant).tracks,
    entrances = entrances(plant.track_plan),
    services = list.names(plant:list "service"),
  }
end

return board
