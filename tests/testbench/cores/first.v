// A single-cycle core with thirteen instructions and two memories of 256 bytes, as a first course would have it.
module first #(parameter UNSIGNED_SLT = 0) (
    input clk, reset,
    output reg [7:0] pc, input [31:0] instr,
    output memwrite, output [7:0] aluout, output [31:0] writedata, input [31:0] readdata
);
  reg [31:0] x[1:31];
  wire [6:0] opcode = instr[6:0];
  wire is_load = opcode == 7'h03, is_op = opcode == 7'h33, is_op_imm = opcode == 7'h13, is_jal = opcode == 7'h6f;
  wire [31:0] a = instr[19:15] == 0 ? 0 : x[instr[19:15]];
  wire [31:0] b = is_op ? writedata : {{21{instr[31]}}, instr[30:25], memwrite ? instr[11:7] : instr[24:20]};
  wire less = UNSIGNED_SLT ? a < b : $signed(a) < $signed(b);
  wire [2:0] operation = is_op || is_op_imm ? instr[14:12] : 0;
  wire [31:0] alu = operation == 7 ? a & b : operation == 6 ? a | b : operation == 2 ? less : is_op && instr[30] ? a - b : a + b;
  wire [31:0] link = pc + 4;

  assign writedata = instr[24:20] == 0 ? 0 : x[instr[24:20]];
  assign {memwrite, aluout} = {opcode == 7'h23, alu[7:0]};

  always @(posedge clk)
    if (reset) pc <= 0;
    else begin
      pc <= pc + (is_jal ? {instr[27:21], 1'b0} : opcode == 7'h63 && a == writedata ? {instr[27:25], instr[11:8], 1'b0} : 8'd4);
      if (is_load || is_op || is_op_imm || is_jal) x[instr[11:7]] <= is_load ? readdata : is_jal ? link : alu;
    end
endmodule

// These two also read the word after each instruction, as a pipeline does. Meanwhile the core runs a jump to itself.
module reads_ahead (
    input clk, reset,
    output [7:0] imem_addr, input [31:0] imem_data,
    output dmem_we, output [7:0] dmem_addr, output [31:0] dmem_wdata, input [31:0] dmem_rdata
);
  reg is_ahead;
  wire [7:0] pc;
  always @(posedge clk) is_ahead <= reset || !is_ahead;
  assign imem_addr = is_ahead ? pc + 8'd4 : pc;
  first core (clk, reset, pc, is_ahead ? 32'h6f : imem_data, dmem_we, dmem_addr, dmem_wdata, dmem_rdata);
endmodule

// Its code is at 0, and its data at 0x400.
module reads_ahead_on_one_bus (
    input clk, reset,
    output mem_re, mem_we, output [31:0] mem_addr, mem_wdata, input [31:0] mem_rdata
);
  reg [1:0] phase;
  reg [31:0] word;
  wire [7:0] pc, offset;
  always @(posedge clk) begin
    phase <= reset || phase == 2 ? 0 : phase + 1;
    if (phase == 0) word <= mem_rdata;
  end
  assign mem_re = phase != 2 || word[6:0] == 7'h03;
  assign mem_addr = phase == 2 ? 32'h400 + offset : pc + 4 * phase;
  first core (clk, reset, pc, phase == 2 ? word : 32'h6f, mem_we, offset, mem_wdata, mem_rdata);
endmodule
