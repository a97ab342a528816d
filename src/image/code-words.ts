import type { Elf, Section } from "./elf.js";

/** Padding, and the two forms of `unimp`, which is meant to trap. */
const DELIBERATE = new Set([0, 0xc0001073]);

/** Where a code section holds no code: objects, and what the assembler marks with `$d` until its next `$x`. */
function dataRanges(elf: Elf, section: Section): Map<number, number> {
  const symbols = elf.symbols.filter((each) => each.section === section).sort((a, b) => a.address - b.address);
  const ends = new Map<number, number>();
  let nextCode = section.address + section.size;
  for (const { name, kind, address, size } of symbols.reverse()) {
    if (name.startsWith("$x") || kind === "function") nextCode = address;
    else if (kind === "object" || name.startsWith("$d")) {
      ends.set(address, Math.max(ends.get(address) ?? 0, kind === "object" ? address + size : nextCode));
    }
  }
  return ends;
}

/** The instructions of a RISC-V image, without its padding and what is meant to trap. */
export function* wordsOf(elf: Elf): Generator<{ address: number; bits: number }> {
  const isNamed = elf.symbols.some(({ section }) => section?.executable);
  for (const section of elf.sections.filter(({ executable, allocated }) => executable && allocated)) {
    const data = dataRanges(elf, section);
    const half = (at: number): number => (section.bytes[at] ?? 0) | ((section.bytes[at + 1] ?? 0) << 8);
    for (let offset = 0; offset < section.bytes.length; ) {
      const address = section.address + offset;
      const dataBytes = (data.get(address) ?? address) - address;
      const isCode = dataBytes <= 0 && (!isNamed || elf.functionAt(address) !== undefined);
      const isLong = isCode && (half(offset) & 3) === 3;
      const bits = isLong ? half(offset) + half(offset + 2) * 0x10000 : half(offset);
      if (isCode && !DELIBERATE.has(bits)) yield { address, bits };
      offset += isLong ? 4 : Math.max(2, dataBytes + (dataBytes % 2));
    }
  }
}
