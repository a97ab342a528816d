// Which programs `run` takes, and in what order: --exclude, --failed and --fail-fast.
import { type Command, Option } from "commander";
import { findConfig } from "../build/config.js";
import { UsageError } from "../errors.js";
import { askedAs } from "../program/parts.js";
import { lastFailures } from "../records/history.js";
import type { RunOptions } from "../run/run.js";
import { chooseTarget } from "../run/session.js";
import { DEFAULT_TARGET, targetFileOf } from "../target/load.js";
import { collect } from "./options.js";

export interface SelectionFlags {
  readonly target?: string[];
  readonly config?: string[];
  readonly exclude?: string[];
  readonly golden?: boolean;
  readonly failed?: boolean;
  readonly failFast?: boolean;
}

export function addSelectionFlags(command: Command): Command {
  return command
    .option("--exclude <pattern>", "leave out these programs or suites, such as 'c.*'; repeatable", collect)
    .addOption(
      new Option("--failed", "run only the programs that failed the last time that they ran").conflicts("bless"),
    )
    .addOption(new Option("--fail-fast", "start no more programs after a failure").conflicts("bless"));
}

export function selectionOptions(programs: string[], flags: SelectionFlags): RunOptions {
  const { target: targets = [DEFAULT_TARGET], config: configs = [undefined], exclude, failed, failFast } = flags;
  const places = targets.flatMap((target) => {
    const { name, runner } = chooseTarget({ target, golden: flags.golden });
    const file = targetFileOf(target);
    return configs.map((config) => ({ name, file, runner: runner.kind, config: findConfig(config).name }));
  });
  const failures = lastFailures(places);
  const first = failures.map((result) => result.path ?? askedAs(result));
  if (!failed) return { programs, exclude, failFast, first };
  if (failures.length === 0)
    throw new UsageError(`No saved run on ${targets.join(" or ")} has a program that still fails. Leave out --failed.`);
  const holders = new Set(failures.map(({ path, suite, program }) => path ?? suite ?? program));
  return { programs: programs.length > 0 ? programs : [...holders], only: first, exclude, failFast };
}
