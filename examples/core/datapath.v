// RV32I, one instruction at a time: fetch, execute, and then load or store. It has no CSRs.
// It holds `request` until `done`, and core.v turns that into a bus.
module datapath #(
    parameter [31:0] RESET_PC = 0
) (
    input clk,
    input reset,

    output        request,
    output        fetching,
    output [31:0] address,
    output [ 3:0] strobes,  // 0 for a read
    output [31:0] stored,
    input         done,
    input  [31:0] word,

    // The instruction that is finishing, for a trace.
    output            retires,
    output reg [31:0] pc,
    output reg [31:0] insn,
    output     [ 4:0] rd,
    output     [31:0] result,
    output            illegal
);
  localparam FETCH = 0, EXECUTE = 1, ACCESS = 2;
  reg [1:0] state;
  reg [31:0] x[1:31];

  wire [6:0] opcode = insn[6:0];
  wire [2:0] funct3 = insn[14:12];
  wire is_lui = opcode == 7'h37, is_auipc = opcode == 7'h17, is_jal = opcode == 7'h6f, is_jalr = opcode == 7'h67;
  wire is_branch = opcode == 7'h63, is_load = opcode == 7'h03, is_store = opcode == 7'h23;
  wire is_op = opcode == 7'h33, is_op_imm = opcode == 7'h13, is_fence = opcode == 7'h0f;
  wire writes = is_lui || is_auipc || is_jal || is_jalr || is_load || is_op || is_op_imm;

  wire [31:0] imm_i = {{20{insn[31]}}, insn[31:20]};
  wire [31:0] imm_s = {imm_i[31:5], insn[11:7]};
  wire [31:0] imm_b = {{20{insn[31]}}, insn[7], insn[30:25], insn[11:8], 1'b0};
  wire [31:0] imm_j = {{12{insn[31]}}, insn[19:12], insn[20], insn[30:21], 1'b0};
  wire [31:0] imm_u = {insn[31:12], 12'b0};

  wire [31:0] a = insn[19:15] == 0 ? 0 : x[insn[19:15]];
  wire [31:0] b = insn[24:20] == 0 ? 0 : x[insn[24:20]];
  wire [31:0] operand = is_op_imm ? imm_i : b;
  wire less = $signed(a) < $signed(operand), below = a < operand;

  reg [31:0] alu;
  always @*
    case (funct3)
      0: alu = is_op && insn[30] ? a - operand : a + operand;
      1: alu = a << operand[4:0];
      2: alu = {31'b0, less};
      3: alu = {31'b0, below};
      4: alu = a ^ operand;
      5: alu = insn[30] && a[31] ? ~(~a >> operand[4:0]) : a >> operand[4:0];
      6: alu = a | operand;
      7: alu = a & operand;
    endcase

  wire taken = is_branch && (funct3[2] ? (funct3[1] ? below : less) : a == b) != funct3[0];
  wire [31:0] next_pc = is_jalr ? a + imm_i & ~32'd1 : pc + (is_jal ? imm_j : taken ? imm_b : 4);

  wire [31:0] place = a + (is_store ? imm_s : imm_i);
  wire [3:0] lanes = funct3[1] ? 4'b1111 : funct3[0] ? 4'b0011 << place[1:0] : 4'b0001 << place[1:0];
  wire [31:0] low = word >> 8 * place[1:0];
  wire [31:0] loaded = funct3[1] ? low : funct3[0] ? {{16{low[15] && !funct3[2]}}, low[15:0]} : {{24{low[7] && !funct3[2]}}, low[7:0]};

  assign fetching = state == FETCH;
  assign request = !reset && state != EXECUTE;
  assign address = fetching ? pc : {place[31:2], 2'b00};
  assign strobes = state == ACCESS && is_store ? lanes : 0;
  assign stored = b << 8 * place[1:0];

  assign illegal = state == EXECUTE && !(writes || is_branch || is_store || is_fence);
  assign retires = state == EXECUTE ? !is_load && !is_store && !illegal : state == ACCESS && done;
  assign rd = writes ? insn[11:7] : 0;
  assign result = is_lui ? imm_u : is_auipc ? pc + imm_u : is_jal || is_jalr ? pc + 4 : is_load ? loaded : alu;

  always @(posedge clk)
    if (reset) begin
      state <= FETCH;
      pc <= RESET_PC;
    end else if (retires) begin
      if (rd != 0) x[rd] <= result;
      pc <= next_pc;
      state <= FETCH;
    end else if (fetching && done) begin
      insn <= word;
      state <= EXECUTE;
    end else if (state == EXECUTE && !illegal) state <= ACCESS;
endmodule
