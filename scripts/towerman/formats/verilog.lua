-- The whole wiring as Verilog-2005, in which one edge of the clock is one round of the kernel's `together` order.
local circuit = require "towerman.plant.circuit"
local definitions = require "towerman.plant.definitions"
local kernel = require "towerman.kernel"
local native = require "towerman.native"
local problem = require "towerman.support.problem"

local export = {}

local LONGEST_NAME = 200 -- tools need take no identifier of more than 1024 characters
local LONGEST_LINE = 100 -- and Verilator limits the tokens on a line
local FAN_IN = 8

local PREAMBLE = [[
//
// A rising edge of clk is one round. After changing inputs, or now, give one edge, and then more until settled.
// now is in milliseconds. Move it no further than next_due at a time, and never together with an input.

`ifndef TOWERMAN_CELLS
`define TOWERMAN_CELLS

// An event-driven simulator runs faster if a relay with nothing to do ignores the clock. The result is the same.
`ifdef __ICARUS__
`define TOWERMAN_ROUND(needed) wait (needed) @(posedge clk)
`else
`define TOWERMAN_ROUND(needed) @(posedge clk)
`endif

module towerman_relay #(parameter UP = 1'b0) (input clk, input coil, output reg up = UP, output busy);
  assign busy = coil != up;
  always `TOWERMAN_ROUND(busy) up <= coil;
endmodule

module towerman_timed_relay #(parameter UP = 1'b0, parameter [63:0] PICK = 0, parameter [63:0] DROP = 0)
    (input clk, input coil, output reg up = UP, output busy, input [63:0] now, output reg [63:0] due = ~64'd0);
  wire timing = due != ~64'd0;
  assign busy = (coil != up) != timing;
  always `TOWERMAN_ROUND(busy || timing)
    if (now >= due) begin
      up <= !up;
      due <= ~64'd0;
    end else if (coil == up) due <= ~64'd0;
    else if ((coil ? PICK : DROP) == 0) up <= coil;
    else if (!timing) due <= now + (coil ? PICK : DROP);
endmodule

`endif

module plant (
  input clk,
  input [63:0] now,
  output settled,
  output [63:0] next_due]]

---@param format string
local function write(format, ...)
  native.emit("export", format:format(...))
  native.renew_time()
end

--- What follows a prefix in the relay's identifiers. No name has a `$`, so no two relays get the same.
---@param name string as declared
---@return string
local function stem_of(name)
  local stem = #name > LONGEST_NAME and name:sub(1, LONGEST_NAME) .. "$" .. kernel.find(name) or name
  return (stem:gsub("%.", "$"))
end

---@param tree Circuit
---@param in_series? boolean
---@return string
local function expression(tree, in_series)
  local op, operand = circuit.parts(tree)
  if op == "front" or op == "back" then
    return (op == "back" and "~up_" or "up_") .. stem_of(operand)
  elseif #operand == 0 then
    return op == "series" and "1'b1" or "1'b0"
  end
  local pieces, width = {}, 0
  for index = 1, #operand do
    local piece = expression(operand[index], op == "series")
    local wraps = index > 1 and width + #piece > LONGEST_LINE
    pieces[index], width = (wraps and "\n    " or index > 1 and " " or "") .. piece, (wraps and 0 or width) + #piece
  end
  local text = table.concat(pieces, op == "series" and " &" or " |")
  return in_series and op == "parallel" and "(" .. text .. ")" or text
end

local function write_ports()
  for id in definitions.each_id() do
    local kind, _, _, up = kernel.definition(id)
    local stem = stem_of(kernel.name(id))
    if kind ~= "relay" then
      write(",\n  input in_%s /* %s, initially %d */", stem, kind, up and 1 or 0)
    end
    write(",\n  output up_%s", stem)
  end
  write "\n);\n"
end

---@return string[] busy the wires that are high while a relay has something to do
---@return string[] due the times at which the timed ones will move
local function write_relays()
  local busy, due = {}, {}
  for id in definitions.each_id() do
    local kind, pick, drop, up = kernel.definition(id)
    local stem = stem_of(kernel.name(id))
    write("\n  wire coil_%s = %s;\n", stem, kind == "relay" and expression(definitions.circuit_of(id)) or "in_" .. stem)
    write("  wire busy_%s;\n", stem)
    local ports = ("clk, coil_%s, up_%s, busy_%s"):format(stem, stem, stem)
    if pick + drop == 0 then
      write("  towerman_relay #(1'b%d) relay_%s (%s);\n", up and 1 or 0, stem, ports)
    else
      due[#due + 1] = "due_" .. stem
      write("  wire [63:0] due_%s;\n", stem)
      write("  towerman_timed_relay #(1'b%d, 64'd%d, 64'd%d) relay_%s (%s, now, due_%s);\n",
        up and 1 or 0, pick, drop, stem, ports, stem)
    end
    -- An input or a track has done its work at the first edge.
    busy[#busy + 1] = kind == "relay" and "busy_" .. stem or nil
  end
  return busy, due
end

--- Joins wires in a balanced tree, so that a change in one is little work for an event-driven simulator.
---@param wires string[]
---@param fan_in integer
---@param join fun(number: integer, members: string[]): string writes a wire, and gives its name
---@return string? root
local function write_tree(wires, fan_in, join)
  local first, joined = 1, 0
  while first < #wires do
    local last = math.min(first + fan_in - 1, #wires)
    joined = joined + 1
    wires[#wires + 1], first = join(joined, table.move(wires, first, last, 1, {})), last + 1
  end
  return wires[first]
end

---@param number integer
---@param members string[]
---@return string
local function any_of(number, members)
  write("  wire any%d = %s;\n", number, table.concat(members, " | "))
  return "any" .. number
end

---@param number integer
---@param pair string[]
---@return string
local function sooner_of(number, pair)
  write("  wire [63:0] sooner%d = %s < %s ? %s : %s;\n", number, pair[1], pair[2], pair[1], pair[2])
  return "sooner" .. number
end

---@param plant Plant
function export.write(plant)
  if plant.order == "queued" then
    problem.raise(nil, "Verilog settles in the together order, and this plant's is queued; --order together exports it anyway")
  end
  -- The word in front keeps a title from being read as a tool's directive.
  write("// Plant: %s\n%s", plant.title:gsub("[%c\\]", " "), PREAMBLE)
  write_ports()
  local busy, due = write_relays()
  write "\n"
  write("  assign settled = !%s;\n", write_tree(busy, FAN_IN, any_of) or "1'b0")
  write("  assign next_due = %s;\nendmodule\n", write_tree(due, 2, sooner_of) or "~64'd0")
end

return export
