// What a campaign's shards hold: a row for each fault.
import { z } from "zod";
import { fields, list, text, texts, version, whole } from "../../fields.js";
import type { IdRange } from "../../jobs/job.js";
import { OUTCOMES } from "../analysis/source.js";

const maybeText = text.nullable();

export const faultRecord = fields({
  id: whole,
  /** One of the plan's `registers`. Null if the simulator never made the flip. */
  register: maybeText,
  /** The lowest that is flipped. */
  bit: whole.nullable(),
  /** The fault strikes after this many retired instructions, or in this cycle. */
  time: whole,
  /** It stands for the same fault at this many moments in a row, from `time` on. */
  weight: whole,
  outcome: z.enum(OUTCOMES),
  /** Of a functional interrupt. */
  cause: maybeText,
  /** More about the outcome, such as a trap's name. */
  detail: maybeText,
  /** These four are `0x` strings. Only a fault in memory has an address. */
  before: maybeText,
  after: maybeText,
  address: maybeText,
  pc: maybeText,
  function: maybeText,
  /** As `file:line`. */
  line: maybeText,
  alerts: texts,
});
/** One fault, or one class of faults that must all end alike. What does not apply is null. */
export type FaultRecord = z.infer<typeof faultRecord>;

const { shape } = faultRecord.unwrap();
const COLUMNS = Object.keys(shape);

export const shardFile = fields({
  schema: version,
  kind: z.literal("shard"),
  plan: text.describe("The plan's digest."),
  columns: texts.describe(`Each row starts with: ${COLUMNS.join(", ")}.`),
  rows: list(z.tuple(Object.values<z.ZodType>(shape) as [z.ZodType, ...z.ZodType[]], z.unknown())),
  checksum: text.optional().describe("The start of the SHA-256 of the text before this key. Older shards have none."),
});

/** A campaign may have millions of rows to check. */
const compiledShardFile = z.compile(shardFile);

// Written out, in the schema's order, since a loop over the columns slows the reading of millions of rows.
// biome-ignore format: the two lists line up.
const rowOf = (r: FaultRecord): unknown[] => [r.id, r.register, r.bit, r.time, r.weight, r.outcome, r.cause, r.detail, r.before, r.after, r.address, r.pc, r.function, r.line, r.alerts];
// biome-ignore format: as above.
const recordOf = (r: unknown[]) => ({ id: r[0], register: r[1], bit: r[2], time: r[3], weight: r[4], outcome: r[5], cause: r[6], detail: r[7], before: r[8], after: r[9], address: r[10], pc: r[11], function: r[12], line: r[13], alerts: r[14] }) as FaultRecord;

export const storeFaults = (records: readonly FaultRecord[]): object => ({
  columns: COLUMNS,
  rows: records.map(rowOf),
});

export function restoreFaults(file: unknown, { first, count }: IdRange): FaultRecord[] | undefined {
  if (!z.validate(compiledShardFile, file) || file.rows.length !== count) return undefined;
  return file.rows.every(([id], index) => id === first + index) ? file.rows.map(recordOf) : undefined;
}
