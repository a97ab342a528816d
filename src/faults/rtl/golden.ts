// The run without a fault: what the others are held against, and how long they may take.

import { digest } from "../../build/cache.js";
import { UsageError } from "../../errors.js";
import { MAX_OUTPUT_BYTES } from "../../program/expected.js";
import { lengthOnTwin, scaledTimeLimitMs, twinKnowsPort } from "../../run/golden.js";
import { judgeEnding } from "../../run/verdict.js";
import type { RtlGolden } from "../campaign/plan-file.js";
import type { Bench, Limits, Simulated } from "./bench.js";

const SPARE_CYCLES = 1000;
/** The time limit's room for a busy machine. It is only a backstop where cycles can be limited. */
const SLOWNESS = { alone: 5, backstop: 50 };
const UNKNOWN_LENGTH_MS = 3_600_000;
const SPARE_OUTPUT_BYTES = 1 << 20;

const cycleLimit = ({ cycles, hangFactor }: RtlGolden): number => Math.ceil(hangFactor * cycles) + SPARE_CYCLES;
export const outputDigest = ({ observation }: Simulated): string => digest(observation.output ?? "");

export function firstMatch(pattern: string, { said }: Simulated): RegExpExecArray | null {
  return new RegExp(pattern, "m").exec(said.toString());
}

function requireSuccess({ target, image }: Bench, { observation }: Simulated, remedy: string): void {
  if (observation.ending.kind === "success") return;
  const { reason } = judgeEnding(observation.ending, image.elf);
  throw new UsageError(`Even without a fault, the program fails on ${target.name}: ${reason}. ${remedy}`);
}

function cyclesOf(bench: Bench, run: Simulated): number {
  const { cycles } = bench.injection;
  const found = typeof cycles === "number" ? cycles : Number(firstMatch(cycles, run)?.[1]?.replace(/[,_]/g, ""));
  if (Number.isSafeInteger(found) && found > 0) return found;
  throw new UsageError(`${bench.key("cycles")} finds no number in what the simulator prints. Check its first group.`);
}

async function goldenTimeLimitMs({ target, image }: Bench, signal?: AbortSignal): Promise<number> {
  const length = image.elf && twinKnowsPort(target) ? await lengthOnTwin(target, image.elf, signal) : undefined;
  return Math.max(scaledTimeLimitMs(target.runner, length), length ? 0 : UNKNOWN_LENGTH_MS);
}

export async function findGolden(
  bench: Bench,
  hangFactor: number,
  signal?: AbortSignal,
): Promise<RtlGolden & { run: Simulated }> {
  const timeLimitMs = await goldenTimeLimitMs(bench, signal);
  const run = await bench.simulate(undefined, { timeLimitMs, maxOutputBytes: MAX_OUTPUT_BYTES }, signal);
  requireSuccess(bench, run, "`firstlight run` shows more.");
  return {
    cycles: cyclesOf(bench, run),
    output: outputDigest(run),
    outputBytes: run.observation.output?.length ?? 0,
    hangFactor,
    run,
  };
}

/**
 * Runs it again as the faults will be run. If that differs, so would they all. The time limit is taken here, since it
 * belongs to this machine and not to the plan.
 */
export async function repeatGolden(
  bench: Bench,
  golden: RtlGolden,
  signal?: AbortSignal,
): Promise<{ run: Simulated; limits: Limits }> {
  const timeLimitMs = await goldenTimeLimitMs(bench, signal);
  const limits = { timeLimitMs, maxOutputBytes: golden.outputBytes + SPARE_OUTPUT_BYTES, cycles: cycleLimit(golden) };
  const run = await bench.simulate(undefined, limits, signal);
  requireSuccess(bench, run, "Check runner.inject.cycles and limit_arguments.");
  if (outputDigest(run) !== golden.output || cyclesOf(bench, run) !== golden.cycles) {
    throw new UsageError(
      `Two runs without a fault differ on ${bench.target.name}. Fix the simulator's seed, and keep its own lines out of the console (runner.chatter).`,
    );
  }
  const slowness = bench.injection.limit_arguments.length > 0 ? SLOWNESS.backstop : SLOWNESS.alone;
  const scaledMs =
    1000 * Math.ceil(bench.target.runner.startup_seconds + (slowness * golden.hangFactor * run.elapsedMs) / 1000);
  return { run, limits: { ...limits, timeLimitMs: scaledMs } };
}
