-- The track plan as a graph: nodes where tracks divide, cross or end, and the runs of plain track between them.
local list = require "towerman.support.list"

---@class Node
---@field kind "junction"|"end"|"post"|"turn" a post breaks a plain oval; at a turn the drawing doubles back
---@field piece? Piece
---@field joint? Joint at an end
---@field terminals Terminal[]

--- Terminals that face the same way or opposite ways share an axis.
---@class Terminal
---@field node Node
---@field axis integer
---@field side 1|-1
---@field straight boolean whether its track carries on the node's own line
---@field run Run
---@field port? Port

---@class Run
---@field from Terminal
---@field to Terminal
---@field joints Joint[]
---@field ways Way[] each from its joint to the next
---@field bare boolean nothing is to be shown along it
---@field written integer how early its track comes in the layout

---@class Graph
---@field nodes Node[]
---@field runs Run[]
---@field axes integer

local SHORT = 300

---@param piece Piece
---@return boolean
local function is_plain(piece)
  return #piece.ports == 2
end

---@param graph Graph
---@param kind string
---@param sides integer[]
---@param piece? Piece
---@return Node
local function add_node(graph, kind, sides, piece)
  local node = { kind = kind, piece = piece, terminals = {} }
  graph.axes = graph.axes + 1
  for index, side in ipairs(sides) do
    -- A diamond's two tracks may be drawn in either direction, each by itself.
    if index == 3 and piece.kind == "crossing" then
      graph.axes = graph.axes + 1
    end
    local port = piece and piece.ports[index]
    node.terminals[index] = { node = node, axis = graph.axes, side = side, straight = index < 3, port = port }
  end
  list.add(graph, "nodes", node)
  return node
end

---@param run Run
---@return boolean
local function is_bare(run)
  local west, east = run.from.node.piece, run.to.node.piece
  for _, joint in ipairs(run.joints) do
    if not joint.ports[2] or joint.ports[1].signal or joint.ports[2].signal then
      return false
    end
  end
  for _, way in ipairs(run.ways) do
    local piece = way.from.piece
    local shares = west and east and (piece.circuit == west.circuit or piece.circuit == east.circuit)
    if piece.lever or not (shares or #run.ways == 1 and piece.length <= SHORT) then
      return false
    end
  end
  return true
end

--- Of a diamond's two tracks, the one that is more like a crossover slants.
---@param node Node
local function choose_slant(node)
  local votes = 0
  for index, terminal in ipairs(node.terminals) do
    local run = terminal.run
    local far = run.from == terminal and run.to or run.from
    if run.bare and far.port and #far.port.piece.ports == 3 and not far.straight then
      votes = votes + (index < 3 and 1 or -1)
    end
  end
  for index, terminal in ipairs(node.terminals) do
    terminal.straight = (index < 3) == (votes <= 0)
  end
end

---@param layout Layout
---@return Graph
return function(layout)
  local graph, terminal_at, number, laid = { nodes = {}, runs = {}, axes = 0 }, {}, {}, {}
  for index, piece in ipairs(layout.pieces) do
    number[piece] = index
    if not is_plain(piece) then
      local node = add_node(graph, "junction", piece.ports[4] and { -1, 1, -1, 1 } or { -1, 1, 1 }, piece)
      for _, terminal in ipairs(node.terminals) do
        terminal_at[terminal.port] = terminal
      end
    end
  end

  ---@param joint Joint
  ---@return Terminal
  local function end_at(joint)
    local node = add_node(graph, "end", { 1 })
    node.joint = joint
    return node.terminals[1]
  end

  ---@param from Terminal
  ---@param joint Joint
  ---@param port Port? by which the run leaves that joint
  local function follow(from, joint, port)
    local run = { from = from, joints = { joint }, ways = {} }
    while port and is_plain(port.piece) and not laid[port.piece] do
      local way = port.ways[1]
      run.ways[#run.ways + 1], run.joints[#run.joints + 1], laid[port.piece] = way, way.to.joint, true
      run.written = math.min(run.written or math.maxinteger, number[port.piece])
      port = way.to.facing
    end
    run.to = port and terminal_at[port] or end_at(run.joints[#run.joints])
    run.written = run.written or math.max(number[from.node.piece] or 0, number[run.to.node.piece] or 0)
    from.run, run.to.run, run.bare = run, run, is_bare(run)
    list.add(graph, "runs", run)
  end

  for _, piece in ipairs(layout.pieces) do
    for _, port in ipairs(is_plain(piece) and {} or piece.ports) do
      if not terminal_at[port].run then
        follow(terminal_at[port], port.joint, port.facing)
      end
    end
  end
  for _, joint in ipairs(layout.joints) do
    local port = joint.ports[1]
    if not joint.ports[2] and is_plain(port.piece) and not laid[port.piece] then
      follow(end_at(joint), joint, port)
    end
  end
  for _, piece in ipairs(layout.pieces) do
    if is_plain(piece) and not laid[piece] then
      local post, port = add_node(graph, "post", { -1, 1 }), piece.ports[1]
      terminal_at[port] = post.terminals[1]
      follow(post.terminals[2], port.joint, port)
    end
  end
  for _, node in ipairs(graph.nodes) do
    if node.terminals[4] then
      choose_slant(node)
    end
  end
  return graph
end
