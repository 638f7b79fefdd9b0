-- What the snapshot tests share: plants in this process, and seeded days of work for them.
local support = require "support"
local towerman = require "towerman"

local runs = { QUICK = (os.getenv "TOWERMAN_SANITIZE" or "") ~= "", BUNDLED = {} }

for name in support.shell(support.root, "ls plants").out:gmatch "%S+" do
  table.insert(runs.BUNDLED, name)
end

-- Goes past the module's public methods, to the library's own tools.
function runs.request(plant, ...)
  local ok, result = plant.sandbox:call(...)
  assert(ok, not ok and result.message)
  return result
end

function runs.open(name, options)
  options = options or {}
  options.time_limit_ms = 600000
  return assert(towerman.open(name, options))
end

-- A bundled plant with one more relay, as a later library might wire it.
function runs.open_rewired(name)
  local file = "plants/" .. name .. "/plant.lua"
  local script = ("local plant = (function() %s\nend)() plant:relay('SPARE', false) return plant"):format(support.read(file))
  return assert(towerman.open_text(script, file, { time_limit_ms = 600000 }))
end

function runs.open_body(body)
  return assert(towerman.open_text(support.plant(body)))
end

function runs.run(plant, lines)
  for line in lines:gmatch "[^\n;]+" do
    assert(plant:command(line))
  end
end

-- The lines of a soak: controls, trains, faults and drills.
function runs.random_lines(name, seed, steps, order)
  local plant <close> = runs.open(name, { order = order, seed = seed })
  assert(plant:command "rules on")
  runs.request(plant, "ask", "verify.soak", "run", { seed = seed, steps = steps, trains = true })
  local lines = {}
  for _, line in ipairs(runs.request(plant, "ask", "verify.soak", "history")) do
    lines[#lines + 1] = not line:find "^shuffle " and line or nil
  end
  return lines
end

-- A snapshot's contents, read as docs/reference/snapshots.md describes them.
function runs.decode(bytes)
  local position, tables = 31, {}
  local function take(how)
    local value
    value, position = how:unpack(bytes, position)
    return value
  end
  local function read()
    local tag = take "c1"
    if tag == "t" then
      local item = {}
      tables[#tables + 1] = item
      for _ = 1, take "<I4" do
        local key = read()
        item[key] = read()
      end
      return item
    elseif tag == "T" or tag == "F" then
      return tag == "T"
    end
    return tag == "r" and tables[take "<I4"] or take(({ i = "<i8", d = "<d", s = "<s4" })[tag])
  end
  return read()
end

return runs
