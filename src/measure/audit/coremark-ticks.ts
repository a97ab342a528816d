// A CoreMark run's ticks, and whether they are the core's cycles.
import type { CoremarkRun } from "./coremark-log.js";
import { isInCycles, isInTicks } from "./coremark-units.js";
import { countFigureIn, countIn, decimalIn } from "./coremark-values.js";
import { agrees, type Figure } from "./figure.js";

/** Cycles an iteration, from a wide core's to that of a plain core with no multiplier. */
const USUAL_CYCLES = { least: 60_000, most: 4_000_000 };
export const LEAST_TICKS = 1000;
/** A port's own figure per MHz is often worked out from a time that was cut short. */
const OWN_ARITHMETIC = 0.01;

/** The line that `firstlight port coremark` adds, which holds all 64 bits of the count. */
export function portTimer({ fields }: CoremarkRun): { ticks: number; hz: number } | undefined {
  const [, ticks, hz] = /^(\d+) ticks at ([1-9]\d*) Hz, no wrap/i.exec(fields.portTimer?.text ?? "") ?? [];
  return ticks && hz ? { ticks: Number(ticks), hz: Number(hz) } : undefined;
}

/** The count of cycles that the port prints for the timed part. A bench's count of the whole run is not it. */
function ownCycles({ fields, extras }: CoremarkRun): Figure | undefined {
  const ticks = countFigureIn(fields.ticks);
  const labelled = [fields.cycles, isInCycles(fields.seconds) ? fields.seconds : undefined];
  const later = extras.flatMap(({ label, field }) => (label === "cycles" || isInCycles(field) ? field : []));
  const counts = [...labelled, ...(ticks ? later : [])].flatMap((field) => countFigureIn(field) ?? []);
  return counts.find(({ low, high }) => !ticks || agrees(ticks, low, high));
}

/** The most exact count that the log gives. */
export function ticksOf(run: CoremarkRun): Figure | undefined {
  const { ticks, seconds } = run.fields;
  const whole = portTimer(run)?.ticks;
  if (whole !== undefined) return { value: whole, low: whole, high: whole, isInteger: true };
  const [plain, cycles] = [countFigureIn(ticks), ownCycles(run)];
  if (plain && (!cycles || plain.high - plain.low <= cycles.high - cycles.low)) return plain;
  return cycles ?? (isInTicks(seconds) ? countFigureIn(seconds) : undefined);
}

/** The ticks of an iteration, if cycles could be that many. */
export function ticksLikeCycles(run: CoremarkRun): number | undefined {
  const cycles = (ticksOf(run)?.value ?? 0) / (countIn(run.fields.iterations) ?? 0);
  return cycles >= USUAL_CYCLES.least && cycles <= USUAL_CYCLES.most ? cycles : undefined;
}

/** The port's `time_in_secs` divides by nothing. */
export function printsTicksAsSeconds({ fields: { ticks, seconds } }: CoremarkRun): boolean {
  const count = countIn(ticks) ?? 0;
  const isSame = count === countIn(seconds) || count === decimalIn(seconds)?.value;
  return count >= LEAST_TICKS && isSame && /^(\(s(ec(ond)?s?)?\))$/i.test(seconds?.qualifier ?? "");
}

export const namesCycles = (run: CoremarkRun): boolean => ownCycles(run) !== undefined || isInCycles(run.fields.ticks);

/** Whether the log itself shows that its ticks are cycles: by a label, or by what it makes of them. */
export function ticksAreCycles(run: CoremarkRun): boolean {
  if (namesCycles(run)) return true;
  const [cycles, claim] = [ticksLikeCycles(run), decimalIn(run.fields.perMHz)];
  if (cycles === undefined) return false;
  const [least, most] = [(1 - OWN_ARITHMETIC) * (1e6 / cycles), (1 + OWN_ARITHMETIC) * (1e6 / cycles)];
  return printsTicksAsSeconds(run) || (claim !== undefined && !claim.isInteger && agrees(claim, least, most));
}
