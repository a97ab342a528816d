// Reasons not to believe a timer. Each check throws, or returns what is only worth a warning.
import { type Clock, instructionsPerTick } from "./clock.js";
import { type Reading, type Spans, Unmeasured } from "./reading.js";
import type { Warning } from "./record.js";

/** A bit-serial core that fetches from serial flash stays below the first; no core reaches the second. */
const CYCLES_PER_INSTRUCTION = { most: 256, least: 1 / 8 };
/** Far beyond any simulator. */
const MOST_CYCLES_PER_HOST_SECOND = 2e10;
/** Two crystals, and a host clock that is being slewed. */
const CLOCK_TOLERANCE = 1.02;
/** The share of this computer's time below which the timer's is doubted. */
const SLOW_TIMER = { warning: 0.8, refusal: 0.55 };
/** Less than this is lost in the time that a run takes to start. */
const LEAST_SECONDS_TO_COMPARE = 0.2;

export const refusal = (reason: string): Unmeasured => new Unmeasured("refused", reason);
export const ticksOf = ({ rows }: Reading): number => rows.reduce((total, row) => total + Number(row.ticks), 0);
const figure = (value: number): string => Number(value.toPrecision(3)).toLocaleString("en-US");

export function rangeOf({ range, timerHz }: Clock): string {
  return `the timer's range of 2^${Math.log2(range)} ticks${timerHz ? ` (${figure(range / timerHz)} s)` : ""}`;
}

export function checkOverflow(clock: Clock, { rows }: Reading): void {
  if (!rows.some((row) => row.overflowed)) return;
  throw refusal(`a span is longer than ${rangeOf(clock)}. Time less at once, or use a wider or slower timer`);
}

/** The most ticks that can have passed in a whole run. */
function ticksInRun(clock: Clock, { hostSeconds, totalCycles }: Reading): number {
  if (clock.followsHostClock) return hostSeconds * (clock.timerHz ?? Infinity) * CLOCK_TOLERANCE;
  const perTick = instructionsPerTick(clock) ?? clock.cyclesPerTick ?? 1;
  return (totalCycles ?? hostSeconds * MOST_CYCLES_PER_HOST_SECOND) / perTick;
}

/** A narrow timer with no overflow flag cannot show a whole wrap, so something else must rule one out. */
export function checkNoLostWrap(clock: Clock, reading: Reading, golden: Reading | undefined): void {
  if (clock.seesOverflow) return;
  const hadNoTime = (row: Spans): boolean => ticksInRun(clock, reading) - Number(row.ticks) < clock.range;
  const isTooShort = (row: Spans): boolean => {
    const instructions = golden?.rows.find(({ label }) => label === row.label)?.longest;
    const perTick = instructionsPerTick(clock) ?? (clock.cyclesPerTick ?? 0) / CYCLES_PER_INSTRUCTION.most;
    return (
      instructions !== undefined && Number(instructions) + Number(golden?.overheadTicks) < 0.9 * clock.range * perTick
    );
  };
  if (clock.timerBits === 64 || reading.rows.every((row) => hadNoTime(row) || isTooShort(row))) return;
  throw refusal(
    `the ${clock.timerBits}-bit timer may have wrapped unseen. Describe its flag as timer.overflow, or use a wider or slower timer`,
  );
}

export const stoppedTimer = (): Unmeasured => refusal("the timer does not move. Check it with doctor");

/** Even an empty span takes some cycles. Backwards, it or a step takes nearly a whole wrap. */
export function checkMoves(clock: Clock, { stepTicks, overheadTicks, rows }: Reading): void {
  if (Math.max(Number(overheadTicks), Number(stepTicks)) > 2 ** (clock.timerBits - 1))
    throw refusal("the timer runs backwards. Change timer.direction");
  if (rows.some(({ longest }) => longest >= 1n << 63n))
    throw refusal(
      "the timer went back during a span, so the program writes the counter that times it. Leave the timer alone",
    );
  if (stepTicks === 0n && overheadTicks > 0n)
    throw refusal(
      "the timer ran before the program and not after it, so the program stops the counter that times it. Leave the timer alone",
    );
  if (stepTicks === 0n || (overheadTicks === 0n && clock.deterministic && clock.cyclesPerTick === 1))
    throw stoppedTimer();
}

/** No span can take longer than the run that it is part of. */
export function checkNotFast(clock: Clock, reading: Reading): void {
  if (!clock.followsHostClock || !clock.timerHz) return;
  const seconds = Math.max(...reading.rows.map((row) => Number(row.ticks))) / clock.timerHz;
  if (seconds <= reading.hostSeconds * CLOCK_TOLERANCE) return;
  throw refusal(
    `the timer gave ${figure(seconds)} s for a run of ${figure(reading.hostSeconds)} s. Correct the target's clock_hz or timer.hz`,
  );
}

/** By the timer, a run's spans and the gaps between them. Undefined where this computer's clock is no check on that. */
function secondsPassed(clock: Clock, reading: Reading): number | undefined {
  const runsFreely = clock.timerBits >= 32 && !clock.seesOverflow;
  if (!clock.followsHostClock || clock.isHostClock || !clock.timerHz) return undefined;
  if (reading.hasGaps && !runsFreely) return undefined;
  return (reading.hasGaps ? reading.elapsedTicks : ticksOf(reading)) / clock.timerHz;
}

/** Much of the run is not accounted for by the timer: either it is slow, or the run was slow to start. */
export function maybeSlow(clock: Clock, reading: Reading): boolean {
  return (secondsPassed(clock, reading) ?? Infinity) < SLOW_TIMER.warning * reading.hostSeconds;
}

/** What a longer run adds on the timer, it must add on this computer's clock. A slow timer would flatter the rate. */
export function checkNotSlow(clock: Clock, short: Reading, long: readonly Reading[]): Warning[] {
  const shortSeconds = secondsPassed(clock, short);
  if (shortSeconds === undefined) return [];
  // Delays only ever add to the host's time, so the run that makes the timer look best is the one to go by.
  const extra = long.map((each) => ({
    timer: (secondsPassed(clock, each) ?? 0) - shortSeconds,
    host: each.hostSeconds - short.hostSeconds,
  }));
  const best = extra.reduce((a, b) => (b.host - b.timer < a.host - a.timer ? b : a));
  if (best.host - best.timer < LEAST_SECONDS_TO_COMPARE || best.timer > SLOW_TIMER.warning * best.host) return [];
  const message = `the timer counted ${figure(best.timer)} s while this computer counted ${figure(best.host)} s. Check the target's clock_hz or timer.hz`;
  if (best.timer < SLOW_TIMER.refusal * best.host) throw refusal(message);
  return [{ rule: "host-clock", message }];
}

/** Holds one iteration's ticks against its instructions on the golden model. */
export function checkAgainstGolden(clock: Clock, ticks: number, instructions: number): Warning[] {
  const counted = ticks * (instructionsPerTick(clock) ?? Number.NaN);
  if (Math.abs(counted - instructions) > 0.01 * instructions + 2 * (instructionsPerTick(clock) ?? 0)) {
    throw refusal(
      `the timer counted ${figure(counted)} instructions, and the golden model ${figure(instructions)}. Check timer.hz and runner.time`,
    );
  }
  // A short span says little: a coarse timer may read 0.
  if (!clock.cyclesPerTick || instructions < 1000 * clock.cyclesPerTick) return [];
  const perInstruction = (ticks * clock.cyclesPerTick) / instructions;
  const message = `the timer gives ${figure(perInstruction)} cycles an instruction. Check its width, its direction and timer.hz`;
  if (perInstruction < CYCLES_PER_INSTRUCTION.least || perInstruction > 100 * CYCLES_PER_INSTRUCTION.most) {
    throw refusal(message);
  }
  return perInstruction < 0.5 || perInstruction > CYCLES_PER_INSTRUCTION.most
    ? [{ rule: "golden-count", message }]
    : [];
}
