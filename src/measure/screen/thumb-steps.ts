// Encodings: ARMv7-M reference manual, A7.7.
import { decodeThumb, expand, immediate12, isWide, PC } from "../../checker/thumb.js";
import type { Elf, Section } from "../../image/elf.js";
import { littleEndian, type Step } from "./steps.js";

const NOP = { 2: littleEndian(0xbf00, 2), 4: littleEndian(0x8000_f3af, 4) };
/** By the top five bits of a narrow store with an offset: the bytes that it stores. */
const NARROW_STORES: Readonly<Record<number, number>> = { 12: 4, 14: 1, 16: 2 };

type Meaning = Pick<Step, "sets" | "loads" | "stores">;
type Literal = (offset: number) => number;

function narrow(word: number, literal: Literal): Meaning {
  const [low, from, middle, byte] = [word & 7, (word >> 3) & 7, (word >> 8) & 7, word & 0xff];
  const scale = NARROW_STORES[word >> 11];
  if (scale) return { stores: { base: from, offset: scale * ((word >> 6) & 31) } };
  if (word >> 11 === 0b01101) return { loads: { to: low, base: from, offset: 4 * ((word >> 6) & 31), bytes: 4 } };
  if (word >> 11 === 0b01001) return { sets: { to: middle, offset: literal(4 * byte) } };
  if (word >> 11 === 0b00100) return { sets: { to: middle, offset: byte } };
  if (word >> 12 === 0b0011) return { sets: { to: middle, from: middle, offset: word & 0x800 ? -byte : byte } };
  if (word >> 10 === 0b000111) return { sets: { to: low, from, offset: (word & 0x200 ? -1 : 1) * ((word >> 6) & 7) } };
  if (word >> 6 === 0) return { sets: { to: low, from, offset: 0 } };
  if (word >> 8 === 0x46) return { sets: { to: ((word >> 4) & 8) | low, from: (word >> 3) & 15, offset: 0 } };
  return {};
}

function wide(first: number, second: number, literal: Literal): Meaning {
  const [base, to, small] = [first & 15, (second >> 8) & 15, immediate12(first, second)];
  if ((first & 0xff90) === 0xf880) return { stores: { base, offset: second & 0xfff } };
  if ((first & 0xff90) === 0xf800 && (second & 0xc00) === 0xc00)
    return { stores: { base, offset: (second & 0x200 ? 1 : -1) * (second & 0xff) } };
  if ((first & 0xff70) === 0xe940) return { stores: { base, offset: (first & 0x80 ? 4 : -4) * (second & 0xff) } };
  if (first === 0xf8df) return { sets: { to: second >> 12, offset: literal(second & 0xfff) } };
  if ((first & 0xfff0) === 0xf8d0) return { loads: { to: second >> 12, base, offset: second & 0xfff, bytes: 4 } };
  if (second & 0x8000 || to === PC) return {};
  if ((first & 0xfb70) === 0xf240)
    return { sets: { to, offset: (base << 12) | small, isUpperHalf: (first & 0x80) !== 0 } };
  if ((first & 0xfbef) === 0xf04f) return { sets: { to, offset: expand(small) } };
  if ((first & 0xfbe0) === 0xf100) return { sets: { to, from: base, offset: expand(small) } };
  return {};
}

/** The assembler marks constants with `$d`, and the code after them with `$t`. */
function codeRanges(elf: Elf, section: Section): [number, number][] {
  const marks = elf.symbols
    .filter((symbol) => symbol.section === section && /^\$[dt]/.test(symbol.name))
    .sort((a, b) => a.address - b.address);
  const end = section.address + section.size;
  return marks.flatMap(({ name, address }, index) =>
    name[1] === "t" ? [[address, marks[index + 1]?.address ?? end]] : [],
  );
}

export function thumbSteps(elf: Elf): Step[] {
  const steps: Step[] = [];
  for (const section of elf.sections.filter(({ executable }) => executable)) {
    const half = (at: number): number =>
      (section.bytes[at - section.address] ?? 0) | ((section.bytes[at - section.address + 1] ?? 0) << 8);
    for (const [start, end] of codeRanges(elf, section)) {
      for (let address = start; address < end; address += isWide(half(address)) ? 4 : 2) {
        const [first, second, pool] = [half(address), half(address + 2), address + 4 - (address % 4)];
        const literal = (offset: number): number => half(pool + offset) + 0x1_0000 * half(pool + offset + 2);
        const { size, writes, kind, distance, condition } = decodeThumb(first, second, false);
        const leaves = kind === "call" || (kind === "branch" && condition === undefined);
        steps.push({
          ...{ address, harmless: NOP[size], calls: leaves ? address + (distance ?? 0) : undefined },
          spoils: Array.from({ length: 16 }, (_, index) => index).filter((index) => (writes >> index) & 1),
          ...(size === 2 ? narrow(first, literal) : wide(first, second, literal)),
        });
      }
    }
  }
  return steps;
}
