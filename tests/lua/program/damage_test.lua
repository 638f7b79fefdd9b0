-- Seeded random damage to the input of each parser. DAMAGE_SEED and DAMAGE_ROUNDS give another or a longer run.
local lu = require "luaunit"
local support = require "support"

local tests = {}

local SEED, ROUNDS = tonumber(os.getenv "DAMAGE_SEED" or 1), tonumber(os.getenv "DAMAGE_ROUNDS" or 200)

local CIRCUITS = [[
input 2RL, X initially up # levers
track AT pick 6s
layer selection
2HR = 2RL * AT * ~(2TE + false)
2AS = ~2HR * (2AS + AT
  + 2TE) initially up
output 2TE = ~2HR * ~2AS pick 1min20s drop 1.5s late
never "clear while timing": 2HR * 2TE
]]

local LAYOUT = [[
track AT west - a 3000ft # approach
switch 1 a - b / c in 1T
switch 21A b - d / x in 21T lever 21 30m
crossing c - q, r - s in XT
slip 5 d - q2, x - s2 in 5T
derail 7 q - y dark
signal 2R at a into 1T
joint a at 10, -2.5
]]

local STEPS = [[
scenario "one"
  set 2RL up # go
  expect 2HR * ~(2AS + 2TE) for 2s
  together occupy AT, pulse X
  expect not signal 2R green within 1.5 s
  lever 1 reverse
  expect switch 1 reverse free within 4s
  force 2AS up
  why signal 2R
  why 2AS
  show
]]

local TRK = [[
(ROUTE "Halt" #\A 1 NORTH) ; a comment
#| a block |#
(DEFRMACRO REPEAT 2 (RELAY 1TP (ARG 2) 1T))
(REPEAT 10 T)
(RELAY 2PBS (OR 2PB (AND 2PBS 10T)))
(RELAY 2H 2PBS (LABEL CLEAR 10TP 3NWP) !3RWZ)
(FORMS (RELAY 3NWZ (NOT 3RL) CLEAR) (RELAY 3RWZ 3RL !3NL))
(TIMER 2U 5 !2H)
(MENU 2MENU 2H "Which?" () (("one" 2PB)))
(LAYOUT
  (PATH (IJ 100 10 50) (TC 9) (IJ 101 60) (TC 10) (SWITCH STEM 3 0 100 50) (IJ 102 200))
  (PATH (SWITCH REVERSE 3 0) (TC 10) (130 80) (IJ 103 200 80))
  (SIGNAL 101 2 R (GYR) NOSTOP)
  (EXITLIGHT 4 R 102) (SWITCHKEY 3 100 120) (TEXT "Halt" 5 5))
]]

local SCRAPS = {
  "(", ")", "~", "!", "*", "+", "=", "-", "/", ",", ":", ".", "#", ";", '"', "'", "%", "%s", "\\", "\n", " ", "\0", "\r",
  "\xFF", "\xE2\x80", "\u{201C}", "\u{A0}", "0", "-1", "1/0", "1e999", ("9"):rep(25), "true", "()", "nil", "in", "for",
}

local function damaged(text)
  for _ = 1, math.random(3) do
    local at, words = math.random(#text + 1), {}
    for word in text:gmatch "[%w.]+" do
      words[#words + 1] = word
    end
    local before, after = text:sub(1, at - 1), text:sub(at)
    local scrap, word = SCRAPS[math.random(#SCRAPS)], words[math.random(#words + 1)] or ""
    local function swapped(replacement)
      return before .. after:gsub("%f[%w.][%w.]+", function() return replacement end, 1)
    end
    local choices = {
      before .. scrap .. after, before .. string.char(math.random(0, 255)) .. after:sub(2),
      before .. after:sub(math.random(2, 12)), before .. after:sub(1, math.random(40)) .. after, before,
      swapped(word), swapped(word), swapped(scrap), swapped "", before .. after:gsub("%b()", scrap:gsub("%%", "%%%%"), 1),
      before .. after:gsub("\n[^\n]*", "", 1), before .. after:gsub("\n[^\n]*", "%0%0", 1),
    }
    text = choices[math.random(#choices)]
  end
  return text
end

-- `files_for(name, text)` gives the files of one case, among them NAME.scn. All cases run in one process.
local function survives(sample, files_for)
  support.expect(support.towerman(support.folder(files_for("whole", sample)), "test ."), 0)
  math.randomseed(SEED)
  local files = {}
  for round = 1, ROUNDS do
    for name, text in pairs(files_for("case" .. round, damaged(sample))) do
      files[name] = text
    end
  end
  local result = support.towerman(support.folder(files), "test .")
  lu.assertEquals(result.status, 2, result.err:sub(-2000))
  local passed, failed = result.out:match "(%d+) passed, (%d+) failed\n$"
  lu.assertTrue(passed + failed >= ROUNDS and tonumber(passed) > 0)
  for _, sign in ipairs { "%f[%w]towerman/[%w_/]+%.lua:%d+: ", "attempt to", "bad argument", "stack ", "stopped after" } do
    lu.assertNil(result.text:find(sign) and result.text:match("[^\n]*" .. sign .. "[^\n]*"))
  end
  for line in result.err:gmatch "[^\n]+" do
    lu.assertTrue(line:find "^  " ~= nil or line:find "^%./[%w.]+:%d+:%d+: " ~= nil, line)
  end
end

local function as_plant(extension, wrap)
  return function(name, text)
    return {
      [name .. extension] = wrap(text),
      [name .. ".scn"] = ('plant %s%s\nscenario "runs"\nwait 2min\nshow\n'):format(name, extension),
    }
  end
end

function tests.test_circuits()
  survives(CIRCUITS, as_plant(".lua", function(text)
    return support.plant("plant:circuits [==[\n" .. text .. "]==]")
  end))
end

function tests.test_layouts()
  survives(LAYOUT, as_plant(".lua", function(text)
    return support.plant("plant:layout [==[\n" .. text .. "]==]")
  end))
end

function tests.test_scenarios()
  local plant = support.plant("plant:circuits [[\n" .. CIRCUITS .. [=[]]
    plant:signal("2R", { { "green", "2HR" } })
    plant:lever("1", { reverse = "1R" })
    plant:switch_machine("1", { normal = "~1R", reverse = "1R" })
  ]=])
  survives("plant plant.lua\n" .. STEPS, function(name, text)
    return { ["plant.lua"] = plant, [name .. ".scn"] = text }
  end)
end

function tests.test_nxsys()
  survives(TRK, as_plant(".trk", tostring))
end

support.run(tests)
