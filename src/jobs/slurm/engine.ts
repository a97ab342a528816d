// The engine that hands a job's shards to Slurm, as job arrays.
import { setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "../../errors.js";
import { mapLimited } from "../../process/limit.js";
import type { ShardEngine } from "../complete.js";
import type { Work } from "./array-file.js";
import { JobArray } from "./arrays.js";
import { cancel, checkSlurm, isLive } from "./commands.js";
import { QueueWatcher, type SlurmEvent } from "./follower.js";

export interface SlurmOptions {
  /** The most tasks in the queue at once. The default is 64. */
  readonly jobs?: number;
  /** More options for sbatch, a word each. */
  readonly sbatch?: readonly string[];
  readonly onEvent?: (event: SlurmEvent) => void;
}

const DEFAULT_TASKS = 64;
const LOOK_MS = 500;
/** The controller serves everyone, so the longer a job has run, the less often it is asked. */
const ASKING = { leastMs: 1000, mostMs: 60_000, shareOfElapsed: 0.1 };
/** A controller that restarts, or a queue that is full, refuses us for a while, and the other tasks go on. */
const MOST_TROUBLE_MS = 15 * 60_000;
const CANCEL_WAIT_MS = 5000;

/** In turn, since neighbouring shards tend to cost alike. */
function dealt(shards: readonly number[], most: number): Work[] {
  const hands = Array.from({ length: Math.min(most, shards.length) }, (): number[] => []);
  for (const [index, shard] of shards.entries()) hands[index % hands.length]?.push(shard);
  return hands.map((hand) => ({ shards: hand, failures: 0 }));
}

/** Waits a little for the tasks to go, so that none is still writing when the folder is tidied. */
async function cancelAll(arrays: readonly JobArray[], onEvent: (event: SlurmEvent) => void): Promise<void> {
  const until = performance.now() + CANCEL_WAIT_MS;
  const end = async (array: JobArray): Promise<void> => {
    await cancel(array.slurmJob);
    array.forget();
    while (performance.now() < until && [...(await array.states()).values()].some(isLive)) await sleep(LOOK_MS);
  };
  await Promise.all(arrays.map((array) => end(array).catch(({ message }) => onEvent({ kind: "trouble", message }))));
}

async function follow(
  follower: QueueWatcher,
  resubmit: (tasks: readonly Work[]) => Promise<void>,
  { onEvent, signal }: { onEvent: (event: SlurmEvent) => void; signal?: AbortSignal },
): Promise<void> {
  const startedAt = performance.now();
  let [askAt, troubledSince] = [0, Infinity];
  let lost: Work[] = [];
  while (follower.missing.size > 0) {
    await sleep(LOOK_MS, undefined, { signal }).catch(() => signal?.throwIfAborted());
    const now = performance.now();
    follower.collect();
    if (now < askAt || follower.missing.size === 0) continue;
    askAt = now + Math.min(ASKING.mostMs, Math.max(ASKING.leastMs, ASKING.shareOfElapsed * (now - startedAt)));
    const troubled = (error: Error): undefined => {
      signal?.throwIfAborted();
      if (now - troubledSince > MOST_TROUBLE_MS) throw error;
      if (troubledSince > now) onEvent({ kind: "trouble", message: error.message });
      troubledSince = Math.min(troubledSince, now);
    };
    const states = await mapLimited(follower.arrays, 1, (array) => array.states()).catch(troubled);
    if (!states) continue;
    lost.push(...follower.review(states));
    await resubmit(lost).then(() => {
      [lost, troubledSince] = [[], Infinity];
    }, troubled);
  }
}

/** The job's folder, and Firstlight itself, must have the same paths on the nodes as here. */
export function slurmEngine({ jobs = DEFAULT_TASKS, sbatch = [], onEvent = () => {} }: SlurmOptions = {}): ShardEngine {
  if (!(Number.isInteger(jobs) && jobs >= 1)) throw new UsageError("jobs must be a whole number from 1 up.");
  checkSlurm(sbatch);
  return async (job, shards, { signal, onShard }) => {
    // A simulator's licences are for the whole cluster.
    const licences = job.kind.mostAtOnce?.(job);
    const width = Math.min(jobs, shards.length, licences ?? jobs);
    const mostJobs = licences && Math.floor(licences / width);
    const follower = new QueueWatcher(job, shards, onShard, onEvent);
    const start = async (tasks: readonly Work[]): Promise<void> => {
      signal?.throwIfAborted();
      if (tasks.length === 0) return;
      const array = await JobArray.submit(job, { tasks, mostJobs }, sbatch);
      follower.arrays.push(array);
      onEvent({ kind: "submitted", job: array.slurmJob.id, tasks: tasks.length });
    };
    try {
      const unclaimed = await follower.adopt();
      const queued = follower.arrays.reduce((sum, { open }) => sum + open.size, 0);
      await start(dealt(unclaimed, Math.max(1, width - queued)));
      await follow(follower, start, { onEvent, signal });
    } catch (error) {
      await cancelAll(follower.arrays, onEvent);
      throw error;
    }
    for (const array of follower.arrays) array.forget();
  };
}
