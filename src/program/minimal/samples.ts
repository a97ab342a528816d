// Short minimal programs with which `doctor` finds out what a core has.
import { traitsOf } from "../../isa/effects.js";
import type { TestedInstruction } from "../isa/subject.js";
import { reaching, registerWith, wordAccess } from "./constants.js";
import type { MinimalCore } from "./core.js";
import { codeBytesOf, imageOf } from "./files.js";
import { type Block, pack } from "./parts.js";
import { type MinimalPlanner, spread } from "./plan.js";
import type { MinimalProgram } from "./program.js";
import { blocksOf } from "./suite.js";

/** Enough that an instruction which is taken for its neighbour, such as `sra` for `srl`, gives a wrong result. */
const CASES = 12;
const WIDE_CASES = 4;
const PLACED_VALUE = 0x5a5n;

export const oneValue: Block = (program) =>
  program.expect(registerWith(program.asm, 42n), 42n, "a register that was set to 42", { isShown: true });

/**
 * Without `lui` the cases have only narrow values, so that they need nothing but `addi`. A byte or halfword access also
 * gets wide ones, since on narrow values it may do the same as `lw` or `sw`.
 */
export function someCases(planner: MinimalPlanner, subject: TestedInstruction): Block[] {
  const plain = planner.casesOf(subject).filter((test) => !test.timing && !test.checksOtherRegister);
  const cheap = plain.filter((test) => planner.core.set.has("lui") || planner.isNarrow(test));
  const ways = [true, false].map((taken) => cheap.filter(({ outcome }) => outcome.taken === taken));
  const isPartOfWord = (traitsOf(subject.base).access?.bytes ?? 4) < 4;
  const wide = isPartOfWord ? plain.filter((test) => !cheap.includes(test)).slice(-WIDE_CASES) : [];
  return blocksOf(subject, [...ways.flatMap((cases) => spread(cases, CASES)), ...wide]);
}

function expectLoaded(program: MinimalProgram, address: number, value: () => bigint, what: string): void {
  const { asm } = program;
  const rd = asm.spare();
  asm.emit(asm.choose("lw"), { ...reaching(asm, address), rd });
  program.expect(rd, BigInt.asIntN(32, value()), what, { isShown: true });
}

/** Passes only if loads reach the memory that holds the code. The word is `nop`, which takes one `addi` to expect. */
export const loadFromCode: Block = (program) => {
  const { asm } = program;
  const [address, line] = [asm.pc, asm.lines.length];
  asm.nop();
  const bits = () => BigInt(codeBytesOf(asm.lines.slice(line, line + 1)).readUInt32LE());
  expectLoaded(program, address, bits, "a word of the program's own code");
};

/** Passes only if the bench loads RAM's image. */
export const loadFromImage: Block = (program) => {
  const address = program.asm.allocate(wordAccess(program.asm, "l").bytes);
  program.asm.literals.set(address, PLACED_VALUE);
  expectLoaded(program, address, () => PLACED_VALUE, "a word of RAM's image");
};

/** Empty if the core lacks what the blocks need. */
export function imagesOf(core: MinimalCore, blocks: readonly Block[]): Buffer[] {
  return pack(core, blocks).parts.map(({ program }) => imageOf(core, program));
}
