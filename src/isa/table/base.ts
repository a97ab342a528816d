// RV32I and RV64I.
import type { Int } from "../expression.js";
import type { Access } from "../hart.js";
import { accessing, type BaseInstruction, define, within } from "../instruction.js";
import { immediate, OP, OP_32, OP_IMM, OP_IMM_32, register, shift, shiftBy, word } from "./forms.js";

function branch(name: string, funct3: string, taken: (a: Int, b: Int) => Int): BaseInstruction {
  const pattern = `imm[12|10:5] rs2 rs1 ${funct3} imm[4:1|11] 1100011`;
  return define(name, pattern, "rs1, rs2, offset", "branch", (h) => h.branch(taken(h.rs1, h.rs2), h.pc.add(h.imm)));
}

function load(name: string, funct3: string, access: Access): BaseInstruction {
  const pattern = `imm[11:0] rs1 ${funct3} rd 0000011`;
  return accessing(
    access.bytes,
    define(name, pattern, "rd, imm(rs1)", "load", (h) => h.setRd(h.load(h.xType, h.rs1.add(h.imm), access))),
  );
}

function store(name: string, funct3: string, access: Access): BaseInstruction {
  const pattern = `imm[11:5] rs2 rs1 ${funct3} imm[4:0] 0100011`;
  return accessing(
    access.bytes,
    define(name, pattern, "rs2, imm(rs1)", "store", (h) => h.store(h.rs1.add(h.imm), h.rs2, access)),
  );
}

export const BASE: BaseInstruction[] = [
  define("lui", "imm[31:12] rd 0110111", "rd, upper", "alu", (h) => h.setRd(h.imm)),
  define("auipc", "imm[31:12] rd 0010111", "rd, upper", "alu", (h) => h.setRd(h.pc.add(h.imm))),
  define("jal", "imm[20|10:1|11|19:12] rd 1101111", "rd, offset", "jump", (h) => h.jumpAndLink(h.pc.add(h.imm))),
  define("jalr", "imm[11:0] rs1 000 rd 1100111", "rd, imm(rs1)", "jump", (h) =>
    h.jumpAndLink(h.rs1.add(h.imm).and(-2)),
  ),

  branch("beq", "000", (a, b) => a.eq(b)),
  branch("bne", "001", (a, b) => a.ne(b)),
  branch("blt", "100", (a, b) => a.lt(b)),
  branch("bge", "101", (a, b) => a.ge(b)),
  branch("bltu", "110", (a, b) => a.ltUnsigned(b)),
  branch("bgeu", "111", (a, b) => a.geUnsigned(b)),

  load("lb", "000", { bytes: 1 }),
  load("lh", "001", { bytes: 2 }),
  load("lw", "010", { bytes: 4 }),
  load("lbu", "100", { bytes: 1, unsigned: true }),
  load("lhu", "101", { bytes: 2, unsigned: true }),
  store("sb", "000", { bytes: 1 }),
  store("sh", "001", { bytes: 2 }),
  store("sw", "010", { bytes: 4 }),

  immediate("addi", "000", OP_IMM, (a, b) => a.add(b)),
  immediate("slti", "010", OP_IMM, (a, b) => a.lt(b)),
  immediate("sltiu", "011", OP_IMM, (a, b) => a.ltUnsigned(b)),
  immediate("xori", "100", OP_IMM, (a, b) => a.xor(b)),
  immediate("ori", "110", OP_IMM, (a, b) => a.or(b)),
  immediate("andi", "111", OP_IMM, (a, b) => a.and(b)),
  ...shift("slli", "000000 001", (a, b) => a.shl(b)),
  ...shift("srli", "000000 101", (a, b) => a.shr(b)),
  ...shift("srai", "010000 101", (a, b) => a.sar(b)),

  register("add", "0000000 000", OP, (a, b) => a.add(b)),
  register("sub", "0100000 000", OP, (a, b) => a.sub(b)),
  register("sll", "0000000 001", OP, (a, b) => a.shl(b)),
  register("slt", "0000000 010", OP, (a, b) => a.lt(b)),
  register("sltu", "0000000 011", OP, (a, b) => a.ltUnsigned(b)),
  register("xor", "0000000 100", OP, (a, b) => a.xor(b)),
  register("srl", "0000000 101", OP, (a, b) => a.shr(b)),
  register("sra", "0100000 101", OP, (a, b) => a.sar(b)),
  register("or", "0000000 110", OP, (a, b) => a.or(b)),
  register("and", "0000000 111", OP, (a, b) => a.and(b)),

  // One hart with no caches has nothing to order.
  define("fence", "---- uimm[7:0] ----- 000 ----- 0001111", "ordering", "alu", () => {}),

  ...within({ xlen: 64 }, [
    load("lwu", "110", { bytes: 4, unsigned: true }),
    load("ld", "011", { bytes: 8 }),
    store("sd", "011", { bytes: 8 }),
    immediate(
      "addiw",
      "000",
      OP_IMM_32,
      word((a, b) => a.add(b)),
    ),
    shiftBy(
      "slliw",
      "0000000 001",
      OP_IMM_32,
      word((a, b) => a.shl(b)),
    ),
    shiftBy(
      "srliw",
      "0000000 101",
      OP_IMM_32,
      word((a, b) => a.shr(b)),
    ),
    shiftBy(
      "sraiw",
      "0100000 101",
      OP_IMM_32,
      word((a, b) => a.sar(b)),
    ),
    register(
      "addw",
      "0000000 000",
      OP_32,
      word((a, b) => a.add(b)),
    ),
    register(
      "subw",
      "0100000 000",
      OP_32,
      word((a, b) => a.sub(b)),
    ),
    register(
      "sllw",
      "0000000 001",
      OP_32,
      word((a, b) => a.shl(b)),
    ),
    register(
      "srlw",
      "0000000 101",
      OP_32,
      word((a, b) => a.shr(b)),
    ),
    register(
      "sraw",
      "0100000 101",
      OP_32,
      word((a, b) => a.sar(b)),
    ),
  ]),
];

const SHIFTS = new Set(["sll", "srl", "sra"].flatMap((name) => [name, `${name}i`, `${name}w`, `${name}iw`]));

/** A small core may take a cycle for each place that one of these shifts by. */
export const isBaseShift = ({ name }: BaseInstruction): boolean => SHIFTS.has(name);
