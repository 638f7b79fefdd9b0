local lu = require "luaunit"
local support = require "support"

local expect = support.expect
local tests = {}

local LAYOUT = [[
(layout
  (view-origin 5 6)
  (path (ij 1 0 100) (tc 11) (ij 2 100) (tc 12) (switch stem 3 0 150) (ij 5 300 100 numflip))
  (path (switch reverse 3 0) (tc 12) (200 150) 250 (ij 6 300))
  (signal 2 4 r (gyr gyr) id 77)
  (signal 5 l (gyr) plateno 50 nostop)
  (signal 6 l (gyr))
  (exitlight 8 r 5)
  (switchkey 3 150 200)
  (trafficlever 1 9 10 20 0)
  (panellight 1 99 8 "Bridge" 30 40 (r LKR) (g LKG))
  (panelswitch 1 99 2 "Lock" 50 60 BZ)
  (text "Hello" 70 80 color (1 2 3) weight bold))
]]

local function run(files, lines, flags)
  files = type(files) == "string" and { ["p.trk"] = files } or files
  files["t.scn"] = 'plant p.trk\nscenario "test"\n' .. lines:gsub(";", "\n")
  return support.towerman(support.folder(files), "test t.scn " .. (flags or ""))
end

local function passes(files, lines, flags)
  return expect(run(files, lines, flags), 0, "1 passed, 0 failed")
end

local function command(words, files)
  return support.towerman(support.folder(type(files) == "string" and { ["p.trk"] = files } or files), words)
end

local function refused(files, ...)
  return expect(command("check p.trk --memory-limit 64", files), 2, ...)
end

local function exports(files, ...)
  return expect(command("export p.trk --format circuits", files), 0, ...)
end

function tests.test_the_reader()
  exports([[
#| (relay 1A
   still a comment |#
(Route "Two \"lines\"
here" #\( -1.5 north :help-text ("; no comment" 1/2 .5)) ; (relay 1A
(comment what's this? `anything, goes)
(relay 007a 2b!3c ! 4d (or!5e(not(and 6f 7g))) 392p386xas 8h-i)
(relay 1b t 1 (or nil 0 ()))
(quit)
(relay 1c)]], '# Two "lines" here\n', "7A = 2B * ~3C * ~4D * (~5E + ~6F + ~7G) * 392P386XAS * 8H.2DI\n",
    "1B = true * true * (false + false + false)\n", "1C = true\n")
end

function tests.test_files_however_they_were_saved()
  local text = '(route "Title" #\\A 1 north)\r\n\t(RELAY 1a !2b) ; caf\xE9\r\n'
  local clean = exports(text, "# Title\n", "1A = ~2B").out
  local curly = text:gsub('"Title"', "\u{201C}Title\u{201D}")
  for _, saved in ipairs { "\u{FEFF}" .. text, "\xFF\xFE" .. text:gsub(".", "%0\0"), curly } do
    lu.assertEquals(exports(saved).out, clean)
  end
end

function tests.test_macros()
  exports([[
(defrmacro either 2 (or 1NWC (arg 2) 0RAS))
(defrmacro either 2 nil)
(defrmacro pair 2 (forms (relay 1A (either 2T (arg 1))) (timer 2U 1/2 1A)))
(pair 23T 45)
(relay 1X (either 5 (either 6 !1Y)))]],
    "23A = 45NWC + 23T + 0RAS\n", "45U = 45UZ pick 500ms\n", "45UZ = 23A\n", "1X = 5NWC + 6NWC + ~1Y + 0RAS + 0RAS\n")
end

function tests.test_labels_and_eval_when()
  local result = exports([[
(eval-when (load eval) (relay 1A (not (label shared 2B 3C))))
(eval-when (load) (relay 1Z))
(relay 1B (or shared 4D))]], "1A = ~2B + ~3C\n", "1B = 2B * 3C + 4D\n")
  lu.assertNotStrContains(result.out, "1Z")
end

function tests.test_includes_are_textual_and_relative()
  exports({
    ["p.trk"] = '(include "parts\\one.TRK") (m 2) (include "parts/empty.trk") (include "parts\\\\empty.trk")',
    ["parts/one.trk"] = '(include "../parts/two.trk") (m 1)',
    ["parts/two.trk"] = "(defrmacro m 1 (relay 1A 1B))",
    ["parts/empty.trk"] = "",
  }, "1A = 1B\n2A = 2B\n")
end

function tests.test_an_include_cannot_quote_other_files()
  local folder = support.folder { ["secret.trk"] = "hidden" }
  for _, name in ipairs { "secret.txt", "secret.txt\0.trk", folder .. "/secret.trk", "C:\\secret.trk" } do
    local files = { ["p.trk"] = '(include "' .. name .. '")', ["secret.txt"] = "hidden" }
    lu.assertNotStrContains(refused(files, "p.trk:1:10: INCLUDE takes only a .trk file").text:lower(), "hidden")
  end
end

function tests.test_a_timer_starts_afresh_and_drops_at_once()
  passes("(timer 1U 2 1A)", "set 1A up;expect 1UZ * ~1U for 1500ms;set 1A down;set 1A up;expect ~1U for 1999ms;"
    .. "wait 1ms;expect 1U;set 1A down;expect ~1U")
end

function tests.test_the_earlier_definition_wins_a_race()
  passes("(relay 1A 1G !1B) (relay 1B 1G !1A)", "set 1G up;expect 1A * ~1B")
  passes("(relay 1B 1G !1A) (relay 1A 1G !1B)", "set 1G up;expect 1B * ~1A")
end

function tests.test_a_contact_that_cannot_matter_still_wakes_its_relay()
  passes("(relay 1A (or t 1G))", "force 1A down;expect ~1A;set 1G up;expect 1A")
end

function tests.test_the_start()
  -- Each pair is a race, which the relay that is evaluated first wins against the order of definition.
  passes(LAYOUT .. [[
(relay 1B 12T !1A) (relay 1A 11T !1B)
(relay 2B !2AS) (relay 2AS !2B)
(relay 4B !4A) (relay 4A (or 0RAS 4A) !4B)
(relay 5B !5A) (relay 5A (or 9NL 5A) !5B)
(relay 3NWZ 3NWZ) (relay 3NWC 3NWC) (relay 6A)]],
    "expect 1A * 2AS * 4A * 5A * 6A * ~0RAS * 9NL * 3NWZ * 3NWC * 3NWP * ~3RWP * 4NVP * 6NVP * 11T * 12T")
end

local SWITCH = LAYOUT .. "(relay 3NWZ 3NL) (relay 3RWZ 3RL) (relay 3LS 12T)"

function tests.test_a_switch_takes_its_stroke()
  passes(SWITCH, "expect switch 3 normal free;key 3 reverse;expect switch 3 moving for 1799ms;wait 1ms;"
    .. "expect switch 3 reverse;occupy 12T;expect switch 3 locked")
end

function tests.test_a_switch_never_turns_round_in_mid_stroke()
  passes(SWITCH .. "(relay 1SEEN (or 3RWP 1SEEN))",
    "key 3 reverse;wait 100ms;key 3 normal;expect switch 3 moving for 3499ms;wait 1ms;expect 3NWP * ~1SEEN")
  passes(SWITCH, "pulse 3RL;wait 1800ms;expect switch 3 reverse")
end

function tests.test_the_field_answers_when_the_queue_is_empty()
  passes(SWITCH .. "(relay 1A 3RWZ) (relay 1B 1A) (relay 1C 1B) (relay 1D (or 1D (and 1C 3NWP)))",
    "key 3 reverse;expect 1D * ~3NWP")
end

function tests.test_a_train_stop()
  passes(LAYOUT .. "(relay 4V 1G)", "set 1G up;expect ~4NVP * ~4RVP for 500ms;set 1G down;"
    .. "expect ~4NVP * ~4RVP for 719ms;wait 1ms;expect 4NVP;set 1G up;wait 720ms;expect 4RVP * ~4NVP")
  passes(LAYOUT .. "(relay 6V 2G !2B) (relay 2B (or 6V 2B))",
    "set 2G up;expect ~6V * ~6NVP for 719ms;wait 1ms;expect 6NVP")
  expect(run(LAYOUT, "expect 50NVP"), 2, "50NVP is not defined")
end

function tests.test_aspects()
  passes(LAYOUT .. "(relay 4H 1A) (relay 4HV 1B) (relay 4D 1C) (relay 4DR 1D) (relay 4CO 1E) (relay 50H 1A)",
    "set 1A up;expect signal 4 red;expect signal 50 yellow;set 1B up;expect signal 4 yellow;set 1C up;expect signal 4 green;"
    .. "expect not signal 4 diverging;set 1D up;expect signal 4 diverging;set 1B down;set 1E up;expect signal 4 call-on")
end

function tests.test_knobs_and_buttons()
  local sticks = "(relay 1X (or 1X 8XPB)) (relay 1C (or 1C 4COPB)) (relay 1K (or 1K 6VPB))"
  for _, stick in ipairs { "4PBS", "4BPBS" } do
    local lines = "push 4;expect S * ~4PB;pull 4;expect ~S;"
      .. "turn 4;occupy 12T;expect S;restore 4;expect ~S;turn 4;pull 4;expect ~S * ~4FL;"
      .. "expect ~1X * ~1C * ~1K;exit 8;call-on 4;key-by 6;expect 1X * 1C * 1K;toggle 99BZ on;expect 99BZ"
    passes(LAYOUT .. sticks .. ("(relay S (or 4PB S) (or 4FL 12T))"):gsub("S", stick), (lines:gsub("S", stick)))
  end
end

function tests.test_traffic_levers()
  local sticks = LAYOUT .. "(relay 9N (or 9NL 9N) !9RL) (relay 9R (or 9RL 9R) !9NL)"
  passes(sticks, "expect lever 9 normal;lever 9 reverse;expect 9RL * ~9NL * 9R;lever 9 left;expect 9NL * ~9RL")
  passes('(route "T" #\\A 1 north :traffic-levers-tristate t)' .. sticks,
    "expect 9N * ~9NL;lever 9 reverse;expect 9R * ~9RL * ~9N")
end

function tests.test_menus()
  local menu = '(menu 1MNU 0AZ "Where?" () (("Local" 1MNA 1AK) ("Express" 1MNB))) (relay 1AK (or 1AK 1MNA) !1MNB)'
  passes(menu, "choose 1MNU 1;expect ~1AK;set 0AZ up;choose 1MNU local;expect 1AK;choose 1MNU 1MNB;expect ~1AK")
  expect(run(menu, "choose 1MNU 3"), 2, "has no choice 3; it has 1 (Local) and 2 (Express)")
end

function tests.test_the_layout_keeps_its_coordinates()
  local script = [[
local suite = require("towerman").scenarios "p.trk"
suite:scenario("plan", function(_, plant)
  local plan = plant:plan()
  local function spot(at) return at.x .. "," .. at.y end
  for _, piece in ipairs(plan.pieces) do
    local words = { piece.kind, piece.circuit, spot(piece.ports[1].joint) }
    for _, bend in ipairs(piece.bends or {}) do words[#words + 1] = spot(bend) end
    print(table.concat(words, " ") .. " " .. spot(piece.ports[2].joint))
  end
  for _, signal in ipairs(plan.signals) do print(signal.name .. " towards " .. spot(signal.port.ways[1].to.joint)) end
  local panel = plan.panel
  print(table.concat({ spot(panel.origin), spot(panel.keys[1]), spot(panel.traffic_levers[1]), spot(panel.lights[1]),
    spot(panel.toggles[1]), spot(panel.texts[1]), panel.texts[1].style.color[3], panel.lights[1].lamps[2].relay }, " "))
end)
return suite]]
  expect(command("test t.scn.lua", { ["p.trk"] = LAYOUT, ["t.scn.lua"] = script }), 0,
    "track 11T 0,100 100,100\n", "track 12T 150,100 200,150 250,150 300,150\n", "switch 12T 150,100 150,100\n",
    "4 towards 150,100\n", "50 towards 150,100\n", "5,6 150,200 10,20 30,40 50,60 70,80 3 99LKG\n")
end

function tests.test_check_warns_only_of_real_faults()
  local lamps = "\n(relay 4H\n  1TYPO) (relay 11K) (relay 99LKR) (relay 9NFK) (relay 8K)"
  local result = expect(command("check p.trk", SWITCH .. lamps), 0,
    "p.trk:16:3: warning: 1TYPO is used but never defined", "3 signals, 1 switch")
  lu.assertEquals(select(2, result.text:gsub("warning", "")), 1, result.text)
end

function tests.test_the_export_loads_again()
  local wiring = exports(SWITCH .. "(timer 4V 3 1A) (relay 1B-C nil)").out
  local body = "plant:circuits [[\n" .. wiring .. "]]"
  local again = expect(command("export plant.lua --format circuits", { ["plant.lua"] = support.plant(body) }), 0).out
  lu.assertEquals(again:match "\n.*", wiring:match "\n.*")
end

function tests.test_bad_forms_have_a_place_and_a_cause()
  local faults = {
    { "", "1:1: this file makes no plant" },
    { "(relay 1A)\n(relay 1a)", "2:1: 1A is defined twice: first at p.trk:1" },
    { "(relay 1AZ)\n(timer 1A 5)", "2:1: 1AZ is defined twice" },
    { "(relay 1A (or 1B)\n(relay 1C)", "1:1: this '(' is never closed" },
    { "(relay 1A))", "1:11: this ')' closes nothing" },
    { '(route "Title', "1:8: this string is never closed" },
    { "#| never", "1:1: this comment is never closed" },
    { "(relay 1A !)", "1:11: expected a relay's name or an expression after '!'" },
    { "(relay A)", "1:8: expected a relay's name" },
    { "(relay 1A 2)", "1:11: expected a relay's name or an expression, found '2'" },
    { "(relay 1A (not 1B 1C))", "1:11: NOT takes one expression, not 2" },
    { "(relay 1A later (label later 1B))", "1:11: LATER is not a relay's name, and no LABEL before this defines it" },
    { "(relay 1A (xor 1B))", "1:11: expected AND, OR, NOT, LABEL or a macro" },
    { "(realy 1A)", "1:1: expected a form such as (RELAY ...)" },
    { "(timer 1A -1)", "1:11: a timer runs for 0 to" },
    { "(timer 1A 1/0)", "1:11: expected a number of seconds" },
    { '(include "none.trk")', "1:10: cannot include none.trk" },
    { '(include "./p.trk")', "1:1: include cycle: p.trk -> p.trk" },
    { "(defrmacro m 1 (relay 1A))\n(m 1 2)", "2:1: macro M takes 1 argument, not 2" },
    { "(defrmacro m 1 (relay 2A))\n(m 1)", "1:23: '2A' needs argument 2, but macro M takes 1", "in the macro call at p.trk:2" },
    { "(defrmacro m 1 (relay 1A))\n(m (or))", "2:4: argument 1 of macro M gives 1A its number" },
    { "(defrmacro m 0 (m))\n(m)", "macro M is recursive: M -> M" },
    { "(defrmacro a 0 (or (b) (b)))(defrmacro b 0 (a))\n(relay 1A (a))", "is recursive: " },
    { "(relay 1A !1A)", "1A" },
    { "(layout (signal 1 r (gyr)))", "1:17: the layout has no joint 1" },
    { "(layout (path (ij 1)))", "1:15: expected an x coordinate in (IJ ...), found its end" },
    { "(layout (path (switch up 1 0 5)))", "1:23: expected STEM, NORMAL or REVERSE" },
    { "(layout (path (switch stem 1 0 5) 9) (path (switch stem 1 0) 7))", "1:44: the STEM branch of switch 1 has track already" },
    { "(layout (path 1 (ij 1 2) 3) (path (ij 1 2) 4))", "1:35: joint 1 is named three times" },
    { "(layout (tunnel))", "1:9: expected a part of a LAYOUT" },
    { ("("):rep(100000), "1:201: brackets are nested more than 200 deep" },
    { "(relay 1A " .. ("!"):rep(100000) .. "1B)", "nested more than 200 deep" },
  }
  for _, fault in ipairs(faults) do
    refused(fault[1], "p.trk:", table.unpack(fault, 2))
  end
  refused({ ["p.trk"] = '(include "a/q.trk")', ["a/q.trk"] = '\n(include "../p.trk")' },
    "a/q.trk:2:1: include cycle: p.trk -> a/q.trk -> p.trk")
end

local function doubling(first, each, last)
  local lines = { first }
  for level = 1, 60 do
    lines[#lines + 1] = each:gsub("THIS", level):gsub("LAST", level - 1)
  end
  return table.concat(lines, "\n") .. last
end

function tests.test_small_texts_that_stand_for_huge_plants()
  local files = { ["p.trk"] = '(include "60.trk")', ["0.trk"] = "" }
  for level = 1, 60 do
    files[level .. ".trk"] = ('(include "%d.trk")'):format(level - 1):rep(2)
  end
  for _, text in ipairs {
    files,
    doubling("(defrmacro m0 0 0A)", "(defrmacro mTHIS 0 (or (mLAST) (mLAST)))", "(relay 1A (m60))"),
    doubling("(defrmacro m0 0 (comment))", "(defrmacro mTHIS 0 (forms (mLAST) (mLAST)))", "(m60)"),
    doubling("(relay 0A (label l0 0B))", "(relay THISA (label lTHIS lLAST (not lLAST)))", ""),
    "(defrmacro d 1 (or (arg 1) (arg 1))) (relay 1A " .. ("(d "):rep(60) .. "1B" .. (")"):rep(61),
  } do
    refused(text, ".trk:", "the plant grows too large")
  end
end

function tests.test_labels_count_towards_the_depth_limit()
  local lines = { "(relay 0A (label l0 0B))" }
  for level = 1, 300 do
    lines[#lines + 1] = ("(relay %dA (label l%d 0B (or 0C l%d)))"):format(level, level, level - 1)
  end
  refused(table.concat(lines, "\n"), "p.trk:", "nested more than 200 deep")
  expect(command("check p.trk --depth-limit 1000", table.concat(lines, "\n")), 0, "301 relays")
end

support.run(tests)
