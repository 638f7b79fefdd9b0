-- NX on random layouts, against a brute-force route finder. TOWERMAN_SEEDS=100-500 tries other layouts.
local finder = require "layouts.finder"
local generator = require "layouts.generator"
local lu = require "luaunit"
local support = require "support"

local FIRST, LAST = (os.getenv "TOWERMAN_SEEDS" or "1-12"):match "^(%d+)-(%d+)$"

local tests = {}

local function plant_text(seed, options)
  return support.plant(("plant:layout [[\n%s\n]]\nplant:use('nx', { %s })"):format(
    generator.text(generator.layout(seed)), options or ""))
end

-- Runs calls such as "with_keys(run, plant, layout)", each as a scenario.
local function try(seed, options, order, calls)
  local lines = { 'local suite, trials = require("towerman").scenarios "plant.lua", require "trials"' }
  lines[2] = ('local layout = require("generator").layout(%d)'):format(seed)
  for _, call in ipairs(calls) do
    lines[#lines + 1] = ("suite:scenario(%q, function(run, plant) trials.%s end)"):format(call, call)
  end
  local files = { ["plant.lua"] = plant_text(seed, options), ["test.scn.lua"] = table.concat(lines, "\n") .. "\nreturn suite" }
  for _, name in ipairs { "finder.lua", "generator.lua", "trials.lua" } do
    files[name] = support.read("tests/lua/helpers/layouts/" .. name)
  end
  local result = support.towerman(support.folder(files), ("test -q test.scn.lua --order %s --seed %d"):format(order, seed))
  lu.assertTrue(result.status == 0, ("%s order\n%s\n%s"):format(order, files["plant.lua"], result.text:sub(-1500)))
end

local function check_table(seed)
  local expected, listed = {}, {}
  for _, walk in ipairs(finder.walks(generator.layout(seed))) do
    expected[#expected + 1] = walk.is_route and table.concat({ walk.from, walk.to, table.concat(walk.via, " "),
      table.concat(walk.switches, " "), table.concat(walk.circuits, " ") }, ",") or nil
  end
  local result = support.towerman(support.folder { ["plant.lua"] = plant_text(seed) }, "routes plant.lua -f csv")
  for row in support.expect(result, 0).out:gmatch "\n%d+,([^\n]*),[^,\n]*" do
    listed[#listed + 1] = row
  end
  table.sort(expected)
  table.sort(listed)
  lu.assertEquals(table.concat(listed, "\n"), table.concat(expected, "\n"), plant_text(seed))
end

-- Any relay but those that stand for the points themselves.
local function relays_of(seed, options)
  local folder = support.folder { ["plant.lua"] = plant_text(seed, options) }
  local result = support.towerman(folder, "export plant.lua --format circuits")
  local names = {}
  for name in support.expect(result, 0).out:gmatch "([%w_.]+) += " do
    names[#names + 1] = not name:find "%.normal$" and not name:find "%.reverse$" and name or nil
  end
  return names
end

local function check_operation(seed)
  local roll = generator.dice(seed)
  for _, options in ipairs { "", "overlap = true, flank = true" } do
    local relays = relays_of(seed, options)
    for _, order in ipairs { "together", "shuffled" } do
      try(seed, options, order, {
        ("operate(run, plant, layout, %d)"):format(roll(1000000)),
        ("operate(run, plant, layout, %d, %q)"):format(roll(1000000), relays[roll(#relays)]),
      })
    end
  end
end

for seed = tonumber(FIRST), tonumber(LAST) do
  tests[("test_%04d_the_table_lists_exactly_the_routes"):format(seed)] = function()
    check_table(seed)
  end
  tests[("test_%04d_routes_set_and_nothing_else_does"):format(seed)] = function()
    local order = seed % 2 == 0 and "together" or "shuffled"
    try(seed, "", order, { "with_keys(run, plant, layout)", "without_keys(run, plant, layout)" })
    try(seed, "flank = true", order, { "with_keys(run, plant, layout, true)" })
  end
  tests[("test_%04d_random_operation_is_safe"):format(seed)] = function()
    check_operation(seed)
  end
end

support.run(tests)
