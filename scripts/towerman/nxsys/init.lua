-- Loads an NXSYS interlocking (.trk) as a plant; see docs/nxsys.md.
local Wiring = require "towerman.nxsys.wiring"
local controls = require "towerman.nxsys.controls"
local field = require "towerman.nxsys.field"
local plants = require "towerman.plant"
local problem = require "towerman.problem"
local read_forms = require "towerman.nxsys.forms"
local read_layout = require "towerman.nxsys.layout"
local start = require "towerman.nxsys.startup"

---@param file string
---@return Plant
return function(file)
  local trk = read_forms(file)
  local place = { file = file, line = 1 }
  if not (trk.title or trk.relays[1] or trk.layout[1]) then
    problem.raise(place, "this file makes no plant: it has no ROUTE, no LAYOUT and no relay")
  end
  local plant = plants.new(trk.title or file:match "[^/]*$", { order = "queued" })
  plant.place = place
  plant.imported = true
  local wiring = Wiring.new(plant, trk)
  local layout = read_layout(plant.track_plan, trk.layout, function(...)
    wiring:warn(...)
  end)
  field.preset(wiring, layout.plan)
  wiring:define_relays()
  field.add(wiring, layout)
  controls.add(wiring, layout)
  wiring:define_strays()
  function plant.startup()
    start(plant, layout, trk.tristate)
  end
  return plant
end
