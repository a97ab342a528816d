// The files of a search that is spread over a cluster.
import { z } from "zod";
import { amount, fields, fieldsOf, text, version, whole } from "../fields.js";
import { searchResult } from "./record.js";

export const SHELL_FILE = "image.elf";

export const searchPlan = fields({
  schema: version,
  kind: z.literal("search"),
  digest: text,
  /** Programs. With only a time limit, there are more than any shard can run. */
  records: whole.min(1),
  shardSize: whole.min(1),
  seed: whole,
  /** For each shard. */
  seconds: amount.nullable(),
  mode: z.enum(["console", "standalone", "hash-alone"]),
  targetName: text,
  /** The target's settings, as they were when the search was planned. */
  target: z.looseObject({ isa: z.looseObject({}), runner: z.looseObject({ jobs: whole.optional() }) }),
  /** Of the simulator and the files that its command names. */
  simulator: text,
});
export type SearchPlan = z.infer<typeof searchPlan>;

export const searchShard = fields({
  schema: version,
  kind: z.literal("shard"),
  plan: text,
  /** The number of its first program. */
  first: whole,
  ...fieldsOf(searchResult),
  checksum: text.optional(),
});
