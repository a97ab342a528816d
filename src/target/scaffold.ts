// Writes a new target file. Every key that the flags leave open is there as a comment.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { UsageError } from "../errors.js";
import { statusOf } from "../files/folders.js";
import { parseSize } from "../files/size.js";
import { splitWords } from "../process/words.js";
import { loadTarget } from "./load.js";
import type { Region } from "./schema.js";

/** Each is the text of the `init target` flag of that name. */
export interface TargetSketch {
  readonly isa?: string;
  readonly cpu?: string;
  readonly ram?: string;
  readonly rom?: string;
  readonly reset?: string;
  readonly clock?: number;
  readonly console?: string;
  readonly exit?: string;
  readonly timer?: string;
  readonly command?: string;
}

const quoted = (text: string): string => JSON.stringify(text);

function addressIn(text: string, flag: string): bigint {
  const digits = text.trim().replaceAll("_", "");
  if (!/^(0x[0-9a-f]+|\d+)$/i.test(digits)) {
    throw new UsageError(`--${flag} needs an address such as 0x10000000, not "${text}".`);
  }
  // 80000000 is nearly always meant as hexadecimal.
  if (/^\d{4,}$/.test(digits)) throw new UsageError(`--${flag}: write ${text} in hexadecimal, starting with 0x.`);
  return BigInt(digits.toLowerCase());
}

/** In groups of four, which TOML and Verilog both take. */
export const hexDigits = (value: number | bigint): string => value.toString(16).replace(/\B(?=(.{4})+$)/g, "_");

const address = (text: string, flag: string): string => `0x${hexDigits(addressIn(text, flag))}`;

export function parseAddress(text: string, flag: string): number {
  const value = Number(addressIn(text, flag));
  if (!Number.isSafeInteger(value)) throw new UsageError(`--${flag} must be below 2^53. Choose a lower address.`);
  return value;
}

function regionParts(text: string, flag: string): [string, string] {
  const [base = "", size = "", ...more] = text.split(":");
  if (more.length > 0 || parseSize(size) === undefined) {
    throw new UsageError(`--${flag} takes BASE:SIZE, such as 0x80000000:64K, not "${text}".`);
  }
  return [base, size];
}

export function parseRegion(text: string, flag: string): Region {
  const [base, size] = regionParts(text, flag);
  return { base: parseAddress(base, flag), size: parseSize(size) as number };
}

function region(text: string, flag: string): string {
  const [base, size] = regionParts(text, flag);
  return `${flag} = { base = ${address(base, flag)}, size = ${quoted(size.trim())} }`;
}

/** The keys for `ADDRESS`, `KIND` or `KIND:ADDRESS`. A bare address is of the `usual` kind. */
function device(text: string, flag: string, usual: string): string[] {
  const [kind = "", ...place] = /^\s*\d/.test(text) ? [usual, text] : text.toLowerCase().split(":");
  const keys = place.length > 0 ? [`address = ${address(place.join(":"), flag)}`] : [];
  return [`kind = ${quoted(kind)}`, ...keys];
}

function coreLines({ isa, cpu, reset, clock }: TargetSketch): string[] {
  const machine = cpu?.toLowerCase();
  return [
    ...(machine
      ? [`arch = ${quoted(machine.startsWith("cortex") ? "arm" : "avr")}`, `cpu = ${quoted(machine)}`]
      : [
          "# Programs use nothing outside this. Add _zicsr once the core has machine-mode CSRs and traps.",
          `isa = ${quoted(isa ?? "rv32i")}`,
        ]),
    "# The first instruction's address. The default is the base of ROM, or else of RAM.",
    reset === undefined ? "# reset = 0x8000_0000" : `reset = ${address(reset, "reset")}`,
    "# The core's clock, which turns timer ticks into seconds.",
    clock === undefined ? "# clock_hz = 50_000_000" : `clock_hz = ${clock}`,
  ];
}

function exitLines(text = "spin"): string[] {
  const [place = "", success = "1"] = text.split("=");
  if (!/^(0x[0-9a-f]+|0|[1-9]\d*)$/i.test(success))
    throw new UsageError(`--exit ADDRESS=VALUE needs a number, not "${success}".`);
  const keys = device(place, "exit", "register");
  return keys[0] === 'kind = "register"' ? [...keys, `success = ${success.toLowerCase()}`] : keys;
}

/** The command's own path was typed from the current folder, and is read from the file's. */
function runnerLines(command: string | undefined, folder: string): string[] {
  const lead = "# Your simulator. {elf}, {bin}, {hex} and {vmem} stand for the image in that format.";
  const trace = [
    "# With a retirement trace, a failure is pinned to its first wrong instruction.",
    '# trace = "trace.log"',
    '# trace_arguments = ["+trace=trace.log"]',
  ];
  if (command === undefined) {
    const example = ["# [runner]", '# kind = "command"', '# command = ["obj_dir/bench", "+image={vmem}"]'];
    return [lead, "# Until there is one, programs run on the built-in simulator.", ...example, ...trace];
  }
  const [tool, ...words] = splitWords(command);
  if (tool === undefined) throw new UsageError("--command is empty. Give the simulator and its arguments.");
  const isRelative = /[\\/]/.test(tool) && !isAbsolute(tool);
  const path = isRelative ? relative(folder, resolve(tool)).replaceAll(sep, "/") : tool;
  const first = isRelative && !path.includes("/") ? `./${path}` : path;
  return [lead, "[runner]", 'kind = "command"', `command = [${[first, ...words].map(quoted).join(", ")}]`, ...trace];
}

function targetText(sketch: TargetSketch, folder: string): string {
  const console = device(sketch.console ?? "0x1000_0000", "console", "register");
  const isRegister = console[0] === 'kind = "register"';
  const tables = [
    ["# A Firstlight target. Check it with: firstlight doctor --target THIS-FILE", "", ...coreLines(sketch)],
    [
      "# With a ROM, code and constants go there, and start-up code copies data to RAM.",
      "[memory]",
      region(sketch.ram ?? "0x8000_0000:64K", "ram"),
      sketch.rom === undefined ? '# rom = { base = 0, size = "128K" }' : region(sketch.rom, "rom"),
    ],
    [
      "# Where characters go: register, uart16550, htif, semihosting or none.",
      "[console]",
      ...console,
      ...(isRegister
        ? ["# Wait for this bit before each character.", "# ready = { address = 0x1000_0004, mask = 1 }"]
        : []),
    ],
    [
      "# How a program ends the run: register, finisher, htif, semihosting, trap or spin.",
      "[exit]",
      ...exitLines(sketch.exit),
    ],
    [
      "# A counter for benchmarks: csr, memory, systick or none.",
      "[timer]",
      ...device(sketch.timer ?? "none", "timer", "memory"),
      ...(/^(none|systick)$/i.test(sketch.timer ?? "none") ? [] : ["# bits = 64"]),
    ],
    runnerLines(sketch.command, folder),
  ];
  return `${tables.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

/** Writes a target file that loads, or nothing at all. It never overwrites. Returns the file's path. */
export function initTarget(name: string, sketch: TargetSketch): string {
  const path = /\.toml$/i.test(name) ? name : `${name}.toml`;
  if (statusOf(path)) throw new UsageError(`${path} exists already. Choose a new name.`);
  if (sketch.cpu && !(sketch.ram && sketch.rom && sketch.console)) {
    throw new UsageError("A microcontroller has no usual memory map. With --cpu, give --rom, --ram and --console.");
  }
  const text = targetText(sketch, dirname(resolve(path)));
  const madeFolder = mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { flag: "wx" });
  try {
    loadTarget(path);
    return path;
  } catch (error) {
    rmSync(madeFolder ?? path, { recursive: true });
    throw error instanceof UsageError ? new UsageError(`Nothing was written. ${error.message}`) : error;
  }
}
