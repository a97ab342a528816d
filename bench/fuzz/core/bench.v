// Memory, a console and an exit around the core. Plusargs: +image=FILE, +bug=NUMBER, +trace=FILE, +max_cycles=N.
module bench;
  localparam [31:0] RAM = 32'h8000_0000, RAM_BYTES = 32'h40_0000, CONSOLE = 32'h1000_0000, EXIT = 32'h1000_0004;
  localparam [31:0] STDOUT = 32'h8000_0001, STDERR = 32'h8000_0002;

  reg clk = 0, reset = 1, done = 0;
  reg [31:0] ram[0:RAM_BYTES/4-1];
  reg [5:0] bug = 0;
  reg [63:0] ever_exposed = 0, cycle = 0, max_cycles = 0;
  integer trace = 0;

  wire [63:0] exposed;
  wire [31:0] fetch_pc, read_address, write_address, write_data, w_pc, w_insn, w_value;
  wire [4:0] w_rd;
  wire [3:0] write_strobes;
  wire trap, retired;
  wire [31:0] fetched = fetch_pc - RAM < RAM_BYTES ? ram[fetch_pc[21:2]] : 0, read_data = ram[read_address[21:2]];

  core #(.RESET_PC(RAM)) core (.*);

  always @(posedge clk) begin
    reset <= 0;
    if (!reset && !done) begin
      cycle <= cycle + 1;
      ever_exposed <= ever_exposed | exposed;
      if (write_address - RAM < RAM_BYTES)
        for (int lane = 0; lane < 4; lane++)
          if (write_strobes[lane]) ram[write_address[21:2]][8*lane+:8] <= write_data[8*lane+:8];
      if (write_strobes != 0 && write_address == CONSOLE) $fwrite(STDOUT, "%c", write_data[7:0]);
      if (retired && trace != 0) $fdisplay(trace, "retire pc=%h insn=%h rd=%0d value=%h", w_pc, w_insn, w_rd, w_value);
      done <= trap || (write_strobes != 0 && write_address == EXIT) || cycle + 1 == max_cycles;
    end
  end

  string path;

  initial begin
    if ($value$plusargs("image=%s", path)) $readmemh(path, ram);
    if ($value$plusargs("trace=%s", path)) trace = $fopen(path, "w");
    if (!$value$plusargs("bug=%d", bug)) bug = 0;
    if (!$value$plusargs("max_cycles=%d", max_cycles)) max_cycles = 0;
    while (!done) #1 clk = !clk;
    $fdisplay(STDERR, "bench: exposed %h", ever_exposed);
    if (trace != 0) $fclose(trace);
  end
endmodule
