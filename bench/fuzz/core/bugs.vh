// The planted bugs. +bug takes the number, and the benchmark reads each one's description from here.

// In core.v.
localparam LOAD_USE_AFTER_DIVIDE = 1;  // after a divide, a store does not wait for the load of its data
localparam THROUGH_DURING_DIVIDE = 2;  // a divisor is stale when a store and a multiply follow its write
localparam JALR_AFTER_DIVIDE = 3;  // in divide, write rs1, jalr: the jalr takes the old rs1
localparam JALR_FROM_MULTIPLY = 4;  // a product is not forwarded to jalr
localparam LOAD_THEN_TWO_BRANCHES = 5;  // a halfword load is not forwarded to the second of two branches
localparam LINK_TO_STORE = 6;  // a predicted jal's link is not forwarded to a store, unless it is ra or t0
localparam OLDER_QUOTIENT_WINS = 7;  // a quotient is forwarded in place of a later lui's result
localparam ZERO_FROM_MULTIPLY = 8;  // a product that is written to x0 is forwarded
localparam ZERO_FROM_LOAD = 9;  // a load to x0 is forwarded
localparam BOTH_FROM_DIVIDE = 10;  // a quotient reaches only one of two operands, across a store
localparam BASE_ACROSS_FENCE = 11;  // a load's base is not forwarded across a fence
localparam RETURN_NEARLY_RIGHT = 12;  // a return to one instruction past the predicted place is not corrected
localparam TRAINED_EXIT_AFTER_DIVIDE = 13;  // a well-trained branch is not corrected after two divides
localparam STORE_AFTER_JALR = 14;  // a store after a multiply and a mispredicted jalr is not flushed
localparam MULTIPLY_AFTER_TWO_JUMPS = 15;  // a high multiply after two taken branches is not flushed

// In muldiv.v.
localparam QUOTIENT_OF_OTHER_SIGN = 16;  // the divider reuses a result of the other signedness
localparam QUOTIENT_BY_REGISTER = 17;  // the divider reuses a result when only the register numbers are the same
localparam QUOTIENT_BY_HALF_DIVISOR = 18;  // the divider compares only the low half of the divisor before reuse
localparam PRODUCT_OF_OTHER_SIGN = 19;  // mulhsu reuses a product of another signedness
localparam PRODUCT_FOR_QUOTIENT = 20;  // a divide reuses the product of the same operands
localparam DIVIDE_AFTER_FLUSHED_DIVIDE = 21;  // a divide at a branch's target ends at once if another was flushed
localparam DIVIDE_AFTER_ZERO = 22;  // a division by zero leaves its result for a divide of another kind

// In store_buffer.v.
localparam HALF_OVER_BYTE = 23;  // a halfword store does not replace a buffered third byte
localparam BYTE_OVER_BYTE_AFTER_LOAD = 24;  // a byte that was stored twice and then loaded ignores the next store
localparam MERGE_ACROSS_PAGES = 25;  // a halfword store merges with one to the same place in another page
localparam LOAD_ACROSS_PAGES = 26;  // a halfword load takes buffered bytes of the same place in another page
localparam SIGN_FROM_MEMORY = 27;  // lh takes its sign from memory when only its top byte is buffered
localparam LOAD_WITH_GAP = 28;  // lw takes only the first of two buffered bytes that are not neighbours
localparam FENCE_AFTER_MERGE = 29;  // a fence drops a merged store

localparam FIRST_MULDIV = 16, MULDIV_BUGS = 7, FIRST_BUFFER = 23, BUFFER_BUGS = 7, BUGS = 30;
