// The software TLB, through which translated code reaches memory under paging or PMP. It holds only accesses that the
// bus has just allowed, and is emptied as soon as one might not be allowed again, so no program can tell that it exists.
import { Tlb, tlbBank } from "./layout.js";

/** Virtual addresses that lie side by side in the arena. */
export interface TlbRange {
  readonly base: bigint;
  readonly size: number;
  readonly offset: number;
}

/** A range that goes beyond its page lets a loop be checked ahead, but is slow to find. So it is only for a TLB that lasts. */
const [SETTLED_INSTRUCTIONS, MOST_WIDE_RANGES] = [2 ** 19, 256];

class Bank {
  /** Where the first way of each filled set is. */
  readonly loads = new Set<number>();
  readonly stores = new Set<number>();
  accessor: number | undefined;

  constructor(readonly start: number) {}
}

export class SoftwareTlb {
  private readonly banks = [0, 1, 2, 3].map((privilege) => new Bank(tlbBank(privilege)));
  private current: Bank | undefined;
  /** The count of retired instructions when it was first used after a flush. */
  private usedSince: number | undefined;
  /** Undefined until it has lasted. */
  private wideRangesLeft: number | undefined;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly view: DataView,
  ) {}

  get isInUse(): boolean {
    return this.current !== undefined;
  }

  /** `accessor` stands for all but the privilege that decides what a page allows: see `Mmu.accessor`. */
  use(privilege: number, accessor: number): void {
    const bank = this.banks[privilege] as Bank;
    if (bank.accessor !== accessor) for (const filled of [bank.loads, bank.stores]) this.empty(filled);
    bank.accessor = accessor;
    this.current = bank;
  }

  /** To be called between slices. Once it has lasted, it starts again with wide ranges. */
  age(retired: number): void {
    this.usedSince ??= retired;
    if (this.wideRangesLeft !== undefined || retired - this.usedSince < SETTLED_INSTRUCTIONS) return;
    this.flush();
    this.wideRangesLeft = MOST_WIDE_RANGES;
  }

  /** Whether the next range is to go beyond its page. */
  takeWideRange(): boolean {
    return this.wideRangesLeft !== undefined && this.wideRangesLeft-- > 0;
  }

  /** Stops filling it. What it holds stays. */
  setAside(): void {
    this.current = undefined;
  }

  add(isStore: boolean, page: number, { base, size, offset }: TlbRange): void {
    const { bytes, view } = this;
    const bank = this.current as Bank;
    const set = page % Tlb.sets;
    const way = bank.start + (set << Tlb.setBits) + (isStore ? Tlb.stores : 0);
    if (view.getBigUint64(way + Tlb.base, true) !== base) bytes.copyWithin(way + Tlb.wayBytes, way, way + Tlb.wayBytes);
    view.setBigUint64(way + Tlb.base, base, true);
    view.setUint32(way + Tlb.shift, offset - view.getUint32(way + Tlb.base, true), true);
    for (let width = 0; width < 4; width++)
      view.setUint32(way + Tlb.spans + 4 * width, Math.max(0, size - 2 ** width + 1), true);
    (isStore ? bank.stores : bank.loads).add(way);
  }

  flush(): void {
    this.usedSince = this.wideRangesLeft = undefined;
    for (const { loads } of this.banks) this.empty(loads);
    this.flushStores();
  }

  flushStores(): void {
    for (const { stores } of this.banks) this.empty(stores);
  }

  private empty(filled: Set<number>): void {
    if (filled.size === 0) return;
    for (const way of filled) this.bytes.fill(0, way, way + 2 * Tlb.wayBytes);
    filled.clear();
  }
}
