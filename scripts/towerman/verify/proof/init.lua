-- The plant's side of `towerman prove`: what there is to prove, each question as AIGER, and each answer as lines.
local Claims = require "towerman.verify.proof.claims"
local Facts = require "towerman.verify.safety.facts"
local Induction = require "towerman.verify.proof.induction"
local Line = require "towerman.trains.line"
local Model = require "towerman.verify.proof.model"
local RULES = require("towerman.verify.safety").RULES
local Standards = require "towerman.verify.safety.standards"
local breaches = require "towerman.verify.proof.layout_rules"
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local devices = require "towerman.plant.devices"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local settling = require "towerman.verify.proof.settling"
local witness = require "towerman.verify.proof.witness"

local proof = {}

--- One thing to prove.
---@class Goal
---@field name string "settles", a layout rule or "never.N"
---@field says string
---@field of_verdict? boolean it is about the proof itself
---@field may_rest_on_selection? boolean
---@field heading? string how a failure of it begins

---@param plant Plant
---@return boolean
local function has_layout_rules(plant)
  return plant.rules_on and plant.monitor ~= nil
end

--- Whether a layout rule has anything to speak of here.
---@param plant Plant
---@param name string
---@return boolean
local function applies(plant, name)
  if not has_layout_rules(plant) or name == "bridge" then
    return has_layout_rules(plant) and plant:list("guarded bridge")[1] ~= nil
  elseif name == "overlap" or name == "flank" then
    local facts = Facts.of(plant)
    return list.filter(facts.posts, function(post)
      return Standards.of(facts):asked(post)[name]
    end)[1] ~= nil
  end
  return true
end

---@param plant Plant
---@return string[]
local function departures(plant)
  local lines = {}
  for _, rule in ipairs(RULES) do
    local places, reasons = {}, {}
    for _, departure in ipairs(plant.departures[rule.name] or {}) do
      reasons[#reasons + 1] = not places[departure.reason] and departure.reason or nil
      list.add(places, departure.reason, departure.at or "every place")
    end
    for _, reason in ipairs(reasons) do
      lines[#lines + 1] = ("%s, at %s: %s"):format(rule.name, table.concat(list.unique(places[reason]), ", "), reason)
    end
  end
  return lines
end

--- What the layout's rules cannot see, because the layout and the field do not agree on its name.
---@param plant Plant
---@return string[]
local function unseen(plant)
  local lines, _, switches = {}, devices.unworked(plant)
  local function warn(format, things)
    lines[#lines + 1] = things[1] and format:format(table.concat(list.names(things), ", ")) or nil
  end
  warn("signals that are not in the layout, of which its rules say nothing: %s", list.filter(plant:list "signal", function(signal)
    return not plant.track_layout:find("signal", signal.name)
  end))
  warn("switches of the layout with no machine or stand, taken to stay normal: %s", switches)
  return lines
end

---@class Summary
---@field title string
---@field order string
---@field goals Goal[]
---@field departures string[]
---@field unseen string[] warnings
---@field has_selection boolean
---@field may_rest_on_selection boolean
---@field relays integer
---@field line? string the speed and braking that the rules take as their standard

---@param plant Plant
---@return Summary
function proof.goals(plant)
  local goals = { { name = "settles", says = "the plant always settles", heading = "race:" } }
  for _, rule in ipairs(RULES) do
    local heading = ("a rule is broken: %s:"):format(rule.name)
    local goal = { name = rule.name, says = rule.says, of_verdict = rule.of_verdict, heading = heading }
    goal.may_rest_on_selection = plant.departures.selection ~= nil
    goals[#goals + 1] = not rule.by_soak and rule.name ~= "selection" and applies(plant, rule.name) and goal or nil
  end
  for _, rule in ipairs(plant.rules) do
    local says = ('never "%s"'):format(rule.title)
    goals[#goals + 1] = { name = kernel.name(rule.id), says = says, heading = "a rule is broken: " .. says }
    -- A rule about the panel itself cannot hold without it.
    goals[#goals].may_rest_on_selection = not has_layout_rules(plant) or plant.departures.selection ~= nil
      or list.filter(kernel.contacts(rule.id), function(id)
        return plant.layers[math.abs(id)] == "selection"
      end)[1] ~= nil
  end
  local has_selection = false
  for id in definitions.each_id() do
    has_selection = has_selection or plant.layers[id] == "selection" and kernel.definition(id) == "relay"
  end
  return {
    title = plant.title,
    order = plant.order,
    goals = goals,
    departures = has_layout_rules(plant) and departures(plant) or {},
    unseen = has_layout_rules(plant) and unseen(plant) or {},
    has_selection = has_selection,
    may_rest_on_selection = not has_layout_rules(plant) or plant.departures.selection ~= nil,
    relays = kernel.count(),
    line = has_layout_rules(plant) and Line.of(plant):describe() or nil,
  }
end

---@param plant Plant
---@return string[]
local function all_names(plant)
  local names = {}
  for id in definitions.each_id() do
    names[#names + 1] = plant.layers[id] ~= "rule" and kernel.name(id) or nil
  end
  return names
end

---@param plant Plant
---@param name string
---@return Circuit?
local function own_rule(plant, name)
  local id = kernel.find(name)
  if plant.rule_of[id] then
    return definitions.circuit_of(id)
  end
end

--- Where some goals are broken, in any view of the plant.
---@param view View
---@param names string[] of rules
---@return {name: string, breaches: integer[]}[]
---@return Claims?
local function build_rules(view, names)
  local claims
  return list.map(names, function(name)
    local never = own_rule(view.plant, name)
    claims = claims or never == nil and Claims.new(view, Facts.of(view.plant)) or nil
    return { name = name, breaches = never ~= nil and { view:now(never) } or breaches(claims, name) }
  end), claims
end

---@class Asking
---@field cut? boolean selection is left free
---@field single_faults? boolean
---@field orders? string[][]
---@field edge? string[] with `cut`: these are left free instead
---@field quiet? Quiet[] ask whether the circuits alone rule out a race, given this
---@field among? string[] ask of a race among these relays, and those that they depend on
---@field rounds? integer ask only whether they can go on moving for so long
---@field never? string ask whether this circuit can close

--- The question last asked, kept to read its answer.
---@type {model: Model?, broken: integer, inputs: integer[], moving: table<integer, integer>?}
local asked

--- AIGER with one output, which is true when the goal fails.
---@param plant Plant
---@param name string a goal's
---@param how Asking
---@return string? aiger nil if the output is false on the face of it
function proof.ask(plant, name, how)
  local aig
  asked = { model = not how.quiet and Model.new(plant, how) or nil }
  local model = asked.model
  if how.quiet then
    aig, asked.broken, asked.moving = settling.by_structure(how.quiet, Model.mortality(plant, how.single_faults))
  elseif name == "settles" then
    model:now(circuit.all(how.among or all_names(plant)))
    model:finish(how.orders)
    asked.broken = how.rounds and settling.by_counting(model, how.rounds) or settling.by_search(model)
  else
    local broken = how.never and model:now(circuit.of(how.never)) or model.aig:any(build_rules(model, { name })[1].breaches)
    model:finish(how.orders)
    asked.broken = model.aig:both(model.settled, broken)
  end
  aig = aig or model.aig
  if asked.broken == aig.FALSE then
    return nil
  end
  local aiger
  aiger, asked.inputs = aig:write_question { { name = name, literal = asked.broken } }
  return aiger
end

--- AIGER with an output for each loop of relays. If none can be true, the plant always settles.
---@param plant Plant
---@param single_faults? boolean
---@return string? aiger none if there is no loop
function proof.ask_of_loops(plant, single_faults)
  local aig, outputs = settling.by_loops(Model.mortality(plant, single_faults))
  return outputs[1] and (aig:write(outputs, true))
end

proof.around = settling.around

--- Reads a counterexample to the last question.
---@param steps string[] the inputs of each step, as 0s and 1s
---@return {lines: string[], is_exact: boolean, orders: string[][]}|{moving: string[]}
function proof.read_answer(_, steps)
  local frames = list.map(steps, function(step)
    local frame = {}
    for index, node in ipairs(asked.inputs) do
      frame[node] = step:sub(index, index) == "1" or nil
    end
    return frame
  end)
  if asked.model then
    return witness.read(asked.model, frames, asked.broken)
  end
  return {
    moving = list.map(list.keys(asked.moving), function(id)
      return frames[#frames][asked.moving[id] >> 1] and kernel.name(id) or nil
    end),
  }
end

---@type Induction
local induction

--- Begins a proof of some rules by induction.
---@param plant Plant
---@param names string[]
---@param how {cut: boolean?, single_faults: boolean?, closely: boolean?}
---@return integer obligations
function proof.begin_induction(plant, names, how)
  induction = Induction.new(plant, how, function(view)
    return build_rules(view, names)
  end)
  return induction.total
end

---@return string? aiger
function proof.next_questions()
  return induction:ask()
end

---@param never boolean[]
---@return number share done
function proof.take_answers(_, never)
  return induction:answer(never)
end

---@return table<string, boolean> by rule, once no question is left
function proof.inductive()
  assert(not (induction.open[1] or induction.asked[1] or induction.any_dropped))
  return induction.holds
end

--- The whole plant, with an output that is true in a race, and one for each rule.
---@param plant Plant
function proof.export(plant)
  local model = Model.new(plant, {})
  local rules = build_rules(model, list.map(proof.goals(plant).goals, function(goal)
    return goal.name ~= "settles" and not goal.of_verdict and goal.name or nil
  end))
  model:now(circuit.all(all_names(plant)))
  model:finish()
  local outputs = list.extend({ { name = "settles", literal = settling.by_search(model) } }, list.map(rules, function(rule)
    return { name = rule.name, literal = model.aig:both(model.settled, model.aig:any(rule.breaches)) }
  end))
  native.emit("export", (model.aig:write(outputs)))
end

return proof
