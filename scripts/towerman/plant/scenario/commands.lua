-- A plant's vocabulary: declaring verbs and conditions, and turning a line into something to run.
local circuit = require "towerman.plant.circuit"
local circuit_grammar = require "towerman.plant.circuit.grammar"
local definitions = require "towerman.plant.definitions"
local grammar = require "towerman.plant.scenario.grammar"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local matching = require "towerman.plant.scenario.matching"
local native = require "towerman.native"
local phase = require "towerman.plant.phase"
local problem = require "towerman.support.problem"
local running = require "towerman.plant.running"
local source = require "towerman.support.source"
local suggest = require "towerman.support.suggest"
local why = require "towerman.plant.why"

--- Says whether it holds, then what was found, then a function that gives lines of explanation.
---@alias Test fun(): boolean, string?, (fun(): string[])?

---@class Plant
---@field verbs table<string, Phrase[]> by first word
---@field conditions table<string, Phrase[]>
---@field hushed? boolean while a timetable's towerman, and not the user, works the plant
---@field unattended? boolean under random operation, when no one will ask why a request was refused
---@field step? Place the scenario line that is running

local commands = {}

---@param plant Plant
function commands.prepare(plant)
  plant.verbs, plant.conditions = {}, {}
end

---@param phrases table<string, Phrase[]>
---@param text string
---@param action function
---@param help? string
local function declare(phrases, text, action, help)
  local items = type(text) == "string" and #text < 1000 and grammar.pattern(text)
  if not items or not items[1].words or #items[1].words > 1 or type(action) ~= "function" then
    problem.raise(nil, 'expected a pattern that starts with a word, such as "raise <signal> up|down", and a function')
  end
  local word, own = items[1].words[1], source.caller(2).file
  local phrase = { text = text, items = items, action = action, help = help, users = source.line_start(own, 1) ~= nil }
  -- The last one that fits is taken, and a word added to the library must never displace a user's.
  local known = phrases[word] or {}
  local index = #known + 1
  while index > 1 and known[index - 1].users and not phrase.users do
    index = index - 1
  end
  table.insert(known, index, phrase)
  phrases[word] = known
end

---@param plant Plant
---@param pattern string
---@param action function gets a value for each slot and choice
---@param help? string
function commands.verb(plant, pattern, action, help)
  phase.check_loading(plant, "plant:verb")
  declare(plant.verbs, pattern, action, help)
end

---@param plant Plant
---@param pattern string
---@param test fun(...): boolean, string? returns whether it holds, and what was found
---@param help? string
function commands.condition(plant, pattern, test, help)
  phase.check_loading(plant, "plant:condition")
  declare(plant.conditions, pattern, test, help)
end

--- Prints a line for whoever is working the plant.
---@param plant Plant
---@param text string
function commands.say(plant, text)
  if not plant.hushed then
    native.emit("print", tostring(text) .. "\n")
  end
end

---@param words Words
---@param first integer
---@return Circuit
local function read_circuit(words, first)
  local plant, from = words.plant, words.words[first].first
  local text = words.line.text:sub(from, words.words[words.last].past - 1)
  local origin = source.origin(text, words.line:place(from), words.line.exact)
  local tree = circuit_grammar.expression(origin)
  circuit.each_contact(tree, function(name)
    if not kernel.find(name) then
      local offset = text:find("%f[%w_.]" .. name:gsub("%p", "%%%0") .. "%f[^%w_.]")
      problem.raise(origin:place(offset or 1), "%s", definitions.unknown_name(plant, name))
    end
  end)
  return tree
end

---@param words Words
---@param first integer
---@return Test
local function read_condition(words, first)
  local plant, opening = words.plant, words.words[first].text:lower()
  -- A relay may be called "signal": an operator after the first word makes it a circuit.
  local second = first < words.last and words.words[first + 1].text
  local is_phrase = second and not second:find "^[*+]" and opening:find "^[%w_.-]+$" or not second and not kernel.find(opening)
  if is_phrase and plant.conditions[opening] then
    return matching.bind(words, first, plant.conditions[opening])
  elseif is_phrase and second and opening == "not" then
    local rest = first + 1
    while rest + 2 <= words.last and (words.words[rest].text .. " " .. words.words[rest + 1].text):lower() == "not not" do
      rest = rest + 2
    end
    local test = read_condition(words, rest)
    return function()
      local holds, found, explain = test()
      return not holds, found, explain
    end
  elseif is_phrase and second and not kernel.find(opening) then
    problem.raise(matching.place(words, first), "there is no condition or relay '%s'%s", words.words[first].text,
      suggest(opening, list.keys(plant.conditions)))
  end
  local tree = read_circuit(words, first)
  return function()
    local closed = plant:get(tree)
    return closed, closed and "the circuit is closed" or "the circuit is open", function()
      return why.circuit(plant, tree)
    end
  end
end

---@param words Words
---@param last integer
---@return Words
local function up_to(words, last)
  return { plant = words.plant, line = words.line, words = words.words, last = last }
end

--- A condition runs to the end of the line, or to a closing "within D" or "for D".
function matching.slots.condition(attempt, at)
  local last = attempt.last
  for index = at + 1, attempt.last do
    local word = attempt.words[index].text:lower()
    if (word == "within" or word == "for") and not attempt.words[index - 1].text:find "[*+~(]$" then
      last = index - 1
    end
  end
  if at > last then
    problem.raise(matching.place(attempt, at), "expected a condition, found the end of the line")
  end
  local text = attempt.line.text:sub(attempt.words[at].first, attempt.words[last].past - 1)
  return last + 1, { test = read_condition(up_to(attempt, last), at), text = text }
end

---@param words Words
---@param first integer
---@return fun()
---@return Phrase
local function read_command(words, first)
  local plant, verb = words.plant, first <= words.last and words.words[first].text
  local phrases = verb and plant.verbs[verb:lower()]
  if not verb then
    problem.raise(matching.place(words, first), "expected a verb")
  elseif not phrases then
    problem.raise(matching.place(words, first), "there is no verb '%s'%s", verb, suggest(verb, list.keys(plant.verbs)))
  end
  return matching.bind(words, first, phrases)
end

--- Commands with commas between them, to the end of the line.
function matching.slots.commands(attempt, at)
  local found, first = {}, at
  for index = at, attempt.last + 1 do
    if index > attempt.last or attempt.words[index].text == "," then
      if first < index and attempt.words[first].text:lower() == attempt.words[1].text:lower() then
        problem.raise(matching.place(attempt, first), "'%s' cannot be nested", attempt.words[first].text)
      end
      found[#found + 1], first = read_command(up_to(attempt, index - 1), first), index + 1
    end
  end
  return attempt.last + 1, found
end

--- Checks a line, and returns what runs it.
---@param plant Plant
---@param line Origin
---@return fun()
---@return Phrase? phrase the verb that it was taken for
function commands.compile(plant, line)
  local words = grammar.words(line)
  if not words[1] then
    return function() end
  end
  local command, phrase = read_command({ plant = plant, line = line, words = words, last = #words }, 1)
  local place = line:place(words[1].first)
  return function()
    local outer = plant.step
    plant.step = outer or place
    command()
    if not plant.in_handler and not plant.afterwards then
      running.raise_failure(plant)
    end
    plant.step = outer
  end, phrase
end

--- Runs one scenario line.
---@param plant Plant
---@param format string
function commands.command(plant, format, ...)
  local text = problem.text("plant:command", format, ...)
  phase.check_running(plant)
  commands.compile(plant, source.origin(text, source.user_place() or plant.step or plant.place, false))()
end

return commands
