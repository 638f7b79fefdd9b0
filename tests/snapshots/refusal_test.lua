-- Snapshots that must be refused, and files that must not be lost.
local lu = require "luaunit"
local runs = dofile "tests/snapshots/runs.lua"
local support = require "support"

local function busy_siding()
  local plant = runs.open "siding"
  runs.run(plant, "rules on; push 2R; exit 6R; train A enters at west; fail rail ET; wait 2s")
  return plant
end

local function replaced(bytes, old, new)
  local first, last = assert(bytes:find(old, 1, true))
  return runs.with_checksum(bytes:sub(1, first - 1) .. new .. bytes:sub(last + 1))
end

local function files_in(folder)
  return support.shell(folder, "ls -A | xargs").out
end

local tests = {}

function tests.test_a_refused_snapshot_changes_nothing()
  local plant = busy_siding()
  local good = assert(plant:save())
  local longer = runs.open_body(support.read "plants/siding/plant.lua":match "plant:layout.*]]":gsub("4000ft", "4001ft"))
  runs.run(plant, "wait 1s")
  local present = assert(plant:save())
  for _, case in ipairs {
    { "", "not a Towerman snapshot" },
    { support.read "README.md", "not a Towerman snapshot" },
    { good:gsub("\n", "\r\n"), "not a Towerman snapshot" },
    { good:sub(1, 25), "cut short" },
    { good:sub(1, -2), "cut short" },
    { good .. good, "length is wrong" },
    { good:gsub("2RHR", "2RHX"), "checksum is wrong" },
    { replaced(good, "\n\1\0\0\0", "\n\2\0\0\0"), "from a later release" },
    { replaced(good, "timers", "timerz"), "a part is missing" },
    { replaced(good, "timerst", "timers?"), "cannot be read" },
    { replaced(good, "path", "pata"), "do not fit" },
    { replaced(good, ("<i8"):pack(4000), ("<i8"):pack(9000)), "damaged" },
    { replaced(good, "'moves", "@moves"), "do not fit" },
    { runs.open("martinez"):save(), "another plant, Martinez" },
    { longer:save(), "layout is not the same" },
  } do
    local ok, message, status = plant:restore(case[1])
    lu.assertEquals({ ok, status }, { nil, "invalid" }, case[2])
    lu.assertStrContains(message, case[2])
    lu.assertTrue(plant:save() == present, case[2])
  end
  runs.run(plant, "expect signal 2R proceed within 1s")
end

function tests.test_a_failed_write_leaves_the_old_snapshot()
  local folder = support.folder()
  support.expect(support.towerman(folder, "run siding", "snapshot save a.snapshot"), 0)
  local old = support.read(folder .. "/a.snapshot")
  local function save_with_little_room(trap)
    local command = ("(%s ulimit -c 0; ulimit -f 1; exec %s run siding)"):format(trap, support.quote(support.program))
    local result = support.shell(folder, command, "wait 1s\nsnapshot save a.snapshot")
    lu.assertTrue(support.read(folder .. "/a.snapshot") == old)
    return result
  end
  support.expect(save_with_little_room "trap '' XFSZ;", 2, "cannot save to a.snapshot")
  lu.assertEquals(files_in(folder), "a.snapshot\n")
  -- Untrapped, the signal kills it in mid-write.
  lu.assertTrue(save_with_little_room("").status > 128)
  support.expect(support.towerman(folder, "run siding", "snapshot restore a.snapshot\nwait 1s\nsnapshot save a.snapshot"), 0)
  lu.assertFalse(support.read(folder .. "/a.snapshot") == old)
end

function tests.test_only_a_snapshot_is_replaced()
  local folder, plant = support.folder { notes = "Towerman", ["inner/x"] = "" }, busy_siding()
  support.shell(folder, "mkfifo pipe")
  for _, name in ipairs { "notes", "inner", "pipe" } do
    lu.assertStrContains(select(2, plant:save_file(folder .. "/" .. name)), "is not a snapshot")
  end
  lu.assertStrContains(select(2, plant:save_file(folder .. "/no/such")), "No such file")
  lu.assertEquals({ support.read(folder .. "/notes"), files_in(folder) }, { "Towerman", "inner notes pipe\n" })
end

function tests.test_a_link_and_a_files_mode_are_kept()
  local folder, plant = support.folder { real = "" }, busy_siding()
  support.shell(folder, "chmod 600 real; ln -s real link")
  assert(plant:save_file(folder .. "/link"))
  lu.assertTrue(support.read(folder .. "/real") == plant:save())
  lu.assertEquals(support.shell(folder, "readlink link; stat -c %a real").out, "real\n600\n")
end

function tests.test_a_scenarios_snapshot_lies_beside_it()
  local folder = support.folder { ["in/a.scn"] = 'plant siding\nscenario "x"\n snapshot save b.snapshot\n' }
  support.expect(support.towerman(folder, "test in"), 0)
  lu.assertEquals(files_in(folder .. "/in"), "a.scn b.snapshot\n")
end

function tests.test_a_script_cannot_name_a_file()
  local body = "plant:verb('sneak', function() plant:command 'snapshot save a.snapshot' end)"
  local folder = support.folder { ["plant.lua"] = support.plant(body) }
  support.expect(support.towerman(folder, "run plant.lua", "sneak\nsnapshot save b.txt\nsnapshot restore c"), 2,
    "only a line of a .scn file", "must end in .snapshot", "no snapshot c has been saved")
  lu.assertEquals(files_in(folder), "plant.lua\n")
end

support.run(tests)
