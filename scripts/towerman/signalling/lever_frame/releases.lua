-- Clockwork time releases. Approach locking runs off only while one is running down.
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"

local R = circuit.contact

local releases = {}

--- Each signal keeps its own vital timer, as its contact on the clockwork, so no winding can shorten its time.
---@param frame Frame
---@param name string
---@param signals LayoutSignal[]
local function wire(frame, name, signals)
  local plant, wound, running, stroke = frame.plant, R(name .. ".wound"), R(name .. ".running"), 1
  for _, signal in ipairs(signals) do
    plant:restrict(signal.name .. "TE", running * ~wound)
    -- The clockwork outlasts the timers, or it would be a race which moved first.
    stroke = math.max(stroke, frame.vital.settings[signal].longest_release + 1)
  end
  plant:layer("selection", function()
    plant:input(wound[1])
    plant:relay(running[1], wound + running * ~plant:relay(name .. ".run_down", running * ~wound, { pick = stroke }))
  end)
  plant:gloss(running[1], { down = ("release %s has not been wound"):format(name) })
end

---@param frame Frame
---@param name string
---@param levers FrameLever[]
function releases.add(frame, name, levers)
  local plant, signals = frame.plant, {}
  for _, lever in ipairs(levers) do
    lever.release = name
    list.extend(list.extend(signals, lever.signals.left or {}), lever.signals.right or {})
  end
  plant:register("release", {
    kind = "release", name = name, actions = { "wind" }, inputs = { name .. ".wound" }, label = "time release " .. name,
    act = function()
      plant:pulse(name .. ".wound")
    end,
  })
  plant:finally(function()
    wire(frame, name, signals)
  end)
end

return releases
