-- The ways in which one kind of train can make its calls and leave, as a graph of the places where it may have to wait.
local Routing = require "towerman.track.routing"
local list = require "towerman.support.list"
local lookout = require "towerman.trains.lookout"
local motion = require "towerman.trains.motion"
local protection = require "towerman.signalling.vital.protection"

--- A train at a stand, with some of its calls made.
---@class Stand
---@field body Way[] from tail to head
---@field ahead? Port that it enters next
---@field call integer its next
---@field tracks table<string, true> circuits and dark pieces that it occupies
---@field ways table<Way, true>
---@field levers table<string, Position> that it holds
---@field moves? Move[] the best first, each of which brings it nearer its end
---@field distance? number still to run; none if it can never finish
---@field cost? number the same, with more for what is not preferred

--- From one stand to the next.
---@class Move
---@field route Way[] to be set
---@field exit? string
---@field run Way[] all that the train runs over
---@field tracks string[] that must be vacant
---@field demands Demand[]
---@field line Way[] beyond its exit, on which no train may face it
---@field to Stand
---@field length number
---@field penalty number

---@class Journey
---@field nx NX
---@field trains Trains
---@field length number
---@field calls Call[]
---@field service? table
---@field stands table<string, Stand>
---@field reaches? table<string, Way[][]> by a signal and some exits: a path between them, if there is one
local Journey = {}
Journey.__index = Journey

--- Where a train is once it has left the plant.
Journey.GONE = { body = {}, tracks = {}, ways = {}, levers = {}, moves = {}, distance = 0, cost = 0 }

local MOST_PATHS, MOST_STANDS = 64, 20000
local TURNOUT, OTHER_PLATFORM, TOO_SHORT = 200, 5000, 50000 -- as feet of running

---@param nx NX
---@param trains Trains
---@param train Train
---@return Journey
function Journey.new(nx, trains, train)
  local service = train.service and nx.plant:find("service", train.service)
  local calls = list.extend({}, train.calls)
  return setmetatable({ nx = nx, trains = trains, length = train.length, calls = calls, service = service, stands = {} }, Journey)
end

---@param way Way
---@return string
local function track_of(way)
  return way.from.piece.circuit or way.from.piece.name
end

--- The ways under a train whose head is at the end of the last.
---@param ways Way[]
---@return Way[]
function Journey:body_of(ways)
  local first, covered = #ways + 1, 0
  while first > 1 and covered < self.length + lookout.SHORT_OF_SIGNAL do
    first, covered = first - 1, covered + ways[first - 1].from.piece.length
  end
  return table.move(ways, first, #ways, 1, {})
end

---@param body Way[]
---@param ahead Port?
---@param call integer
---@return Stand
function Journey:stand(body, ahead, call)
  local key = call .. " " .. (body[1] and "" or ahead.joint.name) .. table.concat(list.map(body, function(way)
    return self.trains.numbers[way]
  end), " ")
  if not self.stands[key] then
    local levers, tracks = {}, list.set(list.map(body, track_of))
    for _, way in ipairs(body) do
      levers[way.from.piece.lever or false] = not Routing.springs(way) and way.position or nil
    end
    self.stands[key] = { body = body, ahead = ahead, call = call, tracks = tracks, ways = list.set(body), levers = levers }
  end
  return self.stands[key]
end

--- A train that has turned round; none if it would then stand across a signal, which could never clear for it.
---@param body Way[]
---@return Way[]?
local function turned(body)
  local reversed = {}
  for index = #body, 1, -1 do
    reversed[#reversed + 1] = body[index].back
    if reversed[2] and body[index].back.from.signal then
      return nil
    end
  end
  return reversed
end

--- How a train is driven on from where it is.
---@class Driving
---@field route? Way[] that it is given at its first signal
---@field passes? fun(port: Port, run: Way[]): boolean whether it goes on past a signal
---@field way_from? fun(port: Port): Way otherwise as the points lie

--- Where a train comes to wait next. One that may turn round at a call has two such places.
---@param body Way[] its head is in the last, and has yet to make any call there
---@param ahead Port? for a train that has done all that there is to do where it is
---@param call integer
---@param driving Driving
---@return {to: Stand, run: Way[], penalty: number, turns: boolean?}[]
function Journey:drive(body, ahead, call, driving)
  local outcomes, route = {}, driving.route or {}
  local function go(ways, port, number, run, penalty, given, turns)
    while #run <= 4 * #self.trains.ways do
      local last, due = ways[#ways], self.calls[number]
      if not port and due and lookout.ends_call({ calls = { due } }, last) then
        local under = self:body_of(ways)
        penalty = penalty + (due.tracks[track_of(under[1])] and 0 or TOO_SHORT)
          + (due.preferred and due.preferred ~= track_of(last) and OTHER_PLATFORM or 0)
        local back = not due.ends and (due.reverse or due.may_reverse) and turned(under)
        if back then
          go(back, nil, number + 1, list.extend({}, run), penalty, #route, turns == nil or turns)
        end
        if due.ends or due.reverse then
          outcomes[#outcomes + 1] = due.ends and { to = Journey.GONE, run = run, penalty = penalty, turns = turns } or nil
          return
        end
        number, turns = number + 1, turns or false
      end
      port = port or last.to.facing
      if not port and not last.from.piece.attributes.buffer then
        local service, joint = self.service or {}, last.to.joint.name
        local is_right = not service.automatic or not self.calls[number] and (service.to or joint) == joint
        outcomes[#outcomes + 1] = is_right and { to = Journey.GONE, run = run, penalty = penalty, turns = turns } or nil
        return
      elseif not port or port.signal and not route[given + 1] and not (driving.passes and driving.passes(port, run)) then
        local stand = self:stand(self:body_of(ways), port, number)
        outcomes[#outcomes + 1] = { to = stand, run = run, penalty = penalty, turns = turns }
        return
      end
      given = given + 1
      local way = route[given] or driving.way_from and driving.way_from(port) or motion.way_from(self.trains, port)
      ways[#ways + 1], run[#run + 1], port = way, way, nil
    end
  end
  go(list.extend({}, body), ahead, call, {}, 0, 0, nil)
  return outcomes
end

--- The paths from a signal: to the next one, or else past other knobs to some exits.
---@param first Port
---@param exits? string[]
---@return Way[][]
function Journey:paths(first, exits)
  local nx, wanted, found, ways, used, steps = self.nx, exits and list.set(list.map(exits, string.lower)), {}, {}, {}, 0
  local function follow(port)
    used[port.piece], steps = true, steps + 1
    for _, way in ipairs(#found < MOST_PATHS and steps < MOST_STANDS and port.ways or {}) do
      local exit, beyond = nx.routing.exit_at[way.to], Routing.beyond(way)
      ways[#ways + 1] = way
      if exit and (not wanted or wanted[exit.name:lower()]) then
        found[#found + 1] = list.extend({}, ways)
      elseif beyond and not used[beyond.piece] and (not exit or nx.has_knob[exit.signal]) then
        follow(beyond)
      end
      ways[#ways] = nil
    end
    used[port.piece] = nil
  end
  follow(first)
  return found
end

--- What a route asks of the track besides its own ways.
---@param move Move
---@param exit Exit
function Journey:add_exit(move, exit)
  local vital = self.nx.vital
  local overlap = vital.overlaps[exit] or vital.control_limits[exit]
  for _, port in ipairs(overlap and overlap.entries or {}) do
    list.add(move, "tracks", port.piece.circuit)
  end
  list.extend(move.demands, vital.overlaps[exit] and overlap.demands or {})
  local port, seen = vital.given.traffic and exit.signal and exit.signal.port, {}
  while port and not seen[port] and vital.routing.section_of[port.piece].plain do
    move.line[#move.line + 1], seen[port], port = port.ways[1], true, Routing.beyond(port.ways[1])
  end
end

--- A move, unless its switches are wanted both ways, or the train itself holds one wrong.
---@param from Stand
---@param route Way[]
---@param outcome {to: Stand, run: Way[], penalty: number}
---@return Move?
function Journey:move(from, route, outcome)
  local move = { route = route, run = outcome.run, to = outcome.to, length = 0, penalty = outcome.penalty }
  move.demands, move.line = {}, {}
  move.tracks = list.map(list.extend(list.extend({}, route), outcome.run), track_of)
  for _, way in ipairs(outcome.run) do
    move.length, move.penalty = move.length + way.from.piece.length, move.penalty + (way.position == "reverse" and TURNOUT or 0)
  end
  for _, way in ipairs(route) do
    local exit = self.nx.routing.exit_at[way.to]
    list.extend(move.demands, protection.demands(self.nx.vital, way))
    if exit then
      move.exit = exit.name
      self:add_exit(move, exit)
    end
  end
  local wanted = setmetatable({}, { __index = from.levers })
  for _, demand in ipairs(move.demands) do
    if (wanted[demand.lever] or demand.position) ~= demand.position then
      return nil
    end
    wanted[demand.lever] = demand.position
  end
  move.tracks = list.unique(move.tracks)
  return move
end

--- Every move from a stand, whether or not it leads anywhere. Those by one path come together.
---@param from Stand
---@param exits? string[] in place of those that its service gives
---@return Move[][]
function Journey:choices(from, exits)
  local signal = from.ahead and from.ahead.signal
  exits = exits or signal and self.service and self.service.exits[signal.name]
  return list.map(signal and from.ahead.piece.circuit and self:paths(from.ahead, exits) or {}, function(route)
    return list.map(self:drive(from.body, from.ahead, from.call, { route = route }), function(outcome)
      return self:move(from, route, outcome)
    end)
  end)
end

--- The best of some outcomes or moves, among those from which the train can finish.
---@generic T: {to: Stand, penalty: number}
---@param outcomes T[]
---@return T?
local function cheapest(outcomes)
  local best
  for _, one in ipairs(outcomes) do
    best = one.to.cost and not (best and best.to.cost + best.penalty <= one.to.cost + one.penalty) and one or best
  end
  return best
end

--- Works out the moves and costs of a stand, and of all that it leads to.
---@param first Stand
---@return Stand
function Journey:survey(first)
  local stands, choices = { not first.moves and first or nil }, { [first] = {} }
  for index, stand in ipairs(stands) do
    choices[stand] = index <= MOST_STANDS and self:choices(stand) or {}
    for _, moves in ipairs(choices[stand]) do
      for _, move in ipairs(moves) do
        stands[#stands + 1], choices[move.to] = not (move.to.moves or choices[move.to]) and move.to or nil, choices[move.to] or {}
      end
    end
  end
  repeat
    local improved = false
    for _, stand in ipairs(list.reversed(stands)) do
      for _, moves in ipairs(choices[stand]) do
        for _, move in ipairs(moves) do
          local distance, cost = move.to.distance and move.to.distance + move.length, move.to.cost
          cost = cost and cost + move.length + move.penalty
          improved = improved or cost ~= nil and (cost < (stand.cost or math.huge) or distance < stand.distance)
          stand.cost = cost and math.min(cost, stand.cost or cost) or stand.cost
          stand.distance = distance and math.min(distance, stand.distance or distance) or stand.distance
        end
      end
    end
  until not improved
  for _, stand in ipairs(stands) do
    stand.moves = list.sort(list.map(choices[stand], function(moves)
      local move = cheapest(moves)
      return move and move.to.distance < stand.distance and move or nil
    end), function(a, b)
      return a.to.cost + a.length + a.penalty < b.to.cost + b.length + b.penalty
    end)
  end
  return first
end

--- The outcome that a train will choose. If none lets it finish, the first.
---@generic T: {to: Stand, penalty: number}
---@param outcomes T[]
---@return T?
function Journey:chosen(outcomes)
  for _, outcome in ipairs(outcomes) do
    self:survey(outcome.to)
  end
  return cheapest(outcomes) or outcomes[1]
end

return Journey
