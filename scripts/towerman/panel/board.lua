-- What a plant's panel has on it, as plain data for the page: the diagram, the controls and the lamps.
local circuit = require "towerman.plant.circuit"
local controls = require "towerman.plant.controls"
local definitions = require "towerman.plant.definitions"
local inventory = require "towerman.plant.inventory"
local list = require "towerman.support.list"
local looks = require "towerman.track.diagram.looks"

local board = {}

--- A plant with no controls for its inputs still gets a switch for each.
---@param plant Plant
---@return Control[]
function board.controls(plant)
  local found = controls.all(plant)
  for _, name in ipairs(plant.imported and {} or controls.loose_inputs(plant)) do
    found[#found + 1] = {
      kind = "input",
      name = name,
      actions = { "down", "up", "pulse" },
      position = function()
        return plant:get(name) and "up" or "down"
      end,
    }
  end
  return found
end

--- A CTC lever does nothing until its station's code is started, so it belongs beside that button.
---@param plant Plant
---@return table<string, string> headings by the inputs that each station's code carries
local function stations_of_inputs(plant)
  local headings = {}
  for _, station in ipairs(plant:list "field station") do
    for _, step in ipairs(station.controls and station.controls.steps or {}) do
      circuit.each_contact(definitions.circuit_of(definitions.id(plant, step.source[1])), function(name)
        headings[name] = headings[name] or "Station " .. station.name
      end)
    end
  end
  return headings
end

---@param control Control
---@param stations table<string, string>
---@return table
local function describe_control(control, stations)
  local actions = list.map(control.actions, function(action)
    local input_line = action == "pulse" and "pulse " .. control.name or ("set %s %s"):format(control.name, action)
    local line = control.kind == "input" and input_line or controls.line_for(control, action)
    return { name = action, label = control.labels and control.labels[action], line = line }
  end)
  return {
    kind = control.kind,
    name = control.name,
    label = control.label,
    colour = control.colour,
    group = control.inputs and stations[control.inputs[1]],
    at = looks.place_of(control.at),
    actions = actions,
    stays = control.position ~= nil,
    has_light = control.light ~= nil,
  }
end

--- The ends of track where a train can come in.
---@param layout Layout
---@return string[]
local function entrances(layout)
  return list.map(layout.joints, function(joint)
    return not joint.ports[2] and not joint.ports[1].piece.attributes.buffer and joint.name or nil
  end)
end

---@param plant Plant
---@return table
function board.describe(plant)
  local stations = stations_of_inputs(plant)
  return {
    title = plant.title,
    diagram = require "towerman.track.diagram"(plant),
    signals = list.map(plant:list "signal", function(signal)
      return looks.of_signal(plant, signal)
    end),
    controls = list.map(board.controls(plant), function(control)
      return describe_control(control, stations)
    end),
    lamps = looks.of_lamps(plant),
    tracks = inventory(plant).tracks,
    entrances = entrances(plant.track_layout),
    services = list.names(plant:list "service"),
  }
end

return board
