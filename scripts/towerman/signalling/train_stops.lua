-- plant:use "train_stops": a trip arm at each signal; see docs/signalling/train-stops.md.
local Trains = require "towerman.trains"
local Vital = require "towerman.signalling.vital.layer"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"
local units = require "towerman.support.units"

local any, R = circuit.any, circuit.contact

--- For each port that is reached from within a traffic section, what says that traffic is set against it. The
--- signal that leads into a section is not among them: its stop guards the section.
---@param plant Plant
---@return table<Port, Circuit[]>
local function find_reversals(plant)
  local against = {}
  for _, traffic in ipairs(plant:list "guarded traffic") do
    local tracks = list.set(traffic.tracks)
    local ports = list.filter(traffic.from.ports, function(port)
      return tracks[port.piece.circuit]
    end)
    local seen = list.set(ports)
    for _, port in ipairs(ports) do
      if port.facing then
        list.add(against, port.facing, traffic.forward * ~traffic.backward)
      end
      for _, way in ipairs(port.ways) do
        local onward = way.to.facing
        if onward and not seen[onward] then
          list.add(against, onward, traffic.backward * ~traffic.forward)
          seen[onward], ports[#ports + 1] = true, tracks[onward.piece.circuit] and onward or nil
        end
      end
    end
  end
  return against
end

--- The release button at an automatic signal. It holds only for a train that is there to push it.
---@param plant Plant
---@param name string
---@param behind string
---@return CircuitNode
local function key_by(plant, name, behind)
  local button = plant:input(name .. ".key", { layer = "selection" })
  plant:register("release", {
    kind = "release",
    name = name,
    label = "key by " .. name,
    at = { signal = name },
    actions = { "push" },
    inputs = { button[1] },
    act = function()
      plant:pulse(button[1])
    end,
  })
  return plant:relay(name .. "VKS", ~R(behind) * (button + R(name .. "VKS")))
end

--- Gives the stop all of the signal's controls (VH), and leaves the signal needing those and the stop itself.
---@param plant Plant
---@param name string
---@param down CircuitNode
local function share_control(plant, name, down)
  local VH, controls = plant:relay(name .. "VH", false), nil
  plant:rewire(name .. "HR", function(coil)
    controls = coil
    return VH * down
  end)
  plant:rewire(VH[1], function()
    return controls
  end)
  plant:gloss(VH[1], { needs = name .. "GZ" })
end

---@param plant Plant
---@param signal LayoutSignal
---@param stroke integer
---@param air CircuitNode
---@param reversed Circuit[]
local function wire_stop(plant, signal, stroke, air, reversed)
  local name, port, automatic = signal.name, signal.port, signal.attributes.automatic
  local down, behind = R(name .. ".stop_down"), port.facing and port.facing.piece.circuit
  share_control(plant, name, down)
  -- The arm must not rise under a train, which shunts both sides of the joint until its last car is over.
  -- One that comes up behind a circuit already occupied (VAS down) is not over the arm.
  local beyond = R(port.piece.circuit)
  local VAS = behind and plant:relay(name .. "VAS", ~R(behind) * (beyond + R(name .. "VAS"))) or true
  local VS = plant:relay(name .. "VS", down * ~beyond * VAS)
  local VKS = automatic and behind and key_by(plant, name, behind) or false
  local V = plant:relay(name .. "V", any(name .. "VH", VS, VKS, reversed))
  -- Air holds the arm down against a spring, so any failure leaves it tripping.
  plant:relay(down[1], V * air, { layer = "field", pick = stroke, drop = stroke, initially = automatic and "up" or "down" })
  plant:gloss(down[1], { needs = V, up = ("the stop at %s is clear"):format(name) })
end

---@param plant Plant
---@param signal LayoutSignal
local function place_arm(plant, signal)
  local trains, down = Trains.of(plant), signal.name .. ".stop_down"
  plant:register("stop", { name = signal.name, down = down })
  trains:trackside_at(signal.port, function(train)
    if not plant:get(down) then
      trains:trip(train, "the train stop at signal " .. signal.name)
    end
  end)
end

---@param plant Plant
local function add_words(plant)
  plant:verb("key by <stop>", function(stop)
    if not plant:find("release", stop.name) then
      return plant:say(("the stop at %s has no release button"):format(stop.name))
    end
    plant:operate("release", stop.name, "push")
  end, "push the release button of an automatic signal's train stop")
  plant:condition("stop <stop> clear|tripping", function(stop, wanted)
    local state = plant:get(stop.down) and "clear" or "tripping"
    return state == wanted, ("the stop at %s is %s"):format(stop.name, state)
  end, "how a train stop's arm stands")
end

---@param plant Plant
---@param given? {stroke: string?, air: Circuit?}
return function(plant, given)
  local chosen = options.merge(given, { stroke = "1s", air = true }, "train_stops")
  local stroke, air = units.duration(chosen.stroke), plant:reads(chosen.air)
  if stroke == 0 then
    problem.raise(nil, "train_stops: the stroke must take some time")
  end
  local layout = Vital.of(plant).layout
  layout:accept("signal", "no_stop")
  local fitted = list.filter(layout.signals, function(signal)
    return not signal.attributes.no_stop
  end)
  for _, signal in ipairs(fitted) do
    place_arm(plant, signal)
  end
  add_words(plant)
  -- Twice deferred, to come after every other module's conditions on the signals, and its traffic sections.
  plant:finally(function()
    plant:finally(function()
      local against = find_reversals(plant)
      plant:layer("vital", function()
        for _, signal in ipairs(fitted) do
          wire_stop(plant, signal, stroke, air, against[signal.port] or {})
        end
      end)
      list.add(plant, "trials", function(book)
        require "towerman.signalling.duties.train_stops"(book, fitted, against)
      end)
    end)
  end)
end
