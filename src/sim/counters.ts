import type { HartState } from "./hart-state.js";

export type Counter = "cycle" | "instret";
const INHIBIT_BITS: Record<Counter, number> = { cycle: 1, instret: 4 };

/** mcycle and minstret: the machine's true counts, plus whatever the guest has written over them. */
export class Counters {
  /** While a counter is inhibited, its field is its value; otherwise it is the offset from the true count. */
  state = { cycle: 0n, instret: 0n, inhibit: 0, machineEnable: 0, supervisorEnable: 0 };

  /** `writeCycles` is what a CSR instruction costs. */
  constructor(
    private readonly hart: HartState,
    private readonly writeCycles: number,
  ) {}

  read(counter: Counter): bigint {
    return BigInt.asUintN(64, this.state[counter] + this.running(counter, 0));
  }

  /** The write takes the place of the writing instruction's own increment. */
  write(counter: Counter, value: bigint): void {
    this.state[counter] = value - this.running(counter, this.ownIncrement(counter));
  }

  /** The writing instruction is still counted as it would have been before. */
  setInhibit(bits: number): void {
    const afterThis = (counter: Counter): bigint =>
      this.state[counter] + this.running(counter, this.ownIncrement(counter));
    const [cycle, instret] = [afterThis("cycle"), afterThis("instret")];
    this.state.inhibit = bits & (INHIBIT_BITS.cycle | INHIBIT_BITS.instret);
    this.write("cycle", cycle);
    this.write("instret", instret);
  }

  /** None, when it is a debugger that writes. */
  private ownIncrement(counter: Counter): number {
    if (this.hart.sliceBudget === 0) return 0;
    return counter === "cycle" ? this.writeCycles : 1;
  }

  private running(counter: Counter, ahead: number): bigint {
    return this.state.inhibit & INHIBIT_BITS[counter]
      ? 0n
      : BigInt(ahead + (counter === "cycle" ? this.hart.cycles : this.hart.retired));
  }
}
