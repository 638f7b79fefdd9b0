-- Times the codes on a line, as an engineer with a stopwatch would. It works nothing.
local units = require "towerman.support.units"

local meter = {}

---@class LineRecord
---@field codes integer delivered
---@field longest integer from being asked for to being delivered
---@field asked table<string, integer> by sender: since when it has had something to send
---@field sent table<string, integer> the same, for what is on the line

---@param plant Plant
---@param line CodeLine
---@return LineRecord
local function record_of(plant, line)
  return plant.state.code_lines[line.name]
end

---@param plant Plant
---@param line CodeLine
---@param sender Sender
local function time_sender(plant, line, sender)
  local name = sender.name
  plant:on(sender.waiting[1], function(up)
    local asked = record_of(plant, line).asked
    asked[name] = up and (asked[name] or plant:now()) or plant:get(sender.queued) and asked[name] or nil
  end)
  plant:on(name .. ".SP", function(up)
    local record = record_of(plant, line)
    if up then
      record.sent[name] = record.asked[name] or plant:now()
      record.asked[name] = plant:get(sender.waiting) and plant:now() or nil
    end
  end)
  plant:on(sender.delivering[1], function(up)
    local record = record_of(plant, line)
    if up and record.sent[name] then
      record.codes, record.longest = record.codes + 1, math.max(record.longest, plant:now() - record.sent[name])
      record.sent[name] = nil
    end
  end)
end

---@param plant Plant
---@param line CodeLine
function meter.watch(plant, line)
  plant.state.code_lines = plant.state.code_lines or {}
  plant.state.code_lines[line.name] = { codes = 0, longest = 0, asked = {}, sent = {} }
  for _, sender in ipairs(line.senders) do
    time_sender(plant, line, sender)
  end
end

--- A code that has yet to arrive counts too, or a dead line would look like a quick one.
---@param plant Plant
---@param line CodeLine
---@return integer
local function longest_delay(plant, line)
  local record = record_of(plant, line)
  local longest = record.longest
  for _, sender in ipairs(line.senders) do
    longest = math.max(longest, plant:now() - (record.sent[sender.name] or record.asked[sender.name] or plant:now()))
  end
  return longest
end

---@param plant Plant
function meter.add_conditions(plant)
  plant:condition("line <codeline> delay under <duration>", function(line, limit)
    local longest = longest_delay(plant, line)
    return longest < limit, ("the longest delay on line %s is %s"):format(line.name, units.format_duration(longest))
  end, "no code has taken as long, from being asked for to being delivered")
  plant:condition("line <codeline> load under <number> percent", function(line, limit)
    local load = 100 * record_of(plant, line).codes * line.code_time / math.max(1, plant:now())
    return load < limit, ("line %s has been busy for %.1f percent of the time"):format(line.name, load)
  end, "the share of the time since loading that a code line has been busy")
  plant:condition("line <codeline> codes <number>", function(line, count)
    local codes = record_of(plant, line).codes
    return codes == count, ("line %s has delivered %d"):format(line.name, codes)
  end, "how many codes a line has delivered")
end

return meter
