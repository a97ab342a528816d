export const Permission = { read: 1, write: 2, execute: 4, all: 7 } as const;
const LOCKED = 0x80;
const Matching = { off: 0, topOfRange: 1, fourBytes: 2, powerOfTwo: 3 } as const;

/** A range of addresses that one entry, or none, governs throughout. */
export interface Zone {
  readonly start: number;
  readonly end: number;
  readonly permissions: number;
}

const EVERYWHERE: Zone = { start: 0, end: Infinity, permissions: Permission.all };

const matchingOf = (config: number): number => (config >> 3) & 3;

/** The PMP registers. A write gives a new object, so a snapshot only has to keep a reference. */
export class Pmp {
  private readonly ranges: readonly { start: number; end: number; config: number }[];

  constructor(
    readonly configs: readonly number[],
    readonly addresses: readonly bigint[],
    /** The bits of an address register that lie within one grain. */
    private readonly grainMask = 0n,
  ) {
    this.ranges = configs
      .map((config, index) => ({ ...this.rangeOf(index), config }))
      .filter(({ start, end }) => start < end);
  }

  static withEntries(count: number, grainBytes = 4): Pmp {
    return new Pmp(Array(count).fill(0), Array(count).fill(0n), BigInt(grainBytes / 4 - 1));
  }

  /** The bits within a grain read as the matching mode has them, whatever was written. */
  readAddress(index: number): bigint {
    const address = this.addresses[index] ?? 0n;
    const isPowerOfTwo = matchingOf(this.configs[index] ?? 0) === Matching.powerOfTwo;
    return isPowerOfTwo ? address | (this.grainMask >> 1n) : address & ~this.grainMask;
  }

  withConfig(index: number, value: number): Pmp {
    if (index >= this.configs.length || this.isLocked(index)) return this;
    // Write without read is reserved.
    const legal = value & Permission.read ? value : value & ~Permission.write;
    const isTooFine = this.grainMask > 0n && matchingOf(legal) === Matching.fourBytes;
    const config = isTooFine ? legal | (Matching.powerOfTwo << 3) : legal;
    return new Pmp(this.configs.with(index, config), this.addresses, this.grainMask);
  }

  withAddress(index: number, value: bigint): Pmp {
    const boundsLockedRange =
      this.isLocked(index + 1) && matchingOf(this.configs[index + 1] ?? 0) === Matching.topOfRange;
    if (index >= this.configs.length || this.isLocked(index) || boundsLockedRange) return this;
    return new Pmp(this.configs, this.addresses.with(index, value), this.grainMask);
  }

  /** An access is allowed only if it lies wholly in one zone that permits it. */
  zoneAt(address: number, machineMode: boolean): Zone {
    if (machineMode && this.ranges.length === 0) return EVERYWHERE;
    let [start, end] = [0, Infinity];
    for (const range of this.ranges) {
      if (address < range.start) end = Math.min(end, range.start);
      else if (address >= range.end) start = Math.max(start, range.end);
      else {
        const permissions = machineMode && !(range.config & LOCKED) ? Permission.all : range.config & Permission.all;
        return { start: Math.max(start, range.start), end: Math.min(end, range.end), permissions };
      }
    }
    return { start, end, permissions: machineMode || this.configs.length === 0 ? Permission.all : 0 };
  }

  private isLocked(index: number): boolean {
    return ((this.configs[index] ?? 0) & LOCKED) !== 0;
  }

  private rangeOf(index: number): { start: number; end: number } {
    const address = this.readAddress(index);
    const range = (start: bigint, end: bigint): { start: number; end: number } => ({
      start: Number(start * 4n),
      end: Number(end * 4n),
    });
    switch (matchingOf(this.configs[index] ?? 0)) {
      case Matching.topOfRange:
        return range((this.addresses[index - 1] ?? 0n) & ~this.grainMask, address);
      case Matching.fourBytes:
        return range(address, address + 1n);
      case Matching.powerOfTwo: {
        const mask = address ^ (address + 1n);
        return range(address & ~mask, (address | mask) + 1n);
      }
      default:
        return range(0n, 0n);
    }
  }
}
