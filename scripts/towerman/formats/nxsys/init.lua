-- Loads an NXSYS interlocking (.trk) as a plant; see docs/reference/nxsys.md.
local Wiring = require "towerman.formats.nxsys.wiring"
local controls = require "towerman.formats.nxsys.controls"
local field = require "towerman.formats.nxsys.field"
local plants = require "towerman.plant"
local problem = require "towerman.support.problem"
local read_drawing = require "towerman.formats.nxsys.layout"
local read_forms = require "towerman.formats.nxsys.forms"
local start = require "towerman.formats.nxsys.startup"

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
  local drawing = read_drawing(plant.track_layout, trk.layout, function(...)
    wiring:warn(...)
  end)
  field.preset(wiring, drawing.layout)
  wiring:define_relays()
  field.add(wiring, drawing)
  controls.add(wiring, drawing)
  wiring:define_strays()
  function plant.startup()
    start(plant, drawing, trk.tristate)
  end
  return plant
end
