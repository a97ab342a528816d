import { readFileSync } from "node:fs";
import type { Elf, Segment } from "./elf.js";
import { flatten, type ImageFormat, type Loadable, toIntelHex, toVmem, type WordBits } from "./formats.js";
import { belongsInRom } from "./harvard.js";

interface Region {
  readonly base: number;
  readonly size: number;
}

export interface Memories {
  readonly rom?: Region;
  readonly ram: Region;
  readonly harvard?: boolean;
}

export type MemoryName = "rom" | "ram";

export interface ImageChoice {
  readonly format: ImageFormat;
  /** The default is the one that holds the code. */
  readonly memory?: MemoryName;
  readonly wordBits?: WordBits;
}

const within = ({ base, size }: Region, address: number): boolean => address >= base && address < base + size;

const AVR_DATA_SPACE = 0x80_0000;

/** Where an ELF has RAM. AVR's data memory has addresses of its own, which its tools move clear of the code's. */
export function ramIn({ machine }: Elf, { ram }: Memories): Region {
  return machine === "avr" ? { ...ram, base: ram.base + AVR_DATA_SPACE } : ram;
}

/** The parts of a segment that sections fill. A linker pads the rest, which may be a whole page or the ELF's headers. */
function withoutPadding(segment: Segment, { sections }: Elf): Segment[] {
  const filled = sections.filter(({ allocated, bytes }) => allocated && bytes.length > 0);
  if (filled[0]?.bytes.buffer !== segment.bytes.buffer) return [segment];
  // By place in the file, since overlays share their addresses.
  return filled.flatMap(({ bytes }) => {
    const offset = bytes.byteOffset - segment.bytes.byteOffset;
    if (offset < 0 || offset + bytes.length > segment.bytes.length) return [];
    return { ...segment, address: segment.address + offset, virtualAddress: segment.virtualAddress + offset, bytes };
  });
}

/** Beside a ROM, RAM's image is the data as start-up code will leave it, and whatever is loaded there directly. */
function contentsOf(
  segments: readonly Segment[],
  { rom, ram, harvard }: Memories,
  memory: MemoryName,
): readonly Loadable[] {
  if (!rom) return segments;
  if (harvard) return segments.filter((segment) => belongsInRom(segment, rom, ram) === (memory === "rom"));
  if (memory === "rom") return segments.filter(({ address }) => !within(ram, address));
  return segments
    .filter(({ virtualAddress }) => within(ram, virtualAddress))
    .map(({ virtualAddress, bytes }) => ({ address: virtualAddress, bytes }));
}

/** What one memory holds of a linked program, in one format. An ELF holds all memories. */
export function encodeImage(path: string, elf: Elf, memories: Memories, choice: ImageChoice): string | Buffer {
  const { format, memory = memories.rom ? "rom" : "ram", wordBits = 32 } = choice;
  if (format === "elf") return readFileSync(path);
  const inElf = { ...memories, ram: ramIn(elf, memories) };
  const baseIn = (map: Memories): number => (map[memory] ?? map.ram).base;
  if (format === "hex") {
    const segments = elf.segments.flatMap((segment) => withoutPadding(segment, elf));
    const shift = baseIn(memories) - baseIn(inElf);
    const pieces = contentsOf(segments, inElf, memory).map(({ address, bytes }) => ({
      address: address + shift,
      bytes,
    }));
    return toIntelHex(pieces, elf.entry);
  }
  // These two formats have no addresses, so they start at the memory's base.
  const contents = flatten(contentsOf(elf.segments, inElf, memory), baseIn(inElf));
  // Simulators complain of an empty file.
  const flat = contents.length > 0 ? contents : Buffer.alloc(8);
  return format === "bin" ? flat : toVmem(flat, wordBits, elf.littleEndian);
}
