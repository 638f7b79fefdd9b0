-- The duties of the relays that set a direction of traffic.
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local track = require "towerman.signalling.duties.track"

local all, R = circuit.all, circuit.contact

--- No signal is cleared into a stretch in one direction, and no route leads up to it.
---@param vital Vital
---@param ports Port[]
---@return CircuitNode
local function unsignalled(vital, ports)
  local function worked(port)
    return port.signal and not vital.settings[port.signal].automatic and port.signal.name
  end
  local first = ports[1]
  local behind = not worked(first) and first.facing and first.facing.piece.circuit
  return all(list.map(ports, function(port)
    return worked(port) and ~R(worked(port) .. "RS") * R(worked(port) .. "AS") or nil
  end), not behind or all(track.leaving_free(vital, first.facing), not first.signal or vital:vacant(behind)))
end

---@param book Book
---@param vital Vital
---@param traffic Traffic
---@param found Stretch
---@param chosen table the module's options, with its requests and its emergency release
return function(book, vital, traffic, found, chosen)
  local name, XTE, asked = traffic.name, chosen.XTE, chosen.asked
  local idle = { forward = R(name .. ".forward.idle"), backward = R(name .. ".backward.idle") }
  local function turns(direction, other)
    return asked[direction] * ~asked[other] * idle[other] * (XTE + traffic.vacant * all(found.tracks))
  end
  book:begin_relays("traffic-" .. name, "traffic " .. name)
  book:relay { traffic.vacant[1], all(list.map(found.tracks, function(each)
    return vital:vacant(each)
  end)) }
  book:relay { traffic.free[1], (traffic.vacant + XTE) * idle.forward * idle.backward }
  for _, pair in ipairs { { "forward", "backward" }, { "backward", "forward" } } do
    local direction, other = pair[1], pair[2]
    book:relay { idle[direction][1], unsignalled(vital, found[direction]) }
    local own = traffic[direction]
    book:relay { own[1], ~traffic[other] * (turns(direction, other) + own * ~turns(other, direction)) }
  end
  book:relay { name .. ".XS", XTE + R(name .. ".XS") * ~traffic.vacant }
end
