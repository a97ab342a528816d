import { relative } from "node:path";
import { type Command, Option } from "commander";
import { type DiagnoseOptions, diagnoseMatrix, diagnoseRun, withTraceChecks } from "../diagnose/run.js";
import type { SavedRun } from "../diagnose/run-schema.js";
import { UsageError } from "../errors.js";
import { formatMatrix } from "../report/matrix.js";
import { whyUnchecked } from "../report/pinning.js";
import { formatRun } from "../report/terminal.js";
import { printable } from "../report/text.js";
import { bless } from "../run/bless.js";
import { runOf } from "../run/matrix.js";
import { isFault } from "../run/record.js";
import type { MatrixRecord } from "../run/record-schema.js";
import { run } from "../run/run.js";
import { requireWave, withWave } from "../testbench/wave.js";
import { EXIT_UNABLE } from "./exit.js";
import { withExamples } from "./help.js";
import { interact, printOutput } from "./interactive.js";
import { addKeepFlags, type KeepFlags, keeping } from "./keeping.js";
import { parseCount, parseSeconds } from "./numbers.js";
import { addBuildFlags, type BuildFlags, sessionOptions, setExitStatus } from "./options.js";
import { commandShower, note, noteExpectedTime, paint, print, printJson, withProgress } from "./output.js";
import { ADDS_TO_FOLDER, declareOutput } from "./overwrite.js";
import { addSelectionFlags, type SelectionFlags, selectionOptions } from "./selection.js";

interface RunFlags extends Omit<BuildFlags, "target" | "config">, KeepFlags, SelectionFlags {
  readonly timeout?: number;
  readonly maxInstructions?: number;
  readonly bless?: boolean;
  readonly againstHost?: boolean;
  readonly golden?: boolean;
  readonly simulator?: string;
  readonly keep?: string;
  readonly lockstep?: boolean;
  readonly wave?: boolean;
  readonly interactive?: boolean;
  readonly print?: boolean;
}

/** With --lockstep, a pass whose trace could not be followed is not the check that was asked for. */
function noteUnchecked(results: SavedRun["results"]): void {
  const [first, ...others] = results.filter(whyUnchecked);
  if (!first) return;
  const which = others.length > 0 ? `${first.program} and ${others.length} more` : first.program;
  note(printable(`--lockstep could not check ${which}: ${whyUnchecked(first)}`));
  process.exitCode ||= EXIT_UNABLE;
}

/** It may refuse the request, so it is called only once the JUnit file no longer holds an earlier pass. */
function optionsOf(programs: string[], flags: RunFlags): Omit<DiagnoseOptions, "onPartial"> {
  const { target: targets = [], config: configs = [] } = flags;
  return {
    ...sessionOptions(programs, { ...flags, target: targets[0], config: configs[0] }),
    ...selectionOptions(programs, flags),
    timeLimitMs: flags.timeout && Math.ceil(flags.timeout * 1000),
    maxInstructions: flags.maxInstructions,
    againstHost: flags.againstHost,
    golden: flags.golden,
    simulator: flags.simulator,
    keep: flags.keep,
    lockstep: flags.lockstep && "all",
    onExpectedTime: noteExpectedTime,
    onCommand: flags.verbose ? commandShower(flags.json || flags.print || flags.interactive) : undefined,
  };
}

async function matrixAction(programs: string[], flags: RunFlags): Promise<void> {
  if (flags.bless) throw new UsageError("--bless records one output. Give it one target and one config.");
  const { target: targets, config: configs } = flags;
  const record = await keeping<MatrixRecord>(flags, (onPartial) =>
    withProgress((onProgress) =>
      diagnoseMatrix({ ...optionsOf(programs, flags), targets, configs, onProgress, onPartial }),
    ),
  );
  if (flags.json) printJson(record);
  else print(formatMatrix(record, { paint: paint(), verbose: flags.verbose }));
  // A pair that skipped everything has shown nothing, however well the others did.
  const empty = record.runs.find(({ summary }) => summary.pass === 0);
  setExitStatus(empty && !record.results.some(isFault) ? runOf(record, empty).results : record.results);
  noteUnchecked(record.results);
}

async function action(programs: string[], flags: RunFlags): Promise<void> {
  const { target: targets = [], config: configs = [] } = flags;
  const isMatrix = targets.length > 1 || configs.length > 1;
  if ((flags.interactive || flags.print) && isMatrix)
    throw new UsageError(
      `--${flags.print ? "print" : "interactive"} runs one program. Give it one target and one config.`,
    );
  if (flags.wave && isMatrix) throw new UsageError("--wave shows one failure. Give it one target and one config.");
  if (flags.print) return printOutput(optionsOf(programs, flags));
  if (flags.interactive) return interact(optionsOf(programs, flags));
  if (isMatrix) return matrixAction(programs, flags);
  const record = await keeping<SavedRun>(flags, async (onPartial) => {
    const options = optionsOf(programs, flags);
    if (flags.wave) requireWave(options);
    const ran = await withProgress((onProgress) =>
      (flags.bless ? bless : run)({ ...withTraceChecks(options), onProgress, onPartial }),
    );
    const diagnosed = await withProgress((onProgress) => diagnoseRun({ ...options, onProgress }, ran));
    return flags.wave ? { ...diagnosed, results: await withWave(options, diagnosed.results) } : diagnosed;
  });
  if (flags.json) printJson(record);
  else {
    print(formatRun(record, { paint: paint(), verbose: flags.verbose }));
    for (const path of record.written ?? [])
      print(`Wrote ${printable(relative("", path))}; ${record.witness} agrees.\n`);
    for (const { program, wave } of record.results) {
      const place = wave?.time ? `Look at ${wave.time}, when ${wave.event}` : `Look at ${wave?.event}`;
      if (wave) print(printable(`The waveform of ${program} is ${relative("", wave.file)}. ${place}.`).concat("\n"));
    }
  }
  setExitStatus(record.results);
  noteUnchecked(record.results);
}

export function define(command: Command): void {
  const blessFlag = new Option("--bless", "record the output as the expected one, if a second target agrees");
  addBuildFlags(command, { several: true })
    .description("Builds programs for a target, runs them, and checks their output and their reported success.")
    .option(
      "--timeout <seconds>",
      "the time limit for each program (default: 8, or scaled from the golden run)",
      parseSeconds,
    )
    .option("--max-instructions <count>", "skip programs that take more instructions, such as 500k", parseCount)
    .option("--simulator <path>", "your own simulator, in place of the one that the target names")
    .addOption(new Option("--golden", "run the target's images on its golden twin").conflicts(["simulator", "keep"]))
    .option("--keep <dir>", "keep each program's ELF, logs and trace here, with the command that runs it again")
    .option("--lockstep", "also check the traces of the programs that pass")
    .option("--no-lockstep", "do not run failing programs again to find their first wrong instruction")
    .addOption(
      new Option("--wave", "run the first failing program again with a waveform, and say where to look").conflicts([
        "bless",
        "print",
        "interactive",
      ]),
    )
    .addOption(
      new Option(
        "--against-host",
        "compare a program that has no .out file with its output on this computer",
      ).conflicts("bless"),
    )
    .addOption(blessFlag.conflicts(["hashAlone", "standalone", "maxInstructions"]))
    .addOption(
      new Option("-i, --interactive", "connect the keyboard to one program's console, and check no output").conflicts([
        "bless",
        "json",
        "junit",
        "hashAlone",
        "standalone",
        "maxInstructions",
        "keep",
      ]),
    )
    .addOption(
      new Option("--print", "write one program's output, unchecked, once it has ended").conflicts([
        "bless",
        "json",
        "junit",
        "interactive",
        "maxInstructions",
      ]),
    );
  addKeepFlags(addSelectionFlags(command)).action(action);
  declareOutput(command, "--keep", ADDS_TO_FOLDER);
  withExamples(
    command,
    "run",
    "run ladder --target my-core.toml",
    'run apps --cc riscv64-unknown-elf-gcc --cflags "-O3 -funroll-loops"',
    "run apps --target rv32i,rv64gc --config baseline,size",
    "run --failed --fail-fast --target my-core.toml",
    "run riscv-tests/isa --target my-core.toml",
    "run --bless ./my-program",
  );
}
