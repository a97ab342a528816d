// A Harvard core fetches from one memory and loads from another, and the two may have the same addresses.
import type { Elf } from "./elf.js";
import { Symbols } from "./symbols.js";

interface Region {
  readonly base: number;
  readonly size: number;
}

const within = ({ base, size }: Region, address: number): boolean => address >= base && address < base + size;

/** Whether a part of an image belongs in ROM. Where both memories have its address, code does and data does not. */
export function belongsInRom(
  { address, executable }: { readonly address: number; readonly executable?: boolean },
  rom: Region,
  ram: Region,
): boolean {
  return within(rom, address) === within(ram, address) ? executable === true : within(rom, address);
}

/** By these, an image that is used without its target still says that it is for a Harvard core. */
export function harvardSymbols({ base, size }: Region): { name: string; address: number }[] {
  return [
    { name: Symbols.harvardRamFirst, address: base },
    { name: Symbols.harvardRamLast, address: base + size - 1 },
  ];
}

export function harvardRamOf(elf: Elf): Region | undefined {
  const [first, last] = [elf.symbol(Symbols.harvardRamFirst), elf.symbol(Symbols.harvardRamLast)];
  return first && last && { base: first.address, size: last.address + 1 - first.address };
}
