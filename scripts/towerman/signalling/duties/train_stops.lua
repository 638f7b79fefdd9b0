-- The duties of the train stops' relays.
local circuit = require "towerman.plant.circuit"

local any, R = circuit.any, circuit.contact

---@param book Book
---@param signals LayoutSignal[] those that have a stop
---@param against table<Port, Circuit[]> what says that traffic is set against each
return function(book, signals, against)
  book:begin_relays("train-stops", "the train stops")
  for _, signal in ipairs(signals) do
    local name, port = signal.name, signal.port
    local down, VH, VAS, VS, VKS = R(name .. ".stop_down"), R(name .. "VH"), R(name .. "VAS"), R(name .. "VS"), R(name .. "VKS")
    local beyond, behind = R(port.piece.circuit), port.facing and port.facing.piece.circuit
    book:relay { name .. "HR", VH * down, amended_as = false }
    book:relay { VS[1], down * ~beyond * (not behind or VAS) }
    book:relay { name .. "V", any(VH, VS, book.plant:has(VKS[1]) and VKS, against[port] or {}) }
    if behind then
      book:relay { VAS[1], ~R(behind) * (beyond + VAS) }
      book:relay { VKS[1], ~R(behind) * (VKS + (name .. ".key")) }
    end
  end
end
