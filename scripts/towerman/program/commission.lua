-- towerman commission
local list = require "towerman.support.list"
local session = require "towerman.program.session"
local system = require "towerman.system"

local MARK = "# Written by towerman commission, which replaces this file unless this line is taken out.\n"
local MOST_LISTED = 30

--- The way from one folder to a file, so that the two can be moved together.
---@param folder string
---@param file string
---@return string
local function relative(folder, file)
  local climb = ""
  folder = folder:gsub("/?$", "/", 1)
  while file:sub(1, #folder) ~= folder do
    folder, climb = folder:match "^(.*/).+/$", climb .. "../"
  end
  return folder == "/" and file or climb .. file:sub(#folder + 1)
end

--- The plant, as a scenario in the folder names it.
---@param given string
---@param folder string
---@return string
local function plant_line(given, folder)
  local found = session.locate(given)
  local name = (found ~= given or not system.kind(found)) and given or relative(system.real_path(folder), system.real_path(found))
  if name:find '[%c"\\]' then
    session.reject("a scenario cannot name the plant %s: its path has a quote, a backslash or a control character", given)
  end
  return ("plant %s\n"):format(name:find "^[%w_./-]+$" and name or '"' .. name .. '"')
end

---@param file string
---@return boolean
local function is_ours(file)
  local handle <close> = system.kind(file) == "file" and io.open(file, "rb") or nil
  return handle ~= nil and (handle:read(#MARK + 3) or ""):find(MARK:sub(1, -2), 1, true) ~= nil
end

--- Writes the files, and takes away those of an earlier run. It touches no other.
---@param folder string
---@param texts table<string, string> by file
local function replace_files(folder, texts)
  local names = list.keys(texts)
  for _, name in ipairs(names) do
    local file = folder .. "/" .. name
    if system.kind(file) and not is_ours(file) then
      session.reject("%s is not one that commission wrote, so nothing is written: move it, or choose another folder", file)
    end
  end
  for _, name in ipairs(names) do
    local write, close = session.create(folder .. "/" .. name)
    write(texts[name])
    close()
  end
  for _, name in ipairs(system.list(folder) or {}) do
    if not texts[name] and name:find "^[%a-]+[%w_.-]*%.%a+$" and is_ours(folder .. "/" .. name) then
      os.remove(folder .. "/" .. name)
    end
  end
end

---@param arguments table
---@return integer status
local function run(arguments)
  local sandbox <close> = session.open(arguments, function(_, text)
    io.stderr:write(text)
  end, { tolerant = true })
  local book, folder = session.must(sandbox:call("ask", "verify.commission", "write", arguments.panel_only)), arguments.output
  session.make_folder(folder)
  if folder == "" then
    session.reject "-o needs the name of a folder"
  end
  local texts, count, plant = {}, 0, plant_line(arguments.plant, folder)
  for _, chapter in ipairs(book.chapters) do
    local heading, rest = chapter.opening[1], table.concat(chapter.opening, "\n", 2)
    texts[chapter.name .. ".scn"] = ("%s%s\n%s%s\n\n%s"):format(MARK, heading, plant, rest, table.concat(chapter.scenarios, "\n"))
    count = count + #chapter.scenarios
  end
  texts["not-tried.txt"] = book.left_out[1] and MARK .. table.concat(book.left_out, "\n") .. "\n"
  replace_files(folder, texts)
  for index = 1, math.min(#book.left_out, MOST_LISTED) do
    print("not tried: " .. book.left_out[index])
  end
  if #book.left_out > MOST_LISTED then
    print(("not tried: %d more, in %s/not-tried.txt"):format(#book.left_out - MOST_LISTED, folder))
  end
  print(("%s: %s in %s, for %d of %s"):format(book.title, list.count(count, "scenario"), list.count(#book.chapters, "file"),
    book.worked, list.count(book.routes, "route")))
  return session.GOOD
end

---@type Command
return {
  summary = "Write a plant's tests.",
  declare = function(command)
    command:description "Write the scenarios that a signal engineer would run before opening a plant. Run them with 'test'."
    command:argument("plant", "A plant's file, folder or name."):argname "PLANT"
    command:option("-o --output", "The folder to write them in."):argname "FOLDER":count(1)
    command:flag("--panel-only", "Leave out the tests of single relays.")
  end,
  run = run,
}
