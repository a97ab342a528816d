import { findConfig } from "../build/config.js";
import type { Defence } from "../checker/marks.js";
import { UsageError } from "../errors.js";
import { type BenchOptions, benchRecord, measure, planBench } from "./bench.js";
import { geometricMean } from "./bytemark-index.js";
import type { ComparedWorkload, CompareRecord, Ratio } from "./compare-record.js";
import { differencesOf } from "./differences.js";
import { spreadOf } from "./indices.js";
import type { BenchRecord, WorkloadResult } from "./record.js";
import { combinedHalfWidth } from "./statistics.js";

export interface CompareOptions extends Omit<BenchOptions, "config"> {
  /** Fail when B is slower by more than this fraction. */
  readonly failOver?: number;
  /** Whether to measure each defence of a hardened B alone too. The default is to do so. */
  readonly parts?: boolean;
}

type Side = CompareRecord["a"];
type Metric = CompareRecord["metric"];
type Pair = readonly [WorkloadResult | undefined, WorkloadResult | undefined];

/** The most exact measure that means the same on both sides. */
function metricOf({ time: a }: BenchRecord, { time: b }: BenchRecord, rows: readonly WorkloadResult[]): Metric {
  const haveCycles = rows.every((row) => row.ticksPerIteration === null || row.cyclesPerIteration !== null);
  const haveCounts = rows.every((row) => row.ticksPerIteration === null || row.instructionsPerIteration !== null);
  if (a.counts === "instructions" && b.counts === "instructions" && haveCounts) return "instructions";
  if (haveCycles && a.clockHz === b.clockHz) return "cycles";
  if (a.timerHz && b.timerHz) return "seconds";
  if (haveCycles) return "cycles";
  if (a.timerHz === b.timerHz) return "ticks";
  throw new UsageError(
    "The two records have no unit of time in common. Measure the one that has no rates with --clock.",
  );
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

function comparePair(pair: Pair, sides: readonly [Side, Side], metric: Metric): ComparedWorkload {
  const [a = null, b = null] = pair.map((row) => costOf(row, metric));
  const [codeA = null, codeB = null] = pair.map((row) => row?.codeBytes);
  const reason = whyNoRatio(pair, sides, [a, b]);
  return {
    ...{ name: (pair[0] ?? pair[1])?.name ?? "", a, b, reason },
    ratio: reason === null && a && b ? ratioOf(b / a, [pair]) : null,
    codeBytes: { a: codeA, b: codeB, ratio: codeA && codeB ? codeB / codeA : null },
  };
}

/** Rounding must not fail a change of exactly the limit. */
const isOver = (ratio: number, limit: number): boolean => ratio > (1 + limit) * (1 + 1e-12);
const slower = ({ value }: Ratio): string => `${Number((100 * (value - 1)).toPrecision(3))}% slower`;

/** The mean fails on its value. Among many noisy workloads one is always unlucky, so each fails only beyond its interval. */
function failuresOf(workloads: readonly ComparedWorkload[], mean: Ratio | null, limit: number): string[] {
  return [
    ...(mean && isOver(mean.value, limit) ? [`the geometric mean is ${slower(mean)}`] : []),
    ...workloads.flatMap(({ name, a, b, ratio, reason }) => {
      if (ratio) return isOver(ratio.low, limit) ? [`${name} is ${slower(ratio)}`] : [];
      // A workload that B has lost must not let it pass.
      return a !== null && b !== 0 ? [`${name} has no ratio: ${reason}`] : [];
    }),
  ];
}

export function compareRecords(a: Side, b: Side, failOver?: number): CompareRecord {
  const all = [...a.record.workloads, ...b.record.workloads];
  const metric = metricOf(a.record, b.record, all);
  const rowIn = ({ record }: Side, name: string) => record.workloads.find((row) => row.name === name);
  const pairs = [...new Set(all.map(({ name }) => name))].map((name): Pair => [rowIn(a, name), rowIn(b, name)]);
  const workloads = pairs.map((pair) => comparePair(pair, [a, b], metric));
  const ratios = workloads.flatMap(({ ratio }) => ratio?.value ?? []);
  const ratio =
    ratios.length > 0
      ? ratioOf(
          geometricMean(ratios),
          pairs.filter((_, index) => workloads[index]?.ratio),
        )
      : null;
  const codeRatios = workloads.flatMap((row) => (row.ratio && row.codeBytes.ratio) || []);
  return {
    ...{ schema: 1, kind: "compare", createdAt: new Date().toISOString(), metric, a, b, workloads },
    mean: {
      ratio,
      codeRatio: codeRatios.length > 0 ? geometricMean(codeRatios) : null,
      partial: ratios.length < pairs.length,
    },
    differences: differencesOf(a.record, b.record),
    failOver: failOver ?? null,
    failures: failOver === undefined ? [] : failuresOf(workloads, ratio, failOver),
  };
}

function partsToMeasure(a: string, b: string, { parts = true }: CompareOptions): readonly Defence[] {
  const [ofA = [], ofB = []] = [a, b].map((name) => findConfig(name).defences);
  return parts && ofA.length === 0 && ofB.length > 1 ? ofB : [];
}

/** Measures two configs, whose samples take turns. */
export async function compareConfigs(a: string, b: string, options: CompareOptions): Promise<CompareRecord> {
  const defences = partsToMeasure(a, b, options);
  const plans = [await planBench({ ...options, config: a }), await planBench({ ...options, config: b })];
  for (const defence of defences) plans.push(await planBench({ ...options, config: b, defences: [defence] }));
  await measure(
    (plans[0] ?? []).map((_, index) => plans.flatMap((jobs) => jobs.slice(index, index + 1))),
    options,
  );
  const records = plans.map((jobs) => benchRecord(jobs, options));
  const [sideA, sideB, ...alone] = records.map((record) => ({ name: record.provenance.config, record })) as [
    Side,
    Side,
    ...Side[],
  ];
  const parts = defences.map((defence, index) => {
    const { b, workloads, mean } = compareRecords(sideA, { ...(alone[index] as Side), name: defence });
    return { defence, b, workloads, mean };
  });
  return { ...compareRecords(sideA, sideB, options.failOver), ...(parts.length > 0 && { parts }) };
}
