-- What a careless operator, the traffic and failing apparatus might do next, as scenario lines.
-- None of it is anyone's fault but the plant's if it ends badly: no one throws a switch under a train by hand, no
-- train enters where no signal guards it, and one fault is mended before the next.
local circuit = require "towerman.plant.circuit"
local controls = require "towerman.plant.controls"
local definitions = require "towerman.plant.definitions"
local entrances = require "towerman.verify.soak.entrances"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local running = require "towerman.plant.running"

---@class World
---@field plant Plant
---@field random Random
---@field moves (fun(world: World): string[]?)[] each as often as it should be chosen
---@field controls Control[]
---@field inputs string[] that no control works
---@field spans table<string, true> inputs that stand for a bridge itself, which no one opens under a train
---@field tracks string[]
---@field shunted string[]
---@field entrances string[]
---@field berths LayoutSignal[] where trains are put, in a plant that has no way in
---@field relays string[] that may die
---@field queued string[] the rest of a passage
---@field faulty boolean
---@field exits Choice[] by their lamps
---@field routed_knobs Choice[]
---@field shuntable Choice[]
---@field signals {port: Port, is_clear: fun(): boolean}[]
local World = {}
World.__index = World

local WAITS = { "1ms", "200ms", "1s", "2s", "4s", "5s", "5s", "6s", "7s", "10s", "15s", "20s", "30s", "59s", "61s", "3min" }
local LOSSES = { "1s", "3s", "5s" }
local MOST_TRAINS, TRAIN_NAMES = 6, 12

--- Something to choose while a relay is up, or a track down.
---@alias Choice {id: integer?, thing: any}

---@param choice Choice
---@return boolean
local function is_up(choice)
  return not choice.id or kernel.get(choice.id)
end

---@param choice Choice
---@return boolean
local function is_shunted(choice)
  return not kernel.get(choice.id) and kernel.due(choice.id) == nil
end

---@param train Train
---@return boolean
local function is_moving(train)
  return not train.at_signal
end

---@return Train[]
function World:running()
  return self.plant.state.trains and self.plant.state.trains.running or {}
end

---@return string[]
function World:wait()
  return { "wait " .. self.random:pick(WAITS) }
end

---@return string[]?
function World:work_control()
  local control = self.random:pick(self.controls)
  if not control or control.kind == "stand" and self:running()[1] then
    return nil
  end
  -- Keys are mostly put back, or they would soon hold every switch.
  local action = control.kind == "key" and self.random:roll(4) > 1 and "center" or self.random:pick(control.actions)
  if control.kind == "knob" then
    self.pushed = (action == "push" or action == "turn") and control.name or nil
  end
  return { controls.line_for(control, action) }
end

--- Pushes an entrance knob; the next line is an exit that it offers.
---@return string[]?
function World:push_knob()
  local knob = self.random:pick(self.plant:list "knob")
  self.pushed = knob and knob.name
  return knob and { controls.line_for(knob, knob.position and knob.position() == "turned" and "restore" or "push") }
end

---@param knob string
---@return string[]
function World:choose_exit(knob)
  local exit = self.random:pick_where(self.exits, is_up)
  return { exit and "exit " .. exit.thing.name or "pull " .. knob }
end

---@return string[]?
function World:cancel()
  local routed = self.random:pick_where(self.routed_knobs, is_up)
  local knob = routed and routed.thing
  return knob and { controls.line_for(knob, knob.position() == "turned" and "restore" or "pull") }
end

---@return string[]?
function World:work_input()
  local name = self.random:pick(self.inputs)
  if self.spans[name or false] and self:running()[1] then
    return nil
  end
  local turned = name and ("set %s %s"):format(name, self.plant:get(name) and "down" or "up")
  return name and { self.random:roll(3) == 1 and "pulse " .. name or turned }
end

--- A module's own sequence of lines, such as all the steps of raising a bridge.
---@return string[]?
function World:drill()
  local drill = self.random:pick(self.plant:list "drill")
  self.queued = drill and table.move(drill.lines, 1, #drill.lines, 1, {}) or {}
end

---@return string[]?
function World:shunt()
  if self.shunted[1] and self.random:roll(3 + #self.shunted) > 2 then
    return { "vacate " .. table.remove(self.shunted, self.random:roll(#self.shunted)) }
  end
  local track = self.random:pick(self.tracks)
  self.shunted[#self.shunted + 1] = track
  return track and { "occupy " .. track }
end

--- Shunts the approach to a clear signal and the circuits beyond it in turn, as far as random has it.
function World:pass_signal()
  local plant = self.plant
  local placed = self.random:pick_where(self.signals, function(one)
    return one.is_clear()
  end)
  local port = placed and placed.port
  local tracks = { port and port.facing and port.facing.piece.circuit or nil }
  for _ = 1, port and self.random:roll(8) - 1 or 0 do
    tracks[#tracks + 1] = port and port.piece.circuit ~= tracks[#tracks] and port.piece.circuit or nil
    local points = port and port.ways[2] and plant:find("points", port.piece.name)
    port = port and port.ways[points and plant:get(points.reverse) and 2 or 1].to.facing
  end
  self.queued = {}
  for index, track in ipairs(tracks) do
    list.extend(self.queued, { "occupy " .. track, tracks[index - 1] and "vacate " .. tracks[index - 1] })
  end
  self.shunted[#self.shunted + 1] = tracks[#tracks]
end

---@return string[]?
function World:start_train()
  local name, trains = "T" .. self.random:roll(TRAIN_NAMES), self.plant.trains
  if #self:running() >= MOST_TRAINS or trains:find(name) then
    return nil
  end
  local service = self.random:roll(2) == 1 and self.random:pick(self.plant:list "service")
  local joint = self.random:pick(self.entrances)
  local how = service and "runs as " .. service.name or joint and "enters at " .. joint
  how = how or self:berth()
  return how and { ("train %s %s"):format(name, how) }
end

--- A train is lifted onto the track only where that is vacant, and while all others stand.
---@return string?
function World:berth()
  local signal = self.random:pick(self.berths)
  local piece = signal and signal.port.facing.piece
  local is_free = piece and self.plant:get(piece.circuit) and not (self:running()[1] and self.plant.trains.on[piece][1])
  if is_free and not self.random:pick_where(self:running(), is_moving) then
    return ("stands at signal %s length %dft"):format(signal.name, math.min(piece.length // 2, 300))
  end
end

--- Standing trains are taken away now and then, or two that face each other would stay for good.
---@return string[]?
function World:order_train()
  local train = self.random:pick(self:running())
  local order = train and (train.held or train.tripped) and "go" or self.random:roll(4) == 1 and "stop" or "leaves"
  return train and (order ~= "leaves" or train.speed == 0) and { ("train %s %s"):format(train.name, order) } or nil
end

---@return string[]?
function World:lose_shunt()
  -- Two losses close together would be one long one.
  local track = not self.faulty and kernel.now() >= self.next_loss and self.random:pick_where(self.shuntable, is_shunted)
  if track then
    self.next_loss = kernel.now() + 20000
    return { ("fail shunt %s for %s"):format(track.thing.name, self.random:pick(LOSSES)) }
  end
end

---@return string[]?
function World:fail()
  if self.faulty then
    self.faulty = false
    return { "repair all" }
  end
  local random, plant = self.random, self.plant
  local track, relay, switch, signal =
    random:pick(self.tracks), random:pick(self.relays), random:pick(self.switches), random:pick(plant:list "signal")
  local aspect = signal and random:pick(signal.aspects)
  local line = ({
    track and "fail rail " .. track,
    relay and ("fail relay %s dead"):format(relay),
    switch and ("fail switch %s detection"):format(switch.name),
    switch and ("fail switch %s obstructed"):format(switch.name),
    aspect and aspect.lamp and ("fail lamp %s %s"):format(signal.name, aspect.name),
  })[random:roll(5)]
  self.faulty = line and kernel.now() >= self.next_loss
  return self.faulty and { line } or nil
end

--- Where a plant declares that a switch's locking is bypassed, people answer for there being no train on it or beside it.
---@return string[]?
function World:clear_released_switch()
  local plant = self.plant
  for _, departure in ipairs(self:running()[1] and plant.departures["route-locking"] or {}) do
    local lever = departure.at and plant.track_layout:find("lever", departure.at)
    for _, piece in ipairs(lever and plant:get(departure.when) and lever.pieces or {}) do
      for _, port in ipairs(piece.ports) do
        local train = plant.trains.on[piece][1] or port.facing and not port.signal and plant.trains.on[port.facing.piece][1]
        if train then
          return { ("train %s leaves"):format(train.name) }
        end
      end
    end
  end
end

---@return string[]
function World:next_lines()
  local knob, opening = self.pushed, self.opening or self:clear_released_switch()
  self.pushed, self.opening = nil, nil
  if opening or knob and self.random:roll(10) > 1 then
    return opening or self:choose_exit(knob)
  end
  while true do
    if self.queued[1] and self.random:roll(4) > 1 then
      local line = table.remove(self.queued, 1)
      if not (line:find "^throw " and self:running()[1]) then
        return { line }
      end
    end
    local move = self.random:pick(self.moves)
    local lines = not (self.queued[1] and (move == World.drill or move == World.pass_signal)) and move(self)
    if lines and lines[1] then
      return lines
    end
  end
end

--- Looks up once the relays that choices depend on.
function World:find_choices()
  local plant = self.plant
  local function choices(things, suffix)
    return list.map(things, function(thing)
      return { id = kernel.find(thing.name .. suffix), thing = thing }
    end)
  end
  self.exits = choices(plant:list "exit", "XK")
  self.routed_knobs = list.filter(choices(plant:list "knob", "NS"), function(choice)
    return choice.id
  end)
  self.shuntable = choices(list.map(self.tracks, function(name)
    return { name = name }
  end), "")
  self.signals = list.map(plant.track_layout.signals, function(placed)
    local signal = plant:find("signal", placed.name)
    return signal and { port = placed.port, is_clear = running.probe(plant, signal.proceed) }
  end)
end

function World:take_stock()
  local plant = self.plant
  self.controls, self.inputs = controls.all(plant), controls.loose_inputs(plant)
  for _, bridge in ipairs(plant:list "guarded bridge") do
    circuit.each_contact(bridge.seated, function(name)
      self.spans[kernel.name(kernel.find(name))] = true
    end)
  end
  for id in definitions.each_id() do
    self.tracks[#self.tracks + 1] = kernel.definition(id) == "track" and kernel.name(id) or nil
  end
  self.switches = list.filter(plant:list "switch", function(switch)
    local own_relays = circuit.parts(switch.normal) == "front" and circuit.parts(switch.points[1].normal) == "front"
    return switch.power and own_relays and not switch.alias
  end)
end

--- `relays` may die; without the list nothing fails.
---@param plant Plant
---@param random Random
---@param with_trains boolean
---@param relays string[]|false|nil
---@return World
function World.new(plant, random, with_trains, relays)
  local world = setmetatable({ plant = plant, random = random, relays = relays, next_loss = 0, moves = {} }, World)
  world.tracks, world.shunted, world.queued, world.spans = {}, {}, {}, {}
  world.entrances = entrances.guarded(plant)
  world.berths = list.filter((world.entrances[1] or plant:list("service")[1]) and {} or plant.track_layout.signals,
    function(signal)
      return entrances.berth(plant, signal)
    end)
  world:take_stock()
  world:find_choices()
  with_trains = with_trains and plant.trains and plant.monitor
    and (world.entrances[1] or plant:list("service")[1] or world.berths[1])
  world.opening = with_trains and { "trains vanish at stop signals" } or nil
  local shares = {
    { World.wait, 12 }, { World.work_control, plant:list("knob")[1] and 6 or 20 }, { World.push_knob, 8 }, { World.cancel, 4 },
    { World.work_input, 12 }, { World.drill, 2 }, { World.shunt, with_trains and 2 or 8 },
    { World.pass_signal, with_trains and 0 or 4 }, { World.start_train, with_trains and 3 or 0 },
    { World.order_train, with_trains and 2 or 0 }, { World.lose_shunt, relays and 2 or 0 }, { World.fail, relays and 1 or 0 },
  }
  for _, share in ipairs(shares) do
    for _ = 1, share[2] do
      list.add(world, "moves", share[1])
    end
  end
  return world
end

return World
