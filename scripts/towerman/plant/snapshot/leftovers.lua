-- Saved things that go by a name which the plant may no longer have. Each follows its track, or the user is told.
local controls = require "towerman.plant.controls"
local format = require "towerman.plant.snapshot.format"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"

local leftovers = {}

local UP, HELD_DOWN, OPEN, FED = format.UP, format.HELD_DOWN, format.OPEN, format.FED
local KINDS = format.KINDS

--- The library's own parts of plant.state, which it carries over for itself.
local CARRIED = list.set { "trains", "faults" }

---@param restore Restore
---@param name string
---@return string[] the track circuits that it has become
local function circuits_now(restore, name)
  return list.filter(restore.revision:tracks(name), function(track)
    return restore.revision.new:find("circuit", track)
  end)
end

---@param restore Restore
---@param name string
---@param flags integer
local function add_flags(restore, name, flags)
  local id = kernel.find(name)
  restore.flags[id] = (restore.flags[id] or KINDS.track | UP) | flags
end

--- Whatever was shunting a circuit could be anywhere in it.
---@param restore Restore
---@param name string
local function keep_occupied(restore, name)
  local circuits = circuits_now(restore, name)
  if not circuits[1] then
    restore:refuse("%s is occupied, and the layout no longer has that track circuit", name)
  elseif circuits[2] or circuits[1]:lower() ~= name:lower() then
    restore:note("%s was occupied, so %s occupied now", name, list.phrase(circuits, "and") .. (circuits[2] and " are" or " is"))
  end
  for _, circuit in ipairs(circuits) do
    add_flags(restore, circuit, HELD_DOWN)
  end
end

---@param restore Restore
local function carry_inputs_and_tracks(restore)
  local revision = restore.revision
  for _, saved in ipairs(restore.relays) do
    local name, flags = saved.name, saved.flags
    local occupied = flags & KINDS.track ~= 0 and flags & HELD_DOWN ~= 0
    -- A host reports its new circuits for itself, and until then they read occupied.
    if occupied and revision.changed and revision.old:find("circuit", name) and not native.host_field then
      keep_occupied(restore, name)
    elseif occupied and not kernel.find(name) then
      restore:note("track %s was occupied, and is no longer in the plant", name)
    elseif flags & KINDS.input ~= 0 and flags & UP ~= 0 and not kernel.find(name) then
      restore:note("input %s was up, and is no longer in the plant", name)
    end
  end
end

---@param restore Restore
local function carry_faults(restore)
  local state = restore.contents.state
  state.faults = list.filter(state.faults or {}, function(fault)
    local kind, track = fault.what:match "^(%a+) (.*)"
    local moved = (kind == "rail" or kind == "shunt") and not kernel.find(track) and circuits_now(restore, track)[1]
    if moved then
      restore:note("the fault '%s %s' is now on %s", fault.what, fault.how, moved)
      fault.what, fault.names = kind .. " " .. moved, { moved }
      add_flags(restore, moved, fault.mode == "open" and OPEN or FED)
    end
    fault.names = list.filter(fault.names, kernel.find)
    if not fault.names[1] and fault.what ~= "plant" then
      restore:note("the fault '%s %s' is dropped: the plant no longer has what had failed", fault.what, fault.how)
    end
    return fault.names[1]
  end)
end

---@param restore Restore
local function list_lost_controls(restore)
  local present, positions = {}, restore.contents.controls
  for _, control in ipairs(controls.all(restore.plant)) do
    present[(control.kind .. " " .. control.name):lower()] = control
  end
  for _, name in ipairs(list.keys(positions)) do
    local position = positions[name]
    if position ~= "normal" and position ~= "center" and not present[name] then
      restore:note("%s was %s, and is no longer in the plant", name, position)
    end
  end
end

--- Only the script knows what its data means, so that is left alone.
---@param restore Restore
local function list_stale_names(restore)
  local revision, contents, gone, seen = restore.revision, restore.contents, {}, {}
  for kind, things in pairs { circuit = revision.old.circuits, piece = revision.old.pieces, signal = revision.old.signals } do
    for _, thing in ipairs(things) do
      local is_lost = not (revision.new:find(kind, thing.name) or revision.new:find("circuit", thing.name))
      gone[thing.name:lower()] = gone[thing.name:lower()] or is_lost
    end
  end
  local function search(value, found)
    if type(value) == "string" and gone[value:lower()] then
      found[value] = true
    elseif type(value) == "table" and not seen[value] then
      seen[value] = true
      for key, item in next, value do
        search(key, found)
        search(item, found)
      end
    end
    return found
  end
  local function report(owner, ...)
    local names = list.keys(search({ ... }, {}))
    if names[1] then
      restore:note("%s still names %s, which the layout no longer has", owner, list.phrase(names, "and"))
    end
  end
  for _, key in ipairs(list.keys(contents.state, format.key_before)) do
    report("plant.state." .. tostring(key), key, not CARRIED[key] and contents.state[key])
  end
  for _, event in ipairs(contents.events) do
    report("an event for " .. event.handler, not CARRIED[event.handler:match "^%a*"] and event.data)
  end
end

--- Drops the events of handlers that have gone.
---@param restore Restore
---@return boolean dropped
function leftovers.drop_events(restore)
  local contents, lost = restore.contents, {}
  contents.events = list.filter(contents.events, function(event)
    lost[event.handler] = not restore.plant.handlers[event.handler] and (lost[event.handler] or 0) + 1 or nil
    return not lost[event.handler]
  end)
  for _, handler in ipairs(list.keys(lost)) do
    restore:note("%s dropped: the plant no longer has the handler %s", list.count(lost[handler], "event"), handler)
  end
  return next(lost) ~= nil
end

--- For a restore that is not exact.
---@param restore Restore
function leftovers.carry(restore)
  carry_inputs_and_tracks(restore)
  carry_faults(restore)
  list_lost_controls(restore)
  if restore.revision.changed then
    list_stale_names(restore)
  end
end

return leftovers
