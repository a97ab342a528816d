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
import { DEFAULT_TIME_LIMIT_MS, type RunRequest } from "./observation.js";
import { runsOutside } from "./runners/outside.js";
import { hasTwin, machineSpecFor } from "./twin.js";

/** A run may take this many times as long as its length and the runner's speed predict. */
const SLACK = 4;
/** With its start and stop bits. */
const BITS_PER_CHARACTER = 10;
const GOLDEN_LIMITS = { maxInstructions: 1e9, timeLimitMs: DEFAULT_TIME_LIMIT_MS, maxOutputBytes: 64 << 20 };

const standIns = new WeakMap<Builder, Promise<Builder>>();

/** The same target, and so the same images, on the built-in simulator. */
export function goldenTwin(target: Target): Target {
  if (hasTwin(target)) return { ...target, runner: { kind: "builtin" }, standsFor: target.standsFor ?? target.runner };
  throw new UsageError(`${target.name} has no golden twin, since only RISC-V is modelled. Leave out --golden.`);
}

export function twinKnowsPort(target: Target): boolean {
  return hasTwin(target) && !Object.values(target.port).some(Boolean);
}

/** For another architecture, or a port whose devices the twin cannot know, the same program on the default target stands in. */
async function goldenImage(builder: Builder, program: Program, image: Image): Promise<[Target, Image] | undefined> {
  const { target } = builder;
  if (twinKnowsPort(target)) return [target, image];
  const made = standIns.get(builder) ?? Builder.create(builder.tools, loadTarget(), portablePart(builder));
  standIns.set(builder, made);
  const standIn = await made;
  const built = await standIn.build(program);
  return built.status === "built" ? [standIn.target, built.image] : undefined;
}

export interface GoldenLength {
  readonly instructions: number;
  readonly outputBytes: number;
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
    : { instructions, outputBytes: output.length };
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

/** The time that an image has when the user gives no limit. */
export function defaultTimeLimit(
  target: Target,
  { elf }: Image,
  { leastTimeMs = 0, length }: TimeEstimate,
): Pick<RunRequest, "timeLimitMs" | "scaledTimeLimitMs"> {
  if (!runsOutside(target)) return { timeLimitMs: Math.max(DEFAULT_TIME_LIMIT_MS, leastTimeMs) };
  const measure =
    length ?? ((signal: AbortSignal) => (elf && twinKnowsPort(target) ? lengthOnTwin(target, elf, signal) : undefined));
  return {
    timeLimitMs: 1000 * target.runner.startup_seconds,
    scaledTimeLimitMs: async (signal) => Math.max(leastTimeMs, scaledTimeLimitMs(target.runner, await measure(signal))),
  };
}
