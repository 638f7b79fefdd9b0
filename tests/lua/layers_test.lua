-- The library's layers, as docs/architecture.md gives them.
local lu = require "luaunit"
local support = require "support"

local LAYERS = { "support", "track", "plant", "trains", "signalling", "verify", "formats", "panel", "host", "program" }
local FROM_C = {
  kernel = "inside", native = "inside", sandboxes = "outside", system = "outside", processes = "outside", http = "outside",
}

local height = {}
for index, layer in ipairs(LAYERS) do
  height[layer] = index
end

local function may_require(from, to)
  if FROM_C[to] then
    return FROM_C[to] == (from == "program" and "outside" or "inside")
  elseif from == "program" then
    return to == "program" or to == "support"
  end
  return height[to] ~= nil and height[to] <= height[from] and not (from == "verify" and to == "signalling")
end

-- Any string that names a module counts, however it reaches `require`.
local function offences(layer, text)
  local found = {}
  for module, to in text:gsub("%-%-[^\n]*", ""):gmatch "[\"'](towerman%.([%w_]+)[%w_.]*)[\"']" do
    found[#found + 1] = not may_require(layer, to) and module or nil
  end
  found[#found + 1] = text:find "\n%s*local %w+ = require%W+towerman[\"']" and "towerman" or nil
  return found
end

local function listed(command)
  local names = {}
  for name in support.shell("scripts/towerman", command).out:gmatch "%S+" do
    names[#names + 1] = name
  end
  return names
end

local tests = {}

function tests.test_the_library_is_its_layers_and_one_file()
  lu.assertItemsEquals(listed "ls", { "init.lua", table.unpack(LAYERS) })
end

function tests.test_no_require_points_upwards()
  for _, layer in ipairs(LAYERS) do
    for _, file in ipairs(listed("find " .. layer .. " -name '*.lua'")) do
      lu.assertEquals(offences(layer, support.read("scripts/towerman/" .. file)), {}, file)
    end
  end
end

function tests.test_each_kind_of_wrong_require_is_found()
  for _, case in ipairs {
    { "plant", "towerman.trains.motion" }, { "verify", "towerman.signalling.vital" }, { "program", "towerman.plant" },
    { "program", "towerman.kernel" }, { "host", "towerman.system" }, { "track", "towerman.unknown" },
  } do
    lu.assertEquals(offences(case[1], ("require(%q).f()"):format(case[2])), { case[2] })
  end
end

function tests.test_every_method_of_a_plant_is_in_the_manual()
  local script = support.plant "for name in pairs(getmetatable(plant)) do print(name) end"
  local said = support.expect(support.towerman(support.folder { ["plant.lua"] = script }, "check plant.lua"), 0, "relay\n").out
  local manual = support.shell("docs", "cat */*.md").out
  for name in said:gmatch "(%f[%w_]%l[%l_]+)\n%f[%w]" do
    lu.assertNotNil(manual:find("`plant:" .. name .. "%f[^%w_]"), name)
  end
end

function tests.test_no_file_is_a_symbolic_link()
  lu.assertEquals(support.shell(".", "find bindings docs engine plants scripts tests -type l").text, "")
end

support.run(tests)
