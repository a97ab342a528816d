// Places each failure: with the set-up, with the toolchain or the program, or with the core.
import type { Builder, Image } from "../build/builder.js";
import { generatedStore } from "../build/generated-store.js";
import { type Expected, readExpected } from "../program/expected.js";
import { findPrograms } from "../program/find.js";
import type { Program } from "../program/program.js";
import { type Attempt, attempt, resultOf } from "./attempt.js";
import { commonLength } from "./difference.js";
import { GOLDEN_LIMITS, goldenTwin, twinKnowsPort } from "./golden.js";
import type { Observation } from "./observation.js";
import { Pace, SLOWEST_INSTRUCTIONS_PER_SECOND } from "./pace.js";
import { isFault, type ProgramResult } from "./record.js";
import type { Blame } from "./record-schema.js";
import { runImage } from "./run-image.js";
import { type OutsideTarget, runsOutside } from "./runners/outside.js";
import { withoutTimings } from "./timings.js";
import { hasTwin } from "./twin.js";

/** The smallest program. If it shows no life either, a silent simulator is not running any. */
const CONTROL = "01-character";
/** A hang is shown by a silence this many times as long as the whole program should take. */
const MARGIN = 2;
/** In the same number of cycles, one program may retire this many times as many instructions as another. */
const UNEVEN_PACE = 1.5;
/** No bench's own cycle limit is too short for a program of this length. */
const FEW_INSTRUCTIONS = 20_000;
/** What this rung points to, the copying of data by the start-up code, can be wrong on the twin too. */
const RUNG_ABOUT_SOFTWARE = "07-data";

type Ran = Extract<Attempt, { status: "ran" }>;

function showsLife({ ending, output, hash }: Observation, expected: Expected | undefined): boolean {
  if (ending.kind !== "hang" && ending.kind !== "unreported") return true;
  // A correct core that starts at another address than the target's leaves the map at once.
  const isFlagged = ending.kind === "unreported" && ending.isFlagged && !/outside the memory map/.test(ending.how);
  if (hash !== undefined || isFlagged) return true;
  return output !== undefined && (expected?.outputs ?? []).some((each) => commonLength(each, output) > 0);
}

/** For the programs of one run. */
export class Blamer {
  private hasSeenLife = false;
  private longestPass = 0;
  private control: Promise<boolean> | undefined;

  constructor(
    private readonly builder: Builder,
    private readonly timeLimitMs: number | undefined,
  ) {}

  /** The result of an attempt, with `blame` if it failed. Only advice that fits the blame is kept. */
  async resultOf(program: Program, tried: Attempt, expected: Expected): Promise<ProgramResult> {
    const result = resultOf(program, tried, expected);
    if (tried.status === "ran" && showsLife(tried.observation, expected)) this.hasSeenLife = true;
    if (result.status === "pass") this.longestPass = Math.max(this.longestPass, result.instructions ?? 0);
    if (!isFault(result)) return result;
    const blame: Blame =
      tried.status === "ran"
        ? await this.place(program, tried, expected, result)
        : { on: "toolchain", why: "the program did not build" };
    const keepsAdvice = {
      core: true,
      setup: false,
      toolchain: program.name === RUNG_ABOUT_SOFTWARE,
      undecided: !blame.mayBeSlow,
    }[blame.on];
    return { ...result, blame, pointsTo: keepsAdvice ? result.pointsTo : undefined };
  }

  private async place(program: Program, ran: Ran, expected: Expected, result: ProgramResult): Promise<Blame> {
    const { target } = this.builder;
    const { observation, image } = ran;
    if (!runsOutside(target))
      return { on: "toolchain", why: `it fails on ${target.arch === "host" ? "this computer" : "the golden twin"}` };
    const { setupFault, setupDoubt } = observation;
    if (setupFault) return { on: "setup", why: setupFault };
    if (setupDoubt && !(await this.isAlive(program))) return { on: "setup", why: setupDoubt };

    const onTwin = hasTwin(target) ? await this.onTwin(program, image, expected) : undefined;
    if (onTwin && isFault(onTwin) && twinKnowsPort(target))
      return { on: "toolchain", why: "the same image fails on the golden twin" };
    const passed = onTwin?.status === "pass" ? onTwin : undefined;
    const slow = result.difference ? undefined : await this.whyMaybeSlow(target, observation, passed?.instructions);
    if (slow) return { on: "undecided", why: slow, mayBeSlow: true };
    if (!passed) return { on: "undecided", why: "the target has no golden twin that could try the same image" };
    if (!this.hasSeenLife && !observation.output?.length && !(await this.isAlive(program)))
      return { on: "undecided", why: "no program shows a sign of life, which the set-up or the core could cause" };
    return { on: "core", why: "the same image passes on the golden twin" };
  }

  private async onTwin(program: Program, image: Image, expected: Expected): Promise<ProgramResult> {
    const { target, mode, tools } = this.builder;
    const run = {
      ...GOLDEN_LIMITS,
      timeLimitMs: 60_000,
      image,
      target: goldenTwin(target),
      mode,
      signal: tools.signal,
    };
    return resultOf(program, { status: "ran", image, observation: withoutTimings(await runImage(run)) }, expected);
  }

  /** Undefined unless the run ended at a limit that a correct core might have reached. */
  private async whyMaybeSlow({ runner }: OutsideTarget, { ending }: Observation, instructions?: number | null) {
    if (ending.kind !== "hang" || !instructions) return undefined;
    // Many first benches run a fixed number of cycles. Only a much longer pass shows that this one had cycles left.
    if (ending.tracedInstructions && UNEVEN_PACE * ending.tracedInstructions > this.longestPass)
      return "the trace is right as far as it goes, and the bench may stop too early";
    if (ending.isBenchLimit) {
      const isSized = runner.kind === "command" && runner.limit_arguments;
      return isSized || instructions <= FEW_INSTRUCTIONS ? undefined : "the bench's own limit may be too short";
    }
    if (!ending.wait) return undefined;
    const { quietMs, longestPauseMs } = ending.wait;
    const { measured = SLOWEST_INSTRUCTIONS_PER_SECOND } = await Pace.of(runner).speed();
    const neededMs = Math.max((1000 * instructions) / measured, longestPauseMs);
    return quietMs < MARGIN * neededMs ? "the time was up, and the simulator may only be slow" : undefined;
  }

  private async isAlive(failed: Program): Promise<boolean> {
    if (this.hasSeenLife || failed.name === CONTROL) return this.hasSeenLife;
    this.control ??= this.tryControl();
    return (await this.control) || this.hasSeenLife;
  }

  private async tryControl(): Promise<boolean> {
    const { builder } = this;
    const store = generatedStore(builder.tools.cache, async () => builder);
    const [program] = (await findPrograms([CONTROL], builder.target, store)) as [Program];
    const expected = readExpected(program);
    const tried = await attempt(builder, program, expected, this.timeLimitMs);
    return tried.status === "ran" && showsLife(tried.observation, expected);
  }
}
