// Jumps, comparisons and the end of a program, from whichever branches a core has.
import { Csr } from "../../isa/csrs.js";
import type { Board } from "../../target/board.js";
import type { Assembler } from "./assembler.js";
import { reaching, registerWith } from "./constants.js";
import { deviceAccess, exitValuesOf } from "./devices.js";

/** The first four are taken when both operands are x0, and the others when the second is 1. */
const ALWAYS_TAKEN = ["jal", "beq", "bge", "bgeu", "bne", "blt", "bltu"];
const NEED_A_ONE = ALWAYS_TAKEN.slice(4);

/** Sets up what it takes to jump. Each call of the result is then one instruction, which jumps by that many bytes. */
export function jumper(asm: Assembler, preferred?: string): (offset: number) => void {
  const name = preferred && ALWAYS_TAKEN.includes(preferred) ? preferred : asm.choose(...ALWAYS_TAKEN);
  const rs2 = NEED_A_ONE.includes(name) ? registerWith(asm, 1n) : 0;
  return (imm) => asm.emit(name, { rs2, imm });
}

/** The same for adding 1 to a register. */
export function incrementer(asm: Assembler): (register: number) => void {
  const name = asm.choose("addi", "add", "sub");
  const rs2 = name === "addi" ? 0 : registerWith(asm, name === "add" ? 1n : -1n);
  return (rd) => asm.emit(name, { rd, rs1: rd, rs2, imm: 1 });
}

/** Runs `body` only if two registers differ, or only if they do not. `body` emits exactly `count` instructions. */
export function when(
  asm: Assembler,
  a: number,
  how: "is" | "is not",
  b: number,
  count: number,
  body: () => void,
): void {
  const [skipping, entering] = how === "is" ? ["bne", "beq"] : ["beq", "bne"];
  const name = asm.choose(skipping, entering, "blt", "bltu", "bge", "bgeu");
  const jump = name === skipping ? undefined : jumper(asm);
  const branch = (rs1: number, rs2: number, over: number): void => asm.emit(name, { rs1, rs2, imm: 4 * (over + 1) });
  if (name === skipping) branch(a, b, count);
  else if (name === entering) {
    branch(a, b, 1);
    jump?.(4 * (count + 1));
  } else {
    // Two comparisons lead to one of two jumps: the first if the registers are equal, and the second if not.
    const isLess = name.startsWith("blt");
    branch(a, b, isLess ? 2 : 1);
    if (!isLess) jump?.(16);
    branch(b, a, 1);
    if (!isLess) jump?.(8);
    jump?.(4 * (how === "is" ? 2 : 2 + count));
    jump?.(4 * (how === "is" ? 1 + count : 1));
  }
  body();
}

/**
 * Takes the target's exit, where that is a store or a trap: with the value in the register `status`, or else as a
 * success. Then spins, and returns the spin's address.
 */
export function endProgram(asm: Assembler, exit: Board["exit"], status?: number): number {
  const values = exitValuesOf(exit);
  if (values) {
    const rs2 = status ?? registerWith(asm, BigInt(values.success));
    asm.emit(asm.choose(deviceAccess(asm.set, "store", values.bits)), { ...reaching(asm, values.address), rs2 });
  }
  const traps = exit.kind === "trap" || (exit.kind === "register" && exit.then_trap);
  const jump = jumper(asm);
  if (traps && asm.set.has("ebreak")) emitBreakpoint(asm);
  jump(0);
  return asm.pc - 4;
}

/** A core that takes the trap, and does not halt, comes to the instruction after it. */
function emitBreakpoint(asm: Assembler): void {
  if (asm.set.has("csrrw") && asm.set.has("auipc") && asm.set.has("addi") && asm.pc % 4 === 0) {
    const rd = asm.spare();
    asm.emit("auipc", { rd });
    asm.emit("addi", { rd, rs1: rd, imm: 16 });
    asm.emit("csrrw", { rs1: rd, imm: Csr.mtvec });
  }
  asm.emit("ebreak", {});
}
