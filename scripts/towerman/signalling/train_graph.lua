-- plant:use "train_graph": a recorder with a pen for each of some track circuits. See docs/reference/train-graph.md.
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"

---@class Pen
---@field track string
---@field label string

---@class TrainGraph
---@field name string
---@field pens Pen[]
---@field marks fun(pen: Pen): integer[] the times at which its circuit was occupied and vacated, in turn

---@param plant Plant
---@param given any
---@return Pen
local function read_pen(plant, given)
  local pen = options.merge(type(given) == "table" and given or { given }, { false, label = false }, "a pen")
  local track = plant:plan():get("circuit", pen[1] or problem.raise(nil, "a pen needs its track circuit")).name
  return { track = track, label = tostring(pen.label or track) }
end

---@param plant Plant
local function add_condition(plant)
  plant:condition("graph <graph> <track> passages <number>", function(graph, track, count)
    local pen = list.filter(graph.pens, function(one)
      return one.track == track
    end)[1] or problem.raise(nil, "graph %s has no pen for %s", graph.name, track)
    local passages = (#graph.marks(pen) + 1) // 2
    return passages == count, ("graph %s shows %d in %s"):format(graph.name, passages, track)
  end, "how many times a train graph has recorded a circuit occupied")
end

---@param plant Plant
---@param given table
return function(plant, given)
  local chosen = options.merge(given, { name = "graph", pens = false }, "train_graph")
  if type(chosen.pens) ~= "table" or not chosen.pens[1] then
    problem.raise(nil, 'train_graph needs its pens: { pens = { "AT", { "BT", label = "Eastward" } } }')
  elseif not plant:list("graph")[1] then
    plant.state.train_graphs = {}
    add_condition(plant)
  end
  local graph = plant:register("graph", { name = chosen.name })
  graph.pens = list.map(chosen.pens, function(pen)
    return read_pen(plant, pen)
  end)
  function graph.marks(pen)
    return plant.state.train_graphs[graph.name][pen.track]
  end
  local chart = {}
  plant.state.train_graphs[graph.name] = chart
  for _, pen in ipairs(graph.pens) do
    if chart[pen.track] then
      problem.raise(nil, "graph %s has two pens for %s", graph.name, pen.track)
    end
    chart[pen.track] = {}
    local function follow()
      local marks = graph.marks(pen)
      if plant:get(pen.track) == (#marks % 2 == 1) then
        marks[#marks + 1] = plant:now()
      end
    end
    plant:on_start(follow)
    plant:on_restore(follow)
    plant:on(pen.track, follow)
  end
end
