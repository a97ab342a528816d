import { writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import type { Image } from "../../build/builder.js";
import { UsageError } from "../../errors.js";
import type { Elf } from "../../image/elf.js";
import type { ImageFormat } from "../../image/formats.js";
import { encodeImage, type MemoryName } from "../../image/memories.js";
import { Symbols } from "../../image/symbols.js";
import { formatIsa } from "../../isa/isa-string.js";
import { didYouMean } from "../../suggest.js";
import { symbolAddress } from "../evidence.js";
import type { OutsideTarget } from "./outside.js";
import { inTcl, isTcl } from "./tcl.js";

export interface Place {
  readonly target: OutsideTarget;
  readonly image: Image;
  readonly folder: string;
  /** For a GDB stub to listen on. */
  readonly port?: number;
}

const PLACEHOLDER = /\{\{|\}\}|\{([^{}]*)\}/g;
/** Benches keep a path in a register of 128 characters or so. The command runs in the folder, so a name is enough. */
const LONGEST_PATH = 100;
const IMAGE = /^(?:(rom|ram)\.(?!elf))?(elf|bin|hex|vmem)$/;
const SYMBOLS: Record<string, string> = {
  entry: Symbols.entry,
  success: Symbols.successSpin,
  failure: Symbols.failureSpin,
};
const NAMES = ["elf", "bin", "hex", "vmem", "rom.vmem", "ram.vmem", "here", "folder", "isa", "program", "port"];

/** Stands alone as a word, where arguments that only some runs have should go. Without it they go last. */
export const MORE_ARGUMENTS = "{arguments}";

export function placeholdersIn(words: readonly string[]): string[] {
  return words.flatMap((word) => [...word.matchAll(PLACEHOLDER)].flatMap(([, name]) => name ?? []));
}

export function checkPlaceholders(words: readonly string[], { name: targetName, arch, memory }: OutsideTarget): void {
  const known = [...NAMES, ...Object.keys(SYMBOLS)];
  for (const name of placeholdersIn(words.filter((word) => word !== MORE_ARGUMENTS))) {
    if (IMAGE.exec(name)?.[1] === "rom" && !memory.rom) {
      throw new UsageError(`${targetName} has no memory.rom for {${name}}. Write {${name.slice(4)}}.`);
    }
    if (name === "isa" && arch !== "riscv")
      throw new UsageError(`${targetName} is not RISC-V, so it has no {isa}. Remove it.`);
    if (IMAGE.test(name) || known.includes(name) || /^symbol:./.test(name)) continue;
    const hint = didYouMean(name, known) || ` There are: ${known.join(", ")} and symbol:NAME.`;
    throw new UsageError(`${targetName}'s runner has an unknown placeholder, {${name}}.${hint} Write {{ for a brace.`);
  }
}

function valueFor(name: string, { target, image, folder, port }: Place): string {
  const elf = image.elf as Elf;
  const [, memory, format] = (IMAGE.exec(name) ?? []) as [string?, MemoryName?, ImageFormat?];
  if (format) {
    const path = join(folder, `image.${name}`);
    const choice = { format, memory, wordBits: target.runner.word_bits };
    writeFileSync(path, encodeImage(image.path, elf, target.memory, choice));
    return path.length > LONGEST_PATH ? basename(path) : path;
  }
  if (name === "folder") return folder;
  if (name === "isa" && target.arch === "riscv") return formatIsa(target.isa);
  if (name === "program") return elf.name;
  if (name === "port") {
    if (port !== undefined) return String(port);
    throw new UsageError(
      `${target.name}: {port} is for a GDB stub. Use it only in runner.gdb_arguments or runner.server.`,
    );
  }
  const symbol = SYMBOLS[name] ?? name.replace(/^symbol:/, "");
  const address = symbolAddress(elf, symbol);
  if (address !== undefined) return address.toString(16);
  throw new UsageError(`${elf.name} has no symbol ${symbol} for {${name}}. Check its name, and the output mode.`);
}

export function withArguments(command: readonly string[], more: readonly string[]): string[] {
  if (!command.includes(MORE_ARGUMENTS)) return [...command, ...more];
  return command.flatMap((word) => (word === MORE_ARGUMENTS ? more : word));
}

export function unescapeBraces(word: string): string {
  return word.replace(/([{}])\1/g, "$1");
}

/**
 * Fills in the placeholders of a command's arguments, and writes the images that they name into the run's folder.
 * The first word, the tool, is not among the result.
 */
export function filledArguments(command: readonly string[], place: Place): string[] {
  const fill = (word: string, index: number): string =>
    word.replace(PLACEHOLDER, (found, name: string | undefined, at: number) => {
      if (name === undefined) return found.slice(1);
      const before = word.slice(0, at).replace(PLACEHOLDER, (each, other?: string) => (other ? "" : each.slice(1)));
      return isTcl(command, index) ? inTcl(valueFor(name, place), before) : valueFor(name, place);
    });
  return command.slice(1).map((word, index) => fill(word, index + 1));
}
