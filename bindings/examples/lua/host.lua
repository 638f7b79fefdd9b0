-- Runs a train into the siding, from a stock lua5.4.
local towerman = require "towerman"

local plant <close> = assert(towerman.open "siding")
assert(plant:watch_field())
assert(plant:operate("knob 2R", "push"))
assert(plant:operate("exit 6R", "push"))
assert(plant:command "train A enters at west")

repeat
  for _, change in ipairs(plant:changes()) do
    print(("%3d s  %s %s %s"):format(change.time // 1000, change.kind, change.name, change.state))
  end
  local due = plant:next_due()
until not (due and assert(plant:advance(due - plant:now())))
