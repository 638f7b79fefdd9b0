-- Restoring into a plant whose wiring has changed. The saved relays may no longer mean what they did, so only the
-- physical things come back, and the plant comes up as after a power cut: signals at stop, and switches locked.
local circuit = require "towerman.circuit"
local kernel = require "towerman.kernel"
local list = require "towerman.list"

local rewired = {}

local UP, HELD_DOWN, OPEN, FED = 1, 2, 8, 16
local DEFAULT_RELEASE_MS = 60000

--- Inputs, tracks and the field come back by name. A vital relay comes back only if it was down, which can only lock
--- more. Selection starts afresh, so no route is still being asked for.
---@param plant Plant
---@param id integer
---@param saved integer? its flags
---@return integer flags
local function flags_for(plant, id, saved)
  local kind, _, _, up = kernel.definition(id)
  if kind ~= "relay" then
    return saved or up and UP or HELD_DOWN
  elseif saved and plant.layers[id] == "field" then
    up = saved & UP ~= 0
  elseif saved and plant.layers[id] == "vital" then
    up = up and saved & UP ~= 0
  end
  return (up and UP or 0) | (saved or 0) & (OPEN | FED)
end

---@param flags table<integer, integer>
---@param tree Circuit?
---@param closed boolean
local function put(flags, tree, closed)
  local op, name = circuit.parts(tree or false)
  local id = op == "front" and kernel.find(name)
  if id and kernel.definition(id) == "relay" then
    flags[id] = flags[id] & ~UP | (closed and UP or 0)
  end
end

--- Calls each power switch to where it was, so that none starts to move.
---@param plant Plant
---@param switches table<string, {lies: string?, called: string?}> by the name of the points
---@param flags table<integer, integer>
local function put_switches(plant, switches, flags)
  for _, switch in ipairs(plant:list "switch") do
    for _, points in ipairs(switch.alias and {} or switch.points) do
      local saved = switches[points.name:lower()]
      for _, side in ipairs(saved and { "normal", "reverse" } or {}) do
        put(flags, points[side], saved.lies == side)
        put(flags, switch[side], saved.lies == side)
        put(flags, switch.calls and switch.calls[side], (saved.called or saved.lies) == side)
      end
    end
  end
end

--- Holds signals and locks by failing their relays on the safe side, until the longest release time has run.
---@param plant Plant
---@param contents table
---@param flags table<integer, integer>
local function hold(plant, contents, flags)
  local names, time = { open = {}, fed = {} }, nil
  local function fail(name, mode)
    local id = kernel.find(name)
    if kernel.definition(id) ~= "track" and flags[id] & (OPEN | FED) == 0 then
      flags[id] = flags[id] & ~UP | (mode == "open" and OPEN or FED | UP)
      list.add(names, mode, name)
    end
  end
  for _, signal in ipairs(plant:list "signal") do
    time = math.max(time or 0, signal.release_time or DEFAULT_RELEASE_MS)
    for _, aspect in ipairs(signal.aspects) do
      circuit.each_contact(aspect.when, function(name, front)
        return front and fail(name, "open")
      end)
    end
  end
  for _, switch in ipairs(plant:list "switch") do
    circuit.each_contact(switch.power and switch.lock, function(name, front)
      fail(name, front and "fed" or "open")
    end)
  end
  local ends, faults = contents.now + (time or DEFAULT_RELEASE_MS), contents.state.faults or {}
  for _, fault in ipairs(faults) do
    fault.names = list.filter(fault.names, kernel.find)
  end
  for _, mode in ipairs { "open", "fed" } do
    faults[#faults + 1] = names[mode][1]
      and { what = "plant", how = "held after a restore", names = names[mode], mode = mode, ends = ends } or nil
  end
  contents.state.faults = faults
  list.add(contents, "events", { due = ends, handler = "faults.repair" })
end

--- The kernel flags to restore, by id. It adds to the faults and events of `contents`.
---@param plant Plant
---@param contents table
---@param saved table<integer, integer> flags by id, for the names that are still there
---@return table<integer, integer>
function rewired.flags(plant, contents, saved)
  local flags = {}
  for id in plant:each_id() do
    flags[id] = flags_for(plant, id, saved[id])
  end
  put_switches(plant, contents.switches, flags)
  hold(plant, contents, flags)
  return flags
end

--- Puts back any control whose inputs have been renamed.
---@param plant Plant
---@param positions table<string, string> by kind and name
function rewired.put_controls(plant, positions)
  for _, control in ipairs(plant:controls()) do
    local saved = positions[(control.kind .. " " .. control.name):lower()]
    if saved and control.position and control.position() ~= saved and list.set(control.actions)[saved] then
      control.act(saved)
    end
  end
end

return rewired
