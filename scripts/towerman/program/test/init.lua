-- towerman test
local Fresh = require "towerman.program.test.fresh"
local abc = require "towerman.program.prove.abc"
local adequacy = require "towerman.program.test.adequacy"
local list = require "towerman.support.list"
local path = require "towerman.support.path"
local reports = require "towerman.program.test.reports"
local scenarios = require "towerman.program.test.scenarios"
local session = require "towerman.program.session"
local system = require "towerman.system"
local workers = require "towerman.program.workers"

--- One scenario's waveform or graph goes to the file named. Several are numbered, or go into the folder named.
---@param given string?
---@param ending string
---@param number integer
---@param count integer
---@return string?
local function output_file(given, ending, number, count)
  if given and system.kind(given) == "folder" then
    return ("%s/%d%s"):format(given, number, ending)
  elseif not given or count == 1 then
    return given
  end
  return ("%s-%d%s"):format(path.ends_with(given, ending) and given:sub(1, -#ending - 1) or given, number, ending)
end

---@param fresh Fresh
---@param sandbox Sandbox
---@param scenario Scenario
---@param vcd string?
---@param graph string?
---@return Result but for its scenario
local function run_one(fresh, sandbox, scenario, vcd, graph)
  local arguments, ok, failure, write_vcd, close_vcd, write_graph, close_graph = fresh.arguments, true, nil, nil, nil, nil, nil
  function fresh.listener(channel, text)
    (channel == "vcd" and write_vcd or write_graph)(text)
  end
  if arguments.trace then
    ok, failure = sandbox:call("ask", "formats.trace", "trace")
  end
  if ok and graph then
    ok, failure = sandbox:call("ask", "formats.train_graph", "check")
  end
  if ok and graph then
    write_graph, close_graph = session.create(graph)
  end
  if ok and vcd then
    write_vcd, close_vcd = session.create(vcd)
    ok, failure = sandbox:call("ask", "formats.trace", "vcd")
  end
  if ok and arguments.coverage then
    ok, failure = sandbox:call("ask", "verify.coverage", "begin")
  end
  if ok then
    ok, failure = scenarios.run(sandbox, scenario)
  end
  if close_graph then
    local drawn, trouble = sandbox:call("ask", "formats.train_graph", "draw")
    close_graph(drawn)
    ok, failure = ok and drawn, ok and trouble or failure
  end
  if close_vcd then
    sandbox:call("ask", "formats.trace", "end_vcd")
    close_vcd()
  end
  local moved = ok and arguments.coverage and session.must(sandbox:call("ask", "verify.coverage", "moved")) or nil
  return { failure = not ok and failure or nil, output = table.concat(fresh.output), moved = moved }
end

---@param arguments table
---@return Scenario[]
local function choose(arguments)
  local filters = arguments.filter
  local chosen = list.filter(scenarios.collect(arguments), function(scenario)
    return scenario.failure or not filters[1] or list.filter(filters, function(filter)
      return scenario.title:lower():find(filter:lower(), 1, true)
    end)[1]
  end)
  if not chosen[1] then
    session.reject("no scenario has '%s' in its title", table.concat(filters, "' or '"))
  end
  -- With --mutate it is the contacts that are shared out, since each needs all the scenarios.
  return workers.shard(chosen, not arguments.mutate and arguments.shard or nil)
end

---@param arguments table
---@return integer status
local function run(arguments)
  if (arguments.at_least or arguments.sample or arguments.wired_in[1]) and not arguments.mutate then
    session.reject "--at-least, --sample and --wired-in go with --mutate"
  end
  local chosen = choose(arguments)
  local write_junit, close_junit
  if arguments.junit then
    write_junit, close_junit = session.create(arguments.junit)
  end
  local reporter = arguments.tap and reports.tap() or reports.plain(arguments.quiet)
  local results, failed, status = {}, 0, session.GOOD
  local fresh <close> = Fresh.new(arguments)
  reporter.begin(#chosen)
  workers.each(chosen, arguments.jobs, function(scenario, number)
    if scenario.failure then
      return { failure = scenario.failure, output = "" }
    end
    local result, failure = fresh:run(scenario, function(sandbox)
      return run_one(fresh, sandbox, scenario, output_file(arguments.vcd, ".vcd", number, #chosen),
        output_file(arguments.graph, ".svg", number, #chosen))
    end)
    return result or { failure = failure, output = table.concat(fresh.output) }
  end, function(result, scenario, number)
    results[number], result.scenario = result, scenario
    if result.failure then
      failed, status = failed + 1, math.max(status, session.exit_status(result.failure))
    end
    reporter.result(result, number)
    io.stdout:flush()
  end)
  if arguments.coverage then
    adequacy.coverage(arguments, results, reporter.note)
  end
  if arguments.mutate and failed == 0 and adequacy.mutate(arguments, results, reporter.note) < (arguments.at_least or 0) then
    status = session.FAILED
  elseif arguments.mutate and failed > 0 then
    reporter.note "no contact was bridged: the scenarios must pass first"
  end
  if write_junit then
    write_junit(reports.junit(results))
    close_junit()
  end
  reporter.finish(("%d passed, %d failed"):format(#results - failed, failed))
  return status
end

---@type Command
return {
  summary = "Run scenarios.",
  declare = function(command)
    command:description "Run scenarios, each on a fresh plant. The last line counts those that passed and failed."
    command:argument("paths", "Scenario files (*.scn, *.scn.lua), folders to search, or bundled plants' names.")
      :argname "PATH":args "+"
    command:option("-k --filter", "Run only scenarios with this text in their title, in any case. May be repeated.")
      :argname "TEXT":count "*"
    command:flag("-q --quiet", "Print only what fails.")
    command:flag("--tap", "Print TAP version 13.")
    command:option("--junit", "Also write JUnit XML to this file."):argname "FILE"
    command:option("--vcd", "Write a waveform. With several scenarios the files are numbered in turn."):argname "FILE"
    command:option("--graph", "Write the plant's train graph as SVG, numbered in the same way."):argname "FILE"
    command:flag("--trace", "Print each line, and every change that follows it.")
    command:flag("--coverage", "List the relays that never moved.")
    command:flag("--mutate", "Bridge each contact of the vital circuits in turn, and list those that no scenario notices.")
    command:option("--sample", "With --mutate, bridge only this many contacts of each plant."):argname "N"
      :convert(session.number(1, 1 << 40, true))
    command:option("--wired-in", "With --mutate, only circuits from files with this in their path. May be repeated.")
      :argname "TEXT":count "*"
    command:option("--at-least", "With --mutate, exit with 1 if a smaller share of a plant's is caught."):argname "PERCENT"
      :convert(session.number(0, 100))
    abc.declare_option(command)
    workers.declare_jobs(command, 1)
    workers.declare_shard(command)
  end,
  run = run,
}
