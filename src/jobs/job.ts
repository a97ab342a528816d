// A job is work that is cut into numbered shards. Its plan fixes every shard, so they can be made anywhere, in any order.

/** What every plan has. The whole plan must be plain JSON. */
export interface JobPlan {
  /** Of all that decides the results. Every shard carries it. */
  readonly digest: string;
  /** How many pieces of work there are. Their ids run from 0, and shard n has `shardSize` from n * `shardSize` on. */
  readonly records: number;
  readonly shardSize: number;
}

export interface IdRange {
  readonly first: number;
  readonly count: number;
}

/** Does the work of these ids. The result must depend on the plan alone. */
export type ShardRunner<Result> = (first: number, count: number, signal?: AbortSignal) => Promise<Result>;

/** All that is particular to one kind of job. `Result` is what one shard holds. */
export interface JobKind<Plan extends JobPlan = JobPlan, Result = unknown> {
  /** The plan's `kind`, and the word for such a job in messages. */
  readonly name: string;
  /** The command that starts and resumes it. */
  readonly command: string;
  /** The path of a JavaScript module that exports this object as `kind`. Worker threads and Slurm's tasks load it. */
  readonly module: string;
  /** What is wrong with a stored plan, if anything. */
  damageIn(plan: unknown): string | undefined;
  /** The fields of a shard's file. */
  store(result: Result): object;
  /** Undefined if the file does not hold the result of these ids. */
  restore(file: unknown, ids: IdRange): Result | undefined;
  /** True if the runner computes, and so needs a thread for each shard at once. Otherwise one runner serves them all. */
  needsThreads(job: Job<Plan, Result>): boolean;
  /** How many shards may be in progress on all machines together, where that is limited. */
  mostAtOnce?(job: Job<Plan, Result>): number | undefined;
  /** It may be called on another machine, which has the folder and nothing else of the request. */
  openRunner(job: Job<Plan, Result>, signal?: AbortSignal): Promise<ShardRunner<Result>>;
}

export interface Job<Plan extends JobPlan = JobPlan, Result = unknown> {
  /** Absolute. */
  readonly folder: string;
  readonly plan: Plan;
  readonly kind: JobKind<Plan, Result>;
}

const SHARDS_TO_SHARE = 64;

/** Enough shards to keep many processors busy, within the sizes that suit a runner. It never depends on --jobs. */
export function shardSizeFor(records: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, Math.ceil(records / SHARDS_TO_SHARE)));
}

export function allShards({ plan }: Job): number[] {
  return Array.from({ length: Math.ceil(plan.records / plan.shardSize) }, (_, shard) => shard);
}

export function idsOfShard({ records, shardSize }: JobPlan, shard: number): IdRange {
  return { first: shard * shardSize, count: Math.min(shardSize, records - shard * shardSize) };
}
