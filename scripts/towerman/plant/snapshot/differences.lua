-- Tells the user how the layout differs from the one that a snapshot was saved on.
local Revision = require "towerman.plant.snapshot.revision"
local list = require "towerman.support.list"

---@param feet number
---@return string
local function format_length(feet)
  return ("%.1f"):format(feet):gsub("%.0$", "") .. "ft"
end

---@param piece Piece
---@return string
local function describe(piece)
  return piece.kind .. " " .. piece.name
end

---@param restore Restore
local function compare_pieces(restore)
  local revision, accounted = restore.revision, {}
  for _, piece in ipairs(revision.old.pieces) do
    local successors = revision:successors(piece)
    local first = successors[1]
    for _, successor in ipairs(successors) do
      accounted[successor] = true
    end
    if not first then
      restore:note("%s has been taken up", describe(piece))
    elseif successors[2] or first.name:lower() ~= piece.name:lower() then
      restore:note("%s has become %s", describe(piece), list.phrase(list.map(successors, describe), "and"))
    elseif revision.complete and math.abs(first.length - piece.length) > Revision.SAME_LENGTH then
      restore:note("%s is %s long, and was %s", describe(first), format_length(first.length), format_length(piece.length))
    elseif revision.complete and (first.circuit or ""):lower() ~= (piece.circuit or ""):lower() then
      restore:note("%s is now %s", describe(first), first.circuit and "in " .. first.circuit or "dark")
    end
  end
  for _, piece in ipairs(revision.new.pieces) do
    if not accounted[piece] then
      restore:note("%s is new", describe(piece))
    end
  end
end

---@param restore Restore
local function compare_signals(restore)
  local revision = restore.revision
  for _, signal in ipairs(revision.old.signals) do
    local present, trace = revision.new:find("signal", signal.name), revision:trace(signal.port.ways[1])
    if not present then
      restore:note("signal %s has been taken away", signal.name)
    elseif not trace or trace.new[1].from ~= present.port then
      restore:note("signal %s now stands at %s", signal.name, present.port.joint.name)
    end
  end
  for _, signal in ipairs(revision.new.signals) do
    if not revision.old:find("signal", signal.name) then
      restore:note("signal %s is new", signal.name)
    end
  end
end

---@param restore Restore
return function(restore)
  compare_pieces(restore)
  if restore.revision.complete then
    compare_signals(restore)
  end
end
