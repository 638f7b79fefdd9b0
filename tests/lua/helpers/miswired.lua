-- Sound plants to spoil, for the tests of `prove` and `soak`.
local lu = require "luaunit"
local support = require "support"

local miswired = {}

-- A switch, two opposing signals, a bridge and a traffic section, with every circuit written out.
local JUNCTION = [=[
plant:layout [[
  track  WT west - a
  switch 1  a - b / c in 1T
  track  MT b - east
  track  ST c - spur
  signal 2R at a into 1T
  signal 2L at b into 1T
]]
plant:circuits [[
  input R
  input L
  input W
  input D
  input ahead
  input seated initially up
  WTP = WT pick 6s initially up
  1TP = 1T pick 6s initially up
  MTP = MT pick 6s initially up
  RZ = R * ~L * LAS
  LZ = L * ~R * RAS
  RTE = ~RHR * ~RAS pick 60s
  LTE = ~LHR * ~LAS pick 60s
  RAS = ~RZ * ~RHR * (RAS + WTP + RTE) initially up
  LAS = ~LZ * ~LHR * (LAS + MTP + LTE) initially up
  LR = RAS * LAS * 1TP initially up
  NWZ = ~RWZ * (~W * LR + NWZ * ~LR) initially up
  RWZ = ~NWZ * (W * LR + RWZ * ~LR)
  TF = MTP * RAS initially up
  EF = ~WF * (~D * TF + EF * ~TF) initially up
  WF = ~EF * (D * TF + WF * ~TF)
  RHR = RZ * ~RAS * ~LR * 1NWP * NWZ * 1TP * MTP * EF * seated
  LHR = LZ * ~LAS * ~LR * NWZ * 1NWP * 1TP * WTP
  DR = ahead
]]
plant:switch_machine("1", { normal = "NWZ", reverse = "RWZ", locked = "~LR" })
plant:signal("2R", { { "green", "RHR * DR" }, { "yellow", "RHR" } })
plant:signal("2L", { { "yellow", "LHR" } })
plant:guard_bridge("span", { tracks = { "MT" }, safe = "seated" })
plant:guard_traffic("main", { tracks = { "MT" }, from = "b", forward = "EF", backward = "WF" })
]=]

-- The junction, with each text replaced by the one after it.
function miswired.junction(...)
  local text, changes = JUNCTION, { ... }
  for index = 1, #changes, 2 do
    local first, last = text:find(changes[index], 1, true)
    lu.assertNotNil(first, changes[index])
    text = text:sub(1, first - 1) .. changes[index + 1] .. text:sub(last + 1)
  end
  return support.plant(text)
end

-- The bundled siding, with each relay given the circuit after it.
function miswired.siding(...)
  local lines, changes = {}, { ... }
  for index = 1, #changes, 2 do
    lines[#lines + 1] = ("plant:rewire(%q, function() return %q end)\n"):format(changes[index], changes[index + 1])
  end
  return (support.read "plants/siding/plant.lua":gsub("return plant%s*$", table.concat(lines) .. "%0"))
end

-- Runs a command on a plant's text. Gives the result, with its `folder`.
function miswired.run(command, plant, flags)
  local folder = support.folder { ["plant.lua"] = plant }
  local result = support.towerman(folder, ("%s plant.lua %s"):format(command, flags or ""))
  result.folder = folder
  return result
end

-- Runs a saved scenario from another folder, and asserts that it breaks the rule. Gives its lines.
function miswired.replay(file, rule)
  local text = support.read(file)
  local flags = text:match "Run it with ([^\n]*)%.\n" or ""
  support.expect(support.towerman("/", ("test %s %s"):format(file, flags)), 1, "a rule is broken: " .. rule, "0 passed, 1 failed")
  local lines = {}
  for line in text:gmatch "\n  ([^\n]+)" do
    lines[#lines + 1] = line ~= "rules all" and line or nil
  end
  return lines
end

return miswired
