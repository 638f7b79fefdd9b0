-- Scenario lines that expect something to go wrong: an accident, a broken rule or a refusal.
local controls = require "towerman.plant.controls"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"
local suggest = require "towerman.support.suggest"
local units = require "towerman.support.units"

local incidents = {}

--- The names of the layout's rules, and of the plant's own.
---@param plant Plant
---@return string[]
function incidents.rule_names(plant)
  return list.extend(list.names(plant:list "safety rule"), list.map(plant.rules, function(rule)
    return kernel.name(rule.id)
  end))
end

---@param kind string
---@param known string[]
---@param what string
---@return string
local function known_kind(kind, known, what)
  return list.set(known)[kind:lower()] and kind:lower()
    or problem.raise(nil, "there is no %s %s%s", what, kind, suggest(kind, known))
end

---@param plant Plant
---@param awaited Incident
---@param wanted string in words
---@param commands fun()[]
local function await(plant, awaited, wanted, commands)
  plant.awaited = awaited
  for _, command in ipairs(commands) do
    if not plant.failure then
      command()
    end
  end
  plant.awaited = nil
  if not awaited.met then
    local now = units.format_time(kernel.now())
    running.record_failure(plant, problem.failure(nil, "at %s, expected %s, but there was none", now, wanted))
  end
end

local FORMS = {
  {
    word = "accident", pattern = "accident [collision|derailment|buffer|bridge]", help = "that trains come to harm",
    read = function(_, kind)
      return kind, kind and ("an accident (%s)"):format(kind) or "an accident"
    end,
  },
  {
    word = "rule", pattern = "rule <word> broken", help = "that this rule, or 'any', is broken",
    read = function(plant, name)
      name = name:lower() ~= "any" and known_kind(name, incidents.rule_names(plant), "rule") or nil
      return name, name and "a breach of the rule " .. name or "a breach of some rule"
    end,
  },
  {
    word = "refusal", pattern = "refusal [of <word>]", help = "that a route, or a control of some kind, is refused",
    read = function(plant, kind)
      local kinds = list.map(controls.all(plant), function(control)
        return control.kind
      end)
      kind = kind and known_kind(kind, list.extend({ "route" }, list.unique(kinds)), "kind of control")
      return kind, kind and "the refusal of a " .. kind or "a refusal"
    end,
  },
}

---@param plant Plant
---@param form table
local function declare(plant, form)
  local function expect(given, commands)
    local kind, wanted = form.read(plant, given)
    await(plant, { class = form.word, kind = kind }, wanted, commands)
  end
  plant:verb(("expect %s from <commands>"):format(form.pattern), expect, form.help)
  plant:verb(("expect %s within <duration>"):format(form.pattern), function(given, duration)
    expect(given, { function()
      plant:wait(duration)
    end })
  end, "the same, as time runs")
end

---@param plant Plant
function incidents.prepare(plant)
  plant:finally(function()
    for _, form in ipairs(FORMS) do
      -- A plant's own condition or relay of that name keeps its meaning.
      if not plant.conditions[form.word] and not (form.word ~= "rule" and plant:has(form.word)) then
        declare(plant, form)
      end
    end
  end)
end

return incidents
