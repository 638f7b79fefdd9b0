-- The two lines' trains, and what the operators at Fairmount and City Hall do for them.

--- One move on the CTC machine.
---@class Move
---@field station string
---@field switches? table<string, Position>
---@field platform? string must show vacant first, or the route would shut in the train that is there

local SWITCHES = { "41", "43", "45", "47" }
local RESTORE_AFTER = "1s"

--- Whether the machine's lamps, and the routes already promised, allow a move.
---@param plant Plant
---@param move Move
---@param lever string
---@return boolean
local function is_open(plant, move, lever)
  local function lit(name)
    return plant:get(plant:object("lamp", name).lit)
  end
  local promised = plant.state.promised
  for _, switch in ipairs(SWITCHES) do
    local wanted = move.switches[switch]
    for other = 42, 48, 2 do
      local held = promised[tostring(other)] and promised[tostring(other)].switches[switch]
      if wanted and held and held ~= wanted then
        return false
      end
    end
    if wanted and not lit(switch .. "." .. wanted) and not lit(switch .. ".free") then
      return false
    end
  end
  return not promised[lever] and not (move.platform and lit(move.platform))
end

--- Fairmount lines a route once for a train, and sends the code again if a switch has not answered it.
---@param plant Plant
---@param signal string
---@param move Move
---@return fun(train: Train)
local function coded(plant, signal, move)
  local lever, side = signal:match "%d+", signal:find "^L" and "left" or "right"
  return function(train)
    local promised, due = plant.state.promised, not move.switches
    if move.switches and is_open(plant, move, lever) then
      promised[lever], due = { train = train.name, switches = move.switches, station = move.station }, true
    elseif move.switches and not (promised[lever] and promised[lever].train == train.name) then
      return
    end
    for _, switch in ipairs(SWITCHES) do
      local wanted = move.switches and move.switches[switch]
      if wanted then
        plant:operate("lever", switch, wanted)
        due = due or plant:position(switch) ~= wanted and plant:position(switch) ~= "moving"
      end
    end
    if due then
      plant:operate("lever", lever, side)
      plant:operate("start", move.station, "push")
    end
  end
end

--- He puts a home signal's lever back behind its train, or the next code would clear the signal again.
---@param plant Plant
---@param trains Trains
local function restore_behind_trains(plant, trains)
  plant.state.promised = {}
  plant:handler("fairmount.restore", function(lever)
    local station = plant.state.promised[lever].station
    plant.state.promised[lever] = nil
    plant:operate("lever", lever, "center")
    plant:operate("start", station, "push")
  end)
  -- Such a restore takes every route away, so a train that has yet to use its own must ask again.
  plant:on_restore(function(exact)
    for lever, promise in pairs(exact and {} or plant.state.promised) do
      plant.state.promised[lever] = promise.used and promise or nil
    end
  end)
  for _, home in ipairs {
    { "42", "m11", "41T" }, { "44", "m21", "43T" }, { "44", "m23", "43T" }, { "46", "m14", "45T" }, { "48", "w0", "XT" },
    { "48", "s0", "47T" },
  } do
    trains:trackside(home[2], home[3], function(train)
      local promise = plant.state.promised[home[1]]
      if promise and promise.train == train.name and not promise.used then
        promise.used = true
        plant:after(RESTORE_AFTER, "fairmount.restore", home[1])
      end
    end)
  end
end

---@param plant Plant
---@param given {frame: Frame}
return function(plant, given)
  local trains = plant:use("trains", { length = "270ft", speed = "40mph", accel = "2mph/s" })
  restore_behind_trains(plant, trains)

  ---@param moves table[] each a signal and its Move
  ---@return table
  local function at_market_street(moves)
    local routes = {}
    for _, move in ipairs(moves) do
      routes[move[1]] = coded(plant, move[1], move)
    end
    return routes
  end

  trains:service("ridge", {
    at = "south",
    calls = { { track = "P2T", dwell = "45s", reverse = true } },
    routes = at_market_street {
      { "L52c", station = "approaches" },
      { "L48b", station = "junction", switches = { ["47"] = "reverse" } },
      { "L44", station = "platforms", switches = { ["41"] = "normal", ["43"] = "normal" }, platform = "P2T" },
      { "R44", station = "platforms", switches = { ["41"] = "normal", ["43"] = "reverse" } },
      { "R46", station = "junction", switches = { ["45"] = "reverse" } },
      { "R50b", station = "approaches" },
    },
  })

  local routes = at_market_street {
    { "L52a", station = "approaches" },
    { "L52b", station = "approaches" },
    { "L48a", station = "junction", switches = { ["47"] = "normal" } },
    { "L44", station = "platforms", switches = { ["41"] = "reverse", ["43"] = "normal" }, platform = "P1T" },
    { "R42", station = "platforms", switches = { ["41"] = "normal", ["43"] = "normal" } },
    { "R46", station = "junction", switches = { ["45"] = "normal" } },
    { "R50a", station = "approaches" },
  }
  for _, run in ipairs {
    { "L32b", "L32a", "L28", "L20", "L16", "L12", "L4", "NJ34" },
    { "R2a", "R2b", "R10a", "R14", "R18", "R26", "R30a", "R30b", "broadway1" },
  } do
    for index = 1, #run - 1 do
      routes[run[index]] = given.frame:route(run[index], run[index + 1])
    end
  end
  local calls = {}
  for index, track in ipairs { "B4T", "C2T", "W3T", "P1T", "E3T", "C1T", "A4T" } do
    calls[index] = { track = track, dwell = track == "P1T" and "45s" or "20s", reverse = track == "P1T" }
  end
  trains:service("bridge", { at = "broadway2", calls = calls, routes = routes })
end
