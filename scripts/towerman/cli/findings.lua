-- Scenarios that `prove` and `soak` find: replaying them on a fresh plant, shrinking them, and saving them.
local format = require "towerman.format"
local list = require "towerman.list"
local path = require "towerman.path"
local session = require "towerman.cli.session"
local system = require "towerman.system"

local findings = {}

local MARK = "# Found by towerman"
local MOST_REPLAYS, SHORTEST_TAIL = 600, 8

--- Runs lines on a fresh plant until one fails. Lines that no longer make sense are left out.
---@param arguments table
---@param lines string[]
---@return Failure? failure
---@return string[] ran
function findings.replay(arguments, lines)
  local sandbox <close> = session.open(arguments, function() end, { tolerant = true })
  local ran = {}
  local ok, failure = sandbox:call "raise_failure"
  for _, line in ipairs(lines) do
    if not ok then
      break
    end
    ok, failure = sandbox:call("command", line, "replay", #ran + 1)
    ok, ran[#ran + 1] = ok or failure.status == session.BAD_INPUT, (ok or failure.status ~= session.BAD_INPUT) and line or nil
  end
  return not ok and failure or nil, ran
end

--- The lines that stand for --rules and --no-rules, so that a saved scenario needs neither.
---@param arguments table
---@param is_imported boolean
---@return string[]
function findings.opening(arguments, is_imported)
  return { arguments.no_rules and "rules off" or is_imported and arguments.rules and "rules on" or nil }
end

--- Joins waits that have come to stand together.
---@param lines string[]
---@return string[]
local function join_waits(lines)
  local joined, waited = {}, 0
  for index, line in ipairs(lines) do
    local amount, unit = line:match "^wait ([%d.]+)(%a+)$"
    waited = amount and waited + math.floor(amount * format.MILLISECONDS[unit] + 0.5) or 0
    if not amount or not (lines[index + 1] or ""):find "^wait " then
      joined[#joined + 1] = amount and "wait " .. format.duration(waited) or line
    end
  end
  return joined
end

--- The end of a long run most often fails by itself, and is far quicker to try than the run less its middle.
---@param arguments table
---@param lines string[]
---@param is_same fun(failure: Failure): boolean
---@param kept integer
---@return string[]
local function failing_tail(arguments, lines, is_same, kept)
  local size = SHORTEST_TAIL
  while size < #lines - kept do
    local tail = table.move(lines, #lines - size + 1, #lines, kept + 1, table.move(lines, 1, kept, 1, {}))
    local failure, ran = findings.replay(arguments, tail)
    if failure and is_same(failure) then
      return ran
    end
    size = size * 2
  end
  return lines
end

--- Takes out ever smaller runs of lines, as long as the same thing still goes wrong.
---@param arguments table
---@param lines string[] that fail
---@param is_same fun(failure: Failure): boolean
---@param kept? integer how many lines at the start must stay
---@return string[]
function findings.shrink(arguments, lines, is_same, kept)
  lines = failing_tail(arguments, lines, is_same, kept or 0)
  local replays, size = 0, math.max(1, #lines // 2)
  while size >= 1 and replays < MOST_REPLAYS do
    local first, before = (kept or 0) + 1, #lines
    while first <= #lines and replays < MOST_REPLAYS do
      local shorter = list.extend(table.move(lines, 1, first - 1, 1, {}), table.move(lines, first + size, #lines, 1, {}))
      local failure, ran = findings.replay(arguments, shorter)
      replays = replays + 1
      if failure and is_same(failure) then
        lines = ran
      else
        first = first + size
      end
    end
    lines = join_waits(lines)
    size = size == 1 and #lines < before and 1 or math.min(size // 2, math.max(1, #lines // 2))
  end
  return lines
end

--- The cause, without the place and the explanation.
---@param failure Failure
---@return string
function findings.headline(failure)
  return (failure.message:match "[^\n]*":gsub("^.-:%d+:%d+: ", ""))
end

--- A name that is free, or holds an earlier finding. The user's own files are never overwritten.
---@param stem string
---@return string
local function free_name(stem)
  for number = 1, math.maxinteger do
    local file = stem .. (number > 1 and "-" .. number or "") .. ".scn"
    local handle <close> = io.open(file)
    if not handle or handle:read(#MARK) == MARK then
      return file
    end
  end
end

---@param arguments table with `plant` and `output`
---@param name string goes into the file's name
---@param title string
---@param lines string[]
---@param flags? string what `towerman test` needs to repeat it
---@return string file
function findings.save(arguments, name, title, lines, flags)
  local located, folder = session.locate(arguments.plant), arguments.output
  local plant = (located ~= arguments.plant or not folder and not arguments.plant:find "^%.%./") and arguments.plant
    or system.real_path(located) or located
  local stem = (path.ends_with(located, "/plant.lua") and located:sub(1, -11) or located):match "([^/]*)/*$":gsub("%.%a+$", "")
  for past in (folder and folder .. "/" or ""):gmatch "[^/]()/" do
    system.make_folder(folder:sub(1, past - 1))
  end
  -- Shards may share a folder.
  name = arguments.shard and ("%s-%dof%d"):format(name, arguments.shard.part, arguments.shard.parts) or name
  local file = free_name(("%s%s-%s"):format(folder and folder:gsub("/*$", "/", 1) or "", stem:gsub("^%.*$", "plant"), name))
  local write, close = session.create(file)
  write(('%s %s. It fails until the plant is mended.%s\nplant "%s"\n\nscenario "%s"\n'):format(MARK, arguments.command,
    flags and " Run it with " .. flags .. "." or "", plant, title:gsub('"', "'"):gsub("%c", " ")))
  for _, line in ipairs(lines) do
    write("  " .. line .. "\n")
  end
  close()
  return file
end

return findings
