// From a finished measurement to rows of results. All division happens here.
import { type Clock, instructionsPerTick, isExact } from "./clock.js";
import { type Measurement, ratesOf } from "./measurement.js";
import { type Spans, Unmeasured } from "./reading.js";
import type { Sample, Warning, WorkloadResult } from "./record.js";
import { spreadWarnings } from "./sampling.js";
import { checkAgainstGolden, checkNotSlow, refusal, stoppedTimer } from "./sanity.js";
import { mean, relativeHalfWidth } from "./statistics.js";

export const NO_FIGURES = {
  ...{ rate: null, halfWidth: null, relativeHalfWidth: null, perMHz: null },
  ...{ ticksPerIteration: null, cyclesPerIteration: null, instructionsPerIteration: null, warnings: [] },
} as const;

export type Figures = Pick<WorkloadResult, keyof typeof NO_FIGURES | "exact">;

/** The harness's own loop and call take about half of this. */
const EMPTY_ITERATION = { instructions: 60, seconds: 5e-9 };

const TINY_SPAN = { instructions: 16, seconds: 5e-9 };
/** Beyond these, a mean misleads: a share of an iteration, and the longest report over the shortest. */
const UNLIKE = { iterations: 0.05, reports: 2 };

export function samplesOf({ samples }: Measurement, label: string): Sample[] {
  return samples.flatMap(({ rows, icountShift, hostSeconds }) =>
    rows
      .filter((row) => row.label === label)
      .map(({ iterations, ticks, count }) => ({
        iterations,
        ticks: `${ticks}`,
        spans: count,
        icountShift,
        hostSeconds,
      })),
  );
}

/** Ticks at the target's own pace, and how far off they may be. */
function deterministicTicks(clock: Clock, row: Spans, icountShift: number | undefined): [number, number] {
  const ticks = Number(row.ticks);
  const exact = isExact(clock, icountShift) && (clock.icountShift === undefined || row.count === 1);
  const bound = exact || ticks === 0 ? 0 : (2 * row.count) / ticks;
  const [ran, own] = [instructionsPerTick(clock, icountShift), instructionsPerTick(clock)];
  if (ran === null || own === null) return [ticks / row.iterations, bound];
  // Under a finer shift, each span is a whole number of instructions.
  const instructions = isExact(clock, icountShift) ? Math.round(ticks * ran) : ticks * ran;
  return [instructions / own / row.iterations, bound];
}

function checkLength(measurement: Measurement, rows: readonly Spans[]): void {
  const { samples, first, plan } = measurement;
  if (rows.length < samples.length) throw refusal("it was not reported in every run. Keep the label the same");
  if (samples.every((sample, index) => Number(rows[index]?.ticks) >= measurement.leastTicks(sample))) return;
  const steps = Math.floor(Math.min(...rows.map(({ ticks }) => Number(ticks))) / Number(first.stepTicks));
  const remedy = plan.iterations === undefined ? "Put a loop inside the span" : "Give it more iterations";
  throw refusal(`a sample spans only ${steps} steps of the timer, and ${plan.minSteps} are needed. ${remedy}`);
}

function checkNotEmpty(instructions: number | null, seconds: number | null): void {
  const isEmpty =
    instructions === null
      ? (seconds ?? Infinity) < EMPTY_ITERATION.seconds
      : instructions < EMPTY_ITERATION.instructions;
  if (isEmpty)
    throw refusal("an iteration does next to nothing, so it was optimised away. Return a result of its work");
}

/** A labelled span may well be a single instruction. A whole benchmark hardly is. */
function tinyWarnings(instructions: number | null, seconds: number | null): Warning[] {
  const isTiny =
    instructions === null ? (seconds ?? Infinity) < TINY_SPAN.seconds : instructions < TINY_SPAN.instructions;
  const message = "the span does next to nothing. If it held more work, that was optimised away";
  return isTiny ? [{ rule: "tiny-span", message }] : [];
}

function unlikeWarnings({ shortest, longest }: Spans, { unevenness }: Measurement): Warning[] {
  if (unevenness > UNLIKE.iterations) {
    const message = `the mean of an iteration changes by ${Math.round(100 * unevenness)}% with their number. Make each do the same, and move what is done once into setup`;
    return [{ rule: "unlike-iterations", message }];
  }
  if (shortest === undefined || Number(longest) <= UNLIKE.reports * (Number(shortest) + 2)) return [];
  const message = `this is the mean of reports that took from ${shortest} to ${longest} ticks. Put what differs into the label`;
  return [{ rule: "unlike-reports", message }];
}

/** An empty span is no fault: it is how a user checks the harness. */
function emptyFigures({ clock, samples }: Measurement, goldenCount: number | null): Figures {
  if (!isExact(clock, samples[0]?.icountShift)) {
    const message = "the span is too short for the timer to see. If it holds work, put a loop inside it";
    return { ...NO_FIGURES, instructionsPerIteration: goldenCount, warnings: [{ rule: "short-span", message }] };
  }
  return {
    ...{
      ...NO_FIGURES,
      relativeHalfWidth: 0,
      exact: true,
      ticksPerIteration: 0,
      cyclesPerIteration: clock.cyclesPerTick && 0,
    },
    instructionsPerIteration: clock.counts === "instructions" ? 0 : goldenCount,
    warnings: [{ rule: "empty-span", message: "the span is empty. If it held work, that was optimised away" }],
  };
}

/** Throws if the time cannot be trusted. */
export function figuresOf(measurement: Measurement, label: string): Figures {
  const { clock, first, golden, samples, plan } = measurement;
  const rows = measurement.rowsOf(label);
  const [only] = rows;
  if (!only) throw new Unmeasured("refused", "it was not reported in every run. Keep the label the same");
  const counted = golden?.rows.find((row) => row.label === label);
  const goldenCount = counted ? Number(counted.ticks) / counted.iterations : null;
  if (rows.some((row) => measurement.isUnseen(row))) return emptyFigures(measurement, goldenCount);
  checkLength(measurement, rows);
  const rates = ratesOf(rows);
  const [ticks, width] = clock.deterministic
    ? deterministicTicks(clock, only, samples[0]?.icountShift)
    : [1 / mean(rates), Math.max(relativeHalfWidth(rates), Number(first.stepTicks) / Number(only.ticks))];

  const { contexts } = plan.parameters;
  const perTick = contexts === 1 ? instructionsPerTick(clock) : null;
  const instructions = perTick === null ? goldenCount : Number((ticks * perTick).toPrecision(14));
  const cycles = clock.cyclesPerTick === null ? null : ticks * clock.cyclesPerTick;
  const seconds = clock.timerHz === null ? null : ticks / clock.timerHz;
  if (first.timed === "workload") checkNotEmpty(instructions ?? cycles, seconds);
  if (ticks === 0 && first.timed !== "marked") throw stoppedTimer();
  if (ticks === 0) return emptyFigures(measurement, goldenCount);
  const warnings: Warning[] = [
    ...(goldenCount !== null && contexts === 1 ? checkAgainstGolden(clock, ticks, goldenCount) : []),
    ...checkNotSlow(clock, measurement.quickest, samples),
    ...spreadWarnings(rates),
    ...(label === "" && first.timed !== "workload" ? tinyWarnings(instructions ?? cycles, seconds) : []),
    ...(clock.deterministic ? unlikeWarnings(only, measurement) : []),
  ];
  const units = first.unitsPerIteration * contexts;
  const rate = seconds ? units / seconds : null;
  return {
    ...{ rate, halfWidth: rate === null ? null : rate * width, relativeHalfWidth: width },
    ...{ perMHz: cycles ? (1e6 * units) / cycles : null, ticksPerIteration: ticks, cyclesPerIteration: cycles },
    ...{ instructionsPerIteration: instructions, warnings },
    exact:
      width === 0 &&
      !clock.isEstimate &&
      measurement.unevenness === 0 &&
      (only.shortest ?? only.longest) === only.longest,
  };
}
