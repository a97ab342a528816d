// An RV32IM core with five stages: fetch, decode, execute, memory and write-back. It forwards results, predicts
// branches and returns, and reuses the last quotient and product. It has no CSRs, and any trap stops it.
//
// `bug` switches on one planted bug, by its number in bugs.vh. `exposed` has a bit for each bug that would change
// something in this cycle, so one run with no bug shows which of them a program can reach at all.
module core #(parameter [31:0] RESET_PC = 0) (
    input clk, reset,
    input [5:0] bug,
    output [63:0] exposed,
    output reg [31:0] fetch_pc,
    input [31:0] fetched,
    output [31:0] read_address, write_address, write_data,
    input [31:0] read_data,
    output [3:0] write_strobes,
    output trap,
    output reg retired,
    output reg [31:0] w_pc, w_insn, w_value,
    output reg [4:0] w_rd
);
  `include "bugs.vh"

  localparam [6:0] LUI = 7'h37, AUIPC = 7'h17, JAL = 7'h6f, JALR = 7'h67, BRANCH = 7'h63, LOAD = 7'h03, STORE = 7'h23;
  localparam [6:0] OP_IMM = 7'h13, OP = 7'h33, FENCE = 7'h0f;
  localparam [31:0] BUBBLE = 32'h13;

  function automatic is(input [31:0] insn, input [6:0] opcode);
    is = insn[6:0] == opcode;
  endfunction
  function automatic multiplies(input [31:0] insn);
    multiplies = is(insn, OP) && insn[25] && !insn[14];
  endfunction
  function automatic divides(input [31:0] insn);
    divides = is(insn, OP) && insn[25] && insn[14];
  endfunction
  function automatic is_link(input [4:0] register);
    is_link = register == 1 || register == 5;
  endfunction

  reg [31:0] x[0:31];
  reg d_valid, x_valid, m_valid;
  reg [31:0] d_pc, d_insn, x_pc, x_insn, x_a, x_b, m_pc, m_insn, m_value, m_data;
  reg [4:0] m_rd;
  // The instructions that executed last and the one before, whether or not bubbles came between.
  reg [31:0] last, earlier;
  reg last_jumped;

  // ---- Fetch

  reg [31:0] targets[0:15], tags[0:15], returns[0:3];
  reg [1:0] counters[0:15], return_top;
  wire [3:0] entry = fetch_pc[5:2], x_entry = x_pc[5:2];
  wire predicts_return = is(fetched, JALR) && is_link(fetched[19:15]) && fetched[11:7] == 0;
  wire predicts_taken = tags[entry] == fetch_pc && counters[entry][1];
  wire [31:0] predicted = predicts_return ? returns[return_top] : predicts_taken ? targets[entry] : fetch_pc + 4;

  // ---- Decode

  wire [4:0] d_rs1 = d_insn[19:15], d_rs2 = d_insn[24:20];
  wire d_reads_rs2 = is(d_insn, OP) || is(d_insn, STORE) || is(d_insn, BRANCH);
  wire needs_load = is(x_insn, LOAD) && rd != 0 && (rd == d_rs1 || (d_reads_rs2 && rd == d_rs2));
  assign exposed[LOAD_USE_AFTER_DIVIDE] = needs_load && divides(last) && is(d_insn, STORE) && rd == d_rs2;
  wire waits_for_load = needs_load && !on(LOAD_USE_AFTER_DIVIDE);

  wire through_a = w_rd != 0 && w_rd == d_rs1, through_b = w_rd != 0 && w_rd == d_rs2;
  assign exposed[THROUGH_DURING_DIVIDE] =
      through_b && d_reads_rs2 && divides(d_insn) && multiplies(x_insn) && is(m_insn, STORE) && x[d_rs2] != w_value;
  wire [31:0] d_a = through_a ? w_value : x[d_rs1];
  wire [31:0] d_b = through_b && !on(THROUGH_DURING_DIVIDE) ? w_value : x[d_rs2];

  // ---- Execute

  wire [4:0] rs1 = x_insn[19:15], rs2 = x_insn[24:20];
  wire [2:0] funct3 = x_insn[14:12];
  wire is_branch = is(x_insn, BRANCH), is_store = is(x_insn, STORE), is_jalr = is(x_insn, JALR);
  wire is_jump = is_jalr || is(x_insn, JAL), reads_rs2 = is(x_insn, OP) || is_store || is_branch;
  wire [4:0] rd = is_branch || is_store || is(x_insn, FENCE) ? 5'd0 : x_insn[11:7];
  wire [31:0] imm_i = {{20{x_insn[31]}}, x_insn[31:20]}, imm_s = {imm_i[31:5], x_insn[11:7]};
  wire [31:0] imm_b = {{20{x_insn[31]}}, x_insn[7], x_insn[30:25], x_insn[11:8], 1'b0};
  wire [31:0] imm_j = {{12{x_insn[31]}}, x_insn[19:12], x_insn[20], x_insn[30:21], 1'b0};

  wire a_in_m = m_rd != 0 && m_rd == rs1, a_in_w = w_rd != 0 && w_rd == rs1;
  wire b_in_m = m_rd != 0 && m_rd == rs2, b_in_w = w_rd != 0 && w_rd == rs2;
  wire a_from_w = a_in_w && !a_in_m && w_value != x_a, b_from_w = reads_rs2 && b_in_w && !b_in_m && w_value != x_b;
  assign exposed[JALR_AFTER_DIVIDE] = is_jalr && a_in_m && divides(earlier) && m_value != x_a;
  assign exposed[JALR_FROM_MULTIPLY] = is_jalr && a_in_m && multiplies(m_insn) && m_value != x_a;
  assign exposed[LOAD_THEN_TWO_BRANCHES] =
      is_branch && b_from_w && is(m_insn, BRANCH) && is(w_insn, LOAD) && w_insn[13:12] == 1;
  assign exposed[LINK_TO_STORE] = is_store && b_in_m && is(m_insn, JAL) && !is_link(m_rd) && m_value != x_b;
  assign exposed[OLDER_QUOTIENT_WINS] = a_in_m && a_in_w && divides(w_insn) && is(m_insn, LUI) && reads_rs2;
  assign exposed[ZERO_FROM_MULTIPLY] = reads_rs2 && rs2 == 0 && multiplies(m_insn) && m_rd == 0 && m_value != 0;
  assign exposed[ZERO_FROM_LOAD] = reads_rs2 && rs1 == 0 && retired && is(w_insn, LOAD) && w_rd == 0 && w_value != 0;
  assign exposed[BOTH_FROM_DIVIDE] = a_from_w && b_from_w && divides(w_insn) && is(m_insn, STORE);
  assign exposed[BASE_ACROSS_FENCE] = is(x_insn, LOAD) && a_from_w && is(m_insn, FENCE);
  wire a_skips_m = on(JALR_AFTER_DIVIDE) || on(JALR_FROM_MULTIPLY) || on(OLDER_QUOTIENT_WINS);
  wire a_takes_w = (a_in_w && !on(BASE_ACROSS_FENCE)) || on(ZERO_FROM_LOAD);
  wire b_takes_m = (b_in_m && !on(LINK_TO_STORE)) || on(ZERO_FROM_MULTIPLY);
  wire b_takes_w = b_in_w && !on(LOAD_THEN_TWO_BRANCHES) && !on(BOTH_FROM_DIVIDE);
  wire [31:0] a = a_in_m && !a_skips_m ? m_value : a_takes_w ? w_value : x_a;
  wire [31:0] b = b_takes_m ? m_value : b_takes_w ? w_value : x_b;

  wire [31:0] operand = is(x_insn, OP) ? b : imm_i, shifted = $signed(a) >>> operand[4:0];
  reg [31:0] computed;
  always @* case (funct3)
    0: computed = is(x_insn, OP) && x_insn[30] ? a - operand : a + operand;
    1: computed = a << operand[4:0];
    2: computed = {31'b0, $signed(a) < $signed(operand)};
    3: computed = {31'b0, a < operand};
    4: computed = a ^ operand;
    5: computed = x_insn[30] ? shifted : a >> operand[4:0];
    6: computed = a | operand;
    7: computed = a & operand;
  endcase

  wire busy;
  wire [31:0] slow_result;
  wire is_slow = multiplies(x_insn) || divides(x_insn);
  muldiv muldiv (
      .starts(is_slow), .insn(x_insn), .last_was_slow(multiplies(last) || divides(last)),
      .was_flushed(flushed_divide), .exposed(exposed[FIRST_MULDIV+:MULDIV_BUGS]), .result(slow_result), .*
  );

  wire holds = funct3[2] ? (funct3[1] ? a < b : $signed(a) < $signed(b)) : a == b;
  wire jumps = is_jump || (is_branch && holds != funct3[0]);
  wire [31:0] target = is_jalr ? (a + imm_i) & ~32'd1 : x_pc + (is_branch ? imm_b : imm_j);
  wire [31:0] next_pc = jumps ? target : x_pc + 4;
  wire is_wrong_path = x_valid && !busy && next_pc != (d_valid ? d_pc : fetch_pc);
  wire returns_here = is_jalr && is_link(rs1) && rd == 0;
  assign exposed[RETURN_NEARLY_RIGHT] = is_wrong_path && returns_here && d_valid && next_pc == d_pc + 4;
  assign exposed[TRAINED_EXIT_AFTER_DIVIDE] =
      is_wrong_path && is_branch && !jumps && counters[x_entry] == 3 && divides(last) && divides(earlier);
  wire redirects = is_wrong_path && !on(RETURN_NEARLY_RIGHT) && !on(TRAINED_EXIT_AFTER_DIVIDE);
  assign exposed[STORE_AFTER_JALR] = redirects && is_jalr && d_valid && is(d_insn, STORE) && multiplies(last);
  assign exposed[MULTIPLY_AFTER_TWO_JUMPS] =
      redirects && is_branch && jumps && last_jumped && is(last, BRANCH) && d_valid && multiplies(d_insn) && d_insn[13:12] != 0;
  wire spares_decode = on(STORE_AFTER_JALR) || on(MULTIPLY_AFTER_TWO_JUMPS);
  reg flushed_divide;

  wire [31:0] upper = {x_insn[31:12], 12'b0};
  wire [31:0] result = is_slow ? slow_result
      : is(x_insn, LUI) ? upper
      : is(x_insn, AUIPC) ? x_pc + upper
      : is_jump ? x_pc + 4
      : is_store ? a + imm_s
      : is(x_insn, LOAD) ? a + imm_i : computed;
  wire is_known = is(x_insn, LUI) || is(x_insn, AUIPC) || is_jump || is_branch || is(x_insn, LOAD) || is_store
      || is(x_insn, OP_IMM) || is(x_insn, OP) || is(x_insn, FENCE);
  assign trap = x_valid && !is_known;

  // ---- Memory

  wire [31:0] loaded;
  store_buffer store_buffer (
      .loads(is(m_insn, LOAD)), .stores(is(m_insn, STORE)), .fences(is(m_insn, FENCE)), .funct3(m_insn[14:12]),
      .address(m_value), .data(m_data), .exposed(exposed[FIRST_BUFFER+:BUFFER_BUGS]), .*
  );
  assign exposed[63:BUGS] = 0;
  assign exposed[0] = 0;

  always @(posedge clk) begin
    if (w_rd != 0) x[w_rd] <= w_value;
    {retired, w_pc, w_insn, w_rd, w_value} <= {m_valid, m_pc, m_insn, m_rd, is(m_insn, LOAD) ? loaded : m_value};
    {m_valid, m_pc, m_insn, m_rd, m_value, m_data} <= {x_valid, x_pc, x_insn, rd, result, b};
    if (busy) begin
      {m_valid, m_insn, m_rd} <= {1'b0, BUBBLE, 5'd0};
      {x_a, x_b} <= {a, b};
    end else begin
      {x_valid, x_pc, x_insn, x_a, x_b} <= {d_valid, d_pc, d_valid ? d_insn : BUBBLE, d_a, d_b};
      if (redirects || waits_for_load) {x_valid, x_insn} <= {1'b0, spares_decode ? d_insn : BUBBLE};
      if (redirects) {d_valid, d_insn, fetch_pc} <= {1'b0, BUBBLE, next_pc};
      else if (!waits_for_load) {d_valid, d_pc, d_insn, fetch_pc} <= {1'b1, fetch_pc, fetched, predicted};
      if (x_valid) begin
        {earlier, last, last_jumped} <= {last, x_insn, jumps};
        flushed_divide <= redirects && d_valid && divides(d_insn);
      end
    end

    if (is_branch || is_jump) begin
      if (tags[x_entry] != x_pc) counters[x_entry] <= jumps ? 2 : 1;
      else if (counters[x_entry] != (jumps ? 3 : 0)) counters[x_entry] <= counters[x_entry] + (jumps ? 2'd1 : 2'd3);
      {tags[x_entry], targets[x_entry]} <= {x_pc, target};
    end
    if (is_jump && is_link(rd)) begin
      returns[return_top+2'd1] <= x_pc + 4;
      return_top <= return_top + 1;
    end else if (returns_here) return_top <= return_top - 1;

    if (reset) begin
      {d_valid, x_valid, m_valid, retired, m_rd, w_rd, x[0]} <= 0;
      {fetch_pc, d_insn, x_insn, m_insn} <= {RESET_PC, BUBBLE, BUBBLE, BUBBLE};
    end
  end

  function automatic on(input [5:0] number);
    on = bug == number && exposed[number];
  endfunction
endmodule
