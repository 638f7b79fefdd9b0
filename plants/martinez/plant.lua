-- Martinez, California: the Southern Pacific's junction between the Suisun Bay bridge and the line to Tracy.
-- Three levers work it, and nothing stops the operator from moving any of them. The relays do all the locking.
--
--                                            351
--   to Oakland  <----- WXT -----+--- 5T ------|----- WBT -----<  from the bridge
--                                \____________|_____ WTT _____<  from Tracy
--                                            353
--                       2Ra, 2Rb             2La
--   from Oakland >-- EAT --|-- 2T --+-- 1T ---|----- EBT ----->  to the bridge
--                                    \________|_____ ETT _____>  to Tracy
--                                            2Lb
local plant = require("towerman").plant "Martinez"

plant:layout [[
  # The eastward track divides at power switch 1.
  track  EAT from_oakland - a 4000ft
  track  2T  a - b 300ft
  switch 1   b - c / d in 1T 200ft
  track  EBT c - to_bridge 4000ft
  track  ETT d - to_tracy 3000ft
  signal 2Ra at a into 2T             # high arm, for the bridge
  signal 2Rb at a into 2T             # low arm, for Tracy
  signal 2La at c into 1T             # dwarfs, for backing up
  signal 2Lb at d into 1T

  # The westward tracks join at spring switch 5.
  track  WBT from_bridge - e 4000ft
  track  WTT from_tracy - f 3000ft
  switch 5   g - e / f in 5T 200ft
  track  WXT g - to_oakland 4000ft
  signal 351 at e into 5T
  signal 353 at f into 5T

  # At Mococo the two Tracy tracks become one, at spring switch 7.
  track  352T to_tracy - h 3000ft
  track  358T i - from_tracy 300ft
  switch 7    j - i / h in 7T 200ft
  track  365T k - j 3000ft
  track  MST  tracy - k 4000ft
  signal D352 at to_tracy into 352T magnet
  signal 356  at h into 7T
  signal 358  at i into 7T            # a dwarf, for backing up
  signal 359  at j into 7T
  signal D365 at k into 365T magnet
]]

-- Each position closes the input named.
plant:lever("1", { reverse = "1R" })
plant:lever("2", { left = "2L", right = "2R" })
plant:lever("3", { left = "3L", right = "3R" })

plant:circuits [[
  # Line wires from the automatic signals beyond the plant: up while the next signal is not at stop.
  input EBD, WXD initially up

  # TRACK REPEATERS drop with their track, and pick 6 s after it. A light engine on rusty rail can lose its
  # shunt for a moment, and must not seem to have gone.
  EATP = EAT pick 6s initially up
  2TP  = 2T  pick 6s initially up
  1TP  = 1T  pick 6s initially up
  EBTP = EBT pick 6s initially up
  ETTP = ETT pick 6s initially up
  WBTP = WBT pick 6s initially up
  WTTP = WTT pick 6s initially up
  5TP  = 5T  pick 6s initially up
  WXTP = WXT pick 6s initially up

  # TRACK STICKS give one train for each throw of a lever. The train drops the stick as it passes the signal,
  # and the lever must come back before it picks, so a forgotten lever clears nothing for the next train.
  2RTS  = 2TP * (2RTS + ~2R)  initially up
  2LTS  = 1TP * (2LTS + ~2L)  initially up
  351TS = 5TP * (351TS + ~3R) initially up
  353TS = 5TP * (353TS + ~3L) initially up

  # REQUESTS are accepted only once the rival signal has given up its route. If crossed wires ask for both,
  # the one that already has its route keeps it; in a tie neither picks.
  2RZ  = 2R * 2RTS  * 2LAS  * (~2L + ~2RAS)
  2LZ  = 2L * 2LTS  * 2RAS  * (~2R + ~2LAS)
  351Z = 3R * 351TS * 353AS * (~3L + ~351AS)
  353Z = 3L * 353TS * 351AS * (~3R + ~353AS)

  # APPROACH LOCKING. An approach stick drops before its signal clears, and holds the route for an engineman
  # who may have seen that signal and be unable to stop. With the signal at stop again it picks in one of
  # three ways: nothing is approaching, the time has run, or the train has passed.
  2RAS  = ~2RZ * ~2RaHR * ~2RbHR * (2RAS + EATP + 2RTE + 2RPS * ~1T * (2TO + 1TO)) initially up
  2LAS  = ~2LZ * ~2LaHR * ~2LbHR * (2LAS + 1NWP * EBTP + 1RWP * ETTP + 2LTE + 2LPS * ~2T * (1TO + 2TO)) initially up
  351AS = ~351Z * ~351HR * (351AS + WBTP + 351TE + 351PS * ~WXT * (5TO + WXTO)) initially up
  353AS = ~353Z * ~353HR * (353AS + WTTP + 353TE + 353PS * ~WXT * (5TO + WXTO)) initially up

  # TIME ELEMENTS run only while the signal is at stop, and start afresh if it is asked for again.
  2RTE  = ~2RAS * ~2RZ * ~2RaHR * ~2RbHR pick 60s
  2LTE  = ~2LAS * ~2LZ * ~2LaHR * ~2LbHR pick 60s
  351TE = ~351AS * ~351Z * ~351HR pick 60s
  353TE = ~353AS * ~353Z * ~353HR pick 60s

  # PASSAGE STICKS remember that a route's first circuit was shunted before its second. One circuit down could
  # be a crowbar across the rails, and two at once a dead battery; a train takes them in turn.
  2RPS  = ~2TP * (2RPS + ~2T * 2R * 1T * 1TP)
  2LPS  = ~1TP * (2LPS + ~1T * 2L * 2T * 2TP)
  351PS = ~5TP * (351PS + ~5T * 3R * WXT * WXTP)
  353PS = ~5TP * (353PS + ~5T * 3L * WXT * WXTP)

  # OCCUPANCY TIMERS. A dip in the track feed can drop circuits in turn too, but for no more than 5 s.
  2TO  = ~2T  pick 5001ms
  1TO  = ~1T  pick 5001ms
  5TO  = ~5T  pick 5001ms
  WXTO = ~WXT pick 5001ms

  # ROUTE LOCKING. The east stick takes over from approach locking, and holds the switch ahead of a train that
  # is past signal 2R. A westward train does not drop it, so the switch is free as soon as that one is off 1T.
  # 2T is there for the instant before its repeater drops.
  2ES = 2RAS * (2ES + 2TP * 2T) initially up

  # The LOCK RELAY is up while switch 1 is free. 1TP is detector locking: no throwing it under a train. To pick,
  # the lever must agree with the last call, so one moved too early cannot throw the switch by surprise later.
  1LR = 2ES * 2LAS * 1TP * (1LR + ~1R * ~1RWZ + 1R * ~1NWZ) initially up

  # SWITCH CALLS follow the lever while the switch is free. Each holds until the other picks, so that a stroke
  # once begun is finished. 1T acts before its repeater can, in case lever and train come in the same instant.
  1NWZ = ~1R * 1LR * 1T + 1NWZ * ~1RWZ initially up
  1RWZ =  1R * 1LR * 1T + 1RWZ * ~1NWZ

  # HOME RELAYS clear the signals. Each takes nothing on trust: its own route is held and its rival's is not,
  # the switch is locked, detected and not called away, and every circuit of the route is clear.
  2RaHR = 2RZ * ~2RAS * 2LAS * ~1LR * 1NWP * ~1RWZ * 2TP * 1TP * EBTP
  2RbHR = 2RZ * ~2RAS * 2LAS * ~1LR * 1RWP * ~1NWZ * 2TP * 1TP * ETTP
  2LaHR = 2LZ * ~2LAS * 2RAS * ~1LR * 1NWP * ~1RWZ * 1TP * 2TP * EATP
  2LbHR = 2LZ * ~2LAS * 2RAS * ~1LR * 1RWP * ~1NWZ * 1TP * 2TP * EATP

  # A train from Tracy pushes the spring switch over for itself, so both signals want the points at rest.
  351HR = 351Z * ~351AS * 353AS * 5NWP * 5TP * WXTP
  353HR = 353Z * ~353AS * 351AS * 5NWP * 5TP * WXTP

  never "opposing signals are clear": (2RaHR + 2RbHR) * (2LaHR + 2LbHR)
  never "converging signals are clear": 351HR * 353HR
  never "a signal is clear over a free switch": (2RaHR + 2RbHR + 2LaHR + 2LbHR) * 1LR
]]

-- Out on the ground. The switches report back through 1NWP, 1RWP and 5NWP.
plant:switch_machine("1", { normal = "1NWZ", reverse = "1RWZ", locked = "~1LR" })
plant:hand_switch("5", { spring = true })

-- A signal shows the first aspect whose circuit is closed, and otherwise red.
plant:signal("2Ra", { { "green", "2RaHR * EBD" }, { "yellow", "2RaHR" } })
plant:signal("2Rb", { { "yellow", "2RbHR" } })
plant:signal("2La", { { "yellow", "2LaHR" } })
plant:signal("2Lb", { { "yellow", "2LbHR" } })
plant:signal("351", { { "green", "351HR * WXD" }, { "yellow", "351HR" } })
plant:signal("353", { { "green", "353HR * WXD" }, { "yellow", "353HR" } })

-- Mococo has no levers. Each train clears its own signal as it comes.
--
--                             358
--   to 353  <--- WTT --- 358T -|----+-- 7T --|-- 365T --|-- MST ---  Tracy
--   from 2Rb >-- ETT -|- 352T -|___/        359        D365
--                   D352      356
plant:circuits [[
  input MSD initially up           # the line wire from the next signal toward Tracy

  352TP = 352T pick 6s initially up
  358TP = 358T pick 6s initially up
  7TP   = 7T   pick 6s initially up
  365TP = 365T pick 6s initially up
  MSTP  = MST  pick 6s initially up

  # APPROACH RELAYS pick when a train comes, so that a dead one asks for nothing, and are slow to drop. Every
  # westward train runs over 358T, so only one that stands there, clear of the switch, is taken to be backing up.
  356AR = ~ETT + ~352T drop 6s
  359AR = ~MST + ~365T drop 6s
  358AR = ~358T * 7T pick 20s drop 6s

  # An eastward REQUEST needs the whole single track, so a westward train that is on it goes first. Signal 356
  # has the better claim, but cannot take the route from 358.
  356Z = 356AR * 7TP * 365TP * MSTP * 358AS
  358Z = 358AR * 7TP * 365TP * MSTP * 356AS * (~356AR + ~358AS)

  # APPROACH LOCKING, as at Martinez. Signal 359 needs none: a train that has seen it is on the single track.
  # 358T is too short to stop in, so 358 looks back over WTT too.
  # The sticks are a little slow to pick, so that the two requests can never chase each other.
  356AS = ~356Z * (356AS + ETTP * 352TP + 356TE) pick 50ms initially up
  358AS = ~358Z * (358AS + 358TP * WTTP + 358TE) pick 50ms initially up
  356TE = ~356AS * ~356Z pick 60s
  358TE = ~358AS * ~358Z pick 60s

  # HOME RELAYS. The switch lies for the westward track. A train from 356 can trail it, if the points are home.
  356HR  = 356Z * ~356AS * (7NWP + 7RWP)
  358HR  = 358Z * ~358AS * 7NWP
  359HR  = 359AR * 356AS * 358AS * 7NWP * 7TP * 358TP * WTTP
  D365HR = 359AR * 356AS * 358AS * 7TP * 365TP
]]
plant:hand_switch("7", { spring = true })

-- Green reads the next signal's lamps, so that one which has burnt out counts as stop.
plant:signal("D352", { { "green", "352TP * 356.proceed" }, { "yellow", "352TP" } })
plant:signal("356", { { "green", "356HR * MSD" }, { "yellow", "356HR" } })
plant:signal("358", { { "yellow", "358HR" } })
plant:signal("359", { { "green", "359HR * 353.proceed" }, { "yellow", "359HR" } })
plant:signal("D365", { { "green", "D365HR * 359.proceed" }, { "yellow", "D365HR" } })

-- The magnets at the distant signals brake an engineman who ignores anything but green.
plant:use "magnets"

-- How each signal is asked for, so that `towerman commission` can write the plant's tests.
local LEVERS = { ["2Ra"] = "2 right", ["2La"] = "2 left", ["2Lb"] = "2 left", ["351"] = "3 right", ["353"] = "3 left" }
local APPROACHES = { ["356"] = "352T", ["358"] = "358T", ["359"] = "365T", D365 = "MST" }
plant:instructions {
  route = function(route)
    local lever, track = LEVERS[route.signal], APPROACHES[route.signal]
    if lever then
      return { ask = "lever " .. lever, cancel = "lever " .. lever:gsub("%a+", "center") }
    elseif route.signal == "359" and route.exit ~= "353" then
      return nil -- against the current of traffic, which is not signalled
    end
    return track and { ask = "occupy " .. track, cancel = "vacate " .. track } or { ask = {} }
  end,
  switch = function(name, position)
    return name == "1" and { ask = "lever 1 " .. position }
  end,
}

-- What the operator does for a timetabled train that finds its signal at stop.
local function eastward(position)
  return function()
    plant:operate("lever", "2", "center")
    if plant:get "1LR" then
      plant:operate("lever", "1", position)
    end
    if plant:position "1" == position then
      plant:operate("lever", "2", "right")
    end
  end
end

local function westward(side, rival)
  return function()
    if plant:get(rival .. "AS") then
      plant:operate("lever", "3", "center")
      plant:operate("lever", "3", side)
    end
  end
end

local trains = plant:use "trains"
trains:service("bridge_east", { at = "from_oakland", routes = { ["2Ra"] = eastward "normal" } })
trains:service("tracy_east", { at = "from_oakland", routes = { ["2Rb"] = eastward "reverse" } })
trains:service("bridge_west", { at = "from_bridge", routes = { ["351"] = westward("right", "353") } })
trains:service("tracy_west", { at = "tracy", routes = { ["353"] = westward("left", "351") } })

return plant
