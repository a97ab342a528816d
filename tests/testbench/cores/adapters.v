// The example's datapath behind each kind of bus, with ports named in a different manner each time.

module valid_ready_core #(parameter [31:0] RESET_PC = 0) (
    input clock, resetn,
    output mem_valid, mem_instr, input mem_ready,
    output [31:0] mem_addr, mem_wdata, output [3:0] mem_wstrb, input [31:0] mem_rdata
);
  wire in_reset = !resetn;
  `include "datapath.vh"
  assign {mem_valid, mem_instr, mem_wstrb} = {asks, fetching, strobes};
  assign {accepted, done, word} = {1'b0, mem_ready, mem_rdata};
  // Bug 4 loads from outside the map, bug 5 stores there, bug 6 stores an undefined bit, and bug 7 such a word to RAM.
  assign mem_addr = bug == 4 && !fetching && !writing || bug == 5 && writing ? place ^ 32'h4000_0000 : place;
  assign mem_wdata = bug == 6 ? {stored[31:1], 1'bx} : bug == 7 && address[31] ? 32'bx : stored;
endmodule

module wishbone_core (
    input clock, in_reset, input [31:0] externalResetVector,
    output iBusWishbone_CYC, iBusWishbone_STB, input iBusWishbone_ACK,
    output [29:0] iBusWishbone_ADR, input [31:0] iBusWishbone_DAT_MISO,
    output dBusWishbone_CYC, dBusWishbone_STB, dBusWishbone_WE, input dBusWishbone_ACK, dBusWishbone_ERR,
    output [29:0] dBusWishbone_ADR, output [3:0] dBusWishbone_SEL,
    output [31:0] dBusWishbone_DAT_MOSI, input [31:0] dBusWishbone_DAT_MISO
);
  // It starts a little after the address that it is given, which the tests always make 0x8000_0000.
  localparam RESET_PC = 32'h8000_0080;
  `include "datapath.vh"
  assign {iBusWishbone_CYC, iBusWishbone_STB, iBusWishbone_ADR} = {{2{asks && fetching}}, place[31:2]};
  assign {dBusWishbone_CYC, dBusWishbone_STB, dBusWishbone_ADR} = {{2{asks && !fetching}}, place[31:2]};
  assign {dBusWishbone_WE, dBusWishbone_SEL, dBusWishbone_DAT_MOSI} = {writing, strobes, stored};
  assign {accepted, done} = {1'b0, iBusWishbone_ACK || dBusWishbone_ACK};
  assign word = fetching ? iBusWishbone_DAT_MISO : dBusWishbone_DAT_MISO;
endmodule

module pipelined_core #(parameter [31:0] RESET_PC = 0) (
    input i_clk, i_reset,
    output o_wb_cyc, o_wb_stb, o_wb_we, input i_wb_stall, i_wb_ack,
    output [31:2] o_wb_addr, output [3:0] o_wb_sel, output [31:0] o_wb_data, input [31:0] i_wb_data
);
  wire clock = i_clk, in_reset = i_reset;
  `include "datapath.vh"
  assign {o_wb_cyc, o_wb_stb, o_wb_we, o_wb_addr, o_wb_sel, o_wb_data} = {request, asks, writing, place[31:2], strobes, stored};
  assign {accepted, done, word} = {asks && !i_wb_stall, i_wb_ack, i_wb_data};
endmodule

module obi_core #(parameter [31:0] RESET_PC = 0) (
    input clk_i, rst_ni, fetch_enable_i, irq_timer_i, irq_software_i,
    output instr_req_o, input instr_gnt_i, instr_rvalid_i, output [31:0] instr_addr_o, input [31:0] instr_rdata_i,
    output data_req_o, data_we_o, input data_gnt_i, data_rvalid_i,
    output [3:0] data_be_o, output [31:0] data_addr_o, data_wdata_o, input [31:0] data_rdata_i
);
  wire clock = clk_i, in_reset = !rst_ni || !fetch_enable_i;
  `include "datapath.vh"
  assign {instr_req_o, instr_addr_o} = {asks && fetching, place};
  assign {data_req_o, data_we_o, data_be_o, data_addr_o, data_wdata_o} = {asks && !fetching, writing, strobes, place, stored};
  assign accepted = instr_req_o && instr_gnt_i || data_req_o && data_gnt_i;
  // Bug 7 takes a load's data in the cycle after the grant, without looking at rvalid.
  assign done = bug == 7 && !fetching ? sent : fetching ? instr_rvalid_i : data_rvalid_i;
  assign word = fetching ? instr_rdata_i : data_rdata_i;
endmodule

module ahb_core #(parameter [31:0] RESET_PC = 0) (
    input HCLK, HRESETn,
    output [31:0] HADDR, HWDATA, output [1:0] HTRANS, output [2:0] HSIZE, output HWRITE,
    input [31:0] HRDATA, input HREADY, HRESP
);
  wire clock = HCLK, in_reset = !HRESETn;
  `include "datapath.vh"
  wire [1:0] offset = !writing || strobes[0] ? 0 : strobes[1] ? 1 : strobes[2] ? 2 : 3;
  assign {HADDR, HTRANS, HWRITE} = {address[31:2], bug == 2 && writing ? 2'd1 : offset, asks, 1'b0, writing};
  assign HSIZE = writing ? {1'b0, insn[13:12]} : 2;
  assign HWDATA = bug == 1 && impatient ? ~stored : stored;
  assign {accepted, done, word} = {asks && HREADY, sent && HREADY, HRDATA};
endmodule

module axi_lite_core #(parameter [31:0] RESET_PC = 0) (
    input aclk, aresetn,
    output m_axi_arvalid, m_axi_rready, m_axi_awvalid, m_axi_wvalid, m_axi_bready,
    input m_axi_arready, m_axi_rvalid, m_axi_awready, m_axi_wready, m_axi_bvalid,
    output [31:0] m_axi_araddr, m_axi_awaddr, m_axi_wdata, output [3:0] m_axi_wstrb, input [31:0] m_axi_rdata
);
  wire clock = aclk, in_reset = !aresetn;
  `include "datapath.vh"
  reg data_sent;
  always @(posedge clock) data_sent <= !in_reset && !done && (data_sent || m_axi_wvalid && m_axi_wready);
  assign {m_axi_arvalid, m_axi_awvalid, m_axi_wvalid} = {asks && !writing, asks && writing, writing && !data_sent};
  assign {m_axi_araddr, m_axi_awaddr, m_axi_wdata, m_axi_wstrb} = {place, place, stored, strobes};
  // It keeps the memory waiting too.
  assign {m_axi_rready, m_axi_bready} = {2{age[0]}};
  assign accepted = m_axi_arvalid && m_axi_arready || m_axi_awvalid && m_axi_awready;
  assign {done, word} = {age[0] && (m_axi_rvalid || m_axi_bvalid), m_axi_rdata};
endmodule

// 64 bits wide. A read wraps around four beats and wants the last; a write is two beats, of which the second is empty.
module axi_core #(parameter [31:0] RESET_PC = 0) (
    input clock, in_reset,
    output io_ar_valid, io_r_ready, io_aw_valid, io_w_valid, io_w_bits_last, io_b_ready,
    input io_ar_ready, io_r_valid, io_r_bits_last, io_aw_ready, io_w_ready, io_b_valid,
    output [31:0] io_ar_bits_addr, io_aw_bits_addr, output [7:0] io_ar_bits_len, io_aw_bits_len, io_w_bits_strb,
    output [2:0] io_ar_bits_size, io_aw_bits_size, output [1:0] io_ar_bits_burst, io_aw_bits_burst,
    output [3:0] io_ar_bits_id, input [3:0] io_r_bits_id, output [63:0] io_w_bits_data, input [63:0] io_r_bits_data
);
  `include "datapath.vh"
  reg [1:0] beats;
  always @(posedge clock) beats <= in_reset || done ? 0 : beats + (io_w_valid && io_w_ready);
  assign {io_ar_valid, io_aw_valid, io_w_valid, io_r_ready, io_b_ready} = {asks && !writing, asks && writing, writing && beats < 2, 2'b11};
  assign io_ar_bits_addr = {address[31:5], address[4:3] + 2'd1, 3'b0};
  assign {io_ar_bits_len, io_ar_bits_size, io_ar_bits_burst, io_ar_bits_id} = {8'd3, 3'd3, 2'd2, address[5:2]};
  assign {io_aw_bits_addr, io_aw_bits_len, io_aw_bits_size, io_aw_bits_burst} = {place[31:3], 3'b0, 8'd1, 3'd3, 2'd0};
  assign {io_w_bits_data, io_w_bits_last} = {stored, stored, beats == 1 || bug == 4};
  assign io_w_bits_strb = beats == 0 ? {4'b0, strobes} << 4 * address[2] : 0;
  assign accepted = io_ar_valid && io_ar_ready || io_aw_valid && io_aw_ready;
  assign done = io_b_valid || io_r_valid && io_r_bits_last && io_r_bits_id == address[5:2];
  assign word = io_r_bits_data >> 32 * address[2];
endmodule

// Each address is there for one cycle only, so the memory's latency must be the right one. Its reset is active low.
module plain_core #(parameter [31:0] RESET_PC = 0, parameter FETCH_LATENCY = 0, DATA_LATENCY = 0, ADDRESS_BITS = 32, SHIFT = 0) (
    input clock, reset,
    output [ADDRESS_BITS-1:0] PC, input [31:0] Instr,
    output MemWrite, output [3:0] ByteEnable, output [ADDRESS_BITS-1:0] DataAdr, output [31:0] WriteData, input [31:0] ReadData
);
  wire in_reset = !reset;
  `include "datapath.vh"
  assign PC = (asks && fetching ? address : RESET_PC) >> SHIFT;
  assign DataAdr = (asks && !fetching ? address : 32'h7654_3210) >> SHIFT;
  assign {MemWrite, ByteEnable, WriteData} = {asks && writing, strobes, stored};
  assign {accepted, done} = {asks, (fetching ? FETCH_LATENCY : DATA_LATENCY) ? sent : request};
  assign word = fetching ? Instr : ReadData;
endmodule

// One port. The memory is told the size, and moves bytes to and from the low bits itself.
module sized_core #(parameter [31:0] RESET_PC = 0) (
    input clock, in_reset,
    output mem_re, mem_we, output [2:0] mem_funct3, output [31:0] mem_addr, mem_data_out, input [31:0] mem_data_in
);
  `include "datapath.vh"
  wire [1:0] offset = fetching ? 0 : datapath.place[1:0];
  assign {mem_re, mem_we, mem_funct3} = {asks && !writing, asks && writing, fetching ? 3'd2 : insn[14:12]};
  assign {mem_addr, mem_data_out} = {address[31:2], offset, stored >> 8 * offset};
  assign {accepted, done, word} = {asks, sent, mem_data_in << 8 * offset};
endmodule

// A request that lasts one cycle, and is acknowledged later.
module pulse_core #(parameter [31:0] RESET_PC = 0) (
    input clock, in_reset,
    output bus_req, bus_we, input bus_ack, output [3:0] bus_be, output [31:0] bus_addr, bus_wdata, input [31:0] bus_rdata
);
  `include "datapath.vh"
  assign {bus_req, bus_we, bus_be, bus_wdata} = {asks, writing, strobes, stored};
  assign bus_addr = asks ? address : 0;
  assign {accepted, done, word} = {asks, bus_ack, bus_rdata};
endmodule
