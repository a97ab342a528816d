// Encodings that must trap. They are found from the instruction table, as what it does not hold.
import { hex } from "../../../hex.js";
import { isCompressed } from "../../../isa/instruction.js";
import { decodeOnAnyCore, type InstructionSet, instructionSetFor } from "../../../isa/instruction-set.js";
import { makeIsa, widened, type Xlen } from "../../../isa/isa.js";
import { upTo } from "../../../whole-numbers.js";
import { DETAIL, skipIfMisaHas } from "../code.js";
import type { SystemCore } from "../core.js";
import { type Case, reservedRule, rule, type Topic, when } from "../rule.js";
import {
  boundlessExtension,
  CUSTOM_OPCODES,
  excusingLetters,
  FLOAT_OPCODES,
  Opcode,
  reservedTest,
} from "./encoding-spaces.js";

const [S0, A0, A2] = [8, 10, 12];
const C_NOP = 0x0001;
/** So that a case fits in a small memory. */
const MOST_IN_A_CASE = 96;

export function listCase(name: string, words: readonly number[], letters: string, core: SystemCore): Case {
  const isHalf = (word: number): boolean => (word & 3) !== 3 && core.hasCompressed;
  const slots = words.map((word) => [
    `.4byte ${hex(isHalf(word) ? (word | (C_NOP << 16)) >>> 0 : word)}`,
    "j encoding_ran",
  ]);
  return {
    name: `${name} ${DETAIL}`,
    uses: ["encodings"],
    code: [
      skipIfMisaHas(letters),
      "lla a3, $slots; lla a4, $bits; lla a5, $end; j try_encodings; $slots:",
      slots,
      '.pushsection .rodata.encodings, "a"; .balign 4; $bits:',
      words.map((word) => `.4byte ${hex(word)}`),
      "$end:; .popsection",
    ],
  };
}

/** Takes the words that are reserved on this core, and makes a case of each class. */
function casesFrom(core: SystemCore, words: readonly number[], classOf: (word: number) => string): Case[] {
  if (boundlessExtension(core)) return [];
  const classes = new Map<string, number[]>();
  for (const word of [...new Set(words.map((each) => each >>> 0))].filter(reservedTest(core))) {
    const key = `${classOf(word)}|${excusingLetters(word, core)}`;
    classes.set(key, [...(classes.get(key) ?? []), word]);
  }
  return [...classes].flatMap(([key, members]) => {
    const [name = "", letters = ""] = key.split("|");
    return upTo(Math.ceil(members.length / MOST_IN_A_CASE)).map((index) =>
      listCase(`${name},`, members.slice(index * MOST_IN_A_CASE, (index + 1) * MOST_IN_A_CASE), letters, core),
    );
  });
}

/** Its other fields are such that it does no harm if it runs: see guest/system/encodings.h. */
function wordOf(opcode: number, funct3: number, funct7 = 0): number {
  const isMemory = [Opcode.store, Opcode.storeFloat].some((each) => each === opcode);
  const rd = opcode === Opcode.branch ? 4 : isMemory ? 8 : A0;
  const [rs1, rs2] = opcode === Opcode.jalr ? [A2, 0] : [S0, S0];
  return (funct7 << 25) | (rs2 << 20) | (rs1 << 15) | (funct3 << 12) | (rd << 7) | opcode;
}

/** One harmless instance of each instruction, with the mask of the bits that make it that instruction. */
function samplesOf(set: InstructionSet): { word: number; mask: number }[] {
  return set.instructions
    .filter((instruction) => !isCompressed(instruction) && instruction.pattern.endsWith("11"))
    .map((instruction) => {
      const { mask, match } = set.encodingOf(instruction);
      const free = instruction.name === "jal" ? (4 << 20) | (A0 << 7) : wordOf(match & 0x7f, 0);
      return { word: match | (free & ~mask), mask };
    });
}

const fullSet = (xlen: Xlen): InstructionSet => instructionSetFor(widened(makeIsa(xlen, false, [])));

const OPCODE_CLASSES: Record<number, string> = {
  [Opcode.load]: "a load with a reserved funct3",
  [Opcode.store]: "a store with a reserved funct3",
  [Opcode.branch]: "a branch with a reserved funct3",
  [Opcode.jalr]: "jalr with a reserved funct3",
  [Opcode.fence]: "a fence with a reserved funct3",
  [Opcode.immediate]: "a shift by an immediate with reserved upper bits",
  [Opcode.register]: "a register operation with a reserved funct7",
  [Opcode.immediateWord]: "a reserved word operation with an immediate",
  [Opcode.registerWord]: "a reserved word operation",
  [Opcode.atomic]: "a reserved atomic operation",
  [Opcode.system]: "a reserved SYSTEM encoding",
};

function classOfWord(word: number, core: SystemCore): string {
  const opcode = word & 0x7f;
  const known = decodeOnAnyCore(word, core.isa)?.instruction;
  const lacking = known?.needs.findLast((name) => !core.has(name));
  if (lacking) return `an instruction of the ${lacking} extension, which the isa lacks`;
  if (known) return "an instruction that names one of x16 to x31";
  if (FLOAT_OPCODES.includes(opcode)) return "a reserved floating-point encoding";
  if (CUSTOM_OPCODES.includes(opcode)) return "a custom opcode";
  return (
    OPCODE_CLASSES[opcode] ?? ((opcode & 0x1f) === 0x1f ? "an instruction longer than 32 bits" : "a reserved opcode")
  );
}

/** sret, uret, dret, mnret, sfence.vma, hfence.vvma, wrs.nto, and a hypervisor's load. */
const OTHER_PRIVILEGED = [
  0x10200073, 0x00200073, 0x7b200073, 0x70200073, 0x12000073, 0x22000073, 0x00d00073, 0x68044573,
];

function fullSizeWords(core: SystemCore): number[] {
  const own = samplesOf(core.set);
  const oneBitOff = own.flatMap(({ word, mask }) =>
    upTo(32).flatMap((bit) => (bit > 1 && mask & (1 << bit) ? [word ^ (1 << bit)] : [])),
  );
  const highRegisters = own.flatMap(({ word, mask }) =>
    [11, 19, 24].flatMap((bit) => (core.isa.embedded && !(mask & (1 << bit)) ? [word | (1 << bit)] : [])),
  );
  const badRounding = own.flatMap(({ word, mask }) => (mask & 0x7000 ? [] : [word | 0x5000, word | 0x6000]));
  const withFunct7 = [Opcode.register, ...when(core.xlen === 64, Opcode.registerWord)];
  return [
    ...upTo(32).flatMap((major) => {
      const opcode = (major << 2) | 3;
      // Where a whole opcode is unused, funct3 is unlikely to matter.
      const isUsed = own.some(({ word }) => (word & 0x7f) === opcode);
      return (isUsed ? upTo(8) : [0, 2, 7]).map((funct3) => wordOf(opcode, funct3));
    }),
    ...[32, 64].flatMap((xlen) => samplesOf(fullSet(xlen as Xlen)).map(({ word }) => word)),
    ...withFunct7.flatMap((opcode) => upTo(128).map((funct7) => wordOf(opcode, funct7 % 8, funct7))),
    ...upTo(8).map((funct3) => wordOf(Opcode.register, funct3, 0x21)),
    ...when(core.has("zaamo"), ...upTo(32).map((funct5) => wordOf(Opcode.atomic, 2, funct5 << 2))),
    ...oneBitOff,
    ...highRegisters,
    ...badRounding,
    ...OTHER_PRIVILEGED,
  ];
}

function compressedWords(): number[] {
  // An immediate of zero with each register, and x0 with each immediate.
  const zeroFields = upTo(32).flatMap((value) => [0x6001 | (value << 7), 0x4002 | (value << 2), 0x2001 | (value << 2)]);
  return [...zeroFields, ...sampledCompressedWords()];
}

/** Every value of the bits that tell compressed instructions apart, with a few values of the rest. */
function sampledCompressedWords(): number[] {
  const registers = [0, 2, S0, A0 + 1, 16 + A0];
  const lowFields = [0, 1, 2, 3, 4, 8, 10, 11, 16, 18, 24, 25, 26, 27, 28, 29, 30, 31];
  return upTo(3).flatMap((quadrant) =>
    upTo(16).flatMap((top) => {
      const isCrowded = top >> 1 === 4 || (quadrant === 2 && top >> 1 === 5);
      const middles = isCrowded ? [0, 2, S0, A0, 16, 16 + 2, 24, 24 + 2, 28, 30] : registers;
      const lows = isCrowded && quadrant === 1 ? lowFields : top === 0 && quadrant === 0 ? upTo(8) : [0, 3, 16 + A0];
      return middles.flatMap((middle) => lows.map((low) => (top << 12) | (middle << 7) | (low << 2) | quadrant));
    }),
  );
}

const COMPRESSED_CLASSES: Record<string, string> = {
  "0,0": "c.addi4spn with an immediate of zero",
  "1,1": "c.addiw with rd = x0",
  "1,3": "c.lui or c.addi16sp with an immediate of zero",
  "1,4": "a reserved compressed shift or register operation",
  "2,0": "c.slli by 32 or more",
  "2,2": "c.lwsp with rd = x0",
  "2,3": "c.ldsp with rd = x0",
  "2,4": "c.jr with rs1 = x0",
};

function classOfHalf(word: number, core: SystemCore): string {
  if (decodeOnAnyCore(word, core.isa)) return classOfWord(word, core);
  return COMPRESSED_CLASSES[`${word & 3},${word >> 13}`] ?? "a reserved compressed encoding";
}

/** On a core without them, a compressed instruction is followed by c.nop, or by the top of a full-size one. */
function absentCompressedWords(core: SystemCore): number[] {
  const lowBitsCleared = samplesOf(core.set)
    .filter(({ word }) => (word & 0x7f) !== Opcode.system)
    .map(({ word }, index) => (word & ~3) | (index % 3));
  return [...[C_NOP, 0x0505, 0x4505, 0x852e, 0x4008, 0xc40c].map((half) => half | (C_NOP << 16)), ...lowBitsCleared];
}

export const ILLEGAL: Topic = {
  name: "illegal",
  description: "Reserved encodings, and those of extensions that the core lacks, trap",
  pointsTo: `The decoder: it ignores bits that it should compare, so an encoding that means nothing runs as some other
    instruction. If the core has an extension that its isa does not name, add it there or to
    core.unlisted_extensions. If it is not meant to trap these, set core.reserved_encodings = "unspecified".`,
  rules: [
    rule("illegal-defined", "The encodings of all zeros and all ones are illegal instructions", (core) => [
      listCase("the encoding", [0, 0xffffffff], "", core),
    ]),
    reservedRule("illegal-reserved", "A reserved encoding takes an illegal-instruction trap", (core) => {
      const cases = casesFrom(core, fullSizeWords(core), (word) => classOfWord(word, core));
      // One that is taken for wfi never returns.
      return cases.sort((a, b) => Number(a.name.includes("SYSTEM")) - Number(b.name.includes("SYSTEM")));
    }),
  ],
};

export const ILLEGAL_COMPRESSED: Topic = {
  name: "illegal-compressed",
  description: "Reserved 16-bit encodings trap",
  pointsTo: `The decoder of 16-bit instructions: it expands an encoding that the manual reserves, or it ignores the
    lowest two bits of an instruction. If that is meant, set core.reserved_encodings = "unspecified".`,
  rules: [
    reservedRule("illegal-compressed", "A reserved 16-bit encoding takes an illegal-instruction trap", (core) =>
      core.hasCompressed
        ? casesFrom(core, compressedWords(), (word) => classOfHalf(word, core))
        : casesFrom(core, absentCompressedWords(core), () => "a compressed encoding, which the isa lacks"),
    ),
  ],
};
