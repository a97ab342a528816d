// Measures programs on several targets or with several configs, in turns, and compares the results.
import { findConfig } from "../build/config.js";
import type { Defence } from "../checker/marks.js";
import { UsageError } from "../errors.js";
import { type BenchOptions, benchRecord, measure, planBench } from "./bench.js";
import { compareAll } from "./compare.js";
import type { Limits } from "./compare-limits.js";
import type { CompareRecord, Side } from "./compare-record.js";
import type { Job } from "./job.js";
import type { BenchRecord } from "./record.js";

export interface CompareOptions extends Omit<BenchOptions, "config">, Limits {
  /** Whether to measure each defence of a hardened B alone too. The default is to do so. */
  readonly parts?: boolean;
}

/** One side of a comparison. What it leaves out comes from the options. */
export type Setup = Pick<BenchOptions, "target" | "config">;

function partsToMeasure(setups: readonly Setup[], { parts = true }: CompareOptions): readonly Defence[] {
  const [ofA = [], ofB = []] = setups.map(({ config }) => findConfig(config).defences);
  const isPair = setups.length === 2 && setups[0]?.target === setups[1]?.target;
  return parts && isPair && ofA.length === 0 && ofB.length > 1 ? ofB : [];
}

/** By name, since a generated suite has other programs on another target. */
function byProgram(jobs: readonly Job[]): Job[][] {
  const groups = new Map<string, Job[]>();
  for (const job of jobs) groups.set(job.program.name, [...(groups.get(job.program.name) ?? []), job]);
  return [...groups.values()];
}

/** A side is named by what sets it apart. Two target files of one name go by their paths. */
function sidesOf(setups: readonly Setup[], records: readonly BenchRecord[]): Side[] {
  const distinct = (values: readonly unknown[]): number => new Set(values).size;
  const targets = distinct(setups.map(({ target }) => target));
  const namesClash = distinct(records.map(({ provenance }) => provenance.target.name)) < targets;
  const showsConfig = targets === 1 || distinct(records.map(({ provenance }) => provenance.config)) > 1;
  return records.map((record, index) => {
    const { target, config } = record.provenance;
    const where = (namesClash && setups[index]?.target) || target.name;
    return { name: [...(targets > 1 ? [where] : []), ...(showsConfig ? [config] : [])].join(", "), record };
  });
}

/** Measures two or more set-ups, whose samples take turns, and compares each with the first. */
export async function compareSetups(setups: readonly Setup[], options: CompareOptions): Promise<CompareRecord> {
  if (setups.length < 2) throw new UsageError("A comparison takes two configs or targets, or more. Name another.");
  const defences = partsToMeasure(setups, options);
  const alone = defences.map((defence) => ({ ...setups[1], defences: [defence] }));
  const plans: Job[][] = [];
  for (const setup of [...setups, ...alone]) plans.push(await planBench({ ...options, ...setup }));
  await measure(byProgram(plans.flat()), options);
  const records = plans.map((jobs) => benchRecord(jobs, options));
  const sides = sidesOf(setups, records.slice(0, setups.length));
  const parts = defences.map((defence, index) => {
    const record = records[setups.length + index] as BenchRecord;
    const { b, workloads, mean } = compareAll([sides[0] as Side, { name: defence, record }]);
    return { defence, b, workloads, mean };
  });
  return { ...compareAll(sides, options), ...(parts.length > 0 && { parts }) };
}

export function compareConfigs(a: string, b: string, options: CompareOptions): Promise<CompareRecord> {
  return compareSetups([{ config: a }, { config: b }], options);
}
