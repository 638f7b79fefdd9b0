-- The verbs and conditions that every plant has; see docs/reference/scenarios.md.
local definitions = require "towerman.plant.definitions"
local devices = require "towerman.plant.devices"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"
local units = require "towerman.support.units"
local why = require "towerman.plant.why"

---@param plant Plant
---@param condition {test: Test, text: string}
---@param manner? "within"|"for"
---@param duration? integer
local function expect(plant, condition, manner, duration)
  local wanted = condition.text .. (manner and (" %s %s"):format(manner, units.format_duration(duration)) or "")
  local function failure()
    local _, found, explain = condition.test()
    local failed = problem.failure(nil, "at %s, expected %s, but %s", units.format_time(kernel.now()), wanted,
      found or "it does not hold")
    failed.notes = explain and explain()
    return failed
  end
  if manner == "for" then
    running.advance_to(plant, kernel.now() + duration, function()
      if not condition.test() then
        running.record_failure(plant, failure())
      end
      return plant.failure ~= nil
    end)
    return
  end
  local held = condition.test()
  if manner and not held then
    running.advance_to(plant, kernel.now() + duration, function()
      held = condition.test()
      return held
    end)
  end
  if not held then
    running.record_failure(plant, failure())
  end
end

---@param plant Plant
local function add_actions(plant)
  plant:verb("set <input> up|down", function(name, state)
    plant:set(name, state == "up")
  end, "work an input")
  plant:verb("pulse <input>", function(name)
    plant:pulse(name)
  end, "up, settle, down, settle")
  plant:verb("occupy <track>", function(name)
    plant:occupy(name)
  end, "shunt a track by hand")
  plant:verb("vacate <track>", function(name)
    plant:vacate(name)
  end, "take the shunt off")
  plant:verb("force <relay> up|down", function(name, state)
    plant.state.tampered = true
    plant:force(name, state == "up")
  end, "move a relay by hand")
  plant:verb("wait <duration>", function(duration)
    plant:wait(duration)
  end, "move time on")
  plant:verb("shuffle <word>", function(word)
    kernel.reseed(word:find "^%d+$" and math.tointeger(tonumber(word))
      or problem.raise(nil, "a seed is a whole number, not '%s'", word))
  end, "seed the shuffled order afresh")
  plant:verb("together <commands>", function(commands)
    plant:together(function()
      for _, command in ipairs(commands) do
        command()
      end
    end)
  end, "do several things, with commas between, in one instant")
  plant:verb("expect <condition> [within|for <duration>]", function(...)
    expect(plant, ...)
  end, "now; at some moment up to then; at every moment")
end

---@param plant Plant
---@param switch Switch
---@return string
local function switch_state(plant, switch)
  return ("%s and %s"):format(plant:position(switch.name), plant:get(switch.locked) and "locked" or "free")
end

---@param plant Plant
local function add_conditions(plant)
  plant:condition("signal <signal> <aspect>", function(signal, aspect)
    local shown, proceeds = plant:aspect(signal.name), devices.proceed_aspect(plant, signal) ~= nil
    local holds = aspect.name == shown or aspect.name == (proceeds and "proceed" or "stop")
    return holds, ("signal %s shows %s"):format(signal.name, shown), function()
      return why.signal(plant, signal)
    end
  end, "stop, proceed, dark, or an aspect's name")

  local function test_switch(switch, position, lock)
    local placed = not position or position == plant:position(switch.name)
    local holds = placed and (not lock or plant:get(switch.locked) == (lock == "locked"))
    return holds, ("switch %s is %s"):format(switch.name, switch_state(plant, switch)), function()
      return why.switch(plant, switch, not placed and position or nil)
    end
  end
  plant:condition("switch <switch> locked|free", function(switch, lock)
    return test_switch(switch, nil, lock)
  end, "a switch's lock")
  plant:condition("switch <switch> normal|reverse|moving [locked|free]", test_switch, "a switch, as detected")
end

---@param plant Plant
---@return string[]
local function overview(plant)
  local lines = { ("%s at %s%s"):format(plant.title, units.format_time(kernel.now()), kernel.halted() and ", halted" or "") }
  local function add(heading, entries)
    if entries[1] then
      lines[#lines + 1] = ("  %-9s %s"):format(heading, table.concat(entries, ", "))
    end
  end
  add("levers", list.map(plant:list "lever", function(lever)
    return lever.position and ("%s %s"):format(lever.name, lever.position() or "between positions")
  end))
  add("signals", list.map(plant:list "signal", function(signal)
    return signal.name .. " " .. plant:aspect(signal.name)
  end))
  add("switches", list.map(plant:list "switch", function(switch)
    return not switch.alias and switch.name .. " " .. switch_state(plant, switch) or nil
  end))
  local occupied, timing = {}, {}
  for id in definitions.each_id() do
    if kernel.definition(id) == "track" and not kernel.get(id) then
      occupied[#occupied + 1] = kernel.name(id)
    end
    if kernel.due(id) and plant.layers[id] ~= "field" then
      timing[#timing + 1] = ("%s (%s left)"):format(kernel.name(id), units.format_duration(kernel.due(id) - kernel.now()))
    end
  end
  add("occupied", occupied)
  add("timing", timing)
  for _, section in ipairs(plant:list "overview") do
    add(section.name, section.entries())
  end
  return lines
end

---@param phrases table<string, Phrase[]>
---@param lines string[]
local function add_help(phrases, lines)
  for _, word in ipairs(list.keys(phrases)) do
    for _, phrase in ipairs(phrases[word]) do
      lines[#lines + 1] = (("  %-48s %s"):format(phrase.text, phrase.help or ""):gsub(" +$", ""))
    end
  end
end

---@param plant Plant
local function add_questions(plant)
  local function tell(heading, lines)
    plant:say(heading .. (lines[1] and "\n  " or "") .. table.concat(lines, "\n  "))
  end
  local function explain_signal(signal)
    tell(("signal %s shows %s"):format(signal.name, plant:aspect(signal.name)), why.signal(plant, signal))
  end
  plant:verb("why <signal>", explain_signal, "explain a signal, if no relay has its name")
  plant:verb("why <name>", function(name)
    plant:say(table.concat(why.circuit(plant, name), "\n"))
  end, "explain a relay")
  plant:verb("why signal <signal>", explain_signal, "explain a signal's aspect")
  plant:verb("why switch <switch>", function(switch)
    tell(("switch %s is %s"):format(switch.name, switch_state(plant, switch)), why.switch(plant, switch))
  end, "explain a switch's position and lock")
  plant:verb("show", function()
    plant:say(table.concat(overview(plant), "\n"))
  end, "list levers, signals, switches, occupied tracks and timers")
  plant:verb("help", function()
    local lines = { "verbs:" }
    add_help(plant.verbs, lines)
    lines[#lines + 1] = "conditions, besides any circuit, and 'not' before any condition:"
    add_help(plant.conditions, lines)
    plant:say(table.concat(lines, "\n"))
  end, "list this plant's verbs and conditions")
end

return {
  ---@param plant Plant
  prepare = function(plant)
    add_actions(plant)
    add_conditions(plant)
    add_questions(plant)
  end,
}
