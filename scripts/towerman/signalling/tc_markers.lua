-- plant:use "tc_markers": signals marked `tc`, which lead out of dark track into train-control territory.
-- See docs/signalling/cab-signals.md.
local Vital = require "towerman.signalling.vital.layer"
local options = require "towerman.support.options"

---@param plant Plant
---@param given table
return function(plant, given)
  local chosen = options.merge(given, { release_time = "20s" }, "tc_markers")
  local vital = Vital.of(plant)
  vital.layout:accept("signal", "tc")
  for _, signal in ipairs(vital.layout.signals) do
    if signal.attributes.tc then
      -- With no circuit behind it, it cannot know that no train is coming, so its locking always runs the time.
      vital:configure(signal.name, {
        approach = false,
        release_time = chosen.release_time,
        track_check = "first",
        aspects = { { "yellow", clear = true }, { "flashing-yellow", stop_first = true } },
      })
      plant:finally(function()
        if plant.cab_signals then
          plant.cab_signals:reset_loop(signal.name)
        end
      end)
    end
  end
end
