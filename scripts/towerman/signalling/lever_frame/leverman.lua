-- Works a frame for a train, by moving its levers as a person would.
local Routing = require "towerman.track.routing"
local list = require "towerman.support.list"
local tappets = require "towerman.signalling.lever_frame.tappets"

local leverman = {}

local KEPT_MS = 6000 -- past the stroke: a train asks again within this

--- The way from a signal to an exit with the fewest reversed switches, and no lever wanted both ways.
---@param frame Frame
---@param signal LayoutSignal
---@param exit string
---@return Way[]?
function leverman.find(frame, signal, exit)
  local tiers, seen = { { { port = signal.port, wants = {}, ways = {} } } }, {}
  for cost, tier in ipairs(tiers) do
    for _, path in ipairs(tier) do
      local ended = not path.port and frame.vital.routing.exit_at[path.ways[#path.ways].to]
      if ended and ended.name:lower() == exit:lower() then
        return path.ways
      end
      for _, way in ipairs(path.port and not seen[path.port] and path.port.ways or {}) do
        local lever = way.position and way.from.piece.lever
        seen[path.port] = true
        if not lever or (path.wants[lever] or way.position) == way.position then
          local wants = lever and setmetatable({ [lever] = way.position }, { __index = path.wants }) or path.wants
          local longer = { port = Routing.onward(way), wants = wants, ways = list.extend(list.extend({}, path.ways), { way }) }
          list.add(tiers, way.position == "reverse" and cost + 1 or cost, longer)
        end
      end
    end
  end
end

--- Puts back every signal lever whose train has gone by.
---@param frame Frame
function leverman.tidy(frame)
  local plant = frame.plant
  for _, lever in ipairs(frame.levers) do
    local signals, used, wanted = lever.signals and lever.signals[lever.standing()], false, false
    for _, signal in ipairs(signals or {}) do
      used, wanted = used or not plant:get(signal.name .. "SS"), wanted or plant:get(signal.name .. "RS")
    end
    local halfway = signals and lever.position() ~= lever.standing()
    local held = (used and not wanted or halfway) and lever.act "center"
    if held and lever.release and not plant:get(lever.release .. ".running") then
      plant:operate("release", lever.release, "wind")
    end
  end
end

--- A switch that he has just thrown for one train is left for it, or two trains could turn it to and fro for ever.
---@param frame Frame
---@param signal LayoutSignal
---@param move LeverAt
---@return string? reason
local function move_for(frame, signal, move)
  local state, name, now = frame.plant.state, move.lever.name, frame.plant:now()
  state.levers_kept = state.levers_kept or {}
  local kept = state.levers_kept[name]
  if kept and kept.signal ~= signal.name and now < kept.ends then
    return "it has just been thrown for " .. kept.signal
  end
  local reason = move.lever.act(move.position)
  if not reason and move.lever.role == "switch" then
    state.levers_kept[name] = { signal = signal.name, ends = now + frame.vital.throw_time + KEPT_MS }
  end
  return reason
end

--- Does what can be done now towards clearing a signal over some ways.
---@param frame Frame
---@param signal LayoutSignal
---@param ways Way[]
---@return string? reason why the signal lever is not thrown yet
function leverman.line(frame, signal, ways)
  leverman.tidy(frame)
  local own, moves = frame.lever_of[signal], {}
  for _, way in ipairs(ways) do
    list.extend(moves, list.map(tappets.demands(frame.vital, way), function(demand)
      return frame.switch_levers[demand.lever] and { lever = frame.switch_levers[demand.lever], position = demand.position }
    end))
  end
  if own.lever.standing() ~= "center" and own.lever.standing() ~= own.position then
    return ("lever %s is in use"):format(own.lever.name)
  end
  for _, move in ipairs(list.extend(moves, { own })) do
    local reason = move.lever.position() ~= move.position and move_for(frame, signal, move)
    if reason then
      return ("lever %s does not move: %s"):format(move.lever.name, reason)
    end
  end
end

--- The same work, as scenario lines.
---@param frame Frame
function leverman.add_instructions(frame)
  local function move(lever, position)
    return ("lever %s %s"):format(lever.name, position)
  end
  frame.plant:instructions {
    route = function(route)
      local own = frame.lever_of[frame.vital.layout:get("signal", route.signal)]
      local lever = own and own.lever
      return own and {
        before = list.unique(list.map(tappets.needs(frame, lever, own.position, route.ways), function(need)
          return move(need.lever, need.position)
        end)),
        ask = move(lever, own.position),
        cancel = { move(lever, "center"), lever.release and "wind " .. lever.release },
      }
    end,
    switch = function(name, position)
      return frame.switch_levers[name] and { ask = move(frame.switch_levers[name], position) }
    end,
  }
end

return leverman
