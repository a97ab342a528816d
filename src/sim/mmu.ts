// Virtual to physical addresses. No program can see a stale translation here: a write to an entry that was used takes
// effect at once, as a store into code does. So `sfence.vma` has nothing to do, and a snapshot needs nothing of this.
import { Envcfg, Status } from "../isa/csrs.js";
import { addressSpaceOf, PAGE_BITS, type PagingMode } from "../isa/paging.js";
import type { Supervisor } from "../isa/supervisor.js";
import type { Memory } from "./memory.js";
import {
  Accessor,
  type Leaf,
  missingFlags,
  type PageTables,
  permissionsOf,
  type WalkFault,
  walk,
} from "./page-walk.js";
import { Permission, type Pmp } from "./pmp.js";
import { Privilege, type Privileged } from "./privileged.js";

/** A page's translation. It holds, for the same `accessor`, until `onStale` is called. PMP has yet to be asked. */
export interface Mapping {
  /** The physical address of the 4 KB page. */
  readonly frame: number;
  /** The accesses that need nothing more done. Writing is among them only once the page is dirty. */
  readonly permissions: number;
}

/** Gives a frame in place of the page tables, as a real core's TLB may. Undefined leaves the answer to them. */
export type Translator = (page: number, needs: number) => number | WalkFault | undefined;

/** The accessor of an access that is not translated. */
export const PHYSICAL = -1;
const MOST_LEAVES = 2 ** 16;

export class Mmu {
  /** Told when mappings that were given out may no longer hold, which can be in the middle of a load or a store. */
  onStale: () => void = () => {};
  /** Told of each entry that is read or written. Meanwhile every access reads its entries again. */
  onEntryAccess: ((address: number, bytes: number, isStore: boolean) => void) | undefined;
  /** For following or modelling a core whose translations are not the twin's. Its answers are not kept. */
  standIn: Translator | undefined;
  /** Told when an access sets an A or a D bit. */
  onUpdate: (() => void) | undefined;
  /** Counts the calls of `onStale`. */
  generation = 0;
  private readonly leaves = new Map<number, Leaf>();
  private current: { satp: bigint; pmp: Pmp; envcfg: bigint; tables: PageTables | undefined } | undefined;

  constructor(
    private readonly supervisor: Supervisor | undefined,
    private readonly xlen: 32 | 64,
    private readonly memory: Memory,
    private readonly privileged: Privileged,
  ) {
    memory.onTableChange = () => this.invalidate();
  }

  /** The tables that satp names. A change to satp, or to what else a walk depends on, is noticed here. */
  get tables(): PageTables | undefined {
    if (!this.supervisor) return undefined;
    const { satp, pmp, menvcfg: envcfg } = this.privileged.state;
    const { current } = this;
    if (current?.satp === satp && current.pmp === pmp && current.envcfg === envcfg) return current.tables;
    const { mode, root } = addressSpaceOf(satp, this.xlen);
    const { hasSvnapot } = this.supervisor;
    const usesSvpbmt = (envcfg & Envcfg.pbmte) !== 0n;
    const tables = mode && { mode, root, hasSvnapot, usesSvpbmt, read: (at: number) => this.readEntry(at, mode) };
    this.current = { satp, pmp, envcfg, tables };
    this.invalidate();
    return tables;
  }

  /** Who makes this kind of access now, as `Accessor` bits; or `PHYSICAL`. */
  accessor(needs: number): number {
    if (!this.tables) return PHYSICAL;
    const { privileged } = this;
    const { status, privilege } = privileged.state;
    const mode = needs === Permission.execute ? privilege : privileged.dataPrivilege;
    if (mode === Privilege.machine) return PHYSICAL;
    return (
      (mode === Privilege.user ? Accessor.user : status & Status.sum ? Accessor.mayTouchUserPages : 0) |
      (status & Status.mxr ? Accessor.mayReadCode : 0)
    );
  }

  isPaged(needs: number): boolean {
    return this.accessor(needs) !== PHYSICAL;
  }

  /** Whether an access sets A and D, where it would otherwise take a page fault. */
  get updatesEntries(): boolean {
    return (this.privileged.state.menvcfg & Envcfg.adue) !== 0n;
  }

  /** For an access that is paged, and is about to be made. It sets A and D on a core that does. It takes no trap. */
  translate(page: number, needs: number): Mapping | WalkFault {
    const answer = this.standIn?.(page, needs);
    if (answer !== undefined) return typeof answer === "string" ? answer : { frame: answer, permissions: 0 };
    const leaf = this.leafAt(page);
    if (typeof leaf === "string") return leaf;
    const permissions = permissionsOf(leaf.flags, this.accessor(needs));
    if ((permissions & needs) !== needs) return "page-fault";
    const missing = missingFlags(leaf.flags, needs);
    if (missing && !this.updatesEntries) return "page-fault";
    // The write makes the leaf stale, and the second walk has its entries watched again.
    if (missing) return this.setFlags(leaf, missing) ? this.translate(page, needs) : "access-fault";
    const isClean = missingFlags(leaf.flags, Permission.write) !== 0;
    return { frame: leaf.frame, permissions: isClean ? permissions & ~Permission.write : permissions };
  }

  /** How many pages in a row, upwards or downwards from one, have the frames beside its own and allow an access as they are. */
  neighbours(page: number, frame: number, needs: number, step: 1 | -1, most: number): number {
    for (let count = 0; count < most; count++) {
      const distance = step * (count + 1);
      const next = page + distance;
      const leaf = next < 0 || next >= 2 ** (this.xlen - PAGE_BITS) ? "page-fault" : this.leafAt(next);
      if (typeof leaf === "string" || leaf.frame !== frame + distance * 2 ** PAGE_BITS) return count;
      if (!(permissionsOf(leaf.flags, this.accessor(needs)) & needs) || missingFlags(leaf.flags, needs)) return count;
    }
    return most;
  }

  /** What the tables say of a page, whoever asks. The guest can see no effect of this. */
  leafAt(page: number): Leaf | WalkFault {
    const tables = this.tables as PageTables;
    const known = this.leaves.get(page);
    if (known && !this.onEntryAccess) return known;
    if (this.leaves.size >= MOST_LEAVES) this.invalidate();
    const path: number[] = [];
    const leaf = walk(page, {
      ...tables,
      read(address, level) {
        path.push(address);
        return tables.read(address, level);
      },
    });
    const { entryBytes } = tables.mode;
    for (const address of path) this.onEntryAccess?.(address, entryBytes, false);
    if (typeof leaf === "string") return leaf;
    for (const address of path) this.memory.watchTableEntry(address, entryBytes);
    this.leaves.set(page, leaf);
    return leaf;
  }

  /** Where a debugger or a tracer finds a virtual address, whatever the page allows. Undefined if it is not mapped. */
  physicalAddress(virtual: bigint, needs: number): number | undefined {
    if (!this.isPaged(needs)) return Number(virtual);
    const page = Number(virtual >> BigInt(PAGE_BITS));
    const found = this.standIn?.(page, needs) ?? this.leafAt(page);
    if (typeof found === "string") return undefined;
    return (typeof found === "number" ? found : found.frame) + Number(BigInt.asUintN(PAGE_BITS, virtual));
  }

  invalidate(): void {
    if (this.leaves.size === 0) return;
    this.leaves.clear();
    this.memory.forgetTables();
    this.generation++;
    this.onStale();
  }

  /** PMP checks a walk as supervisor mode's access, whichever mode it is for. */
  private reaches(address: number, bytes: number, needs: number): boolean {
    const { permissions, end } = this.privileged.state.pmp.zoneAt(address, false);
    const region = this.memory.dataRegionAt(address, bytes);
    if (!region || !(permissions & needs) || address + bytes > end) return false;
    return region.writable || needs === Permission.read;
  }

  private readEntry(address: number, { entryBytes }: PagingMode): bigint | undefined {
    if (!this.reaches(address, entryBytes, Permission.read)) return undefined;
    const [{ view }, at] = [this.memory, this.memory.locate(address, entryBytes) as number];
    return entryBytes === 4 ? BigInt(view.getUint32(at, true)) : view.getBigUint64(at, true);
  }

  /** Returns whether it could. */
  private setFlags({ entryAddress, flags }: Leaf, missing: number): boolean {
    if (!this.reaches(entryAddress, (this.tables as PageTables).mode.entryBytes, Permission.write)) return false;
    this.memory.write(entryAddress, Uint8Array.of(flags | missing), true);
    this.onEntryAccess?.(entryAddress, 1, true);
    this.onUpdate?.();
    return true;
  }
}
