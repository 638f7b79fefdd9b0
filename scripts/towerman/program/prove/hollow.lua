-- Finds signals that never clear: operating the plant clears most, and the rest are put to the model checker.
local Attempt = require "towerman.program.prove.attempt"
local findings = require "towerman.program.findings"
local list = require "towerman.support.list"
local session = require "towerman.program.session"

local WARNING_SECONDS = 3

---@param arguments table
---@return Subject[] unseen
---@return string[] causes
local function operate(arguments)
  local sandbox <close> = findings.open(arguments)
  local subjects, causes = session.must(sandbox:call("ask", "verify.proof.vacuity", "subjects"))
  local ok, result = sandbox:call("ask", "verify.soak", "never_closed", subjects)
  return ok and result or subjects, causes
end

---@param arguments table
---@param summary Summary
---@return Verdict|{warnings: string[]} for signals-clear
return function(arguments, summary)
  local unseen, causes = operate(arguments)
  local sound = setmetatable({ single_faults = false }, { __index = arguments })
  local attempt <close> = Attempt.begin(sound, summary, { name = "vacuity" })
  local warnings, unknown, dead = {}, {}, {}
  -- With selection cut loose the question is small, and settles most that are wrong.
  for _, cut in ipairs(summary.has_selection and { true, false } or { false }) do
    unseen = list.filter(unseen, function(subject)
      local most = (causes[1] or not subject.signal) and WARNING_SECONDS or nil
      local result = dead[subject.name] and "said" or attempt:ask({ never = subject.tree, cut = cut }, nil, most)
      if result == "proved" then
        dead[subject.signal and subject.name or false] = true
        table.insert(subject.signal and causes or warnings, subject.otherwise)
      elseif result == "undecided" and not cut then
        list.add(unknown, subject.signal and "signals" or "relays", subject.name)
      end
      return result == "undecided" or result == "refuted"
    end)
  end
  warnings[#warnings + 1] = unknown.relays
    and "not seen to pick, so a rule may hold vacuously: " .. table.concat(list.unique(unknown.relays), ", ")
  local result = causes[1] and "hollow" or unknown.signals and "undecided" or "proved"
  causes[#causes + 1] = unknown.signals
    and "not seen to clear before the time ran out (see --timeout): " .. table.concat(list.unique(unknown.signals), ", ")
  return { result = result, notes = causes, warnings = warnings, cut = true }
end
