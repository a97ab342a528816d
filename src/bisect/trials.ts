// Builds one program with some sources from one toolchain and the rest from another, and runs it.
import type { Builder, Image, Mixture } from "../build/builder.js";
import type { Toolchain, Toolchains } from "../build/toolchain.js";
import { Stopwatch } from "../process/stopwatch.js";
import type { Expected } from "../program/expected.js";
import type { Program } from "../program/program.js";
import { attempt, resultOf } from "../run/attempt.js";
import { DEFAULT_TIME_LIMIT_MS } from "../run/observation.js";
import { isFault, type ProgramResult } from "../run/record.js";
import { steadily } from "../run/verdict.js";

/** A build that runs this many times as long as the good one, and a little more, is taken to hang. */
const PATIENCE = { times: 20, instructions: 1e6, ms: 1000 };

export interface Outcome extends ProgramResult {
  readonly image?: Image;
  readonly output?: Buffer;
}

/** How the builder asked for one source. */
export interface Unit {
  readonly source: string;
  readonly isRuntime: boolean;
  readonly flags: readonly string[];
  readonly lastFlags: readonly string[];
}

export const toolchainFor = ({ programs, runtime }: Toolchains, { isRuntime }: Pick<Unit, "isRuntime">): Toolchain =>
  isRuntime ? runtime : programs;

export function withLastFlags(toolchain: Toolchain, more: readonly string[]): Toolchain {
  return { ...toolchain, compile: (source, flags, last = []) => toolchain.compile(source, flags, [...last, ...more]) };
}

export class Trials {
  count = 0;
  /** Every source that a build has asked for, by its path. */
  readonly units = new Map<string, Unit>();
  private maxInstructions: number | undefined;

  constructor(
    readonly program: Program,
    readonly expected: Expected,
    private timeLimitMs: number | undefined,
    private readonly onTrial?: (count: number) => void,
  ) {}

  async run(builder: Builder, mixture: Mixture = builder.mixture): Promise<Outcome> {
    const { program, expected, maxInstructions } = this;
    const toolchainOf = (source: string, isRuntime: boolean): Toolchain => {
      const toolchain = mixture.toolchainOf(source, isRuntime);
      const compile: Toolchain["compile"] = (_, flags, lastFlags = []) => {
        this.units.set(source, { source, isRuntime, flags, lastFlags });
        return toolchain.compile(source, flags, lastFlags);
      };
      return { ...toolchain, compile };
    };
    this.count++;
    this.onTrial?.(this.count);
    // With everything cached nothing else yields to the event loop, and Ctrl-C would not be handled.
    await new Promise(setImmediate);
    builder.tools.signal?.throwIfAborted();
    const mixed = builder.mixing({ ...mixture, toolchainOf });
    const tried = await attempt(mixed, program, expected, this.timeLimitMs, { maxInstructions });
    const ran = tried.status === "ran" ? tried : undefined;
    const output = ran && steadily(ran.observation, program).output;
    return { ...resultOf(program, tried, expected), image: ran?.image, output };
  }

  /** So that a trial that hangs does not take the whole time limit. */
  async limitBy(good: Builder, { instructions }: Outcome, failure: Outcome): Promise<void> {
    const longest = Math.max(instructions ?? 0, failure.status === "timeout" ? 0 : (failure.instructions ?? 0));
    if (instructions) this.maxInstructions = PATIENCE.times * longest + PATIENCE.instructions;
    if (good.target.arch !== "host" || failure.status !== "timeout" || this.timeLimitMs !== undefined) return;
    const stopwatch = new Stopwatch();
    await this.run(good);
    this.timeLimitMs = Math.min(DEFAULT_TIME_LIMIT_MS, Math.ceil(PATIENCE.times * stopwatch.elapsedMs()) + PATIENCE.ms);
  }
}

/** A mixture that does not build says nothing of a wrong result, nor one that runs of a compiler's crash. */
export function failsLike(failure: Outcome, outcome: Outcome): boolean {
  return isFault(outcome) && (outcome.status === "build-error") === (failure.status === "build-error");
}
