-- A plant of any size: a line of signals, each with a lever, a track, and ten relays that have 24 contacts.
-- `#` stands for a signal's number, `<` for the one behind, and `>` for the one ahead.
local line = {}

local TEXT = [[
input #L
track #T
#TP = #T
#GZ = #L * (#GZ + #AS)
#AS = ~#GZ * ~#HR * (#AS + <TP + #TE) initially up
#TE = ~#GZ * ~#AS pick 20s
#HR = #GZ * ~#AS * #TP * ~#TE
#DR = #HR * >HR
#GE = #HR * #DR
#YE = #HR * ~#DR
#RE = ~#HR
#LK = ~#AS + ~#TP
]]

local CALLS = [[
local R = require("towerman").contact
for n = 1, signals do
  local L, T = plant:input(n .. "L"), plant:track(n .. "T")
  local TP, AS, TE, HR = plant:relay(n .. "TP", T), R(n .. "AS"), R(n .. "TE"), R(n .. "HR")
  local GZ = plant:relay(n .. "GZ", L * (R(n .. "GZ") + AS))
  plant:relay(n .. "AS", ~GZ * ~HR * (AS + R((n - 2) % signals + 1 .. "TP") + TE), { initially = "up" })
  plant:relay(n .. "TE", ~GZ * ~AS, { pick = "20s" })
  plant:relay(n .. "HR", GZ * ~AS * TP * ~TE)
  local DR = plant:relay(n .. "DR", HR * R(n % signals + 1 .. "HR"))
  plant:relay(n .. "GE", HR * DR)
  plant:relay(n .. "YE", HR * ~DR)
  plant:relay(n .. "RE", ~HR)
  plant:relay(n .. "LK", ~AS + ~TP)
end
]]

local SCRIPT = 'local plant = require("towerman").plant "Line"\n%s\nreturn plant\n'

-- The script, with every relay written out in the circuit language.
function line.as_text(relays)
  local signals, parts = relays // 10, {}
  for n = 1, signals do
    parts[n] = TEXT:gsub("[#<>]", { ["#"] = n, ["<"] = (n - 2) % signals + 1, [">"] = n % signals + 1 })
  end
  return SCRIPT:format("plant:circuits [[\n" .. table.concat(parts) .. "]]")
end

-- The same plant, with a call from Lua for each relay.
function line.as_calls(relays)
  return SCRIPT:format(("local signals = %d\n%s"):format(relays // 10, CALLS))
end

return line
