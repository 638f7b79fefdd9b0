-- Gives one plant and one list of steps to Towerman, Icarus Verilog and Verilator. Each trial has a folder.
local shell = require "shell"

local peers = {}

local HERE = shell.run "realpath tests/bench/peers":gsub("\n$", "")
local LONGEST_NAME = 200

-- Lines of set, occupy, vacate and wait, from so many random operations on an NX plant.
function peers.operate(folder, plant, operations)
  shell.write(folder .. "/operation.lua", shell.read(HERE .. "/operation.lua"))
  shell.write(folder .. "/operate.scn.lua", ([[
    local suite = require("towerman").scenarios %q
    suite:scenario("at random", function(run, plant) require "operation"(run, plant, %d) end)
    return suite]]):format(plant, operations))
  local output = shell.run("%s test --no-rules --time-limit 600 %s", shell.program "towerman", folder .. "/operate.scn.lua")
  local lines = {}
  for line in output:gmatch "step ([^\n]+)" do
    lines[#lines + 1] = line
  end
  return lines
end

-- As docs/reference/program.md describes it.
local function stem_of(name, id)
  return ((#name > LONGEST_NAME and name:sub(1, LONGEST_NAME) .. "$" .. id or name):gsub("%.", "$"))
end

-- Writes the plant's instance, a task that shows its states, and the inputs' first states. Gives the inputs' numbers.
local function write_instance(folder, names)
  local initially = {}
  for stem, state in shell.read(folder .. "/plant.v"):gmatch "input in_(%S+) /%* %a+, initially (%d)" do
    initially[stem] = state
  end
  local ports, shown, first_states, numbers = {}, {}, {}, {}
  for id, name in ipairs(names) do
    local stem = stem_of(name, id)
    shown[id] = (id % 64 == 1 and '    $write("%b", {' or "") .. "exported.up_" .. stem
      .. ((id % 64 == 0 or id == #names) and "});" or ",")
    if initially[stem] then
      first_states[#first_states + 1] = initially[stem]
      numbers[name:lower()] = #first_states
      ports[#ports + 1] = (",\n  .in_%s(inputs[%d])"):format(stem, #first_states)
    end
  end
  shell.write(folder .. "/inputs.txt", table.concat(first_states, "\n") .. "\n")
  shell.write(folder .. "/instance.vh", table.concat({
    "plant exported (.clk(clk), .now(now), .settled(settled), .next_due(next_due)" .. table.concat(ports) .. ");",
    'task show;\n  begin\n    $write("%0d ", now);', table.concat(shown, "\n"), '    $write("\\n");\n  end\nendtask\n',
  }, "\n"))
  return numbers, #first_states
end

local function write_steps(folder, lines, numbers)
  local steps = {}
  for index, line in ipairs(lines) do
    local verb, name, state = line:match "^(%S+) (%S+) ?(%S*)$"
    steps[index] = verb == "wait" and ("0 %x\n"):format(name:match "^(%d+)ms$")
      or ("%x %d\n"):format(numbers[name:lower()], (state == "up" or verb == "vacate") and 1 or 0)
  end
  shell.write(folder .. "/steps.txt", table.concat(steps))
end

-- Exports the plant, and has Towerman record its states after each line. `plant` is a path from the root.
function peers.prepare(folder, plant, lines)
  local beside = shell.run("realpath --relative-to %s %s", folder, plant)
  shell.write(folder .. "/steps.scn", ('plant %sscenario "steps"\n%s\n'):format(beside, table.concat(lines, "\n")))
  shell.run("%s export %s --format verilog --output %s", shell.program "towerman", plant, folder .. "/plant.v")
  shell.run("%s %s --states >%s", shell.program "bench_replay", folder .. "/steps.scn", folder .. "/towerman.txt")
  local trial = { folder = folder, lines = lines, names = {} }
  local recorded <close> = assert(io.open(folder .. "/towerman.txt"))
  for name in recorded:read "l":gmatch "%S+" do
    trial.names[#trial.names + 1] = name
  end
  local numbers, inputs = write_instance(folder, trial.names)
  write_steps(folder, lines, numbers)
  shell.write(folder .. "/sizes.vh", ("`define INPUTS %d\n`define STEPS %d\n"):format(inputs, #lines))
  return trial
end

peers.icarus = { name = "Icarus Verilog", command = "vvp -n icarus.vvp" }

function peers.icarus.build(trial)
  shell.run("cd %s && iverilog -g2005 -o icarus.vvp %s plant.v", trial.folder, HERE .. "/testbench.v")
end

-- It has no clock of its own to read, so a run of no steps is taken off.
function peers.icarus.seconds(trial)
  local command = "cd %s && " .. peers.icarus.command
  return shell.seconds(command, trial.folder) - shell.seconds(command .. " +steps=0", trial.folder)
end

peers.verilator = { name = "Verilator", command = "verilated/Vtop" }

function peers.verilator.build(trial)
  shell.run("cd %s && verilator --cc --exe --build -j 2 -O3 --x-assign fast --x-initial fast --noassert -Wno-PINMISSING"
    .. " -MAKEFLAGS 'OPT_FAST=-O3 OPT_GLOBAL=-O3' --Mdir verilated --top-module top %s plant.v %s",
    trial.folder, HERE .. "/top.v", HERE .. "/harness.cpp")
end

function peers.verilator.seconds(trial)
  return shell.figures("cd %s && " .. peers.verilator.command, trial.folder).seconds
end

-- Raises an error unless a peer that has been built has Towerman's time and states, at the start and after every step.
function peers.check(trial, peer)
  shell.run("cd %s && timeout 1200 " .. peer.command .. " +states >peer.txt", trial.folder)
  local ours <close> = assert(io.open(trial.folder .. "/towerman.txt"))
  local theirs <close> = assert(io.open(trial.folder .. "/peer.txt"))
  assert(ours:read "l")
  for step = 0, #trial.lines do
    local expected, found = assert(ours:read "l"), theirs:read "l" or ""
    if found ~= expected then
      local column = 1
      while found:byte(column) == expected:byte(column) do
        column = column + 1
      end
      error(("%s differs from Towerman after step %d (%s), in %s; see %s"):format(peer.name, step,
        trial.lines[step] or "loading", trial.names[column - expected:find " "] or "the time", trial.folder), 0)
    end
  end
end

return peers
