-- Faults that a scenario can inject and repair. Each is a kernel fault on the relays that stand for the apparatus.
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"

---@class Fault
---@field what string such as "relay 2HR"
---@field how string
---@field names string[]
---@field mode "open"|"fed"
---@field ends? integer when it mends itself

---@param plant Plant
---@return Fault[]
local function faults_of(plant)
  plant.state.faults = plant.state.faults or {}
  return plant.state.faults
end

--- Gives each of `names` the latest fault that is still on it.
---@param plant Plant
---@param names string[]
local function apply(plant, names)
  local modes = {}
  for _, fault in ipairs(faults_of(plant)) do
    for _, name in ipairs(fault.names) do
      modes[name] = fault.mode
    end
  end
  plant:together(function()
    for _, name in ipairs(names) do
      local id = definitions.id(plant, name)
      running.settle(plant, kernel.fail(id, modes[name] or "sound"))
      -- A failed relay does not wait out its own delay.
      if modes[name] and kernel.definition(id) == "relay" then
        plant:force(name, modes[name] == "fed")
      end
    end
  end)
end

---@param plant Plant
---@param fault Fault
local function inject(plant, fault)
  table.insert(faults_of(plant), fault)
  apply(plant, fault.names)
end

---@param plant Plant
---@param chosen fun(fault: Fault): boolean
---@return boolean found
local function repair(plant, chosen)
  local names = {}
  plant.state.faults = list.filter(faults_of(plant), function(fault)
    local stays = not chosen(fault)
    list.extend(names, stays and {} or fault.names)
    return stays
  end)
  apply(plant, names)
  return names[1] ~= nil
end

---@param trees Circuit[]
---@param what string
---@return string[] the relay of each
local function relays_of(trees, what)
  return list.map(trees, function(tree)
    local op, name = circuit.parts(tree)
    return op == "front" and name or problem.raise(nil, "%s has no relay of its own for this fault", what)
  end)
end

--- The points can go back to where they lie or have just left, but cannot reach the other side.
---@param plant Plant
---@param switch Switch
---@return string[]
local function out_of_reach(plant, switch)
  local sides = {}
  for _, points in ipairs(switch.alias and { plant:object("points", switch.name) } or switch.points) do
    local both = relays_of({ points.normal, points.reverse }, "switch " .. switch.name)
    for index, side in ipairs(both) do
      local other = both[3 - index]
      local has_left = not plant:get(other) and kernel.coil(definitions.id(plant, other))
      sides[#sides + 1] = not plant:get(side) and not has_left and side or nil
    end
  end
  return sides
end

---@param plant Plant
---@param signal Signal
---@param aspect? {name: string}
local function burn_lamp(plant, signal, aspect)
  local what, wanted = "lamp " .. signal.name, aspect and aspect.name or plant:aspect(signal.name)
  local lamps = list.map(list.extend({ signal.stop }, signal.aspects), function(one)
    return one.name == wanted and one.lamp or nil
  end)
  if not lamps[1] then
    problem.raise(nil, "signal %s has no %s lamp", signal.name, wanted)
  end
  lamps[2] = plant:has(signal.name .. ".lamps") and signal.name .. ".lamps" or nil
  inject(plant, { what = what, how = wanted .. " burnt out", names = lamps, mode = "open" })
end

--- Adds the verb that mends a kind of thing.
---@param plant Plant
---@param kind string its word and its slot, such as "rail <track>"
local function add_repair(plant, kind)
  plant:verb("repair " .. kind, function(thing)
    local what = ("%s %s"):format(kind:match "%a+", type(thing) == "table" and thing.name or thing)
    local found = repair(plant, function(fault)
      return fault.what == what
    end)
    if not found then
      problem.raise(nil, "%s has not failed", what)
    end
  end, "mend its faults")
end

---@param plant Plant
local function prepare(plant)
  plant:verb("fail relay <name> dead|stuck", function(name, how)
    local fault = { what = "relay " .. name, how = how, names = { name }, mode = how == "dead" and "open" or "fed" }
    if how == "stuck" then
      plant.state.tampered = true
      return inject(plant, fault)
    end
    plant.judge_death(plant, name, function()
      inject(plant, fault)
    end)
  end, "a relay or an input goes dead, or sticks up")
  plant:verb("fail rail <track>", function(name)
    inject(plant, { what = "rail " .. name, how = "broken", names = { name }, mode = "open" })
  end, "a broken rail: the track reads occupied")
  plant:handler("faults.repair", function()
    repair(plant, function(fault)
      return fault.ends == kernel.now()
    end)
  end)
  plant:verb("fail shunt <track> [for <duration>]", function(name, duration)
    if duration then
      plant:after(duration, "faults.repair")
    end
    local ends = duration and kernel.now() + duration
    inject(plant, { what = "shunt " .. name, how = "lost", names = { name }, mode = "fed", ends = ends })
  end, "loss of shunt: the track reads vacant")
  plant:verb("fail switch <switch> obstructed|detection", function(switch, how)
    local what, obstructed = "switch " .. switch.name, how == "obstructed"
    local names = obstructed and out_of_reach(plant, switch) or relays_of({ switch.normal, switch.reverse }, what)
    inject(plant, { what = what, how = obstructed and how or "undetected", names = names, mode = "open" })
  end, "the points cannot finish a stroke, or are not detected")
  plant:verb("fail lamp <signal> [<aspect>]", function(signal, aspect)
    burn_lamp(plant, signal, aspect)
  end, "burn out an aspect's lamp; by default the one that is lit")

  for _, kind in ipairs { "relay <name>", "rail <track>", "shunt <track>", "switch <switch>", "lamp <signal>" } do
    add_repair(plant, kind)
  end
  plant:verb("repair all", function()
    -- The hold that follows a restore is kept as a fault of the whole plant, and must run its time.
    repair(plant, function(fault)
      return fault.what ~= "plant"
    end)
  end, "mend every fault")
  plant:register("overview", {
    name = "faults",
    entries = function()
      return list.map(plant.state.faults or {}, function(fault)
        return fault.what .. " " .. fault.how
      end)
    end,
  })
end

return { prepare = prepare, inject = inject, add_repair = add_repair }
