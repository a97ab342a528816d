// Makes whichever shards a job lacks. Starting and resuming are the same thing.

import { rmSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { UsageError } from "../errors.js";
import { allShards, idsOfShard, type Job } from "./job.js";
import { readShard, removeDrafts, shardPath } from "./shard.js";

export interface EngineHooks {
  readonly signal?: AbortSignal;
  /** To be called once for each shard, when it is on the disk. */
  readonly onShard: (shard: number) => void;
}

/** Gets these shards written, here or elsewhere. */
export type ShardEngine<Handled extends Job = Job> = (
  job: Handled,
  shards: readonly number[],
  hooks: EngineHooks,
) => Promise<void>;

export interface JobProgress {
  /** Records on the disk, of which `resumed` were there at the start. */
  readonly done: number;
  readonly resumed: number;
  readonly total: number;
}

export interface CompleteOptions {
  /** The default is all of them. */
  readonly shards?: readonly number[];
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: JobProgress) => void;
  /** Told of each shard that is on the disk, whenever it was made. */
  readonly onShard?: (shard: number) => void;
}

async function lacking(job: Job, shards: readonly number[], signal?: AbortSignal): Promise<number[]> {
  const found: number[] = [];
  for (const shard of shards) {
    const result = readShard(job, shard);
    if (result === "damaged") rmSync(shardPath(job, shard), { force: true });
    if (typeof result === "string") found.push(shard);
    else await nextTurn();
    signal?.throwIfAborted();
  }
  return found;
}

export async function completeJob<Handled extends Job>(
  job: Handled,
  engine: ShardEngine<Handled>,
  options: CompleteOptions,
): Promise<void> {
  const { shards = allShards(job), signal, onProgress } = options;
  const recordsIn = (some: readonly number[]): number =>
    some.reduce((sum, shard) => sum + idsOfShard(job.plan, shard).count, 0);
  const wanted = await lacking(job, shards, signal);
  const total = recordsIn(shards);
  const resumed = total - recordsIn(wanted);
  let done = resumed;
  const onShard = (shard: number): void => {
    done += recordsIn([shard]);
    options.onShard?.(shard);
    onProgress?.({ done, resumed, total });
  };
  const isWanted = new Set(wanted);
  for (const shard of shards) if (!isWanted.has(shard)) options.onShard?.(shard);
  onProgress?.({ done, resumed, total });
  try {
    if (wanted.length > 0) await engine(job, wanted, { signal, onShard });
  } catch (error) {
    if (!["ENOSPC", "EDQUOT", "EFBIG"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
    throw new UsageError(
      `The disk is full, with ${done} of ${total} runs saved in ${job.folder}. Free some space, and the same command goes on.`,
    );
  } finally {
    // With only a part to do, the drafts may be those of the other parts.
    if (!options.shards) removeDrafts(job);
  }
}
