-- Bad input gets status 2, its place in the user's own file, and its cause.
local exactly = require "exactly"
local lu = require "luaunit"
local support = require "support"

local tests = {}

local DURATION = "a duration in whole milliseconds, such as 500ms, 20s, 3min or 1h"
local MANY = 100000

-- The text starts on line 3.
local function circuits(text)
  return "plant:circuits [[\n" .. text .. "\n]]"
end

local function layout(text)
  return "plant:layout [[\n" .. text .. "\n]]"
end

function tests.test_the_whole_message()
  exactly.output(exactly.on_plant(circuits "\tinput 2RL\n\t2HR = 2RL *\n\t  2LR", "check"), 2,
    "plant.lua:5:4: 2LR is not defined; did you mean 2RL?\n  \t  2LR\n  \t  ^\n")
end

function tests.test_circuits()
  exactly.refusals {
    { circuits "input A\n  a = A", "4:3: a is defined twice: first at plant.lua:3" },
    { circuits 'input A\nnever "no Zed": A * Zed', "4:21: Zed is not defined" },
    { circuits "A = B * * C", "3:9: expected a contact after '*', found '*'" },
    { circuits "A = (B C)", "3:8: expected '*', '+' or ')', found 'C'" },
    { circuits "A = B +\nB = A", "3:8: expected a contact after '+', found the end of the line" },
    { circuits "A B", "3:3: expected '=', found 'B'" },
    { circuits "-- note", "3:1: expected a relay's name, input, track, output, never or layer, found '-' "
      .. "(comments here start with #)" },
    { circuits "A = A pick 5", "3:12: expected " .. DURATION .. ", found '5'" },
    { circuits "A = A pick 1s pick 2s", "3:15: 'pick' is given twice" },
    { circuits "A = A pick 5000h", "3:1: A: a delay can be at most 1193h" },
    { circuits 'never "open: A', "3:15: expected a closing quote, found the end of the line" },
    { circuits "C = A\nA = ~B\nB = A", "4:1: race: A and B will not settle" },
    { circuits("A = " .. ("(A * A) + "):rep(40000) .. "A"), "2:1: a statement here has too many bracketed parts: divide it" },
  }
end

function tests.test_layouts()
  exactly.refusals {
    { layout "track A a - b\ntrack B b - c\ntrack C d - b",
      "5:13: joint b is named three times: it already joins A (plant.lua:3) and B (plant.lua:4)" },
    { layout "track A a - b\nsignal 2 at b into C", "4:20: C does not touch joint b, which leads into A" },
    { layout "track A west - b\nsignal 2 at wset into A", "4:13: the layout has no joint wset; did you mean west?" },
    { layout "switch 1 a - b in 1T", "3:16: expected '/' and the reverse leg's joint, found 'in'" },
    { layout "switch 1 a - b / c", "3:1: switch 1 needs either 'in CIRCUIT' or 'dark'" },
    { layout "track A a - b lever 3", "3:15: no module in use knows 'lever' on a track" },
    { layout "switch 1 a - b / c in 1T hand",
      "3:26: no module in use knows 'hand' on a switch; leave it out, or add the plant:use that reads it" },
  }
end

function tests.test_lua_syntax()
  exactly.refusals {
    { "local a = 1 = 2", "2:13: unexpected symbol near '='" },
    { 'local a = "abc', "2:11: unfinished string near '\"abc'" },
    { "plant:circuits [[\ninput A", "2:16: unfinished long string" },
    { "for i = 1, 2 do", "3:13: 'end' expected (to close 'for' at line 2) near <eof>" },
    { "  goto nowhere", "2:3: no visible label 'nowhere' for <goto>" },
  }
end

function tests.test_misused_calls()
  exactly.refusals {
    { "plant:circuit ''", "2:1: attempt to call a nil value (method 'circuit'); did you mean circuits?" },
    { 'plant:relay("X", "A * * B")', "2:23: expected a contact after '*', found '*'" },
    { 'plant:relay("X", "X", { pik = 1 })', "2:1: X has no option pik; did you mean pick?" },
    { 'plant:input "A B"', "2:1: plant:input needs a name of letters, digits, '_' and '.', not 'A B'" },
    { 'plant:lever("1", { reverse = {} })', "2:1: lever 1 needs a name of letters, digits, '_' and '.', not 'table: 1'" },
    { 'plant:relay("X", "X")\nplant:rewire("X", function() end)',
      "3:1: the function that rewires X must return its new circuit" },
    { 'plant:relay("X", "X")\nplant:rewire("X", function() return 3 end)',
      "3:1: expected a circuit or a relay's name, found a number" },
    { 'plant:relay("X", "X")\nplant:restrict("X", "Y")', "3:22: Y is not defined" },
    { 'plant:wait "1s"', "2:1: the plant is not running yet: do this in plant:on_start, a handler or a verb" },
    { 'plant:on_start(function() plant:force("X", "down") end)', "2:1: plant:force takes true for up or false for down" },
    { 'plant:after("1s", "ring")', "2:1: there is no handler ring: see plant:handler" },
    { "plant:finally()", "2:1: plant:finally needs a function, not nil" },
    { "table.sort { {}, {} }", "2:1: attempt to compare two table values" },
    { "for _ in pairs(nil) do end", "2:1: bad argument #1 to 'pairs' (table expected, got nil)" },
  }
  support.expect(exactly.on_plant('plant.relay("X", "A")', "check"), 2, "\n  write plant:relay, with a colon\n")
end

function tests.test_a_require_cycle()
  local files = { ["a.lua"] = 'require "b"', ["b.lua"] = '\n  require "a"' }
  exactly.error(exactly.on_plant('require "a"', "check", nil, files),
    "b.lua:2:3: a.lua loads itself, through a cycle of require or plant:use")
end

function tests.test_scenario_lines()
  for line, message in pairs {
    ["ocupy T"] = "1: there is no verb 'ocupy'; did you mean occupy?",
    ["set A"] = "6: expected up or down, found the end of the line",
    ["set T up"] = "5: T is a track, not an input: use occupy or vacate",
    ["wait 5"] = "6: expected " .. DURATION .. ", found '5'",
    ["expect A * Zed within 1s"] = "12: Zed is not defined",
    ["expect signal 2 stop"] = "15: there is no signal 2: this plant has none",
  } do
    exactly.error(support.scenario('plant:input "A" plant:track "T"', "expect A\n" .. line), "test.scn:4:" .. message)
  end
end

function tests.test_deep_nesting()
  local too_deep = "brackets are nested more than 200 deep (see --depth-limit)"
  local grown = 'local A = plant:input "A" local x = A for _ = 1, 100000 do x = (x + A) * A end\n'
  exactly.refusals {
    { circuits("A = " .. ("("):rep(MANY)), "3:205: " .. too_deep },
    { layout("track " .. ("("):rep(MANY)), "3:7: expected the track's name, found '('" },
    { grown .. 'plant:relay("B", x)', "3:1: this circuit is nested too deeply" },
    { "local t = {} t[1] = t towerman.any(t)", "2:1: this circuit is nested too deeply" },
    { grown .. 'plant:relay("B", ~x)', "3:1: stack overflow: an endless recursion, or something nested too deeply?" },
  }
  exactly.error(support.scenario("", "expect " .. ("("):rep(MANY)), "test.scn:3:208: " .. too_deep)
  for _, bracket in ipairs { "(", "{" } do
    local result = support.expect(exactly.on_plant("x = " .. bracket:rep(MANY), "check"), 2)
    lu.assertStrMatches(result.err, "plant.lua:2:%d+: brackets or blocks are nested too deeply for Lua\n.*%^\n")
  end
  support.expect(support.scenario("", "expect " .. ("not "):rep(MANY) .. "true"), 0)
  support.expect(exactly.on_plant(circuits("A = " .. ("("):rep(2000) .. "A" .. (")"):rep(2000)), "check --depth-limit 2000"), 0)
end

function tests.test_a_plant_that_will_not_load_is_tried_once()
  local folder = support.folder {
    ["plant.lua"] = 'print "loading" error "no"',
    ["a.scn"] = 'plant plant.lua\nscenario "one"\nscenario "two"\n',
  }
  local result = support.expect(support.towerman(folder, "test a.scn"), 2)
  lu.assertEquals(result.out, "a.scn\n  ERROR one\n        loading\n  ERROR two\n0 passed, 2 failed\n")
end

support.run(tests)
