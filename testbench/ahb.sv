// AHB-Lite. A transfer's data phase follows its address phase, and HREADY stretches both.
`timescale 1ns / 1ps
module firstlight_ahb #(
    parameter NAME = "memory", BITS = 32
) (
    input wire [1:0] htrans,
    input wire [2:0] hsize,
    input wire fetch, hwrite,
    input wire [63:0] addr,
    input wire [BITS-1:0] wdata,
    output wire hready,
    output wire [BITS-1:0] rdata
);
  wire [BITS-1:0] found, mask, noise;
  wire [4:0] pause;
  wire transfers = htrans[1];  // NONSEQ or SEQ

  // The transfer that is in its data phase.
  reg active = 0, is_fetch = 0, is_write = 0;
  reg [63:0] address = 0;
  reg [BITS/8-1:0] lanes = 0;

  firstlight_port #(NAME, BITS) port (
      .read(active && hready && !is_write), .fetch(is_fetch), .read_address(address), .read_data(found),
      .write(active && hready && is_write), .write_address(address), .write_data(wdata), .strobes(lanes),
      .mask(mask), .noise(noise), .pause(pause)
  );
  assign hready = !(active && pause[0]);
  assign rdata = active && hready && !is_write ? found : noise;

  wire [69:0] request = {htrans, hsize, hwrite, addr};
  reg [69:0] held = 0;
  reg [BITS-1:0] held_wdata = 0;
  reg waiting = 0, stretched = 0;

  always @(posedge system.clk)
    if (system.running) begin
      if (^{transfers, transfers ? {hsize, hwrite} : 4'b0} === 1'bx) port.undefined("HTRANS, HSIZE or HWRITE");
      else if (waiting && request !== held) port.breach("HTRANS, HADDR, HSIZE or HWRITE changed while HREADY was low");
      else if (stretched && is_write && (wdata & mask) !== held_wdata) port.breach("HWDATA changed while HREADY was low");
      else if (transfers && 8 << hsize > BITS) port.breach("HSIZE is wider than the bus");
      else if (transfers && addr % (1 << hsize) != 0) port.breach("HADDR is not aligned to HSIZE");
      {waiting, stretched} <= {transfers && !hready, !hready};
      {held, held_wdata} <= {request, wdata & mask};
      if (hready) begin
        {active, is_fetch, is_write, address} <= {transfers, fetch, hwrite, addr};
        lanes <= ~({BITS / 8{1'b1}} << (1 << hsize)) << addr % (BITS / 8);
      end
    end
endmodule
