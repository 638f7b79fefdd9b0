-- plant:use "coded_track": track circuits that carry 180, 120 or 80 code, chosen by the next signal, for
-- four-indication cab signals. See docs/signalling/coded-track.md.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local devices = require "towerman.plant.devices"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"

local any, R = circuit.any, circuit.contact

---@class CodedTrack
---@field cab CabSignals
---@field before table<CabAspect, table<string, true>> the next signal's aspects that give each code; none for 80
---@field transmitter_of table<string, string> by circuit
local Coded = {}
Coded.__index = Coded

local DEFAULTS = {
  code_180 = { "green" }, code_120 = { "yellow" }, speeds = { "70mph", "45mph", "30mph", "15mph" }, transmitters = false,
}
local INDICATIONS = { "proceed", "approach-restricting", "approach", "caution-slow-speed" }
local RATES = { "180", "120", "80" }

--- Reads the signal's control relays. One with a lamp out counts as at stop.
---@param name string
---@param code CabAspect
---@return CircuitNode
function Coded:signal_gives(name, code)
  local wanted = self.before[code]
  return not wanted and R(true) or R(name .. ".lamps") * any(list.map(self.cab.vital.plant:object("signal", name).aspects,
    function(aspect)
      return wanted[aspect.name] and aspect.when or nil
    end))
end

--- Closed while a code comes back to a port. Each circuit repeats the one ahead, so a train cuts it off from all
--- those behind, as far as the signal.
---@param port Port
---@param code CabAspect
---@param seen table<Port, true> since the section's entry
---@return CircuitNode
function Coded:reaches(port, code, seen)
  local cab = self.cab
  if cab.against_traffic(port) or seen[port] then
    return R(false)
  end
  seen = setmetatable({ [port] = true }, { __index = seen })
  return any(list.map(port.ways, function(way)
    local beyond = Routing.beyond(way)
    local ahead
    if not beyond then
      ahead = not self.before[code] or port.piece.attributes.open ~= nil and not way.to.facing
    elseif beyond.signal then
      ahead = self:signal_gives(beyond.signal.name, code)
    elseif cab:is_entry(beyond) then
      ahead = not cab.against_traffic(beyond) and cab.vital:vacant(beyond.piece.circuit) * cab:code(beyond, code)
    else
      ahead = self:reaches(beyond, code, seen)
    end
    return cab.vital:lined(way) * ahead
  end))
end

--- A transmitter's contacts must both make and break: a cab decodes neither no current nor a steady one.
---@param given table|false by transmitter, its circuits
function Coded:add_transmitters(given)
  local plant, layout = self.cab.vital.plant, self.cab.vital.layout
  given = given or { CT = list.names(layout.circuits) }
  for name, tracks in pairs(type(given) == "table" and given or { false }) do
    if type(name) ~= "string" or type(tracks) ~= "table" then
      problem.raise(nil, 'coded_track: write transmitters as { CT1 = { "AT", "BT" } }')
    end
  end
  for _, name in ipairs(list.keys(given)) do
    for _, contact in ipairs { ".makes", ".breaks" } do
      plant:relay(devices.device_name(plant, name, "a transmitter") .. contact, true, { layer = "field", initially = "up" })
    end
    for _, track in ipairs(given[name]) do
      track = layout:get("circuit", track).name
      self.transmitter_of[track] = not self.transmitter_of[track] and name
        or problem.raise(nil, "coded_track: %s is fed twice", track)
    end
  end
  for _, track in ipairs(layout.circuits) do
    if not self.transmitter_of[track.name] then
      problem.raise(nil, "coded_track: no transmitter feeds %s", track.name)
    end
  end
end

--- The best code for a train that enters a circuit at a joint.
---@param track string
---@param joint string
---@return string
function Coded:rate(track, joint)
  local cab, layout = self.cab, self.cab.vital.layout
  local port = list.filter(layout:get("joint", joint).ports, function(one)
    return one.piece.circuit == track and cab:is_entry(one)
  end)[1] or problem.raise(nil, "no train enters %s at %s", track, joint)
  for index, code in ipairs(cab.ids[port] and cab.codes or {}) do
    if cab.vital.plant:get(cab:code(port, code)) then
      return RATES[index]
    end
  end
  return "none"
end

---@param plant Plant
---@param given table
return function(plant, given)
  local chosen, aspects = options.merge(given, DEFAULTS, "coded_track"), {}
  if type(chosen.speeds) ~= "table" or #chosen.speeds ~= #INDICATIONS then
    problem.raise(nil, "coded_track: speeds is a list of four, fastest first")
  end
  for index, name in ipairs(INDICATIONS) do
    aspects[index] = { name, chosen.speeds[index] }
  end
  local cab = plant:use("cab_signals", { aspects = aspects })
  local coded = setmetatable({ cab = cab, before = {}, transmitter_of = {} }, Coded)
  for index, option in ipairs { "code_180", "code_120" } do
    if type(chosen[option]) ~= "table" then
      problem.raise(nil, "coded_track: %s is a list of aspects", option)
    end
    local names = list.map(list.map(chosen[option], tostring), string.lower)
    coded.before[cab.codes[index]] = list.set(names)
    plant:finally(function()
      for _, name in ipairs(names) do
        plant:object("aspect", name)
      end
    end)
  end
  coded:add_transmitters(chosen.transmitters)
  cab.coded_track = coded
  function cab.selects(_, port, code)
    local transmitter = coded.transmitter_of[port.piece.circuit]
    return R(transmitter .. ".makes") * (transmitter .. ".breaks") * coded:reaches(port, code, {})
  end
  plant:condition("code <track> from <word> 180|120|80|none", function(track, joint, wanted)
    local rate = coded:rate(track, joint)
    return rate == wanted, ("the code in %s is %s"):format(track, rate)
  end, "the code for a train that enters a circuit at a joint")
end
