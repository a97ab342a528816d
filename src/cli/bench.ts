import { appendFileSync, existsSync, rmSync } from "node:fs";
import type { Command } from "commander";
import { UsageError } from "../errors.js";
import { filesIn, isFolder } from "../files/folders.js";
import { bench } from "../measure/bench.js";
import { readCommandFile } from "../measure/command-file.js";
import { benchTiming } from "../measure/timing/timing.js";
import { isSource } from "../program/program.js";
import { formatBench } from "../report/bench.js";
import { plain, printable } from "../report/text.js";
import { withExamples } from "./help.js";
import { keeping } from "./keeping.js";
import { addMeasureFlags, type MeasureFlags, measureOptions, setMeasuredStatus } from "./measuring.js";
import { parseCount } from "./numbers.js";
import { addToolchainFlags } from "./options.js";
import { paint, print, printJson, withProgress } from "./output.js";
import { type FileOutput, guardFile, inputsOf } from "./overwrite.js";

interface BenchFlags extends MeasureFlags {
  readonly commandFile?: string;
  readonly patterns?: string;
  readonly contexts?: number;
}

/** The results are added at its end, so it may hold any earlier text, but not JSON or an ELF image. */
const OUT_FILE: FileOutput = { endings: [".txt", ".log"], start: /^(?!.ELF|\s*\{)/ };

/** Before the run, which may take hours. */
function checkAppendable(path: string): void {
  const existed = existsSync(path);
  try {
    appendFileSync(path, "");
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new UsageError(
      `OUTFILE ${printable(path)} cannot be written (${code}). Name a file in a folder that exists.`,
    );
  }
  if (!existed) rmSync(path);
}

/** A program in a folder of that name comes first. */
function asksForTiming(programs: readonly string[], flags: BenchFlags): boolean {
  if (!programs.includes("timing") || (isFolder("timing") && filesIn("timing").some(isSource))) return false;
  if (programs.length === 1 && !(flags.size ?? flags.contexts ?? flags.commandFile ?? flags.patterns)) return true;
  throw new UsageError(
    "bench timing takes no other program, and no --size, --contexts, -c or --patterns. Run it alone.",
  );
}

async function action(programs: string[], flags: BenchFlags, command: Command): Promise<void> {
  const commandFile = flags.commandFile === undefined ? undefined : readCommandFile(flags.commandFile);
  const { OUTFILE: outFile, ALLSTATS: allStatistics } = commandFile?.settings ?? {};
  if (typeof outFile === "string") {
    await guardFile("OUTFILE", outFile, OUT_FILE, inputsOf(command));
    checkAppendable(outFile);
  }
  const options = {
    ...measureOptions(commandFile && programs.length === 0 ? ["bytemark"] : programs, flags),
    commandFile,
    contexts: flags.contexts,
    patternFile: flags.patterns,
  };
  const measure = asksForTiming(programs, flags) ? benchTiming : bench;
  const record = await keeping(flags, () => withProgress((onProgress) => measure({ ...options, onProgress })));
  const verbose = flags.verbose || allStatistics === true;
  if (typeof outFile === "string")
    appendFileSync(outFile, `${record.createdAt}\n${formatBench(record, { paint: plain, verbose })}\n`);
  if (flags.json) printJson(record);
  else print(formatBench(record, { paint: paint(), verbose }));
  setMeasuredStatus(record.workloads);
}

export function define(command: Command): void {
  addToolchainFlags(command)
    .description("Times programs on a target, verifies every run, and gives each rate with its interval.")
    .argument(
      "[program|suite|dir...]",
      "such as core, bytemark, pro or apps; or timing, for the cycles of each class of instruction",
    )
    .option("-c, --command-file <file>", "a BYTEmark command file")
    .option("--patterns <file>", "training patterns for bytemark's neural net, such as NNET.DAT")
    .option(
      "--contexts <count>",
      "run one copy of each workload, then this many at once, and give the scaling",
      parseCount,
    );
  addMeasureFlags(command).action(action);
  withExamples(
    command,
    "bench core --target ibex-model",
    "bench bytemark --target host --cc gcc --cflags -O3",
    "bench bytemark --target host -cCOMFILE.DAT",
    "bench pro --target host --contexts 4",
    "bench timing --target my-core.toml",
    "bench ./my-program --target lm3s6965",
  );
}
