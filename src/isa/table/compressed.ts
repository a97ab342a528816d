// The C extension, as its parts Zca, Zcf and Zcd; and Zcb.
// Hints are not singled out: they run as the instruction that they expand to, which does nothing.
import { type CompressedInstruction, within } from "../instruction.js";

export function c(assembly: string, pattern: string, expansion: string): CompressedInstruction {
  const [name = "", ...operands] = assembly.split(" ");
  return { name, syntax: operands.join(" "), pattern, expansion, needs: ["zca"] };
}

const JUMP_OFFSET = "imm[11|4|9:8|10|6|7|3:1|5]";

export const COMPRESSED: CompressedInstruction[] = [
  c("c.addi4spn rd, sp, imm", "000 uimm[5:4|9:6|2|3]!0 rd' 00", "addi rd, x2, imm"),
  c("c.lw rd, imm(rs1)", "010 uimm[5:3] rs1' uimm[2|6] rd' 00", "lw rd, imm(rs1)"),
  c("c.sw rs2, imm(rs1)", "110 uimm[5:3] rs1' uimm[2|6] rs2' 00", "sw rs2, imm(rs1)"),
  c("c.addi rd, imm", "000 imm[5] rd imm[4:0] 01", "addi rd, rd, imm"),
  c("c.li rd, imm", "010 imm[5] rd imm[4:0] 01", "addi rd, x0, imm"),
  c("c.addi16sp sp, imm", "011 imm[9] 00010 imm[4|6|8:7|5]!0 01", "addi x2, x2, imm"),
  c("c.lui rd, upper", "011 imm[17] rd!2 imm[16:12]!0 01", "lui rd, imm"),
  c("c.andi rd, imm", "100 imm[5] 10 rd' imm[4:0] 01", "andi rd, rd, imm"),
  c("c.sub rd, rs2", "100 0 11 rd' 00 rs2' 01", "sub rd, rd, rs2"),
  c("c.xor rd, rs2", "100 0 11 rd' 01 rs2' 01", "xor rd, rd, rs2"),
  c("c.or rd, rs2", "100 0 11 rd' 10 rs2' 01", "or rd, rd, rs2"),
  c("c.and rd, rs2", "100 0 11 rd' 11 rs2' 01", "and rd, rd, rs2"),
  c("c.j offset", `101 ${JUMP_OFFSET} 01`, "jal x0, imm"),
  c("c.beqz rs1, offset", "110 imm[8|4:3] rs1' imm[7:6|2:1|5] 01", "beq rs1, x0, imm"),
  c("c.bnez rs1, offset", "111 imm[8|4:3] rs1' imm[7:6|2:1|5] 01", "bne rs1, x0, imm"),
  c("c.lwsp rd, imm(sp)", "010 uimm[5] rd!0 uimm[4:2|7:6] 10", "lw rd, imm(x2)"),
  c("c.swsp rs2, imm(sp)", "110 uimm[5:2|7:6] rs2 10", "sw rs2, imm(x2)"),
  c("c.jr rs1", "100 0 rs1!0 00000 10", "jalr x0, 0(rs1)"),
  c("c.jalr rs1", "100 1 rs1!0 00000 10", "jalr x1, 0(rs1)"),
  c("c.mv rd, rs2", "100 0 rd rs2!0 10", "add rd, x0, rs2"),
  c("c.add rd, rs2", "100 1 rd rs2!0 10", "add rd, rd, rs2"),
  c("c.ebreak", "100 1 00000 00000 10", "ebreak"),

  ...within({ xlen: 32 }, [
    c("c.jal offset", `001 ${JUMP_OFFSET} 01`, "jal x1, imm"),
    c("c.slli rd, imm", "000 0 rd uimm[4:0] 10", "slli rd, rd, imm"),
    c("c.srli rd, imm", "100 0 00 rd' uimm[4:0] 01", "srli rd, rd, imm"),
    c("c.srai rd, imm", "100 0 01 rd' uimm[4:0] 01", "srai rd, rd, imm"),
  ]),
  ...within({ xlen: 64 }, [
    c("c.slli rd, imm", "000 uimm[5] rd uimm[4:0] 10", "slli rd, rd, imm"),
    c("c.srli rd, imm", "100 uimm[5] 00 rd' uimm[4:0] 01", "srli rd, rd, imm"),
    c("c.srai rd, imm", "100 uimm[5] 01 rd' uimm[4:0] 01", "srai rd, rd, imm"),
    c("c.addiw rd, imm", "001 imm[5] rd!0 imm[4:0] 01", "addiw rd, rd, imm"),
    c("c.subw rd, rs2", "100 1 11 rd' 00 rs2' 01", "subw rd, rd, rs2"),
    c("c.addw rd, rs2", "100 1 11 rd' 01 rs2' 01", "addw rd, rd, rs2"),
    c("c.ld rd, imm(rs1)", "011 uimm[5:3] rs1' uimm[7:6] rd' 00", "ld rd, imm(rs1)"),
    c("c.sd rs2, imm(rs1)", "111 uimm[5:3] rs1' uimm[7:6] rs2' 00", "sd rs2, imm(rs1)"),
    c("c.ldsp rd, imm(sp)", "011 uimm[5] rd!0 uimm[4:3|8:6] 10", "ld rd, imm(x2)"),
    c("c.sdsp rs2, imm(sp)", "111 uimm[5:3|8:6] rs2 10", "sd rs2, imm(x2)"),
  ]),
  ...within({ needs: ["zcf"], xlen: 32 }, [
    c("c.flw frd, imm(rs1)", "011 uimm[5:3] rs1' uimm[2|6] rd' 00", "flw rd, imm(rs1)"),
    c("c.fsw frs2, imm(rs1)", "111 uimm[5:3] rs1' uimm[2|6] rs2' 00", "fsw rs2, imm(rs1)"),
    c("c.flwsp frd, imm(sp)", "011 uimm[5] rd uimm[4:2|7:6] 10", "flw rd, imm(x2)"),
    c("c.fswsp frs2, imm(sp)", "111 uimm[5:2|7:6] rs2 10", "fsw rs2, imm(x2)"),
  ]),
  ...within({ needs: ["zcd"] }, [
    c("c.fld frd, imm(rs1)", "001 uimm[5:3] rs1' uimm[7:6] rd' 00", "fld rd, imm(rs1)"),
    c("c.fsd frs2, imm(rs1)", "101 uimm[5:3] rs1' uimm[7:6] rs2' 00", "fsd rs2, imm(rs1)"),
    c("c.fldsp frd, imm(sp)", "001 uimm[5] rd uimm[4:3|8:6] 10", "fld rd, imm(x2)"),
    c("c.fsdsp frs2, imm(sp)", "101 uimm[5:3|8:6] rs2 10", "fsd rs2, imm(x2)"),
  ]),

  ...within({ needs: ["zcb"] }, [
    c("c.lbu rd, imm(rs1)", "100 000 rs1' uimm[0|1] rd' 00", "lbu rd, imm(rs1)"),
    c("c.lhu rd, imm(rs1)", "100 001 rs1' 0 uimm[1] rd' 00", "lhu rd, imm(rs1)"),
    c("c.lh rd, imm(rs1)", "100 001 rs1' 1 uimm[1] rd' 00", "lh rd, imm(rs1)"),
    c("c.sb rs2, imm(rs1)", "100 010 rs1' uimm[0|1] rs2' 00", "sb rs2, imm(rs1)"),
    c("c.sh rs2, imm(rs1)", "100 011 rs1' 0 uimm[1] rs2' 00", "sh rs2, imm(rs1)"),
    c("c.zext.b rd", "100 1 11 rd' 11 000 01", "andi rd, rd, 255"),
    c("c.not rd", "100 1 11 rd' 11 101 01", "xori rd, rd, -1"),
    ...within({ needs: ["zbb"] }, [
      c("c.sext.b rd", "100 1 11 rd' 11 001 01", "sext.b rd, rd"),
      c("c.zext.h rd", "100 1 11 rd' 11 010 01", "zext.h rd, rd"),
      c("c.sext.h rd", "100 1 11 rd' 11 011 01", "sext.h rd, rd"),
    ]),
    ...within({ needs: ["zba"], xlen: 64 }, [c("c.zext.w rd", "100 1 11 rd' 11 100 01", "add.uw rd, rd, x0")]),
    ...within({ needs: ["zmmul"] }, [c("c.mul rd, rs2", "100 1 11 rd' 10 rs2' 01", "mul rd, rd, rs2")]),
  ]),
];
