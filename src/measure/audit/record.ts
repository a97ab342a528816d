// What `audit` gives.
import { z } from "zod";
import { amount, byName, fields, fieldsOf, header, list, text, texts } from "../../fields.js";

const BENCHMARKS = ["coremark", "coremark-pro", "nbench"] as const;
export type BenchmarkKind = (typeof BENCHMARKS)[number];

const place = { file: text, line: amount };

const severity = z.enum(["incorrect", "unsound", "unreportable", "note"]);
/**
 * `incorrect`: the work is wrong or unproven. `unsound`: the work may be right, but its figure is not to be believed.
 * `unreportable`: the run breaks a rule for publishing. `note`: it changes no verdict.
 */
export type Severity = z.infer<typeof severity>;

const finding = fields({
  ...place,
  rule: text,
  severity,
  /** What is wrong, and then `fix`. */
  message: text,
  fix: text,
});
export type AuditFinding = z.infer<typeof finding>;

const scores = byName(z.number());
export type Scores = z.infer<typeof scores>;

const auditedRun = fields({
  ...place,
  kind: z.enum(BENCHMARKS),
  title: text,
  correct: z.boolean(),
  reportable: z.boolean(),
  /** Recomputed, never copied from the log. A run with wrong results has none. */
  scores,
  /** For CoreMark, by the keys of `scores`: the values that the rounding of the log's figures allows. */
  bounds: byName(fields({ low: amount, high: amount })).optional(),
  /** The lines to publish, for a run that has earned them. */
  reportLines: texts,
  findings: list(finding),
});
export type AuditedRun = z.infer<typeof auditedRun>;

const circumstances = fields({
  clockHz: amount.optional(),
  /** The rate of the timer behind CoreMark's `Total ticks`. */
  timerHz: amount.optional(),
  /** The most instructions that the core retires in a cycle. */
  issueWidth: amount.optional(),
  /** Where code and data lie, and the ratio of the memory's clock to the core's. */
  memory: text.optional(),
});
/** What the user knows, and a log does not say. */
export type Circumstances = z.infer<typeof circumstances>;

export const auditRecord = fields({
  ...header("audit"),
  kind: z.enum([...BENCHMARKS, "mixed"]),
  provenance: fields({ firstlight: text, logs: texts, ...fieldsOf(circumstances) }),
  /** Every run is. */
  correct: z.boolean(),
  /** Every run is correct, no figure is unsound, and each benchmark has a run that keeps all its rules. */
  reportable: z.boolean(),
  /** Those of each benchmark's last reportable run or, with none, of its last run that has any. */
  scores,
  reportLines: texts,
  findings: list(finding),
  runs: list(auditedRun),
});
export type AuditRecord = z.infer<typeof auditRecord>;
