// How long a CoreMark run really took. Each figure of the log bounds that time, and the most exact one gives it.
import type { Field } from "./coremark-lines.js";
import type { CoremarkRun } from "./coremark-log.js";
import {
  namesCycles,
  portTimer,
  printsTicksAsSeconds,
  ticksAreCycles,
  ticksLikeCycles,
  ticksOf,
} from "./coremark-ticks.js";
import { isInTicks, namedUnitsPerSecond, unitsPerSecond } from "./coremark-units.js";
import { countIn, decimalIn, secondsIn } from "./coremark-values.js";
import { agrees, type Figure, type Interval, mostExact, overlapOf, scaled, show } from "./figure.js";
import type { Flag } from "./finding.js";
import type { Circumstances } from "./record.js";

/** In seconds. */
export interface Duration extends Interval {
  /** The log has cut the time to whole seconds, so only the bounds are known. */
  readonly isCut?: boolean;
  /** The port has vouched that its count did not wrap. */
  readonly cannotWrap?: boolean;
}

const FEWEST_USUAL_PER_MHZ = 0.1;
/** Ports often turn their ticks into whole milliseconds before they divide. */
const MILLISECOND = 1e-3;
const MOST_LATER_FIGURES = 8;
const TENTH_OF_A_SECOND = 0.1;
/** Below a watch crystal's. */
const SLOWEST_CLOCK_HZ = 20_000;
const WRAP = 2 ** 32;

const secondsAt = (rate: Interval, iterations: number): Interval => ({
  value: iterations / rate.value,
  low: iterations / rate.high,
  high: iterations / rate.low,
});

/** Timers tick at such rates as 1,000, 12,500,000 and 32,768. */
function hasRoundRate(ticks: number, seconds: Interval): boolean {
  const hz = ticks / seconds.value;
  const isRound = (rate: number): boolean => agrees(seconds, ticks / rate);
  return Number.isInteger(hz) && Number(hz.toPrecision(4)) === hz
    ? true
    : [Number(hz.toPrecision(3)), 2 ** Math.round(Math.log2(hz))].some(isRound);
}

/** What the printed time and rates say, without the ticks' rate. */
class PrintedTime {
  /** The rates that were not simply worked out from the printed time, and so know more than it. */
  readonly finer: { readonly field: Field; readonly seconds: Interval }[] = [];
  readonly isCut: boolean;
  private readonly iterations: number | undefined;
  private hasMismatch = false;

  constructor(
    private readonly run: CoremarkRun,
    readonly printed: Figure,
    private readonly flag: Flag,
  ) {
    const { rate, score, ownScore, iterations } = run.fields;
    this.iterations = countIn(iterations);
    for (const field of [rate, score, ownScore]) if (field) this.takeRate(field);
    this.isCut = this.looksCut();
  }

  /** The times that could have been printed so. */
  get possible(): Interval {
    const { value, low, high } = this.printed;
    const isWholeMilliseconds = Math.abs(value / MILLISECOND - Math.round(value / MILLISECOND)) < 1e-6;
    const step = this.isCut ? 1 : isWholeMilliseconds ? MILLISECOND : 0;
    return { value, low, high: Math.max(high, value + step) };
  }

  /** Every figure that bounds the time. A later line's counts only if it fits the rest. */
  get bounds(): Interval[] {
    const { run, printed, iterations = Number.NaN } = this;
    const sure = [
      this.isCut ? { ...this.possible, low: printed.value } : printed,
      ...this.finer.map(({ seconds }) => seconds),
    ];
    const later = run.extras.flatMap(({ label, field }) => {
      const rate = label === "rate" ? decimalIn(field) : undefined;
      const isFiner = rate && rate.value > 0 && !agrees(rate, iterations / printed.value);
      return (label === "seconds" ? secondsIn(field) : isFiner && secondsAt(rate, iterations)) || [];
    });
    for (const each of [...later.slice(0, MOST_LATER_FIGURES), ...this.ticksInDecimal()])
      if (overlapOf([...sure, each])) sure.push(each);
    return sure;
  }

  mismatch(field: Field, seconds: number): void {
    if (this.hasMismatch) return;
    this.hasMismatch = true;
    const [claim, rate] = [decimalIn(field)?.value ?? 0, (this.iterations ?? 0) / seconds];
    const problem = `The log claims ${claim} iterations a second, and ${this.iterations} in ${show(seconds)} s is ${show(rate)}.`;
    const fix =
      Math.abs(Math.log10(claim / rate) - 3) < 0.05
        ? "Put the unit or the multiplier in the label, as in Total time (ms) or Iterations/Sec (x1000)."
        : "Check the port's printf and its integer widths, and do not edit the log.";
    this.flag("unsound", "score-mismatch", problem, fix, field);
  }

  private takeRate(field: Field): void {
    const { iterations, printed, finer } = this;
    const claim = decimalIn(field);
    if (!claim || iterations === undefined || agrees(claim, iterations / printed.value)) return;
    if (printed.value === 0 && claim.value === 0) return;
    const seconds = secondsAt(claim, iterations);
    const others = [printed, ...finer.map((each) => each.seconds)];
    if (!overlapOf([...others, seconds])) this.mismatch(field, mostExact(others).value);
    else if (claim.value > 0) finer.push({ field, seconds });
  }

  /** `12.000000` may be the result of an integer division too. */
  private looksCut(): boolean {
    const { printed, run } = this;
    const ticks = ticksOf(run)?.value;
    if (!Number.isInteger(printed.value) || unitsPerSecond(run.fields.seconds as Field) > 1) return false;
    if (!printed.isInteger && this.finer.length > 0) return false;
    if (ticks === undefined) return printed.isInteger;
    return !hasRoundRate(ticks, printed.isInteger ? { ...printed, low: printed.value, high: printed.value } : printed);
  }

  /** Ticks that have the digits of the printed time, and more, are milliseconds or the like. */
  private ticksInDecimal(): Interval[] {
    const [ticks, { printed }] = [ticksOf(this.run), this];
    if (!ticks || this.isCut || printed.high - printed.low > 0.02 * printed.value) return [];
    const hz = 10 ** Math.round(Math.log10(ticks.value / printed.value));
    return agrees(printed, ticks.value / hz) ? [secondsOf(ticks, hz)] : [];
  }
}

/** A span may be a tick longer or shorter than its count. */
function secondsOf({ value, low, high }: Interval, hz: number): Interval {
  return { value: value / hz, low: Math.max(0, low - 1) / hz, high: (high + 1) / hz };
}

function withoutPrintedTime(run: CoremarkRun, hz: number | undefined, flag: Flag): Duration | undefined {
  const { seconds: field } = run.fields;
  const ticks = ticksOf(run);
  const duration = ticks && hz ? secondsOf(ticks, hz) : undefined;
  if (namesCycles(run) || (isInTicks(field) && ticks)) {
    const fix = `Give ${namesCycles(run) ? "--clock" : "--timer-hz"} to turn them into seconds.`;
    if (!duration) flag("unreportable", "no-time", "The run gives ticks or cycles, and no time.", fix, field);
    return duration;
  }
  const isLiteral = /^(%[\d.]*l?f?|l?f)?$/i.test(field?.text ?? "?");
  const [rule, problem, cure] = isLiteral
    ? ["printf-float", `The time is printed as "${field?.text}": this printf has no floats.`, "Set HAS_FLOAT to 0"]
    : ["no-time", "The run has no readable Total time.", "Capture the whole output"];
  const taken = `${problem} It is taken as the ticks at ${hz} Hz.`;
  if (duration) flag("note", rule, taken, "Give --timer-hz if that is not their rate.", field);
  else flag("unreportable", rule, problem, `${cure}, or give --timer-hz or --clock to use the ticks.`, field);
  return duration;
}

function fromPrintedTime(run: CoremarkRun, time: PrintedTime, flag: Flag): Duration | undefined {
  const { printed, bounds } = time;
  const hz = (ticksOf(run)?.value ?? 0) / printed.value;
  if (printsTicksAsSeconds(run) || (ticksLikeCycles(run) !== undefined && hz < SLOWEST_CLOCK_HZ)) {
    const problem = `The time takes the ticks to run at ${show(hz, 4)} Hz, which is a test bench's stand-in for a clock.`;
    const fix = "Give --clock or --timer-hz, and set the port's EE_TICKS_PER_SEC to the rate of its ticks.";
    flag("unreportable", "tick-rate", problem, fix, run.fields.seconds);
    return undefined;
  }
  const duration = mostExact(bounds);
  if (!time.isCut || duration.high - duration.low <= TENTH_OF_A_SECOND) return duration;
  const problem = `The time is cut to ${printed.value} whole seconds, which makes Iterations/Sec too high.`;
  const fix = "Give --timer-hz, the rate of the ticks, or divide in floating point in time_in_secs.";
  flag("unreportable", "whole-seconds", problem, fix, run.fields.seconds);
  return { ...duration, isCut: true };
}

/** A port for a test bench often counts cycles, and divides them by any constant that makes a short run look long. */
function hidesCycles(run: CoremarkRun, printed: Interval, clockHz: number): boolean {
  const byPrintedTime = ((countIn(run.fields.iterations) ?? 0) * 1e6) / (printed.value * clockHz);
  return ticksAreCycles(run) || (ticksLikeCycles(run) !== undefined && byPrintedTime < FEWEST_USUAL_PER_MHZ);
}

/** CoreMark prints its ticks as a long, so a count that the port has whole may lose its upper half in the log. */
function unwrapped(ticks: Figure, hz: number, seconds: Interval): Figure {
  const lost = WRAP * Math.round((seconds.value * hz - ticks.value) / WRAP);
  const whole = { ...ticks, value: ticks.value + lost, low: ticks.low + lost, high: ticks.high + lost };
  const isTelling = (seconds.high - seconds.low) * hz < WRAP / 1000;
  return lost > 0 && isTelling && overlapOf([seconds, scaled(whole, 1, hz)]) ? whole : ticks;
}

export function durationOf(run: CoremarkRun, { clockHz, timerHz }: Circumstances, flag: Flag): Duration | undefined {
  const { seconds: field, ticks } = run.fields;
  const port = portTimer(run);
  const statedHz = timerHz ?? port?.hz ?? (ticks && namedUnitsPerSecond(ticks));
  const printed = secondsIn(field);
  if (!printed) return withoutPrintedTime(run, statedHz ?? clockHz, flag);
  const time = new PrintedTime(run, printed, flag);
  const counted = ticksOf(run);
  if (!counted) return fromPrintedTime(run, time, flag);
  const ticksAt = (hz: number): Interval => secondsOf(unwrapped(counted, hz, time.possible), hz);
  const fits = (hz: number): boolean => overlapOf([time.possible, ticksAt(hz)]) !== undefined;
  const hz = statedHz ?? (clockHz && (fits(clockHz) || hidesCycles(run, printed, clockHz)) ? clockHz : undefined);
  if (hz === undefined) return fromPrintedTime(run, time, flag);
  const seconds = ticksAt(hz);
  const duration = { ...seconds, cannotWrap: port !== undefined };
  if (!fits(hz)) {
    const assumed = printed.value > 0 ? `, as if they ran at ${show(counted.value / printed.value, 4)} Hz` : "";
    const problem = `${counted.value} ticks at ${hz} Hz are ${show(seconds.value)} s, and the log says ${printed.value} s${assumed}. The scores here follow the ticks.`;
    const fix = `Set the port's EE_TICKS_PER_SEC to ${hz}${statedHz ? "" : ", or give --timer-hz if the ticks are not cycles"}.`;
    flag("unreportable", "tick-rate", problem, fix, field);
    return duration;
  }
  for (const finer of time.finer) {
    if (!agrees(finer.seconds, seconds.low - MILLISECOND, seconds.high + MILLISECOND))
      time.mismatch(finer.field, seconds.value);
  }
  if (time.isCut && time.finer.length === 0) {
    const problem = `The time is cut from ${show(seconds.value)} to ${printed.value} s, which makes the log's own score too high.`;
    flag("note", "whole-seconds", problem, "Publish the score here, which follows the ticks.", field);
  }
  // Only ticks that are given in thousands can be less exact than the other figures.
  const all = [seconds, ...time.bounds];
  return counted.low < counted.high && overlapOf(all) ? mostExact(all) : duration;
}
