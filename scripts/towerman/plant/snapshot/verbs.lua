-- What scripts and scenarios can say about snapshots.
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local path = require "towerman.support.path"
local phase = require "towerman.plant.phase"
local problem = require "towerman.support.problem"
local source = require "towerman.support.source"

--- What things were called in earlier versions of a plant. Every key is an old name in lower case.
---@class Formerly
---@field titles table<string, true>
---@field pieces table<string, string> and track circuits
---@field joints table<string, string>

---@class Plant
---@field restorers fun(exact: boolean)[]
---@field snapshot_parts SnapshotPart[]
---@field former_names Formerly
local snapshot_verbs = {}

--- The line that the host is running, and the file that it is from. Scripts cannot reach this module, so they cannot
--- have a file read or written that the user has not named.
---@type {text: string, file: string?}?
snapshot_verbs.host_line = nil

--- Calls `restored` after each restore, for a script that keeps anything worked out from plant.state.
---@param plant Plant
---@param restored fun(exact: boolean)
function snapshot_verbs.on_restore(plant, restored)
  phase.check_loading(plant, "plant:on_restore")
  problem.check_type(restored, "function", "plant:on_restore")
  list.add(plant, "restorers", restored)
end

---@param plant Plant
---@param kind "piece"|"joint"
---@param given any new names, by old
local function add_renamings(plant, kind, given)
  local place, renamed = source.user_place(), {}
  problem.check_type(given, "table", ("plant:formerly's %ss"):format(kind))
  for old, new in next, given do
    if type(old) ~= "string" or type(new) ~= "string" then
      problem.raise(nil, 'write each old name with its new one: plant:formerly { %ss = { ["old"] = "new" } }', kind)
    end
    renamed[old] = new
  end
  for _, old in ipairs(list.keys(renamed)) do
    plant.former_names[kind .. "s"][old:lower()] = renamed[old]
    plant:finally(function()
      local plan = plant:plan()
      return kind == "piece" and plan:find("circuit", renamed[old]) or plan:get(kind, renamed[old], place)
    end)
  end
end

--- Says what this plant and its parts used to be called, so that its old snapshots still open.
---@param plant Plant
---@param given {title: string?, pieces: table<string, string>?, joints: table<string, string>?}
function snapshot_verbs.formerly(plant, given)
  phase.check_loading(plant, "plant:formerly")
  local chosen = options.merge(given, { title = false, pieces = {}, joints = {} }, "plant:formerly")
  if chosen.title then
    problem.check_type(chosen.title, "string", "plant:formerly's title")
    plant.former_names.titles[chosen.title:lower()] = true
  end
  add_renamings(plant, "piece", chosen.pieces)
  add_renamings(plant, "joint", chosen.joints)
end

---@param name string
---@return string? file nil for a snapshot that is kept in memory
local function file_for(name)
  local line = snapshot_verbs.host_line
  if not name:find "[./]" then
    return nil
  elseif not path.ends_with(name, ".snapshot") then
    problem.raise(nil, "a snapshot's file must end in .snapshot; a name with no dot is kept in memory")
  elseif not (line and line.text:lower():find "^%s*snapshot%s" and line.text:find(name, 1, true)) then
    problem.raise(nil, "only a line of a .scn file, a prompt or a host can name a snapshot's file")
  end
  return line.file and path.beside(line.file, name) or name
end

---@param plant Plant
function snapshot_verbs.prepare(plant)
  local kept = {}
  plant.restorers, plant.snapshot_parts, plant.former_names = {}, {}, { titles = {}, pieces = {}, joints = {} }
  plant.field_calls = {}
  plant:verb("snapshot save <word>", function(name)
    local snapshot, file = require "towerman.plant.snapshot", file_for(name)
    if file then
      snapshot.save_file(plant, file)
    else
      kept[name:lower()] = snapshot.save(plant)
    end
  end, "save everything, in memory or to NAME.snapshot")
  plant:verb("snapshot restore <word>", function(name)
    local snapshot, file = require "towerman.plant.snapshot", file_for(name)
    if not file then
      snapshot.restore(plant, kept[name:lower()] or problem.raise(nil, "no snapshot %s has been saved", name), name)
    else
      snapshot.restore_file(plant, file)
    end
  end, "go back, or forward, to a saved state")
end

return snapshot_verbs
