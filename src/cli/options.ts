import { type Command, InvalidArgumentError, Option } from "commander";
import { isFile } from "../files/folders.js";
import { splitWords } from "../process/words.js";
import { foldersLeftOut } from "../program/left-out.js";
import { printable } from "../report/text.js";
import { isFault } from "../run/record.js";
import type { Blame } from "../run/record-schema.js";
import type { SessionOptions } from "../run/session.js";
import { EXIT_INTERRUPTED, EXIT_UNABLE, EXIT_WRONG, interruptSignal } from "./exit.js";
import { parseCount } from "./numbers.js";
import { note } from "./output.js";

/** The flags of every command that builds programs. */
export interface BuildFlags {
  readonly target?: string;
  readonly config?: string;
  readonly cc?: string;
  readonly runtimeCc?: string;
  readonly cflags?: string[];
  readonly hashAlone?: boolean;
  readonly standalone?: boolean;
  readonly jobs?: number;
  readonly json?: boolean;
  readonly verbose?: boolean;
}

/** For a flag that may be repeated, or hold a list with commas. A file's name may have a comma of its own. */
export function collect(text: string, earlier: string[] = []): string[] {
  const names = isFile(text) ? [text] : text.split(",").map((name) => name.trim());
  if (names.includes("")) throw new InvalidArgumentError("A name in the list is empty.");
  return [...earlier, ...names];
}

/** For a flag whose values may hold commas. */
export const append = (text: string, earlier: string[] = []): string[] => [...earlier, text];

export const appendWords = (text: string, earlier: string[] = []): string[] => [...earlier, ...splitWords(text)];

function once(text: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError("This command takes only one.");
  return text;
}

/** The flags that choose a target and a compiler. With `several`, --target and --config give lists. */
export function addToolchainFlags(command: Command, { several = false } = {}): Command {
  const choice = (flags: string, help: string): Option =>
    several
      ? new Option(flags, `${help}; repeat for a matrix`).argParser(collect)
      : new Option(flags, help).argParser(once);
  return command
    .addOption(choice("-t, --target <target>", "a target's name, or the path of its TOML file (default: rv32imc)"))
    .addOption(
      choice(
        "--config <config>",
        "baseline (-O2, the default), size (-Os), debug (-O0), hardened, or one in firstlight.toml",
      ),
    )
    .option("--cc <compiler>", "your own C compiler, in place of the bundled Clang")
    .option("--cflags <flags>", "more compiler flags, which come last", appendWords);
}

export const runtimeCcFlag = (): Option =>
  new Option("--runtime-cc <compiler>", 'a GCC or Clang, or "bundled", for the runtime: only programs go through --cc');
export const hashAloneFlag = (): Option =>
  new Option("--hash-alone", "no I/O: hash the output into __hashval").conflicts("standalone");
export const standaloneFlag = (): Option => new Option("--standalone", "no I/O: keep the output in a buffer in RAM");

export function addBuildFlags(command: Command, { several = false } = {}): Command {
  return addToolchainFlags(command, { several })
    .argument("[program|suite|dir...]", "the default is the suites ladder, isa, system and apps")
    .addOption(runtimeCcFlag())
    .addOption(hashAloneFlag())
    .addOption(standaloneFlag())
    .option("-j, --jobs <count>", "how many tools to run at once (default: one for each processor)", parseCount)
    .option("--json", "print the record as JSON")
    .option("-v, --verbose", "show every program, whole messages, and the compiler's commands");
}

export function sessionOptions(programs: string[], flags: BuildFlags): SessionOptions {
  const { target, config, cc, runtimeCc, cflags, jobs } = flags;
  for (const { folder, reason } of foldersLeftOut(programs)) note(printable(`${folder} is left out: ${reason}.`));
  const mode = flags.hashAlone ? "hash-alone" : flags.standalone ? "standalone" : undefined;
  return { programs, target, config, cc, runtimeCc, cflags, jobs, mode, signal: interruptSignal() };
}

/** When everything was skipped, nothing has been shown to work, and a script must not take that for success. */
export function setExitStatus(results: readonly { readonly status: string; readonly blame?: Blame }[]): void {
  if (process.exitCode === EXIT_INTERRUPTED) return;
  const faults = results.filter(isFault);
  if (faults.length > 0 && faults.every(({ blame }) => blame?.on === "setup")) {
    process.stderr.write(`firstlight: the set-up failed: ${printable(faults[0]?.blame?.why ?? "")}\n`);
    process.exitCode = EXIT_UNABLE;
  } else if (faults.length > 0) process.exitCode = EXIT_WRONG;
  else if (results.every(({ status }) => status === "skipped")) {
    process.stderr.write("firstlight: every program was skipped. Choose smaller programs or a larger target.\n");
    process.exitCode = EXIT_UNABLE;
  }
}
