// One bus's way into the memory map, at any width. It also decides the bus's wait states.
`timescale 1ns / 1ps
module firstlight_port #(
    parameter NAME = "memory", BITS = 32
) (
    input wire read, fetch, write,  // an access happens at the clock edge
    input wire [63:0] read_address, write_address,
    input wire [BITS-1:0] write_data,
    input wire [BITS/8-1:0] strobes,
    output wire [BITS-1:0] read_data,  // what is at read_address now
    output wire [BITS-1:0] mask,  // the strobes, with a bit for each bit of data
    output wire [BITS-1:0] noise,  // for data lines while they mean nothing
    output reg [4:0] pause  // one bit for each channel that can be kept waiting
);
  localparam [63:0] ALIGN = ~64'd0 << $clog2(BITS / 8);

  genvar at;
  for (at = 0; at < BITS / 8; at = at + 1) begin : lanes
    assign mask[8*at+:8] = {8{strobes[at]}};
  end
  for (at = 0; at < BITS / 32; at = at + 1) begin : words
    assign read_data[32*at+:32] = system.word_at(fetch, (read_address & ALIGN) + 4 * at, system.cycle);
    always @(posedge system.clk)
      if (system.running && write && strobes[4*at+:4] !== 0)
        system.write((write_address & ALIGN) + 4 * at, write_data[32*at+:32], mask[32*at+:32]);
  end
  always @(posedge system.clk) if (system.running && read) system.read(fetch === 1, read_address & ~64'd3);

  // A pause starts in one cycle of eight and goes on in three of four. It lasts 7 at most, since some cores time out.
  reg [63:0] dice = 0;
  wire [31:0] roll = dice[63:32];
  assign noise = {BITS / 32{roll}};
  initial pause = 0;
  always @(posedge system.clk)
    if (system.wait_seed != 0) begin
      dice <= (system.running ? dice : {system.wait_seed, 32'(NAME)}) * 64'd6364136223846793005 + 1;
      pause <= system.cycle[2:0] == 0 ? 0 : pause & (roll[4:0] | roll[9:5]) | roll[14:10] & roll[19:15] & roll[24:20];
    end

  task automatic breach(input string rule);
    if (system.allow_breaches == 0) system.stop("error", $sformatf("protocol breach on the %0s bus: %0s", NAME, rule));
  endtask

  task automatic undefined(input string signals);
    system.stop("error", $sformatf("undefined value on the %0s bus: %0s", NAME, signals));
  endtask
endmodule
