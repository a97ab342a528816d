import { basename } from "node:path";
import { Builder } from "../build/builder.js";
import { portablePart } from "../build/config.js";
import { UsageError } from "../errors.js";
import { type Expected, expectedOf, readExpected } from "../program/expected.js";
import { foldersLeftOut } from "../program/left-out.js";
import type { Program } from "../program/program.js";
import { loadTarget, targetFileOf } from "../target/load.js";
import { adviceFor } from "./advice.js";
import { type Attempt, attempt, resultOf } from "./attempt.js";
import { Blamer } from "./blame.js";
import { pathOf, requestFor } from "./command-line.js";
import { keptFiles } from "./kept.js";
import { withKnownFailure } from "./known-failures.js";
import type { FinishedRun, RunExtras } from "./observation.js";
import { isFault, type ProgramResult, type RunRecord, runRecord } from "./record.js";
import { checkRunner } from "./runners/check.js";
import { blameWaitStates } from "./runners/wait-states.js";
import { openSession, type SessionOptions } from "./session.js";
import { withoutTimings } from "./timings.js";

export interface RunOptions extends SessionOptions {
  /** For each program. The default is 8 seconds or, on a simulator or board outside, scaled from the golden run. */
  readonly timeLimitMs?: number;
  /** Skips the programs that take more instructions than this on the built-in simulator. */
  readonly maxInstructions?: number;
  /** Keeps a folder for each program inside this one, with its ELF and whatever its simulator wrote. */
  readonly keep?: string;
  /** Starts no more programs once one has failed. */
  readonly failFast?: boolean;
  /** Told after each verdict how to get a record of all so far, which is marked as partial. */
  readonly onPartial?: (record: () => Promise<RunRecord>) => void;
  /** Has every run traced, and may overrule its result. It is called while the run's files are still there. */
  readonly checkRun?: (run: FinishedRun, builder: Builder, result: ProgramResult) => Promise<Partial<ProgramResult>>;
  /** Told how long a program should take on an outside simulator or board, once it has proved slow. */
  readonly onExpectedTime?: (program: string, ms: number) => void;
}

export function requireExpected(program: Program): Expected {
  const expected = readExpected(program);
  if (expected) return expected;
  throw new UsageError(
    `${program.folder} has no ${basename(program.stem)}.out, so nothing could pass. Write the expected output there, or record it with run --bless.`,
  );
}

/** A builder whose runner counts instructions. The default target stands in for one that cannot. */
function counterFor(builder: Builder, { mode }: RunOptions): Promise<Builder> | Builder {
  return builder.target.runner.kind === "builtin"
    ? builder
    : Builder.create(builder.tools, loadTarget(), { ...portablePart(builder), mode });
}

/** Only a pass shows how long a program really is: one that is broken is reported as failing, and never as skipped. */
function tooLong(counted: ProgramResult, limit: number, where: string): ProgramResult | undefined {
  if (counted.status !== "pass" || (counted.instructions ?? 0) <= limit) return undefined;
  const [need, have] = [counted.instructions ?? 0, limit].map((count) => count.toLocaleString("en-US"));
  const reason = `needs ${need} instructions on ${where}; --max-instructions allows ${have}`;
  return { ...counted, status: "skipped", reason, hash: null, instructions: null, modelledCycles: undefined };
}

/** Makes the function that takes one program to its result. */
async function verifierFor(builder: Builder, programs: readonly Program[], options: RunOptions) {
  const { maxInstructions, timeLimitMs, keep, checkRun } = options;
  const { target } = builder;
  const expectations = new Map(programs.map((program) => [program, expectedOf(program)]));
  const blamer = new Blamer(builder, timeLimitMs);
  const verify = async (using: Builder, program: Program): Promise<ProgramResult> => {
    const expected = expectations.get(program) as Expected;
    const onExpectedTime = (ms: number): void => options.onExpectedTime?.(program.name, ms);
    const tryWith = (extras: RunExtras) =>
      attempt(using, program, expected, timeLimitMs, { ...extras, onExpectedTime });
    const judged = async (extras: RunExtras) => resultOf(program, await tryWith(extras), expected);
    if (using !== builder) return judged({});
    let checked: Partial<ProgramResult> | undefined;
    const inspect = async (run: FinishedRun): Promise<void> => {
      const observation = withoutTimings(run.observation);
      checked = await checkRun?.(run, builder, resultOf(program, { ...run, observation, status: "ran" }, expected));
    };
    let tried: Attempt | undefined;
    const tryOnce = async (): Promise<Attempt> => {
      tried = await tryWith({ keep, wantsCycles: true, ...(checkRun && { trace: true, inspect }) });
      return tried;
    };
    const result = await blameWaitStates(target, await blamer.resultOf(program, tryOnce, expected), judged);
    if (keep === undefined || tried?.status !== "ran") return { ...result, ...checked };
    const request = requestFor(program, builder.tools.cache.folder);
    const kept = await keptFiles({ keep, target, request, choices: options }, tried.image, tried.observation);
    return { ...result, ...checked, ...kept };
  };
  if (maxInstructions === undefined) return (program: Program) => verify(builder, program);

  const counter = await counterFor(builder, options);
  return async (program: Program) => {
    const counted = await verify(counter, program);
    return (
      tooLong(counted, maxInstructions, counter.target.name) ??
      (counter === builder ? counted : verify(builder, program))
    );
  };
}

/** Builds programs, runs them and judges what they did. */
export async function run(options: RunOptions = {}): Promise<RunRecord> {
  const { builder, programs, each } = await openSession(options);
  checkRunner(builder.target, builder.mode, programs.length);
  const verify = await verifierFor(builder, programs, options);
  const leftOut = foldersLeftOut(options.programs ?? []);
  const finished = new Map<Program, ProgramResult>();
  const recordSoFar = async (stoppedBy?: NonNullable<RunRecord["partial"]>["reason"]): Promise<RunRecord> => {
    const results = programs.flatMap((program) => finished.get(program) ?? []);
    const partial = stoppedBy && { reason: stoppedBy, notRun: programs.length - results.length };
    const record = await runRecord(builder, results, stoppedBy === "interrupted");
    const advice = adviceFor(
      builder,
      options,
      programs.filter((program) => finished.has(program)),
      results,
    );
    return {
      ...record,
      targetFile: targetFileOf(options.target),
      advice,
      partial,
      foldersLeftOut: leftOut.length > 0 ? leftOut : undefined,
    };
  };
  let hasFailed = false;
  await each(async (program) => {
    if (options.failFast && hasFailed) return;
    const result = withKnownFailure(builder.target, await verify(program));
    // What Ctrl-C did to a simulator is no verdict.
    options.signal?.throwIfAborted();
    hasFailed ||= isFault(result);
    finished.set(program, { ...result, path: pathOf(program, builder.tools.cache.folder) });
    options.onPartial?.(() => recordSoFar("interrupted"));
  });
  return recordSoFar(finished.size < programs.length ? "fail-fast" : undefined);
}
