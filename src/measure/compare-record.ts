// What `compare` gives.
import { z } from "zod";
import { amount, estimate, fields, header, list, text, texts } from "../fields.js";
import { benchRecord } from "./record.js";

const figure = amount.nullable();
const side = fields({ name: text, record: benchRecord });
export type Side = z.infer<typeof side>;
const both = fields({ a: figure, b: figure, ratio: figure });
const ratio = estimate.nullable().describe("B's cost over A's, with its 95% interval: above 1, B is slower.");

/** B over A, with its 95% interval. */
export type Ratio = z.infer<typeof estimate>;

const comparedWorkload = fields({
  name: text,
  /** The cost of one unit of work, in the record's `metric`. */
  a: figure,
  b: figure,
  /** Of the costs: above 1, B is slower. Null when a side has no figure, or did other work. */
  ratio,
  /** Why there is no ratio. */
  reason: text.nullable(),
  codeBytes: both,
  /** The instructions of one unit of work: in the helper library, and outside it. Only where a side calls it. */
  split: fields({ own: both, helpers: both }).optional(),
});
export type ComparedWorkload = z.infer<typeof comparedWorkload>;

const againstA = {
  b: side,
  workloads: list(comparedWorkload),
  /** Geometric means over the workloads that have a ratio. `partial` when some have none. */
  mean: fields({ ratio, codeRatio: figure, partial: z.boolean() }),
};

const differences = list(fields({ what: text, a: text, b: text }));
const runtimeWarning = text.optional().describe("When the two sides were built with different versions of libmin.");

export const compareRecord = fields({
  ...header("compare"),
  metric: z.enum(["seconds", "cycles", "instructions", "ticks"]),
  /** A config's or a target's name, or a record's path, and what was measured. */
  a: side,
  ...againstA,
  /** When B is hardened and A is not: what each of B's defences costs alone, against A. */
  parts: list(fields({ defence: text, ...againstA })).optional(),
  /** What differed in the set-up. */
  differences,
  runtimeWarning,
  /** The sides after B, each as B of a comparison with A. */
  others: list(fields({ ...againstA, differences, runtimeWarning, failures: texts })).optional(),
  /** The limit of --fail-over, as a fraction. */
  failOver: figure,
  /** The limit of --fail-over-size, as a fraction. */
  failOverSize: amount.optional(),
  /** Why the comparison fails, on any side. Empty when it does not. */
  failures: texts,
});
export type CompareRecord = z.infer<typeof compareRecord>;
