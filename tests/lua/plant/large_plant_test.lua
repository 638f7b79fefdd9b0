-- A plant of a million relays fits the default memory limit. Its speed is a matter for the benchmarks.
local exactly = require "exactly"
local support = require "support"

local tests = {}

-- Sanitizers make this too slow to be worth its full size.
local COUNT = (os.getenv "TOWERMAN_SANITIZE" or "") == "" and 1000000 or 20000
local UNTIMED = " --time-limit 500"

function tests.test_one_large_text()
  local lines = { "plant:circuits [[", "input R0" }
  for index = 1, COUNT do
    lines[#lines + 1] = ("%sR%d = R%d"):format(index == COUNT and "output " or "", index, index - 1)
  end
  exactly.output(exactly.on_plant(table.concat(lines, "\n") .. "]]", "check" .. UNTIMED), 0,
    ("Test: %d relays, %d contacts, 1 input, 0 tracks, 0 signals, 0 switches, 0 rules\n"):format(COUNT, COUNT))
end

function tests.test_one_call_a_relay()
  local body = ('local last = plant:input "R0" for i = 1, %d do last = plant:relay("R" .. i, last) end'):format(COUNT)
  local result = exactly.on_plant(body, "run" .. UNTIMED, ("why R%d\nset R0 up\nexpect R%d"):format(COUNT, COUNT))
  support.expect(result, 0, "input R0 is down\n")
end

support.run(tests)
