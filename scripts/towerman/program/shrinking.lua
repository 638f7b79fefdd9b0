-- Making a failing scenario short, while the same thing still goes wrong.
local findings = require "towerman.program.findings"
local list = require "towerman.support.list"
local time_text = require "towerman.support.time_text"

local MOST_REPLAYS, SHORTEST_TAIL, FEW_LINES = 1000, 8, 100
local MOST_LINES = 2000000 -- in all replays

---@class Shrinking
---@field arguments table
---@field lines string[] the shortest so far
---@field is_same fun(failure: Failure): boolean
---@field kept integer
---@field replays integer
---@field lines_run integer
local Shrinking = {}
Shrinking.__index = Shrinking

--- Joins waits that have come to stand together.
---@param lines string[]
---@return string[]
local function join_waits(lines)
  local joined, waited = {}, 0
  for index, line in ipairs(lines) do
    local amount, unit = line:match "^wait ([%d.]+)(%a+)$"
    waited = amount and waited + math.floor(amount * time_text.MILLISECONDS[unit] + 0.5) or 0
    if not amount or not (lines[index + 1] or ""):find "^wait " then
      joined[#joined + 1] = amount and "wait " .. time_text.duration(waited) or line
    end
  end
  return joined
end

--- Counted in work and not in time, so that every run gives the same scenario.
---@return boolean
function Shrinking:is_spent()
  return self.replays >= MOST_REPLAYS or self.lines_run >= MOST_LINES
end

--- Leaves some lines out, if it fails without them.
---@param is_dropped fun(line: string, index: integer): boolean
---@return boolean shrank
function Shrinking:try(is_dropped)
  local shorter = {}
  for index, line in ipairs(self.lines) do
    shorter[#shorter + 1] = (index <= self.kept or not is_dropped(line, index)) and line or nil
  end
  if #shorter == #self.lines or self:is_spent() then
    return false
  end
  self.replays, self.lines_run = self.replays + 1, self.lines_run + #shorter
  local failure, ran = findings.replay(self.arguments, shorter)
  local shrank = failure ~= nil and self.is_same(failure)
  self.lines = shrank and ran or self.lines
  return shrank
end

--- The end of a long run often fails by itself, and is quick to try.
function Shrinking:keep_tail()
  local size = SHORTEST_TAIL
  while size < #self.lines and not self:try(function(_, index)
    return index <= #self.lines - size
  end) do
    size = size * 2
  end
end

--- The train, track, control or relay that a line works. Faults go together, since one line mends them all.
---@param line string
---@return string?
local function subject_of(line)
  local verb, rest = line:match "^(%S+) (.*)"
  return (verb == "fail" or verb == "repair") and "faults" or verb == "train" and "trains"
    or verb ~= "wait" and verb ~= "shuffle" and (rest or line):match(verb == "work" and "^%S+ %S+" or "^%S*") or nil
end

--- Taking out all the lines about one thing leaves the others as they were, which taking out a stretch of time does not.
function Shrinking:drop_subjects()
  local function subjects_left()
    return list.unique(list.map(self.lines, subject_of))
  end
  local size = #subjects_left() // 4
  while size >= 1 and #self.lines > FEW_LINES do
    local subjects, before = subjects_left(), #self.lines
    for first = 1, #subjects, size do
      local dropped = list.set(table.move(subjects, first, first + size - 1, 1, {}))
      self:try(function(line)
        return dropped[subject_of(line)]
      end)
    end
    if #self.lines < before then
      self:keep_tail()
    end
    size = size // 2
  end
end

--- Takes out ever smaller stretches.
function Shrinking:drop_stretches()
  local size = math.max(1, #self.lines // 2)
  while size >= 1 do
    local first, before = self.kept + 1, #self.lines
    local function is_in_stretch(_, index)
      return index >= first and index < first + size
    end
    while first <= #self.lines and not self:is_spent() do
      first = self:try(is_in_stretch) and first or first + size
    end
    self.lines = join_waits(self.lines)
    size = size == 1 and #self.lines < before and 1 or math.min(size // 2, math.max(1, #self.lines // 2))
  end
end

---@param arguments table
---@param lines string[] that fail
---@param is_same fun(failure: Failure): boolean
---@param kept integer how many lines at the start must stay
---@return string[]
return function(arguments, lines, is_same, kept)
  local shrinking = setmetatable({ arguments = arguments, lines = lines, is_same = is_same, kept = kept }, Shrinking)
  shrinking.replays, shrinking.lines_run = 0, 0
  shrinking:keep_tail()
  shrinking:drop_subjects()
  shrinking:drop_stretches()
  return shrinking.lines
end
