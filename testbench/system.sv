// All that surrounds the core: clock, reset, memory, console, exit, CLINT and cycle limit.
//
//   +ram=FILE +rom=FILE   images, a word on a line     +wait_seed=N        random wait states
//   +console=FILE         in place of standard output  +max_cycles=N       the cycle limit
//   +trace=FILE           what RVFI reports            +wave=FILE          a waveform
//   +accesses=1           print every access           +dump=FILE          RAM, as the run ends
//   +reset_inverted=1     the other polarity           +success=ADDRESS    end once the core spins here; +failure too
//   +idle_reads=1         the core also reads when it loads nothing, so reads are not checked
//   +defined_stores=1     programs store no register that they have not written, so no undefined word is excused
//   +allow_breaches=1     go on after a breach of the bus protocol
`timescale 1ns / 1ps
module firstlight_system #(
    parameter [63:0] RAM = 0, RAM_BYTES = 4, ROM = 0, ROM_BYTES = 0,
    parameter [63:0] CONSOLE = -16, CLINT = -65536,  // the exit is the word after the console
    parameter HARVARD = 0  // 1: fetches reach only ROM, and loads and stores only RAM
) (
    input wire halted
);
  localparam [63:0] EXIT = CONSOLE + 4, MSIP = CLINT, MTIMECMP = CLINT + 'h4000, MTIME = CLINT + 'hbff8;
  localparam [63:0] CODE_BYTES = ROM_BYTES != 0 ? ROM_BYTES : RAM_BYTES;
  localparam [31:0] STDOUT = 32'h8000_0001, STDERR = 32'h8000_0002;

  reg clk = 0, reset = 0, running = 0, done = 0, software_irq = 0;
  reg [63:0] cycle = 0, mtime_offset = 0, mtimecmp = -1;
  reg [31:0] ram[0:RAM_BYTES/4-1], rom[0:ROM_BYTES/4];
  wire [63:0] mtime = cycle + mtime_offset;
  wire timer_irq = mtime >= mtimecmp;

  reg [63:0] max_cycles = 0, success = -64, failure = -64;
  integer console = STDOUT, wait_seed = 0, accesses = 0, idle_reads = 0, reset_inverted = 0;
  integer defined_stores = 0, allow_breaches = 0, has_wave = 0;
  wire plain_reset = reset ^ reset_inverted[0];  // for a port whose name does not give its polarity

  // target.toml knows these lines by how they start.
  task automatic stop(input string kind, input string message);
    if (!done) $fdisplay(STDERR, "bench: %0s: %0s, at time %0d ns", kind, message, $time);
    done = 1;
  endtask

  // ---- The memory map, a word at a time

  function in_rom(input fetch, input [63:0] address);
    in_rom = address - ROM < ROM_BYTES && (fetch || !HARVARD);
  endfunction

  function in_ram(input fetch, input [63:0] address);
    in_ram = address - RAM < RAM_BYTES && !(fetch && HARVARD);
  endfunction

  function is_device(input [63:0] address);
    is_device = address - CONSOLE < 8 || address == MSIP || address - MTIMECMP < 8 || address - MTIME < 8;
  endfunction

  // A caller passes the cycle as `now`, so that a continuous assignment sees memory change.
  function [31:0] word_at(input fetch, input [63:0] address, input [63:0] now);
    if (in_rom(fetch, address)) word_at = rom[(address-ROM)>>2];
    else if (in_ram(fetch, address)) word_at = ram[(address-RAM)>>2];
    else if (address - MTIME < 8) word_at = (now + mtime_offset) >> 32 * address[2];
    else if (address - MTIMECMP < 8) word_at = mtimecmp >> 32 * address[2];
    else word_at = address == MSIP && software_irq;
    if (^word_at === 1'bx) word_at = 0;  // never written
  endfunction

  // A core may fetch what it will not run. So a stray fetch gets 0, an illegal instruction, and only many end the run.
  reg [63:0] first_stray = 0, last_read = -1, last_busy = 0;
  integer strays = 0, spins = 0;
  reg came_near_end = 0;

  function is_near_end(input [63:0] address);
    is_near_end = address + 32 - success < 64 || address + 32 - failure < 64;
  endfunction

  // A prefetch after the program's end may pass the end of memory, and on a narrow port it wraps round to the start.
  task automatic read(input fetch, input [63:0] address);
    reg may_fetch;
    may_fetch = fetch || !HARVARD;
    if (accesses != 0) $fdisplay(STDERR, "bench: cycle %0d: %0s %h", cycle, fetch ? "fetch" : "load ", address);
    if (^address === 1'bx) begin
      if (fetch || idle_reads == 0) stop("error", $sformatf("undefined value on the bus: a read from address 0x%0h", address));
    end else if (fetch) begin
      if (strays == 0) first_stray = address;
      strays = in_rom(1, address) || in_ram(1, address) ? 0 : strays + (strays == 0 || address != last_read);
      if (strays > 64) stop("error", $sformatf("access outside the memory map: fetches from 0x%0h on", first_stray));
    end else if (!in_rom(0, address) && !in_ram(0, address) && !is_device(address) && idle_reads == 0
                 && !(may_fetch && came_near_end && is_near_end(address)))
      stop("error", $sformatf("access outside the memory map: a read from 0x%0h", address));
    if (fetch) last_read = address;
    if (may_fetch && is_near_end(address)) {came_near_end, spins} = {1'b1, spins + 32'd1};
    else if ((fetch || idle_reads == 0) && !(may_fetch && is_near_end(address + CODE_BYTES))) spins = 0;
    last_busy = cycle;
  endtask

  reg [63:0] last_cycle = -1;
  integer printed = 0;

  task automatic write(input [63:0] address, input [31:0] data, input [31:0] mask);
    reg [31:0] merged;
    merged = word_at(0, address, cycle) & ~mask | data & mask;
    if (accesses != 0) $fdisplay(STDERR, "bench: cycle %0d: store %h %h", cycle, address, merged);
    // Correct programs save registers that they have not yet written, so RAM may get a word that is undefined throughout.
    if (^{address, mask} === 1'bx || ^merged === 1'bx && !(merged === 32'bx && in_ram(0, address) && defined_stores == 0))
      stop("error", $sformatf("undefined value on the bus: a store of 0x%h to 0x%0h", merged, address));
    else if (in_ram(0, address)) begin
      ram[(address-RAM)>>2] <= merged;
      if (has_wave != 0) $fdisplay(STDERR, "bench: store to 0x%0h at time %0d ns", address, $time);
    end else if (address == CONSOLE) begin
      $fwrite(console, "%c", merged[7:0]);
      if (merged[7:0] == "\n") $fflush(console);
      if (has_wave != 0) $fdisplay(STDERR, "bench: character %0d at time %0d ns", printed, $time);
      printed = printed + 1;
    end else if (address == EXIT) last_cycle = cycle + 20;  // for the store itself to retire
    else if (address == MSIP) software_irq <= merged[0];
    else if (address - MTIMECMP < 8) mtimecmp[32*address[2]+:32] <= merged;
    else if (address == MTIME) mtime_offset <= {mtime[63:32], merged} - cycle;
    else if (address == MTIME + 4) mtime_offset <= {merged, mtime[31:0]} - cycle;
    else stop("error", $sformatf("access outside the memory map: a store to 0x%0h", address));
    spins = 0;
    last_busy = cycle;
  endtask

  // ---- The ends of a run

  wire has_halted = halted === 1 && cycle > last_busy + 1000, is_late = cycle == max_cycles && cycle != 0;

  always @(posedge clk) if (running) cycle <= cycle + 1;

  always @(negedge clk)
    // A core with a cache spins unseen, so it runs to the limit. The dump then says how the program went.
    if (cycle >= last_cycle || spins > 500 || is_late && came_near_end && cycle > last_busy + 1000)
      stop("end", $sformatf("after %0d cycles", cycle));
    else if (&last_cycle && (has_halted || is_late)) begin
      if (strays > 0) stop("error", $sformatf("access outside the memory map: a fetch from 0x%0h", first_stray));
      else if (has_halted) stop("error", "the core raised its trap or halt output, and stopped");
      else if (last_busy == 0) stop("limit", $sformatf("cycle limit: no access in %0d cycles; check the reset and the tied inputs", cycle));
      else stop("limit", $sformatf("cycle limit: still running after %0d cycles", cycle));
    end

  // ---- Plusargs, reset and the clock

  string path;

  // Unlike $readmemh, this does not warn of an image that is shorter than its memory.
  task automatic load(input into_rom);
    integer file, at;
    reg [31:0] word;
    file = $fopen(path, "r");
    for (at = 0; $fscanf(file, "%h", word) == 1; at = at + 1)
      if (into_rom) rom[at] = word;
      else ram[at] = word;
  endtask

  initial begin
    if ($value$plusargs("ram=%s", path)) load(0);
    if ($value$plusargs("rom=%s", path)) load(1);
    if ($value$plusargs("console=%s", path)) console = $fopen(path, "w");
    if (!$value$plusargs("wait_seed=%d", wait_seed)) wait_seed = 0;
    if (!$value$plusargs("max_cycles=%d", max_cycles)) max_cycles = 0;
    if (!$value$plusargs("success=%h", success)) success = -64;
    if (!$value$plusargs("failure=%h", failure)) failure = -64;
    if (!$value$plusargs("accesses=%d", accesses)) accesses = 0;
    if (!$value$plusargs("idle_reads=%d", idle_reads)) idle_reads = 0;
    if (!$value$plusargs("defined_stores=%d", defined_stores)) defined_stores = 0;
    if (!$value$plusargs("allow_breaches=%d", allow_breaches)) allow_breaches = 0;
    if (!$value$plusargs("reset_inverted=%d", reset_inverted)) reset_inverted = 0;
    if ($value$plusargs("wave=%s", path)) begin
      has_wave = 1;
      $dumpfile(path);
      $dumpvars;
    end

    // Reset has an edge of its own, for flip-flops whose clock is gated.
    #10 reset = 1;
    repeat (64) #5 clk = !clk;
    #1 {reset, running} = 2'b01;
    #4 clk = 1;
    while (!done) #5 clk = !clk;

    running = 0;
    if ($value$plusargs("dump=%s", path)) $writememh(path, ram);
    #1 $fflush;
    $finish;
  end
endmodule
