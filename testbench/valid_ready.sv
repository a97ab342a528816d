// A request that stays up until `ready` ends it, as on PicoRV32. The answer comes a cycle after the request at the soonest.
`timescale 1ns / 1ps
module firstlight_valid_ready #(
    parameter NAME = "memory", BITS = 32,
    parameter STEADY = 1  // 0 lets the core withdraw or change a request while it waits
) (
    input wire valid, fetch, write,
    input wire [63:0] addr,
    input wire [BITS-1:0] wdata,
    input wire [BITS/8-1:0] strobes,
    output reg ready,
    output wire [BITS-1:0] rdata
);
  wire [BITS-1:0] found, mask;
  wire [4:0] pause;
  reg [BITS-1:0] last_rdata = 0;
  reg waiting = 0;

  // Some cores lower `valid` as soon as they see `ready`. The request is then that of the cycle before.
  wire [BITS+BITS/8+65:0] request = {fetch, write, addr, write ? {strobes, wdata & mask} : {BITS + BITS / 8{1'b0}}};
  reg [BITS+BITS/8+65:0] held = 0;
  wire is_fetch, is_write;
  wire [63:0] address;
  wire [BITS-1:0] data;
  wire [BITS/8-1:0] lanes;
  assign {is_fetch, is_write, address, lanes, data} = valid ? {fetch, write, addr, strobes, wdata} : held;

  firstlight_port #(NAME, BITS) port (
      .read(ready && !is_write), .fetch(is_fetch), .read_address(address), .read_data(found),
      .write(ready && is_write), .write_address(address), .write_data(data), .strobes(lanes),
      .mask(mask), .noise(), .pause(pause)
  );
  assign rdata = ready && !is_write ? found : last_rdata;

  initial ready = 0;
  always @(posedge system.clk)
    if (system.running) begin
      if (^{valid, valid && write} === 1'bx) port.undefined("valid or write");
      else if (STEADY && waiting && !valid && !ready) port.breach("valid fell before ready");
      else if (STEADY && waiting && valid && request !== held) port.breach("the request changed before ready");
      waiting <= valid && !ready;
      ready <= valid && !ready && !pause[0];
      held <= request;
      last_rdata <= rdata;
    end
endmodule
