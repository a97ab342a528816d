// The two ways of building: the bad one with any of its flags, and a good one.
import { Builder, type BuildSettings } from "../build/builder.js";
import { findConfig } from "../build/config.js";
import { abiFlags, flagGroups, programFlags } from "../build/flag-groups.js";
import type { BuildTools } from "../build/tools.js";
import { UsageError } from "../errors.js";
import { joinWords } from "../process/words.js";
import type { Target } from "../target/load.js";
import type { Side } from "./record.js";
import type { Outcome, Trials } from "./trials.js";

export interface GoodChoice {
  /** The default is the same compiler, or else the bundled one. */
  readonly goodCc?: string;
  /** The default is -O0. */
  readonly goodCflags?: readonly string[];
}

export interface Good {
  readonly builder: Builder;
  readonly outcome: Outcome;
  /** Flags of the bad side that the program cannot be built without. They are no suspects. */
  readonly shared: readonly string[];
}

export const isLevel = (flag: string): boolean => /^-O/.test(flag);

export function describeSide({ compiler, toolchains }: Builder): Side {
  const flags = toolchains.programs.chosenFlags;
  const lastLevel = flags.findLastIndex(isLevel);
  return {
    compiler: compiler.name,
    version: compiler.version,
    flags: flags.filter((flag, at) => !isLevel(flag) || at === lastLevel),
  };
}

export class Sides {
  /** Those of the user's own config, and then --cflags. */
  readonly given: readonly string[];
  /** The shipped config's -O. */
  private readonly level: readonly string[];

  constructor(
    private readonly tools: BuildTools,
    private readonly target: Target,
    private readonly settings: BuildSettings & GoodChoice,
  ) {
    const config = findConfig(settings.config);
    this.level = findConfig(config.origin ?? config.name).cflags;
    this.given = [...config.cflags.slice(this.level.length), ...(settings.cflags ?? [])];
  }

  private create(cc: string | undefined, configFlags: readonly string[], cflags: readonly string[]): Promise<Builder> {
    return Builder.create(this.tools, this.target, { ...this.settings, cc, configFlags, cflags });
  }

  /** A level among the given flags is a suspect like the others, so the config's must not stand in for it. */
  bad(flags = this.given): Promise<Builder> {
    return this.create(this.settings.cc, this.given.some(isLevel) ? [] : this.level, flags);
  }

  private *candidates(bad: Builder): Generator<{ cc?: string; flags: readonly string[]; shared: readonly string[] }> {
    const { goodCc, goodCflags, cc } = this.settings;
    const least = abiFlags(this.given);
    const most = [...least, ...programFlags(this.given)];
    if (goodCflags) {
      const theirs = new Set(flagGroups(goodCflags).map(joinWords));
      const shared = flagGroups(most).filter((group) => theirs.has(joinWords(group)));
      yield {
        cc: goodCc ?? cc,
        flags: [...(goodCflags.some(isLevel) ? [] : this.level), ...goodCflags],
        shared: shared.flat(),
      };
      return;
    }
    const compilers = goodCc ? [goodCc] : bad.compiler.bundled ? [cc] : [cc, "bundled"];
    // A new compiler may know no -O, and on a small target a program may only fit with -Os.
    for (const levels of [[["-O0"], []], [["-Os"]]])
      for (const each of compilers)
        for (const level of levels.filter(
          ({ length }) => length > 0 || (each === cc && bad.compiler.family === "other"),
        ))
          for (const shared of most.length > least.length ? [least, most] : [least])
            yield { cc: each, flags: [...level, ...shared], shared };
  }

  /** For each compiler, the first way in which the program passes. */
  async *goodWays(bad: Builder, trials: Trials, refusals: string[] = []): AsyncGenerator<Good> {
    const found = new Set<string | undefined>();
    for (const { cc, flags, shared } of this.candidates(bad)) {
      if (found.has(cc)) continue;
      const name = `${cc ?? bad.compiler.name} ${joinWords(flags)}`.trim();
      try {
        const builder = await this.create(cc, [], flags);
        const outcome = await trials.run(builder);
        if (outcome.status === "pass") {
          found.add(cc);
          yield { builder, outcome, shared };
        } else refusals.push(`${name} (${outcome.status})`);
      } catch (error) {
        if (!(error instanceof UsageError) || this.settings.goodCc) throw error;
      }
    }
  }

  async findGood(bad: Builder, trials: Trials): Promise<Good> {
    const refusals: string[] = [];
    for await (const good of this.goodWays(bad, trials, refusals)) return good;
    throw new UsageError(
      `${trials.program.name} passes with none of: ${refusals.join(", ")}. Check the program and its expected output, or give --good-cc or --good-cflags with which it passes.`,
    );
  }
}
