// Multiplies in two cycles, and divides in up to nine. An instruction that follows another with the same operands takes
// its result at once, as `rem` after `div` and `mul` after `mulh` do.
module muldiv (
    input clk, reset,
    input [5:0] bug,
    output [6:0] exposed,
    input starts, last_was_slow, was_flushed,
    input [31:0] insn, a, b,
    output busy,
    output [31:0] result
);
  `include "bugs.vh"

  wire [2:0] funct3 = insn[14:12];
  wire divides = funct3[2];
  wire [1:0] signs = divides ? {2{!funct3[0]}} : {funct3 != 3, funct3 < 2};

  // The remainder and the quotient, or the two halves of the product.
  reg [63:0] fresh, kept;
  reg [31:0] kept_a, kept_b, kept_insn;
  reg [1:0] kept_signs;
  reg [3:0] waited;
  wire signed [63:0] wide_a = {{32{signs[1] & a[31]}}, a}, wide_b = {{32{signs[0] & b[31]}}, b};
  reg signed [63:0] quotient, remainder;
  always @* begin
    {fresh, quotient, remainder} = 0;
    if (starts && !divides) fresh = wide_a * wide_b;
    else if (starts && b == 0) fresh = {a, 32'hffff_ffff};
    else if (starts) begin
      quotient = wide_a / wide_b;
      remainder = wide_a % wide_b;
      fresh = {remainder[31:0], quotient[31:0]};
    end
  end

  function automatic [31:0] half(input [63:0] both);
    half = (divides ? funct3[1] : funct3 != 0) ? both[63:32] : both[31:0];
  endfunction

  wire follows = starts && last_was_slow && divides == kept_insn[14];
  wire same_a = a == kept_a, same_b = b == kept_b, same_signs = signs == kept_signs;
  wire is_wrong = starts && half(kept) != half(fresh), could_reuse = follows && is_wrong;
  wire [FIRST_MULDIV+MULDIV_BUGS-1:FIRST_MULDIV] reuses_wrongly;
  assign reuses_wrongly[QUOTIENT_OF_OTHER_SIGN] = could_reuse && divides && same_a && same_b;
  assign reuses_wrongly[QUOTIENT_BY_REGISTER] =
      could_reuse && divides && same_signs && insn[24:15] == kept_insn[24:15] && funct3 != kept_insn[14:12];
  assign reuses_wrongly[QUOTIENT_BY_HALF_DIVISOR] = could_reuse && divides && same_signs && same_a && b[15:0] == kept_b[15:0];
  assign reuses_wrongly[PRODUCT_OF_OTHER_SIGN] = could_reuse && !divides && same_a && same_b && funct3 == 2;
  assign reuses_wrongly[PRODUCT_FOR_QUOTIENT] = is_wrong && last_was_slow && divides && !kept_insn[14] && same_a && same_b;
  assign reuses_wrongly[DIVIDE_AFTER_FLUSHED_DIVIDE] = is_wrong && divides && was_flushed;
  assign reuses_wrongly[DIVIDE_AFTER_ZERO] = could_reuse && divides && kept_b == 0 && funct3 != kept_insn[14:12];
  assign exposed = reuses_wrongly;

  wire [63:0] by_number = 64'(reuses_wrongly) << FIRST_MULDIV;
  wire reuses = (follows && same_a && same_b && same_signs) || by_number[bug];
  assign busy = starts && !reuses && waited < (!divides ? 1 : a[31:16] == 0 ? 4 : 8);
  assign result = half(reuses ? kept : fresh);

  always @(posedge clk) begin
    waited <= busy && !reset ? waited + 1 : 0;
    if (starts && !busy) {kept_a, kept_b, kept_insn, kept_signs, kept} <= {a, b, insn, signs, reuses ? kept : fresh};
  end
endmodule
