-- Scenarios that `prove` and `soak` find: replaying them on a fresh plant and saving them.
local path = require "towerman.support.path"
local session = require "towerman.program.session"
local system = require "towerman.system"

local findings = {}

local MARK = "# Found by towerman"

--- A fresh plant under every rule, which says nothing, and leaves a rule that is broken from the start pending.
---@param arguments table
---@return Sandbox
function findings.open(arguments)
  return session.open(arguments, function() end, { tolerant = true, all_rules = true })
end

--- Runs lines on a fresh plant until one fails. Lines that no longer make sense are left out.
---@param arguments table
---@param lines string[]
---@return Failure? failure
---@return string[] ran
function findings.replay(arguments, lines)
  local sandbox <close> = findings.open(arguments)
  local ran = {}
  local ok, failure = sandbox:call "raise_failure"
  for _, line in ipairs(lines) do
    if not ok then
      break
    end
    ok, failure = sandbox:call("ask", "verify.soak", "replay", line)
    ok, ran[#ran + 1] = ok or failure.status == session.BAD_INPUT, (ok or failure.status ~= session.BAD_INPUT) and line or nil
  end
  return not ok and failure or nil, ran
end

--- The line that chooses the rules, so that a saved scenario needs no flag.
---@param arguments table
---@param summary Summary
---@return string[]
function findings.opening(arguments, summary)
  return { arguments.no_rules and "rules off" or summary.line and "rules all" or nil }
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
  session.make_folder(folder or "")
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
