// What `compare` and `analyze` give for two campaigns.
import { z } from "zod";
import { amount, estimate, fields, fieldsOf, header, list, text, texts } from "../../fields.js";
import { analysisRecord, byFailure } from "./record.js";

const change = fields({
  a: estimate,
  b: estimate,
  /** b - a. */
  difference: estimate,
  /** b / a; null when a is 0. */
  ratio: amount.nullable(),
  /** Of b against a. It is `unclear` when the difference's interval includes zero. */
  verdict: z.enum(["lower", "higher", "same", "unclear"]),
}).meta({ id: "change" });
export type Change = z.infer<typeof change>;

const expectedFailures = fields({
  ...fieldsOf(change),
  /** Of the ratio. Null for `high` means that it has no upper limit, since A may have no failures. */
  ratioInterval: fields({ low: amount, high: amount.nullable() }),
});
/** How many faults of each whole space would fail without raising the firmware's alarm. */
export type ExpectedFailures = z.infer<typeof expectedFailures>;

export const analysisComparison = fields({
  ...header("analysis-comparison"),
  a: analysisRecord,
  b: analysisRecord,
  /** Null when a side has no faults. */
  rates: byFailure(change).nullable(),
  /** Null, with a warning, when the two cannot be counted in one unit. */
  absolute: byFailure(change).nullable(),
  /** What says whether B's protection helps. Null, with a warning, when the two spaces cannot be compared. */
  expectedFailures: expectedFailures.nullable().optional(),
  /** The failure rates of the registers that were hit in both, the largest changes first. */
  registers: list(fields({ ...fieldsOf(change), path: text })),
  warnings: texts,
});
export type AnalysisComparison = z.infer<typeof analysisComparison>;
