// How fast a simulator or board is, learned from the programs that have ended on it.
import type { OutsideRunner } from "../target/runner.js";

/** 1,000 cycles a second, at four cycles an instruction: the slowest that an RTL simulator is taken to be. */
export const SLOWEST_INSTRUCTIONS_PER_SECOND = 250;
/** Runs of one program differ by this much. */
const JITTER_MS = 200;
/** Shorter runs are mostly start-up, and cannot show that a simulator is slow. */
const TELLING = { ms: 1000, instructions: 1000 };
/** Some programs take this many times as long for each instruction as others. */
const SPREAD = 4;
/** Each costs a run on the twin when a speed is wanted, so only the quickest and the longest are kept. */
const MOST_RUNS = 6;

interface EndedRun {
  readonly ms: number;
  instructions(): Promise<number | undefined>;
}

export interface Speed {
  readonly startupMs: number;
  /** What time limits assume. */
  readonly instructionsPerSecond: number;
  /** What the runs so far have shown. Undefined before one has ended. */
  readonly measured?: number;
}

const paces = new Map<string, Pace>();

export class Pace {
  private runs: EndedRun[] = [];

  private constructor(private readonly runner: OutsideRunner) {}

  /** Runners with the same settings share one. */
  static of(runner: OutsideRunner): Pace {
    const key = JSON.stringify(runner);
    const pace = paces.get(key) ?? new Pace(runner);
    paces.set(key, pace);
    return pace;
  }

  /** `count` gives the program's instructions on the twin. It is called at most once, and only if they are needed. */
  record(ms: number, count: () => Promise<number | undefined>): void {
    let counting: Promise<number | undefined> | undefined;
    const runs = [...this.runs, { ms, instructions: () => (counting ??= count().catch(() => undefined)) }];
    this.runs = runs.sort((a, b) => a.ms - b.ms);
    if (runs.length > MOST_RUNS) runs.splice(1, 1);
  }

  async speed(): Promise<Speed> {
    const { startup_seconds, instructions_per_second: stated } = this.runner;
    const runs: { ms: number; instructions: number }[] = [];
    for (const run of [...this.runs]) {
      const instructions = await run.instructions();
      if (instructions !== undefined) runs.push({ ms: run.ms, instructions });
    }
    const [quickest] = runs;
    if (!quickest) return { startupMs: 1000 * startup_seconds, instructionsPerSecond: stated };
    // The quickest run stands for the start-up, which the others have too.
    const rates = runs.flatMap(({ ms, instructions }) => [
      instructions / Math.max(ms, 1),
      (instructions - quickest.instructions) / (ms - quickest.ms + JITTER_MS),
    ]);
    const measured = Math.max(SLOWEST_INSTRUCTIONS_PER_SECOND, 1000 * Math.max(...rates));
    const isTelling = runs.some(({ ms, instructions }) => ms >= TELLING.ms && instructions >= TELLING.instructions);
    return {
      startupMs: Math.max(1000 * startup_seconds, 2 * quickest.ms),
      instructionsPerSecond: isTelling && measured < stated ? measured : Math.max(stated, measured / SPREAD),
      measured,
    };
  }
}
