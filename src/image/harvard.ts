// A Harvard core fetches from one memory and loads from another, and the two may have the same addresses.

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
