// A shard is one JSON file. It is there whole or not at all.
import { createHash } from "node:crypto";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isFile, isFolder } from "../files/folders.js";
import { writeAtomically } from "../files/write.js";
import { parseJobFile, readJobText } from "./folder.js";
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

/** All but the closing brace. */
function encode(file: object): string {
  const fields = Object.entries(file).filter(([, value]) => value !== undefined);
  return `{${fields.map(encodeField).join(",")}`;
}

const CHECKSUM_KEY = ',"checksum":';
const checksumOf = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 32);

/** Shards of the first release have no checksum. One that was only laid out anew, as by a formatter, is sound. */
function isUnaltered({ checksum, ...file }: Readonly<Record<string, unknown>>, text: string): boolean {
  if (checksum === undefined) return true;
  return (
    checksum === checksumOf(text.slice(0, text.lastIndexOf(CHECKSUM_KEY))) || checksum === checksumOf(encode(file))
  );
}

/** The bytes depend on the plan alone, so it does no harm if two processes make the same shard. */
export function writeShard<Result>(job: Job<JobPlan, Result>, shard: number, result: Result): void {
  const file = { schema: 1, kind: "shard", plan: job.plan.digest, ...job.kind.store(result) };
  const text = encode(file);
  const path = shardPath(job, shard);
  try {
    writeAtomically(path, `${text}${CHECKSUM_KEY}"${checksumOf(text)}"}\n`);
  } catch (error) {
    // Another process has finished the job, and removed the drafts.
    if ((error as NodeJS.ErrnoException).code !== "ENOENT" || !isFile(path)) throw error;
  }
}

/** A shard is `damaged` if it is cut short, as after a power cut, has been altered, or belongs elsewhere. */
export function readShard<Result>(job: Job<JobPlan, Result>, shard: number): Result | "missing" | "damaged" {
  const path = shardPath(job, shard);
  if (!isFile(path)) return "missing";
  const text = readJobText(path);
  const file = parseJobFile(text);
  if (file?.plan !== job.plan.digest || !isUnaltered(file, text)) return "damaged";
  return job.kind.restore(file, idsOfShard(job.plan, shard)) ?? "damaged";
}

/** Removes what writers that were killed have left behind. */
export function removeDrafts({ folder }: Job): void {
  for (const place of [folder, join(folder, SHARDS_FOLDER)].filter(isFolder)) {
    const drafts = readdirSync(place).filter((name) => /^\..+\.[0-9a-f]{12}\.tmp$/.test(name));
    for (const name of drafts) rmSync(join(place, name), { force: true });
  }
}
