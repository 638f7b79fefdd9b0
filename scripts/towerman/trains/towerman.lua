-- The simulated towerman, who works the controls for the trains of a service.
local alarms = require "towerman.trains.alarms"
local commands = require "towerman.plant.scenario.commands"
local devices = require "towerman.plant.devices"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local registry = require "towerman.plant.registry"
local running = require "towerman.plant.running"
local source = require "towerman.support.source"

---@class Plant
---@field dispatcher? fun(trains: Trains): Dispatcher from a control style that can find routes by itself

local towerman = {}

local ASK_AGAIN_MS = 5000

--- Asks an NX machine for a route to the first of some exits that a finger reaches, and leaves no knob flashing.
---@param trains Trains
---@param train Train
---@param signal string
---@param exits string[]
local function ask_nx(trains, train, signal, exits)
  local plant = trains.plant
  local knob, shown = plant:find("knob", signal), plant:object("signal", signal)
  if not knob or knob.position() == "turned" then
    return
  elseif plant:get(knob.name .. "NS") then
    -- A route that the driver will not take was set for another train, which cannot get by.
    if devices.proceed_aspect(plant, shown) and trains:is_held(train, shown) then
      knob.act "pull"
    end
    return
  end
  knob.act "push"
  for _, name in ipairs(exits) do
    local exit = plant:object("exit", name)
    if plant:get(knob.name .. "PBS") and plant:get(exit.name .. "XK") then
      exit.act "push"
      train.bound_for = plant:get(knob.name .. "NS") and exit.name or train.bound_for
    end
  end
  if plant:get(knob.name .. "PBS") then
    knob.act "pull"
  end
end

--- Trouble that waiting will not cure is told of once.
---@param trains Trains
---@param train Train
---@param at string a signal, a track or an end of track
---@param decision Decision
local function report(trains, train, at, decision)
  local text = decision.is_hopeless and ("train %s cannot go on from %s: %s"):format(train.name, at, decision.reason) or nil
  if text and train.marks.reported ~= at then
    local was_hushed = trains.plant.hushed
    trains.plant.hushed = trains.plant.unattended
    alarms.raise(trains, at, text)
    trains.plant.hushed = was_hushed
  end
  train.marks.reported = text and at
end

--- Two trains that stand nose to nose are deadlocked, unless one has some other reason to stand.
---@param trains Trains
---@param train Train
---@param other Train
function towerman.notice_facing(trains, train, other)
  local is_waiting = other.speed == 0 and other.rate == 0 and not (other.resumes or other.reversing or other.held)
  if train.service and is_waiting and not other.marks.reported then
    local piece = trains.ways[train.path[#train.path].way].from.piece
    report(trains, train, piece.circuit or piece.name, {
      reason = ("it is deadlocked with train %s, which faces it"):format(other.name), is_hopeless = true,
    })
  end
end

---@param trains Trains
---@param train Train
---@param signal string
---@param exits? string[] those that its service lists; none leaves the choice to the towerman
---@return Decision
local function decide(trains, train, signal, exits)
  local dispatcher = trains.plant.dispatcher and trains.plant.dispatcher(trains)
  if not dispatcher then
    return { exits = exits }
  end
  return exits and dispatcher:sift(train, signal, exits) or dispatcher:choose(train, signal)
end

---@param trains Trains
---@param train Train
---@param signal string
---@param decision Decision
local function carry_out(trains, train, signal, decision)
  report(trains, train, signal, decision)
  if decision.exits then
    ask_nx(trains, train, signal, decision.exits)
  end
end

--- How the towerman answers a train at one signal.
---@param trains Trains
---@param signal string
---@param how any
---@return fun(train: Train)
---@return string[]? exits if that is what it asks NX for
function towerman.read_route(trains, signal, how)
  if type(how) == "function" then
    return how
  end
  local plant, exits = trains.plant, type(how) == "string" and { how } or type(how) == "table" and how.exits
  local words, place = exits or how, source.user_place() or plant.place
  if type(words) ~= "table" or not words[1] or list.filter(words, function(word)
    return type(word) ~= "string"
  end)[1] then
    problem.raise(nil, "the route at %s is an exit's name, { exits = { ... } }, a list of scenario lines, or a function", signal)
  end
  local compiled
  -- The knobs and verbs are known only once the script has ended.
  plant:on_start(function()
    compiled = not exits and list.map(how, function(line)
      return commands.compile(plant, source.origin(line, place, false))
    end)
    for index = 0, exits and #exits or -1 do
      local kind, name = index == 0 and "knob" or "exit", exits[index] or signal
      if not plant:find(kind, name) then
        problem.raise(place, "the route at %s: %s", signal, registry.not_found(plant, kind, name))
      end
    end
  end)
  return function(train)
    if exits then
      return carry_out(trains, train, signal, decide(trains, train, signal, exits))
    end
    for _, command in ipairs(compiled) do
      command()
    end
  end, exits or nil
end

--- A service that leaves its routes to the towerman needs a plant on which he can find them.
---@param trains Trains
---@param service string
function towerman.check_automatic(trains, service)
  local place = source.user_place() or trains.plant.place
  trains.plant:on_start(function()
    if not trains.plant.dispatcher then
      problem.raise(place, "%s needs its routes given: the towerman finds them by himself only on an NX plant", service)
    end
  end)
end

---@param trains Trains
---@param train Train
---@return table?
local function service_of(trains, train)
  return train.service and trains.plant:find("service", train.service)
end

---@param trains Trains
---@param signal string
---@return boolean
local function is_taken_over(trains, signal)
  local taken = trains:state().taken_over
  return taken ~= nil and (taken[signal] == nil and taken["*"] or taken[signal]) == true
end

--- What the towerman does for a train at a signal, and the exits that its service allows there.
---@param trains Trains
---@param train Train
---@param signal string
---@return fun(train: Train)?
---@return string[]? exits
local function duty_at(trains, train, signal)
  local service = service_of(trains, train)
  if service and service.routes[signal] then
    return service.routes[signal], service.exits[signal]
  end
  -- NX may have sent it by an optional route, past signals that its service does not list.
  local is_automatic = service and service.automatic and trains.plant:find("knob", signal)
  local exits = not is_automatic and train.bound_for and train.bound_for ~= signal and { train.bound_for } or nil
  return (is_automatic or exits) and function()
    carry_out(trains, train, signal, decide(trains, train, signal, exits))
  end or nil, exits
end

--- Has the towerman work for a train that sees a signal at stop, unless another train is first.
---@param trains Trains
---@param train Train
---@param signal Signal
---@param behind_another? boolean
---@return integer? due when he will try again
function towerman.ask_for(trains, train, signal, behind_another)
  local plant, now = trains.plant, kernel.now()
  if not (train.asked and train.asked.signal == signal.name and now < train.asked.at + ASK_AGAIN_MS) then
    local route = duty_at(trains, train, signal.name)
    if not route then
      return nil
    end
    train.asked = { signal = signal.name, at = now }
    if not behind_another and not is_taken_over(trains, signal.name) then
      running.defer(plant, function()
        plant.hushed = true
        if trains:find(train.name) == train then
          route(train)
        end
        plant.hushed = false
      end)
    end
  end
  return train.asked.at + ASK_AGAIN_MS
end

---@param trains Trains
---@param train Train
---@return Decision
local function admission(trains, train)
  local service, dispatcher = service_of(trains, train), trains.plant.dispatcher
  local is_worked = service and dispatcher and (service.automatic or next(service.exits))
  return is_worked and dispatcher(trains):admit(train) or {}
end

--- Whether he accepts a train from the line beyond an end of track that has no signal.
---@param trains Trains
---@param train Train
---@return boolean
function towerman.accepts(trains, train)
  local decision = admission(trains, train)
  report(trains, train, train.waiting, decision)
  return not decision.reason
end

--- Whether a train leaves the call that it is making by the way that it came.
---@param trains Trains
---@param train Train
---@return boolean?
function towerman.turns_back(trains, train)
  local call, dispatcher = train.calls[1], trains.plant.dispatcher
  return call.reverse or call.may_reverse and dispatcher and dispatcher(trains):turns_back(train) or nil
end

--- Why he does nothing for a train.
---@param trains Trains
---@param train Train
---@param signal? string at which it waits; none if it waits outside
---@return string?
function towerman.explain(trains, train, signal)
  if not signal then
    return admission(trains, train).reason
  end
  local route, exits = duty_at(trains, train, signal)
  if not route or is_taken_over(trains, signal) then
    return route and ("you have taken over signal %s"):format(signal)
      or trains.plant:find("knob", signal) and "nobody sets its route there but you" or nil
  end
  return (exits or not service_of(trains, train).routes[signal]) and decide(trains, train, signal, exits).reason or nil
end

---@param trains Trains
function towerman.install(trains)
  local plant = trains.plant
  for _, verb in ipairs { "take over", "hand back" } do
    local is_taken = verb == "take over"
    plant:verb(verb .. " signal <signal>", function(signal)
      trains:state().taken_over = trains:state().taken_over or {}
      trains:state().taken_over[signal.name] = is_taken
    end, is_taken and "work a signal yourself, in place of the towerman" or "leave a signal to the towerman again")
    plant:verb(verb .. " all", function()
      trains:state().taken_over = { ["*"] = is_taken }
    end, "the same, for every signal")
  end
end

return towerman
