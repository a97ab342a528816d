// Puts constants and addresses in registers, starting from what registers already hold.
import { type Assembler, Unbuildable } from "./assembler.js";
import { fitsImmediate, IMMEDIATE, Recipes, type Step } from "./recipes.js";

function emitSteps(asm: Assembler, rd: number, steps: readonly Step[], first = rd): void {
  for (const [index, { name, from = index === 0 ? first : rd, imm, result }] of steps.entries()) {
    asm.touch(from);
    asm.emit(name, { rd, rs1: from, rs2: from, imm }, result);
  }
}

/** The load or store that is as wide as a register, or else of a word. */
export function wordAccess({ set }: Pick<Assembler, "set">, kind: "l" | "s"): { name: string; bytes: number } {
  return set.has(`${kind}d`) ? { name: `${kind}d`, bytes: 8 } : { name: `${kind}w`, bytes: 4 };
}

/** For a core that cannot compute a constant, such as one with no immediates. */
function loadLiteral(asm: Assembler, rd: number, value: bigint): void {
  const { name, bytes } = wordAccess(asm, "l");
  const { isPreloaded, data } = asm.setting;
  const isReached = data !== undefined && fitsImmediate(BigInt(data.base + data.size - 1));
  if (!isPreloaded || !isReached || !asm.set.has(name) || BigInt.asIntN(8 * bytes, value) !== value)
    throw new Unbuildable(fitsImmediate(value) ? "addi, to make constants" : "lui, slli or add, to make constants");
  const address = [...asm.literals].find(([, literal]) => literal === value)?.[0] ?? asm.allocate(bytes);
  asm.literals.set(address, value);
  asm.emit(name, { rd, imm: address }, value);
}

/**
 * Puts a value in a register, if it is not there already. The costly upper part of a long one stays in a spare
 * register, for the next to start from. `without` names an instruction not to use.
 */
export function setRegister(asm: Assembler, rd: number, wanted: bigint, without?: string): void {
  const value = asm.signed(wanted);
  if (rd === 0 || asm.known[rd] === value) return;
  const steps = new Recipes(asm.set.isa.xlen, (name) => name !== without && asm.set.has(name)).of(value, asm.known);
  if (!steps) {
    if (value === 0n) asm.move(rd, 0);
    else loadLiteral(asm, rd, value);
  } else if (steps.length <= 3 || !asm.hasSpare) emitSteps(asm, rd, steps);
  else {
    const [upper, last] = [asm.spare(), steps.at(-1) as Step];
    const endsInShift = last.name === "add" || last.name === "slli";
    emitSteps(asm, upper, endsInShift ? steps : steps.slice(0, -1));
    if (endsInShift) asm.move(rd, upper);
    else emitSteps(asm, rd, [last], upper);
    asm.release(upper);
  }
}

/** Holds a register with this value in it. */
export function registerWith(asm: Assembler, value: bigint, without?: string): number {
  if (value === 0n) return 0;
  const found = asm.known.findIndex((held, register) => held === asm.signed(value) && asm.isFree(register));
  if (found > 0) return asm.hold(found);
  const register = asm.spare();
  setRegister(asm, register, value, without);
  return register;
}

/** The operands of a load or store that reaches an address. */
export function reaching(asm: Assembler, address: number): { rs1: number; imm: number } {
  const offsetFrom = (base: bigint): bigint => asm.signed(BigInt(address) - base);
  const found = asm.known.findIndex((held) => held !== undefined && fitsImmediate(offsetFrom(held)));
  const page = BigInt(address) - BigInt.asIntN(IMMEDIATE.bits, BigInt(address));
  const rs1 = found >= 0 ? asm.hold(found) : registerWith(asm, page);
  return { rs1, imm: Number(offsetFrom(asm.known[rs1] as bigint)) };
}

/** Stores a constant with the named instruction. It frees the registers that it took. */
export function storeConstant(asm: Assembler, store: string, address: number, value: bigint): void {
  const rs2 = registerWith(asm, value);
  asm.emit(asm.choose(store), { ...reaching(asm, address), rs2 });
  asm.release(rs2);
}
