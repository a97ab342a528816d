// How fast the user's core is, as measured so far. It sets time limits, and how many passes a program makes.
import { DEFAULT_TIME_LIMIT_MS } from "../run/observation.js";
import type { RiscvTarget } from "../target/riscv.js";

/** Up to this length, a run's time is mostly its start and its report. */
const SHORT_RUN = 1000;
/** About what the harness executes, in a program that reports every register. */
const HARNESS_INSTRUCTIONS = 4000;
const SLACK = { times: 4, ms: 100 } as const;
/** The core gets this many times as long as we take to make a program, and as its own start takes. */
const SHARES = { ours: 25, start: 4 } as const;

/** A core that needs more to keep it busy is as fast as the twin, and gains more from new programs than from passes. */
const MOST_INSTRUCTIONS = 600_000;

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
  private makingMs: number | undefined;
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

  noteMaking(ms: number): void {
    this.makingMs = blend(this.makingMs, ms);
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
    const { startMs = 0, makingMs = 0, instructionMs } = this;
    const ms = Math.min(leftMs, Math.max(SHARES.ours * makingMs, SHARES.start * startMs));
    return instructionMs ? Math.min(ms / instructionMs, MOST_INSTRUCTIONS) : 0;
  }
}
