// What `fuzz` gives.
import { z } from "zod";
import { amount, fields, fieldsOf, header, hex, list, madeBy, text, texts, whole } from "../fields.js";
import { lockstepRecord } from "../lockstep/follow/record.js";

const mismatch = {
  /** `diverged` is for a core that shows nothing but a trace. `no-result` is a hang, a simulator that stopped, or output that cannot be read. */
  kind: z.enum(["wrong-value", "trap", "diverged", "no-result"]),
  /** The register, CSR or word that is wrong. Null for the other kinds. */
  place: text.nullable(),
  /** For a wrong value, these two are `0x` strings. Otherwise they are words. */
  expected: text,
  actual: text,
  /** One sentence. */
  summary: text,
  /** The number of the generated program that showed it, from 0. */
  foundIn: whole,
};

export const findingCause = fields({
  /** What every program that shows the bug seems to need: instructions, families of them, or hazards. */
  needs: texts,
  /** All such things in this finding. */
  has: texts,
});
export type FindingCause = z.infer<typeof findingCause>;

export const shrunkFinding = fields({
  instructions: whole.describe("The length of the shrunk sequence, without its set-up."),
  ...mismatch,
  /** Such as `a0 = 5`. */
  setUp: texts,
  /** Addresses are those of the generated image, as are any in `expected` and `actual`. */
  listing: list(fields({ address: hex, label: text.nullable(), text })),
  /** How many instructions the generated program had. */
  shrunkFrom: whole,
  /** False if time ran out before shrinking was finished. */
  isMinimal: z.boolean(),
  /** How many failing programs were shrunk to this cause. */
  occurrences: whole,
  cause: findingCause,
  /** With a trace: the first wrong instruction, or why there is none. */
  lockstep: lockstepRecord.optional(),
  lockstepError: text.optional(),
});

const finding = fields({
  ...fieldsOf(shrunkFinding),
  program: text.describe("A folder that `run` takes."),
  /** Whether that folder failed on the core and passed on the twin. Null if there was no time to try it. */
  reproduces: z.boolean().nullable(),
});
export type FuzzFinding = z.infer<typeof finding>;

export const unrepeatedFailure = fields({
  ...mismatch,
  /** How often the same image was run, and how often it failed. */
  runs: whole,
  failures: whole,
});

const share = fields({ reached: whole, total: whole });

const coverage = fields({
  ...fieldsOf(share),
  percent: amount,
  pairs: share,
  triples: share,
  /** The points that each class of instruction is in. */
  classes: list(fields({ name: text, ...fieldsOf(share) })),
  /** The first few points that were not reached, in words. */
  holes: texts,
});
export type FuzzCoverage = z.infer<typeof coverage>;

export const totals = fields({
  /** Generated programs that were run, and how many of them failed. */
  programs: whole,
  failedPrograms: whole,
  /** What those programs executed on the twin. Shrinking is not counted. */
  instructions: whole,
  /** Every run on the core, and their time together. */
  runs: whole,
  coreSeconds: amount,
  /** The time that making those programs and their right results took. */
  makingSeconds: amount,
});
export type FuzzTotals = z.infer<typeof totals>;

export const fuzzRecord = fields({
  ...header("fuzz"),
  provenance: fields({ ...madeBy, target: fields({ name: text, isa: text, runner: text, digest: text }) }),
  seed: whole,
  stoppedBy: z
    .enum(["seconds", "programs", "interrupt", "harness"])
    .describe("harness: the core cannot run even an empty program."),
  seconds: amount,
  totals,
  findings: list(finding),
  /** Failures that did not come again, or not every time. `image` is the ELF file that failed. */
  unrepeated: list(fields({ ...fieldsOf(unrepeatedFailure), image: text })),
  coverage,
  /** What the programs left out or worked around, and why. */
  notes: texts,
});
export type FuzzRecord = z.infer<typeof fuzzRecord>;

/** A finding's folder. With `imageBase64`, `run` takes that ELF file, and the source is its listing. */
const findingFiles = fields({ source: text, output: text, imageBase64: text.optional() });
export type FindingFiles = z.infer<typeof findingFiles>;

/** What a search comes back with, before anything is written. A shard's file holds one. */
export const searchResult = fields({
  totals,
  found: list(fields({ ...fieldsOf(shrunkFinding), asSource: findingFiles.optional(), asImage: findingFiles })),
  unrepeated: list(fields({ ...fieldsOf(unrepeatedFailure), imageBase64: text })),
  /** A 0 or 1 for each point of the coverage model. */
  reached: text.regex(/^[01]*$/),
  notes: texts,
});
export type SearchResult = z.infer<typeof searchResult>;
export type Found = SearchResult["found"][number];
