import { type Command, Option } from "commander";
import { copyExample, exampleNames } from "../files/examples.js";
import { joinWords } from "../process/words.js";
import { initProgram } from "../program/scaffold.js";
import { initTarget, type TargetSketch } from "../target/scaffold.js";
import { withExamples } from "./help.js";
import { defineBench } from "./init-bench.js";
import { defineCi } from "./init-ci.js";
import { parseHertz } from "./numbers.js";
import { print } from "./output.js";
import { ADDS_TO_FOLDER, declareOutput } from "./overwrite.js";

const EXAMPLES = {
  bench: "init bench core.v --top core --isa rv32i --reset 0x80000000 --out bench",
  program: "init program my-test",
  target: 'init target my-core.toml --ram 0:64K --console 0x10000000 --command "obj_dir/bench +image={vmem}"',
  ci: "init ci github --target bench/target.toml --fail-over 1%",
  example: "init example verilator",
};

function defineProgram(command: Command): Command {
  return command
    .description("Starts a program: a folder with a C file, its expected output and program.toml.")
    .argument("<name>", "the folder to make")
    .action((name: string) => {
      const folder = joinWords([name]);
      print(`Wrote ${initProgram(name).join(", ")}.\n`);
      print(`Run it:                 firstlight run ${folder}\n`);
      print(`Record a new output:    firstlight run --bless ${folder}\n`);
    });
}

function defineTarget(command: Command): Command {
  return command
    .description("Writes a commented target file.")
    .argument("[file]", "the file to write", "target.toml")
    .option("--isa <isa>", "a RISC-V ISA string (default: rv32i)")
    .addOption(new Option("--cpu <cpu>", "a Cortex-M or an AVR, such as cortex-m3 or atmega328p").conflicts("isa"))
    .option("--ram <base:size>", "(default: 0x80000000:64K)")
    .option("--rom <base:size>", "for code and constants, if they do not go in RAM")
    .option("--reset <address>", "the first instruction's address (default: the base of ROM, or else of RAM)")
    .option("--clock <hz>", "the core's clock, such as 50M", parseHertz)
    .option("--console <where>", "ADDRESS, uart16550:ADDRESS, htif, semihosting or none (default: 0x10000000)")
    .option("--exit <how>", "ADDRESS[=VALUE], finisher:ADDRESS, htif, semihosting, trap or spin (the default)")
    .option("--timer <which>", "ADDRESS, csr, systick or none (the default)")
    .option("--command <command>", "your simulator, with {elf}, {bin}, {hex} or {vmem} for the image")
    .action((file: string, sketch: TargetSketch) => {
      const path = initTarget(file, sketch);
      print(`Wrote ${path}.\n`);
      print(`Check it:     firstlight doctor --target ${joinWords([path])}\n`);
      print(`Then climb:   firstlight run ladder --target ${joinWords([path])}\n`);
    });
}

function defineExample(command: Command): Command {
  return command
    .description("Copies one of the shipped examples.")
    .argument("<name>", exampleNames().join(", "))
    .argument("[folder]", "where to put it (default: a folder of its name)")
    .action((name: string, folder?: string) => print(`Wrote ${copyExample(name, folder).join(", ")}.\n`));
}

export function define(command: Command): void {
  withExamples(command.description("Starts something new from a working example."), ...Object.values(EXAMPLES));
  withExamples(defineBench(command.command("bench")), EXAMPLES.bench);
  withExamples(defineCi(command.command("ci")), EXAMPLES.ci);
  const program = withExamples(defineProgram(command.command("program")), EXAMPLES.program);
  const target = withExamples(defineTarget(command.command("target")), EXAMPLES.target);
  const example = withExamples(defineExample(command.command("example")), EXAMPLES.example);
  declareOutput(program, "<name>", ADDS_TO_FOLDER);
  declareOutput(target, "<file>", ADDS_TO_FOLDER);
  declareOutput(example, "<folder>", ADDS_TO_FOLDER);
}
