// Writes a linked, little-endian ELF file. Layouts are those of the System V gABI, chapters 4 and 5.
import { UsageError } from "../errors.js";
import { hex } from "../hex.js";
import { MACHINES } from "./elf.js";
import type { ElfSymbol } from "./elf-tables.js";
import { riscvAttributes } from "./riscv-attributes.js";

/** Each is loaded as a segment of its own. */
export interface SectionToWrite {
  readonly name: string;
  readonly address: number;
  /** Where a loader puts it, if start-up code copies it from there to `address`. */
  readonly loadAddress?: number;
  /** A number is a size of zeroed data, which takes no room in the file. */
  readonly contents: Uint8Array | number;
  readonly writable?: boolean;
  readonly executable?: boolean;
}

/** By default a global label. It belongs to the section that holds its address, and is absolute if none does. */
export type SymbolToWrite = Pick<ElfSymbol, "name" | "address"> & Partial<Pick<ElfSymbol, "size" | "kind" | "global">>;

export interface ElfToWrite {
  readonly bits: 32 | 64;
  /** As `Elf.machine` names it. The default is `riscv`. */
  readonly machine?: string;
  /** The header's, such as RISC-V's 1 for compressed instructions. */
  readonly flags?: number;
  readonly entry: number;
  readonly sections: readonly SectionToWrite[];
  readonly symbols?: readonly SymbolToWrite[];
  /** For .riscv.attributes, such as `rv32i2p1_m2p0`. */
  readonly riscvArch?: string;
  /** Code and data are in separate memories, so they may have the same addresses. */
  readonly harvard?: boolean;
  /** Sections that are not loaded. */
  readonly notes?: readonly { readonly name: string; readonly contents: Uint8Array }[];
}

const SectionType = { bytes: 1, symbols: 2, strings: 3, zeros: 8, riscvAttributes: 0x7000_0003 } as const;
const SYMBOL_TYPES = { label: 0, object: 1, function: 2 } as const;
const [ET_EXEC, PT_LOAD, SHN_ABS, VERSION] = [2, 1, 0xfff1, 1];
const SIZES = {
  32: { header: 52, segment: 32, section: 40, symbol: 16 },
  64: { header: 64, segment: 56, section: 64, symbol: 24 },
} as const;
/** A segment's place in the file and its address must leave the same remainder when divided by this. */
const SEGMENT_ALIGNMENT = 16;

type Field = readonly [bytes: number, value: number];

function packed(fields: readonly Field[]): Buffer {
  const scratch = Buffer.alloc(8);
  return Buffer.concat(
    fields.map(([bytes, value]) => {
      scratch.writeBigUInt64LE(BigInt(value));
      return Buffer.from(scratch.subarray(0, bytes));
    }),
  );
}

function stringTable(names: readonly string[]): { bytes: Buffer; offsets: number[] } {
  let end = 1;
  const offsets = names.map((name) => {
    const start = end;
    end += Buffer.byteLength(name) + 1;
    return start;
  });
  return { bytes: Buffer.from(`\0${names.map((name) => `${name}\0`).join("")}`), offsets };
}

const sizeOf = ({ contents }: Pick<SectionToWrite, "contents">): number =>
  typeof contents === "number" ? contents : contents.length;

function checkAddresses({ bits, entry, harvard, symbols = [] }: ElfToWrite, sections: readonly SectionToWrite[]): void {
  const check = (what: string, address: number, size = 1): void => {
    if (Number.isSafeInteger(address) && address >= 0 && address + size <= 2 ** Math.min(bits, 53)) return;
    throw new UsageError(`${what}, at ${address}, does not fit in a ${bits}-bit ELF file. Move it.`);
  };
  check("The entry point", entry);
  for (const { name, address } of symbols) check(name, address);
  for (const [index, section] of sections.entries()) {
    const { name, address, loadAddress = address } = section;
    check(name, Math.max(address, loadAddress), sizeOf(section));
    check(name, Math.min(address, loadAddress));
    const before = sections.slice(0, index).findLast((each) => !harvard || !each.executable === !section.executable);
    if (before && before.address + sizeOf(before) > address)
      throw new UsageError(`${name}, at ${hex(address)}, overlaps ${before.name}. Move one of them.`);
  }
}

/** A section as its header describes it. */
interface Part extends Pick<SectionToWrite, "name" | "contents"> {
  readonly type: number;
  readonly address?: number;
  readonly flags?: number;
  readonly link?: number;
  readonly info?: number;
  readonly entryBytes?: number;
}

function loadedPart(section: SectionToWrite): Part {
  const { contents, writable, executable } = section;
  const flags = 2 | (writable ? 1 : 0) | (executable ? 4 : 0);
  return { ...section, flags, type: typeof contents === "number" ? SectionType.zeros : SectionType.bytes };
}

/** .symtab and .strtab, to follow the loaded sections. */
function symbolParts({ bits, symbols = [] }: ElfToWrite, sections: readonly SectionToWrite[]): Part[] {
  const locals = symbols.filter(({ global }) => global === false);
  const ordered = [...locals, ...symbols.filter(({ global }) => global !== false)];
  const names = stringTable(ordered.map(({ name }) => name));
  const entries = ordered.map(({ address, size = 0, kind = "label", global = true }, index) => {
    const holds = (each: SectionToWrite): boolean => address >= each.address && address < each.address + sizeOf(each);
    const fitting = sections.findIndex((each) => holds(each) && !each.executable === (kind === "object"));
    const holder = fitting < 0 ? sections.findIndex(holds) : fitting;
    const name: Field = [4, names.offsets[index] as number];
    const place = [address, size].map((value): Field => [bits / 8, value]);
    const info = (global ? 0x10 : 0) | SYMBOL_TYPES[kind];
    const about = [info, holder < 0 ? SHN_ABS : holder + 1].map((value): Field => [2, value]);
    return packed(bits === 32 ? [name, ...place, ...about] : [name, ...about, ...place]);
  });
  const entryBytes = SIZES[bits].symbol;
  const contents = Buffer.concat([Buffer.alloc(entryBytes), ...entries]);
  const [link, info] = [sections.length + 2, locals.length + 1];
  return [
    { name: ".symtab", type: SectionType.symbols, contents, link, info, entryBytes },
    { name: ".strtab", type: SectionType.strings, contents: names.bytes },
  ];
}

function segmentHeader(section: SectionToWrite, offset: number, bits: 32 | 64): Buffer {
  const { address, loadAddress = address, contents, writable, executable } = section;
  const word = (value: number): Field => [bits / 8, value];
  const flags: Field = [4, 4 | (writable ? 2 : 0) | (executable ? 1 : 0)];
  const fileBytes = typeof contents === "number" ? 0 : contents.length;
  const place = [offset, address, loadAddress, fileBytes, sizeOf(section)].map(word);
  return packed([[4, PT_LOAD], ...(bits === 32 ? [...place, flags] : [flags, ...place]), word(SEGMENT_ALIGNMENT)]);
}

function sectionHeader(part: Part, name: number, offset: number, bits: 32 | 64): Buffer {
  const { type, flags = 0, address = 0, link = 0, info = 0, entryBytes = 0 } = part;
  const ofWidth = (bytes: number, ...values: number[]): Field[] => values.map((value) => [bytes, value]);
  return packed([
    ...ofWidth(4, name, type),
    ...ofWidth(bits / 8, flags, address, offset, sizeOf(part)),
    ...ofWidth(4, link, info),
    ...ofWidth(bits / 8, entryBytes ? bits / 8 : 1, entryBytes),
  ]);
}

function fileHeader(elf: ElfToWrite, segments: number, sections: number, sectionsAt: number): Buffer {
  const { bits, machine = "riscv", entry, flags = 0 } = elf;
  const number = Object.entries(MACHINES).find(([, name]) => name === machine)?.[0];
  if (!number) throw new UsageError(`There is no machine "${machine}". Use ${Object.values(MACHINES).join(", ")}.`);
  const { header, segment, section } = SIZES[bits];
  const identity = Buffer.concat([Buffer.from("\x7fELF"), Buffer.of(bits / 32, 1, VERSION)], 16);
  const halves = (...values: number[]): Field[] => values.map((value) => [2, value]);
  const rest = packed([
    ...halves(ET_EXEC, Number(number)),
    [4, VERSION],
    ...[entry, header, sectionsAt].map((value): Field => [bits / 8, value]),
    [4, flags],
    // The sections' names are in the last one.
    ...halves(header, segment, segments, section, sections, sections - 1),
  ]);
  return Buffer.concat([identity, rest]);
}

export function writeElf(elf: ElfToWrite): Buffer {
  const { bits, riscvArch } = elf;
  const sizes = SIZES[bits];
  const sections = elf.sections.toSorted((a, b) => a.address - b.address || sizeOf(a) - sizeOf(b));
  checkAddresses(elf, sections);
  const parts = [...sections.map(loadedPart), ...symbolParts(elf, sections)];
  if (riscvArch)
    parts.push({ name: ".riscv.attributes", type: SectionType.riscvAttributes, contents: riscvAttributes(riscvArch) });
  parts.push(...(elf.notes ?? []).map((note) => ({ ...note, type: SectionType.bytes })));
  const names = stringTable([...parts.map(({ name }) => name), ".shstrtab"]);
  parts.push({ name: ".shstrtab", type: SectionType.strings, contents: names.bytes });

  const body: Uint8Array[] = [];
  let end = sizes.header + sections.length * sizes.segment;
  const append = (contents: Part["contents"], address = 0): number => {
    const gap = ((address % SEGMENT_ALIGNMENT) - (end % SEGMENT_ALIGNMENT) + SEGMENT_ALIGNMENT) % SEGMENT_ALIGNMENT;
    const bytes = typeof contents === "number" ? new Uint8Array() : contents;
    body.push(Buffer.alloc(gap), bytes);
    end += gap + bytes.length;
    return end - bytes.length;
  };
  const offsets = parts.map(({ contents, address }) => append(contents, address));
  const table = parts.map((part, at) => sectionHeader(part, names.offsets[at] as number, offsets[at] as number, bits));
  const sectionsAt = append(Buffer.concat([Buffer.alloc(sizes.section), ...table]));
  return Buffer.concat([
    fileHeader(elf, sections.length, parts.length + 1, sectionsAt),
    ...sections.map((section, index) => segmentHeader(section, offsets[index] as number, bits)),
    ...body,
  ]);
}
