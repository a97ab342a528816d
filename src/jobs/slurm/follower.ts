// Tracks a job's shards in Slurm's queue. A shard counts when it is sound on the disk, whatever Slurm says of its task.
import { readdirSync } from "node:fs";
import { basename, dirname } from "node:path";
import { UsageError } from "../../errors.js";
import { isFolder } from "../../files/folders.js";
import type { Job } from "../job.js";
import { readShard, shardPath } from "../shard.js";
import type { Work } from "./array-file.js";
import { JobArray } from "./arrays.js";
import { isLive, type TaskState } from "./commands.js";
import { isOrdinaryWait, remedyForEndlessWait } from "./reasons.js";

export type SlurmEvent =
  /** An array is `found` if an earlier run left it in the queue. */
  | { readonly kind: "submitted" | "found"; readonly job: string; readonly tasks: number }
  | { readonly kind: "lost"; readonly task: string; readonly state: string; readonly shards: number }
  | { readonly kind: "queue"; readonly running: number; readonly pending: number; readonly reason?: string }
  | { readonly kind: "trouble"; readonly message: string };

const MOST_FAILURES = 3;
/** NFS may hide another machine's new files for a minute. */
const SHARED_DISK_LAG_MS = 90_000;

/** A task that Slurm has forgotten may have been preempted, so it gets more tries than one that is known to have failed. */
const MOST_UNEXPLAINED = 10;
const FORGOTTEN = "UNKNOWN";

const errorIn = (log: ReturnType<JobArray["logOf"]>): string | undefined =>
  log?.lastLines.findLast((line) => /error|firstlight:/i.test(line) && !/PREEMPT/.test(line));

function failureOf(array: JobArray, task: number, state: string, count: number): UsageError {
  const log = array.logOf(task);
  const start = `${count} Slurm tasks in a row made no shard. The last ended as ${state}`;
  if (!log) return new UsageError(`${start}, with no log. Check that the nodes can write to the --out folder.`);
  const remedies: Record<string, string> = { TIMEOUT: "--time", OUT_OF_MEMORY: "--mem" };
  const said = errorIn(log) ?? log.lastLines.at(-1);
  const remedy = remedies[state] ? `Raise ${remedies[state]} in --sbatch` : `See ${log.path}`;
  return new UsageError(`${start}${said ? `, saying ${JSON.stringify(said)}` : ""}. ${remedy}.`);
}

export class QueueWatcher {
  readonly missing: Set<number>;
  arrays: JobArray[] = [];
  private readonly completedAt = new Map<Work, number>();
  /** By a task's first missing shard: how often it was lost with no word of why. */
  private readonly unexplained = new Map<number, number>();
  private readonly reasonsTold = new Set<string>();

  constructor(
    private readonly job: Job,
    shards: readonly number[],
    private readonly onShard: (shard: number) => void,
    private readonly onEvent: (event: SlurmEvent) => void,
  ) {
    this.missing = new Set(shards);
  }

  /** Takes up the tasks that an earlier run left in the queue, and gives the shards that none of them has. */
  async adopt(): Promise<number[]> {
    const unclaimed = new Set(this.missing);
    for (const array of JobArray.leftIn(this.job)) {
      const states = await array.states();
      for (const [task, { shards, failures }] of array.open) {
        if (!isLive(states.get(task))) array.open.delete(task);
        else array.open.set(task, { shards: shards.filter((shard) => unclaimed.delete(shard)), failures });
      }
      this.arrays.push(array);
      if (array.open.size > 0) this.onEvent({ kind: "found", job: array.slurmJob.id, tasks: array.open.size });
    }
    this.dropFinished();
    this.collect();
    return [...unclaimed].filter((shard) => this.missing.has(shard));
  }

  /** One listing, since asking a shared disk after each missing file is slow. */
  collect(): void {
    const folder = dirname(shardPath(this.job, 0));
    for (const name of isFolder(folder) ? readdirSync(folder) : []) {
      const shard = Number.parseInt(name, 10);
      if (!this.missing.has(shard) || name !== basename(shardPath(this.job, shard))) continue;
      if (typeof readShard(this.job, shard) === "string") continue;
      this.missing.delete(shard);
      this.onShard(shard);
    }
  }

  /** What the tasks that have ended left undone. `states` has an entry for each of `arrays`. */
  review(states: readonly Map<number, TaskState>[]): Work[] {
    // Only now, so that what a task wrote just before its end is seen.
    this.collect();
    const lost = this.arrays.flatMap((array, index) =>
      [...array.open.keys()].flatMap((task) => this.lostBy(array, task, states[index]?.get(task)) ?? []),
    );
    this.dropFinished();
    const live = states.flatMap((each) => [...each.values()].filter(isLive));
    const pending = live.filter(({ state }) => state === "PENDING");
    for (const task of pending) this.checkReason(task.reason);
    const reason = pending.find((task) => task.reason !== "None")?.reason;
    this.onEvent({ kind: "queue", running: live.length - pending.length, pending: pending.length, reason });
    return lost;
  }

  private checkReason(reason: string): void {
    const remedy = remedyForEndlessWait(reason);
    if (remedy) throw new UsageError(`Slurm has queued the job, but will never start it (${reason}). ${remedy}.`);
    if (isOrdinaryWait(reason) || this.reasonsTold.has(reason)) return;
    this.reasonsTold.add(reason);
    this.onEvent({ kind: "trouble", message: `Slurm is holding the job back (${reason}). Ctrl-C cancels it.` });
  }

  private lostBy(array: JobArray, task: number, seen: TaskState | undefined): Work | undefined {
    const { state = FORGOTTEN } = seen ?? {};
    if (isLive(seen)) return undefined;
    const work = array.open.get(task) as Work;
    const shards = work.shards.filter((shard) => this.missing.has(shard));
    // With a short MinJobAge, Slurm forgets a task that has succeeded before we ask after it.
    const isUnexplained = state === FORGOTTEN && shards.length > 0 && !errorIn(array.logOf(task));
    if (shards.length > 0 && (state === "COMPLETED" || isUnexplained)) {
      if (!this.completedAt.has(work)) this.completedAt.set(work, performance.now());
      if (performance.now() - (this.completedAt.get(work) as number) < SHARED_DISK_LAG_MS) return undefined;
    }
    array.open.delete(task);
    if (shards.length === 0) return undefined;
    const failures =
      shards.length < work.shards.length ? 0 : work.failures + (state === "PREEMPTED" || isUnexplained ? 0 : 1);
    if (failures >= MOST_FAILURES) throw failureOf(array, task, state, failures);
    const [first = 0] = shards;
    if (isUnexplained) this.unexplained.set(first, (this.unexplained.get(first) ?? 0) + 1);
    if (this.unexplained.get(first) === MOST_UNEXPLAINED) throw failureOf(array, task, state, MOST_UNEXPLAINED);
    this.onEvent({ kind: "lost", task: `${array.slurmJob.id}_${task}`, state, shards: shards.length });
    return { shards, failures };
  }

  private dropFinished(): void {
    for (const array of this.arrays) if (array.open.size === 0) array.forget();
    this.arrays = this.arrays.filter(({ open }) => open.size > 0);
  }
}
