// What a CoreMark port must decide for a target: how many iterations, and what to do about its timer's wraps.

import { UsageError } from "../../errors.js";
import type { Target } from "../../target/load.js";
import { counterOf } from "../../target/timer.js";
import type { PortPlan } from "./record.js";

export interface PortChoices {
  /** In place of the target's `clock_hz`. */
  readonly clockHz?: number;
  readonly iterations?: number;
  /** The most CoreMark/MHz that the core could reach. */
  readonly perMHz?: number;
}

/** The rules ask for 10. */
const PLANNED_SECONDS = 11;
const MOST_ITERATIONS = 2 ** 31 - 1;
/** Even a bit-serial core ends an iteration within this many cycles. */
const SLOWEST_ITERATION_CYCLES = 2 ** 26;
const AVR_TCNT1 = 0x84;

/** Generous, since too many iterations only cost time, and too few cost the result. */
function mostPerMHz(target: Target): number {
  if (target.arch === "host") return 15;
  if (target.arch === "avr") return 0.8;
  if (target.arch === "arm") return target.cpu === "cortex-m7" ? 6 : 4.5;
  return target.arch === "riscv" && !(["m", "zmmul"] as const).some((name) => target.isa.extensions.has(name))
    ? 1.5
    : 5;
}

function timerOf(target: Exclude<Target, { arch: "host" }>, clockHz: number, isShortRun: boolean): PortPlan["timer"] {
  const { bits, address, hz = clockHz } = counterOf({ ...target, clock_hz: clockHz });
  if (bits === 0) throw new UsageError(`${target.name} has no timer. Add a [timer] table to its file.`);
  if (bits === 64) return { bits, hz, wraps: "none" };
  if (target.timer.kind === "systick") return { bits, hz, wraps: "systick" };
  if (target.arch === "avr" && address === AVR_TCNT1 && bits === 16) return { bits, hz, wraps: "avr-timer1" };
  const periodSeconds = 2 ** bits / hz;
  const holdsOneIteration = periodSeconds * clockHz >= SLOWEST_ITERATION_CYCLES;
  if (holdsOneIteration && (isShortRun || periodSeconds > 2 * PLANNED_SECONDS)) return { bits, hz, wraps: "refused" };
  const shorter = holdsOneIteration ? ", or give --iterations for a run too short to report" : "";
  throw new UsageError(
    `${target.name}'s ${bits}-bit timer wraps every ${Number(periodSeconds.toPrecision(3))} s. Slow it with a prescaler, or widen it in a timer of kind "hook"${shorter}.`,
  );
}

export function planPort(target: Target, choices: PortChoices): PortPlan {
  const clockHz = choices.clockHz ?? (target.arch === "host" ? undefined : target.clock_hz) ?? null;
  const perMHz = choices.perMHz ?? mostPerMHz(target);
  const iterations = choices.iterations ?? Math.ceil((perMHz * (clockHz ?? 0) * PLANNED_SECONDS) / 1e6);
  if (iterations > MOST_ITERATIONS)
    throw new UsageError(`CoreMark cannot count to ${iterations}. Give fewer --iterations.`);
  if (target.arch === "host") return { clockHz, iterations, perMHz, timer: { bits: 64, hz: null, wraps: "none" } };
  if (clockHz === null) throw new UsageError(`${target.name} states no clock. Give --clock, such as 50MHz.`);
  return { clockHz, iterations, perMHz, timer: timerOf(target, clockHz, choices.iterations !== undefined) };
}
