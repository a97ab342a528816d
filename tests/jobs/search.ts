import { establishJob } from "../../src/jobs/folder.js";
import { allShards } from "../../src/jobs/job.js";
import { readShard } from "../../src/jobs/shard.js";
import { kind } from "./primes.js";

export const PLAN = { schema: 1, kind: "search", digest: "below 1000", records: 1000, shardSize: 300 };
/** The prime-counting function at 1000, and the largest such prime. */
export const FOUND = { count: 168, last: 997 };

export const startSearch = (folder, plan = PLAN) => establishJob(kind, folder, plan);

export function foundBy(job) {
  const findings = allShards(job).flatMap((shard) => readShard(job, shard).findings);
  return { count: findings.length, last: findings.at(-1).prime };
}
