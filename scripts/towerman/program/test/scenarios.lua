-- Finding scenario files, and reading the scenarios in them.
local list = require "towerman.support.list"
local path = require "towerman.support.path"
local session = require "towerman.program.session"
local system = require "towerman.system"

local scenarios = {}

---@param folder string
---@param files string[]
---@param seen table<string, true> folders, since links can make a loop
local function search(folder, files, seen)
  local names, reason = system.list(folder)
  if not names then
    session.reject("cannot read %s", reason)
  end
  for _, name in ipairs(list.sort(names)) do
    local child = folder:gsub("/+$", "") .. "/" .. name
    local kind, identity = system.kind(child)
    if name:find "^%." then
      kind = "hidden"
    end
    if kind == "folder" and not seen[identity] then
      seen[identity] = true
      search(child, files, seen)
    elseif kind ~= "folder" and kind ~= "hidden" and (path.ends_with(name, ".scn") or path.ends_with(name, ".scn.lua")) then
      files[#files + 1] = child
    end
  end
end

---@param paths string[] files, folders and bundled plants' names
---@return string[]
local function find_files(paths)
  local files = {}
  for _, given in ipairs(paths) do
    local target = not system.kind(given) and session.bundled(given) or given
    local kind, identity = system.kind(target)
    local before = #files
    if kind == "folder" then
      search(target, files, { [identity] = true })
    elseif kind then
      files[#files + 1] = target
    else
      session.reject("%s: no such file, folder or bundled plant", given)
    end
    if #files == before then
      session.reject("%s: this folder has no scenario file (*.scn or *.scn.lua)", given)
    end
  end
  return list.unique(files)
end

---@param steps Place[]
---@return string
local function pack(steps)
  return table.concat(list.map(steps, function(step)
    return ("<I4s4"):pack(step.line, step.text)
  end))
end

--- Runs a scenario on the plant that a sandbox has loaded.
---@param sandbox Sandbox
---@param scenario Scenario
---@return boolean ok
---@return Failure?
function scenarios.run(sandbox, scenario)
  local packed, position, steps = scenario.packed_steps, 1, {}
  while packed and position <= #packed do
    local step = { file = scenario.file }
    step.line, step.text, position = ("<I4s4"):unpack(packed, position)
    steps[#steps + 1] = step
  end
  return sandbox:call("run_scenario", { file = scenario.file, index = scenario.index, steps = packed and steps })
end

--- A file that cannot be read stands as one scenario with a `failure`.
---@param arguments table with `paths`
---@return (Scenario|{failure: Failure})[]
function scenarios.collect(arguments)
  local found = {}
  for _, file in ipairs(find_files(arguments.paths)) do
    local sandbox <close> = session.sandbox(arguments, function() end)
    local ok, result = sandbox:call("read_scenarios", file)
    for _, scenario in ipairs(ok and result or {}) do
      -- Every copy of this process pays for its size, and a table for each line would be most of that.
      scenario.packed_steps, scenario.steps = scenario.steps and pack(scenario.steps), nil
    end
    list.extend(found, ok and result or { { title = "(reading the file)", file = file, failure = result } })
  end
  return found
end

--- Loads a scenario's plant into a fresh sandbox.
---@param sandbox Sandbox
---@param scenario Scenario
---@param how? table more for requests.load
---@return boolean ok
---@return Failure?
function scenarios.load_plant(sandbox, scenario, how)
  how = how or {}
  how.named_at = scenario.plant_place
  return sandbox:call("load", session.locate(scenario.plant, scenario.file), how)
end

return scenarios
