import { type Command, Option } from "commander";
import { readBytes } from "../files/read.js";
import { writingTo } from "../files/text-sink.js";
import type { Elf } from "../image/elf.js";
import { MAX_ELF_BYTES, readElf } from "../image/elf.js";
import { formatProfile } from "../report/profile.js";
import { count, printable } from "../report/text.js";
import { type ExecOptions, exec, specForElf } from "../run/exec.js";
import type { ExecRecord } from "../run/exec-schema.js";
import { isRiscvTest } from "../run/riscv-test.js";
import { formatCommit } from "../sim/commit-log.js";
import { allowUncheckedStack } from "../sim/wasm/v8-features.js";
import { EXIT_WRONG, interrupt, interruptSignal } from "./exit.js";
import { withExamples } from "./help.js";
import { parseCount, parsePort, parseSeconds } from "./numbers.js";
import { formatJson, note } from "./output.js";
import { declareOutput } from "./overwrite.js";
import { printDirectly } from "./standard-streams.js";

interface ExecFlags {
  readonly target?: string;
  readonly maxInstructions?: number;
  readonly timeout?: number;
  readonly trace?: string;
  readonly profile?: boolean;
  readonly gdb?: number;
  readonly input?: string;
  readonly payload?: string;
  readonly dtb?: string;
  readonly interactive?: boolean;
  readonly stats?: boolean;
  readonly json?: boolean;
}

const MAX_INPUT_BYTES = 1 << 20;
const MAX_TREE_BYTES = 1 << 20;

const fileNamed = (name: string | undefined, mostBytes: number): ExecOptions["payload"] =>
  name === undefined ? undefined : { name, bytes: readBytes(name, mostBytes) };

/** Standard output is the guest's console, so everything of ours goes to standard error. */
function explain(record: ExecRecord, elf: Elf, flags: ExecFlags): void {
  if (record.exitCode === null || (record.exitCode !== 0 && isRiscvTest(elf)))
    note(`${record.status}: ${printable(record.reason ?? "")}`);
  if (record.hash) note(`__hashval is ${record.hash}`);
  if (record.profile) process.stderr.write(formatProfile(record.profile));
  if (flags.stats || flags.profile)
    note(`${count(record.instructions)} instructions, ${count(record.cycles)} modelled cycles`);
}

async function runElf(path: string, flags: ExecFlags, input: ExecOptions["input"]): Promise<void> {
  allowUncheckedStack();
  const elf = readElf(path);
  const spec = await specForElf(elf, flags.target);
  const isTyping = flags.interactive && process.stdin.isTTY;
  let streamed = false;
  const options: ExecOptions = {
    maxInstructions: flags.maxInstructions,
    timeLimitMs: flags.timeout ? Math.ceil(flags.timeout * 1000) : isTyping ? Infinity : undefined,
    input,
    payload: fileNamed(flags.payload, MAX_ELF_BYTES),
    deviceTree: fileNamed(flags.dtb, MAX_TREE_BYTES),
    profile: flags.profile,
    signal: interruptSignal(),
    gdb:
      flags.gdb === undefined
        ? undefined
        : { port: flags.gdb, onListening: (port) => note(`waiting for GDB: target remote 127.0.0.1:${port}`) },
    onOutput(bytes) {
      streamed = true;
      if (!flags.json) printDirectly(bytes);
    },
  };
  const record = await (flags.trace === undefined
    ? exec(elf, spec, options)
    : writingTo(flags.trace, (write) =>
        exec(elf, spec, { ...options, onCommit: (commit) => write(formatCommit(commit, spec.isa)) }),
      ));

  if (flags.json) printDirectly(formatJson(record));
  else {
    // A standalone image keeps its output in memory until the end.
    if (!streamed && record.output) printDirectly(record.output);
    explain(record, elf, flags);
  }
  // An exit status has eight bits, and a failure must not wrap round to 0.
  if (record.status !== "pass") process.exitCode = (!flags.json && (record.exitCode ?? 0) & 0xff) || EXIT_WRONG;
}

async function action(path: string, flags: ExecFlags): Promise<void> {
  if (!flags.interactive)
    return runElf(path, flags, flags.input === undefined ? undefined : readBytes(flags.input, MAX_INPUT_BYTES));
  const { withKeyboard } = await import("../process/keyboard.js");
  return withKeyboard(process.stdin, interrupt, (keys) => runElf(path, flags, keys));
}

export function define(command: Command): void {
  command
    .description(
      "Runs one RISC-V ELF on the built-in simulator. Its console is standard output, and its exit code is ours.",
    )
    .argument("<elf>")
    .option("-t, --target <target>", "a target's name or file (default: the ELF's own ISA, on QEMU's virt board)")
    .option("--max-instructions <count>", "stop after exactly this many", parseCount)
    .option(
      "--timeout <seconds>",
      "the time limit (default: 8, or none with --max-instructions or --gdb)",
      parseSeconds,
    )
    .option("--trace <file>", "write every retired instruction, as Spike's commit log does")
    .option("--profile", "count instructions by function and by opcode")
    .option("--gdb <port>", "start halted and wait for GDB on loopback; 0 takes any free port", parsePort)
    .addOption(new Option("--input <file>", "bytes that wait on the guest's console").conflicts("interactive"))
    .option("-i, --interactive", "connect standard input to the guest's console")
    .option("--payload <file>", "for firmware such as OpenSBI: the ELF or raw image that it goes on to run")
    .option("--dtb <file>", "for firmware: a flattened device tree (default: one that describes the twin)")
    .option("--stats", "print the instruction and modelled cycle counts")
    .option("--json", "print the result as JSON")
    .action(action);
  declareOutput(command, "--trace", { endings: [".log", ".trace"], start: /^core +0: / });
  withExamples(
    command,
    "exec program.elf",
    "exec program.elf --target ibex-model --profile",
    "exec program.elf --gdb 3333",
    "exec fw_jump.elf --payload kernel.elf",
  );
}
