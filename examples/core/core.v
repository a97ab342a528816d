// A small RV32I core with one Wishbone bus, and enough of the RISC-V Formal Interface for a trace.
module core #(
    parameter [31:0] RESET_PC = 0
) (
    input clk_i,
    input rst_i,
    output trap_o,

    output        wb_cyc_o,
    output        wb_stb_o,
    output        wb_we_o,
    output [31:0] wb_adr_o,
    output [ 3:0] wb_sel_o,
    output [31:0] wb_dat_o,
    input  [31:0] wb_dat_i,
    input         wb_ack_i,

    output        rvfi_valid,
    output [31:0] rvfi_pc_rdata,
    output [31:0] rvfi_insn,
    output [ 4:0] rvfi_rd_addr,
    output [31:0] rvfi_rd_wdata,
    output [31:0] rvfi_mem_addr,
    output [ 3:0] rvfi_mem_wmask,
    output [31:0] rvfi_mem_wdata
);
  wire [3:0] strobes;

  datapath #(RESET_PC) datapath (
      .clk(clk_i), .reset(rst_i), .illegal(trap_o),
      .request(wb_cyc_o), .fetching(), .address(wb_adr_o), .strobes(strobes), .stored(wb_dat_o),
      .done(wb_ack_i), .word(wb_dat_i),
      .retires(rvfi_valid), .pc(rvfi_pc_rdata), .insn(rvfi_insn), .rd(rvfi_rd_addr), .result(rvfi_rd_wdata)
  );

  assign wb_stb_o = wb_cyc_o;
  assign wb_we_o = strobes != 0;
  assign wb_sel_o = wb_we_o ? strobes : 4'b1111;
  assign {rvfi_mem_addr, rvfi_mem_wmask, rvfi_mem_wdata} = {wb_adr_o, strobes, wb_dat_o};
endmodule
