-- What a user's script can see, and how its files are loaded; see docs/reference/sandbox.md.
local list = require "towerman.support.list"
local math_random = require "towerman.host.math_random"
local native = require "towerman.native"
local path = require "towerman.support.path"
local problem = require "towerman.support.problem"
local source = require "towerman.support.source"
local suggest = require "towerman.support.suggest"

local environment = {}

local KEY_RANKS = { number = 1, string = 2, boolean = 3 }
local MODULES = "towerman.signalling."

--- Keys that have no order but their addresses must have names.
---@param a any
---@param b any
---@return boolean
local function key_before(a, b)
  local rank_a, rank_b = KEY_RANKS[type(a)] or 4, KEY_RANKS[type(b)] or 4
  if rank_a ~= rank_b then
    return rank_a < rank_b
  elseif rank_a < 4 then
    return rank_a == 3 and b or rank_a < 3 and a < b
  end
  local name_a, name_b = type(a) == "table" and a.name, type(b) == "table" and b.name
  if type(name_a) ~= "string" or type(name_b) ~= "string" or name_a == name_b then
    problem.raise(nil, "these keys would come in a different order on each run: keep them in a list, or give each a name")
  end
  return name_a < name_b
end

---@param map table
---@return function, table?, nil
local function ordered_pairs(map)
  problem.check_argument(1, "pairs", map, "table")
  local metatable = getmetatable(map)
  if type(metatable) == "table" and metatable.__pairs then
    return pairs(map)
  end
  local keys, index = list.keys(map, key_before), 0
  return function()
    repeat
      index = index + 1
    until keys[index] == nil or rawget(map, keys[index]) ~= nil
    if keys[index] == nil then
      return nil
    end
    return keys[index], rawget(map, keys[index])
  end, map
end

-- The last walk by `next`, so that a whole walk sorts once.
local walk = {}

---@param map table
---@param key any
---@return any, any
local function ordered_next(map, key)
  problem.check_argument(1, "next", map, "table")
  if key == nil then
    -- Most often this only asks whether the table is empty, so nothing is sorted yet.
    for candidate in next, map do
      if key == nil or key_before(candidate, key) then
        key = candidate
      end
    end
    walk = {}
    if key == nil then
      return nil
    end
    return key, rawget(map, key)
  elseif walk.map ~= map or walk.keys[walk.index] ~= key then
    walk = { map = map, keys = list.keys(map, key_before), index = 0 }
    while walk.keys[walk.index + 1] ~= nil do
      local candidate = walk.keys[walk.index + 1]
      if candidate ~= key and not key_before(candidate, key) then
        break
      end
      walk.index = walk.index + 1
    end
  end
  repeat
    walk.index = walk.index + 1
    key = walk.keys[walk.index]
  until key == nil or rawget(map, key) ~= nil
  if key == nil then
    return nil
  end
  return key, rawget(map, key)
end

--- The handler runs after unwinding, since the time limit could not stop one that ran before.
---@param body function
---@param handler function
---@return boolean, any ...
local function late_xpcall(body, handler, ...)
  local results = table.pack(pcall(body, ...))
  if results[1] then
    return table.unpack(results, 1, results.n)
  end
  return false, (select(2, pcall(handler, results[2])))
end

---@param library table
---@return table
local function copy(library)
  local copied = {}
  for name, value in pairs(library) do
    copied[name] = value
  end
  return copied
end

---@type table<string, any>
local globals = {}
for name in ([[_VERSION assert error getmetatable ipairs pcall rawequal rawget rawlen rawset select setmetatable
  tonumber tostring type]]):gmatch "%S+" do
  globals[name] = _G[name]
end
globals._G, globals.pairs, globals.next, globals.xpcall = globals, ordered_pairs, ordered_next, late_xpcall
globals.string, globals.table, globals.math, globals.utf8 = copy(string), copy(table), copy(math), copy(utf8)

-- Every string leads to the library's own string functions. A script may add methods, but not replace those.
setmetatable(string, { __index = globals.string })
getmetatable("").__metatable = { __index = globals.string }

function globals.table.sort(items, before)
  problem.check_argument(1, "sort", items, "table")
  problem.check_argument(2, "sort", before or list.sort, "function")
  list.sort(items, before)
end

globals.math.random, globals.math.randomseed = math_random.random, math_random.randomseed

function globals.print(...)
  local texts = {}
  for index = 1, select("#", ...) do
    texts[index] = tostring((select(index, ...)))
  end
  native.emit("print", table.concat(texts, "\t") .. "\n")
end

function globals.load(chunk, name, mode, own_globals)
  problem.check_argument(1, "load", chunk, type(chunk) == "function" and "function" or "string")
  -- A name that starts with "@" would pass for one of the user's files.
  name = "=" .. (type(name) == "string" and name:gsub("^[@=]", "") or "(load)")
  return load(chunk, name, native.trusted and (mode or "bt") or "t", own_globals or globals)
end

if native.trusted then
  for name in ("collectgarbage coroutine debug dofile io loadfile os package"):gmatch "%S+" do
    globals[name] = _G[name]
  end
end

local TYPESET = { ["\u{201C}"] = '"', ["\u{201D}"] = '"', ["\u{201E}"] = '"', ["\u{2018}"] = "'", ["\u{2019}"] = "'" }
TYPESET["\u{A0}"] = " "
local MOST_REPAIRS = 1000

--- Lua's messages have no column, and some no line. So the text is compiled again, to see how much Lua reads.
---@param code string
---@param known integer Lua reads at least this many bytes
---@param step integer
---@return integer bytes that it had read before the last `step`
local function bytes_read(code, known, step)
  local before, given = known, 0
  load(function()
    before, given = given, given < known and known or given + step
    return code:sub(before + 1, given)
  end, "=", "t", {})
  return before
end

---@param file string
---@param code string the file's text, as it was compiled
---@param message string from `load`
---@return Place
---@return string message
local function syntax_error(file, code, message)
  local cause, text = message:match "^.-:%d+: (.*)" or message, source.read(file)
  local near = cause:match "near '(.*)'$" or ""
  local opened = cause:match "^unfinished long %a+ %(starting at line (%d+)%)"
  local jump = cause:match "^no visible label .* at line (%d+)$" or cause:match "^break outside loop at line (%d+)"
  if jump then
    return { file = file, line = math.tointeger(tonumber(jump)) }, (cause:gsub(" at line %d+.*", ""))
  elseif opened then
    local line = math.tointeger(tonumber(opened))
    return { file = file, line = line, column = source.line(file, line):find "%[=*%[" }, (cause:gsub(" %(.*", ""))
  elseif cause:find "stack overflow" or cause:find "C levels" or cause:find "error in error handling" then
    cause, near = "brackets or blocks are nested too deeply for Lua", " "
  end
  -- Lua has read one character past the token that it names.
  local offset = math.min(bytes_read(code, bytes_read(code, 0, 4096), 1), #text)
  while cause:find "<eof>$" and offset > 1 and text:find("^%s", offset) do
    offset = offset - 1
  end
  offset = near:find "^<\\%d+>$" and offset or math.max(1, offset - #near + 1)
  local place = source.origin(text, { file = file }, true):place(offset)
  return place, cause
end

--- Curly quotes and no-break spaces are put right only on lines where Lua trips over them.
---@param file string
---@param text string
---@return function
local function compile(file, text)
  for _ = 1, MOST_REPAIRS do
    local code = text:byte() == 35 and text:gsub("^[^\n]*", function(first_line)
      return (" "):rep(#first_line)
    end) or text
    local chunk, message = load(code, "@" .. file, "t", globals)
    if chunk then
      return chunk
    elseif message == "not enough memory" then
      error(message, 0)
    end
    local place, cause = syntax_error(file, code, message)
    local line = source.line(file, place.line)
    local repaired = line:gsub("[\194\226][\128-\191]+", TYPESET)
    if repaired == line then
      problem.raise(place, "%s", cause)
    end
    local start = source.line_start(file, place.line)
    text = source.provide(file, text:sub(1, start - 1) .. repaired .. text:sub(start + #line))
  end
  return problem.raise({ file = file }, "too many curly quotes or no-break spaces in the Lua code")
end

local running, loaded, base = {}, {}, ""

--- Runs a user's Lua file that has been read. Its `require` and `plant:use` look beside it.
---@param file string
---@param is_module? boolean keeps looking beside the file that is running
---@return any
function environment.run(file, is_module)
  if running[file] then
    problem.raise(nil, "%s loads itself, through a cycle of require or plant:use", file)
  end
  local text = source.read(file)
  if text:find "^\27Lua" and not native.trusted then
    problem.raise({ file = file }, "this is compiled Lua, which runs only with --trust")
  end
  local chunk = text:find "^\27Lua" and assert(load(native.read(file), "@" .. file, "b", globals)) or compile(file, text)
  base, running[file] = is_module and base or file, true
  local _ <close> = setmetatable({}, {
    __close = function()
      running[file] = nil
    end,
  })
  return (chunk())
end

---@param name string
---@return string? file the user's own module of that name
local function find_own(name)
  local file = name:find "^[%w_][%w_.-]*$" and not name:find "%.%." and path.beside(base, name:gsub("%.", "/") .. ".lua")
  return file and source.read(file) and file or nil
end

--- "bundled:dock/air" is that bundled plant's air.lua, wherever the script that asks for it lies.
---@param name string
---@return string? file
local function find_bundled(name)
  local within = name:match("^" .. source.BUNDLED .. "([%w_-]+/[%w_-]+)$")
  local file = within and ("%splants/%s.lua"):format(source.BUNDLED, within)
  return file and source.read(file) and file or nil
end

---@param file string
---@return any
local function load_own(file)
  if loaded[file] == nil then
    loaded[file] = environment.run(file, true) or true
  end
  return loaded[file]
end

---@param prefix string
---@return string[] the embedded names that start with it, without it
function environment.embedded(prefix)
  return list.map(native.embedded_names(), function(name)
    return name:sub(1, #prefix) == prefix and name:sub(#prefix + 1) or nil
  end)
end

--- The user's own comes first, so that a module added to the library never displaces one.
---@param name string
---@return any
function environment.module(name)
  local own, in_library = find_own(name), not name:find "%." and native.embedded(MODULES .. name)
  -- A plant that happens to be called nx.lua is not the module.
  if own and not (in_library and (running[own] or source.read(own):find "towerman%W*%.plant%f[%W]")) then
    return load_own(own)
  elseif in_library then
    return require(MODULES .. name)
  end
  return problem.raise(nil, "there is no module %s in the library, and no %s.lua beside the plant%s", name, name,
    suggest(name, list.filter(environment.embedded(MODULES), path.is_bare)))
end

function globals.require(name)
  if name == "towerman" then
    return require "towerman"
  end
  local own = type(name) == "string" and (find_bundled(name) or find_own(name))
  if own then
    return load_own(own)
  elseif native.trusted then
    return _G.system_require(name)
  end
  return problem.raise(nil, "cannot require '%s': a script gets \"towerman\" and Lua files beside it (see --trust)",
    tostring(name))
end

return environment
