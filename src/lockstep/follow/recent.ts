import { joinHalves } from "../trace/word.js";
import type { Place } from "./finding.js";
import type { Shape } from "./shape.js";

const KEPT = 8;

export interface Executed extends Place {
  readonly result: bigint | undefined;
}

/** The last few instructions. */
export class Recent {
  private readonly slots = Array.from({ length: KEPT }, () => ({
    line: 0,
    pc: 0,
    shape: undefined as Shape | undefined,
    hasResult: false,
    low: 0,
    high: 0,
  }));
  private count = 0;

  add(line: number, pc: number, shape: Shape | undefined, hasResult: boolean, low: number, high: number): void {
    const slot = this.slots[this.count % KEPT] as Recent["slots"][number];
    this.count++;
    slot.line = line;
    slot.pc = pc;
    slot.shape = shape;
    slot.hasResult = hasResult;
    slot.low = low;
    slot.high = high;
  }

  /** Newest first. */
  get addresses(): number[] {
    return this.all.map(({ pc }) => pc).reverse();
  }

  /** Oldest first. */
  get all(): Executed[] {
    const kept = Math.min(this.count, KEPT);
    return Array.from({ length: kept }, (_, index) => {
      const { line, pc, shape, hasResult, low, high } = this.slots[
        (this.count - kept + index) % KEPT
      ] as Recent["slots"][number];
      return { line, pc, shape, result: hasResult ? joinHalves(low, high) : undefined };
    });
  }
}
