-- Dock, at Newark on the Pennsylvania: a 155-lever electro-pneumatic frame, a station, and a three-track lift bridge.
local plant = require("towerman").plant "Dock"

plant:use "track"

-- Position lights. A high signal warns of a slow one ahead; a low one promises only its route.
local vital = plant:use("vital", {
  aspects = {
    default = {
      { "clear", route = "through", next = { "clear", "approach-restricting" } },
      { "approach-restricting", route = "through", next = "proceed", speed = "45mph" },
      { "clear-restricting", route = "diverging", next = "proceed", speed = "30mph" },
      { "approach", speed = "30mph" },
      stop = "horizontal",
    },
    dwarf = { { "caution-slow-speed", restricting = true, speed = "15mph" }, stop = "horizontal" },
  },
})

local frame = plant:use("lever_frame", {
  spaces = 155,
  short = "30s",
  long = "2min",
  colours = { signal = "yellow", switch = "black", smashboard = "red" },
  releases = {
    west = { "122", "124", "126", "138", "148", "150", "152", "154" },
    station = { "100", "102", "104", "110", "112" },
    east = { "86", "88", "90", "94", "96", "98" },
  },
})

local air = plant:use "air"
vital:power_switches(air)

-- THE BRIDGE. Its levers stand reverse for trains: the smashboards up, and the locks driven.
local SPAN, SMASHBOARD_LEVERS = { "S2T", "S3T", "S4T" }, { "93", "95", "97" }
local unlock = ~frame:lever("99", { role = "bridge", starts = "reverse", label = "bridge master" })
local raise = {}
for _, name in ipairs(SMASHBOARD_LEVERS) do
  raise[name] = frame:lever(name, { role = "smashboard", starts = "reverse", label = "smashboards" })
end
local bridge = plant:use("movable_bridge", {
  name = "draw",
  tracks = SPAN,
  air = air,
  lift_time = "2min",
  locks = {
    { "closer", withdraw = unlock, closes_tracks = true },
    { "rail", count = 6, withdraw = unlock },
    { "latch", withdraw = unlock },
  },
  smashboards = {
    { "SB2", track = "S2T", at = "i2", raise = raise["93"] },
    { "SB3W", track = "S3T", at = "i3", raise = raise["95"] },
    { "SB3E", track = "S3T", at = "j3", raise = raise["95"] },
    { "SB4", track = "S4T", at = "j4", raise = raise["97"] },
  },
})
for _, name in ipairs(SMASHBOARD_LEVERS) do
  frame:lock_routes(SPAN, name .. " reverse")
  frame:lock(name .. " reverse", "99 reverse")
  frame:electric_lock(name .. " normal", bridge.clear, "a train or a route is between the home signals")
  frame:electric_lock(name .. " reverse", bridge.locked, "the bridge does not indicate locked")
end
frame:electric_lock("99 normal", bridge.may_unlock, "the smashboards are not down, or the bridge is occupied")
frame:electric_lock("99 reverse", bridge.may_lock, "the span is not seated, with brakes on and power off")

-- TRACK 3 runs east with its levers normal. The next tower to the east must agree to turn the line between.
local function traffic(name, role, tracks, joints, neighbour)
  local west = frame:lever(name, { role = role, label = role .. ", track 3" })
  local stretch = plant:use("traffic",
    { name = role, tracks = tracks, from = joints[1], forward = ~west, backward = west, levers = neighbour })
  for index, track in ipairs(tracks) do
    frame:lock_routes(track, name .. " normal", joints[index])
    frame:lock_routes(track, name .. " reverse", joints[index + 1])
  end
  plant:instructions { traffic = function(turned, direction)
    return turned == role and { ask = ("lever %s %s"):format(name, direction == "forward" and "normal" or "reverse") }
  end }
  for _, position in ipairs { " normal", " reverse" } do
    frame:electric_lock(name .. position, stretch.free, "track 3 is occupied or signalled")
  end
  return stretch
end
local station = traffic("115", "traffic", { "P3WT", "P3ET" }, { "d3", "e3", "f3" })
local line = traffic("92", "check", { "E3T" }, { "m3", "east3" }, { "next_tower" })

plant:use("board", { traffic = { P3WT = station, E3T = line } })

-- Five code transmitters share the circuits, by the letter that places each along the line.
local transmitters = {}
for name, letters in pairs { CT1 = "[WA]", CT2 = "[BCM]", CT3 = "[PXF]", CT4 = "[GHSJ]", CT5 = "[KLE]" } do
  transmitters[name] = {}
  for _, track in ipairs(plant:plan().circuits) do
    table.insert(transmitters[name], track.name:find("^" .. letters) and track.name or nil)
  end
end
plant:use("coded_track", {
  code_180 = { "clear", "approach-restricting" },
  code_120 = { "clear-restricting", "approach" },
  transmitters = transmitters,
})

-- SERVICES. Each lists the signals that it passes, and then its way out.
local trains = plant:use("trains", { length = "560ft", speed = "60mph" })
local function service(name, at, platform, path)
  local routes, previous = {}, nil
  for place in path:gmatch "%S+" do
    if previous then
      routes[previous] = frame:route(previous, place)
    end
    previous = place
  end
  trains:service(name, { at = at, routes = routes, calls = { { track = platform, dwell = "1min" } } })
end
service("east1", "west1", "P2ET", "148R 126Rb 110R 100Ra 94R 86R east1")
service("east2", "west2", "P2ET", "150R 126Ra 110R 100Ra 94R 86R east2")
service("east3", "west3", "P3ET", "152R 124R 112R 102R 96R 88R east3")
service("west3", "east3", "P3WT", "88L 96L 102L 112L 124L 152L west3")
service("west4", "east4", "P4WT", "90La 98L 104La 104Lb 122La 154L west4")

plant:register("drill", {
  name = "lift",
  lines = {
    "work leak air none", "work clutch draw out", "lever 94 center", "lever 96 center", "lever 98 center", "lever 93 normal",
    "lever 95 normal", "lever 97 normal", "wait 4s", "lever 99 normal", "work brakes draw off", "work controller draw raise",
    "wait 3min", "work controller draw lower", "wait 3min", "work controller draw off", "work brakes draw on",
    "lever 99 reverse", "wait 4s", "lever 93 reverse", "lever 95 reverse", "lever 97 reverse",
  },
})

return plant
