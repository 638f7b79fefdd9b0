-- Files as people save them run like clean ones.
local exactly = require "exactly"
local lu = require "luaunit"
local support = require "support"

local tests = {}

local PLANT = [=[
local plant = require("towerman").plant "Test" -- café
plant:layout [[
  track AT west - east 500 ft
]]
plant:circuits [[
  input A initially up # café
  B = A * AT pick 2 s
  never "both down": ~A * ~AT
]]
return plant
]=]
local LINES = "expect B within 2 s # café\noccupy AT\nwhy B\nset A down\n"
local SCENARIO = 'plant plant.lua\nscenario "a title"\n' .. LINES

local function recoded(format, mark)
  return function(text)
    return (mark .. text):gsub(utf8.charpattern, function(character)
      return format:pack(utf8.codepoint(character))
    end)
  end
end

local function replacing(pattern, replacement)
  return function(text)
    return text:gsub(pattern, replacement)
  end
end

local KEYWORDS = {}
for word in ("track ft input initially up pick s never expect within occupy why set down scenario"):gmatch "%S+" do
  KEYWORDS[word] = word:upper()
end

local FORMS = {
  bom = replacing("^", "\u{FEFF}"),
  crlf = replacing("\n", "\r\n"),
  cr = replacing("\n", "\r"),
  no_last_newline = replacing("\n$", ""),
  utf16le = recoded("<I2", "\u{FEFF}"),
  utf16be = recoded(">I2", "\u{FEFF}"),
  utf16_unmarked = recoded("<I2", ""),
  latin1 = recoded("B", ""),
  tabs = replacing(" (%u)", "\t%1"),
  no_break_spaces = replacing(" ([%u%d=])", "\u{A0}%1"),
  curly_quotes = replacing('"(.-)"', "\u{201C}%1\u{201D}"),
  windows_quotes = replacing('"(.-)"', "\x93%1\x94"),
  capitals = replacing('(%l+)([ \n])', function(word, after)
    return (KEYWORDS[word] or word) .. after
  end),
}

-- Quoted lines are left out, since they are as the user wrote them.
local function outcome(save)
  local folder = support.folder { ["plant.lua"] = save(PLANT), ["a.scn"] = (save(SCENARIO)) }
  local texts, piped = {}, support.towerman(folder, "run plant.lua", (save(LINES)))
  for index, result in ipairs { support.towerman(folder, "test a.scn"), piped } do
    texts[index] = result.status .. result.text:gsub("\n[^\n]*\n%s*%^", "")
  end
  return texts
end

for name, save in pairs(FORMS) do
  tests["test_" .. name] = function()
    lu.assertNotEquals(save(PLANT), PLANT)
    local why = "B is down: A * AT  (plant.lua:7)\n  track AT is occupied\n"
    local broken = ':1: at 2s, a rule is broken: never "both down"\n  the rule is at plant.lua:8\n'
      .. "  input A is down\n  track AT is occupied\n"
    lu.assertEquals(outcome(save), {
      "1a.scn\n  FAIL  a title\n" .. why:gsub("[^\n]+", "        %0") .. "a.scn:6" .. broken .. "0 passed, 1 failed\n",
      "1" .. why .. "stdin:4" .. broken,
    })
  end
end

function tests.test_titles_keep_their_own_quotes_and_spaces()
  local folder = support.folder {
    ["plant.lua"] = support.plant "",
    ["a.scn"] = 'PLANT plant.lua\nscenario "the “main”\u{A0}line"\nscenario ‘Tom’s turn’\nscenario "half curly”\n',
  }
  exactly.output(support.towerman(folder, "test a.scn"), 0,
    "a.scn\n  ok    the “main”\u{A0}line\n  ok    Tom’s turn\n  ok    half curly\n3 passed, 0 failed\n")
end

support.run(tests)
