// Writes one case of the isa suite's plan as minimal code.
import { hex } from "../../hex.js";
import { disassemble } from "../../isa/disassemble.js";
import { X_NAMES } from "../../isa/registers.js";
import { shortJump } from "../isa/operand-cases.js";
import { ORACLE_PC } from "../isa/oracle.js";
import type { PlannedCase } from "../isa/plan.js";
import type { TestedInstruction } from "../isa/subject.js";
import { Inapplicable, Unbuildable } from "./assembler.js";
import { setRegister, storeConstant, wordAccess } from "./constants.js";
import { incrementer, jumper } from "./control.js";
import type { MinimalProgram } from "./program.js";
import { surround } from "./timing.js";

const COUNTER = "counter";

/** Gives a case's memory its contents. Stores come first, since they need nothing of the bench. */
function fillWindow({ asm }: MinimalProgram, bytes: number, contents: bigint): number {
  const [address, store] = [asm.allocate(bytes), wordAccess(asm, "s")];
  const isPlaced = !asm.set.has(store.name) && asm.setting.isPreloaded;
  const step = isPlaced ? wordAccess(asm, "l").bytes : store.bytes;
  for (let offset = 0; offset < bytes; offset += step) {
    const word = BigInt.asIntN(8 * step, contents >> BigInt(8 * offset));
    if (isPlaced) asm.literals.set(address + offset, word);
    else storeConstant(asm, store.name, address + offset, word);
  }
  return address;
}

/**
 * Every instruction around a jump adds 1 to a counter, which so shows where the jump landed. Returns what emits the
 * jump with the code that it passes over, and what emits the instruction at its target.
 */
function pathAround(program: MinimalProgram, subject: TestedInstruction, { decoded, outcome }: PlannedCase) {
  const { asm } = program;
  if (asm.pinned(COUNTER) === undefined) setRegister(asm, asm.pin(COUNTER), 0n);
  const [counter, increment] = [asm.pinned(COUNTER) as number, incrementer(asm)];
  asm.known[counter] = undefined;
  const offset = subject.hasOffset ? decoded.imm : shortJump(subject);
  if (Math.abs(offset) > program.core.code.size) throw new Unbuildable("more memory for code");
  const jump = offset < 0 ? jumper(asm, subject.base.name) : undefined;
  const fill = (bytes: number, isRun: boolean): void => {
    for (let left = bytes; left >= 4; left -= 4) increment(counter);
    if (bytes % 4 !== 0) asm.shortNop();
    if (isRun) program.count += BigInt(Math.floor(bytes / 4));
  };
  const cross = (emitJump: () => void): void => {
    if (jump) {
      // Over the target and to the jump. The target then leads to just beyond the jump's other way.
      jump(4 - offset);
      fill(4, outcome.taken);
      jump(-offset - 4 + decoded.length + 8);
      fill(-offset - 8, false);
    }
    emitJump();
    fill(jump ? 8 : offset - decoded.length, !outcome.taken);
  };
  return { counter, cross, land: () => fill(4, true) };
}

/** `pc` is where the instruction is to be, for a case that depends on that. Returns where it is. */
function writeAt(program: MinimalProgram, subject: TestedInstruction, test: PlannedCase, pc?: number): number {
  const { asm } = program;
  const { decoded, outcome, lane = 0 } = test;
  const { windowBytes, takesAddress, transfersControl } = subject;
  const sources = subject.sources.map(({ operand }) => decoded[operand]);
  const rd = subject.destination && decoded.rd;
  if (takesAddress && sources[0] === sources[1]) throw new Inapplicable();
  asm.claim([...sources, ...(rd ? [rd] : [])]);
  const window = windowBytes ? fillWindow(program, windowBytes, test.memory ?? 0n) : undefined;
  const address = BigInt((window ?? (pc ?? asm.pc) + shortJump(subject)) + lane - decoded.imm);
  const values = takesAddress ? outcome.inputs.with(0, address) : outcome.inputs;
  const path = transfersControl ? pathAround(program, subject, test) : undefined;
  const around = surround(program, subject, test, values);

  const inputs = sources.flatMap((each, index) =>
    each ? [`${X_NAMES[each]} = ${hex(BigInt.asUintN(asm.set.isa.xlen, values[index] ?? 0n))}`] : [],
  );
  const circumstances = [...new Set(inputs), ...(around.note ? [around.note] : [])].join(", ");
  const after = `after \`${disassemble(decoded)}\`${circumstances && ` with ${circumstances}`}`;
  const trial = asm.fork();
  around.before?.(trial);
  for (let at = trial.pc; at < (pc ?? 0); at += 4) asm.nop();
  around.before?.(asm);
  let at = asm.pc;
  const emit = (): void => {
    at = asm.pc;
    asm.emitBits(decoded.bits, circumstances || "under test");
    if (rd) asm.known[rd] = undefined;
  };
  if (path && !around.isSkipped) path.cross(emit);
  else emit();
  const result = test.followsPc && rd ? outcome.result + BigInt(at - ORACLE_PC) : outcome.result;
  const copy = around.after?.(result);
  path?.land();

  // An expected value that was made from the operands could repeat the instruction, and its bug.
  if (program.channel === "console") for (const source of sources) if (source) asm.known[source] = undefined;
  const without = subject.base.name === "lui" ? "lui" : undefined;
  if (rd !== undefined) {
    const isShown = rd !== 0 && !test.checksOtherRegister && around.replacement === undefined;
    program.expect(rd, around.replacement ?? result, `${X_NAMES[rd]} ${after}`, { isShown, without });
  }
  if (copy !== undefined) program.expect(copy, result, `the copy made ${after}`, { isShown: true, without });
  if (path) program.expect(path.counter, program.count, `the count of instructions run ${after}`, { isShown: true });
  if (window !== undefined && subject.kind !== "load")
    program.expectInMemory(window, windowBytes, around.isSkipped ? (test.memory ?? 0n) : outcome.memory, after);
  return at;
}

export function writeCase(program: MinimalProgram, subject: TestedInstruction, test: PlannedCase): void {
  let pc: number | undefined;
  // An indirect jump's target follows the code that makes its address, and that code's length depends on the address.
  for (let needed = program.asm.pc; subject.kind === "indirect-jump" && needed !== pc; ) {
    pc = needed;
    needed = writeAt(program.fork(), subject, test, pc);
  }
  writeAt(program, subject, test, pc);
}
