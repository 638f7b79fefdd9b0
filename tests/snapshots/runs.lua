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

function runs.open_text(script, file, options)
  options = options or {}
  options.time_limit_ms = 600000
  return assert(towerman.open_text(script, file, options))
end

-- A bundled plant with one more relay, as a later library might wire it.
function runs.open_rewired(name, options)
  local file = "plants/" .. name .. "/plant.lua"
  local script = ("local plant = (function() %s\nend)() plant:relay('SPARE', false) return plant"):format(support.read(file))
  return runs.open_text(script, file, options)
end

-- Runs inside the plant's sandbox. Splits keep their circuit, since the bundled scripts name their circuits.
local REVISER = [=[
local how, towerman, count = %q, require "towerman", 0
local function revise_track(name, from, to, rest)
  local feet = tonumber(rest:match "([%%d.]+)ft")
  local function sized(length)
    return (rest:gsub("[%%d.]+ft", ("%%.1fft"):format(length), 1))
  end
  count = count + 1
  if feet and how == "split" and not rest:find "dark" and not rest:find "buffer" then
    local words = sized(feet / 2) .. (rest:find "%%f[%%w]in " and "" or " in " .. name)
    return ("track %%s %%s - cut%%d %%s\ntrack CUT%%d cut%%d - %%s %%s"):format(name, from, count, words, count, count, to, words)
  elseif feet and how ~= "split" then
    return ("track %%s %%s - %%s %%s"):format(name, from, to, sized(feet * (how == "longer" and 1.3 or 0.8)))
  end
end
local function plant(...)
  local made = towerman.plant(...)
  local layout = made.layout
  function made.layout(self, text)
    layout(self, (text:gsub("#[^\n]*", ""):gsub("track%%s+([%%w_.]+)%%s+([%%w_.]+)%%s*%%-%%s*([%%w_.]+)([^\n]*)", revise_track)))
  end
  return made
end
local plain_require = require
local function require(name)
  return name == "towerman" and setmetatable({ plant = plant }, { __index = towerman }) or plain_require(name)
end
]=]

runs.REVISIONS = { "longer", "shorter", "split" }

-- A bundled plant with every track revised in one of those ways.
function runs.open_revised(name, how, options)
  local file = "plants/" .. name .. "/plant.lua"
  return runs.open_text(REVISER:format(how) .. support.read(file), file, options)
end

-- The names of the trains in a snapshot, in order.
function runs.trains_in(bytes)
  local trains, names = runs.decode(bytes).state.trains, {}
  for index, train in ipairs(trains and trains.running or {}) do
    names[index] = train.name
  end
  return names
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

-- The reverse, to make what another release might have written.
function runs.encode(contents)
  local function write(value)
    local kind = math.type(value) or type(value)
    if kind == "boolean" then
      return value and "T" or "F"
    elseif kind ~= "table" then
      local tag, how = table.unpack(({ integer = { "i", "<i8" }, float = { "d", "<d" }, string = { "s", "<s4" } })[kind])
      return tag .. how:pack(value)
    end
    local parts = {}
    for key, item in pairs(value) do
      parts[#parts + 1] = write(key) .. write(item)
    end
    return "t" .. ("<I4"):pack(#parts) .. table.concat(parts)
  end
  return runs.with_checksum("Towerman snapshot\n" .. ("<I4s8I8"):pack(1, write(contents), 0))
end

function runs.with_checksum(bytes)
  local hash = 0xCBF29CE484222325
  for index = 1, #bytes - 8 do
    hash = (hash ~ bytes:byte(index)) * 0x100000001B3
  end
  return bytes:sub(1, -9) .. ("<i8"):pack(hash)
end

-- A snapshot without the parts that release 0.1.0 did not write.
function runs.as_first_release(bytes)
  local contents = runs.decode(bytes)
  contents.layout, contents.locked, contents.rules = nil, nil, nil
  return runs.encode(contents)
end

return runs
