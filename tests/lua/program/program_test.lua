-- The commands test, check, run and export: what they print and write, and their exit statuses.
local exactly = require "exactly"
local lu = require "luaunit"
local support = require "support"

local tests = {}

local function project()
  return support.folder {
    ["plant.lua"] = support.plant "plant:circuits [[\ninput A\ntrack T\noutput B = A * T pick 2s\n]]",
    ["a.scn"] = 'plant plant.lua\nscenario "Picks"\n  set A up\n  wait 3s\n  expect B\n'
      .. 'scenario "fails <&> #1"\n  occupy T\n  wait 1s\n  expect B\n',
    ["deep/er/b.scn"] = 'plant ../../plant.lua\nscenario "starts down"\n  expect ~B\n',
    ["empty/notes.txt"] = "",
  }
end

local FAILURE = [[
a.scn:9:3: at 1s, expected B, but the circuit is open
    expect B
    ^
  B is down: A * T  (plant.lua:5)
    input A is down
    track T is occupied
]]

function tests.test_a_failure_has_its_line_time_finding_and_reasons()
  exactly.output(support.towerman(project(), "test a.scn deep"), 1,
    "a.scn\n  ok    Picks\n  FAIL  fails <&> #1\n" .. FAILURE .. "deep/er/b.scn\n  ok    starts down\n2 passed, 1 failed\n")
end

function tests.test_filters()
  exactly.output(support.towerman(project(), "test . -q -k pICK --filter down"), 0, "2 passed, 0 failed\n")
  exactly.output(support.towerman(project(), "test . -k zebra"), 2, "towerman: no scenario has 'zebra' in its title\n")
end

function tests.test_nothing_to_run_is_an_error()
  local folder = project()
  exactly.output(support.towerman(folder, "test a.scn empty"), 2,
    "towerman: empty: this folder has no scenario file (*.scn or *.scn.lua)\n")
  exactly.output(support.towerman(folder, "test gone"), 2, "towerman: gone: no such file, folder or bundled plant\n")
  for _, text in ipairs { "", "plant plant.lua\n# later\n" } do
    support.write(folder .. "/none.scn", text)
    exactly.error(support.towerman(folder, "test none.scn"), "none.scn:1:1: this file has no scenario")
  end
end

function tests.test_tap()
  exactly.output(support.towerman(project(), "test --tap a.scn"), 1, "TAP version 13\n1..2\nok 1 - Picks\n"
    .. "not ok 2 - fails <&> \\#1\n" .. FAILURE:gsub("[^\n]+", "# %0") .. "# 1 passed, 1 failed\n")
end

function tests.test_junit()
  local folder = project()
  support.expect(support.towerman(folder, "test a.scn --junit out.xml"), 1)
  lu.assertEquals(support.read(folder .. "/out.xml"), [[
<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="2" failures="1" errors="0">
  <testsuite name="a.scn" tests="2" failures="1" errors="0">
    <testcase name="Picks" classname="a.scn" file="a.scn" line="2"></testcase>
    <testcase name="fails &lt;&amp;&gt; #1" classname="a.scn" file="a.scn" line="6">]]
    .. ('<failure message="%s">%s</failure></testcase>\n'):format(FAILURE:match "[^\n]*", FAILURE:sub(1, -2))
    .. "  </testsuite>\n</testsuites>\n")
  exactly.output(support.towerman(folder, "test a.scn --junit gone/out.xml"), 2,
    "towerman: cannot write gone/out.xml: No such file or directory\n")
end

function tests.test_trace_and_waveform()
  local folder = project()
  exactly.output(support.towerman(folder, "test a.scn -k picks --trace --vcd w.vcd"), 0, [[
a.scn
  ok    Picks
        > set A up
                0s  A up
        > wait 3s
                2s  B up
        > expect B
1 passed, 0 failed
]])
  lu.assertEquals(support.read(folder .. "/w.vcd"):gsub("\n", " "), [[$version Towerman $end $timescale 1 ms $end ]]
    .. [[$scope module plant $end $var wire 1 " A $end $var wire 1 # T $end $var wire 1 $ B $end $upscope $end ]]
    .. [[$enddefinitions $end #0 $dumpvars 0" 1# 0$ $end 1" #2000 1$ #3000 ]])
  support.towerman(folder, "test a.scn --vcd each.vcd")
  lu.assertEquals(support.shell(folder, "echo each*").out, "each-1.vcd each-2.vcd\n")
end

function tests.test_check_warns()
  local body = "plant:circuits [[\ninput A, SPARE\nS = S * A\nN = A * ~A\noutput F = N + S\nIDLE = A + IDLE\n]]"
  local result = support.expect(exactly.on_plant(body, "check"), 0)
  lu.assertEquals(result.err:gsub("\n  [^\n]*", ""), [[
plant.lua:3:10: warning: input SPARE is unused: no circuit has a contact of it
plant.lua:4:1: warning: the circuit of S can never close
plant.lua:5:1: warning: the circuit of N can never close
plant.lua:6:8: warning: the circuit of F can never close
plant.lua:7:1: warning: relay IDLE is unused: no circuit has a contact of it
]])
  lu.assertEquals(result.out, "Test: 4 relays, 8 contacts, 2 inputs, 0 tracks, 0 signals, 0 switches, 0 rules\n")
  support.expect(exactly.on_plant(body, "check --strict"), 1)
  support.expect(support.towerman(project(), "check --strict ."), 0)
end

function tests.test_check_notices_a_mistyped_joint_and_a_forgotten_module()
  local layout = "plant:layout [[\ntrack A w - a\nswitch 1 a - b / c in 1T\ntrack B b - e\ntrack C %s - f\n"
    .. "signal 2 at a into 1T\nsignal 4 at b into 1T\n]]\n%s"
  support.expect(exactly.on_plant(layout:format("c", 'plant:use "nx"'), "check --strict"), 0)
  support.expect(exactly.on_plant(layout:format("cc", 'plant:use "nx"'), "check --strict"), 1,
    ":4:1: warning: switch 1 leads to nothing at joint c,")
  support.expect(exactly.on_plant(layout:format("c", ""), "check --strict"), 1,
    "warning: signal 2 has no aspects, like 1 more", "warning: switch 1 has no machine or stand:")
end

function tests.test_check_looks_through_the_librarys_relays()
  local result = exactly.on_plant([[
plant:layout "track AT w - a\nswitch 1 a - b / c in 1T\nsignal 2 at a into 1T\nsignal 4 at b into 1T"
plant:use "nx"
plant:restrict("4HR", false)
plant:circuits "output CAN = 2.proceed\noutput CANNOT = 4.proceed"]], "check")
  lu.assertStrContains(result.err, "the circuit of CANNOT can never close")
  lu.assertNotStrContains(result.err, "the circuit of CAN can")
end

function tests.test_check_copes_with_a_wide_series_of_a_chain_defined_backwards()
  exactly.output(exactly.on_plant([[
    local names = {}
    for i = 1, 200 do names[i] = "R" .. i end
    plant:relay("ALL", towerman.all(names), { output = true })
    for i = 200, 1, -1 do plant:relay("R" .. i, "R" .. i - 1) end
    plant:input "R0"
  ]], "check"), 0, "Test: 201 relays, 400 contacts, 1 input, 0 tracks, 0 signals, 0 switches, 0 rules\n")
end

function tests.test_a_pipe_goes_on_after_a_bad_line_and_keeps_the_worst_status()
  local result = support.towerman(project(), "run . --echo", "frob\n# note\nexpect A\nwhy A\nquit\nwhy T\n")
  lu.assertEquals(result.out, "> frob\n# note\n> expect A\n> why A\ninput A is down\n")
  support.expect(result, 2, "stdin:1:1: there is no verb 'frob'", "stdin:3:1: at 0s, expected A")
  support.expect(support.towerman(project(), "run .", "expect A"), 1)
end

function tests.test_an_export_loads_again_and_behaves_the_same()
  local folder = support.folder()
  local wiring = support.expect(support.towerman(folder, "export martinez --format circuits"), 0).out
  support.write(folder .. "/again.lua", support.plant("plant:circuits [[\n" .. wiring .. "]]"))
  lu.assertEquals(support.towerman(folder, "export again.lua").out:match "\n.*", wiring:match "\n.*")

  math.randomseed(1)
  local actions, lines = { { "wait 3s", "wait 40s" } }, {}
  for kind, name in wiring:gmatch "\n(%l+) ([%w_.]+)" do
    actions[#actions + 1] = kind == "input" and { "set " .. name .. " up", "set " .. name .. " down" }
      or kind == "track" and { "occupy " .. name, "vacate " .. name, "vacate " .. name } or nil
  end
  for index = 1, 1500 do
    local choices = actions[index % 3 == 0 and 1 or math.random(#actions)]
    lines[index] = choices[math.random(#choices)]
  end
  local function changes(plant)
    local found = {}
    for line in support.towerman(folder, "run --trace " .. plant, table.concat(lines, "\n")).out:gmatch "[^\n]+" do
      found[#found + 1] = line
    end
    table.sort(found)
    return found
  end
  local original = changes "martinez"
  lu.assertTrue(#original > 500)
  lu.assertEquals(changes "again.lua", original)
end

function tests.test_help_and_usage()
  local folder = support.folder()
  for _, command in ipairs { "test", "check", "run", "export" } do
    support.expect(support.towerman(folder, "--help"), 0, "\n   " .. command .. " ")
    support.expect(support.towerman(folder, command .. " --help"), 0, "Usage: towerman " .. command, "--time-limit SECONDS")
    support.expect(support.towerman(folder, command), 2, "towerman: missing argument")
  end
  support.expect(support.towerman(folder, ""), 2, "towerman: a command is required")
  support.expect(support.towerman(folder, "check martinez --seed x"), 2, "expected a whole number from 0")
  exactly.output(support.towerman(folder, "check martines"), 2,
    "cannot read the plant martines: no such file or directory; did you mean martinez?\n")
  exactly.output(support.towerman(support.folder { ["mine/track.lua"] = "" }, "check mine"), 2,
    "cannot read the plant mine: the folder has no plant.lua\n")
end

support.run(tests)
