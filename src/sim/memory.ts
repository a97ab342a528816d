import { ARENA, GRANULE, GRANULE_BITS, HARVARD_CODE_OFFSET, SCRATCH, STORE_MAP } from "./layout.js";
import { GRANULE_WORDS, MemoryHistory, type MemoryImage } from "./memory-history.js";
import { type PlacedRegion, Placement } from "./placement.js";
import { type Extent, PlainRange } from "./plain-range.js";
import type { MemoryRegion } from "./spec.js";

export type { PlacedRegion };

const WASM_PAGE = 2 ** 16;
/** The store map is filled in this many granules at a time, so that RAM which is never written costs nothing. */
const OPENED_TOGETHER = 256;
/** Copying this many granules back costs less than finding out, one slow store each, which were written again. */
const ALWAYS_DIRTY_LIMIT = 64;
/** Of those, this many may be ones that only a damaged run has written. */
const STRAY_GRANULES = 8;
const RUNAWAY_GRANULES = 32;

const granuleAt = (at: number): number => (at - ARENA) >>> GRANULE_BITS;

/** Guest memory. It keeps the store map true, so that a store into code, a page table, a device or a snapshot is never missed. */
export class Memory {
  readonly wasm: WebAssembly.Memory;
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly placement: Placement;
  /** What loads reach at a fixed place in the arena, which is all that translated code reaches. */
  readonly regions: readonly PlacedRegion[];
  /** The first of them, at the start of the arena. */
  readonly main: PlacedRegion;
  /** Added to a pc, it gives the address of the instruction here. It is 0 unless the core is Harvard. */
  readonly codeOffset: number;
  /** Told when a page has moved in the arena. */
  onMove: (() => void) | undefined;
  /** Told when stores to some granule must go through the host from now on. */
  onClose: (() => void) | undefined;
  /** Told when a page-table entry that is watched has changed. */
  onTableChange: (() => void) | undefined;
  /** Set when translated code has been overwritten. */
  codeIsStale = false;
  /** Set by a caller that will undo any change to code by a restore. Translations are then set aside, not discarded. */
  keepsTranslations = false;
  /** Told of what a device reads or writes, which no instruction shows. */
  onDeviceAccess: ((address: number, length: number) => void) | undefined;
  /** With `keepsTranslations`: each changed byte of code, as it was translated. */
  private readonly altered = new Map<number, number>();
  /** Arena offsets of the translated halfwords, by granule. */
  private readonly code = new Map<number, Set<number>>();
  /** Halfwords that the guest has rewritten. They are left to the interpreter, or it would translate them over and over. */
  private readonly rewritten = new Set<number>();
  /** Arena offsets of the words of the watched page-table entries, by granule. */
  private readonly tables = new Map<number, Set<number>>();
  private readonly deviceGranules = new Set<number>();
  private readonly fastGranules: number;
  private readonly plain: PlainRange;
  private readonly opened = new Set<number>();
  private pagesInSnapshots = 0;
  private dirtyInImage = 0;
  history: MemoryHistory | undefined;

  constructor(regions: readonly MemoryRegion[], entry: number) {
    this.codeOffset = regions.some(({ fetchOnly }) => fetchOnly) ? HARVARD_CODE_OFFSET : 0;
    const apart = regions.map((each) => (each.fetchOnly ? { ...each, base: each.base + this.codeOffset } : each));
    this.placement = new Placement(apart, entry + this.codeOffset);
    this.regions = this.placement.fixed.filter(({ fetchOnly }) => !fetchOnly);
    const main = this.regions[0] as PlacedRegion;
    const pages = Math.ceil((ARENA + this.placement.arenaBytes) / WASM_PAGE);
    // Nothing shares it. But V8 counts unshared memory, touched or not, and runs a full collection for each machine.
    this.wasm = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
    this.bytes = new Uint8Array(this.wasm.buffer);
    this.view = new DataView(this.wasm.buffer);
    this.fastGranules = main.writable ? Math.floor(main.size / GRANULE) : 0;
    this.main = main;
    this.plain = new PlainRange(this.fastGranules, () => {
      this.codeIsStale = true;
    });
  }

  get codeIsAltered(): boolean {
    return this.altered.size > 0;
  }

  regionAt(address: number, length: number): MemoryRegion | undefined {
    return this.placement.regionAt(address, length);
  }

  /** The region that a load or a store reaches. */
  dataRegionAt(address: number, length: number): MemoryRegion | undefined {
    const region = this.placement.regionAt(address, length);
    return region?.fetchOnly ? undefined : region;
  }

  /** Where in `bytes` to read at most `SCRATCH.size` bytes of one region. Bytes that lie in two pieces are copied together. */
  locate(address: number, length: number): number | undefined {
    const fixed = this.fixedOffset(address, length);
    if (fixed !== undefined || !this.regionAt(address, length)) return fixed;
    const { base, size, offset } = this.placement.pieceAt(address);
    if (address + length <= base + size) return ARENA + offset + (address - base);
    this.bytes.set(this.read(address, length), SCRATCH.start);
    return SCRATCH.start;
  }

  /** For a device that is about to read or write a range: whether it lies in one region. */
  admitsDevice(address: number, length: number): boolean {
    const isMemory = this.regionAt(address, length) !== undefined;
    if (isMemory) this.onDeviceAccess?.(address, length);
    return isMemory;
  }

  locateForDevice(address: number, length: number): number | undefined {
    return this.admitsDevice(address, length) ? this.locate(address, length) : undefined;
  }

  /** A copy of a range that lies in one region. */
  read(address: number, length: number): Uint8Array {
    const data = new Uint8Array(length);
    for (let done = 0; done < length; ) {
      const { base, size, offset } = this.placement.pieceAt(address + done);
      const [at, count] = [
        ARENA + offset + (address + done - base),
        Math.min(length - done, base + size - address - done),
      ];
      data.set(this.bytes.subarray(at, at + count), done);
      done += count;
    }
    return data;
  }

  /** Writes to a range that lies in one region, ROM or not. */
  write(address: number, data: Uint8Array, byGuest = false): void {
    for (let done = 0; done < data.length; ) {
      const { base, size, offset } = this.ownPieceAt(address + done);
      const count = Math.min(data.length - done, base + size - address - done);
      const part = count === data.length ? data : data.subarray(done, done + count);
      this.writeInPiece(ARENA + offset + (address + done - base), part, byGuest);
      done += count;
    }
  }

  /** Sends every store to this range through the host. */
  reserveForDevice(address: number, length: number): void {
    if (!this.regionAt(address, length)) return;
    for (let byte = address; byte < address + length; byte++) {
      const { base, offset } = this.ownPieceAt(byte);
      const granule = granuleAt(ARENA + offset + (byte - base));
      this.deviceGranules.add(granule);
      this.watch(granule);
    }
  }

  /** A halfword of code, unless it has no fixed place or the guest keeps changing it. */
  stableCodeAt(address: number): number | undefined {
    const at = this.fixedOffset(address, 2);
    return at === undefined || this.rewritten.has(at) ? undefined : this.view.getUint16(at, true);
  }

  /** Says where an image's code ends. This affects only speed. */
  expectCodeBelow(address: number): void {
    if (address > this.main.base) this.plain.startAbove(address - this.main.base);
  }

  /** Where stores need no look at the store map. When that stops being so, translated code is stale. */
  promisePlainRange(): Extent | undefined {
    return this.plain.promise(() => [...this.code.keys(), ...this.tables.keys(), ...this.deviceGranules]);
  }

  /** The part of an extent, around an offset in it, that the store map has open. It is so until `onClose` is called. */
  openPartOf({ from, to }: Extent, at: number): Extent {
    const isOpen = (offset: number): boolean => this.bytes[STORE_MAP + offset / GRANULE] === 1;
    let [low, high] = [at - (at % GRANULE), at - (at % GRANULE)];
    while (high < to && isOpen(high)) high += GRANULE;
    if (high === low) return { from: at, to: at };
    while (low > from && isOpen(low - GRANULE)) low -= GRANULE;
    return { from: Math.max(from, low), to: Math.min(to, high) };
  }

  watchCode(address: number, length: number): void {
    const start = this.fixedOffset(address, length);
    if (start === undefined) return;
    for (let at = start; at < start + length; at += 2) {
      const granule = granuleAt(at);
      this.code.set(granule, (this.code.get(granule) ?? new Set<number>()).add(at));
      this.watch(granule);
    }
  }

  forgetCode(): void {
    const granules = [...this.code.keys()];
    this.code.clear();
    this.altered.clear();
    this.codeIsStale = false;
    for (const granule of granules) this.refresh(granule);
  }

  watchTableEntry(address: number, length: number): void {
    const start = this.locate(address, length) as number;
    for (let at = start; at < start + length; at += 4) {
      const granule = granuleAt(at);
      this.tables.set(granule, (this.tables.get(granule) ?? new Set<number>()).add(at - (at % 4)));
      this.watch(granule);
    }
  }

  forgetTables(): void {
    const granules = [...this.tables.keys()];
    this.tables.clear();
    for (const granule of granules) this.refresh(granule);
  }

  capture(): MemoryImage {
    if (!this.history) {
      this.history = new MemoryHistory(this.bytes);
      for (const first of this.opened) this.bytes.fill(0, STORE_MAP + first, STORE_MAP + first + OPENED_TOGETHER);
      this.plain.giveUp();
      this.onClose?.();
    }
    this.pagesInSnapshots = this.placement.pageCount;
    const image = this.history.capture();
    this.history.clean(() => true, this.close);
    return image;
  }

  restore(image: MemoryImage): void {
    const history = this.history as MemoryHistory;
    history.rewind(image, this.putBack);
    for (const at of this.altered.keys()) {
      this.codeIsStale = true;
      this.rewritten.add(at - (at % 2));
    }
    if (history.dirty.length > Math.min(ALWAYS_DIRTY_LIMIT, this.dirtyInImage + STRAY_GRANULES)) {
      history.clean((granule) => !history.isInImage(granule), this.close);
      this.dirtyInImage = history.dirty.length;
    }
    if (history.dirty.length > ALWAYS_DIRTY_LIMIT) history.clean(() => true, this.close);
    // No snapshot has the later pages, so they are zero again. A campaign's stray stores would otherwise use up the arena.
    if (this.placement.pageCount > this.pagesInSnapshots) {
      this.placement.keepPages(this.pagesInSnapshots);
      this.onMove?.();
    }
  }

  private fixedOffset(address: number, length: number): number | undefined {
    const piece = this.placement.fixedAt(address, length);
    return piece && ARENA + piece.offset + (address - piece.base);
  }

  private ownPieceAt(address: number): PlacedRegion {
    const piece = this.placement.pieceAt(address);
    if (piece.offset !== this.placement.zeroPageOffset) return piece;
    this.onMove?.();
    return this.placement.place(piece);
  }

  private writeInPiece(at: number, data: Uint8Array, byGuest: boolean): void {
    for (let granule = granuleAt(at); granule <= granuleAt(at + data.length - 1); granule++) {
      this.noticeCodeChange(granule, at, data, byGuest);
      this.noticeTableChange(granule, at, data);
      this.history?.beforeWrite(granule);
      this.refresh(granule);
    }
    this.bytes.set(data, at);
    if (byGuest && this.keepsTranslations) this.openForRunaway(granuleAt(at));
  }

  /** A fault may send a loop through much of RAM, at one slow store for each granule. */
  private openForRunaway(granule: number): void {
    const history = this.history as MemoryHistory;
    if (history.dirty.length <= ALWAYS_DIRTY_LIMIT || !(history.isDirty(granule - 1) || history.isDirty(granule + 1)))
      return;
    const first = granule - (granule % RUNAWAY_GRANULES);
    for (let each = first; each < Math.min(first + RUNAWAY_GRANULES, this.fastGranules); each++) {
      if (history.isDirty(each)) continue;
      history.beforeWrite(each);
      this.refresh(each);
    }
  }

  private openAround(granule: number): void {
    const first = granule - (granule % OPENED_TOGETHER);
    if (this.opened.has(first)) return;
    this.opened.add(first);
    for (let each = first; each < first + OPENED_TOGETHER; each++) this.refresh(each);
  }

  /** On a map that is placed whole, RV32's translated stores rely on the store map to keep them in the main RAM. */
  private allowsFastStores(granule: number): boolean {
    if (granule < this.fastGranules) return true;
    if (this.placement.zeroPageOffset === undefined) return false;
    const piece = this.placement.pieceAtOffset(granule * GRANULE);
    return piece?.writable === true && (granule + 1) * GRANULE <= piece.offset + piece.size;
  }

  private readonly putBack = (granule: number, content: Int32Array): true => {
    if (this.code.has(granule))
      this.noticeCodeChange(granule, ARENA + granule * GRANULE, new Uint8Array(content.buffer), false);
    if (this.tables.size > 0 && this.tables.has(granule))
      this.noticeTableChange(granule, ARENA + granule * GRANULE, new Uint8Array(content.buffer));
    (this.history as MemoryHistory).words.set(content, granule * GRANULE_WORDS);
    return true;
  };

  private readonly close = (granule: number): void => {
    if (this.bytes[STORE_MAP + granule] === 0) return;
    this.bytes[STORE_MAP + granule] = 0;
    this.onClose?.();
  };

  private watch(granule: number): void {
    this.plain.noticeWatch(granule);
    this.close(granule);
  }

  private noticeCodeChange(granule: number, start: number, data: Uint8Array, byGuest: boolean): void {
    const halfwords = this.code.get(granule);
    if (!halfwords) return;
    const first = Math.max(start, ARENA + granule * GRANULE);
    for (let at = first; at < Math.min(first + GRANULE, start + data.length); at++) {
      const halfword = at - (at % 2);
      if (this.bytes[at] === data[at - start] || !halfwords.has(halfword)) continue;
      if (!this.keepsTranslations) {
        this.codeIsStale = true;
        if (byGuest) this.rewritten.add(halfword);
      } else if (this.altered.get(at) === data[at - start]) this.altered.delete(at);
      else if (!this.altered.has(at)) this.altered.set(at, this.bytes[at] as number);
    }
  }

  private noticeTableChange(granule: number, start: number, data: Uint8Array): void {
    const words = this.tables.get(granule);
    if (!words) return;
    const first = Math.max(start, ARENA + granule * GRANULE);
    for (let at = first; at < Math.min(first + GRANULE, start + data.length); at++) {
      if (this.bytes[at] === data[at - start] || !words.has(at - (at % 4))) continue;
      this.onTableChange?.();
      return;
    }
  }

  private refresh(granule: number): void {
    const watched =
      this.code.has(granule) ||
      this.tables.has(granule) ||
      this.deviceGranules.has(granule) ||
      this.history?.isDirty(granule) === false;
    const isOpen = !watched && this.allowsFastStores(granule);
    if (isOpen) this.bytes[STORE_MAP + granule] = 1;
    else this.close(granule);
    if (isOpen && !this.history) this.openAround(granule);
  }
}
