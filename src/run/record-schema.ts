// The record of a run. src/diagnose/run-schema.ts adds what diagnosis finds. After a change, run `npm run schema`.
import { z } from "zod";
import { LIBMIN_FORMS } from "../build/libmin-form.js";
import { OUTPUT_MODES } from "../build/platform.js";
import { defence } from "../checker/record.js";
import { amount, fields, fieldsOf, header, hex, list, madeBy, text, texts } from "../fields.js";
import { STATUSES } from "./statuses.js";

export const difference = fields({ line: amount, column: amount, expected: text.nullable(), actual: text.nullable() });
/** The first line that differs. A side is null when it has ended before that line. */
export type Difference = z.infer<typeof difference>;

export const verdict = fields({
  status: z.enum(STATUSES),
  /** One line; null for a pass. */
  reason: text.nullable(),
  exitCode: z.number().optional(),
  /** For a skip: the instructions that the program holds and core.instructions does not list. */
  lacks: texts.optional(),
  /** Addresses and values are `0x` strings. */
  trap: z
    .object({
      name: text,
      cause: hex.optional(),
      pc: hex.optional(),
      value: hex.optional(),
      function: text.optional(),
      defence: defence.optional(),
    })
    .optional(),
  /** For an attack that went as it should under this config. */
  attack: z
    .discriminatedUnion("outcome", [
      z.object({ outcome: z.literal("hijacked") }),
      z.object({ outcome: z.literal("stopped"), defence, how: text }),
    ])
    .optional(),
  difference: difference
    .optional()
    .describe("The first line that differs. A side is null when it has ended before that line."),
  /** The compiler's message, the runner's log, or the last that the program printed. */
  detail: text.optional(),
});
export type Verdict = z.infer<typeof verdict>;

export const blame = fields({
  /** `toolchain` takes in the program itself. */
  on: z.enum(["setup", "toolchain", "core", "undecided"]),
  /** The evidence, in words. */
  why: text,
  /** The run ended at a limit that a correct core might have reached. */
  mayBeSlow: z.literal(true).optional(),
});
/** Whose fault a failure is. */
export type Blame = z.infer<typeof blame>;

const programResult = fields({
  program: text,
  suite: text.nullable(),
  ...fieldsOf(verdict),
  /** The 64-bit FNV-1a of what the program printed. Null if it did not run. */
  hash: hex.nullable().describe("The 64-bit FNV-1a of what the program printed."),
  /** Null where the runner cannot count them. */
  instructions: amount.nullable(),
  modelledCycles: amount.optional(),
  /** For a pass: the cycles that the test bench printed. */
  cycles: amount.optional(),
  codeBytes: amount.nullable(),
  dataBytes: amount.nullable(),
  /** For a pass: that the program has no expected output, so only its exit status counted. */
  outputUnchecked: z.literal(true).optional(),
  /** For the last part of a minimal program: the cases that the target has no room or no instructions for. */
  casesLeftOut: amount.optional(),
  /** The run's own folder, with --keep. */
  folder: text.optional(),
  /** With --keep: a shell command that runs it again. */
  rerun: text.optional(),
  /** For a program that is not shipped: its folder or its file. */
  path: text.optional(),
  knownFailure: text
    .optional()
    .describe("The target's reason for expecting a failure. With it, no status fails the run."),
  blame: blame.optional().describe("For a failure: whose fault it is."),
  /** For a failure: what it says about the target. */
  pointsTo: text.optional(),
  /** For a failure: that the program passed when it was run again without the bench's wait states. */
  onlyWithWaitStates: z.literal(true).optional(),
  /** With --wave: a failing program's waveform, and the time to look at with the reason for it. */
  wave: fields({ file: text, time: text.nullable(), event: text }).optional(),
});
export type ProgramResult = z.infer<typeof programResult>;

const origin = { target: text, config: text };

export const runResult = fields({ ...fieldsOf(programResult), ...origin });
/** Results from several runs can share one list, so each says which it is from. */
export type RunResult = z.infer<typeof runResult>;

export const provenance = fields({
  ...madeBy,
  /** `digest` covers every setting of the target, inherited ones too. */
  target: z.object({ name: text, arch: text, isa: text.optional(), runner: text, digest: text }),
  config: text,
  /** Only for a hardened config. */
  defences: list(defence).optional(),
  compiler: z.object({ name: text, family: text, version: text }),
  flags: texts,
  /** libmin's version, and the form of its memory and maths routines. A record without it had version 1, small. */
  runtime: fields({ version: amount, form: z.enum(LIBMIN_FORMS) }).optional(),
  mode: z.enum(OUTPUT_MODES),
  /** The core's extensions that programs were not built for: those that are not modelled, and those that the compiler lacks. */
  leftOut: list(fields({ reason: z.enum(["not-modelled", "compiler"]), extensions: texts })).optional(),
});
export type Provenance = z.infer<typeof provenance>;

const untested = fields({ instructions: texts, reason: text });
const summary = z.record(z.enum(STATUSES), amount);

const partial = fields({ reason: z.enum(["interrupted", "fail-fast"]), notRun: amount })
  .optional()
  .describe("For a run that stopped early: why, and how many programs have no result.");

const simulator = fields({
  command: texts,
  /** The tool, and the files that its arguments name. */
  files: list(fields({ path: text, sha256: text })),
  /** The digest of the sources of `[runner.build]`. */
  sources: text.optional(),
});

/** What is said of one target with one config, in a run and in each cell of a matrix. */
const aboutRun = {
  provenance,
  /** For a target that is not shipped. Two files may have one name. */
  targetFile: text.optional(),
  /** For a command runner. */
  simulator: simulator.optional(),
  summary,
  partial,
  /** Folders in a suite that look like programs, and were not run. */
  foldersLeftOut: list(fields({ folder: text, reason: text })).optional(),
  /** The compiler's messages about runtime sources that it refused. Only programs that need those fail. */
  runtimeErrors: texts,
  /** About the compiler and its flags: a -march beyond the target, or the `bisect` command for a failure. */
  advice: texts.optional(),
  /** When the isa suite ran: the target's instructions that it has no program for. */
  untested: list(untested).optional(),
  /** What the system suite left out because of the target file, if it ran. */
  unchecked: list(fields({ rules: texts, reason: text })).optional(),
};

export const runRecord = fields({ ...header("run"), ...aboutRun, results: list(runResult) });
export type RunRecord = z.infer<typeof runRecord>;

export const blessing = fields({
  /** The second target, which had to agree. */
  witness: text.describe("With --bless: the second target, which had to agree."),
  written: texts,
});
export type BlessRecord = RunRecord & z.infer<typeof blessing>;

export const matrixRun = fields({ ...origin, createdAt: header("run").createdAt, ...aboutRun });
/** The record of one target with one config, but for its results. */
export type MatrixRun = z.infer<typeof matrixRun>;

export const matrixRecord = fields({
  ...header("matrix"),
  summary,
  partial,
  runs: list(matrixRun),
  results: list(runResult),
});
export type MatrixRecord = z.infer<typeof matrixRecord>;
