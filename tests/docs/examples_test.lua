-- Runs the examples in README.md, docs/ and plants/*/README.md.
--
-- Each page gets a new folder, with links to the project's bindings, build, engine and plants, and with `towerman`
-- on the PATH. Its fenced blocks are taken in order, by what follows the opening backticks:
--
--   LANGUAGE file=NAME     is written to the folder. A later command must name it, or a file that names it, or its folder.
--   console                "$ " starts a shell command, and the lines after it are its output, both streams. It must
--                          succeed, unless the next command is "echo $?".
--   transcript plant=NAME  "> " starts a line for `towerman run NAME`, on a fresh plant, and the rest is its output.
--                          It must succeed, unless the block is also marked status=N.
--   text                   a diagram or a syntax summary.
--   sh                     builds, installs or tests the project itself, so cannot run inside its tests.
--
-- Any other block fails, so that no example escapes. In expected output, "..." stands for any part of one line, and
-- on a line of its own for any number of lines.
local links = require "tests.docs.links"
local lu = require "luaunit"
local support = require "support"

local quote = support.quote

local function lines_of(text)
  local lines = {}
  for line in text:gsub("%s+$", ""):gsub(".$", "%0\n"):gmatch "(.-)[ \t]*\n" do
    lines[#lines + 1] = line
  end
  return lines
end

local function matches(expected, found, at, from)
  if not expected[at] then
    return not found[from]
  elseif expected[at]:find "^%s*%.%.%.$" then
    return matches(expected, found, at + 1, from) or found[from] ~= nil and matches(expected, found, at, from + 1)
  end
  local pattern = "^" .. expected[at]:gsub("%p", "%%%0"):gsub("%%%.%%%.%%%.", ".*") .. "$"
  return found[from] ~= nil and found[from]:find(pattern) ~= nil and matches(expected, found, at + 1, from + 1)
end

local function blocks_of(name, text)
  local blocks, open = {}, nil
  for number, line in ipairs(lines_of(text)) do
    local indent, fence, info = line:match "^(%s*)([`~][`~][`~]+)([^`]*)$"
    if open and fence == open.fence and info == "" then
      open = nil
    elseif open then
      open[#open + 1] = line:sub(#open.indent + 1)
    elseif fence then
      open = { place = name .. ":" .. number, indent = indent, fence = fence, language = info:match "%S*", marks = {} }
      for key, value in info:gmatch "(%w+)=(%S+)" do
        open.marks[key] = value
      end
      blocks[#blocks + 1] = open
    end
  end
  assert(not open, open and open.place .. ": this block never ends")
  return blocks
end

local build = os.getenv "TOWERMAN_BUILD_DIR" or support.root .. "/build"
local sanitizers = os.getenv "TOWERMAN_SANITIZE" or ""
local tools = support.folder()
assert(os.execute(("ln -s %s %s/towerman"):format(quote(support.program), tools)))

-- A host linked with a sanitized library needs the sanitizers too.
local PRELUDE = ('PATH=%s:"$PATH"; cc() { command cc %s "$@"; }; '):format(
  tools, sanitizers ~= "" and "-fsanitize=" .. sanitizers or "")

-- An interpreter that loads one needs their runtime first.
if sanitizers:find "address" then
  support.write(tools .. "/lua5.4", [[#!/bin/sh
PATH=${PATH#*:} ASAN_OPTIONS=detect_leaks=0 LD_PRELOAD=$(cc -print-file-name=libasan.so) exec lua5.4 "$@"
]])
  assert(os.execute(("chmod +x %s/lua5.4"):format(tools)))
end

local function new_page()
  local folder = support.folder()
  local command = "ln -s %s build && for part in bindings engine plants; do ln -s %s/$part .; done"
  support.expect(support.shell(folder, command:format(quote(build), quote(support.root))), 0)
  return { folder = folder, unused = {} }
end

-- Strikes off the files that `text` names, and those that they name in turn.
local function note_use(page, text)
  for name, block in pairs(page.unused) do
    local stem = name:match "^[^/]+":gsub("%.lua$", "")
    if text:find("%f[%w_]" .. stem:gsub("%p", "%%%0") .. "%f[^%w_]") then
      page.unused[name] = nil
      note_use(page, table.concat(block, "\n"))
    end
  end
end

local function run(page, block, command, expected, input)
  note_use(page, command)
  local result = support.shell(page.folder, ("%s{ %s\n} 2>&1"):format(PRELUDE, command), input)
  assert(matches(expected, lines_of(result.out), 1, 1),
    ("%s: %s\n-- should print\n%s\n-- but printed\n%s"):format(block.place, command, table.concat(expected, "\n"), result.out))
  return result.status
end

local function run_console(page, block)
  local steps = {}
  for _, line in ipairs(block) do
    if line:find "^%$ " then
      steps[#steps + 1] = { command = line:sub(3) }
    else
      table.insert(assert(steps[#steps], block.place .. ": expected '$ ' and a command"), line)
    end
  end
  local status = 0
  for index, step in ipairs(steps) do
    status = run(page, block, ("(exit %d); %s"):format(status, step.command), step)
    local is_shown = steps[index + 1] and steps[index + 1].command == "echo $?"
    assert(status == 0 or is_shown, ("%s: %s exited with %d"):format(block.place, step.command, status))
  end
end

local function run_transcript(page, block)
  local typed = {}
  for _, line in ipairs(block) do
    typed[#typed + 1] = line:match "^> (.*)"
  end
  local status = run(page, block, "towerman run --echo " .. quote(block.marks.plant), block, table.concat(typed, "\n"))
  assert(status == tonumber(block.marks.status or 0), ("%s: exited with %d"):format(block.place, status))
end

local function write_file(page, block)
  local name = block.marks.file
  assert(not page.unused[name], block.place .. ": this replaces a file that was never used")
  support.expect(support.shell(page.folder, ('mkdir -p "$(dirname %s)"'):format(quote(name))), 0)
  support.write(page.folder .. "/" .. name, table.concat(block, "\n") .. "\n")
  page.unused[name] = block
end

local function run_page(name, text)
  local page = new_page()
  for _, block in ipairs(blocks_of(name, text)) do
    if block.marks.file then
      write_file(page, block)
    elseif block.language == "console" then
      run_console(page, block)
    elseif block.language == "transcript" and block.marks.plant then
      run_transcript(page, block)
    elseif block.language ~= "text" and block.language ~= "sh" then
      error(block.place .. ": this block is never run; see the top of tests/docs/examples_test.lua", 0)
    end
  end
  local _, unused = next(page.unused)
  assert(not unused, unused and unused.place .. ": no command uses this file")
end

local tests = {}

for _, name in ipairs(links.pages(support.root, "README.md docs plants")) do
  tests["test_" .. name:gsub("%W", "_")] = function()
    run_page(name, support.read(name))
  end
end

function tests.test_a_bad_example_is_caught()
  local faults = {
    { "```lua\nreturn 1\n```", "never run" },
    { "```\nwait 1s\n```", "never run" },
    { "```lua file=idle.lua\nreturn 1\n```", "no command uses" },
    { "```console\n$ echo one\ntwo\n```", "should print" },
    { "```console\n$ echo one; echo two\no...\n```", "should print" },
    { "```console\n$ echo one\n...\ntwo\n```", "should print" },
    { "```console\n$ false\n```", "exited with 1" },
    { "```transcript plant=martinez\n> expect 2RaHR\n...\n```", "exited with 1" },
    { "```text\n", "never ends" },
  }
  for _, fault in ipairs(faults) do
    lu.assertErrorMsgContains(fault[2], run_page, "page.md", fault[1])
  end
end

-- The program is built already, so installing and building are stood in for.
function tests.test_the_quickstart_tour_runs_from_another_folder()
  local stand_in = "#!/bin/sh\n"
  local root = support.folder {
    ["scripts/quickstart"] = support.read "scripts/quickstart", ["scripts/install-packages"] = stand_in, ["bin/cmake"] = stand_in,
  }
  support.expect(support.shell(root, ("chmod +x scripts/* bin/* && ln -s %s build"):format(quote(build))), 0)
  local result = support.shell("/", ('PATH=%s/bin:"$PATH" %s/scripts/quickstart'):format(root, root))
  support.expect(result, 0, "2Rb yellow", "2RTE is down and is timing: it picks in 40s", "A is doing", "docs/README.md")
  lu.assertEquals(result.err, "")
end

support.run(tests)
