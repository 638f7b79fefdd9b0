-- What scripts remember.
local lu = require "luaunit"
local runs = dofile "tests/snapshots/runs.lua"
local support = require "support"

local run = runs.run

local function with_verbs(verbs, more)
  local body = { more or "" }
  for name, code in pairs(verbs) do
    body[#body + 1] = ("plant:verb('%s', function() local s = plant.state %s end)"):format(name, code)
  end
  return runs.open_body(table.concat(body, "\n"))
end

local function copy_through_snapshot(verbs, more, later)
  local old, new = with_verbs(verbs, more), with_verbs(verbs, later or more)
  run(old, "fill")
  assert(new:restore(assert(old:save())))
  run(new, "check")
end

local tests = {}

function tests.test_every_kind_of_plain_data_comes_back()
  copy_through_snapshot {
    fill = [[local shared = {}
      s.all = { 1, 1.0, math.mininteger, -1 / 0, 0 / 0, "\0\255", false, shared, shared, [true] = 1, [false] = 2, [0.5] = 3 }
      shared.top = s]],
    check = [[local a = s.all
      assert(math.type(a[1]) == "integer" and math.type(a[2]) == "float" and a[3] == math.mininteger and a[4] == -1 / 0)
      assert(a[5] ~= a[5] and a[6] == "\0\255" and a[7] == false and a[8] == a[9] and a[8].top == s)
      assert(a[true] == 1 and a[false] == 2 and a[0.5] == 3)]],
  }
end

function tests.test_a_table_made_at_load_time_is_still_the_same_table()
  copy_through_snapshot({
    fill = "counts.trains, counts.old, s.alias = 5, nil, counts plant:after('1s', 'later', counts)",
    check = "assert(counts.trains == 5 and not counts.old and s.bell.counts == counts and s.alias == counts)"
      .. " plant:wait '1s' assert(counts.trains == 6)",
  }, [[local counts = { old = 1 } plant.state.bell = { counts = counts }
    plant:handler("later", function(data) data.trains = data.trains + 1 end)]])
end

function tests.test_a_script_added_since_keeps_its_own_state()
  copy_through_snapshot(
    { fill = "s.bells.east = 3", check = "assert(s.bells.east == 3 and s.bells.west == 0 and s.horn.n == 0)" },
    "plant.state.bells = { east = 0 }", "plant.state.bells, plant.state.horn = { east = 0, west = 0 }, { n = 0 }")
end

function tests.test_random_numbers_go_on_as_they_would_have()
  local plant = with_verbs({ fill = "n = math.random(1 << 40)", check = "assert(n == math.random(1 << 40))" }, "local n")
  run(plant, "fill; snapshot save a; fill; snapshot restore a; check")
end

function tests.test_on_restore_is_called_and_listeners_are_not()
  local plant = with_verbs({ check = "assert(heard == 'up exact ', heard)" }, [[local heard = ""
    plant:input "A" plant:on("A", function(up) heard = heard .. (up and "up " or "down ") end)
    plant:on_restore(function(exact) heard = heard .. (exact and "exact " or "changed ") end)]])
  run(plant, "snapshot save a; set A up; snapshot restore a; expect ~A; check")
end

function tests.test_an_error_in_on_restore_halts_the_plant()
  local plant = runs.open_body "plant:input('A', { initially = 'up' }) plant:on_restore(function() towerman.reject 'no' end)"
  lu.assertEquals(select(3, plant:restore(assert(plant:save()))), "script")
  lu.assertFalse(plant:get "A")
end

function tests.test_a_waveform_goes_on_when_time_goes_back()
  local folder = support.folder {
    ["plant.lua"] = support.plant "plant:circuits 'input A\\n R = A pick 4s'",
    ["a.scn"] = 'plant plant.lua\nscenario "x"\n set A up\n snapshot save a\n wait 4s\n snapshot restore a\n wait 4s\n',
  }
  support.expect(support.towerman(folder, "test a.scn --vcd a.vcd"), 0)
  lu.assertStrContains(support.read(folder .. "/a.vcd"), "#4000\n1#\n#4001\n0#\n#8001\n1#\n")
end

function tests.test_what_cannot_be_saved_is_named()
  for code, complaint in pairs {
    ["s.bell = { ring = print }"] = "plant.state.bell.ring: it is a function",
    ["s.bell = towerman.contact 'A'"] = "plant.state.bell: it is a table with a metatable",
    ["s[{}] = 1"] = "a table with a table as a key",
    ["for _ = 1, 300 do s.next = {} s = s.next end"] = "nested too deeply",
  } do
    local plant = with_verbs { fill = code }
    run(plant, "fill")
    lu.assertStrContains(select(2, plant:save()), complaint)
    run(plant, "wait 1s")
  end
end

support.run(tests)
