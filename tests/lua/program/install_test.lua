-- The installed program, run from another folder with an empty environment.
local lu = require "luaunit"
local support = require "support"

local quote = support.quote
local prefix = support.folder() .. "/a prefix"
local build = os.getenv "TOWERMAN_BUILD_DIR" or "build"
support.expect(support.shell(support.root, ("cmake --install %s --prefix %s"):format(quote(build), quote(prefix))), 0)

local function installed(arguments, files, input)
  local command = 'env -i ASAN_OPTIONS="$ASAN_OPTIONS" UBSAN_OPTIONS="$UBSAN_OPTIONS" %s %s'
  return support.shell(support.folder(files), command:format(quote(prefix .. "/bin/towerman"), arguments), input)
end

local tests = {}

function tests.test_a_bundled_plant_loads_by_name()
  support.expect(installed "check martinez", 0, "Martinez")
end

function tests.test_a_scenario_names_a_bundled_plant()
  local files = { ["mine.scn"] = 'plant martinez\nscenario "time passes"\n  wait 1min\n' }
  support.expect(installed("test mine.scn", files), 0, "1 passed, 0 failed")
end

function tests.test_the_bundled_scenarios_come_from_the_prefix()
  local result = support.expect(installed "test martinez", 0, " passed, 0 failed", "a prefix/")
  lu.assertNotStrContains(result.text, support.root .. "/plants")
end

function tests.test_the_users_own_plant_runs()
  local files = { ["plant.lua"] = support.plant "plant:circuits 'input A\\n R = A'" }
  support.expect(installed("run plant.lua", files, "set A up\nexpect R\n"), 0)
  support.expect(installed("run plant.lua", files, "expect R\n"), 1)
end

support.run(tests)
