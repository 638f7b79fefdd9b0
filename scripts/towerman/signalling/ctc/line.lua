-- A code line, as relays. It carries one code at a time. Codes that are waiting are admitted together, and go before
-- any that come later, so that a busy station cannot shut out the rest.
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"

local any, R = circuit.any, circuit.contact

--- One station's controls, or its indications.
---@class Sender
---@field name string
---@field waiting CircuitNode it has something to send
---@field queued CircuitNode
---@field loading CircuitNode up for a moment as its code begins
---@field delivering CircuitNode up for a moment as its code ends
---@field steps {source: CircuitNode, carried: CircuitNode}[]
---@field start? CircuitNode the code-start button; indications need none

---@class CodeLine
---@field plant Plant
---@field name string
---@field code_time integer
---@field busy CircuitNode
---@field senders Sender[]
local Line = {}
Line.__index = Line

local DELIVERY_MS = 100
Line.DELIVERY_MS = DELIVERY_MS

---@param plant Plant
---@param name string
---@param code_time integer
---@return CodeLine
function Line.new(plant, name, code_time)
  return setmetatable({ plant = plant, name = name, code_time = code_time, busy = R(name .. ".busy"), senders = {} }, Line)
end

--- A relay that follows `source` while `open` is up, and otherwise stays as it is.
---@param name string
---@param open CircuitNode
---@param source CircuitNode
---@return CircuitNode
function Line:latch(name, open, source)
  return self.plant:relay(name, open * source + R(name) * (~open + source), { layer = "selection" })
end

---@param name string
---@param start? CircuitNode
---@return Sender
function Line:sender(name, start)
  local sender = { name = name, start = start, steps = {} }
  sender.waiting, sender.queued = R(name .. ".W"), R(name .. ".Q")
  sender.loading, sender.delivering = R(name .. ".LD"), R(name .. ".D")
  list.add(self, "senders", sender)
  return sender
end

--- Adds a step to a sender's code, and gives the relay that repeats it at the far end.
---@param sender Sender
---@param name string
---@param source CircuitNode
---@return CircuitNode
function Line:carry(sender, name, source)
  -- A lever moved after the button was pushed waits for the next push.
  source = sender.start and self:latch(name .. ".stored", sender.start, source) or source
  local carried = self:latch(name .. ".code", sender.loading, source)
  list.add(sender, "steps", { source = source, carried = carried })
  return self:latch(name, sender.delivering, carried)
end

---@param sender Sender
---@return CircuitNode
local function has_news(sender)
  if sender.start then
    return sender.start + sender.waiting * ~sender.loading
  end
  return any(list.map(sender.steps, function(step)
    return step.source * ~step.carried + ~step.source * step.carried
  end))
end

function Line:wire()
  local plant, ahead = self.plant, {}
  -- The machine starts with a true picture of the field.
  local starting = plant:relay(self.name .. ".starting", false, { initially = "up", drop = 1 })
  for _, sender in ipairs(self.senders) do
    local name, Q, D = sender.name, sender.queued, sender.delivering
    plant:relay(sender.waiting[1], has_news(sender))
    plant:relay(Q[1], ~D * (Q + sender.waiting * ~self.busy))
    local sending = plant:relay(name .. ".S", Q * ~any(ahead), { pick = 2 })
    local begun = plant:relay(name .. ".SP", sending, { pick = 1 })
    plant:relay(sender.loading[1], sending * ~begun + (not sender.start and starting))
    plant:relay(D[1], sending, { pick = self.code_time - 2, drop = sender.start and DELIVERY_MS or 1,
      initially = not sender.start and "up" })
    ahead[#ahead + 1] = Q
  end
  plant:relay(self.busy[1], any(ahead), { pick = 1 })
end

return Line
