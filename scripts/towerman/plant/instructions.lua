-- How a plant is worked, as scenario lines. Each control style says it, so that `commission`, `soak` and `prove` can set
-- any route without knowing the style.
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local phase = require "towerman.plant.phase"
local problem = require "towerman.support.problem"

--- What to do for one route, switch or direction of traffic.
---@class Steps
---@field before string[] what must be done first
---@field ask string[]
---@field cancel string[] takes the request away
---@field sets_switches? boolean asking for the route also calls its switches

---@class Plant
---@field instructors table<string, (fun(...): table?)[]> by subject

local instructions = {}

local SUBJECTS = { route = false, switch = false, traffic = false }
local STEPS = { before = false, ask = false, cancel = false, sets_switches = false }

---@param plant Plant
---@param given {route: function?, switch: function?, traffic: function?}
function instructions.add(plant, given)
  phase.check_loading(plant, "plant:instructions")
  local chosen = options.merge(given, SUBJECTS, "plant:instructions")
  for _, subject in ipairs(list.keys(SUBJECTS)) do
    if chosen[subject] then
      problem.check_type(chosen[subject], "function", "plant:instructions' " .. subject)
      list.add(plant.instructors, subject, chosen[subject])
    end
  end
end

---@param given any
---@param what string
---@return string[]
local function read_lines(given, what)
  local lines = type(given) == "string" and { given } or given or {}
  problem.check_type(lines, "table", what)
  for _, line in ipairs(lines) do
    problem.check_type(line, "string", "a line of " .. what)
  end
  return lines
end

--- What every module has to say, in one. Without an `ask` from any of them, the thing cannot be worked.
---@param plant Plant
---@param subject "route"|"switch"|"traffic"
---@return Steps?
function instructions.of(plant, subject, ...)
  local steps, is_known = { before = {}, ask = {}, cancel = {} }, false
  for _, instructor in ipairs(plant.instructors[subject] or {}) do
    local given = options.merge(instructor(...) or nil, STEPS, "the instructions for a " .. subject)
    is_known, steps.sets_switches = is_known or given.ask, steps.sets_switches or given.sets_switches
    for _, part in ipairs { "before", "ask", "cancel" } do
      list.extend(steps[part], read_lines(given[part], ("the instructions' '%s'"):format(part)))
    end
  end
  return is_known and steps or nil
end

---@param plant Plant
function instructions.prepare(plant)
  plant.instructors = { switch = { function(name, position)
    return plant:find("stand", name) and { ask = ("throw %s %s"):format(name, position) }
  end } }
end

return instructions
