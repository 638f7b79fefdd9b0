-- Saving and restoring all that a running plant is: relays, timers, faults, trains, events and script state.
local Random = require "towerman.support.random"
local Restore = require "towerman.plant.snapshot.restore"
local controls = require "towerman.plant.controls"
local definitions = require "towerman.plant.definitions"
local format = require "towerman.plant.snapshot.format"
local identity = require "towerman.plant.snapshot.identity"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local problem = require "towerman.support.problem"
local rewired = require "towerman.plant.snapshot.rewired"
local running = require "towerman.plant.running"
local state = require "towerman.plant.snapshot.state"
local units = require "towerman.support.units"

local snapshot = {}

--- How a layer above the plant takes part in snapshots.
---@class SnapshotPart
---@field save? fun(contents: table) adds what it keeps outside plant.state
---@field fit fun(restore: Restore) may change the restore or refuse it, but must leave the plant alone
---@field resume fun(restore: Restore) once the relays and plant.state are back, and before scripts hear of it
---@field finish? fun(restore: Restore) last of all

---@param plant Plant
local function check_between_actions(plant)
  if plant.in_handler or plant.afterwards then
    problem.raise(nil, "a snapshot cannot be saved or restored inside a handler or an instant")
  end
end

---@param plant Plant
---@param contents table
local function add_relays(plant, contents)
  local names, flags = {}, {}
  for id in definitions.each_id() do
    if plant.layers[id] ~= "rule" then
      local name, own, shunts, due, turn = kernel.name(id), kernel.save(id)
      names[#names + 1], flags[#flags + 1] = name, string.char(own | format.KINDS[kernel.definition(id)])
      contents.shunts[name], contents.timers[name] = shunts > 0 and shunts or nil, due and { due, turn }
    end
  end
  -- Only the order of the timers counts, so that equal states give equal bytes.
  for turn, name in ipairs(list.keys(contents.timers, function(a, b)
    return contents.timers[a][2] < contents.timers[b][2]
  end)) do
    contents.timers[name] = { contents.timers[name][1], turn }
  end
  contents.names, contents.flags = table.concat(names, " "), table.concat(flags)
end

---@param plant Plant
---@param contents table
local function add_field(plant, contents)
  local function side(of)
    return of and (plant:get(of.normal) and "normal" or plant:get(of.reverse) and "reverse") or nil
  end
  for _, switch in ipairs(plant:list "switch") do
    for _, points in ipairs(switch.points) do
      contents.switches[points.name:lower()] = { lies = side(points), called = side(switch.calls) }
    end
  end
  for _, control in ipairs(controls.all(plant)) do
    contents.controls[(control.kind .. " " .. control.name):lower()] = control.position and control.position()
  end
end

---@param plant Plant
---@return string bytes
function snapshot.save(plant)
  check_between_actions(plant)
  running.check_status(plant, kernel.halted() and problem.HALTED or problem.OK)
  local contents = { title = plant.title, plant = identity.plant(plant), wiring = identity.wiring(plant), now = kernel.now() }
  contents.release, contents.host_field, contents.outline = native.version, native.host_field, state.outline(plant.first_state)
  contents.shuffle, contents.random = kernel.random_state(), Random.scripts.state
  contents.shunts, contents.timers, contents.switches, contents.controls = {}, {}, {}, {}
  contents.ways, contents.state, contents.events = identity.ways(plant.track_layout), plant.state, {}
  for index = #plant.events, 1, -1 do
    list.add(contents, "events", plant.events[index])
  end
  add_relays(plant, contents)
  add_field(plant, contents)
  contents.layout = plant.track_layout.pieces[1] and identity.layout(plant.track_layout)
  contents.locked = rewired.locked_ways(plant)
  for _, part in ipairs(plant.snapshot_parts) do
    if part.save then
      part.save(contents)
    end
  end
  return format.write(contents)
end

---@param plant Plant
---@param contents table
local function restore_scripts(plant, contents)
  state.put_back(plant.first_state, contents)
  plant.state, plant.events, plant.failure, Random.scripts.state = contents.state, {}, nil, contents.random
  for index = #contents.events, 1, -1 do
    list.add(plant, "events", contents.events[index])
  end
  native.wake_at(contents.events[1] and contents.events[1].due)
end

---@param restore Restore
local function resume(restore)
  local plant = restore.plant
  restore_scripts(plant, restore.contents)
  running.check_status(plant, kernel.settle())
  -- Nothing has happened in the plant's own time, so no handler hears of these changes.
  for id, up, returned in kernel.poll do
    for _, observe in ipairs(plant.observers) do
      observe(id, up, returned)
    end
  end
  for _, part in ipairs(plant.snapshot_parts) do
    part.resume(restore)
  end
  for _, restored in ipairs(plant.restorers) do
    restored(restore.exact)
  end
end

---@param restore Restore
local function report(restore)
  if not restore.exact then
    restore.plant:say(("the %s has changed since this was saved, so signals and switches are held for %s"):format(
      restore.revision.changed and "layout" or "wiring", units.format_duration(restore.hold)))
  end
  for _, note in ipairs(restore.notes) do
    restore.plant:say((restore.exact and "" or "  ") .. note)
  end
end

--- A snapshot that is refused changes nothing.
---@param plant Plant
---@param bytes string
---@param name string what to call it
---@return boolean exact false if the wiring or the layout has changed since it was saved
function snapshot.restore(plant, bytes, name)
  -- Where memory ran out for good, the books have not been put straight yet.
  if kernel.halted() then
    running.recover(plant)
  end
  check_between_actions(plant)
  local restore, complaint = Restore.prepare(plant, bytes)
  local contents = restore and restore.contents
  local status = restore
    and kernel.restore(restore.flags, restore.shunts, restore.dues, restore.turns, contents.now, contents.shuffle)
  if status ~= problem.OK then
    problem.raise(nil, "cannot restore %s: %s", name, complaint or format.MISFIT)
  end
  -- As a handler, so that any error from here on halts the plant, which is half restored.
  running.defer(plant, resume, restore)
  if not restore.exact then
    rewired.put_controls(restore)
  end
  for _, part in ipairs(plant.snapshot_parts) do
    if part.finish then
      part.finish(restore)
    end
  end
  report(restore)
  running.raise_failure(plant)
  return restore.exact
end

--- Never writes over a file that is not a snapshot.
---@param plant Plant
---@param file string
function snapshot.save_file(plant, file)
  local saved, reason = native.replace(file, snapshot.save(plant), #format.MAGIC)
  if not saved then
    problem.raise(nil, "cannot save to %s: %s", file, reason or "it is there already, and is not a snapshot")
  end
end

---@param plant Plant
---@param file string
---@return boolean exact
function snapshot.restore_file(plant, file)
  local bytes, reason = native.read(file)
  return snapshot.restore(plant, bytes or problem.raise(nil, "cannot restore %s: %s", file, reason), file)
end

return snapshot
