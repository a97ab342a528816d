// Sets bench records side by side: each against the first.
import { UsageError } from "../errors.js";
import { geometricMean } from "./bytemark-index.js";
import { failuresOf, type Limits } from "./compare-limits.js";
import type { ComparedWorkload, CompareRecord, Ratio, Side } from "./compare-record.js";
import { differencesOf } from "./differences.js";
import { spreadOf } from "./indices.js";
import type { BenchRecord, WorkloadResult } from "./record.js";
import { runtimeWarningFor } from "./runtime-version.js";
import { combinedHalfWidth } from "./statistics.js";

type Metric = CompareRecord["metric"];
type Pair = readonly [WorkloadResult | undefined, WorkloadResult | undefined];

/** The most exact measure that means the same on every side. */
function metricOf(records: readonly BenchRecord[]): Metric {
  const rows = records.flatMap(({ workloads }) => workloads);
  const times = records.map(({ time }) => time);
  const share = (key: "clockHz" | "timerHz"): boolean => new Set(times.map((time) => time[key])).size === 1;
  const haveCycles = rows.every((row) => row.ticksPerIteration === null || row.cyclesPerIteration !== null);
  const haveCounts = rows.every((row) => row.ticksPerIteration === null || row.instructionsPerIteration !== null);
  if (times.every(({ counts }) => counts === "instructions") && haveCounts) return "instructions";
  if (haveCycles && share("clockHz")) return "cycles";
  if (times.every(({ timerHz }) => timerHz)) return "seconds";
  if (haveCycles) return "cycles";
  if (share("timerHz")) return "ticks";
  throw new UsageError("The records have no unit of time in common. Measure the one that has no rates with --clock.");
}

function costOf(row: WorkloadResult | undefined, metric: Metric): number | null {
  if (row?.status !== "pass" || !row.verified) return null;
  if (metric === "seconds") return row.ticksPerIteration === 0 ? 0 : row.rate && 1 / row.rate;
  const cost = row[`${metric}PerIteration`];
  // Instructions are those of one context; time is shared by them all.
  return cost && cost / row.unitsPerIteration / (metric === "instructions" ? 1 : row.contexts);
}

function ratioOf(value: number, pairs: readonly Pair[]): Ratio {
  const spreads = pairs.flatMap((pair) => pair.flatMap((row) => (row ? [spreadOf(row)] : [])));
  const factor = Math.exp(combinedHalfWidth(spreads, 1 / pairs.length));
  return { value, low: value / factor, high: value * factor };
}

function whyNoRatio(pair: Pair, sides: readonly [Side, Side], costs: readonly (number | null)[]): string | null {
  for (const [index, { name }] of sides.entries()) {
    const row = pair[index];
    if (!row) return `not in ${name}`;
    if (row.status !== "pass") return `${row.status} in ${name}: ${row.reason}`;
  }
  const [a, b] = sides.map(({ record }, index) => [record.settings.size, pair[index]?.custom?.data].join());
  if (a !== b || pair[0]?.unitsPerIteration !== pair[1]?.unitsPerIteration) return "the two did different work";
  const empty = sides.find((_, index) => !costs[index]);
  return empty ? `no time in ${empty.name}` : null;
}

const bothOf = (a: number | null, b: number | null) => ({ a, b, ratio: a && b ? b / a : null });

function splitOf(pair: Pair): ComparedWorkload["split"] {
  const [a, b] = pair.map((row) => {
    const [all, helpers] = [row?.instructionsPerIteration, row?.helperInstructionsPerIteration];
    if (!row || !all || helpers === undefined) return undefined;
    return { own: (all - helpers) / row.unitsPerIteration, helpers: helpers / row.unitsPerIteration };
  });
  if (!a || !b || a.helpers + b.helpers === 0) return undefined;
  return { own: bothOf(a.own, b.own), helpers: bothOf(a.helpers, b.helpers) };
}

function comparePair(pair: Pair, sides: readonly [Side, Side], metric: Metric): ComparedWorkload {
  const [a = null, b = null] = pair.map((row) => costOf(row, metric));
  const reason = whyNoRatio(pair, sides, [a, b]);
  const split = reason === null ? splitOf(pair) : undefined;
  return {
    ...{ name: (pair[0] ?? pair[1])?.name ?? "", a, b, reason },
    ratio: reason === null && a && b ? ratioOf(b / a, [pair]) : null,
    codeBytes: bothOf(pair[0]?.codeBytes ?? null, pair[1]?.codeBytes ?? null),
    ...(split && { split }),
  };
}

function against(a: Side, b: Side, metric: Metric, limits: Limits) {
  const names = new Set([...a.record.workloads, ...b.record.workloads].map(({ name }) => name));
  const rowIn = ({ record }: Side, name: string) => record.workloads.find((row) => row.name === name);
  const pairs = [...names].map((name): Pair => [rowIn(a, name), rowIn(b, name)]);
  const workloads = pairs.map((pair) => comparePair(pair, [a, b], metric));
  const ratios = workloads.flatMap(({ ratio }) => ratio?.value ?? []);
  const counted = pairs.filter((_, index) => workloads[index]?.ratio);
  const codeRatios = workloads.flatMap((row) => (row.ratio && row.codeBytes.ratio) || []);
  const mean = {
    ratio: ratios.length > 0 ? ratioOf(geometricMean(ratios), counted) : null,
    codeRatio: codeRatios.length > 0 ? geometricMean(codeRatios) : null,
    partial: ratios.length < pairs.length,
  };
  const differences = differencesOf(a.record, b.record);
  const runtimeWarning = runtimeWarningFor(a.record.provenance, b.record.provenance);
  return { b, workloads, mean, differences, runtimeWarning, failures: failuresOf(workloads, mean.ratio, limits) };
}

/** Compares two or more bench records, each with the first. */
export function compareAll(sides: readonly Side[], limits: Limits = {}): CompareRecord {
  const [a, b, ...more] = sides;
  if (!a || !b) throw new UsageError("A comparison takes two sides or more. Name another.");
  const metric = metricOf(sides.map(({ record }) => record));
  const second = against(a, b, metric, limits);
  const others = more.map((side) => against(a, side, metric, limits));
  const named = [second, ...others].flatMap((each) => each.failures.map((failure) => `${each.b.name}: ${failure}`));
  return {
    ...{ schema: 1, kind: "compare", createdAt: new Date().toISOString(), metric, a, ...second },
    ...(others.length > 0 && { others, failures: named }),
    failOver: limits.failOver ?? null,
    ...(limits.failOverSize !== undefined && { failOverSize: limits.failOverSize }),
  };
}

export function compareRecords(a: Side, b: Side, failOver?: number): CompareRecord {
  return compareAll([a, b], { failOver });
}

/** A comparison of several sides, as one of two sides for each but A. */
export function pairsOf({ others = [], ...record }: CompareRecord): CompareRecord[] {
  if (others.length === 0) return [record];
  const limits = { failOver: record.failOver ?? undefined, failOverSize: record.failOverSize };
  const second = { ...record, failures: failuresOf(record.workloads, record.mean.ratio, limits) };
  return [second, ...others.map((other) => ({ ...record, runtimeWarning: undefined, ...other }))];
}
