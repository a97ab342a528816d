// Where a correct core's access may go, when its TLB may be stale or its way with the A and D bits is not known. The
// twin lets an access through if any lawful translation does, and a fault that another gives is then optional.
import { Csr, Envcfg } from "../../isa/csrs.js";
import { addressSpaceOf, mostAsidBits, PAGE_BITS, PAGE_BYTES, Pte } from "../../isa/paging.js";
import type { Mmu } from "../../sim/mmu.js";
import { type Leaf, missingFlags, type PageTables, permissionsOf, type WalkFault, walk } from "../../sim/page-walk.js";
import { Permission } from "../../sim/pmp.js";
import { Cause } from "../../sim/stop.js";
import type { Shape } from "./shape.js";
import { TableHistory } from "./table-history.js";
import type { Twin } from "./twin.js";

/** The physical address of a page, or a fault. */
type Outcome = number | WalkFault;

export type Exception = [cause: number, value: bigint];

const PAGE_FAULTS: Record<number, number> = {
  [Permission.execute]: Cause.fetchPageFault,
  [Permission.read]: Cause.loadPageFault,
};
const ACCESS_FAULTS: Record<number, number> = {
  [Permission.execute]: Cause.fetchFault,
  [Permission.read]: Cause.loadFault,
};

export const needsOf = ({ stores }: Partial<Pick<Shape, "stores">>): number =>
  stores ? Permission.write : Permission.read;
const pageOf = (address: bigint): number => Number(address >> BigInt(PAGE_BITS));

export class Translations {
  readonly history: TableHistory;
  /** Whether the core sets A and D itself. The first access that needs either settles it. */
  private updates: boolean | undefined;
  private hasUpdated = false;
  /** The last fault that `optionalFault` offered, if only a core that does not set A and D may take it. */
  private offeredForFlags: Exception | undefined;
  /** The frames that the present line has shown to be in use, for fetching and for loading. */
  private pins: { page: number; isFetch: boolean; frame: number }[] = [];
  private readonly mmu: Mmu;

  constructor(private readonly twin: Twin) {
    const { machine, core, xlen, spec, described } = twin;
    const { supervisor } = core.privileged;
    this.mmu = core.mmu;
    this.history = new TableHistory(machine, xlen / 8);
    if (!supervisor) return;
    if (spec.asidBits !== undefined) this.history.asidMask = 2 ** spec.asidBits - 1;
    // With Svadu, the switch's setting at reset is the core's own.
    this.setUpdates(
      described && supervisor.updatingIsStated && !supervisor.hasUpdateSwitch ? supervisor.updatesEntries : undefined,
    );
    this.mmu.standIn = (page, needs) => this.answer(page, needs);
    this.mmu.onUpdate = () => {
      this.hasUpdated = true;
    };
  }

  /** After an instruction on satp. `shown` is what it read. */
  noteSatp(shown: bigint | undefined): void {
    const { machine, xlen } = this.twin;
    this.history.switchTo(addressSpaceOf(machine.readCsr(Csr.satp) ?? 0n, xlen));
    // The bits that a core has are the lowest.
    const asid = shown ? addressSpaceOf(shown, xlen).asid : 0;
    this.history.asidMask |= 2 ** Math.min(32 - Math.clz32(asid), mostAsidBits(xlen)) - 1;
  }

  /** After an instruction on the half of menvcfg that has Svadu's switch. */
  noteUpdateSwitch(isWritten: boolean, isKnown: boolean): void {
    const { described, core } = this.twin;
    const { supervisor, state } = core.privileged;
    if (!described || !supervisor?.updatingIsStated) this.setUpdates(isWritten ? undefined : this.updates);
    else if (supervisor.hasUpdateSwitch) this.setUpdates(isKnown ? (state.menvcfg & Envcfg.adue) !== 0n : this.updates);
  }

  /** After `sfence.vma`. One whose operands are not known is taken to cover nothing. */
  noteFence({ rs1, rs2 }: Shape): void {
    const { twin } = this;
    if (!twin.registers.isKnown(rs1) || !twin.registers.isKnown(rs2)) return;
    const asid = rs2 > 0 ? Number(BigInt.asUintN(mostAsidBits(twin.xlen), twin.value(rs2))) : undefined;
    this.history.fence(rs1 > 0 ? pageOf(twin.value(rs1)) : undefined, asid);
  }

  /** What the twin only tried out before this says nothing of the core. */
  startInstruction(): void {
    this.hasUpdated = false;
  }

  startLine(): void {
    if (this.pins.length > 0) this.pins = [];
  }

  /** The core has retired what the twin last ran. */
  noteRetired(): void {
    if (this.hasUpdated) this.updates ??= true;
  }

  /** The core has taken an exception that was optional. */
  noteTaken(exception: Exception): void {
    if (exception === this.offeredForFlags) this.setUpdates(false);
  }

  /** Every physical address at which the core may find a virtual one, if there is more than one. */
  rivalsOf(virtual: bigint, needs: number): number[] {
    if (this.history.isEmpty || !this.mmu.isPaged(needs)) return [];
    const page = pageOf(virtual);
    const all = [...this.outcomesOf(this.mmu.leafAt(page), needs, false), ...this.staleOutcomes(page, needs)];
    const frames = [...new Set(all.filter((each) => typeof each === "number"))];
    return frames.length > 1 ? frames.map((frame) => frame + Number(virtual % BigInt(PAGE_BYTES))) : [];
  }

  /** For the present line, this virtual address is at that physical one. */
  pin(virtual: bigint, needs: number, address: number): void {
    const frame = address - (address % PAGE_BYTES);
    this.pins.unshift({ page: pageOf(virtual), isFetch: needs === Permission.execute, frame });
    this.mmu.invalidate();
  }

  /** A fault that some lawful translation of these bytes gives. */
  optionalFault(virtual: bigint, bytes: number, needs: number): Exception | undefined {
    const { mmu, twin } = this;
    if (!mmu.isPaged(needs)) return undefined;
    const last = BigInt.asUintN(twin.xlen, virtual + BigInt(bytes - 1));
    for (const address of pageOf(last) === pageOf(virtual)
      ? [virtual]
      : [virtual, last - (last % BigInt(PAGE_BYTES))]) {
      const page = pageOf(address);
      const leaf = mmu.leafAt(page);
      const own = this.outcomesOf(leaf, needs, false);
      const others = [...this.staleOutcomes(page, needs), ...this.withoutExtensions(page)];
      const fault = [...own, ...others].find((each) => typeof each === "string");
      if (!fault) continue;
      const cause =
        fault === "page-fault"
          ? (PAGE_FAULTS[needs] ?? Cause.storePageFault)
          : (ACCESS_FAULTS[needs] ?? Cause.storeFault);
      const exception: Exception = [cause, address];
      if (own.length > 1 && !others.includes(fault)) this.offeredForFlags = exception;
      return exception;
    }
    return undefined;
  }

  /** Before a load from a page table. A core that sets A may do so for a page that it only thought of using. */
  allowEarlyAccessedBit(address: number, shownByte: number): void {
    const { machine, xlen } = this.twin;
    if (this.updates === false || address % (xlen / 8) !== 0) return;
    const [flags = 0] = machine.readMemory(address, 1);
    const isLeaf = flags & Pte.valid && flags & (Pte.read | Pte.execute);
    if (isLeaf && shownByte === (flags | Pte.accessed)) machine.writeMemory(address, Uint8Array.of(shownByte));
  }

  /** The manual leaves open whether a store-conditional that fails sets A and D. The twin's does not. */
  allowFlagsForFailedStore(virtual: bigint): void {
    if (this.updates === false || !this.mmu.isPaged(Permission.write)) return;
    const leaf = this.mmu.leafAt(pageOf(virtual));
    if (typeof leaf !== "string" && this.allows(leaf, Permission.write) && missingFlags(leaf.flags, Permission.write))
      this.twin.memory.forget(leaf.entryAddress, 1);
  }

  private setUpdates(updates: boolean | undefined): void {
    const { state } = this.twin.core.privileged;
    this.updates = updates;
    state.menvcfg = updates === false ? state.menvcfg & ~Envcfg.adue : state.menvcfg | Envcfg.adue;
  }

  private answer(page: number, needs: number): number | undefined {
    if (this.history.isEmpty) return undefined;
    const isFetch = needs === Permission.execute;
    const pinned = this.pins.find((each) => each.page === page && each.isFetch === isFetch);
    const leaf = this.mmu.leafAt(page);
    const isAllowed = typeof leaf !== "string" && this.allows(leaf, needs);
    const isComplete = isAllowed && !missingFlags(leaf.flags, needs);
    if (pinned && !(isAllowed && leaf.frame === pinned.frame)) return pinned.frame;
    if (isComplete) return undefined;
    const frames = this.staleOutcomes(page, needs).filter((each) => typeof each === "number");
    const frame = pinned ? frames.find((each) => each === pinned.frame) : frames[0];
    // Whether the entry gains its bits now depends on what the TLB held.
    if (frame !== undefined && isAllowed && this.updates !== false) this.twin.memory.forget(leaf.entryAddress, 1);
    return frame;
  }

  private allows({ flags }: Leaf, needs: number): boolean {
    return (permissionsOf(flags, this.mmu.accessor(needs)) & needs) === needs;
  }

  /** To set A or D a core reads the entry again, so an old one that lacks them leads nowhere of its own. */
  private outcomesOf(leaf: Leaf | WalkFault, needs: number, isStale: boolean): Outcome[] {
    if (typeof leaf === "string") return [leaf];
    if (!this.allows(leaf, needs)) return ["page-fault"];
    if (!missingFlags(leaf.flags, needs)) return [leaf.frame];
    const fault: Outcome[] = this.updates ? [] : ["page-fault"];
    return isStale || this.updates === false ? fault : [leaf.frame, ...fault];
  }

  private staleOutcomes(page: number, needs: number): Outcome[] {
    const leaves = this.history.staleLeaves(page, this.mmu.tables as PageTables);
    return leaves.flatMap((leaf) => this.outcomesOf(leaf, needs, true));
  }

  /** With no target to say, the twin has Svnapot and Svpbmt, and the core may have neither. */
  private withoutExtensions(page: number): Outcome[] {
    if (this.twin.described) return [];
    const leaf = walk(page, { ...(this.mmu.tables as PageTables), hasSvnapot: false, usesSvpbmt: false });
    return typeof leaf === "string" ? [leaf] : [];
  }
}
