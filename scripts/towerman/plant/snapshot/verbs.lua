-- The scenario words for snapshots.
local list = require "towerman.support.list"
local path = require "towerman.support.path"
local phase = require "towerman.plant.phase"
local problem = require "towerman.support.problem"

---@class Plant
---@field restorers fun(exact: boolean)[]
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
  plant.restorers = {}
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
    elseif not snapshot.restore_file(plant, file) then
      plant:say "the wiring has changed since this was saved, so signals and switches are held for the release time"
    end
  end, "go back, or forward, to a saved state")
end

return snapshot_verbs
