-- Writes down a Lua scenario's acts as scenario lines while it runs, so that the panel can step through them.
local controls = require "towerman.plant.controls"
local kernel = require "towerman.kernel"
local problem = require "towerman.support.problem"
local units = require "towerman.support.units"

local transcript = {}

local MOST_LINES = 20000

---@type {text: string}[]
local steps = {}

---@param reason string
local function give_up(reason)
  problem.raise(nil, "the panel stops here: the scenario %s", reason)
end

---@param verb string
---@return fun(plant: Plant, name: any, up: boolean?): string
local function naming(verb)
  return function(_, name, up)
    local position = (verb == "set" or verb == "force") and (up and " up" or " down") or ""
    return ("%s %s%s"):format(verb, type(name) == "table" and name[1] or name, position)
  end
end

--- The line for each of a plant's methods that act.
local LINES = {
  set = naming "set", force = naming "force", pulse = naming "pulse", occupy = naming "occupy", vacate = naming "vacate",
  wait = function(_, duration)
    return "wait " .. units.format_duration(units.duration(duration))
  end,
  operate = function(plant, kind, name, action)
    return controls.line_for(plant:object(kind, name), action)
  end,
  together = function()
    give_up "does several things in one instant"
  end,
  command = function(_, format, ...)
    return problem.text("plant:command", format, ...)
  end,
}

--- From now on, notes what is done to the plant from outside.
---@param plant Plant
function transcript.begin(plant)
  local depth, moves = 0, kernel.moves()
  local leaving = setmetatable({}, { __close = function()
    depth, moves = depth - 1, kernel.moves()
  end })
  for name, line_for in pairs(LINES) do
    local method = plant[name]
    plant[name] = function(...)
      if depth == 0 then
        if kernel.moves() ~= moves or steps[MOST_LINES] then
          give_up(steps[MOST_LINES] and "is too long to list" or "has acted in a way that no scenario line can")
        end
        steps[#steps + 1] = { text = line_for(...) }
      end
      depth = depth + 1
      local _ <close> = leaving
      return method(...)
    end
  end
end

---@return {text: string}[]
function transcript.steps()
  return steps
end

return transcript
