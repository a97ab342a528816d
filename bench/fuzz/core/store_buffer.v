// Holds the last store's word for a few cycles. Stores to that word merge with it, and loads take their bytes from it.
module store_buffer (
    input clk, reset,
    input [5:0] bug,
    output [6:0] exposed,
    input loads, stores, fences,
    input [2:0] funct3,
    input [31:0] address, data, read_data,
    output [31:0] read_address, write_address, write_data, loaded,
    output [3:0] write_strobes
);
  `include "bugs.vh"

  reg [31:0] held_address, held;
  reg [3:0] held_lanes;
  reg [1:0] idle, merges;
  reg was_read;

  function automatic [31:0] mixed(input [3:0] chosen, input [31:0] first, second);
    for (int lane = 0; lane < 4; lane++) mixed[8*lane+:8] = chosen[lane] ? first[8*lane+:8] : second[8*lane+:8];
  endfunction

  wire [3:0] lanes = (funct3[1] ? 4'b1111 : funct3[0] ? 4'b0011 : 4'b0001) << address[1:0];
  wire [31:0] placed = data << 8 * address[1:0];
  wire is_same = held_lanes != 0 && address[31] && address[31:2] == held_address[31:2];
  wire is_alias = held_lanes != 0 && address[31] && !is_same && address[11:2] == held_address[11:2];
  wire [3:0] shared = lanes & held_lanes;
  wire is_byte = funct3[1:0] == 0, is_half = funct3[1:0] == 1, holds_part = held_lanes != 4'b1111;

  wire [63:0] hits;
  assign hits[FIRST_BUFFER-1:0] = 0;
  assign hits[HALF_OVER_BYTE] = stores && is_same && is_half && shared != 0 && shared != lanes && held_lanes[2];
  assign hits[BYTE_OVER_BYTE_AFTER_LOAD] = stores && is_same && is_byte && held_lanes == lanes && was_read && merges != 0;
  assign hits[MERGE_ACROSS_PAGES] = stores && is_alias && is_half && holds_part && shared == 0;
  assign hits[LOAD_ACROSS_PAGES] = loads && is_alias && is_half && holds_part && shared != 0;
  assign hits[SIGN_FROM_MEMORY] = loads && is_same && funct3 == 1 && shared == 4'b1000 && held[31] != read_data[31];
  assign hits[LOAD_WITH_GAP] = loads && is_same && funct3 == 2 && (held_lanes == 4'b1001 || held_lanes == 4'b0101);
  assign hits[FENCE_AFTER_MERGE] = fences && held_lanes != 0 && merges != 0;
  assign hits[63:BUGS] = 0;
  assign exposed = hits[FIRST_BUFFER+:BUFFER_BUGS];
  function automatic on(input [5:0] number);
    on = bug == number && hits[number];
  endfunction

  wire merging = stores && (is_same || on(MERGE_ACROSS_PAGES));
  wire drains = (stores && !merging) || fences || (idle == 3 && !stores);
  wire [3:0] taken = on(HALF_OVER_BYTE) || on(BYTE_OVER_BYTE_AFTER_LOAD) ? lanes & ~held_lanes : lanes;
  assign {read_address, write_address, write_data} = {address, held_address, held};
  assign write_strobes = drains && !on(FENCE_AFTER_MERGE) ? held_lanes : 0;

  wire [3:0] forwarded = on(LOAD_WITH_GAP) ? 4'b0001 : is_same || on(LOAD_ACROSS_PAGES) ? held_lanes : 0;
  wire [31:0] word = mixed(forwarded, held, read_data) >> 8 * address[1:0];
  wire sign = !funct3[2] && (on(SIGN_FROM_MEMORY) ? read_data[31] : is_half ? word[15] : word[7]);
  assign loaded = is_byte ? {{24{sign}}, word[7:0]} : is_half ? {{16{sign}}, word[15:0]} : word;

  always @(posedge clk) begin
    idle <= stores ? 0 : idle + 1;
    was_read <= !stores && (was_read || (loads && is_same));
    if (merging) {held, held_lanes, merges} <= {mixed(taken, placed, held), held_lanes | lanes, merges | 2'd1};
    else if (stores) {held_address, held, held_lanes, merges} <= {address, placed, lanes, 2'd0};
    else if (drains) held_lanes <= 0;
    if (reset) held_lanes <= 0;
  end
endmodule
