-- plant:use "bay_bridge": NX as on the San Francisco-Oakland Bay Bridge Railway, where cab signals space the trains
-- and a wayside signal only offers a route. See docs/signalling/cab-signals.md.
local options = require "towerman.support.options"

---@param plant Plant
---@param given table
---@return Vital
return function(plant, given)
  local chosen = options.merge(given, { release_time = false, backup_release_time = "20s", cab = false }, "bay_bridge")
  local cab = require "towerman.signalling.cab_signals"(plant, chosen.cab or {})

  --- Green promises that the cab will show better than red 11.
  ---@param signal LayoutSignal
  ---@return CircuitNode
  local function coded(signal)
    return cab:coded(signal)
  end

  local vital = require "towerman.signalling.nx"(plant, {
    release_time = chosen.release_time or nil,
    track_check = "first",
    aspects = {
      default = { { "green", when = coded, relay = "DR" }, { "yellow" } },
      two_arm = {
        { "green", route = "through", when = coded, relay = "DR" },
        { "yellow", route = "through" },
        { "red-over-green", route = "diverging", when = coded },
        { "red-over-yellow", route = "diverging" },
      },
      backup = { { "yellow" } },
    },
  })
  plant:depart("aspect-sequence", { reason = "green speaks of the cab signal, which brings a train down to a stop" })
  plant.nx.keys_light_lock = true
  require "towerman.signalling.tc_markers"(plant, { release_time = chosen.backup_release_time })
  for _, signal in ipairs(vital.layout.signals) do
    if signal.attributes.backup then
      vital:configure(signal.name, { approach = false, release_time = chosen.backup_release_time })
    end
  end
  return vital
end
