-- SUMO moves the trains, and our locking keeps them apart.
local lu = require "luaunit"
local support = require "support"

local example = support.root .. "/bindings/examples/sumo/"

local function run(folder, plant)
  local command = ("timeout 600 python3 -B %s %s %s"):format(
    support.quote(example .. "junction.py"), support.quote(support.program), support.quote(plant))
  return support.shell(folder, command)
end

local tests = {}

function tests.test_the_second_train_is_held_and_then_released()
  local said, from = support.expect(run(support.folder(), example .. "plant.lua"), 0).out, 1
  for _, line in ipairs {
    "signal 2R shows yellow", "train B enters BT", "train A enters 1T", "signal 2R shows red", "train B stands on BT",
    "switch 1 lies reverse", "signal 4R shows yellow", "train B starts on BT", "train B enters 1T", "train B enters ET",
  } do
    from = said:find(line, from, true) or lu.fail(("'%s' is missing, or out of turn, in\n%s"):format(line, said))
  end
  lu.assertNotStrContains(said, "train A stands")
end

-- It is not SUMO that holds the train: with the lamps falsely lit, both go into the junction.
function tests.test_without_the_locking_they_meet()
  local lit = 'plant:feed("2R.yellow", "~AT") plant:feed("4R.yellow", "~BT")'
    .. ' plant:on_start(function() plant.state.tampered = true end)\nreturn plant'
  local folder = support.folder { ["plant.lua"] = support.read(example .. "plant.lua"):gsub("return plant", lit) }
  support.expect(run(folder, "plant.lua"), 1, "two trains are on 1T")
end

support.run(tests)
