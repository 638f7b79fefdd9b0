-- Looking up the inputs, tracks and relays that a plant has defined.
local circuit = require "towerman.plant.circuit"
local kernel = require "towerman.kernel"
local phase = require "towerman.plant.phase"
local problem = require "towerman.support.problem"
local suggest = require "towerman.support.suggest"

local definitions = {}

---@param name string
---@return boolean
function definitions.has(_, name)
  problem.check_type(name, "string", "plant:has")
  local id = kernel.find(name)
  return id ~= nil and kernel.definition(id) ~= "undefined"
end

---@param id integer
---@return Circuit? circuit nil for an input or a track
function definitions.circuit_of(id)
  return kernel.circuit(id, circuit.Back, circuit.Series, circuit.Parallel)
end

--- Iterates over ids in the order of definition.
---@return fun(): integer?
function definitions.each_id()
  local turn = 0
  return function()
    turn = turn + 1
    return kernel.defined(turn)
  end
end

---@param plant Plant
---@param name string
---@param kind? string
---@return string
function definitions.unknown_name(plant, name, kind)
  local names = {}
  for id in definitions.each_id() do
    if plant.layers[id] ~= "rule" and (not kind or kernel.definition(id) == kind) then
      names[#names + 1] = kernel.name(id)
    end
  end
  return ("%s is not defined%s"):format(name, suggest(name, names))
end

local ARTICLES = { input = "an input", track = "a track", relay = "a relay" }
local HOW_TO_WORK = { input = "set or pulse", track = "occupy or vacate", relay = "force" }

---@param plant Plant
---@param name string
---@param kind? "input"|"track"|"relay"
---@return integer? id
---@return string? complaint
function definitions.look_up(plant, name, kind)
  local id = kernel.find(name)
  local own = id and kernel.definition(id)
  if not id then
    return nil, definitions.unknown_name(plant, name, kind)
  elseif kind and own ~= kind then
    return nil, ("%s is %s, not %s: use %s"):format(kernel.name(id), ARTICLES[own], ARTICLES[kind], HOW_TO_WORK[own])
  end
  return id
end

---@param plant Plant
---@param name any
---@param kind? "input"|"track"|"relay"
---@return integer
function definitions.id(plant, name, kind)
  phase.check_running(plant)
  if getmetatable(name) and name.op == "front" then
    name = name[1]
  end
  if type(name) ~= "string" then
    problem.raise(nil, "expected a name, found %s", tostring(name))
  end
  local id, complaint = definitions.look_up(plant, name, kind)
  return id or problem.raise(nil, "%s", complaint)
end

return definitions
