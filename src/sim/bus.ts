// The slow path of every fetch, load and store: paging, protection, faults, devices and debug stops.
// Each access that gets through opens a window around itself, in which the interpreter need not ask again.
import { PAGE_BITS, PAGE_BYTES } from "../isa/paging.js";
import type { Device, DeviceHost } from "./devices/device.js";
import type { Range } from "./injector.js";
import { Atomicity, Control, State, TLB_REACH, Window } from "./layout.js";
import type { Mapping, Mmu } from "./mmu.js";
import type { WalkFault } from "./page-walk.js";
import { Permission, type Zone } from "./pmp.js";
import { Cause, type Stop, type Watchpoint } from "./stop.js";
import { SoftwareTlb } from "./tlb.js";

const WINDOWS = [Control.fetchWindow, Control.loadWindow, Control.storeWindow];
const NOTHING: Device = { address: 0, size: 0 };

const BYTES = Array.from({ length: 256 }, (_, byte) => BigInt(byte));

const FAULTS = {
  fetch: { "access-fault": Cause.fetchFault, "page-fault": Cause.fetchPageFault },
  load: { "access-fault": Cause.loadFault, "page-fault": Cause.loadPageFault },
  store: { "access-fault": Cause.storeFault, "page-fault": Cause.storePageFault },
} as const;

/** An access, or the part of one that lies in one page, which paging and PMP allow. */
interface Admitted {
  /** Physical. */
  readonly address: number;
  readonly bytes: number;
  /** How far into the access it starts. */
  readonly skip: number;
  readonly zone: Zone;
  readonly mapping: Mapping | undefined;
}

/** Addresses are physical. */
export type AccessWatcher = (address: number, bytes: number, isStore: boolean) => void;

export class Bus {
  /** These have virtual addresses, as `HartState.signedAddress` gives them. */
  breakpoints: readonly number[] = [];
  watchpoints: readonly Watchpoint[] = [];
  /** Each fetch from one of these is reported. They have no translations, so other code may still be translated. */
  landmarks: readonly number[] = [];
  onLandmark: (address: number) => void = () => {};
  /** Told of each load from memory and each store to it. No window opens for them meanwhile. */
  onAccess: AccessWatcher | undefined;
  readonly tlb: SoftwareTlb;
  /** The devices' addresses. Devices have many shapes, which would make a search through them slow. */
  private readonly ranges: readonly Range[];
  /** Views of the value that is being stored. */
  private readonly valueOfWidth: readonly Uint8Array[];
  /** The last debug stop, so that going on from it does not stop there again. */
  private reported = { retired: -1, pc: -1, breakpoint: false, watchpoint: false };

  constructor(
    private readonly board: DeviceHost,
    readonly mmu: Mmu,
    private readonly devices: readonly Device[],
    private readonly trapsMisaligned: boolean,
    private readonly stop: (stop: Stop) => void,
    private readonly isOpen = false,
  ) {
    for (const { address, size } of devices) board.memory.reserveForDevice(address, size);
    this.tlb = new SoftwareTlb(board.memory.bytes, board.memory.view);
    board.memory.onClose = () => this.tlb.flushStores();
    board.memory.onMove = () => this.forgetAccesses();
    mmu.onStale = () => {
      this.forgetAccesses();
      // Regions that wait on the host's stack may no longer be mapped as they were.
      if (this.tlb.isInUse && board.hart.isTranslating) board.hart.yield();
    };
    this.valueOfWidth = Array.from({ length: 9 }, (_, bytes) =>
      board.memory.bytes.subarray(Control.accessValue, Control.accessValue + bytes),
    );
    this.ranges = devices.map(({ address, size }) => ({ address, size }));
  }

  /** Whether every access must come here, which those of translated code do not. */
  get isWatched(): boolean {
    return this.breakpoints.length > 0 || this.watchpoints.length > 0 || this.onAccess !== undefined;
  }

  get isAtLandmark(): boolean {
    return this.landmarks.includes(this.board.hart.signedAddress(State.pc));
  }

  closeWindows(): void {
    for (const window of WINDOWS) this.board.hart.setCount(window + Window.span, 0);
  }

  forgetDebugStop(): void {
    this.reported.retired = -1;
  }

  fetch(): number {
    const { hart, memory } = this.board;
    if (this.breakpoints.includes(hart.signedAddress(State.pc)) && this.debugStop({ kind: "breakpoint" })) return 0;
    let bits = 0;
    for (let skip = 0; skip === 0 || (skip === 2 && (bits & 3) === 3); skip += 2) {
      const part = this.admitPart(State.pc, skip, 2, Permission.execute);
      if (!part) return 0;
      const at = memory.locate(part.address + memory.codeOffset, 2);
      if (at === undefined) {
        this.fault(State.pc, skip, Permission.execute);
        return 0;
      }
      bits |= memory.view.getUint16(at, true) << (8 * skip);
      if (skip > 0) continue;
      const holes = [...this.breakpoints, ...this.landmarks].map((address) => ({ address, length: 1 }));
      this.open(Control.fetchWindow, 4, part, holes);
    }
    // A slice cannot end between a fetch and its instruction, so it ends before both.
    if (hart.isYielding) hart.abort(hart.pc);
    else if (this.isAtLandmark) this.onLandmark(hart.signedAddress(State.pc));
    return bits;
  }

  load(bytes: number, atomicity: number): number {
    const { hart, memory } = this.board;
    const needs = atomicity === Atomicity.modify ? Permission.read | Permission.write : Permission.read;
    const parts = this.admit(bytes, atomicity, needs);
    if (!parts) return 0;
    let value = 0n;
    for (const part of parts) {
      const { address, bytes: count, skip } = part;
      let piece: bigint;
      if (memory.dataRegionAt(address, count)) {
        if (this.onAccess) this.onAccess(address, count, false);
        else if (needs === Permission.read && skip === 0) this.open(Control.loadWindow, 8, part, this.watchpoints);
        if (count === bytes) return memory.locate(address, count) as number;
        piece = memory.read(address, count).reduceRight((bits, byte) => (bits << 8n) | BigInt(byte), 0n);
      } else {
        const device = this.deviceAt(address) ?? (this.isOpen ? NOTHING : undefined);
        if (!device) {
          this.fault(Control.accessAddress, skip, needs);
          return 0;
        }
        piece = device.read?.(address - device.address, count) ?? 0n;
      }
      // The caller reads only `bytes` of the value, and each operation on a bigint allocates.
      value = count === bytes ? piece : value | (BigInt.asUintN(8 * count, piece) << BigInt(8 * skip));
    }
    hart.view.setBigUint64(Control.accessValue, value, true);
    return Control.accessValue;
  }

  store(bytes: number, atomicity: number): void {
    const { hart, memory } = this.board;
    const parts = this.admit(bytes, atomicity, Permission.write);
    if (!parts) return;
    const refused = parts.find(this.refusesStore);
    if (refused) this.fault(Control.accessAddress, refused.skip, Permission.write);
    else for (const part of parts) this.storePart(part);
    if (memory.codeIsStale || memory.codeIsAltered) hart.yield();
  }

  deviceAt(at: number): Device | undefined {
    for (let index = this.devices.length - 1; index >= 0; index--) {
      const { address, size } = this.ranges[index] as Range;
      if (at >= address && at < address + size) return this.devices[index];
    }
    return undefined;
  }

  private forgetAccesses(): void {
    this.closeWindows();
    this.tlb.flush();
  }

  private readonly refusesStore = ({ address, bytes }: Admitted): boolean =>
    this.deviceAt(address) === undefined && !(this.board.memory.dataRegionAt(address, bytes)?.writable ?? this.isOpen);

  private storePart(part: Admitted): void {
    const { hart, memory } = this.board;
    const { address, bytes, skip } = part;
    const device = this.deviceAt(address);
    if (device && bytes === 1)
      device.write?.(address - device.address, 1, BYTES[hart.view.getUint8(Control.accessValue + skip)] as bigint);
    else if (device) {
      const value = hart.view.getBigUint64(Control.accessValue, true) >> BigInt(8 * skip);
      device.write?.(address - device.address, bytes, BigInt.asUintN(8 * bytes, value));
    } else if (memory.dataRegionAt(address, bytes)) {
      const value = this.valueOfWidth[skip + bytes] as Uint8Array;
      const before = this.mmu.generation;
      memory.write(address, skip === 0 ? value : value.subarray(skip), true);
      if (this.onAccess) this.onAccess(address, bytes, true);
      // The store may have changed the entry that mapped it.
      else if (skip === 0 && this.mmu.generation === before) this.open(Control.storeWindow, 8, part, this.watchpoints);
    }
  }

  /** Returns the parts of a load or a store that may go ahead. Otherwise it has trapped or stopped. */
  private admit(bytes: number, atomicity: number, needs: number): Admitted[] | undefined {
    const { hart, privileged } = this.board;
    const address = hart.signedAddress(Control.accessAddress);
    const watchpoint = this.watchpoints.find(
      (watch) =>
        address < watch.address + watch.length &&
        watch.address < address + bytes &&
        (watch.on === "access" || needs & Permission[watch.on]),
    );
    if (watchpoint && this.debugStop({ kind: "watchpoint", watchpoint })) return undefined;

    const within = hart.view.getUint16(Control.accessAddress, true) % PAGE_BYTES;
    if (within % bytes !== 0 && (this.trapsMisaligned || atomicity !== Atomicity.plain)) {
      const cause = needs & Permission.write ? Cause.misalignedStore : Cause.misalignedLoad;
      privileged.raise(cause, hart.word(Control.accessAddress));
      return undefined;
    }
    const count = within + bytes > PAGE_BYTES && this.mmu.isPaged(needs) ? PAGE_BYTES - within : bytes;
    const first = this.admitPart(Control.accessAddress, 0, count, needs);
    if (!first || count === bytes) return first && [first];
    const second = this.admitPart(Control.accessAddress, count, bytes - count, needs);
    return second && [first, second];
  }

  /** `source` is where the hart keeps the access's address. Undefined means that it has trapped. */
  private admitPart(source: number, skip: number, bytes: number, needs: number): Admitted | undefined {
    const { hart, privileged } = this.board;
    let mapping: Mapping | undefined;
    let address = hart.address(source) + skip;
    if (this.mmu.isPaged(needs)) {
      const within = (hart.view.getUint16(source, true) % PAGE_BYTES) + skip;
      const page = (hart.page(source) + (within >> PAGE_BITS)) % 2 ** (hart.xlen - PAGE_BITS);
      const found = this.mmu.translate(page, needs);
      if (typeof found === "string") return this.fault(source, skip, needs, found);
      mapping = found;
      address = mapping.frame + (within % PAGE_BYTES);
    }
    const asMachine = needs === Permission.execute ? privileged.inMachineMode : privileged.accessesAsMachine;
    const zone = privileged.state.pmp.zoneAt(address, asMachine);
    if ((zone.permissions & needs) !== needs || address + bytes > zone.end) return this.fault(source, skip, needs);
    return { address, bytes, skip, zone, mapping };
  }

  private fault(source: number, skip: number, needs: number, kind: WalkFault = "access-fault"): undefined {
    const { hart, privileged } = this.board;
    const access = needs === Permission.execute ? "fetch" : needs & Permission.write ? "store" : "load";
    privileged.raise(FAULTS[access][kind], BigInt.asUintN(hart.xlen, hart.word(source) + BigInt(skip)));
  }

  private debugStop(stop: Stop & { kind: "breakpoint" | "watchpoint" }): boolean {
    const { hart } = this.board;
    const [retired, pc] = [hart.retired, hart.address(State.pc)];
    if (this.reported.retired !== retired || this.reported.pc !== pc)
      this.reported = { retired, pc, breakpoint: false, watchpoint: false };
    if (this.reported[stop.kind]) return false;
    this.reported[stop.kind] = true;
    hart.abort(hart.pc);
    this.stop(stop);
    return true;
  }

  /** `reach` is the widest access made through the window; `holes` are ranges that it must leave out. */
  private open(
    window: number,
    reach: number,
    admitted: Admitted,
    holes: readonly { address: number; length: number }[],
  ): void {
    const { address, zone, mapping, bytes } = admitted;
    const { hart, memory } = this.board;
    const isFetch = window === Control.fetchWindow;
    const source = isFetch ? State.pc : Control.accessAddress;
    const shift = isFetch ? memory.codeOffset : 0;
    const piece = memory.placement.pieceAt(address + shift);
    const base = piece.base - shift;
    // The window reaches this far below the address, and this far from it upwards.
    let below = address - Math.max(base, zone.start);
    let above = Math.min(base + piece.size, zone.end) - address;
    if (mapping) {
      const within = address % PAGE_BYTES;
      // After an access that went on into the next page, that page's translation may have made this one stale.
      if (mapping.permissions === 0 || within + bytes === PAGE_BYTES) return;
      [below, above] = [Math.min(below, within), Math.min(above, PAGE_BYTES - within)];
    }
    const virtual = hart.signedAddress(source);
    for (const hole of holes) {
      if (hole.address > virtual) above = Math.min(above, hole.address - virtual);
      else below = Math.min(below, virtual - hole.address - hole.length);
    }
    if (mapping) hart.setWord(window + Window.base, hart.word(source) - BigInt(below));
    else hart.setCount(window + Window.base, address - below);
    hart.setCount(window + Window.span, Math.max(0, below + above - reach + 1));
    hart.view.setUint32(window + Window.offset, piece.offset + (address - below - base), true);
    if (!isFetch && this.tlb.isInUse && hart.isTranslating) this.fillTlb(window === Control.storeWindow, admitted);
  }

  private fillTlb(isStore: boolean, { address, zone, mapping }: Admitted): void {
    const { hart, memory } = this.board;
    const { mmu, tlb } = this;
    const { generation } = mmu;
    const page = hart.page(Control.accessAddress);
    const frame = address - (address % PAGE_BYTES);
    const most = tlb.takeWideRange() ? TLB_REACH / PAGE_BYTES : 0;
    const needs = isStore ? Permission.write : Permission.read;
    const reach = (step: 1 | -1): number =>
      PAGE_BYTES * (mapping ? mmu.neighbours(page, frame, needs, step, most) : most);
    const piece = memory.placement.pieceAt(address);
    const shift = piece.offset - piece.base;
    const allowed = {
      from: Math.max(piece.base, zone.start, frame - reach(-1)) + shift,
      to: Math.min(piece.base + piece.size, zone.end, frame + PAGE_BYTES + reach(1)) + shift,
    };
    const { from, to } = isStore ? memory.openPartOf(allowed, address + shift) : allowed;
    if (from >= to || mmu.generation !== generation) return;
    const base = hart.word(Control.accessAddress) - BigInt(address + shift - from);
    tlb.add(isStore, page, { base, size: to - from, offset: from });
  }
}
