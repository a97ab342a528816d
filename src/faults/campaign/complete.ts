// Makes whichever shards a campaign lacks. Starting and resuming are the same thing.
import { rmSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { UsageError } from "../../errors.js";
import type { Campaign } from "./folder.js";
import { idsOfShard } from "./plan.js";
import { allShards, readShard, removeDrafts, shardPath } from "./shard.js";

export interface EngineHooks {
  readonly signal?: AbortSignal;
  /** To be called once for each shard, when it is on the disk. */
  readonly onShard: (shard: number) => void;
}

/** Gets these shards written, here or elsewhere. */
export type ShardEngine = (campaign: Campaign, shards: readonly number[], hooks: EngineHooks) => Promise<void>;

export interface CampaignProgress {
  /** Records on the disk, of which `resumed` were there at the start. */
  readonly done: number;
  readonly resumed: number;
  readonly total: number;
}

export interface CompleteOptions {
  /** The default is all of them. */
  readonly shards?: readonly number[];
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: CampaignProgress) => void;
  /** Told of each shard that is on the disk, whenever it was made. */
  readonly onShard?: (shard: number) => void;
}

async function lacking(campaign: Campaign, shards: readonly number[], signal?: AbortSignal): Promise<number[]> {
  const found: number[] = [];
  for (const shard of shards) {
    const records = readShard(campaign, shard);
    if (records === "damaged") rmSync(shardPath(campaign, shard), { force: true });
    if (typeof records === "string") found.push(shard);
    else await nextTurn();
    signal?.throwIfAborted();
  }
  return found;
}

export async function completeCampaign(
  campaign: Campaign,
  engine: ShardEngine,
  options: CompleteOptions,
): Promise<void> {
  const { shards = allShards(campaign), signal, onProgress } = options;
  const recordsIn = (some: readonly number[]): number =>
    some.reduce((sum, shard) => sum + idsOfShard(campaign.plan, shard).count, 0);
  const wanted = await lacking(campaign, shards, signal);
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
    if (wanted.length > 0) await engine(campaign, wanted, { signal, onShard });
  } catch (error) {
    if (!["ENOSPC", "EDQUOT", "EFBIG"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
    throw new UsageError(
      `The disk is full, with ${done} of ${total} runs saved in ${campaign.folder}. Free some space, and the same command goes on.`,
    );
  } finally {
    // With only a part to do, the drafts may be those of the other parts.
    if (!options.shards) removeDrafts(campaign);
  }
}
