import type { Command } from "commander";
import { joinWords } from "../process/words.js";
import { printable } from "../report/text.js";
import type { BenchOptions } from "../testbench/init.js";
import type { BenchSummary } from "../testbench/summary.js";
import { parseHertz } from "./numbers.js";
import { print, printJson } from "./output.js";
import { ADDS_TO_FOLDER, declareOutput } from "./overwrite.js";

interface BenchFlags extends Omit<BenchOptions, "files" | "instructions"> {
  readonly fileList?: string[];
  readonly include?: string[];
  readonly library?: string[];
  readonly define?: string[];
  readonly param?: string[];
  readonly instructions?: string;
  readonly json?: boolean;
}

const HEADING_WIDTH = 14;
const TEXT_WIDTH = 100;

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function printSummary({ findings, warnings, written }: BenchSummary): void {
  for (const [heading, text] of findings) {
    const lines = printable(text).match(new RegExp(`.{1,${TEXT_WIDTH}}(?:, |$)|.+?(?:, |$)`, "g")) ?? [];
    for (const [at, line] of lines.entries())
      print(`${(at === 0 ? heading : "").padEnd(HEADING_WIDTH)}${line.trimEnd()}\n`);
  }
  print(`\n${warnings.map((warning) => `Note: ${printable(warning)}\n`).join("")}`);
  print(`Wrote ${printable(written.join(", "))}.\n`);
  print(`Now climb:    firstlight run ladder --target ${printable(joinWords(written.slice(0, 1)))}\n`);
}

async function action(words: string[], flags: BenchFlags): Promise<void> {
  const { initBench } = await import("../testbench/init.js");
  const plusargs = (prefix: string): string[] =>
    words.flatMap((word) => (word.startsWith(prefix) ? word.slice(prefix.length).split("+").filter(Boolean) : []));
  const summary = await initBench({
    ...flags,
    files: words.filter((word) => !/^\+(incdir|define)\+/.test(word)),
    lists: flags.fileList,
    includeFolders: [...(flags.include ?? []), ...plusargs("+incdir+")],
    libraryFolders: flags.library,
    defines: [...(flags.define ?? []), ...plusargs("+define+")],
    parameters: flags.param,
    instructions: flags.instructions
      ?.toLowerCase()
      .split(/[\s,]+/)
      .filter(Boolean),
  });
  const record = {
    schema: 1 as const,
    target: summary.written[0],
    ...summary,
    findings: Object.fromEntries(summary.findings),
  };
  if (flags.json) printJson(record);
  else printSummary(summary);
}

export function defineBench(command: Command): Command {
  command
    .description("Writes a test bench and a target file for a RISC-V core in Verilog, from its ports.")
    .argument("[files...]", "the core's Verilog or SystemVerilog, packages first")
    .option("--top <module>", "the core, without its memories (required)")
    .option("--isa <isa>", "a RISC-V ISA string", "rv32i")
    .option("--reset <address>", "the first instruction's address (default: that of the core's parameter for it)")
    .option("--out <dir>", "the folder to write", "bench")
    .option("-f, --file-list <file>", "a list of sources and options, as simulators take", repeated)
    .option("-I, --include <dir>", "a folder of included files", repeated)
    .option("-y, --library <dir>", "a folder in which to look for missing modules", repeated)
    .option("-D, --define <name[=value]>", "a macro", repeated)
    .option("-P, --param <name=value>", "a parameter of the top module", repeated)
    .option("--map <port=meaning>", "what a port is, such as go=1 or a_o=data.addr; or a file of such lines", repeated)
    .option("--simulator <name>", "verilator or icarus (default: the first that is installed and reads the core)")
    .option("--ram <base:size>", "(default: 1M, around the reset address)")
    .option("--rom <base:size>", "for code, if it does not go in RAM")
    .option("--harvard", "fetches reach only ROM, and loads and stores only RAM; both may start at 0")
    .option("--instructions <names>", "for a core that has only these, such as lw,sw,add,addi,beq,jal")
    .option("--console <address>", "the console, with the exit after it (default: 0x10000000)")
    .option("--clock <hz>", "the real core's clock, such as 50M", parseHertz)
    .option("--no-trial", "do not build the bench and try a few instructions on it")
    .option("--json", "print the findings as JSON")
    .action(action);
  return declareOutput(command, "--out", ADDS_TO_FOLDER);
}
