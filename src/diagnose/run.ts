import { UsageError } from "../errors.js";
import { needsMinimalPrograms } from "../program/minimal/core.js";
import { failsAsKnown } from "../run/known-failures.js";
import { type MatrixOptions, runMatrix } from "../run/matrix.js";
import { type ProgramResult, type RunRecord, summaryOf } from "../run/record.js";
import type { MatrixRecord } from "../run/record-schema.js";
import { type RunOptions, run } from "../run/run.js";
import { isBreach } from "../run/runners/breach.js";
import { chooseTarget } from "../run/session.js";
import { withBlockedSkipped } from "./blocked.js";
import { checkPass, pinFailures, traceNameOf } from "./pin.js";
import type { DiagnosedRun, Pinning } from "./run-schema.js";
import { findSuspects } from "./suspects.js";

export interface DiagnoseOptions extends RunOptions {
  /** False leaves out lockstep, and with it the second run of each failing program. `all` checks passes too. */
  readonly lockstep?: boolean | "all";
}

const CAUSES_OF_ANY_FAILURE: readonly string[] = ["unwritten-ram", "harvard", "word-only"];

/** A trace that goes wrong settles what a silent or slow run left open. */
function withTraceEvidence<Result extends ProgramResult & Pinning>(result: Result): Result {
  const { lockstep, blame } = result;
  if (!lockstep?.divergence) return result;
  const { kind, actual, hints } = lockstep.divergence;
  const isEmpty = /^0x(0+|x+)$/.test(actual ?? "") || hints.some(({ rule }) => rule === "not-loaded");
  if (kind === "instruction" && lockstep.compared <= 1 && isEmpty) {
    const why = "the image was not loaded: the trace shows empty memory at the reset address";
    return { ...result, blame: { on: "setup", why }, pointsTo: undefined };
  }
  if (blame?.on !== "undecided") return result;
  return { ...result, blame: { on: "core", why: "its trace departs from the golden twin's" } };
}

/** The options for `run`, with the check of each pass's trace if they ask for that. */
export function withTraceChecks(options: DiagnoseOptions): RunOptions {
  if (options.lockstep !== "all") return options;
  const target = chooseTarget(options);
  if (traceNameOf(target) !== undefined) return { ...options, checkRun: checkPass };
  throw new UsageError(
    `${target.name} writes no trace for --lockstep to check. Set runner.trace, or leave the flag out.`,
  );
}

/** Adds to a run's record what its failures say about the core. It takes the options that the run had. */
export async function diagnoseRun(options: DiagnoseOptions, ran: RunRecord): Promise<DiagnosedRun> {
  // The built-in simulator is the golden twin, so what fails on it is no fault of a core.
  if (ran.provenance.target.runner === "builtin") return ran;
  const pinned = options.lockstep === false ? ran.results : await pinFailures(options, ran.results);
  const placed = pinned.map(withTraceEvidence);
  const results = needsMinimalPrograms(chooseTarget(options)) ? withBlockedSkipped(placed) : placed;
  const telling = results.filter(
    (result) => result.blame?.on !== "setup" && !result.blame?.mayBeSlow && !isBreach(result) && !failsAsKnown(result),
  );
  const suspects = await findSuspects(options, telling);
  const diagnosed = { ...ran, summary: summaryOf(results), results, suspects };
  if (!suspects || !CAUSES_OF_ANY_FAILURE.includes(suspects.kind)) return diagnosed;
  // What a program is meant to test is then not why it failed.
  const unlike = {
    on: "undecided",
    why: "the target file may not describe the core's memory, as the suspects explain",
  } as const;
  const blameOf = ({ blame }: ProgramResult) => (blame?.on === "core" ? unlike : blame);
  return {
    ...diagnosed,
    results: results.map((result) => ({ ...result, blame: blameOf(result), pointsTo: undefined })),
  };
}

/** Builds programs, runs them, judges them, and says what their failures point to. Progress starts again for that last step. */
export async function runAndDiagnose(options: DiagnoseOptions = {}): Promise<DiagnosedRun> {
  return diagnoseRun(options, await run(withTraceChecks(options)));
}

export type DiagnoseMatrixOptions = MatrixOptions & Pick<DiagnoseOptions, "lockstep">;

/** The same on every target with every config. */
export function diagnoseMatrix(options: DiagnoseMatrixOptions = {}): Promise<MatrixRecord> {
  return runMatrix(options, async (pair) =>
    diagnoseRun({ ...pair, onProgress: undefined }, await run(withTraceChecks(pair))),
  );
}
