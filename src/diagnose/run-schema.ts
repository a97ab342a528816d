// What `run` prints: the record of src/run/record-schema.ts, with what diagnosis adds to it.
import { z } from "zod";
import { amount, fields, fieldsOf, list, text, texts } from "../fields.js";
import { lockstepRecord } from "../lockstep/follow/record.js";
import { blessing, matrixRecord, matrixRun, runRecord, runResult } from "../run/record-schema.js";

const pinning = fields({
  lockstep: lockstepRecord.optional(),
  /** Why the trace could not be compared. */
  lockstepError: text.optional(),
});
/** A failure has one of these two, if its target names a trace. */
export type Pinning = z.infer<typeof pinning>;

const suspect = fields({
  instruction: text,
  /** Compressed instructions that expand to it and share the blame. */
  compressedForms: texts,
  /** How many of the programs that execute it failed, and how many passed. A split program counts once. */
  failures: amount,
  passes: amount,
  /** The verdict of its own program in the isa suite, if that ran. */
  ownTest: z.enum(["failed", "passed"]).nullable(),
});
export type Suspect = z.infer<typeof suspect>;

const SETUP_FAULTS = [
  "nothing-passes",
  "initialised-data",
  "read-only-data",
  "stack",
  "large-programs",
  "unwritten-ram",
  "harvard",
  "word-only",
] as const;
export type SetupFaultKind = (typeof SETUP_FAULTS)[number];

const cause = fields({
  instruction: text,
  /** What ties the programs to it: their traces, or that they are its tests or rely on it. */
  basis: z.enum(["first-wrong-instruction", "own-test"]),
  programs: texts,
});
export type Cause = z.infer<typeof cause>;

const suspects = fields({
  kind: z.enum(["instructions", "widespread", "software", "too-few-programs", ...SETUP_FAULTS]),
  /** The finding, in words. */
  summary: text,
  /** Most likely first. Empty when the failures point to something else. */
  instructions: list(suspect),
  /** The failures, grouped by the instruction that each shows to be wrong. The largest group is first. */
  causes: list(cause).optional(),
  /** The failing program that is quickest to follow in a waveform. */
  shortestFailure: fields({ program: text, instructions: amount }).nullable(),
  lowestFailingRung: text.nullable(),
  /** Failures that the golden twin shares. They are no evidence about the core, and are left out of the rest. */
  failOnTwinToo: texts,
});
export type Suspects = z.infer<typeof suspects>;

const results = list(fields({ ...fieldsOf(runResult), ...fieldsOf(pinning) }));

const diagnosedRun = fields({ ...fieldsOf(runRecord), suspects: suspects.optional(), results });
export type DiagnosedRun = z.infer<typeof diagnosedRun>;

export const savedRun = fields({ ...fieldsOf(diagnosedRun), ...blessing.unwrap().partial().shape });
/** What `run` prints. */
export type SavedRun = z.infer<typeof savedRun>;

export const savedMatrix = fields({
  ...fieldsOf(matrixRecord),
  runs: list(fields({ ...fieldsOf(matrixRun), suspects: suspects.optional() })),
  results,
});
/** What `run` prints for several targets or configs. */
export type SavedMatrix = z.infer<typeof savedMatrix>;
