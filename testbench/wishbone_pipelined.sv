// Wishbone B4, pipelined cycles. Up to four transfers wait for their ACK.
`timescale 1ns / 1ps
module firstlight_wishbone_pipelined #(
    parameter NAME = "memory", BITS = 32,
    parameter STALLS = 1  // 0 for a core with no STALL input
) (
    input wire cyc, stb, fetch, we,
    input wire [63:0] addr,
    input wire [BITS-1:0] wdata,
    input wire [BITS/8-1:0] sel,
    output wire stall, ack,
    output wire [BITS-1:0] rdata
);
  wire [BITS-1:0] found, mask, noise;
  wire [4:0] pause;
  reg [BITS-1:0] answers[0:15];
  reg [3:0] head = 0, tail = 0;
  wire [3:0] owed = tail - head;
  wire takes = cyc && stb && !stall;

  firstlight_port #(NAME, BITS) port (
      .read(takes && !we), .fetch(fetch), .read_address(addr), .read_data(found),
      .write(takes && we), .write_address(addr), .write_data(wdata), .strobes(sel),
      .mask(mask), .noise(noise), .pause(pause)
  );
  assign stall = STALLS && (pause[0] || owed == 4);
  assign ack = owed != 0 && (!pause[1] || owed > 4);
  assign rdata = ack ? answers[head] : noise;

  wire [BITS+BITS/8+64:0] request = {we, addr, we ? {sel, wdata & mask} : {BITS + BITS / 8{1'b0}}};
  reg [BITS+BITS/8+64:0] held = 0;
  reg stalled = 0, was_write = 0;

  always @(posedge system.clk)
    if (system.running) begin
      if (^{cyc, cyc && stb, cyc && stb && we} === 1'bx) port.undefined("CYC, STB or WE");
      else if (stb && !cyc) port.breach("STB is high without CYC");
      // A master may give up its reads, such as prefetches, by lowering CYC.
      else if (stalled && !stb && (cyc || was_write)) port.breach("STB fell during STALL");
      else if (stalled && stb && request !== held) port.breach("ADR, WE, SEL or DAT changed during STALL");
      stalled <= cyc && stb && stall;
      {held, was_write} <= {request, we};
      if (takes) answers[tail] <= found;
      tail <= tail + takes;
      head <= cyc ? head + ack : tail;
    end
endmodule
