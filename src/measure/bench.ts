import { cpus } from "node:os";
import { basename, dirname, join } from "node:path";
import { outputModeFor } from "../build/builder.js";
import { UsageError } from "../errors.js";
import { shippedPath } from "../files/shipped.js";
import { mapLimited } from "../process/limit.js";
import { expectedOf } from "../program/expected.js";
import type { Program } from "../program/program.js";
import { provenanceOf } from "../run/record.js";
import { checkRunner } from "../run/runners/check.js";
import { chooseTarget, openSession, type SessionOptions } from "../run/session.js";
import { timeBaseOf } from "./clock.js";
import { type CommandFile, checkAlignment, isChosen, overridesFor } from "./command-file.js";
import { indexOf } from "./indices.js";
import { Job, variantFile } from "./job.js";
import { MOST_ITERATIONS } from "./parameters.js";
import { readPatterns } from "./patterns.js";
import type { MeasurementPlan } from "./plan.js";
import type { BenchRecord, BenchSettings, WorkloadResult } from "./record.js";
import { Rig } from "./rig.js";
import { LEAST_STEPS } from "./sampling.js";
import { type Results, scalingOf, withSingleContext } from "./scaling.js";
import { SUITE_RULES } from "./suites/index.js";
import type { SuiteRules } from "./suites/rules.js";

export interface BenchOptions extends Omit<SessionOptions, "mode" | "timed"> {
  /** A fixed count for each sample, in place of calibration. */
  readonly iterations?: number;
  /** The least time of a sample. The default is a quarter of a second, and none on a deterministic target. */
  readonly minSeconds?: number;
  readonly size?: "standard" | "small";
  /** How many copies of each workload run at once. */
  readonly contexts?: number;
  /** The core's clock, in place of the target's. */
  readonly clockHz?: number;
  readonly commandFile?: CommandFile;
  /** Training patterns for BYTEmark's neural net, such as its own NNET.DAT. */
  readonly patternFile?: string;
  /** For each run. */
  readonly timeLimitMs?: number;
}

const DEFAULT_MIN_SECONDS = 0.25;

/** A user's folder that shares a suite's name has no claim to its indices. */
export function shippedSuiteOf({ folder, suite }: Program): string | undefined {
  return suite && dirname(folder) === shippedPath("guest", "programs", suite) ? suite : undefined;
}

const rulesOf = (program: Program): SuiteRules => SUITE_RULES[shippedSuiteOf(program) ?? ""] ?? {};
const bytemarkTest = (program: Program): string | undefined =>
  shippedSuiteOf(program) === "bytemark" ? basename(program.folder) : undefined;

function jobFor(rig: Rig, program: Program, options: BenchOptions, patternFile: string | undefined): Job {
  const { commandFile, contexts = 1, timeLimitMs } = options;
  const rules = rulesOf(program);
  const own = overridesFor(commandFile, bytemarkTest(program));
  const small = options.size === "small" && variantFile(program, "small") !== undefined;
  const patterns = bytemarkTest(program) === "neural-net" ? patternFile : undefined;
  const usualSeconds = rig.clock.deterministic ? 0 : (rules.minSeconds ?? DEFAULT_MIN_SECONDS);
  const hasOwnFlags = rules.oneSetOfFlags && Object.keys(program.defines).length > 0;
  const plan: MeasurementPlan = {
    parameters: { contexts, small, size: own.size, secondSize: own.secondSize, alignment: own.alignment },
    iterations: options.iterations ?? own.iterations,
    minSeconds: options.minSeconds ?? own.minSeconds ?? usualSeconds,
    minSteps: Math.max(LEAST_STEPS, own.minSteps ?? 0),
    timeLimitMs,
    notComparable: [...own.starred, ...(hasOwnFlags ? ["flags that the rest of its suite lacks"] : [])],
    customData: patterns ? `the patterns of ${basename(patterns)}` : own.customData,
    reportableSeconds: rules.reportableSeconds,
  };
  const heap = small ? (program.bench.small_heap ?? program.needs.heap) : program.needs.heap;
  const embed = patterns ? { ...program.embed, patterns } : program.embed;
  const defines = { ...program.defines, ...program.bench.defines };
  const varies = [...(program.varies ?? []), ...(program.bench.varies ?? [])];
  return new Job(rig, { ...program, embed, defines, varies, needs: { ...program.needs, heap: heap * contexts } }, plan);
}

/** Resolves a request, so that a mistake shows before any work starts. */
export async function planBench(options: BenchOptions): Promise<Job[]> {
  if (!options.programs?.length) throw new UsageError("Name what to measure: core, bytemark, pro, apps or a folder.");
  if ((options.iterations ?? 1) > MOST_ITERATIONS) {
    throw new UsageError(`The guest counts iterations in 32 bits. Ask for at most ${MOST_ITERATIONS}.`);
  }
  // A hash could not carry the ticks.
  const mode = outputModeFor(chooseTarget({ ...options, golden: false })) === "console" ? "console" : "standalone";
  const { builder, programs } = await openSession({ ...options, mode, timed: "workload" });
  const rig = new Rig(builder, options, options.clockHz, await builder.helperLibrary());
  const chosen = programs.filter((program) => isChosen(options.commandFile, bytemarkTest(program)));
  if (chosen.length === 0) throw new UsageError("The command file leaves no test to run. Add a line such as DOLU=T.");
  if (options.size === "small" && !chosen.some((program) => variantFile(program, "small"))) {
    throw new UsageError("None of these has a small size, which a <name>.small.out file marks. Leave out --size.");
  }
  if (options.patternFile && !chosen.some((program) => bytemarkTest(program) === "neural-net")) {
    throw new UsageError("--patterns is for bytemark's neural-net. Name that, or leave it out.");
  }
  checkAlignment(options.commandFile, builder.target);
  // Every run needs another image.
  checkRunner(builder.target, builder.mode, Math.max(2, chosen.length));
  for (const program of chosen) expectedOf(program);
  const { patternFile } = options;
  const name = basename(patternFile ?? "");
  const patterns = patternFile && join(await builder.tools.cache.store({ [name]: readPatterns(patternFile) }), name);
  return chosen.map((program) => jobFor(rig, program, options, patterns));
}

/** The jobs of a group take their samples in turns, so that a drift in the machine's speed meets them alike. */
export async function measure(groups: readonly (readonly Job[])[], { onProgress }: SessionOptions): Promise<void> {
  const jobs = groups.flat();
  const width = jobs[0]?.rig.builder.tools.jobs ?? 1;
  const total = groups.length;
  let done = 0;
  onProgress?.({ done, total });
  await mapLimited(jobs, width, (job) => job.build());
  // Only where time is counted, not felt, can runs share the machine.
  await mapLimited(groups, jobs.every(({ rig }) => rig.clock.deterministic) ? width : 1, async (group) => {
    for (const job of group) await job.calibrate();
    for (let turn = [...group]; turn.some((job) => job.needsSample()); turn = turn.reverse()) {
      for (const job of turn) if (job.needsSample()) await job.sample();
    }
    onProgress?.({ done: ++done, total, program: group[0]?.program.name });
  });
}

function resultsOf(jobs: readonly Job[], settings: BenchSettings, rowsOf: (job: Job) => WorkloadResult[]): Results {
  const suites = new Set(jobs.flatMap(({ program }) => shippedSuiteOf(program) ?? []));
  const indices = Object.fromEntries(
    [...suites].flatMap((suite) => {
      const members = jobs.filter(({ program }) => shippedSuiteOf(program) === suite);
      const results = new Map(members.flatMap((job) => rowsOf(job).map((row) => [basename(job.program.folder), row])));
      const rules = SUITE_RULES[suite]?.indices?.(settings) ?? {};
      return Object.entries(rules).map(([key, rule]) => [key, indexOf(rule, results)]);
    }),
  );
  return { workloads: jobs.flatMap(rowsOf), indices };
}

/** `singles` are the same jobs with one context, where they have several. */
export function benchRecord(jobs: readonly Job[], options: BenchOptions, singles: readonly Job[] = []): BenchRecord {
  const { rig, plan } = jobs[0] as Job;
  const settings: BenchSettings = {
    ...{ size: options.size ?? "standard", contexts: options.contexts ?? 1, iterations: options.iterations ?? null },
    ...{ minSeconds: options.minSeconds ?? null, minSteps: plan.minSteps, commandFile: options.commandFile?.settings },
  };
  const single = resultsOf(singles, settings, (job) => job.results());
  const runsHere = rig.builder.target.arch === "host" || (rig.clock.kind === "emulated" && !rig.clock.deterministic);
  const all = resultsOf(jobs, settings, (job) =>
    job.results().map((row) => withSingleContext(row, single.workloads, runsHere)),
  );
  return {
    ...{ schema: 1, kind: "bench", createdAt: new Date().toISOString() },
    provenance: { ...provenanceOf(rig.builder), hostCpu: cpus()[0]?.model.trim() ?? "unknown", helpers: rig.helpers },
    ...{ time: timeBaseOf(rig.clock), settings, ...all },
    scaling: singles.length > 0 ? scalingOf(all, single) : undefined,
    comparable: all.workloads.every(({ notComparable }) => notComparable.length === 0),
  };
}

/** Builds programs, and times them until each has a verified rate or a reason why not. */
export async function bench(options: BenchOptions): Promise<BenchRecord> {
  const jobs = await planBench(options);
  const singles = (options.contexts ?? 1) > 1 ? jobs.map((job) => job.withOneContext()) : [];
  await measure(
    jobs.map((job, index) => [...singles.slice(index, index + 1), job]),
    options,
  );
  return benchRecord(jobs, options, singles);
}
