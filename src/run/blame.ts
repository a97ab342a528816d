// Places each failure: with the set-up, with the toolchain or the program, or with the core.
import type { Builder } from "../build/builder.js";
import { generatedStore } from "../build/generated-store.js";
import { type Expected, readExpected } from "../program/expected.js";
import { findPrograms } from "../program/find.js";
import type { Program } from "../program/program.js";
import { type Attempt, attempt, resultOf } from "./attempt.js";
import { commonLength } from "./difference.js";
import { GOLDEN_LIMITS, goldenTwin, twinKnowsPort } from "./golden.js";
import { LimitsReached } from "./limits-reached.js";
import { type Observation, UNDEFINED_VALUE } from "./observation.js";
import { isFault, type ProgramResult } from "./record.js";
import type { Blame } from "./record-schema.js";
import { runImage } from "./run-image.js";
import { runsOutside } from "./runners/outside.js";
import { withoutTimings } from "./timings.js";
import { hasTwin } from "./twin.js";

/** The smallest program. If it shows no life either, a silent simulator is not running any. */
const CONTROL = "01-character";
const MOST_BENCH_LINES = 3;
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

/** A bench that stops a run often says so on the console, after the right output. */
function mayEndInBenchWords({ ending, output }: Observation, expected: Expected): boolean {
  if (!output || !(ending.kind === "unreported" || (ending.kind === "hang" && ending.isBenchLimit))) return false;
  const rest = output.subarray(Math.max(0, ...expected.outputs.map((each) => commonLength(each, output))));
  return rest.toString("latin1").trim().split("\n").length <= MOST_BENCH_LINES;
}

/** What a rung is meant to test is not why it gave an undefined value. */
function adviceFor({ pointsTo, reason }: ProgramResult): string | undefined {
  if (!pointsTo || !reason?.includes(UNDEFINED_VALUE)) return pointsTo;
  return "A signal that is not reset or not driven, or a register or memory that is read before it is written.";
}

/** For the programs of one run. */
export class Blamer {
  private hasSeenLife = false;
  private readonly limits: LimitsReached;
  private control: Promise<boolean> | undefined;

  constructor(
    private readonly builder: Builder,
    private readonly timeLimitMs: number | undefined,
  ) {
    this.limits = new LimitsReached(builder, timeLimitMs);
  }

  /** Tries a program, and gives its result, with `blame` if it failed. Only advice that fits the blame is kept. */
  async resultOf(program: Program, tryOnce: () => Promise<Attempt>, expected: Expected): Promise<ProgramResult> {
    let tried = await tryOnce();
    let result = resultOf(program, tried, expected);
    const mayBeSlow = runsOutside(this.builder.target) && result.status === "timeout" && !result.difference;
    if (
      mayBeSlow &&
      tried.status === "ran" &&
      (await this.limits.deservesLonger(program, tried.image, tried.observation))
    ) {
      tried = await tryOnce();
      result = resultOf(program, tried, expected);
    }
    if (tried.status === "ran" && showsLife(tried.observation, expected)) this.hasSeenLife = true;
    if (result.status === "pass") this.limits.notePass(result.instructions ?? 0);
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
    return { ...result, blame, pointsTo: keepsAdvice ? adviceFor(result) : undefined };
  }

  private async place(program: Program, ran: Ran, expected: Expected, result: ProgramResult): Promise<Blame> {
    const { target } = this.builder;
    const { observation } = ran;
    if (!runsOutside(target))
      return { on: "toolchain", why: `it fails on ${target.arch === "host" ? "this computer" : "the golden twin"}` };
    const { setupFault, setupDoubt } = observation;
    if (setupFault) return { on: "setup", why: setupFault };
    if (setupDoubt && !(await this.isAlive(program))) return { on: "setup", why: setupDoubt };

    const onTwin = hasTwin(target) ? await this.onTwin(program, ran, expected) : undefined;
    if (onTwin && isFault(onTwin) && twinKnowsPort(target))
      return { on: "toolchain", why: "the same image fails on the golden twin" };
    if (ran.signatureDoubt && observation.onSignature) return { on: "undecided", why: ran.signatureDoubt };
    const passed = onTwin?.status === "pass" ? onTwin : undefined;
    const length = result.difference && !mayEndInBenchWords(observation, expected) ? undefined : passed?.instructions;
    const slow = length ? await this.limits.doubt(observation, length) : undefined;
    if (slow) return { on: "undecided", why: slow, mayBeSlow: true };
    if (!passed) return { on: "undecided", why: "the target has no golden twin that could try the same image" };
    if (!this.hasSeenLife && !observation.output?.length && !(await this.isAlive(program)))
      return { on: "undecided", why: "no program shows a sign of life, which the set-up or the core could cause" };
    return { on: "core", why: "the same image passes on the golden twin" };
  }

  private async onTwin(
    program: Program,
    { image, onTwin }: Ran,
    expected: Expected,
  ): Promise<ProgramResult | undefined> {
    if (onTwin !== undefined)
      return onTwin ? resultOf(program, { status: "ran", image, observation: onTwin }, expected) : undefined;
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
