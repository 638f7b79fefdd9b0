-- The trains' part in restoring a snapshot: fitting saved trains, their orders and timetables to the plant as it is now.
local authority = require "towerman.trains.authority"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local motion = require "towerman.trains.motion"
local placing = require "towerman.trains.placing"

local restoring = {}

---@class Restore
---@field granted? Stretch[] the track that trains may run over before they come to a signal

--- An older release saved fewer fields, so the rest are as when new.
---@param saved table
---@param fresh table
local function fill_in(saved, fresh)
  for key, value in next, fresh do
    if saved[key] == nil then
      saved[key] = value
    end
  end
end

---@param restore Restore
---@param joint string
---@param who string
---@return string
local function fit_entrance(restore, joint, who)
  local found = restore.revision:end_of_track(joint)
    or restore:refuse("%s is to enter at %s, where trains can no longer enter", who, joint)
  if found.name:lower() ~= joint:lower() then
    restore:note("%s will enter at %s, in place of %s", who, found.name, joint)
  end
  return found.name
end

---@param restore Restore
---@param state TrainsState
local function fit_timetables(restore, state)
  restore.contents.events = list.filter(restore.contents.events, function(event)
    local entry = event.handler == "trains.timetable" and event.data
    if entry and entry.at and restore.revision.changed then
      entry.at = fit_entrance(restore, entry.at, "timetable " .. entry.name)
    elseif entry and not entry.at and not restore.plant:find("service", entry.name) then
      state.expected = state.expected - entry.count
      restore:note("timetable %s is dropped, with %s to come: the plant no longer has that service", entry.name,
        list.count(entry.count, "train"))
      return false
    end
    return true
  end)
end

---@param restore Restore
---@param train Train
local function fit_calls(restore, train)
  local making = train.resumes and train.calls[1]
  train.calls = list.filter(train.calls, function(call)
    local names, tracks = list.keys(call.tracks), {}
    for _, name in ipairs(names) do
      local now = restore.revision:tracks(name)
      -- A train calls at the far end of the first that it comes to, so one part of a divided track is enough.
      tracks[#tracks + 1] = now[1]
      if now[1] and now[1]:lower() ~= name:lower() then
        restore:note("train %s will call at %s, in place of %s", train.name, now[1], name)
      end
    end
    call.tracks = list.set(tracks)
    if not tracks[1] and call ~= making then
      restore:note("train %s will not call at %s, which the layout no longer has", train.name, list.phrase(names, "or"))
    end
    return tracks[1] or call == making
  end)
end

--- What a driver knew of signals may now be about other places.
---@param restore Restore
---@param train Train
local function fit_orders(restore, train)
  fit_calls(restore, train)
  if train.may_pass then
    restore:note("train %s is no longer told to pass signal %s", train.name, train.may_pass)
  end
  if train.astride and not restore.plant:find("signal", train.astride) then
    restore:note("train %s waits for 'train %s go', since signal %s is gone", train.name, train.name, train.astride)
    train.held = true
  end
  if train.bound_for and not restore.plant:find("exit", train.bound_for) then
    restore:note("train %s is no longer bound for %s", train.name, train.bound_for)
    train.bound_for = nil
  end
  train.may_pass, train.stopped_at, train.at_signal, train.asked = nil, nil, nil, nil
  train.waiting = train.waiting and fit_entrance(restore, train.waiting, "train " .. train.name)
end

---@param steps Step[]
---@return string
local function tracks_under(steps)
  return list.phrase(list.unique(list.map(steps, function(step)
    return step.way and (step.way.from.piece.circuit or step.way.from.piece.name) or nil
  end)), "and")
end

---@param restore Restore
---@param trains Train[]
---@param paths table<Train, Step[]>
local function move_to_new_layout(restore, trains, paths)
  for _, placement in ipairs(placing.place(restore, trains, paths)) do
    local train = placement.train
    local before, now = tracks_under(paths[train]), tracks_under(placement.steps)
    restore:note("train %s stands in %s%s", train.name, now, now:lower() == before:lower() and "" or "; it was in " .. before)
    paths[train], train.head = placement.steps, placement.head
  end
end

---@param restore Restore
---@param steps Step[]
local function shunt(restore, steps)
  for _, step in ipairs(steps) do
    local id = step.way and step.way.from.piece.circuit and kernel.find(step.way.from.piece.circuit)
    if id then
      restore.shunts[id] = (restore.shunts[id] or 0) + 1
    end
  end
end

--- Trains know ways by number, in the order of the layout's lines.
---@param layout Layout
---@return table<Way, integer>
local function number_ways(layout)
  local numbers, count = {}, 0
  for _, piece in ipairs(layout.pieces) do
    for _, way in ipairs(piece.ways) do
      count = count + 1
      numbers[way] = count
    end
  end
  return numbers
end

--- Every signal has gone to stop, and no driver could have braked for that. So the trains start again from a stand.
---@param restore Restore
---@param running Train[]
---@param paths table<Train, Step[]>
local function fit_places(restore, running, paths)
  local revision, numbers = restore.revision, number_ways(restore.revision.new)
  local on_track = list.filter(running, function(train)
    motion.catch_up(train, restore.contents.now)
    train.speed, train.rate, train.watchful = 0.0, 0.0, true
    return not train.waiting
  end)
  if revision.changed then
    move_to_new_layout(restore, on_track, paths)
  end
  restore.granted = authority.grant(restore, on_track, paths)
  for _, train in ipairs(on_track) do
    local cab_entry = revision.ways[restore.contents.ways[train.marks.cab_entry]]
    local trace = cab_entry and revision:trace(cab_entry)
    train.marks.cab_entry = trace and numbers[trace.new[1]]
    train.path = list.map(paths[train], function(step)
      return { way = step.way and numbers[step.way], start = step.start }
    end)
    shunt(restore, paths[train])
  end
end

---@param trains Trains
---@param restore Restore
local function fit(trains, restore)
  local state, paths = restore.contents.state.trains, {}
  if not state then
    return
  end
  fill_in(state, trains.new_state())
  fit_timetables(restore, state)
  for _, train in ipairs(state.running) do
    paths[train] = list.map(train.path, function(step)
      return { way = step.way and assert(restore.revision.ways[restore.contents.ways[step.way]]), start = step.start }
    end)
    fill_in(train, trains:new_train(train.name, {}))
    if train.service and not restore.plant:find("service", train.service) then
      restore:note("nobody will set routes for train %s: the plant no longer has the service %s", train.name, train.service)
    end
  end
  if not restore.exact then
    fit_places(restore, state.running, paths)
  end
  for _, train in ipairs(restore.revision.changed and state.running or {}) do
    fit_orders(restore, train)
  end
end

--- A train may have been moved on to a spring switch, or off one.
---@param trains Trains
local function spring_points(trains)
  for _, piece in ipairs(trains.layout.pieces) do
    local train, wanted = trains.sprung[piece] and trains.on[piece][1], nil
    for _, step in ipairs(train and train.path or {}) do
      local way = trains.ways[step.way]
      wanted = way and way.from.piece == piece and way.position or wanted
    end
    local is_sprung = trains.sprung[piece] and trains.sprung[piece]()
    if is_sprung and not train or wanted and wanted ~= motion.lie(trains, piece) and not train.wrecked then
      trains.plant:set(piece.name .. ".sprung", not is_sprung)
    end
  end
end

---@param trains Trains
---@param restore Restore
local function resume(trains, restore)
  trains.updating = false
  if trains.awake or trains.plant.state.trains then
    trains:wake()
    trains:index_trains()
    if restore.revision.changed then
      spring_points(trains)
      authority.check_bridges(restore, restore.granted or {})
    end
  end
end

---@param trains Trains
function restoring.install(trains)
  list.add(trains.plant, "snapshot_parts", {
    fit = function(restore)
      fit(trains, restore)
    end,
    resume = function(restore)
      resume(trains, restore)
    end,
  })
  trains.plant:on_restore(function(exact)
    for _, train in ipairs(not exact and trains.awake and trains:state().running or {}) do
      trains:update(train)
    end
  end)
end

return restoring
