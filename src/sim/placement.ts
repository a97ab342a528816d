// Where guest memory lies in the arena. WebAssembly has 4 GB of addresses, so a larger memory gets a place only for its
// two ends, which hold a program and its stack. The pages between them get theirs when they are first written.
import { UsageError } from "../errors.js";
import { formatSize } from "../files/size.js";
import { hex } from "../hex.js";
import { roundDown } from "../whole-numbers.js";
import { GRANULE } from "./layout.js";
import type { MemoryRegion } from "./spec.js";

export interface PlacedRegion extends MemoryRegion {
  /** Where the region starts in the arena. */
  readonly offset: number;
  /** The top of a main RAM that is too large to place whole. */
  readonly isTopOfMain?: boolean;
}

const MEGABYTE = 2 ** 20;
const MAX_ARENA_BYTES = 3072 * MEGABYTE;
/** Shared equally among the regions, when they are too large to place whole. */
const [BOTTOM_BYTES, TOP_BYTES] = [1024 * MEGABYTE, 64 * MEGABYTE];
const PAGE_BYTES = 4096;

/** With a granule to spare, in which no store is ever fast. */
const roomFor = (size: number): number => Math.ceil(size / GRANULE + 1) * GRANULE;

const holds = ({ base, size }: MemoryRegion, address: number, length = 1): boolean =>
  address >= base && address + length <= base + size;

function joinNeighbours(regions: readonly MemoryRegion[]): MemoryRegion[] {
  const joined: MemoryRegion[] = [];
  for (const region of regions.toSorted((a, b) => a.base - b.base)) {
    const last = joined.at(-1);
    if (last?.writable === region.writable && last.base + last.size === region.base)
      joined[joined.length - 1] = { ...last, size: last.size + region.size };
    else joined.push(region);
  }
  return joined;
}

/** Both start a whole number of pages above the region's base. The bottom one moves up to a program that is higher. */
function endsOf(region: MemoryRegion, entry: number, sharers: number): [MemoryRegion, MemoryRegion] {
  const size = roundDown(BOTTOM_BYTES / sharers, PAGE_BYTES);
  const topStart = roundDown(region.size - TOP_BYTES / sharers, PAGE_BYTES);
  const wanted = holds(region, entry) ? roundDown(entry - region.base, size / 4) : 0;
  const start = roundDown(Math.min(wanted, topStart - size), PAGE_BYTES);
  return [
    { ...region, base: region.base + start, size },
    { ...region, base: region.base + topStart, size: region.size - topStart },
  ];
}

export class Placement {
  /** The memories as the target has them. */
  readonly regions: readonly MemoryRegion[];
  /** What has a place from the start. The first is the main RAM, at offset 0. */
  readonly fixed: readonly PlacedRegion[];
  readonly arenaBytes: number;
  /** Undefined when everything is fixed. Otherwise a page that stays zero, which the placed pages follow. */
  readonly zeroPageOffset: number | undefined;
  private readonly pages: PlacedRegion[] = [];
  private readonly pagesByBase = new Map<number, PlacedRegion>();

  constructor(regions: readonly MemoryRegion[], entry: number) {
    // Stores are fastest in the first region, so that is the RAM most likely to hold the data: one without the code.
    const rank = (region: MemoryRegion): number => (!region.writable ? 0 : holds(region, entry) ? 1 : 2);
    this.regions = joinNeighbours(regions).sort((a, b) => rank(b) - rank(a) || b.size - a.size);
    const crooked = this.regions.find(({ base }) => base % 8 !== 0);
    if (crooked)
      throw new UsageError(`The memory at ${hex(crooked.base)} is not aligned. Start it at a multiple of 8.`);
    if (regions.length === 0) throw new UsageError("The built-in simulator needs some memory. Give the target some.");

    const fitsWhole = this.regions.reduce((sum, { size }) => sum + roomFor(size), 0) <= MAX_ARENA_BYTES;
    const sharers = this.regions.length;
    const isSplit = ({ size }: MemoryRegion): boolean =>
      !fitsWhole && size > (BOTTOM_BYTES + TOP_BYTES) / sharers + MEGABYTE;
    let end = 0;
    this.fixed = this.regions.flatMap((region, index) =>
      (isSplit(region) ? endsOf(region, entry, sharers) : [region]).map((piece, part) => {
        const offset = end;
        end += roomFor(piece.size);
        return { ...piece, offset, isTopOfMain: index === 0 && part === 1 };
      }),
    );
    this.zeroPageOffset = fitsWhole ? undefined : end;
    this.arenaBytes = fitsWhole ? end : MAX_ARENA_BYTES;
  }

  get pageCount(): number {
    return this.pages.length;
  }

  regionAt(address: number, length: number): MemoryRegion | undefined {
    // Lockstep asks at every step, where a closure for `find` would be allocated each time.
    for (const region of this.regions) if (holds(region, address, length)) return region;
    return undefined;
  }

  fixedAt(address: number, length: number): PlacedRegion | undefined {
    for (const piece of this.fixed) if (holds(piece, address, length)) return piece;
    return undefined;
  }

  /** The piece that holds an address in memory. A page that was never written lies on the zero page, read-only. */
  pieceAt(address: number): PlacedRegion {
    const fixed = this.fixedAt(address, 1);
    if (fixed) return fixed;
    const region = this.regionAt(address, 1) as MemoryRegion;
    const base = region.base + roundDown(address - region.base, PAGE_BYTES);
    return (
      this.pagesByBase.get(base) ?? { base, size: PAGE_BYTES, writable: false, offset: this.zeroPageOffset as number }
    );
  }

  /** Gives a place of its own to a page that lies on the zero page. */
  place({ base, size, offset: zeroPage }: PlacedRegion): PlacedRegion {
    const offset = zeroPage + (this.pages.length + 1) * PAGE_BYTES;
    if (offset + PAGE_BYTES > this.arenaBytes) {
      throw new UsageError(
        `The program has written to ${formatSize(offset - zeroPage)} in the middle of its memory, which is all that the built-in simulator can hold. Make it use less, or run it on another simulator.`,
      );
    }
    const page = { base, size, offset, writable: (this.regionAt(base, 1) as MemoryRegion).writable };
    this.pages.push(page);
    this.pagesByBase.set(base, page);
    return page;
  }

  /** Frees the pages that were placed last, which must hold only zeros. */
  keepPages(count: number): void {
    for (const { base } of this.pages.splice(count)) this.pagesByBase.delete(base);
  }

  /** Undefined between pieces. */
  pieceAtOffset(at: number): PlacedRegion | undefined {
    if (this.zeroPageOffset !== undefined && at >= this.zeroPageOffset)
      return this.pages[Math.floor((at - this.zeroPageOffset) / PAGE_BYTES) - 1];
    for (const piece of this.fixed) if (at >= piece.offset && at < piece.offset + piece.size) return piece;
    return undefined;
  }
}
