-- A proof has no clock. It knows that time has passed only when one of the plant's own timers runs out, and this finds
-- the timers that can tell it: those that cannot even start while some state of affairs lasts.
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"

--- A timer that runs out no sooner than `earliest` after the state of affairs has ended.
---@class Witness
---@field id integer
---@field picks boolean or else it drops
---@field delay integer its own
---@field earliest integer
---@field rests boolean the state of affairs also puts its relay back

--- How a relay stands during the state of affairs, and how soon afterwards it can move.
---@alias Forced {up: boolean, earliest: integer}

---@class Clocks
---@field readers table<integer, integer[]> by id
---@field circuits table<integer, Circuit|false>
---@field is_free fun(id: integer): boolean its circuit is not to be relied on
local Clocks = {}
Clocks.__index = Clocks

local FORWARD, BACKWARD = 3, 5 -- how many relays deep to look

---@param is_free fun(id: integer): boolean
---@return Clocks
function Clocks.new(is_free)
  local readers = {}
  for id in definitions.each_id() do
    for _, read in ipairs(is_free(id) and {} or list.unique(list.map(kernel.contacts(id), math.abs))) do
      list.add(readers, read, id)
    end
  end
  return setmetatable({ readers = readers, is_free = is_free, circuits = list.on_demand(function(id)
    return circuit.contact(definitions.circuit_of(id) or false)
  end) }, Clocks)
end

--- Whether some relays decide a circuit, and how soon it can then change.
---@param tree Circuit
---@param forced table<integer, Forced>
---@return boolean? closed
---@return integer? earliest
local function decide(tree, forced)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    local known = forced[kernel.find(operand)]
    if known then
      return known.up == (op == "front"), known.earliest
    end
    return nil
  end
  -- One open contact holds a series open until the last such closes. All must be closed to hold it closed.
  local series, dominant, unanimous = op == "series", nil, math.maxinteger // 2
  for _, member in ipairs(operand) do
    local closed, earliest = decide(member, forced)
    dominant = closed == not series and math.max(dominant or 0, earliest) or dominant
    unanimous = closed == series and unanimous and math.min(unanimous, earliest)
  end
  if dominant then
    return not series, dominant
  elseif unanimous then
    return series, unanimous
  end
end

--- The timers that cannot run while some relays stand as given.
---@param forced table<integer, Forced> gains what follows from them
---@return Witness[]
function Clocks:stopped_by(forced)
  local witnesses, frontier, found = {}, list.keys(forced), {}
  for _ = 1, FORWARD do
    local readers = {}
    for _, id in ipairs(frontier) do
      list.extend(readers, self.readers[id] or {})
    end
    frontier = {}
    for _, id in ipairs(list.unique(readers)) do
      local _, pick, drop = kernel.definition(id)
      for _, up in ipairs(forced[id] and {} or { false, true }) do
        local delay, return_delay = up and drop or pick, up and pick or drop
        local closed, earliest = decide(self.circuits[id], forced)
        local rests = closed == up and return_delay == 0
        if delay > 0 and closed == nil then
          closed, earliest = decide(self.circuits[id], setmetatable({ [id] = { up = up, earliest = 0 } }, { __index = forced }))
        end
        if closed == up and delay > 0 and not found[id] then
          found[id] = true
          witnesses[#witnesses + 1] = { id = id, picks = not up, delay = delay, earliest = earliest + delay, rests = rests }
        end
        if rests then
          forced[id], frontier[#frontier + 1] = { up = up, earliest = earliest + delay }, id
        end
      end
    end
  end
  return witnesses
end

--- How relays must stand, in a settled plant, for a circuit to be closed or open.
---@param tree Circuit
---@param closed boolean
---@param depth integer
---@return table<integer, boolean>? up by id; none if it never is
function Clocks:needed_for(tree, closed, depth)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    local id, up = kernel.find(operand), closed == (op == "front")
    local kind, _, drop = kernel.definition(id)
    local needed = {}
    -- A relay that is down may be dead, which says nothing of its circuit.
    if up and depth > 0 and kind == "relay" and drop == 0 and not self.is_free(id) then
      needed = self:needed_for(self.circuits[id], true, depth - 1)
    end
    if needed then
      needed[id] = up
    end
    return needed
  end
  local needs_all = closed == (op == "series")
  local needed = needs_all and {} or nil
  for _, member in ipairs(operand) do
    local own = self:needed_for(member, closed, depth)
    if needs_all and not own then
      return nil
    end
    for id, up in next, needs_all and own or own and needed or {} do
      if needs_all then
        needed[id] = up
      elseif own[id] ~= up then
        needed[id] = nil
      end
    end
    needed = needed or own
  end
  return needed
end

--- The timers that cannot run while a circuit is closed.
---@param tree Circuit
---@return Witness[]
function Clocks:stopped_while(tree)
  local forced = {}
  for id, up in next, self:needed_for(tree, true, BACKWARD) or {} do
    forced[id] = { up = up, earliest = 0 }
  end
  return self:stopped_by(forced)
end

--- The timers that cannot run while a train is on a track, or while none is. The track relay may be one of them.
---@param track string
---@param shunted boolean
---@return Witness[]
function Clocks:stopped_by_track(track, shunted)
  local id = kernel.find(track)
  local _, pick, drop = kernel.definition(id)
  local delay, rests = shunted and pick or drop, (shunted and drop or pick) == 0
  local own = delay > 0 and { id = id, picks = shunted, delay = delay, earliest = delay, rests = rests } or nil
  return list.extend({ own }, rests and self:stopped_by { [id] = { up = not shunted, earliest = delay } } or {})
end

return Clocks
