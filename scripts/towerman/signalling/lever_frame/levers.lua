-- The levers of a frame as controls: how each kind moves, and what stops it.
local list = require "towerman.support.list"
local tappets = require "towerman.signalling.lever_frame.tappets"

---@class FrameLever: Control
---@field role string "signal", "switch", or what an extra lever is for
---@field standing fun(): string where it stands, as the locking sees it
---@field signals? table<string, LayoutSignal[]> by side
---@field needs table<string, LeverAt[]> by position
---@field electric table<string, {free: CircuitNode, reason: string}[]> by the position that it is moved to
---@field release? string the clockwork release that serves it

---@alias LeverAt {lever: FrameLever, position: string}

local levers = {}

local SELECTION = { layer = "selection" }

--- Why a lever cannot go to the next position: the tappets, a switch lever short of its stroke, or an electric lock.
---@param frame Frame
---@param lever FrameLever
---@param position string
---@return string?
local function refusal(frame, lever, position)
  local reason, routes = tappets.refusal(frame, lever, position)
  for _, route in ipairs(routes or {}) do
    for _, demand in ipairs(route.demands) do
      if not frame.plant:get(frame.vital:corresponds(demand.lever, demand.position)[1]) then
        return ("switch %s has not indicated %s"):format(demand.lever, demand.position)
      end
    end
  end
  for _, lock in ipairs(lever.electric[position] or {}) do
    reason = reason or not frame.plant:get(lock.free) and lock.reason or nil
  end
  return reason
end

--- Puts a lever that exists already under the frame's locking.
---@param frame Frame
---@param lever Control
function levers.enclose(frame, lever)
  local act = lever.act
  lever.standing = lever.position
  function lever.act(wanted)
    return wanted ~= lever.position() and refusal(frame, lever, wanted) or act(wanted)
  end
end

--- A lever with two positions, whose contact is closed in reverse.
---@param frame Frame
---@param name string
---@param starts Position
---@return FrameLever
function levers.two_position(frame, name, starts)
  local plant, contact = frame.plant, name .. ".lever.reverse"
  plant:input(contact, { layer = "selection", initially = starts == "reverse" and "up" })
  local lever = plant:control("lever", name, { normal = {}, reverse = { contact } }, { order = { "normal", "reverse" } })
  function lever.position()
    return plant:get(contact) and "reverse" or "normal"
  end
  levers.enclose(frame, lever)
  return lever
end

--- A signal lever. Going back, it first opens its contact, which puts the signals to stop. Its electric lock then
--- holds it short of center, with the tappets still engaged, until approach locking lets go.
---@param frame Frame
---@param name string
---@param signals table<string, LayoutSignal[]>
---@return FrameLever
function levers.signal(frame, name, signals)
  local plant, contact, tappet = frame.plant, {}, {}
  local lever = { kind = "lever", name = name, signals = signals, inputs = {} }
  lever.actions = list.filter({ "left", "center", "right" }, function(side)
    if signals[side] then
      contact[side], tappet[side] = ("%s.lever.%s"):format(name, side), ("%s.tappet.%s"):format(name, side)
      list.extend(lever.inputs, { plant:input(contact[side], SELECTION)[1], plant:input(tappet[side], SELECTION)[1] })
    end
    return signals[side] or side == "center"
  end)
  function lever.standing()
    return tappet.left and plant:get(tappet.left) and "left" or tappet.right and plant:get(tappet.right) and "right" or "center"
  end
  function lever.position()
    local side = lever.standing()
    return (side == "center" or plant:get(contact[side])) and side or "part-" .. side
  end

  local function restore(side)
    plant:set(contact[side], false)
    for _, signal in ipairs(signals[side]) do
      if not plant:get(signal.name .. "AS") then
        return ("approach locking of %s holds it short of center"):format(signal.name)
      end
    end
    local reason = refusal(frame, lever, "center")
    plant:set(tappet[side], reason ~= nil)
    return reason
  end
  function lever.act(wanted)
    local side = lever.standing()
    local reason = side ~= wanted and side ~= "center" and restore(side) or nil
    if reason or wanted == "center" then
      return reason
    end
    reason = side ~= wanted and refusal(frame, lever, wanted) or nil
    if not reason then
      plant:set(tappet[wanted], true)
      plant:set(contact[wanted], true)
    end
    return reason
  end
  return plant:register("lever", lever)
end

return levers
