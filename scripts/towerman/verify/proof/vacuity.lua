-- What must be able to happen for a proof to mean anything. A plant whose signals never clear keeps every rule.
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"

local vacuity = {}

--- A circuit that must close sometime.
---@class Subject
---@field name string
---@field tree string
---@field otherwise string what to say if it never does
---@field signal? string if it is a signal's; then the verdict is hollow, and otherwise there is only a warning

---@param plant Plant
---@param name string
---@return boolean
local function is_excused(plant, name)
  return list.filter(plant.departures["signals-clear"] or {}, function(departure)
    return (departure.at or name):lower() == name:lower()
  end)[1] ~= nil
end

---@param plant Plant
---@param placed LayoutSignal
---@param causes string[] gains what is wrong on the face of it
---@return Subject[]
local function of_signal(plant, placed, causes)
  local signal, name = plant:find("signal", placed.name), "signal " .. placed.name
  local full = signal and list.map(signal.aspects, function(aspect)
    return not aspect.restricting and aspect.shown or nil
  end)
  local may_restrict = placed.attributes.dwarf or not placed.port.piece.circuit
  if not (signal and signal.aspects[1]) then
    causes[#causes + 1] = name .. " is in the layout, but nothing works it"
    return {}
  elseif not (full[1] or may_restrict) then
    causes[#causes + 1] = name .. " has only restricting aspects, so track-clear is vacuous for it: is it a dwarf?"
  end
  local function subject(tree, otherwise)
    return { name = name, signal = signal.name, tree = circuit.text(tree), otherwise = name .. otherwise }
  end
  return {
    subject(signal.proceed, " can never clear, so the rules hold of it vacuously"),
    full[1] and #full < #signal.aspects and not may_restrict
      and subject(circuit.any(full), " can never show better than restricting, so track-clear is vacuous for it") or nil,
  }
end

---@param plant Plant
---@return Subject[]
---@return string[] causes of a hollow verdict that need no search
function vacuity.subjects(plant)
  local subjects, causes, seen = {}, {}, {}
  for _, placed in ipairs(plant.rules_on and plant.track_layout.signals or {}) do
    list.extend(subjects, is_excused(plant, placed.name) and {} or of_signal(plant, placed, causes))
  end
  for _, rule in ipairs(plant.rules) do
    circuit.each_contact(definitions.circuit_of(rule.id), function(name, front)
      local otherwise = ('relay %s can never pick, so for it never "%s" holds vacuously'):format(name, rule.title)
      if front and not seen[otherwise] and kernel.definition(kernel.find(name)) == "relay" then
        seen[otherwise], subjects[#subjects + 1] = true, { name = "relay " .. name, tree = name, otherwise = otherwise }
      end
    end)
  end
  return subjects, causes
end

return vacuity
