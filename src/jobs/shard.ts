// A shard is one JSON file. It is there whole or not at all.
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isFile, isFolder } from "../files/folders.js";
import { writeAtomically } from "../files/write.js";
import { readJobFile } from "./folder.js";
import { idsOfShard, type Job, type JobPlan } from "./job.js";
import { SHARDS_FOLDER } from "./layout.js";

export function shardPath({ folder }: Job, shard: number): string {
  return join(folder, SHARDS_FOLDER, `${String(shard).padStart(6, "0")}.json`);
}

/** A list of rows or objects has one on each line, so that grep and diff can read it. */
function encodeField([name, value]: [string, unknown]): string {
  const isTable = Array.isArray(value) && typeof value[0] === "object";
  const text = isTable ? `[\n${value.map((row) => JSON.stringify(row)).join(",\n")}\n]` : JSON.stringify(value);
  return `${JSON.stringify(name)}:${text}`;
}

/** The bytes depend on the plan alone, so it does no harm if two processes make the same shard. */
export function writeShard<Result>(job: Job<JobPlan, Result>, shard: number, result: Result): void {
  const file = { schema: 1, kind: "shard", plan: job.plan.digest, ...job.kind.store(result) };
  const fields = Object.entries(file).filter(([, value]) => value !== undefined);
  const path = shardPath(job, shard);
  try {
    writeAtomically(path, `{${fields.map(encodeField).join(",")}}\n`);
  } catch (error) {
    // Another process has finished the job, and removed the drafts.
    if ((error as NodeJS.ErrnoException).code !== "ENOENT" || !isFile(path)) throw error;
  }
}

/** A shard is `damaged` if it is cut short, as after a power cut, or belongs elsewhere. */
export function readShard<Result>(job: Job<JobPlan, Result>, shard: number): Result | "missing" | "damaged" {
  const path = shardPath(job, shard);
  if (!isFile(path)) return "missing";
  const file = readJobFile(path);
  if (file?.plan !== job.plan.digest) return "damaged";
  return job.kind.restore(file, idsOfShard(job.plan, shard)) ?? "damaged";
}

/** Removes what writers that were killed have left behind. */
export function removeDrafts({ folder }: Job): void {
  for (const place of [folder, join(folder, SHARDS_FOLDER)].filter(isFolder)) {
    const drafts = readdirSync(place).filter((name) => /^\..+\.[0-9a-f]{12}\.tmp$/.test(name));
    for (const name of drafts) rmSync(join(place, name), { force: true });
  }
}
