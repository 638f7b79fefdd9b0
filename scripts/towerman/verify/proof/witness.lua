-- Turns a model checker's counterexample into scenario lines, with waits that make the timers run out as it needs.
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local units = require "towerman.support.units"

local witness = {}

--- What the world did in one settled state. The load is act 0.
---@class Act
---@field line? string
---@field timing {timer: Timer, began: integer, expires: boolean}[]

---@param toggle Toggle
---@param was_up boolean
---@return string
local function line_for(toggle, was_up)
  local name = kernel.name(toggle.id)
  if kernel.definition(toggle.id) == "track" then
    return (was_up and "occupy " or "vacate ") .. name
  end
  return ("set %s %s"):format(name, was_up and "down" or "up")
end

---@param model Model
---@param frames table<integer, boolean>[]
---@param broken integer literal
---@return Act[]
local function acts_of(model, frames, broken)
  local acts, began, over = {}, {}, false
  model.aig:simulate(frames, function(value)
    over = over or value(broken)
    local act, acting = { timing = {} }, false
    for _, timer in ipairs(over and {} or model.timers) do
      began[timer] = value(timer.timing) and (began[timer] or #acts) or nil
      if began[timer] then
        local expires = value(timer.expires)
        list.add(act, "timing", { timer = timer, began = began[timer], expires = expires })
        acting, began[timer] = acting or expires, not expires and began[timer] or nil
      end
    end
    for _, toggle in ipairs(over and {} or model.toggles) do
      act.line = value(toggle.happens) and line_for(toggle, value(toggle.state)) or act.line
    end
    for _, death in ipairs(over and {} or model.deaths) do
      act.line = value(death.happens) and ("fail relay %s dead"):format(kernel.name(death.id)) or act.line
    end
    acts[#acts + 1] = (acting or act.line) and act or nil
  end)
  return acts
end

--- Points may take any time, since something may be in their way. A stroke that a longer timer overtakes is obstructed.
---@param plant Plant
---@param acts Act[]
---@return table<integer, string[]> lines to follow each act
local function obstruct(plant, acts)
  local after, stalled = {}, {}
  for _, act in ipairs(acts) do
    for _, longer in ipairs(act.timing) do
      for _, stroke in ipairs(longer.expires and act.timing or {}) do
        local points = plant:find("points", kernel.name(stroke.timer.id):match "^(.*)%.%a+$" or "")
        local key = stroke.timer.name .. stroke.began
        if points and not stroke.expires and not stalled[key] and stroke.began <= longer.began
          and stroke.timer.delay <= longer.timer.delay then
          stalled[key] = points.name
          list.add(after, stroke.began, ("fail switch %s obstructed"):format(points.name))
        end
      end
    end
  end
  for index, act in ipairs(acts) do
    act.timing = list.filter(act.timing, function(stroke)
      local name = stalled[stroke.timer.name .. stroke.began]
      if name and stroke.expires then
        list.add(after, index - 1, "repair switch " .. name)
        stroke.began = index - 1
      end
      return not name or stroke.expires
    end)
  end
  return after
end

--- The earliest times at which the acts can happen. With `exact`, no other timer may run out before them.
---@param acts Act[]
---@param exact boolean
---@return table<integer, integer>? times nil if the timers' lengths rule it out
local function schedule(acts, exact)
  local times = { [0] = 0 }
  for _ = 0, #acts + 1 do
    local moved = false
    local function at_least(index, time)
      moved, times[index] = moved or time > (times[index] or -1), math.max(times[index] or 0, time)
    end
    for index, act in ipairs(acts) do
      at_least(index, times[index - 1])
      for _, entry in ipairs(act.timing) do
        at_least(index, entry.expires and times[entry.began] + entry.timer.delay or 0)
      end
      for _, entry in ipairs(exact and act.timing or {}) do
        at_least(entry.began, times[index] - entry.timer.delay + (entry.expires and 0 or 1))
      end
    end
    if not moved then
      return times[0] == 0 and times or nil
    end
  end
end

--- Pairs of timers that ran out in an order that their lengths forbid.
---@param acts Act[]
---@return string[][]
local function orders_broken(acts)
  local found, seen = {}, {}
  for _, act in ipairs(acts) do
    for _, longer in ipairs(act.timing) do
      for _, shorter in ipairs(longer.expires and act.timing or {}) do
        local a, b = shorter.timer, longer.timer
        local in_time = a.delay > b.delay or shorter.began > longer.began or a.delay == b.delay and shorter.expires
        if not in_time and not seen[a.name .. " " .. b.name] then
          seen[a.name .. " " .. b.name] = true
          found[#found + 1] = { a.name, b.name, units.format_duration(a.delay), units.format_duration(b.delay) }
        end
      end
    end
  end
  return found
end

---@param model Model
---@param frames table<integer, boolean>[]
---@param broken integer literal
---@return {lines: string[], is_exact: boolean, orders: string[][]}
function witness.read(model, frames, broken)
  local acts = acts_of(model, frames, broken)
  local after = obstruct(model.plant, acts)
  local lines = after[0] or {}
  -- Most often the timers that it leaves running have nothing to do with it.
  local exact = schedule(acts, true)
  local times = exact or schedule(acts, false)
  for index, act in ipairs(acts) do
    local wait = times[index] - times[index - 1]
    lines[#lines + 1] = wait > 0 and "wait " .. units.format_duration(wait) or nil
    lines[#lines + 1] = act.line
    list.extend(lines, after[index] or {})
  end
  return { lines = lines, is_exact = exact ~= nil, orders = orders_broken(acts) }
end

return witness
