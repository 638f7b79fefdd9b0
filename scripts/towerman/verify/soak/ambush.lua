-- Runs one obedient train at line speed, and does the worst to it at the worst moment. Chance alone would seldom cancel
-- a signal just inside braking distance, or dip two neighbouring circuits in turn.
local Script = require "towerman.verify.operating.script"
local Standards = require "towerman.verify.safety.standards"
local entrances = require "towerman.verify.soak.entrances"
local list = require "towerman.support.list"
local motion = require "towerman.trains.motion"
local routes = require "towerman.verify.operating.routes"

---@class Ambush
---@field plant Plant
---@field facts Facts
---@field random Random
---@field run fun(format: string, ...) runs one scenario line
---@field routes PlannedRoute[] those that can be asked for
---@field into table<Post, PlannedRoute[]>
---@field out_of table<Post, PlannedRoute[]>
---@field over table<Piece, PlannedRoute[]>
---@field entrance table<Port, string> the end of track from which a train comes to a signal
---@field asked PlannedRoute[] in this ambush
local Ambush = {}
Ambush.__index = Ambush

local TRAIN, MOST_LEAD_IN, MOST_LOOKS, MOST_TRIES = "T", 3, 60, 12
local SHARES_OF_BRAKING = { 0.99, 0.9, 0.6, 0.2, 0.02 }
local PAUSES = { "200ms", "1s", "2s", "5s", "7s", "15s", "30s" }
local LONGEST_DIP_MS = 5000

--- Runs what a script would, but a real train does the occupying, and nothing is expected.
---@param write fun(script: Script)
function Ambush:operate(write)
  local script, has_waited = Script.new(self.facts, false), false
  write(script)
  for _, line in ipairs(script.lines) do
    local verb, stand = line:match "^%a+", line:find "^throw "
    if verb == "expect" and not has_waited then
      self.run "wait 7s"
    elseif verb ~= "expect" and verb ~= "occupy" and verb ~= "vacate" and not (stand and self:train()) then
      self.run("%s", line)
    end
    has_waited = verb == "expect"
  end
end

---@return Train?
function Ambush:train()
  return self.plant.state.trains and self.plant.trains:find(TRAIN)
end

---@param route PlannedRoute
function Ambush:ask(route)
  list.add(self, "asked", route)
  self:operate(function(script)
    script:set(route)
  end)
end

---@param route PlannedRoute
function Ambush:cancel(route)
  self:operate(function(script)
    script:cancel(route)
  end)
end

---@param chain PlannedRoute[]
---@param route PlannedRoute
---@return boolean
local function fits(chain, route)
  return not list.filter(chain, function(other)
    local own = list.set(other.circuits)
    return list.filter(route.circuits, function(track)
      return own[track]
    end)[1] or list.filter(route.needs, function(need)
      return (other.need_of[need.name] or need).position ~= need.position
    end)[1]
  end)[1]
end

--- Routes that lead up to one, so that the train is at speed when it gets there, and perhaps one that leads on.
---@param target PlannedRoute
---@return PlannedRoute[]
function Ambush:chain_through(target)
  local chain = { target }
  local function choose(choices)
    return self.random:pick_where(choices or {}, function(route)
      return fits(chain, route)
    end)
  end
  for _ = 1, MOST_LEAD_IN do
    list.extend(chain, { choose(self.into[chain[#chain].post]) })
  end
  chain = list.reversed(chain)
  return list.extend(chain, { self.random:roll(2) == 1 and choose(self.out_of[target.exit_post or false]) or nil })
end

---@param post Post
---@return string? how a train is put on the track that leads to it
function Ambush:start_for(post)
  local joint, berth = self.entrance[post.port], entrances.berth(self.plant, post.port.signal)
  local length = self.random:pick { 50, 300, 1200 }
  return joint and ("enters at %s length %dft"):format(joint, length)
    or berth and ("stands at signal %s length %dft"):format(post.port.signal.name, math.min(berth.length // 2, length))
end

--- How far the train's head is from a port, as the points lie; below zero once it has passed.
---@param train Train
---@param target Port
---@return number?
function Ambush:distance_to(train, target)
  local trains, head, way, start = self.plant.trains, motion.position(train), nil, 0
  for _, step in ipairs(train.path) do
    way, start = trains.ways[step.way], step.start
    if way and way.from == target then
      return start - head
    end
  end
  for _ = 1, #self.facts.layout.pieces do
    local port = way and way.to.facing
    if not port or port == target then
      return port and start + way.from.piece.length - head
    end
    way, start = motion.way_from(trains, port), start + way.from.piece.length
  end
end

--- Waits until the train is within a distance of a port.
---@param port Port
---@param distance number
---@return boolean arrived
function Ambush:await(port, distance)
  for _ = 1, MOST_LOOKS do
    local train = self:train()
    local left = train and not train.waiting and not train.tripped and self:distance_to(train, port)
    if not left or left <= distance then
      return left and true or false
    end
    local speed = select(2, motion.position(train))
    self.run("wait %dms", train.at_signal and 10000 or math.ceil(1000 * (left - distance) / math.min(train.top, speed + 15)))
  end
  return false
end

--- Keeps trying to take away what a route has, for as long as the train is running.
---@param route PlannedRoute
function Ambush:harass(route)
  local random, ways = self.random, list.extend(list.extend({}, route.ways), route.overlap)
  for try = 1, MOST_TRIES do
    local need, rival = random:pick(route.needs), random:pick(self.over[random:pick(ways).from.piece] or {})
    if need and random:roll(4) > 1 then
      self:operate(function(script)
        local cancel = script:call(need.name, need.position == "normal" and "reverse" or "normal")
        script:add("wait %s", random:pick(PAUSES))
        script:add_all(cancel)
      end)
    elseif rival and rival ~= route then
      self:ask(rival)
    else
      self.run("wait %s", random:pick(PAUSES))
    end
    local train = self:train()
    if try > 2 and (not train or train.tripped and train.speed == 0) then
      return
    end
  end
end

---@param route PlannedRoute
---@return boolean arrived
function Ambush:await_braking_point(route)
  local behind, feet = route.post.port.facing, 0
  for _, back in ipairs(behind and behind.ways or {}) do
    feet = math.max(feet, (Standards.of(self.facts).line:stopping(back.back)))
  end
  return self:await(route.post.port, feet * self.random:pick(SHARES_OF_BRAKING))
end

---@param route PlannedRoute
---@return boolean arrived
function Ambush:await_joint(route)
  return self:await(self.random:pick(route.ways).from, -self.random:pick { 1, 40, 400 })
end

---@param route PlannedRoute
---@param chain PlannedRoute[]
function Ambush:cancel_late(route, chain)
  if (self.random:roll(4) == 1 and self.await_joint or self.await_braking_point)(self, route) then
    for _, one in ipairs(self.random:roll(3) == 1 and chain or { route }) do
      self:cancel(one)
    end
    self:harass(route)
  end
end

--- Drops some of a route's first circuits one after another, as a train would or in any order, for no more than a dip.
---@param route PlannedRoute
function Ambush:dip(route)
  if not self:await_braking_point(route) then
    return
  end
  local ways = list.extend(list.extend({}, route.ways), route.exit_post and { route.exit_post.port.ways[1] } or {})
  local tracks = table.move(routes.circuits(ways), 1, 1 + self.random:roll(2), 1, {})
  local step = self.random:pick { 10, 300, LONGEST_DIP_MS // (2 * math.max(1, #tracks)) }
  for _, verb in ipairs { "fail", "repair" } do
    for _, track in ipairs(self.random:roll(4) == 1 and list.reversed(tracks) or tracks) do
      self.run("%s rail %s", verb, track)
      self.run("wait %dms", step)
    end
  end
  self:cancel(route)
  self:harass(route)
end

--- Breaks a rail ahead of a train that has entered its route, most often in the berth.
---@param route PlannedRoute
function Ambush:break_rail(route)
  if route.circuits[1] and self:await(route.post.port, -1) then
    self.run("fail rail %s", self.random:roll(3) == 1 and self.random:pick(route.circuits) or route.circuits[#route.circuits])
    self:harass(route)
  end
end

---@param route PlannedRoute
function Ambush:follow(route)
  if self:await_joint(route) then
    self:harass(route)
  end
end

--- Stops the train across a signal that faces the other way, and sends it back.
---@param route PlannedRoute
function Ambush:reverse_astride(route)
  local way = self.random:pick_where(route.ways, function(one)
    return self.facts.post_at[one.from.facing or false]
  end)
  local train = way and self:train()
  if not (train and self:await(way.from, train.top * train.top / (2 * train.brake))) then
    return
  end
  local function stops_beyond()
    return select(2, motion.position(train)) ^ 2 / (2 * train.brake) - (self:distance_to(train, way.from) or math.huge)
  end
  for _ = 1, MOST_LOOKS do
    if self:train() and stops_beyond() < train.length / 4 then
      self.run "wait 250ms"
    end
  end
  local beyond = self:train() and stops_beyond()
  if beyond and beyond > 1 and beyond < train.length - 1 and not train.tripped then
    self.run("train %s stop", TRAIN)
    self.run "wait 3min"
    beyond = self:train() and -(self:distance_to(train, way.from) or 0) or 0
    local back = beyond > 0 and beyond < train.length and self.random:pick(self.out_of[self.facts.post_at[way.from.facing]] or {})
    if back then
      self.run("train %s reverse", TRAIN)
      self.run("train %s go", TRAIN)
      self:harass(back)
    end
  end
end

local STRIKES = {
  Ambush.cancel_late, Ambush.cancel_late, Ambush.cancel_late, Ambush.dip, Ambush.dip, Ambush.break_rail, Ambush.follow,
  Ambush.reverse_astride,
}

function Ambush:tidy_up()
  self.run "wait 2min"
  if self:train() then
    self.run("train %s leaves", TRAIN)
  end
  self.run "repair all"
  -- A lever in a frame goes all the way back only once its time has run.
  for _ = 1, 2 do
    for _, route in ipairs(list.unique(self.asked)) do
      self:cancel(route)
    end
    self.run "wait 15min"
  end
  self.asked = {}
end

function Ambush:spring()
  local target = self.random:pick(self.routes)
  local chain = self:chain_through(target)
  local start = self:start_for(chain[1].post)
  for _, route in ipairs(start and list.reversed(chain) or {}) do
    self:ask(route)
  end
  if start then
    self.run("train %s %s", TRAIN, start)
    self.random:pick(STRIKES)(self, target, chain)
  end
  self:tidy_up()
end

---@param facts Facts
---@param random Random
---@param run fun(format: string, ...)
---@return Ambush? nil if there is no route that the plant's instructions can set
function Ambush.new(facts, random, run)
  local ambush = setmetatable({ plant = facts.plant, facts = facts, random = random, run = run }, Ambush)
  ambush.routes, ambush.into, ambush.out_of, ambush.over, ambush.asked = {}, {}, {}, {}, {}
  ambush.entrance = select(2, entrances.guarded(facts.plant))
  for _, post in ipairs(facts.posts) do
    for _, route in ipairs(routes.from(facts, post)) do
      if route.steps then
        list.add(ambush, "routes", route)
        list.add(ambush.out_of, post, route)
        list.add(ambush.into, route.exit_post or false, route)
        for _, way in ipairs(route.ways) do
          list.add(ambush.over, way.from.piece, route)
        end
      end
    end
  end
  return ambush.routes[1] and ambush
end

return Ambush
