// Makes any constant from the instructions that a core has. It leans on as few as it can, so that a bug in one
// instruction spoils few programs: `addi` for 12 bits, then `lui`, and failing that `slli` or `add`.
import { type Assembler, Unbuildable } from "./assembler.js";

/** One instruction. With no `from`, it works on the result of the step before. */
interface Step {
  readonly name: string;
  readonly from?: number;
  readonly imm?: number;
  readonly result: bigint;
}

const IMMEDIATE = { bits: 12, most: 2047n, least: -2048n };
const fitsImmediate = (value: bigint): boolean => value >= IMMEDIATE.least && value <= IMMEDIATE.most;

class Recipes {
  private readonly adder: string | undefined;

  constructor(
    private readonly asm: Assembler,
    private readonly without?: string,
  ) {
    this.adder = ["addi", "ori", "xori"].find((name) => this.has(name));
  }

  /** The shortest that was found. */
  of(value: bigint): Step[] | undefined {
    const { known } = this.asm;
    for (const [from, held] of known.entries()) {
      const step = held === undefined ? undefined : this.adjust(held, value);
      if (step) return [{ ...step, from }];
    }
    const fresh = this.fromNothing(value);
    if (fresh && fresh.length <= 2) return fresh;
    return known.reduce<Step[] | undefined>((best, held, from) => {
      const steps = held ? this.fromRegister(from, held, value) : undefined;
      return steps && steps.length < (best?.length ?? Infinity) ? steps : best;
    }, fresh);
  }

  private has(name: string): boolean {
    return name !== this.without && this.asm.set.has(name);
  }

  /** From one value to another through an immediate. */
  private adjust(from: bigint, result: bigint): Step | undefined {
    const name = this.adder;
    const imm = name === "addi" ? this.asm.signed(result - from) : result ^ from;
    if (!name || !fitsImmediate(imm) || (name === "ori" && (from | imm) !== result)) return undefined;
    return { name, imm: Number(imm), result };
  }

  private finishing(steps: Step[] | undefined, value: bigint): Step[] | undefined {
    const last = steps?.at(-1);
    if (!steps || !last || last.result === value) return steps;
    const step = this.adjust(last.result, value);
    return step && [...steps, step];
  }

  private shifting(value: bigint, count: number): Step[] | undefined {
    const shifted = (by: number): bigint => this.asm.signed(value << BigInt(by));
    if (this.has("slli")) return [{ name: "slli", imm: count, result: shifted(count) }];
    if (!this.has("add")) return undefined;
    return Array.from({ length: count }, (_, done) => ({ name: "add", result: shifted(done + 1) }));
  }

  private fromRegister(from: number, held: bigint, value: bigint): Step[] | undefined {
    for (let count = 1; count < this.asm.set.isa.xlen; count++) {
      if (!this.adjust(this.asm.signed(held << BigInt(count)), value)) continue;
      const [first, ...rest] = this.shifting(held, count) ?? [];
      return first && this.finishing([{ ...first, from }, ...rest], value);
    }
    return undefined;
  }

  private fromNothing(value: bigint): Step[] | undefined {
    const direct = this.adjust(0n, value);
    if (direct) return [{ ...direct, from: 0 }];
    // `ori` cannot take bits away, so it brings only eleven.
    const low = this.adder === "ori" ? value & IMMEDIATE.most : BigInt.asIntN(IMMEDIATE.bits, value);
    const upper = this.asm.signed(this.adder === "addi" ? value - low : value ^ low);
    if (this.has("lui") && BigInt.asIntN(32, upper) === upper && upper % 4096n === 0n)
      return this.finishing([{ name: "lui", imm: Number(upper), result: upper }], value);
    if (!this.adder) return undefined;
    const half = value / 2n;
    if (this.adder === "addi" && fitsImmediate(value - half)) return this.finishing(this.fromNothing(half), value);
    let [seed, count] = [upper, 0];
    for (; seed % 2n === 0n && !fitsImmediate(seed); count++) seed /= 2n;
    const [start, shifts] = [this.fromNothing(seed), this.shifting(seed, count)];
    return start && shifts && this.finishing([...start, ...shifts], value);
  }
}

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
  const steps = new Recipes(asm, without).of(value);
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
