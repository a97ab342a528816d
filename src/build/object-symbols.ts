// The global symbols of an object file. Layouts are those of the System V gABI, chapter 4.
import { readFileSync } from "node:fs";
import { UsageError } from "../errors.js";
import { isFile } from "../files/folders.js";
import { readSections } from "../image/elf-tables.js";
import { ElfView, stringAt } from "../image/elf-view.js";

export interface ObjectSymbols {
  readonly defined: readonly string[];
  /** The names for which a linker would search a library. A weak reference is not one. */
  readonly wanted: readonly string[];
}

const SHT_SYMTAB = 2;
const SHN_UNDEF = 0;
const SHN_COMMON = 0xfff2;
const STB_LOCAL = 0;
const STB_WEAK = 2;

function viewOf(bytes: Buffer, path: string): ElfView | undefined {
  if (bytes.toString("latin1", 0, 4) !== "\x7fELF" || bytes.length < 64) return undefined;
  return new ElfView(bytes, path, bytes[4] === 2 ? 64 : 32, bytes[5] !== 2);
}

function symbolsIn(bytes: Buffer, path: string): ObjectSymbols | undefined {
  const file = viewOf(bytes, path);
  if (!file) return undefined;
  const sections = readSections(file);
  // With 65,280 sections or more, the header's count is 0.
  if (sections.length === 0 || sections.some(({ name }) => /^\.(gnu\.lto_|llvm\.lto)/.test(name))) return undefined;
  const section = sections.find(({ type }) => type === SHT_SYMTAB);
  const names = section && sections[section.link];
  const [defined, wanted]: [string[], string[]] = [[], []];
  if (!names) return { defined, wanted };
  const table = file.within(section.bytes);
  const stride = table.pick(16, 24);
  for (let at = 0; at + stride <= section.bytes.length; at += stride) {
    const binding = table.u8(at + table.pick(12, 4)) >> 4;
    if (binding === STB_LOCAL) continue;
    const [name, place] = [stringAt(names.bytes, table.u32(at)), table.u16(at + table.pick(14, 6))];
    if (place !== SHN_UNDEF && place !== SHN_COMMON) defined.push(name);
    else if (binding !== STB_WEAK) wanted.push(name);
  }
  return { defined, wanted };
}

/** A compiler under development may report success and write nothing. The linker then says so. */
export const readObject = (path: string): Buffer => (isFile(path) ? readFileSync(path) : Buffer.alloc(0));

/**
 * Undefined for what is not machine code in ELF: another system's object, one for link-time optimisation, or a damaged
 * one, which is for the linker to report.
 */
export function readObjectSymbols(path: string): ObjectSymbols | undefined {
  try {
    return symbolsIn(readObject(path), path);
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

/** None where `readObjectSymbols` finds none. */
export function readObjectSections(path: string): ReturnType<typeof readSections> {
  const file = readObjectSymbols(path) && viewOf(readObject(path), path);
  return file ? readSections(file) : [];
}
