-- Records every change in a running plant, as a trace to read or as a VCD waveform.
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local units = require "towerman.support.units"

local recording = {}

---@param plant Plant
---@param observe fun(id: integer, up: boolean, returned: boolean)
local function observe_all(plant, observe)
  for id in definitions.each_id() do
    kernel.watch(id)
  end
  list.add(plant, "observers", function(id, up, returned)
    if plant.layers[id] ~= "rule" then
      observe(id, up, returned)
    end
  end)
end

--- Sends a line for each change to the "trace" channel.
---@param plant Plant
function recording.trace(plant)
  plant.tracing = true
  observe_all(plant, function(id, up, returned)
    local states = kernel.definition(id) == "track" and { "occupied", "vacant" } or { "down", "up" }
    local state = (returned and states[up and 1 or 2] .. ", then " or "") .. states[up and 2 or 1]
    native.emit("trace", ("%10s  %s %s\n"):format(units.format_time(kernel.now()), kernel.name(id), state))
  end)
end

--- VCD names a variable by a short run of printable characters.
---@param id integer
---@return string
local function code_of(id)
  return string.char(33 + id % 94) .. (id >= 94 and code_of(id // 94) or "")
end

--- Sends a Value Change Dump (IEEE 1364) to the "vcd" channel.
---@param plant Plant
function recording.vcd(plant)
  local header = { "$version Towerman $end", "$timescale 1 ms $end", "$scope module plant $end" }
  local values, written = {}, kernel.now()
  for id in definitions.each_id() do
    if plant.layers[id] ~= "rule" then
      header[#header + 1] = ("$var wire 1 %s %s $end"):format(code_of(id), kernel.name(id))
      values[#values + 1] = (kernel.get(id) and "1" or "0") .. code_of(id)
    end
  end
  native.emit("vcd", ("%s\n$upscope $end\n$enddefinitions $end\n#%d\n$dumpvars\n%s\n$end\n"):format(
    table.concat(header, "\n"), written, table.concat(values, "\n")))
  local shift = 0
  function plant.mark_time()
    -- A restore can turn the plant's clock back, but a waveform only goes on.
    shift = kernel.now() + shift < written and written + 1 - kernel.now() or shift
    if kernel.now() + shift > written then
      written = kernel.now() + shift
      native.emit("vcd", ("#%d\n"):format(written))
    end
  end
  list.add(plant, "restorers", plant.mark_time)
  observe_all(plant, function(id, up, returned)
    plant.mark_time()
    local code = code_of(id) .. "\n"
    native.emit("vcd", (returned and (up and "0" or "1") .. code or "") .. (up and "1" or "0") .. code)
  end)
end

--- Ends the waveform at the present time, so that a viewer shows the last states.
---@param plant Plant
function recording.end_vcd(plant)
  plant.mark_time()
end

return recording
