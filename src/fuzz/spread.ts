// Cuts a search into shards for an engine such as Slurm's. Each shard shrinks its own failures.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { digest } from "../build/cache.js";
import type { OutputMode } from "../build/platform.js";
import { writeAtomically } from "../files/write.js";
import { completeJob, type ShardEngine } from "../jobs/complete.js";
import { establishJob } from "../jobs/folder.js";
import { shardSizeFor } from "../jobs/job.js";
import { readShard } from "../jobs/shard.js";
import { settingsOf } from "../target/load.js";
import type { RiscvTarget } from "../target/riscv.js";
import { SHELL_FILE } from "./job-files.js";
import { kind, simulatorDigest } from "./kind.js";
import { ROUND } from "./programs.js";
import type { SearchResult } from "./record.js";
import { merged } from "./summary.js";

export interface Spreading {
  readonly target: RiscvTarget;
  readonly mode: OutputMode;
  readonly shell: Buffer | undefined;
  readonly out: string;
  readonly seed: number;
  readonly programs: number;
  readonly seconds: number;
  readonly jobs: number | undefined;
  readonly signal: AbortSignal | undefined;
  /** `share` is the part of the shards that `sofar` adds up. */
  onProgress(sofar: SearchResult, share: number): void;
}

const JOB_FOLDER = "job";
const DEFAULT_TASKS = 8;
/** More than one task can run in a month. */
const ENDLESS = 2 ** 28;

/** With a time limit, each task has one shard and searches for all of that time. */
function shardsFor({ target: { runner }, programs, seconds, jobs = DEFAULT_TASKS }: Spreading) {
  const inRounds = (size: number): number => ROUND * Math.ceil(size / ROUND);
  if (seconds === Infinity)
    return { records: programs, shardSize: inRounds(shardSizeFor(programs, ROUND, 64 * ROUND)) };
  const tasks = Math.min(jobs, ("jobs" in runner && runner.jobs) || jobs);
  const records = Math.min(programs, tasks * ENDLESS);
  return { records, shardSize: inRounds(records / tasks) };
}

/** The job's folder stays until every shard is done, so that the same command goes on after an interruption. */
export async function spread(engine: ShardEngine, spreading: Spreading): Promise<SearchResult> {
  const { target, mode, shell, out, seed, seconds, signal } = spreading;
  const design = {
    ...shardsFor(spreading),
    seed,
    seconds: seconds === Infinity ? null : seconds,
    mode,
    targetName: target.name,
    target: JSON.parse(settingsOf(target)),
    simulator: await simulatorDigest(target),
  };
  const plan = { schema: 1, kind: "search", digest: digest(JSON.stringify(design)), ...design } as const;
  const job = establishJob(kind, join(out, JOB_FOLDER), plan, () => "another core, seed or limit, which is unfinished");
  if (shell) writeAtomically(join(job.folder, SHELL_FILE), shell);

  const results = new Map<number, SearchResult>();
  const total = (): SearchResult => merged([...results].sort(([a], [b]) => a - b).map(([, result]) => result));
  const onShard = (shard: number): void => {
    const result = readShard(job, shard);
    if (typeof result !== "string") results.set(shard, result);
    spreading.onProgress(total(), results.size / Math.ceil(plan.records / plan.shardSize));
  };
  try {
    await completeJob(job, engine, { signal, onShard });
    rmSync(job.folder, { recursive: true, force: true, maxRetries: 3 });
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
  return total();
}
