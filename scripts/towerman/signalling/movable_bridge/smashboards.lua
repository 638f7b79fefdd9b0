-- Smashboards by the track: where each stands, and what becomes of one that a train strikes.
local Trains = require "towerman.trains"
local alarms = require "towerman.trains.alarms"
local devices = require "towerman.plant.devices"
local faults = require "towerman.plant.scenario.faults"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"

---@alias Smashboard {name: string, track: string, raise: CircuitNode}

local smashboards = {}

---@param plant Plant
---@param board Smashboard
---@return boolean
local function is_broken(plant, board)
  return list.filter(plant.state.faults or {}, function(fault)
    return fault.what == "smashboard " .. board.name
  end)[1] ~= nil
end

--- A broken board indicates neither up nor down, so it holds both the signals and the bridge.
---@param plant Plant
---@param board Smashboard
local function smash(plant, board)
  local names = { board.name .. ".up", board.name .. ".down" }
  faults.inject(plant, { what = "smashboard " .. board.name, how = "broken", names = names, mode = "open" })
end

---@param plant Plant
local function add_words(plant)
  plant:condition("smashboard <smashboard> up|down|broken", function(board, wanted)
    local found = is_broken(plant, board) and "broken" or plant:get(board.name .. ".up") and "up"
      or plant:get(board.name .. ".down") and "down" or "moving"
    return found == wanted, ("smashboard %s is %s"):format(board.name, found)
  end, "where a smashboard is")
  faults.add_repair(plant, "smashboard <smashboard>")
end

--- The ports by which a train comes to a board: both sides of its joint, or with none given, each way into its track.
---@param layout Layout
---@param track string
---@param joint string|false
---@return Port[]
local function ports_at(layout, track, joint)
  if joint then
    return layout:get("joint", joint).ports
  end
  local ports = {}
  for _, piece in ipairs(layout:get("circuit", track).pieces) do
    list.extend(ports, list.filter(piece.ports, function(port)
      return not port.facing or port.facing.piece.circuit ~= track
    end))
  end
  return ports
end

---@param plant Plant
---@param entry any
---@return Smashboard
function smashboards.add(plant, entry)
  local given = options.merge(entry, { false, track = false, raise = false, at = false }, "a smashboard")
  local name, layout, trains = devices.device_name(plant, given[1], "a smashboard"), plant:plan(), Trains.of(plant)
  if not given.track or not given.raise then
    problem.raise(nil, "smashboard %s needs the track that it guards, and a circuit to raise it", name)
  end
  local track = layout:get("circuit", given.track).name
  local board = plant:register("smashboard", { name = name, track = track, raise = plant:reads(given.raise) })
  for _, port in ipairs(ports_at(layout, track, given.at)) do
    trains:trackside_at(port, function(train)
      if not plant:get(name .. ".up") and not is_broken(plant, board) then
        smash(plant, board)
        alarms.raise(trains, name, ("train %s has struck smashboard %s, and broken it"):format(train.name, name))
      end
    end)
  end
  if #plant:list "smashboard" == 1 then
    add_words(plant)
  end
  return board
end

return smashboards
