local json = require "dkjson"
local ladder = require "layouts.ladder"
local lu = require "luaunit"
local support = require "support"

local tests = {}

local function routes(arguments, body)
  return support.towerman(support.folder { ["plant.lua"] = support.plant(body or "") }, "routes " .. arguments)
end

function tests.test_text_has_a_row_for_each_route_and_a_count()
  local text = support.expect(routes "siding", 0, "\n12 routes\n").out
  lu.assertStrMatches(text, "route +from +to +via +switches +circuits +conflicts\n1 +2R +4R +1:N +1T MT +3%-6 8%-10\n.*")
end

function tests.test_csv_narrowed_by_from()
  lu.assertEquals(support.expect(routes "siding -f csv --from 2r", 0).out, [[
route,from,to,via,switches,circuits,conflicts
1,2R,4R,,1:N,1T MT,3 4
2,2R,east,4R,1:N 3:N,1T MT 3T ET,3 4
3,2R,6R,,1:R,1T ST,1 2
4,2R,east,6R,1:R 3:R,1T ST 3T ET,1 2
]])
end

function tests.test_json_narrowed_by_to()
  local control = json.decode(support.expect(routes "siding -f json --to 6R", 0).out)
  lu.assertEquals(control, { plant = "Passing siding", complete = true, routes = { {
    number = 1, from = "2R", to = "6R", via = {}, switches = { { name = "1", position = "reverse" } },
    circuits = { "1T", "ST" }, conflicts = {},
  } } })
end

function tests.test_direct_leaves_out_routes_past_a_signal()
  support.expect(routes "siding --direct", 0, "\n8 routes\n")
end

function tests.test_no_track_between_gives_an_empty_table()
  support.expect(routes "siding --from 2R --to west", 0, "\n0 routes\n")
end

function tests.test_unknown_names_and_no_layout_are_errors()
  support.expect(routes "siding --from 9X", 2, "no signal 9X")
  support.expect(routes "siding --to easy", 2, "no signal or end of track easy", "east")
  support.expect(routes "plant.lua", 2, "no layout")
end

function tests.test_too_many_paths_are_said_to_be()
  local result = support.expect(routes("plant.lua --limit 50", ladder(80)), 0, "50 routes of too many to list")
  lu.assertStrContains(result.err, "too many paths")
  lu.assertFalse(json.decode(routes("plant.lua --limit 50 -f json", ladder(80)).out).complete)
end

function tests.test_a_limit_that_is_just_enough_is_complete()
  lu.assertEquals(routes("siding --limit 12").err, "")
  lu.assertStrContains(routes("siding --limit 11").err, "too many paths")
end

function tests.test_a_ring_in_one_circuit_behind_a_spring_switch_ends_the_search()
  support.expect(routes("plant.lua", [=[plant:layout [[
    track AT west - a
    switch 1 b - c / a in 1T spring
    track ring b - c in 1T
    signal 2 at a into 1T
  ]]
  plant:use "nx"]=]), 0, "\n0 routes\n")
end

support.run(tests)
