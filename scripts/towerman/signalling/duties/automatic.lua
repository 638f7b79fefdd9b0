-- The duties of an automatic interlocking's direction sticks, and of the relays that look for converging trains.
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"

local all, any, R = circuit.all, circuit.any, circuit.contact

--- No train on a rival's route, short of where it meets this one, can be coming.
---@param direction Direction
---@param route AutomaticRoute
---@param rival AutomaticRoute
---@return Circuit
local function none_converging(direction, route, rival)
  local before, checks = {}, {}
  for _, passage in ipairs(rival.passages) do
    if route.sections[passage.section] then
      break
    end
    before[#before + 1] = passage
  end
  for first = 1, #before do
    checks[first] = direction:nothing_coming(table.move(before, first, #before, 1, {}))
  end
  return all(checks)
end

---@param book Book
---@param direction Direction
---@param routes AutomaticRoute[]
return function(book, direction, routes)
  local vital = direction.vital
  book:begin_relays("automatic-" .. routes[1].home.name, "the automatic interlocking")
  for _, piece in ipairs(vital.layout.pieces) do
    for _, port in ipairs(piece.ports) do
      local DS, home = direction.sticks[port], direction.homes[port]
      if DS then
        local TP = vital:vacant(piece.circuit)
        book:relay { DS[1], ~TP * DS + TP * (home and R(home.name .. "HR") or any(list.map(direction.into[port], function(passage)
          return direction.sticks[passage.from] * ~vital:vacant(passage.section.circuit) * direction:lined { passage }
        end))) }
      end
    end
  end
  for _, route in ipairs(routes) do
    book:relay { route.name .. ".CV", all(list.map(route.rivals, function(rival)
      return none_converging(direction, route, rival)
    end)) }
  end
end
