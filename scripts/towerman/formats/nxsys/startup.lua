-- Brings an NXSYS plant up from all down. Stick circuits remember the order, so it is NXSYS's own.
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local running = require "towerman.plant.running"

local EVALUATED_FIRST = list.set { "AS", "D", "DV", "RGP" }

---@param plant Plant
---@param drawing TrkLayout
---@param tristate boolean?
return function(plant, drawing, tristate)
  local function settle(status)
    running.check_status(plant, status)
    running.check_status(plant, kernel.settle())
    native.renew_time()
  end

  ---@param name string
  ---@param up boolean
  local function put(name, up)
    local id = kernel.find(name)
    settle((kernel.definition(id) == "input" and kernel.set or kernel.force)(id, up))
  end

  ---@param wanted fun(id: integer): boolean?
  local function evaluate(wanted)
    for id in definitions.each_id() do
      if kernel.definition(id) == "relay" and wanted(id) then
        settle(kernel.release(id))
      end
    end
  end

  for _, track in ipairs(native.host_field and {} or drawing.tracks) do
    settle(kernel.occupy(kernel.find(track.name), false))
  end
  evaluate(function(id)
    return EVALUATED_FIRST[kernel.name(id):match "^%d+(.*)"]
  end)
  put("0RAS", true)
  put("0RAS", false)
  for _, lever in ipairs(drawing.panel.traffic_levers) do
    put(lever.number .. "NL", true)
    if tristate then
      put(lever.number .. "NL", false)
    end
  end
  evaluate(function()
    return true
  end)
end
