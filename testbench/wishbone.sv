// Wishbone B4, classic cycles. ACK comes a cycle after STB at the soonest, and a burst is served as single transfers.
`timescale 1ns / 1ps
module firstlight_wishbone #(
    parameter NAME = "memory", BITS = 32
) (
    input wire cyc, stb, fetch, we,
    input wire [63:0] addr,
    input wire [BITS-1:0] wdata,
    input wire [BITS/8-1:0] sel,
    output reg ack,
    output wire [BITS-1:0] rdata
);
  wire [BITS-1:0] found, mask, noise;
  wire [4:0] pause;
  reg [BITS-1:0] answer = 0;
  reg waiting = 0, was_write = 0;
  wire takes = cyc && stb && !ack && !pause[0];

  firstlight_port #(NAME, BITS) port (
      .read(takes && !we), .fetch(fetch), .read_address(addr), .read_data(found),
      .write(takes && we), .write_address(addr), .write_data(wdata), .strobes(sel),
      .mask(mask), .noise(noise), .pause(pause)
  );
  assign rdata = ack || system.wait_seed == 0 ? answer : noise;

  wire [BITS+BITS/8+64:0] request = {we, addr, we ? {sel, wdata & mask} : {BITS + BITS / 8{1'b0}}};
  reg [BITS+BITS/8+64:0] held = 0;

  initial ack = 0;
  always @(posedge system.clk)
    if (system.running) begin
      if (^{cyc, cyc && stb, cyc && stb && we} === 1'bx) port.undefined("CYC, STB or WE");
      else if (stb && !cyc) port.breach("STB is high without CYC");
      // A master may give up a read, such as a prefetch, by lowering CYC.
      else if (waiting && !ack && !stb && (cyc || was_write)) port.breach("STB fell before ACK");
      else if (waiting && cyc && stb && request !== held) port.breach("ADR, WE, SEL or DAT changed before ACK");
      waiting <= cyc && stb && !ack;
      ack <= takes;
      {held, was_write} <= {request, we};
      if (takes) answer <= found;
    end
endmodule
