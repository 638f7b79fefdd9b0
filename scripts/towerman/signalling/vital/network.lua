-- A network is a circuit laid along the track, as a signal engineer draws it. It gets a relay wherever two
-- circuits would repeat the same stretch, so its size keeps in step with the layout.
local circuit = require "towerman.plant.circuit"

local network = {}

local LONGEST_RUN = 6 -- pieces in one circuit, to keep it readable

---@class NetworkSpec
---@field name fun(port: Port): string the relay's name, should the port need one
---@field shared fun(port: Port): boolean whether more than one circuit reads the port
---@field define fun(name: string, coil: CircuitNode, port: Port)
---@field step fun(port: Port, at: fun(port: Port): CircuitNode): Circuit the circuit at a port, from its neighbours'

---@param spec NetworkSpec
---@return fun(port: Port): CircuitNode
function network.new(spec)
  local known, waiting, run = {}, {}, 0

  local function at(port)
    if not known[port] then
      if run >= LONGEST_RUN or spec.shared(port) then
        known[port], waiting[#waiting + 1] = circuit.contact(spec.name(port)), port
      else
        run = run + 1
        local inline = circuit.contact(spec.step(port, at))
        run = run - 1
        -- Round a loop, the port may have got its relay meanwhile.
        known[port] = known[port] or inline
      end
    end
    return known[port]
  end

  local defining = false
  return function(port)
    local result = at(port)
    if not defining and run == 0 then
      defining = true
      for _, next_port in ipairs(waiting) do
        spec.define(known[next_port][1], circuit.contact(spec.step(next_port, at)), next_port)
      end
      waiting, defining = {}, false
    end
    return result
  end
end

return network
