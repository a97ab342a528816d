// Narrows a failure that depends on the compiler or its flags: to files, flags, functions and an optimisation.
import { Builder, outputModeFor } from "../build/builder.js";
import { flagGroups, programFlags } from "../build/flag-groups.js";
import { BuildTools } from "../build/tools.js";
import { UsageError } from "../errors.js";
import { joinWords } from "../process/words.js";
import { type Expected, expectedOf } from "../program/expected.js";
import type { Program } from "../program/program.js";
import { commandFor, requestFor } from "../run/command-line.js";
import { goldenTwin, twinKnowsPort } from "../run/golden.js";
import { isFault } from "../run/record.js";
import { runsOutside } from "../run/runners/outside.js";
import { openSession, type SessionOptions } from "../run/session.js";
import { Culprits } from "./culprits.js";
import { fewest } from "./fewest.js";
import { findFunctions } from "./functions.js";
import { findOptions, findPass } from "./optimisations.js";
import type { BisectRecord } from "./record.js";
import { describeSide, type GoodChoice, isLevel, Sides } from "./sides.js";
import { failsLike, type Outcome, Trials } from "./trials.js";
import { checkUndefinedBehaviour } from "./undefined-behaviour.js";

export interface BisectOptions extends Omit<SessionOptions, "programs" | "onProgress">, GoodChoice {
  /** A program's folder or name. Of a suite, the first program that fails is taken. */
  readonly program: string;
  /** For each run. */
  readonly timeLimitMs?: number;
  readonly onProgress?: (progress: { readonly step: string; readonly trials: number }) => void;
}

type Findings = Omit<BisectRecord, "schema" | "kind" | "createdAt" | "program" | "target" | "bad" | "trials">;

const NOTHING: Findings = {
  ...{ good: null, failure: null, files: [], needsLink: false, flags: [], functions: [], variables: [] },
  ...{ listings: [], command: null, compileCommands: [], notes: [] },
};

const NO_EXPECTED_OUTPUT =
  "The program has no .out file, so the good build's output is taken as right. If it prints times, name those lines with `varies`.";

class Bisection {
  readonly trials: Trials;
  private step = "the bad build";

  constructor(
    private readonly options: BisectOptions,
    /** As `run` would make it. */
    private readonly whole: Builder,
    private readonly program: Program,
    /** What a good build printed, for a program that has no expected output. */
    private readonly standIn?: Expected,
  ) {
    const onTrial = (trials: number): void => options.onProgress?.({ step: this.step, trials });
    this.trials = new Trials(program, standIn ?? expectedOf(program), options.timeLimitMs, onTrial);
  }

  /** For a program that passed by its exit status alone: the same search against a good build's output, if that differs. */
  async againstGoodOutput({ hash }: Outcome): Promise<Bisection | undefined> {
    const { options, whole, program } = this;
    for await (const { outcome } of new Sides(whole.tools, whole.target, options).goodWays(whole, this.trials)) {
      if (outcome.hash === null || outcome.hash === hash) continue;
      const expected = { outputs: outcome.output ? [outcome.output] : [], hashes: [BigInt(outcome.hash)] };
      return new Bisection(options, whole, program, { ...expected, varies: program.varies });
    }
    return undefined;
  }

  /** The twin is faster than a core outside, and a failure that it does not share is the core's. */
  private async sidesFor(failure: Outcome): Promise<{ sides: Sides; note?: string }> {
    const { tools, target } = this.whole;
    const sides = new Sides(tools, target, this.options);
    if (!runsOutside(target) || !twinKnowsPort(target) || failure.status === "build-error") return { sides };
    const onTwin = new Sides(tools, goldenTwin(target), {
      ...this.options,
      mode: outputModeFor(target, this.options.mode),
    });
    if (isFault(await this.trials.run(await onTwin.bad()))) return { sides: onTwin };
    return { sides, note: "The same image passes on the golden twin, so the core is at fault, and not the compiler." };
  }

  /** `run` with the fewest flags, if all files may have them; and the compiler's own commands. */
  private async reproduce(culprits: Culprits, sides: Sides, flags: readonly string[]) {
    const { options, whole } = this;
    const commands: (readonly string[])[] = [];
    const settings = { ...options, onCommand: (command: readonly string[]) => void commands.push(command) };
    const fewer = [...(sides.given.some(isLevel) && !flags.some(isLevel) ? ["-O0"] : []), ...flags];
    const builder = await Builder.create(new BuildTools(settings), whole.target, {
      ...options,
      cflags: fewer,
      mode: whole.mode,
    });
    const stillFails = failsLike(culprits.failure, await this.trials.run(builder));
    const command = commandFor("run", options.program, { ...options, cflags: stillFails ? fewer : options.cflags });
    return {
      command: this.standIn ? `${command} --print` : command,
      compileCommands: commands
        .filter((words) => culprits.units.some(({ source }) => words.includes(source)))
        .map(joinWords),
    };
  }

  async narrow(failure: Outcome): Promise<Findings> {
    const { trials } = this;
    const { sides, note } = await this.sidesFor(failure);
    const bad = await sides.bad();
    if (!failsLike(failure, await trials.run(bad)))
      throw new UsageError(
        `${this.program.name} does not fail every time, so it cannot be bisected. Make it repeatable.`,
      );
    this.step = "a good build";
    const good = await sides.findGood(bad, trials);
    await trials.limitBy(good.builder, good.outcome, failure);

    this.step = "files";
    const withAllFlags = await Culprits.find(trials, failure, good.builder, bad);
    this.step = "flags";
    const groups = flagGroups(sides.given);
    const shared = new Set(flagGroups(good.shared).map(joinWords));
    const suspects = groups.filter((group) => !shared.has(joinWords(group)));
    const including = (chosen: readonly string[][]): string[] =>
      groups.filter((group) => chosen.includes(group) || !suspects.includes(group)).flat();
    const builtWith = async (chosen: readonly string[][]) => withAllFlags.builtBy(await sides.bad(including(chosen)));
    const flags = await fewest(suspects, async (chosen) => (await builtWith(chosen)).fails());
    const culprits = await builtWith(flags);

    const [ran, hasFiles] = [failure.status !== "build-error", culprits.units.length > 0];
    this.step = "functions";
    const { note: onFunctions, ...functions } = ran && hasFiles ? await findFunctions(culprits) : { note: undefined };
    this.step = "the optimisation";
    const family = hasFiles && bad.compiler.family;
    const pass = family === "clang" ? await findPass(culprits) : undefined;
    const options = family === "gcc" ? await findOptions(culprits) : undefined;
    this.step = "undefined behaviour";
    const { status, reason, difference, detail, trap, exitCode } = failure;
    return {
      ...NOTHING,
      good: describeSide(good.builder),
      failure: { status, reason, difference, detail, trap, exitCode },
      files: culprits.units.map((unit) => culprits.nameOf(unit)),
      needsLink: culprits.needsLink,
      flags: flags.map((group) => group.join(" ")),
      ...functions,
      pass,
      options,
      undefinedBehaviour: ran
        ? await checkUndefinedBehaviour(culprits, programFlags(good.builder.usersFlags))
        : undefined,
      ...(await this.reproduce(culprits, sides, including(flags))),
      notes: [this.standIn && NO_EXPECTED_OUTPUT, note, onFunctions].filter((each) => each !== undefined),
    };
  }
}

/** Finds the fewest files and flags with which a program fails, and then the function and the optimisation. */
export async function bisect(options: BisectOptions): Promise<BisectRecord> {
  const { builder, programs } = await openSession({ ...options, programs: [options.program], onProgress: undefined });
  const recordOf = (program: string, findings: Findings, trials: number): BisectRecord => ({
    ...{ schema: 1, kind: "bisect", createdAt: new Date().toISOString() },
    ...{ program, target: builder.target.name, bad: describeSide(builder), ...findings, trials },
  });
  const outcomes: Outcome[] = [];
  for (const program of programs.filter(({ image }) => !image)) {
    const asked = programs.length > 1 ? requestFor(program, builder.tools.cache.folder) : options.program;
    const plain = new Bisection({ ...options, program: asked }, builder, program);
    const first = await plain.trials.run(builder);
    const bisection = (first.outputUnchecked && (await plain.againstGoodOutput(first))) || plain;
    const outcome = bisection === plain ? first : await bisection.trials.run(builder);
    if (isFault(outcome)) return recordOf(program.name, await bisection.narrow(outcome), bisection.trials.count);
    outcomes.push(outcome);
  }
  if (outcomes.some(({ status }) => status === "pass")) return recordOf(options.program, NOTHING, outcomes.length);
  const why = outcomes[0]
    ? `is skipped: it ${outcomes[0].reason}`
    : "is built already, so no compiler has a part in it";
  throw new UsageError(`${options.program} ${why}. Choose another program or --target.`);
}
