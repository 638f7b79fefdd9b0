-- Follows the field of a running plant from one settled state to the next, and has safety/judge.lua check what a
-- change could have broken. It looks only at what has changed, and at the signals that are clear.
local Judge = require "towerman.verify.safety.judge"
local approaching = require "towerman.verify.safety.approaching"
local circuit = require "towerman.plant.circuit"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local protection = require "towerman.verify.safety.protection"

--- One thing in the field, and what to do in a settled state if it has changed.
---@class Watch
---@field stage integer
---@field thing any
---@field pending boolean

---@class ClearRoute
---@field doubted? boolean something on it has changed
---@field unchecked? boolean for conflicts
---@field diverted? boolean its points have moved

---@class Monitor
---@field judge Judge
---@field watches table<integer, Watch[]> by id
---@field pending Watch[][] by stage
---@field stirred boolean something is pending
---@field route_of table<Post, ClearRoute>
---@field cleared Post[] since the last look
---@field slow_tracks Watch[]
---@field lay table<Piece, Position|false>
---@field observer fun(id: integer, up: boolean, returned: boolean)
local Monitor = {}
Monitor.__index = Monitor

---@alias WatchedTrack {name: string, id: integer, pick: integer, was_down: boolean?}

--- Under `rules all` a circuit is occupied as soon as it is shunted, however slowly its relay drops.
---@param track WatchedTrack
---@return boolean
function Monitor:is_vacant(track)
  return kernel.get(track.id) and (not self.judge.plant.all_rules or kernel.coil(track.id))
end

---@param track WatchedTrack
function Monitor:follow_track(track)
  local judge, memory, name = self.judge, self.judge.memory, track.name
  local is_vacant, was_down = self:is_vacant(track), track.was_down
  track.was_down = not kernel.get(track.id)
  if is_vacant == (memory.vacated[name] ~= nil) then
    return
  elseif is_vacant then
    memory:vacate(name, was_down and track.pick or 0)
    return
  end
  judge:release()
  judge.newly_occupied[name] = not memory:may_be_occupied(name) or nil
  memory:occupy(name)
  for _, hold in ipairs(memory.holds) do
    if hold.began then
      approaching.follow(judge, hold)
      if hold.post.port.piece.circuit == name then
        memory:enter(hold)
      end
    end
  end
  for _, route in ipairs(self.judge.clear) do
    if route.tracks[name] then
      route.doubted = true
      if route.post.port.piece.circuit == name then
        memory:enter(route)
      end
    end
  end
end

---@param post Post
function Monitor:follow_signal(post)
  local judge, route = self.judge, self.route_of[post]
  if not judge.closed[post.proceed]() then
    self:withdraw(route)
  elseif route then
    local promises = judge.closed[post.promises_track]()
    route.doubted, route.unchecked, route.promises = true, promises and not route.promises, promises
  else
    list.add(self, "cleared", post)
  end
end

---@param route? ClearRoute whose signal has gone to stop
function Monitor:withdraw(route)
  local clear = self.judge.clear
  for index = 1, route and #clear or 0 do
    if clear[index] == route then
      table.remove(clear, index)
      self.route_of[route.post] = nil
      self.judge:hold(route)
      return
    end
  end
end

---@param piece Piece whose points, detection or lock has changed
function Monitor:follow_switch(piece)
  local judge, lay = self.judge, self.lay[piece]
  local movable = judge.facts.movables[piece]
  local lies = judge.closed[movable.points.normal]() and "normal" or judge.closed[movable.points.reverse]() and "reverse"
  self.lay[piece] = lies
  if lay and lies ~= lay and movable.switch.power then
    judge:check_start(piece)
    if judge:is_thorough() then
      protection.check_start(judge, piece, lay)
    end
  end
  -- A route ends at a switch that has been moved by hand, or under a declared release.
  if lies ~= lay and (not movable.switch.power or lay and judge.released[piece]()) then
    judge.memory:cut_at(piece, function(way)
      return judge.facts:trails_spring(way)
    end)
  end
  for _, route in ipairs(judge.clear) do
    if route.index_of[piece] then
      route.doubted, route.diverted = true, route.diverted or lies ~= lay
    end
  end
end

---@param traffic table
function Monitor:follow_traffic(traffic)
  local forward, backward = self.judge.closed[traffic.forward](), self.judge.closed[traffic.backward]()
  local directions = self.judge.memory.directions
  local before, now = directions[traffic.name], forward ~= backward and (forward and "forward" or "backward")
  directions[traffic.name] = now or before
  if before and now and now ~= before then
    self.judge:check_turn(traffic, now)
  end
  self:doubt_all()
end

--- For what may bear on any route.
function Monitor:doubt_all()
  for _, route in ipairs(self.judge.clear) do
    route.doubted = true
  end
end

--- A conflict that a departure allowed may still be there when that ends.
function Monitor:follow_conflict_departure()
  for _, route in ipairs(self.judge.clear) do
    route.doubted, route.unchecked = true, true
  end
end

-- In this order: a train enters a route before its signal drops, and that holds the route before a switch can move.
local STAGES = {
  Monitor.follow_track, Monitor.follow_signal, Monitor.follow_switch, Monitor.follow_traffic, Monitor.doubt_all,
  Monitor.follow_conflict_departure,
}
local TRACK, SIGNAL, SWITCH, TRAFFIC, ANY_ROUTE, ANY_CONFLICT = 1, 2, 3, 4, 5, 6

---@param post Post
---@param index integer its place among the clear routes
function Monitor:trace(post, index)
  local route = self.judge:walk(post)
  route.doubted, route.unchecked = true, true
  self.judge.clear[index], self.route_of[post] = route, route
end

function Monitor:check_routes()
  local judge, clear, cleared = self.judge, self.judge.clear, self.cleared
  for index = 1, #clear do
    if clear[index].diverted then
      self:trace(clear[index].post, index)
    end
  end
  for index = 1, #cleared do
    self:trace(cleared[index], #clear + 1)
    cleared[index] = nil
  end
  for index = #clear, 1, -1 do
    if clear[index].unchecked then
      judge:check_conflicts(clear[index])
    end
  end
  for index = 1, #clear do
    local route = clear[index]
    if route.doubted then
      route.doubted, route.unchecked = false, false
      judge:check_route(route)
      if not judge.memory.vacated[route.post.port.piece.circuit] then
        judge.memory:enter(route)
      end
    end
  end
end

function Monitor:look()
  local judge = self.judge
  local thorough = judge:is_thorough()
  self.stirred = false
  if thorough then
    -- What has run its time since the last look is let go first, while the memory is as it was then.
    judge:release()
    protection.note_stands(judge)
  end
  for stage = 1, #STAGES do
    local pending = self.pending[stage]
    for index = 1, #pending do
      local watch = pending[index]
      pending[index], watch.pending = nil, false
      STAGES[stage](self, watch.thing)
    end
  end
  self:check_routes()
  if thorough then
    judge:release()
    protection.check_routes(judge)
  end
  if next(judge.newly_occupied) then
    judge.newly_occupied = {}
  end
end

--- A track relay that is slow to drop tells nobody of a shunt, so it has to be asked.
function Monitor:poll_slow_tracks()
  for _, watch in ipairs(self.slow_tracks) do
    if not watch.pending and self:is_vacant(watch.thing) ~= (self.judge.memory.vacated[watch.thing.name] ~= nil) then
      watch.pending, self.stirred = true, true
      list.add(self.pending, TRACK, watch)
    end
  end
end

--- All but tracks, which the memory reads for itself, are looked at once to begin with.
---@param stage integer
---@param thing any
---@return Watch
function Monitor:listen(stage, thing, ...)
  local watch = { stage = stage, thing = thing, pending = stage ~= TRACK }
  if watch.pending then
    list.add(self.pending, stage, watch)
  end
  local function listen_to(name)
    local id = kernel.find(name)
    kernel.watch(id)
    list.add(self.watches, id, watch)
  end
  for _, tree in ipairs { ... } do
    circuit.each_contact(tree, listen_to)
  end
  return watch
end

---@param facts Facts
function Monitor:listen_to_field(facts)
  local plant = facts.plant
  for _, track in ipairs(facts.layout.circuits) do
    local id = kernel.find(track.name)
    local _, pick, drop = kernel.definition(id)
    local watch = self:listen(TRACK, { name = track.name, id = id, pick = pick, was_down = not kernel.get(id) }, track.name)
    self.slow_tracks[#self.slow_tracks + 1] = drop > 0 and watch or nil
  end
  for _, post in ipairs(facts.posts) do
    self:listen(SIGNAL, post, post.proceed, post.promises_track)
  end
  for _, piece in ipairs(facts.layout.pieces) do
    local movable = facts.movables[piece]
    if movable then
      local points, switch = movable.points, movable.switch
      self:listen(SWITCH, piece, points.normal, points.reverse, switch.normal, switch.reverse, switch.lock)
    end
  end
  for _, traffic in ipairs(plant:list "guarded traffic") do
    self:listen(TRAFFIC, traffic, traffic.forward, traffic.backward)
  end
  for _, bridge in ipairs(plant:list "guarded bridge") do
    self:listen(ANY_ROUTE, bridge, bridge.safe)
  end
  for _, rule in ipairs(list.keys(plant.departures)) do
    for _, departure in ipairs(plant.departures[rule]) do
      self:listen((rule == "conflict" or rule == "traffic") and ANY_CONFLICT or ANY_ROUTE, departure, departure.when)
    end
  end
end

--- All that a monitor cannot read from the plant. Of a clear route that is its turn, and the ways that it shares with a move.
---@class Remembered
---@field memory table the fields of Memory
---@field clear {post: Post, ways: Way[]}[]

---@return Remembered
function Monitor:remembered()
  return { memory = self.judge.memory, clear = list.map(self.judge.clear, function(route)
    return { post = route.post, ways = route.ways }
  end) }
end

--- Carries on from where another monitor was. What that one did not remember stays as at a fresh start.
---@param remembered Remembered
function Monitor:recall(remembered)
  local memory, clear = self.judge.memory, {}
  for field, value in next, remembered.memory do
    if field ~= "grace" then
      memory[field] = value
    end
  end
  for _, saved in ipairs(remembered.clear) do
    local route = self.route_of[saved.post]
    if route then
      route.ways, clear[#clear + 1] = saved.ways, route
    end
  end
  self.judge.clear = list.unique(list.extend(clear, self.judge.clear))
end

--- Starts checking, with the state that the plant is in now. Its `observer` must be told of every change, and `look`
--- called after each settling that has left it `stirred`.
---@param facts Facts
---@return Monitor
function Monitor.start(facts)
  local watches = {}
  local pending = list.map(STAGES, function()
    return {}
  end)
  local monitor = setmetatable({ judge = Judge.new(facts), watches = watches, pending = pending }, Monitor)
  monitor.route_of, monitor.cleared, monitor.lay, monitor.slow_tracks = {}, {}, {}, {}
  monitor:listen_to_field(facts)
  function monitor.observer(id, _, returned)
    local listening = not returned and watches[id]
    for index = 1, listening and #listening or 0 do
      local watch = listening[index]
      if not watch.pending then
        local queue = pending[watch.stage]
        queue[#queue + 1], watch.pending, monitor.stirred = watch, true, true
      end
    end
  end
  monitor:look()
  return monitor
end

return Monitor
