-- The Verilog export has the kernel's states after every step, under both simulators.
package.path = "tests/bench/?.lua;tests/bench/?/init.lua;" .. package.path
local exactly = require "exactly"
local generator = require "layouts.generator"
local lu = require "luaunit"
local peers = require "peers"
local shell = require "shell"
local support = require "support"

local tests = {}

local CIRCUITS, STEPS = tonumber(os.getenv "TOWERMAN_RANDOM_CIRCUITS" or 60), 150

local function prepare(circuits, lines)
  local folder = support.folder { ["plant.lua"] = support.plant("plant:circuits [[\n" .. circuits .. "\n]]") }
  return peers.prepare(folder, folder .. "/plant.lua", lines)
end

local function agree(trial, ...)
  for _, peer in ipairs { ... } do
    peer.build(trial)
    peers.check(trial, peer)
  end
end

local function random_circuit(roll, names, depth)
  if roll(40) == 1 then
    return roll(2) == 1 and "true" or "false"
  elseif depth == 0 or roll(4) == 1 then
    return (roll(3) == 1 and "~" or "") .. names[roll(#names)]
  end
  local members = {}
  for index = 1, roll(2) + 1 do
    members[index] = random_circuit(roll, names, depth - 1)
  end
  return "(" .. table.concat(members, roll(2) == 1 and " * " or " + ") .. ")"
end

-- Delays and waits are a few milliseconds, so that timers often fall due together, and at the end of a wait.
local function random_trial(seed)
  local roll, names = generator.dice(seed), { "I1", "I2", "T1", "T2", "R1", "R2", "R3", "R4", "R5", "R6", "R7", "R8" }
  local statements, lines = {}, {}
  for index, name in ipairs(names) do
    statements[index] = (index <= 2 and "input " .. name or index <= 4 and "track " .. name
        or name .. " = " .. random_circuit(roll, names, 2))
      .. (roll(3) == 1 and (" pick %dms"):format(roll(4)) or "") .. (roll(3) == 1 and (" drop %dms"):format(roll(4)) or "")
      .. ({ "", " initially up", " initially down" })[roll(3)]
  end
  local formats = { "set I%d up", "set I%d down", "occupy T%d", "vacate T%d", "wait %dms", "wait %dms" }
  for index = 1, STEPS do
    local kind = roll(#formats)
    lines[index] = formats[kind]:format(roll(kind == #formats and 9 or 2))
  end
  return prepare(table.concat(statements, "\n"), lines)
end

function tests.test_random_circuits()
  local compared = 0
  for seed = 1, CIRCUITS do
    local settles, trial = pcall(random_trial, seed)
    if settles then
      compared = compared + 1
      agree(trial, peers.icarus, compared == 1 and peers.verilator or nil)
    else
      lu.assertStrContains(trial, "race: ")
    end
  end
  lu.assertTrue(compared >= CIRCUITS // 3, "too many of the circuits were races")
end

function tests.test_any_name_and_the_longest_delay()
  local long = ("x"):rep(5000)
  agree(prepare(([[
    input clk, 2.a, 2_a, a__b, module, LONG1
    track now, . pick 1193h
    settled = CLK * 2.A + ~2_a
    up_clk = ~clk * a__b
    wire = module * NOW * .
    .. = ~wire pick 1ms
    LONG2 = LONG1
    LONG3 = ~LONG2
    never "both": LONG2 * LONG3]]):gsub("LONG", long), {
    "set 2_a up", "set clk up", "set 2.a up", "set a__b up", "set clk down", "set module up", "occupy .", "vacate .",
    "wait 2147400000ms", "wait 2147399999ms", "wait 1ms", "occupy now",
  }), peers.icarus, peers.verilator)
end

function tests.test_a_wide_circuit()
  agree(prepare("input A, B\nR = " .. ("A * ~B + "):rep(3000) .. "R * B", { "set A up", "set B up", "set A down", "set B down" }),
    peers.icarus)
end

function tests.test_a_plant_with_no_relays()
  agree(prepare("input A", { "set A up", "wait 1ms" }), peers.icarus)
end

local function operated(plant, operations)
  local folder = support.folder()
  return peers.prepare(folder, "plants/" .. plant .. "/plant.lua", peers.operate(folder, plant, operations))
end

function tests.test_the_siding_under_random_operation()
  agree(operated("siding", 1000), peers.icarus, peers.verilator)
end

function tests.test_oakland_under_random_operation()
  agree(operated("oakland", 300), peers.icarus)
end

function tests.test_a_difference_is_noticed()
  local trial = prepare("input A\nB = A pick 5ms", { "set A up", "wait 4ms", "wait 1ms" })
  shell.write(trial.folder .. "/plant.v", (shell.read(trial.folder .. "/plant.v"):gsub("64'd5", "64'd6")))
  lu.assertErrorMsgContains("after step 3 (wait 1ms), in B;", agree, trial, peers.icarus)
end

function tests.test_a_queued_plant_is_refused()
  local refused = support.towerman(".", "export tests/bench/siding.trk --format verilog")
  exactly.output(refused, 2,
    "Verilog settles in the together order, and this plant's is queued; --order together exports it anyway\n")
  support.expect(support.towerman(".", "export tests/bench/siding.trk --format verilog --order together"), 0, "module plant")
end

support.run(tests)
