// What harness.cpp drives. The relays are not ports, so that Verilator need not copy them out after every round.
`include "sizes.vh"

module top (input clk, input [63:0] now, input inputs [1:`INPUTS], input sample, output settled, output [63:0] next_due);
  `include "instance.vh"

  always @(posedge sample) show;
endmodule
