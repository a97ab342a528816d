// What the built-in simulator can say about a target that runs somewhere else.

import { Builder, type Image } from "../build/builder.js";
import { portablePart } from "../build/config.js";
import { UsageError } from "../errors.js";
import type { Elf } from "../image/elf.js";
import { Symbols } from "../image/symbols.js";
import type { Program } from "../program/program.js";
import { simulate } from "../sim/simulate.js";
import { loadTarget, type Target } from "../target/load.js";
import type { OutsideRunner } from "../target/runner.js";
import { type Allowance, DEFAULT_TIME_LIMIT_MS, type GoldenLength, type RunRequest } from "./observation.js";
import { Pace } from "./pace.js";
import { runsOutside } from "./runners/outside.js";
import { hasTwin, machineSpecFor } from "./twin.js";

/** A run may take this many times as long as its length and the runner's speed predict. */
const SLACK = 4;
/** With its start and stop bits. */
const BITS_PER_CHARACTER = 10;
export const GOLDEN_LIMITS = { maxInstructions: 1e9, timeLimitMs: DEFAULT_TIME_LIMIT_MS, maxOutputBytes: 64 << 20 };

const standIns = new WeakMap<Builder, Promise<Builder>>();

/** The same target, and so the same images, on the built-in simulator. */
export function goldenTwin(target: Target): Target {
  if (hasTwin(target))
    return {
      ...target,
      known_failures: undefined,
      runner: { kind: "builtin" },
      standsFor: target.standsFor ?? target.runner,
    };
  throw new UsageError(`${target.name} has no golden twin, since only RISC-V is modelled. Leave out --golden.`);
}

export function twinKnowsPort(target: Target): boolean {
  return hasTwin(target) && !Object.values(target.port).some(Boolean);
}

/** For another architecture, or a port whose devices the twin cannot know, the same program on the default target stands in. */
async function goldenImage(builder: Builder, program: Program, image: Image): Promise<[Target, Image] | undefined> {
  const { target } = builder;
  if (twinKnowsPort(target)) return [target, image];
  if (program.prebuilt) return undefined;
  const made = standIns.get(builder) ?? Builder.create(builder.tools, loadTarget(), portablePart(builder));
  standIns.set(builder, made);
  const standIn = await made;
  const built = await standIn.build(program);
  return built.status === "built" ? [standIn.target, built.image] : undefined;
}

/** How long a program is on the built-in simulator. Undefined if it does not end there. */
export async function goldenLength(
  builder: Builder,
  program: Program,
  image: Image,
  signal?: AbortSignal,
): Promise<GoldenLength | undefined> {
  const [target, golden] = (await goldenImage(builder, program, image)) ?? [];
  return target && golden?.elf && lengthOnTwin(target, golden.elf, signal);
}

export async function lengthOnTwin(target: Target, elf: Elf, signal?: AbortSignal): Promise<GoldenLength | undefined> {
  const options = { ...GOLDEN_LIMITS, signal, fatalTrapHandler: elf.symbol(Symbols.trapHandler)?.address };
  const { stop, instructions, output } = await simulate(machineSpecFor(target, elf), elf, options);
  return ["limit", "time-limit", "output-limit"].includes(stop.kind)
    ? undefined
    : { instructions, outputBytes: output.length, output };
}

/** In whole tenths of a second, since it appears in messages. */
export function scaledTimeLimitMs(runner: OutsideRunner, length: GoldenLength | undefined): number {
  const { startup_seconds, instructions_per_second } = runner;
  if (!length) return Math.max(1000 * startup_seconds, DEFAULT_TIME_LIMIT_MS);
  const sending = runner.kind === "serial" ? (length.outputBytes * BITS_PER_CHARACTER) / runner.baud : 0;
  return 100 * Math.ceil(10 * (startup_seconds + SLACK * (length.instructions / instructions_per_second + sending)));
}

/** What is known of how long an image runs. */
export interface TimeEstimate {
  /** The default limit is never below this. */
  readonly leastTimeMs?: number;
  /** The default is to run the image itself on the twin, if the target has one. */
  readonly length?: (signal: AbortSignal) => Promise<GoldenLength | undefined>;
}

export function estimateFor(builder: Builder, program: Program, image: Image): TimeEstimate {
  return {
    leastTimeMs: 1000 * program.needs.seconds,
    length: (signal) => goldenLength(builder, program, image, signal),
  };
}

type Measure = (signal?: AbortSignal) => Promise<GoldenLength | undefined>;

export function measureFor(target: Target, { elf }: Image, { length }: TimeEstimate): Measure {
  let known: GoldenLength | undefined;
  const onTwin = (signal: AbortSignal) =>
    elf && twinKnowsPort(target) ? lengthOnTwin(target, elf, signal) : undefined;
  return async (signal = new AbortController().signal) => (known ??= await (length ?? onTwin)(signal));
}

export async function allowanceFor(
  runner: OutsideRunner,
  length: GoldenLength | undefined,
  leastMs: number,
): Promise<Allowance> {
  const { startupMs, instructionsPerSecond, measured } = await Pace.of(runner).speed();
  const paced = { ...runner, startup_seconds: startupMs / 1000, instructions_per_second: instructionsPerSecond };
  const ms = Math.max(leastMs, scaledTimeLimitMs(paced, length));
  if (!length) return { ms, basis: "the program's length is not known from the golden twin" };
  const [count, speed] = [length.instructions, instructionsPerSecond].map((each) =>
    Math.round(each).toLocaleString("en-US"),
  );
  const source =
    instructionsPerSecond === runner.instructions_per_second
      ? "runner.instructions_per_second"
      : "learned from earlier programs";
  const basis = `the limit allows ${SLACK} times the golden twin's ${count} instructions at ${speed} a second (${source})`;
  return { ms, basis, length, expectedMs: (1000 * length.instructions) / (measured ?? instructionsPerSecond) };
}

/** The time that an image has when the user gives no limit. */
export function defaultTimeLimit(
  target: Target,
  measure: Measure,
  { leastTimeMs = 0 }: TimeEstimate,
): Pick<RunRequest, "timeLimitMs" | "allowance"> {
  if (!runsOutside(target)) return { timeLimitMs: Math.max(DEFAULT_TIME_LIMIT_MS, leastTimeMs) };
  return {
    timeLimitMs: 1000 * target.runner.startup_seconds,
    allowance: async (signal) => allowanceFor(target.runner, await measure(signal), leastTimeMs),
  };
}
