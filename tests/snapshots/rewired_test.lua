-- Restoring into a plant whose wiring has changed.
local lu = require "luaunit"
local runs = dofile "tests/snapshots/runs.lua"
local support = require "support"

local run = runs.run
local SEED = tonumber(os.getenv "SEED") or 1

local LAYOUT = { "track WT west - a 4000ft", "switch 1 a - b / c in 1T", "track MT b - main", "track BT c - branch",
  "signal 2R at a into 1T" }

local function junction(more, layout)
  return runs.open_body(("plant:layout [[\n%s\n]] %s"):format(table.concat(layout or LAYOUT, "\n"), more))
end

local function restore(plant, from)
  lu.assertEquals({ plant:restore(assert(from:save())) }, { true, false })
end

local function by_name(things, field)
  local values = {}
  for _, thing in ipairs(things) do
    values[thing.name] = thing[field]
  end
  return values
end

local function assert_held(plant, name)
  local survey = plant:survey()
  for _, signal in ipairs(survey.signals) do
    lu.assertFalse(signal.proceed, ("%s: signal %s"):format(name, signal.name))
  end
  for _, switch in ipairs(survey.switches) do
    lu.assertTrue(switch.locked or switch.call == "none", ("%s: switch %s"):format(name, switch.name))
  end
  return survey
end

local tests = {}

for _, name in ipairs(runs.QUICK and { "martinez", "siding" } or runs.BUNDLED) do
  tests["test_random_moments_at_" .. name] = function()
    local lines = runs.random_lines(name, SEED, 600)
    local old <close> = runs.open(name)
    local new <close> = runs.open_rewired(name)
    assert(new:command "rules on")
    for number, line in ipairs(lines) do
      old:command(line)
      if number % 100 == 0 then
        local before = old:survey()
        restore(new, old)
        local after = assert_held(new, name)
        lu.assertEquals(by_name(after.controls, "position"), by_name(before.controls, "position"))
        for _, switch in ipairs(before.switches) do
          lu.assertEquals(new:switch(switch.name).position, switch.position, switch.name)
        end
        for _, track in ipairs(after.tracks) do
          lu.assertTrue(track.occupied or not by_name(before.tracks, "occupied")[track.name], track.name)
        end
        -- No control can clear a signal or start a switch, and no rule is broken as the hold ends.
        for index = 1, 100 do
          local other = lines[(number + index) % #lines + 1]
          if other:find "^push " or other:find "^exit " or other:find "^key " or other:find "^lever " then
            assert(new:command(other))
            assert(new:advance(100))
          end
        end
        for _, switch in ipairs(assert_held(new, name).switches) do
          local lay = by_name(before.switches, "position")[switch.name]
          lu.assertTrue(lay == "none" or switch.position == lay or switch.call == "none", switch.name)
        end
        assert(new:advance(600000))
      end
    end
  end
end

function tests.test_the_hold_lasts_the_release_time()
  local old, new = junction "plant:use 'nx'", junction "plant:use('nx', { release_time = '90s' })"
  run(old, "push 2R; exit branch; wait 5s; train A enters at west; wait 65s; expect signal 2R proceed")
  -- The train is too near to brake for the signal, and must not overrun it.
  restore(new, old)
  run(new, "expect ~WT; key 1 normal; repair all")
  run(new, "expect switch 1 reverse locked for 89999ms; expect switch 1 normal within 2min; expect signal 2R stop")
  run(new, "key 1 center; push 2R; exit main; expect train A gone within 5min")
end

function tests.test_why_tells_the_hold_from_a_fault()
  local plant = junction "plant:use 'nx'"
  local folder = support.folder { ["plant.lua"] = support.plant(("plant:layout [[%s]] plant:use 'nx' plant:input 'A'"):format(
    table.concat(LAYOUT, "\n"))) }
  assert(plant:save_file(folder .. "/old.snapshot"))
  support.expect(support.towerman(folder, "run plant.lua", "snapshot restore old.snapshot\nwait 15s\nwhy switch 1"), 0,
    "the wiring has changed", "1LR is down and is held after a restore, for 45s more")
end

function tests.test_a_second_change_starts_the_hold_again()
  local plants = { junction "plant:use 'nx'", junction "plant:use 'nx' plant:input 'A'", junction "plant:use 'nx'" }
  restore(plants[2], plants[1])
  run(plants[2], "wait 50s")
  restore(plants[3], plants[2])
  run(plants[3], "expect switch 1 locked for 59s; expect switch 1 free within 1s")
end

function tests.test_the_layout_may_be_reordered()
  local reordered = { LAYOUT[5], LAYOUT[4], LAYOUT[3], LAYOUT[2], LAYOUT[1] }
  local old, new = junction "plant:use 'nx'", junction("plant:use 'nx'", reordered)
  run(old, "push 2R; exit branch; train A enters at west; expect ~1T within 5min")
  restore(new, old)
  run(new, "expect ~1T * ~WT; expect ~BT within 2min; expect train A gone within 5min; expect WT * MT within 10s")
end

function tests.test_renamed_circuits_with_no_declared_lock()
  local wiring = [[
    plant:lever("1", { reverse = "X.1R" }) plant:lever("2", { reverse = "X.2R" })
    plant:switch_machine("1", { normal = "~X.1R", reverse = "X.1R" })
    plant:signal("2R", { { "green", "X.2R * 1T" } })]]
  local old, new = junction(wiring), junction((wiring:gsub("X%.", "Y.")))
  run(old, "lever 1 reverse; wait 5s; lever 2 reverse; expect signal 2R green")
  restore(new, old)
  run(new, "expect lever 1 reverse; expect lever 2 reverse; expect signal 2R stop; lever 1 normal")
  run(new, "expect switch 1 reverse for 30s; expect signal 2R stop for 29s; expect switch 1 reverse")
  run(new, "expect signal 2R green within 1s; lever 1 reverse; lever 1 normal; expect switch 1 normal within 5s")
end

function tests.test_a_relay_that_has_become_an_input_stays_down()
  local old, new = junction "plant:relay('K', false)", junction "plant:input('K', { initially = 'up' })"
  restore(new, old)
  lu.assertFalse(new:get "K")
end

function tests.test_events_of_a_handler_that_has_gone_are_dropped()
  local old, new = junction "plant:handler('bell', print) plant:after('1s', 'bell')", junction ""
  restore(new, old)
  run(new, "wait 2min")
end

support.run(tests)
