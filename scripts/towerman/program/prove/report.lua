-- What `towerman prove` prints.
local findings = require "towerman.program.findings"
local list = require "towerman.support.list"
local session = require "towerman.program.session"

---@class Report
---@field arguments table
---@field summary Summary
---@field named table<string, string[]> the goals, by result
---@field orders string[]
---@field abc_failures string[]
---@field may_race_if_dead? boolean
---@field on_selection string[] the goals whose proofs rest on it
local Report = {}
Report.__index = Report

---@param heading string
---@param lines string[]
local function section(heading, lines)
  if lines[1] then
    print(("\n%s\n  %s"):format(heading, table.concat(lines, "\n  ")))
  end
end

---@param arguments table
---@param summary Summary
---@return Report
function Report.begin(arguments, summary)
  print((summary.title:gsub("%c", " ")))
  io.stdout:flush()
  local named = { proved = {}, refuted = {}, hollow = {}, undecided = {} }
  return setmetatable({ arguments = arguments, summary = summary, named = named, orders = {}, abc_failures = {},
    on_selection = {} }, Report)
end

---@param goal Goal
---@param verdict Verdict
function Report:add(goal, verdict)
  local arguments = self.arguments
  list.add(self.named, verdict.result, goal.name)
  self.abc_failures[#self.abc_failures + 1] = verdict.abc_failure
  self.may_race_if_dead = self.may_race_if_dead or verdict.without_faults
  self.on_selection[#self.on_selection + 1] = verdict.result == "proved" and not verdict.cut and goal.name or nil
  print(("  %-9s  %-15s  %s"):format(verdict.result, goal.name, goal.says:gsub("%c", " ")))
  for _, note in ipairs(verdict.notes or {}) do
    print(("%13s%s"):format("", note))
  end
  if verdict.lines then
    local file = findings.save(arguments, goal.name:gsub("%.", "-"), "breaks the rule: " .. goal.says, verdict.lines,
      arguments.order and ("--order %s --seed %d"):format(arguments.order, arguments.seed or 0))
    print(("%13sreplayed on the kernel, and written to %s"):format("", file))
  end
  for _, pair in ipairs(verdict.orders or {}) do
    list.add(self, "orders", ("For %s: %s %s, once timing, runs out no later than %s %s."):format(
      goal.name, pair[1], pair[3], pair[2], pair[4]))
  end
  io.stdout:flush()
end

---@return string
function Report:reliance()
  local named, summary = self.named, self.summary
  local wrong = list.extend(list.extend({}, named.refuted), named.hollow)
  local faults = self.arguments.single_faults and ", even with any one vital relay dead or track failed" or ""
  if wrong[1] then
    return ("Do not rely on this plant until you mend %s."):format(list.phrase(wrong, "and"))
  elseif named.undecided[1] then
    return ("Do not rely on this plant yet: nothing is known of %s."):format(list.phrase(named.undecided, "and"))
  elseif not summary.line then
    return ("You may rely on this: the plant settles and keeps its own rules%s. Nothing is proved about trains."):format(faults)
  end
  return ("You may rely on this: a train that obeys its signals, %s, is kept from harm%s%s."):format(summary.line, faults,
    summary.departures[1] and ", except under the declared departures" or "")
end

---@param warnings string[]
---@return integer status
function Report:finish(warnings)
  local named, summary = self.named, self.summary
  for _, failure in ipairs(list.unique(self.abc_failures)) do
    print("\n" .. failure:gsub("\n", "\n  "))
  end
  section("Warnings:", list.extend(summary.unseen, warnings))
  section("Declared departures from the rules:", summary.departures)
  section("Assumed:", list.extend({
    "Between settlings, one input or track changes, or timing relays expire, alone or together.",
    "Rules are judged in settled states, in together order.",
    summary.has_selection and (self.on_selection[1] and ("Selection works as wired, for %s."):format(
      list.phrase(self.on_selection, "and")) or "Nothing about selection: the rules hold whatever it asks.") or nil,
  }, list.unique(self.orders)))
  print(("\n%d proved, %d refuted, %s%d undecided"):format(#named.proved, #named.refuted,
    named.hollow[1] and #named.hollow .. " hollow, " or "", #named.undecided))
  print(self:reliance())
  print(("Left out: %s, %s%s."):format(
    self.arguments.single_faults and "stuck relays, two faults at once, an aspect raised by a dead relay"
      .. (self.may_race_if_dead and ", a race that needs a dead relay" or "")
      or "failed relays (see --single-faults)",
    summary.line and "trains that overrun or are off the track circuits, and " or "and ",
    summary.order == "together" and "other orders of relays (see 'towerman soak')"
      or ("the %s order that this plant runs in"):format(summary.order)))
  return (named.refuted[1] or named.hollow[1]) and session.FAILED or named.undecided[1] and session.UNDECIDED or session.GOOD
end

return Report
