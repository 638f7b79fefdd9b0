-- Works out what a snapshot means for the plant as it is now, or why it must be refused. Nothing here changes the plant.
local Points = require "towerman.plant.snapshot.points"
local Revision = require "towerman.plant.snapshot.revision"
local differences = require "towerman.plant.snapshot.differences"
local format = require "towerman.plant.snapshot.format"
local identity = require "towerman.plant.snapshot.identity"
local kernel = require "towerman.kernel"
local leftovers = require "towerman.plant.snapshot.leftovers"
local list = require "towerman.support.list"
local native = require "towerman.native"
local rewired = require "towerman.plant.snapshot.rewired"
local saved_layout = require "towerman.plant.snapshot.saved_layout"

---@class Restore
---@field plant Plant
---@field contents table the snapshot's, changed to fit
---@field exact boolean
---@field revision Revision
---@field relays {name: string, flags: integer}[] as saved, with inputs and tracks
---@field flags table<integer, integer> by id, for the kernel, as are the next three
---@field shunts table<integer, integer> empty at first, unless the restore is exact
---@field dues table<integer, integer>
---@field turns table<integer, integer>
---@field points? RestoredPoints unless the restore is exact, as are the next two
---@field locked? table<Way, boolean> whether a route is to hold this track; where it says nothing, the relays decide
---@field hold? integer for how long signals and switches are held
---@field notes string[] what was done
---@field refusal? string
local Restore = {}
Restore.__index = Restore

local SHAPE = {
  release = "string", title = "string", plant = "integer", wiring = "integer", host_field = "boolean", now = "integer",
  shuffle = "integer", random = "integer", names = "string", flags = "string", shunts = "table", timers = "table",
  switches = "table", controls = "table", ways = "table", state = "table", outline = "table", events = "table",
}

---@param text string
function Restore:note(text, ...)
  list.add(self, "notes", text:format(...))
end

--- Does not return.
---@param text string
function Restore:refuse(text, ...)
  self.refusal = text:format(...)
  error(self.refusal, 0)
end

function Restore:check_shape()
  local contents = self.contents
  for key, kind in pairs(SHAPE) do
    if (math.type(contents[key]) or type(contents[key])) ~= kind then
      self:refuse "it is damaged: a part is missing"
    end
  end
  for name in contents.names:gmatch "[^ ]+" do
    list.add(self, "relays", { name = name, flags = contents.flags:byte(#self.relays + 1) })
  end
  if #self.relays ~= #contents.flags then
    self:refuse "it is damaged: its names and its states do not match"
  end
  for _, event in ipairs(contents.events) do
    if type(event) ~= "table" or math.type(event.due) ~= "integer" or event.due < contents.now then
      self:refuse "it is damaged: an event has no time"
    end
  end
end

--- A plant whose layout has changed must have kept its title and most of its track, or say what it was called.
---@return Revision
function Restore:recognise()
  local plant, contents = self.plant, self.contents
  local present, formerly, title = plant.track_layout, plant.former_names, contents.title:lower()
  if contents.plant == identity.plant(plant) then
    return Revision.between(present, present, true, formerly)
  elseif (formerly.titles[title] or title == plant.title:lower()) and (present.pieces[1] or not contents.ways[1]) then
    local tracks = {}
    for _, saved in ipairs(self.relays) do
      tracks[saved.name:lower()] = saved.flags & format.KINDS.track ~= 0 and saved.name or nil
    end
    local old, complete = saved_layout.read(contents, present, tracks)
    local revision = Revision.between(old, present, complete, formerly)
    if formerly.titles[title] or revision:is_recognisable() then
      return revision
    end
  end
  return self:refuse("it is from another plant, %s, whose %s not the same%s", contents.title,
    present.pieces[1] and "layout is" or "title, inputs or tracks are",
    title == plant.title:lower() and "; if this is that plant, say so with plant:formerly" or "")
end

function Restore:read_relays()
  local contents = self.contents
  for _, saved in ipairs(self.relays) do
    local id, timer = kernel.find(saved.name), self.exact and contents.timers[saved.name]
    if id then
      self.flags[id], self.shunts[id] = saved.flags, self.exact and contents.shunts[saved.name] or nil
      self.dues[id], self.turns[id] = timer and timer[1] or nil, timer and timer[2] or nil
    end
  end
end

function Restore:fit()
  local plant, contents = self.plant, self.contents
  self:check_shape()
  self.revision = self:recognise()
  if contents.host_field ~= native.host_field then
    self:refuse("it was saved %s the field in a host's hands", contents.host_field and "with" or "without")
  elseif self.revision.changed then
    differences(self)
  end
  self.exact = not leftovers.drop_events(self) and not self.revision.changed and contents.wiring == identity.wiring(plant)
    and table.concat(contents.ways, ",") == table.concat(identity.ways(plant.track_layout), ",")
  self:read_relays()
  if not self.exact then
    leftovers.carry(self)
    self.points, self.locked = Points.of(self), rewired.saved_locks(self)
  end
  for _, part in ipairs(plant.snapshot_parts) do
    part.fit(self)
  end
  if not self.exact then
    rewired.fit(self)
  end
end

---@param plant Plant
---@param bytes string
---@return Restore? restore
---@return string? complaint
function Restore.prepare(plant, bytes)
  local contents, complaint = format.read(bytes)
  if not contents then
    return nil, complaint
  end
  native.renew_time()
  local restore = setmetatable({ plant = plant, contents = contents, relays = {}, notes = {} }, Restore)
  restore.flags, restore.shunts, restore.dues, restore.turns = {}, {}, {}, {}
  if not format.try(Restore.fit, restore) then
    return nil, restore.refusal or format.MISFIT
  end
  return restore
end

return Restore
