import { Argument, type Command, InvalidArgumentError, Option } from "commander";
import { UsageError } from "../errors.js";
import { type PortOptions, portCoremark } from "../measure/port/coremark.js";
import { portCoremarkPro } from "../measure/port/coremark-pro.js";
import type { PortRecord, WrapHandling } from "../measure/port/record.js";
import { joinWords } from "../process/words.js";
import { memoryLines } from "../report/pro-port.js";
import { printable } from "../report/text.js";
import { withExamples } from "./help.js";
import { parseCount, parseHertz } from "./numbers.js";
import { note, print, printJson } from "./output.js";
import { declareOutput, type FileOutput } from "./overwrite.js";

interface Flags extends Omit<PortOptions, "clockHz" | "perMHz"> {
  readonly clock?: number;
  readonly perMhz?: number;
  readonly json?: boolean;
}

const WRAPS: Record<WrapHandling, string> = {
  none: "it cannot wrap",
  systick: "SysTick's interrupt counts its wraps",
  "avr-timer1": "Timer 1's interrupt counts its wraps",
  refused: "the port refuses a run in which it could wrap",
};

/** `portCoremark` itself refuses a file that differs, unless it is given --force. */
const PORT_FILE: FileOutput = { endings: [".c", ".h", ".toml", ".out"], start: /^$/ };

function parsePerMHz(text: string): number {
  if (!(Number(text) > 0 && Number(text) <= 1000)) throw new InvalidArgumentError("Give a figure such as 2.5.");
  return Number(text);
}

function nextSteps({ files, iterations, timer, clockHz }: PortRecord, { out, target }: Flags): string[] {
  const folder = joinWords([out, ...(target ? ["--target", target] : [])]);
  const run = `firstlight run --print ${folder}`;
  return [
    `Wrote ${files.join(", ")}.`,
    `Iterations: ${iterations || "found by CoreMark"}. The timer has ${timer.bits} bits, and ${WRAPS[timer.wraps]}.`,
    "Copy coremark.h and the five core_*.c files from the top of your CoreMark beside them. To check and time it:",
    `  firstlight run ${folder}`,
    `  firstlight bench ${folder}`,
    "For the logs that its rules ask for:",
    `  ${run} > performance.log`,
    `  ${run} --cflags -DVALIDATION_RUN=1 > validation.log`,
    `  firstlight audit performance.log validation.log${clockHz ? ` --clock ${clockHz}` : ""}`,
  ];
}

function proSteps({ files, timer, workloads = [], provenance }: PortRecord, { target }: Flags): string[] {
  const run = `firstlight run --print WORKLOAD${target ? ` ${joinWords(["--target", target])}` : ""}`;
  return [
    `Wrote ${files.join(", ")}. The timer has ${timer.bits} bits, and ${WRAPS[timer.wraps]}.`,
    "",
    ...memoryLines(workloads, provenance.target),
    "Copy both files to a folder for each workload, and name its sources in program.toml. Then, for each:",
    `  ${run} > WORKLOAD-verified.log`,
    `  ${run} --cflags -DPORT_TIMED=1 > WORKLOAD-timed.log`,
    "And for the mark:",
    "  firstlight audit *.log",
  ];
}

function action(benchmark: string, flags: Flags): void {
  const isPro = benchmark === "coremark-pro";
  if (isPro && (flags.perMhz !== undefined || flags.memory !== undefined))
    throw new UsageError("--per-mhz and --memory are for coremark. Leave them out.");
  const record = (isPro ? portCoremarkPro : portCoremark)({ ...flags, clockHz: flags.clock, perMHz: flags.perMhz });
  for (const warning of record.warnings ?? []) note(`warning: ${printable(warning)}`);
  if (flags.json) printJson(record);
  else print(`${(isPro ? proSteps : nextSteps)(record, flags).map(printable).join("\n")}\n`);
}

export function define(command: Command): void {
  command
    .description("Writes the porting layer with which your own copy of CoreMark or CoreMark-PRO runs on a target.")
    .addArgument(new Argument("<benchmark>").choices(["coremark", "coremark-pro"]))
    .option("-t, --target <target>", "a target's name, or the path of its TOML file (default: rv32imc)")
    .requiredOption("-o, --out <dir>", "the folder to write to")
    .option("--clock <hz>", "the core's clock, such as 50MHz (default: the target's clock_hz)", parseHertz)
    .option("--per-mhz <figure>", "the most CoreMark/MHz that you expect, which sets the iterations", parsePerMHz)
    .addOption(
      new Option("--iterations <count>", "a fixed count, such as 1 for RTL").argParser(parseCount).conflicts("perMhz"),
    )
    .option("--memory <text>", 'placement and memory:core clock ratio for the log, such as "SRAM 1:1"')
    .option("--force", "replace files that differ")
    .option("--json", "print the record as JSON")
    .action(action);
  declareOutput(command, "--out", {
    files: {
      "core_portme.h": PORT_FILE,
      "core_portme.c": PORT_FILE,
      "th_al.c": PORT_FILE,
      "program.toml": PORT_FILE,
      "coremark.out": PORT_FILE,
    },
  });
  withExamples(
    command,
    "port coremark --target my-core.toml --clock 50MHz --out coremark-port",
    "port coremark-pro --target rv64gc --out pro-port",
  );
}
