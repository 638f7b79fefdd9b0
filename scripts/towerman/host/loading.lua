-- From a name or a path to a plant that is wired and ready to start.
local environment = require "towerman.host.environment"
local list = require "towerman.support.list"
local path = require "towerman.support.path"
local plants = require "towerman.plant"
local problem = require "towerman.support.problem"
local safety = require "towerman.verify.safety"
local source = require "towerman.support.source"
local suggest = require "towerman.support.suggest"

local loading = {}

list.add(plants, "attachments", function(plant)
  plant.find_module = environment.module
  safety.attach(plant)
end)

---@param name string a file, a folder with a plant.lua, or a bundled plant's name
---@param named_at Place?
---@return string file
local function find(name, named_at)
  local found, reason = source.read(name)
  if found then
    return name
  end
  local bare = name:match "[^/]*$"
  local in_folder = name:gsub("/$", "") .. "/plant.lua"
  local bundled = path.is_bare(name) and source.BUNDLED .. "plants/" .. name:lower() .. "/plant.lua"
  if source.read(in_folder) then
    return in_folder
  elseif bundled and source.read(bundled) then
    return bundled
  end
  if reason:lower() == "is a directory" then
    problem.raise(named_at, "cannot read the plant %s: the folder has no plant.lua", name)
  end
  local names = list.map(environment.embedded "plants/", function(file)
    return file:match "^(.*)/plant%.lua$"
  end)
  local hint = path.is_bare(bare) and suggest(bare, names) or ""
  if path.is_bare(bare) and hint == "" then
    hint = "; the bundled plants are " .. list.phrase(names, "and")
  end
  return problem.raise(named_at, "cannot read the plant %s: %s%s", name, reason, hint)
end

---@param name string
---@param named_at Place?
---@return Plant
function loading.wire(name, named_at)
  local file = find(name, named_at)
  loading.file = file
  if path.ends_with(file, ".trk") then
    require "towerman.formats.nxsys"(file)
  elseif path.ends_with(file, ".scn") or path.ends_with(file, ".scn.lua") then
    problem.raise({ file = file }, "this is a scenario file, not a plant: run it with 'towerman test'")
  elseif environment.run(file) ~= plants.current or not plants.current then
    local last_line = select(2, source.read(file):gsub("\n+$", ""):gsub("\n", "")) + 1
    problem.raise({ file = file, line = last_line },
      plants.current and "the script must end with 'return plant'"
        or 'this script makes no plant: start it with local plant = require("towerman").plant "Name"')
  end
  local plant = plants.current
  plants.finish(plant, function()
    return plant.track_layout.pieces[1] and require("towerman.trains").of(plant)
  end)
  return plant
end

return loading
