// OBI, and Ibex's req/gnt/rvalid: a request is granted, and is answered in order a cycle later at the soonest.
`timescale 1ns / 1ps
module firstlight_obi #(
    parameter NAME = "memory", BITS = 32,
    parameter STEADY = 1,  // 0 lets the core withdraw or change a request before it is granted
    parameter DEPTH = 4,  // how many requests may wait for their answer
    parameter GRANTS = 1,  // 0 for a core with no grant input: every request is taken at once
    parameter ANSWERS_WRITES = 1
) (
    input wire req, fetch, write, rready,
    input wire [63:0] addr,
    input wire [BITS-1:0] wdata,
    input wire [BITS/8-1:0] strobes,
    input wire [15:0] aid,
    output wire gnt, rvalid,
    output wire [15:0] rid,
    output wire [BITS-1:0] rdata
);
  wire [BITS-1:0] found, mask, noise;
  wire [4:0] pause;
  reg [BITS+15:0] answers[0:15];
  reg [BITS-1:0] last_rdata = 0;
  reg [3:0] head = 0, tail = 0;
  reg offered = 0;
  wire [3:0] owed = tail - head;
  wire takes = system.running && req && gnt;

  firstlight_port #(NAME, BITS) port (
      .read(takes && !write), .fetch(fetch), .read_address(addr), .read_data(found),
      .write(takes && write), .write_address(addr), .write_data(wdata), .strobes(strobes),
      .mask(mask), .noise(noise), .pause(pause)
  );
  // OBI forbids `req` to depend on `gnt`. Outside OBI it may, so there the grant does not look at it.
  assign gnt = !GRANTS || system.running && (req || !STEADY) && !pause[0] && (owed < DEPTH || owed == DEPTH && rvalid && !offered);
  assign rvalid = owed != 0 && (offered || !pause[1] || owed > DEPTH);
  assign {rid, rdata} = rvalid ? answers[head] : {16'b0, STEADY ? noise : last_rdata};

  wire [BITS+BITS/8+64:0] request = {write, addr, write ? {strobes, wdata & mask} : {BITS + BITS / 8{1'b0}}};
  reg [BITS+BITS/8+64:0] held = 0;
  reg waiting = 0;

  always @(posedge system.clk)
    if (system.running) begin
      if (^{req, req && write, rvalid && rready} === 1'bx) port.undefined("req, we or rready");
      else if (STEADY && waiting && !req) port.breach("req fell before gnt");
      else if (STEADY && waiting && request !== held) port.breach("the request changed before gnt");
      waiting <= req && !gnt;
      held <= request;
      offered <= rvalid && !rready;
      last_rdata <= rdata;
      if (takes) answers[tail] <= {aid, found};
      tail <= tail + (takes && (ANSWERS_WRITES || !write));
      head <= head + (rvalid && rready);
    end
endmodule
