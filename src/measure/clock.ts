// What a target's ticks mean.
import { UsageError } from "../errors.js";
import { machineSpecFor } from "../run/twin.js";
import type { BareTarget, Target } from "../target/load.js";
import { icountShiftOf, timeKindOf, timeMeaningOf } from "../target/time.js";
import { counterOf } from "../target/timer.js";
import type { TimeBase } from "./record.js";

export interface Clock extends TimeBase {
  /** Null where ticks are not tied to the core's cycles. */
  readonly cyclesPerTick: number | null;
  /** The longest span that the timer can measure, in ticks. */
  readonly range: number;
  /** The guest itself sees a span that goes beyond `range`. */
  readonly seesOverflow: boolean;
  /** Ticks pass as they do on this computer's clock. */
  readonly followsHostClock: boolean;
  /** It is that very clock, so there is nothing to hold it against. */
  readonly isHostClock?: boolean;
  /** Under QEMU's -icount, an instruction takes 2^shift ns. */
  readonly icountShift?: number;
  /** The target does not say what its simulator counts, so that runs repeat exactly has to be checked. */
  readonly isAssumed: boolean;
  /** The cycles come from the twin's table of costs, which only estimates those of a core. */
  readonly isEstimate?: boolean;
}

const NANOSECONDS = 1e9;

const MEANINGS = {
  real: { kind: "real", counts: "seconds", deterministic: false },
  cycles: { kind: "modelled", counts: "cycles", deterministic: true },
  instructions: { kind: "emulated", counts: "instructions", deterministic: true },
  emulated: { kind: "emulated", counts: "seconds", deterministic: false },
} as const;

const HOST: Clock = {
  ...MEANINGS.real,
  timerBits: 64,
  timerHz: NANOSECONDS,
  clockHz: null,
  cyclesPerTick: null,
  range: 2 ** 64,
  seesOverflow: false,
  followsHostClock: true,
  isHostClock: true,
  isAssumed: false,
};

/** A timer with no rate of its own runs on the core's clock. The twin's divides that clock by a whole number. */
function cyclesPerTickOf(target: BareTarget, clockHz: number | null): number | null {
  const { timer, runner } = target;
  if (runner.kind === "builtin" && timer.kind === "memory") return machineSpecFor(target).cyclesPerTick ?? 1;
  if (!("hz" in timer) || timer.hz === undefined) return 1;
  return clockHz && clockHz / timer.hz;
}

/** `clockHz` takes the place of the target's `clock_hz`. */
export function clockOf(target: Target, givenClockHz?: number): Clock {
  if (target.arch === "host") {
    return givenClockHz ? { ...HOST, clockHz: givenClockHz, cyclesPerTick: givenClockHz / NANOSECONDS } : HOST;
  }
  const clockHz = givenClockHz ?? target.clock_hz ?? null;
  const counter = counterOf({ ...target, clock_hz: clockHz ?? undefined });
  if (counter.bits === 0) {
    throw new UsageError(`${target.name} has no timer. Give it a [timer]: docs/targets.md has the kinds.`);
  }
  const icountShift = icountShiftOf(target);
  const declared = timeMeaningOf(target);
  const meaning = MEANINGS[declared ?? "cycles"];
  const isBuiltin = target.runner.kind === "builtin";
  const hasCycles = meaning.kind !== "emulated" || (meaning.deterministic && icountShift === undefined);
  const cyclesPerTick = hasCycles ? cyclesPerTickOf(target, clockHz) : null;
  // Under -icount, QEMU's cycle counter counts nanoseconds.
  const ownHz = icountShift !== undefined && target.timer.kind === "csr" ? NANOSECONDS : counter.hz;
  return {
    ...meaning,
    kind: timeKindOf(target),
    timerBits: counter.bits,
    timerHz: (isBuiltin && clockHz && cyclesPerTick ? clockHz / cyclesPerTick : ownHz) ?? null,
    clockHz,
    cyclesPerTick,
    range: 2 ** counter.bits * (counter.coarse?.divider ?? 1),
    seesOverflow: counter.overflow !== undefined,
    followsHostClock: meaning.counts === "seconds",
    icountShift: meaning.counts === "instructions" ? icountShift : undefined,
    isAssumed: declared === undefined,
    isEstimate: isBuiltin && declared === "cycles",
  };
}

export function timeBaseOf({ kind, counts, deterministic, timerBits, timerHz, clockHz }: Clock): TimeBase {
  return { kind, counts, deterministic, timerBits, timerHz, clockHz };
}

/** Null unless the timer counts instructions. */
export function instructionsPerTick(clock: Clock, icountShift = clock.icountShift): number | null {
  if (clock.counts !== "instructions") return null;
  if (icountShift === undefined) return clock.cyclesPerTick;
  return clock.timerHz && NANOSECONDS / 2 ** icountShift / clock.timerHz;
}

/** A span and the overhead that is taken from it may each be out by a tick, and the count must still round right. */
const TICKS_FOR_EXACT_COUNT = 4.5;
const LARGEST_SHIFT = 10;

/** Whether a span's ticks give its cycles or instructions exactly. */
export function isExact(clock: Clock, icountShift = clock.icountShift): boolean {
  if (icountShift === undefined) return clock.deterministic && clock.cyclesPerTick === 1;
  return (instructionsPerTick(clock, icountShift) ?? Infinity) <= 1 / TICKS_FOR_EXACT_COUNT;
}

/** Slows QEMU's instructions until the timer can count each one, as far as the longest span still fits its range. */
export function finerShift(clock: Clock, longestTicks: number): number | undefined {
  const { icountShift: own, range } = clock;
  if (own === undefined) return undefined;
  const fits = (shift: number): boolean => (longestTicks + 2) * 2 ** (shift - own) < 0.9 * range;
  let shift = own;
  while (shift < LARGEST_SHIFT && !isExact(clock, shift) && fits(shift + 1)) shift++;
  return shift;
}
