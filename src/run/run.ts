import { basename } from "node:path";
import { Builder } from "../build/builder.js";
import { portablePart } from "../build/config.js";
import { UsageError } from "../errors.js";
import { type Expected, expectedOf, readExpected } from "../program/expected.js";
import type { Program } from "../program/program.js";
import { loadTarget } from "../target/load.js";
import { adviceFor } from "./advice.js";
import { attempt, resultOf } from "./attempt.js";
import { Blamer } from "./blame.js";
import type { RunExtras } from "./observation.js";
import { type ProgramResult, type RunRecord, runRecord } from "./record.js";
import { checkRunner } from "./runners/check.js";
import { blameWaitStates } from "./runners/wait-states.js";
import { openSession, type SessionOptions } from "./session.js";

export interface RunOptions extends SessionOptions {
  /** For each program. The default is 8 seconds or, on a simulator or board outside, scaled from the golden run. */
  readonly timeLimitMs?: number;
  /** Skips the programs that take more instructions than this on the built-in simulator. */
  readonly maxInstructions?: number;
  /** Keeps the folder of each run on an outside simulator or board, inside this one. */
  readonly keep?: string;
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

/** Builds programs, runs them and judges what they did. */
export async function run(options: RunOptions = {}): Promise<RunRecord> {
  const { maxInstructions, timeLimitMs, keep } = options;
  const { builder, programs, each } = await openSession(options);
  checkRunner(builder.target, builder.mode, programs.length);
  const expectations = new Map(programs.map((program) => [program, expectedOf(program)]));
  const blamer = new Blamer(builder, timeLimitMs);
  const verify = async (using: Builder, program: Program): Promise<ProgramResult> => {
    const expected = expectations.get(program) as Expected;
    const onExpectedTime = (ms: number): void => options.onExpectedTime?.(program.name, ms);
    const tryWith = (extras: RunExtras) =>
      attempt(using, program, expected, timeLimitMs, { ...extras, onExpectedTime });
    const judged = async (extras: RunExtras) => resultOf(program, await tryWith(extras), expected);
    if (using !== builder) return judged({});
    return blameWaitStates(using.target, await blamer.resultOf(program, () => tryWith({ keep }), expected), judged);
  };
  const recordOf = async (results: readonly ProgramResult[]): Promise<RunRecord> => ({
    ...(await runRecord(builder, results)),
    advice: adviceFor(builder, options, programs, results),
  });
  if (maxInstructions === undefined) return recordOf(await each((program) => verify(builder, program)));

  const counter = await counterFor(builder, options);
  const results = await each(async (program) => {
    const counted = await verify(counter, program);
    return (
      tooLong(counted, maxInstructions, counter.target.name) ??
      (counter === builder ? counted : verify(builder, program))
    );
  });
  return recordOf(results);
}
