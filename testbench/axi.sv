// AXI4 and AXI4-Lite, with one read burst and one write burst at a time. Each of the five channels pauses by itself.
`timescale 1ns / 1ps
module firstlight_axi #(
    parameter NAME = "memory", BITS = 32,
    parameter HAS_WLAST = 1
) (
    input wire arvalid, rready, awvalid, wvalid, wlast, bready, fetch,
    input wire [63:0] araddr, awaddr,
    input wire [15:0] arid, awid,
    input wire [7:0] arlen, awlen,
    input wire [2:0] arsize, awsize,
    input wire [1:0] arburst, awburst,
    input wire [BITS-1:0] wdata,
    input wire [BITS/8-1:0] wstrb,
    output wire arready, awready, wready,
    output reg rvalid, rlast, bvalid,
    output reg [15:0] rid, bid,
    output wire [BITS-1:0] rdata
);
  localparam FIXED = 0, INCR = 1, WRAP = 2;

  // The bursts in progress, and the one beat of write data that may come before its address.
  reg reading = 0, writing = 0, has_beat = 0, owes_b = 0, r_fetch = 0, w_last = 0;
  reg [63:0] r_addr = 0, w_addr = 0;
  reg [15:0] r_id = 0, w_id = 0;
  reg [7:0] r_len = 0, w_len = 0, r_beat = 0, w_beat = 0;
  reg [2:0] r_size = 0, w_size = 0;
  reg [1:0] r_burst = 0, w_burst = 0;
  reg [BITS-1:0] w_data = 0, answer = 0;
  reg [BITS/8-1:0] w_strb = 0;

  wire [BITS-1:0] found, noise;
  wire [4:0] pause;
  wire reads = reading && (!rvalid || rready) && !pause[1], writes = writing && has_beat;

  firstlight_port #(NAME, BITS) port (
      .read(reads), .fetch(r_fetch), .read_address(r_addr), .read_data(found),
      .write(writes), .write_address(w_addr), .write_data(w_data), .strobes(w_strb),
      .mask(), .noise(noise), .pause(pause)
  );
  assign arready = system.running && !reading && !pause[0];
  assign awready = system.running && !writing && !owes_b && !pause[2];
  assign wready = system.running && (!has_beat || writes) && !pause[3];
  assign rdata = rvalid ? answer : noise;

  function [63:0] next_address(input [63:0] address, input [7:0] len, input [2:0] size, input [1:0] burst);
    reg [63:0] moving;
    moving = burst == FIXED ? 0 : burst == WRAP ? (len + 64'd1 << size) - 1 : ~64'd0;
    next_address = address & ~moving | ((address >> size) + 1 << size) & moving;
  endfunction

  task automatic check_burst(input [63:0] address, input [7:0] len, input [2:0] size, input [1:0] burst);
    if (^{address, len, size} === 1'bx || len != 0 && ^burst === 1'bx) port.undefined("an address, or its LEN, SIZE or BURST");
    else if (8 << size > BITS) port.breach("SIZE is wider than the bus");
    else if (burst == 3) port.breach("BURST has its reserved value");
    else if (burst == WRAP && len != 0 && (len > 15 || (len & len + 1) != 0)) port.breach("a WRAP burst is not of 2, 4, 8 or 16 beats");
    else if (burst == INCR && (address[11:0] >> size) + len >= 4096 >> size) port.breach("a burst crosses a 4 KB boundary");
  endtask

  // What each channel offered in the last cycle, if it was not taken. Lanes with no strobe may change.
  wire [BITS-1:0] strobed;
  genvar at;
  for (at = 0; at < BITS / 8; at = at + 1) begin : lanes
    assign strobed[8*at+:8] = wdata[8*at+:8] & {8{wstrb[at]}};
  end
  wire [93:0] ar = {arvalid, araddr, arid, arlen, arsize, arburst}, aw = {awvalid, awaddr, awid, awlen, awsize, awburst};
  wire [BITS+BITS/8+1:0] w = {wvalid, wlast, wstrb, strobed};
  reg [93:0] held_ar = 0, held_aw = 0;
  reg [BITS+BITS/8+1:0] held_w = 0;

  initial {rvalid, rlast, bvalid, rid, bid} = 0;
  always @(posedge system.clk)
    if (system.running) begin
      if (^{arvalid, awvalid, wvalid, rvalid && rready, bvalid && bready} === 1'bx) port.undefined("a VALID or READY");
      else if (held_ar !== 0 && ar !== held_ar) port.breach("ARVALID fell, or its payload changed, before ARREADY");
      else if (held_aw !== 0 && aw !== held_aw) port.breach("AWVALID fell, or its payload changed, before AWREADY");
      else if (held_w !== 0 && w !== held_w) port.breach("WVALID fell, or its payload changed, before WREADY");
      else if (HAS_WLAST && writes && w_last !== (w_beat == w_len)) port.breach("WLAST does not mark the burst's last beat");
      held_ar <= arvalid && !arready ? ar : 0;
      held_aw <= awvalid && !awready ? aw : 0;
      held_w <= wvalid && !wready ? w : 0;

      if (arvalid && arready) begin
        check_burst(araddr, arlen, arsize, arburst);
        {reading, r_fetch, r_addr, r_id, r_len, r_size, r_burst, r_beat} <= {1'b1, fetch, ar[92:0], 8'd0};
      end
      if (rready) rvalid <= 0;
      if (reads) begin
        {rvalid, rlast, rid, answer} <= {1'b1, r_beat == r_len, r_id, found};
        {reading, r_beat, r_addr} <= {r_beat != r_len, r_beat + 8'd1, next_address(r_addr, r_len, r_size, r_burst)};
      end

      if (awvalid && awready) begin
        check_burst(awaddr, awlen, awsize, awburst);
        {writing, w_addr, w_id, w_len, w_size, w_burst, w_beat} <= {1'b1, aw[92:0], 8'd0};
      end
      if (writes) begin
        {has_beat, writing, owes_b} <= {1'b0, w_beat != w_len, w_beat == w_len};
        {w_beat, w_addr} <= {w_beat + 8'd1, next_address(w_addr, w_len, w_size, w_burst)};
      end
      if (wvalid && wready) {has_beat, w_last, w_strb, w_data} <= {1'b1, wlast, wstrb, wdata};
      if (bready) bvalid <= 0;
      if (owes_b && !bvalid && !pause[4]) {bvalid, bid, owes_b} <= {1'b1, w_id, 1'b0};
    end
endmodule
