// The rungs that come before the ladder's own, on a core that needs minimal programs.
import { hex } from "../../hex.js";
import type { InstructionKind } from "../../isa/effects.js";
import { X_NAMES } from "../../isa/registers.js";
import type { Target } from "../../target/load.js";
import { upTo } from "../../whole-numbers.js";
import type { GeneratedProgram } from "../generated.js";
import type { PlannedCase } from "../isa/plan.js";
import { reaching, registerWith, setRegister, storeConstant, wordAccess } from "./constants.js";
import { incrementer, jumper, when } from "./control.js";
import { minimalCoreOf } from "./core.js";
import { filesOfParts } from "./files.js";
import { type Block, pack } from "./parts.js";
import { leansOnOthers, MinimalPlanner } from "./plan.js";
import { oneValue } from "./samples.js";
import { blocksOf, selfSplitting } from "./suite.js";

interface Rung {
  readonly description: string;
  readonly pointsTo: string;
  blocks(planner: MinimalPlanner): Block[];
}

const LOOP_TURNS = 3n;
const REGISTERS_TOGETHER = 4;

/** Some two of the registers in a block differ in each bit of their numbers. */
function registerBlocks({ core }: MinimalPlanner): Block[] {
  const count = core.set.isa.embedded ? 16 : 32;
  const groups = count / REGISTERS_TOGETHER;
  const near = upTo(groups).map((group) => upTo(REGISTERS_TOGETHER).map((index) => REGISTERS_TOGETHER * group + index));
  const far = [1, 2].map((low) => [low, ...[4, 8, 16].map((bit) => low + bit).filter((each) => each < count)]);
  return [...near, ...far].map((registers) => (program) => {
    const { asm } = program;
    const written = registers.filter(Boolean);
    const patternOf = (register: number): bigint => BigInt(register % 2 ? 41 * register : -43 * register);
    asm.claim(written);
    for (const register of written) {
      setRegister(asm, register, patternOf(register));
      asm.known[register] = undefined;
    }
    for (const register of written)
      program.expect(register, patternOf(register), `${X_NAMES[register]}, once others have been written`);
  });
}

function casesOfKinds(kinds: readonly InstructionKind[], choose: (cases: PlannedCase[]) => PlannedCase[]) {
  return (planner: MinimalPlanner): Block[] =>
    planner.subjects
      .filter(({ kind }) => kinds.includes(kind))
      .flatMap((subject) => blocksOf(subject, choose(planner.casesOf(subject))));
}

/** One of each outcome, for an instruction that may be taken or not. */
const plainest = (cases: PlannedCase[]): PlannedCase[] =>
  [false, true].flatMap((taken) => cases.find(({ outcome }) => outcome.taken === taken) ?? []);

const loop: Block = (program) => {
  const { asm } = program;
  const [turns, sum, limit] = [asm.spare(), asm.spare(), registerWith(asm, LOOP_TURNS)];
  const [increment, jump] = [incrementer(asm), jumper(asm)];
  for (const register of [turns, sum]) setRegister(asm, register, 0n);
  const top = asm.pc;
  for (const register of [sum, sum, turns]) increment(register);
  when(asm, turns, "is not", limit, 1, () => jump(top - asm.pc));
  program.expect(sum, 2n * LOOP_TURNS, `the sum after ${LOOP_TURNS} turns of a loop`);
};

/** A word at each address bit, and the last word. Each is written before its neighbour is read. */
function memoryBlocks({ core }: MinimalPlanner): Block[] {
  const { bytes, name } = wordAccess(core, "s");
  const { base, size } = core.data;
  const { ram } = core.memory;
  const top = base + size - bytes;
  // The first half of the data area is left to the results.
  const within = upTo(32).map((position) => top - bytes * 2 ** position);
  const beyond = upTo(48).map((position) => top + 2 ** position * size);
  const addresses = [
    ...within.filter((address) => address >= base + size / 2),
    ...[...beyond, ram.base + ram.size - bytes].filter((address) => address > top && address < ram.base + ram.size),
  ];
  return [...new Set(addresses)].map((address, index) => (program) => {
    const words = [top, address].map((at, which) => [at, BigInt(which ? -index - 1 : index + 1)] as const);
    for (const [at, value] of words) storeConstant(program.asm, name, at, value);
    const load = wordAccess(core, "l");
    for (const [at, value] of words) {
      const rd = program.asm.spare();
      program.asm.emit(program.asm.choose(load.name), { ...reaching(program.asm, at), rd });
      program.expect(rd, value, `the word at ${hex(at)}, after stores to ${hex(top)} and ${hex(address)}`, {
        isShown: true,
      });
    }
  });
}

/** One instruction of each kind, next to each load, store and branch that it could depend on. */
function hazardBlocks(planner: MinimalPlanner): Block[] {
  const { subjects } = planner;
  return (["compute", "load", "store", "branch"] as const).flatMap((kind) => {
    const ofKind = subjects.filter((each) => each.kind === kind);
    const subject = ofKind.find(({ instruction }) => ["add", "lw", "sw"].includes(instruction.name)) ?? ofKind[0];
    return subject ? blocksOf(subject, planner.casesOf(subject).filter(leansOnOthers)) : [];
  });
}

const RUNGS: Record<string, Rung> = {
  "00a-start": {
    description: "One value in one register",
    pointsTo:
      "The core does not get from reset to the end of a few instructions. Check the reset address, that the bench\nloads the image at the base of ROM, and the file that shows the result. Then check fetch, addi and the last jump.",
    blocks: () => [oneValue],
  },
  "00b-registers": {
    description: "Every register keeps its own value",
    pointsTo: "The register file: the decoding of rd and rs1, and the sign extension of an immediate.",
    blocks: registerBlocks,
  },
  "00c-arithmetic": {
    description: "One case of each instruction that computes",
    pointsTo: "The ALU, or its decoder. The isa suite tries each instruction alone.",
    blocks: casesOfKinds(["compute"], plainest),
  },
  "00d-jumps": {
    description: "Every branch, taken and not taken, and every jump",
    pointsTo: "The comparison, the target address, or an instruction after a taken branch that is not cancelled.",
    blocks: casesOfKinds(["branch", "jump", "indirect-jump"], plainest),
  },
  "00e-loop": {
    description: "A loop of three turns",
    pointsTo: "A jump backwards, whose offset is negative, or a branch on a register that was just written.",
    blocks: () => [loop],
  },
  "00f-memory": {
    description: "A word at each address bit of RAM",
    pointsTo: "Loads, stores, or the decoding of their addresses. Check the base and size of memory.ram too.",
    blocks: memoryBlocks,
  },
  "00g-hazards": {
    description: "Instructions that depend on a load, or that a store or a branch depends on",
    pointsTo: "Forwarding and stalls: a load's result that is used at once, or an instruction that a jump passes over.",
    blocks: hazardBlocks,
  },
};

export function minimalRungs(target: Target): GeneratedProgram[] {
  if (target.arch !== "riscv") return [];
  const core = minimalCoreOf(target);
  let planner: MinimalPlanner | undefined;
  return Object.entries(RUNGS).map(([name, { description, pointsTo, blocks }]) =>
    selfSplitting(core, name, () => {
      planner ??= new MinimalPlanner(core);
      return filesOfParts(core, name, pack(core, blocks(planner)), { describe: () => description, pointsTo });
    }),
  );
}
