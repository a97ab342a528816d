// minstret. Its value at reset is the core's own, and so is whether it starts inhibited. After one read or write, every
// later value follows.
import { Csr, HIGH_HALF } from "../../isa/csrs.js";
import type { Twin } from "./twin.js";
import type { CsrWrite } from "./warl.js";

/** One way in which the counter may stand. */
interface Reading {
  readonly value: bigint;
  /** The number of instructions that had retired when it had this value. */
  readonly time: number;
  readonly counts: boolean;
}

/** Each write to mcountinhibit adds some, and only a read takes them away. */
const MOST_READINGS = 64;
const LOW = 0xffffffffn;

export const isInstructionCount = (number: number): boolean =>
  (number & ~HIGH_HALF) === Csr.minstret || (number & ~HIGH_HALF) === Csr.instret;

export class InstructionCount {
  /** The line of the last read or write that fixed its value. */
  line = 0;
  private readings: Reading[] = [];
  private mayCount: readonly boolean[];
  /** On RV32 the low half may be known alone. */
  private highIsKnown = false;

  constructor(private readonly twin: Twin) {
    this.mayCount = twin.spec.privileged ? [true, false] : [true];
  }

  /** What a read ought to give; undefined if that takes a value from the trace, and there is none. */
  read(number: number, shown: bigint | undefined, line: number): bigint | undefined {
    const { twin } = this;
    if (twin.spec.counters === "zero") return 0n;
    const isHigh = (number & HIGH_HALF) !== 0;
    if (this.readings.length === 0 || (isHigh && !this.highIsKnown)) {
      if (shown === undefined) return undefined;
      this.set(isHigh, shown, 0, line);
      twin.leniency.csrReads++;
      return shown;
    }
    const values = this.readings.map((each) => BigInt.asUintN(twin.xlen, this.now(each) >> (isHigh ? 32n : 0n)));
    if (shown === undefined) return new Set(values).size === 1 ? values[0] : undefined;
    if (!values.includes(shown)) return values[0];
    this.keep((_, index) => values[index] === shown);
    this.line = line;
    return shown;
  }

  /** The write takes the place of the writing instruction's own count. */
  write(number: number, write: CsrWrite | undefined, line: number): void {
    const isHigh = (number & HIGH_HALF) !== 0;
    if (write?.operation !== "write") this.forget();
    else this.set(isHigh, write.operand, 1, line);
    // The manual does not say whether that goes for the half which is not written.
    const counted = this.readings.filter(({ counts }) => counts && isHigh && write);
    this.readings.push(...counted.map((each) => ({ ...each, time: each.time - 1 })));
    if (this.readings.length > MOST_READINGS) this.forget();
  }

  /** After a write to mcountinhibit, whose own instruction goes by the old setting on some cores, and on Spike by the new. */
  setCounting(counts: boolean | undefined): void {
    const time = this.twin.registers.time + 1;
    this.mayCount = counts === undefined ? [true, false] : [counts];
    const values = new Set(
      this.readings.flatMap((each) =>
        [each.counts, ...this.mayCount].map((counted) => this.now(each) + BigInt(counted)),
      ),
    );
    this.readings = [...values].flatMap((value) => this.mayCount.map((counts) => ({ value, time, counts })));
    if (this.readings.length > MOST_READINGS) this.forget();
  }

  /** The core has shown whether it is inhibited. */
  confirmCounting(counts: boolean): void {
    this.keep((each) => each.counts === counts);
    this.mayCount = [counts];
  }

  /** For when instructions have run that the trace does not show. */
  forget(): void {
    this.readings = [];
    this.highIsKnown = false;
  }

  private keep(fits: (reading: Reading, index: number) => boolean): void {
    this.readings = this.readings.filter(fits);
    if (this.readings.length > 0) this.mayCount = [...new Set(this.readings.map(({ counts }) => counts))];
  }

  private now({ value, time, counts }: Reading): bigint {
    return BigInt.asUintN(64, value + (counts ? BigInt(this.twin.registers.time - time) : 0n));
  }

  private set(isHigh: boolean, part: bigint, delay: number, line: number): void {
    const time = this.twin.registers.time + delay;
    const isWhole = this.twin.xlen === 64;
    const joined = (old: bigint): bigint =>
      isWhole ? part : isHigh ? (part << 32n) | (old & LOW) : (old & ~LOW) | part;
    if (this.readings.length === 0 && !isHigh)
      this.readings = this.mayCount.map((counts) => ({ value: 0n, time, counts }));
    const changed = this.readings.map((each) => ({ value: joined(this.now(each)), time, counts: each.counts }));
    this.readings = [...new Map(changed.map((each) => [`${each.value} ${each.counts}`, each])).values()];
    this.highIsKnown = this.readings.length > 0 && (this.highIsKnown || isWhole || isHigh);
    this.line = line;
  }
}
