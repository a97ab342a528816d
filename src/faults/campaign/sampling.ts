// Uniform draws that depend only on the seed and the fault's id, so that no shard needs the ones before it.
import { UsageError } from "../../errors.js";
import { zFor } from "../analysis/intervals.js";
import type { Sampling } from "./plan-file.js";

export interface SamplingOptions {
  readonly faults?: number;
  /** In place of `faults`: enough of them that each overall rate is within this share, such as 0.01. */
  readonly margin?: number;
  /** Of the margin and the intervals. The default is 0.95. */
  readonly confidence?: number;
  /** The default is 1. */
  readonly seed?: number;
  readonly exhaustive?: boolean;
}

export const MOST_RECORDS = 1e9;
const DEFAULT_FAULTS = 1000;

/** For the worst case, a rate of one half. Draws may repeat, so the size of the space does not come into it. */
export function faultsForMargin(margin: number, confidence: number): number {
  if (!(margin > 0 && margin < 0.5))
    throw new UsageError("The margin is out of range. Give one below 50%, such as 1%.");
  return Math.ceil((zFor(confidence) / (2 * margin)) ** 2);
}

export function samplingFor({ faults, margin, confidence = 0.95, seed = 1, exhaustive }: SamplingOptions): Sampling {
  if ([faults !== undefined, margin !== undefined, exhaustive].filter(Boolean).length > 1)
    throw new UsageError("--faults, --margin and --exhaustive each say how many faults to run. Give one.");
  if (exhaustive) return { method: "exhaustive" };
  if (!Number.isSafeInteger(seed) || seed < 0) throw new UsageError("The seed must be a whole number from 0 up.");
  const count = margin === undefined ? (faults ?? DEFAULT_FAULTS) : faultsForMargin(margin, confidence);
  if (!Number.isInteger(count) || count < 1 || count > MOST_RECORDS)
    throw new UsageError(`A campaign cannot have ${count} faults. Ask for 1 to a billion.`);
  return { method: "random", faults: count, seed };
}

/** MurmurHash3's finaliser: each bit of the input changes each bit of the output half the time. */
function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

const GOLDEN_RATIO = 0x9e3779b9;

/** The random numbers of one fault. */
export class Draws {
  private readonly keys: readonly [number, number];
  private counter = 0;

  constructor(seed: number, id: number) {
    // A Feistel network, so that no two pairs of a 32-bit seed and an id share their keys.
    let [left, right] = [seed | 0, id | 0];
    for (let round = 1; round <= 4; round++)
      [left, right] = [right, left ^ mix(right + Math.imul(round, GOLDEN_RATIO) + mix(Math.floor(seed / 2 ** 32)))];
    this.keys = [left, right];
  }

  /** Exactly uniform, for a limit up to 2^53. */
  below(limit: number): number {
    const fair = 2 ** 53 - (2 ** 53 % limit);
    for (;;) {
      const value = (this.next() >>> 11) * 2 ** 32 + (this.next() >>> 0);
      if (value < fair) return value % limit;
    }
  }

  private next(): number {
    return mix(mix(this.keys[0] + Math.imul(++this.counter, GOLDEN_RATIO)) ^ this.keys[1]);
  }
}

/** The last index whose value is at most `value`, in a sorted list; `from - 1` if there is none. */
export function lastAtMost(sorted: ArrayLike<number>, value: number, from = 0, to = sorted.length): number {
  let [low, high] = [from, to];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] as number) <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Things of different sizes laid end to end, such as registers by their bits, so that one number picks a place in one. */
export class Spread {
  readonly total: number;
  private readonly starts: number[] = [];

  constructor(sizes: Iterable<number>) {
    let total = 0;
    for (const size of sizes) {
      this.starts.push(total);
      total += size;
    }
    this.total = total;
  }

  locate(position: number): { index: number; offset: number } {
    const index = lastAtMost(this.starts, position);
    return { index, offset: position - (this.starts[index] as number) };
  }
}
