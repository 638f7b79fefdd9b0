-- The automatic towerman's judgment: which route to ask for, if any, so that no train is ever shut in. It keeps nothing
-- in mind, but reads the trains and the panel afresh, so a person may step in at any time. See docs/signalling/towerman.md.
local Journey = require "towerman.signalling.nx.dispatcher.journey"
local devices = require "towerman.plant.devices"
local entry = require "towerman.trains.entry"
local fingers = require "towerman.signalling.nx.fingers"
local list = require "towerman.support.list"
local lookahead = require "towerman.signalling.nx.dispatcher.lookahead"
local motion = require "towerman.trains.motion"

---@class Dispatcher
---@field nx NX
---@field trains Trains
---@field journeys table<string, Journey>
---@field is_permissive boolean some signal lets trains follow each other into one route
local Dispatcher = {}
Dispatcher.__index = Dispatcher

--- Where every train will be once it has used the routes that are set for it.
---@class Prospect
---@field trains Train[]
---@field stands Stand[]
---@field runs Way[][] by which each gets there
---@field own integer the train in question

--- What the towerman will do for a train, or why not.
---@class Decision
---@field exits? string[] to ask for, the best first
---@field reason? string
---@field is_hopeless? boolean

---@param nx NX
---@param trains Trains
---@return Dispatcher
function Dispatcher.new(nx, trains)
  local is_permissive = list.filter(nx.vital.layout.signals, function(signal)
    return nx.vital.settings[signal].track_check == "first"
  end)[1] ~= nil
  return setmetatable({ nx = nx, trains = trains, journeys = {}, is_permissive = is_permissive }, Dispatcher)
end

--- Trains that are alike, and have the same calls to make, share one.
---@param train Train
---@return Journey
function Dispatcher:journey(train)
  local service = train.service and self.nx.plant:find("service", train.service)
  local words = { train.length, service and (service.automatic and "to " .. (service.to or "") or service.name) or "" }
  for _, call in ipairs(train.calls) do
    words[#words + 1] = ("%s %s %s %s %s"):format(table.concat(list.keys(call.tracks), ","), call.preferred, call.reverse,
      call.may_reverse, call.ends)
  end
  local key = table.concat(words, ";")
  self.journeys[key] = self.journeys[key] or Journey.new(self.nx, self.trains, train)
  return self.journeys[key]
end

--- The way that a route has called, though its points may still be moving.
---@param port Port
---@return Way
function Dispatcher:way_called(port)
  local plant, lever = self.nx.plant, port.piece.lever
  for _, way in ipairs(port.ways[2] and lever and port.ways or {}) do
    local wanted = lever .. (way.position == "normal" and "NSR" or "RSR")
    if plant:has(wanted) and plant:get(wanted) then
      return way
    end
  end
  return (motion.way_from(self.trains, port))
end

--- Whether a signal has a route, and it is for this train and not for one ahead.
---@param train Train
---@param port Port
---@param run Way[] from its head to there
---@return boolean
function Dispatcher:is_set_for(train, port, run)
  local plant, name = self.nx.plant, port.signal.name
  local own = train.path[#train.path]
  for index = 0, #run do
    local way = run[index] or own and self.trains.ways[own.way]
    for _, other in ipairs(way and self.trains.on[way.from.piece] or {}) do
      local far = index == 0 and select(2, motion.span(self.trains, other, way))
      if other ~= train and (not far or far > motion.position(train) - own.start) then
        return false
      end
    end
  end
  return self.nx.has_knob[port.signal] and plant:get(name .. "NS")
    or devices.proceed_aspect(plant, plant:object("signal", name)) ~= nil
end

--- The ways under a train, from tail to head.
---@param train Train
---@return Way[]
function Dispatcher:body(train)
  return list.map(train.path, function(step)
    return self.trains.ways[step.way]
  end)
end

--- Where a train will come to wait.
---@param train Train
---@return {to: Stand, run: Way[], turns: boolean?}?
function Dispatcher:outcome(train)
  local journey, body = self:journey(train), self:body(train)
  if train.reversing then
    body = list.map(list.reversed(body), function(way)
      return way.back
    end)
  end
  local entrance = train.waiting and self.trains.layout:get("joint", train.waiting).ports[1]
  return (body[1] or entrance) and journey:chosen(journey:drive(body, entrance, 1, {
    passes = function(port, run)
      return self:is_set_for(train, port, run)
    end,
    way_from = function(port)
      return self:way_called(port)
    end,
  })) or nil
end

--- The same place, for a train that will not move from it.
---@param stand Stand
---@return Stand
local function fixed(stand)
  return stand.distance == 0 and stand or { tracks = stand.tracks, ways = stand.ways, levers = stand.levers, moves = {} }
end

--- Where a train is now, if it is parked or is going nowhere.
---@param train Train
---@return Stand
function Dispatcher:parked(train)
  local body = self:body(train)
  return body[1] and fixed(self:journey(train):stand(body, body[#body].to.facing, 0)) or Journey.GONE
end

---@param own Train
---@return Prospect
function Dispatcher:prospect(own)
  local prospect = { trains = {}, stands = {}, runs = {} }
  for _, train in ipairs(self.trains:state().running) do
    local has_signal = train.waiting and self.trains.layout:get("joint", train.waiting).ports[1].signal
    if train == own or not train.waiting or has_signal and entry.first_in_line(self.trains, train.waiting) == train then
      local outcome = (train == own or not (train.held or train.tripped or train.wrecked)) and self:outcome(train)
      list.add(prospect, "trains", train)
      list.add(prospect, "stands", outcome and outcome.to or self:parked(train))
      list.add(prospect, "runs", outcome and outcome.run or {})
      prospect.own = train == own and #prospect.trains or prospect.own
    end
  end
  -- A train that parked ones shut in is as good as parked.
  repeat
    local has_more = false
    for index, stand in ipairs(prospect.stands) do
      if stand.moves[1] and index ~= prospect.own and not self.gets_past_parked(prospect.stands, index) then
        prospect.stands[index], has_more = fixed(stand), true
      end
    end
  until not has_more
  return prospect
end

---@param stands Stand[]
---@param mover integer
---@return boolean
function Dispatcher.gets_past_parked(stands, mover)
  return lookahead.way_out(list.extend({ stands[mover] }, list.filter(stands, function(stand)
    return not stand.moves[1]
  end)), 1) ~= nil
end

--- Whether every train can still finish once one is put somewhere else.
---@param prospect Prospect
---@param stand Stand
---@return boolean?
local function is_safe(prospect, stand)
  local stands = list.extend({}, prospect.stands)
  stands[prospect.own] = stand
  return lookahead.can_all_finish(stands)
end

--- A train that has been given a move, and waits for those in its way to go. Meanwhile its route holds the rest.
---@param prospect Prospect
---@param from Stand
---@param move Move
---@return Stand
local function queueing(prospect, from, move)
  local tracks, levers = setmetatable({}, { __index = from.tracks }), setmetatable({}, { __index = from.levers })
  for _, way in ipairs(move.run) do
    local track = way.from.piece.circuit or way.from.piece.name
    local is_followed = list.filter(prospect.stands, function(stand)
      return stand.ways[way]
    end)[1]
    tracks[track] = not is_followed or nil
  end
  for _, demand in ipairs(move.demands) do
    levers[demand.lever] = demand.position
  end
  return { tracks = tracks, ways = from.ways, levers = levers, moves = { move } }
end

--- Whether a route's own path is free this moment, so that the fingers will not take another.
---@param move Move
---@return string? reason that it is not
function Dispatcher:obstacle(move)
  local nx = self.nx
  for _, way in ipairs(move.route) do
    for _, gate in ipairs(list.extend(fingers.entry_gates(nx, way.from), fingers.way_gates(nx, way))) do
      local holders = not nx.plant:get(gate.open) and (gate.holders and gate.holders() or {})
      if holders then
        return holders[1] and gate.held:format(list.phrase(holders, "and")) or gate.reason
      end
    end
    if not nx.plant:get(nx.vital:vacant(way.from.piece.circuit)) then
      return way.from.piece.circuit .. " is occupied"
    end
  end
end

---@param prospect Prospect
---@return string
local function others_in(prospect)
  local names = {}
  for index, train in ipairs(prospect.trains) do
    names[#names + 1] = index ~= prospect.own and prospect.stands[index].moves[1] and train.name or nil
  end
  return (names[2] and "trains " or "train ") .. list.phrase(names, "and")
end

---@param prospect Prospect
---@param stand Stand
---@return string
local function parked_in_the_way(prospect, stand)
  local parked = list.map(prospect.stands, function(other)
    return other.moves[1] and Journey.GONE or other
  end)
  while stand.moves[1] do
    local blocker = lookahead.blocker(parked, prospect.own, stand.moves[1])
    if blocker then
      return ("train %s is in its way, and is not going to move"):format(prospect.trains[blocker].name)
    end
    stand = stand.moves[1].to
  end
  return "its way is shut"
end

--- Chooses a route for a train whose service leaves that to the towerman.
---@param train Train
---@param signal string
---@return Decision
function Dispatcher:choose(train, signal)
  local prospect = self:prospect(train)
  local stands, own = prospect.stands, prospect.own
  local stand = stands[own]
  if not (stand.ahead and stand.ahead.signal and stand.ahead.signal.name == signal) then
    return { reason = "its route is set, and the signal has yet to clear" }
  elseif not stand.moves[1] then
    return { reason = "no routes lead from there through its calls, with room for its length", is_hopeless = true }
  elseif not self.gets_past_parked(stands, own) then
    return { reason = parked_in_the_way(prospect, stand) }
  end
  local can_finish, reason = lookahead.can_all_finish(stands), nil
  for _, move in ipairs(stand.moves) do
    local blocker = lookahead.blocker(stands, own, move)
    stands[own] = move.to
    -- Where no way out for all is known, one train that can leave still makes room.
    if not blocker and (can_finish and lookahead.can_all_finish(stands) or not can_finish and lookahead.way_out(stands, own)) then
      local obstacle = self:obstacle(move)
      return { exits = not obstacle and { move.exit } or nil, reason = ("its route to %s is not available: %s"):format(move.exit,
        obstacle or "something beyond its exit is held") }
    end
    stands[own] = stand
    reason = reason or blocker and ("train %s is in the way of its route to %s"):format(prospect.trains[blocker].name, move.exit)
      or ("going on to %s could shut it in with %s"):format(move.exit, others_in(prospect))
  end
  if can_finish == false then
    return { reason = ("it is deadlocked with %s: %s"):format(others_in(prospect), reason), is_hopeless = true }
  end
  return { reason = reason }
end

--- Sifts the exits that a service lists. Where nothing is known to go wrong, they are left as they are.
---@param train Train
---@param signal string
---@param exits string[]
---@return Decision
function Dispatcher:sift(train, signal, exits)
  local journey, port = self:journey(train), self.trains.layout:get("signal", signal).port
  journey.reaches = journey.reaches or {}
  local key = signal .. " " .. table.concat(exits, " ")
  journey.reaches[key] = journey.reaches[key] or { journey:paths(port, exits)[1] }
  if not journey.reaches[key][1] and not self.is_permissive then
    return { exits = exits, is_hopeless = true, reason = ("no route leads from there to %s"):format(list.phrase(exits, "or")) }
  end
  local prospect = not self.is_permissive and self.trains:state().running[2] and self:prospect(train)
  local stand = prospect and prospect.stands[prospect.own]
  if not (stand and stand.ahead == port and lookahead.can_all_finish(prospect.stands)) then
    return { exits = exits }
  end
  local free, behind_another = {}, {}
  for _, exit in ipairs(exits) do
    for _, moves in ipairs(journey:choices(stand, { exit })) do
      local move = journey:chosen(moves)
      local is_blocked = move and lookahead.blocker(prospect.stands, prospect.own, move)
      if not move or is_safe(prospect, is_blocked and queueing(prospect, stand, move) or move.to) ~= false then
        table.insert(is_blocked and behind_another or free, exit)
      end
    end
  end
  local kept = list.unique(free[1] and free or behind_another)
  return { exits = kept, reason = not kept[1] and ("going on could shut it in with %s"):format(others_in(prospect)) or nil }
end

--- Why a train must stay outside, at an end of track that has no signal.
---@param train Train
---@return Decision
function Dispatcher:admit(train)
  local is_automatic = self:journey(train).service.automatic
  if not is_automatic and (self.is_permissive or not self.trains:state().running[2]) then
    return {}
  end
  local prospect = self:prospect(train)
  local stands, own = prospect.stands, prospect.own
  local stand, run = stands[own], list.set(prospect.runs[own])
  if is_automatic and not stand.distance then
    return { reason = "no routes lead from there through its calls, with room for its length", is_hopeless = true }
  elseif is_automatic and not self.gets_past_parked(stands, own) then
    return { reason = parked_in_the_way(prospect, stand) }
  end
  local move = self:journey(train):move(Journey.GONE, {}, { to = stand, run = prospect.runs[own], penalty = 0 })
  for index, other in ipairs(prospect.runs) do
    for _, way in ipairs(index ~= own and other or {}) do
      if run[way.back] then
        return { reason = ("train %s is coming the other way"):format(prospect.trains[index].name) }
      end
    end
  end
  local blocker = lookahead.blocker(stands, own, move)
  if is_automatic and blocker then
    return { reason = ("train %s is in its way"):format(prospect.trains[blocker].name) }
  end
  local is_shut_in = not is_safe(prospect, blocker and queueing(prospect, Journey.GONE, move) or stand)
    and (is_automatic or is_safe(prospect, Journey.GONE))
  return { reason = is_shut_in and ("coming in could shut it in with %s"):format(others_in(prospect)) or nil }
end

--- Whether a train should leave the call that it is making by the way that it came.
---@param train Train
---@return boolean
function Dispatcher:turns_back(train)
  local journey = self:journey(train)
  local outcome = journey:chosen(journey:drive(self:body(train), nil, 1, {}))
  return outcome ~= nil and outcome.turns == true
end

return Dispatcher
