// Zcmp, Zcb, Zfinx, and the bit manipulation for cryptography.
import type { Operands } from "../../src/isa/encoding.js";
import { select } from "../../src/isa/expression.js";
import { type Instruction, isCompressed, type SequenceStep } from "../../src/isa/instruction.js";
import { InstructionSet, instructionSetFor } from "../../src/isa/instruction-set.js";
import { actsAs, type Bug, computes, misdecodes, miswired, spoils } from "./bug.js";

const [SP, A0, A1, S11] = [2, 10, 11, 27];

function withEntry(name: string, what: string, alter: (entry: Instruction) => Instruction): Bug {
  return {
    name: `${name}: ${what}`,
    instructions: [name],
    instructionSet: (isa) =>
      new InstructionSet(
        isa,
        instructionSetFor(isa).instructions.map((entry) => (entry.name === name ? alter(entry) : entry)),
      ),
  };
}

const withSteps = (name: string, what: string, alter: (steps: SequenceStep[], own: Operands) => SequenceStep[]): Bug =>
  withEntry(name, what, (entry) => {
    if (isCompressed(entry) || !entry.steps) return entry;
    const { steps: right } = entry;
    return {
      ...entry,
      steps(own, xlen) {
        const steps = right(own, xlen);
        return steps && alter(steps, own);
      },
    };
  });

const eachStep = (
  name: string,
  what: string,
  alter: (step: SequenceStep, own: Operands) => Partial<Operands> | false,
): Bug => withSteps(name, what, (steps, own) => steps.map((step) => [step[0], { ...step[1], ...alter(step, own) }]));

const expandsTo = (name: string, what: string, expansion: string): Bug =>
  withEntry(name, what, (entry) => ({ ...entry, expansion }));

const ZCMP: Bug[] = [
  withSteps("cm.push", "leaves out s11", (steps) => steps.filter(([, { rs2 }]) => rs2 !== S11)),
  eachStep(
    "cm.push",
    "ignores the extra stack adjustment",
    ([, { rd, imm = 0 }], own) => rd === SP && { imm: imm + own.imm },
  ),
  withSteps("cm.push", "stores one word too many", (steps) => [
    ["sw", { rs1: SP, rs2: 0, imm: -4 * steps.length }],
    ...steps,
  ]),
  {
    ...eachStep(
      "cm.pop",
      "loads ignore the extra stack adjustment",
      ([name, { imm = 0 }], own) => name === "lw" && { imm: imm - own.imm },
    ),
    source: "Hazard3",
  },
  eachStep(
    "cm.pop",
    "a frame of nine registers is not rounded up",
    ([, { rd, imm = 0 }], own) => rd === SP && own.rs3 === 12 && { imm: imm - 12 },
  ),
  withSteps("cm.popretz", "does not clear a0", (steps) => steps.filter(([, { rd }]) => rd !== A0)),
  withSteps("cm.popret", "clears a0", (steps) => [["addi", { rd: A0 }], ...steps]),
  withSteps("cm.popret", "clears a1", (steps) => [["addi", { rd: A1 }], ...steps]),
  eachStep("cm.popret", "links", ([name]) => name === "jalr" && { rd: 1 }),
  {
    ...eachStep("cm.mvsa01", "takes s2 to s7 as x10 to x15", ([, { rd = 0 }]) => rd > 16 && { rd: rd - 8 }),
    source: "Hazard3",
  },
  eachStep("cm.mva01s", "a0 and a1 swapped", ([, { rd }]) => ({ rd: rd === A0 ? A1 : A0 })),
];

const ZCB: Bug[] = [
  misdecodes("c.lbu", "offset bits swapped", ({ imm }) => ({ imm: ((imm & 1) << 1) | (imm >> 1) })),
  misdecodes("c.sh", "offset ignored", () => ({ imm: 0 })),
  expandsTo("c.lh", "not sign-extended", "lhu rd, imm(rs1)"),
  expandsTo("c.zext.b", "keeps seven bits", "andi rd, rd, 127"),
  expandsTo("c.not", "inverts only eleven bits", "xori rd, rd, 2047"),
  expandsTo("c.sext.h", "acts as c.zext.h", "zext.h rd, rd"),
  expandsTo("c.mul", "gives the upper half", "mulh rd, rd, rs2"),
];

const ZFINX: Bug[] = [
  misdecodes("fmadd.s", "rs3 bit 4 lost, with Zfinx", ({ rs3 }) => ({ rs3: rs3 & 15 })),
  misdecodes("fadd.s", "rs2 of x0 reads rs1, with Zfinx", ({ rs1, rs2 }) => ({ rs2: rs2 || rs1 })),
  misdecodes("fmul.s", "a result for x0 goes to rs1, with Zfinx", ({ rd, rs1 }) => ({ rd: rd || rs1 })),
];

const ZFINX_ON_RV64: Bug[] = [
  miswired("fsub.s", "result not sign-extended, with Zfinx", (h) => ({
    setFrd: (value) => h.setRd(value.asInt().unsignedTo("i64")),
  })),
  miswired("fsgnj.s", "result NaN-boxed, with Zfinx", (h) => ({
    setFrd: (value) =>
      h.setRd(
        value
          .asInt()
          .unsignedTo("i64")
          .or(-1n << 32n),
      ),
  })),
  spoils("fclass.s", "wants a NaN box, with Zfinx", (result, h) =>
    select(h.rs1.shr(32).eq(0xffffffffn), result, result.like(0x200)),
  ),
  spoils("feq.s", "compares the upper halves too, with Zfinx", (result, h) =>
    select(h.rs1.xor(h.rs2).shr(32).isZero(), result, result.like(0)),
  ),
];

const CRYPTO_BITS: Bug[] = [
  actsAs("clmulh", "mulhu"),
  miswired("clmul", "ignores the top bit of rs2", (h) => ({ rs2: h.rs2.and(0x7fffffff) })),
  computes("pack", "halves swapped", (h) => h.rs2.and(0xffff).or(h.rs1.shl(16))),
  computes("packh", "keeps the upper bits of rs2", (h) => h.rs1.and(0xff).or(h.rs2.shl(8))),
  actsAs("brev8", "rev8"),
  actsAs("zip", "unzip"),
  spoils("unzip", "result bit 16 stuck at 0", (result) => result.and(~0x10000)),
  miswired("xperm4", "an index out of range wraps", (h) => ({ rs2: h.rs2.and(0x77777777) })),
  miswired("xperm8", "an index out of range wraps", (h) => ({ rs2: h.rs2.and(0x03030303) })),
  miswired("xperm8", "ignores bit 6 of the top index", (h) => ({ rs2: h.rs2.and(~0x40000000) })),
  miswired("xperm8", "index 3 in lane 2 picks byte 2", (h) => ({
    rs2: select(h.rs2.shr(16).and(0xff).eq(3), h.rs2.xor(0x10000), h.rs2),
  })),
];

export const SMALL_EXTENSIONS: Bug[] = [
  ...[...ZCMP, ...ZCB, ...ZFINX, ...CRYPTO_BITS].map((bug) => ({ ...bug, target: "rv32-small-extensions" })),
  ...ZFINX_ON_RV64.map((bug) => ({ ...bug, target: "rv64-zfinx" })),
];
