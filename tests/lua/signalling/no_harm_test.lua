-- On random layouts, no obedient train comes to harm and each gets through. TOWERMAN_SEEDS=1-1000 tries more of them.
local generator = require "layouts.generator"
local lu = require "luaunit"
local support = require "support"

local FIRST, LAST = (os.getenv "TOWERMAN_SEEDS" or "1-12"):match "^(%d+)-(%d+)$"

local SUITE = [[
local suite = require("towerman").scenarios "plant.lua"
suite:scenario("journeys", function(run, plant)
  require "journeys"(run, plant, require("generator").measured(%d), %d)
end)
return suite]]

local tests, made, ends = {}, 0, 0

-- Two rare shapes are always tried: one lever on both legs of an overlap, and a ring of track on a signal's approach.
local seeds = { 279, 1231 }
for seed = tonumber(FIRST), tonumber(LAST) do
  seeds[#seeds + 1] = seed
end

for _, seed in ipairs(seeds) do
  tests[("test_%04d"):format(seed)] = function()
    local plant = support.plant(("plant:layout [[\n%s\n]]\nplant:use 'nx'"):format(generator.text(generator.measured(seed))))
    local files = { ["plant.lua"] = plant, ["test.scn.lua"] = SUITE:format(seed, seed) }
    for _, name in ipairs { "finder.lua", "generator.lua", "journeys.lua" } do
      files[name] = support.read("tests/lua/helpers/layouts/" .. name)
    end
    local folder = support.folder(files)
    local soaked = support.towerman(folder, ("soak plant.lua --quiet --steps 6000 --seed %d"):format(seed))
    lu.assertTrue(soaked.status == 0, plant .. soaked.text)
    local driven = support.towerman(folder, "test test.scn.lua")
    lu.assertTrue(driven.status == 0, plant .. driven.text:sub(-1500))
    local journeys, tried = driven.text:match "(%d+) of (%d+) journeys"
    made, ends = made + tonumber(journeys), ends + tonumber(tried)
  end
end

-- From some ends no chain of routes leads out, but a plant that refused every route must not pass.
function tests.test_most_ends_had_a_journey()
  print(("%d journeys from %d ends"):format(made, ends))
  lu.assertTrue(made > ends * 2 // 3)
end

support.run(tests)
