-- Finds a place beside the track for each signal, lamp and name.
local Room = require "towerman.track.diagram.room"
local list = require "towerman.support.list"
local polyline = require "towerman.track.diagram.polyline"
local sizes = require "towerman.track.diagram.sizes"

---@class Label: Spot
---@field text string centred on x, with its baseline at y
---@field kind "signal"|"switch"|"track"|"end"|"note"

local HEAD_WIDTH, HEAD_ASIDE, LAMP, BESIDE = 14, 19, 9, 14
local SHARES = { 0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.15, 0.85, 0.1, 0.9 }
local BELOW = { { 0, 12 }, { 11, 12 }, { -11, 12 } }

---@param spot Spot
---@param direction Spot
---@param ahead number
---@param aside number to the right
---@return Spot
local function offset(spot, direction, ahead, aside)
  return { x = spot.x + direction.x * ahead - direction.y * aside, y = spot.y + direction.y * ahead + direction.x * aside }
end

---@param spot Spot
---@param steps number[][] pairs of x and y
---@return Spot[]
local function around(spot, steps)
  return list.map(steps, function(step)
    return { x = spot.x + step[1], y = spot.y + step[2] }
  end)
end

--- On the right of its track, as a driver sees it, if there is room.
---@param room Room
---@param signal DrawnSignal
---@param reach number how far it runs on past its middle
local function place_head(room, signal, reach)
  local direction, length, choices = { x = signal.dx, y = signal.dy }, 16 + reach, {}
  for _, aside in ipairs { HEAD_ASIDE, HEAD_ASIDE + HEAD_WIDTH + 2, -HEAD_ASIDE } do
    for _, ahead in ipairs { 15, 0, -15, -30 } do
      choices[#choices + 1] = offset(signal, direction, ahead + (reach - 16) / 2, aside)
    end
  end
  local across, down = math.abs(signal.dx), math.abs(signal.dy)
  signal.box = { width = across * length + down * HEAD_WIDTH, height = down * length + across * HEAD_WIDTH }
  local middle = room:claim(choices, signal.box.width, signal.box.height)
  signal.box.x, signal.box.y, signal.head = middle.x, middle.y, offset(middle, direction, (16 - reach) / 2, 0)
end

--- Behind a signal's foot, or failing that on any other side.
---@param signal DrawnSignal
---@param width number
---@param height number
---@return Spot[]
local function beside_head(signal, width, height)
  local box = signal.box
  local back = (signal.dx < 0 and 1 or -1) * ((box.width + width) / 2 + 2)
  local out = (box.y < signal.y and -1 or 1) * ((box.height + height) / 2 + 3)
  return around(box, { { back, 0 }, { -back, 0 }, { 0, out }, { 0, -out } })
end

--- Where a circuit's lamp goes: in the middle of its longest plain piece, or else on a leg of a switch, clear of its
--- route indicator.
---@param pieces DrawnPiece[]
---@param room Room without the rails
---@return Spot
local function lamp_spot(pieces, room)
  local choices = {}
  local function length(piece)
    return polyline.length(piece.ways[1].points) + (piece.lever and 0 or piece.kind == "track" and 1e9 or 0)
  end
  local longest_first = list.sort(list.extend({}, pieces), function(a, b)
    return length(a) > length(b)
  end)
  for path = 1, 2 do
    for _, piece in ipairs(longest_first) do
      local points = piece.ways[path] and piece.ways[path].points
      for _, share in ipairs(points and SHARES or {}) do
        choices[#choices + 1] = polyline.beyond(points, share * polyline.length(points))[1]
      end
    end
  end
  for _, spot in ipairs(choices) do
    if room:is_free(spot, LAMP, LAMP) then
      return spot
    end
  end
  return choices[1]
end

--- What is set in the lines of the track.
---@param diagram Diagram
---@param room Room
---@param knobs boolean
local function fit_track(diagram, room, knobs)
  local members, names = {}, {}
  for _, signal in ipairs(knobs and diagram.signals or {}) do
    room:take(signal.knob, 20, 20)
    room:take(signal.exit, 14, 14)
  end
  for _, piece in ipairs(diagram.pieces) do
    if piece.ways[2] or piece.lever then
      room:take(piece.centre, 22, piece.kind == "derail" and 30 or 12)
    end
    for _, angle in ipairs { piece.normal, piece.reverse } do
      local direction = { x = math.cos(math.rad(angle)), y = math.sin(math.rad(angle)) }
      room:take(offset(piece.centre, direction, sizes.INDICATOR - 3, 0), 6, 6)
    end
    if piece.circuit then
      names[#names + 1] = not members[piece.circuit] and piece.circuit or nil
      list.add(members, piece.circuit, piece)
    end
  end
  diagram.circuits = list.map(names, function(name)
    local spot = lamp_spot(members[name], room)
    return { name = name, x = spot.x, y = spot.y }
  end)
  for _, joint in ipairs(diagram.joints) do
    room:take(joint, joint.is_end and 14 or 4, joint.is_end and 14 or 4)
  end
  for _, piece in ipairs(diagram.pieces) do
    for _, way in ipairs(piece.ways) do
      room:take_rail(way.points, piece.bridge and sizes.BRIDGE or sizes.RAIL)
    end
  end
end

---@param diagram Diagram
---@param room Room
---@param lamps {name: string, at: {kind: string, name: string}}[]
local function fit_lamps(diagram, room, lamps)
  local spots = { signal = {}, switch = {}, track = {}, joint = {} }
  for kind, things in pairs { signal = diagram.signals, track = diagram.circuits, joint = diagram.joints } do
    for _, thing in ipairs(things) do
      spots[kind][thing.name:lower()] = thing
    end
  end
  for _, piece in ipairs(diagram.pieces) do
    for _, name in ipairs(piece.lever and { piece.lever, piece.name } or {}) do
      spots.switch[name:lower()] = spots.switch[name:lower()] or piece.centre
    end
  end
  diagram.lamps = list.map(lamps, function(lamp)
    local owner = spots[lamp.at.kind][lamp.at.name:lower()]
    local choices = owner and (owner.box and beside_head(owner, LAMP, LAMP) or around(owner, BELOW))
    local spot = choices and room:claim(choices, LAMP, LAMP)
    return spot and { name = lamp.name, x = spot.x, y = spot.y }
  end)
end

--- Fills in the diagram's heads, circuits, lamps and labels.
---@param diagram Diagram
---@param given {knobs: boolean, reach: (fun(name: string): number), lamps: table[], notes: table[], quiet_ends: boolean}
---@return Room
return function(diagram, given)
  local room = Room.new()
  ---@param text string
  ---@param kind string
  ---@param choices fun(width: number, height: number): Spot[]
  local function label(text, kind, choices)
    local width = sizes.text_width(text)
    local spot = room:claim(choices(width, sizes.TEXT_HEIGHT), width, sizes.TEXT_HEIGHT)
    list.add(diagram, "labels", { text = text, kind = kind, x = spot.x, y = spot.y + sizes.TEXT_HEIGHT / 2 - 1 })
  end
  ---@param spot Spot
  ---@param side 1|-1 below or above, for choice
  local function near(spot, side)
    return function(width)
      local y, x = side * BESIDE, width / 2
      return around(spot, { { 0, y }, { 0, -y }, { -x, y }, { x, y }, { -x, -y }, { x, -y } })
    end
  end

  fit_track(diagram, room, given.knobs)
  for _, signal in ipairs(diagram.signals) do
    place_head(room, signal, given.reach(signal.name))
  end
  for _, signal in ipairs(diagram.signals) do
    label(signal.name, "signal", function(width, height)
      return beside_head(signal, width, height)
    end)
  end
  for _, piece in ipairs(diagram.pieces) do
    if piece.lever then
      label(piece.name, "switch", near(piece.centre, piece.leans == 1 and -1 or 1))
    end
  end
  fit_lamps(diagram, room, given.lamps)
  for _, joint in ipairs(given.quiet_ends and {} or diagram.joints) do
    if joint.is_end then
      label(joint.name, "end", function(width)
        return { offset(joint, { x = joint.dx, y = joint.dy }, math.abs(joint.dx) * width / 2 + 11 + math.abs(joint.dy) * 5, 0) }
      end)
    end
  end
  for _, circuit in ipairs(diagram.circuits) do
    label(circuit.name, "track", near(circuit, -1))
  end
  for _, note in ipairs(given.notes) do
    label(note.text, "note", function()
      return { note }
    end)
  end
  for _, signal in ipairs(diagram.signals) do
    signal.box = nil
  end
  return room
end
