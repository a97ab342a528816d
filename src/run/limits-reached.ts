// A run that ends at a limit, ours or the bench's, says nothing against a core unless a correct one would have finished.
import type { Builder, Image } from "../build/builder.js";
import type { Program } from "../program/program.js";
import { allowanceFor, goldenLength } from "./golden.js";
import type { Hang, Observation } from "./observation.js";
import { Pace, SLOWEST_INSTRUCTIONS_PER_SECOND } from "./pace.js";
import type { OutsideTarget } from "./runners/outside.js";
import { complainsOfCore } from "./runners/setup-faults.js";
import { Yardstick } from "./yardstick.js";

/** A hang is shown by a silence this many times as long as the whole program should take. */
const MARGIN = 2;
/** In the same number of cycles, one program may retire this many times as many instructions as another. */
const UNEVEN_PACE = 1.5;
/** Where no loop can show it, a bench's own limit is taken to be long enough for a program of this length. */
const FEW_INSTRUCTIONS = 20_000;
/** What one loop may take: to show how long the bench runs, and to time the simulator. */
const BUDGET_MS = { length: 30_000, pace: 3000 };
/** A second try is not worth it for a limit that has grown by less. */
const WORTHWHILE_GROWTH = 1.25;

/** For the programs of one run on a simulator or board. */
export class LimitsReached {
  private longestPass = 0;
  private readonly yardstick: Yardstick;

  constructor(
    private readonly builder: Builder,
    private readonly timeLimitMs: number | undefined,
  ) {
    this.yardstick = new Yardstick(builder, timeLimitMs);
  }

  notePass(instructions: number): void {
    this.longestPass = Math.max(this.longestPass, instructions);
  }

  /** Whether a program that ran out of our default time would be given more, once the simulator has been timed. */
  async deservesLonger(program: Program, image: Image, { ending, setupFault }: Observation): Promise<boolean> {
    const { builder, runner } = this;
    // A board on a serial port may need a hand to start each program.
    if (ending.kind !== "hang" || !ending.wait || setupFault || runner.kind === "serial") return false;
    if (this.timeLimitMs !== undefined) return false;
    const length = await goldenLength(builder, program, image, builder.tools.signal);
    if (!length || (await this.showsHang(ending.wait, length.instructions))) return false;
    await this.yardstick.climbTo(length.instructions, BUDGET_MS.pace);
    return (await allowanceFor(runner, length, 0)).ms > WORTHWHILE_GROWTH * ending.wait.quietMs;
  }

  /** For a run that was right as far as it went. Undefined unless a correct core might have ended the same way. */
  async doubt({ ending, log }: Observation, instructions: number): Promise<string | undefined> {
    const { runner } = this;
    if (ending.kind === "unreported") {
      const mayBeLimit = runner.kind === "command" && !ending.isFlagged && !complainsOfCore(log ?? "");
      return mayBeLimit ? this.doubtOfBench(instructions) : undefined;
    }
    if (ending.kind !== "hang") return undefined;
    // Many first benches run a fixed number of cycles. Only a much longer pass shows that this one had cycles left.
    if (ending.tracedInstructions && UNEVEN_PACE * ending.tracedInstructions > this.longestPass)
      return "the trace is right as far as it goes, and the bench may stop too early";
    if (ending.isBenchLimit)
      return runner.kind === "command" && runner.limit_arguments ? undefined : this.doubtOfBench(instructions);
    if (!ending.wait || (await this.showsHang(ending.wait, instructions))) return undefined;
    return "the time was up, and the simulator may only be slow";
  }

  private get runner(): OutsideTarget["runner"] {
    return (this.builder.target as OutsideTarget).runner;
  }

  private async showsHang({ quietMs, longestPauseMs }: NonNullable<Hang["wait"]>, instructions: number) {
    const { measured = SLOWEST_INSTRUCTIONS_PER_SECOND } = await Pace.of(this.runner).speed();
    return quietMs >= MARGIN * Math.max((1000 * instructions) / measured, longestPauseMs);
  }

  private async doubtOfBench(instructions: number): Promise<string | undefined> {
    const mayBeShort = "the bench's own limit may be too short";
    const shortest = await this.yardstick.tryShortest();
    if (shortest === "fails") return undefined;
    const outcome =
      shortest === "passes" ? await this.yardstick.climbTo(UNEVEN_PACE * instructions, BUDGET_MS.length) : shortest;
    if (outcome === "fails") return `${mayBeShort}, since it lets a short loop finish and stops a long one`;
    return outcome === "unknown" && instructions > FEW_INSTRUCTIONS ? mayBeShort : undefined;
  }
}
