// mcycle. How fast it counts is the core's own, but it never goes back, and a write takes effect.
import { Csr, HIGH_HALF } from "../../isa/csrs.js";
import type { Twin } from "./twin.js";
import type { CsrWrite } from "./warl.js";

/** Over more instructions than this, the low half of a slow core's counter may have gone half way round. */
const MOST_INSTRUCTIONS = 100_000;

const isCycleCount = (number: number): boolean => number === Csr.mcycle || number === Csr.cycle;

export class CycleCount {
  private last: { readonly value: bigint; readonly time: number; readonly line: number } | undefined;

  constructor(private readonly twin: Twin) {}

  /** If the core shows less than the counter has already been: that value, and the line that gave it. */
  read(number: number, shown: bigint, line: number): { readonly value: bigint; readonly line: number } | undefined {
    if (!isCycleCount(number) || this.twin.spec.counters === "zero") return undefined;
    const { last } = this;
    const { time } = this.twin.registers;
    if (last && time - last.time < MOST_INSTRUCTIONS && BigInt.asIntN(this.twin.xlen, shown - last.value) < 0n)
      return last;
    this.last = { value: shown, time, line };
    return undefined;
  }

  write(number: number, write: CsrWrite | undefined, line: number): void {
    if (!isCycleCount(number & ~HIGH_HALF)) return;
    const isKnown = number === Csr.mcycle && write?.operation === "write";
    this.last = isKnown ? { value: write.operand, time: this.twin.registers.time, line } : undefined;
  }

  /** For when any time may have passed, or a debugger may have written it. */
  forget(): void {
    this.last = undefined;
  }
}
