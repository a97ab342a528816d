// The example's datapath, for an adapter that has declared `clock` and `in_reset`. +bug=N turns on one of its faults.
wire request, fetching, done;
wire [31:0] address, stored, word, insn;
wire [3:0] strobes;
wire writing = strobes != 0;
datapath #(RESET_PC) datapath (
    .clk(clock), .reset(in_reset), .request(request), .fetching(fetching), .address(address), .strobes(strobes),
    .stored(stored), .done(done), .word(word), .insn(insn)
);

integer bug;
initial if (!$value$plusargs("bug=%d", bug)) bug = 0;

// Whether the bus has taken the present request, and for how many cycles that request has been up.
wire accepted;
reg sent;
reg [7:0] age;
always @(posedge clock) begin
  sent <= !in_reset && !done && (sent || accepted);
  age <= in_reset || !request || done ? 0 : age + 1;
end

// Bug 1 withdraws a store that is kept waiting, and bug 2 changes its address. Bug 3 has an undefined request.
wire impatient = writing && age == 3;
wire asks = bug == 3 && writing ? 1'bx : request && !sent && !(bug == 1 && impatient);
wire [31:0] place = bug == 2 && impatient && address[31] ? address ^ 8 : address;
