-- Carries a value from some ports along the track, as gates.
local Aig = require "towerman.verify.proof.aig"
local list = require "towerman.support.list"

---@class Spread
---@field aig Aig
---@field ports Port[] each after the ones before it, as far as loops allow
---@field ways Way[] of those ports
---@field feeders table<Port, Way[]>
---@field passes integer enough to carry a value round every loop
local Spread = {}
Spread.__index = Spread

---@param aig Aig
---@param starts Port[]
---@param after fun(way: Way): Port?
---@return Spread
function Spread.new(aig, starts, after)
  local spread, finished, state = setmetatable({ aig = aig, ways = {}, feeders = {}, passes = 1 }, Spread), {}, {}
  local function visit(port)
    state[port] = "open"
    for _, way in ipairs(port.ways) do
      local following = after(way)
      if following then
        list.add(spread.feeders, following, way)
        spread.passes = spread.passes + (state[following] == "open" and 1 or 0)
      end
      if following and not state[following] then
        visit(following)
      end
    end
    state[port], finished[#finished + 1] = "done", port
  end
  for _, port in ipairs(starts) do
    visit(port)
  end
  spread.ports = list.reversed(finished)
  for _, port in ipairs(spread.ports) do
    list.extend(spread.ways, port.ways)
  end
  return spread
end

--- What comes to a port from the ways before it.
---@param on_way table<Way, integer>
---@param port Port
---@return integer
function Spread:arriving(on_way, port)
  local arriving = Aig.FALSE
  for _, way in ipairs(self.feeders[port] or {}) do
    arriving = self.aig:either(arriving, on_way[way] or Aig.FALSE)
  end
  return arriving
end

---@param at_port fun(port: Port, arriving: integer): integer what enters a port
---@param takes fun(way: Way): integer whether it goes on over a way
---@return table<Way, integer>
function Spread:carry(at_port, takes)
  local on_way = {}
  for _ = 1, self.passes do
    for _, port in ipairs(self.ports) do
      local entering = at_port(port, self:arriving(on_way, port))
      for _, way in ipairs(port.ways) do
        on_way[way] = entering == Aig.FALSE and entering or self.aig:both(entering, takes(way))
      end
    end
  end
  return on_way
end

return Spread
