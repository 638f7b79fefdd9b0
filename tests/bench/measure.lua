-- The benchmarks; `measure` builds and runs them. With --small, each does a little of its work, as a test of itself.
package.path = "tests/bench/?.lua;tests/bench/?/init.lua;tests/lua/helpers/?.lua;" .. package.path
local peers = require "peers"
local shell = require "shell"
local signal_line = require "signal_line"

local SIZES = {
  full = {
    runs = 5, load_runs = 20, nx_plant = "oakland", operations = 10000, relays = 1000000, events = 1000000,
    contacts = 1000000,
    -- The first two have about as many relays as Oakland.
    layouts = { { "crossovers", 40 }, { "sidings", 12 }, { "sidings", 40 } },
  },
  small = {
    runs = 1, load_runs = 1, nx_plant = "siding", operations = 100, relays = 10000, events = 10000, contacts = 5,
    layouts = { { "crossovers", 2 }, { "sidings", 1 } },
  },
}
local SHAPES = { crossovers = require "layouts.ladder", sidings = (require "sidings") }
local YARDS = "../shared/cases/yards/"
local SPEED_SCENARIO = "../shared/cases/nxsys/irt240/speed.scn"

local is_small = arg[1] == "--small" and table.remove(arg, 1)
local size = is_small and SIZES.small or SIZES.full

local function say(format, ...)
  print("  " .. format:format(...))
  io.stdout:flush()
end

local function judge(what, figure, unit, bound, target)
  local met = bound == "at most" and figure <= target or bound == "at least" and figure >= target
  local verdict = ("%s: %s %g"):format(met and "met" or "MISSED", bound, target)
  say("%-44s %8.2f %-7s %s", what, figure, unit, is_small and "" or verdict)
end

local function time_to_load(plant)
  return function()
    return shell.figures("%s %s", shell.program "bench_load", plant).seconds
  end
end

local function mean_of(count, measure)
  return function()
    local sum = 0
    for _ = 1, count do
      sum = sum + measure()
    end
    return sum / count
  end
end

local function memory_to_load(plant)
  return shell.figures("%s %s --memory", shell.program "bench_load", plant)
end

local function saved(folder, name, text)
  shell.write(folder .. "/" .. name, text)
  return folder .. "/" .. name
end

local parts = { "instructions", "peers", "million", "layouts", "day", "loading", "proof", "mutation" }

function parts.instructions()
  if is_small or not pcall(shell.read, SPEED_SCENARIO) then
    say("left out: %s", is_small and "it has no small form" or "there is no " .. SPEED_SCENARIO)
    return
  end
  local output = shell.run("tests/bench/instructions %s %s", SPEED_SCENARIO, shell.build)
  say("%s calls, %s transitions", output:match "calls (%d+)\ntransitions (%d+)")
  judge("instructions", output:match "instructions (%d+)" / 1e6, "million", "at most", 50)
end

function parts.peers()
  local folder = shell.folder "peers"
  local lines = peers.operate(folder, size.nx_plant, size.operations)
  local trial = peers.prepare(folder, "plants/" .. size.nx_plant .. "/plant.lua", lines)
  for _, peer in ipairs { peers.icarus, peers.verilator } do
    peer.build(trial)
    peers.check(trial, peer)
  end
  local replayed
  local ours, icarus, verilator = shell.least(size.runs, function()
    replayed = shell.figures("%s %s --unchecked", shell.program "bench_replay", folder .. "/steps.scn")
    return replayed.seconds
  end, function()
    return peers.icarus.seconds(trial)
  end, function()
    return peers.verilator.seconds(trial)
  end)
  say("%d steps, %d transitions; all %d states agree after every step", #lines, replayed.transitions, #trial.names)
  say("Towerman %.1f ms, Icarus Verilog %.0f ms, Verilator %.0f ms", ours * 1e3, icarus * 1e3, verilator * 1e3)
  judge("speed against Icarus Verilog", icarus / ours, "times", "at least", 20)
  judge("speed against Verilator", verilator / ours, "times", "at least", 5)
end

function parts.million()
  local folder, relays = shell.folder "million", size.relays
  local text = saved(folder, "text.lua", signal_line.as_text(relays))
  local calls = saved(folder, "calls.lua", signal_line.as_calls(relays))
  local from_text, from_calls = shell.least(math.min(size.runs, 3), time_to_load(text), time_to_load(calls))
  judge("loading, from text", from_text, "s", "at most", 10)
  judge("loading, from Lua calls", from_calls, "s", "at most", 10)
  local memory = memory_to_load(text)
  judge("kernel memory a relay", memory.kernel_bytes / relays, "bytes", "at most", 200)
  say("peak with Lua and the text: %.0f MB", memory.peak_bytes / 2 ^ 20)

  local small = saved(folder, "small.lua", signal_line.as_calls(relays // 100))
  local events = shell.figures("%s %s %s %s %s", shell.program "bench_events", small, calls, size.events, size.runs)
  for _, kind in ipairs { "small", "near", "scattered" } do
    say("an event, %s: %.0f ns, %.1f moves", kind, events[kind .. "_ns"], events[kind .. "_moves"])
  end
  say("one read at a random place in as much memory: %.0f ns", events.read_ns)
  judge("an event, near, against small", events.near_ns / events.small_ns, "times", "at most", 2)
  judge("an event, scattered, against small", events.scattered_ns / events.small_ns, "times", "at most", 2)
end

function parts.layouts()
  local folder = shell.folder "layouts"
  for _, layout in ipairs(size.layouts) do
    local shape, counts, files = layout[1], { layout[2], layout[2] * 10 }, {}
    for index, count in ipairs(counts) do
      files[index] = saved(folder, shape .. count .. ".lua",
        ('local plant = require("towerman").plant "Layout"\n%splant:use "nx"\nreturn plant\n'):format(SHAPES[shape](count)))
    end
    -- The mean of ten, since one short run is likelier than a long one to find the machine quiet.
    local seconds = { shell.least(size.runs, mean_of(10, time_to_load(files[1])), time_to_load(files[2])) }
    local memory = { memory_to_load(files[1]), memory_to_load(files[2]) }
    for index, count in ipairs(counts) do
      say("%d %s: %d names, %.0f ms, %.1f MB", count, shape, memory[index].names, seconds[index] * 1e3,
        memory[index].peak_bytes / 2 ^ 20)
    end
    judge("load time", seconds[2] / seconds[1], "times", "at most", 12)
    judge("memory", memory[2].peak_bytes / memory[1].peak_bytes, "times", "at most", 12)
  end
end

function parts.day()
  local checked, unchecked = shell.least(size.runs, function()
    return shell.seconds("%s test tests/bench/day.scn", shell.program "towerman")
  end, function()
    return shell.seconds("%s test tests/bench/day.scn --no-rules", shell.program "towerman")
  end)
  judge("24 hours of Oakland", checked, "s", "at most", 2)
  say("without the safety rules: %.2f s", unchecked)
end

function parts.loading()
  for name in shell.run "ls plants/*/plant.lua":gmatch "plants/([^/]+)/" do
    local opening, checking = shell.least(size.load_runs, time_to_load(name), function()
      return shell.seconds("%s check %s", shell.program "towerman", name)
    end)
    judge(("%s (towerman check: %.0f ms)"):format(name, checking * 1e3), opening * 1e3, "ms", "at most", 100)
  end
end

function parts.proof()
  local function seconds_to_prove(plant)
    return shell.elapsed("%s prove %s --quiet -o %s", shell.program "towerman", plant, shell.folder "proof")
  end
  for name in (is_small and "plants/siding/" or shell.run "ls plants/*/plant.lua"):gmatch "plants/([^/]+)/" do
    say("%s: %.1f s", name, (seconds_to_prove(name)))
  end
  if is_small or not pcall(shell.read, YARDS .. "yard-50.lua") then
    return say("the yards are left out: %s", is_small and "they have no small form" or "there is no " .. YARDS)
  end
  local seconds = {}
  for _, name in ipairs { "yard-50", "yard-100", "yard-200", "liverpool-street" } do
    seconds[name] = seconds_to_prove(YARDS .. name .. ".lua")
    say("%s: %.1f s", name, seconds[name])
  end
  judge("Liverpool Street", seconds["liverpool-street"], "s", "at most", 60)
  judge("200 switches", seconds["yard-200"], "s", "at most", 120)
  judge("100 switches, against 50", seconds["yard-100"] / seconds["yard-50"], "times", "at most", 3)
  judge("200 switches, against 100", seconds["yard-200"] / seconds["yard-100"], "times", "at most", 3)
end

function parts.mutation()
  local towerman, folder, plant = shell.program "towerman", shell.folder "mutation", "plants/" .. size.nx_plant
  local seconds, output = shell.elapsed("%s commission %s -o %s && %s test %s %s --quiet --mutate --jobs 2 --sample %s",
    towerman, plant, folder, towerman, folder, plant, size.contacts)
  say("%s", output:match "[^\n]*bridged contacts caught[^\n]*")
  judge("commissioning and mutation", seconds, "s", "at most", 600)
end

local chosen = arg[1] and arg or parts
for _, name in ipairs(chosen) do
  if not parts[name] then
    io.stderr:write(("measure: there is no part %s; there are %s\n"):format(name, table.concat(parts, ", ")))
    os.exit(2)
  end
end
for _, name in ipairs(chosen) do
  print(name)
  parts[name]()
end
