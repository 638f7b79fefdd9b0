-- Saving and restoring all that a running plant is: relays, timers, faults, trains, events and script state.
local Random = require "towerman.support.random"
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

local snapshot = {}

local SHAPE = {
  release = "string", title = "string", plant = "integer", wiring = "integer", host_field = "boolean", now = "integer",
  shuffle = "integer", random = "integer", names = "string", flags = "string", shunts = "table", timers = "table",
  switches = "table", controls = "table", ways = "table", state = "table", outline = "table", events = "table",
}

---@param plant Plant
local function check_between_actions(plant)
  if plant.in_handler or plant.afterwards then
    problem.raise(nil, "a snapshot cannot be saved or restored inside a handler or an instant")
  end
end

---@param plant Plant
---@return string[] by the numbers that trains know them by
local function way_names(plant)
  local names = {}
  for _, piece in ipairs(plant.track_layout.pieces) do
    list.extend(names, list.map(piece.ways, identity.way))
  end
  return names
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
  contents.ways, contents.state, contents.events = way_names(plant), plant.state, {}
  for index = #plant.events, 1, -1 do
    list.add(contents, "events", plant.events[index])
  end
  add_relays(plant, contents)
  add_field(plant, contents)
  return format.write(contents)
end

---@param plant Plant
---@param contents table
---@return string? complaint
local function check(plant, contents)
  for key, kind in pairs(SHAPE) do
    if (math.type(contents[key]) or type(contents[key])) ~= kind then
      return "it is damaged: a part is missing"
    end
  end
  if contents.plant ~= identity.plant(plant) then
    return ("it is from another plant, %s, whose %s not the same"):format(contents.title,
      plant.track_layout.pieces[1] and "layout is" or "title, inputs or tracks are")
  elseif contents.host_field ~= native.host_field then
    return ("it was saved %s the field in a host's hands"):format(contents.host_field and "with" or "without")
  elseif select(2, contents.names:gsub("[^ ]+", "")) ~= #contents.flags then
    return "it is damaged: its names and its states do not match"
  end
  for _, event in ipairs(contents.events) do
    if type(event) ~= "table" or math.type(event.due) ~= "integer" or event.due < contents.now then
      return "it is damaged: an event has no time"
    end
  end
end

--- Drops the events of handlers that have gone.
---@param plant Plant
---@param contents table
---@return boolean exact
local function compare(plant, contents)
  local count = #contents.events
  contents.events = list.filter(contents.events, function(event)
    return plant.handlers[event.handler]
  end)
  return #contents.events == count and contents.wiring == identity.wiring(plant)
    and table.concat(contents.ways, ",") == table.concat(way_names(plant), ",")
end

--- Trains know ways by number, and the lines of the layout may have been put in another order.
---@param plant Plant
---@param contents table
local function renumber_ways(plant, contents)
  local numbers = {}
  for number, name in ipairs(way_names(plant)) do
    numbers[name] = number
  end
  for _, train in ipairs(contents.state.trains and contents.state.trains.running or {}) do
    for _, step in ipairs(train.path) do
      step.way = step.way and assert(numbers[contents.ways[step.way]])
    end
    train.marks.cab_entry = numbers[contents.ways[train.marks.cab_entry]]
  end
end

---@param plant Plant
---@param contents table
---@return boolean exact
---@return table[] states for kernel.restore: flags, shunts, due times and turns, each by id
local function fit(plant, contents)
  local exact, flags, shunts, dues, turns, index = compare(plant, contents), {}, {}, {}, {}, 0
  renumber_ways(plant, contents)
  for name in contents.names:gmatch "[^ ]+" do
    index = index + 1
    local id, timer = kernel.find(name), exact and contents.timers[name]
    if id then
      flags[id], shunts[id] = contents.flags:byte(index), contents.shunts[name]
      dues[id], turns[id] = timer and timer[1] or nil, timer and timer[2] or nil
    end
  end
  return exact, { exact and flags or rewired.flags(plant, contents, flags), shunts, dues, turns }
end

--- Changes the kernel alone, and only if all is well.
---@param plant Plant
---@param bytes string
---@return table? contents
---@return boolean|string exact or else the complaint
local function restore_kernel(plant, bytes)
  local contents, complaint = format.read(bytes)
  complaint = complaint or check(plant, contents)
  if complaint then
    return nil, complaint
  end
  native.renew_time()
  local fits, exact, states = format.try(fit, plant, contents)
  if not fits or kernel.restore(states[1], states[2], states[3], states[4], contents.now, contents.shuffle) ~= problem.OK then
    return nil, "it is damaged: its contents do not fit the plant"
  end
  return contents, exact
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

--- A snapshot that is refused changes nothing.
---@param plant Plant
---@param bytes string
---@param name string what to call it
---@return boolean exact false if the wiring has changed since it was saved
function snapshot.restore(plant, bytes, name)
  -- Where memory ran out for good, the books have not been put straight yet.
  if kernel.halted() then
    running.recover(plant)
  end
  check_between_actions(plant)
  local contents, exact = restore_kernel(plant, bytes)
  if not contents then
    problem.raise(nil, "cannot restore %s: %s", name, exact)
  end
  -- As a handler, so that any error from here on halts the plant, which is half restored.
  running.defer(plant, function()
    restore_scripts(plant, contents)
    running.check_status(plant, kernel.settle())
    -- Nothing has happened in the plant's own time, so no handler hears of these changes.
    plant.judging.forget(plant)
    for id, up, returned in kernel.poll do
      for _, observe in ipairs(plant.observers) do
        observe(id, up, returned)
      end
    end
    for _, restored in ipairs(plant.restorers) do
      restored(exact)
    end
  end)
  if not exact then
    rewired.put_controls(plant, contents.controls)
  end
  plant.judging.resume(plant, plant.rules_on)
  running.raise_failure(plant)
  return exact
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
