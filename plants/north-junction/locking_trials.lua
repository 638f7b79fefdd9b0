-- Tries the locking of every route in a Santa Fe junction's control table. The requests are wired straight in, so that
-- the locking gets no help from the circuits that choose among trains.

---@class ControlTable
---@field approach table<string, string> each signal's clearing circuits
---@field for_approach? string how switches must lie for trains in those to be coming
---@field routes string[][] the signal, its switches and its circuits
---@field converging string[][] an unsignalled train in these circuits, with this switch so, is heading for that circuit
---@field joints table<string, string> where routes enter each circuit, which names its sticks

local OTHER = { normal = "reverse", reverse = "normal" }

local trials = {}

---@param title string
---@param body fun(run: function, route: table, plant: Plant) run for each route, with its switches lined
local function trial(title, body)
  trials[#trials + 1] = { title = title, body = body }
end

---@param text string
---@return string[]
local function words(text)
  local found = {}
  for word in text:gmatch "%S+" do
    found[#found + 1], found[word] = word, #found + 1
  end
  return found
end

local function switches_of(text)
  local switches = {}
  for switch, letter in text:gmatch "(%d+)(%a)" do
    switches[switch] = letter == "N" and "normal" or "reverse"
  end
  return switches
end

local function repeater(track)
  return track .. (track:find "T$" and "P" or ".TP")
end

--- Whether some switches can lie as wanted while a route is lined.
local function agrees(route, switches)
  for switch, position in pairs(switches) do
    if (route.switches[switch] or position) ~= position then
      return false
    end
  end
  return true
end

local function line_up(run, route)
  for switch, position in pairs(route.switches) do
    run("throw %s %s", switch, position)
  end
end

local function ask(run, route)
  run("fail relay %sGR stuck", route.signal)
end

local function cancel(run, route)
  run("fail relay %sGR dead", route.signal)
end

local function clear(run, route)
  cancel(run, route)
  ask(run, route)
  run("expect signal %s yellow", route.signal)
end

--- Asks for a route that must be refused, and so must lock nothing.
local function refused(run, route)
  ask(run, route)
  run("expect ~%sRS * ~%sHR", route.signal, route.signal)
  cancel(run, route)
end

--- Runs a short train over a route, and calls `at_each` with the place of the one circuit that it is in.
local function run_over(run, route, at_each)
  local last = route.approach[1]
  run("occupy %s", last)
  clear(run, route)
  for index, track in ipairs(route.tracks) do
    run("occupy %s", track)
    run("vacate %s", last)
    cancel(run, route)
    run "wait 6s"
    at_each(index)
    last = track
  end
  run("vacate %s", last)
  run "wait 45s"
end

trial("clears for a train in any of its clearing circuits, and for no other", function(run, route)
  for signal in pairs(route.junction.approach) do
    run("repair relay %sGR", signal)
  end
  for switch, position in pairs(switches_of(route.junction.for_approach or "")) do
    run("throw %s %s", switch, position)
  end
  for _, track in ipairs(route.approach) do
    run("expect signal %s red for 10s", route.signal)
    run("occupy %s", track)
    run("expect signal %s yellow within 1s", route.signal)
    run("vacate %s", track)
    run("expect signal %s red within 6s", route.signal)
    run "wait 45s"
  end
end)

local function expect_needed(run, route, track)
  clear(run, route)
  run("occupy %s", track)
  run("expect signal %s red", route.signal)
  cancel(run, route)
  ask(run, route)
  run("vacate %s", track)
  run("expect signal %s red for 5s", route.signal)
  run("expect signal %s yellow within 1s", route.signal)
end

trial("needs each of its circuits, and nothing converging on it", function(run, route)
  for _, track in ipairs(route.tracks) do
    expect_needed(run, route, track)
  end
  for _, threat in ipairs(route.junction.converging) do
    local switches = switches_of(threat[2])
    for track in threat[1]:gmatch "%S+" do
      if route.tracks[threat[3]] and not route.tracks[track] and agrees(route, switches) then
        line_up(run, { switches = switches })
        expect_needed(run, route, track)
      end
    end
  end
  run("occupy %s", route.tracks[1])
  refused(run, route)
end)

trial("needs each of its switches detected", function(run, route)
  for switch, position in pairs(route.switches) do
    clear(run, route)
    run("fail switch %s detection", switch)
    run("expect signal %s red", route.signal)
    cancel(run, route)
    refused(run, route)
    run("repair switch %s", switch)
    run("throw %s %s", switch, OTHER[position])
    run("fail switch %s detection", switch)
    refused(run, route)
    run("repair switch %s", switch)
    run("throw %s %s", switch, position)
  end
end)

trial("is held for 45 s after going to stop before a train", function(run, route)
  local AS = route.signal .. "AS"
  clear(run, route)
  cancel(run, route)
  run("expect %s", AS)
  for _, track in ipairs(route.approach) do
    run("occupy %s", track)
    run("expect %s for 1min", AS)
    clear(run, route)
    run "wait 1min"
    cancel(run, route)
    run("fail shunt %s for 5s", track)
    run("expect ~%s for 44999ms", AS)
    run("expect %s within 1ms", AS)
    run("vacate %s", track)
    run "wait 6s"
  end
end)

trial("takes only its first two circuits in turn for a train passing", function(run, route)
  local AS, first, second = route.signal .. "AS", route.tracks[1], route.tracks[2]
  local false_passages = {
    { "occupy " .. first },
    { "occupy " .. second },
    { "occupy " .. second, "occupy " .. first },
    { "occupy " .. first, "vacate " .. first, "wait 6s", "occupy " .. second },
    { ("fail relay %s dead"):format(repeater(first)), "occupy " .. second },
    { "occupy " .. first, ("fail relay %s dead"):format(repeater(second)) },
  }
  run("occupy %s", route.approach[1])
  for _, lines in ipairs(false_passages) do
    clear(run, route)
    for _, line in ipairs(lines) do
      run(line)
    end
    cancel(run, route)
    run("expect ~%s for 30s", AS)
    for _, track in ipairs { first, second } do
      run("vacate %s", track)
      run("fail relay %s dead", repeater(track))
      run("repair relay %s", repeater(track))
    end
    run "wait 15s"
  end
  clear(run, route)
  run("occupy %s", first)
  run("occupy %s", second)
  run("expect ~%s for 5s", AS)
  run("expect %s within 1ms", AS)
  run("vacate %s", first)
  run("vacate %s", second)
  run("expect signal %s red for 1min", route.signal)
end)

--- The routes of other signals that can be lined along with this one. Each has the place of the last circuit where it
--- meets this one; beyond that it may follow, on its own signal.
local function companions(route)
  local found = {}
  for _, other in ipairs(route.junction.routes) do
    local last
    for index, track in ipairs(route.tracks) do
      last = other.tracks[track] and other.entries[track] ~= route.entries[track] and index or last
    end
    found[#found + 1] = other.signal ~= route.signal and agrees(route, other.switches) and { route = other, last = last } or nil
  end
  return found
end

trial("locks out each conflicting route until its train has gone by, and no other", function(run, route)
  for _, companion in ipairs(companions(route)) do
    local other = companion.route
    line_up(run, other)
    run("occupy %s", route.approach[1])
    clear(run, route)
    ask(run, other)
    run("expect %sHR * %s%sRS", route.signal, companion.last and "~" or "", other.signal)
    cancel(run, other)
    cancel(run, route)
    if companion.last then
      run "wait 44s"
      refused(run, other)
      run_over(run, route, function(index)
        local accepted = index > companion.last
        ask(run, other)
        run("expect %s%sRS", accepted and "" or "~", other.signal)
        cancel(run, other)
      end)
    end
    run("vacate %s", route.approach[1])
    run "wait 45s"
  end
end)

trial("goes to stop if a conflicting route is falsely accepted", function(run, route)
  for _, companion in ipairs(companions(route)) do
    local other = companion.route
    if companion.last then
      line_up(run, other)
      clear(run, route)
      run("fail relay %sRS stuck", other.signal)
      run("expect ~%sHR * ~%sHR", route.signal, other.signal)
      run("repair relay %sRS", other.signal)
    end
  end
end)

trial("proves its own locking in force, and every other off, in each circuit", function(run, route, plant)
  for index, track in ipairs(route.tracks) do
    -- With the next stick held down, only this circuit's own check can find that its stick is up.
    local following = route.tracks[index + 1]
    local next_stick = following and ("%s.%s.RS"):format(following, route.entries[following])
    if next_stick then
      run("fail relay %s dead", next_stick)
    end
    for joint in route.junction.joints[track]:gmatch "%S+" do
      local stick, own = ("%s.%s.RS"):format(track, joint), joint == route.entries[track]
      if plant:has(stick) then
        clear(run, route)
        run("fail relay %s %s", stick, own and "stuck" or "dead")
        run("expect signal %s red", route.signal)
        cancel(run, route)
        if not own then
          refused(run, route)
        end
        run("repair relay %s", stick)
      end
    end
    if next_stick then
      run("repair relay %s", next_stick)
    end
    local check = ("%s.%s.CP"):format(track, route.entries[track])
    clear(run, route)
    run("fail relay %s dead", check)
    run("expect signal %s red", route.signal)
    cancel(run, route)
    refused(run, route)
    run("repair relay %s", check)
  end
  run("fail relay %sAS stuck", route.signal)
  ask(run, route)
  run("expect signal %s red", route.signal)
end)

trial("is released behind its train, whose direction is known as it goes", function(run, route, plant)
  --- Of all the plant's sticks of one kind, only the route's own from `first` to `last` are worked.
  local function expect_worked(kind, worked, first, last)
    local contacts = {}
    for track, joints in pairs(route.junction.joints) do
      for joint in joints:gmatch "%S+" do
        local stick, index = ("%s.%s.%s"):format(track, joint, kind), route.entries[track] == joint and route.tracks[track]
        local is_worked = index and index >= first and index <= last or false
        contacts[#contacts + 1] = plant:has(stick) and (is_worked == worked and "" or "~") .. stick or nil
      end
    end
    run("expect %s", table.concat(contacts, " * "))
  end
  expect_worked("DS", true, 0, 0)
  run_over(run, route, function(index)
    expect_worked("DS", true, index, index + 1)
    expect_worked("RS", false, index, #route.tracks)
  end)
  for _, track in ipairs(route.tracks) do
    run("occupy %s", track)
    expect_worked("DS", true, 0, 0)
    expect_worked("RS", false, 0, 0)
  end
  -- A shunt that is there before the train has reached the circuit behind it cannot be that train.
  for ahead = 3, #route.tracks do
    for _, track in ipairs(route.tracks) do
      run("vacate %s", track)
    end
    run "wait 45s"
    clear(run, route)
    for index = 1, ahead - 2 do
      run("occupy %s", route.tracks[index])
    end
    run("occupy %s", route.tracks[ahead])
    run("occupy %s", route.tracks[ahead - 1])
    cancel(run, route)
    expect_worked("DS", true, 1, ahead - 1)
  end
end)

trial("is not released by a relay that is falsely up", function(run, route)
  local signal = route.signal
  run("occupy %s", route.approach[1])
  run("expect ~%sTE for 1min", signal)
  clear(run, route)
  run("expect ~%sTE * ~%sPS for 1min", signal, signal)
  run("fail relay %sTE stuck", signal)
  run("expect ~%sAS * %sHR", signal, signal)
  run("repair relay %sTE", signal)
  run("fail relay %sHR stuck", signal)
  cancel(run, route)
  run("vacate %s", route.approach[1])
  run("occupy %s", route.tracks[1])
  run("expect ~%sAS * ~%sPS for 1min", signal, signal)
  run("repair relay %sHR", signal)
  run("expect %sAS * ~%sPS", signal, signal)
end)

trial("holds each circuit through a loss of shunt", function(run, route)
  run_over(run, route, function(index)
    local track = route.tracks[index]
    run("fail shunt %s for 5s", track)
    run("expect ~%s.%s.RS for 6s", track, route.entries[track])
  end)
end)

trial("goes to stop for a train even if its request is falsely held", function(run, route)
  clear(run, route)
  run("fail relay %sRS stuck", route.signal)
  run("occupy %s", route.tracks[1])
  run("expect signal %s red", route.signal)
end)

---@param suite table
---@param junction ControlTable
return function(suite, junction)
  for _, route in ipairs(junction.routes) do
    route.signal, route.switches, route.tracks = route[1], switches_of(route[2]), words(route[3])
    route.junction, route.approach, route.entries = junction, words(junction.approach[route.signal]), {}
    route.title = ("%s to %s"):format(route.signal, route.tracks[#route.tracks])
    for index, track in ipairs(route.tracks) do
      local behind = words(junction.joints[route.tracks[index - 1] or route.approach[1]])
      for joint in junction.joints[track]:gmatch "%S+" do
        route.entries[track] = behind[joint] and joint or route.entries[track]
      end
    end
  end
  for _, each in ipairs(trials) do
    for _, route in ipairs(junction.routes) do
      suite:scenario(route.title .. " " .. each.title, function(run, plant)
        for signal in pairs(junction.approach) do
          cancel(run, { signal = signal })
        end
        line_up(run, route)
        each.body(run, route, plant)
      end)
    end
  end
end
