// Writes the target.toml that goes with a bench.
import { join, relative, sep } from "node:path";
import { type FileList, listArguments } from "../files/file-list.js";
import { parseIsa } from "../isa/isa-string.js";
import { escapeBraces } from "../target/runner.js";
import { hexDigits } from "../target/scaffold.js";
import type { Region } from "../target/schema.js";
import type { BenchPlan } from "./plan.js";

const MTIME = 0xbff8;
const MTIMECMP = 0x4000;
const ROOMY_BYTES = 8192;
const USUAL_CYCLES_PER_INSTRUCTION = 60;

const number = (value: number): string => `0x${hexDigits(value)}`;
const region = ({ base, size }: Region): string =>
  `{ base = ${number(base)}, size = ${size % 1024 === 0 ? `"${size / 1024}K"` : size} }`;
const list = (words: readonly string[]): string => `[${words.map((word) => JSON.stringify(word)).join(", ")}]`;

function longList(groups: readonly (readonly string[])[]): string {
  return `[\n${groups.flatMap((words) => (words.length > 0 ? `  ${list(words).slice(1, -1)},\n` : [])).join("")}]`;
}

/** Relative where the two share a folder, so that a project can be moved as a whole. */
function pathFrom(folder: string, path: string): string {
  const shared = folder.split(sep).findIndex((part, at) => part !== path.split(sep)[at]);
  return (shared >= 0 && shared < 3 ? path : relative(folder, path) || ".").replaceAll(sep, "/");
}

/** CSRs and floating-point registers may start undefined too, and a very small ROM has no room for the code. */
function clearsRegisters({ simulator, isa, map, instructions }: BenchPlan): boolean {
  const isRoomy = map.console !== undefined && (map.rom ?? map.ram).size >= ROOMY_BYTES;
  return simulator.isFourState && isRoomy && !instructions && !parseIsa(isa).extensions.has("zicsr");
}

function deviceLines({ map: { console, clint }, recognition: { inputs } }: BenchPlan): string[] {
  const wired = ["timer_irq", "software_irq"].filter((name) =>
    inputs.some(({ purpose, value }) => purpose === name || value?.includes(name)),
  );
  const compare = clint !== undefined && wired.includes("timer_irq") ? `, compare = ${number(clint + MTIMECMP)}` : "";
  return [
    ...(console === undefined
      ? ['console.kind = "none"', 'exit.kind = "spin"']
      : [
          `console = { kind = "register", address = ${number(console)}, bits = 32 }`,
          `exit = { kind = "register", address = ${number(console + 4)}, success = 0, failure = 1 }`,
        ]),
    ...(clint === undefined ? [] : [`timer = { kind = "memory", address = ${number(clint + MTIME)}${compare} }`]),
    ...(clint !== undefined && wired.length === 2
      ? [`devices = [{ kind = "clint", address = ${number(clint)} }]`]
      : []),
  ];
}

function coreLines(plan: BenchPlan): string[] {
  const { design, simulator, isa, map, instructions, clockHz } = plan;
  return [
    `description = "${design.top}, under ${simulator.title}"`,
    "# Programs use nothing outside this. Add _zicsr once the core has machine-mode CSRs and traps.",
    `isa = ${JSON.stringify(isa)}`,
    ...(instructions ? [`core.instructions = ${list(instructions)}`] : []),
    ...(clearsRegisters(plan)
      ? ["# With this, +defined_stores below can flag every undefined store.", "core.clear_registers = true"]
      : []),
    `reset = ${number(map.reset)}`,
    "# The real core's clock, which turns the cycles that `bench` counts into seconds.",
    clockHz ? `clock_hz = ${clockHz}` : "# clock_hz = 50_000_000",
    "",
    "# bench.sv has the same addresses.",
    ...(map.harvard ? ["memory.harvard = true"] : []),
    ...(map.rom ? [`memory.rom = ${region(map.rom)}`] : []),
    `memory.ram = ${region(map.ram)}`,
    ...deviceLines(plan),
  ];
}

export const settingArguments = (settings: BenchPlan["settings"]): string[] =>
  Object.entries(settings).flatMap(([name, value]) =>
    value === 0 && !name.endsWith("_latency") ? [] : `+${name}=${value}`,
  );

function runnerLines(plan: BenchPlan): string[] {
  const { simulator, map, buses, recognition, cyclesPerInstruction } = plan;
  const settings = { ...plan.settings, defined_stores: Number(clearsRegisters(plan)) };
  const images = map.rom ? ["+rom={rom.vmem}", ...(map.harvard ? ["+ram={ram.vmem}"] : [])] : ["+ram={vmem}"];
  const average = cyclesPerInstruction ?? USUAL_CYCLES_PER_INSTRUCTION;
  return [
    "[runner]",
    'kind = "command"',
    `command = ${list([...simulator.run, ...images, "+console=console.txt", ...settingArguments(settings)])}`,
    'output = "console.txt"',
    ...(buses.some(({ protocol }) => protocol !== "plain")
      ? [
          "# Random wait states. Another seed gives other waits, and an empty list none.",
          'wait_arguments = ["+wait_seed=1"]',
        ]
      : []),
    "# A program is stopped once it has taken this many cycles for each instruction that it should run.",
    `cycles_per_instruction = ${80 + 4 * average}`,
    'limit_arguments = ["+max_cycles={limit}"]',
    "failure_pattern = '^bench: error: (.*)'",
    "timeout_pattern = '^bench: limit: (.*)'",
    ...(recognition.rvfi ? ['trace = "trace.log"', 'trace_arguments = ["+trace=trace.log"]'] : []),
    'wave = "wave.vcd"',
    'wave_arguments = ["+wave=wave.vcd"]',
    'memory_dump = "ram.vmem"',
    'dump_arguments = ["+dump=ram.vmem", "+success={success}", "+failure={failure}"]',
    'time = "cycles"',
    "startup_seconds = 120",
    `instructions_per_second = ${Math.ceil(simulator.cyclesPerSecond / average)}`,
  ];
}

function buildLines({ folder, design, simulator }: BenchPlan, benchFiles: readonly string[]): string[] {
  // The paths in a list start from the folder in which `init bench` was run.
  const runsIn = design.lists.length > 0 ? process.cwd() : folder;
  const short = (paths: readonly string[]): string[] => paths.map((path) => pathFrom(runsIn, path));
  const { files, includeFolders, libraryFolders } = design.direct;
  const direct: FileList = {
    ...design.direct,
    files: [],
    includeFolders: short(includeFolders),
    libraryFolders: short(libraryFolders),
  };
  const [first = "", ...rest] = benchFiles.map((name) => (runsIn === folder ? name : `{here}/${name}`));
  const groups = [
    simulator.build(/[\s#$:]/.test(folder)),
    listArguments(direct).map(escapeBraces),
    // The timescale of system.sv also holds for the sources that state none.
    [first],
    design.lists.map(({ lists: [path = ""] }) => `{list:${escapeBraces(pathFrom(runsIn, path))}}`),
    ...short(files).map((path) => [escapeBraces(path)]),
    rest,
  ];
  const variables = design.lists.flatMap(({ variables }) => Object.entries(variables));
  return [
    "# Run whenever one of these files, or one that they include, has changed.",
    "[runner.build]",
    `command = ${longList(groups)}`,
    ...(runsIn === folder ? [] : [`folder = ${JSON.stringify(pathFrom(folder, runsIn))}`]),
    ...[...new Map(variables)].map(([name, value]) => `environment.${name} = ${JSON.stringify(value)}`),
  ];
}

export const targetPathOf = (folder: string): string => join(folder, "target.toml");

export function targetText(plan: BenchPlan, benchFiles: readonly string[]): string {
  return `${[coreLines(plan), runnerLines(plan), buildLines(plan, benchFiles)].map((lines) => lines.join("\n")).join("\n\n")}\n`;
}
