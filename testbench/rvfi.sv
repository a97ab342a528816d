// Writes what the RISC-V Formal Interface reports to +trace=FILE, in the plain format that lockstep reads.
`timescale 1ns / 1ps
module firstlight_rvfi #(
    parameter XLEN = 32, CHANNELS = 1,
    parameter HAS_RD = 1, HAS_MEM = 1
) (
    input wire [CHANNELS-1:0] valid, trap,
    input wire [CHANNELS*32-1:0] insn,
    input wire [CHANNELS*5-1:0] rd_addr,
    input wire [CHANNELS*XLEN-1:0] pc_rdata, rd_wdata, mem_addr, mem_wdata,
    input wire [CHANNELS*XLEN/8-1:0] mem_wmask
);
  string path;
  integer file = 0, at, offset;
  reg [XLEN-1:0] address, data;
  reg [XLEN/4-1:0] mask;
  initial if ($value$plusargs("trace=%s", path)) file = $fopen(path, "w");

  always @(posedge system.clk)
    if (file != 0 && system.running)
      for (at = 0; at < CHANNELS; at = at + 1)
        if (valid[at]) begin
          $fwrite(file, "retire pc=%h insn=%h", pc_rdata[at*XLEN+:XLEN], insn[at*32+:32]);
          if (trap[at]) $fwrite(file, " trap=1");
          else begin
            if (HAS_RD) $fwrite(file, " rd=%0d value=%h", rd_addr[at*5+:5], rd_wdata[at*XLEN+:XLEN]);
            address = mem_addr[at*XLEN+:XLEN];
            data = mem_wdata[at*XLEN+:XLEN];
            mask = mem_wmask[at*XLEN/8+:XLEN/8];
            // Cores give either the word's address with the bytes in their lanes, or the first byte's with them at the bottom.
            offset = mask[0] ? address % (XLEN / 8) : 0;
            mask = mask << offset;
            if (HAS_MEM && mask >> XLEN / 8 != 0) $fwrite(file, " addr=%h data=%h", address, data);
            else if (HAS_MEM) $fwrite(file, " addr=%h mask=%0h data=%h", address, mask, data << 8 * offset);
          end
          $fwrite(file, " time=%0dns\n", $time);
        end
endmodule
