-- Puts a .trk file's relays into the plant, and lets the field and the panel connect to them by name.
local circuit = require "towerman.plant.circuit"
local kernel = require "towerman.kernel"
local native = require "towerman.native"
local places = require "towerman.plant.places"
local syntax = require "towerman.formats.nxsys.syntax"
local wiring = require "towerman.plant.wiring"

---@class TrkWiring
---@field plant Plant
---@field trk Trk
---@field starts_up table<string, true>
local Wiring = {}
Wiring.__index = Wiring

local SWEEP_FIRST, SWEEP_EVERY = 10000, 200000

---@param plant Plant
---@param trk Trk
---@return TrkWiring
function Wiring.new(plant, trk)
  return setmetatable({ plant = plant, trk = trk, starts_up = {} }, Wiring)
end

---@param place Place
---@param message string
function Wiring:warn(place, message)
  self.plant:register("warning", { name = tostring(#self.plant:list "warning"), place = place, message = message })
end

---@param kind "input"|"track"|"relay"
---@param name string
---@param coil Circuit?
---@param settings table
---@param place Place
---@return integer id
function Wiring:define(kind, name, coil, settings, place)
  settings.initially = self.starts_up[name] and "up" or "down"
  local id = wiring.define(self.plant, kind, name, coil, settings, places.pack(self.plant, place))
  native.renew_time()
  return id
end

--- The kernel shares Lua's memory limit but cannot collect Lua's garbage, so a huge plant is swept as it goes in.
function Wiring:define_relays()
  for index, relay in ipairs(self.trk.relays) do
    self:define("relay", relay.name, relay.coil, { pick = relay.pick }, syntax.place(relay))
    relay.coil = nil
    if index % SWEEP_EVERY == SWEEP_FIRST then
      collectgarbage()
    end
  end
end

--- Defines what the field or the panel drives, unless the plant has a circuit of its own by that name.
---@param kind "input"|"track"|"relay"
---@param name string
---@param coil Circuit?
---@param settings table
---@param place Place
---@return CircuitNode contact
function Wiring:drive(kind, name, coil, settings, place)
  local own = self.trk.defined[name]
  if own then
    self:warn(syntax.place(own), ("%s is normally worked from the field or the panel, but has a circuit here"):format(name))
  elseif not self.plant:has(name) then
    self.plant.outputs[self:define(kind, name, coil, settings, place)] = true
  end
  return circuit.contact(name)
end

---@param name string
---@param place Place
function Wiring:button(name, place)
  self:drive("input", name, nil, { layer = "selection" }, place)
end

--- A contact of the first of these relays that the plant defines, or else an open circuit.
---@param ... string
---@return CircuitNode
function Wiring:watch(...)
  for _, name in ipairs { ... } do
    if self.trk.defined[name] then
      self.plant.outputs[kernel.find(name)] = true
      return circuit.contact(name)
    end
  end
  return circuit.contact(false)
end

--- Real plants name a few relays that nothing defines.
function Wiring:define_strays()
  local expressions = self.trk.expressions
  for _, name in ipairs(expressions.mentioned) do
    if not self.plant:has(name) then
      local place = syntax.site(expressions.first_mention[name])
      self:define("input", name, nil, {}, place)
      self:warn(place, ("%s is used but never defined: it is taken as an input that is %s"):format(name,
        self.starts_up[name] and "up" or "down"))
    end
  end
end

return Wiring
