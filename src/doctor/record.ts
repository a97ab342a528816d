// What `doctor` gives.
import { z } from "zod";
import { fields, fieldsOf, list, text, version } from "../fields.js";

const checkResult = fields({
  status: z.enum(["ok", "warning", "failed", "skipped"]),
  message: text,
  /** What to install or change. */
  remedy: text.optional(),
  /** The evidence: a tool's own words, or a list. */
  detail: text.optional(),
});
/** A `warning` does not stop programs from passing. A check is `skipped` if it does not apply, or cannot be made yet. */
export type CheckResult = z.infer<typeof checkResult>;

// zod takes anything with a name and a message for an Error, and leaves its type writable.
const check = z.object({
  name: z.enum(["compiler", "instructions", "runner", "console", "exit", "timer", "core", "extensions"]),
  ...fieldsOf(checkResult),
});
export type Check = Readonly<z.infer<typeof check>>;

const readiness = fields({
  /** A shipped target, or a command. */
  name: text,
  /** What it lacks here, and how to get it. Null when it is ready. */
  missing: text.nullable(),
});
export type Readiness = z.infer<typeof readiness>;

export const doctorRecord = fields({
  schema: version,
  kind: z.literal("doctor"),
  target: text,
  checks: list<z.ZodType<Check>>(check),
  /** Only when no target was named. */
  tools: list(readiness).optional(),
});
export type DoctorRecord = z.infer<typeof doctorRecord>;
