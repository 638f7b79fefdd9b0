-- Restoring into a plant whose wiring has changed. The saved relays may no longer mean what they did, so only the
-- physical things come back, and the plant comes up as after a power cut: signals at stop, and switches locked.
local circuit = require "towerman.plant.circuit"
local controls = require "towerman.plant.controls"
local definitions = require "towerman.plant.definitions"
local format = require "towerman.plant.snapshot.format"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"

local rewired = {}

local UP, HELD_DOWN, OPEN, FED = 1, 2, 8, 16
local KIND = format.KINDS.input | format.KINDS.track
local DEFAULT_RELEASE_MS = 60000
local HOLD = "held after a restore"

--- Inputs, tracks and the field come back by name. A vital relay comes back only if it was down, which can only lock
--- more. Selection starts afresh, so no route is still being asked for.
---@param plant Plant
---@param id integer
---@param saved integer? its flags
---@return integer flags
local function flags_for(plant, id, saved)
  local kind, _, _, up = kernel.definition(id)
  if kind ~= "relay" and saved and saved & KIND ~= format.KINDS[kind] then
    return saved & UP ~= 0 and UP or HELD_DOWN
  elseif kind ~= "relay" then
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

--- The faults that still apply. A hold that was running is lifted, to be begun afresh.
---@param contents table
---@param saved table<integer, integer>
---@return Fault[]
local function lasting_faults(contents, saved)
  return list.filter(contents.state.faults or {}, function(fault)
    fault.names = list.filter(fault.names, kernel.find)
    for _, name in ipairs(fault.how == HOLD and fault.names or {}) do
      saved[kernel.find(name)] = saved[kernel.find(name)] & ~(OPEN | FED)
    end
    return fault.how ~= HOLD
  end)
end

--- Whether a circuit could close while the relays that are failed open stay down.
---@param tree Circuit
---@param flags table<integer, integer>
---@return boolean
local function can_close(tree, flags)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    return op == "back" or flags[kernel.find(operand)] & OPEN == 0
  end
  for _, member in ipairs(operand) do
    if can_close(member, flags) ~= (op == "series") then
      return op ~= "series"
    end
  end
  return op == "series"
end

--- Holds signals and locks by failing their relays on the safe side.
---@param plant Plant
---@param switches table<string, {lies: string?, called: string?}>
---@param flags table<integer, integer>
---@return {open: string[], fed: string[]} names
local function hold(plant, switches, flags)
  local names = { open = {}, fed = {} }
  local function fail(name, mode)
    local id = kernel.find(name)
    if kernel.definition(id) == "relay" and flags[id] & (OPEN | FED) == 0 then
      flags[id] = flags[id] & ~UP | (mode == "open" and OPEN or FED | UP)
      list.add(names, mode, kernel.name(id))
    end
  end
  local function open(name, front)
    return front and fail(name, "open")
  end
  for _, signal in ipairs(plant:list "signal") do
    for _, aspect in ipairs(signal.aspects) do
      circuit.each_contact(aspect.when, open)
      if aspect.lamp and can_close(aspect.when, flags) then
        fail(aspect.lamp, "open")
      end
    end
  end
  for _, switch in ipairs(list.filter(plant:list "switch", function(switch)
    return switch.power and not switch.alias
  end)) do
    circuit.each_contact(switch.lock, function(name, front)
      fail(name, front and "fed" or "open")
    end)
    -- A plant need not say what locks a switch, so its motor is cut off too.
    local saved = switches[switch.points[1].name:lower()] or {}
    local side = saved.called or saved.lies
    circuit.each_contact(side and switch.motor and switch.motor[side == "normal" and "reverse" or "normal"] or false, open)
  end
  return names
end

---@param plant Plant
---@return integer milliseconds
local function longest_release(plant)
  local time
  for _, signal in ipairs(plant:list "signal") do
    time = math.max(time or 0, signal.release_time or DEFAULT_RELEASE_MS)
  end
  return time or DEFAULT_RELEASE_MS
end

--- The kernel flags to restore, by id. It adds to the faults and events of `contents`.
---@param plant Plant
---@param contents table
---@param saved table<integer, integer> flags by id, for the names that are still there
---@return table<integer, integer>
function rewired.flags(plant, contents, saved)
  local flags, faults, ends = {}, lasting_faults(contents, saved), contents.now + longest_release(plant)
  for id in definitions.each_id() do
    flags[id] = flags_for(plant, id, saved[id])
  end
  put_switches(plant, contents.switches, flags)
  local held = hold(plant, contents.switches, flags)
  for _, mode in ipairs { "open", "fed" } do
    faults[#faults + 1] = held[mode][1] and { what = "plant", how = HOLD, names = held[mode], mode = mode, ends = ends } or nil
  end
  contents.state.faults = faults
  table.insert(contents.events, #list.filter(contents.events, function(event)
    return event.due <= ends
  end) + 1, { due = ends, handler = "faults.repair" })
  return flags
end

--- Puts back any control whose inputs have been renamed.
---@param plant Plant
---@param positions table<string, string> by kind and name
function rewired.put_controls(plant, positions)
  for _, control in ipairs(controls.all(plant)) do
    local saved = positions[(control.kind .. " " .. control.name):lower()]
    if saved and control.position and control.position() ~= saved and list.set(control.actions)[saved] then
      control.act(saved)
    end
  end
end

return rewired
