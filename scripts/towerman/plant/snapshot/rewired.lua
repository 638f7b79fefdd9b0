-- Restoring into a plant whose wiring or layout has changed. The saved relays may no longer mean what they did, so only
-- the physical things come back, and the plant comes up as after a power cut: signals at stop, and switches locked.
local circuit = require "towerman.plant.circuit"
local controls = require "towerman.plant.controls"
local definitions = require "towerman.plant.definitions"
local format = require "towerman.plant.snapshot.format"
local identity = require "towerman.plant.snapshot.identity"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"

---@class Plant
---@field route_locks? table<Port, string> the relays that are down while a route holds the track from a port on
---@field field_calls table<string, true> by lower-case name: vital relays that hold a device where it was last called

local rewired = {}

local UP, HELD_DOWN, OPEN, FED = format.UP, format.HELD_DOWN, format.OPEN, format.FED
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
    return saved or up and not (kind == "track" and native.host_field) and UP or HELD_DOWN
  elseif saved and (plant.layers[id] == "field" or plant.field_calls[kernel.name(id):lower()]) then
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

--- Calls each power switch to where it was, and puts each stand there, so that none starts to move.
---@param restore Restore
---@param flags table<integer, integer>
local function put_switches(restore, flags)
  for _, switch in ipairs(restore.plant:list "switch") do
    for _, points in ipairs(switch.alias and {} or switch.points) do
      local saved = restore.contents.switches[points.name:lower()]
      for _, side in ipairs(saved and { "normal", "reverse" } or {}) do
        put(flags, points[side], saved.lies == side)
        put(flags, switch[side], saved.lies == side)
        put(flags, switch.calls and switch.calls[side], (saved.called or saved.lies) == side)
      end
      local stand = saved and not switch.power and not switch.reported and kernel.find(switch.name .. ".stand")
      if stand and (saved.laid or not restore.flags[stand]) then
        flags[stand] = saved.lies == "reverse" and UP or HELD_DOWN
      end
    end
  end
end

--- The relay that holds a way for a route: the one where the route came into its circuit.
---@param restore Restore
---@param way Way
---@return string?
local function route_lock_over(restore, way)
  local locks, seen = restore.plant.route_locks or {}, {}
  while way and not locks[way.from] and not seen[way] do
    local port = not way.from.signal and way.from.facing
    local ways = port and port.piece.circuit == way.from.piece.circuit and port.ways or {}
    seen[way], way = true, ways[2] and restore.points:is_open(ways[2]) and ways[2].back or ways[1] and ways[1].back
  end
  return way and locks[way.from]
end

--- Route locking goes by its place on the layout, whatever its relays are now called. A relay that is dropped here
--- picks up again as it would behind any train.
---@param restore Restore
---@param flags table<integer, integer>
local function put_route_locks(restore, flags)
  for _, locked in ipairs { false, true } do
    for way, wanted in next, restore.locked do
      put(flags, wanted == locked and route_lock_over(restore, way) or false, not locked)
    end
  end
end

--- A hold that was running is lifted, to be begun afresh.
---@param faults Fault[]
---@param saved table<integer, integer>
---@return Fault[]
local function without_hold(faults, saved)
  return list.filter(faults, function(fault)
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

--- The ways that routes hold, for a snapshot.
---@param plant Plant
---@return string[]
function rewired.locked_ways(plant)
  local names = {}
  for port, relay in next, plant.route_locks or {} do
    names[#names + 1] = not plant:get(relay) and identity.way(port.ways[1]) or nil
  end
  return list.sort(names)
end

---@param restore Restore
---@return table<Way, boolean> locked what has become of the ways that routes held
function rewired.saved_locks(restore)
  local revision = restore.revision
  return list.set(list.map(restore.contents.locked or {}, function(name)
    local trace = revision:trace(assert(revision.ways[name]))
    return trace and trace.new[1]
  end))
end

--- Replaces the saved flags with those to restore, and adds the hold to the faults and events.
---@param restore Restore
function rewired.fit(restore)
  local plant, contents, flags = restore.plant, restore.contents, {}
  restore.hold = longest_release(plant)
  local faults, ends = without_hold(contents.state.faults, restore.flags), contents.now + restore.hold
  for id in definitions.each_id() do
    flags[id] = flags_for(plant, id, restore.flags[id])
    -- A circuit that is newly occupied must not read vacant for even a round, or a route would be released.
    if kernel.definition(id) == "track" and (restore.shunts[id] or flags[id] & HELD_DOWN ~= 0) and flags[id] & FED == 0 then
      flags[id] = flags[id] & ~UP
    end
  end
  put_switches(restore, flags)
  put_route_locks(restore, flags)
  local held = hold(plant, contents.switches, flags)
  for _, mode in ipairs { "open", "fed" } do
    faults[#faults + 1] = held[mode][1] and { what = "plant", how = HOLD, names = held[mode], mode = mode, ends = ends } or nil
  end
  contents.state.faults = faults
  table.insert(contents.events, #list.filter(contents.events, function(event)
    return event.due <= ends
  end) + 1, { due = ends, handler = "faults.repair" })
  restore.flags = flags
end

--- Puts back any control whose inputs have been renamed.
---@param restore Restore
function rewired.put_controls(restore)
  for _, control in ipairs(controls.all(restore.plant)) do
    local saved = restore.contents.controls[(control.kind .. " " .. control.name):lower()]
    if saved and control.position and control.position() ~= saved then
      local refusal = not list.set(control.actions)[saved] and "it has no such action" or control.act(saved)
      if refusal then
        restore:note("%s %s was %s, and is not put back: %s", control.kind, control.name, saved, refusal)
      end
    end
  end
end

return rewired
