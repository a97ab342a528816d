import type { HartState } from "./hart-state.js";

export type Counter = "cycle" | "instret";
const INHIBIT_BITS: Record<Counter, number> = { cycle: 1, instret: 4 };

/** mcycle and minstret: the machine's true counts, plus whatever the guest has written over them. */
export class Counters {
  /** While a counter is inhibited, its field is its value; otherwise it is the offset from the true count. */
  state = { cycle: 0n, instret: 0n, inhibit: 0, userEnable: 0 };

  constructor(private readonly hart: HartState) {}

  read(counter: Counter): bigint {
    return BigInt.asUintN(64, this.state[counter] + this.running(counter, 0));
  }

  /** The write takes the place of the writing instruction's own increment. */
  write(counter: Counter, value: bigint): void {
    this.state[counter] = value - this.running(counter, this.ownIncrement);
  }

  /** The writing instruction is still counted as it would have been before. */
  setInhibit(bits: number): void {
    const afterThis = (counter: Counter): bigint => this.state[counter] + this.running(counter, this.ownIncrement);
    const [cycle, instret] = [afterThis("cycle"), afterThis("instret")];
    this.state.inhibit = bits & (INHIBIT_BITS.cycle | INHIBIT_BITS.instret);
    this.write("cycle", cycle);
    this.write("instret", instret);
  }

  /** None, when it is a debugger that writes. */
  private get ownIncrement(): number {
    return this.hart.sliceBudget > 0 ? 1 : 0;
  }

  private running(counter: Counter, ahead: number): bigint {
    return this.state.inhibit & INHIBIT_BITS[counter]
      ? 0n
      : BigInt(ahead + (counter === "cycle" ? this.hart.cycles : this.hart.retired));
  }
}
