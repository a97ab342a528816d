// Changes the symbols of an object file, and what its relocations refer to. Layouts are those of the System V gABI, chapter 4.
import { UsageError } from "../errors.js";
import { readSections, type Section } from "./elf-tables.js";
import { ElfView, stringAt } from "./elf-view.js";

export interface ObjectSymbol {
  name: string;
  /** An index into `sections`; 0 for a symbol that is not defined here. */
  section: number;
  value: number;
  size: number;
  readonly type: number;
  readonly isGlobal: boolean;
}

export interface Relocation {
  /** The section that it patches. */
  readonly section: number;
  readonly symbol: ObjectSymbol;
  /** `shift` is added to the addend. Where that lies in the patched bytes, only 0 can be: the result says so. */
  redirect(to: ObjectSymbol, shift: number): boolean;
}

export const SymbolType = { object: 1, function: 2, section: 3 } as const;
const SectionType = { symbols: 2, relocationsWithAddends: 4, relocations: 9 } as const;
const ET_REL = 1;
const STB_GLOBAL = 1;

export class RelocatableElf {
  readonly symbols: ObjectSymbol[];
  private readonly original: readonly ObjectSymbol[];

  private constructor(
    private readonly bytes: Buffer,
    private readonly file: ElfView,
    readonly sections: readonly Section[],
    private readonly table: Section,
    private readonly names: Section,
  ) {
    const view = file.within(table.bytes);
    this.original = this.entriesOf(table, file.pick(16, 24)).map((at) => {
      const info = view.u8(at + view.pick(12, 4));
      const [name, section] = [stringAt(names.bytes, view.u32(at)), view.u16(at + view.pick(14, 6))];
      return {
        name,
        section,
        value: view.word(at, 4, 8),
        size: view.word(at, 8, 16),
        type: info & 15,
        isGlobal: info >> 4 !== 0,
      };
    });
    this.symbols = this.original.map((symbol) => ({ ...symbol }));
  }

  /** Undefined for what is not machine code in an ELF object. The bytes are copied. */
  static read(contents: Uint8Array): RelocatableElf | undefined {
    const bytes = Buffer.from(contents);
    if (bytes.length < 64 || bytes.toString("latin1", 0, 4) !== "\x7fELF") return undefined;
    const file = new ElfView(bytes, "The object", bytes[4] === 2 ? 64 : 32, bytes[5] !== 2);
    try {
      const sections = readSections(file);
      const table = sections.find(({ type }) => type === SectionType.symbols);
      const names = table && sections[table.link];
      const isCode = file.u16(16) === ET_REL && !sections.some(({ name }) => /^\.(gnu\.lto_|llvm\.lto)/.test(name));
      return isCode && table && names ? new RelocatableElf(bytes, file, sections, table, names) : undefined;
    } catch (error) {
      if (error instanceof UsageError) return undefined;
      throw error;
    }
  }

  private entriesOf({ bytes }: Section, stride: number): number[] {
    return Array.from({ length: Math.floor(bytes.length / stride) }, (_, index) => index * stride);
  }

  private headerOf(section: Section): number {
    const { file } = this;
    return file.word(0, 32, 40) + this.sections.indexOf(section) * file.u16(file.pick(46, 58));
  }

  private put(into: Uint8Array, at: number, bytes: number, value: number): void {
    const digits = Buffer.alloc(8);
    digits.writeBigInt64LE(BigInt(value));
    const field = digits.subarray(0, bytes);
    into.set(this.file.littleEndian ? field : field.reverse(), at);
  }

  /** Global symbols follow the local ones, so a new one changes no other's index. */
  addGlobal(symbol: Omit<ObjectSymbol, "isGlobal">): ObjectSymbol {
    const added = { ...symbol, isGlobal: true };
    this.symbols.push(added);
    return added;
  }

  private patchedBy(table: Section): number | undefined {
    const isTable = table.type === SectionType.relocationsWithAddends || table.type === SectionType.relocations;
    return isTable ? this.file.u32(this.headerOf(table) + this.file.pick(28, 44)) : undefined;
  }

  /** Its relocations go too. */
  empty(section: Section): void {
    const { file, sections } = this;
    for (const each of sections.filter(
      (other) => other === section || this.patchedBy(other) === sections.indexOf(section),
    ))
      this.put(this.bytes, this.headerOf(each) + file.pick(20, 32), file.bits / 8, 0);
  }

  *relocations(): Generator<Relocation> {
    const { file } = this;
    const wordBytes = file.bits / 8;
    const indexBytes = file.pick(3, 4);
    const indexAt = wordBytes + (file.littleEndian ? wordBytes - indexBytes : 0);
    for (const table of this.sections) {
      const hasAddends = table.type === SectionType.relocationsWithAddends;
      const section = this.patchedBy(table);
      if (section === undefined) continue;
      const entries = Buffer.from(table.bytes.buffer, table.bytes.byteOffset, table.bytes.length);
      const read = (at: number, bytes: number) =>
        file.littleEndian ? entries.readIntLE(at, bytes) : entries.readIntBE(at, bytes);
      for (const at of this.entriesOf(table, wordBytes * (hasAddends ? 3 : 2))) {
        const symbol = this.symbols[read(at + indexAt, indexBytes)];
        const redirect = (to: ObjectSymbol, shift: number): boolean => {
          if (shift !== 0 && !hasAddends) return false;
          this.put(entries, at + indexAt, indexBytes, this.symbols.indexOf(to));
          const addendAt = at + 2 * wordBytes;
          if (shift !== 0)
            this.put(entries, addendAt, wordBytes, read(addendAt + (file.littleEndian ? 0 : wordBytes - 4), 4) + shift);
          return true;
        };
        if (symbol) yield { section, symbol, redirect };
      }
    }
  }

  /** The new symbols and their names go at the end of the file, so nothing else moves. */
  write(): Buffer {
    const { file, table, names } = this;
    const [stride, wordBytes] = [file.pick(16, 24), file.bits / 8];
    const entries = Buffer.alloc(this.symbols.length * stride);
    entries.set(table.bytes.subarray(0, entries.length));
    const texts = [Buffer.from(names.bytes)];
    let textBytes = names.bytes.length;
    for (const [index, symbol] of this.symbols.entries()) {
      const [at, was] = [index * stride, this.original[index]];
      if (symbol.name !== was?.name) {
        this.put(entries, at, 4, textBytes);
        const text = Buffer.from(`${symbol.name}\0`);
        texts.push(text);
        textBytes += text.length;
      }
      if (symbol.section === was?.section) continue;
      entries[at + file.pick(12, 4)] = (STB_GLOBAL << 4) | symbol.type;
      this.put(entries, at + file.pick(14, 6), 2, symbol.section);
      this.put(entries, at + file.pick(4, 8), wordBytes, symbol.value);
      this.put(entries, at + file.pick(8, 16), wordBytes, symbol.size);
    }
    const start = 8 * Math.ceil(this.bytes.length / 8);
    const whole = Buffer.concat([this.bytes, Buffer.alloc(start - this.bytes.length), entries, ...texts]);
    const place = (section: Section, offset: number, size: number): void => {
      this.put(whole, this.headerOf(section) + file.pick(16, 24), wordBytes, offset);
      this.put(whole, this.headerOf(section) + file.pick(20, 32), wordBytes, size);
    };
    place(table, start, entries.length);
    place(names, start + entries.length, textBytes);
    return whole;
  }
}
