-- The one running plant that every browser sees: its clock, its log, its reloading, and a scenario being stepped.
local Playback = require "towerman.program.panel.playback"
local Recording = require "towerman.program.panel.recording"
local encoding = require "towerman.support.encoding"
local findings = require "towerman.program.findings"
local list = require "towerman.support.list"
local session = require "towerman.program.session"
local system = require "towerman.system"

local MOST_LOGGED, LONGEST_ENTRY = 60, 16000
local RELOAD_CHECK_MS, LONGEST_TICK_MS, LONGEST_STEP_MS = 300, 250, 10000

---@class Tower
---@field arguments table
---@field sandbox Sandbox
---@field board table
---@field generation integer counts loads, so that a page knows to draw again
---@field version integer counts changes of any kind
---@field speed number 0 while paused
---@field log {id: integer, kind: string, text: string}[]
---@field stamps table<string, string|false> of the files that the plant is made of
---@field load_error? string
---@field stopped_by? string the broken rule, accident or error that has stopped the clock
---@field recording Recording
---@field earlier_recording? string the last one that a reload or a restart ended
---@field playback? Playback
local Tower = {}
Tower.__index = Tower

---@param kind "command"|"output"|"error"
---@param text string
function Tower:note(kind, text)
  self.logged, self.version = self.logged + 1, self.version + 1
  text = encoding.decode(text:sub(1, LONGEST_ENTRY)):gsub("\n$", "")
  list.add(self, "log", { id = self.logged, kind = kind, text = text })
  if #self.log > MOST_LOGGED then
    table.remove(self.log, 1)
  end
end

---@return any ...
function Tower:ask(...)
  return session.must(self.sandbox:call("ask", "panel", ...))
end

---@return integer
function Tower:now()
  return session.must(self.sandbox:call "clock")
end

---@param file string
---@return string|false
local function stamp_of(file)
  return select(3, system.kind(file)) or false
end

--- Loads the plant afresh. If that fails, the one that is running goes on.
---@return boolean loaded
---@return Failure?
function Tower:load()
  local file = session.locate(self.arguments.plant)
  local sandbox = session.sandbox(self.arguments, function(channel, text)
    return channel == "print" and self:note("output", text)
  end)
  -- Stamps from before the reading, or a save in the middle of it would be missed.
  local before = {}
  for known in pairs(self.stamps) do
    before[known] = stamp_of(known)
  end
  local ok, result = sandbox:call("load", file, session.loading(self.arguments, { tolerant = true }))
  if ok then
    ok, result = sandbox:call("ask", "panel", "describe")
  end
  self.stamps, self.version = before, self.version + 1
  for _, source in ipairs(select(2, sandbox:call "sources")) do
    self.stamps[source] = before[source] or stamp_of(source)
  end
  if not ok then
    sandbox:close()
    self.load_error = encoding.decode(result.message)
    return false, result
  end
  if self.sandbox then
    if self.recording.worked then
      self.earlier_recording = self.recording:text "recorded on the panel"
    end
    self.sandbox:close()
  end
  self.sandbox, self.board, self.load_error, self.generation = sandbox, result, nil, self.generation + 1
  self.recording, self.owed, self.stopped_by = Recording.new(self), 0, nil
  if self.playback then
    self.playback = Playback.new(self, self.playback.scenarios, self.playback.index)
  end
  self:call "raise_failure"
  return true
end

--- Calls the plant. A failure is logged, and stops the clock unless it was only a mistyped line or a wrong guess.
---@return boolean ok
---@return any result or the failure
function Tower:call(...)
  local ok, result = self.sandbox:call(...)
  self.version = self.version + 1
  if not ok then
    self:note("error", (result.message:gsub("^panel:%d+:%d+: ", "")))
    local cause = findings.headline(result)
    if result.status ~= session.BAD_INPUT and not cause:find "^at %S+, expected " then
      self.speed, self.stopped_by = 0, encoding.decode(cause)
      self.recording:fail(cause)
    end
  end
  return ok, result
end

--- A call that moves time, and so may change what the recording should expect.
---@return boolean ok
---@return any result or the failure
function Tower:move_time(...)
  self.stopped_by = nil
  local ok, result = self:call(...)
  self.recording:observe()
  return ok, result
end

---@param line string
---@return boolean ok
function Tower:command(line)
  self:note("command", line)
  return self.recording:add(line, function()
    return (self:call("command", line, "panel", self.logged))
  end)
end

--- Moves time to the next thing that happens.
function Tower:step_time()
  local now, due = session.must(self.sandbox:call "clock")
  self.speed = 0
  self:move_time("advance_by", math.min(due and due - now or 1000, LONGEST_STEP_MS))
end

---@param name string
---@param text? string without it the file is read, which only the command line may ask for
---@return boolean ok
---@return Failure?
function Tower:open_scenarios(name, text)
  local sandbox <close> = session.sandbox(self.arguments, function() end)
  local ok, result = sandbox:call(text and "read_scenario_text" or "read_scenarios", name, text)
  if not ok then
    self:note("error", result.message)
    return false, result
  end
  self:choose_scenario(result, 1)
  return true
end

--- A scenario in Lua has no lines until it has been run, so it is run once on a plant of its own.
---@param scenario Scenario
---@return {text: string}[] steps
function Tower:transcribe(scenario)
  local sandbox <close> = session.sandbox(self.arguments, function() end)
  local ok, failure = sandbox:call("load", session.locate(self.arguments.plant), session.loading(self.arguments))
  if ok then
    sandbox:call("ask", "panel", "transcribe")
    ok, failure = sandbox:call("run_scenario", scenario)
  end
  if not ok then
    self:note("error", "This scenario ends early:\n" .. failure.message)
  end
  local listed, steps = sandbox:call("ask", "panel", "transcript")
  return listed and steps or {}
end

---@param scenarios Scenario[]
---@param index integer
function Tower:choose_scenario(scenarios, index)
  if scenarios[index] then
    scenarios[index].steps = scenarios[index].index and self:transcribe(scenarios[index]) or scenarios[index].steps
    self.playback, self.speed = Playback.new(self, scenarios, index), 0
    self:load()
  end
end

function Tower:reload_if_changed()
  for file, stamp in pairs(self.stamps) do
    if stamp_of(file) ~= stamp then
      local loaded = self:load()
      self:note("output", loaded and "The plant has been reloaded." or "The plant did not load, so the last good one runs on.")
      return
    end
  end
end

--- Keeps the plant's time with the wall clock. A plant that cannot keep up runs slow; it never jumps.
function Tower:tick()
  local clock = system.milliseconds()
  local elapsed = math.min(clock - self.clock, LONGEST_TICK_MS)
  self.clock = clock
  if clock >= self.next_check then
    self.next_check = clock + RELOAD_CHECK_MS
    self:reload_if_changed()
  end
  -- Time moves in tenths of a second, which keeps a recording's waits readable.
  self.owed = self.owed + elapsed * self.speed
  local whole = math.floor(self.owed / 100) * 100
  self.owed = self.owed - whole
  if self.playback then
    return self.playback.playing and self.playback:play(clock, whole)
  elseif whole > 0 then
    self:move_time("advance_by", whole)
  end
end

---@param arguments table
---@return Tower
function Tower.new(arguments)
  local tower = { arguments = arguments, generation = os.time() * 1000, version = 0, speed = arguments.paused and 0 or 1 }
  tower.log, tower.logged, tower.stamps, tower.clock, tower.next_check = {}, 0, {}, system.milliseconds(), 0
  session.must(setmetatable(tower, Tower):load())
  return tower
end

return Tower
