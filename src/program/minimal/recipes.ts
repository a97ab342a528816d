// Makes any constant from the instructions that a core has. It leans on as few as it can, so that a bug in one
// instruction spoils few programs: `addi` for 12 bits, then `lui`, and failing that `slli` or `add`.

/** One instruction. With no `from`, it works on the result of the step before. */
export interface Step {
  readonly name: string;
  readonly from?: number;
  readonly imm?: number;
  readonly result: bigint;
}

export const IMMEDIATE = { bits: 12, most: 2047n, least: -2048n };
export const fitsImmediate = (value: bigint): boolean => value >= IMMEDIATE.least && value <= IMMEDIATE.most;

export class Recipes {
  private readonly adder: string | undefined;

  constructor(
    private readonly xlen: number,
    private readonly has: (name: string) => boolean,
  ) {
    this.adder = ["addi", "ori", "xori"].find((name) => this.has(name));
  }

  /** The shortest that was found. `known` has the signed value of each register that it may start from. */
  of(value: bigint, known: readonly (bigint | undefined)[]): Step[] | undefined {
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

  private signed(value: bigint): bigint {
    return BigInt.asIntN(this.xlen, value);
  }

  /** From one value to another through an immediate. */
  private adjust(from: bigint, result: bigint): Step | undefined {
    const name = this.adder;
    const imm = name === "addi" ? this.signed(result - from) : result ^ from;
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
    const shifted = (by: number): bigint => this.signed(value << BigInt(by));
    if (this.has("slli")) return [{ name: "slli", imm: count, result: shifted(count) }];
    if (!this.has("add")) return undefined;
    return Array.from({ length: count }, (_, done) => ({ name: "add", result: shifted(done + 1) }));
  }

  private fromRegister(from: number, held: bigint, value: bigint): Step[] | undefined {
    for (let count = 1; count < this.xlen; count++) {
      if (!this.adjust(this.signed(held << BigInt(count)), value)) continue;
      const [first, ...rest] = this.shifting(held, count) ?? [];
      return first && this.finishing([{ ...first, from }, ...rest], value);
    }
    return undefined;
  }

  /** It reads no register but x0. */
  fromNothing(value: bigint): Step[] | undefined {
    const direct = this.adjust(0n, value);
    if (direct) return [{ ...direct, from: 0 }];
    // `ori` cannot take bits away, so it brings only eleven.
    const low = this.adder === "ori" ? value & IMMEDIATE.most : BigInt.asIntN(IMMEDIATE.bits, value);
    const upper = this.signed(this.adder === "addi" ? value - low : value ^ low);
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
