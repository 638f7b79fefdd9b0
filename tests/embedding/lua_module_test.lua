-- require "towerman", in a stock Lua.
local lu = require "luaunit"
local support = require "support"
local towerman = require "towerman"

local tests = {}

function tests.test_a_plant_is_worked_by_name()
  local plant <close> = assert(towerman.open_text(support.plant "plant:circuits 'input A\\n track T\\n R = A * T pick 2s'"))
  assert(plant:watch "r")
  assert(plant:set("A", true))
  lu.assertEquals(plant:next_due(), 2000)
  assert(plant:advance(2000.0))
  lu.assertEquals({ plant:now(), plant:get "R * T", plant:next_due() }, { 2000, true })
  lu.assertEquals(plant:changes(), { { time = 2000, kind = "relay", name = "R", state = "up" } })
  assert(plant:occupy("T", true))
  lu.assertFalse(plant:get "R")
  assert(plant:force("R", true))
  lu.assertTrue(plant:get "R")
end

function tests.test_the_host_owns_the_field()
  local plant <close> = assert(towerman.open("siding", { host_field = true }))
  for _, track in ipairs(plant:survey().tracks) do
    lu.assertTrue(track.occupied)
    assert(plant:occupy(track.name, false))
  end
  assert(plant:report("1", "reverse") and plant:advance(60000) and plant:operate("knob 2R", "push") and plant:command "exit 6R")
  lu.assertEquals(plant:switch "1", { name = "1", position = "reverse", call = "reverse", locked = true })
  lu.assertEquals({ plant:aspect "2R", plant:proceed "2R" }, { "yellow", true })
end

function tests.test_plants_share_nothing_and_swap_snapshots()
  local one <close>, other = assert(towerman.open "martinez"), assert(towerman.open "martinez")
  local file = support.folder() .. "/saved"
  assert(one:command "lever 2 right")
  lu.assertFalse(other:proceed "2Ra")
  assert(other:save_file(file))
  lu.assertEquals({ other:restore(assert(one:save())) }, { true, true })
  lu.assertEquals({ one:restore_file(file) }, { true, true })
  lu.assertEquals({ one:proceed "2Ra", other:proceed "2Ra" }, { false, true })
end

function tests.test_a_failure_gives_a_message_and_a_status()
  local function assert_fails(part, wanted, ok, message, status)
    lu.assertEquals({ ok, status }, { nil, wanted })
    lu.assertStrContains(message, part)
  end
  assert_fails("martinez", "invalid", towerman.open "martines")
  assert_fails("mine.lua:1", "script", towerman.open_text("io.open 'x'", "mine.lua"))
  assert_fails("endless", "timeout", towerman.open_text("while true do end", nil, { time_limit_ms = 200 }))
  assert_fails("memory", "memory", towerman.open("siding", { memory_limit = 1000 }))
  local plant <close> = assert(towerman.open "siding")
  assert_fails("2R", "failed", plant:command "expect signal 2R proceed")
  assert_fails("not an input", "invalid", plant:set("1T", true))
  assert_fails("not below zero", "invalid", plant:advance(-1))
  assert_fails("too far", "invalid", plant:advance(math.maxinteger))
  assert_fails("not a Towerman snapshot", "invalid", plant:restore "")
  lu.assertTrue(plant:advance(1))
end

function tests.test_a_mistake_in_the_call_is_an_error()
  local plant = assert(towerman.open "siding")
  lu.assertErrorMsgContains("there is no option hostfield", towerman.open, "siding", { hostfield = true })
  lu.assertErrorMsgContains("seed must be a number", towerman.open, "siding", { seed = "1" })
  lu.assertErrorMsgContains("invalid option", towerman.open, "siding", { order = "any" })
  lu.assertErrorMsgContains("string expected", towerman.open)
  lu.assertErrorMsgContains(".open", towerman.plant, "Mine")
  lu.assertErrorMsgContains("with a colon", plant.get, "1T")
  lu.assertErrorMsgContains("#2 to 'occupy' (boolean expected, got nil)", plant.occupy, plant, "1T")
  lu.assertErrorMsgContains("integer expected, got float", plant.advance, plant, 0.5)
  lu.assertErrorMsgContains("there is no signal 9X", plant.aspect, plant, "9X")
  lu.assertTrue(plant:advance(1))
  plant:close()
  plant:close()
  lu.assertErrorMsgContains("closed", plant.now, plant)
end

function tests.test_print_hears_the_plant_and_cannot_work_it()
  local heard, plant, worked = "", nil, nil
  plant = assert(towerman.open("siding", {
    print = function(text)
      heard, worked = heard .. text, pcall(plant.advance, plant, 1) or pcall(plant.close, plant)
      error "this does not reach the plant"
    end,
  }))
  lu.assertTrue(coroutine.wrap(plant.command)(plant, "why signal 2R"))
  lu.assertStrContains(heard, "signal 2R shows red")
  lu.assertEquals({ worked, plant:now() }, { false, 0 })
end

support.run(tests)
