// Drives an exported plant under Icarus Verilog, as harness.cpp does under Verilator. Time jumps from one due relay
// to the next. +states shows the states after every step, and not only the last; +steps=N takes only so many.
`include "sizes.vh"

module testbench;
  reg clk = 0;
  reg [63:0] now = 0, target;
  reg inputs [1:`INPUTS];
  reg [63:0] steps [0:2 * `STEPS - 1]; // pairs: an input and its state, or 0 and milliseconds
  wire settled;
  wire [63:0] next_due;
  integer step, count, shows_all;

  `include "instance.vh"

  task settle;
    begin
      #1 clk = 1;
      #1 clk = 0;
      while (!settled) begin
        #1 clk = 1;
        #1 clk = 0;
      end
    end
  endtask

  initial begin
    shows_all = $test$plusargs("states");
    if (!$value$plusargs("steps=%d", count)) count = `STEPS;
    $readmemb("inputs.txt", inputs);
    $readmemh("steps.txt", steps);
    settle;
    for (step = 0; step < count; step = step + 1) begin
      if (shows_all) show;
      if (steps[2 * step]) begin
        inputs[steps[2 * step]] = steps[2 * step + 1];
        settle;
      end else begin
        target = now + steps[2 * step + 1];
        while (next_due <= target) begin
          now = next_due;
          settle;
        end
        now = target;
      end
    end
    show;
  end
endmodule
