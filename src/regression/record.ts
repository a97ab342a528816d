// What `compare` prints for two runs. After a change, run `npm run schema`.
import { z } from "zod";
import { amount, fields, header, list, moment, text, texts } from "../fields.js";
import { STATUSES } from "../run/statuses.js";

const side = fields({ name: text, createdAt: moment, isPartial: z.boolean() });
const about = { program: text, target: text, config: text };
const status = z.enum(STATUSES).nullable().describe("Null where the record has no result for it.");

const verdictChange = fields({
  ...about,
  a: status,
  b: status,
  /** B's reason, or else A's. */
  reason: text.nullable(),
  knownFailure: text.optional(),
});
export type VerdictChange = z.infer<typeof verdictChange>;

export const MEASURES = ["cycles", "modelledCycles", "instructions", "codeBytes"] as const;

const figures = { measure: z.enum(MEASURES), a: amount, b: amount, ratio: amount.describe("B over A.") };
const figureChange = fields({ ...about, ...figures });
export type FigureChange = z.infer<typeof figureChange>;

export const runComparison = fields({
  ...header("run-comparison"),
  a: side,
  b: side,
  /** What differs between the two, such as the simulator or the compiler. */
  differences: texts,
  /** The programs that ran on both sides. */
  compared: amount,
  /** They fail in B. In A they passed or did not run. */
  newlyFailing: list(verdictChange),
  newlyPassing: list(verdictChange),
  stillFailing: list(verdictChange),
  /** They ran in A, and B skipped or lacks them. */
  noLongerRun: list(verdictChange),
  /** They pass in B, and did not run in A. */
  added: list(verdictChange),
  /** Of the programs that pass on both sides, those whose figure changed. The largest rise is first. */
  changes: list(figureChange),
  /** Sums over all the programs that pass on both sides. */
  totals: list(fields({ ...figures, programs: amount })),
  failOver: amount.nullable(),
  failOverSize: amount.nullable(),
  /** Why the comparison fails. Empty if it does not. */
  failures: texts,
});
export type RunComparison = z.infer<typeof runComparison>;
