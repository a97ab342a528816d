// Makes PicoRV32's own test bench write a trace for `firstlight lockstep`, when it is run with +retired=FILE.
// With -DRISCV_FORMAL the bench connects the core's RVFI port to a module of this name, so the bench needs no edit.
`timescale 1 ns / 1 ps

module picorv32_rvfimon (
    input clock, reset, rvfi_valid, rvfi_trap, rvfi_halt, rvfi_intr,
    input [63:0] rvfi_order,
    input [4:0] rvfi_rs1_addr, rvfi_rs2_addr, rvfi_rd_addr,
    input [3:0] rvfi_mem_rmask, rvfi_mem_wmask,
    input [31:0] rvfi_insn, rvfi_pc_rdata, rvfi_pc_wdata, rvfi_rs1_rdata, rvfi_rs2_rdata, rvfi_rd_wdata,
    input [31:0] rvfi_mem_addr, rvfi_mem_rdata, rvfi_mem_wdata
);
  reg [1023:0] name;
  integer file = 0;

  initial if ($value$plusargs("retired=%s", name)) file = $fopen(name, "w");

  always @(posedge clock)
    if (file != 0 && !reset && rvfi_valid) begin
      $fdisplay(file, "retire pc=%h insn=%h rd=%0d value=%h addr=%h mask=%h data=%h trap=%b", rvfi_pc_rdata, rvfi_insn,
                rvfi_rd_addr, rvfi_rd_wdata, rvfi_mem_addr, rvfi_mem_wmask, rvfi_mem_wdata, rvfi_trap);
      // A core that hangs is killed, and its last lines are the ones that matter.
      $fflush(file);
    end
endmodule
