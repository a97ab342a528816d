// How fast the user's core is, as measured so far. It sets time limits, and how many passes a program makes.
import { DEFAULT_TIME_LIMIT_MS } from "../run/observation.js";
import type { RiscvTarget } from "../target/riscv.js";

/** Up to this length, a run's time is mostly its start and its report. */
const SHORT_RUN = 1000;
/** About what the harness executes, in a program that reports every register. */
const HARNESS_INSTRUCTIONS = 4000;
const SLACK = { times: 4, ms: 100 } as const;
/** A run lasts at least this many times as long as the simulator's start. */
const START_TIMES = 4;
/**
 * Our own work is to take this share of a search's first minute, or of all its time, though not of less than half a
 * minute. New programs find more than passes do, so the larger part of that allowance is spent first.
 */
const OWN = { share: 0.088, horizonMs: { least: 30_000, most: 60_000 }, early: 0.7 } as const;
/** The core's time for one program, as a multiple of ours. */
const TIMES = { early: 2, least: 11, most: 40 } as const;
/** A simulator this fast is no slower than the twin by much. More passes would only add to our own work. */
const FAST = { instructionsPerMs: 10_000, mostInstructions: 400_000 } as const;

const blend = (earlier: number | undefined, latest: number): number =>
  earlier === undefined ? latest : 0.7 * earlier + 0.3 * latest;

export class SearchPace {
  /** All the time that runs have taken. */
  coreMs = 0;
  runs = 0;
  /** It grows when a run that was given up turns out to have been merely slow. */
  patience = 1;
  private startMs: number | undefined;
  private instructionMs: number | undefined;
  /** Our own time: for one program, and for all. */
  private ownMs: number | undefined;
  private allOwnMs = 0;
  /** The most instructions that a run has got through. */
  longest = 0;

  constructor(private readonly runner: RiscvTarget["runner"]) {}

  /** What the target's file says of its runner. */
  get statedSpeed(): number {
    return this.runner.kind === "builtin" ? 1e6 : this.runner.instructions_per_second;
  }

  get measured(): { startSeconds: number; instructionsPerSecond: number | null } {
    return {
      startSeconds: Math.round(this.startMs ?? 0) / 1000,
      instructionsPerSecond: this.instructionMs ? Math.round(1000 / this.instructionMs) : null,
    };
  }

  /** `instructions` is given only for a run that passed. */
  note(ms: number, instructions: number | undefined): void {
    this.coreMs += ms;
    this.runs++;
    if (instructions === undefined) return;
    this.longest = Math.max(this.longest, instructions);
    if (instructions < SHORT_RUN || this.startMs === undefined) this.startMs = blend(this.startMs, ms);
    else if (instructions >= this.longest / 4) {
      this.instructionMs = blend(this.instructionMs, Math.max(ms - this.startMs, ms / 4) / instructions);
    }
  }

  /** What it took us to make a program, to find its right results, and to start and watch its run. */
  noteOwnWork(ms: number): void {
    this.ownMs = blend(this.ownMs, ms);
    this.allOwnMs += ms;
  }

  /** For a run that is likely to hang. Nothing is reported on the strength of this limit alone. */
  limitMs(instructions: number): number {
    if (this.startMs === undefined) return this.generousLimitMs(instructions);
    const expected = this.startMs + instructions * (this.instructionMs ?? this.startMs / HARNESS_INSTRUCTIONS);
    return Math.ceil(this.patience * (SLACK.ms + SLACK.times * expected));
  }

  /** At least what `run` would allow. */
  generousLimitMs(instructions: number): number {
    const startMs = this.runner.kind === "builtin" ? DEFAULT_TIME_LIMIT_MS : 1000 * this.runner.startup_seconds;
    const stated = startMs + (1000 * SLACK.times * (instructions + HARNESS_INSTRUCTIONS)) / this.statedSpeed;
    return 100 * Math.ceil(Math.max(stated, this.startMs === undefined ? 0 : 4 * this.limitMs(instructions)) / 100);
  }

  /** How long a program should be for the core to be doing nearly all of the work. */
  worthwhileInstructions(leftMs: number): number {
    const { startMs = 0, ownMs = 0, instructionMs, allOwnMs, coreMs } = this;
    if (!instructionMs) return 0;
    // The built-in simulator's time is our own too.
    if (this.runner.kind === "builtin" || instructionMs * FAST.instructionsPerMs < 1)
      return Math.min(Math.max(ownMs / 2, startMs) / instructionMs, FAST.mostInstructions);
    const spentMs = allOwnMs + coreMs;
    const { least, most } = OWN.horizonMs;
    const horizonMs = Math.max(least, Math.min(most, spentMs + leftMs), 1.2 * spentMs);
    const allowedMs = OWN.share * horizonMs;
    const needed = (horizonMs - allowedMs - coreMs) / Math.max(1, allowedMs - allOwnMs);
    const isEarly = spentMs < most && allOwnMs < OWN.early * allowedMs;
    const ms = ownMs * (isEarly ? TIMES.early : Math.min(TIMES.most, Math.max(TIMES.least, needed)));
    return Math.min(leftMs, Math.max(ms, START_TIMES * startMs)) / instructionMs;
  }
}
