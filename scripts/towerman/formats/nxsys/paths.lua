-- Turns the PATHs of a layout into pieces of the track plan. A switch is a point on the panel, so its piece has three
-- joints at one spot; plain track runs from one insulated joint or switch to the next, and keeps its bends.
local list = require "towerman.support.list"
local syntax = require "towerman.formats.nxsys.syntax"

---@class Spot
---@field x number
---@field y number

---@class Piece
---@field bends? Spot[] between its first joint and its second

---@class Joint
---@field insulated? boolean

---@class PathSwitch: Spot
---@field name string
---@field lever string
---@field circuit? string
---@field used table<string, true> branches that have track
---@field form Form

--- Where a path has got to.
---@class PathNode
---@field spot Spot
---@field joint? string an insulated joint's name
---@field switch? PathSwitch
---@field arrival? string
---@field departure? string
---@field form Form

---@class Paths
---@field layout Layout
---@field warn fun(place: Place, message: string)
---@field tracks {name: string, place: Place}[] in layout order
---@field private known table<string, true>
---@field private switches PathSwitch[]
---@field private named table<string, PathSwitch>
---@field private spots table<string, Spot> by joint
---@field private insulated table<string, true>
---@field private last_y number
---@field private count integer for making names
local Paths = {}
Paths.__index = Paths

local BRANCHES = { "STEM", "NORMAL", "REVERSE" }

---@param layout Layout
---@param warn fun(place: Place, message: string)
---@return Paths
function Paths.new(layout, warn)
  local paths = { layout = layout, warn = warn, tracks = {}, known = {}, switches = {}, named = {}, spots = {}, insulated = {} }
  paths.last_y, paths.count = 0, 0
  return setmetatable(paths, Paths)
end

---@param stem string
---@return string
function Paths:new_name(stem)
  self.count = self.count + 1
  return stem .. "." .. self.count
end

---@param items Items
---@return Spot
function Paths:read_spot(items)
  local spot = { x = items:take("number", "an x coordinate"), y = items:maybe "number" or self.last_y }
  items:maybe { "NUMFLIP" }
  items:finish()
  return spot
end

--- A number given again at the same spot is the same joint, which closes a loop or carries a path on.
---@param form Form
---@return PathNode
function Paths:read_joint(form)
  local items = syntax.items(form)
  local name = tostring(items:take("whole", "the joint's number"))
  local spot, earlier = self:read_spot(items), self.spots[name]
  if earlier and (earlier.x ~= spot.x or earlier.y ~= spot.y) then
    self.warn(syntax.site(form), ("joint %s is already somewhere else, so this is taken as another joint"):format(name))
    name = self:new_name(name)
  end
  self.spots[name], self.insulated[name] = spot, true
  return { spot = spot, joint = name, form = form }
end

---@param form Form
---@param first boolean
---@return PathNode
function Paths:read_switch(form, first)
  local items = syntax.items(form)
  local branch, lever = items:take(BRANCHES), tostring(items:take("whole", "the lever's number"))
  local which = items:peek() and items:peek().value == 0 and items:maybe "number" and "" or items:take({ "A", "B" }, "A, B or 0")
  local name = lever .. which
  local switch = self.named[name]
  if not switch then
    switch = self:read_spot(items)
    switch.name, switch.lever, switch.used, switch.form = name, lever, {}, form
    self.named[name] = switch
    list.add(self, "switches", switch)
  elseif items:peek() then
    self:read_spot(items)
  end
  local departure = first and branch or branch == "STEM" and "NORMAL" or "STEM"
  return { spot = switch, switch = switch, arrival = branch, departure = departure, form = form }
end

---@param form Form
---@param first boolean
---@return PathNode
function Paths:read_node(form, first)
  local head = syntax.head(form)
  if head == "IJ" then
    return self:read_joint(form)
  elseif head == "SWITCH" then
    return self:read_switch(form, first)
  elseif form.kind == "number" then
    return { spot = self:read_spot(syntax.items({ form }, 1)), form = form }
  elseif form.kind ~= "list" or head then
    syntax.raise(form, "expected x, (x y), IJ, TC or SWITCH in a PATH, found %s", syntax.describe(form))
  end
  return { spot = self:read_spot(syntax.items(form, 1)), form = form }
end

---@param form Form
---@return string? track
function Paths:read_circuit(form)
  local items = syntax.items(form)
  local number = items:take("whole", "the track circuit's number")
  local name = number > 0 and number .. "T" or nil
  items:finish()
  if name and not self.known[name] then
    self.known[name] = true
    list.add(self, "tracks", { name = name, place = syntax.site(form) })
  end
  return name
end

--- The joint at which track in `circuit` meets a node.
---@param node PathNode
---@param branch string?
---@param circuit string?
---@return string
function Paths:joint_at(node, branch, circuit)
  local switch = node.switch
  if not switch then
    node.joint = node.joint or self:new_name "node"
    self.spots[node.joint] = node.spot
    return node.joint
  elseif switch.used[branch] then
    syntax.raise(node.form, "the %s branch of switch %s has track already", branch, switch.name)
  end
  switch.used[branch], switch.circuit = true, branch == "STEM" and circuit or switch.circuit or circuit
  return switch.name .. "." .. branch
end

--- Lays one piece through the nodes of `run`.
---@param run PathNode[]
---@param circuit string?
function Paths:lay(run, circuit)
  local from, to = run[1], run[#run]
  local joints = { self:joint_at(from, from.departure, circuit), self:joint_at(to, to.arrival, circuit) }
  local places, bends = { syntax.site(from.form), syntax.site(to.form) }, {}
  for index = 2, #run - 1 do
    bends[#bends + 1] = run[index].spot
  end
  local piece = { kind = "track", name = table.concat(joints, "_"), circuit = circuit, bends = bends, place = places[1] }
  self.layout:add_piece(piece, joints, places)
end

---@param path Form
function Paths:read(path)
  local run, circuit = {}, nil
  local function end_run()
    if run[2] then
      self:lay(run, circuit)
      run = { run[#run] }
    end
  end
  for index = 2, #path do
    if syntax.head(path[index]) == "TC" then
      end_run()
      circuit = self:read_circuit(path[index])
    else
      local node = self:read_node(path[index], not run[1])
      run[#run + 1], self.last_y = node, node.spot.y
      if node.joint or node.switch then
        end_run()
      end
    end
  end
  end_run()
end

--- Lays the switches, now that their circuits are known, and puts each joint at its spot.
function Paths:finish()
  for _, switch in ipairs(self.switches) do
    local joints = list.map(BRANCHES, function(branch)
      self.spots[switch.name .. "." .. branch] = switch
      return switch.name .. "." .. branch
    end)
    local piece = { kind = "switch", name = switch.name, lever = switch.lever, circuit = switch.circuit }
    piece.place = syntax.site(switch.form)
    self.layout:add_piece(piece, joints)
  end
  for _, joint in ipairs(self.layout.joints) do
    joint.x, joint.y, joint.insulated = self.spots[joint.name].x, self.spots[joint.name].y, self.insulated[joint.name]
  end
end

return Paths
