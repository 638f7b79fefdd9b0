-- How the points are to lie after a restore: as they were saved, unless they are new or a train needs them otherwise.
local list = require "towerman.support.list"

---@class SavedPoints
---@field lies? Position none in mid-stroke
---@field called? Position
---@field laid? boolean by this restore, so its saved stand or lever no longer agrees

---@class RestoredPoints
---@field restore Restore
---@field saved table<string, SavedPoints> by the lower-case name of the piece
local Points = {}
Points.__index = Points

--- Gives a renamed switch the position that it had under its old name, and lists those that have gone.
function Points:follow_renaming()
  local revision = self.restore.revision
  for _, piece in ipairs(revision.old.pieces) do
    local saved = self.saved[piece.name:lower()]
    for _, successor in ipairs(saved and revision:successors(piece) or {}) do
      local name = successor.name:lower()
      if successor.lever and #successor.ports == #piece.ports and not self.saved[name] then
        self.saved[name] = { lies = saved.lies, called = saved.called }
      end
    end
  end
end

--- Ends that have been put on one lever cannot lie both ways, and a new end lies as its fellows do.
---@param lever PlanLever
function Points:unite(lever)
  local sides = list.map(lever.pieces, function(piece)
    local saved = not piece.attributes.spring and self.saved[piece.name:lower()]
    return saved and (saved.called or saved.lies) or nil
  end)
  if sides[1] and (#sides < #lever.pieces or list.unique(sides)[2]) and self:can_lay(lever.pieces[1]) then
    self:lay(lever.pieces[1], sides[1])
  end
end

---@param restore Restore
---@return RestoredPoints
function Points.of(restore)
  local points = setmetatable({ restore = restore, saved = restore.contents.switches }, Points)
  if restore.revision.changed then
    points:follow_renaming()
    for _, lever in ipairs(restore.revision.new.levers) do
      points:unite(lever)
    end
  end
  return points
end

--- Points with no machine lie normal, and so do new ones until they are laid.
---@param piece Piece
---@return Position?
function Points:lie(piece)
  local saved = self.restore.plant:find("points", piece.name) and self.saved[piece.name:lower()]
  return not saved and "normal" or saved.lies
end

--- Whether a train takes this way however its points lie.
---@param way Way
---@return boolean
function Points:is_always_open(way)
  local points = way.position and self.restore.plant:find("points", way.from.piece.name)
  return not way.position or points and points.spring and not way.from.ways[2] or false
end

---@param way Way
---@return boolean
function Points:is_open(way)
  return self:is_always_open(way) or self:lie(way.from.piece) == way.position
end

---@param piece Piece
---@return boolean
function Points:is_new(piece)
  return not self.saved[piece.name:lower()]
end

--- A host's points and failed ones are not ours to move.
---@param piece Piece
---@return boolean
function Points:can_lay(piece)
  local plant = self.restore.plant
  local switch = plant:find("switch", piece.name)
  return switch ~= nil and not switch.reported and not list.filter(self.restore.contents.state.faults or {}, function(fault)
    local failed = plant:find("switch", fault.what:match "^switch (.*)" or "")
    return failed and failed.points == switch.points
  end)[1]
end

--- Lays every end of a piece's lever.
---@param piece Piece
---@param position Position
function Points:lay(piece, position)
  local controls = self.restore.contents.controls
  for _, one in ipairs(self.restore.revision.new:find("lever", piece.lever).pieces) do
    if self:lie(one) ~= position then
      self.restore:note("%s %s is laid %s", one.kind, one.name, position)
    end
    self.saved[one.name:lower()] = { lies = position, called = position, laid = true }
  end
  controls["stand " .. piece.lever:lower()] = nil
  if self.restore.plant:find("lever", piece.lever) then
    controls["lever " .. piece.lever:lower()] = position
  end
end

return Points
