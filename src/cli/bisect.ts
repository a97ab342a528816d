import { type Command, Option } from "commander";
import { type BisectOptions, bisect } from "../bisect/bisect.js";
import { formatBisect } from "../report/bisect.js";
import { counted } from "../report/text.js";
import { EXIT_WRONG } from "./exit.js";
import { withExamples } from "./help.js";
import { parseCount, parseSeconds } from "./numbers.js";
import {
  addToolchainFlags,
  appendWords,
  type BuildFlags,
  hashAloneFlag,
  runtimeCcFlag,
  sessionOptions,
  standaloneFlag,
} from "./options.js";
import { commandShower, paint, print, printJson, withStatusLine } from "./output.js";

type Flags = BuildFlags &
  Pick<BisectOptions, "goodCc" | "goodCflags" | "againstHost" | "simulator" | "golden"> & { timeout?: number };

async function action(program: string, flags: Flags): Promise<void> {
  const { goodCc, goodCflags, againstHost, simulator, golden, timeout } = flags;
  const record = await withStatusLine((show) =>
    bisect({
      ...sessionOptions([], flags),
      ...{ program, goodCc, goodCflags, againstHost, simulator, golden },
      timeLimitMs: timeout && Math.ceil(timeout * 1000),
      onCommand: flags.verbose ? commandShower(flags.json) : undefined,
      onProgress: ({ step, trials }) => show(`looking for ${step}: ${counted(trials, "build")}`),
    }),
  );
  if (flags.json) printJson(record);
  else print(formatBisect(record, paint()));
  if (record.failure) process.exitCode = EXIT_WRONG;
}

export function define(command: Command): void {
  addToolchainFlags(command)
    .description("Finds the files, flags, function and optimisation with which a compiler makes a program fail.")
    .argument("<program|suite|dir>", "of a suite, the first program that fails is taken")
    .option("--good-cc <compiler>", "one with which it passes (default: the same, or else the bundled one)")
    .option("--good-cflags <flags>", "flags with which it passes (default: -O0)", appendWords)
    .option("--against-host", "compare a program that has no .out file with its output on this computer")
    .addOption(runtimeCcFlag())
    .addOption(hashAloneFlag())
    .addOption(standaloneFlag())
    .option("--timeout <seconds>", "the time limit for each run", parseSeconds)
    .option("--simulator <path>", "your own simulator, in place of the one that the target names")
    .addOption(new Option("--golden", "use the target's twin on the built-in simulator").conflicts("simulator"))
    .option("-j, --jobs <count>", "how many tools to run at once (default: one for each processor)", parseCount)
    .option("--json", "print the record as JSON")
    .option("-v, --verbose", "show the compiler's commands")
    .action(action);
  withExamples(
    command,
    'bisect ./my-program --cc my-gcc --cflags "-O2 -funroll-loops -fweb"',
    "bisect apps --target host --cc tcc --good-cc gcc",
  );
}
