// A plain counted loop of any length. It shows how fast a simulator is, and how long its bench lets a program run.
import { join } from "node:path";
import type { Builder } from "../build/builder.js";
import { generatedStore } from "../build/generated-store.js";
import { type Expected, readExpected } from "../program/expected.js";
import { loadProgram } from "../program/program.js";
import { attempt, resultOf } from "./attempt.js";
import { Pace, SLOWEST_INSTRUCTIONS_PER_SECOND } from "./pace.js";
import type { OutsideTarget } from "./runners/outside.js";

/** `unknown`: the loop cannot be built for this target, or would take too long. */
export type LoopOutcome = "passes" | "fails" | "unknown";

/** A turn of the loop loads, changes, stores and tests its counter. */
const FEWEST_INSTRUCTIONS_A_TURN = 4;
/** The loop prints a line this often, so that a slow run shows its progress. */
const MOST_LINES = 16;
const FEWEST_TURNS_A_LINE = 16;
/** Lengths in instructions. The first is long enough to time a slow simulator by. */
const [SHORTEST, FIRST_TIMED, GROWTH] = [8, 2048, 16];
/** The loop may be the first to find that the simulator is slow to start. */
const STARTUP_ALLOWANCES = 2;

function filesOf(instructions: number, seconds: number): Record<string, string> {
  const turns = Math.ceil(instructions / FEWEST_INSTRUCTIONS_A_TURN);
  const lines = Math.min(MOST_LINES, Math.ceil(turns / FEWEST_TURNS_A_LINE));
  const source = `#include "libtarg.h"

int main(void) {
  for (int line = 0; line < ${lines}; line++) {
    for (volatile unsigned long left = ${Math.ceil(turns / lines)}; left != 0; left--) {
    }
    libtarg_putc('.');
    libtarg_putc('\\n');
  }
  libtarg_success();
}
`;
  return {
    "plain-loop/plain-loop.c": source,
    "plain-loop/plain-loop.out": ".\n".repeat(lines),
    "plain-loop/program.toml": `needs.seconds = ${seconds}\n`,
  };
}

/** For the programs of one run. Each length is tried once. */
export class Yardstick {
  private readonly outcomes = new Map<number, Promise<LoopOutcome>>();

  constructor(
    private readonly builder: Builder,
    private readonly timeLimitMs: number | undefined,
  ) {}

  /** Whether the core can do the loop at all. */
  tryShortest(): Promise<LoopOutcome> {
    return this.tryLength(SHORTEST);
  }

  /**
   * Tries a loop of at least this many instructions. Shorter ones come first and teach the simulator's pace, so that
   * none but the first is started that should take longer than `budgetMs`.
   */
  async climbTo(instructions: number, budgetMs: number): Promise<LoopOutcome> {
    const goal = 2 ** Math.ceil(Math.log2(Math.max(instructions, SHORTEST)));
    const pace = Pace.of((this.builder.target as OutsideTarget).runner);
    for (let length = Math.min(goal, FIRST_TIMED); ; ) {
      const outcome = await this.tryLength(length);
      if (outcome !== "passes" || length === goal) return outcome;
      length = Math.min(goal, GROWTH * length);
      const { measured = SLOWEST_INSTRUCTIONS_PER_SECOND } = await pace.speed();
      if ((1000 * length) / measured > budgetMs) return "unknown";
    }
  }

  private tryLength(instructions: number): Promise<LoopOutcome> {
    const outcome = this.outcomes.get(instructions) ?? this.run(instructions);
    this.outcomes.set(instructions, outcome);
    return outcome;
  }

  private async run(instructions: number): Promise<LoopOutcome> {
    const { builder } = this;
    const seconds = STARTUP_ALLOWANCES * (builder.target as OutsideTarget).runner.startup_seconds;
    const store = generatedStore(builder.tools.cache);
    const folder = await store(["plain-loop", instructions, seconds], () => filesOf(instructions, seconds));
    const program = loadProgram(join(folder, "plain-loop"));
    const expected = readExpected(program) as Expected;
    const tried = await attempt(builder, program, expected, this.timeLimitMs);
    if (tried.status !== "ran" || tried.observation.setupFault) return "unknown";
    return resultOf(program, tried, expected).status === "pass" ? "passes" : "fails";
  }
}
