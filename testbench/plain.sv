// A memory port with no handshake, and so with no wait states. A store happens at the clock edge.
//
//   +NAME_latency=N     0: read data follows the address at once. 1: it comes after the next clock edge.
//   +NAME_low_bits=1    a byte or halfword travels in the low bits, and the memory shifts and extends it
`timescale 1ns / 1ps
module firstlight_plain #(
    parameter NAME = "memory", BITS = 32
) (
    input wire read, fetch, write, is_unsigned,
    input wire [1:0] size,
    input wire [63:0] addr, waddr,
    input wire [BITS-1:0] wdata,
    input wire [BITS/8-1:0] strobes,
    output wire [BITS-1:0] rdata
);
  integer latency = 0, low_bits = 0;
  initial begin
    if (!$value$plusargs({NAME, "_latency=%d"}, latency)) latency = 0;
    if (!$value$plusargs({NAME, "_low_bits=%d"}, low_bits)) low_bits = 0;
  end

  wire [BITS-1:0] found;
  firstlight_port #(NAME, BITS) port (
      .read(read && (write !== 1 || addr !== waddr)), .fetch(fetch), .read_address(addr), .read_data(found),
      .write(write), .write_address(waddr), .write_data(low_bits != 0 ? wdata << 8 * (waddr % (BITS / 8)) : wdata),
      .strobes(strobes), .mask(), .noise(), .pause()
  );

  wire [BITS-1:0] shifted = found >> 8 * (addr % (BITS / 8)), upper = {BITS{1'b1}} << (8 << size);
  wire is_negative = !is_unsigned && shifted[(8<<size)-1];
  wire [BITS-1:0] answer = low_bits == 0 ? found : is_negative ? shifted | upper : shifted & ~upper;
  reg [BITS-1:0] registered = 0;
  assign rdata = latency == 0 ? answer : registered;

  // Reads go on during reset, as a block RAM's do.
  always @(posedge system.clk) begin
    if (read) registered <= answer;
    if (system.running && (write !== 0 && write !== 1)) port.undefined("the write enable");
    else if (system.running && system.idle_reads == 0 && ^read === 1'bx) port.undefined("the read enable");
  end
endmodule
