-- The plant's side of `towerman prove`: what there is to prove, each question as AIGER, and each answer as lines.
local Facts = require "towerman.verify.safety.facts"
local Model = require "towerman.verify.proof.model"
local RULES = require("towerman.verify.safety").RULES
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local devices = require "towerman.plant.devices"
local kernel = require "towerman.kernel"
local layout_rules = require "towerman.verify.proof.layout_rules"
local lemmas = require "towerman.verify.proof.lemmas"
local list = require "towerman.support.list"
local native = require "towerman.native"
local settling = require "towerman.verify.proof.settling"
local witness = require "towerman.verify.proof.witness"

local proof = {}

--- One thing to prove.
---@class Goal
---@field name string "settles", a layout rule, "never.N", or for a search for vacuity "signal NAME" or "relay NAME"
---@field says string
---@field timed? boolean left to soak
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
  return has_layout_rules(plant) and (name ~= "bridge" or plant:list("guarded bridge")[1] ~= nil)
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
  local lines, signals, switches = {}, devices.unworked(plant)
  local function warn(format, things)
    lines[#lines + 1] = things[1] and format:format(table.concat(list.names(things), ", ")) or nil
  end
  warn("signals that are not in the layout, of which its rules say nothing: %s", list.filter(plant:list "signal", function(signal)
    return not plant.track_layout:find("signal", signal.name)
  end))
  warn("signals of the layout with no aspects, taken to stay at stop: %s", signals)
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
---@field imported boolean

---@param plant Plant
---@return Summary
function proof.goals(plant)
  local goals = { { name = "settles", says = "the plant always settles", heading = "race:" } }
  for _, rule in ipairs(RULES) do
    local heading = ("a rule is broken: %s:"):format(rule.name)
    local goal = { name = rule.name, says = rule.says, timed = rule.timed, heading = heading }
    goals[#goals + 1] = applies(plant, rule.name) and goal or nil
  end
  for _, rule in ipairs(plant.rules) do
    local says = ('never "%s"'):format(rule.title)
    goals[#goals + 1] = { name = kernel.name(rule.id), says = says, heading = "a rule is broken: " .. says }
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
    imported = plant.imported == true,
  }
end

--- The signals, and the relays in the plant's own rules, that must be able to move for the rules to mean anything.
---@param plant Plant
---@return {name: string, tree: Circuit, rules: string}[]
function proof.subjects(plant)
  local subjects, seen = {}, {}
  for _, signal in ipairs(has_layout_rules(plant) and plant:list "signal" or {}) do
    subjects[#subjects + 1] =
      { name = "signal " .. signal.name, tree = circuit.text(signal.proceed), rules = "the layout's rules" }
  end
  for _, rule in ipairs(plant.rules) do
    circuit.each_contact(definitions.circuit_of(rule.id), function(name, front)
      local key = name .. " " .. rule.title
      if front and not seen[key] and kernel.definition(kernel.find(name)) == "relay" then
        seen[key] = true
        subjects[#subjects + 1] = { name = "relay " .. name, tree = name, rules = ('never "%s"'):format(rule.title) }
      end
    end)
  end
  return subjects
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

--- The question last asked, kept to read its answer.
---@type {model: Model?, broken: integer, inputs: integer[], moving: table<integer, integer>?}
local asked

--- AIGER with one output, which is true when the goal fails.
---@param plant Plant
---@param name string a goal's
---@param how {cut: boolean?, orders: string[][]?, structure: boolean?, never: string?}
---@return string? aiger nil if the output is false on the face of it
function proof.ask(plant, name, how)
  local never = how.never and circuit.of(how.never)
  if never == nil then
    never = own_rule(plant, name)
  end
  local aig
  asked = {}
  if how.structure then
    aig, asked.broken, asked.moving = settling.by_structure()
  elseif name == "settles" then
    asked.model = Model.new(plant, how, all_names(plant))
    asked.broken = settling.by_search(asked.model)
  elseif never ~= nil then
    asked.model = Model.new(plant, how, { never })
    asked.broken = asked.model.aig:both(asked.model.settled, asked.model:literal(never))
  else
    local facts = Facts.of(plant)
    asked.model = Model.new(plant, how, layout_rules.read(facts))
    asked.broken = layout_rules.new(asked.model, facts):broken(name)
  end
  aig = aig or asked.model.aig
  if asked.broken == aig.FALSE then
    return nil
  end
  -- A model checker wants an input and a latch, so even a question about one state is given them.
  local started = aig:latch "question:started"
  aig:drive(started, aig:either(started, aig:input "question:start"))
  local output = aig:both(asked.broken, aig:either(started, aig:input "question:now"))
  local aiger
  aiger, asked.inputs = aig:write { { name = name, literal = output } }
  return aiger
end

--- Reads a counterexample to the last question.
---@param steps string[] the inputs of each step, as 0s and 1s
---@return {lines: string[], orders: string[][]}|{moving: string[]}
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

--- An output for each rule that a proof can speak of, true when it is broken.
---@param plant Plant
---@param model Model
---@return {name: string, literal: integer}[]
---@return Hold[]
local function rule_outputs(plant, model)
  local gates = has_layout_rules(plant) and layout_rules.new(model, Facts.of(plant))
  return list.map(proof.goals(plant).goals, function(goal)
    local never = own_rule(plant, goal.name)
    if goal.timed or goal.name == "settles" then
      return nil
    end
    local broken = never ~= nil and model.aig:both(model.settled, model:literal(never)) or gates:broken(goal.name)
    return { name = goal.name, literal = broken }
  end), gates and gates.holds or {}
end

--- All the rules at once, with selection left free, followed by guesses at lemmas that may prove them by induction.
---@param plant Plant
---@return string aiger
---@return string[] names of the rules, in the order of their outputs
function proof.ask_by_induction(plant)
  local read = list.map(plant.rules, function(rule)
    return definitions.circuit_of(rule.id)
  end)
  list.extend(read, has_layout_rules(plant) and layout_rules.read(Facts.of(plant)) or {})
  local model = Model.new(plant, { cut = true }, read)
  local outputs, holds = rule_outputs(plant, model)
  local names = list.names(outputs)
  for index, guess in ipairs(lemmas.guess(model, holds)) do
    outputs[#outputs + 1] = { name = "guess:" .. index, literal = guess }
  end
  return (model.aig:write(outputs)), names
end

--- The whole plant, with an output that is true in a race, and one for each rule.
---@param plant Plant
function proof.export(plant)
  local model = Model.new(plant, {}, all_names(plant))
  local outputs = list.extend({ { name = "settles", literal = settling.by_search(model) } }, (rule_outputs(plant, model)))
  native.emit("export", (model.aig:write(outputs)))
end

return proof
