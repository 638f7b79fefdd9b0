-- Scripts from strangers: what they cannot reach, what cannot hang, and what must not vary.
local exactly = require "exactly"
local lu = require "luaunit"
local support = require "support"

local tests = {}

local LOOP = "function() while true do end end"

local function printed(body, flags)
  return support.expect(exactly.on_plant(body, "run " .. (flags or "")), 0).text
end

function tests.test_endless_loops_are_stopped()
  local cases = {}
  for index, body in ipairs {
    "while true do end",
    "while true do pcall(" .. LOOP .. ") end",
    'for i = 1, math.huge do plant:input("A" .. i) end',
    "xpcall(error, " .. LOOP .. ")",
    "local _ <close> = setmetatable({}, { __close = " .. LOOP .. " }) while true do end",
    "table.sort({ 1, 2 }, " .. LOOP .. ")",
    "load(" .. LOOP .. ")",
    'plant:handler("h", ' .. LOOP .. ') plant:after(0, "h")',
    'while true do pcall(plant.circuits, plant, "input A") end',
    "local t = { true } for _ = 1, 60 do t = { t, t } end towerman.all(t)",
    'local t = { ("A"):rep(1 << 22) } for _ = 1, 20 do t = { t, t } end towerman.all(t)',
  } do
    cases[index] = { body, "2:1: stopped after 300ms: an endless loop? (see --time-limit)" }
  end
  exactly.refusals(cases, "--time-limit 0.3")
  exactly.output(exactly.on_plant("error(setmetatable({}, { __tostring = " .. LOOP .. " }))", "check --time-limit 0.3"), 2,
    "plant.lua:2:1: the script ran past the time limit\n")
end

function tests.test_what_no_hook_could_stop_is_refused()
  exactly.refusals({
    { "setmetatable({}, { __gc = " .. LOOP .. " })", "2:1: __gc is not available in the sandbox" },
    { 'getmetatable(plant:input "A").__gc = ' .. LOOP .. ' plant:input "B"', "2:1: __gc is not available in the sandbox" },
    { "coroutine.wrap(print)", "2:1: coroutine is not available in the sandbox (see --trust)" },
    { 'local _ = ("a"):rep(100):find(("a*"):rep(20) .. "b")',
      "2:1: this pattern would take too long to match against 100 bytes" },
    { 'require "lpeg"', "2:1: cannot require 'lpeg': a script gets \"towerman\" and Lua files beside it (see --trust)" },
    { 'string.rep("", 1 << 50)', "2:1: bad argument #2 to 'rep' (too many repeats)" },
    { "table.move({}, 1, 1 << 50, 2)", "2:1: bad argument #1 to 'move' (too many elements)" },
    { "table.insert(setmetatable({}, { __len = function() return 1 << 50 end }), 1, 1)",
      "2:1: bad argument #1 to 'insert' (a table with __len is not accepted)" },
  }, "--time-limit 300")
end

function tests.test_runaway_memory()
  local message = "2:1: out of memory: the limit is 8 MB (see --memory-limit)"
  exactly.refusals({
    { "local t = {} while true do t = { t } end", message },
    { "local t = {} while true do t[#t + 1] = 1 end", message },
    { 'local s = "x" while true do s = s .. s end', message },
    { 'for i = 1, math.huge do plant:relay("R" .. i, true) end', message },
  }, "--memory-limit 8 --time-limit 300")
end

-- The script keeps so much that its garbage reaches the limit before Lua's collector would begin.
function tests.test_garbage_is_collected_for_the_kernel()
  for megabytes = 26, 32 do
    exactly.output(exactly.on_plant([[
      local kept, name = ("k"):rep(12 << 20), ("x"):rep(1 << 20)
      for i = 1, 8 do
        for _ = 1, 5 do local _ = name .. "garbage" end
        plant:input(name .. i)
      end]], "run --memory-limit " .. megabytes), 0, "")
  end
end

function tests.test_the_outside_needs_trust()
  local probe = "print(type(io), type(os), type(debug), type(package), type(dofile), type((load(string.dump(function() end)))))"
  lu.assertEquals(printed(probe), "nil\tnil\tnil\tnil\tnil\tnil\n")
  lu.assertEquals(printed(probe, "--trust"), "table\ttable\ttable\ttable\tfunction\tfunction\n")
  lu.assertEquals(printed 'print(load "return io, require == _G.require" ())', "nil\ttrue\n")
  exactly.refusals { { 'io.open "x"', "2:1: io is not available in the sandbox (see --trust)" } }

  local folder = support.folder { ["plant.lua"] = string.dump(load(support.plant "")) }
  exactly.output(support.towerman(folder, "run plant.lua"), 2, "plant.lua: this is compiled Lua, which runs only with --trust\n")
  exactly.output(support.towerman(folder, "run plant.lua --trust"), 0, "")
end

function tests.test_require_stays_in_the_plants_folder()
  local folder = support.folder { ["outside.lua"] = "return 1", ["in/plant.lua"] = support.plant [[
    getmetatable("").__index.find = function() return true end
    getmetatable("").__index.gsub = function() return "../outside" end
    function string.twice(text) return text .. text end
    print((pcall(require, "../outside")), (pcall(require, "other")), ("a"):twice(), ("abc"):find "c")
  ]] }
  exactly.output(support.towerman(folder, "run in"), 0, "false\tfalse\taa\t3\t3\n")
end

function tests.test_order_and_addresses_do_not_vary()
  lu.assertEquals(printed [[
    local map, keys = { 7, pear = 1, apple = 1, [true] = 1, [false] = 1, [-2.5] = 1, [{ name = "n" }] = 1 }, {}
    for key in pairs(map) do keys[#keys + 1] = tostring(key) end
    for key in next, map do keys[#keys + 1], map[key] = tostring(key), nil end
    print(table.concat(keys, " "), next(map), print, ("%s"):format {})
  ]], ("-2.5 1 apple pear false true table: 1 "):rep(2):sub(1, -2) .. "\tnil\tfunction: 3\ttable: 2\n")
  local random = "print(math.random(1 << 60)) math.randomseed() print(math.random())"
  lu.assertEquals(printed(random), printed(random))
  exactly.refusals {
    { "pairs { [{}] = 1, [{}] = 2 }",
      "2:1: these keys would come in a different order on each run: keep them in a list, or give each a name" },
    { 'string.format("%p", {})', "2:1: bad argument #1 to 'format' (addresses differ between runs, so %p is not available)" },
  }
end

-- Long subjects, so that the guard rehearses these searches and does not just wave them through.
local SEARCHES = [[
  local state = 1
  local function pick(items)
    state = (state * 1103515245 + 12345) % (1 << 31)
    return items[state // 256 % #items + 1]
  end
  local words = {}
  for index = 1, 3000 do
    words[index] = pick { "2RL", " ", "  ", "=", "(a(b))", "\n", "12.5", "aa", "-", "\0", "é", '"q"' }
  end
  local text, lines = table.concat(words), {}
  local function try(pattern)
    local ok, changed, count = pcall(string.gsub, text, pattern, "<%0>")
    local found = table.pack(pcall(string.find, text, pattern, -4000))
    lines[#lines + 1] = ("%q %s %s %s %s"):format(pattern, ok and #changed, count, found[1] and found[2], found[3])
  end
  for _, pattern in ipairs {
    "^%s*(.-)%s*$", "(%w+)%s*=%s*(%w+)", "(.-)\n", "([^\n]*)\n?", "%b()%s*%b()", "(['\"])(.-)%1", "%f[%w]%w+%f[%W]%s*",
    "^(.*)\n(.*)$", "()%d+%.?%d*()", "[%]a-]+%s+[^%s]*", "%s+$", "a*(a", "a*b*[", "a*b*%", "a*b*%2", "a*b*%f",
  } do
    try(pattern)
  end
  for _ = 1, 150 do
    local pattern = ""
    for _ = 1, 4 do
      pattern = pattern .. pick { "%s", "%w", "a", "[%d.]", "[^%w\n]", "%-", "%z", "%p" } .. pick { "*", "+", "-", "?", "" }
    end
    try(pattern .. pick { "", "$", "()", "%b()" })
  end
  return table.concat(lines, "\n") .. "\n"
]]

function tests.test_ordinary_searches_are_as_in_plain_lua()
  lu.assertEquals(printed("print((function() " .. SEARCHES .. " end)())"), load(SEARCHES)() .. "\n")
end

support.run(tests)
