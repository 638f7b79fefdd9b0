-- All that has been done to the panel's plant since it was loaded, kept as a scenario that passes.
local list = require "towerman.support.list"
local session = require "towerman.program.session"
local system = require "towerman.system"
local time_text = require "towerman.support.time_text"

local MOST_LINES = 200000
local LONGEST_WAIT = 3600000 -- each line has a time limit of its own

---@class Recording
---@field tower Tower
---@field lines string[]
---@field time integer that the lines have reached
---@field worked? boolean a person has done something
---@field ended? string why nothing more is recorded
local Recording = {}
Recording.__index = Recording

---@param tower Tower
---@return Recording
function Recording.new(tower)
  tower:ask "expectations"
  return setmetatable({ tower = tower, lines = {}, time = 0 }, Recording)
end

--- The waits that bring the lines up to now.
---@return string[]
function Recording:waits()
  local lines, now = {}, self.tower:now()
  for time = self.time, now - 1, LONGEST_WAIT do
    lines[#lines + 1] = "wait " .. time_text.duration(math.min(LONGEST_WAIT, now - time))
  end
  return lines
end

--- Expects whatever has changed since it last looked.
---@param always? boolean bring the time up to now even if nothing has
function Recording:observe(always)
  self.ended = self.ended or #self.lines > MOST_LINES and "it is full" or nil
  local changed = not self.ended and self.tower:ask "expectations"
  if changed and (changed[1] or always) then
    list.extend(list.extend(self.lines, self:waits()), changed)
    self.time = self.tower:now()
  end
end

--- A scenario cannot pass beyond a broken rule or an accident.
---@param cause string
function Recording:fail(cause)
  self.ended = self.ended or cause
end

---@param line string
---@param run fun(): boolean
---@return boolean ok
function Recording:add(line, run)
  self:observe(true)
  local ok = run()
  if ok and not self.ended then
    self.time = self.tower:now()
    local is_question = ({ why = true, show = true, help = true })[line:lower():match "^%s*(%a*)"]
    self.lines[#self.lines + 1] = not is_question and line or nil
    self.worked = self.worked or not (is_question or self.tower.playback)
  end
  self:observe()
  return ok
end

--- A bundled plant goes by its name and any other by its whole path, so the file passes wherever it is saved.
---@param title string
---@return string
function Recording:text(title)
  local arguments = self.tower.arguments
  local located = session.locate(arguments.plant)
  local plant = located ~= arguments.plant and arguments.plant or system.real_path(located) or located
  local lines = list.extend(table.move(self.lines, 1, #self.lines, 1, {}), self.ended and {} or self:waits())
  lines[#lines + 1] = self.ended and "# The recording ends here: " .. self.ended or nil
  if arguments.rules or arguments.no_rules then
    table.insert(lines, 1, arguments.no_rules and "rules off" or "rules on")
  end
  local order = arguments.order and (" Run it with --order %s --seed %d."):format(arguments.order, arguments.seed or 0) or ""
  return ('# Recorded on the panel.%s\nplant "%s"\n\nscenario "%s"\n  %s\n'):format(order, plant,
    title:gsub('["%c]', " "), table.concat(lines, "\n  "))
end

return Recording
