-- towerman run --json
local json = require "dkjson"
local lu = require "luaunit"
local support = require "support"

local function replies(arguments, input, files)
  local result, found = support.expect(support.towerman(support.folder(files), "run --json " .. arguments, input), 0), {}
  lu.assertEquals(result.err, "")
  lu.assertNotNil(utf8.len(result.out))
  for line in result.out:gmatch "[^\n]+" do
    found[#found + 1] = assert(json.decode(line))
  end
  return found
end

local tests = {}

function tests.test_the_example()
  local found = replies("siding", support.read "bindings/examples/json/requests.txt")
  lu.assertEquals(found[1], { id = 1, ok = true, time = 0, changes = {} })
  lu.assertEquals(found[2].next_due, 4000)
  lu.assertEquals(found[2].changes[1], { time = 0, kind = "call", name = "1", state = "reverse" })
  lu.assertEquals(found[3].error.status, "invalid")
  lu.assertEquals(found[4].changes[2], { time = 4000, kind = "signal", name = "2R", state = "yellow", proceed = true })
  lu.assertEquals(found[5], { id = 5, ok = true, time = 4000, value = true, changes = {} })
end

function tests.test_each_bad_line_gets_one_error_and_the_plant_goes_on()
  local bad = {
    "{", "{}", "[]", "[1]", '"', '{"list": true} x', '{"get": "1T", "advance": 1}', '{"advance": -1}', '{"advance": 0.5}',
    '{"advance": 1e300}', '{"advance": "1s"}', '{"advance": null}', '{"get": "nothing"}', '{"get": "1T *"}', '{"get": ""}',
    '{"get": 1}', '{"watch": "nothing"}', '{"operate": "knob 2R"}', '{"operate": "knob", "action": "push"}',
    '{"report": "1", "position": "normal"}', '{"command": ["push"]}', '{"command": "push 2R\\nexit 4R"}', "null", "42",
    '{"command": "\\ud800"}', '{"command": "\\u0000"}', "a\0b", "\200\1", ("["):rep(100000), ("x"):rep(100000), "{[1]: 2}",
    '{"id": 1e999}', '{"id": "\\udc00\255"}', "{null: 1}", '{"get" "1T"}', "snapshot restore nothing.snapshot",
  }
  local found = replies("siding", "push 2R\n" .. table.concat(bad, "\n") .. '\nexit 4R\r\n{"get": "2R.proceed"}')
  lu.assertEquals(#found, #bad + 3)
  for index, line in ipairs(bad) do
    lu.assertEquals(found[index + 1].error and found[index + 1].error.status, "invalid", line:sub(1, 80))
  end
  lu.assertTrue(found[#found].value)
end

function tests.test_a_reply_comes_before_the_next_request()
  local script = [[mkfifo ask hear; timeout 600 %s run --json siding <ask >hear &
    exec 3>ask 4<hear; echo '{"get": "1T"}' >&3; read -r reply <&4; exec 3>&-; wait; echo "$reply"]]
  support.expect(support.shell(support.folder(), script:format(support.quote(support.program))), 0, '"value":true')
end

function tests.test_printed_text_failures_and_halts_are_in_the_replies()
  local files = { ["plant.lua"] = support.plant [[print "loading"
    plant:circuits "input A\n input GO\n BUZZ = GO * ~BUZZ" plant:signal("S", { { "green", "~A" } })]] }
  local found = replies("plant.lua", "\nexpect A\nset GO up\nset A up\n", files)
  lu.assertEquals(found[1].output, "loading\n")
  lu.assertEquals({ found[2].error.status, found[3].error.status, found[4].error.status }, { "failed", "race", "halted" })
  lu.assertTableContains(found[3].changes, { time = 0, kind = "signal", name = "S", state = "red", proceed = false })
end

function tests.test_the_hosts_field_is_listed_reported_and_watched()
  local found = replies("--host-field siding", '{"list": true}\n{"watch": "1NWP"}\n{"report": "1", "position": "normal"}\n')
  lu.assertEquals(found[1].value.signals[1], { name = "2R", aspect = "red", proceed = false })
  lu.assertEquals(found[1].value.switches[1], { name = "1", position = "none", call = "none", locked = true })
  lu.assertTableContains(found[1].value.tracks, { name = "WT", occupied = true })
  lu.assertTableContains(found[1].value.controls,
    { name = "key 1", actions = { "normal", "center", "reverse" }, position = "center" })
  lu.assertTableContains(found[3].changes, { time = 0, kind = "relay", name = "1NWP", state = "up" })
  lu.assertTableContains(found[3].changes, { time = 0, kind = "switch", name = "1", state = "normal" })
end

function tests.test_flags_that_would_spoil_the_replies_are_refused()
  support.expect(support.towerman(support.folder(), "run --json --trace siding"), 2, "cannot go with")
end

support.run(tests)
