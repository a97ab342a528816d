import { UsageError } from "../errors.js";
import { readBytes } from "../files/read.js";
import { type ElfSymbol, readSections, readSegments, readSymbols, type Section, type Segment } from "./elf-tables.js";
import { ElfView } from "./elf-view.js";
import { readRiscvArch } from "./riscv-attributes.js";

export type { ElfSymbol, Section, Segment };

export interface Elf {
  /** What messages call this file. */
  readonly name: string;
  /** `riscv`, `arm`, `avr`, `x86-64` and so on; `machine 1234` for one without a name here. */
  readonly machine: string;
  readonly bits: 32 | 64;
  readonly littleEndian: boolean;
  readonly flags: number;
  readonly entry: number;
  readonly segments: readonly Segment[];
  readonly sections: readonly Section[];
  readonly symbols: readonly ElfSymbol[];
  /** From .riscv.attributes, such as `rv32i2p1_m2p0_c2p0`. */
  readonly riscvArch: string | undefined;
  /** A global symbol wins over a local one of the same name. */
  symbol(name: string): ElfSymbol | undefined;
  section(name: string): Section | undefined;
  /** The function that holds an address or, in assembly without sizes, the nearest label before it. */
  functionAt(address: number): ElfSymbol | undefined;
}

export const MAX_ELF_BYTES = 512 << 20;
/** In a RISC-V header's flags: the image uses only sixteen registers. */
export const EF_RISCV_RVE = 0x8;

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const ET_REL = 1;
const ET_EXEC = 2;
const ET_DYN = 3;
export const MACHINES: Record<number, string> = {
  3: "x86",
  4: "m68k",
  8: "mips",
  40: "arm",
  62: "x86-64",
  83: "avr",
  183: "aarch64",
  243: "riscv",
};

function openElf(bytes: Uint8Array, name: string): ElfView {
  if (!MAGIC.every((byte, index) => bytes[index] === byte)) {
    const what = bytes.length === 0 ? "is empty" : "is not an ELF file";
    throw new UsageError(`${name} ${what}. Name the linker's output, not a source file or a bin or hex image.`);
  }
  const file = new ElfView(bytes, name, bytes[4] === 2 ? 64 : 32, bytes[5] !== 2);
  file.slice(0, file.pick(52, 64), "the header");
  if (bytes[4] !== 1 && bytes[4] !== 2) throw file.damaged("it is neither 32-bit nor 64-bit");
  if (bytes[5] !== 1 && bytes[5] !== 2) throw file.damaged("it has no byte order");
  const type = file.u16(16);
  if (type === ET_REL) throw new UsageError(`${name} is an object file. Link it first.`);
  if (type !== ET_EXEC && type !== ET_DYN) throw new UsageError(`${name} is not an executable. Name a linked program.`);
  return file;
}

function functionFinder(symbols: readonly ElfSymbol[]): (address: number) => ElfSymbol | undefined {
  // `$x` and `.L1` are the assembler's marks, not names that a reader knows.
  const named = symbols.filter(
    ({ kind, name, section }) =>
      kind === "function" || (kind === "label" && section?.executable && !/^[$.]/.test(name)),
  );
  const rank = (symbol: ElfSymbol): number => (symbol.kind === "function" ? 2 : 0) + Number(symbol.global);
  named.sort((a, b) => a.address - b.address || rank(a) - rank(b));
  // A label inside a function does not hide that function.
  let coveredUntil = 0;
  const sorted = named.filter(({ kind, address, size }) => {
    if (kind === "function") coveredUntil = Math.max(coveredUntil, address + size);
    return kind === "function" || address >= coveredUntil;
  });
  return (address) => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((sorted[middle]?.address ?? 0) <= address) low = middle + 1;
      else high = middle;
    }
    const found = sorted[low - 1];
    if (!found) return undefined;
    const extent = found.size > 0 ? found : found.section;
    return extent && address < extent.address + extent.size ? found : undefined;
  };
}

/** Reads a linked ELF32 or ELF64 file. Segments and sections are views of `bytes`, not copies. */
export function parseElf(bytes: Uint8Array, name = "The image"): Elf {
  const file = openElf(bytes, name);
  const machine = MACHINES[file.u16(18)] ?? `machine ${file.u16(18)}`;
  const entry = file.word(0, 24, 24);
  if (!Number.isFinite(entry)) throw new UsageError(`${name} starts above 2^53. Link it at a physical address.`);
  const segments = readSegments(file);
  if (segments.length === 0) throw new UsageError(`${name} has nothing to load. Check its link script.`);
  const sections = readSections(file);
  const symbols = readSymbols(file, sections, machine === "arm");
  const byName = new Map<string, ElfSymbol>();
  for (const symbol of symbols) if (symbol.global || !byName.has(symbol.name)) byName.set(symbol.name, symbol);
  const section = (wanted: string): Section | undefined => sections.find((each) => each.name === wanted);
  const attributes = section(".riscv.attributes");
  let findFunction: Elf["functionAt"] | undefined;
  return {
    name,
    machine,
    bits: file.bits,
    littleEndian: file.littleEndian,
    flags: file.u32(file.pick(36, 48)),
    entry,
    segments,
    sections,
    symbols,
    riscvArch: attributes && readRiscvArch(attributes.bytes),
    symbol: (wanted) => byName.get(wanted),
    section,
    functionAt(address) {
      findFunction ??= functionFinder(symbols);
      return findFunction(address);
    },
  };
}

/** Its segments, without the ELF header and the padding that many link scripts load below the first section. */
export function loadedPieces({ segments, sections }: Elf): Segment[] {
  return segments.flatMap((segment) => {
    const { address, virtualAddress, bytes, memorySize } = segment;
    const starts = sections
      .filter(({ allocated, size }) => allocated && size > 0)
      .map((section) => section.address - virtualAddress);
    const padding = starts.length === 0 ? 0 : Math.min(...starts.filter((start) => start >= 0));
    if (padding >= memorySize) return [];
    const moved = { address: address + padding, virtualAddress: virtualAddress + padding };
    return [{ ...segment, ...moved, bytes: bytes.subarray(padding), memorySize: memorySize - padding }];
  });
}

export function readElf(path: string): Elf {
  return parseElf(readBytes(path, MAX_ELF_BYTES), path);
}

/** Refuses an ELF that was built for another architecture. */
export function requireMachine(elf: Elf, machine: string): void {
  if (elf.machine !== machine) {
    throw new UsageError(`${elf.name} is built for ${elf.machine}, not ${machine}. Build it for a ${machine} target.`);
  }
  if (!elf.littleEndian) throw new UsageError(`${elf.name} is not little-endian. Build it for a little-endian target.`);
}
