// A single-cycle RV32I core with separate instruction and data memories, and its bench. Plus-arguments say which
// instructions it has, which bug is planted in it, and what the bench loads and shows.
module bench;
  reg [31:0] imem[0:16383], dmem[0:16383], x[1:31];
  reg [31:0] pc, insn, a, b, imm, value, address, word, next;
  reg [8*8-1:0] name;
  reg [8*16-1:0] bug = "", show = "";
  reg [8*1024-1:0] path;
  reg [3:0] strobes;
  reg writes, taken;
  integer words = 64, cycles = 200, file, lane, index;

  // An instruction that the core lacks does nothing.
  function has(input [8*8-1:0] mnemonic);
    reg [8*16-1:0] argument;
    begin
      $sformat(argument, "has:%0s.", mnemonic);
      has = $test$plusargs(argument) || $test$plusargs("has:all.");
    end
  endfunction

  function [8*8-1:0] decode(input [31:0] i);
    case (i[6:0])
      7'h37: decode = "lui";
      7'h17: decode = "auipc";
      7'h6f: decode = "jal";
      7'h67: decode = "jalr";
      7'h0f: decode = "fence";
      7'h63: case (i[14:12])
        0: decode = "beq"; 1: decode = "bne"; 4: decode = "blt"; 5: decode = "bge"; 6: decode = "bltu";
        default: decode = "bgeu";
      endcase
      7'h03: case (i[14:12])
        0: decode = "lb"; 1: decode = "lh"; 2: decode = "lw"; 4: decode = "lbu"; default: decode = "lhu";
      endcase
      7'h23: case (i[13:12]) 0: decode = "sb"; 1: decode = "sh"; default: decode = "sw"; endcase
      7'h13: case (i[14:12])
        0: decode = "addi"; 1: decode = "slli"; 2: decode = "slti"; 3: decode = "sltiu"; 4: decode = "xori";
        5: decode = i[30] ? "srai" : "srli"; 6: decode = "ori"; 7: decode = "andi";
      endcase
      7'h33: case (i[14:12])
        0: decode = i[30] ? "sub" : "add"; 1: decode = "sll"; 2: decode = "slt"; 3: decode = "sltu";
        4: decode = "xor"; 5: decode = i[30] ? "sra" : "srl"; 6: decode = "or"; 7: decode = "and";
      endcase
      default: decode = "";
    endcase
  endfunction

  task execute;
    begin
      insn = imem[(pc >> 2) % words];
      name = decode(insn);
      if (!has(name)) name = "";
      if (bug == "word-only" && name != "" && insn[6:0] == 7'h03) name = "lw";
      if (bug == "word-only" && name != "" && insn[6:0] == 7'h23) name = "sw";
      a = insn[19:15] ? x[insn[19:15]] : 0;
      b = insn[24:20] ? x[insn[24:20]] : 0;
      imm = {{20{insn[31]}}, insn[31:20]};
      if (insn[6:0] == 7'h23) imm[4:0] = insn[11:7];
      if (insn[6:0] == 7'h13) b = imm;
      if (bug == "ori-zero-ext" && name == "ori") b[31:12] = 0;
      if (bug == "sw-offset" && name == "sw") imm[4] = 0;
      if (bug == "lw-offset" && name == "lw") imm[31:12] = 0;
      address = a + imm;
      word = address < 4 * words ? dmem[address >> 2] >> (name == "lw" ? 0 : 8 * address[1:0]) : 0;
      next = pc + 4;
      {writes, taken, strobes} = {1'b1, 1'b0, 4'b0};
      case (name)
        "lui": value = bug == "lui-bit" ? {insn[31:13], 13'b0} : {insn[31:12], 12'b0};
        "auipc": value = pc + {insn[31:12], 12'b0};
        "jal": begin
          value = bug == "jal-link" ? pc : next;
          next = pc + {{12{insn[31]}}, insn[19:12], insn[20], insn[30:21], 1'b0};
        end
        "jalr": begin value = next; next = address & ~1; end
        "add": value = bug == "add-carry" ? {a[31:16] + b[31:16], a[15:0] + b[15:0]} : a + b;
        "addi": value = a + b;
        "sub": value = bug == "sub-borrow" ? {a[31:24] - b[31:24], a[23:0] - b[23:0]} : a - b;
        "sll", "slli": value = a << b[4:0];
        "srl", "srli": value = a >> b[4:0];
        "sra", "srai": value = bug == "sra-zeros" ? $signed(a >> b[4:0]) : $signed(a) >>> b[4:0];
        "slt": value = bug == "slt-unsigned" ? a < b : bug == "slt-overflow" ? (a - b) >> 31 : $signed(a) < $signed(b);
        "slti": value = $signed(a) < $signed(b);
        "sltu", "sltiu": value = a < b;
        "xor", "xori": value = a ^ b;
        "or", "ori": value = a | b;
        "and": value = bug == "and-undefined" ? {(a[31:4] & b[31:4]), 4'bx} : a & b;
        "andi": value = a & b;
        "lb": value = {{24{word[7]}}, word[7:0]};
        "lh": value = {{16{word[15]}}, word[15:0]};
        "lw": value = word;
        "lbu": value = word[7:0];
        "lhu": value = word[15:0];
        default: writes = 0;
      endcase
      case (name)
        "beq": taken = bug == "beq-always" || (bug == "beq-low" ? a[29:0] == b[29:0] : a == b);
        "bne": taken = a != b;
        "blt": taken = bug == "blt-unsigned" ? a < b : $signed(a) < $signed(b);
        "bge": taken = $signed(a) >= $signed(b);
        "bltu": taken = a < b;
        "bgeu": taken = a >= b;
        "sb": strobes = 4'b0001 << address[1:0];
        "sh": strobes = 4'b0011 << address[1:0];
        "sw": strobes = 4'b1111;
      endcase
      if (taken) next = pc + {{20{insn[31]}}, insn[7], insn[30:25], insn[11:8], 1'b0};
      word = name == "sw" ? b : b << 8 * address[1:0];
      if (strobes && address == 32'h1000_0000) $write("%c", b[7:0]);
      for (lane = 0; lane < 4; lane = lane + 1)
        if (strobes[lane] && address < 4 * words) dmem[address >> 2][8*lane+:8] = word[8*lane+:8];
      if (writes && insn[11:7]) x[insn[11:7]] = value;
    end
  endtask

  initial begin
    if ($value$plusargs("bug=%s", bug));
    if ($value$plusargs("show=%s", show));
    if ($value$plusargs("words=%d", words));
    if ($value$plusargs("cycles=%d", cycles));
    if ($value$plusargs("rom=%s", path)) $readmemh(path, imem);
    if ($value$plusargs("ram=%s", path)) $readmemh(path, dmem);
    file = $fopen("result.txt", "w");
    pc = 0;
    repeat (cycles) begin
      execute;
      if (show == "trace")
        $fdisplay(file, "retire pc=%h insn=%h rd=%0d value=%h addr=%h mask=%h data=%h", pc, insn,
                  writes ? insn[11:7] : 5'd0, value, address, strobes, word);
      if (show == "results") $fdisplay(file, "retire pc=%h insn=%h rd=%0d value=%h", pc, insn, writes ? insn[11:7] : 5'd0, value);
      if (show == "path") $fdisplay(file, "retire pc=%h insn=%h", pc, insn);
      if (next == pc && cycles > 1000) stop;
      pc = next;
    end
    stop;
  end

  task stop;
    begin
      if (show == "registers") for (index = 1; index < 32; index = index + 1) $fdisplay(file, "x%0d = %h", index, x[index]);
      $fclose(file);
      if (show == "memory") $writememh("result.txt", dmem, 0, words - 1);
      $finish(0);
    end
  endtask
endmodule
