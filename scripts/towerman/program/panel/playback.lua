-- A scenario that is being stepped through, or played, on the panel.
local list = require "towerman.support.list"

local REST_MS = 400 -- between lines, at 1x

---@class Playback
---@field tower Tower
---@field scenarios Scenario[]
---@field index integer
---@field lines string[]
---@field done integer how many lines have passed
---@field playing boolean
---@field failed boolean
---@field under_way? boolean the next line takes time, and has begun
---@field rests_until integer wall time
local Playback = {}
Playback.__index = Playback

---@param tower Tower
---@param scenarios Scenario[]
---@param index integer
---@return Playback
function Playback.new(tower, scenarios, index)
  local playback = { tower = tower, scenarios = scenarios, index = index, done = 0, playing = false, failed = false }
  playback.rests_until, playback.lines = 0, list.map(scenarios[index].steps, function(step)
    return step.text:match "^%s*(.-)%s*$"
  end)
  return setmetatable(playback, Playback)
end

---@return string? line none once the scenario is over
function Playback:next_line()
  return not self.failed and self.lines[self.done + 1] or nil
end

---@param playing boolean
function Playback:set_playing(playing)
  self.playing = playing and self:next_line() ~= nil
end

---@param passed boolean
function Playback:end_line(passed)
  self.under_way, self.failed, self.done = false, not passed, self.done + (passed and 1 or 0)
  self:set_playing(self.playing)
end

---@param milliseconds? integer to the end of the line by default
function Playback:go_on(milliseconds)
  local ok, over = self.tower:move_time("ask", "panel", "go_on", milliseconds)
  if not ok or over then
    self:end_line(ok)
  end
end

--- Runs the next line, or the rest of it.
function Playback:step()
  if self.under_way then
    self:go_on()
  elseif self:next_line() then
    self:end_line(self.tower:command(self:next_line()))
  end
end

--- A line that takes time is given it, so that its trains can be seen to run.
---@param clock integer wall time
---@param milliseconds integer of the plant's time, since the last call
function Playback:play(clock, milliseconds)
  local tower, line = self.tower, self:next_line()
  if self.under_way then
    self:go_on(milliseconds)
  elseif clock >= self.rests_until then
    self.rests_until = clock + REST_MS // math.max(1, tower.speed)
    local ok, takes_time = tower.sandbox:call("ask", "panel", "begin", line)
    self.under_way = ok and takes_time
    if self.under_way then
      tower:note("command", line)
    else
      self:step()
    end
  end
end

---@return table
function Playback:describe()
  local titles = list.map(self.scenarios, function(scenario)
    return scenario.title
  end)
  return {
    titles = titles, index = self.index - 1, lines = self.lines, done = self.done, playing = self.playing, failed = self.failed,
  }
end

return Playback
