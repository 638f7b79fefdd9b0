-- Defining inputs, tracks, relays and rules. The kernel keeps the circuits; this keeps where each came from.
local circuit = require "towerman.circuit"
local grammar = require "towerman.grammar.circuits"
local kernel = require "towerman.kernel"
local list = require "towerman.list"
local native = require "towerman.native"
local options = require "towerman.options"
local problem = require "towerman.problem"
local source = require "towerman.source"
local suggest = require "towerman.suggest"
local units = require "towerman.units"

---@class Rule
---@field title string
---@field id integer of the relay that is up while the rule is broken
---@field place Place

---@class Plant
---@field rules Rule[]
---@field layers table<integer, string> by id
---@field outputs table<integer, true> ids that are read from outside the circuits
---@field places table<integer, integer> by id, packed to keep huge plants small
---@field files table<string|integer, integer|string> numbers to names, and back
---@field glosses table<string, Gloss> by lower-case name
---@field current_layer string
---@field amendments {name: string, change: function, place: Place, added: Circuit?}[]
---@field used_names {tree: Circuit, place: Place, only_named: boolean?}[] circuits outside the kernel, to be checked too
local Plant = {}

local LAYERS = list.set { "selection", "vital", "field" }
local LONGEST_DELAY = 0xFFFFFFFF
local GLOSS = { up = false, down = false, unless = false, needs = false }
local CALLS = { input = "plant:input", track = "plant:track", relay = "plant:relay" }
local NO_SETTINGS = {}
local SETTINGS = { pick = false, drop = false, initially = false, late = false, output = false, layer = false }

---@param plant Plant
local function prepare(plant)
  plant.rules, plant.layers, plant.outputs, plant.places, plant.files = {}, {}, {}, {}, {}
  plant.current_layer, plant.amendments, plant.used_names, plant.glosses = "vital", {}, {}, {}
end

---@param plant Plant
---@param file string
---@param line integer?
---@param column integer?
---@return integer
local function pack_place(plant, file, line, column)
  local files = plant.files
  if not files[file] then
    files[#files + 1], files[file] = file, #files + 1
  end
  return files[file] << 48 | (line or 0) << 20 | (column and column < 1 << 20 and column or 0)
end

---@param plant Plant
---@param packed integer
---@return Place
local function unpack_place(plant, packed)
  local line, column = packed >> 20 & (1 << 28) - 1, packed & (1 << 20) - 1
  return { file = plant.files[packed >> 48], line = line > 0 and line or nil, column = column > 0 and column or nil }
end

--- The file and line that made it.
---@param id integer
---@return Place
function Plant:place_of(id)
  return unpack_place(self, self.places[id])
end

---@param plant Plant
---@param packed integer
---@return boolean
local function is_users_place(plant, packed)
  return source.line_start(plant.files[packed >> 48], 1) ~= nil
end

--- Whether the user wrote it, and not the library.
---@param id integer
---@return boolean
function Plant:is_users(id)
  return is_users_place(self, self.places[id])
end

---@param id integer
---@return Circuit? circuit nil for an input or a track
function Plant.circuit_of(_, id)
  return kernel.circuit(id, circuit.Back, circuit.Series, circuit.Parallel)
end

---@param plant Plant
---@param where integer
---@param format string
local function raise_at(plant, where, format, ...)
  problem.raise(is_users_place(plant, where) and unpack_place(plant, where) or nil, format, ...)
end

---@param kind "input"|"track"|"relay"
---@param name string
---@param tree Circuit?
---@param settings table with durations in milliseconds
---@param where integer a packed place
---@return integer id
function Plant:define(kind, name, tree, settings, where)
  local pick, drop, initially = settings.pick or 0, settings.drop or 0, settings.initially
  if pick > LONGEST_DELAY or drop > LONGEST_DELAY then
    raise_at(self, where, "%s: a delay can be at most %dh", name, LONGEST_DELAY // 3600000)
  end
  local up = initially == "up" or kind == "track" and initially ~= "down"
  -- A track that the host has not reported may have a train on it.
  up = up and not (kind == "track" and native.host_field)
  local id, earlier = kernel.define(name, kind, pick, drop, up, settings.late)
  if not id then
    local place = self:place_of(earlier)
    -- Where the library comes second, the user's own definition is the one to point at.
    if self:is_users(earlier) and not is_users_place(self, where) then
      problem.raise(place, "%s is defined twice: the library also makes it, at %s", name,
        problem.where(unpack_place(self, where)))
    end
    raise_at(self, where, "%s is defined twice: first at %s", name, problem.where(place))
  end
  self.places[id], self.layers[id] = where, settings.layer or self.current_layer
  if kind == "relay" then
    kernel.wire(id, tree)
  end
  return id
end

---@param place Place
---@return integer
function Plant:pack(place)
  return pack_place(self, place.file, place.line, place.column)
end

---@param name any
---@return string
local function check_layer(name)
  return LAYERS[name] and name or problem.raise(nil, "a layer is selection, vital or field, not %s", tostring(name))
end

---@param given table?
---@param name string
---@return table
local function read_settings(given, name)
  if given == nil then
    return NO_SETTINGS
  end
  options.check(given, SETTINGS, name)
  if given.initially and given.initially ~= "up" and given.initially ~= "down" then
    problem.raise(nil, '%s: initially is "up" or "down"', name)
  elseif given.layer then
    check_layer(given.layer)
  end
  if not (given.pick or given.drop) then
    return given
  end
  return {
    pick = given.pick and units.duration(given.pick), drop = given.drop and units.duration(given.drop),
    initially = given.initially, late = given.late, output = given.output, layer = given.layer,
  }
end

---@param plant Plant
---@param kind "input"|"track"|"relay"
---@param name any
---@param tree Circuit?
---@param given table?
---@return CircuitNode
local function define_from_lua(plant, kind, name, tree, given)
  if not kernel.is_name(name) then
    problem.raise(nil, "plant:%s needs a name of letters, digits, '_' and '.', not '%s'", kind, tostring(name))
  end
  plant:check_loading(CALLS[kind])
  local settings, file, line = read_settings(given, name), native.caller(3)
  local id = plant:define(kind, name, tree, settings, pack_place(plant, file or "?", line))
  if settings.output then
    plant.outputs[id] = true
  end
  return circuit.front(name)
end

-- The brackets below keep these frames on the stack, so that the caller's line is found.

---@param name string
---@param settings? table
---@return CircuitNode contact
function Plant:input(name, settings)
  return (define_from_lua(self, "input", name, nil, settings))
end

---@param name string
---@param settings? table
---@return CircuitNode contact
function Plant:track(name, settings)
  return (define_from_lua(self, "track", name, nil, settings))
end

---@param name string
---@param coil Circuit
---@param settings? table
---@return CircuitNode contact
function Plant:relay(name, coil, settings)
  return (define_from_lua(self, "relay", name, circuit.of(coil), settings))
end

--- For a library function that makes relays for others: names the line that really made one.
---@param name string
---@param place Place
function Plant:credit(name, place)
  self.places[kernel.find(name)] = self:pack(place)
end

---@param name string
---@return boolean
function Plant.has(_, name)
  problem.check_type(name, "string", "plant:has")
  local id = kernel.find(name)
  return id ~= nil and kernel.definition(id) ~= "undefined"
end

---@param title string
---@param tree Circuit
---@param place Place
---@return Rule
function Plant:add_rule(title, tree, place)
  local id = self:define("relay", "never." .. #self.rules + 1, tree, { layer = "rule" }, self:pack(place))
  local rule = { title = title, id = id, place = place }
  list.add(self, "rules", rule)
  return rule
end

---@param title string
---@param broken Circuit closed when the rule is broken
function Plant:never(title, broken)
  self:check_loading "plant:never"
  self:add_rule(tostring(title), circuit.of(broken), source.caller(1))
end

--- Puts the relays that `build` defines into a layer.
---@param name "selection"|"vital"|"field"
---@param build fun()
function Plant:layer(name, build)
  problem.check_type(build, "function", "plant:layer")
  local before = self.current_layer
  self.current_layer = check_layer(name)
  build()
  self.current_layer = before
end

---@param text string
function Plant:circuits(text)
  if type(self) ~= "table" or type(text) ~= "string" then
    problem.raise(nil, "write plant:circuits [[ ... ]], with a colon and a string")
  end
  self:check_loading "plant:circuits"
  local origin, layer_before = source.origin_in_lua(text, source.caller(1)), self.current_layer
  local handlers = {}
  function handlers.relay(offset, name, tree, settings)
    local id = self:define("relay", name, tree, settings, pack_place(self, origin.file, origin:locate(offset)))
    -- What is written out in a file can be defined only once, so however long it takes it is no endless loop.
    if origin.exact and id % 4096 == 0 then
      native.renew_time()
    end
    return id
  end
  function handlers.output(...)
    self.outputs[handlers.relay(...)] = true
  end
  for _, kind in ipairs { "input", "track" } do
    handlers[kind] = function(_, names, _, settings)
      for index = 1, #names, 2 do
        self:define(kind, names[index + 1], nil, settings, pack_place(self, origin.file, origin:locate(names[index])))
      end
    end
  end
  function handlers.never(offset, title, tree)
    local line = origin:locate(offset)
    self:add_rule(title, tree, { file = origin.file, line = line })
  end
  function handlers.layer(offset, name)
    self.current_layer = LAYERS[name:lower()] and name:lower()
      or problem.raise(origin:place(offset), "a layer is selection, vital or field, not %s", name)
  end
  grammar.statements(origin, handlers)
  self.current_layer = layer_before
end

--- Replaces a relay's circuit with what `change` makes of it, wherever and whenever the relay is defined.
---@param name string
---@param change fun(coil: CircuitNode): Circuit
function Plant:rewire(name, change)
  self:check_loading "rewiring"
  if type(name) ~= "string" or type(change) ~= "function" then
    problem.raise(nil, "rewiring takes a relay's name, and a function of its circuit")
  end
  list.add(self, "amendments", { name = name, change = change, place = source.user_place() or self.place })
end

--- Notes a circuit that is read from outside the kernel, so that its names get checked and count as used.
---@param value Circuit
---@return CircuitNode
function Plant:reads(value)
  local tree = circuit.contact(value)
  list.add(self, "used_names", { tree = tree, place = source.user_place() or self.place })
  return tree
end

--- What `why` says of a relay that it meets on the way.
---@class Gloss
---@field up? string words for that state, at which the explanation ends
---@field down? string
---@field unless? Circuit while this is closed, the words do not apply
---@field needs? Circuit while this is open and the relay down, the rest of its circuit is beside the point

---@param plant Plant
---@param tree Circuit
---@return boolean
local function is_all_defined(plant, tree)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    return plant.places[kernel.find(operand)] ~= nil
  end
  for index = 1, #operand do
    if not is_all_defined(plant, operand[index]) then
      return false
    end
  end
  return true
end

---@param name string
---@param given Gloss
function Plant:gloss(name, given)
  self:check_loading "plant:gloss"
  if type(name) ~= "string" or type(given) ~= "table" then
    problem.raise(nil, 'write plant:gloss("2AS", { up = "words", down = "words" })')
  end
  local key, owner = name:lower(), "the gloss on " .. name
  local gloss = options.merge(given, self.glosses[key] or GLOSS, owner)
  local bad_words = gloss.up and type(gloss.up) ~= "string" and "up" or gloss.down and type(gloss.down) ~= "string" and "down"
  if bad_words then
    problem.raise(nil, "%s: %s takes words, in a string", owner, bad_words)
  end
  gloss.unless, gloss.needs = gloss.unless and circuit.of(gloss.unless), gloss.needs and circuit.of(gloss.needs)
  self.glosses[key] = gloss
  local mentions = circuit.all(name, gloss.unless or true, gloss.needs or true)
  if not is_all_defined(self, mentions) then
    list.add(self, "used_names", { tree = mentions, place = source.user_place() or self.place, only_named = true })
  end
end

--- Puts a circuit in series with a relay's own.
---@param name string
---@param condition Circuit
function Plant:restrict(name, condition)
  local added = self:reads(condition)
  self:rewire(name, function(coil)
    return coil * added
  end)
end

--- Puts a circuit in parallel with a relay's own.
---@param name string
---@param branch Circuit
function Plant:feed(name, branch)
  local added = self:reads(branch)
  self:rewire(name, function(coil)
    return coil + added
  end)
end

--- Iterates over ids in the order of definition.
---@return fun(): integer?
function Plant.each_id()
  local turn = 0
  return function()
    turn = turn + 1
    return kernel.defined(turn)
  end
end

---@param name string
---@param kind? string
---@return string
function Plant:unknown_name(name, kind)
  local names = {}
  for id in self:each_id() do
    if self.layers[id] ~= "rule" and (not kind or kernel.definition(id) == kind) then
      names[#names + 1] = kernel.name(id)
    end
  end
  return ("%s is not defined%s"):format(name, suggest(name, names))
end

--- Narrows a statement's place to the first use of `name` in or after it.
---@param place Place
---@param name string
---@return Place
function Plant.place_of_use(_, place, name)
  local pattern = "%f[%w_.]" .. name:sub(1, 1000):lower():gsub("%p", "%%%0") .. "%f[^%w_.]"
  for line = place.line or 1, place.line and place.line + 30 or 0 do
    local text = (source.line(place.file, line) or ""):gsub("#.*", ""):lower()
    text = text:gsub("^%s*never%f[^%w_.][^:]*:", function(title)
      return (" "):rep(#title)
    end)
    local column = text:find(pattern, line == place.line and place.column or 1)
    if column then
      return { file = place.file, line = line, column = column }
    end
  end
  return place
end

---@param plant Plant
---@param name string
---@param place Place
local function raise_unknown(plant, name, place)
  problem.raise(plant:place_of_use(place, name), "%s", plant:unknown_name(name))
end

---@param plant Plant
local function check_names(plant)
  for _, use in ipairs(plant.used_names) do
    circuit.each_contact(use.tree, function(name)
      local id = kernel.find(name)
      if not plant.places[id] then
        raise_unknown(plant, name, use.place)
      elseif not use.only_named then
        plant.outputs[id] = true
      end
    end)
  end
  if kernel.count() == 0 or kernel.defined(kernel.count()) then
    return
  end
  for id in plant:each_id() do
    for _, contact in ipairs(kernel.contacts(id)) do
      if not plant.places[math.abs(contact)] then
        raise_unknown(plant, kernel.name(math.abs(contact)), plant:place_of(id))
      end
    end
  end
  -- What is left was named only by a circuit that has since been rewired.
  for id = 1, kernel.count() do
    if not plant.places[id] then
      raise_unknown(plant, kernel.name(id), plant.place)
    end
  end
end

--- The layout's circuits are tracks, unless the script has declared them itself to give them timing.
---@param plant Plant
local function define_tracks(plant)
  for _, track in ipairs(plant.track_plan.circuits) do
    local place = track.pieces[1].place
    if not plant:has(track.name) then
      plant:define("track", track.name, nil, { layer = "field" }, plant:pack(place))
    end
    local id = kernel.find(track.name)
    if kernel.definition(id) ~= "track" then
      problem.raise(place, "%s is a track circuit here, but is defined otherwise at %s", track.name,
        problem.where(plant:place_of(id)))
    end
    plant.outputs[id] = true
  end
end

function Plant:finish_wiring()
  native.renew_time()
  define_tracks(self)
  for _, amendment in ipairs(self.amendments) do
    if not self:has(amendment.name) then
      raise_unknown(self, amendment.name, amendment.place)
    end
    self.deferred_place = amendment.place
    local id = kernel.find(amendment.name)
    local coil = self:circuit_of(id)
    if coil == nil then
      problem.raise(amendment.place, "%s is not a relay, so it has no circuit to change", amendment.name)
    end
    local old_names = {}
    circuit.each_contact(coil, function(name)
      old_names[name:lower()] = true
    end)
    local changed = amendment.change(circuit.contact(coil))
    if changed == nil then
      problem.raise(amendment.place, "the function that rewires %s must return its new circuit", amendment.name)
    end
    kernel.wire(id, circuit.of(changed))
    circuit.each_contact(circuit.of(changed), function(name)
      if not self:has(name) and not old_names[name:lower()] then
        list.add(self, "used_names", { tree = name, place = amendment.place })
      end
    end)
  end
  check_names(self)
  self.amendments, self.used_names = {}, {}
end

return { methods = Plant, prepare = prepare }
