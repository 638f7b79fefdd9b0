-- Defining inputs, tracks, relays and rules. The kernel keeps the circuits; this keeps where each came from.
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local grammar = require "towerman.plant.circuit.grammar"
local kernel = require "towerman.kernel"
local list = require "towerman.support.list"
local native = require "towerman.native"
local options = require "towerman.support.options"
local phase = require "towerman.plant.phase"
local places = require "towerman.plant.places"
local problem = require "towerman.support.problem"
local source = require "towerman.support.source"
local units = require "towerman.support.units"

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
---@field additions table<string, (fun(coil: CircuitNode): CircuitNode)[]> by lower-case name: its restrictions and feeds
---@field used_names {tree: Circuit, place: Place, only_named: boolean?}[] circuits outside the kernel, to be checked too

local wiring = {}

local LAYERS = list.set { "selection", "vital", "field" }
local LONGEST_DELAY = 0xFFFFFFFF
local GLOSS = { up = false, down = false, unless = false, needs = false }
local CALLS = { input = "plant:input", track = "plant:track", relay = "plant:relay" }
local NO_SETTINGS = {}
local SETTINGS = { pick = false, drop = false, initially = false, late = false, output = false, layer = false }

---@param plant Plant
function wiring.prepare(plant)
  plant.rules, plant.layers, plant.outputs, plant.places, plant.files = {}, {}, {}, {}, {}
  plant.current_layer, plant.amendments, plant.used_names, plant.glosses = "vital", {}, {}, {}
  plant.additions = {}
end

---@param plant Plant
---@param where integer
---@param format string
local function raise_at(plant, where, format, ...)
  problem.raise(places.is_users_line(plant, where) and places.unpack(plant, where) or nil, format, ...)
end

---@param plant Plant
---@param kind "input"|"track"|"relay"
---@param name string
---@param tree Circuit?
---@param settings table with durations in milliseconds
---@param where integer a packed place
---@return integer id
function wiring.define(plant, kind, name, tree, settings, where)
  local pick, drop, initially = settings.pick or 0, settings.drop or 0, settings.initially
  if pick > LONGEST_DELAY or drop > LONGEST_DELAY then
    raise_at(plant, where, "%s: a delay can be at most %dh", name, LONGEST_DELAY // 3600000)
  end
  local up = initially == "up" or kind == "track" and initially ~= "down"
  -- A track that the host has not reported may have a train on it.
  up = up and not (kind == "track" and native.host_field)
  local id, earlier = kernel.define(name, kind, pick, drop, up, settings.late)
  if not id then
    local place = places.place_of(plant, earlier)
    -- Where the library comes second, the user's own definition is the one to point at.
    if places.is_users(plant, earlier) and not places.is_users_line(plant, where) then
      problem.raise(place, "%s is defined twice: the library also makes it, at %s", name,
        problem.where(places.unpack(plant, where)))
    end
    raise_at(plant, where, "%s is defined twice: first at %s", name, problem.where(place))
  end
  plant.places[id], plant.layers[id] = where, settings.layer or plant.current_layer
  if kind == "relay" then
    kernel.wire(id, tree)
  end
  return id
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
  phase.check_loading(plant, CALLS[kind])
  local settings, file, line = read_settings(given, name), native.caller(3)
  local id = wiring.define(plant, kind, name, tree, settings, places.pack_line(plant, file or "?", line))
  if settings.output then
    plant.outputs[id] = true
  end
  return circuit.front(name)
end

-- The brackets below keep these frames on the stack, so that the caller's line is found.

---@param plant Plant
---@param name string
---@param settings? table
---@return CircuitNode contact
function wiring.input(plant, name, settings)
  return (define_from_lua(plant, "input", name, nil, settings))
end

---@param plant Plant
---@param name string
---@param settings? table
---@return CircuitNode contact
function wiring.track(plant, name, settings)
  return (define_from_lua(plant, "track", name, nil, settings))
end

---@param plant Plant
---@param name string
---@param coil Circuit
---@param settings? table
---@return CircuitNode contact
function wiring.relay(plant, name, coil, settings)
  return (define_from_lua(plant, "relay", name, circuit.of(coil), settings))
end

---@param plant Plant
---@param title string
---@param tree Circuit
---@param place Place
---@return Rule
function wiring.add_rule(plant, title, tree, place)
  local id = wiring.define(plant, "relay", "never." .. #plant.rules + 1, tree, { layer = "rule" }, places.pack(plant, place))
  local rule = { title = title, id = id, place = place }
  list.add(plant, "rules", rule)
  return rule
end

---@param plant Plant
---@param title string
---@param broken Circuit closed when the rule is broken
function wiring.never(plant, title, broken)
  phase.check_loading(plant, "plant:never")
  wiring.add_rule(plant, tostring(title), circuit.of(broken), source.caller(1))
end

--- Puts the relays that `build` defines into a layer.
---@param plant Plant
---@param name "selection"|"vital"|"field"
---@param build fun()
function wiring.layer(plant, name, build)
  problem.check_type(build, "function", "plant:layer")
  local before = plant.current_layer
  plant.current_layer = check_layer(name)
  build()
  plant.current_layer = before
end

---@param plant Plant
---@param text string
function wiring.circuits(plant, text)
  if type(plant) ~= "table" or type(text) ~= "string" then
    problem.raise(nil, "write plant:circuits [[ ... ]], with a colon and a string")
  end
  phase.check_loading(plant, "plant:circuits")
  local origin, layer_before = source.origin_in_lua(text, source.caller(1)), plant.current_layer
  local handlers = {}
  function handlers.relay(offset, name, tree, settings)
    local id = wiring.define(plant, "relay", name, tree, settings, places.pack_line(plant, origin.file, origin:locate(offset)))
    -- What is written out in a file can be defined only once, so however long it takes it is no endless loop.
    if origin.exact and id % 4096 == 0 then
      native.renew_time()
    end
    return id
  end
  function handlers.output(...)
    plant.outputs[handlers.relay(...)] = true
  end
  for _, kind in ipairs { "input", "track" } do
    handlers[kind] = function(_, names, _, settings)
      for index = 1, #names, 2 do
        local where = places.pack_line(plant, origin.file, origin:locate(names[index]))
        wiring.define(plant, kind, names[index + 1], nil, settings, where)
      end
    end
  end
  function handlers.never(offset, title, tree)
    local line = origin:locate(offset)
    wiring.add_rule(plant, title, tree, { file = origin.file, line = line })
  end
  function handlers.layer(offset, name)
    plant.current_layer = LAYERS[name:lower()] and name:lower()
      or problem.raise(origin:place(offset), "a layer is selection, vital or field, not %s", name)
  end
  grammar.statements(origin, handlers)
  plant.current_layer = layer_before
end

--- Replaces a relay's circuit with what `change` makes of it, wherever and whenever the relay is defined.
---@param plant Plant
---@param name string
---@param change fun(coil: CircuitNode): Circuit
function wiring.rewire(plant, name, change)
  phase.check_loading(plant, "rewiring")
  if type(name) ~= "string" or type(change) ~= "function" then
    problem.raise(nil, "rewiring takes a relay's name, and a function of its circuit")
  end
  list.add(plant, "amendments", { name = name, change = change, place = source.user_place() or plant.place })
end

--- Notes a circuit that is read from outside the kernel, so that its names get checked and count as used.
---@param plant Plant
---@param value Circuit
---@return CircuitNode
function wiring.reads(plant, value)
  local tree = circuit.contact(value)
  list.add(plant, "used_names", { tree = tree, place = source.user_place() or plant.place })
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

---@param plant Plant
---@param name string
---@param given Gloss
function wiring.gloss(plant, name, given)
  phase.check_loading(plant, "plant:gloss")
  if type(name) ~= "string" or type(given) ~= "table" then
    problem.raise(nil, 'write plant:gloss("2AS", { up = "words", down = "words" })')
  end
  local key, owner = name:lower(), "the gloss on " .. name
  local gloss = options.merge(given, plant.glosses[key] or GLOSS, owner)
  local bad_words = gloss.up and type(gloss.up) ~= "string" and "up" or gloss.down and type(gloss.down) ~= "string" and "down"
  if bad_words then
    problem.raise(nil, "%s: %s takes words, in a string", owner, bad_words)
  end
  gloss.unless, gloss.needs = gloss.unless and circuit.of(gloss.unless), gloss.needs and circuit.of(gloss.needs)
  plant.glosses[key] = gloss
  local mentions = circuit.all(name, gloss.unless or true, gloss.needs or true)
  if not is_all_defined(plant, mentions) then
    list.add(plant, "used_names", { tree = mentions, place = source.user_place() or plant.place, only_named = true })
  end
end

---@param plant Plant
---@param name string
---@param change fun(coil: CircuitNode): CircuitNode
local function add_to(plant, name, change)
  plant:rewire(name, change)
  list.add(plant.additions, name:lower(), change)
end

--- Puts a circuit in series with a relay's own.
---@param plant Plant
---@param name string
---@param condition Circuit
function wiring.restrict(plant, name, condition)
  local added = plant:reads(condition)
  add_to(plant, name, function(coil)
    return coil * added
  end)
end

--- Puts a circuit in parallel with a relay's own.
---@param plant Plant
---@param name string
---@param branch Circuit
function wiring.feed(plant, name, branch)
  local added = plant:reads(branch)
  add_to(plant, name, function(coil)
    return coil + added
  end)
end

---@param plant Plant
---@param name string
---@param place Place
local function raise_unknown(plant, name, place)
  problem.raise(places.place_of_use(place, name), "%s", definitions.unknown_name(plant, name))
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
  for id in definitions.each_id() do
    for _, contact in ipairs(kernel.contacts(id)) do
      if not plant.places[math.abs(contact)] then
        raise_unknown(plant, kernel.name(math.abs(contact)), places.place_of(plant, id))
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
  for _, track in ipairs(plant.track_layout.circuits) do
    local place = track.pieces[1].place
    if not plant:has(track.name) then
      wiring.define(plant, "track", track.name, nil, { layer = "field" }, places.pack(plant, place))
    end
    local id = kernel.find(track.name)
    if kernel.definition(id) ~= "track" then
      problem.raise(place, "%s is a track circuit here, but is defined otherwise at %s", track.name,
        problem.where(places.place_of(plant, id)))
    end
    plant.outputs[id] = true
  end
end

---@param plant Plant
function wiring.finish_wiring(plant)
  native.renew_time()
  define_tracks(plant)
  for _, amendment in ipairs(plant.amendments) do
    if not plant:has(amendment.name) then
      raise_unknown(plant, amendment.name, amendment.place)
    end
    plant.deferred_place = amendment.place
    local id = kernel.find(amendment.name)
    local coil = definitions.circuit_of(id)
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
      if not plant:has(name) and not old_names[name:lower()] then
        list.add(plant, "used_names", { tree = name, place = amendment.place })
      end
    end)
  end
  check_names(plant)
  plant.amendments, plant.used_names = {}, {}
end

return wiring
