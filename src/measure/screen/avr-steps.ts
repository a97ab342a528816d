// Encodings: the AVR instruction set manual.
import type { Elf } from "../../image/elf.js";
import type { Step } from "./steps.js";

const IO_BASE = 0x20;
/** Where the linker puts the data space. */
const DATA_BASE = 0x80_0000;
const POINTERS = { x: 26, y: 28, z: 30 };

/** `lds`, `sts`, `jmp` and `call`. */
const isLong = (word: number): boolean => (word & 0xfc0f) === 0x9000 || (word & 0xfe0c) === 0x940c;
const through = (base: number, offset: number): Pick<Step, "stores"> => ({
  stores: { base, upperBase: base + 1, offset },
});

function meaningOf(word: number, next: number): Pick<Step, "sets" | "loads" | "stores" | "spoils"> {
  const register = (word >> 4) & 31;
  if ((word & 0xfe0f) === 0x9200) return { stores: { offset: next } };
  if ((word & 0xfe0f) === 0x9000) return { loads: { to: register, offset: DATA_BASE + next, bytes: 1 } };
  if ((word & 0xf800) === 0xb800) return { stores: { offset: IO_BASE + (((word >> 5) & 0x30) | (word & 15)) } };
  if ((word & 0xfe0f) === 0x920c) return through(POINTERS.x, 0);
  if ((word & 0xd200) === 0x8200)
    return through(word & 8 ? POINTERS.y : POINTERS.z, ((word >> 8) & 0x20) | ((word >> 7) & 0x18) | (word & 7));
  if (word >> 12 === 0xe) return { sets: { to: 16 | register, offset: ((word >> 4) & 0xf0) | (word & 15) } };
  // A compiler loads a constant pointer just before it stores through it, so any other work may as well forget them all.
  const onlyLoads = (word & 0xd200) === 0x8000;
  return { spoils: onlyLoads ? [register] : Array.from({ length: 6 }, (_, index) => POINTERS.x + index) };
}

export function avrSteps({ symbols }: Elf): Step[] {
  const steps: Step[] = [];
  for (const { kind, section, address: start, size } of symbols) {
    if (kind !== "function" || !section) continue;
    const word = (at: number): number =>
      (section.bytes[at - section.address] ?? 0) | ((section.bytes[at - section.address + 1] ?? 0) << 8);
    for (let address = start; address < start + size; address += isLong(word(address)) ? 4 : 2) {
      const harmless = isLong(word(address)) ? [0, 0, 0, 0] : [0, 0];
      steps.push({ address, harmless, ...meaningOf(word(address), word(address + 2)) });
    }
  }
  return steps;
}
