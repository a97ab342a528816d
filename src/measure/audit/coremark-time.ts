// How long a CoreMark run really took, from its ticks, its printed time and the clocks that the user states.
import { type CoremarkRun, countIn } from "./coremark-log.js";
import { agrees, type Figure, parseFigure, show } from "./figure.js";
import type { Flag } from "./finding.js";
import type { Circumstances } from "./record.js";

/** The two bounds are equal unless the log has cut the time short. */
export interface Duration {
  readonly least: number;
  readonly most: number;
  /** The port has vouched that its count did not wrap. */
  readonly cannotWrap?: boolean;
}

/** Cycles an iteration, from a wide core's to that of a plain core with no multiplier. */
const USUAL_CYCLES = { least: 60_000, most: 4_000_000 };
const FEWEST_USUAL_PER_MHZ = 0.1;

const exactly = (seconds: number): Duration => ({ least: seconds, most: seconds });

/** Timers tick at such rates as 1,000, 12,500,000 and 32,768. */
function isRoundRate(hz: number): boolean {
  return Number.isInteger(hz) && (Number(hz.toPrecision(4)) === hz || Number.isInteger(Math.log2(hz)));
}

/** `12.000000` may be the result of an integer division too. */
function isCut(printed: Figure, ticks: number | undefined): boolean {
  if (!Number.isInteger(printed.value)) return false;
  return ticks === undefined ? printed.isInteger : !isRoundRate(ticks / printed.value);
}

/** The line that `firstlight port coremark` adds, which holds all 64 bits of the count. */
function portTimer({ fields }: CoremarkRun): { ticks: number; hz: number } | undefined {
  const [, ticks, hz] = /^(\d+) ticks at ([1-9]\d*) Hz, no wrap/i.exec(fields.portTimer?.text ?? "") ?? [];
  return ticks && hz ? { ticks: Number(ticks), hz: Number(hz) } : undefined;
}

export function ticksLikeCycles({ fields }: CoremarkRun): number | undefined {
  const cycles = (countIn(fields.ticks) ?? 0) / (countIn(fields.iterations) ?? 0);
  return cycles >= USUAL_CYCLES.least && cycles <= USUAL_CYCLES.most ? cycles : undefined;
}

/** A port for a test bench often counts cycles, and divides them by any constant that makes a short run look long. */
function countsCycles(run: CoremarkRun, printed: Duration, clockHz: number): boolean {
  const cycles = ticksLikeCycles(run);
  if (cycles === undefined) return false;
  const ownPerMHz = parseFigure(run.fields.perMHz?.text);
  const byPrintedTime = ((countIn(run.fields.iterations) ?? 0) * 1e6) / (printed.least * clockHz);
  return (ownPerMHz !== undefined && agrees(ownPerMHz, 1e6 / cycles)) || byPrintedTime < FEWEST_USUAL_PER_MHZ;
}

function withoutPrintedTime(run: CoremarkRun, hz: number | undefined, flag: Flag): Duration | undefined {
  const { seconds: field } = run.fields;
  const ticks = countIn(run.fields.ticks);
  const duration = ticks && hz ? exactly(ticks / hz) : undefined;
  const isLiteral = /^(%[\d.]*l?f?|l?f)?$/i.test(field?.text ?? "?");
  const [rule, problem, cure] = isLiteral
    ? ["printf-float", `The time is printed as "${field?.text}": this printf has no floats.`, "Set HAS_FLOAT to 0"]
    : ["no-time", "The run has no readable Total time.", "Capture the whole output"];
  if (duration)
    flag(
      "note",
      rule,
      `${problem} It is taken as the ticks at ${hz} Hz.`,
      "Give --timer-hz if that is not their rate.",
      field,
    );
  else flag("unreportable", rule, problem, `${cure}, or give --timer-hz or --clock to use the ticks.`, field);
  return duration;
}

function checkPrintedRate(run: CoremarkRun, printed: Figure, flag: Flag): void {
  const iterations = countIn(run.fields.iterations);
  if (iterations === undefined || printed.value === 0) return;
  const [least, most] = [iterations / printed.high, iterations / printed.low];
  for (const field of [run.fields.rate, run.fields.score]) {
    const claim = parseFigure(field?.text);
    if (!claim || agrees(claim, least, most)) continue;
    const problem = `The log claims ${claim.value} iterations a second, and ${iterations} in ${printed.value} s is ${show(iterations / printed.value)}.`;
    flag(
      "unsound",
      "score-mismatch",
      problem,
      "Check the port's printf and its integer widths, and do not edit the log.",
      field,
    );
    return;
  }
}

export function durationOf(run: CoremarkRun, { clockHz, timerHz }: Circumstances, flag: Flag): Duration | undefined {
  const { seconds: field } = run.fields;
  const port = portTimer(run);
  const ticks = port?.ticks ?? countIn(run.fields.ticks);
  const statedHz = timerHz ?? port?.hz;
  const printed = parseFigure(field?.text);
  if (!printed) return withoutPrintedTime(run, statedHz ?? clockHz, flag);
  checkPrintedRate(run, printed, flag);
  const cut = isCut(printed, ticks);
  const claimed = cut ? { least: printed.value, most: printed.value + 1 } : exactly(printed.value);
  const fits = (hz: number): boolean =>
    ticks !== undefined && agrees(cut ? { ...printed, low: claimed.least, high: claimed.most } : printed, ticks / hz);
  const ticksAreCycles = clockHz !== undefined && (fits(clockHz) || countsCycles(run, claimed, clockHz));
  const hz = statedHz ?? (ticksAreCycles ? clockHz : undefined);
  if (ticks === undefined || hz === undefined) {
    const problem = `The time is cut to ${printed.value} whole seconds, which makes Iterations/Sec too high.`;
    const fix = "Give --timer-hz, the rate of the ticks, or divide in floating point in time_in_secs.";
    if (cut) flag("unreportable", "whole-seconds", problem, fix, field);
    return claimed;
  }
  const seconds = ticks / hz;
  if (!fits(hz)) {
    const assumed = printed.value > 0 ? `, as if they ran at ${show(ticks / printed.value, 4)} Hz` : "";
    const problem = `${ticks} ticks at ${hz} Hz are ${show(seconds)} s, and the log says ${printed.value} s${assumed}. The scores here follow the ticks.`;
    const fix = `Set the port's EE_TICKS_PER_SEC to ${hz}${statedHz ? "" : ", or give --timer-hz if the ticks are not cycles"}.`;
    flag("unreportable", "tick-rate", problem, fix, field);
  } else if (cut) {
    const problem = `The time is cut from ${show(seconds)} to ${printed.value} s, which makes the log's own score too high.`;
    flag("note", "whole-seconds", problem, "Publish the score here, which follows the ticks.", field);
  }
  return { ...exactly(seconds), cannotWrap: port !== undefined };
}
