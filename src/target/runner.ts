// The [runner] table of a target file. docs/runners.md explains each key.
import { resolve } from "node:path";
import { z } from "zod";
import { isTable, strictTable, type Table } from "../files/toml.js";
import { tracePatternFault } from "./trace-pattern.js";

const text = z.string().min(1);
const words = z.array(z.string());
const command = words.min(1);
const speed = z.number().min(1);
const seconds = z.number().min(0.1).max(86_400);

function compiles(source: string): boolean {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
}

const pattern = text.refine(compiles, "must be a regular expression");
const tracePattern = text.refine((source) => !tracePatternFault(source), {
  error: ({ input }) => tracePatternFault(String(input)),
});
const fileInRunFolder = text.refine(
  (name) => !/^([\\/]|[a-z]:)|(^|[\\/])\.\.([\\/]|$)/i.test(name),
  "must be a path inside the run's own folder",
);

const build = strictTable({
  command: command.describe("Builds the simulator. {list:FILE} stands for the sources and options in a -f file list."),
  sources: words
    .optional()
    .describe("Files, folders or patterns that it reads, beyond those that its arguments name and what they include."),
  products: words.optional().describe("Files that it writes, beyond those that the runner's command names."),
  folder: text.default(".").describe("Where it runs. The default is the folder of the target file."),
  environment: z.record(z.string(), z.string()).optional().describe("Variables for the command and its file lists."),
});

/** What every runner outside this process has. */
const outside = {
  build: build.optional().describe("Run first, whenever a source has changed."),
  package: text.optional().describe("The package to name when the tool is missing."),
  time: z
    .enum(["real", "cycles", "instructions", "emulated"])
    .optional()
    .describe("What the timer follows: silicon, exact cycles, instructions, or the host's clock."),
  word_bits: z.literal([8, 16, 32, 64]).default(32).describe("The width of a line in $readmemh images and dumps."),
  startup_seconds: seconds.default(5).describe("The time that every run has, whatever its length."),
  instructions_per_second: speed.default(1_000_000).describe("Roughly how fast it runs. It scales the time limit."),
};

/** How to tell the program's characters from whatever else arrives with them. */
const consoleFilter = {
  chatter: z.array(pattern).default([]).describe("Patterns for lines that are not the program's."),
  extract: pattern.optional().describe("Keeps only lines that match, and of those the first group."),
  encoding: z.enum(["raw", "hex"]).default("raw").describe("hex if each byte arrives as two digits."),
};

const injection = strictTable({
  registers: z
    .union([text, z.array(text).min(1)], { error: "must be a file's name, or a list of registers" })
    .describe('Each as "PATH" or "PATH BITS", where {1..31} stands for a range; or a file with one on each line.'),
  bits: z.int().min(1).max(65_536).default(32).describe("The width of a register that states none."),
  arguments: command.describe("Added for a fault, with {register}, {name} or {index}, and {bit} and {cycle}."),
  cycles: z
    .union([z.int().min(1), pattern], { error: "must be a number, or a regular expression" })
    .describe(
      "The length of a run without a fault, or a pattern whose first group finds it in the simulator's output.",
    ),
  limit_arguments: words.default([]).describe("Added to stop a run that hangs, after {limit} cycles."),
  confirm: pattern.optional().describe("What the simulator prints as it flips. Groups: the value before, and after."),
  alerts: z
    .record(z.string().regex(/^[a-z][a-z0-9_]*$/, "must be a name in lower case"), pattern)
    .default({})
    .describe("For each alert, a pattern for the line that shows it."),
});

const commandRunner = strictTable({
  kind: z.literal("command"),
  command: command.describe("The simulator and its arguments, with placeholders such as {elf} or {vmem}."),
  simulator: text.optional().describe("Replaces the command's first word."),
  output: fileInRunFolder.default("stdout").describe("Where the console appears: stdout, stderr or a file's name."),
  ...consoleFilter,
  unbuffer: z.boolean().default(false).describe("Runs it under stdbuf, for a bench that never flushes."),
  trace: fileInRunFolder.optional().describe("The file to which it writes a retirement trace."),
  trace_arguments: words.default([]).describe("Added when a trace is wanted."),
  trace_pattern: tracePattern.optional().describe("For a trace in no known format: a line, with named groups."),
  gdb_arguments: command.optional().describe("Added to start it halted, with a GDB stub at {port}."),
  memory_dump: fileInRunFolder.optional().describe("The file to which it writes RAM as it ends."),
  register_dump: fileInRunFolder.optional().describe("The file to which it writes the registers as it ends."),
  dump_arguments: words.default([]).describe("Added when a dump is wanted."),
  wave: fileInRunFolder.optional().describe("The file to which it writes a waveform."),
  wave_arguments: words.optional().describe("Added when that waveform is wanted."),
  wait_arguments: words.optional().describe("Added to turn on the memory's wait states, except by bench."),
  limit_arguments: words.optional().describe("Added to stop a run that hangs, after {limit} cycles."),
  cycles_per_instruction: z
    .int()
    .min(1)
    .optional()
    .describe("The most that a program may average, for {limit}. The default is 200."),
  failure_pattern: pattern
    .optional()
    .describe("A line with which the bench fails a run. Its first group is the reason."),
  trap_pattern: pattern.optional().describe("A line that shows a trap, if the program has not said how it ended."),
  timeout_pattern: pattern.optional().describe("The same, for the bench's cycle limit."),
  cycles_pattern: pattern
    .optional()
    .describe("A line with which the bench ends. Its first group is the count of cycles."),
  inject: injection.optional().describe("How `inject` makes the simulator flip a bit."),
  context_arguments: words
    .default([])
    .describe("Added by bench for several contexts, with their number as {contexts}."),
  jobs: z.int().min(1).optional().describe("How many may run at once."),
  ...outside,
  instructions_per_second: speed.default(100_000).describe("Roughly how fast it runs. It scales the time limit."),
});

const flashSeconds = seconds.default(120).describe("How long one step of flashing may take.");

const serialRunner = strictTable({
  kind: z.literal("serial"),
  port: text,
  baud: z.int().min(1).default(115_200),
  flash: command.optional().describe("Loads a program."),
  reset: command.optional().describe("Starts it, once the port is open."),
  listen: z.enum(["after-flash", "before-flash"]).default("after-flash").describe("When the port is opened."),
  flash_seconds: flashSeconds,
  ...consoleFilter,
  ...outside,
});

const gdbRunner = strictTable({
  kind: z.literal("gdb"),
  host: text.default("127.0.0.1"),
  port: z.int().min(1).max(65_535).optional(),
  server: command.optional().describe("Serves the stub. It is started for each program."),
  monitor_before_load: z.array(text).default([]).describe("Monitor commands, such as a reset."),
  monitor_after_load: z.array(text).default([]),
  pc_register: z.int().min(0).optional().describe("GDB's number for the program counter."),
  flash_seconds: flashSeconds,
  jobs: z.int().min(1).default(1).describe("How many may run at once."),
  ...outside,
});

export const runnerSchema = z
  .discriminatedUnion("kind", [strictTable({ kind: z.literal("builtin") }), commandRunner, serialRunner, gdbRunner])
  .default({ kind: "builtin" });

export type RunnerFile = z.output<typeof runnerSchema>;
export type OutsideRunner = Exclude<RunnerFile, { kind: "builtin" }>;
export type CommandRunner = z.output<typeof commandRunner>;
export type RunnerBuild = z.output<typeof build>;
export type Injection = z.output<typeof injection>;
export type SerialRunner = z.output<typeof serialRunner>;
export type GdbRunner = z.output<typeof gdbRunner>;
export type ConsoleFilter = z.output<z.ZodObject<typeof consoleFilter>>;

/** The keys that hold a whole command, and those that add arguments to one. */
const COMMAND_KEYS = ["command", "flash", "reset", "server"];
const ARGUMENT_KEYS = [
  "trace_arguments",
  "gdb_arguments",
  "dump_arguments",
  "context_arguments",
  "wave_arguments",
  "wait_arguments",
  "limit_arguments",
];

/** The words of all the commands that a runner starts. */
export function commandsIn(runner: OutsideRunner): string[] {
  return Object.entries(runner).flatMap(([key, value]) =>
    [...COMMAND_KEYS, "simulator"].includes(key) ? (value as string[]) : [],
  );
}

/** The name of the trace's file in a run's folder. The simulator's two streams are kept there too. */
export function traceFileOf({ trace }: CommandRunner): string | undefined {
  return trace === "stdout" || trace === "stderr" ? `simulator.${trace}` : trace;
}

/** Makes a path safe to stand among placeholders. */
export function escapeBraces(path: string): string {
  return path.replace(/[{}]/g, "$&$&");
}

/** A name without a slash is looked for on PATH; any other starts from `folder`. */
export function anchorTool(name: string, folder: string): string {
  return /[\\/]/.test(name) ? resolve(folder, name) : name;
}

/** Commands run in a folder of their own, so paths in an unchecked [runner] table are tied to its file's `folder`. */
export function anchorRunner(runner: unknown, folder: string): unknown {
  if (!isTable(runner)) return runner;
  const here = escapeBraces(resolve(folder));
  const anchorWord = (word: unknown, isTool: boolean): unknown => {
    if (typeof word !== "string") return word;
    const filled = word.replace(/\{\{|\{here\}/g, (found) => (found === "{{" ? found : here));
    return isTool ? anchorTool(filled, here) : filled;
  };
  const anchorBuild = ({ command, ...table }: Table): Table => {
    const runsIn = table.folder ?? (command === undefined ? undefined : ".");
    return {
      ...table,
      ...(command !== undefined && {
        command: Array.isArray(command) ? command.map((word) => anchorWord(word, false)) : command,
      }),
      ...(typeof runsIn === "string" && { folder: resolve(folder, runsIn) }),
    };
  };
  const anchored = Object.entries(runner).map(([key, value]) => {
    if (key === "simulator") return [key, anchorWord(value, true)];
    if (key === "inject" && isTable(value) && typeof value.registers === "string")
      return [key, { ...value, registers: resolve(folder, value.registers) }];
    if (key === "build" && isTable(value)) return [key, anchorBuild(value)];
    if (key === "port" && typeof value === "string") return [key, anchorTool(value, folder)];
    if (!Array.isArray(value) || ![...COMMAND_KEYS, ...ARGUMENT_KEYS].includes(key)) return [key, value];
    return [key, value.map((word, index) => anchorWord(word, index === 0 && COMMAND_KEYS.includes(key)))];
  });
  return Object.fromEntries(anchored);
}
