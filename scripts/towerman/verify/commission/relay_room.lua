-- The test of one relay, as a tester makes it in the relay room: with all else that it needs held in place, each need is
-- taken away in turn, and the relay must drop.
local circuit = require "towerman.plant.circuit"
local conditions = require "towerman.verify.commission.conditions"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local units = require "towerman.support.units"

--- What a module says of one of its relays, from the layout.
---@class Duty
---@field [1] string the relay
---@field [2] Circuit it may be up only while this is closed, and `given` is
---@field given? Circuit
---@field case? string ends the title
---@field amended_as? string|false whose restrictions and feeds it has, if not its own

local relay_room = {}

--- Stands in a duty for a condition that its route can never meet, so that the relay is tried with all the others met.
relay_room.NEVER = circuit.contact "never.on.this.route"

relay_room.OPENING = "rules only conflict   # the rules are for sound apparatus, and lapse once a relay is held up"

---@param script Script
---@param id integer
---@param up boolean
local function hold(script, id, up)
  local name, kind, pick, drop = kernel.name(id), kernel.definition(id)
  if kind == "track" then
    script:add("%s %s", up and "vacate" or "occupy", name)
    local delay = up and pick or drop
    script:add_all { delay > 0 and "wait " .. units.format_duration(delay) or nil }
  elseif kind == "input" then
    script:add("set %s %s", name, up and "up" or "down")
  else
    script:add("fail relay %s %s", name, up and "stuck" or "dead")
  end
end

---@param script Script
---@param own integer the relay's id
---@param states {name: string, up: boolean}[]
---@param held table<integer, boolean>
local function try_without(script, own, states, held)
  local name, _, pick, drop = kernel.name(own), kernel.definition(own)
  local own_state
  script:add_all { kernel.find(states[1].name) and ("# %s is %s"):format(states[1].name, states[1].up and "up" or "down") }
  for _, state in ipairs(states) do
    local id = kernel.find(state.name)
    if id == own then
      own_state = state.up
    elseif id and held[id] ~= state.up then
      held[id] = state.up
      hold(script, id, state.up)
    end
  end
  if own_state ~= nil then
    hold(script, own, own_state)
    script:add("repair relay %s", name)
  end
  script:add_all { drop > 0 and "wait " .. units.format_duration(drop) or nil }
  script:add("expect ~%s%s", name, pick > 0 and " for " .. units.format_duration(pick) or "")
end

---@param book Book
---@param duty Duty
function relay_room.try(book, duty)
  local own, needs = kernel.find(duty[1]), circuit.contact(duty[2])
  local amended_as = duty.amended_as == nil and duty[1] or duty.amended_as
  for _, change in ipairs(amended_as and book.plant.additions[amended_as:lower()] or {}) do
    needs = change(needs)
  end
  local cases = own and list.filter(conditions.one_missing(needs, duty.given or true), function(states)
    local key = list.sort(list.map(states, function(state)
      return (state.up and "" or "~") .. state.name
    end))
    key = duty[1] .. " " .. table.concat(key, " ")
    local is_new = not book.tried[key] and not key:find(" " .. relay_room.NEVER[1], 1, true)
    book.tried[key] = true
    return is_new
  end)
  book:trial(duty[1] .. " drops without each of its conditions" .. (duty.case and ", " .. duty.case or ""), function(script)
    local held = {}
    for _, states in ipairs(cases or {}) do
      try_without(script, own, states, held)
    end
  end)
end

return relay_room
