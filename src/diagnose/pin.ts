// Pins each failure of a run to its first wrong instruction, when the target names a trace.

import { join } from "node:path";
import { setImmediate, setTimeout } from "node:timers/promises";
import type { Builder } from "../build/builder.js";
import { UsageError } from "../errors.js";
import { isFile } from "../files/folders.js";
import { GrowingFile } from "../files/growing.js";
import type { Elf } from "../image/elf.js";
import { readExpected } from "../program/expected.js";
import type { Program } from "../program/program.js";
import { suiteOf } from "../program/suites.js";
import { attempt } from "../run/attempt.js";
import type { FinishedRun } from "../run/observation.js";
import { planPrebuilt } from "../run/prebuilt/attempt.js";
import { isFault, type ProgramResult } from "../run/record.js";
import type { RunOptions } from "../run/run.js";
import { isBreach } from "../run/runners/breach.js";
import { POLL_MS } from "../run/runners/deadline.js";
import { chooseTarget, openSession } from "../run/session.js";
import { hasTwin, machineSpecFor } from "../run/twin.js";
import type { Target } from "../target/load.js";
import { traceFileOf } from "../target/runner.js";
import { type LockstepRecord, lockstep, type TextSource } from "./lockstep.js";
import type { Pinning } from "./run-schema.js";

type Compare = (source: TextSource) => Promise<LockstepRecord>;

const CHUNK_BYTES = 1 << 18;

const failedOnCore = (result: ProgramResult & Pinning): boolean =>
  isFault(result) &&
  !result.lockstep &&
  result.status !== "build-error" &&
  !suiteOf(result).checksRules &&
  result.blame?.on !== "setup";

const neverWritten = (name: string): UsageError =>
  new UsageError(
    `${name} was never written. Check runner.trace and runner.trace_arguments, and that the simulator was built with its tracer (docs/lockstep.md).`,
  );

async function* follow(path: string, name: string, isOver: () => boolean): AsyncGenerator<Buffer> {
  const file = new GrowingFile(path);
  for (;;) {
    // Asked before the read, so that the last lines are not missed.
    const wasOver = isOver();
    const bytes = file.readNew(CHUNK_BYTES);
    if (bytes.length > 0) yield bytes;
    else if (wasOver) break;
    await (bytes.length > 0 ? setImmediate() : setTimeout(POLL_MS));
  }
  if (!isFile(path)) throw neverWritten(name);
}

/**
 * Runs a program again, reads its trace as it is written, and stops the simulator at the verdict. So a slow simulator
 * gets no further than the bug, and a program that has run wild does not fill the disk.
 */
async function rerun(builder: Builder, program: Program, name: string, compare: Compare, timeLimitMs?: number) {
  const enough = new AbortController();
  let isOver = false;
  let comparing: Promise<LockstepRecord> | undefined;
  const finish = async (): Promise<void> => {
    isOver = true;
    await comparing?.catch(() => {});
  };
  try {
    await attempt(builder, program, readExpected(program), timeLimitMs, {
      trace: true,
      stop: enough.signal,
      onFolder(folder) {
        comparing = compare(follow(join(folder, name), name, () => isOver));
        comparing.catch(() => {}).then(() => enough.abort());
      },
      inspect: finish,
    });
  } catch (error) {
    if (error !== enough.signal.reason) throw error;
  } finally {
    await finish();
  }
  return comparing;
}

/** `read` hands a trace to the comparison. What is wrong with the trace itself is no verdict. */
async function pinWith(builder: Builder, elf: Elf, read: (compare: Compare) => Promise<LockstepRecord | undefined>) {
  try {
    const { target, tools } = builder;
    const pattern = target.runner.kind === "command" ? target.runner.trace_pattern : undefined;
    const options = { spec: machineSpecFor(target, elf), name: traceNameOf(target), pattern, signal: tools.signal };
    return { lockstep: await read((source) => lockstep(elf, source, options)) };
  } catch (error) {
    if (error instanceof UsageError) return { lockstepError: error.message };
    throw error;
  }
}

async function pin(builder: Builder, program: Program, { folder }: ProgramResult, name: string, timeLimitMs?: number) {
  const built = await (program.prebuilt ? planPrebuilt(builder, program, timeLimitMs) : builder.build(program));
  const elf = "image" in built ? built.image.elf : undefined;
  if (!elf) return {};
  return pinWith(builder, elf, (compare) => {
    if (folder === undefined) return rerun(builder, program, name, compare, timeLimitMs);
    // A run that is kept was traced already.
    if (!isFile(join(folder, name))) throw neverWritten(name);
    return compare(join(folder, name));
  });
}

/** A wrong result that never reaches the output still fails its program. */
export async function checkPass(
  { trace, image: { elf } }: FinishedRun,
  builder: Builder,
  result: ProgramResult,
): Promise<Partial<ProgramResult> & Pinning> {
  if (result.status !== "pass" || suiteOf(result).checksRules || !elf) return {};
  const pinning: Pinning = await pinWith(builder, elf, (compare) => {
    if (trace === undefined) throw neverWritten(traceNameOf(builder.target) ?? "");
    return compare(trace);
  });
  if (pinning.lockstep?.verdict !== "diverged") return pinning;
  const why = "its trace departs from the golden twin's";
  return { ...pinning, status: "failed", reason: `its output is right, but ${why}`, blame: { on: "core", why } };
}

export const traceNameOf = (target: Target): string | undefined =>
  hasTwin(target) && target.runner.kind === "command" ? traceFileOf(target.runner) : undefined;

/** Takes the options of a run and its results, and returns the results with what lockstep says of each failure. */
export async function pinFailures<Result extends ProgramResult>(
  options: RunOptions,
  results: readonly Result[],
): Promise<readonly (Result & Pinning)[]> {
  const name = traceNameOf(chooseTarget(options));
  if (name === undefined || !results.some(failedOnCore)) return results;
  const { builder, each } = await openSession(options);
  const pinned = await each(async (program): Promise<[Result | undefined, Pinning]> => {
    const result = results.find((each) => each.program === program.name && each.suite === (program.suite ?? null));
    if (!result || !failedOnCore(result)) return [result, {}];
    const pinning: Pinning = await pin(builder, program, result, name, options.timeLimitMs);
    // The bench itself ended the trace there, so the instruction that did not retire is innocent.
    return [result, isBreach(result) && !pinning.lockstep?.divergence ? {} : pinning];
  });
  const pinnings = new Map(pinned);
  return results.map((result) => ({ ...result, ...pinnings.get(result) }));
}
