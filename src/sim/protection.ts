// What paging and PMP mean for translated code at this moment: whether it may run, which regions hold, and where code is.
import { PAGE_BYTES, Pte } from "../isa/paging.js";
import type { Bus } from "./bus.js";
import type { DeviceHost } from "./devices/device.js";
import { REGION_KEY_LIMIT, tlbBank, UNRESTRICTED_KEY } from "./layout.js";
import { type PageTables, permissionsOf } from "./page-walk.js";
import { Permission, type Pmp } from "./pmp.js";

/** Addresses from `start` up to `end`, all in one page, that may be executed. `shift` makes them physical. */
export interface CodeRange {
  readonly start: number;
  readonly end: number;
  readonly shift: number;
}

/** One for each pair of privileges: that of fetches, and that of loads and stores. */
const KEYS_IN_EPOCH = 16;
const LAST_EPOCH = REGION_KEY_LIMIT / 2 / KEYS_IN_EPOCH - 1;

export class Protection {
  /** A region that has been found to hold under a key holds whenever that key is in force. */
  key = UNRESTRICTED_KEY;
  /** Where the TLB's bank is. Undefined while translated code need only check that an address is in memory. */
  bank: number | undefined;
  /** Told when the keys have run out, and old ones are about to get new meanings. */
  onKeysReused: () => void = () => {};
  /** Lasts while the page tables and PMP stay the same. */
  private epoch = 0;
  private pmp: Pmp | undefined;
  private tables: PageTables | undefined;
  private generation = -1;
  private mode = -1;
  private isWatched = false;

  constructor(
    private readonly board: DeviceHost,
    private readonly bus: Bus,
  ) {}

  /** To be called when breakpoints or watchpoints change. */
  reconsider(): void {
    this.mode = -1;
  }

  /** To be called before each slice. Returns whether translated code may run. */
  update(): boolean {
    const { privileged } = this.board;
    const { pmp, privilege } = privileged.state;
    const { mmu, tlb } = this.bus;
    const { tables, generation } = mmu;
    if (pmp !== this.pmp || tables !== this.tables || generation !== this.generation) {
      Object.assign(this, { pmp, tables, generation, mode: -1 });
      tlb.flush();
      if (this.epoch === LAST_EPOCH) this.onKeysReused();
      this.epoch = (this.epoch % LAST_EPOCH) + 1;
    }
    const privileges = privilege + 4 * privileged.dataPrivilege;
    const accessor = mmu.accessor(Permission.read);
    const mode = privileges + KEYS_IN_EPOCH * (1 + accessor);
    if (mode !== this.mode) {
      this.mode = mode;
      this.bus.closeWindows();
      this.isWatched = this.bus.isWatched;
      const isFree = this.isUnrestricted;
      this.key = isFree ? UNRESTRICTED_KEY : 1 + 2 * (KEYS_IN_EPOCH * this.epoch + privileges);
      this.bank = isFree ? undefined : tlbBank(privileged.dataPrivilege);
      if (isFree || this.isWatched) tlb.setAside();
      else tlb.use(privileged.dataPrivilege, accessor);
    }
    if (tlb.isInUse) tlb.age(this.board.hart.retired);
    return !this.isWatched && !(tables && mmu.standIn);
  }

  /** Whether every fetch from this pc must go through the bus. */
  isLandmark(pc: number): boolean {
    return this.bus.landmarks.includes(pc);
  }

  /** The range around a pc that a fetch would reach with nothing else to do. The guest can see no effect of this. */
  codeRangeAt(pc: number): CodeRange | undefined {
    const { privileged, hart } = this.board;
    if (hart.xlen === 32 ? pc !== pc >>> 0 : !Number.isSafeInteger(pc)) return undefined;
    const page = Math.floor(pc / PAGE_BYTES);
    const first = page * PAGE_BYTES;
    const frame = this.bus.mmu.isPaged(Permission.execute) ? this.executableFrame(page) : first;
    if (frame === undefined || frame < 0) return undefined;
    const shift = frame - first;
    const { start, end, permissions } = privileged.state.pmp.zoneAt(pc + shift, privileged.inMachineMode);
    if (!(permissions & Permission.execute)) return undefined;
    return { start: Math.max(start, frame) - shift, end: Math.min(end, frame + PAGE_BYTES) - shift, shift };
  }

  private executableFrame(page: number): number | undefined {
    const { mmu } = this.bus;
    const leaf = mmu.leafAt(page < 0 ? page + 2 ** 64 / PAGE_BYTES : page);
    if (typeof leaf === "string" || !(leaf.flags & Pte.accessed)) return undefined;
    return permissionsOf(leaf.flags, mmu.accessor(Permission.execute)) & Permission.execute ? leaf.frame : undefined;
  }

  private get isUnrestricted(): boolean {
    const { memory, privileged } = this.board;
    const { mmu } = this.bus;
    if (mmu.isPaged(Permission.execute) || mmu.isPaged(Permission.read)) return false;
    return memory.placement.fixed.every(({ base: placed, size, fetchOnly }) => {
      const base = fetchOnly ? placed - memory.codeOffset : placed;
      const { end, permissions } = privileged.state.pmp.zoneAt(base, privileged.accessesAsMachine);
      return permissions === Permission.all && end >= base + size;
    });
  }
}
