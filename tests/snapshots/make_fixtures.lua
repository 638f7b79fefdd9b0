-- Writes the fixtures that are missing, as for a new bundled plant. One that has been released is never made again.
-- From the project's root: LUA_PATH='tests/lua/helpers/?.lua' LUA_CPATH='build/?.so' lua5.4 tests/snapshots/make_fixtures.lua
local runs = dofile "tests/snapshots/runs.lua"

local FOLDER = "tests/snapshots/v1/"

local function make(name, prepare)
  local file = FOLDER .. name .. ".snapshot"
  if not io.open(file) then
    assert(prepare():save_file(file))
    print(file)
  end
end

make("release", function()
  local plant = runs.open(FOLDER .. "release.lua")
  runs.run(plant, "set 2RL up; occupy AT; set 2RL down; wait 5s; fail rail 1T")
  return plant
end)

make("unlocked", function()
  local plant = runs.open(FOLDER .. "unlocked.lua")
  runs.run(plant, "rules on; set 2R up; occupy AT; set 2R down")
  return plant
end)

make("nxsys", function()
  local plant = runs.open(FOLDER .. "nxsys.trk")
  runs.run(plant, "set 3RL up; wait 3s; set 3RL down; occupy 1T")
  return plant
end)

for _, name in ipairs(runs.BUNDLED) do
  make(name, function()
    local plant = runs.open(name)
    for number, line in ipairs(runs.random_lines(name, 1, 3000)) do
      plant:command(line)
      local trains = number >= 300 and runs.decode(plant:save()).state.trains
      if trains and trains.running[1] and trains.running[1].speed > 0 then
        return plant
      end
    end
    error(name .. " never had a train moving")
  end)
end
