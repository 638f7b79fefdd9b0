-- The duties of the relays that lock track, overlaps and switches.
local Routing = require "towerman.track.routing"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"
local track = require "towerman.signalling.duties.track"

local all, any, R = circuit.all, circuit.any, circuit.contact

--- What overlaps and flanks ask of each entry and lever.
---@class Demanded
---@field claims table<Port, Circuit[]>
---@field holds table<string, Circuit[]>
---@field swings table<string, Circuit[]> by lever and position

---@param vital Vital
---@param overlap Overlap
---@param demanded Demanded
local function add_legs(vital, overlap, demanded)
  for _, port in ipairs(overlap.ports) do
    local free = track.overlap_free(vital, overlap, port)
    if port ~= overlap.fork and vital.routing.is_entry[port] then
      list.add(demanded.claims, port, free)
    end
    for _, leg in ipairs(overlap.legs[port]) do
      if leg.demands[1] then
        list.add(demanded.holds, leg.demands[1].lever, free)
      elseif port.ways[2] and leg.next and Routing.is_powered(port.piece) then
        list.add(demanded.swings, leg.choice.lever .. leg.choice.position, free + track.overlap_from(vital, overlap, leg.next,
          function(entry)
            return R(vital.routing:label(entry) .. ".CP") * vital:vacant(entry.piece.circuit)
          end, function(demands)
            return not demands[1] or vital:corresponds(demands[1].lever, demands[1].position)
          end))
      end
    end
  end
end

---@param vital Vital
---@return Demanded
local function find_demanded(vital)
  local demanded = { claims = {}, holds = {}, swings = {} }
  for _, exit in ipairs(vital.routing.exits) do
    local overlap = vital.overlaps[exit]
    if overlap then
      for _, port in ipairs(overlap.entries) do
        list.add(demanded.claims, port, exit.name .. "OS")
      end
      for _, demand in ipairs(overlap.demands) do
        list.add(demanded.holds, demand.lever, exit.name .. "OS")
      end
      add_legs(vital, overlap, demanded)
    end
  end
  for _, port in ipairs(vital.routing.ports) do
    for _, way in ipairs(port.ways) do
      for _, demand in ipairs(vital.flanks[way] or {}) do
        list.add(demanded.holds, demand.lever, track.way_free(vital, way, {}))
      end
    end
  end
  return demanded
end

---@param book Book
---@param vital Vital
---@param section Section
---@param demanded Demanded
local function try_section(book, vital, section, demanded)
  local TP = vital:vacant(section.circuit)
  for _, port in ipairs(section.entries) do
    local RS, signal = vital:stick(port), port.signal
    local behind = signal and ~R(signal.name .. "RS") * R(signal.name .. "AS") or track.leaving_free(vital, port.facing)
    book:relay { RS[1], behind * (RS + TP * section.circuit) }
    local unclaimed = list.map(section.entries, function(other)
      return other ~= port and all(vital:stick(other), demanded.claims[other] or {}) or nil
    end)
    book:relay { vital.routing:label(port) .. ".CP", all(vital.conditions[section.circuit] or {}, unclaimed) }
  end
end

--- The circuits of a route, back from its exit, are vacant but for the berth.
---@param vital Vital
---@param port Port
---@param berth string|false while the walk is still in it
---@param seen table<Port, true>
---@return Circuit
local function vacant_behind(vital, port, berth, seen)
  local is_new = not seen[port]
  seen[port] = true
  return all(list.map(is_new and vital.routing:ways_out(port) or {}, function(way)
    local own, before = way.from.piece.circuit, not way.from.signal and way.from.facing
    return vital:elsewhere(way) + all(berth == own or not vital.routing.is_entry[way.from] or own,
      not before or vacant_behind(vital, before, berth == before.piece.circuit and berth, seen))
  end))
end

---@param book Book
---@param vital Vital
---@param exit Exit
local function try_overlap(book, vital, exit)
  local berth, released = exit.port.piece.circuit, track.leaving_free(vital, exit.port)
  local OTE, OBE = R(exit.name .. "OTE"), R(exit.name .. "OBE")
  -- The timers need a route to be held, so the route's own sticks are asked for in full.
  local arrived = ~vital.leaving_free(exit.port) * ~vital:vacant(berth)
  book:relay { OTE[1], arrived * (OTE + ~R(berth)) }
  book:relay { OBE[1], arrived * (OBE + ~R(berth) * vacant_behind(vital, exit.port, berth, {})) }
  book:relay { exit.name .. "OS", any(OTE, book.plant:has(OBE[1]) and OBE, released) }
end

---@param book Book
---@param vital Vital
---@param lever LayoutLever
---@param demanded Demanded
local function try_power_switch(book, vital, lever, demanded)
  local name, free, circuits = lever.name, {}, {}
  for _, piece in ipairs(lever.pieces) do
    local section = vital.routing.section_of[piece]
    free[#free + 1], circuits[#circuits + 1] = all(vital:vacant(section.circuit), list.map(section.entries, function(port)
      return vital:stick(port)
    end)), section.circuit
  end
  local LR, XR = R(name .. "LR"), R(vital.releases[name] and name .. "XR" or false)
  book:relay { name .. "XR", any(vital.releases[name] or {}) * all(list.map(vital.routing:signals_over(lever), function(signal)
    return ~R(signal.name .. "RS") * R(signal.name .. "AS")
  end)) }
  book:relay { LR[1], all(XR + all(free), demanded.holds[name] or {}) }
  local function goes(own, other, position)
    return all(name .. own .. "LP", ~R(name .. other .. "LP"), LR, XR + all(circuits), demanded.swings[name .. position] or {})
  end
  local NWZ, RWZ, NWP, RWP = R(name .. "NWZ"), R(name .. "RWZ"), R(name .. "NWP"), R(name .. "RWP")
  local to_normal, to_reverse = goes("N", "R", "normal"), goes("R", "N", "reverse")
  book:relay { NWZ[1], ~RWZ * (to_normal + (NWZ + NWP) * ~to_reverse) }
  book:relay { RWZ[1], ~NWZ * (to_reverse + (RWZ + RWP * ~NWP) * ~to_normal) }
end

---@param book Book
---@param vital Vital
return function(book, vital)
  local demanded = find_demanded(vital)
  book:begin_relays("track", "the track circuits, route locking and overlaps")
  for _, each in ipairs(vital.layout.circuits) do
    book:relay { vital:vacant(each.name)[1], each.name }
    book:relay { each.name .. ".TO", ~R(each.name) }
  end
  for _, section in ipairs(vital.routing.sections) do
    try_section(book, vital, section, demanded)
  end
  for _, exit in ipairs(vital.routing.exits) do
    if vital.overlaps[exit] then
      try_overlap(book, vital, exit)
    end
  end
  book:begin_relays("switches", "the switches")
  for _, lever in ipairs(vital.layout.levers) do
    local is_powered = Routing.is_powered(lever.pieces[1])
    for _, side in ipairs { lever.name .. "N", lever.name .. "R" } do
      book:relay { side .. "WC", all(side .. "WP", not is_powered or side .. "WZ") }
    end
    if is_powered then
      try_power_switch(book, vital, lever, demanded)
    end
  end
end
