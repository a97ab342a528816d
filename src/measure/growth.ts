// Work must grow with the iteration count. If it does not, it was cached or optimised away.
import { refusal } from "./sanity.js";

/** Twice the iterations must take at least this much longer. */
const LEAST_GROWTH = 1.4;
/** Counts that lie far apart leave room for a delay in the shorter run. */
const CONTRAST = 8;
/** The multiples of the count that are tried, until one shows growth. The longer ones outlast a busy scheduler's delays. */
const SCALES_ON_A_REAL_CLOCK = [1, 1, 1, 4, 4, 4, 16, 16];

const noGrowth = (growth: number): Error =>
  refusal(
    `twice the iterations took only ${growth.toFixed(2)} times as long, so work was cached or optimised away. Make each iteration do it all`,
  );

export function checkDoubled(ticksOfOne: number, ticksOfTwo: number): void {
  if (!(ticksOfTwo >= LEAST_GROWTH * ticksOfOne)) throw noGrowth(ticksOfTwo / ticksOfOne);
}

/** The harness's loop costs up to this many instructions or cycles once, whatever the count. */
const HARNESS_START = 100;

/** By what fraction two means of an iteration's ticks differ, beyond what the timer's step and the harness explain. */
export function unevennessOf(a: number, b: number, instructionsPerTick: number): number {
  const apart = Math.abs(a - b);
  return apart > 2 + HARNESS_START / instructionsPerTick ? apart / Math.max(a, b) : 0;
}

interface Run {
  readonly iterations: number;
  readonly ticks: number;
}

/** How many times longer the long run is than one of half its count, on the line through both. */
function growthBetween(short: Run, long: Run): number {
  const each = (long.ticks - short.ticks) / (long.iterations - short.iterations);
  return long.ticks / Math.max(0, long.ticks - (each * long.iterations) / 2);
}

/** Returns the count at which work was seen to grow: that of `known`, unless delays hid the growth there. */
export async function countThatGrows(
  known: Run,
  ticksFor: (iterations: number) => Promise<number>,
  { deterministic, mostIterations }: { readonly deterministic: boolean; readonly mostIterations: number },
): Promise<number> {
  // A delay only ever adds, so the quickest run of each count is the one to go by.
  const quickest = new Map<number, number>();
  async function timed(iterations: number): Promise<Run> {
    const isAtHand = iterations === known.iterations && !quickest.has(iterations);
    const taken = isAtHand ? known.ticks : await ticksFor(iterations);
    const ticks = Math.min(taken, quickest.get(iterations) ?? Infinity);
    quickest.set(iterations, ticks);
    return { iterations, ticks };
  }
  let growth = 0;
  for (const scale of deterministic ? [1] : SCALES_ON_A_REAL_CLOCK) {
    const count = Math.min(scale * known.iterations, mostIterations);
    const short = await timed(Math.ceil(count / CONTRAST));
    growth = growthBetween(short, await timed(Math.max(2, count)));
    if (growth >= LEAST_GROWTH) return count;
  }
  throw noGrowth(growth);
}

/** Cold caches and page faults stay below these. With fewer iterations, a delay could be mistaken for the cause. */
const COSTLY_FIRST = { times: 100, shareOfSample: 0.5, seconds: 1e-3, leastIterations: 16, tries: 8 };

/**
 * Enough cheap iterations, or a delay in a long run, can look like growth after a first iteration that did all the work.
 * A first one that was only delayed is quick in a later run.
 */
export async function checkFirstIsLikeTheRest(
  firstSeconds: number,
  quickestSample: { readonly iterations: number; readonly seconds: number },
  secondsOfOne: () => Promise<number>,
): Promise<void> {
  const { iterations, seconds } = quickestSample;
  if (iterations < COSTLY_FIRST.leastIterations) return;
  const share = Math.min(COSTLY_FIRST.times / iterations, COSTLY_FIRST.shareOfSample);
  const most = Math.max(COSTLY_FIRST.seconds, share * seconds);
  let least = firstSeconds;
  for (let left = COSTLY_FIRST.tries; left > 0 && least > most; left--) least = Math.min(least, await secondsOfOne());
  if (least <= most) return;
  throw refusal(
    `the first iteration took ${Math.round((least * iterations) / seconds)} times as long as the mean, so its work was cached. Make each iteration do it all, and move what is done once into setup`,
  );
}
