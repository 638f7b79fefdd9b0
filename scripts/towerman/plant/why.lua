-- Explanations: from a relay, through the contacts that decide it, down to inputs, tracks, timers and faults.
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local devices = require "towerman.plant.devices"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local places = require "towerman.plant.places"
local problem = require "towerman.support.problem"
local units = require "towerman.support.units"

local why = {}

local MOST_FOLLOWED = 1200000 -- a chain through the largest plant
local NEAREST_SHOWN = 30 -- beyond these, only the ways to some causes are shown
local CAUSES_SHOWN, CAUSES_IN_SHORT, READ_AT_A_GLANCE = 12, 4, 12
local INPUT_WEIGHT = 3
local DEEPEST_INDENT, MOST_LINES, CHAIN_START, WIDEST_CIRCUIT = 16, 100, 12, 90

---@class Reason
---@field id integer
---@field parent? Reason
---@field children? Reason[] those that are shown
---@field weight? integer for a cause: the lower, the more likely it is what the user wants to know
---@field words? string from its gloss
---@field shown? boolean
---@field depth? integer

---@param name string
---@return boolean
local function is_up(name)
  return kernel.get(kernel.find(name))
end

--- The contacts that make a circuit as it is: every open one that matters, or one closed path.
---@param tree Circuit
---@param found integer[]
---@param own? integer the relay whose circuit this is
---@return integer[] found
local function deciding(tree, found, own)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    local id = kernel.find(operand)
    found[#found + 1] = id ~= own and id or nil
    return found
  end
  local closed = circuit.is_closed(tree, is_up)
  for index = 1, #operand do
    if circuit.is_closed(operand[index], is_up) == closed then
      deciding(operand[index], found, own)
      if closed and op == "parallel" then
        break
      end
    end
  end
  return found
end

local FAULTS = {
  track = { open = "has a broken rail", fed = "has lost its shunt" },
  other = { open = "has failed dead", fed = "has failed stuck up" },
}

---@param plant Plant
---@param id integer
---@return integer? ends when the hold that follows a restore lets this relay go
local function held_until(plant, id)
  for _, fault in ipairs(plant.state.faults or {}) do
    if fault.what == "plant" and list.set(fault.names)[kernel.name(id)] then
      return fault.ends
    end
  end
end

--- What is special about this one, if anything, and how much that weighs as a cause.
---@param plant Plant
---@param id integer
---@return string? remark
---@return integer? weight
---@return boolean? final whether its circuit has no part in it
local function remark_on(plant, id)
  local kind, up, due, fault = kernel.definition(id), kernel.get(id), kernel.due(id), kernel.fault(id)
  local ends = fault ~= "sound" and held_until(plant, id)
  if ends then
    return ("is held after a restore, for %s more"):format(units.format_duration(ends - kernel.now())), 1, true
  elseif fault ~= "sound" then
    return (FAULTS[kind] or FAULTS.other)[fault], 1, true
  elseif due then
    return ("is timing: it %s in %s"):format(up and "drops" or "picks", units.format_duration(due - kernel.now())), 1, true
  elseif kernel.coil(id) ~= up then
    return "was forced there", 1, true
  elseif kind == "track" then
    return nil, up and 4 or 2, true
  elseif kind == "input" then
    return nil, INPUT_WEIGHT, true
  end
end

---@param plant Plant
---@param id integer
---@return string
local function state_of(plant, id)
  local kind, up, name, remark = kernel.definition(id), kernel.get(id), kernel.name(id), remark_on(plant, id)
  local state = kind == "track" and (up and "vacant" or "occupied") or up and "up" or "down"
  return ("%s%s is %s%s"):format(kind == "relay" and "" or kind .. " ", name, state, remark and " and " .. remark or "")
end

---@param plant Plant
---@param reason Reason
---@return string
local function describe(plant, reason)
  local id = reason.id
  local kind, name, line = kernel.definition(id), kernel.name(id), state_of(plant, id)
  if reason.words or kind ~= "relay" then
    return reason.words and line .. ": " .. reason.words or line
  end
  local tree, place = definitions.circuit_of(id), places.place_of(plant, id)
  local text = circuit.text(tree)
  if kernel.get(id) and not remark_on(plant, id) and not circuit.is_closed(tree, function(contact)
    return contact ~= name and is_up(contact)
  end) then
    line = line .. ", held by its own contact"
  end
  text = #text > WIDEST_CIRCUIT and text:sub(1, WIDEST_CIRCUIT):gsub("%s*%S*$", " ...") or text
  return ("%s: %s  (%s)"):format(line, text, problem.where(place):match "[^/]*$")
end

--- Applies a relay's gloss, if it has one.
---@param plant Plant
---@param id integer
---@return string? words that end the explanation
---@return Circuit? part the only part of its circuit that is worth following
local function gloss_on(plant, id)
  local gloss, up = plant.glosses[kernel.name(id):lower()], kernel.get(id)
  if not gloss then
    return nil
  end
  local words = gloss[up and "up" or "down"]
  if words and not circuit.is_closed(gloss.unless, is_up) then
    return words
  end
  return nil, not up and gloss.needs and not circuit.is_closed(gloss.needs, is_up) and gloss.needs or nil
end

--- Breadth first, so that each relay appears once, as near the top as it can.
---@param plant Plant
---@param ids integer[]
---@param asked? integer the relay that the question names, whose gloss would be no answer
---@return Reason root
---@return Reason[] all
local function follow(plant, ids, asked)
  local root, reasons, seen = { depth = -1 }, {}, {}
  local function add(parent, found)
    for _, id in ipairs(found) do
      if not seen[id] and #reasons < MOST_FOLLOWED then
        seen[id] = true
        reasons[#reasons + 1] = { id = id, parent = parent }
      end
    end
  end
  add(root, ids)
  for _, reason in ipairs(reasons) do
    native.renew_time()
    local _, weight, final = remark_on(plant, reason.id)
    reason.weight = weight
    local part
    if not final and reason.id ~= asked then
      reason.words, part = gloss_on(plant, reason.id)
    end
    if reason.words then
      reason.weight = INPUT_WEIGHT
    elseif not final then
      add(reason, deciding(part or definitions.circuit_of(reason.id), {}, reason.id))
    end
  end
  return root, reasons
end

---@param reasons Reason[]
local function choose_shown(reasons)
  local causes = list.sort(list.filter(reasons, function(reason)
    return reason.weight
  end), function(a, b)
    return a.weight < b.weight
  end)
  local chosen = list.extend(table.move(reasons, 1, NEAREST_SHOWN, 1, {}), table.move(causes, 1, CAUSES_SHOWN, 1, {}))
  for _, reason in ipairs(chosen) do
    while reason and not reason.shown do
      reason.shown, reason = true, reason.parent
    end
  end
  for _, reason in ipairs(reasons) do
    if reason.shown then
      list.add(reason.parent, "children", reason)
    end
  end
end

--- What a long explanation comes to: its faults, timers and occupied tracks, and any inputs nearer the top.
---@param plant Plant
---@param rows Reason[]
---@return string?
local function in_short(plant, rows)
  local causes = list.sort(list.filter(rows, function(row)
    return row.weight and row.weight <= INPUT_WEIGHT
  end), function(a, b)
    return a.depth < b.depth
  end)
  local chosen = list.filter(causes, function(cause)
    return cause.weight < INPUT_WEIGHT or cause.depth == causes[1].depth
  end)
  return chosen[1] and "in short: " .. table.concat(list.map(table.move(chosen, 1, CAUSES_IN_SHORT, 1, {}), function(cause)
    return cause.words or state_of(plant, cause.id)
  end), "; ") .. (chosen[CAUSES_IN_SHORT + 1] and "; ..." or "")
end

--- Lines that say why a circuit is closed or open.
---@param plant Plant
---@param tree Circuit
---@return string[]
function why.circuit(plant, tree)
  local root, reasons = follow(plant, deciding(tree, {}), type(tree) == "string" and kernel.find(tree) or nil)
  choose_shown(reasons)
  local rows, stack = {}, { root }
  while stack[1] do
    local reason = table.remove(stack)
    rows[#rows + 1] = reason.id and reason
    for index = reason.children and #reason.children or 0, 1, -1 do
      reason.children[index].depth = reason.depth + 1
      stack[#stack + 1] = reason.children[index]
    end
  end
  local lines, left_out, skipped = {}, #reasons - #rows, 0
  for index, row in ipairs(rows) do
    -- A long chain keeps its two ends.
    if #rows <= MOST_LINES or index <= CHAIN_START or row.weight or (rows[index + 1] or row).weight then
      local indent = ("  "):rep(math.min(row.depth, DEEPEST_INDENT))
      lines[#lines + 1] = skipped > 0 and ("%s... through %s more ..."):format(indent, skipped) or nil
      lines[#lines + 1], skipped = indent .. describe(plant, row), 0
    else
      skipped = skipped + 1
    end
  end
  left_out = left_out + skipped
  lines[#lines + 1] = left_out > 0 and ("(%d more not shown: ask why of any relay above)"):format(left_out) or nil
  lines[#lines + 1] = #lines > READ_AT_A_GLANCE and in_short(plant, rows) or nil
  return lines
end

--- Why a signal shows no better; at its best, why it shows that.
---@param plant Plant
---@param signal Signal
---@return string[]
function why.signal(plant, signal)
  if kernel.halted() then
    return { "the plant is halted by an error" }
  end
  local lines, shown, wanted = {}, devices.proceed_aspect(plant, signal), {}
  for _, note in ipairs(signal.notes) do
    list.extend(lines, note())
  end
  for _, aspect in ipairs(signal.aspects) do
    if aspect == shown then
      break
    end
    -- An aspect that is called for and not shown has a lamp out.
    table.insert(wanted, 1, plant:get(aspect.when) and aspect.shown or aspect.when)
  end
  if shown and wanted[1] then
    lines[#lines + 1] = "it shows no better because"
  elseif not shown and #wanted > 1 and plant:aspect(signal.name) ~= "dark" then
    -- What only a better aspect needs is beside the point at stop.
    local lesser = {}
    circuit.each_contact(wanted[1], function(name)
      lesser[name] = true
    end)
    wanted = list.filter(wanted, function(tree)
      local shares = false
      for _, id in ipairs(deciding(tree, {})) do
        shares = shares or lesser[kernel.name(id)]
      end
      return tree == wanted[1] or not shares
    end)
  elseif not shown and plant:aspect(signal.name) == "dark" and not plant:get(signal.stop.shown) then
    wanted[#wanted + 1] = signal.stop.shown
  end
  return list.extend(lines, why.circuit(plant, wanted[1] and circuit.any(wanted) or shown and shown.when or false))
end

--- Why a switch is not in the `wanted` position; with none, why it is locked or free, and any reason it is moving.
---@param plant Plant
---@param switch Switch
---@param wanted? string
---@return string[]
function why.switch(plant, switch, wanted)
  local position = plant:position(switch.name)
  if wanted then
    return why.circuit(plant, switch[wanted] or switch[position])
  end
  local lines = position == "moving" and why.circuit(plant, switch.normal + switch.reverse) or {}
  return list.extend(lines, why.circuit(plant, switch.locked))
end

return why
