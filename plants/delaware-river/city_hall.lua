-- The Model 14 machine at City Hall, Camden.
local towerman = require "towerman"

local SPACES, EMERGENCY_TIME = 39, "2min"

-- Each switch lever, and the circuits of its switches.
local SWITCHES = {
  { "9", "9T" }, { "11", "11T" }, { "13", "13T" }, { "15", "15AT", "15BT" }, { "17", "17AT", "17BT" },
  { "27", "27AT", "27BT" }, { "29", "29AT", "29BT" },
}

--- A signal is named for its lever and the side that clears it. Homes have a permissive button under the lever.
---@param plant Plant
---@param vital Vital
---@return table
local function signal_levers(plant, vital)
  local levers = {}
  for _, signal in ipairs(plant:plan().signals) do
    local side, lever = signal.name:match "^([LR])(%d+)"
    if lever and tonumber(lever) <= SPACES then
      levers[lever] = levers[lever] or { left = {}, right = {} }
      table.insert(levers[lever][side == "L" and "left" or "right"], signal.name)
      local words = signal.attributes
      if words.home or words.diverges_left or words.diverges_right then
        vital:call_on(signal.name, plant:use("pushbutton", { name = lever, label = "permissive " .. lever }))
      end
    end
  end
  return levers
end

--- Wound, it holds the signals over its switch at stop. Run down, it frees the switch until it is restored.
---@param plant Plant
---@param vital Vital
---@param switch string[]
local function emergency_release(plant, vital, switch)
  local name = switch[1]
  local wound = plant:input(name .. ".wound")
  plant:control("clockwork", name, { restore = {}, wind = { name .. ".wound" } }, { order = { "restore", "wind" } }).label =
    "emergency release of switch " .. name
  vital:release(name, plant:relay(name .. "XTE", wound, { pick = EMERGENCY_TIME }))
  for index = 2, #switch do
    vital:protect(switch[index], ~wound)
  end
end

--- It is dark with traffic reversed, when a motorman could take it for a signal.
---@param plant Plant
---@param westward Traffic
local function platform_indicator(plant, westward)
  -- Trains that leave for Broadway over the crossover use the last three circuits too.
  local left_broadway, arriving = ~towerman.all("B3T", "B2T", "B1T"), ~towerman.all("29BT", "J2T", "27BT")
  local coming = plant:relay("platform.coming", left_broadway + arriving * "platform.coming", { layer = "selection" })
  for _, colour in ipairs { "yellow", "red" } do
    plant:register("lamp", {
      name = "platform." .. colour, colour = colour, label = "train from Broadway", at = { track = "C2T" },
      lit = plant:reads(westward.forward * (colour == "yellow" and ~coming or coming)),
    })
  end
end

---@param plant Plant
---@param given {vital: Vital}
---@return {frame: Frame, traffic: function}
return function(plant, given)
  local switches = {}
  for index, switch in ipairs(SWITCHES) do
    switches[index] = switch[1]
    emergency_release(plant, given.vital, switch)
  end
  local frame = plant:use("lever_frame", {
    spaces = SPACES,
    switches = switches,
    signals = signal_levers(plant, given.vital),
    releases = {
      west = { "2", "4", "10", "12", "14", "16", "18", "20" }, yard = { "6", "8" }, east = { "26", "28", "30", "32" },
    },
    short = "30s",
    long = "60s",
  })

  ---@param lever string
  ---@param into string[] the circuit by which City Hall sends trains in, the lever's position for that, and the joint
  ---@param lay fun(reversed: CircuitNode): Traffic
  ---@return Traffic
  local function traffic(lever, into, lay)
    local laid = lay(frame:lever(lever, { role = "traffic" }))
    frame:lock_routes(table.unpack(into))
    plant:instructions { traffic = function(name, direction)
      return name == laid.name and { ask = ("lever %s %s"):format(lever, direction == "forward" and "normal" or "reverse") }
    end }
    for _, side in ipairs { { "normal", laid.forward }, { "reverse", laid.backward } } do
      frame:electric_lock(lever .. " " .. side[1], laid.free, "a train or a signal holds its track")
      plant:register("lamp", { name = lever .. "." .. side[1], lit = side[2], colour = "white", control = lever })
    end
    return laid
  end

  ---@param lever string
  ---@param into string[]
  ---@param stretch table options for the traffic module
  ---@return Traffic
  local function own_traffic(lever, into, stretch)
    return traffic(lever, into, function(reversed)
      stretch.forward, stretch.backward = ~reversed, reversed
      return plant:use("traffic", stretch)
    end)
  end
  own_traffic("5", { "Y1T", "5 reverse", "y1" }, { name = "YARD1", tracks = { "Y1T", "Y2T" }, from = "y4" })
  own_traffic("7", { "Z1T", "7 normal", "z1" }, { name = "YARD2", tracks = { "Z1T", "Z2T" }, from = "z1" })
  own_traffic("37", { "A1T", "37 normal", "a10" }, { name = "BROADWAY1", tracks = { "A1T", "A2T", "A3T", "A4T" }, from = "a10" })
  platform_indicator(plant, own_traffic("39", { "B1T", "39 reverse", "b10" },
    { name = "BROADWAY2", tracks = { "B1T", "B2T", "B3T", "B4T" }, from = "broadway2" }))

  plant:register("lamp", { name = "city_hall.low_air", lit = plant:reads "~air", colour = "red" })
  plant:register("lamp", { name = "city_hall.third_rail_dead", lit = plant:reads "~third_rail", colour = "red" })
  plant:use("train_graph", {
    name = "Camden",
    pens = {
      { "E16T", label = "Portal, eastward" }, { "C1T", label = "City Hall, eastward" }, { "A4T", label = "Broadway, eastward" },
      { "B4T", label = "Broadway, westward" }, { "C2T", label = "City Hall, westward" }, { "W16T", label = "Portal, westward" },
    },
  })
  return { frame = frame, traffic = traffic }
end
